//! Finding a value of an input in each cell that guards cut its fields into.
//!
//! A *row* has a value for each field of the input. A *cut* is a condition on the fields, and a *cell*
//! is the set of rows for which all cuts come out in one way. A depth-first search takes the cuts in
//! turn, and follows each outcome that the solver finds a row for.
//!
//! Each cut is rewritten to have a value where it would divide by zero or the like, so every row lies
//! in some cell. A row on which a cut overflows without an obligation counts as being where it would
//! be with unbounded numbers. A cell is left out only if the solver proves it empty in that sense.
//! Where the solver cannot tell, or a limit is reached, [`Samples::is_exact`] is cleared.

use super::bounds::{around, is_linear, nearest_flips};
use super::logic::{any, binary, conditions, decides, is, or, value};
use super::obligations::{undefined, unless};
use super::solver::{Answer, Unknowns};
use super::values::Samples;
use crate::base::{Span, Time};
use crate::semantics::model::{Event, Expr, Operation, Type, Value};
use crate::semantics::sim::reader;

/// The search for cells stops at so many rows, or after so many queries.
const MOST_CELLS: usize = 512;
const MOST_QUERIES: usize = 20 * MOST_CELLS;
/// The most ways to fail that get a cut each.
const MOST_FAILURE_CUTS: usize = 8;
/// A cell whose values are kept has all its rows tried, if it has no more than this.
pub(super) const SMALL_CELL: usize = 8;

/// A query takes about as long as so many steps of a model.
const STEPS_PER_QUERY: usize = 30;
/// A query counts as one more for each so many conditions.
const CONDITIONS_PER_QUERY: usize = 64;
/// Quick checks count as one query for each so many conditions.
const QUICK_CONDITIONS_PER_QUERY: usize = 32;

/// A condition on the fields that cuts cells in two.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Cut {
    pub condition: Expr,
    /// Where it holds, a line *keeps* a field's value: it stores it, or sends it to another part.
    pub keeps: bool,
}

impl Cut {
    /// A cut that says nothing about whether values are kept.
    pub(super) fn plain(condition: Expr) -> Self {
        Self { condition, keeps: false }
    }
}

/// The rows for which the cuts so far come out in one way.
struct Cell {
    /// Each of those cuts, or its negation.
    conditions: Vec<Expr>,
    /// The cuts that hold. Where guards exclude each other, these few rule out most of what follows.
    true_cuts: Vec<Expr>,
    /// Whether the values of its rows are kept, so that one row cannot stand for the others.
    is_kept: bool,
}

/// Collects the rows to try for one input.
pub(super) struct Finder<'f> {
    pub unknowns: Unknowns<'f>,
    span: Span,
    pub samples: Samples,
    /// One row from each cell that is kept and too large to list.
    pub kept: Vec<Vec<Value>>,
    /// How often the solver was asked, weighted by the number of conditions.
    pub queries: usize,
    /// The conditions of quick checks that have not added up to a query yet.
    quick_conditions: usize,
}

impl<'f> Finder<'f> {
    /// A finder that adds to `samples`.
    pub(super) fn new(event: &'f Event, samples: Samples) -> Self {
        Self {
            unknowns: Unknowns::of_fields(&event.fields),
            span: event.name.span,
            samples,
            kept: Vec::new(),
            queries: 0,
            quick_conditions: 0,
        }
    }

    /// The solver's work so far, in about the time of one step of a model.
    pub(super) fn work(&self) -> usize {
        STEPS_PER_QUERY * self.queries
    }

    /// Asks the solver, where the samples stay exact whatever it answers.
    pub(super) fn solve(&mut self, conditions: &[Expr]) -> Answer {
        self.count_query(conditions);
        self.unknowns.solve(conditions)
    }

    /// A row that meets the conditions. `None` either is a proof that there is none, or leaves the
    /// samples marked as not exact.
    fn row_if_any(&mut self, conditions: &[Expr]) -> Option<Vec<Value>> {
        let answer = self.solve(conditions);
        self.row_of(answer)
    }

    /// [`Self::row_if_any`] for the conditions of a cell.
    fn row_in_cell(&mut self, conditions: &[Expr]) -> Option<Vec<Value>> {
        self.count_query(conditions);
        let answer = self.unknowns.solve_for_a_partition(conditions);
        self.row_of(answer)
    }

    fn row_of(&mut self, answer: Answer) -> Option<Vec<Value>> {
        if matches!(answer, Answer::Unknown) {
            self.samples.is_exact = false;
        }
        answer.fields()
    }

    fn count_query(&mut self, conditions: &[Expr]) {
        self.queries += 1 + conditions.len() / CONDITIONS_PER_QUERY;
    }

    /// As [`Self::row_if_any`], and adds the row to the samples.
    pub(super) fn add_row(&mut self, conditions: &[Expr]) -> Option<Vec<Value>> {
        let row = self.row_if_any(conditions)?;
        self.samples.rows.insert(row.clone());
        Some(row)
    }

    /// Adds a row in each cell, and one for each of the `failures` that can occur. With `is_kept`,
    /// the values of all cells are kept. There must be no rows yet.
    pub(super) fn add_cells(&mut self, cuts: &[Cut], failures: &[Expr], is_kept: bool) {
        // Each error gets a row of its own, so that a lint reports them all.
        let mut failure_cuts = Vec::new();
        for failure in failures {
            let row = self.add_row(std::slice::from_ref(failure));
            if row.is_some() {
                failure_cuts.push(Cut::plain(failure.clone()));
            }
        }
        let failing_rows = std::mem::take(&mut self.samples.rows);

        // So many would make too many cells. Each has its row, which nearly always ends the search.
        if failure_cuts.len() > MOST_FAILURE_CUTS {
            self.samples.is_exact = false;
            failure_cuts = vec![Cut::plain(any(failures.to_vec(), self.span))];
        }

        // A row on which a line fails cannot stand for one on which it does not. Nor can it stand for
        // one that fails in another way, since its own line may never be taken.
        let mut cuts = self.total_cuts(cuts);
        cuts.extend(self.total_cuts(&failure_cuts));

        let mut whole = Cell { conditions: Vec::new(), true_cuts: Vec::new(), is_kept };
        self.split(&mut whole, &cuts, None);
        self.samples.rows.extend(failing_rows);
    }

    /// The cuts, rewritten to have a value for every row. A row for which a cut had no value would be
    /// on neither side of it, and so in no cell.
    fn total_cuts(&mut self, cuts: &[Cut]) -> Vec<Cut> {
        let mut total = Vec::new();
        for cut in cuts {
            let mut errors = undefined(&cut.condition);
            errors.retain(|error| !self.solve(std::slice::from_ref(error)).is_impossible());

            // The rows without a value get cells of their own, in which the cut counts as false.
            if !errors.is_empty() {
                total.push(Cut::plain(any(errors.clone(), self.span)));
            }
            total.push(Cut { condition: unless(errors, cut.condition.clone()), keeps: cut.keeps });
        }
        total
    }

    /// Adds rows for each cell that `cuts` make of `cell`, which it leaves as it was. `inside` is a
    /// row that is known to lie in that cell.
    fn split(&mut self, cell: &mut Cell, cuts: &[Cut], inside: Option<&[Value]>) {
        if self.samples.rows.len() >= MOST_CELLS || self.queries > MOST_QUERIES {
            self.samples.is_exact = false;
            return;
        }
        let Some((cut, later)) = cuts.split_first() else {
            self.add_rows_of(cell);
            return;
        };

        // The known row lies on one side of the cut, which saves a query.
        let known_side = inside.and_then(|row| cut.condition.holds(&reader(&[], row)).ok());
        let was_kept = cell.is_kept;
        let true_before = cell.true_cuts.len();

        for holds in [true, false] {
            cell.conditions.push(is(&cut.condition, holds));

            // If some of a cell's conditions contradict each other, so do all. The newest one is
            // checked with the true cuts, but stays among them only if it is one.
            cell.true_cuts.push(is(&cut.condition, holds));
            let row = if known_side == Some(holds) {
                inside.map(<[Value]>::to_vec)
            } else if self.is_quickly_refuted(&cell.true_cuts) {
                None
            } else {
                self.row_in_cell(&cell.conditions)
            };
            if !holds {
                cell.true_cuts.pop();
            }

            cell.is_kept = was_kept || holds && cut.keeps;
            if let Some(row) = row {
                self.split(cell, later, Some(&row));
            }

            cell.conditions.pop();
            cell.true_cuts.truncate(true_before);
        }
        cell.is_kept = was_kept;
    }

    /// Whether the solver refutes a few conditions. It takes several such checks to count as a query.
    fn is_quickly_refuted(&mut self, conditions: &[Expr]) -> bool {
        self.quick_conditions += conditions.len();
        self.queries += self.quick_conditions / QUICK_CONDITIONS_PER_QUERY;
        self.quick_conditions %= QUICK_CONDITIONS_PER_QUERY;

        self.unknowns.solve_for_a_partition(conditions).is_impossible()
    }

    /// Adds one row of a cell that no cut divides, or all its rows if they are kept and few.
    fn add_rows_of(&mut self, cell: &Cell) {
        let Some(first) = self.add_row(&cell.conditions) else { return };
        if !cell.is_kept {
            return;
        }

        // Each row that is found is ruled out in turn, until none is left.
        let mut conditions = cell.conditions.clone();
        let mut rows = vec![first];
        while rows.len() <= SMALL_CELL {
            if let Some(differs) = self.differs_from(&rows[rows.len() - 1]) {
                conditions.push(differs);
            }
            let Some(row) = self.row_in_cell(&conditions) else {
                self.samples.rows.extend(rows);
                return;
            };
            rows.push(row);
        }

        // Each of its many rows may lead to another configuration, and only some will be tried.
        self.samples.is_exact = false;
        self.kept.push(rows.swap_remove(0));
    }

    /// The condition that some field has another value than in `row`. `None` if there is no field.
    fn differs_from(&self, row: &[Value]) -> Option<Expr> {
        let field_differs = |(position, own): (usize, &Value)| {
            let field = Expr::field(self.unknowns.fields, position, self.span);
            binary(Operation::NotEqual, field, value(own.clone(), self.span))
        };
        row.iter().enumerate().map(field_differs).reduce(or)
    }

    /// Adds rows for tests. Each condition of the decision is made true and false where it alone
    /// decides, as in MC/DC, and each comparison is tried at its bound and a step to either side.
    pub(super) fn add_boundaries(&mut self, decision: &Expr, resolution: Time) {
        // The cells have their rows already, so it costs no exactness if one of these is not found.
        let was_exact = self.samples.is_exact;

        let all = conditions(decision);
        for &condition in &all {
            let it_decides = decides(condition, decision);
            self.add_deciding_pair(condition, &it_decides, &all, resolution);

            for point in around(condition, resolution) {
                let deciding_row = self.add_row(&[point.clone(), it_decides.clone()]);
                if deciding_row.is_none() {
                    self.add_row(&[point]);
                }
            }
        }

        self.samples.is_exact = was_exact;
    }

    /// Adds a row in which `condition` is true and one in which it is false, both where it decides.
    /// `all` are the conditions of its decision.
    fn add_deciding_pair(
        &mut self,
        condition: &Expr,
        it_decides: &Expr,
        all: &[&Expr],
        resolution: Time,
    ) {
        let Some(true_row) = self.add_row(&[condition.clone(), it_decides.clone()]) else { return };

        // The best partner differs in this condition and in no other.
        let mut flipped = Vec::new();
        for &other in all {
            let Ok(holds) = other.holds(&reader(&[], &true_row)) else { continue };
            let wanted = if other == condition { !holds } else { holds };
            flipped.push(is(other, wanted));
        }
        let mut false_row = self.add_row(&flipped);
        if false_row.is_none() {
            false_row = self.add_row(&[is(condition, false), it_decides.clone()]);
        }

        // The solver may not hit the bound of such a condition, so it is sought from both rows.
        if !is_linear(condition) {
            for row in [Some(true_row), false_row].into_iter().flatten() {
                let flips = nearest_flips(condition, &row, self.unknowns.fields, resolution);
                self.samples.rows.extend(flips);
            }
        }
    }

    /// Adds copies of the rows with one field changed. `alternatives` is given the field's type and
    /// value, and those of its results that the type holds are used.
    pub(super) fn vary(
        &mut self,
        rows: &[Vec<Value>],
        alternatives: impl Fn(&Type, &Value) -> Vec<Value>,
    ) {
        for row in rows {
            for (position, field) in self.unknowns.fields.iter().enumerate() {
                for other in alternatives(&field.ty, &row[position]) {
                    if field.ty.holds(&other) {
                        let mut changed = row.clone();
                        changed[position] = other;
                        self.samples.rows.insert(changed);
                    }
                }
            }
        }
    }
}
