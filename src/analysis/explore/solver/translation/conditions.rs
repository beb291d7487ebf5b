//! Conditions as formulas.
//!
//! Negations are pushed down to the comparisons, so each method takes the outcome that is wanted,
//! as `holds`.

use super::Translation;
use crate::analysis::explore::logic::{and, apply, binary, value};
use crate::analysis::explore::solver::formula::{Formula, Relation};
use crate::analysis::explore::solver::sum::Sum;
use crate::semantics::model::{Expr, Operation, Type, Value};

impl Translation<'_> {
    /// The formula that says that `condition` comes out as `holds`.
    pub(super) fn formula(&mut self, condition: &Expr, holds: bool) -> Option<Formula> {
        use Operation::*;
        let Some(operation) = condition.operation() else { return self.as_flag(condition, holds) };
        let operands = condition.operands();

        match operation {
            Not => self.formula(&operands[0], !holds),
            And | Or => {
                let first = self.formula(&operands[0], holds)?;
                let second = self.formula(&operands[1], holds)?;
                let parts = vec![first, second];

                // By De Morgan's laws, a false `||` needs both operands, as a true `&&` does.
                let needs_both = holds == (operation == And);
                Some(if needs_both { Formula::All(parts) } else { Formula::Any(parts) })
            }
            If => self.choice(
                &operands[0],
                |translation| translation.formula(&operands[1], holds),
                |translation| translation.formula(&operands[2], holds),
            ),

            Equal => self.equation(condition, holds),
            NotEqual if operands[0].ty == Type::Bool => self.equation(condition, !holds),
            // Where lists are compared as a whole, `a != b` must share its unknown with `a == b`.
            NotEqual => self.formula(&apply(Equal, operands.to_vec(), operands[0].span), !holds),

            Less | LessOrEqual | Greater | GreaterOrEqual if !keeps_order(&operands[0].ty) => {
                self.as_flag(condition, holds)
            }
            Less | LessOrEqual => {
                let low = self.sum(&operands[0])?;
                let high = self.sum(&operands[1])?;
                let relation = if operation == Less { Relation::Less } else { Relation::AtMost };
                Formula::comparison(&low, relation, &high, holds)
            }
            Greater | GreaterOrEqual => {
                let high = self.sum(&operands[0])?;
                let low = self.sum(&operands[1])?;
                let relation = if operation == Greater { Relation::Less } else { Relation::AtMost };
                Formula::comparison(&low, relation, &high, holds)
            }

            Index | First => self.as_flag(condition, holds),
            // These are no conditions.
            Negate | Add | Subtract | Multiply | Divide | Remainder | Min | Max | Abs | ToInt
            | ToReal | List | Len | Rest | Push => None,
        }
    }

    /// That the two operands of `comparison` are equal if `holds`, and else that they differ.
    fn equation(&mut self, comparison: &Expr, holds: bool) -> Option<Formula> {
        let [a, b] = comparison.operands() else { return None };

        if let Some(Value::List(items)) = b.constant() {
            return self.formula(&item_by_item(a, b, items.len()), holds);
        }
        if let Some(Value::List(items)) = a.constant() {
            return self.formula(&item_by_item(b, a, items.len()), holds);
        }

        match a.ty {
            // For truth values, `a == b` is `if a { b } else { !b }`.
            Type::Bool => self.choice(
                a,
                |translation| translation.formula(b, holds),
                |translation| translation.formula(b, !holds),
            ),
            Type::List { .. } => self.as_flag(comparison, holds),
            Type::Int { .. }
            | Type::Real
            | Type::Text
            | Type::Time
            | Type::Enum(_)
            | Type::Unknown => {
                let a = self.sum(a)?;
                let b = self.sum(b)?;
                let sides = vec![
                    Formula::comparison(&a, Relation::AtMost, &b, holds)?,
                    Formula::comparison(&b, Relation::AtMost, &a, holds)?,
                ];
                Some(if holds { Formula::All(sides) } else { Formula::Any(sides) })
            }
        }
    }

    /// A condition that is not taken apart, but read as a number that is 0 or 1.
    fn as_flag(&mut self, condition: &Expr, holds: bool) -> Option<Formula> {
        let flag = self.sum(condition)?;
        Formula::flag_is(&flag, holds)
    }

    /// That either `condition` is true and `then` holds, or it is false and `otherwise` holds.
    pub(super) fn choice(
        &mut self,
        condition: &Expr,
        then: impl FnOnce(&mut Self) -> Option<Formula>,
        otherwise: impl FnOnce(&mut Self) -> Option<Formula>,
    ) -> Option<Formula> {
        // The condition is written twice, so nesting would double the formula at each level. One
        // that has conditions inside it is written once, to define a flag that stands for it.
        let is_compound = condition.operands().iter().any(|operand| operand.ty == Type::Bool);
        let flag = if is_compound { self.flag_for(condition) } else { None };

        let comes_out = |translation: &mut Self, holds| match &flag {
            Some(flag) => Formula::flag_is(flag, holds),
            None => translation.formula(condition, holds),
        };
        let if_true = Formula::All(vec![comes_out(self, true)?, then(self)?]);
        let if_false = Formula::All(vec![comes_out(self, false)?, otherwise(self)?]);
        Some(Formula::Any(vec![if_true, if_false]))
    }

    /// An unknown that is 1 where the condition is true, and 0 where it is false.
    fn flag_for(&mut self, condition: &Expr) -> Option<Sum> {
        self.defined(condition, &Type::Bool, |translation, flag| {
            let mut cases = Vec::with_capacity(2);
            for holds in [true, false] {
                let comes_out = translation.formula(condition, holds)?;
                let flag_agrees = Formula::equal(flag, &Sum::constant(i128::from(holds)))?;
                cases.push(Formula::All(vec![comes_out, flag_agrees]));
            }
            Some(Formula::Any(cases))
        })
    }
}

/// Whether the numbers that stand for a type's values may be compared in place of those values.
/// Texts are numbered as they are met, so theirs may not.
fn keeps_order(ty: &Type) -> bool {
    match ty {
        Type::Int { .. } | Type::Real | Type::Time | Type::Enum(_) | Type::Unknown => true,
        Type::Bool | Type::Text | Type::List { .. } => false,
    }
}

/// `list == known` as a condition on the length and on each item. `known` has `length` items.
fn item_by_item(list: &Expr, known: &Expr, length: usize) -> Expr {
    let span = list.span;
    let int = |number: usize| value(Value::Int(number as i64), span);
    let item = |of: &Expr, index| apply(Operation::Index, vec![of.clone(), int(index)], span);

    // The length comes first, so that no item is read that the list does not have.
    let own_length = apply(Operation::Len, vec![list.clone()], span);
    let mut are_equal = binary(Operation::Equal, own_length, int(length));
    for index in 0..length {
        let same_item = binary(Operation::Equal, item(list, index), item(known, index));
        are_equal = and(are_equal, same_item);
    }
    are_equal
}
