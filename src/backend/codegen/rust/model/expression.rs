//! Expressions as Rust.
//!
//! The code must have a value just where `Expr::eval` has one. So an operation that can fail calls
//! a checked function of the generated module `arithmetic`, unless the ranges of its operands show
//! that it cannot. Here a time is an `i64` of nanoseconds.

use crate::backend::codegen::rust::names::snake;
use crate::backend::codegen::rust::time::nanos;
use crate::backend::codegen::rust::types::{Types, owns_memory};
use crate::base::Time;
use crate::semantics::model::{Expr, ExprKind, Field, Operation, Slot, Type, Value};

/// The names that the code of an expression can use.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'s> {
    pub types: &'s Types<'s>,
    /// Gives the code for each variable, field or probe that can be read.
    pub place: &'s dyn Fn(Slot) -> String,
}

/// The name of the local that holds the field at `position` of an event. The position keeps it
/// apart from the other fields, and from the locals of the templates.
pub(crate) fn field_name(position: usize, field: &Field) -> String {
    let name = snake(field.name.as_str());
    format!("{}_{position}", name.trim_end_matches('_'))
}

impl Scope<'_> {
    /// The Rust type that holds values of `ty` inside a model or a monitor.
    pub(crate) fn type_name(&self, ty: &Type) -> String {
        match ty {
            Type::Time | Type::Unknown => "i64".into(),
            Type::Enum(of) if !self.types.declares(of) => "i64".into(),
            Type::List { element, .. } => format!("Vec<{}>", self.type_name(element)),
            Type::Bool | Type::Int { .. } | Type::Real | Type::Text | Type::Enum(_) => {
                self.types.name(ty)
            }
        }
    }

    /// The code of a constant of the type `ty`, which tells what an empty list would hold.
    pub(crate) fn value(&self, value: &Value, ty: &Type) -> String {
        match value {
            Value::Time(time) => nanos(*time),
            // A number needs its suffix, or Rust could not call a method such as `min` on it.
            Value::Int(number) => format!("{number}_i64"),
            Value::Real(real) => format!("{:?}_f64", real.get()),
            // No variable or field has its type, so only its position can matter.
            Value::Enum(variant) if !self.types.declares(variant.of()) => {
                format!("{}_i64", variant.position())
            }
            Value::List(items) if items.is_empty() => {
                format!("Vec::<{}>::new()", self.type_name(&ty.element()))
            }
            Value::List(items) => {
                let element = ty.element();
                let items: Vec<String> =
                    items.iter().map(|item| self.value(item, &element)).collect();
                format!("vec![{}]", items.join(", "))
            }
            Value::Bool(_) | Value::Text(_) | Value::Enum(_) => {
                self.types.value(value).unwrap_or_default()
            }
        }
    }

    /// The code of an expression. It may use `?`, with a `Fault` as the error.
    pub(crate) fn code(&self, expr: &Expr) -> String {
        self.term(expr).code
    }

    fn term(&self, expr: &Expr) -> Term {
        match &expr.kind {
            ExprKind::Value(value) => {
                // A time other than 0 is written as a product, such as `3 * SECOND`.
                let is_product = matches!(value, Value::Time(time) if *time != Time::ZERO);
                let code = self.value(value, &expr.ty);
                Term { needs_brackets: code.starts_with('-') || is_product, code }
            }
            ExprKind::Read(slot) => {
                let copy = if owns_memory(&expr.ty) { ".clone()" } else { "" };
                Term::primary((self.place)(*slot) + copy)
            }
            ExprKind::Apply(operation, operands) => {
                let terms = operands.iter().map(|operand| self.term(operand)).collect();
                Application { expr, operation: *operation, operands, terms }.term()
            }
            ExprKind::Draw(..) => unreachable!("machines are deterministic"),
        }
    }
}

/// The code of an expression or of a part of one.
struct Term {
    code: String,
    /// Whether it must be in brackets next to an operator or before a method call.
    needs_brackets: bool,
}

impl Term {
    /// Code that binds more tightly than any operator, such as a name or a call.
    fn primary(code: String) -> Self {
        Self { code, needs_brackets: false }
    }

    /// Code with an operator, a cast or an `if` at its top.
    fn compound(code: String) -> Self {
        Self { code, needs_brackets: true }
    }
}

/// An operation whose operands have been written.
struct Application<'a> {
    expr: &'a Expr,
    operation: Operation,
    operands: &'a [Expr],
    /// The code of each operand.
    terms: Vec<Term>,
}

impl Application<'_> {
    fn term(&self) -> Term {
        use Operation::*;
        let name = self.operation.name();
        let has_real = self.has_operand_of(&Type::Real);
        let has_time = self.has_operand_of(&Type::Time);
        let gives_int = matches!(self.expr.ty, Type::Int { .. });

        match self.operation {
            // A time that is scaled by a `real` is rounded to a nanosecond.
            Add | Subtract | Multiply | Divide | Remainder if has_real && has_time => {
                let scaled = format!("{} {name} {}", self.as_float(0), self.as_float(1));
                Term::primary(format!("whole(({scaled}).round())?"))
            }
            Add | Subtract | Multiply | Divide | Remainder if has_real => {
                Term::primary(format!("finite({})?", self.infix()))
            }

            // Rust's own operator is easier to read, and is right where it cannot fail.
            Add | Subtract | Multiply if gives_int && self.cannot_overflow() => {
                Term::compound(self.infix())
            }
            Remainder if gives_int && self.has_positive_divisor() => Term::compound(self.infix()),
            Add => self.checked_call("add"),
            Subtract => self.checked_call("subtract"),
            Multiply => self.checked_call("multiply"),
            Divide => self.checked_call("divide"),
            Remainder => self.checked_call("remainder"),

            // Rust's `-` would turn 0.0 into -0.0, which the spec's reals do not have.
            Negate if has_real => Term::compound(format!("0.0 - {}", self.bracketed(0))),
            Negate => Term::primary(format!("subtract(0, {})?", self.bare(0))),
            Abs if has_real => Term::primary(format!("{}.abs()", self.bracketed(0))),
            Abs => self.checked_call("abs"),
            Min | Max => Term::primary(format!("{}.{name}({})", self.bracketed(0), self.bare(1))),

            // Rust spells these as the spec does, and skips the same operands.
            Not => Term::compound(format!("!{}", self.bracketed(0))),
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | And | Or => {
                Term::compound(self.infix())
            }
            If => {
                let branches = format!("{{ {} }} else {{ {} }}", self.bare(1), self.bare(2));
                Term::compound(format!("if {} {branches}", self.bare(0)))
            }

            // As a number, a time counts seconds.
            ToInt if has_real => Term::primary(format!("whole({}.trunc())?", self.bracketed(0))),
            ToInt if has_time => Term::compound(format!("{} / SECOND", self.bracketed(0))),
            ToInt => Term::compound(format!("{} as i64", self.bracketed(0))),
            ToReal if has_time => Term::compound(format!("{} / SECOND as f64", self.as_float(0))),
            ToReal => Term::primary(self.as_float(0)),

            List => Term::primary(format!("vec![{}]", self.arguments())),
            Len => {
                // The length of a variable needs no copy of it.
                let list = self.bracketed(0);
                Term::compound(format!("{}.len() as i64", list.trim_end_matches(".clone()")))
            }
            First => Term::primary(format!("item({}, 0)?", self.bare(0))),
            Index => self.checked_call("item"),
            Rest => self.checked_call("rest"),
            Push => Term::primary(format!("push({}, {})", self.bare(0), self.bare(1))),
        }
    }

    fn has_operand_of(&self, ty: &Type) -> bool {
        self.operands.iter().any(|operand| operand.ty == *ty)
    }

    fn cannot_overflow(&self) -> bool {
        self.expr.range_before_overflow().is_some_and(|range| range.fits_64_bits())
    }

    /// Rust's `%` can panic only for a divisor of 0 or -1.
    fn has_positive_divisor(&self) -> bool {
        self.operands[1].range().is_some_and(|divisor| divisor.low > 0)
    }

    /// An operand, for a place where any expression may stand.
    fn bare(&self, position: usize) -> &str {
        &self.terms[position].code
    }

    /// An operand, in brackets if it needs them.
    fn bracketed(&self, position: usize) -> String {
        let Term { code, needs_brackets } = &self.terms[position];
        if *needs_brackets { format!("({code})") } else { code.clone() }
    }

    /// An operand as an `f64`, which needs no further brackets.
    fn as_float(&self, position: usize) -> String {
        let operand = self.bracketed(position);
        if self.operands[position].ty == Type::Real {
            operand
        } else {
            format!("({operand} as f64)")
        }
    }

    /// All operands, with commas between them.
    fn arguments(&self) -> String {
        let arguments: Vec<&str> = self.terms.iter().map(|term| term.code.as_str()).collect();
        arguments.join(", ")
    }

    fn infix(&self) -> String {
        format!("{} {} {}", self.bracketed(0), self.operation.name(), self.bracketed(1))
    }

    /// A call of a function of `arithmetic` that can fail.
    fn checked_call(&self, function: &str) -> Term {
        Term::primary(format!("{function}({})?", self.arguments()))
    }
}
