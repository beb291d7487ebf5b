//! Trying values by evaluating the conditions for them.
//!
//! A *row* has one value for each slot that the conditions read.

use super::{MOST_COMBINATIONS, OnFailure, Outcome, Unknowns, Valuation};
use crate::semantics::model::{Expr, Slot, Type, Value, combinations};
use crate::semantics::sim::reader;

/// The conditions, with the values that were last tried for them.
pub(super) struct Trial<'t> {
    unknowns: Unknowns<'t>,
    conditions: &'t [Expr],
    read: &'t [Slot],
    valuation: Valuation,
    on_failure: OnFailure,
    /// Whether a condition has had no value for some row.
    has_failed: bool,
}

impl<'t> Trial<'t> {
    /// `read` lists the slots that the conditions read.
    pub(super) fn new(
        unknowns: Unknowns<'t>,
        conditions: &'t [Expr],
        read: &'t [Slot],
        on_failure: OnFailure,
    ) -> Self {
        let valuation = Valuation {
            variables: unknowns.variables.iter().map(|variable| variable.initial.clone()).collect(),
            fields: unknowns.fields.iter().map(|field| field.ty.plainest()).collect(),
        };
        Self { unknowns, conditions, read, valuation, on_failure, has_failed: false }
    }

    /// The values that were last tried.
    pub(super) fn into_valuation(self) -> Valuation {
        self.valuation
    }

    /// Tries a row, and says whether every condition evaluates to true for it.
    pub(super) fn confirm(&mut self, row: Vec<Value>) -> bool {
        for (slot, value) in self.read.iter().zip(row) {
            match slot {
                Slot::Variable(variable) => self.valuation.variables[variable.index()] = value,
                Slot::Field { field, .. } => self.valuation.fields[*field as usize] = value,
                Slot::Column(_) | Slot::Probe(_) | Slot::Choice(_) | Slot::Unbound => {}
            }
        }

        let read = reader(&self.valuation.variables, &self.valuation.fields);
        for condition in self.conditions {
            match condition.holds(&read) {
                Ok(true) => {}
                Ok(false) => return false,
                Err(_) => {
                    self.has_failed = true;
                    return false;
                }
            }
        }
        true
    }

    /// Tries every row, which decides the question. It stays open if there are more than `limit`.
    pub(super) fn try_all(&mut self, limit: usize) -> Outcome {
        let Some(rows) = self.all_rows(limit) else { return Outcome::Unknown };
        if self.confirm_any(rows) {
            return Outcome::Found;
        }

        let is_open = self.has_failed && self.on_failure == OnFailure::Undecided;
        if is_open { Outcome::Unknown } else { Outcome::Impossible }
    }

    /// Tries up to `most` likely rows. If none will do, that proves nothing.
    pub(super) fn try_guesses(&mut self, most: u32) -> Outcome {
        let rows = self.guessed_rows(most);
        if self.confirm_any(rows) { Outcome::Found } else { Outcome::Unknown }
    }

    /// Stops at the first row that is confirmed, so that it stays in the valuation.
    fn confirm_any(&mut self, rows: Vec<Vec<Value>>) -> bool {
        rows.into_iter().any(|row| self.confirm(row))
    }

    fn all_rows(&self, limit: usize) -> Option<Vec<Vec<Value>>> {
        let columns = self.read.iter().map(|&slot| self.unknowns.ty(slot).values(limit));
        let columns: Vec<Vec<Value>> = columns.collect::<Option<_>>()?;
        combinations(&columns, limit)
    }

    fn guessed_rows(&self, most: u32) -> Vec<Vec<Value>> {
        let mut constants = Vec::new();
        for condition in self.conditions {
            condition.walk(&mut |part| {
                if let Some(constant) = part.constant() {
                    constants.push(constant.clone());
                }
            });
        }

        // With n slots, the n-th root of `most` for each makes at most `most` rows.
        let root = f64::from(most).powf(1.0 / self.read.len() as f64);
        let per_slot = (root as usize).max(1);

        let mut columns = Vec::with_capacity(self.read.len());
        for &slot in self.read {
            columns.push(guesses(self.unknowns.ty(slot), &constants, per_slot));
        }
        combinations(&columns, MOST_COMBINATIONS).unwrap_or_default()
    }
}

/// Up to `most` values of a type. They are all of its values if those are so few, and then its
/// plainest value, its ends, the conditions' own constants and small numbers.
fn guesses(ty: &Type, constants: &[Value], most: usize) -> Vec<Value> {
    let listed = ty.values(most).unwrap_or_default();
    let fitting = constants.iter().filter(|constant| ty.holds(constant));

    // Text is ordered too, but has no steps. A longer text stands for "just above".
    let longer_texts = fitting.clone().filter(|_| *ty == Type::Text).flat_map(Value::others);

    let small_steps = (0..most as i64).flat_map(|size| [size, -size - 1]);
    let small_numbers = small_steps.filter_map(|steps| ty.plainest().nudged(steps));

    listed
        .into_iter()
        .chain([ty.plainest()])
        .chain(ty.ends())
        .chain(fitting.cloned())
        .chain(longer_texts)
        .chain(small_numbers)
        .filter(|value| ty.holds(value))
        .take(most)
        .collect()
}
