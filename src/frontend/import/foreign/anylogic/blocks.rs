//! The blocks of the Process Modeling Library, with the defaults of its version 8.

use rustc_hash::FxHashMap;

use super::java::{Java, unit};
use super::pools::Pools;
use super::settings::Settings;
use crate::frontend::import::foreign::Import;
use crate::frontend::import::foreign::amount::{Amount, Dialect, Duration, Valued};
use crate::frontend::import::foreign::chart::{Chart, Kind, Socket};
use crate::frontend::import::foreign::xml::Element;

const KNOWN: &str = "Source, Queue, Delay, Service, Seize, Release, ResourcePool, Assembler, \
    SelectOutput, SelectOutput5, TimeMeasureStart, TimeMeasureEnd and Sink";
const DELAY_TIME: Amount = Amount::Triangular([0.5, 1.0, 1.5]);
const QUEUE_CAPACITY: u64 = 100;

pub(super) enum Port {
    In(Socket),
    Out(Socket),
    /// Nothing that is imported passes through it.
    Unused,
}

pub(super) type Ports = FxHashMap<String, Port>;

pub(super) struct Builder<'b, 'i> {
    import: &'b mut Import<'i>,
    java: &'b Java<'b>,
    pools: Pools,
    chart: Chart,
}

/// How a block meets one that is full, or is full itself.
#[derive(Default)]
struct Manner {
    /// Forced pushing, which makes a full block an error.
    pushes: bool,
    /// A source in which agents wait.
    holds: bool,
    turns_away: bool,
}

impl<'b, 'i> Builder<'b, 'i> {
    pub(super) fn new(
        import: &'b mut Import<'i>,
        java: &'b Java<'b>,
        objects: &[&Element],
    ) -> Self {
        let pools = Pools::new(import, java, objects);
        Self { import, java, pools, chart: Chart::default() }
    }

    pub(super) fn finish(self) -> Chart {
        // A refused block may be the one that uses a pool.
        if !self.import.has_errors() {
            self.pools.warn_of_unused(self.import);
        }
        self.chart
    }

    pub(super) fn unknown(&mut self, object: &Element) -> Option<Ports> {
        let (name, kind) = (object.text_at("Name"), object.text_at("ActiveObjectClass/ClassName"));
        self.import.refuse_block(name, kind, object.first("Name").unwrap_or(object).span, KNOWN)
    }

    /// `None` for what is refused, or is not part of the flow.
    pub(super) fn block(&mut self, object: &Element) -> Option<Ports> {
        let class = object.text_at("ActiveObjectClass/ClassName");
        if class == "ResourcePool" {
            return None;
        }
        let (mut manner, mut inlets) = (Manner::default(), vec!["in".to_owned()]);
        let mut settings = Settings::new(self.import, self.java, object);
        let kind = match class {
            "Source" => source(&mut settings, &mut manner),
            "Queue" => {
                settings.choice("queuing", &["QUEUING_FIFO"]);
                settings.pass_over("priority comparison");
                waiting(&mut settings, "capacity", &mut manner).map(Kind::Queue)
            }
            "Delay" => {
                settings.choice("type", &["TIMEOUT"]);
                manner.pushes = settings.flag("pushProtocol", false);
                let time = settings.time("delayTime", DELAY_TIME);
                let capacity = settings.capacity("capacity", 1, 1);
                time.zip(capacity).map(|(time, capacity)| Kind::Delay { time, capacity })
            }
            "Service" => {
                let queue = waiting(&mut settings, "queueCapacity", &mut manner);
                let work = work(&mut settings, &mut self.pools);
                work.zip(queue).map(|((time, servers), queue)| Kind::Service {
                    time,
                    servers,
                    queue,
                })
            }
            "Seize" => {
                let queue = waiting(&mut settings, "capacity", &mut manner);
                let servers = self.pools.servers(&mut settings);
                servers.zip(queue).map(|(servers, queue)| Kind::Seize {
                    servers,
                    queue,
                    held: Vec::new(),
                })
            }
            "Release" => {
                settings.choice("releaseMode", &["ALL"]);
                settings.pass_over(
                    "resources resourcePool resourcePools quantity seizeBlocks movingGoHome",
                );
                Some(Kind::Release { held: Vec::new() })
            }
            "Assembler" => assembler(&mut settings, &mut self.pools, &mut inlets),
            "SelectOutput" => select(&mut settings),
            "SelectOutput5" => select_among_five(&mut settings),
            "Sink" => Some(Kind::Sink),
            "TimeMeasureStart" | "TimeMeasureEnd" | "PlainTransfer" => {
                settings.pass_over("startObjects datasetCapacity");
                Some(Kind::Junction)
            }
            _ => return self.unknown(object),
        };
        let (name, span) = (settings.name.to_owned(), settings.span);
        settings.finish();
        let block = self.chart.add(&name, Some(kind?), span);
        self.chart.blocks[block].turns_away = manner.turns_away;
        self.chart.blocks[block].when_blocked = manner.pushes.then(|| {
            let here = if class == "Source" { "drops the arrival" } else { "waits" };
            format!("if the block after `{name}` is full, AnyLogic stops with an error, and Assay {here}")
        });
        Some(self.ports(block, &name, class, &inlets, manner.holds))
    }

    fn ports(
        &mut self,
        block: usize,
        name: &str,
        class: &str,
        inlets: &[String],
        holds: bool,
    ) -> Ports {
        let mut ports: Ports = ["outTimeout", "outPreempted", "preparedUnits", "wrapUp"]
            .map(|port| (port.to_owned(), Port::Unused))
            .into_iter()
            .collect();
        for (inlet, port) in inlets.iter().enumerate().filter(|_| class != "Source") {
            let entry = match class {
                "Assembler" => {
                    self.chart.add_buffer_before((block, inlet), &format!("{name}_{port}"))
                }
                _ => block,
            };
            ports.insert(port.clone(), Port::In((entry, 0)));
        }
        let last = match holds {
            true => {
                self.chart.add_after(block, &format!("{name}_waiting"), Some(Kind::Buffer(None)))
            }
            false => block,
        };
        let outlets: &[&str] = match class {
            "Sink" => &[],
            "SelectOutput" => &["outT", "outF"],
            "SelectOutput5" => &["out1", "out2", "out3", "out4", "out5"],
            _ => &["out"],
        };
        ports.extend(
            outlets.iter().enumerate().map(|(at, &port)| (port.into(), Port::Out((last, at)))),
        );
        ports
    }
}

fn source(settings: &mut Settings<'_, '_>, manner: &mut Manner) -> Option<Kind> {
    let (every, first) = match settings.choice("arrivalType", &["RATE", "INTERARRIVAL_TIME"]) {
        Some("RATE") => {
            let every = settings.read("rate", |java, code, written| {
                let unit = if written.is_empty() { 1.0 / java.time_unit } else { unit(written)? };
                Amount::exponential(1.0 / (java.evaluate(code)?.constant()? * unit)).duration()
            });
            (every.and_then(|every| every.or(Amount::exponential(1.0).duration().ok())), None)
        }
        Some(_) => {
            let first = match settings
                .choice("firstArrivalMode", &["AFTER_TIMEOUT", "AT_START", "AT_TIME"])
            {
                Some("AT_START") => Amount::ZERO.duration().ok(),
                Some("AT_TIME") => settings.time("firstArrivalTime", Amount::ZERO),
                _ => None,
            };
            (settings.time("interarrivalTime", Amount::exponential(1.0)), first)
        }
        None => (None, None),
    };
    let batch = match settings.flag("multipleEntitiesPerArrival", false) {
        true if !settings.has("entitiesPerArrival") => {
            settings.refuse("makes a random number of agents at once", "give it a constant number")
        }
        true => settings.number("entitiesPerArrival", 1, |amount| amount.count(1)),
        false => Some(1),
    };
    let limit = match settings.flag("limitArrivals", false) {
        true => settings.number("maxArrivals", Some(1_000), |amount| amount.bound(0)),
        false => Some(None),
    };
    settings.require_off("enableCustomStartTime");
    manner.pushes = settings.flag("pushProtocol", true);
    manner.holds = !settings.flag("discardHangingEntities", true) && !manner.pushes;
    settings.pass_over("rate rateSchedule rateExpression modifyRate interarrivalTime");
    settings.pass_over("firstArrivalMode firstArrivalTime arrivalSchedule arrivalDate startTime");
    settings.pass_over("databaseTable setAgentParametersFromDB entitiesPerArrival maxArrivals");
    Some(Kind::Source { every: every?, first, batch: batch?, limit: limit? })
}

/// The capacity of a block's queue. Among equal priorities, preemption ousts the newcomer.
fn waiting(settings: &mut Settings<'_, '_>, key: &str, manner: &mut Manner) -> Option<Option<u64>> {
    settings.require_off("enableTimeout");
    settings.pass_over("timeout");
    manner.turns_away = settings.flag("enablePreemption", false);
    let capacity = settings.capacity(key, QUEUE_CAPACITY, 0);
    if manner.turns_away && capacity != Some(None) {
        let message = format!(
            "what leaves `{}` by `outPreempted` is dropped at the source instead",
            settings.name
        );
        settings.import.warn(
            settings.span,
            message,
            "count it among the source's dropped arrivals",
        );
    }
    capacity
}

/// The time and the servers of a block that works with resources.
fn work(settings: &mut Settings<'_, '_>, pools: &mut Pools) -> Option<(Duration, Option<u64>)> {
    settings.time("delayTime", DELAY_TIME).zip(pools.servers(settings))
}

/// `inlets` becomes the ports that take part.
fn assembler(
    settings: &mut Settings<'_, '_>,
    pools: &mut Pools,
    inlets: &mut Vec<String>,
) -> Option<Kind> {
    let mut needs = Vec::new();
    inlets.clear();
    for port in 1..=5 {
        let need =
            settings.number(&format!("quantity{port}"), u64::from(port <= 2), |it| it.count(0));
        if need != Some(0) {
            needs.push(need);
            inlets.push(format!("in{port}"));
        }
    }
    settings.require_off("outputBufferCapacity");
    let (time, servers) = work(settings, pools)?;
    Some(Kind::Assembler { time, needs: needs.into_iter().collect::<Option<_>>()?, servers })
}

fn probability(chance: f64) -> Valued<f64> {
    if (0.0..=1.0).contains(&chance) {
        Ok(chance)
    } else {
        Err(format!("{chance} is no probability"))
    }
}

fn select(settings: &mut Settings<'_, '_>) -> Option<Kind> {
    let chance = match settings.flag("conditionIsProbabilistic", true) {
        true => settings.number("probability", 0.5, |amount| probability(amount.constant()?)),
        false => (settings.read("condition", |java, code, _| probability(java.chance(code)?)))
            .map(|chance| chance.unwrap_or(0.5)),
    };
    settings.pass_over("probability condition");
    Some(Kind::Branch(vec![chance?, 1.0 - chance?]))
}

fn select_among_five(settings: &mut Settings<'_, '_>) -> Option<Kind> {
    let is_by_chance = settings.choice("type", &["TYPE_PROBABILITIES"]).is_some();
    let keys = [1, 2, 3, 4, 5].map(|port| format!("probability{port}"));
    if is_by_chance && !keys.iter().all(|key| settings.has(key)) {
        let message =
            format!("a probability of `{}` that was never set is taken to be 0.2", settings.name);
        settings.import.warn(settings.span, message, "compare it with the block's properties");
    }
    let weights =
        keys.map(|key| settings.number(&key, 0.2, |amount| probability(amount.constant()?)));
    settings.pass_over("condition1 condition2 condition3 condition4 exitNumber");
    weights.into_iter().collect::<Option<_>>().filter(|_| is_by_chance).map(Kind::Branch)
}
