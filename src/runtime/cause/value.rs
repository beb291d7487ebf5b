//! Wrong values: the lines at which a value changed on its way.

use super::history::{History, Source, Step};
use super::lineage::{Ingredient, Offspring};
use super::{Evidence, Finding, Suspect};
use crate::semantics::model::{Slot, Value};
use crate::semantics::sim::{AtomId, Owner};

const MOST_LINKS: usize = 10_000;

/// An effect that has a value which nothing it read had.
struct Alteration {
    source: Source,
    from: Option<Value>,
    to: Value,
    /// What is odd about it, if it owes nothing to the message that it should.
    break_off: Option<String>,
}

impl Alteration {
    fn difference(&self) -> Option<i128> {
        let Some(Value::Int(from)) = self.from else { return None };
        let Value::Int(to) = self.to else { return None };
        Some(i128::from(to) - i128::from(from))
    }
}

fn holds(whole: &Value, part: &Value) -> bool {
    whole == part || matches!(whole, Value::List(items) if items.contains(part))
}

/// Follows one value of a message back. Gives the steps that it passed and its alterations, both
/// newest first. With `offspring`, the value should have come down from that message. With `within`,
/// it is followed no further than that atom.
fn follow<'h>(
    history: &'h History<'_>,
    (mut source, mut field): (Source, usize),
    offspring: Option<&Offspring>,
    within: Option<AtomId>,
) -> (Vec<&'h Step>, Vec<Alteration>) {
    let (mut steps, mut alterations) = (Vec::new(), Vec::new());
    let Some(mut value) = history.effect(source).and_then(|it| it.values.get(field).cloned())
    else {
        return (steps, alterations);
    };
    let is_near = |step: &&Step| within.is_none() || step.atom() == within;
    let most = if within.is_some() { 64 } else { MOST_LINKS };
    while let Some(step) = history.step(source.step).filter(is_near).filter(|_| steps.len() < most)
    {
        steps.push(step);
        let Some(atom) = step.atom() else { break };
        let is_theirs = |it: &&Ingredient| {
            it.source.is_some_and(|own| offspring.is_none_or(|all| all.effects.contains(&own)))
        };
        let ingredients = history.ingredients(source, Some(field));
        let copied = ingredients.iter().filter(is_theirs).rfind(|it| holds(&it.value, &value));
        let scalar =
            ingredients.iter().filter(is_theirs).find(|it| !matches!(it.value, Value::List(_)));
        let next = copied.or(scalar).or_else(|| ingredients.iter().find(is_theirs));
        if copied.is_none() {
            let break_off = match (next, ingredients.first().map(|it| it.slot)) {
                (Some(_), _) => None,
                (None, Some(Slot::Variable(variable))) => {
                    let name = &history.network.atoms[atom].machine.variables[variable].name;
                    Some(format!("from `{name}`, which the message never reached"))
                }
                (None, Some(_)) => Some("from another message".to_owned()),
                (None, None) => Some("whatever it was given".to_owned()),
            };
            let from = next.map(|it| it.value.clone());
            alterations.push(Alteration {
                source,
                from: from.clone(),
                to: value.clone(),
                break_off,
            });
            value = from.unwrap_or(value);
        }
        let Some((next, its_source)) = next.and_then(|next| Some((next, next.source?))) else {
            break;
        };
        (source, field) = (its_source, next.position());
    }
    (steps, alterations)
}

/// The steps that a message's values came by, field by field and newest first.
pub(super) fn carriers<'h>(
    history: &'h History<'_>,
    message: Source,
    within: Option<AtomId>,
) -> Vec<&'h Step> {
    let fields = history.effect(message).map_or(0, |effect| effect.values.len());
    (0..fields).flat_map(|field| follow(history, (message, field), None, within).0).collect()
}

/// The message stopped or turned off, but it had a wrong value by then.
pub(super) fn misleading<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let start = evidence.start.filter(|_| !evidence.unchanged.is_empty())?;
    let (atom, message) = super::routing::last_arrival(history, evidence)?;
    let seen = history
        .passings()
        .find(|it| it.message == message && it.site.owner == Owner::Atom(atom))?;
    let fields = history.network.event_at(seen.site).fields.iter().zip(history.values(seen));
    let wrong_field = fields.enumerate().find_map(|(position, (field, value))| {
        let (_, wanted) =
            evidence.unchanged.iter().find(|(name, _)| name == field.name.as_str())?;
        (wanted != value).then(|| (position, Some(wanted.clone())))
    });
    wrong(
        history,
        &Evidence { start: Some(start), seen: Some(seen), wrong_field, ..Evidence::default() },
    )
}

pub(super) fn wrong<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let (seen, (field, expected)) = evidence.seen.zip(evidence.wrong_field.clone())?;
    let offspring = evidence.start.map(|start| history.offspring(start.message));
    let (mut steps, mut alterations) =
        follow(history, (seen.message, field), offspring.as_ref(), None);
    if let Some((start, offspring)) = evidence.start.zip(offspring) {
        alterations.retain(|alteration| {
            alteration.source != start.message && alteration.source.step > start.message.step
        });
        steps.retain(|step| step.id >= start.message.step);
        steps.extend(history.way(start.message, &offspring, seen.message));
        // Where each part adds the same, the one that adds something else stands out.
        let differences: Vec<_> = alterations.iter().map(Alteration::difference).collect();
        let is_common =
            |own| 2 * differences.iter().filter(|&&other| other == own).count() > differences.len();
        alterations.sort_by_key(|it| {
            let was_right = it.from.is_some() && it.from == expected;
            (
                it.break_off.is_none(),
                is_common(it.difference()),
                !was_right,
                if was_right { 0 } else { it.source.step },
            )
        });
    }
    let declared = &history.network.event_at(seen.site).fields[field];
    let suspects = alterations.iter().filter_map(|alteration| {
        let from = alteration.from.as_ref().map(|from| format!("having read {}", from.show()));
        let reason = format!(
            "{}, {}",
            history.deed(alteration.source),
            alteration.break_off.clone().or(from)?
        );
        let span = history.effect(alteration.source)?.span;
        Some(Suspect {
            span,
            ..Suspect::at(history, history.step(alteration.source.step)?, reason)
        })
    });
    let suspects: Vec<Suspect> = suspects.collect();
    let wanted = expected.map(|value| format!(" where {} was wanted", value.show()));
    let value = history.values(seen).get(field)?.show();
    let summary = format!(
        "{} has `{}` = {value}{}",
        history.named(seen),
        declared.name,
        wanted.unwrap_or_default()
    );
    (!suspects.is_empty()).then_some(Finding { summary, suspects, steps })
}
