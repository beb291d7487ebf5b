//! How near to each bound the sampled values aim, and whether the runs really get there.
//!
//! [`Targets::missed`] replays every edge of the sampled graph, and measures each comparison that
//! was aimed at whenever the simulator comes to its line. A comparison counts as tested if it was
//! seen with both outcomes, and either within one step of its bound or as near as the nearest aim.
//! One that has no aim also counts if it is proved to have only one outcome.
//!
//! There is one aim for each comparison, and not one for each way to it. So a suite claims that a
//! bound is straddled along some way, and not along every one.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::comparisons::{Comparison, ComparisonId, LineSummaries, LineSummary, sides};
use super::distance::{Distances, step_size};
use crate::analysis::explore::Sampled;
use crate::analysis::explore::logic::is;
use crate::analysis::explore::solver::Unknowns;
use crate::base::{Span, Time};
use crate::semantics::model::{EventId, LineId, StateId, Statement, Value};
use crate::semantics::sim::{AtomId, Network, Simulator, Tracer, reader};

/// The distances of reals are rounded, so one may exceed another by this factor and count as equal.
const TOLERANCE: f64 = 1.001;

/// What came of solving for one bound.
#[derive(Clone, Copy)]
pub(crate) enum Aim {
    /// Values were found on both sides, at these distances.
    Straddled(Distances),
    /// It is proved that the input cannot change how the comparison comes out.
    OneSided,
    /// No values were found, which the runs may still make up for.
    Unknown,
    /// One of the comparison's several bounds may not have been found. The runs cannot make up for
    /// that, since their distances do not tell one bound from another.
    Missed,
}

/// The comparisons whose outcomes the sampled inputs may change.
#[derive(Default)]
pub(crate) struct Targets {
    /// For each, the nearest that values aim at its bound. It is `None` if no values were found,
    /// and that is no proof that there are none.
    aims: BTreeMap<ComparisonId, Option<Distances>>,
    /// Those among them that count as missed, whatever the runs show.
    given_up: BTreeSet<ComparisonId>,
}

impl Targets {
    pub(crate) fn add(&mut self, id: ComparisonId, aim: Aim) {
        match aim {
            Aim::OneSided => {}
            Aim::Unknown => {
                self.aims.entry(id).or_default();
            }
            Aim::Missed => {
                self.aims.entry(id).or_default();
                self.given_up.insert(id);
            }
            Aim::Straddled(distances) => {
                let nearest = self.aims.entry(id).or_default().get_or_insert(Distances::UNSEEN);
                *nearest = nearest.min(distances);
            }
        }
    }

    /// The comparisons that the edges of the graph do not take to both sides of their bounds.
    pub(crate) fn missed(
        &self,
        network: &Network,
        graph: &Sampled<'_>,
        resolution: Time,
    ) -> Vec<Span> {
        if self.aims.is_empty() {
            return Vec::new();
        }

        let mut tracer = DistanceTracer::new(network, self.aims.keys().copied());
        tracer.replay(graph);

        // A line that no run gets to is reported as that, and not for each of its comparisons.
        let all = tracer.by_state.values().flatten();
        let mut spans = Vec::new();
        for measured in all.filter(|measured| measured.is_reached) {
            let aim = self.aims[&measured.id];
            if self.given_up.contains(&measured.id) || !measured.is_met(aim, network, resolution) {
                spans.push(measured.span(network));
            }
        }
        spans.dedup();
        spans
    }
}

/// A comparison, with how near to its bound the runs have come.
struct Measured {
    id: ComparisonId,
    summary: Rc<LineSummary>,
    seen: Distances,
    /// Whether any run has come to its line.
    is_reached: bool,
}

impl Measured {
    /// `None` if it is [unlisted](ComparisonId::unlisted).
    fn comparison(&self) -> Option<&Comparison> {
        self.summary.comparisons.get(self.id.position)
    }

    fn is_on_entering(&self) -> bool {
        self.comparison().is_some_and(|comparison| comparison.is_on_entering)
    }

    fn span(&self, network: &Network) -> Span {
        let line = network.atoms[self.id.atom].machine.line(self.id.line);
        self.comparison().map_or(line.span, |comparison| comparison.condition.span)
    }

    fn observe(&mut self, variables: &[Value], fields: &[Value]) {
        self.is_reached = true;
        if let Some(comparison) = self.summary.comparisons.get(self.id.position) {
            self.seen.observe(comparison, &reader(variables, fields));
        }
    }

    /// Whether the runs came as near to the bound as tests should.
    fn is_met(&self, aim: Option<Distances>, network: &Network, resolution: Time) -> bool {
        // What is unlisted cannot be measured.
        let Some(comparison) = self.comparison() else { return false };

        // No values are nearer than one step from each other, whatever was aimed at. An outcome that
        // was never seen is infinitely far, so it fails this test and the next.
        let one_step = sides(&comparison.condition)
            .and_then(|[left, _]| step_size(&left.ty, resolution))
            .unwrap_or(0.0);
        if self.seen.when_false + self.seen.when_true <= one_step * TOLERANCE {
            return true;
        }

        match aim {
            Some(aimed) => {
                self.seen.when_false <= aimed.when_false * TOLERANCE
                    && self.seen.when_true <= aimed.when_true * TOLERANCE
            }
            None => self.has_no_bound(comparison, network),
        }
    }

    /// Whether it is proved that no values of the declared types give one of the two outcomes.
    fn has_no_bound(&self, comparison: &Comparison, network: &Network) -> bool {
        let machine = &network.atoms[self.id.atom].machine;
        let unknowns = Unknowns::of_line(machine, &machine.line(self.id.line));

        [true, false].into_iter().any(|holds| {
            let mut conditions = comparison.path.clone();
            conditions.push(is(&comparison.condition, holds));
            unknowns.solve(&conditions).is_impossible()
        })
    }
}

/// Measures comparisons while the simulator runs.
struct DistanceTracer<'t> {
    network: &'t Network,
    /// The variables of all parts. A tracer is not given them when a timeout fires, so it keeps a
    /// copy up to date.
    variables: Vec<Value>,
    /// The comparisons, by the part and the state that their line is in.
    by_state: BTreeMap<(AtomId, StateId), Vec<Measured>>,
}

impl<'t> DistanceTracer<'t> {
    fn new(network: &'t Network, ids: impl Iterator<Item = ComparisonId>) -> Self {
        let mut summaries = LineSummaries::default();
        let mut by_state: BTreeMap<_, Vec<Measured>> = BTreeMap::new();
        for id in ids {
            let summary = summaries.of(network, id.atom, id.line);
            let measured = Measured { id, summary, seen: Distances::UNSEEN, is_reached: false };
            by_state.entry((id.atom, id.line.state())).or_default().push(measured);
        }
        Self { network, variables: Vec::new(), by_state }
    }

    /// Runs each edge of the graph from its source.
    fn replay(&mut self, graph: &Sampled<'_>) {
        let mut simulator = Simulator::new(self.network);
        for (config, node) in graph.configs.iter().zip(&graph.nodes) {
            for edge in &node.edges {
                simulator.restore(config);
                self.variables.clear();
                self.variables.extend_from_slice(&config.variables);

                // An edge is in the graph only if it runs to its end.
                _ = edge.script.run(&mut simulator, self);
            }
        }
    }
}

impl Tracer for DistanceTracer<'_> {
    /// Measures the reactions to the input whose windows are open. The path of a comparison in a
    /// body includes the line's guard, so it counts only where that holds.
    fn choosing(
        &mut self,
        atom: AtomId,
        (state, elapsed): (StateId, Time),
        input: EventId,
        variables: &[Value],
        fields: &[Value],
    ) {
        let Some(in_state) = self.by_state.get_mut(&(atom, state)) else { return };
        let machine = &self.network.atoms[atom].machine;

        for measured in in_state {
            if let Some(reaction) = machine.reaction(measured.id.line)
                && reaction.input == input
                && reaction.window.contains(elapsed)
            {
                measured.observe(variables, fields);
            }
        }
    }

    /// Measures the guards and the delays of the state's timeouts.
    fn entered(&mut self, atom: AtomId, state: StateId, variables: &[Value]) {
        let Some(in_state) = self.by_state.get_mut(&(atom, state)) else { return };
        for measured in in_state {
            if measured.is_on_entering() {
                measured.observe(variables, &[]);
            }
        }
    }

    /// Measures the body of a timeout.
    fn fired(&mut self, atom: AtomId, line: LineId) {
        let part = &self.network.atoms[atom];
        if part.machine.timeout(line).is_none() {
            return;
        }

        let Some(in_state) = self.by_state.get_mut(&(atom, line.state())) else { return };
        for measured in in_state {
            if measured.id.line == line && !measured.is_on_entering() {
                measured.observe(&self.variables[part.variables.clone()], &[]);
            }
        }
    }

    fn ran(&mut self, atom: AtomId, statement: &Statement, values: &[Value]) {
        if let Some(variable) = statement.assigned() {
            let first = self.network.atoms[atom].variables.start;
            self.variables[first + variable.index()] = values[0].clone();
        }
    }
}
