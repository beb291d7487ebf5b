//! Reads a date or a time from left to right.

use std::ops::RangeInclusive;

/// The text that has not been read yet.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub(crate) fn is_at_end(self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub(crate) fn run(&mut self, belongs: impl Fn(&u8) -> bool) -> &'a [u8] {
        let length = self.0.iter().take_while(|byte| belongs(byte)).count();
        let (run, rest) = self.0.split_at(length);
        self.0 = rest;
        run
    }

    /// Takes `word` in either letter case, if it comes next.
    #[inline(always)]
    pub(crate) fn eat(&mut self, word: &str) -> bool {
        match self.0.split_at_checked(word.len()) {
            Some((next, rest)) if next.eq_ignore_ascii_case(word.as_bytes()) => {
                self.0 = rest;
                true
            }
            _ => false,
        }
    }

    /// Takes the first of `words` that comes next.
    #[inline(always)]
    pub(crate) fn eat_any(&mut self, words: &[&str]) -> bool {
        words.iter().any(|word| self.eat(word))
    }

    /// All the digits that come next. A field never takes only some, so none can be left over for
    /// the next field to misread.
    #[inline(always)]
    pub(crate) fn digits(&mut self) -> &'a [u8] {
        self.run(u8::is_ascii_digit)
    }

    /// The next digits as a number, if there are that many.
    #[inline(always)]
    pub(crate) fn number(&mut self, lengths: RangeInclusive<usize>) -> Option<i64> {
        let digits = self.digits();
        lengths.contains(&digits.len()).then(|| value(digits))
    }

    /// The position among `names` of the next word, which may be cut short to three letters.
    pub(crate) fn name(&mut self, names: &[&str]) -> Option<usize> {
        let word = self.run(u8::is_ascii_alphabetic);
        let begins_with_word = |name: &&str| {
            name.as_bytes().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        names.iter().position(begins_with_word).filter(|_| word.len() >= 3)
    }
}

/// Of at most 18 digits.
#[inline(always)]
pub(crate) fn value(digits: &[u8]) -> i64 {
    digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'))
}

#[inline(always)]
pub(crate) fn two_digits(tens: u8, ones: u8) -> Option<i64> {
    (tens.is_ascii_digit() && ones.is_ascii_digit()).then(|| value(&[tens, ones]))
}
