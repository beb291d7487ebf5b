//! Explains events that never came, came out elsewhere, or should not have come at all.

use std::cmp::Reverse;
use std::iter::once;

use rustc_hash::FxHashMap;

use super::Suspect;
use super::dead_end::{self, DeadEnd};
use super::evidence::Evidence;
use super::explain::Finding;
use super::history::History;
use super::step::{EffectId, Step};
use super::wiring::{Upstream, outputs};
use crate::base::text::{listed, listed_names};
use crate::semantics::model::EventId;
use crate::semantics::sim::{Network, Site};

/// How many messages have their connections examined.
const MAX_MESSAGES: usize = 200;

/// Explains a missing event by the parts at which its message stopped.
pub(super) fn missing<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let ends = dead_end::find_all(history, evidence.start?.message, &evidence.wanted);
    report_dead_ends(history, evidence, ends)
}

/// As [`missing`], but only if the message left the likeliest dead end by a wrong port.
pub(super) fn diverted<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let ends = dead_end::find_all(history, evidence.start?.message, &evidence.wanted);
    if !ends.first()?.is_diverted {
        return None;
    }
    report_dead_ends(history, evidence, ends)
}

/// Shows the path to the likeliest dead end, and suspects the parts of all of them.
fn report_dead_ends<'h>(
    history: &History<'_>,
    evidence: &Evidence,
    ends: Vec<DeadEnd<'h>>,
) -> Option<Finding<'h>> {
    let first = ends.first()?;
    let wanted = describe_wanted(history, evidence);
    let start = history.describe_message(evidence.start?);
    let how = if first.is_diverted { "turns off at" } else { "gets no further than" };
    let part = history.network.part_name(first.atom);
    let summary = format!("on its way to {wanted}, {start} {how} `{part}`");

    let steps = first.steps.clone();
    let suspects = ends.into_iter().flat_map(|end| end.suspects).collect();
    Some(Finding { summary, steps, suspects })
}

fn describe_wanted(history: &History<'_>, evidence: &Evidence) -> String {
    listed_names(evidence.wanted.iter().map(|&site| history.network.name_of(site)), "or")
}

/// How a message is connected, the most suspicious way first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Wiring {
    Unconnected,
    /// Another connection leads to the same port, as it does if one of the two names a wrong port.
    SharedTarget,
    Ordinary,
}

/// Explains a missing event if no connections lead from the start to a wanted port. The suspects
/// are the connections that the message did take.
pub(super) fn miswired<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let start = evidence.start?;
    if evidence.wanted.is_empty() {
        return None;
    }
    let upstream = Upstream::new(history.network, &evidence.wanted);
    if history.is_headed_for(start.message, &upstream) {
        return None;
    }

    let descendants = history.descendants(start.message);
    let effects = history.since(start.message.step).iter().flat_map(Step::effect_ids);
    let messages = effects
        .filter(|effect| descendants.effects.contains(effect))
        .filter(|&effect| history.route_of(effect).is_some());

    // Among messages that are connected alike the newest comes first, as it got furthest.
    let fan_in = fan_in(history.network);
    let mut suspects = Vec::new();
    let mut last = start.message;
    for message in messages.take(MAX_MESSAGES) {
        let (wiring, suspect) = suspect_connection(history, message, &fan_in)?;
        suspects.push((wiring, Reverse(message.step), suspect));
        last = message;
    }
    suspects.sort_by_key(|(wiring, recency, _)| (*wiring, *recency));

    let from = history.describe_message(start);
    let wanted = describe_wanted(history, evidence);
    Some(Finding {
        summary: format!("no connections lead from {from} to {wanted}"),
        suspects: suspects.into_iter().map(|(.., suspect)| suspect).collect(),
        steps: history.path(start.message, &descendants, last),
    })
}

/// How many times each port is the target of a route.
fn fan_in(network: &Network) -> FxHashMap<Site, usize> {
    let mut routes = Vec::new();
    for atom in network.atom_ids() {
        routes.extend(outputs(network, atom).map(|output| network.output_route(atom, output)));
    }
    for input in 0..network.interface().inputs.len() {
        routes.push(network.input_route(EventId::new(input)));
    }

    let mut counts = FxHashMap::default();
    for route in routes {
        for &target in network.targets(route) {
            *counts.entry(target.into()).or_default() += 1;
        }
    }
    counts
}

/// Suspects the sender of a message, and points at its first connection if it has one.
fn suspect_connection(
    history: &History<'_>,
    message: EffectId,
    fan_in: &FxHashMap<Site, usize>,
) -> Option<(Wiring, Suspect)> {
    let step = history.step(message.step)?;
    let deliveries = history.deliveries(message);
    let ports: Vec<Site> = deliveries.iter().map(|delivery| delivery.target.into()).collect();
    // Each of these ports is the target of this message's own route, so `fan_in` has it, and a
    // count above 1 means a second connection.
    let wiring = if ports.is_empty() {
        Wiring::Unconnected
    } else if ports.iter().any(|port| fan_in[port] > 1) {
        Wiring::SharedTarget
    } else {
        Wiring::Ordinary
    };

    let effect = history.describe_effect(message);
    let names = ports.iter().map(|&port| format!("`{}`", history.network.name_of(port)));
    let reason = match wiring {
        Wiring::Unconnected => format!("{effect}, which is connected to nothing"),
        Wiring::SharedTarget => {
            format!("{effect}, which goes to {}, as another connection does", listed(names, "and"))
        }
        Wiring::Ordinary => format!("{effect}, which goes to {}", listed(names, "and")),
    };

    let mut suspect = Suspect::at(history, step, reason);
    let connection = deliveries.first().and_then(|first| first.connection);
    suspect.span = connection.or(suspect.span);
    Some((wiring, suspect))
}

/// Explains an event that should not have come, when no more is known. The suspects are the senders
/// of the messages that led to it, newest first, but a line that sent its message twice goes ahead.
pub(super) fn unwanted<'h>(history: &'h History<'_>, evidence: &Evidence) -> Option<Finding<'h>> {
    let seen = evidence.seen?;
    let steps = history.path_to(seen.message.step, 0);
    let earlier_messages = steps.iter().rev().filter_map(|step| step.message());

    let mut suspects = Vec::new();
    let mut single_senders = Vec::new();
    for message in once(seen.message).chain(earlier_messages) {
        // An input from outside is no part's fault.
        let Some(step) = history.step(message.step) else { continue };
        if step.place.is_none() {
            continue;
        }

        let route = history.route_of(message);
        let copies = step.effect_ids().filter(|&other| history.route_of(other) == route).count();
        let effect = history.describe_effect(message);
        if copies > 1 {
            suspects.push(Suspect::at(history, step, format!("{effect} more than once")));
        } else {
            single_senders.push(Suspect::at(history, step, effect));
        }
    }
    suspects.extend(single_senders);

    let summary = format!("this is what led to {}", history.describe_message(seen));
    Some(Finding { summary, suspects, steps })
}
