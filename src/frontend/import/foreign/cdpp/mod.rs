//! Imports CD++ models: a DEVS graph (`.cdd`) as a machine, and a coupled model (`.ma`) as systems.
//!
//! `graph` reads a DEVS graph, and `atomic` writes it, turning each `expression` into a `term` of
//! Assay source. `sections` reads a coupled model, and `coupled` writes it.

mod atomic;
mod coupled;
mod declared;
mod expression;
mod graph;
mod sections;
mod term;

use super::context::Import;
use super::listing::Listing;
use super::names::item_name;
use crate::base::cdpp::without_comment;
use crate::base::{FileId, Span};

pub(super) fn read_atomic(import: &mut Import<'_>, file: FileId) -> Option<Listing> {
    let machine = atomic::read(import, file, &item_name(import.path));
    warn_of_ties(import, file);
    Some(machine.listing)
}

pub(super) fn read_coupled(import: &mut Import<'_>, file: FileId) -> Option<Listing> {
    let listing = coupled::read(import, file)?;
    warn_of_ties(import, file);
    Some(listing)
}

/// Every model that is imported gets this warning, since it is the inputs that decide on a tie.
fn warn_of_ties(import: &mut Import<'_>, file: FileId) {
    if import.has_errors() {
        return;
    }
    import.warn(
        first_line(file, import.text(file)),
        "where an input and a timeout fall on one instant, the timeout goes first here; CD++ may take the input first",
        "keep inputs off the instants of timeouts when comparing runs with CD++",
    );
}

/// The lines that are not blank, trimmed and without their comments.
fn lines(file: FileId, text: &str) -> impl Iterator<Item = (&str, Span)> {
    let mut offset = 0;
    text.split_inclusive('\n').filter_map(move |whole| {
        let indent = whole.len() - whole.trim_start().len();
        let start = offset + indent;
        offset += whole.len();

        let line = without_comment(whole).trim();
        (!line.is_empty()).then(|| (line, Span::new(file, start..start + line.len())))
    })
}

/// The span of the first of those lines, where what concerns the whole file is reported.
fn first_line(file: FileId, text: &str) -> Span {
    lines(file, text).next().map_or(Span::new(file, 0..0), |(_, span)| span)
}

/// A line `key : value`, with both sides trimmed.
#[derive(Clone, Copy)]
struct Entry<'t> {
    key: &'t str,
    value: &'t str,
    span: Span,
}

impl<'t> Entry<'t> {
    /// Splits a line at its first colon, if it has one. A time in the value has further colons.
    fn parse(line: &'t str, span: Span) -> Option<Self> {
        let (key, value) = line.split_once(':')?;
        Some(Self { key: key.trim(), value: value.trim(), span })
    }
}
