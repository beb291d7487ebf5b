//! Event graphs: events that change variables and schedule other events.

use super::{Schedule, Slot, Statement, StatementKind, Type, Variable};
use crate::base::Name;

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub name: Name,
    pub variables: Vec<Variable>,
    pub events: Vec<GraphEvent>,
    /// A position in `events`.
    pub initial: usize,
}

/// An event of a graph, and what it does when it happens.
#[derive(Clone, Debug)]
pub(crate) struct GraphEvent {
    pub name: Name,
    pub body: Vec<Statement>,
}

impl Graph {
    /// For each variable, whether it is a time that can come from a draw.
    pub(crate) fn drawn_times(&self) -> Vec<bool> {
        // For each variable, the times whose new values are computed from it.
        let mut readers = vec![Vec::new(); self.variables.len()];
        let mut pending = Vec::new();

        let statements =
            self.events.iter().flat_map(|event| &event.body).flat_map(Statement::flattened);
        for statement in statements {
            let StatementKind::Assign(target, value) = &statement.kind else { continue };
            if self.variables[*target].ty != Type::Time {
                continue;
            }

            if value.draws() {
                pending.push(target.index());
            }
            value.walk(&mut |part| {
                if let Some(Slot::Variable(source)) = part.slot() {
                    readers[source.index()].push(target.index());
                }
            });
        }

        // `append` empties the list, so each edge is followed once, even round a cycle.
        let mut is_drawn = vec![false; self.variables.len()];
        while let Some(variable) = pending.pop() {
            is_drawn[variable] = true;
            pending.append(&mut readers[variable]);
        }
        is_drawn
    }

    /// Every `schedule`, with the event that it stands in.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (usize, &Schedule)> {
        self.events.iter().enumerate().flat_map(|(from, GraphEvent { body, .. })| {
            let statements = body.iter().flat_map(Statement::flattened);
            statements.filter_map(Statement::schedule).map(move |schedule| (from, schedule))
        })
    }
}
