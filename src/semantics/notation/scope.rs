//! The expressions and statements of a checked item, as source.

use super::{Phrase, Sentence};
use crate::semantics::model::{
    Event, Expr, ExprKind, GraphEvent, Slot, Statement, StatementKind, Value, Variable,
};

/// The names that ids stand for. The default suits what reads nothing, such as a block's time.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scope<'s> {
    pub variables: &'s [Variable],
    /// The input of a machine's `on` line.
    pub input: Option<&'s Event>,
    /// A machine's outputs.
    pub outputs: &'s [Event],
    /// A graph's events.
    pub events: &'s [GraphEvent],
}

impl Scope<'_> {
    pub(crate) fn expression(self, expr: &Expr) -> String {
        self.phrase(expr).text
    }

    /// On one line, and without braces.
    pub(crate) fn statements(self, body: &[Statement]) -> String {
        Sentence::sequence(&self.sentences(body))
    }

    fn phrase(self, expr: &Expr) -> Phrase {
        let fields = self.input.map_or(&[][..], |input| &input.fields);

        let operands = || expr.operands().iter().map(|operand| self.phrase(operand));

        match &expr.kind {
            ExprKind::Value(constant) => value(constant),
            ExprKind::Read(slot) => {
                let (name, _) = slot.declared(self.variables, fields);
                match (slot, self.input) {
                    (Slot::Field { .. }, Some(input)) => {
                        Phrase::path(&[input.name.as_str(), name.as_str()])
                    }
                    _ => Phrase::path(&[name.as_str()]),
                }
            }
            ExprKind::Apply(operation, _) => {
                Phrase::apply(operation.name(), &Vec::from_iter(operands()))
            }
            ExprKind::Draw(distribution, _) => {
                let (name, arguments) = distribution.signature();
                Phrase::draw(name, arguments.iter().copied().zip(operands()))
            }
        }
    }

    fn sentences(self, body: &[Statement]) -> Vec<Sentence> {
        body.iter().filter_map(|statement| self.sentence(statement)).collect()
    }

    fn sentence(self, statement: &Statement) -> Option<Sentence> {
        Some(match &statement.kind {
            StatementKind::Assign(variable, value) => {
                let variable = &self.variables[variable.index()];
                Sentence::assign(variable.name.as_str(), self.phrase(value))
            }
            StatementKind::Emit(output, values) => {
                // In the graph of a process it only marks where an object moves.
                let output = self.outputs.get(output.index())?;
                let values = values.iter().map(|value| self.phrase(value));
                Sentence::emit(output.name.as_str(), &Vec::from_iter(values))
            }
            StatementKind::If { condition, then, otherwise } => Sentence::conditional(
                self.phrase(condition),
                &self.sentences(then),
                &self.sentences(otherwise),
            ),
            StatementKind::Schedule(schedule) => {
                let event = &self.events[schedule.event].name;
                let delay = schedule.delay.as_ref().map(|delay| self.phrase(delay));
                let guard = schedule.guard.as_ref().map(|guard| self.phrase(guard));
                Sentence::schedule(event.as_str(), delay, guard, schedule.priority)
            }
        })
    }
}

fn value(constant: &Value) -> Phrase {
    match constant {
        Value::Bool(holds) => Phrase::bool(*holds),
        Value::Int(number) => Phrase::int(*number),
        Value::Real(real) => Phrase::real(real.get()),
        Value::Text(text) => Phrase::quoted(text),
        Value::Time(time) => Phrase::time(*time),
        Value::Enum(variant) => {
            Phrase::path(&[variant.of().name.as_str(), variant.name().as_str()])
        }
        Value::List(items) => Phrase::apply("list", &Vec::from_iter(items.iter().map(value))),
    }
}
