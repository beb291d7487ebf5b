//! Forbidden states: the last transition of each part in one.

use std::cmp::Reverse;

use super::history::{History, Step};
use super::{Evidence, Finding, Suspect};
use crate::base::text::listed;
use crate::semantics::sim::AtomId;

pub(super) fn forbidden<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let state =
        |atom: AtomId| &history.network.atoms[atom].machine.states[history.parts[atom].state].name;
    let last = |atom: AtomId, variable: Option<usize>| match variable {
        Some(at) => {
            history.variables[history.network.atoms[atom].variables.start + at].1.map(|it| it.step)
        }
        None => history.parts[atom].entered,
    };
    let moves =
        evidence.parts.iter().filter_map(|&(atom, variable)| history.step(last(atom, variable)?));
    let mut moves: Vec<&Step> = moves.collect();
    moves.sort_by_key(|step| Reverse(step.id));
    moves.dedup_by_key(|step| step.id);
    let (&newest, others) = moves.split_first()?;
    let (way, mut suspects, mut steps) = (history.way_to(newest.id, 0), Vec::new(), moves.clone());
    let mover = history.part_of(newest);
    for &(atom, variable) in evidence.parts.iter().filter(|(atom, _)| Some(*atom) != newest.atom())
    {
        let since = history.since(last(atom, variable).map_or(0, |id| id + 1));
        if let Some(deaf) = since.iter().rfind(|step| {
            step.atom() == Some(atom) && step.input.is_some() && step.effects.is_empty()
        }) {
            suspects.push((
                1,
                Suspect::at(history, deaf, format!("{} and stays there", history.occasion(deaf))),
            ));
            steps.push(deaf);
        }
    }
    for &other in others {
        let own = history.way_to(other.id, 0);
        let shared = own.iter().zip(&way).take_while(|(a, b)| a.id == b.id).count();
        let handover = way.iter().rfind(|step| step.atom() == other.atom() && step.id >= other.id);
        if let Some(&step) = handover {
            let reason =
                format!("sets off `{mover}` while it is itself in `{}`", state(other.atom()?));
            suspects.push((0, Suspect::at(history, step, reason)));
            steps.extend(way.iter().filter(|later| later.id >= step.id));
        } else if let Some(&fork) = way[..shared].last().filter(|fork| fork.place.is_some()) {
            let reason = format!("sets off both `{}` and `{mover}`", history.part_of(other));
            suspects.push((2, Suspect::at(history, fork, reason)));
            steps.extend(way[shared - 1..].iter().chain(&own[shared..]));
        }
    }
    for (position, &step) in moves.iter().enumerate() {
        let when = if position == 0 { "is the last to move: it" } else { "last moved when it" };
        suspects
            .push((3, Suspect::at(history, step, format!("{when} {}", history.occasion(step)))));
    }
    suspects.sort_by_key(|(rank, _)| *rank);
    steps.extend(way.iter().rev().take(4));
    let atoms = crate::base::IndexSet::from_iter(evidence.parts.iter().map(|&(atom, _)| atom));
    let parts = atoms
        .iter()
        .map(|&atom| format!("`{}` is in `{}`", history.network.part_name(atom), state(atom)));
    Some(Finding {
        summary: listed(parts, "and"),
        suspects: suspects.into_iter().map(|(_, it)| it).collect(),
        steps,
    })
}
