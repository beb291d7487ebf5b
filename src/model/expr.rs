//! Typed expressions and statements.

use super::{EventId, Type, Value};
use crate::base::{Name, Span, define_id};

define_id! {
    /// A variable of one machine, property or graph.
    VarId => Variable
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: Name,
    pub ty: Type,
    pub initial: Value,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// A literal, a constant, a parameter, or arithmetic on those.
    Value(Value),
    Read(Slot),
    /// The checker has seen to the number and the types of the operands.
    Apply(Operation, Vec<Expr>),
    /// A random draw, with the arguments in the order that [`Distribution`] gives.
    Draw(Distribution, Vec<Expr>),
}

/// Something that an expression reads from its surroundings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    Variable(VarId),
    /// A field of the line's first (0), second (1) or later event.
    Field {
        event: u32,
        field: u32,
    },
    /// An entry of `Filter::columns`.
    Column(u32),
    /// An entry of `Property::probes`.
    Probe(u32),
    /// A choice of a partition, counted across its categories.
    Choice(u32),
    /// A parameter that has no value. No finished model has one.
    Unbound,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Negate,
    Not,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
    /// Condition, then, else.
    If,
    Min,
    Max,
    Abs,
    ToInt,
    ToReal,
    /// A list of the operands.
    List,
    Index,
    Len,
    First,
    Rest,
    Push,
}

impl Operation {
    pub(crate) fn is_comparison(self) -> bool {
        use Operation::*;
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Distribution {
    /// `mean`.
    ExponentialMean,
    /// `rate`, a real number per second.
    ExponentialRate,
    /// `min`, `max`.
    Uniform,
    /// `min`, `mode`, `max`.
    Triangular,
    /// `mean`, `sd`.
    Normal,
}

impl Expr {
    pub(crate) fn constant(&self) -> Option<&Value> {
        match &self.kind {
            ExprKind::Value(value) => Some(value),
            _ => None,
        }
    }

    /// Calls `visit` on this expression and on every one inside it.
    pub(crate) fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Self)) {
        visit(self);
        self.operands().iter().for_each(|operand| operand.walk(visit));
    }

    pub(crate) fn operands(&self) -> &[Self] {
        match &self.kind {
            ExprKind::Value(_) | ExprKind::Read(_) => &[],
            ExprKind::Apply(_, operands) | ExprKind::Draw(_, operands) => operands,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum StatementKind {
    Assign(VarId, Expr),
    /// An output, with its field values in declaration order.
    Emit(EventId, Vec<Expr>),
    If {
        condition: Expr,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    /// Only in a graph.
    #[expect(dead_code, reason = "graphs are checked, but nothing runs them")]
    Schedule(Box<Schedule>),
}

#[derive(Clone, Debug)]
#[expect(dead_code, reason = "graphs are checked, but nothing runs them")]
pub(crate) struct Schedule {
    /// A position in `Graph::events`.
    pub event: usize,
    pub delay: Option<Expr>,
    pub guard: Option<Expr>,
    pub priority: i64,
}
