//! Where the values of events' fields stand in a trace's records.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use super::decimals::{Decimals, Mark};
use super::{ColumnId, Columns, Judged, Problem, Record};
use crate::base::{IndexMap, define_id};
use crate::semantics::model::{Type, Value};

define_id! {
    /// Events whose fields have one name share it, as they share the column.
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
    /// Its place in a nested `fields` object, and its own column.
    places: [ColumnId; 2],
    decimals: Decimals,
    has_been_blank: Cell<bool>,
}

#[derive(Default)]
pub(super) struct FieldSources {
    sources: IndexMap<String, Source>,
    /// The first of each source in this trace.
    blanks: RefCell<Vec<Blank>>,
}

impl FieldSources {
    pub(super) fn add(&mut self, name: &str, columns: &mut Columns) -> FieldSource {
        let places = [columns.offer(&format!("fields.{name}")), columns.offer(name)];
        let source =
            Source { places, decimals: Decimals::default(), has_been_blank: Cell::new(false) };
        FieldSource::new(self.sources.insert_full(name.to_owned(), source).0)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.sources.keys().map(String::as_str)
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

    /// Empty if the record has no such value. A number has a decimal point.
    pub(super) fn text<'r>(
        &self,
        source: FieldSource,
        ty: &Type,
        record: &'r Record,
    ) -> Judged<Cow<'r, str>> {
        let Source { places, decimals, .. } = &self.sources[source.index()];
        let mut texts = places.iter().map(|&column| record.cell(column));
        let text = texts.find(|text| !text.is_empty()).unwrap_or("");
        decimals.pointed(self.name(source), text, ty)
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
        if !self.sources[source.index()].has_been_blank.replace(true) {
            let line = record.position.line;
            self.blanks.borrow_mut().push(Blank { event: event.into(), field: field.into(), line });
        }
        if *ty == Type::Text { Ok(ty.plainest()) } else { Err(Problem::blank_field(event, field)) }
    }

    pub(super) fn blanks(&self) -> Vec<Blank> {
        self.blanks.borrow().clone()
    }
}
