//! Searching a model for runs that meet goals, and saying why a goal is not met.

use std::collections::{BTreeMap, BTreeSet};

use super::Request;
use crate::analysis::explore::{Edge, Goal, Run, Sampler, Script, Search};
use crate::base::text::counted;
use crate::base::{Span, limits, progress};
use crate::semantics::model::LineId;
use crate::semantics::sim::{AtomId, Network, Simulator};

/// Something that a method should cover and no test does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Unreached {
    pub span: Span,
    pub goal: String,
    pub reason: String,
}

const NO_RUN: &str = "no run that the spec allows gets there";

impl Unreached {
    fn line(network: &Network, (atom, line): PartLine, reason: String) -> Self {
        let place = &network.atoms[atom];
        let goal = match &*place.path {
            "" => "this line".to_owned(),
            path => format!("this line of `{path}`"),
        };
        Self { span: place.machine.line(line).span, goal, reason }
    }

    /// For a line that a search of all runs has not seen fire.
    pub(super) fn dead_line(network: &Network, line: PartLine) -> Self {
        Self::line(network, line, NO_RUN.to_owned())
    }

    pub(super) fn bound(span: Span) -> Self {
        let reason = "no inputs were found that take it to both sides".to_owned();
        Self { span, goal: "the bound of this comparison".to_owned(), reason }
    }

    pub(super) fn is_impossible(&self) -> bool {
        self.reason == NO_RUN
    }
}

/// Where a goal was met. `None` is at the start, before any input.
pub(super) type Witness = Option<Place>;

/// An edge of one of a hunt's searches.
#[derive(Clone)]
pub(super) struct Place {
    search: usize,
    edge: Edge,
}

pub(super) struct Hunt<'r> {
    request: &'r Request<'r>,
    /// A thorough one, and if that runs out, a coarse one.
    searches: Vec<Search<'r>>,
    is_exhaustive: bool,
}

impl<'r> Hunt<'r> {
    /// Shows `visit` every step that the contract allows, nearest the start first, until it says
    /// that it has enough.
    pub(super) fn run(
        request: &'r Request<'r>,
        goals: Vec<Goal>,
        mut visit: impl FnMut(Option<&Place>, &Run) -> bool,
    ) -> Self {
        let _stage = progress::stage("searching for what the tests should reach");
        let (mut simulator, mut opening) = (Simulator::new(request.network), Run::with_choices());
        let has_started = simulator.reset(&mut opening).is_ok();
        let (mut hunt, mut has_enough) =
            (Self { request, searches: Vec::new(), is_exhaustive: false }, visit(None, &opening));
        for sampler in [Sampler::for_tests(request.options.resolution), Sampler::coarse()] {
            let sampler = sampler.with_goals(goals.clone());
            let search = Search::new(vec![simulator.clone()], sampler);
            let Some(mut search) = search.filter(|_| has_started) else { break };
            search.keep_choices();
            search.start(vec![simulator.config()]);
            let is_finished = !has_enough
                && search.run_until(limits::GOAL_STEPS / 2, |edge, runs| {
                    let place = Place { search: hunt.searches.len(), edge: edge.clone() };
                    has_enough |= runs[0].halt.is_none() && visit(Some(&place), &runs[0]);
                    has_enough
                });
            hunt.is_exhaustive = is_finished && search.is_exact;
            hunt.searches.push(search);
            if has_enough || is_finished {
                break;
            }
        }
        hunt
    }

    /// The error is why there is no test.
    pub(super) fn script(&self, witness: &Witness) -> Result<Script, String> {
        let resolution = self.request.options.resolution;
        let Some(Place { search, edge }) = witness else { return Ok(Script::default()) };
        self.searches[*search]
            .script(edge, resolution)
            .ok_or_else(|| format!("the way found needs timing finer than {resolution}"))
    }

    /// Why nothing was found.
    pub(super) fn reason(&self) -> String {
        match self.searches.iter().map(Search::explored).sum::<usize>() {
            _ if self.searches.is_empty() => {
                "the model has too many timed parts to search".to_owned()
            }
            _ if self.is_exhaustive => NO_RUN.to_owned(),
            explored => format!("not found in a search of {}", counted(explored, "situation")),
        }
    }
}

/// A line of a part.
pub(super) type PartLine = (AtomId, LineId);

/// A shortest way to fire each line that is not among `fired`.
pub(super) fn ways_to_lines(
    request: &Request<'_>,
    fired: &BTreeSet<PartLine>,
) -> (Vec<(PartLine, Script)>, Vec<Unreached>) {
    let lines = request
        .network
        .each_atom()
        .flat_map(|(atom, place)| place.machine.lines().map(move |line| (atom, line.id)));
    let mut missing: BTreeMap<PartLine, Option<Witness>> =
        lines.filter(|line| !fired.contains(line)).map(|line| (line, None)).collect();
    let mut left = missing.len();
    let hunt = Hunt::run(request, Vec::new(), |edge, run| {
        for line in &run.recording.fired {
            if let Some(slot @ None) = missing.get_mut(line) {
                (*slot, left) = (Some(edge.cloned()), left - 1);
            }
        }
        left == 0
    });
    let (mut ways, mut unreached) = (Vec::new(), Vec::new());
    for (line, witness) in missing {
        match witness.ok_or_else(|| hunt.reason()).and_then(|witness| hunt.script(&witness)) {
            Ok(script) => ways.push((line, script)),
            Err(reason) => {
                unreached.push(Unreached::line(request.network, line, reason));
            }
        }
    }
    (ways, unreached)
}
