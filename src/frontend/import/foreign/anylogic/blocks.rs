//! Translates each block of the Process Modeling Library, with the defaults of its version 8.
//!
//! A function here reads all the parameters that it needs before it gives up on any of them. So
//! each error is reported, and no parameter is left over to be called unknown.

use super::pools::Pools;
use super::settings::{Settings, Written};
use super::units::size_of_unit;
use crate::frontend::import::foreign::amount::{Amount, Bound, Outcome};
use crate::frontend::import::foreign::chart::Kind;
use crate::frontend::import::foreign::dialect::Dialect;
use crate::frontend::import::foreign::duration::Duration;

/// The default time of a delay, a service or an assembler, in seconds.
const DEFAULT_DELAY: Amount = Amount::Triangular { min: 0.5, mode: 1.0, max: 1.5 };

const DEFAULT_QUEUE_CAPACITY: u64 = 100;

/// The default limit of a source whose arrivals are limited.
const DEFAULT_MAX_ARRIVALS: u64 = 1_000;

/// The number of inlets of an `Assembler`, and of outlets of a `SelectOutput5`.
const NUMBERED_PORTS: u32 = 5;

/// What a block's parameters decide besides its kind.
#[derive(Default)]
pub(super) struct Traits {
    /// The block pushes agents on at once, so AnyLogic stops with an error if the next one is full.
    pub forces_push: bool,
    /// The block is a source in which agents wait until they can leave.
    pub keeps_arrivals: bool,
    /// The block drops an agent that finds its queue full.
    pub drops_when_full: bool,
    /// The names of the ports that an assembler takes agents from, one for each inlet.
    pub assembler_inlets: Vec<String>,
}

pub(super) fn source(settings: &mut Settings<'_, '_>, traits: &mut Traits) -> Option<Kind> {
    let mut first = None;
    let every = match settings.choice("arrivalType", &["RATE", "INTERARRIVAL_TIME"]) {
        Some("RATE") => interarrival_time_of_rate(settings),
        Some(_) => {
            first = first_arrival(settings);
            settings.time("interarrivalTime", Amount::exponential(1.0))
        }
        None => None,
    };
    let batch = batch_size(settings);
    let limit = arrival_limit(settings);
    settings.require_off("enableCustomStartTime");

    traits.forces_push = settings.flag("pushProtocol", true);
    let discards_waiting = settings.flag("discardHangingEntities", true);
    traits.keeps_arrivals = !discards_waiting && !traits.forces_push;

    // Those of these that matter in the chosen modes have been read already.
    settings.ignore("rate rateSchedule rateExpression modifyRate interarrivalTime");
    settings.ignore("firstArrivalMode firstArrivalTime arrivalSchedule arrivalDate startTime");
    settings.ignore("databaseTable setAgentParametersFromDB entitiesPerArrival maxArrivals");

    Some(Kind::Source { every: every?, first, batch: batch?, limit: limit? })
}

/// Arrivals at a rate are a Poisson process, so the time between them is exponential. The default
/// rate is one a second.
fn interarrival_time_of_rate(settings: &mut Settings<'_, '_>) -> Option<Duration> {
    let given = settings.read("rate", |java, Written { code, unit }| {
        let unit = if unit.is_empty() { 1.0 / java.time_unit } else { size_of_unit(unit)? };
        let per_second = java.evaluate(code)?.constant()? * unit;
        Amount::exponential(1.0 / per_second).duration()
    })?;
    given.or_else(|| Amount::exponential(1.0).duration().ok())
}

/// The time of the first arrival. `None` stands for one interarrival time, and for an error.
fn first_arrival(settings: &mut Settings<'_, '_>) -> Option<Duration> {
    match settings.choice("firstArrivalMode", &["AFTER_TIMEOUT", "AT_START", "AT_TIME"])? {
        "AT_START" => Amount::ZERO.duration().ok(),
        "AT_TIME" => settings.time("firstArrivalTime", Amount::ZERO),
        _ => None,
    }
}

fn batch_size(settings: &mut Settings<'_, '_>) -> Option<u64> {
    let has_batches = settings.flag("multipleEntitiesPerArrival", false);
    if !has_batches {
        return Some(1);
    }

    // The library's default for the size is a random draw.
    if !settings.has("entitiesPerArrival") {
        settings.refuse("makes a random number of agents at once", "give it a constant number");
        return None;
    }
    settings.number("entitiesPerArrival", 1, |amount| amount.count(1))
}

fn arrival_limit(settings: &mut Settings<'_, '_>) -> Option<Bound> {
    let is_limited = settings.flag("limitArrivals", false);
    if !is_limited {
        return Some(None);
    }
    settings.number("maxArrivals", Some(DEFAULT_MAX_ARRIVALS), |amount| amount.bound(0))
}

pub(super) fn queue(settings: &mut Settings<'_, '_>, traits: &mut Traits) -> Option<Kind> {
    // Priorities and comparisons matter only in the other orders, which are refused.
    settings.choice("queuing", &["QUEUING_FIFO"]);
    settings.ignore("priority comparison");
    queue_capacity(settings, "capacity", traits).map(Kind::Queue)
}

/// Reads the parameters that all blocks with a queue have. `key` is that of its capacity.
fn queue_capacity(
    settings: &mut Settings<'_, '_>,
    key: &str,
    traits: &mut Traits,
) -> Option<Bound> {
    settings.require_off("enableTimeout");
    settings.ignore("timeout");

    // Among agents of equal priority, preemption is taken to eject the one that has just arrived.
    traits.drops_when_full = settings.flag("enablePreemption", false);
    let capacity = settings.capacity(key, DEFAULT_QUEUE_CAPACITY, 0);

    let is_unlimited = capacity == Some(None);
    if traits.drops_when_full && !is_unlimited {
        let name = settings.name;
        let message =
            format!("what leaves `{name}` by `outPreempted` is dropped at the source instead");
        settings.warn(message, "count it among the source's dropped arrivals");
    }
    capacity
}

pub(super) fn delay(settings: &mut Settings<'_, '_>, traits: &mut Traits) -> Option<Kind> {
    settings.choice("type", &["TIMEOUT"]);
    traits.forces_push = settings.flag("pushProtocol", false);
    let time = settings.time("delayTime", DEFAULT_DELAY);
    let capacity = settings.capacity("capacity", 1, 1);
    Some(Kind::Delay { time: time?, capacity: capacity? })
}

pub(super) fn service(
    settings: &mut Settings<'_, '_>,
    traits: &mut Traits,
    pools: &mut Pools,
) -> Option<Kind> {
    let queue = queue_capacity(settings, "queueCapacity", traits);
    let time = settings.time("delayTime", DEFAULT_DELAY);
    let servers = pools.servers(settings);
    Some(Kind::Service { time: time?, servers: servers?, queue: queue? })
}

pub(super) fn seize(
    settings: &mut Settings<'_, '_>,
    traits: &mut Traits,
    pools: &mut Pools,
) -> Option<Kind> {
    let queue = queue_capacity(settings, "capacity", traits);
    let servers = pools.servers(settings);
    Some(Kind::Seize { servers: servers?, queue: queue?, held: Vec::new() })
}

/// Only a release of all resources is supported, so neither it nor its seize needs to list them.
pub(super) fn release(settings: &mut Settings<'_, '_>) -> Kind {
    settings.choice("releaseMode", &["ALL"]);
    settings.ignore("resources resourcePool resourcePools quantity seizeBlocks movingGoHome");
    Kind::Release { held: Vec::new() }
}

pub(super) fn assembler(
    settings: &mut Settings<'_, '_>,
    traits: &mut Traits,
    pools: &mut Pools,
) -> Option<Kind> {
    // A port with the quantity 0 takes no part. By default that is all but the first two.
    let mut needs = Vec::new();
    for port in 1..=NUMBERED_PORTS {
        let default = if port <= 2 { 1 } else { 0 };
        let need = settings.number(&format!("quantity{port}"), default, |amount| amount.count(0));
        if need != Some(0) {
            needs.push(need);
            traits.assembler_inlets.push(format!("in{port}"));
        }
    }

    settings.require_off("outputBufferCapacity");
    let time = settings.time("delayTime", DEFAULT_DELAY);
    let servers = pools.servers(settings);

    let needs: Option<Vec<u64>> = needs.into_iter().collect();
    Some(Kind::Assembler { time: time?, needs: needs?, servers: servers? })
}

pub(super) fn select_output(settings: &mut Settings<'_, '_>) -> Option<Kind> {
    const DEFAULT: f64 = 0.5;

    let is_probabilistic = settings.flag("conditionIsProbabilistic", true);
    let of_true = if is_probabilistic {
        settings.number("probability", DEFAULT, |amount| probability(amount.constant()?))
    } else {
        let given = settings
            .read("condition", |java, written| probability(java.probability_of(written.code)?));
        given.map(|given| given.unwrap_or(DEFAULT))
    };
    settings.ignore("probability condition");

    let of_true = of_true?;
    Some(Kind::Branch(vec![of_true, 1.0 - of_true]))
}

pub(super) fn select_output_5(settings: &mut Settings<'_, '_>) -> Option<Kind> {
    // AnyLogic's documentation does not confirm this default, so using it gets a warning.
    const DEFAULT: f64 = 0.2;

    let mode = settings.choice("type", &["TYPE_PROBABILITIES"]);
    let keys: Vec<String> = (1..=NUMBERED_PORTS).map(|port| format!("probability{port}")).collect();
    if mode.is_some() && !keys.iter().all(|key| settings.has(key)) {
        let name = settings.name;
        let message = format!("a probability of `{name}` that was never set is taken to be 0.2");
        settings.warn(message, "compare it with the block's properties");
    }

    let mut weights = Vec::new();
    for key in &keys {
        weights.push(settings.number(key, DEFAULT, |amount| probability(amount.constant()?)));
    }
    settings.ignore("condition1 condition2 condition3 condition4 exitNumber");

    mode?;
    let weights: Option<Vec<f64>> = weights.into_iter().collect();
    weights.map(Kind::Branch)
}

fn probability(value: f64) -> Outcome<f64> {
    if (0.0..=1.0).contains(&value) { Ok(value) } else { Err(format!("{value} is no probability")) }
}
