//! The statements of a body.

use super::{EventId, Expr, VarId};
use crate::base::Span;

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

impl PartialEq for Statement {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl Statement {
    pub(crate) fn output(&self) -> Option<EventId> {
        let StatementKind::Emit(output, _) = self.kind else { return None };
        Some(output)
    }

    /// The variable that it assigns to.
    pub(crate) fn assigned(&self) -> Option<VarId> {
        let StatementKind::Assign(variable, _) = self.kind else { return None };
        Some(variable)
    }

    pub(crate) fn schedule(&self) -> Option<&Schedule> {
        let StatementKind::Schedule(schedule) = &self.kind else { return None };
        Some(schedule)
    }

    /// Its own expressions, without those of the statements inside it.
    pub(crate) fn expressions(&self) -> &[Expr] {
        match &self.kind {
            StatementKind::Assign(_, expr) | StatementKind::If { condition: expr, .. } => {
                std::slice::from_ref(expr)
            }
            StatementKind::Emit(_, values) => values,
            StatementKind::Schedule(_) => &[],
        }
    }

    /// This statement and every one inside it.
    pub(crate) fn flattened(&self) -> Vec<&Self> {
        let inner = match &self.kind {
            StatementKind::If { then, otherwise, .. } => {
                then.iter().chain(otherwise).flat_map(Self::flattened).collect()
            }
            StatementKind::Assign(..) | StatementKind::Emit(..) | StatementKind::Schedule(_) => {
                Vec::new()
            }
        };

        [vec![self], inner].concat()
    }
}

/// The larger parts are boxed, since every `on` line has room for one statement.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum StatementKind {
    Assign(VarId, Box<Expr>),
    /// An output, with its field values in declaration order.
    Emit(EventId, Vec<Expr>),
    If {
        condition: Box<Expr>,
        then: Box<[Statement]>,
        otherwise: Box<[Statement]>,
    },
    /// Only in a graph.
    Schedule(Box<Schedule>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Schedule {
    /// A position in `Graph::events`.
    pub event: usize,
    pub delay: Option<Expr>,
    pub guard: Option<Expr>,
    pub priority: i64,
}
