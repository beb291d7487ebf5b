//! The conditions of a line, and the values on which it matters to try each.

use crate::analysis::explore::Effects;
use crate::analysis::explore::logic::{reads_field, replaced, slots};
use crate::base::IndexSet;
use crate::semantics::model::{Expr, LineId, Machine, Operation, Slot, Type, Value};
use crate::semantics::sim::reader;

/// The comparisons and truth values that a line evaluates, over the values from before the line.
pub(super) struct Conditions {
    conditions: Vec<Condition>,
    /// The body was too large to follow, so it may have others.
    is_partial: bool,
}

struct Condition {
    expr: Expr,
    slots: Vec<Slot>,
    reads_field: bool,
}

/// The values for which the conditions of a line are evaluated.
#[derive(Clone, Copy)]
pub(super) struct Evaluation<'e> {
    pub variables: &'e [Value],
    pub fields: &'e [Value],
    /// For each variable, the integers that it can hold, ascending.
    pub integers: &'e [Vec<i64>],
}

impl Conditions {
    pub(super) fn of(machine: &Machine, id: LineId) -> Self {
        let line = machine.line(id);
        let effects = Effects::of(machine, line);

        // The guard of a timeout is evaluated by the line that enters its state.
        let mut exprs = Vec::from_iter(line.guard.filter(|_| !id.is_timeout()).cloned());
        exprs.extend(effects.emitted_values().map(|emitted| emitted.expr));
        for guarded in effects.branches.iter().chain(&effects.assigned) {
            exprs.push(guarded.expr.clone());
        }

        let value_after = |part: &Expr| {
            let Slot::Variable(variable) = part.slot()? else { return None };
            Some(effects.after[variable.index()].clone())
        };
        for timeout in line.target.iter().flat_map(|&target| &machine.states[target].timeouts) {
            for expr in timeout.guard.iter().chain([&timeout.delay]) {
                exprs.push(replaced(expr, &value_after));
            }
        }

        let mut found = IndexSet::default();
        for expr in &exprs {
            expr.walk(&mut |part| {
                if is_condition(part) {
                    found.insert(part);
                }
            });
        }

        let condition = |expr: &Expr| Condition {
            expr: expr.clone(),
            slots: slots(expr),
            reads_field: reads_field(expr),
        };
        Self {
            conditions: found.into_iter().map(condition).collect(),
            is_partial: effects.is_partial,
        }
    }

    /// For each condition, what makes this evaluation of it differ from others.
    pub(super) fn deciding_values(
        &self,
        evaluation: Evaluation<'_>,
    ) -> impl Iterator<Item = Vec<Value>> {
        let known =
            self.conditions.iter().map(move |condition| condition.deciding_values(evaluation));
        let unknown = self.is_partial.then(|| evaluation.variables.to_vec());
        known.chain(unknown)
    }
}

/// Whether it is a truth value that is not made of others by `&&`, `||` or `!`.
fn is_condition(expr: &Expr) -> bool {
    let is_connective =
        matches!(expr.operation(), Some(Operation::And | Operation::Or | Operation::Not));
    expr.ty == Type::Bool && expr.constant().is_none() && !is_connective
}

impl Condition {
    /// Its outcome, and the values that it reads unless they are far from its bound. So a counter
    /// is tried near its bound, and not at each of its values.
    fn deciding_values(&self, evaluation: Evaluation<'_>) -> Vec<Value> {
        let read = reader(evaluation.variables, evaluation.fields);
        let outcome = self.expr.holds(&read).ok();
        let mut values = Vec::from_iter(outcome.map(Value::Bool));

        // The values of a field were sampled for the bounds, so each of them counts.
        if self.reads_field || self.may_be_near_bound(outcome, evaluation) {
            values.extend(self.slots.iter().map(|&slot| read(slot)));
        }
        values
    }

    /// It is false only if all that it reads are integer variables, and the outcome stays the same
    /// when any one of them moves to a neighbour among the values that it can hold.
    fn may_be_near_bound(&self, outcome: Option<bool>, evaluation: Evaluation<'_>) -> bool {
        let read = reader(evaluation.variables, evaluation.fields);

        for &slot in &self.slots {
            let Slot::Variable(variable) = slot else { return true };
            let Value::Int(number) = read(slot) else { return true };

            // Two neighbours reach the value beyond the bound, on the side that includes the bound.
            let integers = &evaluation.integers[variable.index()];
            let position = integers.partition_point(|&other| other < number);
            let neighbours =
                &integers[position.saturating_sub(2)..integers.len().min(position + 3)];

            for &neighbour in neighbours {
                let read_moved =
                    |other| if other == slot { Value::Int(neighbour) } else { read(other) };
                if self.expr.holds(&read_moved).ok() != outcome {
                    return true;
                }
            }
        }
        false
    }
}
