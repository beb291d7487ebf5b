//! What one machine does: choosing a line, running its body, and entering a state.

use super::Halt;
use crate::base::{Code, Diagnostic, Span, Time, meter};
use crate::semantics::model::{
    EvalError, EventId, Expr, Field, Host, Machine, OutOfRange, Purpose, Schedule, Slot, State,
    Statement, Value, VarId, Variable,
};

/// How the expressions of a machine's line get the values of its variables and fields.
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

/// The index of the reaction that takes `input`, if there is one.
#[inline]
pub(super) fn choose_reaction(
    machine: &Machine,
    state: &State,
    input: EventId,
    elapsed: Time,
    variables: &[Value],
    fields: &[Value],
) -> Result<Option<usize>, Halt> {
    // The search goes on past the first line that holds, because a second one is an error.
    let mut chosen: Option<usize> = None;
    for index in state.reactions_to(input) {
        meter::spend(3);
        let reaction = &state.reactions[index];
        if !reaction.window.contains(elapsed)
            || !allows(reaction.guard.as_deref(), variables, fields)?
        {
            continue;
        }

        match chosen {
            None => chosen = Some(index),
            Some(_) if machine.takes_first => break,
            Some(earlier) => {
                return Err(overlap(state, state.reactions[earlier].span, reaction.span).into());
            }
        }
    }

    Ok(chosen)
}

/// The timeout that a state waits for.
#[derive(Clone, Copy)]
pub(super) struct PendingTimeout {
    /// Its index among the state's timeouts.
    pub index: u32,
    pub delay: Time,
}

impl PendingTimeout {
    /// Having no timeout is like having one that never fires.
    const NONE: Self = Self { index: 0, delay: Time::NEVER };
}

/// The timeout whose guard holds on entering `state`. Guard and delay are evaluated only then.
#[inline]
pub(super) fn choose_timeout(
    machine: &Machine,
    state: &State,
    variables: &[Value],
) -> Result<PendingTimeout, Halt> {
    // The loop goes on after a guard has held, because it is an error if a second one does.
    let mut chosen: Option<usize> = None;
    for (index, timeout) in state.timeouts.iter().enumerate() {
        if !allows(timeout.guard.as_ref(), variables, &[])? {
            continue;
        }
        if let Some(earlier) = chosen {
            return Err(overlap(state, state.timeouts[earlier].span, timeout.span).into());
        }

        chosen = Some(index);
        if machine.takes_first {
            break;
        }
    }
    let Some(index) = chosen else { return Ok(PendingTimeout::NONE) };

    let timeout = &state.timeouts[index];
    let delay = match timeout.fixed_delay() {
        Some(delay) => Value::Time(delay),
        None => timeout.delay.eval(&reader(variables, &[]))?,
    };
    if let Value::Time(delay) = delay
        && delay >= Time::ZERO
    {
        return Ok(PendingTimeout { index: index as u32, delay });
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
    /// Is called with each assigned value, and with the values of each output.
    pub notify: T,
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
        (self.notify)(statement, std::slice::from_ref(stored));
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
        (self.notify)(statement, &self.sent[first..]);
    }

    fn schedule(&mut self, _: &Statement, _: &Schedule, _: Option<Value>) -> Result<(), Halt> {
        unreachable!("only a graph schedules")
    }
}

/// `cause` is the line that has just fired, or `None` at the start of a run.
#[inline]
pub(super) fn check_invariants(
    machine: &Machine,
    variables: &[Value],
    cause: Option<Span>,
) -> Result<(), Halt> {
    for invariant in &machine.invariants {
        if !invariant.holds(&reader(variables, &[]))? {
            return Err(broken_invariant(machine, variables, invariant, cause).into());
        }
    }
    Ok(())
}

#[cold]
fn broken_invariant(
    machine: &Machine,
    variables: &[Value],
    invariant: &Expr,
    cause: Option<Span>,
) -> Diagnostic {
    let values = show_variables(machine, variables);
    let label =
        if values.is_empty() { "it is false".into() } else { format!("false when {values}") };
    let error =
        Diagnostic::new(Code::BrokenInvariant, invariant.span, "this invariant can be broken")
            .label(label);

    match cause {
        Some(line) => {
            error.related(line, "after this line").help("change that line, or weaken the invariant")
        }
        None => {
            error.help("it fails at the start: change the initial values, or weaken the invariant")
        }
    }
}

/// `count = 2, is_open = true`, or nothing for a machine without variables.
pub(super) fn show_variables(machine: &Machine, values: &[Value]) -> String {
    let show =
        |(variable, value): (&Variable, &Value)| format!("{} = {}", variable.name, value.show());
    let shown: Vec<String> = machine.variables.iter().zip(values).map(show).collect();
    shown.join(", ")
}
