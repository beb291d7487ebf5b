//! What a flow or a property needs from a model that it is to watch.

use super::Watch;
use crate::base::text::{closest, listed_names};
use crate::base::{Code, Diagnostic, Name};
use crate::semantics::model::{Direction, Form, TraceView};

impl Watch<'_> {
    /// The name of a flow or a property, and its `by`, `reads` and `where`.
    pub(crate) fn name_and_view(form: &Form) -> (&Name, &TraceView) {
        form.watcher().expect("only flows and properties watch")
    }

    /// The events that a flow or a property declares, each with its direction if it has one.
    pub(crate) fn events(form: &Form) -> Vec<(&Name, Option<Direction>)> {
        match form {
            Form::Flow(flow) => {
                flow.symbols.iter().map(|symbol| (&symbol.name, symbol.direction)).collect()
            }
            Form::Property(property) => {
                let events = property.events.iter();
                events.map(|observed| (&observed.event.name, observed.direction)).collect()
            }
            _ => unreachable!("only flows and properties watch"),
        }
    }

    /// Fails if `model` lacks an event that the item needs, since the item would then pass unseen.
    ///
    /// `is_found` says whether the model has each of the item's [`events`](Self::events), and `known`
    /// lists the model's own.
    pub(crate) fn require_events(
        form: &Form,
        is_found: &[bool],
        model: &Name,
        known: impl FnOnce() -> Vec<String>,
    ) -> Result<(), Box<Diagnostic>> {
        // With `reads`, events are made of other columns, so their names are not the model's.
        let (name, view) = Self::name_and_view(form);
        if !view.reads.is_empty() {
            return Ok(());
        }

        // A property needs each event that a line names. For a flow, any one event is enough.
        let events = Self::events(form);
        let is_needed = match form {
            Form::Property(property) => property.named_events(),
            _ => vec![!is_found.contains(&true); events.len()],
        };
        let lacking = (0..events.len()).find(|&index| is_needed[index] && !is_found[index]);
        let Some(lacking) = lacking else { return Ok(()) };
        let (event, _) = events[lacking];

        let known = known();
        let help = match closest(event.as_str(), known.iter().map(String::as_str)).first() {
            Some(guess) => format!("did you mean `{guess}`?"),
            None => format!("its events are {}", listed_names(&known, "and")),
        };
        let message = format!("`{name}` watches `{event}`, which `{model}` does not have");
        Err(Diagnostic::new(Code::UnknownName, event.span, message).help(help).into())
    }
}
