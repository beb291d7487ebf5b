//! Reading a decimal number as an exact time.

use super::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BadNumber {
    NotANumber,
    TooLarge,
}

impl Time {
    /// A decimal number of `unit`s, to the nearest nanosecond and without going through a float.
    #[inline(always)]
    pub(crate) fn parse(text: &str, unit: Time) -> Result<Time, BadNumber> {
        let nanos = if let Some(number) = short_and_exact(text.as_bytes(), unit.nanos()) {
            number.digits.checked_mul(number.nanos_of_last_digit)
        } else if let Ok(whole) = text.parse::<i64>() {
            whole.checked_mul(unit.nanos())
        } else {
            Scientific::parse(text)?.times(unit.nanos())?.try_into().ok()
        };

        nanos.map(Time::from_nanos).ok_or(BadNumber::TooLarge)
    }
}

/// A number whose last digit is worth a whole number of nanoseconds.
struct Exact {
    /// All the digits as one whole number, without the point.
    digits: i64,
    nanos_of_last_digit: i64,
}

/// The fast path, which nearly every time in a trace takes: a number that has no sign and no
/// exponent, and needs no rounding.
#[inline(always)]
fn short_and_exact(text: &[u8], unit: i64) -> Option<Exact> {
    // Eighteen digits always fit an `i64`, so nothing below can overflow.
    if text.is_empty() || text.len() > 18 {
        return None;
    }

    let append = |digits: i64, byte: &u8| digits * 10 + i64::from(byte - b'0');
    let mut digits = 0;
    for (index, byte) in text.iter().enumerate() {
        if byte.is_ascii_digit() {
            digits = append(digits, byte);
            continue;
        }

        let fraction = &text[index + 1..];
        let scale = 10i64.pow(fraction.len() as u32);
        let is_plain = *byte == b'.' && index > 0 && fraction.iter().all(u8::is_ascii_digit);
        if !is_plain || unit % scale != 0 {
            return None;
        }

        let digits = fraction.iter().fold(digits, append);
        return Some(Exact { digits, nanos_of_last_digit: unit / scale });
    }

    Some(Exact { digits, nanos_of_last_digit: unit })
}

/// Any decimal number, as `mantissa * 10^exponent` with a sign.
struct Scientific {
    is_negative: bool,
    mantissa: i128,
    exponent: i64,
}

impl Scientific {
    /// Digits past this are far below a nanosecond, and would overflow the product with a unit.
    const PRECISION: i128 = 10i128.pow(23);

    fn parse(text: &str) -> Result<Self, BadNumber> {
        let mut number = Self { is_negative: text.starts_with('-'), mantissa: 0, exponent: 0 };
        let text = text.strip_prefix(['-', '+']).unwrap_or(text);

        let mut has_digits = false;
        let mut in_fraction = false;
        for (index, byte) in text.bytes().enumerate() {
            match byte {
                b'0'..=b'9' => {
                    has_digits = true;
                    number.append(byte - b'0', in_fraction);
                }
                b'.' if !in_fraction => in_fraction = true,
                b'e' | b'E' => {
                    let power: i16 =
                        text[index + 1..].parse().map_err(|_| BadNumber::NotANumber)?;
                    number.exponent += i64::from(power);
                    break;
                }
                _ => return Err(BadNumber::NotANumber),
            }
        }

        if has_digits { Ok(number) } else { Err(BadNumber::NotANumber) }
    }

    fn append(&mut self, digit: u8, in_fraction: bool) {
        if self.mantissa < Self::PRECISION {
            self.mantissa = self.mantissa * 10 + i128::from(digit);
            self.exponent -= i64::from(in_fraction);
        } else if !in_fraction {
            // The digit is dropped, but it still makes the number ten times larger.
            self.exponent += 1;
        }
    }

    /// The product with `unit`, rounded to a whole number. A half is rounded away from zero.
    fn times(self, unit: i64) -> Result<i128, BadNumber> {
        let product = self.mantissa * i128::from(unit);
        let places = u32::try_from(self.exponent.abs()).ok();
        let power = places.and_then(|places| 10i128.checked_pow(places));

        let size = if product == 0 {
            0
        } else if self.exponent < 0 {
            // A divisor that overflows is far larger than the product.
            power.map_or(0, |power| product / power + i128::from(product % power >= power / 2))
        } else {
            power.and_then(|power| product.checked_mul(power)).ok_or(BadNumber::TooLarge)?
        };

        Ok(if self.is_negative { -size } else { size })
    }
}
