//! What the writers of text ask about all steps at once, so that they do little for each test.

use super::{Row, Steps};
use crate::analysis::case::Action;
use crate::semantics::model::{Event, EventId, Interface, Message};

/// About the bytes that a field takes beside its name and its value.
const FIELD_FRAMING: usize = 8;

impl Steps {
    /// For each step, the event that it sends.
    pub(crate) fn sent(&self) -> Vec<Option<EventId>> {
        let event_of = |row: &Row| match &self.actions[row.action as usize] {
            Action::Send(input) => Some(input.event),
            Action::Wait(_) => None,
        };
        self.rows.iter().map(event_of).collect()
    }

    /// A function that estimates the bytes of a step as text. Each message takes `framing` bytes
    /// beside its name and fields, and outputs count only with `has_outputs`.
    pub(in crate::analysis::suite) fn bulk(
        &self,
        interface: &Interface,
        framing: u64,
        has_outputs: bool,
    ) -> impl Fn(u32) -> u64 {
        let of_action = |action: &Action| match action {
            Action::Send(input) => framing + message_bytes(input, &interface.inputs),
            Action::Wait(_) => 0,
        };
        let of_response = |outputs: &Vec<Message>| -> u64 {
            if !has_outputs {
                return 0;
            }
            outputs.iter().map(|output| framing + message_bytes(output, &interface.outputs)).sum()
        };

        let action_bytes: Vec<u64> = self.actions.iter().map(of_action).collect();
        let response_bytes: Vec<u64> = self.responses.iter().map(of_response).collect();
        move |step| {
            let row = self.rows[step as usize];
            action_bytes[row.action as usize] + response_bytes[row.response as usize]
        }
    }
}

/// About the bytes of a message's name and fields.
fn message_bytes(message: &Message, events: &[Event]) -> u64 {
    let event = &events[message.event.index()];
    let names: usize =
        event.fields.iter().map(|field| FIELD_FRAMING + field.name.as_str().len()).sum();
    let values: usize = message.values.iter().map(|value| value.weigh()).sum();
    (event.name.as_str().len() + names + values) as u64
}
