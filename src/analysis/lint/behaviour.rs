//! Runs a machine on every input at every time, for `out-of-range`, `broken-invariant` and
//! `zero-time-loop`, and to learn which lines fire.
//!
//! An error is reported only with a run that shows it. Silence needs a search that has seen
//! everything, or else proofs. The search shows that lines *do* fire, and the proofs that others
//! *cannot*. Whatever lies between the two is reported as undecided.

use std::sync::Arc;

use super::proofs::Proofs;
use super::survey::Survey;
use super::{equivalence, reachability};
use crate::base::{Budget, Diagnostic, limits};
use crate::semantics::model::{Machine, Model};
use crate::semantics::sim::Network;

/// Most machines are searched to the end in fewer steps than this, and then need no proofs.
const STEPS_BEFORE_PROOFS: usize = 5_000;

pub(super) fn lint(machine: &Arc<Machine>, budget: &mut Budget, findings: &mut Vec<Diagnostic>) {
    let Ok(network) = Network::new(&Model::Machine(machine.clone())) else { return };
    let steps = budget.up_to(limits::LINT_STEPS);

    let mut survey = Survey::new(&network);
    survey.extend(STEPS_BEFORE_PROOFS, |_| false);

    // For a larger machine, the proofs tell the searches when there is nothing left to find.
    let mut proofs = None;
    let mut coarse = None;
    if !survey.is_exhaustive() && !survey.has_faults() {
        let proved = Proofs::new(machine);
        coarse = Some(search_further(&network, &mut survey, &proved, steps));
        proofs = Some(proved);
    }
    budget.charge(survey.work() + coarse.as_ref().map_or(0, Survey::work));

    // A run ends at an error, so the lines behind it would wrongly look dead.
    let mut surveys = std::iter::once(&survey).chain(&coarse);
    if let Some(failed) = surveys.find(|survey| survey.has_faults()) {
        findings.extend(failed.errors());
        return;
    }

    // An exhaustive search knows just which lines fire, which is more than the proofs know.
    let proofs = proofs.filter(|_| !survey.is_exhaustive());
    let possible = proofs.as_ref().map_or(&survey.fired, |proofs| &proofs.possible);
    reachability::lint(machine, possible, findings);
    equivalence::lint(machine, &network, &survey.fired, budget, findings);

    if let Some(proofs) = &proofs {
        findings.extend(open_question(machine, &survey, proofs));
    }
}

/// Runs a coarse search, and then continues the thorough one. Returns the coarse one.
fn search_further<'n>(
    network: &'n Network,
    survey: &mut Survey<'n>,
    proofs: &Proofs,
    steps: usize,
) -> Survey<'n> {
    // Only possible lines fire, so equal counts mean that all of them have.
    let has_fired_all = |survey: &Survey<'_>| survey.fired.len() >= proofs.possible.len();
    let is_error_free = proofs.open_obligation.is_none();

    // What lies too deep for a thorough search, such as a full queue, a coarse one may reach.
    let mut coarse = Survey::coarse(network);
    coarse.extend(steps / 10, |coarse| {
        coarse.has_faults() || (is_error_free && has_fired_all(coarse))
    });
    survey.fired.extend(&coarse.fired);

    let is_safe = is_error_free && !proofs.may_loop;
    survey.extend(steps, |survey| survey.has_faults() || (is_safe && has_fired_all(survey)));

    coarse
}

/// A note on the gravest question that neither the search nor the proofs have settled.
fn open_question(machine: &Machine, survey: &Survey<'_>, proofs: &Proofs) -> Option<Diagnostic> {
    let name = &machine.name;
    let (question, place) = if let Some(obligation) = proofs.open_obligation {
        let question =
            format!("whether every value of `{name}` stays in its type and keeps the invariants");
        (question, Some(obligation))
    } else if proofs.may_loop {
        (format!("whether `{name}` can loop without time passing"), None)
    } else {
        let &unseen = proofs.possible.difference(&survey.fired).next()?;
        (format!("whether every line of `{name}` can fire"), Some(machine.line(unseen).span))
    };

    let mut note = super::incomplete(name, &question, survey.how_far());
    if let Some(place) = place {
        note = note.related(place, "this is still open");
    }
    Some(note.help("narrower types make the search shorter, and an `invariant` can give a proof its missing fact"))
}
