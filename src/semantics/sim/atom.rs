//! What one machine does: choosing a line, running its body, and entering a state.

use super::Halt;
use crate::base::{Code, Diagnostic, Span, Time, meter};
use crate::semantics::model::*;

/// The value of a slot in a machine's line.
pub(crate) fn reader<'v>(
    variables: &'v [Value],
    fields: &'v [Value],
) -> impl Fn(Slot) -> Value + 'v {
    move |slot| match slot {
        Slot::Variable(variable) => variables[variable.index()].clone(),
        Slot::Field { field, .. } => fields[field as usize].clone(),
        _ => unreachable!("a machine reads only its variables and the fields of its input"),
    }
}

fn allows(guard: Option<&Expr>, variables: &[Value], fields: &[Value]) -> Result<bool, EvalError> {
    guard.map_or(Ok(true), |guard| guard.holds(&reader(variables, fields)))
}

/// The position of the line that takes `input`.
#[inline]
pub(super) fn choose_reaction(
    machine: &Machine,
    state: &State,
    input: EventId,
    elapsed: Time,
    variables: &[Value],
    fields: &[Value],
) -> Result<Option<usize>, Halt> {
    let mut chosen: Option<usize> = None;
    for position in state.reactions_to(input) {
        meter::spend(3);
        let reaction = &state.reactions[position];
        if reaction.window.contains(elapsed)
            && allows(reaction.guard.as_deref(), variables, fields)?
            && let Some(earlier) = chosen.replace(position)
        {
            return if machine.takes_first {
                Ok(Some(earlier))
            } else {
                Err(overlap(state, state.reactions[earlier].span, reaction.span).into())
            };
        }
    }
    Ok(chosen)
}

/// The timeout that holds on entering `state`, and its delay.
#[inline]
pub(super) fn choose_timeout(
    machine: &Machine,
    state: &State,
    variables: &[Value],
) -> Result<Option<(usize, Time)>, Halt> {
    let mut chosen: Option<usize> = None;
    for (position, timeout) in state.timeouts.iter().enumerate() {
        if !(machine.takes_first && chosen.is_some())
            && allows(timeout.guard.as_ref(), variables, &[])?
            && let Some(earlier) = chosen.replace(position)
        {
            return Err(overlap(state, state.timeouts[earlier].span, timeout.span).into());
        }
    }
    let Some(position) = chosen else { return Ok(None) };
    let timeout = &state.timeouts[position];
    let delay = match timeout.fixed_delay() {
        Some(delay) => Value::Time(delay),
        None => timeout.delay.eval(&reader(variables, &[]))?,
    };

    if let Value::Time(time) = delay
        && time >= Time::ZERO
    {
        return Ok(Some((position, time)));
    }
    let message = format!("this delay is negative: {}", delay.show());
    Err(Diagnostic::new(Code::OutOfRange, timeout.delay.span, message)
        .help("keep it from going below 0, as with `max(delay, 0)`")
        .into())
}

/// The error for two lines that hold together.
pub(crate) fn overlap(state: &State, earlier: Span, later: Span) -> Diagnostic {
    Diagnostic::new(
        Code::OverlappingTransitions,
        later,
        format!("two lines of `{}` can hold together", state.name),
    )
    .label("the second line")
    .related(earlier, "the first line")
    .help("no line wins by coming first: make their guards or windows exclude each other")
}

/// A machine in the middle of a line's body.
pub(super) struct Firing<'f, T> {
    pub machine: &'f Machine,
    pub variables: &'f mut [Value],
    pub fields: &'f [Value],
    /// Each output's values are appended here.
    pub sent: &'f mut Vec<Value>,
    /// Hears of each assigned value, and of each output's values.
    pub tell: T,
}

impl<T: FnMut(&Statement, &[Value])> Host for Firing<'_, T> {
    type Error = Halt;

    #[inline]
    fn evaluate(&mut self, expr: &Expr, _: Purpose) -> Result<Value, Halt> {
        Ok(expr.eval(&reader(self.variables, self.fields))?)
    }

    #[cold]
    fn out_of_range(&self, OutOfRange { value, place, ty, span }: OutOfRange<'_>) -> Halt {
        let message =
            format!("`{place}` gets the value {}, which is outside its type", value.show());
        Diagnostic::new(Code::OutOfRange, span, message)
            .label("this goes too far")
            .related(place.span, format!("`{place}` is declared as `{ty}`"))
            .help("widen the type, or keep the value inside it with a guard, `min` or `%`")
            .into()
    }

    fn variable(&self, variable: VarId) -> &Variable {
        &self.machine.variables[variable]
    }

    fn assign(&mut self, statement: &Statement, variable: VarId, value: Value) {
        let stored = &mut self.variables[variable.index()];
        *stored = value;
        (self.tell)(statement, std::slice::from_ref(stored));
    }

    fn fields(&self, output: EventId) -> &[Field] {
        &self.machine.interface.outputs[output].fields
    }

    fn push_field(&mut self, value: Value) {
        self.sent.push(value);
    }

    #[inline]
    fn emit(&mut self, statement: &Statement, output: EventId) {
        let first = self.sent.len() - self.fields(output).len();
        (self.tell)(statement, &self.sent[first..]);
    }

    fn schedule(&mut self, _: &Statement, _: &Schedule, _: Option<Value>) -> Result<(), Halt> {
        unreachable!("only a graph schedules")
    }
}

/// `cause` is the line that has just fired, if the machine has got past its start.
#[inline]
pub(super) fn check_invariants(
    machine: &Machine,
    variables: &[Value],
    cause: Option<Span>,
) -> Result<(), Halt> {
    for invariant in &machine.invariants {
        if !invariant.holds(&reader(variables, &[]))? {
            let values = machine.variables.iter().zip(variables);
            let values: Vec<String> = values
                .map(|(variable, value)| format!("{} = {}", variable.name, value.show()))
                .collect();
            let error = Diagnostic::new(
                Code::BrokenInvariant,
                invariant.span,
                "this invariant can be broken",
            )
            .label(if values.is_empty() {
                "it is false".into()
            } else {
                format!("false when {}", values.join(", "))
            });
            return Err(match cause {
                Some(line) => error
                    .related(line, "after this line")
                    .help("change that line, or weaken the invariant"),
                None => error.help(
                    "it fails at the start: change the initial values, or weaken the invariant",
                ),
            }
            .into());
        }
    }
    Ok(())
}
