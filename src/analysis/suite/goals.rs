//! Searching a model for runs that meet goals, and saying why a goal is not met.

use std::collections::{BTreeMap, BTreeSet};

use super::Request;
use crate::analysis::explore::{Edge, Goal, Run, Sampler, Script, Search};
use crate::base::text::counted;
use crate::base::{Span, limits, progress};
use crate::semantics::model::LineId;
use crate::semantics::sim::{AtomId, Config, Network, Simulator};

/// A line of one part of a network.
pub(super) type PartLine = (AtomId, LineId);

/// Something that a method should cover and no test does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Unreached {
    pub span: Span,
    pub goal: String,
    pub reason: String,
}

/// The reason for a goal that is proved unreachable. A suite can be complete in spite of such a
/// line, so this must be given only after a search of all runs.
const NO_RUN: &str = "no run that the spec allows gets there";

impl Unreached {
    fn line(network: &Network, (atom, line): PartLine, reason: String) -> Self {
        let part = &network.atoms[atom];
        let goal = match &*part.path {
            "" => "this line".to_owned(),
            path => format!("this line of `{path}`"),
        };
        Self { span: part.machine.line(line).span, goal, reason }
    }

    /// For a line that a search of all runs has not seen fire.
    pub(super) fn dead_line(network: &Network, line: PartLine) -> Self {
        Self::line(network, line, NO_RUN.to_owned())
    }

    /// For a comparison that the tests do not take to both sides of its bound.
    pub(super) fn bound(span: Span) -> Self {
        let reason = "no inputs were found that take it to both sides".to_owned();
        Self { span, goal: "the bound of this comparison".to_owned(), reason }
    }

    /// Whether it is proved that no run reaches the goal.
    pub(super) fn is_impossible(&self) -> bool {
        self.reason == NO_RUN
    }
}

/// Where a goal was met.
#[derive(Clone)]
pub(super) enum Witness {
    /// At the start, before any input.
    Start,
    /// On an edge of the search at this position in a [`GoalSearch`].
    Edge { search: usize, edge: Edge },
}

/// A search for goals that has ended. It turns its witnesses into scripts.
pub(super) struct GoalSearch<'r> {
    request: &'r Request<'r>,
    /// A thorough search, and if that ran out of budget, a coarse one that gets further.
    searches: Vec<Search<'r>>,
    /// Whether every run was covered, so that a goal which was not met cannot be.
    is_exhaustive: bool,
}

impl<'r> GoalSearch<'r> {
    /// Shows `visit` each step that the spec allows, nearest the start first, until it returns
    /// `true` to say that it has enough. The values of inputs are aimed at `goals`.
    pub(super) fn run(
        request: &'r Request<'r>,
        goals: Vec<Goal>,
        mut visit: impl FnMut(&Witness, &Run) -> bool,
    ) -> Self {
        let _stage = progress::stage("searching for what the tests should reach");

        let mut simulator = Simulator::new(request.network);
        let mut opening = Run::with_choices();
        let has_started = simulator.reset(&mut opening).is_ok();
        let mut has_enough = visit(&Witness::Start, &opening);

        let mut searches = Vec::new();
        let mut is_exhaustive = false;
        for sampler in [Sampler::for_tests(request.options.resolution), Sampler::coarse()] {
            let sampler = sampler.with_goals(goals.clone());
            let Some(mut search) = Search::new(vec![simulator.clone()], sampler) else { break };
            if !has_started {
                break;
            }
            search.keep_choices();
            search.start(vec![simulator.config()]);

            // Each of the two searches gets half of the steps.
            let mut is_finished = false;
            if !has_enough {
                is_finished = search.run_until(limits::GOAL_STEPS / 2, |edge, runs| {
                    // A step that is forbidden, or runs into an error, cannot be part of a test.
                    let run = &runs[0];
                    if run.halt.is_none() {
                        let witness = Witness::Edge { search: searches.len(), edge: edge.clone() };
                        has_enough |= visit(&witness, run);
                    }
                    has_enough
                });
            }

            // Running out of nodes proves something only if the values tried stand for all values.
            is_exhaustive = is_finished && search.is_exact;
            searches.push(search);
            if has_enough || is_finished {
                break;
            }
        }
        Self { request, searches, is_exhaustive }
    }

    /// The script that leads to a witness, or else the reason why there is no test.
    pub(super) fn script(&self, witness: &Witness) -> Result<Script, String> {
        let Witness::Edge { search, edge } = witness else { return Ok(Script::default()) };
        let resolution = self.request.options.resolution;
        self.searches[*search]
            .script(edge, resolution)
            .ok_or_else(|| format!("the way found needs timing finer than {resolution}"))
    }

    /// Like [`Self::script`], for a goal that may not have been met.
    pub(super) fn script_if_met(&self, witness: Option<&Witness>) -> Result<Script, String> {
        match witness {
            Some(witness) => self.script(witness),
            None => Err(self.why_not_met()),
        }
    }

    /// The reason to give for a goal that has no witness.
    pub(super) fn why_not_met(&self) -> String {
        if self.searches.is_empty() {
            return "the model has too many timed parts to search".to_owned();
        }
        if self.is_exhaustive {
            return NO_RUN.to_owned();
        }

        let explored: usize = self.searches.iter().map(Search::explored).sum();
        format!("not found in a search of {}", counted(explored, "situation"))
    }
}

/// The result of a search for lines. Each line that was sought is in one of the two lists.
pub(super) struct LinePaths {
    /// Each line with a script whose last step fires it.
    pub paths: Vec<(PartLine, Script)>,
    pub unreached: Vec<Unreached>,
}

/// Searches for a shortest way to fire each line that is not among `fired`.
pub(super) fn paths_to_lines(request: &Request<'_>, fired: &BTreeSet<PartLine>) -> LinePaths {
    let mut witnesses: BTreeMap<PartLine, Option<Witness>> = BTreeMap::new();
    for (atom, part) in request.network.each_atom() {
        for line in part.machine.lines() {
            if !fired.contains(&(atom, line.id)) {
                witnesses.insert((atom, line.id), None);
            }
        }
    }

    let mut unmet = witnesses.len();
    let search = GoalSearch::run(request, Vec::new(), |witness, run| {
        for line in &run.recording.fired {
            // The first witness is the nearest, so it is never replaced.
            if let Some(slot @ None) = witnesses.get_mut(line) {
                *slot = Some(witness.clone());
                unmet -= 1;
            }
        }
        unmet == 0
    });

    let mut found = LinePaths { paths: Vec::new(), unreached: Vec::new() };
    for (line, witness) in witnesses {
        match search.script_if_met(witness.as_ref()) {
            Ok(script) => found.paths.push((line, script)),
            Err(reason) => found.unreached.push(Unreached::line(request.network, line, reason)),
        }
    }
    found
}

/// Resets the simulator and runs `script`. Gives the configuration reached, unless the model halts.
pub(super) fn config_after(simulator: &mut Simulator<'_>, script: &Script) -> Option<Config> {
    simulator.reset(&mut ()).ok()?;
    script.run(simulator, &mut ()).ok()?;
    Some(simulator.config())
}
