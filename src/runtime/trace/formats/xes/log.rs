//! Follows the structure of an XES log as its elements open and close, and fills a row for each
//! event.

use std::borrow::Cow;

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;

use super::malformed;
use crate::base::IndexSet;
use crate::base::limits::XML_DEPTH;
use crate::base::text::normalized;
use crate::runtime::monitor::keys::Keys;
use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::row::Row;

pub(crate) const TRACE_PREFIX: &str = "case:";
/// The column with the name of a trace.
const TRACE_NAME: &str = "case:concept:name";

// The number of open elements at each level of the format.
const OUTSIDE_LOG: usize = 0;
const IN_LOG: usize = 1;
const IN_TRACE: usize = 2;

/// What replaces the name of a trace in a key, if an earlier trace had the same name.
pub(crate) struct UniqueName {
    /// The column with the name as it is written.
    pub column: usize,
    pub name: String,
}

/// Where the reader is in the log, and what it has seen.
#[derive(Default)]
pub(crate) struct Log {
    /// Every key so far, in the order of first appearance.
    pub header: IndexSet<String>,
    pub traces: u64,
    pub empty_traces: u64,
    pub renamed_traces: u64,
    /// The names of the traces so far.
    trace_names: Keys,
    unique_name: Option<UniqueName>,
    /// The number of open elements.
    depth: usize,
    is_in_trace: bool,
    trace_has_events: bool,
    trace_attributes: Row,
    /// The value of `depth` directly inside the open event, if one is open.
    event_depth: Option<usize>,
}

impl Log {
    /// The replacement for the name of the last event's trace, if that needs one.
    #[inline]
    pub(crate) fn unique_name(&self) -> Option<&UniqueName> {
        self.unique_name.as_ref().filter(|_| self.is_in_trace)
    }

    pub(super) fn is_closed(&self) -> bool {
        self.depth == OUTSIDE_LOG
    }

    /// Whether an event may start here, which is directly inside a trace or the log.
    #[inline]
    pub(super) fn awaits_event(&self) -> bool {
        let parent_depth = if self.is_in_trace { IN_TRACE } else { IN_LOG };
        self.depth == parent_depth && self.event_depth.is_none()
    }

    /// Starts `row` afresh, with the attributes of the current trace. It does no harm to call this
    /// twice for one event, as happens when the fast path gives up.
    #[inline]
    pub(super) fn start_event(&mut self, line: u64, row: &mut Row) -> Result<(), ReadError> {
        row.clear(line);
        if !self.is_in_trace {
            return Ok(());
        }

        // The attributes of a trace precede its events, so they are complete at the first.
        if !self.trace_has_events {
            self.trace_has_events = true;
            self.name_trace()?;
        }
        row.text.push_str(&self.trace_attributes.text);
        row.cells.extend_from_slice(&self.trace_attributes.cells);
        Ok(())
    }

    /// Takes the opening tag of an element.
    pub(super) fn open(
        &mut self,
        tag: &BytesStart<'_>,
        line: u64,
        row: &mut Row,
    ) -> Result<(), ReadError> {
        let depth = self.depth;
        let awaits_event = self.awaits_event();
        self.depth += 1;
        if self.depth > XML_DEPTH {
            return Err(ReadError::new(format!("elements are nested more than {XML_DEPTH} deep"))
                .help("look for elements that are never closed"));
        }

        match (tag.local_name().as_ref(), depth) {
            ("log", OUTSIDE_LOG) => {}
            (other, OUTSIDE_LOG) => {
                let message = format!("this XML opens with `<{other}>`, so it is not XES");
                let help = "an XES file has `<log>`, `<trace>` and `<event>` elements";
                return Err(ReadError::new(message).help(help));
            }
            ("trace", IN_LOG) => self.start_trace(line),
            ("event", _) if awaits_event => {
                self.event_depth = Some(self.depth);
                self.start_event(line, row)?;
            }
            (name @ ("trace" | "event"), _) => {
                return Err(ReadError::new(format!("this `<{name}>` is inside the wrong element"))
                    .help("a log holds traces, and a trace holds events"));
            }
            _ if self.event_depth == Some(depth) => {
                if let Some(Attribute { key, value }) = Attribute::of(tag)? {
                    row.set(&mut self.header, &key, &value)?;
                }
            }
            (_, IN_TRACE) if self.is_in_trace => self.add_trace_attribute(tag)?,
            // The log's own attributes, its declarations and all nested attributes are ignored.
            _ => {}
        }
        Ok(())
    }

    /// Takes the end of an element, and returns whether it is an event that ends.
    pub(super) fn close(&mut self) -> bool {
        let ends_event = self.event_depth == Some(self.depth);
        if ends_event {
            self.event_depth = None;
        }

        self.depth = self.depth.saturating_sub(1);
        if self.depth == IN_LOG && self.is_in_trace {
            self.is_in_trace = false;
            if !self.trace_has_events {
                self.empty_traces += 1;
            }
        }
        ends_event
    }

    fn start_trace(&mut self, line: u64) {
        self.is_in_trace = true;
        self.trace_has_events = false;
        self.traces += 1;
        self.trace_attributes.clear(line);
    }

    fn add_trace_attribute(&mut self, tag: &BytesStart<'_>) -> Result<(), ReadError> {
        // The events before it have already been handed out without it.
        if self.trace_has_events {
            return Err(ReadError::new("this attribute of a trace comes after its events")
                .help("XES puts the attributes first: move it up"));
        }

        if let Some(Attribute { key, value }) = Attribute::of(tag)? {
            let name = [TRACE_PREFIX, &key].concat();
            self.trace_attributes.set(&mut self.header, &name, &value)?;
        }
        Ok(())
    }

    /// Makes sure that the current trace has a name that no earlier one had.
    ///
    /// Each trace is an object of its own, but XES requires neither a name nor a unique one. Where
    /// the name is missing or taken, the number of the trace tells it apart.
    fn name_trace(&mut self) -> Result<(), ReadError> {
        let column = self.ensure_trace_name()?;

        let mut name = normalized(self.trace_attributes.value(column));
        let mut is_renamed = false;
        loop {
            let (_, is_new) = self.trace_names.number(&name, None);
            if is_new {
                break;
            }
            name = format!("{name} {}", trace_label(self.traces)).into();
            is_renamed = true;
        }

        self.unique_name = None;
        if is_renamed {
            self.renamed_traces += 1;
            self.unique_name = Some(UniqueName { column, name: name.into_owned() });
        }
        Ok(())
    }

    /// Names the current trace by its number if it has no name. Returns the column with the name.
    fn ensure_trace_name(&mut self) -> Result<usize, ReadError> {
        if let Some(column) = self.header.get_index_of(TRACE_NAME) {
            if !self.trace_attributes.value(column).is_empty() {
                return Ok(column);
            }

            // A name of spaces alone counts as none, but `set` would see it as a second value.
            if let Some(cell) = self.trace_attributes.cells.get_mut(column) {
                *cell = 0..0;
            }
        }
        self.trace_attributes.set(&mut self.header, TRACE_NAME, &trace_label(self.traces))
    }
}

fn trace_label(number: u64) -> String {
    format!("<trace {number}>")
}

/// An attribute in the sense of XES: an element that has a `key` and a `value`.
struct Attribute<'t> {
    key: Cow<'t, str>,
    value: Cow<'t, str>,
}

impl<'t> Attribute<'t> {
    /// It is `None` if either is missing. A list or a container has no value of its own.
    fn of(tag: &'t BytesStart<'_>) -> Result<Option<Self>, ReadError> {
        let mut key = None;
        let mut value = None;
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|cause| malformed(cause.into()))?;
            let slot = match attribute.key.as_ref() {
                "key" => &mut key,
                "value" => &mut value,
                _ => continue,
            };
            *slot = Some(attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?);
        }
        Ok(key.zip(value).map(|(key, value)| Self { key, value }))
    }
}
