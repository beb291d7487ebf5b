//! Reads the text of a date or a time from left to right.

use std::ops::RangeInclusive;

/// The shortest abbreviation of a month or a weekday that is accepted.
const MIN_NAME_LETTERS: usize = 3;

/// A position in a text. To look ahead, read from a copy.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    /// The text that has not been read yet.
    pub rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text.as_bytes() }
    }

    #[inline(always)]
    pub(super) fn is_at_end(self) -> bool {
        self.rest.is_empty()
    }

    /// Consumes bytes for as long as they belong.
    #[inline(always)]
    pub(super) fn eat_while(&mut self, belongs: impl Fn(&u8) -> bool) -> &'a [u8] {
        let length = self.rest.iter().take_while(|byte| belongs(byte)).count();
        let (eaten, rest) = self.rest.split_at(length);
        self.rest = rest;
        eaten
    }

    /// Consumes `word` in either letter case, if it comes next.
    #[inline(always)]
    pub(super) fn eat(&mut self, word: &str) -> bool {
        match self.rest.split_at_checked(word.len()) {
            Some((next, rest)) if next.eq_ignore_ascii_case(word.as_bytes()) => {
                self.rest = rest;
                true
            }
            _ => false,
        }
    }

    /// Consumes the first of `words` that comes next. So a word must be listed before its prefixes.
    #[inline(always)]
    pub(super) fn eat_any(&mut self, words: &[&str]) -> bool {
        words.iter().any(|word| self.eat(word))
    }

    /// Consumes all the digits that come next. A field never takes only some, so that none can be
    /// left over for the next field to misread.
    #[inline(always)]
    pub(super) fn digits(&mut self) -> &'a [u8] {
        self.eat_while(u8::is_ascii_digit)
    }

    /// Consumes the digits that come next, and gives their value if their count is among `lengths`.
    #[inline(always)]
    pub(super) fn number(&mut self, lengths: RangeInclusive<usize>) -> Option<i64> {
        let digits = self.digits();
        lengths.contains(&digits.len()).then(|| value(digits))
    }

    /// Consumes the next word, and gives the index of the name that it is or abbreviates.
    pub(super) fn name(&mut self, names: &[&str]) -> Option<usize> {
        let word = self.eat_while(u8::is_ascii_alphabetic);
        if word.len() < MIN_NAME_LETTERS {
            return None;
        }
        names.iter().position(|name| {
            let start = name.as_bytes().get(..word.len());
            start.is_some_and(|start| start.eq_ignore_ascii_case(word))
        })
    }
}

/// The value of some ASCII digits. There must be at most 18, or it could overflow.
#[inline(always)]
pub(super) fn value(digits: &[u8]) -> i64 {
    digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'))
}

/// The value of two bytes, if both are digits.
#[inline(always)]
pub(super) fn two_digits(tens: u8, ones: u8) -> Option<i64> {
    (tens.is_ascii_digit() && ones.is_ascii_digit()).then(|| value(&[tens, ones]))
}
