//! How near to each bound the sampled values aim, and whether the runs really get there.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::{Comparison, ComparisonId, Comparisons, LineSummary, Nearness, distance, sides, step};
use crate::analysis::explore::Sampled;
use crate::analysis::explore::logic::is;
use crate::analysis::explore::solver::Unknowns;
use crate::base::{Span, Time};
use crate::semantics::model::*;
use crate::semantics::sim::{AtomId, Network, Simulator, Tracer, reader};

/// What came of solving for one bound.
#[derive(Clone, Copy)]
pub(in crate::analysis::explore) enum Aim {
    Straddled(Nearness),
    /// The input cannot change how the comparison comes out.
    OneSided,
    /// No values were found, which the runs may still make up for.
    Unknown,
    /// One of several bounds was not found, which the runs cannot tell from the others.
    Missed,
}

#[derive(Default)]
pub(crate) struct Targets {
    /// The comparisons that sampled values can affect. Each is with the nearest that values aim at
    /// its bound, or `None` if none were found and that is no proof that there are none.
    aims: BTreeMap<ComparisonId, Option<Nearness>>,
    given_up: BTreeSet<ComparisonId>,
}

impl Targets {
    pub(in crate::analysis::explore) fn add(&mut self, id: ComparisonId, aim: Aim) {
        match aim {
            Aim::OneSided => {}
            Aim::Missed => {
                self.aims.entry(id).or_default();
                self.given_up.insert(id);
            }
            Aim::Unknown => _ = self.aims.entry(id).or_default(),
            Aim::Straddled(Nearness(new)) => {
                let Nearness(known) =
                    self.aims.entry(id).or_default().get_or_insert(Nearness::NEVER);
                *known = [known[0].min(new[0]), known[1].min(new[1])];
            }
        }
    }

    /// The comparisons that no edges of the graph take to both sides of their bounds.
    pub(crate) fn missed(
        &self,
        network: &Network,
        graph: &Sampled<'_>,
        resolution: Time,
    ) -> Vec<Span> {
        if self.aims.is_empty() {
            return Vec::new();
        }

        let mut comparisons = Comparisons::default();
        let mut watch = Watch { network, variables: Vec::new(), states: BTreeMap::new() };
        for &id in self.aims.keys() {
            let summary = comparisons.of(network, id.atom, id.line);
            let target = Watched { id, summary, seen: Nearness::NEVER, is_reached: false };
            watch.states.entry((id.atom, id.line.state())).or_default().push(target);
        }

        let mut simulator = Simulator::new(network);
        for (config, node) in graph.configs.iter().zip(&graph.nodes) {
            for edge in &node.edges {
                simulator.restore(config);
                watch.variables.clear();
                watch.variables.extend_from_slice(&config.variables);
                // An edge is in the graph only if it runs to its end.
                _ = edge.script.run(&mut simulator, &mut watch);
            }
        }

        // A line that no run gets to is reported as that.
        let reached = watch.states.values().flatten().filter(|target| target.is_reached);
        let missed = reached.filter(|target| {
            self.given_up.contains(&target.id)
                || !target.is_met(self.aims[&target.id], network, resolution)
        });
        let mut spans: Vec<Span> = missed.map(|target| target.span(network)).collect();
        spans.dedup();
        spans
    }
}

struct Watched {
    id: ComparisonId,
    summary: Rc<LineSummary>,
    seen: Nearness,
    /// Whether its line has been looked at.
    is_reached: bool,
}

impl Watched {
    fn comparison(&self) -> Option<&Comparison> {
        self.summary.comparisons.get(self.id.position)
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

    fn is_met(&self, aim: Option<Nearness>, network: &Network, resolution: Time) -> bool {
        // The distances of reals are rounded.
        const SLACK: f64 = 1.001;
        let Some(comparison) = self.comparison() else { return false };
        let Nearness(seen) = self.seen;

        let one_step = sides(&comparison.condition).and_then(|[a, _]| {
            Some(distance(&step(&a.ty, 0, resolution)?, &step(&a.ty, 1, resolution)?))
        });
        if seen[0] + seen[1] <= one_step.unwrap_or(0.0) * SLACK {
            return true;
        }
        if let Some(Nearness(aimed)) = aim {
            return seen[0] <= aimed[0] * SLACK && seen[1] <= aimed[1] * SLACK;
        }

        // With no values to aim at, there may be no bound within the declared types.
        let machine = &network.atoms[self.id.atom].machine;
        let unknowns = Unknowns::of_line(machine, &machine.line(self.id.line));
        [true, false].into_iter().any(|holds| {
            let conditions = [&comparison.path[..], &[is(&comparison.condition, holds)]].concat();
            unknowns.solve(&conditions).is_impossible()
        })
    }
}

struct Watch<'w> {
    network: &'w Network,
    /// Those of all parts, kept up to date for the bodies of timeouts.
    variables: Vec<Value>,
    states: BTreeMap<(AtomId, StateId), Vec<Watched>>,
}

impl Tracer for Watch<'_> {
    fn choosing(
        &mut self,
        atom: AtomId,
        (state, elapsed): (StateId, Time),
        input: EventId,
        variables: &[Value],
        fields: &[Value],
    ) {
        let machine = &self.network.atoms[atom].machine;
        for target in self.states.get_mut(&(atom, state)).into_iter().flatten() {
            let reaction = machine.reaction(target.id.line);
            if reaction.is_some_and(|it| it.input == input && it.window.contains(elapsed)) {
                target.observe(variables, fields);
            }
        }
    }

    fn entered(&mut self, atom: AtomId, state: StateId, variables: &[Value]) {
        for target in self.states.get_mut(&(atom, state)).into_iter().flatten() {
            if target.comparison().is_some_and(|comparison| comparison.is_on_entering) {
                target.observe(variables, &[]);
            }
        }
    }

    fn fired(&mut self, atom: AtomId, line: LineId) {
        let place = &self.network.atoms[atom];
        if place.machine.timeout(line).is_none() {
            return;
        }
        for target in self.states.get_mut(&(atom, line.state())).into_iter().flatten() {
            let is_in_body = target.comparison().is_none_or(|it| !it.is_on_entering);
            if target.id.line == line && is_in_body {
                target.observe(&self.variables[place.variables.clone()], &[]);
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
