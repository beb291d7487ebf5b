//! Late, early and overtaking events: where the time went.

use std::cmp::Reverse;

use super::history::{History, Passing, Step};
use super::{Evidence, Finding, SUSPECTS, Suspect};
use crate::base::Time;
use crate::semantics::sim::AtomId;

/// Of the times that one part takes.
const MOST_SAMPLES: usize = 1_000;

/// A message's stay in one part.
struct Visit<'h> {
    atom: AtomId,
    taken: Time,
    /// The step that ended its longest wait.
    longest: (Time, &'h Step),
    /// How long the part takes at other times, or its like do.
    usual: Option<(Time, &'static str)>,
}

impl Visit<'_> {
    fn oddness(&self) -> Time {
        self.usual.map_or(Time::ZERO, |(usual, _)| usual.max(self.taken) - usual.min(self.taken))
    }

    /// Being unlike itself or its kind weighs more than being slow.
    fn weight(&self, is_slow: bool) -> Reverse<i128> {
        Reverse(
            4 * i128::from(self.oddness().nanos())
                + i128::from(self.taken.nanos()) * if is_slow { 1 } else { -1 },
        )
    }

    /// The part, and before it any other that it was waiting for.
    fn suspects(&self, history: &History<'_>, way: &[&Step]) -> Vec<Suspect> {
        let (wait, end) = self.longest;
        let usual = self.usual.map(|(usual, whose)| format!("; {whose} {usual}"));
        let own =
            Suspect::at(history, end, format!("takes {}{}", self.taken, usual.unwrap_or_default()));
        let waker = history
            .ancestry(end.id)
            .take_while(|step| step.time == end.time)
            .find(|step| step.input.is_some());
        let other = waker.filter(|_| wait > Time::ZERO).and_then(|waker| {
            let sender = history
                .step(waker.parent()?)
                .filter(|it| it.place.is_some() && way.iter().all(|step| step.id != it.id))?;
            Some(Suspect::at(
                history,
                sender,
                format!("keeps `{}` waiting {wait} for {}", own.part, history.input_of(waker)?),
            ))
        });
        other.into_iter().chain([own]).collect()
    }
}

/// For each atom, the time that it usually takes to pass something on: the least or the greatest
/// that comes often, or else the middle one.
fn paces(history: &History<'_>, wants_least: bool) -> Vec<Option<Time>> {
    let mut samples = vec![Vec::new(); history.network.atoms.len()];
    for step in history.since(0).iter().rev() {
        let Some(atom) = step.atom().filter(|&atom| samples[atom].len() < MOST_SAMPLES) else {
            continue;
        };
        let output = step.sources().find(|&source| history.route_of(source).is_some());
        samples[atom].extend(
            output.and_then(|it| history.arrival(it)).map(|arrival| step.time - arrival.time),
        );
    }
    let usual = |mut samples: Vec<Time>| {
        samples.sort_unstable();
        let mut often =
            samples.chunk_by(|a, b| a == b).filter(|same| 5 * same.len() >= samples.len());
        let often = if wants_least { often.next() } else { often.next_back() };
        often.map(|same| same[0]).or(samples.get(samples.len() / 2).copied())
    };
    samples.into_iter().map(usual).collect()
}

/// The visits on a way. Only a pace that would have helped counts as usual.
fn visits<'h>(history: &History<'_>, way: &[&'h Step], is_slow: bool) -> Vec<Visit<'h>> {
    let mut visits: Vec<Visit<'h>> = Vec::new();
    for pair in way.windows(2) {
        let (Some(atom), wait) = (pair[1].atom(), pair[1].time - pair[0].time) else { continue };
        match visits.last_mut().filter(|visit| visit.atom == atom) {
            Some(visit) => {
                visit.taken = visit.taken + wait;
                visit.longest =
                    if wait >= visit.longest.0 { (wait, pair[1]) } else { visit.longest };
            }
            None => visits.push(Visit { atom, taken: wait, longest: (wait, pair[1]), usual: None }),
        }
    }
    let (paces, atoms) = (paces(history, is_slow), &history.network.atoms);
    let pace = |atom: AtomId| paces[atom];
    for visit in visits.iter_mut().take(1_000) {
        let is_like = |&other: &AtomId| {
            other != visit.atom && atoms[other].machine.name == atoms[visit.atom].machine.name
        };
        let mut others: Vec<Time> =
            history.network.atom_ids().filter(is_like).filter_map(pace).collect();
        others.sort_unstable();
        let agreed = others.chunk_by(|a, b| a == b).find(|same| 2 * same.len() > others.len());
        let usual = [
            pace(visit.atom).map(|own| (own, "it often takes")),
            agreed.map(|same| (same[0], "other parts of its kind take")),
        ];
        let helps = |&(usual, _): &(Time, _)| {
            if is_slow { usual < visit.taken } else { usual > visit.taken }
        };
        visit.usual = usual.into_iter().flatten().find(helps);
    }
    visits
}

fn ranked<'h>(
    history: &'h History<'_>,
    (start, seen): (Passing, Passing),
    is_slow: bool,
) -> Finding<'h> {
    let way = history.way(start.message, &history.offspring(start.message), seen.message);
    let mut visits = visits(history, &way, is_slow);
    visits.retain(|visit| !is_slow || visit.taken > Time::ZERO);
    visits.sort_by_key(|visit| visit.weight(is_slow));
    let summary = format!(
        "{} came {} after {}",
        history.named(seen),
        seen.time - start.time,
        history.named(start)
    );
    Finding {
        summary,
        suspects: visits
            .iter()
            .take(SUSPECTS)
            .flat_map(|visit| visit.suspects(history, &way))
            .collect(),
        steps: way,
    }
}

pub(super) fn late<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let over = evidence.lateness.filter(|&over| over > Time::ZERO)?;
    let finding = ranked(history, evidence.start.zip(evidence.seen)?, true);
    Some(Finding { summary: format!("{}, {} too late", finding.summary, rounded(over)), ..finding })
}

pub(super) fn early<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let under = Time::ZERO - evidence.lateness.filter(|&over| over < Time::ZERO)?;
    let finding = ranked(history, evidence.start.zip(evidence.seen)?, false);
    Some(Finding {
        summary: format!("{}, {} too early", finding.summary, rounded(under)),
        ..finding
    })
}

/// An excluded end makes an event one nanosecond later than people would say.
fn rounded(time: Time) -> String {
    match time.nanos() {
        1 => "just".to_owned(),
        nanos if nanos % 1_000 == 1 => format!("over {}", time - Time::NANOSECOND),
        _ => time.to_string(),
    }
}

pub(super) fn race<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let (first, second) = evidence.seen.zip(evidence.overtaken)?;
    let ways = [first, second].map(|passing| history.way_to(passing.message.step, 0));
    let shared = ways[0].iter().zip(&ways[1]).take_while(|(a, b)| a.id == b.id).count();
    let [fast, slow] = ways.each_ref().map(|way| &way[shared.saturating_sub(1)..]);
    let mut visits: Vec<(bool, Visit<'_>)> = [(true, slow), (false, fast)]
        .into_iter()
        .flat_map(|(is_slow, way)| {
            visits(history, way, is_slow).into_iter().map(move |visit| (is_slow, visit))
        })
        .filter(|(is_slow, visit)| visit.usual.is_some() || *is_slow && visit.taken > Time::ZERO)
        .collect();
    visits.sort_by_key(|(is_slow, visit)| visit.weight(*is_slow));
    let mut suspects: Vec<Suspect> = visits
        .iter()
        .take(SUSPECTS)
        .flat_map(|(_, visit)| visit.suspects(history, &ways.concat()))
        .collect();
    let [first_name, second_name] = [first, second].map(|passing| history.named(passing));
    if let Some(&fork) = fast.first().filter(|_| shared > 0) {
        let messages = [(fast, first), (slow, second)]
            .map(|(way, end)| way.get(1).map_or(Some(end.message), |step| step.message()));
        let mut suspect =
            Suspect::at(history, fork, format!("sets off both {first_name} and {second_name}"));
        if let [Some(message), Some(other)] = messages
            && message == other
        {
            suspect.span =
                history.deliveries(message).first().and_then(|(_, span)| *span).or(suspect.span);
            suspect.reason =
                "sends one message both ways, in the order of the `connect` lines".into();
        }
        let is_decisive =
            first.time == second.time && visits.iter().all(|(_, visit)| visit.usual.is_none());
        suspects.insert(if is_decisive { 0 } else { suspects.len().min(2) }, suspect);
    }
    let when = match second.time - first.time {
        Time::ZERO => "in the same instant".to_owned(),
        gap => format!("{gap} later"),
    };
    let summary = format!("{first_name} won a race with {second_name}, which came {when}");
    Some(Finding { summary, suspects, steps: [fast, slow].concat() })
}
