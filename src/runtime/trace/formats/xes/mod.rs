//! XES (IEEE 1849), the XML format for event logs.
//!
//! A `<log>` holds `<trace>` elements, which hold `<event>` elements. Each event becomes a row,
//! which also has the attributes of its trace, as the columns `case:KEY`.
//!
//! This module finds the tags, either with the XML parser or on a fast path. [`Log`] keeps track of
//! what they mean.

mod log;

use std::io::BufRead;

use quick_xml::Reader;
use quick_xml::events::Event;

use self::log::Log;
pub(crate) use self::log::{TRACE_PREFIX, UniqueName};
use super::scan::plain_until_quote;
use super::text::{Buffered, Text};
use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::row::Row;

pub(crate) struct Xes {
    parser: Reader<Text>,
    /// The parser's copy of its current token.
    token: Vec<u8>,
    /// Whether the parser has just read a tag. It then holds no text back, so the fast path may
    /// take over from it.
    is_after_tag: bool,
    pub log: Log,
}

impl Xes {
    pub(super) fn new(text: Text) -> Self {
        Self {
            parser: Reader::from_reader(text),
            token: Vec::new(),
            is_after_tag: false,
            log: Log::default(),
        }
    }

    pub(super) fn text(&self) -> &Text {
        self.parser.get_ref()
    }

    /// Fills `row` with the next event, or returns `false` at the end.
    pub(crate) fn read(&mut self, row: &mut Row) -> Result<bool, ReadError> {
        loop {
            let may_use_fast_path = self.is_after_tag && self.log.awaits_event();
            if may_use_fast_path && self.read_plain_event(row)? {
                return Ok(true);
            }

            self.token.clear();
            let token = self.parser.read_event_into(&mut self.token);
            let line = self.parser.get_mut().end_token();
            let located = |error: ReadError| error.on_line(line);
            self.is_after_tag =
                matches!(token, Ok(Event::Start(_) | Event::Empty(_) | Event::End(_)));

            let ends_event = match token {
                Ok(Event::Start(tag)) => {
                    self.log.open(&tag, line, row).map_err(located)?;
                    false
                }
                // A tag such as `<event/>` is both the start and the end of its element.
                Ok(Event::Empty(tag)) => {
                    self.log.open(&tag, line, row).map_err(located)?;
                    self.log.close()
                }
                Ok(Event::End(_)) => self.log.close(),
                Ok(Event::Eof) if self.log.is_closed() => return Ok(false),
                Ok(Event::Eof) => return Err(cut_short().on_line(line)),
                // XES keeps its data in attributes, so text, comments and declarations are skipped.
                Ok(_) => false,
                Err(cause) => return Err(malformed(cause).on_line(line)),
            };
            if ends_event {
                return Ok(true);
            }
        }
    }

    /// The fast path: reads an event that is buffered in full and written in the usual way.
    ///
    /// For anything else it returns `false` and consumes nothing. The XML parser then reads the
    /// same text, and says what is wrong with it, if anything is.
    fn read_plain_event(&mut self, row: &mut Row) -> Result<bool, ReadError> {
        let input = self.parser.get_mut();
        let Buffered { text, lines_before } = input.buffered();
        let Some(mut rest) = after_blanks(text).strip_prefix("<event>") else { return Ok(false) };

        let skipped = &text.as_bytes()[..text.len() - rest.len()];
        let lines_skipped = skipped.iter().filter(|&&byte| byte == b'\n').count() as u64;
        let line = lines_before + 1 + lines_skipped;
        self.log.start_event(line, row).map_err(|error| error.on_line(line))?;

        while let Some(attribute) = plain_attribute(after_blanks(rest)) {
            if row.set(&mut self.log.header, attribute.key, attribute.value).is_err() {
                return Ok(false);
            }
            rest = attribute.rest;
        }
        let Some(rest) = after_blanks(rest).strip_prefix("</event>") else { return Ok(false) };

        // The event's tags are balanced, so the XML parser does not notice that they are gone.
        input.consume(text.len() - rest.len());
        input.end_token();
        Ok(true)
    }
}

#[inline]
fn after_blanks(text: &str) -> &str {
    let blanks = text.bytes().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\n')).count();
    &text[blanks..]
}

/// An element such as `<string key="k" value="v"/>`.
struct PlainAttribute<'t> {
    key: &'t str,
    value: &'t str,
    /// The text after the element.
    rest: &'t str,
}

/// The attribute at the start of `text`, if it is spelled in the usual way and has no entities.
#[inline]
fn plain_attribute(text: &str) -> Option<PlainAttribute<'_>> {
    const TAGS: [&str; 6] = ["<string", "<date", "<int", "<float", "<boolean", "<id"];

    let rest = TAGS.iter().find_map(|tag| text.strip_prefix(tag))?;
    let (key, rest) = split_at_quote(rest.strip_prefix(" key=\"")?)?;
    let (value, rest) = split_at_quote(rest.strip_prefix("\" value=\"")?)?;
    let rest = rest.strip_prefix("\"/>").or_else(|| rest.strip_prefix("\" />"))?;
    Some(PlainAttribute { key, value, rest })
}

#[inline]
fn split_at_quote(text: &str) -> Option<(&str, &str)> {
    let length = plain_until_quote(text.as_bytes(), b'&')?;
    Some(text.split_at(length))
}

fn cut_short() -> ReadError {
    ReadError::new("the file ends before its `</log>`")
        .help("it was cut short: export or copy it again")
}

fn malformed(cause: quick_xml::Error) -> ReadError {
    match cause {
        quick_xml::Error::Io(cause) => ReadError::from(&*cause),
        cause => ReadError::new(format!("this is not well-formed XML: {cause}")),
    }
}
