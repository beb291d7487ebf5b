//! Finds the header of a table, and its separator.
//!
//! A title may stand above the header, so each line near the top is split at each possible
//! separator. The header is the first line that has the required columns, with the separator that
//! gives it the most names. If no line has them, the widest is taken, so that the error can list
//! its names.

use super::split::{Quotes, split_quoted};
use crate::base::limits::HEADER_LINES;
use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::formats::text::{Line, Text};
use crate::runtime::trace::row::Row;

const SEPARATORS: [u8; 4] = *b",;\t|";

/// Says whether some names include all the required columns.
type Suits<'s> = &'s dyn Fn(&[String]) -> bool;

/// A line that may be the header, as one separator splits it.
pub(super) struct HeaderLine {
    pub names: Vec<String>,
    pub separator: u8,
    pub line: u64,
    /// Whether a title or the like stands above it.
    pub has_preamble: bool,
    /// Whether it has the required columns.
    suits: bool,
    /// How many of the lines after it its quoted names run over.
    further_lines: usize,
}

impl HeaderLine {
    /// Having the required columns counts first, and then the number of names.
    fn is_better_than(&self, other: &Self) -> bool {
        (self.suits, self.names.len()) > (other.suits, other.names.len())
    }
}

/// Finds the header. If it has the required columns, `text` is left just after it.
pub(super) fn find_header(text: &mut Text, suits: Suits<'_>) -> Result<HeaderLine, ReadError> {
    let mut separators = SEPARATORS.to_vec();
    let mut best = HeaderLine {
        names: Vec::new(),
        separator: b',',
        line: 1,
        has_preamble: false,
        suits: false,
        further_lines: 0,
    };
    let mut lines_tried = 0;
    let mut other_format = None;

    while !best.suits && lines_tried < HEADER_LINES {
        let Some(Line { text: line, number }) = text.next_line()? else { break };
        if let Some(separator) = declared_separator(line) {
            separators = vec![separator];
            continue;
        }
        if line.trim().is_empty() {
            continue;
        }
        if lines_tried == 0 && line.starts_with("```") {
            return Err(ReadError::new("the trace starts with a Markdown code fence")
                .help("remove the lines with the backticks"));
        }
        if other_format.is_none() {
            other_format = error_if_json(line, number);
        }

        // Looking ahead may refill the buffer that the line is in.
        let line = line.to_owned();
        for &separator in &separators {
            let Some((names, further_lines)) = names_starting_at(&line, separator, text)? else {
                continue;
            };
            let candidate = HeaderLine {
                suits: suits(&names),
                names,
                separator,
                line: number,
                has_preamble: lines_tried > 0,
                further_lines,
            };
            if candidate.is_better_than(&best) {
                best = candidate;
            }
        }
        lines_tried += 1;

        if best.suits {
            for _ in 0..best.further_lines {
                text.next_line()?;
            }
            if is_title(&best, text.peek_line()?, &separators, suits) {
                best.suits = false;
                best.names.clear();
            }
        }
    }

    if best.suits {
        return Ok(best);
    }
    if let Some(error) = other_format {
        return Err(error);
    }
    if lines_tried == HEADER_LINES && best.names.len() < 2 {
        let message = format!(
            "none of the first {HEADER_LINES} lines is a header with the columns that are needed"
        );
        let help = "shorten what stands above the header, or name the columns with `--column`";
        return Err(ReadError::new(message).help(help));
    }
    Ok(best)
}

/// The separator that a line such as Excel's `sep=;` names.
fn declared_separator(line: &str) -> Option<u8> {
    match line.trim_matches('"').as_bytes() {
        [b's', b'e', b'p', b'=', separator] => Some(*separator),
        _ => None,
    }
}

/// The names in a header that starts with `line`, and the number of further lines that it takes.
///
/// Those lines are not consumed, since `line` may be a title with a quote that is never closed.
fn names_starting_at(
    line: &str,
    separator: u8,
    text: &mut Text,
) -> Result<Option<(Vec<String>, usize)>, ReadError> {
    let mut whole = line.to_owned();
    for further_lines in 0..HEADER_LINES {
        let mut row = Row::default();
        match split_quoted(&whole, separator, Quotes::Closed, &mut row) {
            Ok(Quotes::Closed) => return Ok(Some((names_in(&row), further_lines))),
            Ok(Quotes::Open) => {}
            Err(_) => break,
        }

        let Some(more) = text.peek_lines(further_lines + 1)? else { break };
        whole = format!("{line}\n{more}");
    }
    Ok(None)
}

/// The values of a row, up to the last that is not empty.
fn names_in(row: &Row) -> Vec<String> {
    let last = (0..row.cells.len()).rfind(|&column| !row.value(column).is_empty());
    let width = last.map_or(0, |last| last + 1);
    (0..width).map(|column| row.value(column).into()).collect()
}

/// Whether a line that could be the header is only a title. It is if the `next` line could be the
/// header too, and could not be a row under it.
fn is_title(header: &HeaderLine, next: &str, separators: &[u8], suits: Suits<'_>) -> bool {
    let width = header.names.len();
    let mut row = Row::default();
    let quotes = split_quoted(next, header.separator, Quotes::Closed, &mut row);
    if quotes.is_ok() && row.cells.len() >= width && row.is_blank_from(width) {
        return false;
    }

    separators.iter().any(|&separator| {
        let mut row = Row::default();
        let quotes = split_quoted(next, separator, Quotes::Closed, &mut row);
        matches!(quotes, Ok(Quotes::Closed)) && suits(&names_in(&row))
    })
}

/// The error to give if no header is found, where this line suggests that the file is JSON.
fn error_if_json(line: &str, number: u64) -> Option<ReadError> {
    let line = line.trim();
    if line == "[" || line.starts_with("[{") {
        let error = ReadError::new("this is one JSON array, not JSON Lines")
            .help("put one object on each line, as `jq -c '.[]'` does");
        return Some(error);
    }
    if line.starts_with("{\"") {
        let message = "this looks like JSON Lines, but the file does not start with an object";
        let error = ReadError::new(message).help("remove what stands above this line");
        return Some(error.on_line(number));
    }
    None
}
