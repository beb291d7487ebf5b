//! The float that is nearest to a fraction.

/// Dividing two floats would round three times, and could miss by one place.
pub(crate) fn nearest_float(numerator: i128, denominator: i128) -> f64 {
    let divisor = denominator.unsigned_abs();
    let mut bits = numerator.unsigned_abs() / divisor;
    let mut remainder = numerator.unsigned_abs() % divisor;
    if bits == 0 && remainder == 0 {
        return 0.0;
    }

    // Long division, until there are more bits than a float keeps.
    let mut places = 0;
    while bits < 1 << 64 {
        remainder <<= 1;
        bits <<= 1;
        if remainder >= divisor {
            remainder -= divisor;
            bits |= 1;
        }
        places += 1;
    }

    // The last bit notes that something is left, so that no false tie is rounded to even.
    let size = libm::scalbn((bits | u128::from(remainder != 0)) as f64, -places);
    if (numerator < 0) == (denominator < 0) { size } else { -size }
}
