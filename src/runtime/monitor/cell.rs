//! Numbers, truth values and directions as traces spell them.

use crate::base::Time;
use crate::semantics::model::{Datum, Direction, Real, Type, Value};

/// Parses a value of the same kind as `ty`, which may still be outside the type's range. A number
/// must have a decimal point, not a comma.
pub(crate) fn value(text: &str, ty: &Type, time_unit: Time) -> Option<Value> {
    match ty {
        Type::Bool => truth(text).map(Value::Bool),
        Type::Real => text.parse().ok().and_then(Real::new).map(Value::Real),
        Type::Time => Time::parse(text, time_unit).ok().map(Value::Time),
        Type::Int { .. } => match text.parse() {
            Ok(whole) => Some(Value::Int(whole)),
            // A whole number may also be spelled as a real, like `3.0`.
            Err(_) => Datum::Number(text.to_owned()).value(ty),
        },
        Type::List { .. } => Datum::parse(text).and_then(|list| list.value(ty)),
        Type::Text | Type::Enum(_) | Type::Unknown => Datum::Text(text.into()).value(ty),
    }
}

fn truth(text: &str) -> Option<bool> {
    if is_among(text, ["true", "yes", "1"]) {
        Some(true)
    } else if is_among(text, ["false", "no", "0"]) {
        Some(false)
    } else {
        None
    }
}

/// Parses a cell of the column `dir`.
pub(crate) fn direction(text: &str) -> Option<Direction> {
    if is_among(text, ["in", "input"]) {
        Some(Direction::Input)
    } else if is_among(text, ["out", "output"]) {
        Some(Direction::Output)
    } else {
        None
    }
}

fn is_among<const N: usize>(text: &str, words: [&str; N]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// A name in lower case, without spaces, invisible characters, hyphens and underscores. Names that
/// fold to the same text are likely two spellings of one name.
pub(crate) fn folded(name: &str) -> String {
    let is_kept = |&c: &char| !c.is_whitespace() && !is_invisible(c) && c != '_' && c != '-';
    name.chars().filter(is_kept).flat_map(char::to_lowercase).collect()
}

/// The soft hyphen, the zero-width characters and marks of direction, the word joiner, and the
/// byte order mark.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}
