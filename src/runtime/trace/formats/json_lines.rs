//! JSON Lines: one object a line. The values of a nested `fields` object are `fields.NAME`.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::base::IndexSet;
use crate::runtime::monitor::EMPTIED;
use crate::runtime::trace::Fault;
use crate::runtime::trace::formats::json_shape::Shape;
use crate::runtime::trace::formats::text::Text;
use crate::runtime::trace::row::Row;
use crate::semantics::model::SETTLED;

pub(crate) const FIELD_PREFIX: &str = "fields.";

/// Lines of further shapes are parsed in full.
const MOST_SHAPES: usize = 16;

pub(crate) struct JsonLines {
    pub text: Text,
    pub header: IndexSet<String>,
    name: String,
    shapes: Vec<Shape>,
    /// Where each value of the last line is, and its column.
    values: Vec<(Range<usize>, usize)>,
}

impl JsonLines {
    pub(crate) fn new(text: Text) -> Self {
        let (header, name, shapes, values) = Default::default();
        Self { text, header, name, shapes, values }
    }

    pub(crate) fn read(&mut self, row: &mut Row) -> Result<bool, Fault> {
        let Self { text, header, name, shapes, values } = self;
        while let Some((line, number)) = text.next_line()? {
            if line.trim().is_empty() {
                continue;
            }
            row.clear(number);
            values.clear();
            let mut is_plain = shapes.len() < MOST_SHAPES;
            let mut set = |name: &str, json: &str| {
                let column = row.set(header, name, &scalar(json)?)?;
                is_plain &= !json.starts_with(['{', '[']);
                if is_plain {
                    let start = json.as_ptr().addr() - line.as_ptr().addr();
                    values.push((start..start + json.len(), column));
                }
                Ok(())
            };
            let mut emptied = String::new();
            let read = members(line, &mut |key, value| {
                if key != "fields" || !value.starts_with('{') {
                    return set(key, value);
                }
                members(value, &mut |key, value| {
                    if value == "\"\"" {
                        emptied.extend([key, "\n"]);
                    }
                    name.clear();
                    name.extend([FIELD_PREFIX, key]);
                    set(name, value)
                })
            });
            read.map_err(|fault| fault.on_line(number))?;
            if !emptied.is_empty() && line.contains(SETTLED) {
                row.set(header, EMPTIED, &emptied).map_err(|fault| fault.on_line(number))?;
            }
            if is_plain && !shapes.iter().any(|shape| shape.is_that_of(line, values)) {
                shapes.extend(Shape::new(line, values));
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Splits lines of `text` that have a known shape, for [`super::plain::Run`].
    #[inline]
    pub(crate) fn splitter(
        &self,
        text: &str,
    ) -> impl FnMut(usize, &mut [Range<usize>]) -> Option<usize> {
        |start, cells| self.shapes.iter().find_map(|it| it.split(text.as_bytes(), start, cells))
    }
}

/// Text that is borrowed unless it has escapes.
#[derive(Deserialize)]
struct Borrowed<'a>(#[serde(borrow)] Cow<'a, str>);

/// A value as a table would hold it. A number keeps its digits, and so stays exact.
fn scalar(json: &str) -> Result<Cow<'_, str>, Fault> {
    match json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) if !text.contains('\\') => Ok(text.into()),
        Some(_) => serde_json::from_str(json).map(|Borrowed(text)| text).map_err(malformed),
        None => Ok(if json == "null" { "" } else { json }.into()),
    }
}

type Take<'a> = &'a mut dyn FnMut(&str, &str) -> Result<(), Fault>;

/// Hands each key of an object, and the JSON of its value, to `take`.
fn members(json: &str, take: Take<'_>) -> Result<(), Fault> {
    let mut parser = serde_json::Deserializer::from_str(json);
    let taken = parser.deserialize_map(Members(take)).map_err(malformed)?;
    parser.end().map_err(malformed).and(taken)
}

struct Members<'a>(Take<'a>);

impl<'de> Visitor<'de> for Members<'_> {
    type Value = Result<(), Fault>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut taken = Ok(());
        while let Some((Borrowed(key), value)) = map.next_entry::<Borrowed<'_>, &RawValue>()? {
            taken = taken.and_then(|()| (self.0)(&key, value.get()));
        }
        Ok(taken)
    }
}

fn malformed(cause: serde_json::Error) -> Fault {
    let cause = cause.to_string().replace(" at line 1 column ", " at column ");
    Fault::new(format!("this line is not a JSON object: {cause}"))
        .help("JSON Lines has one whole object on each line; `jq -c` writes that")
}
