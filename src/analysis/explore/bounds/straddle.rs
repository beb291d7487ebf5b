//! Finding values of an input on both sides of one bound.

use super::targets::Aim;
use super::{Comparison, Nearness, around, is_linear, nearest_flips, sides};
use crate::analysis::explore::cells::Finder;
use crate::analysis::explore::logic::{binary, is, value};
use crate::analysis::explore::solver::Answer;
use crate::base::Time;
use crate::semantics::model::{Expr, Operation, Value};
use crate::semantics::sim::reader;

enum Witness {
    Row(Vec<Value>),
    Impossible,
    Unknown,
}

impl Finder<'_> {
    /// Adds the values that come nearest to the bound from each side, and lists them in `at_bound`.
    pub(super) fn straddle(
        &mut self,
        comparison: &Comparison,
        resolution: Time,
        at_bound: &mut Vec<Vec<Value>>,
    ) -> Aim {
        let condition = &comparison.condition;
        let mut rows = Vec::new();
        let mut is_undecided = false;
        let mut is_one_sided = false;
        for holds in [true, false] {
            match self.witness(comparison, is(condition, holds)) {
                Witness::Row(row) => rows.push(row),
                Witness::Impossible => is_one_sided = true,
                Witness::Unknown => is_undecided = true,
            }
        }

        if is_one_sided && rows.is_empty() {
            return Aim::OneSided;
        }

        // The last value on one side matters even if the other side is out of reach.
        let points = around(condition, resolution);
        let mut nearest = Vec::new();
        for point in &points {
            if let Witness::Row(row) = self.witness(comparison, point.clone()) {
                nearest.push(row);
            }
        }
        let has_each_point = nearest.len() == points.len();
        if let Some([a, b]) = sides(condition).filter(|_| points.is_empty()) {
            self.witness(comparison, binary(Operation::Equal, a.clone(), b.clone()));
            if !matches!(condition.operation(), Some(Operation::Equal | Operation::NotEqual)) {
                for (side, limit) in [(a, b), (b, a)] {
                    for text in limit.constant().into_iter().flat_map(adjacent_texts) {
                        self.witness(
                            comparison,
                            binary(Operation::Equal, side.clone(), value(text, limit.span)),
                        );
                    }
                }
            }
        }

        if is_one_sided {
            return Aim::OneSided;
        }

        // `4 * x > 10` is never within a step of its bound, and `x % 7 == 3` has many.
        let mut has_flips = false;
        if !has_each_point || !is_linear(condition) {
            for row in &rows {
                let flips = nearest_flips(condition, row, self.unknowns.fields, resolution);
                has_flips |= !flips.is_empty();
                self.samples.rows.extend(flips.iter().cloned());
                nearest.extend(flips);
            }
        }
        for row in if points.is_empty() { &rows } else { &nearest } {
            self.add_unlike_zero(comparison, row);
            at_bound.push(row.clone());
        }

        let mut nearness = Nearness::NEVER;
        for row in &self.samples.rows {
            nearness.observe(comparison, &reader(&[], row));
        }
        let is_tight = has_flips || has_each_point && !is_undecided;
        if is_tight && nearness.has_both_sides() { Aim::Straddled(nearness) } else { Aim::Unknown }
    }

    /// A row for which the comparison is evaluated and `wanted` holds; if possible, one for which
    /// nothing masks it.
    fn witness(&mut self, comparison: &Comparison, wanted: Expr) -> Witness {
        let mut conditions = comparison.path.clone();
        conditions.push(wanted);

        if !comparison.unmasked.is_empty() {
            let unmasked = [&conditions[..], &comparison.unmasked].concat();
            if let found @ Witness::Row(_) = self.row_for(&unmasked) {
                return found;
            }
        }
        self.row_for(&conditions)
    }

    /// A row that is already there will do, which keeps suites small.
    fn row_for(&mut self, conditions: &[Expr]) -> Witness {
        let meets = |row: &&Vec<Value>| {
            conditions.iter().all(|condition| condition.holds(&reader(&[], row)) == Ok(true))
        };
        if let Some(row) = self.samples.rows.iter().find(meets) {
            return Witness::Row(row.clone());
        }

        match self.solve(conditions) {
            Answer::Found(valuation) => {
                self.samples.rows.insert(valuation.fields.clone());
                Witness::Row(valuation.fields)
            }
            Answer::Impossible => Witness::Impossible,
            Answer::Unknown => Witness::Unknown,
        }
    }
}

/// Printable texts that sort just before and just after a text.
fn adjacent_texts(limit: &Value) -> Vec<Value> {
    let Value::Text(text) = limit else { return Vec::new() };
    let mut start = text.to_string();
    let lower = start.pop().and_then(|last| char::from_u32(u32::from(last).checked_sub(1)?));

    let before = match lower {
        Some(lower) if !lower.is_control() => format!("{start}{lower}~"),
        _ => start,
    };
    [before, format!("{text}!")].map(|text| Value::Text(text.into())).into()
}
