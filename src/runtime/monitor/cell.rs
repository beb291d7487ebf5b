//! Numbers, truth values and directions as traces spell them.

use crate::base::Time;
use crate::semantics::model::{Datum, Direction, Real, Type, Value};

/// A value of a type like `ty`, from text with a decimal point. It may still be outside its range.
pub(crate) fn value(text: &str, ty: &Type, time_unit: Time) -> Option<Value> {
    match ty {
        Type::Bool => truth(text).map(Value::Bool),
        Type::Real => text.parse().ok().and_then(Real::new).map(Value::Real),
        Type::Time => Time::parse(text, time_unit).ok().map(Value::Time),
        Type::Int { .. } => {
            text.parse().ok().map(Value::Int).or_else(|| Datum::Number(text.to_owned()).value(ty))
        }
        Type::List { .. } => Datum::parse(text).and_then(|list| list.value(ty)),
        Type::Text | Type::Enum(_) | Type::Unknown => Datum::Text(text.into()).value(ty),
    }
}

fn truth(text: &str) -> Option<bool> {
    either(text, ["true", "yes", "1"], ["false", "no", "0"])
}

pub(crate) fn direction(text: &str) -> Option<Direction> {
    let is_input = either(text, ["in", "input"], ["out", "output"])?;
    Some(if is_input { Direction::Input } else { Direction::Output })
}

fn either<const N: usize>(text: &str, yes: [&str; N], no: [&str; N]) -> Option<bool> {
    let is_among = |words: [&str; N]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_among(yes) { Some(true) } else { is_among(no).then_some(false) }
}

/// What is left of a name without letter case, spaces, invisible characters, hyphens and underscores.
pub(crate) fn folded(name: &str) -> String {
    let is_invisible =
        |c| matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}');
    let kept =
        name.chars().filter(|&c| !c.is_whitespace() && !is_invisible(c) && c != '_' && c != '-');
    kept.flat_map(char::to_lowercase).collect()
}
