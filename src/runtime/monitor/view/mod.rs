//! `by`, `reads` and `where`: which records an item sees, whose they are, and what their event is.

mod filter;
mod whole_numbers;

use self::filter::RecordFilter;
use super::decimals::Mark;
use super::{ColumnId, Columns, Judged, Problem, Record, cell};
use crate::base::{Name, Time};
use crate::semantics::model::{Direction, TraceView};
use crate::semantics::notation::spell_name_in_expression;

/// Stands between the parts of a key, since a comma may be inside one.
const KEY_SEPARATOR: &str = "\0";
/// Stands between the parts of an event's name.
const EVENT_SEPARATOR: &str = "+";

/// A key as reports show it.
pub(crate) fn shown_key(key: &str) -> String {
    key.replace(KEY_SEPARATOR, ",")
}

/// Room for a key and an event that are made of several columns. A watcher keeps it from record to
/// record, so that joining them allocates nothing.
#[derive(Default)]
pub(crate) struct Scratch {
    pub key: String,
    pub event: String,
}

/// A column in `by` or `reads`.
struct Column<'m> {
    id: ColumnId,
    name: &'m str,
}

/// An item's [`TraceView`], bound to the columns of records.
pub(crate) struct View<'m> {
    keys: Vec<Column<'m>>,
    /// The column of a key that has only one.
    pub(super) key_column: Option<ColumnId>,
    reads: Vec<Column<'m>>,
    direction: Option<ColumnId>,
    filter: Option<RecordFilter<'m>>,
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
        let mut keys = Vec::new();
        for name in names_or(&view.keys, default_key) {
            keys.push(Column { id: columns.ask_key(name), name });
        }

        let mut reads = Vec::new();
        for name in names_or(&view.reads, Some("event")) {
            reads.push(Column { id: columns.ask(name), name });
        }

        // A reader hashes one column ahead: that of the first item whose key is a single column.
        let key_column = if let [only] = &keys[..] { Some(only.id) } else { None };
        columns.key = columns.key.or(key_column);
        columns.add_item(keys.iter().map(|column| column.id).collect());

        let filter =
            view.filter.as_ref().map(|filter| RecordFilter::new(filter, time_unit, columns));
        let direction = if needs_direction { Some(columns.ask("dir")) } else { None };
        Self { keys, key_column, reads, direction, filter }
    }

    /// Forgets how the last trace wrote its numbers.
    pub(crate) fn begin_trace(&self, mark: Mark) {
        if let Some(filter) = &self.filter {
            filter.begin_trace(mark);
        }
    }

    /// Whether `where` lets the record through.
    #[inline]
    pub(crate) fn sees(&self, record: &Record) -> Judged<bool> {
        match &self.filter {
            Some(filter) => filter.accepts(record),
            None => Ok(true),
        }
    }

    /// The key of the record's object. It is empty only for an item that has no key.
    #[inline(always)]
    pub(crate) fn key<'a>(&self, record: &'a Record, scratch: &'a mut String) -> Judged<&'a str> {
        joined(&self.keys, KEY_SEPARATOR, record, scratch)
    }

    /// The hash of the record's key, if the reader has worked it out.
    #[inline(always)]
    pub(super) fn key_hash(&self, record: &Record) -> Option<u64> {
        let known = record.key_hash?;
        (Some(known.column) == self.key_column).then_some(known.hash)
    }

    /// The name of the record's event.
    #[inline(always)]
    pub(crate) fn event<'a>(&self, record: &'a Record, scratch: &'a mut String) -> Judged<&'a str> {
        joined(&self.reads, EVENT_SEPARATOR, record, scratch)
    }

    /// The direction of a record whose event cannot be told without it.
    pub(crate) fn direction(&self, record: &Record) -> Judged<Direction> {
        const HELP: &str = "this event is both an input and an output, so write `in` or `out`";

        let text = self.direction.map_or("", |column| record.cell(column));
        if text.is_empty() {
            return Err(Problem::empty_cell("dir", HELP));
        }
        cell::direction(text).ok_or_else(|| Problem::new(format!("`{text}` is no direction"), HELP))
    }
}

/// The names that the spec has written, or else the default.
fn names_or<'m>(written: &'m [Name], default: Option<&'m str>) -> Vec<&'m str> {
    match default {
        Some(default) if written.is_empty() => vec![default],
        _ => written.iter().map(Name::as_str).collect(),
    }
}

/// The values of these columns as one text. The usual single value is not copied.
#[inline(always)]
fn joined<'a>(
    columns: &[Column<'_>],
    separator: &str,
    record: &'a Record,
    scratch: &'a mut String,
) -> Judged<&'a str> {
    match columns {
        [] => Ok(""),
        [only] => match record.cell(only.id) {
            // The general case words the error, which keeps that code out of the hot loop.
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
    scratch.clear();
    for (index, column) in columns.iter().enumerate() {
        let text = record.cell(column.id);
        if text.is_empty() {
            return Err(empty_column(column.name));
        }

        if index > 0 {
            scratch.push_str(separator);
        }
        scratch.push_str(text);
    }
    Ok(scratch)
}

#[cold]
fn empty_column(name: &str) -> Box<Problem> {
    let spelled = spell_name_in_expression(name);
    let help = format!("fill it in, or leave such records out with `where {spelled} != \"\"`");
    Problem::empty_cell(name, help)
}
