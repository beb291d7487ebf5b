//! Numbers, truth values and directions as traces spell them.

use crate::base::Time;
use crate::model::Direction;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BadNumber {
    NotANumber,
    TooLarge,
}

/// A decimal number of `unit`s, to the nearest nanosecond and without going through a float.
#[inline]
pub(crate) fn time(text: &str, unit: Time) -> Result<Time, BadNumber> {
    let nanos = match text.parse::<i64>() {
        Ok(whole) => whole.checked_mul(unit.nanos()),
        Err(_) => scaled(text, unit.nanos())?.try_into().ok(),
    };
    nanos.map(Time::from_nanos).ok_or(BadNumber::TooLarge)
}

fn scaled(text: &str, unit: i64) -> Result<i128, BadNumber> {
    // More digits than this are far below a nanosecond, and would overflow the product.
    const PRECISION: i128 = 10i128.pow(23);
    let negative = text.starts_with('-');
    let text = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mut value, mut exponent, mut digits, mut in_fraction) = (0i128, 0i64, 0, false);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => {
                digits += 1;
                if value < PRECISION {
                    value = value * 10 + i128::from(byte - b'0');
                    exponent -= i64::from(in_fraction);
                } else {
                    exponent += i64::from(!in_fraction);
                }
            }
            b'.' if !in_fraction => in_fraction = true,
            b'e' | b'E' => {
                let power: i16 = text[at + 1..].parse().map_err(|_| BadNumber::NotANumber)?;
                exponent += i64::from(power);
                break;
            }
            _ => return Err(BadNumber::NotANumber),
        }
    }
    if digits == 0 {
        return Err(BadNumber::NotANumber);
    }
    value *= i128::from(unit);
    let power = u32::try_from(exponent.abs()).ok().and_then(|power| 10i128.checked_pow(power));
    let value = match power {
        _ if value == 0 => 0,
        None if exponent < 0 => 0,
        Some(power) if exponent < 0 => value / power + i128::from(value % power >= power / 2),
        power => power.and_then(|power| value.checked_mul(power)).ok_or(BadNumber::TooLarge)?,
    };
    Ok(if negative { -value } else { value })
}

/// `text` with its decimal comma as a point, unless it may be a thousands comma, as in `1,234`.
pub(crate) fn with_decimal_point(text: &str) -> Option<String> {
    let (whole, fraction) = text.split_once(',')?;
    let digits = whole.trim_start_matches(['-', '+']);
    let may_be_thousands = fraction.len() == 3 && digits.len() <= 3 && !digits.starts_with('0');
    (!may_be_thousands).then(|| format!("{whole}.{fraction}"))
}

pub(crate) fn real(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| with_decimal_point(text)?.parse().ok())
}

pub(crate) fn truth(text: &str) -> Option<bool> {
    either(text, ["true", "yes", "1"], ["false", "no", "0"])
}

pub(crate) fn direction(text: &str) -> Option<Direction> {
    let is_input = either(text, ["in", "input"], ["out", "output"])?;
    Some(if is_input { Direction::Input } else { Direction::Output })
}

fn either<const N: usize>(text: &str, yes: [&str; N], no: [&str; N]) -> Option<bool> {
    let is_among = |words: [&str; N]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_among(yes) { Some(true) } else { is_among(no).then_some(false) }
}

/// What is left of a name without letter case, spaces, hyphens and underscores.
pub(crate) fn folded(name: &str) -> String {
    let kept = name.chars().filter(|&c| !c.is_whitespace() && c != '_' && c != '-');
    kept.flat_map(char::to_lowercase).collect()
}

/// Watches one column for numbers with a comma beside numbers with a point. There, one of the two
/// marks thousands, and `1.200` would be misread.
#[derive(Clone, Debug, Default)]
pub(crate) struct DecimalMark(std::cell::Cell<Option<char>>);

impl DecimalMark {
    pub(crate) const HELP: &str =
        "write numbers with one decimal mark, and nothing between thousands";

    /// Whether a number's mark is that of the numbers before it.
    pub(crate) fn admits(&self, number: &str) -> bool {
        let Some(mark) = number.chars().find(|c| matches!(c, '.' | ',')) else { return true };
        self.0.replace(Some(mark)).is_none_or(|earlier| earlier == mark)
    }

    pub(crate) fn forget(&self) {
        self.0.set(None);
    }
}
