//! Reading a suite back from JSON.

use serde::Deserialize;

use super::protocol::{Fields, Seconds};
use crate::analysis::case::{Case, Check, Section};
use crate::base::{Error, Time};
use crate::semantics::model::Datum;

pub(crate) struct Stored {
    pub item: String,
    pub cases: Vec<Case>,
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
    steps: Option<Vec<Step>>,
    #[serde(default)]
    pairs: Vec<Pair>,
}

#[derive(Deserialize)]
struct Pair {
    name: String,
    doc: Option<String>,
    steps: usize,
}

/// An unknown key is refused, since passing over a misspelt `within` could turn a failure into a pass.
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

pub(crate) fn read(file: &str, json: &str) -> Result<Stored, Error> {
    let invalid = |why: String| {
        Error::new(format!("`{file}` is not a valid suite: {why}"))
            .help("make it again with `assay gen tests SPEC`")
    };
    super::require_format(json, "assay-suite").map_err(invalid)?;
    let document: Document = serde_json::from_str(json).map_err(|why| invalid(why.to_string()))?;
    let case = |(number, test): (usize, Test)| {
        let name = test.name.unwrap_or_else(|| format!("test {number}"));
        let steps = test.steps.ok_or_else(|| {
            invalid(format!(
                "`{name}` has no `steps`; the tests of a flow are for a monitor, not a program"
            ))
        })?;
        let check = |(number, step): (usize, Step)| {
            check(step).map_err(|why| invalid(format!("step {number} of `{name}` {why}")))
        };
        let section = |Pair { name, doc, steps }| Section { name, doc, checks: steps };
        let sections: Vec<Section> = test.pairs.into_iter().map(section).collect();
        if !sections.is_empty()
            && sections.iter().fold(0usize, |sum, it| sum.saturating_add(it.checks)) != steps.len()
        {
            return Err(invalid(format!("the `pairs` of `{name}` do not add up to its steps")));
        }
        Ok(Case { sections, checks: (1..).zip(steps).map(check).collect::<Result<_, _>>()?, name })
    };
    let cases = (1..).zip(document.tests).map(case).collect::<Result<_, Error>>()?;
    Ok(Stored {
        item: document.item,
        cases,
        resolution: document.resolution.map(|step| step.0),
        is_selection: document.selected,
        extra_states: document.extra_states,
        shortfall: document.guarantee.filter(|_| document.complete == Some(false)),
    })
}

fn check(step: Step) -> Result<Check, &'static str> {
    let length = |time: Seconds| {
        Some(time.0).filter(|&time| time >= Time::ZERO).ok_or("has a negative time")
    };
    match (step.op.as_str(), step.event, step.after, step.within, step.duration) {
        ("send", Some(event), after, None, None) => Ok(Check::Send {
            input: step.fields.of(&event),
            after: length(after.unwrap_or_default())?,
        }),
        ("expect", Some(event), None, within, None) => {
            let (low, high) = within.unwrap_or((Seconds::default(), Some(Seconds::default())));
            let within = [length(low)?, high.map_or(Time::NEVER, |high| high.0)];
            let mut output = step.fields.of(&event);
            output
                .fields
                .extend(step.any.iter().map(|name| (name.as_str().into(), Datum::Any(None))));
            (within[0] <= within[1])
                .then_some(Check::Expect { output, within })
                .ok_or("has an empty window")
        }
        ("quiet", None, None, None, Some(duration)) => length(duration).map(Check::Quiet),
        _ => Err(
            "is none of `send` (event, fields, after), `expect` (event, fields, within) and `quiet` (for)",
        ),
    }
}
