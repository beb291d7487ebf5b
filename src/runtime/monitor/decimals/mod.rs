//! Decimal points and decimal commas.
//!
//! A trace may use either mark. But either may also separate thousands, and taking `1,234` the wrong
//! way is off by a factor of a thousand. So a column must keep to one mark, and a number that can be
//! read both ways is taken only if its mark is already known to be the decimal one.

#[cfg(feature = "cli")]
mod choosing;

use std::borrow::Cow;
use std::cell::Cell;

use super::{Judged, Problem, Remedy};
use crate::semantics::model::Type;

/// What separates the whole part of a number from its fraction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mark {
    #[default]
    Point,
    Comma,
}

impl Mark {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

/// The one mark in a number.
struct MarkInNumber {
    mark: Mark,
    /// Whether it stands where a separator of thousands could, as in `1,234` but not `0,234`.
    may_separate_thousands: bool,
}

impl MarkInNumber {
    /// `None` unless the text is a number with exactly one mark.
    fn of(text: &str) -> Option<Self> {
        let (whole, fraction) = text.split_once(['.', ','])?;
        number(text)?;

        let mark = if text.contains(',') { Mark::Comma } else { Mark::Point };
        let digits = whole.trim_start_matches(['-', '+']);
        let starts_like_group = (1..=3).contains(&digits.len()) && !digits.starts_with('0');
        let ends_like_group =
            fraction.len() == 3 && fraction.bytes().all(|byte| byte.is_ascii_digit());
        Some(Self { mark, may_separate_thousands: starts_like_group && ends_like_group })
    }
}

/// Parses a number with either decimal mark.
pub(crate) fn number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| text.replace(',', ".").parse().ok())
}

/// Reads the numbers of one column, which must all have the same mark.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decimals {
    /// The mark of the trace as a whole.
    usual: Cell<Mark>,
    /// The mark of this column, once a number in it has had one.
    seen: Cell<Option<Mark>>,
}

impl Decimals {
    /// Forgets what the last trace has shown.
    pub(crate) fn begin_trace(&self, usual: Mark) {
        self.usual.set(usual);
        self.seen.set(None);
    }

    /// Whether the column is known to have decimal points, so that a point needs no check.
    pub(crate) fn takes_points(&self) -> bool {
        self.seen.get() == Some(Mark::Point)
    }

    /// The text of the column `name` with a decimal point, if `ty` is a kind of number. Any other
    /// text is returned as it is.
    #[inline]
    pub(crate) fn with_decimal_point<'t>(
        &self,
        name: &str,
        text: &'t str,
        ty: &Type,
    ) -> Judged<Cow<'t, str>> {
        let is_numeric = matches!(ty, Type::Real | Type::Time | Type::Int { .. });
        let needs_no_check = |byte| byte != b',' && (byte != b'.' || self.takes_points());
        if !is_numeric || text.bytes().all(needs_no_check) {
            return Ok(text.into());
        }

        // What is no number is left for the caller to refuse, since it knows what was wanted.
        let Some(MarkInNumber { mark, may_separate_thousands }) = MarkInNumber::of(text) else {
            return Ok(text.into());
        };

        match self.seen.get() {
            Some(seen) if seen != mark => Err(Problem::new(
                format!("`{name}` is `{text}`, but has another decimal mark in an earlier record"),
                "write numbers with one decimal mark, and nothing between thousands",
            )),
            None if may_separate_thousands && mark != self.usual.get() => {
                let word = mark.name();
                Err(Problem::new(
                    format!("`{name}` is `{text}`, whose {word} may part thousands or decimals"),
                    Remedy::SettleMark(mark),
                ))
            }
            _ => {
                self.seen.set(Some(mark));
                Ok(text.replace(',', ".").into())
            }
        }
    }
}
