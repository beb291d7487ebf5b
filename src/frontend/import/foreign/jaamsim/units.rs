//! Checks the units of values. JaamSim refuses a model in which they do not agree.
//!
//! Evaluation turns everything into plain numbers of seconds, so this is a separate pass. It infers
//! the dimension of a value from its parts, and compares that with what the input needs.

use super::objects::Objects;
use super::values::referenced_object;
use crate::base::Span;
use crate::base::text::on_one_line;
use crate::frontend::import::foreign::formula::{Formula, Operator};

/// The inputs in which each word is a value of its own.
const LIST_INPUTS: [&str; 4] = ["NumberRequired", "NumberOfUnits", "ValueList", "ProbabilityList"];

/// The inputs of a continuous distribution that are in its `UnitType`.
const MEASURED_INPUTS: [&str; 5] = ["Mean", "Mode", "StandardDeviation", "MinValue", "MaxValue"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dimension {
    Rate,
    Number,
    Time,
}

impl Dimension {
    fn of_unit_type(words: &[String]) -> Option<Self> {
        let [name] = words else { return None };
        match name.as_str() {
            "RateUnit" => Some(Self::Rate),
            "DimensionlessUnit" => Some(Self::Number),
            "TimeUnit" => Some(Self::Time),
            _ => None,
        }
    }

    /// The power of time that the dimension is.
    fn exponent(self) -> i8 {
        match self {
            Self::Rate => -1,
            Self::Number => 0,
            Self::Time => 1,
        }
    }

    fn of_exponent(exponent: i8) -> Option<Self> {
        let all = [Self::Rate, Self::Number, Self::Time];
        all.into_iter().find(|dimension| dimension.exponent() == exponent)
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Rate => "a rate",
            Self::Number => "a plain number",
            Self::Time => "a time",
        }
    }
}

/// An error in the units of an input, or of an object that it refers to.
pub(super) struct Mismatch {
    pub span: Span,
    pub message: String,
    pub help: &'static str,
}

type Checked<T = Dimension> = Result<T, Mismatch>;

/// The check of the input `key` of `object`.
///
/// The input must have been evaluated without an error, so that whatever it refers to is defined
/// and has no cycle.
#[derive(Clone, Copy)]
pub(super) struct UnitCheck<'s> {
    pub objects: &'s Objects,
    pub object: &'s str,
    pub key: &'s str,
}

impl UnitCheck<'_> {
    /// Checks that the input has the dimension `wanted`, if it is given at all.
    pub(super) fn require(self, wanted: Dimension) -> Checked<()> {
        let Some(words) = self.objects[self.object].words(self.key) else { return Ok(()) };
        let words_per_value = if LIST_INPUTS.contains(&self.key) { 1 } else { words.len() };

        for value in words.chunks(words_per_value) {
            let found = self.of_value(value)?;
            if found != wanted {
                let why = format!("that is {}, where {} is needed", found.noun(), wanted.noun());
                let help = if wanted == Dimension::Time {
                    "a time is `5 min`, `'5[min]'` or an object with `UnitType { TimeUnit }`"
                } else {
                    "take the unit away, or mend the `UnitType`"
                };
                return Err(self.mismatch(&why, help));
            }
        }
        Ok(())
    }

    fn mismatch(self, why: &str, help: &'static str) -> Mismatch {
        let input = &self.objects[self.object].inputs[self.key];
        let text = on_one_line(&input.text());
        let message = format!("`{}.{}` is `{text}`: {why}", self.object, self.key);
        Mismatch { span: input.span, message, help }
    }

    fn of_value(self, words: &[String]) -> Checked {
        match words {
            [name] if self.objects.contains_key(name) => self.of_object(name),
            [text] => match Formula::parse(text) {
                Ok(formula) => self.of_formula(&formula),
                Err(_) => Ok(Dimension::Number),
            },
            [number, _unit] if number.parse::<f64>().is_ok() => Ok(Dimension::Time),
            _ => Err(self.mismatch(
                "only a number can have a unit after it",
                "in an expression, write the unit in brackets: `'2 * 5[min]'`",
            )),
        }
    }

    fn of_formula(self, formula: &Formula) -> Checked {
        match formula {
            Formula::WithUnit(..) => Ok(Dimension::Time),
            Formula::Name(name) => match referenced_object(name) {
                Some(object) => self.of_object(object),
                None => Ok(Dimension::Number),
            },
            Formula::Binary(Operator::Add | Operator::Subtract, operands) => {
                self.of_both(&operands[0], &operands[1])
            }
            Formula::Binary(operator, operands) => {
                self.of_product(*operator, &operands[0], &operands[1])
            }
            // Evaluation accepts no function but `min` and `max`.
            Formula::Call(_, arguments) if arguments.len() == 2 => {
                self.of_both(&arguments[0], &arguments[1])
            }
            Formula::Cast(..) => Err(self.mismatch("JaamSim has no casts", "remove it")),
            Formula::Number(..) | Formula::Call(..) => Ok(Dimension::Number),
        }
    }

    /// The dimension of two operands that must have the same one.
    fn of_both(self, left: &Formula, right: &Formula) -> Checked {
        let left = self.of_formula(left)?;
        let right = self.of_formula(right)?;
        if left == right {
            return Ok(left);
        }

        let why = format!("it mixes {} and {}", left.noun(), right.noun());
        Err(self.mismatch(&why, "give both the same kind of unit, as in `'44[s] + 1[s]'`"))
    }

    /// The dimension of a product or a quotient.
    fn of_product(self, operator: Operator, left: &Formula, right: &Formula) -> Checked {
        let left = self.of_formula(left)?;
        let right = self.of_formula(right)?;

        let (exponent, verb) = if operator == Operator::Multiply {
            (left.exponent() + right.exponent(), "multiplies")
        } else {
            (left.exponent() - right.exponent(), "divides")
        };
        Dimension::of_exponent(exponent).ok_or_else(|| {
            let why = format!("it {verb} {} by {}", left.noun(), right.noun());
            self.mismatch(&why, "JaamSim has no unit for that: take one of the units away")
        })
    }

    /// The dimension that a distribution or a value declares, which its own inputs must have too.
    fn of_object(self, name: &str) -> Checked {
        const HELP: &str = "give it `UnitType { TimeUnit }` or `UnitType { DimensionlessUnit }`";
        let object = &self.objects[name];
        let check = |key| UnitCheck { objects: self.objects, object: name, key };

        let Some(unit_type) = object.words("UnitType") else {
            let message = format!("`{name}` has no `UnitType`");
            return Err(Mismatch { span: object.span, message, help: HELP });
        };
        let Some(dimension) = Dimension::of_unit_type(unit_type) else {
            return Err(check("UnitType").mismatch("that is neither a time nor a number", HELP));
        };

        let measured: &[&str] = match object.class.as_str() {
            "InputValue" | "ExpressionEntity" if object.has("Value") => &["Value"],
            "InputValue" | "ExpressionEntity" => &["Expression"],
            "DiscreteDistribution" => &["ValueList", "MinValue", "MaxValue"],
            _ => &MEASURED_INPUTS,
        };
        for &key in measured {
            if let Err(mut mismatch) = check(key).require(dimension) {
                // The `UnitType` explains an error in this input, but not one in a further object.
                if object.inputs[key].span == mismatch.span {
                    mismatch.message += &format!(" (its `UnitType` is `{}`)", unit_type[0]);
                }
                return Err(mismatch);
            }
        }

        if object.class == "DiscreteDistribution" {
            check("ProbabilityList").require(Dimension::Number)?;
        }
        Ok(dimension)
    }
}
