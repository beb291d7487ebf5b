//! Symbolic execution of one line of a machine.
//!
//! The result says what the line does, as expressions over the variables before the line and the
//! fields of its input. The sampler and the lints put questions about these to the solver.
//!
//! # Method
//!
//! We go through the statements in order, with an expression for the present value of each variable
//! and a *path condition* that holds where the statement is reached. An expression is evaluated by
//! putting in those values. Both arms of an `if` are followed, and then joined into one conditional
//! expression for each variable, so each statement is visited once, however many paths there are.
//!
//! # Why it is right
//!
//! Take values for the variables and the fields with which the line is taken, and with which no
//! error has occurred before some statement. Then the statement's path condition holds exactly if
//! the simulator reaches it. If it does, each variable's expression has the value that the variable
//! has there. This is so at the start, and an assignment and an `if` each keep it so.
//!
//! Errors are not part of these expressions. Putting in values folds constants, and a folded
//! expression may have a value where the original has none. Instead, each way for the line to fail
//! is in [`Effects::failures`] under its path condition, in the order in which the simulator gets
//! to it. So the other lists tell the truth wherever no failure holds.
//!
//! # What is not exact
//!
//! - The line is taken alone: its window, the other lines of its state, and whether the values can
//!   be reached at all are left out. So is the guard of an `after` line. That admits too many cases
//!   and never too few, so what is impossible here is impossible in a run.
//! - Each timeout of the target is taken alone too. One that `takes_first` would skip still gets
//!   its obligations, and it is not listed as a failure that two of them apply at once.
//! - Arithmetic with no declared bounds is assumed not to overflow. See [`Effects::may_overflow`].
//! - Putting in values can double an expression's size with each statement, so a body may be given
//!   up. [`Effects::is_partial`] then says that nothing follows from the absence of an entry.

use super::logic::{and, apply, binary, not, reads_field, replaced, size, truth, value};
use super::obligations::{Misfits, assumes_no_overflow, is_possible, undefined, under};
use crate::base::{Span, Time};
use crate::semantics::model::{
    EventId, Expr, Line, Machine, Operation, Slot, StateId, Statement, StatementKind, Type, Value,
    VarId,
};

/// A body is given up once its expressions have this many nodes, beyond one for each variable.
const MOST_NODES: usize = 2_000;

/// An expression that the line evaluates where `path` holds.
#[derive(Clone)]
pub(crate) struct Guarded {
    pub path: Expr,
    pub expr: Expr,
}

/// An output that the line emits where `path` holds.
pub(crate) struct Emission {
    pub path: Expr,
    pub output: EventId,
    pub values: Vec<Expr>,
}

/// All that a line does. Every expression is over the values from before the line.
#[derive(Default)]
pub(crate) struct Effects {
    /// The conditions of its `if` statements.
    pub branches: Vec<Guarded>,
    /// The values that it assigns to variables.
    pub assigned: Vec<Guarded>,
    /// Its outputs, in order.
    pub emitted: Vec<Emission>,
    /// Each variable's value after the line.
    pub after: Vec<Expr>,
    /// The [obligations](super::obligations): each holds where running the line is an error.
    pub failures: Vec<Expr>,
    /// It computes with a field in a way that may overflow and is not among `failures`.
    pub may_overflow: bool,
    /// The body or a list in it was too large to follow, so these lists are incomplete.
    pub is_partial: bool,
}

impl Effects {
    pub(crate) fn of(machine: &Machine, line: Line<'_>) -> Self {
        // Before the line, each variable stands for itself.
        let read = |position| Expr::variable(&machine.variables, VarId::new(position), line.span);
        let values = (0..machine.variables.len()).map(read).collect();
        let mut executor = Executor { machine, effects: Self::default(), values };

        // The guard and the delay of an `after` line were evaluated when its state was entered, so
        // they count for the line that entered it. The guard need not hold any more.
        let always = truth(true, line.span);
        let taken = match line.guard {
            Some(guard) if line.input.is_some() => executor.evaluate(guard, &always),
            _ => always,
        };

        // These are the simulator's steps when it fires a line, in its order.
        executor.run(line.body, &taken);
        executor.check_invariants(&taken);
        if let Some(target) = line.target {
            executor.enter(target, &taken, line.span);
        }

        Self { after: executor.values, ..executor.effects }
    }

    /// The value of each field of each output, in order.
    pub(crate) fn emitted_values(&self) -> impl Iterator<Item = Guarded> {
        self.emitted.iter().flat_map(|Emission { path, values, .. }| {
            values.iter().map(|value| Guarded { path: path.clone(), expr: value.clone() })
        })
    }
}

/// A line in the middle of its symbolic execution. Each `path` holds where a step is reached.
struct Executor<'m> {
    machine: &'m Machine,
    effects: Effects,
    /// Each variable's present value, in terms of the values before the line.
    values: Vec<Expr>,
}

impl Executor<'_> {
    fn run(&mut self, body: &[Statement], path: &Expr) {
        for statement in body {
            let nodes = size(path) + self.values.iter().map(size).sum::<usize>();
            if nodes > MOST_NODES + self.values.len() {
                self.effects.is_partial = true;
                return;
            }

            match &statement.kind {
                StatementKind::Assign(variable, expr) => self.assign(*variable, expr, path),
                StatementKind::Emit(output, exprs) => self.emit(*output, exprs, path),
                StatementKind::If { condition, then, otherwise } => {
                    let condition = self.evaluate(condition, path);
                    self.branch(&condition, then, otherwise, path);
                    self.effects.branches.push(Guarded { path: path.clone(), expr: condition });
                }
                StatementKind::Schedule(_) => unreachable!("only a graph schedules"),
            }
        }
    }

    fn assign(&mut self, variable: VarId, expr: &Expr, path: &Expr) {
        let stored = self.evaluate_for(&self.machine.variables[variable].ty, expr, path);
        self.effects.assigned.push(Guarded { path: path.clone(), expr: stored.clone() });

        // The path is not needed here, since the `if` around the statement joins its arms.
        self.values[variable.index()] = stored;
    }

    fn emit(&mut self, output: EventId, exprs: &[Expr], path: &Expr) {
        let fields = &self.machine.interface.outputs[output].fields;

        let mut values = Vec::with_capacity(fields.len());
        for (expr, field) in exprs.iter().zip(fields) {
            values.push(self.evaluate_for(&field.ty, expr, path));
        }
        self.effects.emitted.push(Emission { path: path.clone(), output, values });
    }

    /// Runs both arms from the same values, and joins what they leave in each variable.
    fn branch(
        &mut self,
        condition: &Expr,
        then: &[Statement],
        otherwise: &[Statement],
        path: &Expr,
    ) {
        let before = self.values.clone();
        self.run(then, &and(path.clone(), condition.clone()));

        let after_then = std::mem::replace(&mut self.values, before);
        self.run(otherwise, &and(path.clone(), not(condition.clone())));

        // The condition is in terms of the values before the line, so the arms have not changed it.
        for (present, if_true) in self.values.iter_mut().zip(after_then) {
            if *present != if_true {
                let operands = vec![condition.clone(), if_true, present.clone()];
                *present = apply(Operation::If, operands, condition.span);
            }
        }
    }

    fn check_invariants(&mut self, path: &Expr) {
        // The invariants held before, so only an assignment can break one.
        if self.effects.assigned.is_empty() {
            return;
        }

        for invariant in &self.machine.invariants {
            let holds = self.evaluate(invariant, path);
            self.add_failure(path, not(holds));
        }
    }

    /// Evaluates the guards and the delays of a state's timeouts. A negative delay is an error.
    fn enter(&mut self, state: StateId, path: &Expr, span: Span) {
        for timeout in &self.machine.states[state].timeouts {
            let pending = match &timeout.guard {
                Some(guard) => and(path.clone(), self.evaluate(guard, path)),
                None => path.clone(),
            };

            let delay = self.evaluate(&timeout.delay, &pending);
            let zero = value(Value::Time(Time::ZERO), span);
            self.add_failure(&pending, binary(Operation::Less, delay, zero));
        }
    }

    /// The expression in terms of the values before the line.
    fn substituted(&self, expr: &Expr) -> Expr {
        replaced(expr, &|part| {
            let Slot::Variable(variable) = part.slot()? else { return None };
            Some(Expr { span: part.span, ..self.values[variable.index()].clone() })
        })
    }

    /// Returns the value of an expression, and records the ways in which it can have none.
    fn evaluate(&mut self, expr: &Expr, path: &Expr) -> Expr {
        // The obligations come from the expression as written, before folding can hide one. They
        // may rely on the declared range of each variable, since every assignment is checked.
        for failure in undefined(expr) {
            let condition = Expr { span: failure.span, ..self.substituted(&failure) };
            self.add_failure(path, condition);
        }

        // A field may have come in through a variable, so we look for one after substituting.
        let result = self.substituted(expr);
        self.effects.may_overflow |= reads_field(&result) && assumes_no_overflow(expr);
        result
    }

    /// The same for a value that goes into a variable or a field, whose type it must fit.
    fn evaluate_for(&mut self, place: &Type, expr: &Expr, path: &Expr) -> Expr {
        let stored = self.evaluate(expr, path);

        let misfits = Misfits::of(&stored, place);
        self.effects.is_partial |= misfits.is_partial;
        for misfit in misfits.conditions {
            self.add_failure(path, misfit);
        }
        stored
    }

    /// Records that the line fails where `path` and `condition` hold, unless that is plainly
    /// nowhere.
    fn add_failure(&mut self, path: &Expr, condition: Expr) {
        let failure = under(path, condition);
        if is_possible(&failure) {
            self.effects.failures.push(failure);
        }
    }
}
