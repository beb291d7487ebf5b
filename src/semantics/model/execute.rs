//! The one interpreter of statements. Machines, properties and graphs each give it a [`Host`].

use super::{
    EventId, Expr, Field, Schedule, Statement, StatementKind, Type, Value, VarId, Variable,
};
use crate::base::{Name, Span};

/// What an expression is evaluated for. A graph has a stream of random numbers for each.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Condition,
    Variable(VarId),
    Field,
    /// The delay of this event of a graph.
    Delay(usize),
}

/// A value on its way into a variable or a field that cannot hold it.
pub(crate) struct OutOfRange<'o> {
    pub value: &'o Value,
    pub place: &'o Name,
    pub ty: &'o Type,
    pub span: Span,
}

/// The variables that a body works on, and what becomes of its effects.
pub(crate) trait Host {
    type Error;

    fn evaluate(&mut self, expr: &Expr, purpose: Purpose) -> Result<Value, Self::Error>;

    fn out_of_range(&self, fault: OutOfRange<'_>) -> Self::Error;

    fn variable(&self, variable: VarId) -> &Variable;

    fn assign(&mut self, statement: &Statement, variable: VarId, value: Value);

    /// The fields of an output. Only a machine's outputs have any.
    fn fields(&self, _output: EventId) -> &[Field] {
        &[]
    }

    /// Takes the next field's value of the output that is about to be emitted.
    fn push_field(&mut self, _value: Value) {}

    fn emit(&mut self, statement: &Statement, output: EventId);

    fn schedule(
        &mut self,
        statement: &Statement,
        schedule: &Schedule,
        delay: Option<Value>,
    ) -> Result<(), Self::Error>;
}

/// Runs a body in order, up to its first error.
pub(crate) fn execute<H: Host>(body: &[Statement], host: &mut H) -> Result<(), H::Error> {
    for statement in body {
        match &statement.kind {
            StatementKind::Assign(variable, expr) => {
                let value = host.evaluate(expr, Purpose::Variable(*variable))?;
                let Variable { name: place, ty, .. } = host.variable(*variable);
                check_range(host, OutOfRange { value: &value, place, ty, span: statement.span })?;
                host.assign(statement, *variable, value);
            }

            StatementKind::Emit(output, exprs) => {
                for (position, expr) in exprs.iter().enumerate() {
                    let value = host.evaluate(expr, Purpose::Field)?;
                    let Field { name: place, ty } = &host.fields(*output)[position];
                    check_range(host, OutOfRange { value: &value, place, ty, span: expr.span })?;
                    host.push_field(value);
                }
                host.emit(statement, *output);
            }

            StatementKind::If { condition, then, otherwise } => {
                let holds = host.evaluate(condition, Purpose::Condition)?.is_true();
                execute(if holds { then } else { otherwise }, host)?;
            }

            StatementKind::Schedule(schedule) => {
                if let Some(guard) = &schedule.guard
                    && !host.evaluate(guard, Purpose::Condition)?.is_true()
                {
                    continue;
                }
                let purpose = Purpose::Delay(schedule.event);
                let delay = schedule.delay.as_ref().map(|delay| host.evaluate(delay, purpose));
                host.schedule(statement, schedule, delay.transpose()?)?;
            }
        }
    }
    Ok(())
}

#[inline]
fn check_range<H: Host>(host: &H, stored: OutOfRange<'_>) -> Result<(), H::Error> {
    if stored.ty.holds(stored.value) { Ok(()) } else { Err(host.out_of_range(stored)) }
}
