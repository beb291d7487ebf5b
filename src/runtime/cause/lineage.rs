//! Walks a history: what triggered a step, what a value was made of, and what a message led to.
//!
//! Two kinds of dependence are followed. A step is *triggered* by the sender of its input, or by
//! the step that started its timeout. An effect *reads* the messages and writes whose values its
//! expressions used. They differ where a part stores a message and sends it on at another's prompt,
//! as a queue does.

use std::collections::VecDeque;
use std::iter::successors;

use rustc_hash::FxHashSet;

use super::history::History;
use super::step::{Change, EffectId, Place, Step, Stored};
use super::value;
use crate::semantics::model::{Expr, Operation, Slot, Statement, StatementKind, Value};

/// The longest chain that is followed.
pub(super) const MAX_LINKS: usize = 10_000;

/// The longest chain that is followed inside one atom.
pub(super) const MAX_LINKS_IN_ATOM: usize = 64;

/// A value that an expression read.
#[derive(Clone, Debug)]
pub(super) struct Read {
    pub slot: Slot,
    pub value: Value,
    /// The message or the write that it is from. A variable's initial value has none.
    pub source: Option<EffectId>,
}

impl Read {
    /// Its position among the values of its source. A write has only one.
    pub(super) fn position(&self) -> usize {
        if let Slot::Field { field, .. } = self.slot { field as usize } else { 0 }
    }
}

/// Everything that one message led to, directly or not.
#[derive(Default)]
pub(super) struct Descendants {
    /// The steps that it triggered.
    pub steps: FxHashSet<u64>,
    /// The message itself, the effects of those steps, and the effects that read any of these.
    pub effects: FxHashSet<EffectId>,
}

impl Descendants {
    fn has_effect(&self, source: Option<EffectId>) -> bool {
        source.is_some_and(|source| self.effects.contains(&source))
    }
}

impl History<'_> {
    /// The step that entered the state in which `step` began.
    pub(super) fn entry(&self, step: &Step) -> Option<&Step> {
        self.step(step.entered?)
    }

    /// A step, the step that triggered it, and so on back.
    pub(super) fn ancestry(&self, id: u64) -> impl Iterator<Item = &Step> {
        successors(self.step(id), |step| self.step(step.parent()?)).take(MAX_LINKS)
    }

    /// The id of the oldest step in the ancestry of a message.
    pub(super) fn root(&self, message: EffectId) -> Option<u64> {
        self.ancestry(message.step).last().map(|step| step.id)
    }

    /// The ancestry of a step, oldest first, without the steps before `since`.
    pub(super) fn path_to(&self, id: u64, since: u64) -> Vec<&Step> {
        let mut path: Vec<&Step> = self.ancestry(id).take_while(|step| step.id >= since).collect();
        path.reverse();
        path
    }

    /// If the input of `step` releases a message that the part was holding, the step at which the
    /// part began to hold it.
    ///
    /// A message without fields leaves no value to follow, so this goes by states. A part is taken
    /// to hold something if it moved to a state other than its initial one without emitting.
    pub(super) fn holder(&self, step: &Step) -> Option<&Step> {
        step.input.as_ref()?;
        let Place { atom, state } = step.place?;
        let line = step.line?;
        let entry = self.entry(step)?;
        let machine = &self.network.atoms[atom].machine;

        // A silent return to the initial state drops what was held instead of releasing it.
        let target = machine.line(line).target?;
        let moves_on = target != state && (step.emits() || target != machine.initial);
        let was_holding = state != machine.initial && entry.place != step.place && !entry.emits();
        (moves_on && was_holding).then_some(entry)
    }

    /// The step at which a part received what this effect of it passes on.
    pub(super) fn arrival(&self, effect: EffectId) -> Option<&Step> {
        let step = self.step(effect.step)?;

        // Values are the best guide, if they can be followed back to an input of the part.
        let carriers = value::carriers(self, effect, step.atom());
        if let Some(&oldest) = carriers.last()
            && oldest.input.is_some()
        {
            return Some(oldest);
        }

        // Otherwise go back through the states in which the part waited.
        let waits = successors(Some(step), |step| match step.input {
            Some(_) => self.holder(step),
            None => self.entry(step),
        });
        waits.take(MAX_LINKS_IN_ATOM).last().filter(|first| first.input.is_some())
    }

    /// What the values of an effect were computed from, or with `field` just that one of them. The
    /// condition of an `if` only chooses between values, and is left out.
    pub(super) fn reads(&self, effect: EffectId, field: Option<usize>) -> Vec<Read> {
        let Some(step) = self.step(effect.step) else { return Vec::new() };
        let Some(statement) = self.statement_of(step, effect) else { return Vec::new() };

        let value_of = |slot| read_at(step, effect, slot).value;
        let mut reads = Vec::new();
        for (position, expr) in statement.expressions().iter().enumerate() {
            if field.is_none_or(|field| field == position) {
                each_slot_read(expr, &value_of, &mut |slot| {
                    reads.push(read_at(step, effect, slot));
                });
            }
        }

        // An empty list has kept nothing of what went through it.
        reads.retain(|read| !matches!(&read.value, Value::List(items) if items.is_empty()));
        reads
    }

    /// The statement that had an effect, which is found by its span in the line that fired.
    fn statement_of(&self, step: &Step, effect: EffectId) -> Option<&Statement> {
        let body = self.network.atoms[step.atom()?].machine.line(step.line?).body;
        let span = step.effects[effect.index as usize].span;
        body.iter().flat_map(Statement::flattened).find(|statement| {
            Some(statement.span) == span && !matches!(statement.kind, StatementKind::If { .. })
        })
    }

    /// Everything that a message led to. A cause always comes before what it causes, so one pass
    /// over the later steps finds it all.
    pub(super) fn descendants(&self, start: EffectId) -> Descendants {
        let mut found = Descendants::default();
        found.effects.insert(start);

        for step in self.since(start.step + 1) {
            let is_triggered = match step.message() {
                Some(message) => {
                    found.effects.contains(&message)
                        || self.holder(step).is_some_and(|holder| found.steps.contains(&holder.id))
                }
                None => {
                    step.entered.is_some_and(|id| id == start.step || found.steps.contains(&id))
                }
            };
            if is_triggered {
                found.steps.insert(step.id);
                found.effects.extend(step.effect_ids());
                continue;
            }

            // Any other step can only pass on a value from a variable. That is cheap to rule out,
            // whereas `reads` evaluates expressions.
            if !step.before.iter().any(|variable| found.has_effect(variable.writer)) {
                continue;
            }
            for effect in step.effect_ids() {
                if self.reads(effect, None).iter().any(|read| found.has_effect(read.source)) {
                    found.effects.insert(effect);
                }
            }
        }
        found
    }

    /// An effect, the effects that triggered it or gave it its values, and so on back. The search
    /// is breadth first, so it is the most distant ones that are lost if there are too many.
    pub(super) fn ancestors(&self, end: EffectId) -> FxHashSet<EffectId> {
        let mut found = FxHashSet::default();
        let mut pending = VecDeque::from([end]);
        while found.len() < MAX_LINKS {
            let Some(effect) = pending.pop_front() else { break };
            let is_new = found.insert(effect);
            if !is_new {
                continue;
            }

            if let Some(trigger) = self.ancestry(effect.step).find_map(Step::message) {
                pending.push_back(trigger);
            }
            if let Some(passed_on) = self.arrival(effect).and_then(Step::message) {
                pending.push_back(passed_on);
            }
            pending.extend(self.reads(effect, None).iter().filter_map(|read| read.source));
        }
        found
    }

    /// The steps that lead from the message `start` to `end`, one of its `descendants`, oldest
    /// first. Where a part held the values back, the path follows the values.
    pub(super) fn path(
        &self,
        start: EffectId,
        descendants: &Descendants,
        end: EffectId,
    ) -> Vec<&Step> {
        let Some(mut step) = self.step(end.step) else { return Vec::new() };
        let mut effect = Some(end);
        let mut path = vec![step];

        while step.id > start.step && path.len() < MAX_LINKS {
            effect = self.previous_effect(step, effect, descendants);

            // With no effect to follow, the path goes on at the step that entered the state.
            let previous = effect.map(|effect| effect.step).or(step.entered);
            let Some(previous) = previous.and_then(|id| self.step(id)) else { break };
            path.push(previous);
            step = previous;
        }

        path.reverse();
        path
    }

    /// The effect by which a path comes to `step`, given the `effect` by which it leaves.
    fn previous_effect(
        &self,
        step: &Step,
        effect: Option<EffectId>,
        descendants: &Descendants,
    ) -> Option<EffectId> {
        let reads = effect.map(|effect| self.reads(effect, None)).unwrap_or_default();
        let mut sources = reads.iter().filter_map(|read| read.source);
        if let Some(source) = sources.rfind(|source| descendants.effects.contains(source))
            && source.step < step.id
        {
            // A chain of timeouts that began with the write says more than the write alone.
            let is_the_write =
                |ancestor: &Step| ancestor.id == source.step && ancestor.atom() == step.atom();
            let is_shortcut =
                descendants.steps.contains(&step.id) && self.ancestry(step.id).any(is_the_write);
            if !is_shortcut {
                return Some(source);
            }
        }

        // An unrelated input that only released what the part held is not on the path.
        let message = step.message()?;
        let is_on_path = descendants.effects.contains(&message) || self.holder(step).is_none();
        is_on_path.then_some(message)
    }
}

/// How many steps two paths have in common at their start.
pub(super) fn shared_steps(one: &[&Step], other: &[&Step]) -> usize {
    one.iter().zip(other).take_while(|(ours, theirs)| ours.id == theirs.id).count()
}

/// What a slot held just before an effect of `step`.
fn read_at(step: &Step, effect: EffectId, slot: Slot) -> Read {
    match (slot, &step.input) {
        (Slot::Field { field, .. }, Some(input)) => {
            let value = input.values[field as usize].clone();
            Read { slot, value, source: Some(input.message) }
        }
        (Slot::Variable(variable), _) => {
            // An earlier statement of the same line may have written the variable.
            let earlier = &step.effects[..effect.index as usize];
            match earlier.iter().rposition(|other| other.change == Change::Write(variable)) {
                Some(index) => {
                    let write = EffectId { step: effect.step, index: index as u32 };
                    Read { slot, value: earlier[index].values[0].clone(), source: Some(write) }
                }
                None => {
                    let Stored { value, writer } = step.before[variable.index()].clone();
                    Read { slot, value, source: writer }
                }
            }
        }
        _ => unreachable!("a machine reads only its variables and the fields of its input"),
    }
}

/// Visits the slots that an expression reads. Of an `if`, only the branch that is taken counts.
fn each_slot_read(expr: &Expr, value_of: &impl Fn(Slot) -> Value, visit: &mut impl FnMut(Slot)) {
    if let Some(slot) = expr.slot() {
        visit(slot);
    } else if let Some([condition, then, otherwise]) = expr.operands_of(Operation::If) {
        let taken = if condition.holds(value_of) == Ok(true) { then } else { otherwise };
        each_slot_read(taken, value_of, visit);
    } else {
        for operand in expr.operands() {
            each_slot_read(operand, value_of, visit);
        }
    }
}
