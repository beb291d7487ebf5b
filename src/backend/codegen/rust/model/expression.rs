//! Expressions as Rust. Inside a machine a time is an `i64` of nanoseconds.

use crate::backend::codegen::rust::types::{Types, owns_memory};
use crate::base::Time;
use crate::base::text::grouped;
use crate::semantics::model::{Expr, ExprKind, Field, Operation, Slot, Type, Value};

#[derive(Clone, Copy)]
pub(crate) struct Scope<'s> {
    pub types: &'s Types<'s>,
    /// The code of whatever can be read.
    pub place: &'s dyn Fn(Slot) -> String,
}

/// What the field at `position` of the line's input is called.
pub(crate) fn field_name(position: usize, field: &Field) -> String {
    let name = crate::backend::codegen::rust::names::snake(field.name.as_str());
    format!("{}_{position}", name.trim_end_matches('_'))
}

pub(crate) fn nanos(time: Time) -> String {
    let units = [("SECOND", 1_000_000_000), ("MILLISECOND", 1_000_000), ("MICROSECOND", 1_000)];
    let (unit, size) =
        units.into_iter().find(|(_, size)| time.nanos() % size == 0).unwrap_or(("NANOSECOND", 1));
    let count = grouped((time.nanos() / size).unsigned_abs()).replace(',', "_");
    if time == Time::ZERO {
        "0_i64".into()
    } else {
        format!("{}{count} * {unit}", if time < Time::ZERO { "-" } else { "" })
    }
}

impl Scope<'_> {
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

    /// `ty` tells what an empty list would hold.
    pub(crate) fn value(&self, value: &Value, ty: &Type) -> String {
        match value {
            Value::Time(time) => nanos(*time),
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

    pub(crate) fn code(&self, expr: &Expr) -> String {
        self.term(expr).0
    }

    /// The code, and whether it needs brackets as an operand.
    fn term(&self, expr: &Expr) -> (String, bool) {
        use Operation::*;
        let (operation, operands) = match &expr.kind {
            ExprKind::Value(value) => {
                let code = self.value(value, &expr.ty);
                let is_compound = code.starts_with('-')
                    || matches!(value, Value::Time(time) if *time != Time::ZERO);
                return (code, is_compound);
            }
            ExprKind::Read(slot) => {
                let copy = if owns_memory(&expr.ty) { ".clone()" } else { "" };
                return ((self.place)(*slot) + copy, false);
            }
            ExprKind::Apply(operation, operands) => (*operation, operands),
            ExprKind::Draw(..) => unreachable!("machines are deterministic"),
        };
        let types: Vec<Type> = operands.iter().map(|operand| operand.ty.clone()).collect();
        let terms: Vec<(String, bool)> =
            operands.iter().map(|operand| self.term(operand)).collect();
        let plain = |position: usize| terms[position].0.as_str();
        let tight = |position: usize| {
            if terms[position].1 {
                format!("({})", plain(position))
            } else {
                plain(position).to_owned()
            }
        };
        let call = |name: &str| {
            (
                format!("{name}({})?", (0..terms.len()).map(plain).collect::<Vec<_>>().join(", ")),
                false,
            )
        };
        let infix = || format!("{} {} {}", tight(0), operation.name(), tight(1));
        let float = |position: usize| {
            if types[position] == Type::Real {
                tight(position)
            } else {
                format!("({} as f64)", tight(position))
            }
        };
        let is_real = types.contains(&Type::Real);
        let fits = || expr.range_before_overflow().is_some_and(|range| range.fits_64_bits());
        let is_int = matches!(expr.ty, Type::Int { .. });

        match operation {
            Add | Subtract | Multiply | Divide | Remainder
                if is_real && types.contains(&Type::Time) =>
            {
                (format!("whole(({} {} {}).round())?", float(0), operation.name(), float(1)), false)
            }
            Add | Subtract | Multiply | Divide | Remainder if is_real => {
                (format!("finite({})?", infix()), false)
            }
            Add | Subtract | Multiply if is_int && fits() => (infix(), true),
            Remainder if is_int && operands[1].range().is_some_and(|divisor| divisor.low > 0) => {
                (infix(), true)
            }
            Add => call("add"),
            Subtract => call("subtract"),
            Multiply => call("multiply"),
            Divide => call("divide"),
            Remainder => call("remainder"),
            Negate if is_real => (format!("0.0 - {}", tight(0)), true),
            Negate => (format!("subtract(0, {})?", plain(0)), false),
            Abs if is_real => (format!("{}.abs()", tight(0)), false),
            Abs => call("abs"),
            Not => (format!("!{}", tight(0)), true),
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | And | Or => {
                (infix(), true)
            }
            Min | Max => (format!("{}.{}({})", tight(0), operation.name(), plain(1)), false),
            If => (format!("if {} {{ {} }} else {{ {} }}", plain(0), plain(1), plain(2)), true),
            ToInt if is_real => (format!("whole({}.trunc())?", tight(0)), false),
            ToInt if types[0] == Type::Time => (format!("{} / SECOND", tight(0)), true),
            ToInt => (format!("{} as i64", tight(0)), true),
            ToReal if types[0] == Type::Time => (format!("{} / SECOND as f64", float(0)), true),
            ToReal => (float(0), false),
            List => (
                format!("vec![{}]", (0..terms.len()).map(plain).collect::<Vec<_>>().join(", ")),
                false,
            ),
            Len => (format!("{}.len() as i64", tight(0).trim_end_matches(".clone()")), true),
            First => (format!("item({}, 0)?", plain(0)), false),
            Index => call("item"),
            Rest => call("rest"),
            Push => (format!("push({}, {})", plain(0), plain(1)), false),
        }
    }
}

/// A test that the value behind the reference `name` is within `ty`, unless all are.
pub(crate) fn fits(name: &str, ty: &Type) -> Option<String> {
    match ty {
        Type::Int { min, max } if *ty != Type::INT => {
            Some(format!("({min}..={max}).contains({name})"))
        }
        Type::List { element, capacity } => {
            let items = fits("it", element)
                .map_or(String::new(), |test| format!(" && {name}.iter().all(|it| {test})"));
            Some(format!("{name}.len() <= {capacity}{items}"))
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

/// `code` with each time in it passed through `function`, if it has any.
pub(crate) fn converted(code: &str, ty: &Type, function: &str) -> Option<String> {
    match ty {
        Type::Time => Some(format!("{function}({code})?")),
        Type::List { element, .. } => converted("it", element, function).map(|item| {
            format!("({code}).into_iter().map(|it| Ok({item})).collect::<Result<Vec<_>, Fault>>()?")
        }),
        Type::Bool | Type::Int { .. } | Type::Real | Type::Text | Type::Enum(_) | Type::Unknown => {
            None
        }
    }
}
