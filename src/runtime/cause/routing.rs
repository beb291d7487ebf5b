//! Events that never came, or came out elsewhere: where the message stopped or turned off.

use super::history::{Change, History, Source, Step};
use super::lineage::Offspring;
use super::wiring::{Upstream, outputs};
use super::{Evidence, Finding, Suspect};
use crate::base::text::{listed, listed_names};
use crate::semantics::model::{Direction, EventId, Expr};
use crate::semantics::sim::{AtomId, Owner, Site, Target};

/// Arrivals that are looked into.
const MOST_ARRIVALS: usize = 200;

/// A part that got the message and could have sent it on its way, but did not.
struct DeadEnd<'h> {
    atom: AtomId,
    steps: Vec<&'h Step>,
    message: Source,
    /// The part itself comes last.
    suspects: Vec<Suspect>,
    is_ignored: bool,
    /// It went out by another port.
    is_diverted: bool,
}

fn dead_ends<'h>(history: &'h History<'_>, start: Source, wanted: &[Site]) -> Vec<DeadEnd<'h>> {
    let (upstream, offspring) = (Upstream::new(history.network, wanted), history.offspring(start));
    let mut seen = rustc_hash::FxHashSet::default();
    // Only a part's first arrival counts, since later ones are mostly answers on their way back.
    let arrivals = history.since(start.step + 1).iter().filter(|step| {
        let atom = step.atom().filter(|&atom| upstream.distances[atom].is_some());
        step.input.is_some()
            && offspring.steps.contains(&step.id)
            && atom.is_some_and(|atom| seen.insert(atom))
    });
    let arrivals: Vec<&Step> = arrivals.take(MOST_ARRIVALS).collect();
    let found = arrivals
        .iter()
        .filter_map(|arrival| dead_end(history, arrival, (start, &offspring), &upstream));
    let mut found: Vec<DeadEnd<'h>> = found.collect();
    let atoms: Vec<AtomId> = found.iter().map(|end| end.atom).collect();
    // A part may only be waiting for one that is stuck before it.
    found.sort_by_cached_key(|end| {
        let inputs = 0..history.network.atoms[end.atom].machine.interface.inputs.len();
        let owner = Owner::Atom(end.atom);
        let ports: Vec<Site> = inputs
            .map(|at| Site { owner, direction: Direction::Input, event: EventId::new(at) })
            .collect();
        let before = Upstream::new(history.network, &ports).distances;
        let may_wait = atoms.iter().any(|&other| other != end.atom && before[other].is_some());
        (may_wait, !end.is_ignored, upstream.distances[end.atom])
    });
    found
}

fn dead_end<'h>(
    history: &'h History<'_>,
    arrival: &'h Step,
    (start, offspring): (Source, &Offspring),
    upstream: &Upstream<'_>,
) -> Option<DeadEnd<'h>> {
    let (atom, network) = (arrival.atom()?, history.network);
    let own = history.since(arrival.id).iter().filter(|step| step.atom() == Some(atom));
    let sent =
        own.clone().flat_map(Step::sources).filter(|source| offspring.effects.contains(source));
    let sent: Vec<(Source, EventId)> = sent
        .filter_map(|source| match history.effect(source)?.change {
            Change::Emit(output) => Some((source, output)),
            Change::Write(_) => None,
        })
        .collect();
    let mut steps = history.way(start, offspring, arrival.message()?);
    let behind: Vec<AtomId> = steps.iter().filter_map(|step| step.atom()).collect();
    let goes_back = |output| {
        let targets = network.targets(network.output_route(atom, output));
        let mut onward =
            targets.iter().filter(|&&target| upstream.is_on_the_way(target)).peekable();
        onward.peek().is_some()
            && onward.all(|it| matches!(*it, Target::Atom { atom, .. } if behind.contains(&atom)))
    };
    let is_onward = |output| upstream.leads_there(atom, output) && !goes_back(output);
    if sent.iter().any(|&(_, output)| is_onward(output)) {
        return None;
    }
    steps.push(arrival);
    let events = &network.atoms[atom].machine.interface.outputs;
    let right: Vec<EventId> = outputs(network, atom).filter(|&output| is_onward(output)).collect();
    let is_like_right = |output: EventId| {
        right.iter().any(|&it| events[it].fields.len() == events[output].fields.len())
    };
    let diverted = sent.iter().find(|&&(_, output)| is_like_right(output) && !goes_back(output));
    let last = own
        .clone()
        .take_while(|step| {
            step.id == arrival.id || step.input.is_none() && offspring.steps.contains(&step.id)
        })
        .take(8)
        .last()?;
    let entry = |step: &Step| history.step(step.entered?);
    let mut withholder = None;
    let suspect = if let Some(&(source, _)) = diverted {
        let right = listed_names(right.iter().map(|&output| &events[output].name), "or");
        let reason = format!("{}, but the way is by {right}", history.deed(source));
        steps = history.way(start, offspring, source);
        Suspect {
            span: history.effect(source)?.span,
            ..Suspect::at(history, history.step(source.step)?, reason)
        }
    } else if arrival.line.is_none() {
        let since = entry(arrival).map(|step| format!(", which it entered at {}", step.time));
        steps.extend(entry(arrival));
        Suspect::at(history, arrival, history.occasion(arrival) + &since.unwrap_or_default())
    } else {
        steps.extend(history.way_to(last.id, arrival.id));
        let mut breaks_in =
            own.filter(|step| step.entered == Some(last.id) && step.input.is_some());
        match breaks_in.find(|step| cancels_timeout(history, step)) {
            Some(step) => {
                steps.push(step);
                Suspect::at(
                    history,
                    step,
                    format!(
                        "{} before its timeout, and so never passes it on",
                        history.occasion(step)
                    ),
                )
            }
            None => {
                withholder = withholding(history, arrival);
                steps.extend(withholder.as_ref().map(|(step, _)| *step));
                Suspect::at(
                    history,
                    last,
                    format!("{} and passes nothing on", history.occasion(last)),
                )
            }
        }
    };
    let suspects = withholder.map(|(_, suspect)| suspect).into_iter().chain([suspect]).collect();
    Some(DeadEnd {
        atom,
        steps,
        message: arrival.message()?,
        suspects,
        is_ignored: arrival.line.is_none(),
        is_diverted: diverted.is_some(),
    })
}

fn cancels_timeout(history: &History<'_>, step: &Step) -> bool {
    let Some(((atom, state), line)) = step.place.zip(step.line) else { return false };
    let machine = &history.network.atoms[atom].machine;
    let variables: Vec<_> = step.before.iter().map(|(value, _)| value.clone()).collect();
    let holds =
        |guard: &Expr| guard.holds(&crate::semantics::sim::reader(&variables, &[])) == Ok(true);
    let is_pending =
        machine.states[state].timeouts.iter().any(|it| it.guard.as_ref().is_none_or(holds));
    is_pending && machine.line(line).target.is_some()
}

/// A part that has gone quiet for good may be waiting for an input that has stopped coming. Gives
/// the part that sent it, with its last step.
fn withholding<'h>(history: &'h History<'_>, arrival: &Step) -> Option<(&'h Step, Suspect)> {
    let (atom, (own_input, ..)) = arrival.atom().zip(arrival.input.as_ref())?;
    let own = || history.since(0).iter().rev().filter(move |step| step.atom() == Some(atom));
    let last_output = own().find(|step| step.emits()).filter(|step| step.id < arrival.id)?;
    let network = history.network;
    let feeds = |sender: AtomId| {
        let targets = outputs(network, sender)
            .flat_map(move |it| network.targets(network.output_route(sender, it)));
        targets.filter_map(move |target| match *target {
            Target::Atom { atom: to, input } if to == atom && input != *own_input => {
                Some((sender, input))
            }
            _ => None,
        })
    };
    let has_come = |input| {
        own()
            .take_while(|it| it.id > last_output.id)
            .any(|it| it.input.as_ref().is_some_and(|it| it.0 == input))
    };
    let (sender, input) =
        network.atom_ids().flat_map(feeds).find(|&(_, input)| !has_come(input))?;
    let last = history.step(history.parts[sender].last_fired?)?;
    let (name, waiter) =
        (&network.atoms[atom].machine.interface.inputs[input].name, history.part_of(arrival));
    let reason = format!(
        "has sent `{waiter}` no `{name}` since {}; last it {}",
        last_output.time,
        history.hop(last).text
    );
    Some((last, Suspect::at(history, last, reason)))
}

/// The atom at which the message got no further, and the message as it came there.
pub(super) fn last_arrival(history: &History<'_>, evidence: &Evidence) -> Option<(AtomId, Source)> {
    dead_ends(history, evidence.start?.message, &evidence.wanted)
        .first()
        .map(|end| (end.atom, end.message))
}

fn finding<'h>(
    history: &History<'_>,
    evidence: &Evidence,
    ends: Vec<DeadEnd<'h>>,
) -> Option<Finding<'h>> {
    let wanted =
        listed_names(evidence.wanted.iter().map(|&site| history.network.name_of(site)), "or");
    let first = ends.first()?;
    let how = if first.is_diverted { "turns off" } else { "gets no further than" };
    let place = if first.is_diverted { "at " } else { "" };
    let summary = format!(
        "on its way to {wanted}, {} {how} {place}`{}`",
        history.named(evidence.start?),
        history.network.part_name(first.atom)
    );
    Some(Finding {
        summary,
        steps: first.steps.clone(),
        suspects: ends.into_iter().flat_map(|end| end.suspects).collect(),
    })
}

pub(super) fn missing<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    finding(history, evidence, dead_ends(history, evidence.start?.message, &evidence.wanted))
}

pub(super) fn diverted<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let ends = dead_ends(history, evidence.start?.message, &evidence.wanted);
    ends.first()?.is_diverted.then(|| finding(history, evidence, ends))?
}

/// No connections lead from the start to what is wanted.
pub(super) fn miswired<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let (start, network) =
        (evidence.start.filter(|_| !evidence.wanted.is_empty())?, history.network);
    let upstream = Upstream::new(network, &evidence.wanted);
    if history.deliveries(start.message).iter().any(|&(target, _)| upstream.is_on_the_way(target)) {
        return None;
    }
    let offspring = history.offspring(start.message);
    let messages = history.since(start.message.step).iter().flat_map(Step::sources);
    let messages =
        messages.filter(|it| offspring.effects.contains(it) && history.route_of(*it).is_some());
    let routes = network
        .atom_ids()
        .flat_map(|atom| outputs(network, atom).map(move |it| network.output_route(atom, it)));
    let inputs =
        (0..network.interface().inputs.len()).map(|input| network.input_route(EventId::new(input)));
    let mut senders = rustc_hash::FxHashMap::<Site, usize>::default();
    for &target in routes.chain(inputs).flat_map(|route| network.targets(route)) {
        *senders.entry(target.into()).or_default() += 1;
    }
    let (mut suspects, mut last) = (Vec::new(), start.message);
    for message in messages.take(MOST_ARRIVALS) {
        let (step, deliveries) = (history.step(message.step)?, history.deliveries(message));
        let is_shared = deliveries.iter().any(|&(target, _)| senders[&target.into()] > 1);
        let ports =
            deliveries.iter().map(|&(target, _)| format!("`{}`", network.name_of(target.into())));
        let (rank, onward) = match () {
            _ if deliveries.is_empty() => (0, "which is connected to nothing".to_owned()),
            _ if is_shared => {
                (1, format!("which goes to {}, as another connection does", listed(ports, "and")))
            }
            _ => (2, format!("which goes to {}", listed(ports, "and"))),
        };
        let suspect = Suspect::at(history, step, format!("{}, {onward}", history.deed(message)));
        let span = deliveries.first().and_then(|(_, span)| *span).or(suspect.span);
        suspects.push((rank, std::cmp::Reverse(message.step), Suspect { span, ..suspect }));
        last = message;
    }
    suspects.sort_by_key(|(rank, step, _)| (*rank, *step));
    let wanted = listed_names(evidence.wanted.iter().map(|&site| network.name_of(site)), "or");
    Some(Finding {
        summary: format!("no connections lead from {} to {wanted}", history.named(start)),
        suspects: suspects.into_iter().map(|(.., suspect)| suspect).collect(),
        steps: history.way(start.message, &offspring, last),
    })
}

/// An event that should not have come, with no more known.
pub(super) fn unwanted<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let seen = evidence.seen?;
    let steps = history.way_to(seen.message.step, 0);
    let messages =
        std::iter::once(seen.message).chain(steps.iter().rev().filter_map(|step| step.message()));
    let suspects = messages.filter_map(|message| {
        let step = history.step(message.step).filter(|step| step.place.is_some())?;
        let copies = step
            .sources()
            .filter(|&other| history.route_of(other) == history.route_of(message))
            .count();
        let reason = history.deed(message) + if copies > 1 { " more than once" } else { "" };
        Some((copies == 1, Suspect::at(history, step, reason)))
    });
    let mut suspects: Vec<_> = suspects.collect();
    suspects.sort_by_key(|(is_single, _)| *is_single);
    let summary = format!("this is what led to {}", history.named(seen));
    Some(Finding {
        summary,
        suspects: suspects.into_iter().map(|(_, suspect)| suspect).collect(),
        steps,
    })
}
