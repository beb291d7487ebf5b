//! One object as a block. Each of its inputs must be read, or known to leave the flow alone.

use rustc_hash::FxHashMap;

use super::objects::{Input, Object};
use super::tick::Tick;
use super::units::{Dimension, Mismatch, Setting};
use super::values::Samples;
use super::{KNOWN, is_among, is_cosmetic};
use crate::base::{IndexMap, Span};
use crate::frontend::import::foreign::Import;
use crate::frontend::import::foreign::amount::{Amount, Duration, Valued};
use crate::frontend::import::foreign::chart::Kind;

/// Inputs that are harmless with this value, which is their default.
const DEFAULTS: [(&str, &str); 9] = [
    ("Active", "TRUE"),
    ("FIFO", "TRUE"),
    ("Priority", "0"),
    ("InitialNumber", "0"),
    ("AllowOvertaking", "TRUE"),
    ("MatchRequired", "FALSE"),
    ("FirstQueue", "FALSE"),
    ("RetainAll", "FALSE"),
    ("Accumulating", "FALSE"),
];

/// The inputs without which JaamSim refuses a block, beyond its links.
const REQUIRED: [(&str, &str); 3] = [
    ("EntityGenerator", "PrototypeEntity"),
    ("Assemble", "PrototypeEntity"),
    ("EntityDelay", "Duration"),
];

/// The most entities that JaamSim lets a queue or a conveyor hold, unless it is told otherwise.
const DEFAULT_MOST_VALID: f64 = 10_000.0;

/// Whether only a block or a distribution takes this input.
pub(super) fn is_of_flow(key: &str) -> bool {
    const KEYS: &str = "NextComponent NextComponentList WaitQueue WaitQueueList ServiceTime \
        InterArrivalTime FirstArrivalTime EntitiesPerArrival MaxNumber TravelTime Duration Capacity \
        NumberRequired NumberOfUnits ResourceList Choice Mean Mode StandardDeviation MinValue \
        MaxValue ValueList ProbabilityList Value Expression RenegeTime RenegeCondition \
        RenegeDestination PrototypeEntity";
    is_among(KEYS, key) || DEFAULTS.iter().any(|(known, _)| *known == key)
}

/// A block, with its neighbours by name.
pub(super) struct Drawn<'o> {
    pub name: &'o str,
    pub kind: Kind,
    pub span: Span,
    pub is_queue: bool,
    /// One for each inlet, if it has queues.
    pub queues: Vec<&'o str>,
    pub next: Vec<&'o str>,
}

/// For each resource, the block that seizes it.
type Holders<'o> = FxHashMap<&'o str, &'o str>;

fn owned(held: &[(&str, u64)]) -> Vec<(String, u64)> {
    held.iter().map(|&(resource, units)| (resource.to_owned(), units)).collect()
}

pub(super) struct Inputs<'s, 'o, 'i> {
    import: &'s mut Import<'i>,
    samples: &'s Samples<'o>,
    tick: Tick,
    name: &'o str,
    object: &'o Object,
    unread: IndexMap<&'o str, &'o Input>,
}

impl<'s, 'o, 'i> Inputs<'s, 'o, 'i> {
    pub(super) fn new(
        import: &'s mut Import<'i>,
        samples: &'s Samples<'o>,
        tick: Tick,
        name: &'o str,
        object: &'o Object,
    ) -> Self {
        let unread = object.inputs.iter().map(|(key, input)| (key.as_str(), input)).collect();
        Self { import, samples, tick, name, object, unread }
    }

    pub(super) fn block(mut self, holders: &mut Holders<'o>) -> Option<Drawn<'o>> {
        let (class, span) = (self.object.kind.as_str(), self.object.span);
        for (_, key) in REQUIRED.iter().filter(|(known, _)| *known == class) {
            if !self.object.inputs.contains_key(*key) {
                self.lacks(key);
            }
        }
        self.most_valid();
        let next =
            self.names(if class == "Branch" { "NextComponentList" } else { "NextComponent" });
        let queues = match class {
            "Server" | "EntityProcessor" | "Seize" => self.names("WaitQueue"),
            "Assemble" | "Combine" => self.names("WaitQueueList"),
            _ => Vec::new(),
        };
        let kind = match class {
            "EntityGenerator" => self.generator(),
            "Queue" => {
                self.pass_over("RenegeCondition RenegeDestination");
                Some(Kind::Buffer(None))
            }
            "Server" | "EntityProcessor" | "Seize" | "Assemble" | "Combine"
                if queues.is_empty() =>
            {
                return self.refuse("has no queue", "give it a `WaitQueue`");
            }
            "Server" | "EntityProcessor" => {
                let servers = self.number("Capacity", Some(1), |amount| amount.bound(1));
                let time = self.time("ServiceTime", 0.0);
                time.zip(servers).map(|(time, servers)| Kind::Service {
                    time,
                    servers,
                    queue: None,
                })
            }
            "EntityDelay" | "EntityConveyor" => self.delay(class == "EntityDelay"),
            "Seize" => self.seize(holders),
            "Release" => self.held().map(|held| Kind::Release { held: owned(&held) }),
            "Assemble" | "Combine" => {
                self.prototype();
                let (needs, time) =
                    (self.counts("NumberRequired", queues.len()), self.time("ServiceTime", 0.0));
                needs.zip(time).map(|(needs, time)| Kind::Assembler {
                    time,
                    needs,
                    servers: Some(1),
                })
            }
            "Branch" => match self
                .read("Choice", Dimension::Number, |samples, words| samples.odds(words, next.len()))
            {
                Some(None) => self.refuse("has no `Choice`", "give it a `DiscreteDistribution`"),
                odds => odds.flatten().map(Kind::Branch),
            },
            "EntitySink" => Some(Kind::Sink),
            "Assign" => Some(Kind::Junction),
            "Statistics" | "EntityLogger" | "SetGraphics" => {
                self.unread.retain(|key, _| *key == "Active");
                Some(Kind::Junction)
            }
            _ => return self.import.refuse_block(self.name, class, span, KNOWN),
        };
        let name = self.name;
        self.finish();
        let is_queue = class == "Queue";
        Some(Drawn {
            name,
            kind: kind?,
            span,
            is_queue,
            queues,
            next: if is_queue { Vec::new() } else { next },
        })
    }

    fn lacks(&mut self, key: &str) {
        let message = format!("`{}` has no `{key}`", self.name);
        self.import.malformed::<()>(self.object.span, message, "add it: JaamSim requires it");
    }

    /// What is copied makes no difference to the flow, but it must exist.
    fn prototype(&mut self) {
        let Some(Input { words, span }) = self.unread.shift_remove("PrototypeEntity") else {
            return;
        };
        let name = words.join(" ");
        let is_expression = name.contains(['[', '(']) || name.starts_with("this");
        if !is_expression && self.samples.objects.get(&name).is_none_or(|it| it.kind.is_empty()) {
            let message =
                format!("`{}.PrototypeEntity` is `{name}`, which is not defined", self.name);
            self.import.malformed::<()>(*span, message, "name a `SimEntity`");
        }
    }

    /// A bound that is raised only puts off an error that guards against runaway models.
    fn most_valid(&mut self) {
        for key in ["MaxValidLength", "MaxValidNumber"] {
            let Some(Input { words, span }) = self.unread.shift_remove(key) else { continue };
            let most = self.samples.value(words).and_then(Amount::constant);
            if !most.is_ok_and(|most| most >= DEFAULT_MOST_VALID) {
                let message = format!(
                    "`{}.{key}` is left out: JaamSim stops with an error when it holds more than {}, and Assay goes on",
                    self.name,
                    words.join(" ")
                );
                self.import.warn(*span, message, "it is no capacity: the models agree until then");
            }
        }
    }

    fn generator(&mut self) -> Option<Kind> {
        self.prototype();
        let (every, first) =
            (self.time("InterArrivalTime", 1.0), self.time("FirstArrivalTime", 0.0));
        let batch = self.number("EntitiesPerArrival", 1, |amount| amount.count(1));
        let most = self.number("MaxNumber", None, |amount| amount.bound(0));
        // The limit counts entities, and the last batch is made whole.
        let (batch, most) = (batch?, most?);
        let limit = most.map(|most| most.div_ceil(batch));
        Some(Kind::Source { every: every?, first: Some(first?), batch, limit })
    }

    fn delay(&mut self, allows_overtaking: bool) -> Option<Kind> {
        let time = self.time(if allows_overtaking { "Duration" } else { "TravelTime" }, 0.0)?;
        self.pass_over("Length");
        if !allows_overtaking && !time.is_constant {
            let what = "has a random travel time, which changes the speed of all that is on it";
            return self.refuse(what, "use an `EntityDelay`");
        }
        Some(Kind::Delay { time, capacity: None })
    }

    /// The resources that are seized or released, with the units of each.
    fn held(&mut self) -> Option<Vec<(&'o str, u64)>> {
        let resources = self.names("ResourceList");
        if resources.is_empty() {
            self.lacks("ResourceList");
        }
        let units = self.counts("NumberOfUnits", resources.len())?;
        let mut held: Vec<_> = resources.into_iter().zip(units).collect();
        held.sort_unstable();
        Some(held)
    }

    fn seize(&mut self, holders: &mut Holders<'o>) -> Option<Kind> {
        let (held, mut servers) = (self.held()?, None::<u64>);
        for &(name, needed) in &held {
            let Some(resource) = self.samples.objects.get(name).filter(|it| it.kind == "Resource")
            else {
                return self.refuse(
                    &format!("seizes `{name}`, which is no `Resource`"),
                    "use a `Resource`",
                );
            };
            if let Some(other) = holders.insert(name, self.name) {
                let help = "servers belong to one block: give each its own resource";
                return self.refuse(&format!("shares `{name}` with `{other}`"), help);
            }
            let mut inputs = Inputs::new(self.import, self.samples, self.tick, name, resource);
            let units = inputs.number("Capacity", 1, |amount| amount.count(needed));
            inputs.pass_over("StrictOrder");
            inputs.finish();
            servers = Some(servers.unwrap_or(u64::MAX).min(units? / needed));
        }
        Some(Kind::Seize { servers, queue: None, held: owned(&held) })
    }

    fn refuse<T>(&mut self, what: &str, help: &str) -> Option<T> {
        self.import.refuse(self.object.span, format!("`{}` {what}", self.name), help)
    }

    fn names(&mut self, key: &str) -> Vec<&'o str> {
        let input = self.unread.shift_remove(key);
        input.iter().flat_map(|input| input.words.iter()).map(String::as_str).collect()
    }

    /// The outer `None` is failure.
    fn read<T>(
        &mut self,
        key: &str,
        dimension: Dimension,
        read: impl FnOnce(&Samples<'o>, &[String]) -> Valued<T>,
    ) -> Option<Option<T>> {
        let Some(input) = self.unread.shift_remove(key) else { return Some(None) };
        let (name, text) = (format!("{}.{key}", self.name), input.words.join(" "));
        let value =
            self.import.valued((&name, &text, input.span), read(self.samples, &input.words))?;
        match (Setting { objects: self.samples.objects, object: self.name, key }).require(dimension)
        {
            Ok(()) => Some(Some(value)),
            // Several blocks may use the object that is at fault.
            Err(Mismatch { span, .. })
                if self.import.findings.iter().any(|it| it.span() == span) =>
            {
                None
            }
            Err(Mismatch { span, message, help }) => self.import.malformed(span, message, help),
        }
    }

    fn number<T>(
        &mut self,
        key: &str,
        default: T,
        take: impl FnOnce(Amount) -> Valued<T>,
    ) -> Option<T> {
        Some(
            self.read(key, Dimension::Number, |samples, words| take(samples.value(words)?))?
                .unwrap_or(default),
        )
    }

    /// `seconds` is the default.
    fn time(&mut self, key: &str, seconds: f64) -> Option<Duration> {
        let written = self.read(key, Dimension::Time, |samples, words| samples.value(words))?;
        let time = written.unwrap_or(Amount::Fixed(seconds));

        let name = format!("{}.{key}", self.name);
        let input = self.object.inputs.get(key);
        let span = input.map_or(self.object.span, |input| input.span);
        let text = input.map_or_else(|| format!("{seconds} s"), |input| input.words.join(" "));
        let duration =
            self.import.valued((&name, &text, span), self.tick.nearest(time).duration())?;

        if let Some(caveat) = self.tick.caveat(time) {
            let help = "give `Simulation` a shorter `TickLength`, unless that is meant";
            self.import.warn(span, format!("`{name}` {caveat}"), help);
        }
        Some(duration)
    }

    /// `length` counts. The last of a shorter list stands for the rest.
    fn counts(&mut self, key: &str, length: usize) -> Option<Vec<u64>> {
        let counts = self.read(key, Dimension::Number, |samples, words| {
            words.chunks(1).map(|word| samples.value(word)?.count(1)).collect::<Valued<Vec<_>>>()
        });
        let mut counts = counts?.unwrap_or_default();
        counts.resize(length, counts.last().copied().unwrap_or(1));
        Some(counts)
    }

    fn pass_over(&mut self, keys: &str) {
        self.unread.retain(|key, _| !is_among(keys, key));
    }

    fn finish(self) {
        for (key, input) in self.unread {
            let (name, text) = (format!("{}.{key}", self.name), input.words.join(" "));
            if ["AttributeAssignmentList", "AssignmentsAtStart"].contains(&key) {
                self.import.code.push((name, input.span));
            } else if !is_cosmetic(key) && !DEFAULTS.contains(&(key, &text.to_uppercase())) {
                self.import.refuse_setting((&name, &text, input.span));
            }
        }
    }
}
