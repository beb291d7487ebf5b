//! Writing a suite as JSON. The doc comments of the serialised types are copied into the schema.

use std::io::{self, Write};

use serde::Serialize;

use super::{FORMAT, Pair};
use crate::analysis::case::Case;
use crate::analysis::suite::Suite;
use crate::backend::documents::VERSION;
use crate::backend::documents::protocol::{Fields, Seconds};
use crate::base::{Sources, Time};
use crate::semantics::model::{Datum, NamedStep, TestStep};

/// Tests of a machine, a system or a flow.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Suite"))]
pub(crate) struct Document<'s> {
    #[cfg_attr(test, schemars(extend("const" = "assay-suite")))]
    format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    #[serde(flatten)]
    about: About<'s>,
    tests: Vec<AnyTest<'s>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub(super) enum AnyTest<'s> {
    Steps(Test),
    /// For a flow: the events of one object, and `pass`, `fail` (at the last) or `unresolved`.
    Trace {
        name: &'s str,
        trace: Vec<String>,
        verdict: &'s str,
    },
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct About<'s> {
    pub item: &'s str,
    /// The method, or several with commas.
    pub method: String,
    pub extra_states: u16,
    /// What passing shows, in plain words.
    pub guarantee: &'s str,
    /// Whether passing rules out every fault of the model that the guarantee states.
    pub complete: bool,
    /// The smallest step of time in the tests of a timed model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resolution: Option<Seconds>,
    /// It has only the tests that a change to the spec can affect, which may be none.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub selected: bool,
    /// What the method should cover and no test does.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unreached: Vec<Unreached<'s>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Unreached<'s> {
    file: &'s str,
    line: usize,
    goal: &'s str,
    reason: &'s str,
}

/// It starts from a reset at time 0. Each step's clock starts when the step before ended.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Test {
    name: String,
    steps: Vec<Step>,
    /// The pairs that the steps come from, in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pairs: Vec<Pair>,
}

/// Outputs join a queue, which must be empty before each send, after each quiet and at the end.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(tag = "op", rename_all = "lowercase")]
enum Step {
    Send {
        event: String,
        #[serde(skip_serializing_if = "Fields::is_empty")]
        fields: Fields,
        /// The wait before sending; 0 if left out.
        #[serde(skip_serializing_if = "Option::is_none")]
        after: Option<Seconds>,
    },
    /// Takes the next output, which must match, and ends when it comes.
    Expect {
        event: String,
        #[serde(skip_serializing_if = "Fields::is_empty")]
        fields: Fields,
        /// Fields that it must have, with any value.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        any: Vec<String>,
        /// A closed window, with null for no end; [0,0] if left out.
        #[serde(skip_serializing_if = "Option::is_none")]
        within: Option<(Seconds, Option<Seconds>)>,
    },
    Quiet {
        #[serde(rename = "for")]
        duration: Seconds,
    },
}

impl<'s> About<'s> {
    pub(super) fn new(suite: &'s Suite, sources: &'s Sources) -> Self {
        let unreached = suite.unreached.iter().map(|unreached| Unreached {
            file: sources.name(unreached.span),
            line: sources.line(unreached.span),
            goal: &unreached.goal,
            reason: &unreached.reason,
        });
        Self {
            item: suite.item.as_str(),
            method: suite.options.method_names(),
            extra_states: suite.options.extra_states,
            guarantee: &suite.guarantee,
            complete: suite.is_complete,
            resolution: suite.is_timed.then_some(Seconds(suite.options.resolution)),
            selected: suite.is_selection,
            unreached: unreached.collect(),
        }
    }
}

impl Test {
    pub(crate) fn new(case: Case) -> Self {
        let steps = case.steps.into_iter().map(Step::new);
        let pairs = case.sections.into_iter().map(|section| Pair {
            name: section.name,
            doc: section.doc,
            steps: section.step_count,
        });
        Self { name: case.name, steps: steps.collect(), pairs: pairs.collect() }
    }
}

impl Step {
    /// Times of zero are left out, so that an untimed suite mentions none.
    fn new(step: NamedStep) -> Self {
        match step {
            TestStep::Send { input, after } => Self::Send {
                event: input.event.to_string(),
                fields: Fields(input.fields),
                after: (after > Time::ZERO).then_some(Seconds(after)),
            },
            TestStep::Expect { output, within: [earliest, latest] } => {
                // A field that may have any value has no value to write, so only its name is
                // listed.
                let (open, fixed): (Vec<_>, Vec<_>) = output
                    .fields
                    .into_iter()
                    .partition(|(_, value)| matches!(value, Datum::Any(_)));
                let deadline = (latest < Time::NEVER).then_some(Seconds(latest));

                Self::Expect {
                    event: output.event.to_string(),
                    fields: Fields(fixed),
                    any: open.iter().map(|(name, _)| name.to_string()).collect(),
                    within: (latest > Time::ZERO).then_some((Seconds(earliest), deadline)),
                }
            }
            TestStep::Quiet(duration) => Self::Quiet { duration: Seconds(duration) },
        }
    }
}

/// Writes the suite of a machine or a system.
pub(crate) fn write(suite: &Suite, sources: &Sources, out: &mut dyn Write) -> io::Result<()> {
    write_document(About::new(suite, sources), out, |writer| {
        suite.for_each(|test| writer.write(&AnyTest::Steps(Test::new(suite.case(test)))))
    })
}

/// Writes a document with one test a line, so that a large suite streams and a change to it shows
/// well in a diff.
pub(super) fn write_document(
    about: About<'_>,
    out: &mut dyn Write,
    write_tests: impl FnOnce(&mut TestWriter<'_>) -> io::Result<()>,
) -> io::Result<()> {
    // The tests are the last field, so a document without any ends just where they belong.
    let empty = Document { format: FORMAT, version: VERSION, about, tests: Vec::new() };
    let empty = serde_json::to_string(&empty)?;
    let (opening, closing) = empty.split_at(empty.len() - "]}".len());

    out.write_all(opening.as_bytes())?;
    write_tests(&mut TestWriter { out, separator: "\n", line: Vec::new() })?;
    writeln!(out, "\n{closing}")
}

/// Writes the elements of a document's list of tests.
pub(super) struct TestWriter<'w> {
    out: &'w mut dyn Write,
    /// What goes before the next test.
    separator: &'static str,
    /// A test is put together here, since serde makes many small writes.
    line: Vec<u8>,
}

impl TestWriter<'_> {
    pub(super) fn write(&mut self, test: &AnyTest<'_>) -> io::Result<()> {
        self.line.clear();
        self.line.extend(self.separator.as_bytes());
        self.separator = ",\n";

        serde_json::to_writer(&mut self.line, test)?;
        self.out.write_all(&self.line)
    }
}
