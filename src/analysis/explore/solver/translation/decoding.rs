//! Turning the numbers that solve a formula back into values.
//!
//! The result is only a proposal, so it does no harm if a `real` is rounded or a list is cut short.

use num_traits::Zero;

use super::Translation;
use crate::analysis::explore::logic::{apply, value};
use crate::analysis::explore::solver::sum::Exact;
use crate::base::{Span, Time, nearest_float};
use crate::semantics::model::{Expr, Operation, Real, Slot, Type, Value};

const LONGEST_LIST: i128 = 10_000;

impl Translation<'_> {
    /// A value for each slot in `read`, where the unknowns have these numbers. `None` if a number
    /// stands for no value.
    pub(super) fn decode_row(
        &self,
        read: &[Slot],
        numbers: &[Exact],
        span: Span,
    ) -> Option<Vec<Value>> {
        let decode_slot = |&slot: &Slot| {
            let expr = Expr::read(slot, self.unknowns.ty(slot).clone(), span);
            self.decode(&expr, numbers)
        };
        read.iter().map(decode_slot).collect()
    }

    fn decode(&self, expr: &Expr, numbers: &[Exact]) -> Option<Value> {
        let unknown = self.unknown_of.get(expr);
        let number = || unknown?.value(numbers);
        let whole = || i64::try_from(number()?.to_integer()).ok();

        let decoded = match &expr.ty {
            Type::List { .. } => self.decode_list(expr, numbers)?,
            // The formula says nothing about it, as when it is read only inside an opaque expression.
            ty if unknown.is_none() => ty.plainest(),

            Type::Bool => Value::Bool(!number()?.is_zero()),
            Type::Int { .. } | Type::Unknown => Value::Int(whole()?),
            Type::Time => Value::Time(Time::from_nanos(whole()?)),
            Type::Real => {
                let number = number()?;
                Value::Real(Real::new(nearest_float(*number.numer(), *number.denom()))?)
            }
            Type::Enum(of) => {
                let position = usize::try_from(whole()?).ok()?;
                if position >= of.variants.len() {
                    return None;
                }
                Value::variant(of, position)
            }
            // A number beyond the known texts stands for some other text, one for each number.
            Type::Text => match self.texts.get_index(whole()? as usize) {
                Some(text) => Value::Text(text.clone()),
                None => Value::Text(format!("text {}", number()?).into()),
            },
        };
        Some(decoded)
    }

    /// Puts a list together from the unknowns for its length and for its items.
    fn decode_list(&self, list: &Expr, numbers: &[Exact]) -> Option<Value> {
        let length = apply(Operation::Len, vec![list.clone()], list.span);
        let length = match self.unknown_of.get(&length) {
            Some(unknown) => unknown.value(numbers)?.to_integer(),
            None => 0,
        };

        let decode_item = |index: i128| {
            let index = value(Value::Int(index as i64), list.span);
            let item = apply(Operation::Index, vec![list.clone(), index], list.span);
            self.decode(&item, numbers)
        };
        let items = (0..length.min(LONGEST_LIST)).map(decode_item).collect::<Option<_>>()?;
        Some(Value::List(items))
    }
}
