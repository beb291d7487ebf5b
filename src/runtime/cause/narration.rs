//! Puts steps into words.

use super::history::History;
use super::step::{Change, EffectId, Occurrence, Place, Step};
use super::{Hop, Suspect};
use crate::base::Span;
use crate::base::text::{counted, listed};
use crate::semantics::model::{Event, EventId, Message, Value};

/// A chain of more steps than this is cut to its ends and the steps that matter most.
const MAX_UNCUT_STEPS: usize = 16;

/// How many steps at each end of a chain are always shown.
const STEPS_AT_EACH_END: usize = 3;

impl Hop {
    /// A row that stands for steps that are left out.
    fn gap(text: String) -> Self {
        Self { time: None, part: String::new(), text, span: None }
    }
}

impl Suspect {
    /// Suspects the part that took a step, and points at the step's line.
    pub(super) fn at(history: &History<'_>, step: &Step, reason: String) -> Self {
        Self { part: history.part_of(step), span: history.span_of(step), reason }
    }

    /// Suspects the part that had an effect, and points at the effect's own statement.
    pub(super) fn at_effect(history: &History<'_>, id: EffectId, reason: String) -> Option<Self> {
        let span = history.effect(id)?.span;
        let part = history.part_of(history.step(id.step)?);
        Some(Self { part, span, reason })
    }
}

impl History<'_> {
    /// The name of the part that took a step. It is empty for an input from outside.
    pub(super) fn part_of(&self, step: &Step) -> String {
        step.atom().map_or("", |atom| self.network.part_name(atom)).to_owned()
    }

    /// The line that fired, or the name of the state that had no line for the input.
    fn span_of(&self, step: &Step) -> Option<Span> {
        let Place { atom, state } = step.place?;
        let machine = &self.network.atoms[atom].machine;
        Some(match step.line {
            Some(line) => machine.line(line).span,
            None => machine.states[state].name.span,
        })
    }

    /// The state in which a step began: `` `Idle` ``.
    fn describe_state(&self, step: &Step) -> String {
        let Some(Place { atom, state }) = step.place else { return String::new() };
        format!("`{}`", self.network.atoms[atom].machine.states[state].name)
    }

    /// The input that a step received: `` `job(3)` ``.
    pub(super) fn describe_input(&self, step: &Step) -> Option<String> {
        let input = step.input.as_ref()?;
        let inputs = &self.network.atoms[step.atom()?].machine.interface.inputs;
        Some(quote_message(inputs, input.event, &input.values))
    }

    /// A message, named after the port that it passes: `` `server.job(3)` ``.
    pub(super) fn describe_message(&self, occurrence: Occurrence) -> String {
        let port = self.network.name_of(occurrence.site);
        let values: Vec<String> =
            self.values(occurrence).iter().map(|value| value.show()).collect();
        if values.is_empty() {
            format!("`{port}`")
        } else {
            format!("`{port}({})`", values.join(", "))
        }
    }

    /// What an effect did: ``emits `done(3)` `` or ``sets `count` to 2``.
    pub(super) fn describe_effect(&self, id: EffectId) -> String {
        let Some(step) = self.step(id.step) else { return String::new() };
        let Some(effect) = self.effect(id) else { return String::new() };

        let machine = step.atom().map(|atom| &self.network.atoms[atom].machine);
        match (effect.change, machine) {
            (Change::Emit(output), Some(machine)) => {
                let message = quote_message(&machine.interface.outputs, output, &effect.values);
                format!("emits {message}")
            }
            (Change::Emit(input), None) => {
                let inputs = &self.network.interface().inputs;
                format!("{} comes in", quote_message(inputs, input, &effect.values))
            }
            (Change::Write(variable), Some(machine)) => {
                let name = &machine.variables[variable].name;
                format!("sets `{name}` to {}", effect.values[0].show())
            }
            (Change::Write(_), None) => String::new(),
        }
    }

    /// What triggered a step: ``takes `job(3)` in `Idle` `` or ``waits 2s in `Busy` ``.
    pub(super) fn describe_trigger(&self, step: &Step) -> String {
        let state = self.describe_state(step);
        match self.describe_input(step) {
            Some(input) => {
                let verb = if step.line.is_some() { "takes" } else { "ignores" };
                format!("{verb} {input} in {state}")
            }
            None => {
                let entered_at = self.entry(step).map(|entry| entry.time).unwrap_or_default();
                format!("waits {} in {state}", step.time - entered_at)
            }
        }
    }

    /// The state that a step went to, if its line names one: ``goes to `Busy` ``.
    fn describe_target(&self, step: &Step) -> Option<String> {
        let machine = &self.network.atoms[step.atom()?].machine;
        let target = machine.line(step.line?).target?;
        Some(format!("goes to `{}`", machine.states[target].name))
    }

    /// A whole step in words: its trigger, its effects and its target.
    pub(super) fn hop(&self, step: &Step) -> Hop {
        let mut phrases = Vec::new();
        if step.place.is_some() {
            phrases.push(self.describe_trigger(step));
        }
        phrases.extend(step.effect_ids().map(|effect| self.describe_effect(effect)));
        if let Some(target) = self.describe_target(step) {
            phrases.push(target);
        }

        Hop {
            time: Some(step.time),
            part: self.part_of(step),
            text: listed(phrases, "and"),
            span: self.span_of(step),
        }
    }

    /// The steps in words, oldest first and each once. If there are too many to show, `matters`
    /// selects those to keep besides the two ends, until `MAX_UNCUT_STEPS` are shown.
    pub(super) fn hops<'s>(
        &self,
        steps: impl IntoIterator<Item = &'s Step>,
        matters: impl Fn(&Step) -> bool,
    ) -> Vec<Hop> {
        let mut steps: Vec<&Step> = steps.into_iter().collect();
        steps.sort_by_key(|step| step.id);
        steps.dedup_by_key(|step| step.id);

        // Without this row, the oldest step that is remembered would look like the first cause.
        let mut hops = Vec::new();
        let first_parent = steps.first().and_then(|step| step.parent());
        if first_parent.is_some_and(|id| self.step(id).is_none()) {
            hops.push(Hop::gap("earlier steps are no longer remembered".into()));
        }

        // The last step is always shown, so each run of hidden steps gets its row.
        let is_short = steps.len() <= MAX_UNCUT_STEPS;
        let mut shown = 0;
        let mut hidden = 0;
        for (position, step) in steps.iter().enumerate() {
            let is_end =
                position < STEPS_AT_EACH_END || position + STEPS_AT_EACH_END >= steps.len();
            let is_shown = is_short || is_end || (matters(step) && shown < MAX_UNCUT_STEPS);
            if !is_shown {
                hidden += 1;
                continue;
            }

            if hidden > 0 {
                hops.push(Hop::gap(counted(hidden, "more step")));
                hidden = 0;
            }
            hops.push(self.hop(step));
            shown += 1;
        }
        hops
    }
}

fn quote_message(events: &[Event], event: EventId, values: &[Value]) -> String {
    let message = Message { event, values: values.to_vec() };
    format!("`{}`", message.show(events))
}
