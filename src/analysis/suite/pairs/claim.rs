//! Whether a model passes a pair or a scenario, for every value of a `_` that is sent.

use super::{Planner, merged_interface};
use crate::analysis::case::{Case, Outcome};
use crate::base::text::grouped;
use crate::base::{Diagnostic, Verdict, limits};
use crate::semantics::model::*;
use crate::semantics::sim::Network;

pub(crate) enum Standing {
    Passes,
    /// It fails, it cannot be run, or `satisfies` is left waiting for ever.
    Stops(Box<Plan>, Box<Outcome>),
    Doubtful(String),
}

pub(crate) fn standing(
    network: &Network,
    relation: Relation,
    test: &ScenarioStep,
) -> Result<Standing, Box<Diagnostic>> {
    let planner = Planner::new(test)?;
    let (interface, open) =
        (merged_interface(planner.pairs.iter().copied())?, planner.open_fields());
    let all = |ty: &&Type| ty.values(limits::OPEN_VALUES);
    let every = open
        .iter()
        .map(all)
        .collect::<Option<Vec<_>>>()
        .and_then(|columns| combinations(&columns, limits::OPEN_VALUES));
    let is_whole = every.is_some();
    let samples = |turn: usize| {
        open.iter()
            .map(|ty| ty.ends().get(turn).cloned().unwrap_or_else(|| ty.plainest()))
            .collect()
    };
    let (mut model, mut doubt) = (crate::analysis::case::Reference::of(network), None);
    for fillings in every.unwrap_or_else(|| (0..3).map(samples).collect()) {
        let plan = planner.plan(&interface, &fillings)?;
        let outcome = model.judge(&Case::of_plan(&plan));
        let is_doubtful =
            if outcome.is_trouble { model.has_run_out } else { relation == Relation::Violates };
        match outcome.verdict {
            Verdict::Pass => {}
            Verdict::Unresolved if is_doubtful => doubt = Some(outcome.message),
            _ => return Ok(Standing::Stops(plan.into(), outcome.into())),
        }
    }
    let some = || {
        format!(
            "its `_` can take over {} values, and only some were tried",
            grouped(limits::OPEN_VALUES)
        )
    };
    Ok(doubt.or_else(|| (!is_whole).then(some)).map_or(Standing::Passes, Standing::Doubtful))
}
