//! One graph as a list of items to match: its events and then its variables, less those that its
//! normal form leaves out. An item's number is also its vertex in the labelled graph.

use super::nearest::{Item, Link};
use super::normal::{NormalGraph, Vertices};
use super::symbolic::Event;
use super::terms::{Head, TermHashes};
use crate::base::Name;
use crate::semantics::automata::isomorphism::{LabelledGraph, fingerprint};
use crate::semantics::model::{Expr, ExprKind, Graph, Slot, Statement, StatementKind};
use crate::semantics::notation::Scope;

// The kinds of item.
const VARIABLE: u64 = 0;
const EVENT: u64 = 1;

/// An event or a variable, by its position in the graph as it was written.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Event(usize),
    Variable(usize),
}

pub(super) struct GraphItems<'g> {
    pub normal: NormalGraph<'g>,
    /// What each item is.
    pub parts: Vec<Part>,
    /// The item of each event and variable.
    vertices: Vertices,
    /// The labels of the terms are hashed once, since many matches are judged.
    label_hashes: TermHashes,
}

impl<'g> GraphItems<'g> {
    /// The items of a graph, and its labelled graph.
    pub(super) fn new(graph: &'g Graph) -> (Self, LabelledGraph) {
        let normal = NormalGraph::new(graph);
        let (labelled, vertices) = normal.labelled();
        let label_hashes = normal.terms.label_hashes();

        let events = (0..graph.events.len()).filter(|&event| vertices.events[event].is_some());
        let variables =
            (0..graph.variables.len()).filter(|&variable| vertices.variables[variable].is_some());
        let parts = events.map(Part::Event).chain(variables.map(Part::Variable)).collect();

        (Self { normal, parts, vertices, label_hashes }, labelled)
    }

    /// The graph as it was written.
    pub(super) fn graph(&self) -> &'g Graph {
        self.normal.graph
    }

    pub(super) fn name_of(&self, part: Part) -> &'g Name {
        match part {
            Part::Event(event) => &self.graph().events[event].name,
            Part::Variable(variable) => &self.graph().variables[variable].name,
        }
    }

    pub(super) fn name(&self, item: usize) -> String {
        self.name_of(self.parts[item]).to_string()
    }

    /// The item of an event or a variable, or `None` if the normal form leaves it out.
    pub(super) fn try_item(&self, part: Part) -> Option<usize> {
        match part {
            Part::Event(event) => self.vertices.events[event],
            Part::Variable(variable) => self.vertices.variables[variable],
        }
    }

    /// The same, with 0 for what is left out. Only terms that no event uses can refer to that.
    pub(super) fn item(&self, part: Part) -> usize {
        self.try_item(part).unwrap_or(0)
    }

    /// What an item does, if it is an event.
    pub(super) fn event(&self, item: usize) -> Option<&Event<'g>> {
        match self.parts[item] {
            Part::Event(event) => self.normal.events[event].as_ref(),
            Part::Variable(_) => None,
        }
    }

    pub(super) fn is_initial(&self, item: usize) -> bool {
        item == self.item(Part::Event(self.graph().initial))
    }

    /// The [declaration](NormalGraph::declaration) of an item, if it is a variable.
    pub(super) fn declaration(&self, item: usize) -> Option<String> {
        let Part::Variable(variable) = self.parts[item] else { return None };
        self.normal.declaration(variable)
    }

    /// The same as a message shows it.
    pub(super) fn shown_declaration(&self, item: usize) -> Option<String> {
        let Part::Variable(variable) = self.parts[item] else { return None };
        let start = self.normal.starts[variable].as_ref()?;
        Some(format!("{} = {}", self.graph().variables[variable].ty, start.show()))
    }

    /// A hash of each term, in which `name` stands for each variable.
    pub(super) fn term_hashes(&self, name: impl Fn(usize) -> u64) -> TermHashes {
        self.normal.terms.hashes(&self.label_hashes, name)
    }

    /// The items as the search for a near match takes them.
    pub(super) fn to_match(&self) -> Vec<Item> {
        // No variable has a partner yet, so all look the same inside a term.
        let hashes = self.term_hashes(|_| 0);

        let outline = |item: usize| match self.event(item) {
            Some(event) => self.event_to_match(item, event, &hashes),
            None => Item {
                name: self.name(item),
                kind: VARIABLE,
                label: fingerprint(self.declaration(item)),
                links: Vec::new(),
            },
        };
        (0..self.parts.len()).map(outline).collect()
    }

    /// An event is linked to the events that it schedules, and the variables that it sets or reads.
    fn event_to_match(&self, item: usize, event: &Event<'_>, hashes: &TermHashes) -> Item {
        let mut links = Vec::new();
        for edge in &event.edges {
            let label = fingerprint((hashes[edge.guard], hashes[edge.delay], edge.priority));
            links.push(Link { item: self.item(Part::Event(edge.to)), label });
        }
        for (&variable, &value) in &event.updates {
            links.push(Link { item: self.item(Part::Variable(variable)), label: hashes[value] });
        }

        let terms = &self.normal.terms;
        for term in terms.subterms(event.roots()) {
            if let Head::Variable(variable) = terms[term].head {
                links.push(Link { item: self.item(Part::Variable(variable)), label: 0 });
            }
        }

        let actions = links.iter().map(|link| link.label).fold(0, u64::wrapping_add);
        let label = fingerprint((actions, self.is_initial(item)));
        Item { name: self.name(item), kind: EVENT, label, links }
    }

    /// The statements of an item as they were written. A variable has none.
    fn body(&self, item: usize) -> &'g [Statement] {
        let Part::Event(event) = self.parts[item] else { return &[] };
        &self.graph().events[event].body
    }

    /// The text of those statements of an event that are wanted, inside the `if` statements that
    /// hold them. It is `None` if there are none.
    pub(super) fn quote(
        &self,
        item: usize,
        is_wanted: &impl Fn(&Statement) -> bool,
    ) -> Option<String> {
        let kept = pruned(self.body(item), is_wanted);
        if kept.is_empty() {
            return None;
        }

        let Graph { variables, events, .. } = self.graph();
        Some(Scope { variables, events, ..Scope::default() }.statements(&kept))
    }

    /// The variables and events that an event's statements name, in order and with repeats.
    pub(super) fn mentions(&self, item: usize) -> Vec<Part> {
        let mut found = Vec::new();
        for statement in self.body(item).iter().flat_map(Statement::flattened) {
            let mut expressions: Vec<&Expr> = statement.expressions().iter().collect();
            match &statement.kind {
                StatementKind::Assign(variable, _) => found.push(Part::Variable(variable.index())),
                StatementKind::Schedule(schedule) => {
                    found.push(Part::Event(schedule.event));
                    // `Statement::expressions` does not include these.
                    expressions.extend(schedule.delay.iter().chain(&schedule.guard));
                }
                StatementKind::Emit(..) | StatementKind::If { .. } => {}
            }

            for expr in expressions {
                expr.walk(&mut |inner| {
                    if let ExprKind::Read(Slot::Variable(variable)) = inner.kind {
                        found.push(Part::Variable(variable.index()));
                    }
                });
            }
        }
        found
    }
}

/// A body with only the wanted statements, and the `if` statements that hold one of them.
fn pruned(body: &[Statement], is_wanted: &impl Fn(&Statement) -> bool) -> Vec<Statement> {
    let mut kept = Vec::new();
    for statement in body {
        match &statement.kind {
            StatementKind::If { condition, then, otherwise } => {
                let then = pruned(then, is_wanted);
                let otherwise = pruned(otherwise, is_wanted);
                if then.is_empty() && otherwise.is_empty() {
                    continue;
                }

                let kind = StatementKind::If {
                    condition: condition.clone(),
                    then: then.into(),
                    otherwise: otherwise.into(),
                };
                kept.push(Statement { kind, span: statement.span });
            }

            StatementKind::Assign(..) | StatementKind::Emit(..) | StatementKind::Schedule(_) => {
                if is_wanted(statement) {
                    kept.push(statement.clone());
                }
            }
        }
    }
    kept
}
