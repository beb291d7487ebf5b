//! Finding values of an input on both sides of one bound.
//!
//! The solver is asked for a row with each outcome, and then for rows in which the two sides are
//! equal and a step apart. Where that is not enough, bisection starts from the first rows.

use super::comparisons::{Comparison, sides};
use super::distance::Distances;
use super::{Aim, around, is_linear, nearest_flips};
use crate::analysis::explore::cells::Finder;
use crate::analysis::explore::logic::{binary, is, value};
use crate::analysis::explore::solver::Answer;
use crate::base::Time;
use crate::semantics::model::{Expr, Operation, Value};
use crate::semantics::sim::reader;

/// What came of looking for a row that meets some conditions.
enum Witness {
    Row(Vec<Value>),
    Impossible,
    Unknown,
}

/// What came of looking for a row with each outcome of a comparison.
#[derive(Default)]
struct Outcomes {
    rows: Vec<Vec<Value>>,
    /// It is proved that one outcome cannot occur.
    is_one_sided: bool,
    /// For one outcome there is neither a row nor such a proof.
    is_undecided: bool,
}

impl Finder<'_> {
    /// Adds the rows that come nearest to the bound from each side, and lists them in `at_bound`.
    pub(super) fn straddle(
        &mut self,
        comparison: &Comparison,
        resolution: Time,
        at_bound: &mut Vec<Vec<Value>>,
    ) -> Aim {
        let condition = &comparison.condition;
        let outcomes = self.add_each_outcome(comparison);
        if outcomes.is_one_sided && outcomes.rows.is_empty() {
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
        if points.is_empty() {
            self.add_neighbours_without_steps(comparison);
        }

        if outcomes.is_one_sided {
            return Aim::OneSided;
        }

        // `4 * x > 10` is never within a step of its bound, and `x % 7 == 3` has many.
        let mut has_flips = false;
        if !has_each_point || !is_linear(condition) {
            for row in &outcomes.rows {
                let flips = nearest_flips(condition, row, self.unknowns.fields, resolution);
                has_flips |= !flips.is_empty();
                self.samples.rows.extend(flips.iter().cloned());
                nearest.extend(flips);
            }
        }

        // What is no number has no distance, so any row with each outcome is at the bound.
        let closest = if points.is_empty() { &outcomes.rows } else { &nearest };
        for row in closest {
            self.add_with_other_fields_set(comparison, row);
            at_bound.push(row.clone());
        }

        // Rows with both outcomes make an aim only if they are known to be next to the bound.
        let distances = self.distances_of_samples(comparison);
        let is_tight = has_flips || has_each_point && !outcomes.is_undecided;
        if is_tight && distances.has_both_outcomes() {
            Aim::Straddled(distances)
        } else {
            Aim::Unknown
        }
    }

    fn add_each_outcome(&mut self, comparison: &Comparison) -> Outcomes {
        let mut outcomes = Outcomes::default();
        for holds in [true, false] {
            match self.witness(comparison, is(&comparison.condition, holds)) {
                Witness::Row(row) => outcomes.rows.push(row),
                Witness::Impossible => outcomes.is_one_sided = true,
                Witness::Unknown => outcomes.is_undecided = true,
            }
        }
        outcomes
    }

    /// For a comparison of values that are no numbers, adds a row in which its sides are equal. If
    /// it orders a text against a constant, it also adds the texts next to that constant.
    fn add_neighbours_without_steps(&mut self, comparison: &Comparison) {
        let condition = &comparison.condition;
        let Some([left, right]) = sides(condition) else { return };

        self.witness(comparison, binary(Operation::Equal, left.clone(), right.clone()));
        if matches!(condition.operation(), Some(Operation::Equal | Operation::NotEqual)) {
            return;
        }

        for (side, limit) in [(left, right), (right, left)] {
            let Some(Value::Text(text)) = limit.constant() else { continue };
            for neighbour in adjacent_texts(text) {
                let neighbour = value(Value::Text(neighbour.into()), limit.span);
                self.witness(comparison, binary(Operation::Equal, side.clone(), neighbour));
            }
        }
    }

    /// How near to the bound all rows so far come.
    fn distances_of_samples(&self, comparison: &Comparison) -> Distances {
        let mut distances = Distances::UNSEEN;
        for row in &self.samples.rows {
            distances.observe(comparison, &reader(&[], row));
        }
        distances
    }

    /// Adds a row for which the comparison is evaluated and `wanted` holds; if possible, one for
    /// which nothing masks it.
    fn witness(&mut self, comparison: &Comparison, wanted: Expr) -> Witness {
        let mut conditions = comparison.path.clone();
        conditions.push(wanted);

        // That there is no unmasked row says nothing about the others, so only success counts here.
        if !comparison.unmasked.is_empty() {
            let unmasked = [&conditions[..], &comparison.unmasked].concat();
            if let Witness::Row(row) = self.row_for(&unmasked) {
                return Witness::Row(row);
            }
        }
        self.row_for(&conditions)
    }

    /// Adds a row that meets the conditions. One that is already there will do, which keeps suites
    /// small.
    fn row_for(&mut self, conditions: &[Expr]) -> Witness {
        let meets_all = |row: &&Vec<Value>| {
            conditions.iter().all(|condition| condition.holds(&reader(&[], row)) == Ok(true))
        };
        if let Some(row) = self.samples.rows.iter().find(meets_all) {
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

/// Printable texts that sort just before and just after a text: `"aa~"` and `"ab!"` for `"ab"`.
fn adjacent_texts(text: &str) -> [String; 2] {
    let mut start = text.to_owned();
    let last = start.pop();
    let lower = last.and_then(|last| char::from_u32(u32::from(last).checked_sub(1)?));

    let before = match lower {
        Some(lower) if !lower.is_control() => format!("{start}{lower}~"),
        _ => start,
    };
    let after = format!("{text}!");
    [before, after]
}
