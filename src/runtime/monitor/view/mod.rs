//! `by`, `reads` and `where`: which records an item sees, whose they are and what they say.

mod whole_numbers;

use std::cell::{Cell, RefCell};

use self::whole_numbers::is_wide;
use super::decimals::{Decimals, Mark};
use super::{ColumnId, Columns, Judged, Problem, Record, cell};
use crate::base::{Name, Time};
use crate::semantics::model::{Direction, Expr, Filter, Operation, Slot, TraceView, Type, Value};
use crate::semantics::notation::spell_name_in_expression;

/// Stands between the parts of a key, since a comma may be inside one.
const KEY_SEPARATOR: &str = "\0";

/// A key as reports show it.
pub(crate) fn shown_key(key: &str) -> String {
    key.replace(KEY_SEPARATOR, ",")
}

type Column<'m> = (ColumnId, &'m str);

pub(crate) struct View<'m> {
    keys: Vec<Column<'m>>,
    /// The column of a key that has only one.
    pub(super) key_column: Option<ColumnId>,
    reads: Vec<Column<'m>>,
    direction: Option<ColumnId>,
    filter: Option<Condition<'m>>,
}

struct Condition<'m> {
    filter: &'m Filter,
    columns: Vec<ColumnId>,
    marks: Vec<Decimals>,
    time_unit: Time,
}

impl<'m> View<'m> {
    /// `default_key` is the column for an item without `by`.
    pub(crate) fn new(
        view: &'m TraceView,
        default_key: Option<&'m str>,
        needs_direction: bool,
        time_unit: Time,
        columns: &mut Columns,
    ) -> Self {
        let named = |names: &'m [Name], default: Option<&'m str>| {
            names.iter().map(Name::as_str).chain(default.filter(|_| names.is_empty()))
        };
        let keys: Vec<Column<'m>> =
            named(&view.keys, default_key).map(|name| (columns.ask_key(name), name)).collect();
        let reads =
            named(&view.reads, Some("event")).map(|name| (columns.ask(name), name)).collect();
        let key_column = if let [(only, _)] = keys[..] { Some(only) } else { None };
        columns.key = columns.key.or(key_column);
        columns.add_item(keys.iter().map(|&(column, _)| column).collect());
        let filter = view.filter.as_ref().map(|filter| {
            let columns =
                filter.columns.iter().map(|(name, _)| columns.ask(name.as_str())).collect();
            Condition {
                filter,
                columns,
                marks: vec![Decimals::default(); filter.columns.len()],
                time_unit,
            }
        });
        Self {
            keys,
            key_column,
            reads,
            direction: needs_direction.then(|| columns.ask("dir")),
            filter,
        }
    }

    /// Forgets how the last trace wrote its numbers.
    pub(crate) fn begin_trace(&self, mark: Mark) {
        self.filter.iter().flat_map(|filter| &filter.marks).for_each(|it| it.begin_trace(mark));
    }

    #[inline]
    pub(crate) fn sees(&self, record: &Record) -> Judged<bool> {
        self.filter.as_ref().map_or(Ok(true), |it| it.holds(&it.filter.condition, record))
    }

    #[inline(always)]
    pub(crate) fn key<'a>(&self, record: &'a Record, scratch: &'a mut String) -> Judged<&'a str> {
        joined(&self.keys, KEY_SEPARATOR, record, scratch)
    }

    /// The hash of the record's key, if the reader has worked it out.
    #[inline(always)]
    pub(super) fn key_hash(&self, record: &Record) -> Option<u64> {
        record.key_hash.filter(|(column, _)| Some(*column) == self.key_column).map(|(_, hash)| hash)
    }

    #[inline(always)]
    pub(crate) fn event<'a>(&self, record: &'a Record, scratch: &'a mut String) -> Judged<&'a str> {
        joined(&self.reads, "+", record, scratch)
    }

    pub(crate) fn direction(&self, record: &Record) -> Judged<Direction> {
        const HELP: &str = "this event is both an input and an output, so write `in` or `out`";
        match self.direction.map_or("", |column| record.cell(column)) {
            "" => Err(Problem::empty_cell("dir", HELP)),
            text => cell::direction(text)
                .ok_or_else(|| Problem::new(format!("`{text}` is no direction"), HELP)),
        }
    }
}

#[inline(always)]
fn joined<'a>(
    columns: &[Column<'_>],
    separator: &str,
    record: &'a Record,
    scratch: &'a mut String,
) -> Judged<&'a str> {
    match *columns {
        [] => Ok(""),
        [(only, _)] => match record.cell(only) {
            "" => joined_in_scratch(columns, separator, record, scratch),
            text => Ok(text),
        },
        _ => joined_in_scratch(columns, separator, record, scratch),
    }
}

fn joined_in_scratch<'a>(
    columns: &[Column<'_>],
    separator: &str,
    record: &'a Record,
    scratch: &'a mut String,
) -> Judged<&'a str> {
    let value = |&(column, name): &Column<'_>| match record.cell(column) {
        "" => Err(Problem::empty_cell(
            name,
            format!(
                "fill it in, or leave such records out with `where {} != \"\"`",
                spell_name_in_expression(name)
            ),
        )),
        text => Ok(text),
    };
    scratch.clear();
    for (at, column) in columns.iter().enumerate() {
        scratch.extend([if at == 0 { "" } else { separator }, value(column)?]);
    }
    Ok(scratch)
}

impl Condition<'_> {
    /// Text is compared where it lies, since making a `Value` of it would allocate.
    fn holds(&self, condition: &Expr, record: &Record) -> Judged<bool> {
        if let Some([a]) = condition.operands_of(Operation::Not) {
            return Ok(!self.holds(a, record)?);
        }
        if let Some([a, b]) = condition.operands_of(Operation::And) {
            return Ok(self.holds(a, record)? && self.holds(b, record)?);
        }
        if let Some([a, b]) = condition.operands_of(Operation::Or) {
            return Ok(self.holds(a, record)? || self.holds(b, record)?);
        }
        if let Some(operation @ (Operation::Equal | Operation::NotEqual)) = condition.operation()
            && let [a, b] = condition.operands()
            && let Some((a, b)) = self.text(a, record).zip(self.text(b, record))
        {
            return Ok((a == b) == (operation == Operation::Equal));
        }

        let problem = RefCell::new(None);
        let wide_column = Cell::new(None);
        let number_column = Cell::new(None);
        let has_time = Cell::new(false);
        let holds = condition.holds(&|slot| {
            let Slot::Column(index) = slot else { return Value::Bool(false) };
            let value = self.value(index as usize, record).unwrap_or_else(|stop| {
                problem.borrow_mut().get_or_insert(stop);
                Value::Bool(false)
            });
            if matches!(value, Value::Real(real) if is_wide(real.get())) {
                wide_column.set(Some(index as usize));
            }
            if matches!(value, Value::Real(_)) {
                number_column.set(number_column.get().or(Some(index as usize)));
            }
            has_time.set(has_time.get() || matches!(value, Value::Time(_)));
            value
        });
        problem.into_inner().map_or(Ok(()), Err)?;
        let holds = holds.map_err(|error| {
            let message = format!("`where` has no value on this record: {}", error.cause);
            Problem::new(message, "test for such records first, with `&&`")
        })?;

        if let Some(column) = wide_column.get() {
            return self.holds_exactly(condition, record, column);
        }

        // A sum or a product of narrow numbers may be wide.
        let Some(column) = number_column.get() else { return Ok(holds) };
        if has_time.get() || !whole_numbers::may_widen(condition) {
            return Ok(holds);
        }
        let text = |index: usize| record.cell(self.columns[index]);
        match whole_numbers::holds(condition, &text) {
            Some(exactly) => Ok(exactly),
            None if whole_numbers::hangs_on_rounding(condition, &text) => {
                self.holds_exactly(condition, record, column)
            }
            None => Ok(holds),
        }
    }

    /// For a record whose value in `column` may have more digits than a `real` keeps.
    #[cold]
    fn holds_exactly(&self, condition: &Expr, record: &Record, column: usize) -> Judged<bool> {
        let text = |index: usize| record.cell(self.columns[index]);
        whole_numbers::holds(condition, &text).ok_or_else(|| {
            let name = &self.filter.columns[column].0;
            let spelled = spell_name_in_expression(name.as_str());
            let value = text(column);
            Problem::new(
                format!("`{name}` is `{value}`, which has too many digits for this `where`"),
                format!("compare the column itself with a whole number, or as text: `{spelled} == {value:?}`"),
            )
        })
    }

    fn text<'a>(&self, operand: &'a Expr, record: &'a Record) -> Option<&'a str> {
        if let Some(Value::Text(text)) = operand.constant() {
            return Some(text);
        }

        let Slot::Column(index) = operand.slot()? else { return None };
        matches!(operand.ty, Type::Text).then(|| record.cell(self.columns[index as usize]))
    }

    fn value(&self, index: usize, record: &Record) -> Judged<Value> {
        let ((name, ty), text) = (&self.filter.columns[index], record.cell(self.columns[index]));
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
        let value =
            cell::value(&self.marks[index].pointed(name.as_str(), text, ty)?, ty, self.time_unit);
        value.ok_or_else(|| {
            let guard =
                format!("`where {} != {text:?} && ...`", spell_name_in_expression(name.as_str()));
            let help = format!("mend the value, or leave such records out with {guard}");
            match text {
                "" => Problem::empty_cell(name.as_str(), help),
                _ => {
                    Problem::new(format!("`{name}` is `{text}`, but `where` needs {wanted}"), help)
                }
            }
        })
    }
}
