//! Interval arithmetic: the least and the greatest value of a whole number or a time.

use super::{Expr, ExprKind, Operation, Type, Value};
use crate::base::Time;

/// Both ends included, a time in nanoseconds. An end may lie beyond 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    const WORD: Self = Self { low: i64::MIN as i128, high: i64::MAX as i128 };

    fn of(low: i64, high: i64) -> Self {
        Self { low: low.into(), high: high.into() }
    }

    fn hull<const N: usize>(values: [i128; N]) -> Self {
        let low = values.into_iter().fold(i128::MAX, i128::min);
        let high = values.into_iter().fold(i128::MIN, i128::max);
        Self { low, high }
    }

    pub(crate) fn is_within(self, min: i64, max: i64) -> bool {
        i128::from(min) <= self.low && self.high <= i128::from(max)
    }

    pub(crate) fn fits_64_bits(self) -> bool {
        self.is_within(i64::MIN, i64::MAX)
    }

    pub(crate) fn contains(self, number: i64) -> bool {
        (self.low..=self.high).contains(&number.into())
    }

    /// The greatest distance from zero.
    fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    /// The part of the range that fits 64 bits. Any other result is an error, and so no value.
    fn clamped(self) -> Self {
        let clamp = |end: i128| end.clamp(Self::WORD.low, Self::WORD.high);
        Self { low: clamp(self.low), high: clamp(self.high) }
    }
}

impl Expr {
    /// The range of its values, as far as constants and declared ranges tell. It is `None` for
    /// what is no whole number or time, and for what rests on an `int`, a `time` or a `real` of
    /// any size.
    pub(crate) fn range(&self) -> Option<Range> {
        self.range_before_overflow().map(Range::clamped)
    }

    /// The same, as if the outermost operation had as many bits as it needs.
    pub(crate) fn range_before_overflow(&self) -> Option<Range> {
        match &self.kind {
            ExprKind::Value(value) => range_of_value(value),
            ExprKind::Read(_) | ExprKind::Draw(..) => declared_range(&self.ty),
            ExprKind::Apply(operation, operands) => range_of_result(*operation, operands, &self.ty),
        }
    }
}

fn range_of_value(value: &Value) -> Option<Range> {
    match value {
        Value::Int(number) => Some(Range::of(*number, *number)),
        Value::Time(time) => Some(Range::of(time.nanos(), time.nanos())),
        Value::Bool(_) | Value::Real(_) | Value::Text(_) | Value::Enum(_) | Value::List(_) => None,
    }
}

fn declared_range(ty: &Type) -> Option<Range> {
    let Type::Int { min, max } = *ty else { return None };
    (*ty != Type::INT).then(|| Range::of(min, max))
}

fn range_of_result(operation: Operation, operands: &[Expr], ty: &Type) -> Option<Range> {
    use Operation::*;
    let of = |position: usize| operands[position].range();
    let both = || of(0).zip(of(1));

    match operation {
        Negate => of(0).map(|a| Range::hull([-a.low, -a.high])),
        Abs => of(0).map(|a| Range { low: 0, high: a.magnitude() }),
        Add => both().map(|(a, b)| Range::hull([a.low + b.low, a.high + b.high])),
        Subtract => both().map(|(a, b)| Range::hull([a.low - b.high, a.high - b.low])),
        Multiply => both().map(|(a, b)| {
            Range::hull([a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high])
        }),
        // A whole divisor cannot move the dividend away from zero.
        Divide => both().map(|(a, b)| {
            if b.low >= 0 {
                Range::hull([a.low, a.high, 0])
            } else {
                Range::hull([-a.magnitude(), a.magnitude()])
            }
        }),
        // A remainder is smaller than its divisor, and has the sign of its dividend.
        Remainder => {
            let most = (of(1)?.magnitude() - 1).max(0);
            let may_be_negative = of(0).is_none_or(|dividend| dividend.low < 0);
            Some(Range { low: if may_be_negative { -most } else { 0 }, high: most })
        }
        Min => both().map(|(a, b)| Range::hull([a.low.min(b.low), a.high.min(b.high)])),
        Max => both().map(|(a, b)| Range::hull([a.low.max(b.low), a.high.max(b.high)])),
        If => of(1).zip(of(2)).map(|(a, b)| Range::hull([a.low, a.high, b.low, b.high])),
        ToInt => match &operands[0].ty {
            Type::Bool => Some(Range::of(0, 1)),
            Type::Enum(of) => Some(Range::of(0, of.variants.len() as i64 - 1)),
            Type::Int { .. } => of(0),
            Type::Time => {
                let second = i128::from(Time::SECOND.nanos());
                of(0).map(|a| Range::hull([a.low / second, a.high / second]))
            }
            Type::Real | Type::Text | Type::List { .. } | Type::Unknown => None,
        },
        Len => operands[0].ty.as_list().map(|(_, capacity)| Range::of(0, capacity as i64)),
        First | Index => match operands[0].constant() {
            Some(list) => declared_range(&list.ty().element()),
            None => declared_range(ty),
        },
        Not | And | Or | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
        | ToReal | List | Rest | Push => None,
    }
}
