//! What a line does, as expressions over the variables before it and the fields of its input.

use super::logic::{and, apply, binary, not, reads_field, replaced, size, truth, value};
use super::obligations::{Misfits, assumes_no_overflow, undefined, under};
use crate::base::Time;
use crate::semantics::model::*;

/// Past this many nodes, writing a body out as one expression is given up.
const LARGEST: usize = 2_000;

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

#[derive(Default)]
pub(crate) struct Effects {
    /// The conditions of its `if` statements.
    pub branches: Vec<Guarded>,
    pub assigned: Vec<Guarded>,
    pub emitted: Vec<Emission>,
    /// Each variable's value after the line.
    pub after: Vec<Expr>,
    /// The [obligations](super::obligations): each holds where running the line is an error.
    pub failures: Vec<Expr>,
    /// It computes with a field in a way that may overflow and is not among `failures`.
    pub may_overflow: bool,
    /// The body or a list in it was too large to follow, so these lists are not whole.
    pub is_partial: bool,
}

impl Effects {
    pub(crate) fn of(machine: &Machine, line: Line<'_>) -> Self {
        let read = |position| Expr::variable(&machine.variables, VarId::new(position), line.span);
        let now = (0..machine.variables.len()).map(read).collect();
        let mut walk = Walk { machine, effects: Self::default(), now };

        // A timeout's guard and delay are evaluated on entering, so they count for the line that enters.
        let always = truth(true, line.span);
        let taken = match line.guard.filter(|_| line.input.is_some()) {
            Some(guard) => walk.evaluated(guard, &always),
            None => always,
        };
        walk.body(line.body, &taken);

        // The invariants held before, so only an assignment can break one.
        if !walk.effects.assigned.is_empty() {
            for invariant in &machine.invariants {
                let holds = walk.evaluated(invariant, &taken);
                walk.fails(&taken, not(holds));
            }
        }

        for timeout in line.target.iter().flat_map(|&target| &machine.states[target].timeouts) {
            let pending = match &timeout.guard {
                Some(guard) => and(taken.clone(), walk.evaluated(guard, &taken)),
                None => taken.clone(),
            };
            let delay = walk.evaluated(&timeout.delay, &pending);
            let zero = value(Value::Time(Time::ZERO), line.span);
            walk.fails(&pending, binary(Operation::Less, delay, zero));
        }

        Self { after: walk.now, ..walk.effects }
    }

    /// The value of each field of each output, in order.
    pub(crate) fn emitted_values(&self) -> impl Iterator<Item = Guarded> {
        self.emitted.iter().flat_map(|Emission { path, values, .. }| {
            values.iter().map(|value| Guarded { path: path.clone(), expr: value.clone() })
        })
    }
}

struct Walk<'m> {
    machine: &'m Machine,
    effects: Effects,
    /// Each variable's present value.
    now: Vec<Expr>,
}

impl Walk<'_> {
    /// `path` holds where the statements are reached.
    fn body(&mut self, body: &[Statement], path: &Expr) {
        for statement in body {
            let nodes = size(path) + self.now.iter().map(size).sum::<usize>();
            if nodes > LARGEST + self.now.len() {
                self.effects.is_partial = true;
                return;
            }

            match &statement.kind {
                StatementKind::Assign(variable, expr) => {
                    let stored = self.stored(expr, &self.machine.variables[*variable].ty, path);
                    self.effects
                        .assigned
                        .push(Guarded { path: path.clone(), expr: stored.clone() });
                    self.now[variable.index()] = stored;
                }
                StatementKind::Emit(output, exprs) => {
                    let fields = &self.machine.interface.outputs[*output].fields;
                    let values = exprs
                        .iter()
                        .zip(fields)
                        .map(|(expr, field)| self.stored(expr, &field.ty, path))
                        .collect();
                    self.effects.emitted.push(Emission {
                        path: path.clone(),
                        output: *output,
                        values,
                    });
                }
                StatementKind::If { condition, then, otherwise } => {
                    let condition = self.evaluated(condition, path);
                    self.branch(&condition, [then, otherwise], path);
                    self.effects.branches.push(Guarded { path: path.clone(), expr: condition });
                }
                StatementKind::Schedule(_) => unreachable!("only a graph schedules"),
            }
        }
    }

    /// Follows both arms, and joins what they leave in each variable.
    fn branch(&mut self, condition: &Expr, [then, otherwise]: [&[Statement]; 2], path: &Expr) {
        let before = self.now.clone();
        self.body(then, &and(path.clone(), condition.clone()));
        let after_then = std::mem::replace(&mut self.now, before);
        self.body(otherwise, &and(path.clone(), not(condition.clone())));

        for (now, then) in self.now.iter_mut().zip(after_then) {
            if *now != then {
                let operands = vec![condition.clone(), then, now.clone()];
                *now = apply(Operation::If, operands, condition.span);
            }
        }
    }

    /// The expression in terms of the variables before the line.
    fn present(&self, expr: &Expr) -> Expr {
        replaced(expr, &|part| {
            let Slot::Variable(variable) = part.slot()? else { return None };
            Some(Expr { span: part.span, ..self.now[variable.index()].clone() })
        })
    }

    fn evaluated(&mut self, expr: &Expr, path: &Expr) -> Expr {
        // The declared ranges bound each variable here, since every assignment is checked.
        for failure in undefined(expr) {
            let present = Expr { span: failure.span, ..self.present(&failure) };
            self.fails(path, present);
        }

        let present = self.present(expr);
        self.effects.may_overflow |= reads_field(&present) && assumes_no_overflow(expr);
        present
    }

    fn stored(&mut self, expr: &Expr, place: &Type, path: &Expr) -> Expr {
        let stored = self.evaluated(expr, path);

        let misfits = Misfits::of(&stored, place);
        self.effects.is_partial |= misfits.is_partial;
        for misfit in misfits.conditions {
            self.fails(path, misfit);
        }
        stored
    }

    fn fails(&mut self, path: &Expr, condition: Expr) {
        let failure = under(path, condition);
        if failure.constant() != Some(&Value::Bool(false)) {
            self.effects.failures.push(failure);
        }
    }
}
