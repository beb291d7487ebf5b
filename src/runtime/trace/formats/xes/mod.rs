//! XES (IEEE 1849). An event's row has its trace's attributes too, as `case:KEY`.

use std::io::BufRead;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::base::IndexSet;
use crate::base::limits::XML_DEPTH;
use crate::base::text::normalized;
use crate::runtime::monitor::keys::Keys;
use crate::runtime::trace::Fault;
use crate::runtime::trace::formats::scan::plain_until_quote;
use crate::runtime::trace::formats::text::Text;
use crate::runtime::trace::row::Row;

pub(crate) const TRACE_PREFIX: &str = "case:";
const CASE: &str = "case:concept:name";

pub(crate) struct Xes {
    reader: Reader<Text>,
    buffer: Vec<u8>,
    /// Whether the parser has just read a tag, and so holds nothing back.
    is_after_tag: bool,
    pub log: Log,
}

/// What stands in a key for the name of a trace, if an earlier trace had that name.
pub(crate) struct UniqueName {
    /// The column with the name as it is written.
    pub column: usize,
    pub name: String,
}

/// Where the reader is in the log.
#[derive(Default)]
pub(crate) struct Log {
    pub header: IndexSet<String>,
    pub empty_traces: u64,
    pub renamed_traces: u64,
    /// Those of the traces so far.
    names: Keys,
    unique_name: Option<UniqueName>,
    depth: usize,
    pub traces: u64,
    in_trace: bool,
    trace_has_events: bool,
    trace_attributes: Row,
    /// The depth of the open event's attributes.
    event_depth: Option<usize>,
}

impl Xes {
    pub(crate) fn new(text: Text) -> Self {
        let (buffer, is_after_tag, log) = Default::default();
        Self { reader: Reader::from_reader(text), buffer, is_after_tag, log }
    }

    pub(crate) fn text(&self) -> &Text {
        self.reader.get_ref()
    }

    pub(crate) fn read(&mut self, row: &mut Row) -> Result<bool, Fault> {
        loop {
            if self.is_after_tag && self.log.awaits_event() && self.read_plain_event(row)? {
                return Ok(true);
            }
            self.buffer.clear();
            let event = self.reader.read_event_into(&mut self.buffer);
            let line = self.reader.get_mut().line();
            self.is_after_tag =
                matches!(event, Ok(Event::Start(_) | Event::Empty(_) | Event::End(_)));
            let log = &mut self.log;
            let ended_event = match event {
                Ok(Event::Start(tag)) => log.open(&tag, line, row).map(|()| false),
                Ok(Event::Empty(tag)) => log.open(&tag, line, row).map(|()| log.close()),
                Ok(Event::End(_)) => Ok(log.close()),
                Ok(Event::Eof) if log.depth == 0 => return Ok(false),
                Ok(Event::Eof) => Err(Fault::new("the file ends before its `</log>`")
                    .help("it was cut short: export or copy it again")),
                Ok(_) => Ok(false),
                Err(cause) => Err(malformed(cause)),
            };
            if ended_event.map_err(|fault| fault.on_line(line))? {
                return Ok(true);
            }
        }
    }

    /// Reads an event that is at hand in full and written in the usual way, without the XML parser.
    /// Anything else is left to the parser, which also says what is wrong with it.
    fn read_plain_event(&mut self, row: &mut Row) -> Result<bool, Fault> {
        let (text, log) = (self.reader.get_mut(), &mut self.log);
        let (all, lines) = text.at_hand();
        let Some(mut rest) = after_blanks(all).strip_prefix("<event>") else { return Ok(false) };
        let before = &all.as_bytes()[..all.len() - rest.len()];
        let line = lines + 1 + before.iter().filter(|&&byte| byte == b'\n').count() as u64;
        log.start_event(line, row).map_err(|fault| fault.on_line(line))?;
        while let Some((key, value, after)) = plain_attribute(after_blanks(rest)) {
            if row.set(&mut log.header, key, value).is_err() {
                return Ok(false);
            }
            rest = after;
        }
        let Some(rest) = after_blanks(rest).strip_prefix("</event>") else { return Ok(false) };
        text.consume(all.len() - rest.len());
        text.line();
        Ok(true)
    }
}

#[inline]
fn after_blanks(text: &str) -> &str {
    &text[text.bytes().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\n')).count()..]
}

/// The key and the value of `<string key="k" value="v"/>` or the like, and the text after it.
#[inline]
fn plain_attribute(text: &str) -> Option<(&str, &str, &str)> {
    const TYPES: [&str; 6] = ["<string", "<date", "<int", "<float", "<boolean", "<id"];
    fn quoted(text: &str) -> Option<(&str, &str)> {
        Some(text.split_at(plain_until_quote(text.as_bytes(), b'&')?))
    }
    let rest = TYPES.iter().find_map(|tag| text.strip_prefix(tag))?;
    let (key, rest) = quoted(rest.strip_prefix(" key=\"")?)?;
    let (value, rest) = quoted(rest.strip_prefix("\" value=\"")?)?;
    Some((key, value, rest.strip_prefix("\"/>").or_else(|| rest.strip_prefix("\" />"))?))
}

impl Log {
    /// For the trace of the last event.
    #[inline]
    pub(crate) fn unique_name(&self) -> Option<&UniqueName> {
        self.unique_name.as_ref().filter(|_| self.in_trace)
    }

    fn awaits_event(&self) -> bool {
        self.depth == 1 + usize::from(self.in_trace) && self.event_depth.is_none()
    }

    fn start_event(&mut self, line: u64, row: &mut Row) -> Result<(), Fault> {
        row.clear(line);
        if self.in_trace {
            self.name_trace()?;
            row.text.push_str(&self.trace_attributes.text);
            row.cells.extend_from_slice(&self.trace_attributes.cells);
        }
        Ok(())
    }

    fn open(&mut self, tag: &BytesStart<'_>, line: u64, row: &mut Row) -> Result<(), Fault> {
        let (depth, awaits_event) = (self.depth, self.awaits_event());
        self.depth += 1;
        if self.depth > XML_DEPTH {
            return Err(Fault::new(format!("elements are nested more than {XML_DEPTH} deep"))
                .help("look for elements that are never closed"));
        }
        match (tag.local_name().as_ref(), depth) {
            ("log", 0) => {}
            (other, 0) => {
                return Err(Fault::new(format!(
                    "this XML opens with `<{other}>`, so it is not XES"
                ))
                .help("an XES file has `<log>`, `<trace>` and `<event>` elements"));
            }
            ("trace", 1) => {
                (self.in_trace, self.trace_has_events) = (true, false);
                self.traces += 1;
                self.trace_attributes.clear(line);
            }
            ("event", _) if awaits_event => {
                self.event_depth = Some(self.depth);
                self.start_event(line, row)?;
            }
            (name @ ("trace" | "event"), _) => {
                return Err(Fault::new(format!("this `<{name}>` is inside the wrong element"))
                    .help("a log holds traces, and a trace holds events"));
            }
            _ if self.event_depth == Some(depth) => {
                attribute(tag, |key, value| row.set(&mut self.header, key, value))?;
            }
            (_, 2) if self.in_trace && self.trace_has_events => {
                return Err(Fault::new("this attribute of a trace comes after its events")
                    .help("XES puts the attributes first: move it up"));
            }
            (_, 2) if self.in_trace => attribute(tag, |key, value| {
                self.trace_attributes.set(&mut self.header, &[TRACE_PREFIX, key].concat(), value)
            })?,
            _ => {}
        }
        Ok(())
    }

    /// Each trace is an object of its own, though XES asks neither for a name nor for a unique
    /// one. Where a name will not do, the trace's number does.
    fn name_trace(&mut self) -> Result<(), Fault> {
        if std::mem::replace(&mut self.trace_has_events, true) {
            return Ok(());
        }
        let number = || format!("<trace {}>", self.traces);
        let column = match self.header.get_index_of(CASE) {
            Some(column) if !self.trace_attributes.value(column).is_empty() => column,
            known => {
                // A name of spaces alone is none.
                if let Some(cell) = known.and_then(|it| self.trace_attributes.cells.get_mut(it)) {
                    *cell = 0..0;
                }
                self.trace_attributes.set(&mut self.header, CASE, &number())?
            }
        };

        self.unique_name = None;
        let mut name = normalized(self.trace_attributes.value(column));
        let mut is_renamed = false;
        while let (_, false) = self.names.number(&name, None) {
            name = format!("{name} {}", number()).into();
            is_renamed = true;
        }
        if is_renamed {
            self.renamed_traces += 1;
            self.unique_name = Some(UniqueName { column, name: name.into_owned() });
        }
        Ok(())
    }

    /// Whether it is an event that ends.
    fn close(&mut self) -> bool {
        let ends_event = self.event_depth.take_if(|depth| *depth == self.depth).is_some();
        self.depth = self.depth.saturating_sub(1);
        if self.depth == 1 && std::mem::take(&mut self.in_trace) {
            self.empty_traces += u64::from(!self.trace_has_events);
        }
        ends_event
    }
}

fn attribute(
    tag: &BytesStart<'_>,
    take: impl FnOnce(&str, &str) -> Result<usize, Fault>,
) -> Result<(), Fault> {
    let (mut key, mut value) = (None, None);
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|cause| malformed(cause.into()))?;
        let slot = match attribute.key.as_ref() {
            "key" => &mut key,
            "value" => &mut value,
            _ => continue,
        };
        *slot = Some(attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?);
    }
    // A list or a container has no value of its own.
    key.zip(value).map_or(Ok(()), |(key, value)| take(&key, &value).map(drop))
}

fn malformed(cause: quick_xml::Error) -> Fault {
    match cause {
        quick_xml::Error::Io(cause) => Fault::from(&*cause),
        cause => Fault::new(format!("this is not well-formed XML: {cause}")),
    }
}
