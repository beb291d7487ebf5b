//! How expressions and statements are spelled, given the spelling of their parts.

use super::{spell_name, spell_name_in_expression};
use crate::base::Time;

/// The binary operators, from the loosest to the tightest.
const LEVELS: [&str; 5] = ["||", "&&", "== != < <= > >=", "+ -", "* / %"];
const COMPARISON: u8 = 3;
const PREFIX: u8 = 7;
const ATOM: u8 = u8::MAX;

/// An expression as source.
pub(crate) struct Phrase {
    pub text: String,
    /// How tightly it binds.
    level: u8,
}

fn joined(phrases: &[Phrase]) -> String {
    phrases.iter().map(|phrase| phrase.text.as_str()).collect::<Vec<_>>().join(", ")
}

impl Phrase {
    pub(crate) fn bool(holds: bool) -> Self {
        Self { text: holds.to_string(), level: ATOM }
    }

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
            level: 0,
        };
        Self::call(distribution, &Vec::from_iter(arguments.map(named)))
    }

    fn call(function: &str, arguments: &[Self]) -> Self {
        let text = format!("{}({})", spell_name_in_expression(function), joined(arguments));
        Self { text, level: ATOM }
    }

    /// `operator` is the name of an `Operation`. What fits none is written as a call.
    pub(crate) fn apply(operator: &str, operands: &[Self]) -> Self {
        let level = LEVELS.iter().position(|level| level.split(' ').any(|it| it == operator));
        let (text, level) = match (operator, operands, level.map(|level| level as u8 + 1)) {
            (_, [a, b], Some(level)) => {
                let left = a.at_least(level + u8::from(level == COMPARISON));
                (format!("{left} {operator} {}", b.at_least(level + 1)), level)
            }
            ("negate", [a], _) => (format!("-{}", a.at_least(PREFIX)), PREFIX),
            ("!", [a], _) => (format!("!{}", a.at_least(PREFIX)), PREFIX),
            ("int" | "real", [a], _) => {
                (format!("{} as {operator}", a.at_least(PREFIX)), PREFIX - 1)
            }
            ("if", [condition, a, b], _) => {
                (format!("if {} {{ {} }} else {{ {} }}", condition.text, a.text, b.text), 0)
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
        text.extend((!values.is_empty()).then(|| format!("({})", joined(values))));
        Self { text, is_if: false }
    }

    pub(crate) fn schedule(
        event: &str,
        delay: Option<Phrase>,
        guard: Option<Phrase>,
        priority: i64,
    ) -> Self {
        let mut text = format!("schedule {}", spell_name(event));
        text.extend(delay.map(|delay| format!(" after {}", delay.at_least(1))));
        text.extend(guard.map(|guard| format!(" if {}", guard.text)));
        text.extend((priority != 0).then(|| format!(" priority {priority}")));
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
