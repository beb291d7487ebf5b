//! An event graph in normal form, and that form as a labelled graph.
//!
//! 1. A variable that never changes is replaced by its value. A constant that the initial event
//!    assigns counts as the variable's initial value.
//! 2. Each event is executed symbolically, into updates and edges.
//! 3. An event that only schedules another at once, a *relay*, is skipped where no third event can
//!    come between the two.
//! 4. The edges of an event are ranked, which keeps their order just where it can break a tie.

use std::collections::BTreeSet;

use super::symbolic::{Event, assigned_variables};
use super::terms::{Head, State, TermId, Terms, value_label};
use crate::base::IndexMap;
use crate::semantics::automata::isomorphism::LabelledGraph;
use crate::semantics::model::{Graph, GraphEvent, Operation, Type, Value};

pub(super) struct NormalGraph<'n> {
    /// The graph as it was written. Events and variables keep their positions in it.
    pub graph: &'n Graph,
    pub terms: Terms,
    /// What each event does, or `None` for a relay that is left out.
    pub events: Vec<Option<Event<'n>>>,
    /// The value of each variable once the run has started, or `None` if it never changes.
    pub starts: Vec<Option<Value>>,
}

/// The one edge of a relay.
#[derive(Clone, Copy)]
struct Relay {
    to: usize,
    priority: i64,
}

impl<'n> NormalGraph<'n> {
    pub(super) fn new(graph: &'n Graph) -> Self {
        let starts =
            graph.variables.iter().map(|variable| Some(variable.initial.clone())).collect();
        let mut normal = Self { graph, terms: Terms::default(), events: Vec::new(), starts };

        // If nothing schedules the initial event, it runs just once, and from a known state.
        let runs_once = graph.edges().all(|(_, schedule)| schedule.event != graph.initial);
        let opening = if runs_once { Some(normal.execute_opening()) } else { None };
        let constants = normal.take_constants(opening.as_ref());

        for GraphEvent { body, .. } in &graph.events {
            let event = Event::of(body, State::new(), &constants, &mut normal.terms);
            normal.events.push(Some(event));
        }
        if opening.is_some() {
            normal.events[graph.initial] = opening;
        }

        let skipped = normal.skip_relays();
        normal.remove_unless_scheduled(skipped);
        for event in normal.events.iter_mut().flatten() {
            rank_edges(event, &mut normal.terms);
        }
        normal
    }

    /// Executes the initial event from the initial values, and moves its constant updates to
    /// `starts`.
    fn execute_opening(&mut self) -> Event<'n> {
        let graph = self.graph;
        let mut state = State::new();
        for (position, variable) in graph.variables.iter().enumerate() {
            state.insert(position, self.terms.value(&variable.initial));
        }

        let body = &graph.events[graph.initial].body;
        let mut opening = Event::of(body, state, &[], &mut self.terms);

        // A value outside the variable's type is an error of the run, so it stays an update.
        for (variable, term) in std::mem::take(&mut opening.updates) {
            let ty = &graph.variables[variable].ty;
            match self.terms.constant(term, ty) {
                Some(value) if ty.holds(&value) => self.starts[variable] = Some(value),
                _ => {
                    opening.updates.insert(variable, term);
                }
            }
        }
        opening
    }

    /// Takes the values of the variables that never change out of `starts`. `opening` is the
    /// initial event, if it runs only once.
    fn take_constants(&mut self, opening: Option<&Event<'_>>) -> Vec<Option<Value>> {
        let mut changed = BTreeSet::new();
        for (event, GraphEvent { body, .. }) in self.graph.events.iter().enumerate() {
            match opening {
                Some(opening) if event == self.graph.initial => {
                    changed.extend(opening.updates.keys().copied());
                }
                _ => changed.extend(assigned_variables(body)),
            }
        }

        let mut constants = vec![None; self.starts.len()];
        for (variable, start) in self.starts.iter_mut().enumerate() {
            if !changed.contains(&variable) {
                constants[variable] = start.take();
            }
        }
        constants
    }

    /// The events that are not left out, each with its position.
    pub(super) fn kept_events(&self) -> impl Iterator<Item = (usize, &Event<'n>)> {
        let events = self.events.iter().enumerate();
        events.filter_map(|(position, event)| Some((position, event.as_ref()?)))
    }

    /// For each event its one edge, if it is a relay.
    fn relays(&mut self) -> Vec<Option<Relay>> {
        let always = self.terms.truth(true);
        let mut relays = vec![None; self.events.len()];

        for (position, event) in self.kept_events() {
            if let [edge] = &event.edges[..]
                && event.updates.is_empty()
                && position != self.graph.initial
                && edge.guard == always
                && self.terms.number(edge.delay) == Some(0)
            {
                relays[position] = Some(Relay { to: edge.to, priority: edge.priority });
            }
        }
        relays
    }

    /// Leads each edge past the relays that it can skip, and returns all that were skipped.
    fn skip_relays(&mut self) -> BTreeSet<usize> {
        let relays = self.relays();
        let mut skipped = BTreeSet::new();

        for edge in self.events.iter_mut().flatten().flat_map(|event| &mut event.edges) {
            // No event can come between a relay and its target if nothing else is due at that
            // instant, or if the target has a higher priority than everything that still is.
            let mut seen = BTreeSet::new();
            while let Some(relay) = relays[edge.to]
                && (edge.is_tie_free || relay.priority > edge.priority)
            {
                // Relays can form a loop.
                if seen.contains(&edge.to) {
                    break;
                }
                seen.insert(edge.to);
                edge.to = relay.to;
            }
            skipped.append(&mut seen);
        }
        skipped
    }

    /// Leaves out these relays, apart from those that an event which stays still schedules.
    fn remove_unless_scheduled(&mut self, mut relays: BTreeSet<usize>) {
        let mut scheduled = Vec::new();
        for (position, event) in self.kept_events() {
            if !relays.contains(&position) {
                scheduled.extend(event.targets());
            }
        }

        // A relay that stays needs its own target too.
        while let Some(position) = scheduled.pop() {
            let was_to_go = relays.remove(&position);
            if was_to_go && let Some(relay) = &self.events[position] {
                scheduled.extend(relay.targets());
            }
        }

        for position in relays {
            self.events[position] = None;
        }
    }

    /// The type and the start of a variable as one label, or `None` if it never changes.
    pub(super) fn declaration(&self, variable: usize) -> Option<String> {
        let start = self.starts[variable].as_ref()?;
        let ty = &self.graph.variables[variable].ty;
        Some(format!("var {} {}", type_label(ty), value_label(start)))
    }

    /// The normal form without its names, for the search for an isomorphism.
    ///
    /// Its first vertices are the events and then the variables that are kept. After them comes a
    /// vertex for each term, and one for each update and each edge, which joins its parts.
    pub(super) fn labelled(&self) -> (LabelledGraph, Vertices) {
        let mut graph = LabelledGraph::default();
        let vertices = self.add_events_and_variables(&mut graph);
        let term_vertices = self.add_terms(&mut graph, &vertices);

        // Only the order of priorities matters, so each is replaced by the number of lower ones.
        let edges = self.kept_events().flat_map(|(_, event)| &event.edges);
        let priorities: BTreeSet<i64> = edges.map(|edge| edge.priority).collect();

        for (position, event) in self.kept_events() {
            let owner = vertices.event(position);
            for (&variable, value) in &event.updates {
                let parts = [vertices.variable(variable), term_vertices[value]];
                add_action(&mut graph, owner, "update".to_owned(), &parts);
            }

            for edge in &event.edges {
                let level = priorities.range(..edge.priority).count();
                let parts = [
                    vertices.event(edge.to),
                    term_vertices[&edge.guard],
                    term_vertices[&edge.delay],
                ];
                add_action(&mut graph, owner, format!("edge {level} {}", edge.rank), &parts);
            }
        }
        (graph, vertices)
    }

    fn add_events_and_variables(&self, graph: &mut LabelledGraph) -> Vertices {
        let mut events = vec![None; self.events.len()];
        for (position, _) in self.kept_events() {
            let label = if position == self.graph.initial { "initial event" } else { "event" };
            events[position] = Some(graph.add_vertex(label));
        }

        let mut variables = vec![None; self.starts.len()];
        for (position, vertex) in variables.iter_mut().enumerate() {
            if let Some(declaration) = self.declaration(position) {
                *vertex = Some(graph.add_vertex(declaration));
            }
        }
        Vertices { events, variables }
    }

    /// Adds the terms that the events use, and returns the vertex of each. The term that reads a
    /// variable has the variable's own vertex.
    fn add_terms(&self, graph: &mut LabelledGraph, vertices: &Vertices) -> IndexMap<TermId, usize> {
        let roots = self.kept_events().flat_map(|(_, event)| event.roots());

        let mut term_vertices = IndexMap::default();
        for id in self.terms.subterms(roots) {
            let vertex = match self.terms[id].head {
                Head::Variable(variable) => vertices.variable(variable),
                _ => graph.add_vertex(self.terms[id].label()),
            };
            term_vertices.insert(id, vertex);
        }

        for (&id, &vertex) in &term_vertices {
            for operand in &self.terms[id].operands {
                graph.add_edge(vertex, term_vertices[&operand.term], operand.label as u64);
            }
        }
        term_vertices
    }
}

/// The vertex of each event and each variable in a labelled graph, or `None` if it is left out.
pub(super) struct Vertices {
    pub events: Vec<Option<usize>>,
    pub variables: Vec<Option<usize>>,
}

impl Vertices {
    fn event(&self, event: usize) -> usize {
        self.events[event].expect("an event that is scheduled is kept")
    }

    fn variable(&self, variable: usize) -> usize {
        self.variables[variable].expect("constants are folded")
    }
}

/// Adds the vertex of an update or an edge of the event `owner`, with a numbered edge to each part.
fn add_action(graph: &mut LabelledGraph, owner: usize, label: String, parts: &[usize]) {
    let vertex = graph.add_vertex(label);
    graph.add_edge(owner, vertex, 0);
    for (role, &part) in parts.iter().enumerate() {
        graph.add_edge(vertex, part, role as u64);
    }
}

/// A type as a comparison sees it. An enum counts only by its number of variants.
fn type_label(ty: &Type) -> String {
    match ty {
        Type::Enum(of) => format!("enum {}", of.variants.len()),
        Type::List { element, capacity } => format!("list {capacity} {}", type_label(element)),
        Type::Bool | Type::Int { .. } | Type::Real | Type::Text | Type::Time | Type::Unknown => {
            ty.to_string()
        }
    }
}

/// An edge that has its rank, with what decides whether a later one can tie with it.
struct Ranked {
    rank: usize,
    priority: i64,
    /// Its delay in nanoseconds, if that is constant.
    delay: Option<i64>,
    /// The conditions that its guard joins with `&&`.
    conditions: Vec<TermId>,
}

/// Gives each edge the least rank above those of the earlier edges that it can tie with.
///
/// Events that are due together at one priority happen in the order in which they were scheduled.
/// So the order of two edges matters unless their priorities differ, their delays are different
/// constants, one delay is free of ties, or their guards contradict each other.
fn rank_edges(event: &mut Event<'_>, terms: &mut Terms) {
    let mut earlier: Vec<Ranked> = Vec::new();

    for edge in event.edges.iter_mut().filter(|edge| !edge.is_tie_free) {
        let delay = terms.number(edge.delay);
        let conditions = terms.members(Operation::And, edge.guard);
        let mut negations = Vec::new();
        for &condition in &conditions {
            negations.push(terms.not(condition));
        }

        let can_tie = |other: &&Ranked| {
            other.priority == edge.priority
                && delay.zip(other.delay).is_none_or(|(own, other)| own == other)
                && !negations.iter().any(|negation| other.conditions.contains(negation))
        };
        let rank = earlier.iter().filter(can_tie).map(|other| other.rank + 1).max().unwrap_or(0);

        edge.rank = rank;
        earlier.push(Ranked { rank, priority: edge.priority, delay, conditions });
    }
}
