//! A suite as JSON, and its statistics.

use std::io::{self, Write};

use serde::Serialize;

use super::{Fields, Seconds, VERSION};
use crate::analysis::case::{Case, Check};
use crate::analysis::suite;
use crate::analysis::suite::Suite;
use crate::analysis::suite::flow::FlowTest;
use crate::base::{Sources, Time};
use crate::semantics::lower::flow::Notation;
use crate::semantics::model::{Datum, Flow, Plan};

/// Tests of a machine, a system or a flow.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Suite"))]
pub(super) struct Document<'s> {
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
enum AnyTest<'s> {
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
struct About<'s> {
    item: &'s str,
    /// The method, or several with commas.
    method: String,
    extra_states: u16,
    /// What passing shows, in plain words.
    guarantee: &'s str,
    /// Whether passing rules out every fault of the model that the guarantee states.
    complete: bool,
    /// The smallest step of time in the tests of a timed model.
    #[serde(skip_serializing_if = "Option::is_none")]
    resolution: Option<Seconds>,
    /// It has only the tests that a change to the spec can affect, which may be none.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    selected: bool,
    /// What the method should cover and no test does.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unreached: Vec<Unreached<'s>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Unreached<'s> {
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

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Pair {
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    doc: Option<String>,
    /// How many of the test's steps are its.
    steps: usize,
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
    fn of_flow(flow: &'s Flow) -> Self {
        Self {
            method: "auto".into(),
            guarantee: suite::flow::GUARANTEE,
            ..Self::of_pairs(flow.name.as_str())
        }
    }

    fn of_pairs(item: &'s str) -> Self {
        Self {
            item,
            method: "pairs".into(),
            extra_states: 0,
            guarantee: suite::pairs::GUARANTEE,
            complete: false,
            resolution: None,
            selected: false,
            unreached: Vec::new(),
        }
    }

    fn new(suite: &'s Suite, sources: &'s Sources) -> Self {
        Self {
            item: suite.item.as_str(),
            method: suite.options.method_names(),
            extra_states: suite.options.extra_states,
            guarantee: &suite.guarantee,
            complete: suite.is_complete,
            resolution: suite.is_timed.then_some(Seconds(suite.options.resolution)),
            selected: suite.is_selection,
            unreached: suite
                .unreached
                .iter()
                .map(|it| Unreached {
                    file: sources.name(it.span),
                    line: sources.line(it.span),
                    goal: &it.goal,
                    reason: &it.reason,
                })
                .collect(),
        }
    }
}

impl Test {
    pub(crate) fn new(case: Case) -> Self {
        let step = |check: Check| match check {
            Check::Send { input, after } => Step::Send {
                event: input.event.to_string(),
                fields: Fields(input.fields),
                after: (after > Time::ZERO).then_some(Seconds(after)),
            },
            Check::Expect { output, within: [low, high] } => {
                let within = (high > Time::ZERO)
                    .then(|| (Seconds(low), (high < Time::NEVER).then_some(Seconds(high))));
                let (any, fields): (Vec<_>, _) = output
                    .fields
                    .into_iter()
                    .partition(|(_, value)| matches!(value, Datum::Any(_)));
                Step::Expect {
                    event: output.event.to_string(),
                    fields: Fields(fields),
                    any: any.iter().map(|(name, _)| name.to_string()).collect(),
                    within,
                }
            }
            Check::Quiet(time) => Step::Quiet { duration: Seconds(time) },
        };
        let pairs = case.sections.into_iter().map(|it| Pair {
            name: it.name,
            doc: it.doc,
            steps: it.checks,
        });
        Self {
            name: case.name,
            steps: case.checks.into_iter().map(step).collect(),
            pairs: pairs.collect(),
        }
    }
}

pub(crate) fn write(suite: &Suite, sources: &Sources, out: &mut dyn Write) -> io::Result<()> {
    write_document(About::new(suite, sources), out, |write| {
        suite.for_each(|test| write(AnyTest::Steps(Test::new(Case::new(suite, test)))))
    })
}

pub(crate) fn write_flow(flow: &Flow, tests: &[FlowTest], out: &mut dyn Write) -> io::Result<()> {
    write_document(About::of_flow(flow), out, |write| {
        tests.iter().try_for_each(|test| {
            let trace =
                test.trace.iter().map(|&event| Notation::new(flow).event_name(event)).collect();
            write(AnyTest::Trace { name: &test.name, trace, verdict: test.verdict.name() })
        })
    })
}

pub(crate) fn write_pairs(item: &str, plans: &[Plan], out: &mut dyn Write) -> io::Result<()> {
    write_document(About::of_pairs(item), out, |write| {
        plans.iter().try_for_each(|plan| write(AnyTest::Steps(Test::new(suite::pairs::case(plan)))))
    })
}

/// One test a line, so that a large suite streams and a change to it diffs well.
fn write_document(
    about: About<'_>,
    out: &mut dyn Write,
    tests: impl FnOnce(&mut dyn FnMut(AnyTest<'_>) -> io::Result<()>) -> io::Result<()>,
) -> io::Result<()> {
    let empty = serde_json::to_string(&Document {
        format: "assay-suite",
        version: VERSION,
        about,
        tests: Vec::new(),
    })?;
    let (opening, closing) = empty.split_at(empty.len() - "]}".len());
    out.write_all(opening.as_bytes())?;
    let (mut separator, mut line) = ("\n", Vec::new());
    tests(&mut |test| {
        line.clear();
        line.extend(std::mem::replace(&mut separator, ",\n").as_bytes());
        serde_json::to_writer(&mut line, &test)?;
        out.write_all(&line)
    })?;
    writeln!(out, "\n{closing}")
}

/// The size of a suite.
#[cfg(feature = "cli")]
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Stats<'s> {
    #[cfg_attr(test, schemars(extend("const" = "assay-stats")))]
    format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    tests: u64,
    inputs: u64,
    /// Tests (resets) plus inputs.
    cost: u64,
    #[serde(flatten)]
    about: About<'s>,
}

#[cfg(feature = "cli")]
impl<'s> Stats<'s> {
    fn write(about: About<'s>, tests: u64, inputs: u64, out: &mut dyn Write) -> io::Result<()> {
        super::write_line(
            out,
            &Self {
                format: "assay-stats",
                version: VERSION,
                tests,
                inputs,
                cost: tests + inputs,
                about,
            },
        )
    }
}

#[cfg(feature = "cli")]
pub(crate) fn write_stats(suite: &Suite, sources: &Sources, out: &mut dyn Write) -> io::Result<()> {
    Stats::write(About::new(suite, sources), suite.size.tests, suite.size.inputs, out)
}

#[cfg(feature = "cli")]
pub(crate) fn write_flow_stats(
    flow: &Flow,
    tests: &[FlowTest],
    out: &mut dyn Write,
) -> io::Result<()> {
    let inputs = tests.iter().map(|test| test.trace.len() as u64).sum();
    Stats::write(About::of_flow(flow), tests.len() as u64, inputs, out)
}

#[cfg(feature = "cli")]
pub(crate) fn write_pair_stats(item: &str, plans: &[Plan], out: &mut dyn Write) -> io::Result<()> {
    let sends = plans
        .iter()
        .flat_map(Plan::steps)
        .filter(|(_, step, _)| matches!(step, crate::semantics::model::PlannedStep::Send { .. }));
    Stats::write(About::of_pairs(item), plans.len() as u64, sends.count() as u64, out)
}
