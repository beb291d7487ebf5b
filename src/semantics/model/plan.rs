//! A pair or a scenario as the steps of one test.

use std::sync::Arc;

use super::{Datum, Interface, Message, MessagePattern, Pair, Signal};
use crate::base::{Name, Span, Time};

pub(crate) struct Plan {
    pub name: Name,
    /// The events of all its pairs.
    pub interface: Arc<Interface>,
    pub legs: Vec<Leg>,
}

/// One pair in its place: the way to its `given` state, and then its own steps.
pub(crate) struct Leg {
    pub pair: Arc<Pair>,
    /// The pair's name, with its place if another has the same.
    pub label: String,
    pub steps: Vec<(PlannedStep, Span)>,
}

/// Each one's clock starts when the one before ended.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PlannedStep {
    Send {
        input: Message,
        after: Time,
    },
    /// The window is closed, and `Time::NEVER` is no end.
    Expect {
        output: MessagePattern,
        within: [Time; 2],
    },
    Quiet(Time),
}

impl Plan {
    /// Each step, with the position of its leg.
    pub(crate) fn steps(&self) -> impl Iterator<Item = (usize, &PlannedStep, Span)> {
        let legs = self.legs.iter().enumerate();
        legs.flat_map(|(at, leg)| leg.steps.iter().map(move |(step, span)| (at, step, *span)))
    }
}

impl Leg {
    /// Whether the `send` line at `span`, which a test plays as `planned`, stands for this input too.
    pub(crate) fn admits(&self, span: Span, planned: &Message, input: &Message) -> bool {
        match self.pair.sends.iter().find(|send| send.span == span) {
            Some(send) => {
                MessagePattern { event: planned.event, values: send.message.values.clone() }
                    .matches(input)
            }
            None => planned == input,
        }
    }
}

impl MessagePattern {
    pub(crate) fn exactly(message: &Message) -> Self {
        Self { event: message.event, values: message.values.iter().cloned().map(Some).collect() }
    }

    pub(crate) fn matches(&self, message: &Message) -> bool {
        let mut values = self.values.iter().zip(&message.values);
        self.event == message.event
            && values.all(|(own, seen)| own.as_ref().is_none_or(|own| own == seen))
    }

    /// As an output of `interface`.
    pub(crate) fn signal(&self, interface: &Interface) -> Signal {
        let event = &interface.outputs[self.event];
        let fields = event.fields.iter().zip(&self.values).map(|(field, value)| {
            let datum =
                value.as_ref().map_or_else(|| Datum::Any(Some(field.ty.clone())), Datum::new);
            (field.name.text.clone(), datum)
        });
        Signal { event: event.name.text.clone(), fields: fields.collect() }
    }
}

/// `at 2s`, `between 0s and 2s` or `from 2s on`.
pub(crate) fn window_in_words([low, high]: [Time; 2]) -> String {
    match high {
        Time::NEVER => format!("from {low} on"),
        _ if low == high => format!("at {low}"),
        _ => format!("between {low} and {high}"),
    }
}
