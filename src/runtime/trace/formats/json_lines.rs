//! JSON Lines: one object on each line, whose keys are the columns.
//!
//! A key `NAME` of a nested `fields` object is the column `fields.NAME`. Any other nested value is
//! kept as its JSON text.
//!
//! The general parser here also learns the [`Shape`] of the lines that it reads, so that the fast
//! path can split later lines of the same shape without it.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::json_shape::{Shape, ValueSpan};
use super::text::{Line, Text};
use crate::base::IndexSet;
use crate::runtime::monitor::EMPTIED;
use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::row::Row;
use crate::semantics::model::SETTLED;

pub(crate) const FIELD_PREFIX: &str = "fields.";

/// The fast path tries each shape in turn, so only this many are learned. Lines of any other shape
/// are parsed in full.
const MAX_SHAPES: usize = 16;

pub(crate) struct JsonLines {
    pub text: Text,
    /// Every key so far, in the order of first appearance.
    pub header: IndexSet<String>,
    shapes: Vec<Shape>,
    /// Scratch space for [`LineParser::field_name`].
    field_name: String,
    /// Scratch space for [`LineParser::spans`].
    spans: Vec<ValueSpan>,
}

impl JsonLines {
    pub(super) fn new(text: Text) -> Self {
        Self {
            text,
            header: IndexSet::default(),
            shapes: Vec::new(),
            field_name: String::new(),
            spans: Vec::new(),
        }
    }

    /// Fills `row` with the next event, or returns `false` at the end.
    pub(crate) fn read(&mut self, row: &mut Row) -> Result<bool, ReadError> {
        while let Some(Line { text: line, number }) = self.text.next_line()? {
            if line.trim().is_empty() {
                continue;
            }

            row.clear(number);
            self.spans.clear();
            let mut parser = LineParser {
                line,
                row,
                header: &mut self.header,
                field_name: &mut self.field_name,
                spans: &mut self.spans,
                learns_shape: self.shapes.len() < MAX_SHAPES,
                emptied: String::new(),
            };
            parser.parse().map_err(|error| error.on_line(number))?;

            // The parser turns `learns_shape` off at a line that the fast path could not split. A
            // line of a known shape can get here too, and must not use up another place.
            if parser.learns_shape
                && !self.shapes.iter().any(|shape| shape.is_that_of(line, &self.spans))
                && let Some(shape) = Shape::new(line, &self.spans)
            {
                self.shapes.push(shape);
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// The fast path: a function that splits the line at an offset of `text` into cells, and
    /// returns the offset of the next line. It gives up at a line that has no known shape.
    #[inline]
    pub(crate) fn splitter(
        &self,
        text: &str,
    ) -> impl FnMut(usize, &mut [Range<usize>]) -> Option<usize> {
        |start, cells| {
            self.shapes.iter().find_map(|shape| shape.split(text.as_bytes(), start, cells))
        }
    }
}

/// Parses one line in full into a row.
struct LineParser<'p> {
    line: &'p str,
    row: &'p mut Row,
    header: &'p mut IndexSet<String>,
    /// The name of the column for the current key of `fields`.
    field_name: &'p mut String,
    /// Where each value of the line is. This is complete only if `learns_shape` still holds.
    spans: &'p mut Vec<ValueSpan>,
    /// Whether a shape can be learned from this line.
    learns_shape: bool,
    /// The keys of `fields` whose value is the empty string, one on each line.
    emptied: String,
}

impl LineParser<'_> {
    fn parse(&mut self) -> Result<(), ReadError> {
        for_each_member(self.line, &mut |key, json| {
            if key == "fields" && json.starts_with('{') {
                for_each_member(json, &mut |key, json| self.set_field(key, json))
            } else {
                let column = self.row.set(self.header, key, &cell_text(json)?)?;
                self.note_span(json, column);
                Ok(())
            }
        })?;

        // In a `(settled)` record an empty cell means "unchanged", so the variables that have
        // become the empty string are listed in a column of their own.
        if !self.emptied.is_empty() && self.line.contains(SETTLED) {
            self.row.set(self.header, EMPTIED, &self.emptied)?;
        }
        Ok(())
    }

    /// Takes one member of the nested `fields` object.
    fn set_field(&mut self, key: &str, json: &str) -> Result<(), ReadError> {
        if json == "\"\"" {
            self.emptied.push_str(key);
            self.emptied.push('\n');
        }

        self.field_name.clear();
        self.field_name.push_str(FIELD_PREFIX);
        self.field_name.push_str(key);
        let column = self.row.set(self.header, self.field_name, &cell_text(json)?)?;
        self.note_span(json, column);
        Ok(())
    }

    /// Records where a value is. `json` must be a slice of the line.
    #[inline]
    fn note_span(&mut self, json: &str, column: usize) {
        // Only a parser can find the end of an object or an array.
        self.learns_shape &= !json.starts_with(['{', '[']);
        if self.learns_shape {
            let start = json.as_ptr().addr() - self.line.as_ptr().addr();
            self.spans.push(ValueSpan { range: start..start + json.len(), column });
        }
    }
}

/// A string that is borrowed from the line unless it has escapes.
#[derive(Deserialize)]
struct Borrowed<'a>(#[serde(borrow)] Cow<'a, str>);

/// A JSON value as a table would hold it. A number keeps its digits, and so stays exact.
fn cell_text(json: &str) -> Result<Cow<'_, str>, ReadError> {
    let between_quotes = json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    match between_quotes {
        Some(text) if !text.contains('\\') => Ok(text.into()),
        Some(_) => serde_json::from_str(json).map(|Borrowed(text)| text).map_err(malformed),
        None if json == "null" => Ok("".into()),
        None => Ok(json.into()),
    }
}

/// Is called with a key of an object and the JSON text of its value.
type OnMember<'a> = &'a mut dyn FnMut(&str, &str) -> Result<(), ReadError>;

/// Calls `on_member` for each member of the object in `json`, until it fails. A syntax error
/// anywhere in the object takes precedence over that failure.
fn for_each_member(json: &str, on_member: OnMember<'_>) -> Result<(), ReadError> {
    let mut parser = serde_json::Deserializer::from_str(json);
    let outcome = parser.deserialize_map(MemberVisitor { on_member }).map_err(malformed)?;
    parser.end().map_err(malformed)?;
    outcome
}

struct MemberVisitor<'a> {
    on_member: OnMember<'a>,
}

impl<'de> Visitor<'de> for MemberVisitor<'_> {
    type Value = Result<(), ReadError>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        // The rest of the object is parsed even after a failure, or it would seem to be malformed.
        let mut outcome = Ok(());
        while let Some((Borrowed(key), value)) = map.next_entry::<Borrowed<'_>, &RawValue>()? {
            if outcome.is_ok() {
                outcome = (self.on_member)(&key, value.get());
            }
        }
        Ok(outcome)
    }
}

fn malformed(cause: serde_json::Error) -> ReadError {
    // The parser saw only this line, so its "line 1" would mislead.
    let cause = cause.to_string().replace(" at line 1 column ", " at column ");
    ReadError::new(format!("this line is not a JSON object: {cause}"))
        .help("JSON Lines has one whole object on each line; `jq -c` writes that")
}
