//! The formats of a trace. Each reads decoded [`Text`] into one row after another.
//!
//! The format is detected from the content, never from the name of the file.
//!
//! Tables, JSON Lines and XES each have a fast path for ordinary records beside their general
//! parser. A fast path reports no syntax error. It gives up at anything unusual, and the general
//! parser then reads that record.

mod cdpp;
mod encoding;
mod json_lines;
mod json_shape;
mod scan;
mod table;
mod text;
mod xes;

use self::cdpp::EventFile;
pub(super) use self::json_lines::FIELD_PREFIX;
use self::json_lines::JsonLines;
pub(super) use self::table::Table;
pub(super) use self::text::Buffered;
use self::text::Text;
use self::xes::Xes;
pub(super) use self::xes::{TRACE_PREFIX, UniqueName};
use super::error::ReadError;
use super::header::{Header, Prefer};
use super::{Options, Source};
use crate::runtime::monitor::Columns;

/// The parser for a trace, in whichever format it is.
pub(super) enum Format {
    Table(Table),
    JsonLines(JsonLines),
    Xes(Box<Xes>),
    EventFile(EventFile),
}

impl Format {
    /// Opens a trace and detects its format. For a table, this also reads the header.
    pub(super) fn open(
        source: &dyn Source,
        wanted: &Columns,
        options: &Options,
    ) -> Result<Self, ReadError> {
        let mut text = Text::new(source.open()?, options.encoding)?;
        let format = match text.peek_character()? {
            None => return Err(ReadError::new("the trace is empty")),
            Some('<') => Self::Xes(Box::new(Xes::new(text))),
            Some('{') => Self::JsonLines(JsonLines::new(text)),
            Some('0'..='9' | '%') if EventFile::may_start_with(text.peek_line()?) => {
                Self::EventFile(EventFile::new(text, &wanted.events))
            }
            Some(_) => {
                let suits = |names: &[String]| has_required_columns(names, wanted, options);
                Self::Table(Table::new(text, suits)?)
            }
        };
        Ok(format)
    }

    /// The names of the columns so far. Only a table names them all before its first record.
    pub(super) fn header<'h>(&'h self, options: &'h Options) -> Header<'h> {
        let chosen = &options.columns;
        match self {
            Self::Table(table) => Header::new(&table.header, chosen, Prefer::SpecName),
            Self::JsonLines(lines) => Header::new(&lines.header, chosen, Prefer::SpecName),
            Self::Xes(xes) => Header::new(&xes.log.header, chosen, Prefer::XesKey),
            Self::EventFile(file) => Header::new(&file.header, chosen, Prefer::SpecName),
        }
    }

    /// What reports call the format.
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Table(table) if table.separator == b'\t' => "tsv",
            Self::Table(_) => "csv",
            Self::JsonLines(_) => "jsonl",
            Self::Xes(_) => "xes",
            Self::EventFile(_) => "ev",
        }
    }

    /// Whether the text was read as Windows-1252 for want of anything better.
    pub(super) fn has_guessed_code_page(&self) -> bool {
        let text = match self {
            Self::Table(table) => &table.text,
            Self::JsonLines(lines) => &lines.text,
            Self::Xes(xes) => xes.text(),
            Self::EventFile(file) => &file.text,
        };
        text.has_guessed_code_page
    }
}

/// Whether a line with these names could be the header of a table.
fn has_required_columns(names: &[String], wanted: &Columns, options: &Options) -> bool {
    let header = Header::new(names, &options.columns, Prefer::SpecName);

    // A name with several candidates counts as present. That error is reported later.
    let is_absent = |name| header.find(name).is_ok_and(|columns| columns.is_empty());
    !wanted.names().any(|name| wanted.is_required(name) && is_absent(name))
}
