//! Evaluates calls of AnyLogic's distributions and of the functions of Java's `Math`.

use super::java::{Java, has_unit, is_dynamic};
use super::units::{is_unit_function, size_of_unit};
use crate::frontend::import::foreign::amount::{Amount, Extreme, Outcome};
use crate::frontend::import::foreign::dialect::Dialect;
use crate::frontend::import::foreign::formula::Formula;
use crate::frontend::import::foreign::names::is_among;

/// The functions in [`apply`], all of whose arguments must be constants.
const FUNCTIONS_OF_CONSTANTS: &str =
    "exponential uniform uniform_pos random triangular triangularAV normal sqrt pow round";

/// The ways to write the class of a random number generator.
const GENERATOR_CLASSES: [&str; 2] = ["Random", "java.util.Random"];

impl Java<'_> {
    pub(super) fn call(&self, name: &str, arguments: &[Formula]) -> Outcome {
        // A dynamic parameter is read as `name()`, and one with a unit also as `name(MINUTE)`. Any
        // other is never called: `hour()` is not a plain parameter `hour`.
        let variable = self.lookup(name);
        match arguments {
            [] if variable.is_some_and(is_dynamic) => return self.variable(name, None),
            [Formula::Name(unit)] if variable.is_some_and(has_unit) => {
                return self.variable(name, Some(self.unit_constant(unit)?));
            }
            _ => {}
        }

        self.require_built_in(name)?;
        let function = name.strip_prefix("Math.").unwrap_or(name);
        match (function, arguments) {
            // `hour()` is the length of an hour in the model's unit of time.
            (_, []) if is_unit_function(name) => {
                Ok(Amount::Fixed(size_of_unit(name)? / self.time_unit))
            }
            ("min", [left, right]) => self.extreme(Extreme::Min, left, right),
            ("max", [left, right]) => self.extreme(Extreme::Max, left, right),
            _ if is_among(FUNCTIONS_OF_CONSTANTS, function) => {
                let arguments = self.constants(self.without_generator(arguments)?)?;
                apply(name, function, &arguments)
            }
            _ => Err(format!("Assay has no equal of `{name}`")),
        }
    }

    /// The probability that a condition holds. A constant condition has the probability 1 or 0.
    pub(super) fn probability_of(&self, condition: &str) -> Outcome<f64> {
        self.terms().set(0);

        match Formula::parse(condition)? {
            Formula::Call(name, arguments) if name == "randomTrue" || name == "randomFalse" => {
                self.require_built_in(&name)?;
                let arguments = self.constants(self.without_generator(&arguments)?)?;
                let [probability] = arguments[..] else {
                    return Err(format!("`{name}` takes one number"));
                };
                Ok(if name == "randomTrue" { probability } else { 1.0 - probability })
            }
            formula => self.amount(&formula)?.constant(),
        }
    }

    fn require_built_in(&self, name: &str) -> Outcome<()> {
        if self.survey.hides_built_in(name) {
            return Err(format!(
                "`{name}` is a function of the model's own, and its code is not run"
            ));
        }
        Ok(())
    }

    /// Drops the last argument of a distribution if it only chooses the random number stream.
    fn without_generator<'f>(&self, arguments: &'f [Formula]) -> Outcome<&'f [Formula]> {
        let Some((last, others)) = arguments.split_last() else { return Ok(arguments) };
        Ok(if self.is_generator(last)? { others } else { arguments })
    }

    fn is_generator(&self, argument: &Formula) -> Outcome<bool> {
        match argument {
            Formula::Call(name, seed) => {
                let constructed = name.strip_prefix("new ");
                let is_new = constructed.is_some_and(|class| GENERATOR_CLASSES.contains(&class));
                if is_new && !seed.is_empty() {
                    return Err("a new generator with a seed gives the same draw every time".into());
                }
                Ok(is_new || name == "getDefaultRandomGenerator")
            }
            Formula::Name(name) => Ok(match self.lookup(name) {
                Some(variable) => GENERATOR_CLASSES.contains(&variable.text_at("Properties/Type")),
                None => self.survey.is_generator(name),
            }),
            _ => Ok(false),
        }
    }

    /// The `MINUTE` of `TimeUnits.MINUTE`, or of `MINUTE` if no variable has that name.
    fn unit_constant<'n>(&self, name: &'n str) -> Outcome<&'n str> {
        let unqualified = name.strip_prefix("TimeUnits.").or(name.strip_prefix("RateUnits."));
        let constant = unqualified.unwrap_or(name);

        // `size_of_unit` ignores letter case, but Java does not.
        if constant.contains(char::is_lowercase) || self.lookup(name).is_some() {
            return Err(format!("`{name}` is no unit of time or rate"));
        }
        Ok(constant)
    }
}

/// Applies `function` to constants. `written` is its name as the model has it.
fn apply(written: &str, function: &str, arguments: &[f64]) -> Outcome {
    Ok(match (function, arguments) {
        // The usual cause of a zero is a rate such as `1/10`.
        ("exponential", [0.0, ..]) => {
            return Err("the rate is 0; Java divides whole numbers without a fraction".into());
        }
        ("exponential", []) => Amount::exponential(1.0),
        ("exponential", &[rate]) => Amount::exponential(1.0 / rate),
        ("exponential", &[rate, min]) => Amount::Exponential { mean: 1.0 / rate, min },

        ("uniform" | "uniform_pos" | "random", []) => Amount::Uniform { min: 0.0, max: 1.0 },
        ("uniform", &[max]) => Amount::Uniform { min: 0.0, max },
        ("uniform", &[min, max]) => Amount::Uniform { min, max },

        ("triangular", &[min, max]) => Amount::Triangular { min, mode: min.midpoint(max), max },
        // AnyLogic takes the mode and the maximum in either order.
        ("triangular", &[min, second, third]) => {
            Amount::Triangular { min, mode: second.min(third), max: second.max(third) }
        }
        ("triangularAV", &[mode, spread]) => {
            Amount::Triangular { min: mode * (1.0 - spread), mode, max: mode * (1.0 + spread) }
        }

        // The standard deviation comes first.
        ("normal", &[sd]) => Amount::normal(0.0, sd),
        ("normal", &[sd, mean]) => Amount::normal(mean, sd),

        ("sqrt", &[value]) => Amount::Fixed(value.sqrt()),
        ("pow", &[base, exponent]) => Amount::Fixed(libm::pow(base, exponent)),
        ("round", &[value]) => Amount::Whole(round_like_java(value)),

        _ => return Err(format!("Assay has no equal of `{written}` with these arguments")),
    })
}

/// Java rounds a half upwards, where Rust rounds it away from zero.
pub(super) fn round_like_java(value: f64) -> f64 {
    (value + 0.5).floor()
}
