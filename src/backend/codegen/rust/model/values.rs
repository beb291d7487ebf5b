//! Code that checks and converts a value, where its Rust type differs from its type in the spec.
//!
//! An `i64` holds more than a range and a `Vec` more than a list's capacity, so those are tested.
//! A time is a `Duration` to the user and nanoseconds inside, so it is converted on the way.

use crate::semantics::model::Type;

/// The way in which a time passes between a user's code and a model or monitor.
#[derive(Clone, Copy)]
pub(crate) enum Conversion {
    ToNanos,
    ToDuration,
}

impl Conversion {
    /// Its function in the generated module `arithmetic`.
    fn function(self) -> &'static str {
        match self {
            Self::ToNanos => "nanos",
            Self::ToDuration => "duration",
        }
    }
}

/// The code that tells whether the value behind `reference` is within the ranges and capacities of
/// `ty`. It is `None` if the type has neither.
pub(crate) fn type_test(reference: &str, ty: &Type) -> Option<String> {
    match ty {
        Type::Int { min, max } if *ty != Type::INT => {
            Some(format!("({min}..={max}).contains({reference})"))
        }
        Type::List { element, capacity } => {
            let mut test = format!("{reference}.len() <= {capacity}");
            if let Some(item_test) = type_test("it", element) {
                test += &format!(" && {reference}.iter().all(|it| {item_test})");
            }
            Some(test)
        }
        Type::Bool
        | Type::Int { .. }
        | Type::Real
        | Type::Text
        | Type::Time
        | Type::Enum(_)
        | Type::Unknown => None,
    }
}

/// The code that converts each time in the value of `code`. It is `None` if `ty` holds no time.
pub(crate) fn convert_times(code: &str, ty: &Type, conversion: Conversion) -> Option<String> {
    match ty {
        Type::Time => Some(format!("{}({code})?", conversion.function())),
        Type::List { element, .. } => {
            let item = convert_times("it", element, conversion)?;
            let items = format!("({code}).into_iter().map(|it| Ok({item}))");
            Some(format!("{items}.collect::<Result<Vec<_>, Fault>>()?"))
        }
        Type::Bool | Type::Int { .. } | Type::Real | Type::Text | Type::Enum(_) | Type::Unknown => {
            None
        }
    }
}
