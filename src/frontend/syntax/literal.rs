//! The values of number tokens and quoted tokens.

use std::borrow::Cow;

use num_traits::CheckedMul;

use crate::base::Time;

/// A number without rounding.
pub(crate) type Exact = num_rational::Ratio<i128>;

/// The value of a number token.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Whole(i128),
    /// Written with a point or an exponent.
    Decimal(Exact),
    /// Written with a unit.
    Time(Time),
}

/// Why a number token has no value.
pub(super) enum BadNumber<'t> {
    TooLong,
    /// What follows the digits is no unit.
    Suffix(&'t str),
    FractionOfANanosecond,
}

/// The value of a token that starts with a digit.
pub(super) fn number(text: &str) -> Result<Number, BadNumber<'_>> {
    for (prefix, radix) in [("0x", 16), ("0b", 2)] {
        if let Some(digits) = text.strip_prefix(prefix) {
            let value = i128::from_str_radix(&digits.replace('_', ""), radix);
            return value.map(Number::Whole).map_err(|_| BadNumber::Suffix(&text[1..]));
        }
    }

    let (digits, suffix) = text.split_at(decimal_length(text));
    let value = exact(digits).ok_or(BadNumber::TooLong)?;

    if !suffix.is_empty() {
        time(value, suffix).map(Number::Time)
    } else if digits.contains(['.', 'e', 'E']) {
        Ok(Number::Decimal(value))
    } else {
        Ok(Number::Whole(value.to_integer()))
    }
}

/// The time that is `count` of the unit called `suffix`.
fn time(count: Exact, suffix: &str) -> Result<Time, BadNumber<'_>> {
    let unit = Time::unit(suffix).ok_or(BadNumber::Suffix(suffix))?;
    let nanos_per_unit = Exact::from(i128::from(unit.nanos()));

    let nanos = count.checked_mul(&nanos_per_unit).ok_or(BadNumber::TooLong)?;
    if !nanos.is_integer() {
        return Err(BadNumber::FractionOfANanosecond);
    }

    let nanos = i64::try_from(nanos.to_integer()).map_err(|_| BadNumber::TooLong)?;
    Ok(Time::from_nanos(nanos))
}

/// The length of the decimal number at the start of `text`, with its exponent.
fn decimal_length(text: &str) -> usize {
    let end_of_digits = |from: usize, also_allowed: &str| {
        let is_other = |c: char| !c.is_ascii_digit() && !also_allowed.contains(c);
        text[from..].find(is_other).map_or(text.len(), |length| from + length)
    };

    // An `e` with no digits after it is the start of a suffix.
    let mantissa_end = end_of_digits(0, "._");
    match text.as_bytes()[mantissa_end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => end_of_digits(mantissa_end + 1, ""),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end_of_digits(mantissa_end + 2, ""),
        _ => mantissa_end,
    }
}

/// The value of a decimal number, or `None` if it does not fit.
fn exact(digits: &str) -> Option<Exact> {
    if let Ok(whole) = digits.parse::<i128>() {
        return Some(whole.into());
    }

    let digits = digits.replace('_', "");
    let (mantissa, exponent) = digits.split_once(['e', 'E']).unwrap_or((&digits, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));

    // The point moves into the exponent: `1.25e1` is 125 times ten to the power of -1.
    let value: i128 = format!("{whole}{fraction}").parse().ok()?;
    let decimal_places = i32::try_from(fraction.len()).ok()?;
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(decimal_places)?;

    let scale = 10i128.checked_pow(exponent.unsigned_abs())?;
    if exponent < 0 {
        Some(Exact::new(value, scale))
    } else {
        Some(value.checked_mul(scale)?.into())
    }
}

/// What stands between a token's quotes, or `None` if an escape is not one of JSON's.
pub(super) fn unquote(token: &str) -> Option<Cow<'_, str>> {
    let mut characters = token.chars();
    let opening = characters.next()?;
    let _closing = characters.next_back()?;
    let content = characters.as_str();

    let is_verbatim =
        if opening == '`' { !content.contains('\\') } else { !content.contains(['\\', '"']) };
    if is_verbatim {
        return Some(content.into());
    }

    let json = as_json_string(content)?;
    serde_json::from_str::<String>(&json).ok().map(Cow::Owned)
}

/// Rewrites quoted content so that a JSON parser can undo its escapes. Unlike JSON, it may have an
/// escaped backtick, a bare tab, and a bare `"` if it stood in other quotes.
fn as_json_string(content: &str) -> Option<String> {
    let mut json = String::from('"');
    let mut rest = content.chars();
    while let Some(c) = rest.next() {
        match c {
            '\\' => match rest.next()? {
                '`' => json.push('`'),
                escaped => json.extend(['\\', escaped]),
            },
            '"' => json.push_str("\\\""),
            '\t' => json.push_str("\\t"),
            _ => json.push(c),
        }
    }

    json.push('"');
    Some(json)
}
