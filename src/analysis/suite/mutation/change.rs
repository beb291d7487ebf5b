//! A change to one line of a machine, and the machine that results.

use std::sync::Arc;

use crate::analysis::explore::logic;
use crate::base::{Span, Time, Window};
use crate::semantics::model::{
    EventId, Expr, Line, LineId, Machine, Reaction, State, StateId, Statement, Timeout, Type, Value,
};

/// How many more items a mutant's lists may hold than the spec's.
const EXTRA_CAPACITY: usize = 64;

/// An `on` line or an `after` line, as a copy that can be changed.
#[derive(Clone)]
pub(super) struct EditedLine {
    /// An `after` line has none.
    pub input: Option<EventId>,
    pub guard: Option<Expr>,
    /// Only an `on` line uses this.
    pub window: Window,
    /// Only an `after` line uses this.
    pub delay: Expr,
    /// A line without one stays in its state.
    pub target: Option<StateId>,
    pub body: Vec<Statement>,
    pub span: Span,
}

/// A change to one state: a line is removed, added or replaced.
#[derive(Clone)]
pub(super) struct Change {
    /// Only its kind and index count, so that it can also be taken from a copy of its state.
    pub removed: Option<LineId>,
    pub added: Option<EditedLine>,
    /// If there is one, the added line leads to a new copy of its target, which has this change.
    pub in_copy: Option<Box<Change>>,
}

/// The machine with another guard on one line.
pub(in crate::analysis::suite) fn with_guard(
    machine: &Machine,
    line: LineId,
    guard: Expr,
) -> Machine {
    let edited = EditedLine { guard: Some(guard), ..EditedLine::of(machine, machine.line(line)) };
    let mut changed = as_implemented(machine);
    Change::replacing(line, edited).apply(&mut changed, line.state());
    changed
}

/// The machine as a program would behave. A program checks no ranges, invariants or forbidden
/// inputs, and takes the first line that fits. So a fault counts only if it shows in the outputs.
pub(super) fn as_implemented(machine: &Machine) -> Machine {
    let mut unchecked = Machine {
        invariants: Vec::new(),
        forbids_others: false,
        takes_first: true,
        ..machine.clone()
    };

    for variable in &mut unchecked.variables {
        widen(&mut variable.ty);
    }
    for output in &mut Arc::make_mut(&mut unchecked.interface).outputs {
        for field in &mut output.fields {
            widen(&mut field.ty);
        }
    }
    unchecked
}

/// Makes room in a type for the values that a fault may produce.
fn widen(ty: &mut Type) {
    match ty {
        Type::Int { .. } => *ty = Type::INT,
        Type::List { element, capacity } => {
            widen(Arc::make_mut(element));
            *capacity += EXTRA_CAPACITY;
        }
        Type::Bool | Type::Real | Type::Text | Type::Time | Type::Enum(_) | Type::Unknown => {}
    }
}

pub(super) fn time_constant(time: Time, span: Span) -> Expr {
    logic::value(Value::Time(time), span)
}

impl EditedLine {
    /// The line as it is written.
    pub(super) fn of(machine: &Machine, line: Line<'_>) -> Self {
        let window = machine.reaction(line.id).map_or(Window::ALWAYS, |reaction| reaction.window);
        let delay = match machine.timeout(line.id) {
            Some(timeout) => timeout.delay.clone(),
            None => time_constant(Time::ZERO, line.span),
        };
        Self {
            input: line.input,
            guard: line.guard.cloned(),
            window,
            delay,
            target: line.target,
            body: line.body.to_vec(),
            span: line.span,
        }
    }
}

impl Change {
    pub(super) fn removing(line: LineId) -> Self {
        Self { removed: Some(line), added: None, in_copy: None }
    }

    pub(super) fn adding(line: EditedLine) -> Self {
        Self { removed: None, added: Some(line), in_copy: None }
    }

    pub(super) fn replacing(old: LineId, new: EditedLine) -> Self {
        Self { removed: Some(old), added: Some(new), in_copy: None }
    }

    /// Makes the change to `state`, in a machine that takes the first line that fits.
    pub(super) fn apply(&self, machine: &mut Machine, state: StateId) {
        let State { name, mut reactions, mut timeouts, .. } = machine.states[state].clone();

        // The copy is made first, so it has the lines as written even if it is a copy of `state`.
        let mut added = self.added.clone();
        if let Some(change) = &self.in_copy
            && let Some(EditedLine { target: Some(target), .. }) = &mut added
        {
            let copy = StateId::new(machine.states.len());
            machine.states.push(machine.states[*target].clone());
            change.apply(machine, copy);
            *target = copy;
        }

        let mut vacated_timeout = None;
        match self.removed {
            Some(LineId::Reaction { index, .. }) => {
                reactions.remove(index as usize);
            }
            Some(LineId::Timeout { index, .. }) => {
                timeouts.remove(index as usize);
                vacated_timeout = Some(index as usize);
            }
            None => {}
        }

        match added {
            // A changed `on` line wins over the others, and a new one takes only what they leave.
            Some(EditedLine { input: Some(input), guard, window, target, body, span, .. }) => {
                let position = if self.removed.is_some() { 0 } else { reactions.len() };
                let guard = guard.map(Box::new);
                let reaction = Reaction { input, guard, window, target, body: body.into(), span };
                reactions.insert(position, reaction);
            }
            // A changed `after` line keeps its place. It cannot stay, so it enters the state anew.
            Some(EditedLine { input: None, guard, delay, target, body, span, .. }) => {
                let position = vacated_timeout.unwrap_or(timeouts.len());
                let target = target.unwrap_or(state);
                timeouts.insert(position, Timeout { delay, guard, target, body, span });
            }
            None => {}
        }
        machine.states[state.index()] = State::new(name, reactions, timeouts);
    }
}
