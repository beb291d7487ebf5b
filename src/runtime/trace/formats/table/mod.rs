//! CSV, TSV and their kin.
//!
//! The `csv` crate reads a quote that is never closed as one long value, which would drop every
//! later row in silence. Here that is an error.

use std::ops::Range;

use crate::base::limits::{HEADER_LINES, RECORD_BYTES};
use crate::base::text::counted;
use crate::runtime::trace::Fault;
use crate::runtime::trace::formats::scan::Marks;
use crate::runtime::trace::formats::text::Text;
use crate::runtime::trace::row::Row;

const SEPARATORS: [u8; 4] = *b",;\t|";

pub(crate) struct Table {
    pub text: Text,
    pub separator: u8,
    pub header: Vec<String>,
    pub header_line: u64,
    /// Whether a title or the like stands above the header.
    pub has_preamble: bool,
}

/// A line that may be the header, as one separator splits it.
struct Candidate {
    /// Whether it has the columns that are needed.
    fits: bool,
    names: Vec<String>,
    separator: u8,
    line: u64,
    has_preamble: bool,
    /// The lines after it that its quoted names run over.
    further_lines: usize,
}

impl Table {
    /// The header is the first line that `suits`. If none does, it is the widest line near the
    /// top, so that the error can list its names.
    pub(crate) fn new(mut text: Text, suits: impl Fn(&[String]) -> bool) -> Result<Self, Fault> {
        let mut separators = SEPARATORS.to_vec();
        let mut best = Candidate {
            fits: false,
            names: Vec::new(),
            separator: b',',
            line: 1,
            has_preamble: false,
            further_lines: 0,
        };
        let mut passed = 0;
        let mut other_format = None;
        while !best.fits && passed < HEADER_LINES {
            let Some((line, number)) = text.next_line()? else { break };
            if let [b's', b'e', b'p', b'=', separator] = line.trim_matches('"').as_bytes() {
                separators = vec![*separator];
                continue;
            }
            if line.trim().is_empty() {
                continue;
            }
            if passed == 0 && line.starts_with("```") {
                return Err(Fault::new("the trace starts with a Markdown code fence")
                    .help("remove the lines with the backticks"));
            }
            other_format = other_format.or_else(|| mistaken_for_table(line, number));

            let line = line.to_owned();
            for &separator in &separators {
                let Some((names, further_lines)) = names_from(&line, separator, &mut text)? else {
                    continue;
                };
                let fits = suits(&names);
                if (fits, names.len()) > (best.fits, best.names.len()) {
                    let has_preamble = passed > 0;
                    best = Candidate {
                        fits,
                        names,
                        separator,
                        line: number,
                        has_preamble,
                        further_lines,
                    };
                }
            }
            passed += 1;

            if best.fits {
                for _ in 0..best.further_lines {
                    text.next_line()?;
                }
                if is_title(&mut text, (&best.names, best.separator), &separators, &suits)? {
                    best.fits = false;
                    best.names.clear();
                }
            }
        }

        if let Some(fault) = other_format.filter(|_| !best.fits) {
            return Err(fault);
        }
        if !best.fits && passed == HEADER_LINES && best.names.len() < 2 {
            return Err(Fault::new(format!(
                "none of the first {HEADER_LINES} lines is a header with the columns that are needed"
            ))
            .help("shorten what stands above the header, or name the columns with `--column`"));
        }
        let Candidate { names: header, separator, line: header_line, has_preamble, .. } = best;
        Ok(Self { text, separator, header, header_line, has_preamble })
    }

    #[inline]
    pub(crate) fn read(&mut self, row: &mut Row) -> Result<bool, Fault> {
        loop {
            let Some((line, number)) = self.text.next_line()? else { return Ok(false) };
            row.clear(number);
            if !split_plain(line, self.separator, row) {
                row.clear(number);
                let closed = split_quoted(line, self.separator, false, row);
                closed
                    .and_then(|closed| self.finish_quoted(closed, row))
                    .map_err(|f| f.on_line(number))?;
            }
            let width = self.header.len();
            let is_blank_from = |first| (first..row.cells.len()).all(|i| row.trimmed(i).is_empty());
            if is_blank_from(0) {
                continue;
            }
            if row.cells.len() >= width && is_blank_from(width) {
                return Ok(true);
            }
            let found = counted(row.cells.len(), "value");
            let help = if row.cells.len() > width {
                "put a value that has the separator in it between double quotes"
            } else {
                "complete the row or remove it"
            };
            let message = format!("this row has {found}, but the header has {width}");
            return Err(Fault::new(message).help(help).on_line(number));
        }
    }

    /// Splits the lines of `text` one after another, for [`super::plain::Run`]. It gives up at a
    /// row that may be blank, has another width or has more than quotes round whole values.
    #[inline]
    pub(crate) fn splitter(
        text: &str,
        separator: u8,
    ) -> impl FnMut(usize, &mut [Range<usize>]) -> Option<usize> {
        let (bytes, mut marks) = (text.as_bytes(), Marks::new(text, [separator, b'\n', b'"']));
        move |mut start, cells| {
            let mut ending = separator;
            for cell in cells.iter_mut() {
                if ending != separator {
                    return None;
                }
                let mut end = marks.next()?;
                *cell = start..end;
                if bytes[end] == b'"' {
                    let opens = end == start && separator != b' ';
                    let close = marks.find(|&at| bytes[at] != separator).filter(|_| opens)?;
                    end = marks.next().filter(|&end| bytes[close] == b'"' && end == close + 1)?;
                    *cell = start + 1..close;
                }
                (ending, start) = (bytes[end], end + 1);
            }
            let has_value =
                |cell: &Range<usize>| !cell.is_empty() && bytes[cell.start].is_ascii_graphic();
            (ending == b'\n' && cells.iter().any(has_value)).then_some(start)
        }
    }

    /// Reads on while a quoted value goes over line ends.
    fn finish_quoted(&mut self, mut closed: bool, row: &mut Row) -> Result<(), Fault> {
        while !closed {
            let Some((line, _)) = self.text.next_line()? else {
                return Err(Fault::new("a quote in this row is never closed").help(QUOTE_HELP));
            };
            if row.text.len() > RECORD_BYTES {
                return Err(Fault::too_long());
            }
            row.text.push('\n');
            closed = split_quoted(line, self.separator, true, row)?;
        }
        Ok(())
    }
}

/// The names in a header that starts with `line`, and the number of further lines that it takes.
/// Those are left unread, since a title may open a quote that it never closes.
fn names_from(
    line: &str,
    separator: u8,
    text: &mut Text,
) -> Result<Option<(Vec<String>, usize)>, Fault> {
    let mut whole = line.to_owned();
    for further_lines in 0..HEADER_LINES {
        match split_quoted(&whole, separator, false, &mut Row::default()) {
            Ok(true) => return Ok(names_in(&whole, separator).map(|names| (names, further_lines))),
            Ok(false) => {}
            Err(_) => break,
        }
        let Some(more) = text.lines_ahead(further_lines + 1)? else { break };
        whole = format!("{line}\n{more}");
    }
    Ok(None)
}

/// The values of a line up to the last that is not empty.
fn names_in(line: &str, separator: u8) -> Option<Vec<String>> {
    let mut row = Row::default();
    split_quoted(line, separator, false, &mut row).ok().filter(|closed| *closed)?;
    let width = (0..row.cells.len()).rposition(|i| !row.value(i).is_empty()).map_or(0, |it| it + 1);
    Some((0..width).map(|i| row.value(i).into()).collect())
}

/// Whether a line that could be the header is followed by another that could, and that would be no
/// row under the first.
fn is_title(
    text: &mut Text,
    (names, separator): (&[String], u8),
    separators: &[u8],
    suits: impl Fn(&[String]) -> bool,
) -> Result<bool, Fault> {
    let (next, mut row) = (text.first_line()?, Row::default());
    let is_row = split_quoted(next, separator, false, &mut row).is_ok()
        && row.cells.len() >= names.len()
        && (names.len()..row.cells.len()).all(|i| row.value(i).is_empty());
    Ok(!is_row && separators.iter().filter_map(|&it| names_in(next, it)).any(|it| suits(&it)))
}

/// Why a file with this line, and no header, may have been taken for a table.
fn mistaken_for_table(line: &str, number: u64) -> Option<Fault> {
    let line = line.trim();
    if line == "[" || line.starts_with("[{") {
        return Some(
            Fault::new("this is one JSON array, not JSON Lines")
                .help("put one object on each line, as `jq -c '.[]'` does"),
        );
    }
    line.starts_with("{\"").then(|| {
        Fault::new("this looks like JSON Lines, but the file does not start with an object")
            .help("remove what stands above this line")
            .on_line(number)
    })
}

const QUOTE_HELP: &str = "inside a quoted value, write a quote twice: \"a \"\"b\"\" c\"";

/// Splits a line, unless it has a quote.
#[inline]
fn split_plain(line: &str, separator: u8, row: &mut Row) -> bool {
    let mut start = 0;
    for (at, byte) in line.bytes().enumerate() {
        if byte == separator {
            row.cells.push(start..at);
            start = at + 1;
        } else if byte == b'"' {
            return false;
        }
    }
    row.cells.push(start..line.len());
    row.text.push_str(line);
    true
}

/// Adds the values of a line to `row`. `false` if the line ends inside quotes.
fn split_quoted(
    mut rest: &str,
    separator: u8,
    mut in_quotes: bool,
    row: &mut Row,
) -> Result<bool, Fault> {
    loop {
        if !in_quotes && let Some(inner) = rest.trim_start_matches(' ').strip_prefix('"') {
            (rest, in_quotes) = (inner, true);
        }
        let was_quoted = in_quotes;
        while in_quotes {
            let Some((inside, after)) = rest.split_once('"') else {
                row.text.push_str(rest);
                return Ok(false);
            };
            row.text.push_str(inside);
            in_quotes = after.starts_with('"');
            let (doubled, after) = after.split_at(in_quotes.into());
            row.text.push_str(doubled);
            rest = after;
        }
        let end = memchr::memchr(separator, rest.as_bytes());
        let value = &rest[..end.unwrap_or(rest.len())];
        if was_quoted && !value.trim().is_empty() {
            return Err(Fault::new("text follows a closing quote in this row").help(QUOTE_HELP));
        }
        row.text.push_str(value);
        row.cells.push(row.cells.last().map_or(0, |cell| cell.end)..row.text.len());
        match end {
            Some(at) => rest = &rest[at + 1..],
            None => return Ok(true),
        }
    }
}
