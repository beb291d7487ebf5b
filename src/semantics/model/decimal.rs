//! A decimal number as it is written, compared without rounding.

/// The number is `digits` times ten to the `exponent`. Equal numbers are equal in this form.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Decimal {
    is_negative: bool,
    /// It has no zero at either end, and so is empty for the number zero.
    digits: String,
    exponent: i64,
}

impl Decimal {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (mantissa, power) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let power: i32 = power.parse().ok()?;

        let written = [whole, fraction].concat();
        if written.is_empty() || !written.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }

        let digits = written.trim_matches('0');
        if digits.is_empty() {
            return Some(Self { is_negative: false, digits: String::new(), exponent: 0 });
        }
        let trailing_zeros = written.len() - written.trim_end_matches('0').len();
        Some(Self {
            is_negative: text.starts_with('-'),
            digits: digits.to_owned(),
            exponent: i64::from(power) + trailing_zeros as i64 - fraction.len() as i64,
        })
    }

    /// `None` if it has a fraction, or needs more than 64 bits.
    pub(super) fn whole(&self) -> Option<i64> {
        if self.digits.is_empty() {
            return Some(0);
        }
        let scale = 10i128.checked_pow(self.exponent.try_into().ok()?)?;
        let size = self.digits.parse::<i128>().ok()?.checked_mul(scale)?;
        (if self.is_negative { -size } else { size }).try_into().ok()
    }
}

/// Whether it is a long number in the short form that spreadsheets show, such as `1.23457E+18`,
/// which has most likely lost its last digits.
pub(super) fn is_abbreviated(text: &str) -> bool {
    /// Spreadsheets write out shorter numbers.
    const DIGITS: i64 = 12;
    let Some((mantissa, _)) = text.split_once(['e', 'E']) else { return false };
    let written = mantissa.bytes().filter(u8::is_ascii_digit).count() as i64;

    let length =
        Decimal::parse(text).map_or(0, |number| number.digits.len() as i64 + number.exponent);
    length >= DIGITS && written < length
}

/// Whether the number `seen` is the number `expected`.
///
/// A stored suite has no types, so the spelling decides. A `real` is always written as the shortest
/// decimal of its float, with a point or an exponent, and a program may print that float to any
/// precision. Any other number is an integer or a time, and must be met exactly.
pub(super) fn is_same_number(seen: &str, expected: &str) -> bool {
    /// A time has no digit below this power of ten.
    const NANOSECOND: i64 = -9;

    let Some(given) = Decimal::parse(seen) else { return false };
    let Some(wanted) = Decimal::parse(expected) else { return false };
    if given == wanted {
        return true;
    }

    let Ok(float) = expected.parse::<f64>() else { return false };
    let is_float =
        expected.contains(['.', 'e', 'E']) && Decimal::parse(&format!("{float:e}")) == Some(wanted);
    if !is_float || seen.parse() != Ok(float) {
        return false;
    }

    // A long time may read like a float, and then the times next to it round to that float too. So
    // `seen` must be too fine to be a time, or be that very float, printed to its own precision.
    let precision = given.digits.len().saturating_sub(1);
    given.exponent < NANOSECOND
        || precision < 400 && Decimal::parse(&format!("{float:.precision$e}")) == Some(given)
}
