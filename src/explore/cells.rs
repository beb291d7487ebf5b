//! Finding a value of an input in each cell that guards cut its fields into.

use super::flips::{is_linear, nearest_flips};
use super::logic::{binary, conditions, decides, is, value};
use super::solver::{Answer, Unknowns};
use super::values::Samples;
use crate::base::{Span, Time};
use crate::model::*;

const MOST_CELLS: usize = 512;
/// A cell whose value is kept has all its values tried, if it has no more than this.
pub(super) const SMALL_CELL: usize = 8;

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

impl Finder<'_> {
    fn ask(&mut self, conditions: &[Expr]) -> Answer {
        self.questions += 1 + conditions.len() / 64;
        let answer = self.unknowns.solve(conditions);
        self.samples.is_exact &= !matches!(answer, Answer::Unknown);
        answer
    }

    pub(super) fn find(&mut self, conditions: &[Expr]) -> Option<Vec<Value>> {
        self.ask(conditions).fields().inspect(|row| _ = self.samples.rows.insert(row.clone()))
    }

    /// `inside` are values that are known to lie in the cell.
    pub(super) fn cells(
        &mut self,
        decisions: &[(Expr, bool)],
        cell: &mut Cell,
        inside: Option<&[Value]>,
    ) {
        if self.samples.rows.len() >= MOST_CELLS || self.questions > 20 * MOST_CELLS {
            self.samples.is_exact = false;
            return;
        }
        let Some(((decision, keeps), later)) = decisions.split_first() else {
            return self.cell(&cell.conditions, cell.is_kept);
        };
        let known = inside.and_then(|row| decision.holds(&crate::sim::reader(&[], row)).ok());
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
                let holds = |other: &Expr| other.holds(&crate::sim::reader(&[], &row)).ok();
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
                        ));
                    }
                }
            }
            let ExprKind::Apply(operation, operands) = &condition.kind else { continue };
            let [a, b] = &operands[..] else { continue };
            let step = |sign: i64| match a.ty.clone() {
                Type::Time => Some(Value::Time(Time::from_nanos(sign * resolution.nanos()))),
                ty @ (Type::Int { .. } | Type::Real) => {
                    Some(if ty == Type::Real { ty } else { Type::INT }.plainest().nudged(sign)?)
                }
                _ => None,
            };
            for step in
                [-1, 0, 1].map(step).into_iter().flatten().filter(|_| operation.is_comparison())
            {
                let at = binary(
                    Operation::Equal,
                    a.clone(),
                    binary(Operation::Add, b.clone(), value(step, b.span)),
                );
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
