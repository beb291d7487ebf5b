//! Running an event graph.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::RandomSource;
use crate::base::text::{grouped, listed_names};
use crate::base::{Code, Diagnostic, IndexSet, Time, limits};
use crate::semantics::lower::process::{EventGraph, Fault};
use crate::semantics::model::{
    EventId, Expr, Graph, Host, OutOfRange, Purpose, Schedule, Slot, Statement, Value, VarId,
    Variable, execute,
};

/// Follows a run.
pub(crate) trait GraphTracer {
    /// An event begins. `token` is what [`token`](Self::token) gave when it was scheduled.
    fn begin(&mut self, _time: Time, _event: usize, _token: usize) {}
    fn token(&self) -> usize {
        0
    }
    fn emitted(&mut self, _number: usize) {}
    fn assigned(&mut self, _variable: usize, _value: &Value) {}
    fn end(&mut self, _event: usize, _values: &[Value]) {}
}

impl GraphTracer for () {}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pending {
    time: Time,
    priority: Reverse<i64>,
    number: u64,
    event: usize,
    token: usize,
}

pub(crate) struct Run<'g> {
    graph: &'g Graph,
    values: Vec<Value>,
    pending: BinaryHeap<Reverse<Pending>>,
    /// For each event that of the delays before it, then for each that of its conditions, and then
    /// one for each variable. So a change in one place leaves the draws of all others as they were.
    streams: Vec<RandomSource>,
    /// See [`Graph::drawn_times`]. Few runs need it.
    drawn_times: OnceCell<Vec<bool>>,
    now: Time,
    scheduled: u64,
    happened: u64,
    at_this_instant: usize,
    instant_limit: usize,
    /// The last events before that limit.
    looping: IndexSet<usize>,
}

impl<'g> Run<'g> {
    pub(crate) fn new(model: &'g EventGraph, seed: u64, replication: u64) -> Self {
        let graph = &*model.graph;
        let events = |role| graph.events.iter().map(move |(name, _)| format!("{role} {name}"));
        let variables = graph.variables.iter().map(|it| format!("var {}", it.name));
        let streams = events("after").chain(events("if")).chain(variables);
        let start = Pending {
            time: Time::ZERO,
            priority: Reverse(0),
            number: 0,
            event: graph.initial,
            token: 0,
        };
        Self {
            graph,
            values: graph.variables.iter().map(|it| it.initial.clone()).collect(),
            pending: [Reverse(start)].into(),
            streams: streams.map(|name| RandomSource::new(seed, replication, &name)).collect(),
            drawn_times: OnceCell::new(),
            now: Time::ZERO,
            scheduled: 0,
            happened: 0,
            at_this_instant: 0,
            instant_limit: match model.plant {
                Some(_) => limits::MOVES_IN_AN_INSTANT,
                None => limits::ROUNDS_IN_AN_INSTANT,
            },
            looping: IndexSet::default(),
        }
    }

    pub(crate) fn now(&self) -> Time {
        self.now
    }

    pub(crate) fn happened(&self) -> u64 {
        self.happened
    }

    pub(crate) fn next_time(&self) -> Option<Time> {
        self.pending.peek().map(|next| next.0.time)
    }

    /// Lets the next event happen, if there is one by `until`.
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
        (self.now, self.happened) = (time, self.happened + 1);
        self.require_progress(event)?;
        tracer.begin(time, event, token);
        let body = &self.graph.events[event].1;
        execute(body, &mut Happening { run: self, event, tracer })?;
        tracer.end(event, &self.values);
        Ok(true)
    }

    fn require_progress(&mut self, event: usize) -> Result<(), Fault> {
        const WATCHED: usize = 1_000;
        if self.at_this_instant + WATCHED > self.instant_limit {
            self.looping.insert(event);
        }
        if self.at_this_instant < self.instant_limit {
            return Ok(());
        }
        self.looping.sort();
        let names: Vec<_> = self.looping.iter().map(|&event| &self.graph.events[event].0).collect();
        let error = Diagnostic::new(
            Code::ZeroTimeLoop,
            names[names.len() - 1].span,
            format!("time stands still at {}", self.now),
        );
        Err(error
            .label(format!(
                "after {} events at that instant, the last are {}",
                grouped(self.instant_limit),
                listed_names(names, "and")
            ))
            .help("give the loop a delay, or a condition that ends it")
            .into())
    }

    /// Such a delay is 0 if it comes out below 0. For any other that is a mistake.
    fn is_drawn(&self, delay: &Expr) -> bool {
        let drawn = || self.drawn_times.get_or_init(|| self.graph.drawn_times());
        delay.draws()
            || delay.reads(|slot| matches!(slot, Slot::Variable(it) if drawn()[it.index()]))
    }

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
            if delay < Time::ZERO && !self.is_drawn(expr) {
                let error = Diagnostic::new(
                    Code::OutOfRange,
                    expr.span,
                    format!("this time is negative: {delay}"),
                );
                return Err(error
                    .label(format!("at {}", self.now))
                    .help("time runs forwards: write `max(0s, ...)`")
                    .into());
            }
            time = time + delay.max(Time::ZERO);
        }
        if self.pending.len() >= limits::QUEUED_MESSAGES {
            let message =
                format!("more than {} events are pending", grouped(limits::QUEUED_MESSAGES));
            let error = Diagnostic::new(Code::Limit, statement.span, message);
            return Err(error
                .help("events are scheduled faster than they happen: stop the run sooner")
                .into());
        }
        self.scheduled += 1;
        let (priority, number, event) =
            (Reverse(schedule.priority), self.scheduled, schedule.event);
        self.pending.extend((time < Time::NEVER).then_some(Reverse(Pending {
            time,
            priority,
            number,
            event,
            token,
        })));
        Ok(())
    }
}

/// A run in the middle of an event's body.
struct Happening<'h, 'g, F> {
    run: &'h mut Run<'g>,
    event: usize,
    tracer: &'h mut F,
}

impl<F: GraphTracer> Host for Happening<'_, '_, F> {
    type Error = Fault;

    fn evaluate(&mut self, expr: &Expr, purpose: Purpose) -> Result<Value, Fault> {
        let events = self.run.graph.events.len();
        let stream = match purpose {
            Purpose::Delay(event) => event,
            Purpose::Condition => events + self.event,
            Purpose::Variable(variable) => 2 * events + variable.index(),
            Purpose::Field => unreachable!("a graph's `emit` has no fields"),
        };

        let read = |slot| {
            let Slot::Variable(variable) = slot else {
                unreachable!("a graph reads only its variables")
            };
            self.run.values[variable.index()].clone()
        };
        self.run.streams[stream].evaluate(expr, &read).map_err(|error| Box::new(error.into()))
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
