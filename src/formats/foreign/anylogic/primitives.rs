//! Where Java's types of number give another result than plain arithmetic does.

use super::java::Java;
use crate::formats::foreign::amount::{Amount, Dialect, Valued};
use crate::formats::foreign::formula::{Formula, Primitive};

/// The share of its value by which a short calculation in `float` may be off.
const FLOAT_ERROR: f64 = 1e-6;

/// Judges only the outermost operation of `formula`, which gave `result`.
pub(super) fn require_same_in_java(
    java: &Java<'_>,
    formula: &Formula,
    result: Amount,
) -> Valued<()> {
    let Amount::Whole(value) = result else { return Ok(()) };

    match formula {
        Formula::Binary(..) => require_no_overflow(value, type_of(java, formula)),
        // Infinity becomes the greatest value, which stands for no bound too.
        Formula::Cast(primitive, inner) if value.is_finite() => {
            require_no_overflow(value, *primitive)?;
            require_sure_truncation(java, inner)
        }
        _ => Ok(()),
    }
}

fn require_no_overflow(value: f64, primitive: Primitive) -> Valued<()> {
    let fits = |bits: i32| (-2f64.powi(bits - 1)..2f64.powi(bits - 1)).contains(&value);

    let name = match primitive {
        Primitive::Int if !fits(32) => "int",
        Primitive::Long if !fits(64) && value.is_finite() => "long",
        _ => return Ok(()),
    };
    Err(format!("this overflows Java's `{name}`; write one number as a `double`"))
}

/// `0.29f * 100` and `0.29 * 100` lie on different sides of 29.
fn require_sure_truncation(java: &Java<'_>, formula: &Formula) -> Valued<()> {
    if !has_inexact_float(java, formula)? {
        return Ok(());
    }

    let value = java.amount(formula)?.constant()?;
    if (value - value.round()).abs() <= value.abs() * FLOAT_ERROR {
        return Err("this depends on how Java rounds a `float`; use `round`".into());
    }
    Ok(())
}

fn has_inexact_float(java: &Java<'_>, formula: &Formula) -> Valued<bool> {
    match formula {
        Formula::Binary(_, operands) => {
            Ok(has_inexact_float(java, &operands[0])? || has_inexact_float(java, &operands[1])?)
        }
        Formula::Cast(primitive, inner) if !primitive.is_whole() => has_inexact_float(java, inner),
        _ if type_of(java, formula) == Primitive::Float => {
            let value = java.amount(formula)?.constant()?;
            Ok(f64::from(value as f32) != value)
        }
        _ => Ok(false),
    }
}

fn type_of(java: &Java<'_>, formula: &Formula) -> Primitive {
    let widest = |operands: &[Formula]| {
        operands.iter().map(|it| type_of(java, it)).max().unwrap_or(Primitive::Double)
    };

    match formula {
        Formula::Number(_, primitive) | Formula::Cast(primitive, _) => *primitive,
        Formula::Binary(_, operands) => widest(&operands[..]),
        Formula::Name(name) => declared_type(java, name),
        Formula::Call(name, arguments) => match name.strip_prefix("Math.").unwrap_or(name) {
            // A dynamic parameter.
            _ if arguments.is_empty() => declared_type(java, name),
            "max" | "min" => widest(arguments),
            // `round` takes a `float` wherever it can, and then gives an `int`.
            "round" if widest(arguments) == Primitive::Double => Primitive::Long,
            "round" => Primitive::Int,
            _ => Primitive::Double,
        },
        Formula::WithUnit(..) => Primitive::Double,
    }
}

fn declared_type(java: &Java<'_>, name: &str) -> Primitive {
    match java.lookup(name).map(|variable| variable.text_at("Properties/Type")) {
        Some("int" | "Integer") => Primitive::Int,
        Some("long") => Primitive::Long,
        Some("float") => Primitive::Float,
        _ => Primitive::Double,
    }
}
