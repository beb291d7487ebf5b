//! Explains a wrong value by the lines at which it changed.
//!
//! The value is followed back from the message that shows it, through what each effect read. An
//! effect that only copies it is innocent. One that produces a value which it did not read is an
//! *alteration*, and a suspect.

use super::evidence::{Evidence, WrongField};
use super::explain::Finding;
use super::history::History;
use super::lineage::{Descendants, MAX_LINKS, MAX_LINKS_IN_ATOM, Read};
use super::step::{EffectId, Occurrence, Step};
use super::{Suspect, dead_end};
use crate::semantics::model::{Slot, Value};
use crate::semantics::sim::{AtomId, Owner};

/// An effect with a value that it did not copy from a read that can be followed.
struct Alteration {
    effect: EffectId,
    origin: Origin,
    to: Value,
}

/// What an altered value was made from.
enum Origin {
    /// A value that could be followed further back.
    Read(Value),
    /// Nothing that could be followed. The phrase says where the value came from instead.
    Unrelated(String),
}

impl Alteration {
    fn old_value(&self) -> Option<&Value> {
        match &self.origin {
            Origin::Read(value) => Some(value),
            Origin::Unrelated(_) => None,
        }
    }

    /// How much was added, if the old and the new value are both integers.
    fn difference(&self) -> Option<i128> {
        let Some(&Value::Int(from)) = self.old_value() else { return None };
        let Value::Int(to) = self.to else { return None };
        Some(i128::from(to) - i128::from(from))
    }

    fn suspect(&self, history: &History<'_>) -> Option<Suspect> {
        let effect = history.describe_effect(self.effect);
        let reason = match &self.origin {
            Origin::Read(value) => format!("{effect}, having read {}", value.show()),
            Origin::Unrelated(phrase) => format!("{effect}, {phrase}"),
        };
        Suspect::at_effect(history, self.effect, reason)
    }
}

/// The steps that a value passed and its alterations, both newest first.
#[derive(Default)]
struct Provenance<'h> {
    steps: Vec<&'h Step>,
    alterations: Vec<Alteration>,
}

/// Follows one value of an effect back. With `descendants`, only reads of those are followed. With
/// `within`, the value is followed only while it stays in that atom.
fn follow<'h>(
    history: &'h History<'_>,
    mut effect: EffectId,
    mut field: usize,
    descendants: Option<&Descendants>,
    within: Option<AtomId>,
) -> Provenance<'h> {
    let mut found = Provenance::default();
    let value = history.effect(effect).and_then(|effect| effect.values.get(field));
    let Some(mut value) = value.cloned() else { return found };

    let max_steps = if within.is_some() { MAX_LINKS_IN_ATOM } else { MAX_LINKS };
    while found.steps.len() < max_steps {
        let Some(step) = history.step(effect.step) else { break };
        if within.is_some() && step.atom() != within {
            break;
        }
        found.steps.push(step);

        // An input from outside is where a value begins.
        let Some(atom) = step.atom() else { break };
        let reads = history.reads(effect, Some(field));
        let Some(read) = read_to_follow(&reads, &value, descendants) else {
            let origin = Origin::Unrelated(describe_unrelated(history, atom, &reads));
            found.alterations.push(Alteration { effect, origin, to: value });
            break;
        };

        if !contains(&read.value, &value) {
            let origin = Origin::Read(read.value.clone());
            found.alterations.push(Alteration { effect, origin, to: value });
            value = read.value.clone();
        }

        let Some(source) = read.source else { break };
        effect = source;
        field = read.position();
    }
    found
}

/// The read from which `value` most likely came: the last that contains it, or else the first that
/// is not a list, or else the first. Only reads with a source count, and with `descendants` the
/// source must be among those.
fn read_to_follow<'r>(
    reads: &'r [Read],
    value: &Value,
    descendants: Option<&Descendants>,
) -> Option<&'r Read> {
    let is_related = |source| descendants.is_none_or(|all| all.effects.contains(&source));
    let candidates = || reads.iter().filter(|read| read.source.is_some_and(is_related));
    candidates()
        .rfind(|read| contains(&read.value, value))
        .or_else(|| candidates().find(|read| !matches!(read.value, Value::List(_))))
        .or_else(|| candidates().next())
}

/// Whether `whole` is `part`, or a list with `part` as an item.
fn contains(whole: &Value, part: &Value) -> bool {
    whole == part || matches!(whole, Value::List(items) if items.contains(part))
}

/// Says where a value came from, when none of the reads of its effect can be followed.
fn describe_unrelated(history: &History<'_>, atom: AtomId, reads: &[Read]) -> String {
    match reads.first().map(|read| read.slot) {
        Some(Slot::Variable(variable)) => {
            let name = &history.network.atoms[atom].machine.variables[variable].name;
            format!("from `{name}`, which the message never reached")
        }
        Some(_) => "from another message".to_owned(),
        None => "whatever it was given".to_owned(),
    }
}

/// The steps that the values of a message passed, field by field and newest first. With `within`,
/// each value is followed only while it stays in that atom.
pub(super) fn carriers<'h>(
    history: &'h History<'_>,
    message: EffectId,
    within: Option<AtomId>,
) -> Vec<&'h Step> {
    let fields = history.effect(message).map_or(0, |effect| effect.values.len());
    (0..fields).flat_map(|field| follow(history, message, field, None, within).steps).collect()
}

/// Explains a message that has a wrong value in a known field.
pub(super) fn wrong<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    explain_field(history, evidence.start, evidence.seen?, evidence.wrong_field.as_ref()?)
}

/// Explains a message that stopped or took a wrong turn, if it had a wrong value by then. The part
/// at the dead end may have done the right thing for that value.
pub(super) fn wrong_at_dead_end<'h>(
    history: &'h History<'_>,
    evidence: &Evidence,
) -> Option<Finding<'h>> {
    if evidence.unchanged.is_empty() {
        return None;
    }
    let start = evidence.start?;
    let ends = dead_end::find_all(history, start.message, &evidence.wanted);
    let end = ends.first()?;
    let arrived = history.occurrences().find(|occurrence| {
        occurrence.message == end.message && occurrence.site.owner == Owner::Atom(end.atom)
    })?;

    let wrong_field = first_changed_field(history, arrived, evidence)?;
    explain_field(history, Some(start), arrived, &wrong_field)
}

/// The first field of a message that differs from the value which the evidence wants unchanged.
fn first_changed_field(
    history: &History<'_>,
    occurrence: Occurrence,
    evidence: &Evidence,
) -> Option<WrongField> {
    let fields = &history.network.event_at(occurrence.site).fields;
    for (index, (field, value)) in fields.iter().zip(history.values(occurrence)).enumerate() {
        let kept = evidence.unchanged.iter().find(|kept| kept.name == field.name.as_str());
        if let Some(kept) = kept
            && kept.value != *value
        {
            return Some(WrongField { index, expected: Some(kept.value.clone()) });
        }
    }
    None
}

/// Finds the alterations of a field of `seen`, whose value should have come from `start`.
fn explain_field<'h>(
    history: &'h History<'_>,
    start: Option<Occurrence>,
    seen: Occurrence,
    field: &WrongField,
) -> Option<Finding<'h>> {
    let descendants = start.map(|start| history.descendants(start.message));
    let Provenance { mut steps, mut alterations } =
        follow(history, seen.message, field.index, descendants.as_ref(), None);

    // The value is taken to be right at `start`, so only what came after that is suspect.
    if let Some(start) = start
        && let Some(descendants) = &descendants
    {
        alterations.retain(|alteration| alteration.effect.step > start.message.step);
        rank(&mut alterations, field.expected.as_ref());
        steps.retain(|step| step.id >= start.message.step);
        steps.extend(history.path(start.message, descendants, seen.message));
    }

    let suspects: Vec<Suspect> =
        alterations.iter().filter_map(|alteration| alteration.suspect(history)).collect();
    if suspects.is_empty() {
        return None;
    }

    let name = &history.network.event_at(seen.site).fields[field.index].name;
    let value = history.values(seen).get(field.index)?.show();
    let mut summary = format!("{} has `{name}` = {value}", history.describe_message(seen));
    if let Some(expected) = &field.expected {
        summary += &format!(" where {} was wanted", expected.show());
    }
    Some(Finding { summary, suspects, steps })
}

/// Sorts alterations so that the likeliest fault is first. Each criterion breaks the ties of the
/// one before:
///
/// 1. The value has no relation to the message that it should come from.
/// 2. The alteration differs from most. Where each part adds the same, as to a hop count, the one
///    that adds something else stands out.
/// 3. The value was right until then. Several such alterations stay in order, newest first.
/// 4. The alteration is the older.
fn rank(alterations: &mut [Alteration], expected: Option<&Value>) {
    let differences: Vec<Option<i128>> = alterations.iter().map(Alteration::difference).collect();
    alterations.sort_by_key(|alteration| {
        let is_related = alteration.old_value().is_some();

        let difference = alteration.difference();
        let alike = differences.iter().filter(|&&other| other == difference).count();
        let is_like_most = 2 * alike > differences.len();

        let was_right = is_related && alteration.old_value() == expected;
        let step = if was_right { 0 } else { alteration.effect.step };
        (is_related, is_like_most, !was_right, step)
    });
}
