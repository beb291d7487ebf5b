//! Decimal points and decimal commas. Either may part thousands instead, and is then refused.

use std::borrow::Cow;
use std::cell::Cell;

use super::{Judged, Problem};
use crate::semantics::model::Type;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Mark {
    #[default]
    Point,
    Comma,
}

impl Mark {
    /// That of a number with one mark, and whether it may part thousands, as in `1,234`.
    fn of(text: &str) -> Option<(Self, bool)> {
        let (whole, fraction) = text.split_once(['.', ','])?;
        number(text)?;
        let mark = if text.contains(',') { Self::Comma } else { Self::Point };
        let digits = whole.trim_start_matches(['-', '+']);
        let is_group = fraction.len() == 3 && fraction.bytes().all(|byte| byte.is_ascii_digit());
        Some((mark, is_group && (1..=3).contains(&digits.len()) && !digits.starts_with('0')))
    }

    /// That of a number in which it can only be the decimal mark.
    pub(crate) fn proved_by(text: &str) -> Option<Self> {
        Self::of(text).filter(|(_, may_part_thousands)| !may_part_thousands).map(|(mark, _)| mark)
    }
}

/// A number with either mark.
pub(crate) fn number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| text.replace(',', ".").parse().ok())
}

/// Reads the numbers of one column, which must all have one mark.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decimals {
    /// That of the trace as a whole.
    usual: Cell<Mark>,
    seen: Cell<Option<Mark>>,
}

impl Decimals {
    pub(crate) fn begin_trace(&self, usual: Mark) {
        self.usual.set(usual);
        self.seen.set(None);
    }

    /// Whether a number with a point, or with no mark, needs no second look.
    pub(crate) fn takes_points(&self) -> bool {
        self.seen.get() == Some(Mark::Point)
    }

    /// The value of `name` with a decimal point, if `ty` is a kind of number.
    #[inline]
    pub(crate) fn pointed<'t>(&self, name: &str, text: &'t str, ty: &Type) -> Judged<Cow<'t, str>> {
        let is_plain = |byte| byte != b',' && (byte != b'.' || self.takes_points());
        if !matches!(ty, Type::Real | Type::Time | Type::Int { .. }) || text.bytes().all(is_plain) {
            return Ok(text.into());
        }
        let Some((mark, may_part_thousands)) = Mark::of(text) else { return Ok(text.into()) };
        let word = ["point", "comma"][mark as usize];
        match self.seen.get() {
            Some(seen) if seen != mark => Err(Problem::new(
                format!("`{name}` is `{text}`, but has another decimal mark in an earlier record"),
                "write numbers with one decimal mark, and nothing between thousands",
            )),
            None if may_part_thousands && mark != self.usual.get() => Err(Problem::new(
                format!("`{name}` is `{text}`, whose {word} may part thousands or decimals"),
                format!(
                    "write nothing between thousands; for decimals, say `--decimal-mark {word}`"
                ),
            )),
            _ => {
                self.seen.set(Some(mark));
                Ok(text.replace(',', ".").into())
            }
        }
    }
}
