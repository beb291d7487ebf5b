//! Runs a machine on every input at every time, for `out-of-range`, `broken-invariant` and
//! `zero-time-loop`, and to learn which lines fire.
//!
//! An error is reported only with a run that shows it. Silence needs a search that ended, or a proof.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::proofs::{Proofs, may_loop};
use super::{equivalence, reachability};
use crate::analysis::explore::{Edge, Run, Sampler, Script, Search};
use crate::base::text::counted;
use crate::base::{Budget, Diagnostic, IndexMap, Span, Time, limits};
use crate::semantics::model::{LineId, Machine, Model};
use crate::semantics::sim::{Halt, Network, Simulator};

/// Most machines are searched to the end in fewer steps, and then need no proofs.
const GLANCE: usize = 5_000;

/// A search that keeps the first run to each error.
pub(super) struct Survey<'n> {
    network: &'n Network,
    search: Option<Search<'n>>,
    pub fired: BTreeSet<LineId>,
    faults: IndexMap<Span, (Diagnostic, Option<Edge>)>,
    is_finished: bool,
}

impl<'n> Survey<'n> {
    pub(super) fn new(network: &'n Network) -> Self {
        Self::with(network, Sampler::for_proofs())
    }

    fn with(network: &'n Network, sampler: Sampler) -> Self {
        let (mut simulator, mut opening) = (Simulator::new(network), Run::default());
        opening.halt = simulator.reset(&mut opening).err();
        let mut search =
            Search::new(vec![Simulator::new(network)], sampler).filter(|_| opening.halt.is_none());
        search.iter_mut().for_each(|search| search.start(vec![simulator.config()]));
        let mut survey = Self {
            network,
            search,
            fired: BTreeSet::new(),
            faults: IndexMap::default(),
            is_finished: false,
        };
        note(&mut survey.fired, &mut survey.faults, None, &opening);
        survey
    }

    /// Searches on until it has taken `steps` in all, or `is_enough`.
    pub(super) fn extend(&mut self, steps: usize, is_enough: impl Fn(&Self) -> bool) {
        let can_go_on = |search: &Search<'_>| search.work() < steps || !search.has_open_node();
        while !self.is_finished && self.search.as_ref().is_some_and(can_go_on) && !is_enough(self) {
            let Some(search) = &mut self.search else { return };
            self.is_finished = !search.expand(&mut |edge, runs| {
                note(&mut self.fired, &mut self.faults, Some(edge), &runs[0])
            });
        }
    }

    pub(super) fn work(&self) -> usize {
        self.search.as_ref().map_or(0, Search::work)
    }

    pub(super) fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// Whether it has seen all that the model can do.
    pub(super) fn is_exhaustive(&self) -> bool {
        self.is_finished && self.search.as_ref().is_some_and(|search| search.is_exact)
    }

    pub(super) fn how_far(&self) -> String {
        match &self.search {
            None => "it has too many timed parts to search".to_owned(),
            Some(search) if self.is_finished => format!(
                "{} searched, but only some of the values of its fields",
                counted(search.explored(), "situation")
            ),
            Some(search) => {
                format!("the search stopped after {}", counted(search.explored(), "situation"))
            }
        }
    }

    pub(super) fn errors(&self) -> impl Iterator<Item = Diagnostic> {
        self.faults.values().map(|(fault, edge)| {
            let script = edge
                .as_ref()
                .zip(self.search.as_ref())
                .map_or(Some(Script::default()), |(edge, search)| {
                    search.script(edge, Time::NANOSECOND)
                });
            script.map_or_else(
                || fault.clone(),
                |script| script.explain(fault.clone(), self.network.interface()),
            )
        })
    }
}

fn note(
    fired: &mut BTreeSet<LineId>,
    faults: &mut IndexMap<Span, (Diagnostic, Option<Edge>)>,
    edge: Option<&Edge>,
    run: &Run,
) -> bool {
    fired.extend(run.recording.fired.iter().map(|&(_, line)| line));
    if let Some(Halt::Fault(fault)) = &run.halt {
        faults.entry(fault.span()).or_insert_with(|| ((**fault).clone(), edge.cloned()));
    }
    true
}

pub(super) fn lint(machine: &Arc<Machine>, budget: &mut Budget, findings: &mut Vec<Diagnostic>) {
    let Ok(network) = Network::new(&Model::Machine(machine.clone())) else { return };
    let (mut survey, steps) = (Survey::new(&network), budget.up_to(limits::LINT_STEPS));
    survey.extend(GLANCE, |_| false);
    let proofs = (!survey.is_exhaustive() && !survey.has_faults())
        .then(|| (Proofs::new(machine), may_loop(machine)));
    let mut dive = None;
    if let Some((proofs, may_loop)) = &proofs {
        // What lies too deep for a thorough search, such as a full queue, a coarse one may reach.
        let dive = dive.insert(Survey::with(&network, Sampler::coarse()));
        dive.extend(steps / 10, |dive| {
            dive.has_faults()
                || dive.fired.len() >= proofs.possible.len() && proofs.open_risk.is_none()
        });
        survey.fired.extend(&dive.fired);
        let is_safe = proofs.open_risk.is_none() && !may_loop;
        survey.extend(steps, |survey| {
            survey.has_faults() || is_safe && survey.fired.len() >= proofs.possible.len()
        });
    }
    budget.charge(survey.work() + dive.as_ref().map_or(0, Survey::work));
    if let Some(failed) =
        [Some(&survey), dive.as_ref()].into_iter().flatten().find(|it| it.has_faults())
    {
        return findings.extend(failed.errors());
    }
    let proofs = proofs.filter(|_| !survey.is_exhaustive());
    let possible = proofs.as_ref().map_or(&survey.fired, |(proofs, _)| &proofs.possible);
    reachability::lint(machine, possible, findings);
    equivalence::lint(machine, &network, &survey.fired, budget, findings);
    let Some((proofs, may_loop)) = &proofs else { return };
    let unseen = possible.difference(&survey.fired).next().map(|&line| machine.line(line).span);
    let (question, place) = match (proofs.open_risk, unseen) {
        (Some(risk), _) => {
            ("whether every value of `{}` stays in its type and keeps the invariants", Some(risk))
        }
        _ if *may_loop => ("whether `{}` can loop without time passing", None),
        (_, Some(line)) => ("whether every line of `{}` can fire", Some(line)),
        _ => return,
    };
    let mut note = super::incomplete(
        &machine.name,
        &question.replace("{}", machine.name.as_str()),
        survey.how_far(),
    );
    note.related.extend(
        place.map(|span| crate::base::Label { span, message: "this is still open".into() }),
    );
    findings.push(note.help("narrower types make the search shorter, and an `invariant` can give a proof its missing fact"));
}
