//! Where the values of events' fields stand in a trace's records.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use super::decimals::{Decimals, Mark};
use super::{ColumnId, Columns, Judged, Problem, Record};
use crate::base::{IndexMap, define_id};
use crate::semantics::model::{Type, Value};

define_id! {
    /// Where one field is read from. Fields of the same name share a source, as they share a column.
    FieldSource
}

/// A record that has no value for a field that is read.
#[derive(Clone, Debug)]
pub(crate) struct Blank {
    pub event: String,
    pub field: String,
    pub line: u64,
}

struct Source {
    /// The field's entry in a nested `fields` object, which takes precedence.
    nested_column: ColumnId,
    /// The column that has the field's own name.
    own_column: ColumnId,
    decimals: Decimals,
    /// Whether a [`Blank`] has been noted for it in this trace.
    has_been_blank: Cell<bool>,
}

/// The sources of all the fields that one item reads.
#[derive(Default)]
pub(super) struct FieldSources {
    /// By the field's name.
    sources: IndexMap<String, Source>,
    /// The first blank of each source in this trace.
    blanks: RefCell<Vec<Blank>>,
}

impl FieldSources {
    /// The source for fields of this name. Its columns are optional, since a trace need not have
    /// any event with the field.
    pub(super) fn add(&mut self, name: &str, columns: &mut Columns) -> FieldSource {
        let source = Source {
            nested_column: columns.offer(&format!("fields.{name}")),
            own_column: columns.offer(name),
            decimals: Decimals::default(),
            has_been_blank: Cell::new(false),
        };
        let (index, _) = self.sources.insert_full(name.to_owned(), source);
        FieldSource::new(index)
    }

    pub(super) fn name(&self, source: FieldSource) -> &str {
        self.sources.get_index(source.index()).map_or("", |(name, _)| name)
    }

    /// Forgets what the last trace has shown.
    pub(super) fn begin_trace(&self, mark: Mark) {
        for source in self.sources.values() {
            source.decimals.begin_trace(mark);
            source.has_been_blank.set(false);
        }
        self.blanks.borrow_mut().clear();
    }

    /// The text of a field, which is empty if the record has none. A number has a decimal point.
    pub(super) fn text<'r>(
        &self,
        source: FieldSource,
        ty: &Type,
        record: &'r Record,
    ) -> Judged<Cow<'r, str>> {
        let Source { nested_column, own_column, decimals, .. } = &self.sources[source.index()];
        let text = match record.cell(*nested_column) {
            "" => record.cell(*own_column),
            nested => nested,
        };
        decimals.with_decimal_point(self.name(source), text, ty)
    }

    /// The value of a field of `event` for which `record` has no text. Only a text can be empty.
    pub(super) fn blank(
        &self,
        source: FieldSource,
        ty: &Type,
        event: &str,
        record: &Record,
    ) -> Judged<Value> {
        let field = self.name(source);

        // If the trace lacks the whole column, even an empty text is wrong. Only the reader knows
        // whether it does, so the first blank is kept for the reader to check.
        let was_blank_before = self.sources[source.index()].has_been_blank.replace(true);
        if !was_blank_before {
            let line = record.position.line;
            self.blanks.borrow_mut().push(Blank { event: event.into(), field: field.into(), line });
        }

        if *ty == Type::Text { Ok(ty.plainest()) } else { Err(Problem::blank_field(event, field)) }
    }

    /// See [`super::Watcher::blanks`].
    pub(super) fn blanks(&self) -> Vec<Blank> {
        self.blanks.borrow().clone()
    }
}
