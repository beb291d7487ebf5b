//! Evaluates a formula to an amount. The arithmetic is shared, and each tool supplies the rest.

use std::cell::Cell;

use super::amount::{Amount, Extreme, Outcome};
use super::formula::Formula;
use crate::base::limits;

/// What the names and functions of one tool mean.
pub(super) trait Dialect {
    /// Whether whole literals are integers, so that `1/10` is 0.
    const HAS_INTEGERS: bool = false;

    /// The number of terms evaluated so far for the current setting.
    fn terms(&self) -> &Cell<usize>;

    /// Evaluates a name, a call or a number with a unit.
    fn leaf(&self, formula: &Formula) -> Outcome;

    /// Refuses a result that the tool's own numeric types would change.
    fn require_same_in_tool(&self, _formula: &Formula, _result: Amount) -> Outcome<()> {
        Ok(())
    }

    /// Evaluates the text of a setting, with a fresh limit on terms.
    fn evaluate(&self, text: &str) -> Outcome {
        self.terms().set(0);
        self.expand(text)
    }

    /// Evaluates text that the current setting refers to, within that setting's limit.
    fn expand(&self, text: &str) -> Outcome {
        self.amount(&Formula::parse(text)?)
    }

    /// Counts one term. The limit ends both cyclic definitions and those that grow exponentially.
    fn count_term(&self) -> Outcome<()> {
        let terms = self.terms().get() + 1;
        self.terms().set(terms);

        if terms > limits::IMPORTED_TERMS {
            return Err("it depends on itself, or on too many other values".into());
        }
        Ok(())
    }

    fn amount(&self, formula: &Formula) -> Outcome {
        self.count_term()?;

        let result = match formula {
            Formula::Number(value, primitive) if Self::HAS_INTEGERS && primitive.is_whole() => {
                Amount::Whole(*value)
            }
            Formula::Number(value, _) => Amount::Fixed(*value),
            Formula::Binary(operator, operands) => {
                let left = self.amount(&operands[0])?;
                let right = self.amount(&operands[1])?;
                left.combined(*operator, right)?
            }
            Formula::Cast(primitive, inner) if primitive.is_whole() => {
                let value = self.amount(inner)?.constant()?;
                Amount::Whole(value.trunc())
            }
            // Scaling keeps the value, and makes it cease to be an integer.
            Formula::Cast(_, inner) => self.amount(inner)?.scaled(1.0),
            Formula::Name(_) | Formula::Call(..) | Formula::WithUnit(..) => self.leaf(formula)?,
        };

        self.require_same_in_tool(formula, result)?;
        Ok(result)
    }

    /// Evaluates a call of `min` or `max`.
    fn extreme(&self, extreme: Extreme, left: &Formula, right: &Formula) -> Outcome {
        let left = self.amount(left)?;
        let right = self.amount(right)?;
        left.extreme(extreme, right)
    }

    /// Evaluates arguments, none of which may be a draw.
    fn constants(&self, formulas: &[Formula]) -> Outcome<Vec<f64>> {
        formulas.iter().map(|formula| self.amount(formula)?.constant()).collect()
    }
}
