//! One whole run of a process or a graph, within the limits that keep it finite.

use super::events::EventTracer;
use super::figures::{Listener, Outcome, RunSettings, Verb};
use super::objects::ObjectTracer;
use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, Name, Time, limits};
use crate::semantics::lower::process::events::ProcessInfo;
use crate::semantics::lower::process::{EventGraph, Fault, Kind};
use crate::semantics::model::Variable;
use crate::semantics::sim::RandomSource;
use crate::semantics::sim::graph::{GraphTracer, Run};

impl EventGraph {
    /// Whether its traces are about objects, as those of a process are.
    pub(crate) fn has_objects(&self) -> bool {
        self.process.is_some()
    }

    /// The variables whose values each record of a trace has. A process shows none.
    pub(crate) fn fields(&self) -> &[Variable] {
        if self.has_objects() { &[] } else { &self.graph.variables }
    }

    /// The name of every event that its traces can have. A name may come twice.
    pub(crate) fn trace_events(&self) -> Vec<String> {
        let Some(process) = &self.process else {
            return self.graph.events.iter().map(|event| event.name.to_string()).collect();
        };

        let mut events = Vec::new();
        for place in &process.network.places {
            let verbs: &[Verb] = match place.kind {
                Kind::Source { .. } => &[Verb::Enter, Verb::Dropped],
                Kind::Server { .. } => &[Verb::Enter, Verb::Begin, Verb::End],
                Kind::Assembler { .. } => &[Verb::Made, Verb::Begin, Verb::End],
                _ => &[Verb::Enter],
            };
            for verb in verbs {
                events.push([place.name.as_str(), verb.suffix()].concat());
            }
        }
        events
    }

    /// Runs the model, and gives each record of the trace to `listener`. `goes_on` is asked after
    /// each event, so that the caller can end the run early.
    pub(crate) fn simulate(
        &self,
        settings: RunSettings,
        listener: Listener<'_>,
        goes_on: &dyn Fn() -> bool,
    ) -> Result<Outcome, Fault> {
        match &self.process {
            Some(process) => self.simulate_process(process, settings, listener, goes_on),
            None => self.simulate_graph(settings, listener, goes_on),
        }
    }

    fn simulate_graph(
        &self,
        settings: RunSettings,
        listener: Listener<'_>,
        goes_on: &dyn Fn() -> bool,
    ) -> Result<Outcome, Fault> {
        let mut run = Run::new(self, settings.seed, settings.replication);
        let mut tracer = EventTracer::new(&self.graph, listener);

        let end = self.run_to_end(&mut run, settings.until, &mut tracer, &|_| Ok(goes_on()))?;

        let figures = tracer.figures(end);
        Ok(Outcome { end, events: run.happened(), figures, outflows: tracer.outflows })
    }

    fn simulate_process(
        &self,
        process: &ProcessInfo,
        settings: RunSettings,
        listener: Listener<'_>,
        goes_on: &dyn Fn() -> bool,
    ) -> Result<Outcome, Fault> {
        if settings.until.is_none() {
            require_limited_sources(process)?;
        }

        let mut run = Run::new(self, settings.seed, settings.replication);
        let random = RandomSource::new(settings.seed, settings.replication, "ways");
        let mut tracer = ObjectTracer::new(process, random, listener);

        // The tracer keeps every object, so their number bounds its memory.
        let end = self.run_to_end(&mut run, settings.until, &mut tracer, &|tracer| {
            if tracer.in_system > limits::OBJECTS {
                return Err(too_many_objects(&self.graph.name));
            }
            Ok(goes_on())
        })?;

        let figures = tracer.figures(end);
        Ok(Outcome { end, events: run.happened(), figures, outflows: tracer.outflows })
    }

    /// Steps a run until nothing is due by `until`, or until `goes_on` says no. Returns `until`, or
    /// without one the last instant that was reached.
    fn run_to_end<T: GraphTracer>(
        &self,
        run: &mut Run<'_>,
        until: Option<Time>,
        tracer: &mut T,
        goes_on: &dyn Fn(&T) -> Result<bool, Fault>,
    ) -> Result<Time, Fault> {
        // A process gets here without `until` only if it makes finitely many objects. It is then
        // likely to end by itself, and is given longer than a graph.
        let max_instants = if self.has_objects() {
            limits::INSTANTS_OF_A_FINITE_PROCESS
        } else {
            limits::INSTANTS_WITHOUT_END
        };

        let mut instants = 0;
        let mut last = Time::ZERO;
        loop {
            let has_stepped = run.step(until.unwrap_or(Time::NEVER), tracer)?;
            if !has_stepped || !goes_on(tracer)? {
                return Ok(until.unwrap_or(last));
            }

            instants += usize::from(run.now() != last);
            last = run.now();
            if until.is_none() && instants > max_instants {
                let name = &self.graph.name;
                let count = grouped(max_instants);
                let message = format!("`{name}` is still busy at {last}, after {count} instants");
                return Err(needs_until(name, message));
            }
        }
    }
}

/// Fails if a source makes objects for ever.
fn require_limited_sources(process: &ProcessInfo) -> Result<(), Fault> {
    for node in &process.network.nodes {
        if let Kind::Source { limit: None, .. } = node.kind {
            let message = format!("the run has no end, since `{}` has no `limit`", node.name);
            return Err(needs_until(&node.name, message));
        }
    }
    Ok(())
}

fn needs_until(culprit: &Name, message: String) -> Fault {
    Diagnostic::new(Code::Limit, culprit.span, message)
        .help("say when to stop, with `--until` or an experiment's `until`")
        .into()
}

fn too_many_objects(process: &Name) -> Fault {
    let message = format!("more than {} objects are in `{process}`", grouped(limits::OBJECTS));
    Diagnostic::new(Code::Limit, process.span, message)
        .help("they arrive faster than they leave: bound a queue, or stop the run sooner")
        .into()
}
