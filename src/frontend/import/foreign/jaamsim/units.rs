//! The units of values. JaamSim refuses a model in which they do not agree.

use super::objects::Objects;
use super::values::output_of;
use crate::base::Span;
use crate::frontend::import::foreign::formula::Formula;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dimension {
    Rate = -1,
    Number = 0,
    Time = 1,
}

impl Dimension {
    const TYPES: [(&str, Self); 3] =
        [("TimeUnit", Self::Time), ("DimensionlessUnit", Self::Number), ("RateUnit", Self::Rate)];

    fn noun(self) -> &'static str {
        match self {
            Self::Rate => "a rate",
            Self::Number => "a plain number",
            Self::Time => "a time",
        }
    }
}

pub(super) struct Mismatch {
    pub span: Span,
    pub message: String,
    pub help: &'static str,
}

/// The inputs of an object that are in its `UnitType`.
const MEASURED: [&str; 5] = ["Mean", "Mode", "StandardDeviation", "MinValue", "MaxValue"];

/// One input. It has been evaluated, so what it refers to is defined and has no cycle.
#[derive(Clone, Copy)]
pub(super) struct Setting<'s> {
    pub objects: &'s Objects,
    pub object: &'s str,
    pub key: &'s str,
}

impl Setting<'_> {
    /// Succeeds too if the input is not given.
    pub(super) fn require(self, wanted: Dimension) -> Result<(), Mismatch> {
        let Some(input) = self.objects[self.object].inputs.get(self.key) else { return Ok(()) };
        let is_list = ["NumberRequired", "NumberOfUnits", "ValueList", "ProbabilityList"];
        let length = if is_list.contains(&self.key) { 1 } else { input.words.len() };
        for value in input.words.chunks(length) {
            let found = self.value(value)?;
            if found != wanted {
                let help = match wanted {
                    Dimension::Time => {
                        "a time is `5 min`, `'5[min]'` or an object with `UnitType { TimeUnit }`"
                    }
                    _ => "take the unit away, or mend the `UnitType`",
                };
                let why = format!("that is {}, where {} is needed", found.noun(), wanted.noun());
                return Err(self.mismatch(&why, help));
            }
        }
        Ok(())
    }

    fn mismatch(self, why: &str, help: &'static str) -> Mismatch {
        let input = &self.objects[self.object].inputs[self.key];
        let text = crate::base::text::on_one_line(&input.words.join(" "));
        let message = format!("`{}.{}` is `{text}`: {why}", self.object, self.key);
        Mismatch { span: input.span, message, help }
    }

    fn value(self, words: &[String]) -> Result<Dimension, Mismatch> {
        match words {
            [name] if self.objects.contains_key(name) => self.of_object(name),
            [text] => Formula::parse(text).map_or(Ok(Dimension::Number), |it| self.formula(&it)),
            [number, _] if number.parse::<f64>().is_ok() => Ok(Dimension::Time),
            _ => Err(self.mismatch(
                "only a number can have a unit after it",
                "in an expression, write the unit in brackets: `'2 * 5[min]'`",
            )),
        }
    }

    fn formula(self, formula: &Formula) -> Result<Dimension, Mismatch> {
        let alike = |a: &Formula, b: &Formula| match (self.formula(a)?, self.formula(b)?) {
            (a, b) if a == b => Ok(a),
            (a, b) => Err(self.mismatch(
                &format!("it mixes {} and {}", a.noun(), b.noun()),
                "give both the same kind of unit, as in `'44[s] + 1[s]'`",
            )),
        };
        match formula {
            Formula::WithUnit(..) => Ok(Dimension::Time),
            Formula::Name(name) => {
                output_of(name).map_or(Ok(Dimension::Number), |name| self.of_object(name))
            }
            Formula::Binary('+' | '-', operands) => alike(&operands[0], &operands[1]),
            Formula::Call(_, arguments) if arguments.len() == 2 => {
                alike(&arguments[0], &arguments[1])
            }
            Formula::Binary(sign, operands) => {
                let (a, b) = (self.formula(&operands[0])?, self.formula(&operands[1])?);
                let (power, verb) = match sign {
                    '*' => (a as i8 + b as i8, "multiplies"),
                    _ => (a as i8 - b as i8, "divides"),
                };
                let mut known = Dimension::TYPES.into_iter().map(|(_, dimension)| dimension);
                known.find(|&it| it as i8 == power).ok_or_else(|| {
                    let why = format!("it {verb} {} by {}", a.noun(), b.noun());
                    self.mismatch(&why, "JaamSim has no unit for that: take one of the units away")
                })
            }
            Formula::Cast(..) => Err(self.mismatch("JaamSim has no casts", "remove it")),
            _ => Ok(Dimension::Number),
        }
    }

    fn of_object(self, name: &str) -> Result<Dimension, Mismatch> {
        const HELP: &str = "give it `UnitType { TimeUnit }` or `UnitType { DimensionlessUnit }`";
        let (object, own) = (&self.objects[name], |key| Setting { object: name, key, ..self });
        let Some(written) = object.inputs.get("UnitType") else {
            let message = format!("`{name}` has no `UnitType`");
            return Err(Mismatch { span: object.span, message, help: HELP });
        };
        let known = Dimension::TYPES.into_iter().find(|(known, _)| *written.words == [*known]);
        let (_, dimension) = known
            .ok_or_else(|| own("UnitType").mismatch("that is neither a time nor a number", HELP))?;
        let keys: &[&str] = match object.kind.as_str() {
            "InputValue" | "ExpressionEntity" if object.inputs.contains_key("Value") => &["Value"],
            "InputValue" | "ExpressionEntity" => &["Expression"],
            "DiscreteDistribution" => &["ValueList", "MinValue", "MaxValue"],
            _ => &MEASURED,
        };
        for key in keys {
            own(key).require(dimension).map_err(|mut mismatch| {
                if object.inputs[*key].span == mismatch.span {
                    mismatch.message += &format!(" (its `UnitType` is `{}`)", written.words[0]);
                }
                mismatch
            })?;
        }
        if object.kind == "DiscreteDistribution" {
            own("ProbabilityList").require(Dimension::Number)?;
        }
        Ok(dimension)
    }
}
