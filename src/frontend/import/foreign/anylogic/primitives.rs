//! Refuses an expression whose result Java's numeric types would change.
//!
//! Evaluation computes in `f64`. Java does not: an `int` or a `long` wraps around, and a `float` is
//! rounded after each step. So each operation is checked once it has been evaluated. Where a
//! `float` takes part, it is computed again as Java would, and the two results are compared.

use super::functions::round_like_java;
use super::java::Java;
use crate::frontend::import::foreign::amount::{Amount, Outcome};
use crate::frontend::import::foreign::dialect::Dialect;
use crate::frontend::import::foreign::formula::{Formula, Primitive};

/// The share of its value by which a short calculation in `float` may be off.
const FLOAT_ERROR: f64 = 1e-6;

/// The share of a result that rounding to `float` may change before the result is refused.
const MAX_FLOAT_LOSS: f64 = 1e-3;

/// Checks the outermost operation of `formula`, which gave `result`. Its operands were checked when
/// they were evaluated.
pub(super) fn require_same_in_java(
    java: &Java<'_>,
    formula: &Formula,
    result: Amount,
) -> Outcome<()> {
    match result {
        // A whole number is often a count, so it must be exact.
        Amount::Whole(value) => {
            require_same_whole_number(java, formula, value)?;
            require_same_in_float(java, formula, value, 0.0)
        }
        Amount::Fixed(value) => require_same_in_float(java, formula, value, MAX_FLOAT_LOSS),
        _ => Ok(()),
    }
}

fn require_same_whole_number(java: &Java<'_>, formula: &Formula, value: f64) -> Outcome<()> {
    match formula {
        Formula::Binary(..) => require_no_overflow(value, type_of(java, formula)),
        // A cast turns infinity into the greatest value, which stands for "unlimited" too.
        Formula::Cast(primitive, inner) if value.is_finite() => {
            require_no_overflow(value, *primitive)?;
            require_stable_truncation(java, inner)
        }
        _ => Ok(()),
    }
}

fn require_no_overflow(value: f64, primitive: Primitive) -> Outcome<()> {
    let name = match primitive {
        Primitive::Int if !fits_signed(value, 32) => "int",
        Primitive::Long if !fits_signed(value, 64) && value.is_finite() => "long",
        _ => return Ok(()),
    };
    Err(format!("this overflows Java's `{name}`; write one number as a `double`"))
}

fn fits_signed(value: f64, bits: i32) -> bool {
    let limit = 2f64.powi(bits - 1);
    (-limit..limit).contains(&value)
}

/// Refuses to truncate a value so near a whole number that the error of a `float` could move it
/// across. For example, `0.29f * 100` and `0.29 * 100` lie on different sides of 29.
fn require_stable_truncation(java: &Java<'_>, formula: &Formula) -> Outcome<()> {
    if !has_inexact_float(java, formula)? {
        return Ok(());
    }

    let value = java.amount(formula)?.constant()?;
    if (value - value.round()).abs() <= value.abs() * FLOAT_ERROR {
        return Err("this depends on how Java rounds a `float`; use `round`".into());
    }
    Ok(())
}

/// Whether some operand is a `float` that cannot hold its value exactly.
fn has_inexact_float(java: &Java<'_>, formula: &Formula) -> Outcome<bool> {
    match formula {
        Formula::Binary(_, operands) => {
            Ok(has_inexact_float(java, &operands[0])? || has_inexact_float(java, &operands[1])?)
        }
        Formula::Cast(primitive, inner) if !primitive.is_whole() => has_inexact_float(java, inner),
        _ if type_of(java, formula) == Primitive::Float => {
            let value = java.amount(formula)?.constant()?;
            Ok(converted(value, Primitive::Float) != value)
        }
        _ => Ok(false),
    }
}

/// Compares `value`, which was computed in `f64`, with Java's result. They may differ by the share
/// `tolerance`.
fn require_same_in_float(
    java: &Java<'_>,
    formula: &Formula,
    value: f64,
    tolerance: f64,
) -> Outcome<()> {
    // `value_in_java` evaluates the leaves again, so checking a leaf would never end.
    let is_leaf = matches!(formula, Formula::Number(..) | Formula::Name(_));
    if is_leaf || !has_float(java, formula) {
        return Ok(());
    }

    if let Some(in_java) = value_in_java(java, formula)?
        && (in_java - value).abs() > value.abs() * tolerance
    {
        let why = "this depends on how Java rounds a `float`; write its numbers as `double`";
        return Err(why.into());
    }
    Ok(())
}

/// Whether [`value_in_java`] would meet a `float`.
fn has_float(java: &Java<'_>, formula: &Formula) -> bool {
    match formula {
        Formula::Binary(_, operands) => operands.iter().any(|operand| has_float(java, operand)),
        Formula::Cast(_, inner) => has_float(java, inner),
        Formula::Call(..) => {
            argument_of_round(formula).is_some_and(|argument| has_float(java, argument))
        }
        _ => type_of(java, formula) == Primitive::Float,
    }
}

/// The `x` of `round(x)`.
fn argument_of_round(formula: &Formula) -> Option<&Formula> {
    match formula {
        Formula::Call(name, arguments) if name == "round" || name == "Math.round" => {
            arguments.first()
        }
        _ => None,
    }
}

/// The value with each `float` rounded as Java does it, or `None` if it holds a draw.
fn value_in_java(java: &Java<'_>, formula: &Formula) -> Outcome<Option<f64>> {
    if let Some(argument) = argument_of_round(formula) {
        return Ok(value_in_java(java, argument)?.map(round_like_java));
    }

    let primitive = type_of(java, formula);
    let value = match formula {
        // Java converts both operands to the type of the result first.
        Formula::Binary(operator, operands) if has_float(java, formula) => {
            let left = value_in_java(java, &operands[0])?;
            let right = value_in_java(java, &operands[1])?;
            let (Some(left), Some(right)) = (left, right) else { return Ok(None) };
            Some(operator.apply(converted(left, primitive), converted(right, primitive)))
        }
        Formula::Cast(_, inner) => value_in_java(java, inner)?,
        _ => java.amount(formula)?.constant().ok(),
    };
    Ok(value.map(|value| converted(value, primitive)))
}

/// The value after a conversion to `primitive`, apart from overflow.
fn converted(value: f64, primitive: Primitive) -> f64 {
    match primitive {
        Primitive::Int | Primitive::Long => value.trunc(),
        Primitive::Float => f64::from(value as f32),
        Primitive::Double => value,
    }
}

/// The type that Java gives an expression. Whatever is not known is taken for a `double`.
fn type_of(java: &Java<'_>, formula: &Formula) -> Primitive {
    match formula {
        Formula::Number(_, primitive) | Formula::Cast(primitive, _) => *primitive,
        Formula::Binary(_, operands) => widest_type(java, &operands[..]),
        Formula::Name(name) => declared_type(java, name),
        // This may read a dynamic parameter.
        Formula::Call(name, arguments) if arguments.is_empty() => declared_type(java, name),
        Formula::Call(name, arguments) => match name.strip_prefix("Math.").unwrap_or(name) {
            "max" | "min" => widest_type(java, arguments),
            // `round` takes a `float` wherever it can, and then gives an `int`.
            "round" if widest_type(java, arguments) == Primitive::Double => Primitive::Long,
            "round" => Primitive::Int,
            _ => Primitive::Double,
        },
        Formula::WithUnit(..) => Primitive::Double,
    }
}

fn widest_type(java: &Java<'_>, operands: &[Formula]) -> Primitive {
    operands.iter().map(|operand| type_of(java, operand)).max().unwrap_or(Primitive::Double)
}

fn declared_type(java: &Java<'_>, name: &str) -> Primitive {
    match java.lookup(name).map(|variable| variable.text_at("Properties/Type")) {
        Some("int" | "Integer") => Primitive::Int,
        Some("long") => Primitive::Long,
        Some("float") => Primitive::Float,
        _ => Primitive::Double,
    }
}
