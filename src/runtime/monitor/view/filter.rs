//! Evaluates an item's `where` on a record.
//!
//! The logical operators and comparisons of text are evaluated here, on the record's own text. Any
//! other condition goes to the model's evaluator. That takes a column's numbers as reals, so where
//! rounding could change its answer, [`whole_numbers`] decides instead.

use std::cell::{Cell, RefCell};

use super::whole_numbers::{self, is_wide};
use crate::base::Time;
use crate::runtime::monitor::decimals::{Decimals, Mark};
use crate::runtime::monitor::{ColumnId, Columns, Judged, Problem, Record, cell};
use crate::semantics::model::{Expr, Filter, Operation, Slot, Type, Value};
use crate::semantics::notation::spell_name_in_expression;

/// A [`Filter`], bound to the columns of records. Both lists are in the order of its own columns.
pub(super) struct RecordFilter<'m> {
    filter: &'m Filter,
    columns: Vec<ColumnId>,
    decimals: Vec<Decimals>,
    time_unit: Time,
}

/// What the evaluator has read from one record. It reads through a `Fn` that cannot fail, so these
/// are cells, and an error waits here until it is done.
#[derive(Default)]
struct ValuesRead {
    first_problem: RefCell<Option<Box<Problem>>>,
    first_real_column: Cell<Option<usize>>,
    last_wide_column: Cell<Option<usize>>,
    has_time: Cell<bool>,
}

impl ValuesRead {
    /// Notes the value of a column, and returns it. An error gets a stand-in, which is never used
    /// for an answer.
    #[inline]
    fn note(&self, column: usize, value: Judged<Value>) -> Value {
        let value = match value {
            Ok(value) => value,
            Err(problem) => {
                self.first_problem.borrow_mut().get_or_insert(problem);
                return Value::Bool(false);
            }
        };

        if let Value::Real(real) = value {
            if self.first_real_column.get().is_none() {
                self.first_real_column.set(Some(column));
            }
            if is_wide(real.get()) {
                self.last_wide_column.set(Some(column));
            }
        }
        if matches!(value, Value::Time(_)) {
            self.has_time.set(true);
        }
        value
    }
}

impl<'m> RecordFilter<'m> {
    pub(super) fn new(filter: &'m Filter, time_unit: Time, columns: &mut Columns) -> Self {
        let mut ids = Vec::new();
        for (name, _) in &filter.columns {
            ids.push(columns.ask(name.as_str()));
        }

        let decimals = vec![Decimals::default(); ids.len()];
        Self { filter, columns: ids, decimals, time_unit }
    }

    /// Forgets how the last trace wrote its numbers.
    pub(super) fn begin_trace(&self, mark: Mark) {
        for decimals in &self.decimals {
            decimals.begin_trace(mark);
        }
    }

    #[inline]
    pub(super) fn accepts(&self, record: &Record) -> Judged<bool> {
        self.holds(&self.filter.condition, record)
    }

    fn holds(&self, condition: &Expr, record: &Record) -> Judged<bool> {
        if let Some([operand]) = condition.operands_of(Operation::Not) {
            return Ok(!self.holds(operand, record)?);
        }
        if let Some([left, right]) = condition.operands_of(Operation::And) {
            return Ok(self.holds(left, record)? && self.holds(right, record)?);
        }
        if let Some([left, right]) = condition.operands_of(Operation::Or) {
            return Ok(self.holds(left, record)? || self.holds(right, record)?);
        }

        // Text is compared where it lies, since making a `Value` of it would allocate.
        if let Some(operation @ (Operation::Equal | Operation::NotEqual)) = condition.operation()
            && let [left, right] = condition.operands()
            && let Some(left) = self.text(left, record)
            && let Some(right) = self.text(right, record)
        {
            let wants_equal = operation == Operation::Equal;
            return Ok((left == right) == wants_equal);
        }

        self.evaluate(condition, record)
    }

    /// Asks the model's evaluator, and checks its answer wherever rounding may have changed it.
    fn evaluate(&self, condition: &Expr, record: &Record) -> Judged<bool> {
        let read = ValuesRead::default();
        let outcome = condition.holds(&|slot| {
            let Slot::Column(column) = slot else { return Value::Bool(false) };
            let column = column as usize;
            read.note(column, self.value(column, record))
        });

        // A cell that could not be read comes first, since its stand-in may have caused the other.
        if let Some(problem) = read.first_problem.into_inner() {
            return Err(problem);
        }
        let holds = outcome.map_err(|error| {
            let message = format!("`where` has no value on this record: {}", error.cause);
            Problem::new(message, "test for such records first, with `&&`")
        })?;

        if let Some(column) = read.last_wide_column.get() {
            return self.holds_exactly(condition, record, column);
        }

        // No cell is wide, but a sum or a product of narrow numbers may be.
        let Some(column) = read.first_real_column.get() else { return Ok(holds) };
        if read.has_time.get() || !whole_numbers::may_widen(condition) {
            return Ok(holds);
        }
        let text = |column: usize| record.cell(self.columns[column]);
        match whole_numbers::holds(condition, &text) {
            Some(exact) => Ok(exact),
            None if whole_numbers::depends_on_rounding(condition, &text) => {
                Err(self.too_many_digits(record, column))
            }
            None => Ok(holds),
        }
    }

    /// For a record whose value in `column` may have more digits than a `real` keeps.
    #[cold]
    fn holds_exactly(&self, condition: &Expr, record: &Record, column: usize) -> Judged<bool> {
        let text = |column: usize| record.cell(self.columns[column]);
        whole_numbers::holds(condition, &text).ok_or_else(|| self.too_many_digits(record, column))
    }

    #[cold]
    fn too_many_digits(&self, record: &Record, column: usize) -> Box<Problem> {
        let (name, _) = &self.filter.columns[column];
        let spelled = spell_name_in_expression(name.as_str());
        let value = record.cell(self.columns[column]);
        Problem::new(
            format!("`{name}` is `{value}`, which has too many digits for this `where`"),
            format!(
                "compare the column itself with a whole number, or as text: `{spelled} == {value:?}`"
            ),
        )
    }

    /// The text of an operand that is a literal text, or a column of that type.
    fn text<'a>(&self, operand: &'a Expr, record: &'a Record) -> Option<&'a str> {
        if let Some(Value::Text(text)) = operand.constant() {
            return Some(text);
        }

        let Slot::Column(column) = operand.slot()? else { return None };
        matches!(operand.ty, Type::Text).then(|| record.cell(self.columns[column as usize]))
    }

    /// The value of a column, as the type that the checker has given it.
    fn value(&self, column: usize, record: &Record) -> Judged<Value> {
        let (name, ty) = &self.filter.columns[column];
        let text = record.cell(self.columns[column]);
        let wanted = match ty {
            Type::Bool => "`true` or `false`",
            Type::Real => "a number like `1234.5`",
            Type::Int { .. } => "a whole number",
            Type::Time => "a time like `12.5`",
            Type::Text => return Ok(Value::Text(text.into())),
            Type::Enum(_) | Type::List { .. } | Type::Unknown => {
                unreachable!("no column has the type `{ty}`")
            }
        };

        let with_point = self.decimals[column].with_decimal_point(name.as_str(), text, ty)?;
        cell::value(&with_point, ty, self.time_unit)
            .ok_or_else(|| unreadable(name.as_str(), text, wanted))
    }
}

/// The error for a cell that is not what `where` needs, which `wanted` describes.
#[cold]
fn unreadable(name: &str, text: &str, wanted: &str) -> Box<Problem> {
    let guard = format!("`where {} != {text:?} && ...`", spell_name_in_expression(name));
    let help = format!("mend the value, or leave such records out with {guard}");
    if text.is_empty() {
        return Problem::empty_cell(name, help);
    }
    Problem::new(format!("`{name}` is `{text}`, but `where` needs {wanted}"), help)
}
