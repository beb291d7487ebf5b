//! One whole run of a process or a graph: its trace and its figures.

use std::sync::Arc;

use super::objects::Objects;
use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, Name, Time, limits};
use crate::semantics::lower::process::network::Kind;
use crate::semantics::lower::process::{EventGraph, Fault};
use crate::semantics::model::{Graph, Value, Variable};
use crate::semantics::sim::RandomSource;
use crate::semantics::sim::graph::{GraphTracer, Run};

/// One record of a trace.
pub(crate) struct Entry<'e> {
    pub time: Time,
    /// Counted from 1. A graph has no objects.
    pub object: Option<u64>,
    /// A block, or an event of a graph.
    pub name: &'e str,
    pub verb: Verb,
    /// The variables of a graph after the event.
    pub values: &'e [Value],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verb {
    Enter,
    Dropped,
    /// An assembler has made a new object of its parts.
    Made,
    Begin,
    End,
}

impl Verb {
    /// What follows the block's name in the event's.
    pub(crate) fn suffix(self) -> &'static str {
        match self {
            Self::Enter => "",
            Self::Dropped => ".dropped",
            Self::Made => ".made",
            Self::Begin => ".begin",
            Self::End => ".end",
        }
    }

    /// Whether it happens inside a block, and is written only on request.
    pub(crate) fn is_inner(self) -> bool {
        matches!(self, Self::Begin | Self::End)
    }
}

pub(crate) type Listener<'l> = &'l mut dyn FnMut(&Entry<'_>);

pub(crate) struct Figure {
    /// A block, or an event or a variable of a graph.
    pub of: Arc<str>,
    pub what: &'static str,
    pub unit: Unit,
    /// A mean of nothing has none.
    pub value: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    Number,
    Seconds,
    Share,
}

impl Unit {
    pub(crate) fn show(self, value: f64) -> String {
        let rounded = |value: f64| match value.abs() {
            1_000.0.. => {
                format!("{}{}", if value < 0.0 { "-" } else { "" }, grouped(value.abs().round()))
            }
            _ => format!("{value:.3e}").parse().unwrap_or(value).to_string(),
        };
        match self {
            Self::Number => rounded(value),
            Self::Seconds => rounded(value) + "s",
            Self::Share => format!("{:.1}%", value * 100.0),
        }
    }
}

/// A quantity that is averaged over time.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    value: f64,
    since: Time,
    area: f64,
}

impl Level {
    pub(super) fn change(&mut self, now: Time, by: f64) {
        self.set(now, self.value + by);
    }

    fn set(&mut self, now: Time, value: f64) {
        self.area += self.value * (now - self.since).nanos() as f64;
        (self.value, self.since) = (value, now);
    }

    pub(super) fn mean(mut self, end: Time) -> Option<f64> {
        self.set(end, 0.0);
        (end > Time::ZERO).then(|| self.area / end.nanos() as f64)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub seed: u64,
    pub replication: u64,
    /// With none, the run goes on until nothing is pending.
    pub until: Option<Time>,
}

pub(crate) struct Outcome {
    pub end: Time,
    pub events: u64,
    /// The same names in the same order for every run of a model.
    pub figures: Vec<Figure>,
    /// For each node of a process, and each event of a graph.
    pub(super) outflows: Vec<Outflow>,
}

impl EventGraph {
    pub(crate) fn has_objects(&self) -> bool {
        self.plant.is_some()
    }

    /// What [`Entry::values`] are the values of.
    pub(crate) fn fields(&self) -> &[Variable] {
        if self.has_objects() { &[] } else { &self.graph.variables }
    }

    /// The name of every event that its traces can have.
    pub(crate) fn trace_events(&self) -> Vec<String> {
        let Some(plant) = &self.plant else {
            return self.graph.events.iter().map(|(name, _)| name.to_string()).collect();
        };
        let events = plant.network.places.iter().flat_map(|place| {
            let verbs: &[Verb] = match place.kind {
                Kind::Source { .. } => &[Verb::Enter, Verb::Dropped],
                Kind::Server { .. } => &[Verb::Enter, Verb::Begin, Verb::End],
                Kind::Assembler { .. } => &[Verb::Made, Verb::Begin, Verb::End],
                _ => &[Verb::Enter],
            };
            verbs.iter().map(|verb| [place.name.as_str(), verb.suffix()].concat())
        });
        events.collect()
    }

    /// `goes_on` is asked after each event, so that a listener can end the run.
    pub(crate) fn simulate(
        &self,
        frame: Frame,
        listener: Listener<'_>,
        goes_on: &dyn Fn() -> bool,
    ) -> Result<Outcome, Fault> {
        let mut run = Run::new(self, frame.seed, frame.replication);
        let Some(plant) = &self.plant else {
            let mut events = Events::new(&self.graph, listener);
            let end = self.drive(&mut run, frame.until, &mut events, &|_| Ok(goes_on()))?;
            return Ok(Outcome {
                end,
                events: run.happened(),
                figures: events.figures(end),
                outflows: events.outflows,
            });
        };
        let mut objects =
            Objects::new(plant, RandomSource::new(frame.seed, frame.replication, "ways"), listener);
        let end = self.drive(&mut run, frame.until, &mut objects, &|objects| {
            if objects.inside <= limits::OBJECTS {
                return Ok(goes_on());
            }
            let message = format!(
                "more than {} objects are in `{}`",
                grouped(limits::OBJECTS),
                self.graph.name
            );
            let error = Diagnostic::new(Code::Limit, self.graph.name.span, message);
            Err(error
                .help("they arrive faster than they leave: bound a queue, or stop the run sooner")
                .into())
        })?;
        Ok(Outcome {
            end,
            events: run.happened(),
            figures: objects.figures(end),
            outflows: objects.outflows,
        })
    }

    fn drive<F: GraphTracer>(
        &self,
        run: &mut Run<'_>,
        until: Option<Time>,
        tracer: &mut F,
        goes_on: &dyn Fn(&F) -> Result<bool, Fault>,
    ) -> Result<Time, Fault> {
        let endless = |name: &Name, message: String| {
            let error = Diagnostic::new(Code::Limit, name.span, message);
            Err(error.help("say when to stop, with `--until` or an experiment's `until`").into())
        };
        let mut nodes = self.plant.iter().flat_map(|plant| &plant.network.nodes);
        if let (None, Some(source)) =
            (until, nodes.find(|it| matches!(it.kind, Kind::Source { limit: None, .. })))
        {
            return endless(
                &source.name,
                format!("the run has no end, since `{}` has no `limit`", source.name),
            );
        }
        let most = if self.plant.is_some() {
            limits::INSTANTS_OF_A_FINITE_PROCESS
        } else {
            limits::INSTANTS_WITHOUT_END
        };
        let (mut instants, mut last) = (0, Time::ZERO);
        while run.step(until.unwrap_or(Time::NEVER), tracer)? && goes_on(tracer)? {
            instants += usize::from(std::mem::replace(&mut last, run.now()) != run.now());
            if until.is_none() && instants > most {
                let name = &self.graph.name;
                return endless(
                    name,
                    format!("`{name}` is still busy at {last}, after {} instants", grouped(most)),
                );
            }
        }
        Ok(until.unwrap_or(last))
    }
}

/// Follows a graph that was written as one.
struct Events<'e> {
    graph: &'e Graph,
    listener: Listener<'e>,
    now: Time,
    outflows: Vec<Outflow>,
    levels: Vec<Option<Level>>,
}

fn number(value: &Value) -> Option<f64> {
    match value {
        Value::Bool(holds) => Some(f64::from(*holds)),
        Value::Int(number) => Some(*number as f64),
        Value::Real(real) => Some(real.get()),
        Value::Time(time) => Some(time.nanos() as f64 / 1e9),
        Value::Text(_) | Value::Enum(_) | Value::List(_) => None,
    }
}

impl<'e> Events<'e> {
    fn new(graph: &'e Graph, listener: Listener<'e>) -> Self {
        let level = |value| Level { value, ..Level::default() };
        Self {
            graph,
            listener,
            now: Time::ZERO,
            outflows: graph.events.iter().map(|_| Outflow::default()).collect(),
            levels: graph.variables.iter().map(|it| number(&it.initial).map(level)).collect(),
        }
    }

    fn figures(&self, end: Time) -> Vec<Figure> {
        let counts =
            self.graph.events.iter().zip(&self.outflows).map(|((name, _), outflow)| Figure {
                of: name.text.clone(),
                what: "count",
                unit: Unit::Number,
                value: Some(outflow.count as f64),
            });
        let means =
            self.graph.variables.iter().zip(&self.levels).filter_map(|(variable, level)| {
                let unit = match variable.initial {
                    Value::Time(_) => Unit::Seconds,
                    Value::Bool(_) => Unit::Share,
                    Value::Int(_) | Value::Real(_) => Unit::Number,
                    Value::Text(_) | Value::Enum(_) | Value::List(_) => return None,
                };
                Some(Figure {
                    of: variable.name.text.clone(),
                    what: "mean",
                    unit,
                    value: (*level)?.mean(end),
                })
            });
        counts.chain(means).collect()
    }
}

impl GraphTracer for Events<'_> {
    fn begin(&mut self, time: Time, event: usize, _: usize) {
        self.now = time;
        self.outflows[event].note(time);
    }

    fn assigned(&mut self, variable: usize, value: &Value) {
        if let (Some(level), Some(value)) = (&mut self.levels[variable], number(value)) {
            level.set(self.now, value);
        }
    }

    fn end(&mut self, event: usize, values: &[Value]) {
        let name = self.graph.events[event].0.as_str();
        (self.listener)(&Entry { time: self.now, object: None, name, verb: Verb::Enter, values });
    }
}

/// What has reached one sink, or when one event of a graph has happened.
#[derive(Default)]
pub(super) struct Outflow {
    pub count: u64,
    pub times_in_system: Moments,
    pub instants: Moments,
    pub gaps: Moments,
    last: Option<Time>,
}

impl Outflow {
    pub(super) fn note(&mut self, now: Time) {
        self.count += 1;
        self.instants.add(now);
        if let Some(last) = self.last.replace(now) {
            self.gaps.add(now - last);
        }
    }
}

/// The mean and the spread of times, in seconds. Unlike a `Summary`, it keeps no histogram.
#[derive(Default)]
pub(super) struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
}

impl Moments {
    pub(super) fn add(&mut self, time: Time) {
        let distance = time.duration().as_secs_f64() - self.mean;
        self.count += 1.0;
        self.mean += distance / self.count;
        self.squares += distance * distance * (1.0 - 1.0 / self.count);
    }

    pub(super) fn mean(&self) -> Option<f64> {
        (self.count > 0.0).then_some(self.mean)
    }

    pub(super) fn deviation(&self) -> Option<f64> {
        (self.count > 1.0).then(|| (self.squares / (self.count - 1.0)).sqrt())
    }
}
