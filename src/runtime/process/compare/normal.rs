//! An event graph in normal form: each event as the new values of its variables and its edges,
//! all in terms of the state before it. So the order of statements counts only where it matters.

use std::collections::BTreeSet;

use super::terms::{Head, State, TermId, Terms};
use crate::semantics::automata::isomorphism::Labelled;
use crate::semantics::lower::process::times;
use crate::semantics::model::{Expr, Graph, Operation, Statement, StatementKind, Type, Value};

pub(super) struct Normal<'n> {
    pub graph: &'n Graph,
    pub terms: Terms,
    /// `None` for a link that only passes on at once.
    pub events: Vec<Option<Event<'n>>>,
    /// The value once the run has started. `None` for a variable that never changes.
    pub starts: Vec<Option<Value>>,
}

#[derive(Default)]
pub(super) struct Event<'e> {
    pub updates: State,
    pub edges: Vec<Edge<'e>>,
}

pub(super) struct Edge<'e> {
    pub to: usize,
    pub guard: TermId,
    pub delay: TermId,
    pub priority: i64,
    /// Above that of every earlier edge of its event that can fall due together with it.
    pub rank: usize,
    is_spread: bool,
    pub written: &'e Statement,
}

fn assigned(body: &[Statement]) -> impl Iterator<Item = usize> {
    body.iter()
        .flat_map(Statement::flattened)
        .filter_map(Statement::assigned)
        .map(|variable| variable.index())
}

impl<'n> Normal<'n> {
    pub(super) fn new(graph: &'n Graph) -> Self {
        let starts = graph.variables.iter().map(|it| Some(it.initial.clone())).collect();
        let mut normal = Self { graph, terms: Terms::default(), events: Vec::new(), starts };
        let runs_once = graph.edges().all(|(_, schedule)| schedule.event != graph.initial);
        let opening = runs_once.then(|| normal.opening());
        let mut changes = vec![false; graph.variables.len()];
        opening.iter().flat_map(|event| event.updates.keys()).for_each(|&it| changes[it] = true);
        for (_, (_, body)) in
            graph.events.iter().enumerate().filter(|it| !runs_once || it.0 != graph.initial)
        {
            assigned(body).for_each(|variable| changes[variable] = true);
        }
        let constants: Vec<_> = normal
            .starts
            .iter_mut()
            .zip(changes)
            .map(|(start, changes)| start.take_if(|_| !changes))
            .collect();
        normal.events = (0..graph.events.len())
            .map(|at| Some(normal.event(at, State::new(), &constants)))
            .collect();
        if opening.is_some() {
            normal.events[graph.initial] = opening;
        }
        normal.bypass_links();
        normal.rank_edges();
        normal
    }

    /// The initial event, whose constant updates are as good as initial values.
    fn opening(&mut self) -> Event<'n> {
        let variables = &self.graph.variables;
        let state = variables.iter().map(|it| self.terms.value(&it.initial)).enumerate().collect();
        let mut event = self.event(self.graph.initial, state, &[]);
        event.updates.retain(|&variable, term| {
            let ty = &variables[variable].ty;
            let value = self.terms.constant(*term, ty).filter(|value| ty.holds(value));
            value.map(|value| self.starts[variable] = Some(value)).is_none()
        });
        event
    }

    fn event(&mut self, at: usize, updates: State, constants: &[Option<Value>]) -> Event<'n> {
        let (mut event, always) = (Event { updates, edges: Vec::new() }, self.terms.truth(true));
        self.execute(&self.graph.events[at].1, always, constants, &mut event);
        event
            .updates
            .retain(|&variable, term| self.terms.all[*term].head != Head::Variable(variable));
        event
    }

    fn execute(
        &mut self,
        body: &'n [Statement],
        path: TermId,
        constants: &[Option<Value>],
        event: &mut Event<'n>,
    ) {
        let known = |variable: usize| constants.get(variable).cloned().flatten();
        let plain = |expr: &Expr| times::normalised(expr, &known);
        for statement in body {
            let mut term = |expr: &Expr| self.terms.of(&plain(expr), &event.updates);
            match &statement.kind {
                StatementKind::Assign(variable, value) => {
                    let value = term(value);
                    event.updates.insert(variable.index(), value);
                }
                StatementKind::If { condition, then, otherwise } => {
                    let condition = term(condition);
                    let before: State = assigned(std::slice::from_ref(statement))
                        .map(|variable| (variable, self.terms.variable(variable, &event.updates)))
                        .collect();
                    let arms = [(condition, then), (self.terms.not(condition), otherwise)];
                    let [then, otherwise] = arms.map(|(condition, arm)| {
                        let path = self.terms.junction(Operation::And, &[path, condition]);
                        self.execute(arm, path, constants, event);
                        let restored = |(&it, &old)| event.updates.insert(it, old).unwrap_or(old);
                        before.iter().map(restored).collect::<Vec<_>>()
                    });
                    for ((&variable, a), b) in before.keys().zip(then).zip(otherwise) {
                        event.updates.insert(variable, self.terms.choice(condition, a, b));
                    }
                }
                StatementKind::Schedule(schedule) => {
                    let guard = schedule.guard.as_ref().map(&mut term);
                    let time = schedule.delay.as_ref().map(|it| times::of_delay(it, &known));
                    let delay = time.as_ref().map(|it| self.terms.of(it, &event.updates));
                    let edge = Edge {
                        to: schedule.event,
                        guard: self.terms.junction(Operation::And, &[path, guard.unwrap_or(path)]),
                        delay: delay.unwrap_or_else(|| self.terms.value(&Value::Int(0))),
                        priority: schedule.priority,
                        rank: 0,
                        is_spread: time.as_ref().is_some_and(times::is_spread),
                        written: statement,
                    };
                    event.edges.extend((edge.guard != self.terms.truth(false)).then_some(edge));
                }
                StatementKind::Emit(..) => {}
            }
        }
    }

    /// An event that only schedules another at once is left out, where nothing can come between.
    fn bypass_links(&mut self) {
        let always = self.terms.truth(true);
        let next = |(at, event): (usize, &Option<Event<'_>>)| match &event.as_ref()?.edges[..] {
            [edge] if event.as_ref()?.updates.is_empty() && at != self.graph.initial => {
                (edge.guard == always && self.terms.number(edge.delay) == Some(0))
                    .then_some((edge.to, edge.priority))
            }
            _ => None,
        };
        let links: Vec<_> = self.events.iter().enumerate().map(next).collect();
        let mut passed = BTreeSet::new();
        for edge in self.events.iter_mut().flatten().flat_map(|event| &mut event.edges) {
            let mut seen = BTreeSet::new();
            while let Some((to, priority)) = links[edge.to]
                && (edge.is_spread || priority > edge.priority)
                && seen.insert(edge.to)
            {
                edge.to = to;
            }
            passed.append(&mut seen);
        }
        // A link that is still scheduled stays, and with it those that it leads to.
        let others = self.events.iter().enumerate().filter(|(at, _)| !passed.contains(at));
        let mut needed: Vec<_> =
            others.flat_map(|(_, it)| it).flat_map(|it| &it.edges).map(|edge| edge.to).collect();
        while let Some(event) = needed.pop() {
            if passed.remove(&event) {
                needed
                    .extend(self.events[event].iter().flat_map(|it| &it.edges).map(|edge| edge.to));
            }
        }
        passed.into_iter().for_each(|event| self.events[event] = None);
    }

    fn rank_edges(&mut self) {
        let terms = &mut self.terms;
        for event in self.events.iter_mut().flatten() {
            let mut earlier: Vec<(&Edge<'_>, Option<i64>, Vec<TermId>)> = Vec::new();
            for edge in event.edges.iter_mut().filter(|edge| !edge.is_spread) {
                let (delay, needs) =
                    (terms.number(edge.delay), terms.members(Operation::And, edge.guard));
                let excluded: Vec<_> =
                    needs.iter().map(|&condition| terms.not(condition)).collect();
                let rivals = earlier.iter().filter(|(other, its_delay, its_needs)| {
                    other.priority == edge.priority
                        && delay.zip(*its_delay).is_none_or(|(own, other)| own == other)
                        && !excluded.iter().any(|condition| its_needs.contains(condition))
                });
                edge.rank = rivals.map(|(other, ..)| other.rank + 1).max().unwrap_or(0);
                earlier.push((edge, delay, needs));
            }
        }
    }

    /// Of a variable that changes. An enum counts by its number of variants.
    pub(super) fn declaration(&self, variable: usize) -> Option<String> {
        fn shape(ty: &Type) -> String {
            match ty {
                Type::Enum(of) => format!("enum {}", of.variants.len()),
                Type::List { element, capacity } => format!("list {capacity} {}", shape(element)),
                Type::Bool
                | Type::Int { .. }
                | Type::Real
                | Type::Text
                | Type::Time
                | Type::Unknown => ty.to_string(),
            }
        }
        Some(format!(
            "var {} {}",
            shape(&self.graph.variables[variable].ty),
            super::terms::value_label(self.starts[variable].as_ref()?)
        ))
    }

    /// The events are the first vertices, and the variables the next. `None` is a vertex left out.
    pub(super) fn labelled(&self) -> (Labelled, Vec<Option<usize>>) {
        let mut graph = Labelled::default();
        let event_label =
            |at: usize| if at == self.graph.initial { "initial event" } else { "event" };
        let mut vertices: Vec<_> = (self.events.iter().enumerate())
            .map(|(at, event)| event.as_ref().map(|_| graph.vertex(event_label(at))))
            .collect();
        vertices.extend((0..self.starts.len()).map(|at| Some(graph.vertex(self.declaration(at)?))));
        let event = |at: usize| vertices[at].expect("an event that is scheduled is kept");
        let variable = |at: usize| vertices[self.events.len() + at].expect("constants are folded");
        let events =
            || self.events.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_ref()?)));
        // Only the order of priorities matters.
        let priorities: BTreeSet<i64> =
            events().flat_map(|(_, it)| &it.edges).map(|edge| edge.priority).collect();
        let used = self.terms.inside(events().flat_map(|(_, event)| event.roots()));
        let vertex_of = |&term: &TermId| match self.terms.all[term].head {
            Head::Variable(at) => variable(at),
            _ => graph.vertex(self.terms.all[term].label()),
        };
        let term_vertices: Vec<usize> = used.iter().map(vertex_of).collect();
        let term = |term: TermId| term_vertices[used.get_index_of(&term).expect("it is used")];
        for &id in &used {
            self.terms.all[id]
                .operands
                .iter()
                .for_each(|&(to, label)| graph.edge(term(id), term(to), label as u64));
        }
        for (at, own) in events() {
            let updates = own.updates.iter().map(|(&target, &value)| {
                ("update".to_owned(), vec![variable(target), term(value)])
            });
            let edges = own.edges.iter().map(|edge| {
                let label =
                    format!("edge {} {}", priorities.range(..edge.priority).count(), edge.rank);
                (label, vec![event(edge.to), term(edge.guard), term(edge.delay)])
            });
            for (label, parts) in updates.chain(edges) {
                let vertex = graph.vertex(label);
                graph.edge(event(at), vertex, 0);
                parts.into_iter().zip(0..).for_each(|(part, role)| graph.edge(vertex, part, role));
            }
        }
        (graph, vertices)
    }
}

impl Event<'_> {
    pub(super) fn roots(&self) -> impl Iterator<Item = TermId> {
        self.updates
            .values()
            .copied()
            .chain(self.edges.iter().flat_map(|edge| [edge.guard, edge.delay]))
    }
}
