//! Reading a suite back from JSON.
//!
//! Serde puts the names of these types into its errors, which the user reads.

use serde::Deserialize;

use super::{FORMAT, Pair};
use crate::analysis::case::{Case, Section};
use crate::backend::documents::protocol::{Fields, Seconds};
use crate::backend::documents::require_format;
use crate::base::{Error, Time};
use crate::semantics::model::{Datum, NamedStep, TestStep};

/// The tests of a suite, and what it says about itself. The default says nothing.
#[derive(Default)]
pub(crate) struct Stored {
    /// The name of what the suite was made from.
    pub item: String,
    pub cases: Vec<Case>,
    /// The smallest step of time in the tests.
    pub resolution: Option<Time>,
    /// It has only the tests that a change can affect, which may be none.
    pub is_selection: bool,
    pub extra_states: u16,
    /// Its guarantee, if it says that it is not complete.
    pub shortfall: Option<String>,
}

#[derive(Deserialize)]
struct Document {
    #[serde(default)]
    item: String,
    resolution: Option<Seconds>,
    #[serde(default)]
    selected: bool,
    #[serde(default)]
    extra_states: u16,
    complete: Option<bool>,
    guarantee: Option<String>,
    tests: Vec<Test>,
}

#[derive(Deserialize)]
struct Test {
    name: Option<String>,
    /// The test of a flow has none.
    steps: Option<Vec<Step>>,
    #[serde(default)]
    pairs: Vec<Pair>,
}

/// The keys of all kinds of step. An unknown key is refused, since skipping a misspelt `within`
/// could turn a failure into a pass.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Step {
    op: String,
    event: Option<String>,
    #[serde(default)]
    fields: Fields,
    #[serde(default)]
    any: Vec<String>,
    after: Option<Seconds>,
    within: Option<(Seconds, Option<Seconds>)>,
    #[serde(rename = "for")]
    duration: Option<Seconds>,
}

/// Reads the suite in `json`. Errors call it `file`.
pub(crate) fn read(file: &str, json: &str) -> Result<Stored, Error> {
    parse(json).map_err(|why| {
        Error::new(format!("`{file}` is not a valid suite: {why}"))
            .help("make it again with `assay gen tests SPEC`")
    })
}

fn parse(json: &str) -> Result<Stored, String> {
    require_format(json, FORMAT)?;
    let document: Document = serde_json::from_str(json).map_err(|why| why.to_string())?;

    let numbered = (1..).zip(document.tests);
    let cases = numbered.map(|(number, test)| test.into_case(number)).collect::<Result<_, _>>()?;

    Ok(Stored {
        item: document.item,
        cases,
        resolution: document.resolution.map(|Seconds(time)| time),
        is_selection: document.selected,
        extra_states: document.extra_states,
        shortfall: document.guarantee.filter(|_| document.complete == Some(false)),
    })
}

impl Test {
    /// A test without a name is called by its `number` in the suite.
    fn into_case(self, number: usize) -> Result<Case, String> {
        let name = self.name.unwrap_or_else(|| format!("test {number}"));
        let Some(steps) = self.steps else {
            return Err(format!(
                "`{name}` has no `steps`; the tests of a flow are for a monitor, not a program"
            ));
        };

        // The pairs cut the steps into consecutive sections, so their counts must add up. The
        // counts come from the file, and the sum saturates so that it cannot wrap round to match.
        let steps_of_pairs =
            self.pairs.iter().fold(0usize, |sum, pair| sum.saturating_add(pair.steps));
        if !self.pairs.is_empty() && steps_of_pairs != steps.len() {
            return Err(format!("the `pairs` of `{name}` do not add up to its steps"));
        }
        let sections = self.pairs.into_iter().map(|pair| Section {
            name: pair.name,
            doc: pair.doc,
            step_count: pair.steps,
        });

        let steps = (1usize..).zip(steps).map(|(number, step)| {
            step.into_test_step().map_err(|why| format!("step {number} of `{name}` {why}"))
        });
        let steps = steps.collect::<Result<_, _>>()?;
        Ok(Case { name, steps, sections: sections.collect() })
    }
}

impl Step {
    /// The error ends a sentence that begins with the step.
    fn into_test_step(self) -> Result<NamedStep, &'static str> {
        match (self.op.as_str(), self.event, self.after, self.within, self.duration) {
            ("send", Some(event), after, None, None) => {
                let input = self.fields.into_signal(&event);
                Ok(TestStep::Send { input, after: non_negative(after.unwrap_or_default())? })
            }
            ("expect", Some(event), None, within, None) => {
                let within = window(within)?;
                let mut output = self.fields.into_signal(&event);
                let open = self.any.iter().map(|name| (name.as_str().into(), Datum::Any(None)));
                output.fields.extend(open);
                Ok(TestStep::Expect { output, within })
            }
            ("quiet", None, None, None, Some(duration)) => {
                Ok(TestStep::Quiet(non_negative(duration)?))
            }
            _ => Err(
                "is none of `send` (event, fields, after), `expect` (event, fields, within) and `quiet` (for)",
            ),
        }
    }
}

/// A window that is left out means "at once", and an end of null means "no deadline".
fn window(within: Option<(Seconds, Option<Seconds>)>) -> Result<[Time; 2], &'static str> {
    let Some((start, end)) = within else {
        return Ok([Time::ZERO; 2]);
    };

    let earliest = non_negative(start)?;
    let latest = end.map_or(Time::NEVER, |Seconds(time)| time);
    if latest < earliest {
        return Err("has an empty window");
    }
    Ok([earliest, latest])
}

fn non_negative(Seconds(time): Seconds) -> Result<Time, &'static str> {
    if time < Time::ZERO { Err("has a negative time") } else { Ok(time) }
}
