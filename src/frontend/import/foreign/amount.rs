//! The value of an expression in a flowchart: a number, or one random draw.
//!
//! Shifting a draw, or scaling it by a positive constant, gives a draw of the same family, so such
//! arithmetic is folded into its parameters. Other arithmetic on draws is an error.

use super::formula::Operator;

// Units of time, in seconds.
pub(super) const MINUTE: f64 = 60.0;
pub(super) const HOUR: f64 = 60.0 * MINUTE;
pub(super) const DAY: f64 = 24.0 * HOUR;

/// Counts are below this, so they fit an `i64`.
const COUNT_LIMIT: f64 = 1e18;

/// A value, or a clause that says why an expression has none, such as "it divides by zero".
pub(super) type Outcome<T = Amount> = Result<T, String>;

/// A count that may be unlimited, which is `None`.
pub(super) type Bound = Option<u64>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Amount {
    /// A Java integer, whose division drops the remainder.
    Whole(f64),
    /// Any other constant.
    Fixed(f64),
    /// `min`, plus a draw with this mean.
    Exponential {
        mean: f64,
        min: f64,
    },
    Uniform {
        min: f64,
        max: f64,
    },
    Triangular {
        min: f64,
        mode: f64,
        max: f64,
    },
    /// A draw below `floor` is raised to it.
    Normal {
        mean: f64,
        sd: f64,
        floor: Option<f64>,
    },
}

/// One of the functions `min` and `max`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extreme {
    Min,
    Max,
}

/// Rounds to 14 significant digits, which removes the noise that float arithmetic leaves.
pub(super) fn rounded(value: f64) -> f64 {
    format!("{value:.13e}").parse().unwrap_or(value)
}

impl Amount {
    pub(super) const ZERO: Self = Self::Fixed(0.0);
    pub(super) const UNLIMITED: Self = Self::Fixed(f64::INFINITY);

    pub(super) fn exponential(mean: f64) -> Self {
        Self::Exponential { mean, min: 0.0 }
    }

    pub(super) fn normal(mean: f64, sd: f64) -> Self {
        Self::Normal { mean, sd, floor: None }
    }

    pub(super) fn constant(self) -> Outcome<f64> {
        match self {
            Self::Whole(value) | Self::Fixed(value) => Ok(value),
            _ => Err("a random draw stands where Assay takes only a constant".into()),
        }
    }

    /// Requires a whole number of at least `min`, or infinity.
    pub(super) fn bound(self, min: u64) -> Outcome<Bound> {
        let value = rounded(self.constant()?);
        if value == f64::INFINITY {
            Ok(None)
        } else if value.fract() == 0.0 && value >= min as f64 && value < COUNT_LIMIT {
            Ok(Some(value as u64))
        } else {
            Err(format!("{value} is not a whole number of at least {min}"))
        }
    }

    /// Requires a finite whole number of at least `min`.
    pub(super) fn count(self, min: u64) -> Outcome<u64> {
        self.bound(min)?.ok_or_else(|| "this count cannot be infinite".into())
    }

    /// The size of the range in which most draws lie.
    pub(super) fn spread(self) -> f64 {
        match self {
            Self::Whole(_) | Self::Fixed(_) => 0.0,
            Self::Exponential { mean, .. } => mean,
            Self::Uniform { min, max } | Self::Triangular { min, max, .. } => max - min,
            Self::Normal { sd, .. } => 2.0 * sd,
        }
    }

    /// Multiplies by `factor`. The result is never a Java integer.
    pub(super) fn scaled(self, factor: f64) -> Self {
        self.affine(factor, 0.0)
    }

    /// Computes `self * factor + shift`. For a draw, `factor` must be above zero.
    fn affine(self, factor: f64, shift: f64) -> Self {
        // A position on the number line is scaled and shifted, whereas a spread is only scaled.
        let moved = |value: f64| value * factor + shift;

        match self {
            Self::Whole(value) | Self::Fixed(value) => Self::Fixed(moved(value)),
            Self::Exponential { mean, min } => {
                Self::Exponential { mean: mean * factor, min: moved(min) }
            }
            Self::Uniform { min, max } => Self::Uniform { min: moved(min), max: moved(max) },
            Self::Triangular { min, mode, max } => {
                Self::Triangular { min: moved(min), mode: moved(mode), max: moved(max) }
            }
            Self::Normal { mean, sd, floor } => {
                Self::Normal { mean: moved(mean), sd: sd * factor, floor: floor.map(moved) }
            }
        }
    }

    /// Computes `self operator other`.
    pub(super) fn combined(self, operator: Operator, other: Self) -> Outcome {
        use Operator::{Add, Divide, Multiply, Subtract};

        match (self.constant(), operator, other.constant()) {
            (_, Divide, Ok(0.0)) => Err("it divides by zero".into()),
            (Ok(left), _, Ok(right)) => {
                let value = operator.apply(left, right);
                if are_whole(self, other) {
                    Ok(Self::Whole(value.trunc()))
                } else {
                    Ok(Self::Fixed(value))
                }
            }

            // These operators commute, so the draw can be moved to the left.
            (Ok(_), Add | Multiply, Err(_)) => other.combined(operator, self),

            // Applying the operator to its neutral element turns `- c` into a shift by `-c`, and
            // `/ c` into the factor `1 / c`.
            (_, Add | Subtract, Ok(right)) => Ok(self.affine(1.0, operator.apply(0.0, right))),
            (_, Multiply | Divide, Ok(right)) if right > 0.0 => {
                Ok(self.scaled(operator.apply(1.0, right)))
            }

            _ => Err("a draw can only be shifted, or scaled by a constant above zero".into()),
        }
    }

    /// Computes `min` or `max`. Both amounts must be constant, except that `max` can give a normal
    /// draw a floor.
    pub(super) fn extreme(self, extreme: Extreme, other: Self) -> Outcome {
        if let Self::Normal { mean, sd, floor: None } = self
            && let Ok(floor) = other.constant()
            && extreme == Extreme::Max
        {
            return Ok(Self::Normal { mean, sd, floor: Some(floor) });
        }
        if let (Self::Whole(_) | Self::Fixed(_), Self::Normal { .. }) = (self, other) {
            return other.extreme(extreme, self);
        }

        let left = self.constant()?;
        let right = other.constant()?;
        let value = match extreme {
            Extreme::Min => left.min(right),
            Extreme::Max => left.max(right),
        };
        Ok(if are_whole(self, other) { Self::Whole(value) } else { Self::Fixed(value) })
    }
}

fn are_whole(left: Amount, right: Amount) -> bool {
    matches!((left, right), (Amount::Whole(_), Amount::Whole(_)))
}
