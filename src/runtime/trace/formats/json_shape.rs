//! The fast path for JSON Lines: lines that differ from an earlier one only in their values.
//!
//! A *shape* is the text of a valid line with its values cut out. If another line has the same text
//! around its values, and each value is a valid literal, number or string without escapes, then
//! that line is valid too and has the same keys. So it needs no parser.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::scan::plain_until_quote;
use crate::semantics::model::SETTLED;

/// Where the JSON text of a value is in its line, and the column that it belongs to.
pub(super) struct ValueSpan {
    pub range: Range<usize>,
    pub column: usize,
}

pub(super) struct Shape {
    members: Vec<Member>,
    /// The text after the last value, with the line end.
    ending: Vec<u8>,
    /// Whether it came from a `(settled)` record, in which an empty string differs from no value.
    is_settled: bool,
}

/// One value of a shape.
struct Member {
    /// The text between the previous value and this one, which includes the key.
    before: Box<[u8]>,
    column: usize,
}

impl Shape {
    /// The shape of a valid line whose values are at `spans`, in order.
    ///
    /// It is `None` if a column has two values, since those must be compared on each line.
    pub(super) fn new(line: &str, spans: &[ValueSpan]) -> Option<Self> {
        let mut columns = FxHashSet::default();
        for span in spans {
            if !columns.insert(span.column) {
                return None;
            }
        }

        let bytes = line.as_bytes();
        let mut members = Vec::with_capacity(spans.len());
        let mut start = 0;
        for span in spans {
            let before = bytes[start..span.range.start].into();
            members.push(Member { before, column: span.column });
            start = span.range.end;
        }

        let ending = [&bytes[start..], b"\n"].concat();
        Some(Self { members, ending, is_settled: line.contains(SETTLED) })
    }

    /// Whether a line whose values are at `spans` has the same text around them as this shape.
    pub(super) fn is_that_of(&self, line: &str, spans: &[ValueSpan]) -> bool {
        if self.members.len() != spans.len() {
            return false;
        }

        let bytes = line.as_bytes();
        let mut start = 0;
        for (member, span) in self.members.iter().zip(spans) {
            if *member.before != bytes[start..span.range.start] {
                return false;
            }
            start = span.range.end;
        }
        self.ending.strip_suffix(b"\n") == Some(&bytes[start..])
    }

    /// Puts the ranges of the values of the line at `offset` into `cells`, and returns the offset
    /// of the next line. It is `None` if the line does not have this shape.
    #[inline]
    pub(super) fn split(
        &self,
        bytes: &[u8],
        mut offset: usize,
        cells: &mut [Range<usize>],
    ) -> Option<usize> {
        // The header may have columns that this shape lacks.
        cells.fill(0..0);

        for Member { before, column } in &self.members {
            let rest = bytes[offset..].strip_prefix(&**before)?;
            offset += before.len();

            let Scalar { text, length } = self.scalar(rest)?;
            cells[*column] = offset + text.start..offset + text.end;
            offset += length;
        }
        bytes[offset..].starts_with(&self.ending).then_some(offset + self.ending.len())
    }

    /// The value at the start of `bytes`, if it is one that needs no parser.
    #[inline(always)]
    fn scalar(&self, bytes: &[u8]) -> Option<Scalar> {
        match bytes {
            // The general parser must list this variable as emptied.
            [b'"', b'"', ..] if self.is_settled => None,
            [b'"', inside @ ..] => {
                let length = plain_until_quote(inside, b'\\')?;
                Some(Scalar { text: 1..length + 1, length: length + 2 })
            }
            [b'n', b'u', b'l', b'l', ..] => Some(Scalar { text: 0..0, length: "null".len() }),
            [b't', b'r', b'u', b'e', ..] => Some(Scalar::verbatim("true".len())),
            [b'f', b'a', b'l', b's', b'e', ..] => Some(Scalar::verbatim("false".len())),
            _ => {
                let rest = after_number(bytes)?;
                Some(Scalar::verbatim(bytes.len() - rest.len()))
            }
        }
    }
}

/// A JSON value that is not an object or an array.
struct Scalar {
    /// The part of it that is the cell's text.
    text: Range<usize>,
    /// Its whole length, with any quotes.
    length: usize,
}

impl Scalar {
    #[inline(always)]
    fn verbatim(length: usize) -> Self {
        Self { text: 0..length, length }
    }
}

/// What follows the JSON number at the start of `bytes`.
#[inline]
fn after_number(bytes: &[u8]) -> Option<&[u8]> {
    // JSON allows no further digit after a leading zero.
    let unsigned = bytes.strip_prefix(b"-").unwrap_or(bytes);
    let mut rest = match unsigned {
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

/// What follows one or more digits at the start of `bytes`.
#[inline]
fn after_digits(bytes: &[u8]) -> Option<&[u8]> {
    let count = bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
    (count > 0).then(|| &bytes[count..])
}
