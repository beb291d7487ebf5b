//! The trace and the figures of a graph that was written as one.

use super::figures::{Entry, Figure, Listener, Unit, Verb};
use super::statistics::{Level, Outflow};
use crate::base::Time;
use crate::semantics::model::{Graph, GraphEvent, Value};
use crate::semantics::sim::graph::GraphTracer;

/// Writes a record for each event, counts the events, and averages the variables over time.
pub(super) struct EventTracer<'e> {
    graph: &'e Graph,
    listener: Listener<'e>,
    now: Time,
    /// One for each event.
    pub outflows: Vec<Outflow>,
    /// One for each variable, or `None` if its type has no mean.
    levels: Vec<Option<Level>>,
}

impl<'e> EventTracer<'e> {
    pub(super) fn new(graph: &'e Graph, listener: Listener<'e>) -> Self {
        let outflows = graph.events.iter().map(|_| Outflow::default()).collect();
        let levels = (graph.variables.iter())
            .map(|variable| as_number(&variable.initial).map(Level::starting_at))
            .collect();
        Self { graph, listener, now: Time::ZERO, outflows, levels }
    }

    /// The count of each event and the mean of each variable, for the run up to `end`.
    pub(super) fn figures(&self, end: Time) -> Vec<Figure> {
        let mut figures = Vec::new();
        for (GraphEvent { name, .. }, outflow) in self.graph.events.iter().zip(&self.outflows) {
            figures.push(Figure {
                of: name.text.clone(),
                what: "count",
                unit: Unit::Number,
                value: Some(outflow.count as f64),
            });
        }

        for (variable, level) in self.graph.variables.iter().zip(&self.levels) {
            if let Some(unit) = unit_of_mean(&variable.initial)
                && let Some(level) = level
            {
                let of = variable.name.text.clone();
                figures.push(Figure { of, what: "mean", unit, value: level.mean(end) });
            }
        }
        figures
    }
}

impl GraphTracer for EventTracer<'_> {
    fn begin(&mut self, time: Time, event: usize, _: usize) {
        self.now = time;
        self.outflows[event].record(time);
    }

    fn assigned(&mut self, variable: usize, value: &Value) {
        if let Some(level) = &mut self.levels[variable]
            && let Some(number) = as_number(value)
        {
            level.set(self.now, number);
        }
    }

    fn end(&mut self, event: usize, values: &[Value]) {
        let name = self.graph.events[event].name.as_str();
        (self.listener)(&Entry { time: self.now, object: None, name, verb: Verb::Enter, values });
    }
}

/// A value as a number that can be averaged: a time in seconds, and a truth value as 0 or 1.
fn as_number(value: &Value) -> Option<f64> {
    match value {
        Value::Bool(holds) => Some(f64::from(*holds)),
        Value::Int(number) => Some(*number as f64),
        Value::Real(real) => Some(real.get()),
        Value::Time(time) => Some(time.nanos() as f64 / 1e9),
        Value::Text(_) | Value::Enum(_) | Value::List(_) => None,
    }
}

fn unit_of_mean(value: &Value) -> Option<Unit> {
    match value {
        Value::Time(_) => Some(Unit::Seconds),
        Value::Bool(_) => Some(Unit::Share),
        Value::Int(_) | Value::Real(_) => Some(Unit::Number),
        Value::Text(_) | Value::Enum(_) | Value::List(_) => None,
    }
}
