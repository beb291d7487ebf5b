//! Lines of JSON that differ from an earlier one only in their plain values.
//!
//! Such a line needs no parser: what lies between its values is known to be sound.

use std::ops::Range;

use crate::runtime::trace::formats::scan::plain_until_quote;
use crate::semantics::model::SETTLED;

pub(crate) struct Shape {
    /// The text before each value, and that value's column.
    members: Vec<(Box<[u8]>, usize)>,
    /// The text after the last value, with the line end.
    ending: Vec<u8>,
    /// It is that of a `(settled)` record, in which an empty text is not the same as no value.
    is_settled: bool,
}

impl Shape {
    /// `values` are the places of a sound line's values, in order, each with its column.
    /// `None` if a column has two, since those must be compared on each line.
    pub(crate) fn new(line: &str, values: &[(Range<usize>, usize)]) -> Option<Self> {
        let mut columns = rustc_hash::FxHashSet::default();
        if !values.iter().all(|(_, column)| columns.insert(column)) {
            return None;
        }
        let is_settled = line.contains(SETTLED);
        let (line, mut start) = (line.as_bytes(), 0);
        let member = |(place, column): &(Range<usize>, usize)| {
            (line[std::mem::replace(&mut start, place.end)..place.start].into(), *column)
        };
        let members = values.iter().map(member).collect();
        Some(Self { members, ending: [&line[start..], b"\n"].concat(), is_settled })
    }

    /// Whether [`Self::new`] would make this shape again.
    pub(crate) fn is_that_of(&self, line: &str, values: &[(Range<usize>, usize)]) -> bool {
        let (line, mut start) = (line.as_bytes(), 0);
        self.members.len() == values.len()
            && self.members.iter().zip(values).all(|((before, _), (place, _))| {
                **before == line[std::mem::replace(&mut start, place.end)..place.start]
            })
            && self.ending.strip_suffix(b"\n") == Some(&line[start..])
    }

    /// Finds the values of the line at `at`, and gives the start of the next line.
    #[inline]
    pub(crate) fn split(
        &self,
        bytes: &[u8],
        mut at: usize,
        cells: &mut [Range<usize>],
    ) -> Option<usize> {
        cells.fill(0..0);
        for (before, column) in &self.members {
            let rest = bytes[at..].strip_prefix(&**before)?;
            at += before.len();
            let (value, length) = match rest {
                [b'"', b'"', ..] if self.is_settled => return None,
                [b'"', inside @ ..] => {
                    plain_until_quote(inside, b'\\').map(|n| (1..n + 1, n + 2))?
                }
                [b'n', b'u', b'l', b'l', ..] => (0..0, 4),
                [b't', b'r', b'u', b'e', ..] => (0..4, 4),
                [b'f', b'a', b'l', b's', b'e', ..] => (0..5, 5),
                _ => after_number(rest).map(|after| rest.len() - after.len()).map(|n| (0..n, n))?,
            };
            cells[*column] = at + value.start..at + value.end;
            at += length;
        }
        bytes[at..].starts_with(&self.ending).then_some(at + self.ending.len())
    }
}

#[inline]
fn after_number(bytes: &[u8]) -> Option<&[u8]> {
    let mut rest = match bytes.strip_prefix(b"-").unwrap_or(bytes) {
        [b'0', rest @ ..] => rest,
        digits => after_digits(digits)?,
    };
    if let [b'.', fraction @ ..] = rest {
        rest = after_digits(fraction)?;
    }
    match rest {
        [b'e' | b'E', b'+' | b'-', power @ ..] | [b'e' | b'E', power @ ..] => after_digits(power),
        _ => Some(rest),
    }
}

#[inline]
fn after_digits(bytes: &[u8]) -> Option<&[u8]> {
    let count = bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
    (count > 0).then(|| &bytes[count..])
}
