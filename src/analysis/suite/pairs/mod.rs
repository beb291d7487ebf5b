//! Tests that are written as pairs and scenarios, and pairs that are derived from a machine.
//!
//! The [`Planner`] turns a pair or a scenario into a plan, which is a list of test steps. The other
//! modules work on plans: `claim` runs one on a model, `conflict` compares two, and `mirror` makes
//! one into a system. `derive` goes the other way, from a generated suite to pairs.

pub(crate) mod claim;
mod conflict;
#[cfg(feature = "cli")]
pub(crate) mod derive;
mod given;
mod interface;
#[cfg(feature = "cli")]
pub(crate) mod mirror;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
mod observed;
mod planner;

use std::collections::BTreeSet;

pub(crate) use self::conflict::{Conflict, Demands};
pub(crate) use self::interface::merged_interface;
pub(crate) use self::planner::Planner;
use crate::base::Span;
use crate::semantics::model::{Form, Item, ScenarioStep};

/// What passing a suite of pairs shows.
pub(crate) const GUARANTEE: &str = "Not complete: the tests are the pairs and scenarios as written, and show nothing about other inputs.";

/// The tests among `items`: the scenarios, and the pairs that none of them uses.
pub(crate) fn tests_among(items: &[Item]) -> Vec<ScenarioStep> {
    // The span of its name identifies a pair, even if another file has one of the same name.
    let mut used: BTreeSet<Span> = BTreeSet::new();
    for item in items {
        if let Form::Scenario(scenario) = &item.form {
            used.extend(scenario.steps.iter().map(|step| step.name().span));
        }
    }

    let candidates = items.iter().filter_map(|item| ScenarioStep::of(&item.form));
    let tests = candidates.filter(|candidate| match candidate {
        ScenarioStep::Scenario(_) => true,
        ScenarioStep::Pair(pair) => !used.contains(&pair.name.span),
    });
    tests.collect()
}
