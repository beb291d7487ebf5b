//! Short ways to write the events, variables and statements of a graph.

use crate::base::{IndexSet, Name, Span};
use crate::semantics::model::{
    Distribution, Expr, Graph, GraphEvent, Operation, Real, Schedule, Statement, StatementKind,
    Type, Value, VarId, Variable,
};

/// A graph under construction.
pub(super) struct Builder {
    /// The span that every new name, expression and statement gets.
    pub span: Span,
    variables: Vec<Variable>,
    events: Vec<GraphEvent>,
    /// The names of both events and variables.
    taken: IndexSet<String>,
}

/// A condition. `None` always holds, and is left out of the graph.
pub(super) type Guard = Option<Expr>;

impl Builder {
    pub(super) fn new(span: Span) -> Self {
        Self { span, variables: Vec::new(), events: Vec::new(), taken: IndexSet::default() }
    }

    pub(super) fn finish(self, name: Name, initial: usize) -> Graph {
        Graph { name, variables: self.variables, events: self.events, initial }
    }

    /// Takes `wanted`, or else the first free one of `wanted_2`, `wanted_3` and so on.
    fn fresh_name(&mut self, wanted: &str) -> Name {
        let mut name = wanted.to_owned();
        let mut number = 2;
        while self.taken.contains(&name) {
            name = format!("{wanted}_{number}");
            number += 1;
        }

        let fresh = Name::new(&name, self.span);
        self.taken.insert(name);
        fresh
    }

    /// Declares an event with an empty body, and returns its position.
    pub(super) fn event(&mut self, wanted: &str) -> usize {
        let name = self.fresh_name(wanted);
        self.events.push(GraphEvent { name, body: Vec::new() });
        self.events.len() - 1
    }

    /// Adds statements to the end of an event's body.
    pub(super) fn append(&mut self, event: usize, statements: Vec<Statement>) {
        let body = &mut self.events[event].body;
        body.extend(statements);
    }

    /// Declares a variable that starts at 0.
    pub(super) fn variable(&mut self, wanted: &str, ty: Type) -> VarId {
        let name = self.fresh_name(wanted);
        self.variables.push(Variable { name, initial: ty.plainest(), ty });
        VarId::new(self.variables.len() - 1)
    }

    pub(super) fn read(&self, variable: VarId) -> Expr {
        Expr::variable(&self.variables, variable, self.span)
    }

    fn value(&self, value: Value) -> Expr {
        Expr::value(value, self.span)
    }

    /// A number that is too large for an `int` becomes the largest one.
    pub(super) fn int(&self, number: u64) -> Expr {
        self.value(Value::Int(number.try_into().unwrap_or(i64::MAX)))
    }

    pub(super) fn real(&self, number: f64) -> Expr {
        self.value(Value::Real(Real::new(number).unwrap_or_default()))
    }

    pub(super) fn uniform(&self, min: Expr, max: Expr) -> Expr {
        Expr::draw(Distribution::Uniform, vec![min, max], self.span)
    }

    pub(super) fn binary(&self, left: Expr, operation: Operation, right: Expr) -> Expr {
        Expr::apply(operation, vec![left, right], self.span)
    }

    /// The condition `variable relation number`.
    pub(super) fn compare(&self, variable: VarId, relation: Operation, number: u64) -> Guard {
        Some(self.binary(self.read(variable), relation, self.int(number)))
    }

    pub(super) fn is_positive(&self, variable: VarId) -> Guard {
        self.compare(variable, Operation::Greater, 0)
    }

    pub(super) fn all(&self, guards: impl IntoIterator<Item = Guard>) -> Guard {
        self.join(Operation::And, guards.into_iter().flatten().collect())
    }

    pub(super) fn any(&self, guards: impl IntoIterator<Item = Guard>) -> Guard {
        // If one of them always holds, so does the whole.
        let conditions: Vec<Expr> = guards.into_iter().collect::<Option<_>>()?;
        if conditions.is_empty() {
            return Some(self.value(Value::Bool(false)));
        }
        self.join(Operation::Or, conditions)
    }

    /// Joins the operands as a balanced tree, which stays within the limit on an expression's
    /// depth. It is `None` if there are none.
    fn join(&self, operation: Operation, mut operands: Vec<Expr>) -> Option<Expr> {
        if operands.len() < 2 {
            return operands.pop();
        }

        let second_half = operands.split_off(operands.len().div_ceil(2));
        let left = self.join(operation, operands)?;
        let right = self.join(operation, second_half)?;
        Some(self.binary(left, operation, right))
    }

    pub(super) fn statement(&self, kind: StatementKind) -> Statement {
        Statement { kind, span: self.span }
    }

    pub(super) fn set(&self, variable: VarId, value: Expr) -> Statement {
        self.statement(StatementKind::Assign(variable, value.into()))
    }

    pub(super) fn add(&self, variable: VarId, number: u64) -> Statement {
        let sum = self.binary(self.read(variable), Operation::Add, self.int(number));
        self.set(variable, sum)
    }

    pub(super) fn subtract(&self, variable: VarId, number: u64) -> Statement {
        let difference = self.binary(self.read(variable), Operation::Subtract, self.int(number));
        self.set(variable, difference)
    }

    /// An `if` statement, or just `then` if the guard always holds.
    pub(super) fn if_else(
        &self,
        guard: Guard,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    ) -> Vec<Statement> {
        let Some(condition) = guard else { return then };
        vec![self.statement(StatementKind::If {
            condition: condition.into(),
            then: then.into(),
            otherwise: otherwise.into(),
        })]
    }

    pub(super) fn when(&self, guard: Guard, then: Vec<Statement>) -> Vec<Statement> {
        self.if_else(guard, then, Vec::new())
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
