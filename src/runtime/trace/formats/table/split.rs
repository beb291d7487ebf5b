//! Splits one line of a table into its values.

use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::row::Row;

pub(super) const QUOTE_HELP: &str = "inside a quoted value, write a quote twice: \"a \"\"b\"\" c\"";

/// Whether a position in a row is inside a quoted value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quotes {
    Open,
    Closed,
}

/// Splits a line into an empty `row`. If the line has a quote, this returns `false`, and the row
/// must be cleared again.
#[inline]
pub(super) fn split_plain(line: &str, separator: u8, row: &mut Row) -> bool {
    let mut start = 0;
    for (offset, byte) in line.bytes().enumerate() {
        if byte == separator {
            row.cells.push(start..offset);
            start = offset + 1;
        } else if byte == b'"' {
            return false;
        }
    }
    row.cells.push(start..line.len());
    row.text.push_str(line);
    true
}

/// Adds the values of a line to `row`, without their quotes. `quotes` is the state at the start of
/// the line, and the result is the state at its end.
///
/// A quote has a meaning only at the start of a value. Elsewhere it is an ordinary character.
pub(super) fn split_quoted(
    line: &str,
    separator: u8,
    quotes: Quotes,
    row: &mut Row,
) -> Result<Quotes, ReadError> {
    let mut rest = line;
    let mut is_quoted = quotes == Quotes::Open;
    loop {
        if !is_quoted && let Some(inside) = rest.trim_start_matches(' ').strip_prefix('"') {
            rest = inside;
            is_quoted = true;
        }
        if is_quoted {
            let Some(after) = copy_quoted(rest, &mut row.text) else { return Ok(Quotes::Open) };
            rest = after;
        }

        let end = memchr::memchr(separator, rest.as_bytes());
        let unquoted = &rest[..end.unwrap_or(rest.len())];
        if is_quoted && !unquoted.trim().is_empty() {
            return Err(ReadError::new("text follows a closing quote in this row").help(QUOTE_HELP));
        }
        row.text.push_str(unquoted);

        // No separators are copied, so each value starts where the previous one ends.
        let start = row.cells.last().map_or(0, |previous| previous.end);
        row.cells.push(start..row.text.len());

        let Some(end) = end else { return Ok(Quotes::Closed) };
        rest = &rest[end + 1..];
        is_quoted = false;
    }
}

/// Copies the inside of a quoted value to `out`, and returns what follows its closing quote. It is
/// `None` if the line ends first.
#[inline]
fn copy_quoted<'l>(mut rest: &'l str, out: &mut String) -> Option<&'l str> {
    while let Some((inside, after)) = rest.split_once('"') {
        out.push_str(inside);

        // Two quotes in a row stand for one.
        let Some(after_second) = after.strip_prefix('"') else { return Some(after) };
        out.push('"');
        rest = after_second;
    }
    out.push_str(rest);
    None
}
