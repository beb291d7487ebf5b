//! Where Java's types of number give another result than plain arithmetic does.

use super::java::Java;
use crate::frontend::import::foreign::amount::{Amount, Dialect, Valued};
use crate::frontend::import::foreign::formula::{Formula, Primitive};

/// The share of its value by which a short calculation in `float` may be off.
const FLOAT_ERROR: f64 = 1e-6;

/// The share of a result that rounding to `float` may change before the result is refused.
const MOST_FLOAT_LOSS: f64 = 1e-3;

/// Judges only the outermost operation of `formula`, which gave `result`.
pub(super) fn require_same_in_java(
    java: &Java<'_>,
    formula: &Formula,
    result: Amount,
) -> Valued<()> {
    match result {
        Amount::Whole(value) => {
            require_same_whole_number(java, formula, value)?;
            require_same_in_float(java, formula, value, 0.0)
        }
        Amount::Fixed(value) => require_same_in_float(java, formula, value, MOST_FLOAT_LOSS),
        _ => Ok(()),
    }
}

fn require_same_whole_number(java: &Java<'_>, formula: &Formula, value: f64) -> Valued<()> {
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

/// `value` was computed in `double`, and may be off by the share `tolerance`.
fn require_same_in_float(
    java: &Java<'_>,
    formula: &Formula,
    value: f64,
    tolerance: f64,
) -> Valued<()> {
    let is_leaf = matches!(formula, Formula::Number(..) | Formula::Name(_));
    if is_leaf || !has_float(java, formula) {
        return Ok(());
    }

    match value_in_java(java, formula)? {
        Some(rounded) if (rounded - value).abs() > value.abs() * tolerance => {
            Err("this depends on how Java rounds a `float`; write its numbers as `double`".into())
        }
        _ => Ok(()),
    }
}

/// Whether [`value_in_java`] would meet a `float`.
fn has_float(java: &Java<'_>, formula: &Formula) -> bool {
    match formula {
        Formula::Binary(_, operands) => operands.iter().any(|it| has_float(java, it)),
        Formula::Cast(_, inner) => has_float(java, inner),
        Formula::Call(..) => rounded_argument(formula).is_some_and(|it| has_float(java, it)),
        _ => type_of(java, formula) == Primitive::Float,
    }
}

/// The `x` of `round(x)`.
fn rounded_argument(formula: &Formula) -> Option<&Formula> {
    match formula {
        Formula::Call(name, arguments) if name == "round" || name == "Math.round" => {
            arguments.first()
        }
        _ => None,
    }
}

/// The value with each `float` rounded as Java does it, or `None` if it holds a draw.
fn value_in_java(java: &Java<'_>, formula: &Formula) -> Valued<Option<f64>> {
    let primitive = type_of(java, formula);
    let narrowed = |value: f64| match primitive {
        Primitive::Float => f64::from(value as f32),
        Primitive::Int | Primitive::Long => value.trunc(),
        Primitive::Double => value,
    };

    if let Some(argument) = rounded_argument(formula) {
        return Ok(value_in_java(java, argument)?.map(|value| (value + 0.5).floor()));
    }

    let value = match formula {
        Formula::Binary(sign, operands) if has_float(java, formula) => {
            let left = value_in_java(java, &operands[0])?.map(narrowed);
            let right = value_in_java(java, &operands[1])?.map(narrowed);
            left.zip(right).and_then(|(left, right)| match sign {
                '+' => Some(left + right),
                '-' => Some(left - right),
                '*' => Some(left * right),
                '/' => Some(left / right),
                _ => None,
            })
        }
        Formula::Cast(_, inner) => value_in_java(java, inner)?,
        _ => java.amount(formula)?.constant().ok(),
    };
    Ok(value.map(narrowed))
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
