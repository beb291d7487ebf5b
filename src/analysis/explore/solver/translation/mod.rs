//! Conditions as linear inequalities joined by "and" and "or".

use std::sync::Arc;

use num_traits::{Signed, Zero};

use super::Unknowns;
use super::cases::{self, Formula};
use super::elimination::{Exact, Row, Sum};
use crate::analysis::explore::logic::{apply, value};
use crate::base::{IndexMap, IndexSet, Time, nearest_float};
use crate::semantics::model::{Expr, ExprKind, Numeric, Operation, Real, Slot, Type, Value};

/// Rounding moves a result by far less than one part in this many of its operands.
const ROUNDING_PARTS: i128 = 1_000_000_000;
/// Up to this size, a whole number is a float and its own shortest decimal.
const EXACT_WHOLE: i128 = 1_000_000_000_000_000;

/// Every value is a number here: a truth value is 0 or 1, a variant its position, and a text its
/// position among those met. A method gives `None` where the numbers grow too large.
pub(super) struct Translation<'u> {
    unknowns: Unknowns<'u>,
    is_whole: Vec<bool>,
    /// The unknown that stands for an expression, so that the same expression is the same number.
    named: IndexMap<Expr, Sum>,
    /// What is known about those unknowns.
    facts: Vec<Formula>,
    texts: IndexSet<Arc<str>>,
    /// Whether arithmetic on `real` may be a little off, as it is when a model runs.
    allows_rounding: bool,
    has_real_arithmetic: bool,
}

impl<'u> Translation<'u> {
    /// Offers `accept` values for the slots in `read`. Says whether it took some, or that there
    /// are none; `None` is undecided.
    pub(super) fn solve(
        unknowns: Unknowns<'u>,
        conditions: &[Expr],
        read: &[Slot],
        accept: &mut dyn FnMut(Vec<Value>) -> bool,
    ) -> Option<bool> {
        let new = |allows_rounding| Self {
            unknowns,
            is_whole: Vec::new(),
            named: IndexMap::default(),
            facts: Vec::new(),
            texts: IndexSet::from_iter(["".into()]),
            allows_rounding,
            has_real_arithmetic: false,
        };
        // Exact arithmetic finds the plainest values, but proves nothing about floats.
        let mut exact = new(false);
        match exact.search(conditions, read, accept) {
            Some(false) if exact.has_real_arithmetic => new(true).search(conditions, read, accept),
            outcome => outcome,
        }
    }

    fn search(
        &mut self,
        conditions: &[Expr],
        read: &[Slot],
        accept: &mut dyn FnMut(Vec<Value>) -> bool,
    ) -> Option<bool> {
        let mut pending = conditions
            .iter()
            .map(|condition| self.formula(condition, true))
            .collect::<Option<Vec<_>>>()?;
        pending.append(&mut self.facts);
        let span = conditions.first()?.span;
        let mut accept = |values: &[Exact]| {
            let row = read.iter().map(|&slot| {
                self.decode(&Expr::read(slot, self.unknowns.ty(slot).clone(), span), values)
            });
            row.collect::<Option<_>>().is_some_and(&mut *accept)
        };
        cases::solve(&pending, &self.is_whole, &mut accept)
    }

    fn decode(&self, expr: &Expr, values: &[Exact]) -> Option<Value> {
        let unknown = self.named.get(expr);
        let number = || unknown?.value(values);
        let whole = || i64::try_from(number()?.to_integer()).ok();

        Some(match &expr.ty {
            Type::List { .. } => self.decode_list(expr, values)?,
            ty if unknown.is_none() => ty.plainest(),
            Type::Bool => Value::Bool(!number()?.is_zero()),
            Type::Int { .. } | Type::Unknown => Value::Int(whole()?),
            Type::Real => {
                let number = number()?;
                Value::Real(Real::new(nearest_float(*number.numer(), *number.denom()))?)
            }
            Type::Time => Value::Time(Time::from_nanos(whole()?)),
            Type::Enum(of) => {
                let position = usize::try_from(whole()?).ok().filter(|&at| at < of.variants.len());
                Value::variant(of, position?)
            }
            Type::Text => match self.texts.get_index(whole()? as usize) {
                Some(text) => Value::Text(text.clone()),
                None => Value::Text(format!("text {}", number()?).into()),
            },
        })
    }

    fn decode_list(&self, list: &Expr, values: &[Exact]) -> Option<Value> {
        let length = match self.named.get(&apply(Operation::Len, vec![list.clone()], list.span)) {
            Some(length) => length.value(values)?.to_integer(),
            None => 0,
        };

        let item = |index: i128| {
            let index = value(Value::Int(index as i64), list.span);
            self.decode(&apply(Operation::Index, vec![list.clone(), index], list.span), values)
        };
        (0..length.min(10_000)).map(item).collect::<Option<_>>().map(Value::List)
    }

    fn formula(&mut self, condition: &Expr, holds: bool) -> Option<Formula> {
        use Operation::*;
        let Some(operation) = condition.operation() else { return self.flag(condition, holds) };
        let operands = condition.operands();

        match operation {
            Not => self.formula(&operands[0], !holds),
            And | Or => {
                let parts =
                    vec![self.formula(&operands[0], holds)?, self.formula(&operands[1], holds)?];
                let needs_all = holds == (operation == And);
                Some(if needs_all { Formula::All(parts) } else { Formula::Any(parts) })
            }
            If => self.choice(
                &operands[0],
                |own| own.formula(&operands[1], holds),
                |own| own.formula(&operands[2], holds),
            ),

            Equal => self.equation(condition, holds),
            NotEqual if operands[0].ty == Type::Bool => self.equation(condition, !holds),
            NotEqual => self.formula(&apply(Equal, operands.to_vec(), operands[0].span), !holds),
            Less | LessOrEqual | Greater | GreaterOrEqual if !keeps_order(&operands[0].ty) => {
                self.flag(condition, holds)
            }
            Less | LessOrEqual => {
                order(&self.sum(&operands[0])?, &self.sum(&operands[1])?, operation == Less, holds)
            }
            Greater | GreaterOrEqual => {
                let high = self.sum(&operands[0])?;
                let low = self.sum(&operands[1])?;
                order(&low, &high, operation == Greater, holds)
            }

            Index | First => self.flag(condition, holds),
            // These are no conditions.
            Negate | Add | Subtract | Multiply | Divide | Remainder | Min | Max | Abs | ToInt
            | ToReal | List | Len | Rest | Push => None,
        }
    }

    /// That the two operands of `comparison` are equal, or that they are not.
    fn equation(&mut self, comparison: &Expr, holds: bool) -> Option<Formula> {
        let [a, b] = comparison.operands() else { return None };
        let is_known_list = |side: &Expr| matches!(side.constant(), Some(Value::List(_)));

        match a.ty {
            Type::Bool => self.choice(a, |own| own.formula(b, holds), |own| own.formula(b, !holds)),
            _ if is_known_list(b) => self.formula(&item_by_item(a, b), holds),
            _ if is_known_list(a) => self.formula(&item_by_item(b, a), holds),
            Type::List { .. } => self.flag(comparison, holds),
            Type::Int { .. }
            | Type::Real
            | Type::Text
            | Type::Time
            | Type::Enum(_)
            | Type::Unknown => {
                let a = self.sum(a)?;
                let b = self.sum(b)?;
                let bounds = vec![order(&a, &b, false, holds)?, order(&b, &a, false, holds)?];
                Some(if holds { Formula::All(bounds) } else { Formula::Any(bounds) })
            }
        }
    }

    /// A condition that is taken as a whole.
    fn flag(&mut self, condition: &Expr, holds: bool) -> Option<Formula> {
        order(&Sum::constant(1), &self.sum(condition)?, false, holds)
    }

    fn choice(
        &mut self,
        condition: &Expr,
        then: impl FnOnce(&mut Self) -> Option<Formula>,
        otherwise: impl FnOnce(&mut Self) -> Option<Formula>,
    ) -> Option<Formula> {
        // Each condition is written twice, so nesting them would double the formula at each level.
        let flag = match condition.operands().iter().any(|operand| operand.ty == Type::Bool) {
            true => self.defined(condition, &Type::Bool, |own, flag| {
                let side = |own: &mut Self, holds| {
                    Some(Formula::All(vec![
                        own.formula(condition, holds)?,
                        equal(flag, &Sum::constant(i128::from(holds)))?,
                    ]))
                };
                Some(Formula::Any(vec![side(own, true)?, side(own, false)?]))
            }),
            false => None,
        };
        let given = |own: &mut Self, holds| {
            flag.as_ref().map_or_else(
                || own.formula(condition, holds),
                |flag| order(&Sum::constant(1), flag, false, holds),
            )
        };
        Some(Formula::Any(vec![
            Formula::All(vec![given(self, true)?, then(self)?]),
            Formula::All(vec![given(self, false)?, otherwise(self)?]),
        ]))
    }

    fn sum(&mut self, expr: &Expr) -> Option<Sum> {
        match &expr.kind {
            ExprKind::Value(value) => self.number(value).map(Sum::constant),
            ExprKind::Read(_) | ExprKind::Draw(..) => self.opaque(expr, &expr.ty),
            ExprKind::Apply(operation, operands) => self.result(expr, *operation, operands),
        }
    }

    fn result(&mut self, expr: &Expr, operation: Operation, operands: &[Expr]) -> Option<Sum> {
        use Operation::*;
        let applied = |operation, operands: &[Expr]| apply(operation, operands.to_vec(), expr.span);

        match operation {
            Negate => self.sum(&operands[0])?.times(-1),
            Subtract if operands[0] == operands[1] => Some(Sum::default()),
            Add | Subtract => {
                let a = self.sum(&operands[0])?;
                let b = self.sum(&operands[1])?;
                let exact = a.clone().plus(if operation == Add { 1 } else { -1 }, &b)?;
                self.rounded(expr, exact, &[a, b])
            }
            Multiply => self.product(expr, &operands[0], &operands[1]),
            Divide | Remainder => self.division(expr, &operands[0], &operands[1]),

            If => self.defined(expr, &expr.ty, |own, result| {
                own.choice(
                    &operands[0],
                    |own| equal(result, &own.sum(&operands[1])?),
                    |own| equal(result, &own.sum(&operands[2])?),
                )
            }),
            Min | Max => {
                let is_first = applied(if operation == Min { Less } else { Greater }, operands);
                self.sum(&applied(If, &[is_first, operands[0].clone(), operands[1].clone()]))
            }
            Abs => self.sum(&applied(Max, &[operands[0].clone(), applied(Negate, operands)])),

            ToInt => self.as_int(expr, &operands[0]),
            ToReal => self.as_real(expr, &operands[0]),

            First => {
                let zero = value(Value::Int(0), expr.span);
                self.sum(&applied(Index, &[operands[0].clone(), zero]))
            }
            Len => self.length(expr, &operands[0]),

            Not | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | And | Or
            | List | Index | Rest | Push => self.opaque(expr, &expr.ty),
        }
    }

    /// It is linear if a factor is a constant.
    fn product(&mut self, expr: &Expr, a: &Expr, b: &Expr) -> Option<Sum> {
        let (operand, factor) = if b.constant().is_some() { (a, b) } else { (b, a) };
        if factor.constant().is_none() || is_rounded_to_time(expr) {
            return self.opaque(expr, &expr.ty);
        }

        let factor = self.sum(factor)?.constant;
        self.scaled(expr, operand, factor)
    }

    /// A quotient or a remainder. It is linear if the divisor is a constant.
    fn division(&mut self, expr: &Expr, dividend: &Expr, divisor: &Expr) -> Option<Sum> {
        if divisor.constant().is_none() || is_rounded_to_time(expr) {
            return self.opaque(expr, &expr.ty);
        }
        let number = self.sum(divisor)?.constant;
        if number.is_zero() {
            return self.opaque(expr, &expr.ty);
        }

        let is_quotient = expr.operation() == Some(Operation::Divide);
        match expr.ty.numeric() {
            Some(Numeric::Real) if is_quotient => self.scaled(expr, dividend, number.recip()),
            Some(Numeric::Real) | None => self.opaque(expr, &expr.ty),
            Some(Numeric::Int | Numeric::Time) if is_quotient => {
                self.quotient(expr, dividend, number)
            }
            Some(Numeric::Int | Numeric::Time) => {
                let quotient = apply(Operation::Divide, expr.operands().to_vec(), expr.span);
                self.sum(dividend)?.plus(-number, &self.sum(&quotient)?)
            }
        }
    }

    fn as_int(&mut self, expr: &Expr, operand: &Expr) -> Option<Sum> {
        match operand.ty {
            Type::Int { .. } | Type::Enum(_) | Type::Unknown => self.sum(operand),
            Type::Time => self.quotient(expr, operand, i128::from(Time::SECOND.nanos()).into()),
            Type::Bool => {
                let [one, zero] = [1, 0].map(|number| value(Value::Int(number), operand.span));
                self.sum(&apply(Operation::If, vec![operand.clone(), one, zero], operand.span))
            }
            Type::Real | Type::Text | Type::List { .. } => self.opaque(expr, &expr.ty),
        }
    }

    fn as_real(&mut self, expr: &Expr, operand: &Expr) -> Option<Sum> {
        match operand.ty.numeric() {
            Some(Numeric::Real) => self.sum(operand),
            Some(Numeric::Time) => {
                self.scaled(expr, operand, Exact::new(1, Time::SECOND.nanos().into()))
            }
            Some(Numeric::Int) => self.whole_as_real(expr, operand),
            None => self.opaque(expr, &expr.ty),
        }
    }

    fn scaled(&mut self, expr: &Expr, operand: &Expr, factor: Exact) -> Option<Sum> {
        let exact = self.sum(operand)?.times(factor)?;
        self.rounded(expr, exact.clone(), &[exact])
    }

    /// The value of `expr`, which without rounding is `exact`, and whose error grows with `sizes`.
    fn rounded(&mut self, expr: &Expr, exact: Sum, sizes: &[Sum]) -> Option<Sum> {
        let is_real = expr.ty == Type::Real;
        self.has_real_arithmetic |= is_real;
        if !(is_real && self.allows_rounding) {
            return Some(exact);
        }
        self.defined(expr, &Type::Real, |_, result| near(result, &exact, sizes))
    }

    fn whole_as_real(&mut self, expr: &Expr, whole: &Expr) -> Option<Sum> {
        let exact = self.sum(whole)?;
        self.has_real_arithmetic = true;
        if !self.allows_rounding {
            return Some(exact);
        }
        self.defined(expr, &Type::Real, |_, result| {
            let beyond =
                |sign: i128| order(&Sum::constant(EXACT_WHOLE), &exact.times(sign)?, true, true);
            let is_large = Formula::Any(vec![beyond(1)?, beyond(-1)?]);
            let is_near = near(result, &exact, std::slice::from_ref(&exact))?;
            Some(Formula::Any(vec![equal(result, &exact)?, Formula::All(vec![is_large, is_near])]))
        })
    }

    fn length(&mut self, expr: &Expr, list: &Expr) -> Option<Sum> {
        use Operation::*;
        let of = |list: &Expr| apply(Len, vec![list.clone()], list.span);
        let operands = list.operands();

        match list.operation() {
            Some(List) => Some(Sum::constant(operands.len() as i128)),
            Some(Push) => self.sum(&of(&operands[0]))?.plus(1, &Sum::constant(1)),
            Some(Rest) => self.sum(&of(&operands[0]))?.plus(-1, &Sum::constant(1)),
            Some(If) => {
                let operands = vec![operands[0].clone(), of(&operands[1]), of(&operands[2])];
                self.sum(&apply(If, operands, list.span))
            }
            Some(Index | First) | None => {
                let Type::List { capacity, .. } = list.ty else { return None };
                self.opaque(expr, &Type::Int { min: 0, max: capacity as i64 })
            }
            // These give no list.
            Some(
                Negate | Not | Add | Subtract | Multiply | Divide | Remainder | Equal | NotEqual
                | Less | LessOrEqual | Greater | GreaterOrEqual | And | Or | Min | Max | Abs
                | ToInt | ToReal | Len,
            ) => None,
        }
    }

    /// Division that rounds towards zero.
    fn quotient(&mut self, expr: &Expr, dividend: &Expr, divisor: Exact) -> Option<Sum> {
        self.defined(expr, &Type::INT, |own, quotient| {
            let (dividend, zero) = (own.sum(dividend)?, Sum::default());
            let remainder = dividend.clone().plus(-divisor, quotient)?;
            let side = |sign: i128| {
                let (dividend, remainder) = (dividend.times(sign)?, remainder.times(sign)?);
                let is_small = order(&remainder, &Sum::constant(divisor.abs()), true, true)?;
                Some(Formula::All(vec![
                    order(&zero, &dividend, false, true)?,
                    order(&zero, &remainder, false, true)?,
                    is_small,
                ]))
            };
            Some(Formula::Any(vec![side(1)?, side(-1)?]))
        })
    }

    /// An unknown of which only the type is known.
    fn opaque(&mut self, expr: &Expr, ty: &Type) -> Option<Sum> {
        self.defined(expr, ty, |_, _| Some(Formula::All(Vec::new())))
    }

    fn defined(
        &mut self,
        expr: &Expr,
        ty: &Type,
        definition: impl FnOnce(&mut Self, &Sum) -> Option<Formula>,
    ) -> Option<Sum> {
        if let Some(known) = self.named.get(expr) {
            return Some(known.clone());
        }
        let unknown = Sum::unknown(self.is_whole.len());
        self.is_whole.push(*ty != Type::Real);
        let (min, max) = match ty {
            Type::Bool => (Some(0), Some(1)),
            Type::Int { min, max } => {
                (Some(*min).filter(|&min| min > i64::MIN), Some(*max).filter(|&max| max < i64::MAX))
            }
            Type::Enum(of) => (Some(0), Some(of.variants.len() as i64 - 1)),
            Type::Text => (Some(0), None),
            Type::Real | Type::Time | Type::List { .. } | Type::Unknown => (None, None),
        };
        let bound = |bound: i64| Sum::constant(i128::from(bound));
        self.facts.extend(min.and_then(|min| order(&bound(min), &unknown, false, true)));
        self.facts.extend(max.and_then(|max| order(&unknown, &bound(max), false, true)));
        let fact = definition(self, &unknown)?;
        self.facts.push(fact);
        self.named.insert(expr.clone(), unknown.clone());
        Some(unknown)
    }

    fn number(&mut self, value: &Value) -> Option<Exact> {
        Some(match value {
            Value::Bool(holds) => i128::from(*holds).into(),
            Value::Int(number) => i128::from(*number).into(),
            Value::Time(time) => i128::from(time.nanos()).into(),
            Value::Enum(variant) => (variant.position() as i128).into(),
            Value::Text(text) => (self.texts.insert_full(text.clone()).0 as i128).into(),
            Value::Real(real) => {
                // Its shortest decimal, which keeps the order of floats and makes 0.1 a tenth.
                let text = real.get().to_string();
                let places = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
                Exact::new(text.replace('.', "").parse().ok()?, 10i128.checked_pow(places as u32)?)
            }
            Value::List(_) => return None,
        })
    }
}

/// Whether the numbers that stand for its values are in the order of those values.
fn keeps_order(ty: &Type) -> bool {
    match ty {
        Type::Int { .. } | Type::Real | Type::Time | Type::Enum(_) | Type::Unknown => true,
        Type::Bool | Type::Text | Type::List { .. } => false,
    }
}

/// Whether it scales a time by a `real`, which rounds the result to a nanosecond.
fn is_rounded_to_time(expr: &Expr) -> bool {
    expr.ty != Type::Real && expr.operands().iter().any(|operand| operand.ty == Type::Real)
}

/// `list == known`, as a condition on its length and each item.
fn item_by_item(list: &Expr, known: &Expr) -> Expr {
    let (span, equal) =
        (list.span, |a, b| crate::analysis::explore::logic::binary(Operation::Equal, a, b));
    let count = if let Some(Value::List(items)) = known.constant() { items.len() } else { 0 };
    let item = |of: &Expr, index: usize| {
        apply(Operation::Index, vec![of.clone(), value(Value::Int(index as i64), span)], span)
    };
    let same_length = equal(
        apply(Operation::Len, vec![list.clone()], span),
        value(Value::Int(count as i64), span),
    );
    (0..count)
        .map(|index| equal(item(list, index), item(known, index)))
        .fold(same_length, crate::analysis::explore::logic::and)
}

/// `a < b` or `a <= b`, or its negation.
fn order(a: &Sum, b: &Sum, is_strict: bool, holds: bool) -> Option<Formula> {
    let (low, high) = if holds { (a, b) } else { (b, a) };
    Some(Formula::Row(Row { sum: low.clone().plus(-1, high)?, is_strict: is_strict == holds }))
}

fn equal(a: &Sum, b: &Sum) -> Option<Formula> {
    Some(Formula::All(vec![order(a, b, false, true)?, order(b, a, false, true)?]))
}

/// `result` is within rounding of `exact`. One choice of signs makes all `sizes` positive.
fn near(result: &Sum, exact: &Sum, sizes: &[Sum]) -> Option<Formula> {
    let with_signs = |signs: usize| {
        let add = |sum: Sum, (at, size)| sum.plus(if signs >> at & 1 == 0 { 1 } else { -1 }, size);
        let size = sizes.iter().enumerate().try_fold(Sum::constant(1), add)?;
        let error = result.clone().plus(-1, exact)?.times(ROUNDING_PARTS)?;
        let within = |sign: i128| order(&error.times(sign)?, &size, false, true);
        Some(Formula::All(vec![within(1)?, within(-1)?]))
    };
    (0..1 << sizes.len()).map(with_signs).collect::<Option<_>>().map(Formula::Any)
}
