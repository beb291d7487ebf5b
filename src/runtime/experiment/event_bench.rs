//! A process or a graph with its watchers attached.
//!
//! Each entry of the model's trace becomes a record with the columns that the watchers ask for, so
//! they judge the run as `assay monitor` would judge its trace.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::drive::Ending;
use super::figures::Sample;
use crate::base::{Code, Diagnostic, IndexSet, Name, Sources, Span, Time};
use crate::runtime::RunError;
use crate::runtime::monitor::feed::Unjudged;
use crate::runtime::monitor::recorder::spell;
use crate::runtime::monitor::watch::Watch;
use crate::runtime::monitor::{
    Monitor, Pass, Position, Record, Settings, Stop, Violation, Watcher,
};
use crate::runtime::process::figures::{Entry, Figure, RunSettings, Unit};
use crate::semantics::lower::process::EventGraph;
use crate::semantics::model::{Form, Property, TraceView};

const COLUMNS_HELP: &str = "the events of a process have `case`, `block` and `time`, and those of a graph have its variables";

pub(super) struct EventBench<'b> {
    model: &'b EventGraph,
    watchers: &'b [Form],
    columns: Vec<Column>,
    /// For each watcher, the events that it declares. It receives an inner event only if it
    /// declares it.
    declared: Vec<FxHashSet<&'b str>>,
    /// For each watcher, its monitor.
    pub watches: Vec<Watch<'b>>,
}

/// Where a column's value comes from.
enum Column {
    Event,
    Case,
    Block,
    Time,
    /// The variable of a graph at this position.
    Variable(usize),
    /// The model has no such column, and its cells stay empty.
    Missing,
}

impl Column {
    /// A variable of a graph hides any built-in column of the same name, except `event`.
    fn named(name: &str, model: &EventGraph) -> Self {
        let field = TraceView::field_of(name);
        let variable = model.fields().iter().position(|variable| variable.name.as_str() == field);

        match (name, variable) {
            ("event", _) => Self::Event,
            (_, Some(variable)) => Self::Variable(variable),
            ("case", None) => Self::Case,
            ("block", None) if model.has_objects() => Self::Block,
            ("time", None) => Self::Time,
            _ => Self::Missing,
        }
    }
}

impl<'b> EventBench<'b> {
    /// It is an error if a watcher needs an event, a field or a column that the model lacks.
    pub(super) fn new(
        model: &'b EventGraph,
        watchers: &'b [Form],
        sources: &'b Sources,
        settings: &'b Settings,
    ) -> Result<Self, RunError> {
        let (watches, wanted) = Watch::all(watchers, sources, settings)?;
        let declared =
            watchers.iter().map(|form| declared_events(form, model)).collect::<Result<_, _>>()?;

        // An optional column that the model lacks still gets its place, so that the cells of a
        // record are where the watchers look for them.
        let mut columns = Vec::new();
        for name in wanted.names() {
            let column = Column::named(name, model);
            if wanted.is_required(name) && matches!(column, Column::Missing) {
                let model = &model.graph.name;
                let message =
                    format!("a watcher reads the column `{name}`, which `{model}` does not have");
                return Err(RunError::new(message).help(COLUMNS_HELP));
            }
            columns.push(column);
        }
        Ok(Self { model, watchers, columns, declared, watches })
    }

    /// Makes one run, which the watches take as the trace with the replication's number. Its
    /// samples are the figures of the run. `on_time` is told how far the run has come.
    pub(super) fn run(
        &mut self,
        settings: RunSettings,
        stops_on_failure: bool,
        mut on_time: impl FnMut(Time),
    ) -> Result<(Ending, Vec<Sample>), RunError> {
        let is_stopped = Cell::new(false);
        let on_violation = |_: &str, _: &Violation| is_stopped.set(true);
        let pass = Pass {
            trace: settings.replication as usize,
            listener: stops_on_failure.then_some(&on_violation),
            ..Pass::default()
        };
        let mut feed = EntryFeed {
            model: self.model,
            columns: &self.columns,
            declared: &self.declared,
            watchers: self.watches.iter_mut().map(|watch| watch.watch(pass)).collect(),
            is_stopped: &is_stopped,
            record: Record::default(),
            event: String::new(),
            entry_count: 0,
            now: Time::ZERO,
            unjudged: None,
        };

        let mut listener = |entry: &Entry<'_>| {
            on_time(entry.time);
            feed.receive(entry);
        };
        let outcome = self.model.simulate(settings, &mut listener, &|| !is_stopped.get())?;

        let end = if is_stopped.get() { feed.now } else { outcome.end };
        if let Err(Unjudged { watcher, problem }) = feed.finish(end) {
            return Err(RunError::unjudged(&self.watchers[watcher], end, *problem));
        }

        // The flag is read again, since finishing can bring a violation to light.
        let ending = Ending { time: end, is_whole: !is_stopped.get() };
        Ok((ending, outcome.figures.into_iter().map(sample_of).collect()))
    }
}

fn sample_of(figure: Figure) -> Sample {
    Sample {
        name: format!("{}({})", figure.what, figure.of),
        is_time: figure.unit == Unit::Seconds,
        value: figure.value,
    }
}

/// Hands the entries of one run to the watchers, as records.
struct EntryFeed<'f> {
    model: &'f EventGraph,
    columns: &'f [Column],
    declared: &'f [FxHashSet<&'f str>],
    watchers: Vec<Box<dyn Watcher + 'f>>,
    /// Is set by a violation that stops the run, and by a record that cannot be judged.
    is_stopped: &'f Cell<bool>,
    /// The present record and the name of its event. Their memory is used again for each entry.
    record: Record,
    event: String,
    /// Counts inner entries too, so a record's number is its line in the trace of `sim --all`.
    entry_count: u64,
    /// The time of the latest entry.
    now: Time,
    /// The first record that could not be judged.
    unjudged: Option<Unjudged>,
}

impl EntryFeed<'_> {
    #[inline]
    fn receive(&mut self, entry: &Entry<'_>) {
        self.entry_count += 1;
        self.now = entry.time;
        if self.watchers.is_empty() || self.is_stopped.get() {
            return;
        }

        self.fill_record(entry);
        for (position, watcher) in self.watchers.iter_mut().enumerate() {
            // Deadlines pass even for a watcher that does not receive this entry.
            watcher.reach(self.now);
            if entry.verb.is_inner() && !self.declared[position].contains(self.event.as_str()) {
                continue;
            }

            if let Err(Stop::Problem(problem)) = watcher.observe(&self.record) {
                self.unjudged.get_or_insert(Unjudged { watcher: position, problem });
                self.is_stopped.set(true);
            }
        }
    }

    fn fill_record(&mut self, entry: &Entry<'_>) {
        self.event.clear();
        self.event.push_str(entry.name);
        self.event.push_str(entry.verb.suffix());

        let number = self.entry_count;
        let position = Position { time: Some(entry.time), number, line: number };
        self.record.fill(position, self.columns.iter(), |column, text| match column {
            Column::Event => text.push_str(&self.event),
            Column::Case => match entry.object {
                Some(object) => text.push_str(&object.to_string()),
                // The whole run of a graph is one case.
                None => text.push_str(self.model.graph.name.as_str()),
            },
            Column::Block => text.push_str(entry.name),
            Column::Time => text.push_str(&entry.time.seconds()),
            Column::Variable(variable) => spell(&entry.values[*variable], text),
            Column::Missing => {}
        });
    }

    /// Tells the watchers that the run has ended at `end`, and returns the first problem of all.
    fn finish(self, end: Time) -> Result<(), Unjudged> {
        // One watcher's last violation must not cut the run short for those after it.
        let is_whole = !self.is_stopped.get();

        let mut unjudged = self.unjudged;
        for (position, mut watcher) in self.watchers.into_iter().enumerate() {
            if is_whole {
                watcher.reach(end);
            } else {
                watcher.cut_short();
            }

            if let Err(problem) = watcher.finish() {
                unjudged.get_or_insert(Unjudged { watcher: position, problem });
                break;
            }
        }
        unjudged.map_or(Ok(()), Err)
    }
}

/// The events that a watcher declares. It is an error if the model lacks an event or a field that
/// the watcher needs.
fn declared_events<'f>(
    form: &'f Form,
    model: &EventGraph,
) -> Result<FxHashSet<&'f str>, Box<Diagnostic>> {
    if let Form::Property(property) = form {
        require_values(property, model)?;
    }

    let known: IndexSet<String> = model.trace_events().into_iter().collect();
    let events: Vec<&str> = Watch::events(form).iter().map(|(event, _)| event.as_str()).collect();
    let is_found: Vec<bool> = events.iter().map(|&event| known.contains(event)).collect();
    Watch::require_events(form, &is_found, &model.graph.name, || known.into_iter().collect())?;

    Ok(events.into_iter().collect())
}

/// Fails at the first value that a property reads and the model does not have.
fn require_values(property: &Property, model: &EventGraph) -> Result<(), Box<Diagnostic>> {
    for (event, field) in property.read_fields() {
        let name = &property.events[event].event.fields[field].name;
        if !has_field(model, name) {
            return Err(missing_value(property, model, &name.to_string(), name.span));
        }
    }

    // Only a system has parts to read.
    if let Some((_, probe)) = property.parts().next() {
        return Err(missing_value(
            property,
            model,
            &probe.column().to_string(),
            property.name.span,
        ));
    }
    Ok(())
}

fn has_field(model: &EventGraph, name: &Name) -> bool {
    let is_built_in = ["case", "block", "time"].contains(&name.as_str());
    is_built_in || model.fields().iter().any(|variable| variable.name.text == name.text)
}

fn missing_value(
    property: &Property,
    model: &EventGraph,
    value: &str,
    span: Span,
) -> Box<Diagnostic> {
    let message =
        format!("`{}` reads `{value}`, which `{}` does not have", property.name, model.graph.name);
    Diagnostic::new(Code::UnknownName, span, message).help(COLUMNS_HELP).into()
}
