//! Whether a model passes a pair or a scenario, for every value of each `_` that is sent.

use super::Planner;
use crate::analysis::case::{Case, Outcome, Reference};
use crate::base::text::grouped;
use crate::base::{Diagnostic, Verdict, limits};
use crate::semantics::model::{Plan, Relation, ScenarioStep, Type, Value, combinations};
use crate::semantics::sim::Network;

/// How many choices of values are tried when there are too many to try all.
const SAMPLES: usize = 3;

/// How a model fares in a test.
pub(crate) enum Standing {
    /// It passes for all values.
    Passes,
    /// In this plan it fails or cannot be run, or it leaves `satisfies` waiting for ever.
    Stops(Box<Plan>, Box<Outcome>),
    /// No run stopped, but it is not shown that all pass. The text says why.
    Undecided(String),
}

/// Runs the test on the model, for a `verify` line that claims `relation` between them.
pub(crate) fn standing(
    network: &Network,
    relation: Relation,
    test: &ScenarioStep,
) -> Result<Standing, Box<Diagnostic>> {
    let planner = Planner::new(test)?;
    let interface = planner.interface()?;

    let open_fields = planner.open_fields();
    let all_choices = all_choices(&open_fields);
    let is_exhaustive = all_choices.is_some();
    let choices = all_choices.unwrap_or_else(|| sampled_choices(&open_fields));

    let mut model = Reference::of(network);
    let mut doubt = None;
    for open_values in choices {
        let plan = planner.plan(&interface, &open_values)?;
        let outcome = model.judge(&Case::of_plan(&plan));

        // A run that our own limit ended shows nothing. An output that has no deadline and does not
        // come refutes `satisfies`, but no test could ever fail on it, as `violates` claims.
        let is_inconclusive =
            if outcome.is_error { model.has_run_out } else { relation == Relation::Violates };

        match outcome.verdict {
            Verdict::Pass => {}
            Verdict::Unresolved if is_inconclusive => doubt = Some(outcome.message),
            Verdict::Unresolved | Verdict::Fail => {
                return Ok(Standing::Stops(plan.into(), outcome.into()));
            }
        }
    }

    Ok(match doubt {
        Some(why) => Standing::Undecided(why),
        None if is_exhaustive => Standing::Passes,
        None => Standing::Undecided(format!(
            "its `_` can take over {} values, and only some were tried",
            grouped(limits::OPEN_VALUES)
        )),
    })
}

/// Every way to give each of the fields a value, unless there are too many.
fn all_choices(fields: &[&Type]) -> Option<Vec<Vec<Value>>> {
    let values_of_each = fields.iter().map(|ty| ty.values(limits::OPEN_VALUES));
    let values_of_each: Vec<Vec<Value>> = values_of_each.collect::<Option<_>>()?;
    combinations(&values_of_each, limits::OPEN_VALUES)
}

/// A few ways to give each of the fields a value: the ends of its type, and then its plainest value.
fn sampled_choices(fields: &[&Type]) -> Vec<Vec<Value>> {
    let value =
        |ty: &Type, sample: usize| ty.ends().get(sample).cloned().unwrap_or_else(|| ty.plainest());
    (0..SAMPLES).map(|sample| fields.iter().map(|ty| value(ty, sample)).collect()).collect()
}
