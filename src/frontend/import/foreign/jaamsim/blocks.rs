//! Translates one object into a block.
//!
//! Where it can, a function here reads all its inputs before it gives up on any of them. So each
//! error is reported, and no input is left over to be called unknown.

use rustc_hash::FxHashMap;

use super::inputs::Inputs;
use super::keywords::SUPPORTED_TYPES;
use super::objects::Object;
use super::units::Dimension;
use crate::base::Span;
use crate::frontend::import::foreign::amount::Amount;
use crate::frontend::import::foreign::chart::{Claim, Kind};

/// The most entities that JaamSim lets a queue or a conveyor hold, unless it is told otherwise.
const DEFAULT_MAX_VALID: f64 = 10_000.0;

/// A block whose neighbours are known only by name.
pub(super) struct UnlinkedBlock<'o> {
    pub name: &'o str,
    pub kind: Kind,
    pub span: Span,
    pub is_queue: bool,
    /// The queue for each inlet, if the block takes its entities from queues.
    pub queues: Vec<&'o str>,
    /// The block after each outlet.
    pub next: Vec<&'o str>,
}

/// For each resource, the block that seizes it.
pub(super) type Holders<'o> = FxHashMap<&'o str, &'o str>;

pub(super) fn read<'o>(
    mut inputs: Inputs<'_, 'o, '_>,
    holders: &mut Holders<'o>,
) -> Option<UnlinkedBlock<'o>> {
    let name = inputs.name;
    let class = inputs.object.class.as_str();
    let span = inputs.object.span;

    if let Some(key) = required_input(class)
        && !inputs.object.has(key)
    {
        inputs.report_missing(key);
    }
    warn_of_lowered_limits(&mut inputs);

    let next_key = if class == "Branch" { "NextComponentList" } else { "NextComponent" };
    let next = inputs.names(next_key);
    let queues = queues(&mut inputs)?;

    let kind = match class {
        "EntityGenerator" => generator(&mut inputs),
        "Queue" => Some(queue(&mut inputs)),
        "Server" | "EntityProcessor" => server(&mut inputs),
        "EntityDelay" => delay(&mut inputs),
        "EntityConveyor" => conveyor(&mut inputs),
        "Seize" => seize(&mut inputs, holders),
        "Release" => release(&mut inputs),
        "Assemble" | "Combine" => assembler(&mut inputs, queues.len()),
        "Branch" => branch(&mut inputs, next.len()),
        "EntitySink" => Some(Kind::Sink),
        "Assign" => Some(Kind::Junction),
        // These only observe or decorate what passes through them.
        "Statistics" | "EntityLogger" | "SetGraphics" => {
            inputs.ignore_all_but("Active");
            Some(Kind::Junction)
        }
        _ => {
            inputs.import.refuse_block(name, class, span, SUPPORTED_TYPES);
            return None;
        }
    };
    inputs.finish();

    // A queue leads to the block that names it as its `WaitQueue`.
    let is_queue = class == "Queue";
    let next = if is_queue { Vec::new() } else { next };
    Some(UnlinkedBlock { name, kind: kind?, span, is_queue, queues, next })
}

/// The input without which JaamSim refuses a block of this type, apart from its links.
fn required_input(class: &str) -> Option<&'static str> {
    match class {
        "EntityGenerator" | "Assemble" => Some("PrototypeEntity"),
        "EntityDelay" => Some("Duration"),
        _ => None,
    }
}

/// JaamSim stops a run in which a block holds too many entities. Raising that limit only puts off
/// an error that guards against runaway models, but a lower one may have been meant as a capacity.
fn warn_of_lowered_limits(inputs: &mut Inputs<'_, '_, '_>) {
    for key in ["MaxValidLength", "MaxValidNumber"] {
        let Some(input) = inputs.take(key) else { continue };

        let limit = inputs.evaluator.value(&input.words).and_then(Amount::constant);
        if limit.is_ok_and(|limit| limit >= DEFAULT_MAX_VALID) {
            continue;
        }

        let message = format!(
            "`{}.{key}` is left out: JaamSim stops with an error when it holds more than {}, and Assay goes on",
            inputs.name,
            input.text()
        );
        inputs.import.warn(input.span, message, "it is no capacity: the models agree until then");
    }
}

/// The queues that a block takes its entities from. A type that has queues needs at least one.
fn queues<'o>(inputs: &mut Inputs<'_, 'o, '_>) -> Option<Vec<&'o str>> {
    let key = match inputs.object.class.as_str() {
        "Server" | "EntityProcessor" | "Seize" => "WaitQueue",
        "Assemble" | "Combine" => "WaitQueueList",
        _ => return Some(Vec::new()),
    };

    let queues = inputs.names(key);
    if queues.is_empty() {
        inputs.refuse("has no queue", "give it a `WaitQueue`");
        return None;
    }
    Some(queues)
}

/// Checks that the entity to be copied exists. Which one it is makes no difference to the flow.
fn check_prototype_entity(inputs: &mut Inputs<'_, '_, '_>) {
    let Some(input) = inputs.take("PrototypeEntity") else { return };

    let entity = input.text();
    let is_expression = entity.contains(['[', '(']) || entity.starts_with("this");
    let is_defined = inputs.evaluator.objects.get(&entity).is_some_and(Object::is_defined);

    if !is_expression && !is_defined {
        let message =
            format!("`{}.PrototypeEntity` is `{entity}`, which is not defined", inputs.name);
        inputs.import.malformed(input.span, message, "name a `SimEntity`");
    }
}

fn generator(inputs: &mut Inputs<'_, '_, '_>) -> Option<Kind> {
    check_prototype_entity(inputs);
    let every = inputs.time("InterArrivalTime", 1.0);
    let first = inputs.time("FirstArrivalTime", 0.0);
    let batch = inputs.number("EntitiesPerArrival", 1, |amount| amount.count(1));
    let max_entities = inputs.number("MaxNumber", None, |amount| amount.bound(0));

    // JaamSim's limit counts entities and Assay's counts arrivals. The last batch is made whole.
    let batch = batch?;
    let limit = max_entities?.map(|entities| entities.div_ceil(batch));
    Some(Kind::Source { every: every?, first: Some(first?), batch, limit })
}

fn queue(inputs: &mut Inputs<'_, '_, '_>) -> Kind {
    // These matter only with a `RenegeTime`, which is left unread and so refused.
    inputs.ignore("RenegeCondition");
    inputs.ignore("RenegeDestination");
    Kind::Buffer(None)
}

fn server(inputs: &mut Inputs<'_, '_, '_>) -> Option<Kind> {
    let servers = inputs.number("Capacity", Some(1), |amount| amount.bound(1));
    let time = inputs.time("ServiceTime", 0.0);
    Some(Kind::Service { time: time?, servers: servers?, queue: None })
}

fn delay(inputs: &mut Inputs<'_, '_, '_>) -> Option<Kind> {
    inputs.ignore("Length");
    let time = inputs.time("Duration", 0.0)?;
    Some(Kind::Delay { time, capacity: None })
}

/// Nothing overtakes on a conveyor. That holds for a delay only if its time is constant.
fn conveyor(inputs: &mut Inputs<'_, '_, '_>) -> Option<Kind> {
    inputs.ignore("Length");
    let time = inputs.time("TravelTime", 0.0)?;

    if !time.is_constant {
        let what = "has a random travel time, which changes the speed of all that is on it";
        inputs.refuse(what, "use an `EntityDelay`");
        return None;
    }
    Some(Kind::Delay { time, capacity: None })
}

fn assembler(inputs: &mut Inputs<'_, '_, '_>, inlets: usize) -> Option<Kind> {
    check_prototype_entity(inputs);
    let needs = inputs.counts("NumberRequired", inlets);
    let time = inputs.time("ServiceTime", 0.0);
    Some(Kind::Assembler { time: time?, needs: needs?, servers: Some(1) })
}

fn branch(inputs: &mut Inputs<'_, '_, '_>, outlets: usize) -> Option<Kind> {
    let odds = inputs
        .read("Choice", Dimension::Number, |evaluator, words| evaluator.odds(words, outlets))?;

    if odds.is_none() {
        inputs.refuse("has no `Choice`", "give it a `DiscreteDistribution`");
    }
    odds.map(Kind::Branch)
}

/// The resources that a block seizes or releases. They are sorted, so that two blocks that list
/// them in different orders still match.
fn claims(inputs: &mut Inputs<'_, '_, '_>) -> Option<Vec<Claim>> {
    let resources = inputs.names("ResourceList");
    if resources.is_empty() {
        inputs.report_missing("ResourceList");
    }
    let units = inputs.counts("NumberOfUnits", resources.len())?;

    let mut claims = Vec::new();
    for (resource, units) in resources.into_iter().zip(units) {
        claims.push(Claim { resource: resource.to_owned(), units });
    }
    claims.sort_unstable();
    Some(claims)
}

fn seize<'o>(inputs: &mut Inputs<'_, 'o, '_>, holders: &mut Holders<'o>) -> Option<Kind> {
    let held = claims(inputs)?;

    // An entity needs all its resources at once, so the scarcest decides how many are served.
    let mut servers = None;
    for claim in &held {
        let served = reserve_resource(inputs, claim, holders)?;
        servers = Some(served.min(servers.unwrap_or(u64::MAX)));
    }
    Some(Kind::Seize { servers, queue: None, held })
}

/// Makes the block the only holder of a resource. Returns how many entities that serves at once.
fn reserve_resource<'o>(
    inputs: &mut Inputs<'_, 'o, '_>,
    claim: &Claim,
    holders: &mut Holders<'o>,
) -> Option<u64> {
    let found = inputs.evaluator.objects.get_key_value(&claim.resource);
    let Some((name, resource)) = found.filter(|(_, object)| object.class == "Resource") else {
        let what = format!("seizes `{}`, which is no `Resource`", claim.resource);
        inputs.refuse(&what, "use a `Resource`");
        return None;
    };

    let earlier_holder = holders.insert(name, inputs.name);
    if let Some(other) = earlier_holder {
        let help = "servers belong to one block: give each its own resource";
        inputs.refuse(&format!("shares `{name}` with `{other}`"), help);
        return None;
    }

    let mut of_resource = Inputs::new(inputs.import, inputs.evaluator, inputs.tick, name, resource);
    let capacity = of_resource.number("Capacity", 1, |amount| amount.count(claim.units));
    of_resource.ignore("StrictOrder");
    of_resource.finish();
    // Each entity takes `units` of the capacity, and a remainder is too small to serve one. The
    // capacity was required to be at least `units`, so the result is not zero.
    Some(capacity? / claim.units)
}

fn release(inputs: &mut Inputs<'_, '_, '_>) -> Option<Kind> {
    Some(Kind::Release { held: claims(inputs)? })
}
