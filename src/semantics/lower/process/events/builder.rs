//! Short ways to write the statements of a graph.

use crate::base::{IndexSet, Name, Span};
use crate::semantics::model::*;

/// A graph in the making. What it makes stands at `span`.
pub(super) struct Builder {
    pub span: Span,
    pub variables: Vec<Variable>,
    pub events: Vec<(Name, Vec<Statement>)>,
    taken: IndexSet<String>,
}

/// A condition. `None` always holds.
pub(super) type Guard = Option<Expr>;

impl Builder {
    pub(super) fn new(span: Span) -> Self {
        Self { span, variables: Vec::new(), events: Vec::new(), taken: IndexSet::default() }
    }

    fn name(&mut self, wanted: &str) -> Name {
        let numbered = (2..).map(|number| format!("{wanted}_{number}"));
        let mut candidates = std::iter::once(wanted.to_owned()).chain(numbered);
        let name = candidates.find(|name| self.taken.insert(name.clone()));
        Name::new(&name.expect("numbers do not run out"), self.span)
    }

    /// An event that does nothing yet.
    pub(super) fn event(&mut self, wanted: &str) -> usize {
        let name = self.name(wanted);
        self.events.push((name, Vec::new()));
        self.events.len() - 1
    }

    /// A variable that starts at 0.
    pub(super) fn variable(&mut self, wanted: &str, ty: Type) -> VarId {
        let name = self.name(wanted);
        self.variables.push(Variable { name, initial: ty.plainest(), ty });
        VarId::new(self.variables.len() - 1)
    }

    pub(super) fn read(&self, variable: VarId) -> Expr {
        Expr::variable(&self.variables, variable, self.span)
    }

    pub(super) fn value(&self, value: Value) -> Expr {
        Expr::value(value, self.span)
    }

    pub(super) fn int(&self, number: u64) -> Expr {
        self.value(Value::Int(number.try_into().unwrap_or(i64::MAX)))
    }

    pub(super) fn real(&self, number: f64) -> Expr {
        self.value(Value::Real(Real::new(number).unwrap_or_default()))
    }

    pub(super) fn uniform(&self, ends: Vec<Expr>) -> Expr {
        Expr::draw(Distribution::Uniform, ends, self.span)
    }

    pub(super) fn apply(&self, a: Expr, operation: Operation, b: Expr) -> Expr {
        Expr::apply(operation, vec![a, b], self.span)
    }

    pub(super) fn with(&self, variable: VarId, operation: Operation, number: u64) -> Expr {
        self.apply(self.read(variable), operation, self.int(number))
    }

    pub(super) fn is_positive(&self, variable: VarId) -> Guard {
        Some(self.with(variable, Operation::Greater, 0))
    }

    pub(super) fn all(&self, guards: impl IntoIterator<Item = Guard>) -> Guard {
        self.joined(Operation::And, guards.into_iter().flatten().collect())
    }

    pub(super) fn any(&self, guards: impl IntoIterator<Item = Guard>) -> Guard {
        let never = || self.value(Value::Bool(false));
        let conditions = guards.into_iter().collect::<Option<_>>()?;
        Some(self.joined(Operation::Or, conditions).unwrap_or_else(never))
    }

    /// As a balanced tree, which stays within the limit on depth.
    fn joined(&self, operation: Operation, mut operands: Vec<Expr>) -> Option<Expr> {
        if operands.len() < 2 {
            return operands.pop();
        }
        let rest = operands.split_off(operands.len().div_ceil(2));
        Some(self.apply(
            self.joined(operation, operands)?,
            operation,
            self.joined(operation, rest)?,
        ))
    }

    pub(super) fn statement(&self, kind: StatementKind) -> Statement {
        Statement { kind, span: self.span }
    }

    pub(super) fn set(&self, variable: VarId, value: Expr) -> Statement {
        self.statement(StatementKind::Assign(variable, value.into()))
    }

    pub(super) fn add(&self, variable: VarId, number: u64) -> Statement {
        self.set(variable, self.with(variable, Operation::Add, number))
    }

    pub(super) fn subtract(&self, variable: VarId, number: u64) -> Statement {
        self.set(variable, self.with(variable, Operation::Subtract, number))
    }

    pub(super) fn choose(
        &self,
        guard: Guard,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    ) -> Vec<Statement> {
        match guard {
            Some(condition) => {
                vec![self.statement(StatementKind::If {
                    condition: condition.into(),
                    then: then.into(),
                    otherwise: otherwise.into(),
                })]
            }
            None => then,
        }
    }

    pub(super) fn when(&self, guard: Guard, then: Vec<Statement>) -> Vec<Statement> {
        self.choose(guard, then, Vec::new())
    }

    pub(super) fn schedule(
        &self,
        event: usize,
        delay: Option<&Expr>,
        guard: Guard,
        priority: i64,
    ) -> Statement {
        let schedule = Schedule { event, delay: delay.cloned(), guard, priority };
        self.statement(StatementKind::Schedule(Box::new(schedule)))
    }
}
