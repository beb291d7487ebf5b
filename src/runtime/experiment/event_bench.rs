//! A process or a graph with its watchers attached.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::drive::Ending;
use super::figures::Sample;
use crate::base::{Code, Diagnostic, IndexSet, Name, Sources, Time};
use crate::runtime::RunError;
use crate::runtime::monitor::recorder::spell;
use crate::runtime::monitor::watch::Watch;
use crate::runtime::monitor::{Monitor, Pass, Position, Record, Settings, Stop, Violation};
use crate::runtime::process::figures::{Entry, Frame, Unit};
use crate::semantics::lower::process::EventGraph;
use crate::semantics::model::{Form, Property, TraceView};

const COLUMNS: &str = "the events of a process have `case`, `block` and `time`, and those of a graph have its variables";

pub(super) struct ObjectBench<'b> {
    model: &'b EventGraph,
    watchers: &'b [Form],
    columns: Vec<Column>,
    /// For each watcher the events that it declares. It hears an inner one only if it does.
    declared: Vec<FxHashSet<&'b str>>,
    pub watches: Vec<Watch<'b>>,
}

/// Where a column's value comes from.
enum Column {
    Event,
    Case,
    Block,
    Time,
    Variable(usize),
    Missing,
}

impl<'b> ObjectBench<'b> {
    pub(super) fn new(
        model: &'b EventGraph,
        watchers: &'b [Form],
        sources: &'b Sources,
        settings: &'b Settings,
    ) -> Result<Self, RunError> {
        let (watches, columns) = Watch::all(watchers, sources, settings)?;
        let column = |column: &str| {
            let name = TraceView::field_of(column);
            match (column, model.fields().iter().position(|it| it.name.as_str() == name)) {
                ("event", _) => Column::Event,
                (_, Some(variable)) => Column::Variable(variable),
                ("case", _) => Column::Case,
                ("block", _) if model.has_objects() => Column::Block,
                ("time", _) => Column::Time,
                _ => Column::Missing,
            }
        };
        let declared =
            watchers.iter().map(|form| declared(form, model)).collect::<Result<_, _>>()?;
        let is_lacking =
            |name: &&str| columns.is_required(name) && matches!(column(name), Column::Missing);
        if let Some(name) = columns.names().find(is_lacking) {
            let message = format!(
                "a watcher reads the column `{name}`, which `{}` does not have",
                model.graph.name
            );
            return Err(RunError::new(message).help(COLUMNS));
        }
        Ok(Self {
            model,
            watchers,
            columns: columns.names().map(column).collect(),
            declared,
            watches,
        })
    }

    /// One run, which the watches take as the trace with the replication's number. A record's
    /// number is that of its line in the trace that `sim --all` writes.
    pub(super) fn run(
        &mut self,
        frame: Frame,
        stops_on_failure: bool,
        mut tick: impl FnMut(Time),
    ) -> Result<(Ending, Vec<Sample>), RunError> {
        let Self { model, watchers, columns, declared, watches } = self;
        let is_stopped = Cell::new(false);
        let stop = |_: &str, _: &Violation| is_stopped.set(true);
        let pass = Pass {
            trace: frame.replication as usize,
            listener: stops_on_failure.then_some(&stop),
            ..Pass::default()
        };
        let mut listeners: Vec<_> = watches.iter_mut().map(|watch| watch.watch(pass)).collect();
        let (mut record, mut event, mut problem, mut number, mut now) =
            (Record::default(), String::new(), None, 0, Time::ZERO);
        let mut hear = |entry: &Entry<'_>| {
            (number, now) = (number + 1, entry.time);
            tick(now);
            if listeners.is_empty() || is_stopped.get() {
                return;
            }
            event.clear();
            event.extend([entry.name, entry.verb.suffix()]);
            let position = Position { time: Some(now), number, line: number };
            record.fill(position, columns.iter(), |column, text| match (column, entry.object) {
                (Column::Event, _) => text.push_str(&event),
                (Column::Case, Some(object)) => text.push_str(&object.to_string()),
                (Column::Case, None) => text.push_str(model.graph.name.as_str()),
                (Column::Block, _) => text.push_str(entry.name),
                (Column::Time, _) => text.push_str(&now.seconds()),
                (Column::Variable(at), _) => spell(&entry.values[*at], text),
                (Column::Missing, _) => {}
            });
            for (at, listener) in listeners.iter_mut().enumerate() {
                listener.reach(now);
                if (!entry.verb.is_inner() || declared[at].contains(event.as_str()))
                    && let Err(Stop::Problem(found)) = listener.observe(&record)
                {
                    problem.get_or_insert((at, found));
                    is_stopped.set(true);
                }
            }
        };
        let outcome = model.simulate(frame, &mut hear, &|| !is_stopped.get())?;
        let (is_whole, end) = (!is_stopped.get(), if is_stopped.get() { now } else { outcome.end });
        let finished = listeners.into_iter().enumerate().try_for_each(|(at, mut listener)| {
            if is_whole {
                listener.reach(end)
            } else {
                listener.cut_short()
            }
            listener.finish().map(drop).map_err(|found| (at, found))
        });
        if let Some((at, problem)) = problem.or(finished.err()) {
            return Err(RunError::unjudged(&watchers[at], end, *problem));
        }
        let samples = outcome.figures.into_iter().map(|it| Sample {
            name: format!("{}({})", it.what, it.of),
            is_time: it.unit == Unit::Seconds,
            value: it.value,
        });
        Ok(((end, is_whole && !is_stopped.get()), samples.collect()))
    }
}

/// The events that a watcher declares, if the model has all that it needs.
fn declared<'f>(form: &'f Form, model: &EventGraph) -> Result<FxHashSet<&'f str>, Box<Diagnostic>> {
    if let Form::Property(property) = form {
        require_values(property, model)?;
    }
    let known: IndexSet<String> = model.trace_events().into_iter().collect();
    let events: Vec<&str> = Watch::events(form).iter().map(|(event, _)| event.as_str()).collect();
    let is_found: Vec<bool> = events.iter().map(|&event| known.contains(event)).collect();
    Watch::require_events(form, &is_found, &model.graph.name, || known.into_iter().collect())?;
    Ok(events.into_iter().collect())
}

fn require_values(property: &Property, model: &EventGraph) -> Result<(), Box<Diagnostic>> {
    let is_there = |name: &Name| {
        ["case", "block", "time"].contains(&name.as_str())
            || model.fields().iter().any(|it| it.name.text == name.text)
    };
    let fields = property
        .read_fields()
        .into_iter()
        .map(|(event, field)| &property.events[event].event.fields[field].name);
    let lacking = fields.filter(|name| !is_there(name)).map(|name| (name.to_string(), name.span));
    let parts = property.parts().map(|(_, probe)| (probe.column().to_string(), property.name.span));
    let Some((what, span)) = lacking.chain(parts).next() else { return Ok(()) };
    let message =
        format!("`{}` reads `{what}`, which `{}` does not have", property.name, model.graph.name);
    Err(Diagnostic::new(Code::UnknownName, span, message).help(COLUMNS).into())
}
