//! Walking a history: what a step came from, what a value was made of, and what a message led to.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use super::history::{Change, History, Source, Step};
use crate::semantics::model::{Expr, Operation, Slot, Statement, StatementKind, Value};
use crate::semantics::sim::AtomId;

/// The longest chain that is followed.
const MOST_LINKS: usize = 10_000;

/// A value that an expression read.
#[derive(Clone, Debug)]
pub(super) struct Ingredient {
    pub slot: Slot,
    pub value: Value,
    /// The message or the writing that it is from. A variable's initial value has none.
    pub source: Option<Source>,
}

impl Ingredient {
    /// Its position among the values of its source.
    pub(super) fn position(&self) -> usize {
        if let Slot::Field { field, .. } = self.slot { field as usize } else { 0 }
    }
}

/// All that one message set off, or gave its values to.
#[derive(Default)]
pub(super) struct Offspring {
    pub steps: FxHashSet<u64>,
    pub effects: FxHashSet<Source>,
}

impl Step {
    pub(super) fn atom(&self) -> Option<AtomId> {
        self.place.map(|(atom, _)| atom)
    }

    pub(super) fn message(&self) -> Option<Source> {
        self.input.as_ref().map(|(.., message)| *message)
    }

    /// The step that set it off: the sender of its input, or the one that started its timeout.
    pub(super) fn parent(&self) -> Option<u64> {
        self.message().map(|message| message.step).or(self.entered)
    }

    pub(super) fn emits(&self) -> bool {
        self.effects.iter().any(|effect| matches!(effect.change, Change::Emit(_)))
    }

    pub(super) fn sources(&self) -> impl Iterator<Item = Source> + use<> {
        let step = self.id;
        (0..self.effects.len() as u32).map(move |effect| Source { step, effect })
    }
}

impl History<'_> {
    /// The step and what set it off, newest first.
    pub(super) fn ancestry(&self, id: u64) -> impl Iterator<Item = &Step> {
        std::iter::successors(self.step(id), |step| self.step(step.parent()?)).take(MOST_LINKS)
    }

    /// The step whose message an input lets go of: it left the part waiting in a state other than
    /// its first, with nothing sent on.
    pub(super) fn held(&self, step: &Step) -> Option<&Step> {
        let ((atom, state), line) = step.place.zip(step.line).filter(|_| step.input.is_some())?;
        let (machine, holder) = (&self.network.atoms[atom].machine, self.step(step.entered?)?);
        let moves_on = machine
            .line(line)
            .target
            .is_some_and(|to| to != state && (step.emits() || to != machine.initial));
        let began_to_wait =
            state != machine.initial && holder.place != step.place && !holder.emits();
        (moves_on && began_to_wait).then_some(holder)
    }

    /// The step at which a part got what this effect of it passes on.
    pub(super) fn arrival(&self, source: Source) -> Option<&Step> {
        let step = self.step(source.step)?;
        let carriers = super::value::carriers(self, source, step.atom());
        let earlier = |step: &&Step| {
            self.held(step).or_else(|| self.step(step.entered.filter(|_| step.input.is_none())?))
        };
        let first = std::iter::successors(Some(step), earlier).take(64).last();
        carriers
            .last()
            .copied()
            .filter(|it| it.input.is_some())
            .or(first)
            .filter(|it| it.input.is_some())
    }

    /// What the values of an effect were made of, or with `field` one of them. The condition of an
    /// `if` only chooses, and is left out.
    pub(super) fn ingredients(&self, source: Source, field: Option<usize>) -> Vec<Ingredient> {
        let Some(step) = self.step(source.step) else { return Vec::new() };
        let Some((atom, line)) = step.atom().zip(step.line) else { return Vec::new() };
        let (earlier, own) = step.effects.split_at(source.effect as usize);
        let body = self.network.atoms[atom].machine.line(line).body;
        let statement = body.iter().flat_map(Statement::flattened).find(|statement| {
            Some(statement.span) == own[0].span
                && !matches!(statement.kind, StatementKind::If { .. })
        });
        let ingredient = |slot| {
            let (value, source) = match (slot, &step.input) {
                (Slot::Field { field, .. }, Some((_, values, message))) => {
                    (values[field as usize].clone(), Some(*message))
                }
                (Slot::Variable(variable), _) => {
                    let writes = |it: &super::history::Effect| matches!(it.change, Change::Write(own) if own == variable);
                    match earlier.iter().rposition(writes) {
                        Some(at) => (
                            earlier[at].values[0].clone(),
                            Some(Source { effect: at as u32, ..source }),
                        ),
                        None => step.before[variable.index()].clone(),
                    }
                }
                _ => unreachable!("a machine reads only its variables and the fields of its input"),
            };
            Ingredient { slot, value, source }
        };
        let found = RefCell::new(Vec::new());
        let expressions = statement.map_or(&[][..], Statement::expressions).iter().enumerate();
        for (_, expr) in
            expressions.filter(|(position, _)| field.is_none_or(|field| field == *position))
        {
            each_read(expr, &|slot| ingredient(slot).value, &|slot| {
                found.borrow_mut().push(ingredient(slot))
            });
        }
        let mut found = found.into_inner();
        // An empty list has kept nothing of what went through it.
        found.retain(|it| !matches!(&it.value, Value::List(items) if items.is_empty()));
        found
    }

    pub(super) fn offspring(&self, start: Source) -> Offspring {
        let mut offspring = Offspring::default();
        offspring.effects.insert(start);
        for step in self.since(start.step + 1) {
            let is_set_off = match step.message() {
                Some(message) => {
                    offspring.effects.contains(&message)
                        || self.held(step).is_some_and(|it| offspring.steps.contains(&it.id))
                }
                None => {
                    step.entered.is_some_and(|id| id == start.step || offspring.steps.contains(&id))
                }
            };
            offspring.steps.extend(is_set_off.then_some(step.id));
            let is_theirs = |source: Option<Source>, of: &Offspring| {
                source.is_some_and(|it| of.effects.contains(&it))
            };
            let may_carry = step.before.iter().any(|(_, writer)| is_theirs(*writer, &offspring));
            for source in step.sources() {
                let carries = || {
                    self.ingredients(source, None).iter().any(|it| is_theirs(it.source, &offspring))
                };
                if is_set_off || may_carry && carries() {
                    offspring.effects.insert(source);
                }
            }
        }
        offspring
    }

    /// The messages that set off an effect or gave it its values, and so on back.
    pub(super) fn forebears(&self, end: Source) -> FxHashSet<Source> {
        let (mut found, mut pending) =
            (FxHashSet::default(), std::collections::VecDeque::from([end]));
        while let Some(source) = pending.pop_front().filter(|_| found.len() < MOST_LINKS) {
            if found.insert(source) {
                pending.extend(self.ancestry(source.step).find_map(Step::message));
                pending.extend(self.arrival(source).and_then(Step::message));
                pending.extend(self.ingredients(source, None).iter().filter_map(|it| it.source));
            }
        }
        found
    }

    /// The steps that lead from a message to one of its offspring, oldest first. Where a part held
    /// the values back, the way follows the values.
    pub(super) fn way(&self, start: Source, offspring: &Offspring, end: Source) -> Vec<&Step> {
        let (mut way, mut effect) = (Vec::from_iter(self.step(end.step)), Some(end));
        while let Some(step) =
            way.last().filter(|step| step.id > start.step && way.len() < MOST_LINKS)
        {
            let ingredients = effect.map(|it| self.ingredients(it, None)).unwrap_or_default();
            let mut sources = ingredients
                .iter()
                .filter_map(|it| it.source)
                .filter(|it| offspring.effects.contains(it));
            let carried = sources.next_back().filter(|it| it.step < step.id);
            let is_set_off = offspring.steps.contains(&step.id);
            // A chain of timeouts that began with the writing says more than the writing alone.
            let is_shortcut = |it: &Source| {
                is_set_off
                    && self.ancestry(step.id).any(|up| up.id == it.step && up.atom() == step.atom())
            };
            let is_ours =
                |message: &Source| offspring.effects.contains(message) || self.held(step).is_none();
            effect = carried.filter(|it| !is_shortcut(it)).or(step.message().filter(is_ours));
            let Some(next) = effect.map(|it| it.step).or(step.entered).and_then(|id| self.step(id))
            else {
                break;
            };
            way.push(next);
        }
        way.reverse();
        way
    }

    /// The steps that set one off, oldest first, from the step `since` at the earliest.
    pub(super) fn way_to(&self, id: u64, since: u64) -> Vec<&Step> {
        let mut way: Vec<&Step> = self.ancestry(id).take_while(|step| step.id >= since).collect();
        way.reverse();
        way
    }
}

fn each_read(expr: &Expr, read: &impl Fn(Slot) -> Value, tell: &impl Fn(Slot)) {
    if let Some(slot) = expr.slot() {
        tell(slot);
    } else if let Some([condition, then, otherwise]) = expr.operands_of(Operation::If) {
        let taken = if condition.holds(read) == Ok(true) { then } else { otherwise };
        each_read(taken, read, tell);
    } else {
        expr.operands().iter().for_each(|operand| each_read(operand, read, tell));
    }
}
