//! Steps in words.

use super::Hop;
use super::history::{Change, History, Passing, Source, Step};
use crate::base::Span;
use crate::base::text::{counted, listed};
use crate::semantics::model::{Event, EventId, Message, Value};

/// A longer chain is cut to its ends and the steps of its first suspect.
const SHOWN: usize = 16;
const ENDS: usize = 3;

fn call(events: &[Event], event: EventId, values: &[Value]) -> String {
    format!("`{}`", Message { event, values: values.to_vec() }.show(events))
}

impl History<'_> {
    pub(super) fn part_of(&self, step: &Step) -> String {
        step.atom().map_or("", |atom| self.network.part_name(atom)).to_owned()
    }

    pub(super) fn state_of(&self, step: &Step) -> String {
        let name =
            step.place.map(|(atom, state)| &self.network.atoms[atom].machine.states[state].name);
        name.map(|name| format!("`{name}`")).unwrap_or_default()
    }

    /// Its line, or the state that has none for its input.
    pub(super) fn span_of(&self, step: &Step) -> Option<Span> {
        let (atom, state) = step.place?;
        let machine = &self.network.atoms[atom].machine;
        Some(step.line.map_or(machine.states[state].name.span, |line| machine.line(line).span))
    }

    pub(super) fn input_of(&self, step: &Step) -> Option<String> {
        let (event, values, _) = step.input.as_ref()?;
        Some(call(&self.network.atoms[step.atom()?].machine.interface.inputs, *event, values))
    }

    pub(super) fn named(&self, passing: Passing) -> String {
        let values: Vec<String> = self.values(passing).iter().map(|value| value.show()).collect();
        let values =
            if values.is_empty() { String::new() } else { format!("({})", values.join(", ")) };
        format!("`{}{values}`", self.network.name_of(passing.site))
    }

    /// ``emits `done(3)` `` or ``sets `count` to 2``.
    pub(super) fn deed(&self, source: Source) -> String {
        let Some((step, effect)) = self.step(source.step).zip(self.effect(source)) else {
            return String::new();
        };
        let machine = step.atom().map(|atom| &self.network.atoms[atom].machine);
        match (effect.change, machine) {
            (Change::Emit(output), Some(machine)) => {
                format!("emits {}", call(&machine.interface.outputs, output, &effect.values))
            }
            (Change::Emit(input), None) => format!(
                "{} comes in",
                call(&self.network.interface().inputs, input, &effect.values)
            ),
            (Change::Write(variable), machine) => machine.map_or_else(String::new, |machine| {
                let variable = &machine.variables[variable];
                format!("sets `{}` to {}", variable.name, effect.values[0].show())
            }),
        }
    }

    /// ``takes `job(3)` in `Idle` `` or ``waits 2s in `Busy` ``.
    pub(super) fn occasion(&self, step: &Step) -> String {
        let state = self.state_of(step);
        match self.input_of(step) {
            Some(input) => format!(
                "{} {input} in {state}",
                if step.line.is_some() { "takes" } else { "ignores" }
            ),
            None => {
                let entered = step.entered.and_then(|id| self.step(id)).map(|step| step.time);
                format!("waits {} in {state}", step.time - entered.unwrap_or_default())
            }
        }
    }

    pub(super) fn hop(&self, step: &Step) -> Hop {
        let target = step.atom().zip(step.line).and_then(|(atom, line)| {
            let machine = &self.network.atoms[atom].machine;
            Some(format!("goes to `{}`", machine.states[machine.line(line).target?].name))
        });
        let occasion = step.place.map(|_| self.occasion(step));
        let words = occasion
            .into_iter()
            .chain(step.sources().map(|source| self.deed(source)))
            .chain(target);
        Hop {
            time: Some(step.time),
            part: self.part_of(step),
            text: listed(words, "and"),
            span: self.span_of(step),
        }
    }

    /// The steps in order. `keeps` marks those that matter most.
    pub(super) fn hops<'s>(
        &self,
        steps: impl IntoIterator<Item = &'s Step>,
        keeps: impl Fn(&Step) -> bool,
    ) -> Vec<Hop> {
        let mut steps: Vec<&Step> = steps.into_iter().collect();
        steps.sort_by_key(|step| step.id);
        steps.dedup_by_key(|step| step.id);
        let (mut hops, mut hidden, mut kept) = (Vec::new(), 0, 0);
        if steps.first().and_then(|step| step.parent()).is_some_and(|id| self.step(id).is_none()) {
            hops.push(Hop::gap("earlier steps are no longer remembered".into()));
        }
        for (position, step) in steps.iter().enumerate() {
            let is_end = position < ENDS || position + ENDS >= steps.len();
            if steps.len() > SHOWN && !is_end && !(keeps(step) && kept < SHOWN) {
                hidden += 1;
                continue;
            }
            hops.extend((hidden > 0).then(|| Hop::gap(counted(hidden, "more step"))));
            (hidden, kept) = (0, kept + 1);
            hops.push(self.hop(step));
        }
        hops
    }
}
