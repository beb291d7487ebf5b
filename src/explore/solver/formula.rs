//! Conditions as linear inequalities joined by "and" and "or".

use std::sync::Arc;

use num_traits::{Signed, Zero};

use super::Unknowns;
use super::cases::{self, Formula};
use super::linear::{Exact, Row, Sum};
use crate::base::{IndexMap, IndexSet, Time};
use crate::explore::logic::{apply, value};
use crate::model::{Expr, ExprKind, Operation, Real, Slot, Type, Value};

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
                self.decode(
                    &Expr::read(slot, self.unknowns.ty(slot).clone(), span),
                    self.unknowns.ty(slot),
                    values,
                )
            });
            row.collect::<Option<_>>().is_some_and(&mut *accept)
        };
        cases::solve(&pending, &self.is_whole, &mut accept)
    }

    fn decode(&self, expr: &Expr, ty: &Type, values: &[Exact]) -> Option<Value> {
        let part = |operation, extra: Option<Expr>| {
            apply(operation, std::iter::once(expr.clone()).chain(extra).collect(), expr.span)
        };
        if let Type::List { element, .. } = ty {
            let length = self
                .named
                .get(&part(Operation::Len, None))
                .map_or(Some(0.into()), |length| length.value(values))?
                .to_integer();
            let item = |index| {
                self.decode(
                    &part(Operation::Index, Some(value(Value::Int(index as i64), expr.span))),
                    element,
                    values,
                )
            };
            return (0..length.min(10_000)).map(item).collect::<Option<_>>().map(Value::List);
        }
        let Some(sum) = self.named.get(expr) else { return Some(ty.plainest()) };
        let number = sum.value(values)?;
        let whole = || i64::try_from(number.to_integer()).ok();
        Some(match ty {
            Type::Bool => Value::Bool(!number.is_zero()),
            Type::Real => Value::Real(Real::new(*number.numer() as f64 / *number.denom() as f64)?),
            Type::Time => Value::Time(Time::from_nanos(whole()?)),
            Type::Enum(of) => Value::variant(
                of,
                usize::try_from(whole()?).ok().filter(|&at| at < of.variants.len())?,
            ),
            Type::Text => Value::Text(
                self.texts
                    .get_index(whole()? as usize)
                    .cloned()
                    .unwrap_or_else(|| format!("text {number}").into()),
            ),
            _ => Value::Int(whole()?),
        })
    }

    fn formula(&mut self, condition: &Expr, holds: bool) -> Option<Formula> {
        use Operation::*;
        let both = |a, b| if holds { Formula::All(vec![a, b]) } else { Formula::Any(vec![a, b]) };
        let either = |a, b| if holds { Formula::Any(vec![a, b]) } else { Formula::All(vec![a, b]) };
        let ExprKind::Apply(operation, operands) = &condition.kind else {
            return self.flag(condition, holds);
        };
        let is_number = |ty: &Type| {
            !matches!(ty, Type::List { .. } | Type::Bool)
                && (*ty != Type::Text || matches!(operation, Equal | NotEqual))
        };
        Some(match (*operation, &operands[..]) {
            (Not, [a]) => self.formula(a, !holds)?,
            (And, [a, b]) => both(self.formula(a, holds)?, self.formula(b, holds)?),
            (Or, [a, b]) => either(self.formula(a, holds)?, self.formula(b, holds)?),
            (If, [c, a, b]) => {
                self.choice(c, |own| own.formula(a, holds), |own| own.formula(b, holds))?
            }
            (Equal | NotEqual, [a, b]) if a.ty == Type::Bool => {
                let agrees = holds == (*operation == Equal);
                self.choice(a, |own| own.formula(b, agrees), |own| own.formula(b, !agrees))?
            }
            (NotEqual, [a, b]) => {
                self.formula(&apply(Equal, vec![a.clone(), b.clone()], a.span), !holds)?
            }
            (Equal, [list, known] | [known, list])
                if matches!(known.constant(), Some(Value::List(_))) =>
            {
                self.formula(&item_by_item(list, known), holds)?
            }
            (_, [a, b]) if operation.is_comparison() && is_number(&a.ty) => {
                let (a, b) = (self.sum(a)?, self.sum(b)?);
                match operation {
                    Equal => both(order(&a, &b, false, holds)?, order(&b, &a, false, holds)?),
                    Less | LessOrEqual => order(&a, &b, *operation == Less, holds)?,
                    _ => order(&b, &a, *operation == Greater, holds)?,
                }
            }
            _ => self.flag(condition, holds)?,
        })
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
        use Operation::*;
        let ty = expr.ty.clone();
        let (operation, operands) = match &expr.kind {
            ExprKind::Value(value) => return self.number(value).map(Sum::constant),
            ExprKind::Apply(operation, operands) => (*operation, operands.as_slice()),
            _ => return self.opaque(expr, &ty),
        };
        let is_exact = |other: &Expr| ty == Type::Real || other.ty != Type::Real;
        match (operation, operands) {
            (Subtract, [a, b]) if a == b => Some(Sum::default()),
            (Add | Subtract, [a, b]) => {
                let (a, b) = (self.sum(a)?, self.sum(b)?);
                let exact = a.clone().plus(if operation == Add { 1 } else { -1 }, &b)?;
                self.rounded(expr, exact, &[a, b])
            }
            (Negate, [a]) => self.sum(a)?.times(-1),
            (Multiply, [a, known] | [known, a])
                if known.constant().is_some() && is_exact(known) && is_exact(a) =>
            {
                let factor = self.sum(known)?.constant;
                self.scaled(expr, a, factor)
            }
            (Divide | Remainder, [a, known]) if known.constant().is_some() && is_exact(known) => {
                let divisor = self.sum(known)?.constant;
                match (operation, &ty) {
                    _ if divisor.is_zero() => self.opaque(expr, &ty),
                    (Divide, Type::Real) => self.scaled(expr, a, divisor.recip()),
                    (_, Type::Real) => self.opaque(expr, &ty),
                    (Divide, _) => self.quotient(expr, a, divisor),
                    _ => self
                        .sum(a)?
                        .plus(-divisor, &self.sum(&apply(Divide, operands.to_vec(), expr.span))?),
                }
            }
            (If, [condition, a, b]) => self.defined(expr, &ty, |own, result| {
                own.choice(
                    condition,
                    |own| equal(result, &own.sum(a)?),
                    |own| equal(result, &own.sum(b)?),
                )
            }),
            (Min | Max, [a, b]) => {
                let is_first = apply(
                    if operation == Min { Less } else { Greater },
                    operands.to_vec(),
                    expr.span,
                );
                self.sum(&apply(If, vec![is_first, a.clone(), b.clone()], expr.span))
            }
            (Abs, [a]) => self.sum(&apply(
                Max,
                vec![a.clone(), apply(Negate, vec![a.clone()], expr.span)],
                expr.span,
            )),
            (ToReal, [a]) if a.ty == Type::Time => {
                self.scaled(expr, a, Exact::new(1, Time::SECOND.nanos().into()))
            }
            (ToReal, [a]) if a.ty == Type::Real => self.sum(a),
            (ToReal, [a]) => self.whole_as_real(expr, a),
            (ToInt, [a]) if a.ty == Type::Time => {
                self.quotient(expr, a, i128::from(Time::SECOND.nanos()).into())
            }
            (ToInt, [a]) if a.ty == Type::Bool => self.sum(&apply(
                If,
                vec![a.clone(), value(Value::Int(1), a.span), value(Value::Int(0), a.span)],
                a.span,
            )),
            (ToInt, [a]) if a.ty != Type::Real => self.sum(a),
            (First, [list]) => self.sum(&apply(
                Index,
                vec![list.clone(), value(Value::Int(0), expr.span)],
                expr.span,
            )),
            (Len, [list]) => self.length(expr, list),
            _ => self.opaque(expr, &ty),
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
        let of = |list: &Expr| apply(Operation::Len, vec![list.clone()], list.span);
        match (&list.kind, list.ty.clone()) {
            (ExprKind::Apply(Operation::List, items), _) => {
                Some(Sum::constant(items.len() as i128))
            }
            (ExprKind::Apply(Operation::Push, inner), _) => {
                self.sum(&of(&inner[0]))?.plus(1, &Sum::constant(1))
            }
            (ExprKind::Apply(Operation::Rest, inner), _) => {
                self.sum(&of(&inner[0]))?.plus(-1, &Sum::constant(1))
            }
            (ExprKind::Apply(Operation::If, inner), _) => self.sum(&apply(
                Operation::If,
                vec![inner[0].clone(), of(&inner[1]), of(&inner[2])],
                list.span,
            )),
            (_, Type::List { capacity, .. }) => {
                self.opaque(expr, &Type::Int { min: 0, max: capacity as i64 })
            }
            _ => None,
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
            _ => (None, None),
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

/// `list == known`, as a condition on its length and each item.
fn item_by_item(list: &Expr, known: &Expr) -> Expr {
    let (span, equal) = (list.span, |a, b| crate::explore::logic::binary(Operation::Equal, a, b));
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
        .fold(same_length, crate::explore::logic::and)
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
