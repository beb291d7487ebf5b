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

use crate::base::Span;
use crate::semantics::model::*;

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
