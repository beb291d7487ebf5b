//! How numbers and quoted names are spelled.

use std::borrow::Cow;

use num_traits::CheckedMul;

use crate::base::Time;

/// A number without rounding.
pub(crate) type Exact = num_rational::Ratio<i128>;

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

pub(super) fn number(text: &str) -> Result<Number, BadNumber<'_>> {
    for (prefix, radix) in [("0x", 16), ("0b", 2)] {
        if let Some(digits) = text.strip_prefix(prefix) {
            let value = i128::from_str_radix(&digits.replace('_', ""), radix);
            return value.map(Number::Whole).map_err(|_| BadNumber::Suffix(&text[1..]));
        }
    }
    let (digits, suffix) = text.split_at(digits_length(text));
    let value = exact(digits).ok_or(BadNumber::TooLong)?;
    if suffix.is_empty() {
        let whole = !digits.contains(['.', 'e', 'E']);
        return Ok(if whole { Number::Whole(value.to_integer()) } else { Number::Decimal(value) });
    }
    let unit = Time::unit(suffix).ok_or(BadNumber::Suffix(suffix))?;
    let nanos = value.checked_mul(&i128::from(unit.nanos()).into()).ok_or(BadNumber::TooLong)?;
    if !nanos.is_integer() {
        return Err(BadNumber::FractionOfANanosecond);
    }
    let nanos = i64::try_from(nanos.to_integer()).map_err(|_| BadNumber::TooLong)?;
    Ok(Number::Time(Time::from_nanos(nanos)))
}

fn digits_length(text: &str) -> usize {
    let end = |from: usize, also: &str| {
        let is_other = |c: char| !c.is_ascii_digit() && !also.contains(c);
        text[from..].find(is_other).map_or(text.len(), |at| from + at)
    };
    let mantissa = end(0, "._");
    match text.as_bytes()[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => end(mantissa + 1, ""),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end(mantissa + 2, ""),
        _ => mantissa,
    }
}

fn exact(digits: &str) -> Option<Exact> {
    if let Ok(whole) = digits.parse::<i128>() {
        return Some(whole.into());
    }
    let digits = digits.replace('_', "");
    let (mantissa, exponent) = digits.split_once(['e', 'E']).unwrap_or((&digits, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let value: i128 = format!("{whole}{fraction}").parse().ok()?;
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    let scale = 10i128.checked_pow(exponent.unsigned_abs())?;
    if exponent < 0 {
        Some(Exact::new(value, scale))
    } else {
        Some(value.checked_mul(scale)?.into())
    }
}

/// What stands between a token's quotes, or `None` if an escape is not one of JSON's.
pub(super) fn unquote(token: &str) -> Option<Cow<'_, str>> {
    let mut inner = token.chars();
    let (quote, _) = (inner.next()?, inner.next_back()?);
    let inner = inner.as_str();
    if quote == '`' && !inner.contains('\\') || !inner.contains(['\\', '"']) {
        return Some(inner.into());
    }
    let mut json = String::from('"');
    let mut rest = inner.chars();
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
    serde_json::from_str::<String>(&(json + "\"")).ok().map(Cow::Owned)
}
