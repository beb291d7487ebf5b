//! How expressions and statements are spelled, given the spelling of their parts.

use super::{spell_name, spell_name_in_expression};
use crate::base::Time;

/// The binary operators, from the loosest to the tightest.
const LEVELS: [&str; 5] = ["||", "&&", "== != < <= > >=", "+ -", "* / %"];

// How tightly a phrase binds. The binary operators have the levels 1 to 5, in the order above.
const LOOSEST: u8 = 0;
const COMPARISON: u8 = 3;
const CAST: u8 = 6;
const PREFIX: u8 = 7;
const ATOM: u8 = u8::MAX;

/// An expression as source.
pub(crate) struct Phrase {
    pub text: String,
    /// How tightly it binds.
    level: u8,
}

fn binary_level(operator: &str) -> Option<u8> {
    let index = LEVELS.iter().position(|level| level.split(' ').any(|known| known == operator))?;
    Some(index as u8 + 1)
}

fn joined(phrases: &[Phrase]) -> String {
    phrases.iter().map(|phrase| phrase.text.as_str()).collect::<Vec<_>>().join(", ")
}

impl Phrase {
    pub(crate) fn bool(holds: bool) -> Self {
        Self { text: holds.to_string(), level: ATOM }
    }

    /// A number may start with a minus sign, so it binds like a prefix operator.
    pub(crate) fn int(number: i64) -> Self {
        Self { text: number.to_string(), level: PREFIX }
    }

    pub(crate) fn real(number: f64) -> Self {
        Self { text: format!("{number:?}"), level: PREFIX }
    }

    pub(crate) fn time(time: Time) -> Self {
        Self { text: time.to_string(), level: PREFIX }
    }

    pub(crate) fn quoted(text: &str) -> Self {
        Self { text: serde_json::Value::from(text).to_string(), level: ATOM }
    }

    /// A variable, `input.field` or `Enum.Variant`.
    pub(crate) fn path(names: &[&str]) -> Self {
        let names: Vec<_> = names.iter().map(|name| spell_name_in_expression(name)).collect();
        Self { text: names.join("."), level: ATOM }
    }

    pub(crate) fn draw<'a>(
        distribution: &str,
        arguments: impl Iterator<Item = (&'a str, Self)>,
    ) -> Self {
        let named = |(name, value): (&str, Self)| Self {
            text: format!("{} = {}", spell_name_in_expression(name), value.text),
            level: LOOSEST,
        };
        Self::call(distribution, &Vec::from_iter(arguments.map(named)))
    }

    fn call(function: &str, arguments: &[Self]) -> Self {
        let text = format!("{}({})", spell_name_in_expression(function), joined(arguments));
        Self { text, level: ATOM }
    }

    /// `operator` is the name of an `Operation`. What fits none is written as a call.
    pub(crate) fn apply(operator: &str, operands: &[Self]) -> Self {
        let (text, level) = match (operator, operands, binary_level(operator)) {
            (_, [a, b], Some(level)) => {
                // Operators associate to the left, except comparisons, which cannot be chained.
                let left = a.at_least(if level == COMPARISON { level + 1 } else { level });
                let right = b.at_least(level + 1);
                (format!("{left} {operator} {right}"), level)
            }
            ("negate", [a], _) => (format!("-{}", a.at_least(PREFIX)), PREFIX),
            ("!", [a], _) => (format!("!{}", a.at_least(PREFIX)), PREFIX),
            ("int" | "real", [a], _) => (format!("{} as {operator}", a.at_least(PREFIX)), CAST),
            ("if", [condition, a, b], _) => {
                (format!("if {} {{ {} }} else {{ {} }}", condition.text, a.text, b.text), LOOSEST)
            }
            ("index", [list, at], _) => (format!("{}[{}]", list.at_least(ATOM), at.text), ATOM),
            ("list", _, _) => (format!("[{}]", joined(operands)), ATOM),
            _ => return Self::call(operator, operands),
        };
        Self { text, level }
    }

    /// In brackets if it binds less tightly than that.
    fn at_least(&self, level: u8) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text.clone() }
    }
}

/// A statement as one line of source.
pub(crate) struct Sentence {
    pub text: String,
    is_if: bool,
}

impl Sentence {
    pub(crate) fn assign(variable: &str, value: Phrase) -> Self {
        let text = format!("{} = {}", spell_name_in_expression(variable), value.text);
        Self { text, is_if: false }
    }

    pub(crate) fn emit(output: &str, values: &[Phrase]) -> Self {
        let mut text = format!("emit {}", spell_name(output));
        if !values.is_empty() {
            text += &format!("({})", joined(values));
        }
        Self { text, is_if: false }
    }

    pub(crate) fn schedule(
        event: &str,
        delay: Option<Phrase>,
        guard: Option<Phrase>,
        priority: i64,
    ) -> Self {
        let mut text = format!("schedule {}", spell_name(event));
        if let Some(delay) = delay {
            text += &format!(" after {}", delay.at_least(LOOSEST + 1));
        }
        if let Some(guard) = guard {
            text += &format!(" if {}", guard.text);
        }
        if priority != 0 {
            text += &format!(" priority {priority}");
        }

        Self { text, is_if: false }
    }

    pub(crate) fn conditional(condition: Phrase, then: &[Self], otherwise: &[Self]) -> Self {
        let otherwise = match otherwise {
            [] => String::new(),
            [only] if only.is_if => format!(" else {}", only.text),
            _ => format!(" else {{ {} }}", Self::sequence(otherwise)),
        };
        let text = format!("if {} {{ {} }}{otherwise}", condition.text, Self::sequence(then));
        Self { text, is_if: true }
    }

    /// Without braces.
    pub(crate) fn sequence(sentences: &[Self]) -> String {
        sentences.iter().map(|sentence| sentence.text.as_str()).collect::<Vec<_>>().join("; ")
    }
}
