//! Explains late, early and overtaking events by where the time went.
//!
//! The path of a message is cut into *visits*, one for each stay in a part. Each visit is compared
//! with the part's usual delay, and the visits are ranked by how well they account for the timing.

use std::cmp::Reverse;

use super::Suspect;
use super::evidence::Evidence;
use super::explain::{Finding, MAX_SUSPECTS};
use super::history::History;
use super::lineage::shared_steps;
use super::step::{EffectId, Occurrence, Step};
use crate::base::Time;
use crate::semantics::sim::AtomId;

/// How many delays of each part are sampled, from the newest back.
const MAX_SAMPLES: usize = 1_000;

/// How many visits of a path are compared with a usual delay.
const MAX_COMPARED_VISITS: usize = 1_000;

/// A delay is frequent if at least one sample in this many has it.
const FREQUENT_ONE_IN: usize = 5;

/// How much more the distance from the usual delay weighs than the delay itself.
const DEVIATION_WEIGHT: i128 = 4;

/// Which way the timing of a path is wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fault {
    TooSlow,
    TooFast,
}

/// A message's stay in one part.
struct Visit<'h> {
    atom: AtomId,
    /// What is wrong with the path that the visit is on.
    fault: Fault,
    delay: Time,
    longest_wait: Wait<'h>,
    /// A delay to compare with, if one is known that would have helped.
    usual: Option<Usual>,
}

/// The time between two steps of a path.
#[derive(Clone, Copy)]
struct Wait<'h> {
    length: Time,
    end: &'h Step,
}

/// How long a part takes at other times, or other instances of its machine do.
#[derive(Clone, Copy)]
struct Usual {
    delay: Time,
    /// The words that introduce the delay in a suspect's reason.
    phrase: &'static str,
}

impl Visit<'_> {
    /// How well the visit accounts for the fault. Being unusual weighs more than being slow or
    /// fast.
    fn weight(&self) -> i128 {
        let deviation = match self.usual {
            Some(usual) => usual.delay.max(self.delay) - usual.delay.min(self.delay),
            None => Time::ZERO,
        };
        let deviation = DEVIATION_WEIGHT * i128::from(deviation.nanos());
        let delay = i128::from(self.delay.nanos());
        match self.fault {
            Fault::TooSlow => deviation + delay,
            Fault::TooFast => deviation - delay,
        }
    }

    /// The visited part as a suspect.
    fn suspect(&self, history: &History<'_>) -> Suspect {
        let reason = match self.usual {
            Some(usual) => format!("takes {}; {} {}", self.delay, usual.phrase, usual.delay),
            None => format!("takes {}", self.delay),
        };
        Suspect::at(history, self.longest_wait.end, reason)
    }

    /// The part that the visited one was waiting for: the sender of the input that ended its
    /// longest wait, if that sender is not on the path itself.
    fn awaited_part(&self, history: &History<'_>, path: &[&Step]) -> Option<Suspect> {
        let Wait { length, end } = self.longest_wait;
        if length <= Time::ZERO {
            return None;
        }

        // Timeouts of zero length may lie between the input and the end of the wait.
        let mut same_instant = history.ancestry(end.id).take_while(|step| step.time == end.time);
        let woken = same_instant.find(|step| step.input.is_some())?;
        let sender = history.step(woken.parent()?)?;
        if sender.place.is_none() || path.iter().any(|step| step.id == sender.id) {
            return None;
        }

        let waiter = history.part_of(end);
        let input = history.describe_input(woken)?;
        let reason = format!("keeps `{waiter}` waiting {length} for {input}");
        Some(Suspect::at(history, sender, reason))
    }
}

/// Cuts a path into visits. The wait before a step belongs to the part that takes the step.
fn visits<'h>(history: &History<'_>, path: &[&'h Step], fault: Fault) -> Vec<Visit<'h>> {
    let mut visits: Vec<Visit<'h>> = Vec::new();
    for pair in path.windows(2) {
        let end = pair[1];
        let Some(atom) = end.atom() else { continue };
        let wait = Wait { length: end.time - pair[0].time, end };

        // Consecutive steps in one part are one visit. Its longest wait, or the latest of equally
        // long ones, gives the step that a suspect points at.
        if let Some(visit) = visits.last_mut()
            && visit.atom == atom
        {
            visit.delay = visit.delay + wait.length;
            if wait.length >= visit.longest_wait.length {
                visit.longest_wait = wait;
            }
        } else {
            visits.push(Visit { atom, fault, delay: wait.length, longest_wait: wait, usual: None });
        }
    }

    let delays = usual_delays(history, fault);
    for visit in visits.iter_mut().take(MAX_COMPARED_VISITS) {
        visit.usual = better_delay(history, &delays, visit);
    }
    visits
}

/// For each atom, the time that it usually takes from receiving something to passing it on.
fn usual_delays(history: &History<'_>, fault: Fault) -> Vec<Option<Time>> {
    let mut samples = vec![Vec::new(); history.network.atoms.len()];
    for step in history.since(0).iter().rev() {
        if let Some(atom) = step.atom()
            && samples[atom].len() < MAX_SAMPLES
            && let Some(output) = step.effect_ids().find(|&id| history.route_of(id).is_some())
            && let Some(arrival) = history.arrival(output)
        {
            samples[atom].push(step.time - arrival.time);
        }
    }
    samples.into_iter().map(|samples| usual_delay(samples, fault)).collect()
}

/// Of the frequent delays the one that is furthest from the fault, or the median if none is
/// frequent.
fn usual_delay(mut samples: Vec<Time>, fault: Fault) -> Option<Time> {
    samples.sort_unstable();
    let groups = samples.chunk_by(Time::eq);
    let mut frequent = groups.filter(|group| FREQUENT_ONE_IN * group.len() >= samples.len());
    let best = match fault {
        Fault::TooSlow => frequent.next(),
        Fault::TooFast => frequent.next_back(),
    };

    let median = samples.get(samples.len() / 2).copied();
    best.map(|group| group[0]).or(median)
}

/// A usual delay that would have helped in place of the visit's: that of the part itself, or else
/// the one that most other instances of its machine agree on.
fn better_delay(
    history: &History<'_>,
    delays: &[Option<Time>],
    visit: &Visit<'_>,
) -> Option<Usual> {
    let would_help = |delay: Time| match visit.fault {
        Fault::TooSlow => delay < visit.delay,
        Fault::TooFast => delay > visit.delay,
    };
    if let Some(delay) = delays[visit.atom]
        && would_help(delay)
    {
        return Some(Usual { delay, phrase: "it often takes" });
    }

    // A part that is always too slow or too fast looks usual beside itself, so only its peers can
    // show the fault.
    let atoms = &history.network.atoms;
    let is_peer = |&other: &AtomId| {
        other != visit.atom && atoms[other].machine.name == atoms[visit.atom].machine.name
    };
    let peers = history.network.atom_ids().filter(is_peer);
    let mut peer_delays: Vec<Time> = peers.filter_map(|peer| delays[peer]).collect();
    peer_delays.sort_unstable();

    // Sorting has put equal delays side by side. More than half of the peers that have a usual
    // delay must agree.
    let majority =
        peer_delays.chunk_by(Time::eq).find(|group| 2 * group.len() > peer_delays.len())?;
    let delay = majority[0];
    would_help(delay).then_some(Usual { delay, phrase: "other parts of its kind take" })
}

/// The parts of the weightiest visits. One that was waiting for another part comes after that part.
fn suspects_among(
    history: &History<'_>,
    mut visits: Vec<Visit<'_>>,
    path: &[&Step],
) -> Vec<Suspect> {
    visits.sort_by_key(|visit| Reverse(visit.weight()));

    let mut suspects = Vec::new();
    for visit in visits.iter().take(MAX_SUSPECTS) {
        if let Some(awaited) = visit.awaited_part(history, path) {
            suspects.push(awaited);
        }
        suspects.push(visit.suspect(history));
    }
    suspects
}

/// Explains an event that came after its window.
pub(super) fn late<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let lateness = evidence.lateness.filter(|&lateness| lateness > Time::ZERO)?;
    mistimed(history, evidence, Fault::TooSlow, lateness)
}

/// Explains an event that came before its window.
pub(super) fn early<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let lateness = evidence.lateness.filter(|&lateness| lateness < Time::ZERO)?;
    mistimed(history, evidence, Fault::TooFast, Time::ZERO - lateness)
}

/// Explains an event that missed its window by `margin`, which is positive.
fn mistimed<'h>(
    history: &'h History<'_>,
    evidence: &Evidence,
    fault: Fault,
    margin: Time,
) -> Option<Finding<'h>> {
    let start = evidence.start?;
    let seen = evidence.seen?;
    let descendants = history.descendants(start.message);
    let path = history.path(start.message, &descendants, seen.message);

    // A part that took no time cannot have made the event late.
    let mut visits = visits(history, &path, fault);
    if fault == Fault::TooSlow {
        visits.retain(|visit| visit.delay > Time::ZERO);
    }
    let suspects = suspects_among(history, visits, &path);

    let how = match fault {
        Fault::TooSlow => "too late",
        Fault::TooFast => "too early",
    };
    let summary = format!(
        "{} came {} after {}, {} {how}",
        history.describe_message(seen),
        seen.time - start.time,
        history.describe_message(start),
        describe_margin(margin),
    );
    Some(Finding { summary, suspects, steps: path })
}

/// Where a window excludes its end, the margin is one nanosecond more than people would say.
fn describe_margin(margin: Time) -> String {
    match margin.nanos() {
        1 => "just".to_owned(),
        nanos if nanos % 1_000 == 1 => format!("over {}", margin - Time::NANOSECOND),
        _ => margin.to_string(),
    }
}

/// Explains an event that overtook one which should have come first.
pub(super) fn race<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let winner = evidence.seen?;
    let loser = evidence.overtaken?;
    let winner_path = history.path_to(winner.message.step, 0);
    let loser_path = history.path_to(loser.message.step, 0);

    // The race begins at the last step that the two paths share, if they share any.
    let shared = shared_steps(&winner_path, &loser_path);
    let fast = &winner_path[shared.saturating_sub(1)..];
    let slow = &loser_path[shared.saturating_sub(1)..];

    // Any delay on the slow path may have lost the race. On the fast path, only a part that was
    // unusually fast is suspect.
    let mut candidates = visits(history, slow, Fault::TooSlow);
    candidates.extend(visits(history, fast, Fault::TooFast));
    candidates.retain(|visit| {
        visit.usual.is_some() || (visit.fault == Fault::TooSlow && visit.delay > Time::ZERO)
    });
    let is_any_unusual = candidates.iter().any(|visit| visit.usual.is_some());
    let both_paths = [winner_path.as_slice(), loser_path.as_slice()].concat();
    let mut suspects = suspects_among(history, candidates, &both_paths);

    let winner_name = history.describe_message(winner);
    let loser_name = history.describe_message(loser);
    if shared > 0 {
        let reason = format!("sets off both {winner_name} and {loser_name}");
        let mut fork = Suspect::at(history, fast[0], reason);
        if let Some(message) = first_message(fast, winner)
            && first_message(slow, loser) == Some(message)
        {
            blame_connections(history, &mut fork, message);
        }

        // If the race ended in one instant and no delay was unusual, the order at the fork most
        // likely decided it. Otherwise the fork is the last of the suspects that are shown.
        let is_decisive = winner.time == loser.time && !is_any_unusual;
        let position = if is_decisive { 0 } else { suspects.len().min(MAX_SUSPECTS - 1) };
        suspects.insert(position, fork);
    }

    let when = match loser.time - winner.time {
        Time::ZERO => "in the same instant".to_owned(),
        gap => format!("{gap} later"),
    };
    let summary = format!("{winner_name} won a race with {loser_name}, which came {when}");
    Some(Finding { summary, suspects, steps: [fast, slow].concat() })
}

/// The message by which the path to `end` leaves its first step, or `None` if it leaves by a
/// timeout.
fn first_message(path: &[&Step], end: Occurrence) -> Option<EffectId> {
    match path.get(1) {
        Some(second) => second.message(),
        None => Some(end.message),
    }
}

/// Points the suspect at the connections, which set the order where one message starts both paths.
fn blame_connections(history: &History<'_>, fork: &mut Suspect, message: EffectId) {
    let connection = history.deliveries(message).first().and_then(|first| first.connection);
    fork.span = connection.or(fork.span);
    fork.reason = "sends one message both ways, in the order of the `connect` lines".into();
}
