//! Explains a forbidden state by the last move of each part that is involved in it.
//!
//! A move is the step that last changed a state or a variable that the false condition reads. The
//! newest move made the condition false, but the fault often lies with a part that should have
//! moved before that, and did not.

use std::cmp::Reverse;

use super::Suspect;
use super::evidence::Evidence;
use super::explain::Finding;
use super::history::History;
use super::lineage::shared_steps;
use super::step::Step;
use crate::base::IndexSet;
use crate::base::text::listed;
use crate::runtime::monitor::recorder::Probed;
use crate::semantics::sim::AtomId;

/// How many steps are always shown of the path to the newest move.
const STEPS_TO_NEWEST_MOVE: usize = 4;

/// Why a part is suspected, the strongest reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    TriggeredTooSoon,
    IgnoredInput,
    TriggeredBoth,
    Moved,
}

pub(super) fn forbidden<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let moves = moves_newest_first(history, &evidence.probed);
    let (&newest, older) = moves.split_first()?;
    let path = history.path_to(newest.id, 0);
    let last_mover = history.part_of(newest);

    let mut suspects = Vec::new();
    let mut steps = moves.clone();
    steps.extend(path.iter().rev().take(STEPS_TO_NEWEST_MOVE));

    // Another part may have been told to move on, and have done nothing.
    for &probed in &evidence.probed {
        if Some(probed.atom) != newest.atom()
            && let Some(step) = last_input_without_effect(history, probed)
        {
            let reason = format!("{} and stays there", history.describe_trigger(step));
            suspects.push((Rank::IgnoredInput, Suspect::at(history, step, reason)));
            steps.push(step);
        }
    }

    // An older mover may itself have triggered the newest move, or one step may have triggered
    // both.
    for &other in older {
        let other_path = history.path_to(other.id, 0);
        let shared = shared_steps(&other_path, &path);
        let handover = path.iter().rfind(|step| step.atom() == other.atom() && step.id >= other.id);

        if let Some(&handover) = handover {
            let state = history.state_name(other.atom()?);
            let reason = format!("sets off `{last_mover}` while it is itself in `{state}`");
            suspects.push((Rank::TriggeredTooSoon, Suspect::at(history, handover, reason)));
            steps.extend(path.iter().filter(|step| step.id >= handover.id));
        } else if let Some(&fork) = path[..shared].last()
            && fork.place.is_some()
        {
            let reason = format!("sets off both `{}` and `{last_mover}`", history.part_of(other));
            suspects.push((Rank::TriggeredBoth, Suspect::at(history, fork, reason)));
            steps.extend(&path[shared - 1..]);
            steps.extend(&other_path[shared..]);
        }
    }

    for (position, &step) in moves.iter().enumerate() {
        let when = if position == 0 { "is the last to move: it" } else { "last moved when it" };
        let reason = format!("{when} {}", history.describe_trigger(step));
        suspects.push((Rank::Moved, Suspect::at(history, step, reason)));
    }

    suspects.sort_by_key(|(rank, _)| *rank);
    let suspects = suspects.into_iter().map(|(_, suspect)| suspect).collect();
    Some(Finding { summary: describe_states(history, &evidence.probed), suspects, steps })
}

/// The id of the step that last entered the state, or wrote the variable.
fn last_move(history: &History<'_>, probed: Probed) -> Option<u64> {
    match probed.variable {
        Some(variable) => history.variable(probed.atom, variable).writer.map(|write| write.step),
        None => history.atoms[probed.atom].entered,
    }
}

fn moves_newest_first<'h>(history: &'h History<'_>, probed: &[Probed]) -> Vec<&'h Step> {
    let ids = probed.iter().filter_map(|&probed| last_move(history, probed));
    let mut moves: Vec<&Step> = ids.filter_map(|id| history.step(id)).collect();
    moves.sort_by_key(|step| Reverse(step.id));
    moves.dedup_by_key(|step| step.id);
    moves
}

/// The last step since a part's move in which it received an input, but neither wrote nor emitted.
fn last_input_without_effect<'h>(history: &'h History<'_>, probed: Probed) -> Option<&'h Step> {
    let after_move = last_move(history, probed).map_or(0, |id| id + 1);
    history.since(after_move).iter().rfind(|step| {
        step.atom() == Some(probed.atom) && step.input.is_some() && step.effects.is_empty()
    })
}

/// The present state of each part: `` `north` is in `Green` and `east` is in `Green` ``.
fn describe_states(history: &History<'_>, probed: &[Probed]) -> String {
    let atoms: IndexSet<AtomId> = probed.iter().map(|probed| probed.atom).collect();
    let phrases = atoms.iter().map(|&atom| {
        format!("`{}` is in `{}`", history.network.part_name(atom), history.state_name(atom))
    });
    listed(phrases, "and")
}
