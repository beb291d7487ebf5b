//! Finds the parts at which a message stopped or took a wrong turn.
//!
//! A part is a *dead end* if the message reached it, connections lead on from it to a wanted port,
//! and it sent nothing that way as a result.

use rustc_hash::FxHashSet;

use super::Suspect;
use super::history::History;
use super::lineage::Descendants;
use super::step::{Change, EffectId, Place, Step};
use super::wiring::{Upstream, outputs, targets_of};
use crate::base::text::listed_names;
use crate::semantics::model::{Direction, EventId, Expr, Value};
use crate::semantics::sim::{AtomId, Network, Owner, Site, Target, reader};

/// How many parts are examined.
const MAX_ARRIVALS: usize = 200;

/// How many steps of a part are followed after a message arrives, including the arrival.
const MAX_REACTION_STEPS: usize = 8;

/// A part that received the message and could have sent it on its way, but did not.
pub(super) struct DeadEnd<'h> {
    pub atom: AtomId,
    /// The message as it arrived at the part.
    pub message: EffectId,
    pub steps: Vec<&'h Step>,
    /// The part itself comes last.
    pub suspects: Vec<Suspect>,
    /// Whether the part had no line for the message.
    is_ignored: bool,
    /// Whether the message went out by a wrong port.
    pub is_diverted: bool,
}

/// A message that a part sent.
#[derive(Clone, Copy)]
struct Sent {
    message: EffectId,
    output: EventId,
}

/// The dead ends between the message `start` and the `wanted` ports, the likeliest fault first.
pub(super) fn find_all<'h>(
    history: &'h History<'_>,
    start: EffectId,
    wanted: &[Site],
) -> Vec<DeadEnd<'h>> {
    let search = Search {
        history,
        start,
        descendants: history.descendants(start),
        upstream: Upstream::new(history.network, wanted),
    };
    let arrivals = search.first_arrivals();
    let mut ends: Vec<DeadEnd<'h>> =
        arrivals.into_iter().filter_map(|arrival| search.dead_end_at(arrival)).collect();

    // A part may only be waiting for another dead end that can reach it, so such parts come last.
    // Ties go to a part that ignored the message, and then to the one nearest to a wanted port.
    let atoms: Vec<AtomId> = ends.iter().map(|end| end.atom).collect();
    ends.sort_by_cached_key(|end| {
        let feeders = Upstream::new(history.network, &input_ports(history.network, end.atom));
        let may_wait = atoms.iter().any(|&other| other != end.atom && feeders.contains(other));
        (may_wait, !end.is_ignored, search.upstream.distances[end.atom])
    });
    ends
}

fn input_ports(network: &Network, atom: AtomId) -> Vec<Site> {
    let inputs = (0..network.atoms[atom].machine.interface.inputs.len()).map(EventId::new);
    let owner = Owner::Atom(atom);
    inputs.map(|event| Site { owner, direction: Direction::Input, event }).collect()
}

/// The search for the dead ends of one message.
struct Search<'h, 'n> {
    history: &'h History<'n>,
    start: EffectId,
    descendants: Descendants,
    /// The atoms that can reach a wanted port.
    upstream: Upstream<'h>,
}

impl<'h> Search<'h, '_> {
    /// For each part that can reach a wanted port, the first step at which the message arrived
    /// there. Later arrivals do not count, since they are mostly answers on their way back.
    fn first_arrivals(&self) -> Vec<&'h Step> {
        let mut reached = FxHashSet::default();
        let mut arrivals = Vec::new();
        for step in self.history.since(self.start.step + 1) {
            let Some(atom) = step.atom() else { continue };
            let is_arrival = step.input.is_some() && self.descendants.steps.contains(&step.id);
            if is_arrival && self.upstream.contains(atom) && !reached.contains(&atom) {
                reached.insert(atom);
                arrivals.push(step);
                if arrivals.len() == MAX_ARRIVALS {
                    break;
                }
            }
        }
        arrivals
    }

    /// Examines the part at which the message arrived. Returns `None` if it sent the message
    /// onward.
    fn dead_end_at(&self, arrival: &'h Step) -> Option<DeadEnd<'h>> {
        let history = self.history;
        let atom = arrival.atom()?;
        let message = arrival.message()?;
        let mut steps = history.path(self.start, &self.descendants, message);

        // The connections may form a cycle, so an output that leads to a wanted port only through
        // parts that the message has already passed does not take it onward.
        let passed: Vec<AtomId> = steps.iter().filter_map(|step| step.atom()).collect();
        let goes_back = |output| self.goes_back(atom, output, &passed);
        let is_onward = |output| self.upstream.leads_there(atom, output) && !goes_back(output);
        let sent = self.sent_since(arrival);
        if sent.iter().any(|sent| is_onward(sent.output)) {
            return None;
        }
        steps.push(arrival);

        // An output is taken for the message itself if it has as many fields as an onward one.
        let events = &history.network.atoms[atom].machine.interface.outputs;
        let onward: Vec<EventId> =
            outputs(history.network, atom).filter(|&output| is_onward(output)).collect();
        let is_like_onward = |output: EventId| {
            onward.iter().any(|&right| events[right].fields.len() == events[output].fields.len())
        };
        let diverted =
            sent.iter().find(|sent| is_like_onward(sent.output) && !goes_back(sent.output));

        let mut end = DeadEnd {
            atom,
            message,
            steps,
            suspects: Vec::new(),
            is_ignored: arrival.line.is_none(),
            is_diverted: diverted.is_some(),
        };
        if let Some(diverted) = diverted {
            let names = listed_names(onward.iter().map(|&output| &events[output].name), "or");
            let effect = history.describe_effect(diverted.message);
            let reason = format!("{effect}, but the way is by {names}");
            end.suspects.push(Suspect::at_effect(history, diverted.message, reason)?);
            end.steps = history.path(self.start, &self.descendants, diverted.message);
        } else if end.is_ignored {
            self.blame_ignoring(arrival, &mut end);
        } else {
            self.blame_keeping(arrival, &mut end);
        }
        Some(end)
    }

    /// The steps that a part took from an arrival on.
    fn steps_since(&self, arrival: &'h Step) -> impl Iterator<Item = &'h Step> {
        self.history.since(arrival.id).iter().filter(|step| step.atom() == arrival.atom())
    }

    /// What a part sent as a result of the message, from its arrival on.
    fn sent_since(&self, arrival: &'h Step) -> Vec<Sent> {
        let mut sent = Vec::new();
        for step in self.steps_since(arrival) {
            for (message, effect) in step.effect_ids().zip(&step.effects) {
                if let Change::Emit(output) = effect.change
                    && self.descendants.effects.contains(&message)
                {
                    sent.push(Sent { message, output });
                }
            }
        }
        sent
    }

    /// Whether an output has targets on the way to a wanted port, and all are among `passed`.
    fn goes_back(&self, atom: AtomId, output: EventId, passed: &[AtomId]) -> bool {
        let targets = targets_of(self.history.network, atom, output);
        let on_the_way = || targets.iter().filter(|&&target| self.upstream.is_on_the_way(target));
        let is_passed =
            |target: &Target| matches!(target, Target::Atom { atom, .. } if passed.contains(atom));
        on_the_way().next().is_some() && on_the_way().all(is_passed)
    }

    /// Suspects a part that had no line for the message, and shows how it came to be in that state.
    fn blame_ignoring(&self, arrival: &'h Step, end: &mut DeadEnd<'h>) {
        let mut reason = self.history.describe_trigger(arrival);
        if let Some(entry) = self.history.entry(arrival) {
            reason += &format!(", which it entered at {}", entry.time);
            end.steps.push(entry);
        }
        end.suspects.push(Suspect::at(self.history, arrival, reason));
    }

    /// Suspects a part that took the message but did not pass it on.
    fn blame_keeping(&self, arrival: &'h Step, end: &mut DeadEnd<'h>) {
        let history = self.history;

        // The part's reaction is the arrival, and the timeouts that follow from it without a break.
        let is_reaction = |step: &&Step| {
            step.id == arrival.id
                || (step.input.is_none() && self.descendants.steps.contains(&step.id))
        };
        let reaction = self.steps_since(arrival).take_while(is_reaction);
        let last = reaction.take(MAX_REACTION_STEPS).last().unwrap_or(arrival);
        end.steps.extend(history.path_to(last.id, arrival.id));

        // Another input may have cancelled the timeout that would have passed the message on.
        let interruption = self.steps_since(arrival).find(|step| {
            step.entered == Some(last.id) && step.input.is_some() && cancels_timeout(history, step)
        });
        if let Some(step) = interruption {
            let trigger = history.describe_trigger(step);
            let reason = format!("{trigger} before its timeout, and so never passes it on");
            end.steps.push(step);
            end.suspects.push(Suspect::at(history, step, reason));
            return;
        }

        if let Some((step, sender)) = silent_sender(history, arrival) {
            end.steps.push(step);
            end.suspects.push(sender);
        }
        let reason = format!("{} and passes nothing on", history.describe_trigger(last));
        end.suspects.push(Suspect::at(history, last, reason));
    }
}

/// Whether a step entered a state while the state that it left had a timeout whose guard held.
fn cancels_timeout(history: &History<'_>, step: &Step) -> bool {
    let Some(Place { atom, state }) = step.place else { return false };
    let Some(line) = step.line else { return false };
    let machine = &history.network.atoms[atom].machine;

    let variables: Vec<Value> = step.before.iter().map(|stored| stored.value.clone()).collect();
    let holds = |guard: &Expr| guard.holds(&reader(&variables, &[])) == Ok(true);
    let timeouts = &machine.states[state].timeouts;
    let is_pending = timeouts.iter().any(|timeout| timeout.guard.as_ref().is_none_or(holds));

    is_pending && machine.line(line).target.is_some()
}

/// A part that has emitted nothing since before `arrival` may be waiting for some other input, such
/// as an acknowledgement, that has stopped coming. Returns the last step of the part that should
/// send that input, and that part as a suspect.
fn silent_sender<'h>(history: &'h History<'_>, arrival: &Step) -> Option<(&'h Step, Suspect)> {
    let atom = arrival.atom()?;
    let arrived = arrival.input.as_ref()?.event;
    let newest_first = || history.since(0).iter().rev().filter(|step| step.atom() == Some(atom));
    let last_output = newest_first().find(|step| step.emits())?;
    if last_output.id >= arrival.id {
        return None;
    }

    // The awaited input is taken to be one that a part can send, and that has not come since the
    // last output. It cannot be the input whose message is stuck.
    let has_come = |event: EventId| {
        let mut since_output = newest_first().take_while(|step| step.id > last_output.id);
        since_output.any(|step| step.input.as_ref().is_some_and(|input| input.event == event))
    };
    let (sender, awaited) =
        first_sender(history.network, atom, |input| input != arrived && !has_come(input))?;
    let last_step = history.step(history.atoms[sender].last_fired?)?;

    let waiter = history.part_of(arrival);
    let name = &history.network.atoms[atom].machine.interface.inputs[awaited].name;
    let reason = format!(
        "has sent `{waiter}` no `{name}` since {}; last it {}",
        last_output.time,
        history.hop(last_step).text
    );
    Some((last_step, Suspect::at(history, last_step, reason)))
}

/// The first atom that is connected to a wanted input of `receiver`, and that input.
fn first_sender(
    network: &Network,
    receiver: AtomId,
    is_wanted: impl Fn(EventId) -> bool,
) -> Option<(AtomId, EventId)> {
    for sender in network.atom_ids() {
        for output in outputs(network, sender) {
            for &target in targets_of(network, sender, output) {
                if let Target::Atom { atom, input } = target
                    && atom == receiver
                    && is_wanted(input)
                {
                    return Some((sender, input));
                }
            }
        }
    }
    None
}
