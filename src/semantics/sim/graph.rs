//! Running an event graph.
//!
//! A run keeps its pending events in a heap. Each step takes the earliest, and executes its body,
//! which may schedule more. At one instant the higher priority goes first, and at one priority the
//! event that was scheduled first.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::RandomSource;
use crate::base::text::{grouped, listed_names};
use crate::base::{Code, Diagnostic, IndexSet, Name, Time, limits};
use crate::semantics::lower::process::{EventGraph, Fault};
use crate::semantics::model::{
    EventId, Expr, Graph, Host, OutOfRange, Purpose, Schedule, Slot, Statement, Value, VarId,
    Variable, execute,
};

/// When time stands still, the error names the events among this many last ones.
const EVENTS_NAMED_IN_A_LOOP: usize = 1_000;

/// Is told what a run of a graph does. Events and variables are given by their positions.
pub(crate) trait GraphTracer {
    /// An event begins. `token` is what [`token`](Self::token) returned when it was scheduled.
    fn begin(&mut self, _time: Time, _event: usize, _token: usize) {}

    /// A number to keep with the event that is being scheduled, such as the object that it is for.
    fn token(&self) -> usize {
        0
    }

    fn emitted(&mut self, _output: usize) {}

    fn assigned(&mut self, _variable: usize, _value: &Value) {}

    /// An event has ended, and left the variables with these values.
    fn end(&mut self, _event: usize, _values: &[Value]) {}
}

impl GraphTracer for () {}

/// An event that is scheduled. The derived order, field by field, is that in which they happen.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pending {
    time: Time,
    priority: Reverse<i64>,
    /// Counts the events in the order in which they were scheduled.
    sequence: u64,
    event: usize,
    token: usize,
}

/// The random streams of a run. Each is named after an event or a variable, so a change in one
/// place of a model leaves the draws in all other places as they were.
struct Streams {
    /// For each event the stream of the delays before it, then for each event that of the
    /// conditions in its body, and then for each variable that of the values assigned to it.
    all: Vec<RandomSource>,
    event_count: usize,
}

impl Streams {
    fn new(graph: &Graph, seed: u64, replication: u64) -> Self {
        let delays = graph.events.iter().map(|event| format!("after {}", event.name));
        let conditions = graph.events.iter().map(|event| format!("if {}", event.name));
        let variables = graph.variables.iter().map(|variable| format!("var {}", variable.name));

        let names = delays.chain(conditions).chain(variables);
        let all = names.map(|name| RandomSource::new(seed, replication, &name)).collect();
        Self { all, event_count: graph.events.len() }
    }

    /// The stream for an expression in the body of `current_event`.
    #[inline]
    fn get(&mut self, purpose: Purpose, current_event: usize) -> &mut RandomSource {
        let position = match purpose {
            Purpose::Delay(scheduled_event) => scheduled_event,
            Purpose::Condition => self.event_count + current_event,
            Purpose::Variable(variable) => 2 * self.event_count + variable.index(),
            Purpose::Field => unreachable!("a graph's `emit` has no fields"),
        };
        &mut self.all[position]
    }
}

/// One run of an event graph.
pub(crate) struct Run<'g> {
    graph: &'g Graph,
    values: Vec<Value>,
    pending: BinaryHeap<Reverse<Pending>>,
    streams: Streams,
    /// The result of [`Graph::drawn_times`], which is needed only once a delay is negative.
    drawn_times: OnceCell<Vec<bool>>,
    now: Time,
    /// How many events have been scheduled, and how many have happened.
    scheduled: u64,
    happened: u64,
    /// How many events in a row have not moved time forwards, and how many may.
    at_this_instant: usize,
    instant_limit: usize,
    /// The events that have happened shortly before that limit.
    looping: IndexSet<usize>,
}

impl<'g> Run<'g> {
    /// A run in which only the initial event is pending.
    pub(crate) fn new(model: &'g EventGraph, seed: u64, replication: u64) -> Self {
        let graph = &*model.graph;
        let start = Pending {
            time: Time::ZERO,
            priority: Reverse(0),
            sequence: 0,
            event: graph.initial,
            token: 0,
        };

        // A process moves each object in events of its own, so a large batch needs very many.
        let instant_limit = match model.process {
            Some(_) => limits::MOVES_IN_AN_INSTANT,
            None => limits::ROUNDS_IN_AN_INSTANT,
        };

        Self {
            graph,
            values: graph.variables.iter().map(|variable| variable.initial.clone()).collect(),
            pending: BinaryHeap::from([Reverse(start)]),
            streams: Streams::new(graph, seed, replication),
            drawn_times: OnceCell::new(),
            now: Time::ZERO,
            scheduled: 0,
            happened: 0,
            at_this_instant: 0,
            instant_limit,
            looping: IndexSet::default(),
        }
    }

    pub(crate) fn now(&self) -> Time {
        self.now
    }

    /// How many events have happened.
    pub(crate) fn happened(&self) -> u64 {
        self.happened
    }

    /// When the next event is due, or `None` if the run is over.
    pub(crate) fn next_time(&self) -> Option<Time> {
        self.pending.peek().map(|Reverse(next)| next.time)
    }

    /// Lets the next event happen if it is due by `until`, and returns whether it was.
    pub(crate) fn step(
        &mut self,
        until: Time,
        tracer: &mut impl GraphTracer,
    ) -> Result<bool, Fault> {
        if self.next_time().is_none_or(|next| next > until) {
            return Ok(false);
        }
        let Some(Reverse(Pending { time, event, token, .. })) = self.pending.pop() else {
            return Ok(false);
        };

        self.at_this_instant = if time == self.now { self.at_this_instant + 1 } else { 0 };
        self.now = time;
        self.happened += 1;
        self.require_progress(event)?;

        let body = &self.graph.events[event].body;
        tracer.begin(time, event, token);
        execute(body, &mut EventHost { run: self, event, tracer })?;
        tracer.end(event, &self.values);
        Ok(true)
    }

    /// Fails if too many events have happened without time passing.
    fn require_progress(&mut self, event: usize) -> Result<(), Fault> {
        // Only the last events before the limit are noted, for the error to name.
        if self.at_this_instant + EVENTS_NAMED_IN_A_LOOP > self.instant_limit {
            self.looping.insert(event);
        }
        if self.at_this_instant < self.instant_limit {
            return Ok(());
        }
        Err(self.time_stands_still())
    }

    fn time_stands_still(&mut self) -> Fault {
        self.looping.sort();
        let mut names: Vec<&Name> = Vec::new();
        for &event in &self.looping {
            names.push(&self.graph.events[event].name);
        }

        let span = names[names.len() - 1].span;
        let label = format!(
            "after {} events at that instant, the last are {}",
            grouped(self.instant_limit),
            listed_names(names, "and")
        );
        Diagnostic::new(Code::ZeroTimeLoop, span, format!("time stands still at {}", self.now))
            .label(label)
            .help("give the loop a delay, or a condition that ends it")
            .into()
    }

    /// Whether a delay draws, or reads a variable whose value can come from a draw.
    fn is_drawn(&self, delay: &Expr) -> bool {
        delay.draws()
            || delay.reads(|slot| {
                let Slot::Variable(variable) = slot else { return false };
                let drawn_times = self.drawn_times.get_or_init(|| self.graph.drawn_times());
                drawn_times[variable.index()]
            })
    }

    /// Adds a pending event. `delay` is the value of the statement's delay, if it has one.
    fn schedule(
        &mut self,
        statement: &Statement,
        schedule: &Schedule,
        delay: Option<Value>,
        token: usize,
    ) -> Result<(), Fault> {
        let mut time = self.now;
        if let Some(expr) = &schedule.delay
            && let Some(Value::Time(delay)) = delay
        {
            // A drawn delay counts as 0 if it comes out below 0. For any other that is a mistake.
            if delay < Time::ZERO && !self.is_drawn(expr) {
                return Err(negative_delay(expr, delay, self.now));
            }
            time = time + delay.max(Time::ZERO);
        }

        if self.pending.len() >= limits::QUEUED_MESSAGES {
            return Err(too_many_pending(statement));
        }

        // An event beyond the range of time never happens.
        self.scheduled += 1;
        if time < Time::NEVER {
            self.pending.push(Reverse(Pending {
                time,
                priority: Reverse(schedule.priority),
                sequence: self.scheduled,
                event: schedule.event,
                token,
            }));
        }
        Ok(())
    }
}

fn negative_delay(expr: &Expr, delay: Time, now: Time) -> Fault {
    Diagnostic::new(Code::OutOfRange, expr.span, format!("this time is negative: {delay}"))
        .label(format!("at {now}"))
        .help("time runs forwards: write `max(0s, ...)`")
        .into()
}

fn too_many_pending(statement: &Statement) -> Fault {
    let message = format!("more than {} events are pending", grouped(limits::QUEUED_MESSAGES));
    Diagnostic::new(Code::Limit, statement.span, message)
        .help("events are scheduled faster than they happen: stop the run sooner")
        .into()
}

/// A run as the interpreter of statements sees it, during the body of one event.
struct EventHost<'h, 'g, T> {
    run: &'h mut Run<'g>,
    event: usize,
    tracer: &'h mut T,
}

impl<T: GraphTracer> Host for EventHost<'_, '_, T> {
    type Error = Fault;

    fn evaluate(&mut self, expr: &Expr, purpose: Purpose) -> Result<Value, Fault> {
        let stream = self.run.streams.get(purpose, self.event);
        let read = |slot| {
            let Slot::Variable(variable) = slot else {
                unreachable!("a graph reads only its variables")
            };
            self.run.values[variable.index()].clone()
        };
        stream.evaluate(expr, &read).map_err(|error| Box::new(error.into()))
    }

    fn out_of_range(&self, OutOfRange { value, place, ty, span }: OutOfRange<'_>) -> Fault {
        let message =
            format!("`{place}` becomes {}, which is outside its type `{ty}`", value.show());
        Diagnostic::new(Code::OutOfRange, span, message)
            .label(format!("at {}", self.run.now))
            .help("rule the case out with an `if`, or widen the type")
            .into()
    }

    fn variable(&self, variable: VarId) -> &Variable {
        &self.run.graph.variables[variable]
    }

    fn assign(&mut self, _: &Statement, variable: VarId, value: Value) {
        self.tracer.assigned(variable.index(), &value);
        self.run.values[variable.index()] = value;
    }

    fn emit(&mut self, _: &Statement, output: EventId) {
        self.tracer.emitted(output.index());
    }

    fn schedule(
        &mut self,
        statement: &Statement,
        schedule: &Schedule,
        delay: Option<Value>,
    ) -> Result<(), Fault> {
        self.run.schedule(statement, schedule, delay, self.tracer.token())
    }
}
