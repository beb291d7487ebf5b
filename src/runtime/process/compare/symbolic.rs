//! Symbolic execution of the body of one event.
//!
//! The result is the new value of each variable and the edges that the body schedules, all as terms
//! over the state before the event. Both arms of an `if` are executed, and each variable then gets
//! a choice between its two values. So the order of statements shows only where it matters.

use super::terms::{Head, State, TermId, Terms};
use crate::semantics::lower::process::times;
use crate::semantics::model::{Expr, Operation, Schedule, Statement, StatementKind, Value};

/// What an event does.
pub(super) struct Event<'e> {
    /// The value after the event of each variable that it changes.
    pub updates: State,
    /// These are in the order of their statements.
    pub edges: Vec<Edge<'e>>,
}

/// One `schedule` statement.
pub(super) struct Edge<'e> {
    pub to: usize,
    /// Its own guard, together with the conditions of the `if` statements around it.
    pub guard: TermId,
    pub delay: TermId,
    pub priority: i64,
    /// This is above the rank of every earlier edge of the event that can fall due together with
    /// it. It is 0 until the edges are ranked.
    pub rank: usize,
    /// Whether its delay is assumed never to end at the same instant as another.
    pub is_tie_free: bool,
    pub statement: &'e Statement,
}

impl<'e> Event<'e> {
    /// Executes a body from a state. `constants` has the value of each variable that is known never
    /// to change, and may be empty.
    pub(super) fn of(
        body: &'e [Statement],
        state: State,
        constants: &[Option<Value>],
        terms: &mut Terms,
    ) -> Self {
        let always = terms.truth(true);
        let mut executor = Executor { terms, constants, state, edges: Vec::new() };
        executor.execute(body, always);

        // A variable that ends with the value that it began with is not changed.
        let Executor { terms, state: mut updates, edges, .. } = executor;
        updates.retain(|&variable, term| terms[*term].head != Head::Variable(variable));
        Self { updates, edges }
    }

    /// The terms that it uses directly.
    pub(super) fn roots(&self) -> impl Iterator<Item = TermId> {
        let of_edges = self.edges.iter().flat_map(|edge| [edge.guard, edge.delay]);
        self.updates.values().copied().chain(of_edges)
    }

    /// The event that each edge schedules.
    pub(super) fn targets(&self) -> impl Iterator<Item = usize> {
        self.edges.iter().map(|edge| edge.to)
    }
}

/// The variable of each assignment in a body, at any depth.
pub(super) fn assigned_variables(body: &[Statement]) -> impl Iterator<Item = usize> {
    let statements = body.iter().flat_map(Statement::flattened);
    statements.filter_map(Statement::assigned).map(|variable| variable.index())
}

struct Executor<'x, 'e> {
    terms: &'x mut Terms,
    constants: &'x [Option<Value>],
    state: State,
    edges: Vec<Edge<'e>>,
}

impl<'e> Executor<'_, 'e> {
    /// `path` is the condition under which these statements are reached.
    fn execute(&mut self, body: &'e [Statement], path: TermId) {
        for statement in body {
            match &statement.kind {
                StatementKind::Assign(variable, value) => {
                    let value = self.term(value);
                    self.state.insert(variable.index(), value);
                }
                StatementKind::If { condition, then, otherwise } => {
                    let condition = self.term(condition);
                    self.branch(statement, condition, then, otherwise, path);
                }
                StatementKind::Schedule(schedule) => self.schedule(statement, schedule, path),
                // In the graph of a process, this only marks a movement for the trace.
                StatementKind::Emit(..) => {}
            }
        }
    }

    fn constant(&self, variable: usize) -> Option<Value> {
        self.constants.get(variable).cloned().flatten()
    }

    /// The present value of an expression.
    fn term(&mut self, expr: &Expr) -> TermId {
        let normalised = times::normalised(expr, &|variable| self.constant(variable));
        self.terms.of(&normalised, &self.state)
    }

    /// Executes both arms of an `if` statement from the same state, and joins their results.
    fn branch(
        &mut self,
        statement: &Statement,
        condition: TermId,
        then: &'e [Statement],
        otherwise: &'e [Statement],
        path: TermId,
    ) {
        // Only the variables that an arm assigns are saved, so the others cost nothing.
        let mut before = State::new();
        for variable in assigned_variables(std::slice::from_ref(statement)) {
            before.insert(variable, self.terms.variable(variable, &self.state));
        }

        let negation = self.terms.not(condition);
        let after_then = self.arm(then, path, condition, &before);
        let after_otherwise = self.arm(otherwise, path, negation, &before);

        for variable in before.into_keys() {
            let joined =
                self.terms.choice(condition, after_then[&variable], after_otherwise[&variable]);
            self.state.insert(variable, joined);
        }
    }

    /// Executes one arm, and returns what it leaves in the variables of `before`. They then get
    /// their values from `before` back.
    fn arm(
        &mut self,
        body: &'e [Statement],
        path: TermId,
        condition: TermId,
        before: &State,
    ) -> State {
        let path = self.terms.junction(Operation::And, &[path, condition]);
        self.execute(body, path);

        let mut after = State::new();
        for (&variable, &old) in before {
            let new = self.state.insert(variable, old);
            after.insert(variable, new.unwrap_or(old));
        }
        after
    }

    /// Adds the edge of a `schedule` statement, unless it is plain that its guard never holds.
    fn schedule(&mut self, statement: &'e Statement, schedule: &Schedule, path: TermId) {
        let own_guard = match &schedule.guard {
            Some(guard) => self.term(guard),
            None => self.terms.truth(true),
        };

        let mut delay = None;
        let mut is_tie_free = false;
        if let Some(written) = &schedule.delay {
            let time = times::of_delay(written, &|variable| self.constant(variable));
            delay = Some(self.terms.of(&time, &self.state));
            is_tie_free = times::is_tie_free(&time);
        }

        // The edge is taken if the statement is reached and its own guard holds. Without a delay,
        // its event is due at once.
        let guard = self.terms.junction(Operation::And, &[path, own_guard]);
        let delay = delay.unwrap_or_else(|| self.terms.value(&Value::Int(0)));
        let never = self.terms.truth(false);
        if guard == never {
            return;
        }

        let &Schedule { event: to, priority, .. } = schedule;
        self.edges.push(Edge { to, guard, delay, priority, rank: 0, is_tie_free, statement });
    }
}
