//! Finding a value of an input in each cell that guards cut its fields into.

use super::bounds::{around, is_linear, nearest_flips};
use super::logic::{any, binary, conditions, decides, is, value};
use super::obligations::{undefined, unless};
use super::solver::{Answer, Unknowns};
use super::values::Samples;
use crate::base::{Span, Time};
use crate::semantics::model::*;

const MOST_CELLS: usize = 512;
/// A cell whose value is kept has all its values tried, if it has no more than this.
pub(super) const SMALL_CELL: usize = 8;

/// A condition on the fields that cuts cells in two.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Cut {
    pub condition: Expr,
    /// Where it holds, a line keeps or passes on a field's value.
    pub keeps: bool,
}

/// The values for which the decisions so far come out one way.
#[derive(Default)]
pub(super) struct Cell {
    pub conditions: Vec<Expr>,
    /// Among guards that exclude each other, these alone rule out most of what follows.
    pub true_ones: Vec<Expr>,
    pub is_kept: bool,
}

pub(super) struct Finder<'f> {
    pub unknowns: Unknowns<'f>,
    pub span: Span,
    pub samples: Samples,
    /// One row from each cell that is kept and too large to list.
    pub kept: Vec<Vec<Value>>,
    pub questions: usize,
    pub glances: usize,
}

impl<'f> Finder<'f> {
    pub(super) fn new(event: &'f Event, samples: Samples) -> Self {
        Self {
            unknowns: Unknowns::of_fields(&event.fields),
            span: event.name.span,
            samples,
            kept: Vec::new(),
            questions: 0,
            glances: 0,
        }
    }

    /// In about the time of one step of a model.
    pub(super) fn work(&self) -> usize {
        30 * self.questions
    }

    pub(super) fn solve(&mut self, conditions: &[Expr]) -> Answer {
        self.questions += 1 + conditions.len() / 64;
        self.unknowns.solve(conditions)
    }

    /// For a question on whose answer it depends that the samples stand for all values.
    fn ask(&mut self, conditions: &[Expr]) -> Answer {
        let answer = self.solve(conditions);
        self.samples.is_exact &= !matches!(answer, Answer::Unknown);
        answer
    }

    /// Cuts that have a value for every input, and that also part the inputs on which a line fails
    /// from the others. An input for which a cut had no value would be on neither side of it, and
    /// so in no cell.
    pub(super) fn total_cuts(&mut self, cuts: &[Cut], failures: &[Expr]) -> Vec<Cut> {
        let mut total = Vec::new();
        let mut can_fail = false;
        for failure in failures {
            // Each error gets a value of its own, so that a lint reports them all.
            can_fail |= self.find(std::slice::from_ref(failure)).is_some();
        }

        for cut in cuts {
            let mut reasons = undefined(&cut.condition);
            reasons.retain(|reason| !self.solve(std::slice::from_ref(reason)).is_impossible());
            if !reasons.is_empty() {
                total.push(Cut { condition: any(reasons.clone(), self.span), keeps: false });
            }
            total.push(Cut { condition: unless(reasons, cut.condition.clone()), keeps: cut.keeps });
        }

        if can_fail {
            total.push(Cut { condition: any(failures.to_vec(), self.span), keeps: false });
        }
        total
    }

    pub(super) fn find(&mut self, conditions: &[Expr]) -> Option<Vec<Value>> {
        self.ask(conditions).fields().inspect(|row| _ = self.samples.rows.insert(row.clone()))
    }

    /// `inside` are values that are known to lie in the cell.
    pub(super) fn cells(&mut self, cuts: &[Cut], cell: &mut Cell, inside: Option<&[Value]>) {
        if self.samples.rows.len() >= MOST_CELLS || self.questions > 20 * MOST_CELLS {
            self.samples.is_exact = false;
            return;
        }
        let Some((Cut { condition: decision, keeps }, later)) = cuts.split_first() else {
            return self.cell(&cell.conditions, cell.is_kept);
        };
        let known =
            inside.and_then(|row| decision.holds(&crate::semantics::sim::reader(&[], row)).ok());
        let (was_kept, true_count) = (cell.is_kept, cell.true_ones.len());
        for holds in [true, false] {
            cell.conditions.push(is(decision, holds));
            cell.true_ones.push(is(decision, holds));
            let found = match known == Some(holds) {
                true => inside.map(<[Value]>::to_vec),
                false if self.rules_out(&cell.true_ones) => None,
                false => self.ask(&cell.conditions).fields(),
            };
            cell.true_ones.truncate(true_count + usize::from(holds));
            cell.is_kept = was_kept || holds && *keeps;
            if let Some(row) = found {
                self.cells(later, cell, Some(&row));
            }
            cell.conditions.pop();
            cell.true_ones.truncate(true_count);
        }
        cell.is_kept = was_kept;
    }

    /// A quick look at a few conditions, many of which count as one question.
    fn rules_out(&mut self, conditions: &[Expr]) -> bool {
        const GLANCES: usize = 32;
        self.glances += conditions.len();
        self.questions += self.glances / GLANCES;
        self.glances %= GLANCES;
        self.unknowns.solve(conditions).is_impossible()
    }

    fn cell(&mut self, cell: &[Expr], is_kept: bool) {
        let Some(first) = self.find(cell).filter(|_| is_kept) else { return };
        let (mut conditions, mut rows) = (cell.to_vec(), vec![first]);
        while rows.len() <= SMALL_CELL {
            let differs = |(field, own): (usize, &Value)| {
                let read = Expr::field(self.unknowns.fields, field, self.span);
                binary(Operation::NotEqual, read, value(own.clone(), self.span))
            };
            conditions.extend(
                rows[rows.len() - 1]
                    .iter()
                    .enumerate()
                    .map(differs)
                    .reduce(|a, b| binary(Operation::Or, a, b)),
            );
            let Some(row) = self.ask(&conditions).fields() else {
                return self.samples.rows.extend(rows);
            };
            rows.push(row);
        }
        self.samples.is_exact = false;
        self.kept.push(rows.swap_remove(0));
    }

    /// Each condition of a decision true and false where it alone decides, and each comparison at
    /// its boundary and a step to either side.
    pub(super) fn boundaries(&mut self, decision: &Expr, resolution: Time) {
        let (all, is_exact) = (conditions(decision), self.samples.is_exact);
        for &condition in &all {
            let alone = decides(condition, decision);
            if let Some(row) = self.find(&[condition.clone(), alone.clone()]) {
                let holds =
                    |other: &Expr| other.holds(&crate::semantics::sim::reader(&[], &row)).ok();
                let flipped: Vec<Expr> = all
                    .iter()
                    .filter_map(|&other| Some(is(other, holds(other)? != (other == condition))))
                    .collect();
                let other = self
                    .find(&flipped)
                    .or_else(|| self.find(&[is(condition, false), alone.clone()]));
                if !is_linear(condition) {
                    for row in [Some(row), other].into_iter().flatten() {
                        self.samples.rows.extend(nearest_flips(
                            condition,
                            &row,
                            self.unknowns.fields,
                            resolution,
                        ));
                    }
                }
            }
            for at in around(condition, resolution) {
                self.find(&[at.clone(), alone.clone()]).or_else(|| self.find(&[at]));
            }
        }
        self.samples.is_exact = is_exact;
    }

    /// Adds copies of the rows with one field changed.
    pub(super) fn vary(
        &mut self,
        rows: &[Vec<Value>],
        alternatives: impl Fn(&Type, &Value) -> Vec<Value>,
    ) {
        for (row, (position, field)) in rows
            .iter()
            .flat_map(|row| self.unknowns.fields.iter().enumerate().map(move |field| (row, field)))
        {
            for other in alternatives(&field.ty, &row[position])
                .into_iter()
                .filter(|other| field.ty.holds(other))
            {
                let mut changed = row.clone();
                changed[position] = other;
                self.samples.rows.insert(changed);
            }
        }
    }
}
