//! A pair or a scenario as the steps of one test, each with the source line that it comes from.

use std::sync::Arc;

use super::{Datum, Interface, Message, MessagePattern, Pair, Signal, TestStep};
use crate::base::{Name, Span};

/// A test in which nested scenarios are flattened, each `_` that is sent has a value, and each
/// `given` has become the steps that lead to its state.
pub(crate) struct Plan {
    pub name: Name,
    /// The events of all its pairs.
    pub interface: Arc<Interface>,
    pub legs: Vec<Leg>,
}

/// One use of a pair in a test: the steps to its `given` state, and then its own steps.
pub(crate) struct Leg {
    pub pair: Arc<Pair>,
    /// The pair's name, with its file and line if another pair has the same name.
    pub label: String,
    /// Each step, with the line that it comes from.
    pub steps: Vec<(TestStep, Span)>,
}

/// A step of a plan, and where it comes from.
#[derive(Clone, Copy)]
pub(crate) struct LocatedStep<'p> {
    pub step: &'p TestStep,
    /// The position of its leg in the plan.
    pub leg: usize,
    pub span: Span,
}

impl Plan {
    /// The steps of all legs, in order.
    pub(crate) fn steps(&self) -> impl Iterator<Item = LocatedStep<'_>> {
        self.legs.iter().enumerate().flat_map(|(leg, Leg { steps, .. })| {
            steps.iter().map(move |(step, span)| LocatedStep { step, leg, span: *span })
        })
    }

    /// Whether the test is a pair by itself, and not a scenario.
    pub(crate) fn is_pair(&self) -> bool {
        self.legs[0].pair.name.span == self.name.span
    }
}

impl Leg {
    /// Whether the line at `span`, for which the plan sends `planned`, also stands for `input`.
    pub(crate) fn admits(&self, span: Span, planned: &Message, input: &Message) -> bool {
        // A step on the way to the `given` state has no `send` line, and so no `_`.
        let Some(send) = self.pair.sends.iter().find(|send| send.span == span) else {
            return planned == input;
        };

        // The line numbers its event in the pair's interface, and `planned` does so in the plan's.
        let pattern = MessagePattern { event: planned.event, values: send.message.values.clone() };
        pattern.matches(input)
    }
}

impl MessagePattern {
    /// The pattern that matches only `message`.
    pub(crate) fn exactly(message: &Message) -> Self {
        Self { event: message.event, values: message.values.iter().cloned().map(Some).collect() }
    }

    pub(crate) fn matches(&self, message: &Message) -> bool {
        let mut values = self.values.iter().zip(&message.values);
        self.event == message.event
            && values.all(|(wanted, seen)| wanted.as_ref().is_none_or(|wanted| wanted == seen))
    }

    /// The pattern with the names that it has as an output of `interface`.
    pub(crate) fn signal(&self, interface: &Interface) -> Signal {
        let event = &interface.outputs[self.event];
        let fields = event.fields.iter().zip(&self.values).map(|(field, value)| {
            let datum = match value {
                Some(value) => Datum::new(value),
                None => Datum::Any(Some(field.ty.clone())),
            };
            (field.name.text.clone(), datum)
        });
        Signal { event: event.name.text.clone(), fields: fields.collect() }
    }
}
