//! Reading an expression from its steps, which are in postfix order.
//!
//! A stack turns the steps into a tree, and `typing` then gives that tree its types.

use super::typing::Untyped;
use crate::backend::documents::monitor::types::{Condition, Step};
use crate::base::limits::EXPRESSION_DEPTH;
use crate::base::text::normalized;
use crate::base::{Name, Span, Time};
use crate::semantics::model::{Expr, Filter, Operation, Real, Slot, Type, Value, VarId};

/// Later passes recurse over the tree, so a deeper one could overflow the stack.
const MOST_DEPTH: u32 = 2 * EXPRESSION_DEPTH;

/// The `where` clause of an item, if it has one. It may read columns and nothing else.
pub(super) fn filter(written: Option<&Condition>, span: Span) -> Result<Option<Filter>, String> {
    let Some(written) = written else { return Ok(None) };

    let mut reader = Reader { span, type_of: |_| None, columns: Vec::new() };
    let tree = reader.tree(written);
    let condition = tree.and_then(|tree| tree.typed_as(&Type::Bool, span));
    let condition = condition.ok_or("`where` is malformed")?;
    Ok(Some(Filter { columns: reader.columns, condition }))
}

/// An expression for a place of the type `expected`. It may read the slots to which `type_of`
/// gives a type, and no column.
pub(super) fn expression(
    written: &Condition,
    expected: &Type,
    span: Span,
    type_of: impl Fn(Slot) -> Option<Type>,
) -> Result<Expr, String> {
    let mut reader = Reader { span, type_of, columns: Vec::new() };
    let expr = match reader.tree(written) {
        Some(tree) if reader.columns.is_empty() => tree.typed_as(expected, span),
        _ => None,
    };
    expr.ok_or_else(|| "an expression is malformed".to_owned())
}

/// An operand that waits on the stack for its operator.
struct Operand {
    tree: Untyped,
    depth: u32,
}

/// Each of its methods gives `None` for steps that are malformed.
struct Reader<F> {
    span: Span,
    /// Gives the type of each slot that may be read.
    type_of: F,
    /// The columns that the steps so far have read.
    columns: Vec<(Name, Type)>,
}

impl<F: Fn(Slot) -> Option<Type>> Reader<F> {
    fn tree(&mut self, Condition(steps): &Condition) -> Option<Untyped> {
        let mut stack = Vec::new();
        for step in steps {
            let operand = self.step(step, &mut stack)?;
            stack.push(operand);
        }

        // The steps must leave exactly one value.
        let result = stack.pop()?;
        stack.is_empty().then_some(result.tree)
    }

    /// The tree that a step makes. An operator takes its operands off `stack`.
    fn step(&mut self, step: &Step, stack: &mut Vec<Operand>) -> Option<Operand> {
        let leaf = match step {
            Step::Apply { operator, operands } => return apply(operator, *operands, stack),

            Step::Bool(holds) => self.constant(Value::Bool(*holds)),
            Step::Int(number) => self.constant(Value::Int(*number)),
            Step::Real(number) => self.constant(Value::Real(Real::new(*number)?)),
            Step::Text(text) => self.constant(Value::Text(normalized(text).into())),
            Step::Time(text) => self.constant(Value::Time(Time::parse(text, Time::SECOND).ok()?)),
            Step::Variant(position) => Untyped::Variant(*position as usize),

            Step::Variable(variable) => {
                self.read(Slot::Variable(VarId::new(*variable as usize)))?
            }
            &Step::Field { event, field } => self.read(Slot::Field { event, field })?,
            Step::Probe(probe) => self.read(Slot::Probe(*probe))?,
            Step::Column { name, r#type } => self.add_column(name, r#type)?,
        };
        Some(Operand { tree: leaf, depth: 1 })
    }

    fn constant(&self, value: Value) -> Untyped {
        Untyped::Leaf(Expr::value(value, self.span))
    }

    fn read(&self, slot: Slot) -> Option<Untyped> {
        let ty = (self.type_of)(slot)?;
        Some(Untyped::Leaf(Expr::read(slot, ty, self.span)))
    }

    /// Notes a column, and returns the tree that reads it.
    fn add_column(&mut self, name: &str, type_name: &str) -> Option<Untyped> {
        let column_types = [Type::Text, Type::Real, Type::INT, Type::Bool, Type::Time];
        let ty = column_types.into_iter().find(|ty| ty.to_string() == type_name)?;

        let slot = Slot::Column(self.columns.len() as u32);
        self.columns.push((Name::new(name, self.span), ty.clone()));
        Some(Untyped::Leaf(Expr::read(slot, ty, self.span)))
    }
}

/// Applies an operator to the last `count` operands of `stack`, and takes them off it.
fn apply(operator: &str, count: usize, stack: &mut Vec<Operand>) -> Option<Operand> {
    let operation = Operation::from_name(operator)?;
    let first = stack.len().checked_sub(count)?;

    let deepest_operand = stack[first..].iter().map(|operand| operand.depth).max();
    let depth = deepest_operand.unwrap_or(0) + 1;
    if depth > MOST_DEPTH {
        return None;
    }

    let operands = stack.drain(first..).map(|operand| operand.tree).collect();
    Some(Operand { tree: Untyped::Apply(operation, operands), depth })
}
