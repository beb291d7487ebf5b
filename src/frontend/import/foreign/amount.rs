//! The value of an expression in a flowchart: a number, or one random draw.

use std::cell::Cell;

use super::formula::Formula;
use crate::base::{Time, limits};

pub(super) const MINUTE: f64 = 60.0;
pub(super) const HOUR: f64 = 60.0 * MINUTE;
pub(super) const DAY: f64 = 24.0 * HOUR;

/// Why an expression has no value, in words that stand alone.
pub(super) type Valued<T = Amount> = Result<T, String>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Amount {
    /// A Java integer, whose division drops the remainder.
    Whole(f64),
    Fixed(f64),
    /// `min`, plus a draw with this mean.
    Exponential {
        mean: f64,
        min: f64,
    },
    Uniform([f64; 2]),
    /// The least, the likeliest and the greatest value.
    Triangular([f64; 3]),
    /// A draw below `floor` counts as that.
    Normal {
        mean: f64,
        sd: f64,
        floor: Option<f64>,
    },
}

pub(super) fn apply(sign: char, a: f64, b: f64) -> f64 {
    match sign {
        '+' => a + b,
        '-' => a - b,
        '*' => a * b,
        _ => a / b,
    }
}

/// Without the last digits, in which arithmetic on floats leaves its noise.
pub(super) fn rounded(value: f64) -> f64 {
    format!("{value:.13e}").parse().unwrap_or(value)
}

/// Whether whole nanoseconds miss a time by more than a hundredth of it, and by more than noise.
fn is_too_fine(seconds: f64) -> bool {
    let nanos = seconds * 1e9;
    nanos > 1e-4 && (nanos.round() - nanos).abs() > nanos / 100.0
}

impl Amount {
    pub(super) const ZERO: Self = Self::Fixed(0.0);
    pub(super) const UNLIMITED: Self = Self::Fixed(f64::INFINITY);

    pub(super) fn exponential(mean: f64) -> Self {
        Self::Exponential { mean, min: 0.0 }
    }

    pub(super) fn constant(self) -> Valued<f64> {
        match self {
            Self::Whole(value) | Self::Fixed(value) => Ok(value),
            _ => Err("a random draw stands where Assay takes only a constant".into()),
        }
    }

    /// A whole number of at least `min`. Infinity is `None`.
    pub(super) fn bound(self, min: u64) -> Valued<Option<u64>> {
        match rounded(self.constant()?) {
            f64::INFINITY => Ok(None),
            value if value.fract() == 0.0 && value >= min as f64 && value < 1e18 => {
                Ok(Some(value as u64))
            }
            value => Err(format!("{value} is not a whole number of at least {min}")),
        }
    }

    pub(super) fn count(self, min: u64) -> Valued<u64> {
        self.bound(min)?.ok_or_else(|| "this count cannot be infinite".into())
    }

    /// The size of the range over which most draws are spread.
    pub(super) fn width(self) -> f64 {
        match self {
            Self::Whole(_) | Self::Fixed(_) => 0.0,
            Self::Exponential { mean, .. } => mean,
            Self::Uniform([min, max]) | Self::Triangular([min, _, max]) => max - min,
            Self::Normal { sd, .. } => 2.0 * sd,
        }
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        self.mapped(factor, 0.0)
    }

    /// `factor` is above zero, unless the amount is constant.
    fn mapped(self, factor: f64, shift: f64) -> Self {
        let map = |value: f64| value * factor + shift;
        match self {
            Self::Whole(value) | Self::Fixed(value) => Self::Fixed(map(value)),
            Self::Exponential { mean, min } => {
                Self::Exponential { mean: mean * factor, min: map(min) }
            }
            Self::Uniform(ends) => Self::Uniform(ends.map(map)),
            Self::Triangular(points) => Self::Triangular(points.map(map)),
            Self::Normal { mean, sd, floor } => {
                Self::Normal { mean: map(mean), sd: sd * factor, floor: floor.map(map) }
            }
        }
    }

    fn combined(self, sign: char, other: Self) -> Valued {
        match (self.constant(), sign, other.constant()) {
            (_, '/', Ok(0.0)) => Err("it divides by zero".into()),
            (Ok(a), _, Ok(b)) => Ok(match (self, other) {
                (Self::Whole(_), Self::Whole(_)) => Self::Whole(apply(sign, a, b).trunc()),
                _ => Self::Fixed(apply(sign, a, b)),
            }),
            (Ok(_), '+' | '*', Err(_)) => other.combined(sign, self),
            (_, '+' | '-', Ok(b)) => Ok(self.mapped(1.0, apply(sign, 0.0, b))),
            (_, '*' | '/', Ok(b)) if b > 0.0 => Ok(self.scaled(apply(sign, 1.0, b))),
            _ => Err("a draw can only be shifted, or scaled by a constant above zero".into()),
        }
    }

    /// `max` or `min` of two amounts.
    pub(super) fn extreme(self, is_max: bool, other: Self) -> Valued {
        match (self, other, other.constant()) {
            (Self::Normal { mean, sd, floor: None }, _, Ok(floor)) if is_max => {
                Ok(Self::Normal { mean, sd, floor: Some(floor) })
            }
            (Self::Whole(_) | Self::Fixed(_), Self::Normal { .. }, _) => {
                other.extreme(is_max, self)
            }
            _ => {
                let (a, b) = (self.constant()?, other.constant()?);
                let value = if is_max { a.max(b) } else { a.min(b) };
                let is_whole = matches!((self, other), (Self::Whole(_), Self::Whole(_)));
                Ok(if is_whole { Self::Whole(value) } else { Self::Fixed(value) })
            }
        }
    }

    /// An amount of seconds as source.
    pub(super) fn duration(self) -> Valued<Duration> {
        let time = |seconds: f64| match Time::parse(&format!("{seconds:.13e}"), Time::SECOND) {
            Ok(_) if is_too_fine(seconds) => Err("Assay counts time in whole nanoseconds".into()),
            Ok(time) if time >= Time::ZERO => Ok(time),
            Ok(_) => Err("a time cannot be negative".to_owned()),
            Err(_) => Err("a time must be finite, and below 292 years".to_owned()),
        };
        let source = match self {
            Self::Whole(value) | Self::Fixed(value) => time(value)?.to_string(),
            Self::Exponential { mean, min } => match (time(mean)?, time(min)?) {
                (Time::ZERO, _) => return Err("the mean of this draw is zero".into()),
                (mean, Time::ZERO) => format!("exponential(mean = {mean})"),
                (mean, min) => format!("{min} + exponential(mean = {mean})"),
            },
            Self::Uniform(ends @ [min, max]) if ends.is_sorted() => {
                format!("uniform(min = {}, max = {})", time(min)?, time(max)?)
            }
            Self::Triangular(points @ [min, mode, max]) if points.is_sorted() => {
                let (min, mode, max) = (time(min)?, time(mode)?, time(max)?);
                format!("triangular(min = {min}, mode = {mode}, max = {max})")
            }
            Self::Uniform(_) | Self::Triangular(_) => {
                return Err("the bounds of this draw are not in order".into());
            }
            Self::Normal { mean, sd, floor } => {
                let draw = format!("normal(mean = {}, sd = {})", time(mean)?, time(sd)?);
                match floor {
                    Some(floor) => format!("max({}, {draw})", time(floor)?),
                    None => draw,
                }
            }
        };
        let chance_below_zero = match self {
            Self::Normal { mean, sd, floor: None } if sd > 0.0 => {
                libm::erfc(mean / sd / std::f64::consts::SQRT_2) / 2.0
            }
            _ => 0.0,
        };
        Ok(Duration { source, is_constant: self.constant().is_ok(), chance_below_zero })
    }
}

/// A length of time that Assay can express.
#[derive(Clone, Debug)]
pub(super) struct Duration {
    pub source: String,
    pub is_constant: bool,
    pub chance_below_zero: f64,
}

impl PartialEq for Duration {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl Duration {
    pub(super) fn is_zero(&self) -> bool {
        self.source == Time::ZERO.to_string()
    }
}

/// What the names and functions of one tool mean.
pub(super) trait Dialect {
    const HAS_INTEGERS: bool = false;

    /// The terms evaluated so far for one setting.
    fn terms(&self) -> &Cell<usize>;

    /// The value of a name, a call or a number with a unit.
    fn leaf(&self, formula: &Formula) -> Valued;

    /// The value of one setting.
    fn evaluate(&self, text: &str) -> Valued {
        self.terms().set(0);
        self.expand(text)
    }

    /// The value of text that a setting refers to.
    fn expand(&self, text: &str) -> Valued {
        self.amount(&Formula::parse(text)?)
    }

    fn spend(&self) -> Valued<()> {
        self.terms().set(self.terms().get() + 1);
        match self.terms().get() > limits::IMPORTED_TERMS {
            true => Err("it depends on itself, or on too many other values".into()),
            false => Ok(()),
        }
    }

    fn amount(&self, formula: &Formula) -> Valued {
        self.spend()?;
        let result = match formula {
            Formula::Number(value, primitive) if Self::HAS_INTEGERS && primitive.is_whole() => {
                Amount::Whole(*value)
            }
            Formula::Number(value, _) => Amount::Fixed(*value),
            Formula::Binary(sign, operands) => {
                self.amount(&operands[0])?.combined(*sign, self.amount(&operands[1])?)?
            }
            Formula::Cast(primitive, inner) if primitive.is_whole() => {
                Amount::Whole(self.amount(inner)?.constant()?.trunc())
            }
            Formula::Cast(_, inner) => self.amount(inner)?.scaled(1.0),
            Formula::Name(_) | Formula::Call(..) | Formula::WithUnit(..) => self.leaf(formula)?,
        };

        self.require_same_in_tool(formula, result)?;
        Ok(result)
    }

    /// Refuses a result that the tool's own types of number would change.
    fn require_same_in_tool(&self, _formula: &Formula, _result: Amount) -> Valued<()> {
        Ok(())
    }

    fn constants(&self, formulas: &[Formula]) -> Valued<Vec<f64>> {
        formulas.iter().map(|formula| self.amount(formula)?.constant()).collect()
    }
}
