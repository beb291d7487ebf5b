//! A change to one line of a machine, and the machine that results.

use std::sync::Arc;

use crate::analysis::explore::logic;
use crate::base::{Span, Time, Window};
use crate::semantics::model::*;

/// A line of either kind, open to change.
#[derive(Clone)]
pub(super) struct Draft {
    pub input: Option<EventId>,
    pub guard: Option<Expr>,
    pub window: Window,
    pub delay: Expr,
    pub target: Option<StateId>,
    pub body: Vec<Statement>,
    pub span: Span,
}

#[derive(Clone)]
pub(super) struct Change {
    /// Only its kind and index count, so that it can also be taken from a copy of its state.
    pub removed: Option<LineId>,
    pub added: Option<Draft>,
    /// The added line leads to a copy of its target, which has this fault.
    pub in_copy: Option<Box<Change>>,
}

/// The machine with another guard on one line.
pub(in crate::analysis::suite) fn with_guard(
    machine: &Machine,
    line: LineId,
    guard: Expr,
) -> Machine {
    let (draft, mut changed) = (
        Draft { guard: Some(guard), ..Draft::of(machine, machine.line(line)) },
        as_implemented(machine),
    );
    Change { removed: Some(line), added: Some(draft), in_copy: None }
        .apply(&mut changed, line.state());
    changed
}

/// A program has none of a spec's safety nets, so a fault counts only if it shows in the outputs.
pub(super) fn as_implemented(machine: &Machine) -> Machine {
    fn widen(ty: &mut Type) {
        match ty {
            Type::Int { .. } => *ty = Type::INT,
            Type::List { element, capacity } => {
                widen(Arc::make_mut(element));
                *capacity += 64;
            }
            Type::Bool | Type::Real | Type::Text | Type::Time | Type::Enum(_) | Type::Unknown => {}
        }
    }
    let mut loose = Machine {
        invariants: Vec::new(),
        forbids_others: false,
        takes_first: true,
        ..machine.clone()
    };
    loose.variables.iter_mut().for_each(|variable| widen(&mut variable.ty));
    Arc::make_mut(&mut loose.interface)
        .outputs
        .iter_mut()
        .flat_map(|output| &mut output.fields)
        .for_each(|field| widen(&mut field.ty));
    loose
}

impl Draft {
    pub(super) fn of(machine: &Machine, line: Line<'_>) -> Self {
        let timeout = machine.timeout(line.id);
        Self {
            input: line.input,
            guard: line.guard.cloned(),
            window: machine.reaction(line.id).map_or(Window::ALWAYS, |reaction| reaction.window),
            delay: timeout.map_or(time(Time::ZERO, line.span), |timeout| timeout.delay.clone()),
            target: line.target,
            body: line.body.to_vec(),
            span: line.span,
        }
    }
}

pub(super) fn time(time: Time, span: Span) -> Expr {
    logic::value(Value::Time(time), span)
}

impl Change {
    /// A changed `on` line wins over the others, and a new one takes only what they leave.
    pub(super) fn apply(&self, machine: &mut Machine, state: StateId) {
        let State { name, mut reactions, mut timeouts, .. } = machine.states[state].clone();
        let mut added = self.added.clone();
        if let (Some(fault), Some(Draft { target: Some(target), .. })) = (&self.in_copy, &mut added)
        {
            machine.states.push(machine.states[*target].clone());
            *target = StateId::new(machine.states.len() - 1);
            fault.apply(machine, *target);
        }
        let mut among_timeouts = None;
        match self.removed {
            Some(LineId::Reaction { index, .. }) => {
                reactions.remove(index as usize);
            }
            Some(LineId::Timeout { index, .. }) => {
                timeouts.remove(index as usize);
                among_timeouts = Some(index as usize);
            }
            None => {}
        }

        match added {
            Some(Draft { input: Some(input), guard, window, target, body, span, .. }) => {
                reactions.insert(
                    if self.removed.is_some() { 0 } else { reactions.len() },
                    Reaction {
                        input,
                        guard: guard.map(Box::new),
                        window,
                        target,
                        body: body.into(),
                        span,
                    },
                );
            }
            Some(Draft { guard, delay, target, body, span, .. }) => {
                timeouts.insert(
                    among_timeouts.unwrap_or(timeouts.len()),
                    Timeout { delay, guard, target: target.unwrap_or(state), body, span },
                );
            }
            None => {}
        }
        machine.states[state.index()] = State::new(name, reactions, timeouts);
    }
}
