//! Tests that are written as pairs and scenarios, and pairs that are derived from a machine.

pub(crate) mod claim;
mod conflict;
#[cfg(feature = "cli")]
pub(crate) mod derive;
#[cfg(feature = "cli")]
pub(crate) mod mirror;
mod planner;

use std::collections::BTreeSet;

pub(crate) use self::conflict::Course;
pub(crate) use self::planner::{Planner, merged_interface};
use crate::analysis::case::{Case, Check, Reference, Section};
use crate::base::Span;
use crate::semantics::model::*;
use crate::semantics::sim::Network;

pub(crate) const GUARANTEE: &str = "Not complete: the tests are the pairs and scenarios as written, and show nothing about other inputs.";

/// The tests among `items`: the scenarios, and the pairs that none of them uses.
pub(crate) fn tests_among(items: &[Item]) -> Vec<ScenarioStep> {
    let scenarios = items.iter().filter_map(|item| match &item.form {
        Form::Scenario(scenario) => Some(scenario),
        _ => None,
    });
    let used: BTreeSet<Span> =
        scenarios.flat_map(|it| &it.steps).map(|step| step.name().span).collect();
    let is_test = |test: &ScenarioStep| {
        matches!(test, ScenarioStep::Scenario(_)) || !used.contains(&test.name().span)
    };
    items.iter().filter_map(|item| ScenarioStep::of(&item.form)).filter(is_test).collect()
}

pub(crate) fn case(plan: &Plan) -> Case {
    let check = |(_, step, _): (usize, &PlannedStep, Span)| match step {
        PlannedStep::Send { input, after } => {
            Check::Send { input: Signal::of(input, &plan.interface.inputs), after: *after }
        }
        PlannedStep::Expect { output, within } => {
            Check::Expect { output: output.signal(&plan.interface), within: *within }
        }
        PlannedStep::Quiet(time) => Check::Quiet(*time),
    };
    let section = |leg: &Leg| Section {
        name: leg.label.clone(),
        doc: leg.pair.doc.clone(),
        checks: leg.steps.len(),
    };
    Case {
        name: plan.name.to_string(),
        checks: plan.steps().map(check).collect(),
        sections: plan.legs.iter().map(section).collect(),
    }
}

/// The lines of the model that none of the tests fires, each test going as far as the model passes it.
pub(crate) fn unexercised<'c>(
    cases: impl Iterator<Item = &'c Case>,
    network: &Network,
) -> Vec<Span> {
    let mut model = Reference::of(network);
    cases.for_each(|case| _ = model.judge(case));
    let fired: BTreeSet<Span> = model
        .fired
        .iter()
        .map(|&(atom, line)| network.atoms[atom].machine.line(line).span)
        .collect();
    let lines = network.machines().into_iter().flat_map(|machine| machine.lines());
    lines
        .map(|line| line.span)
        .filter(|span| !fired.contains(span))
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}
