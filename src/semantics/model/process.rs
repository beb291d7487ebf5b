//! Queueing processes, and event graphs.

use super::{Expr, Schedule, Slot, Statement, StatementKind, Type, Variable};
use crate::base::{Name, Span};

#[derive(Debug)]
pub(crate) struct Process {
    pub name: Name,
    pub doc: Option<String>,
    pub blocks: Vec<Block>,
    pub links: Vec<Link>,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub name: Name,
    pub kind: BlockKind,
}

/// A count of `None` has no bound.
#[derive(Clone, Debug)]
pub(crate) enum BlockKind {
    Source { every: Expr, batch: u64, first: Option<Expr>, limit: Option<u64> },
    Queue { capacity: Option<u64> },
    Delay { time: Expr, capacity: Option<u64> },
    Service { time: Expr, servers: Option<u64>, queue: Option<u64> },
    Assembler { time: Expr, needs: Vec<u64>, servers: Option<u64> },
    Branch { odds: Vec<f64> },
    Sink,
}

impl BlockKind {
    pub(crate) fn inlets(&self) -> usize {
        match self {
            Self::Source { .. } => 0,
            Self::Assembler { needs, .. } => needs.len(),
            _ => 1,
        }
    }

    pub(crate) fn outlets(&self) -> usize {
        match self {
            Self::Sink => 0,
            Self::Branch { odds } => odds.len(),
            _ => 1,
        }
    }
}

/// From a block's outlet to a block's inlet, each as a position in `blocks` and a number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub from: (usize, usize),
    pub to: (usize, usize),
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub name: Name,
    pub doc: Option<String>,
    pub variables: Vec<Variable>,
    pub events: Vec<(Name, Vec<Statement>)>,
    /// A position in `events`.
    pub initial: usize,
}

impl Graph {
    /// For each variable, whether it is a time that can come from a draw.
    pub(crate) fn drawn_times(&self) -> Vec<bool> {
        let (mut readers, mut pending) = (vec![Vec::new(); self.variables.len()], Vec::new());
        for statement in self.events.iter().flat_map(|it| &it.1).flat_map(Statement::flattened) {
            if let StatementKind::Assign(to, value) = &statement.kind
                && self.variables[to.index()].ty == Type::Time
            {
                pending.extend(value.draws().then_some(to.index()));
                value.walk(&mut |part| {
                    if let super::ExprKind::Read(Slot::Variable(from)) = part.kind {
                        readers[from.index()].push(to.index());
                    }
                });
            }
        }
        let mut is_drawn = vec![false; self.variables.len()];
        while let Some(variable) = pending.pop() {
            is_drawn[variable] = true;
            pending.append(&mut readers[variable]);
        }
        is_drawn
    }

    /// Every `schedule`, with the event that it stands in.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (usize, &Schedule)> {
        self.events.iter().enumerate().flat_map(|(from, (_, body))| {
            let statements = body.iter().flat_map(Statement::flattened);
            statements.filter_map(Statement::schedule).map(move |schedule| (from, schedule))
        })
    }
}
