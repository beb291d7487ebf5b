//! Monitoring records that a program has in memory.

use std::fmt;
use std::io::Write;

use super::Spec;
use crate::backend::documents;
use crate::base::text::normalized;
use crate::base::{Error, Time, Verdict};
use crate::driver::with_deep_stack;
use crate::runtime::monitor;
use crate::runtime::monitor::unjudged::nothing_judged;
use crate::runtime::monitor::watch::Watch;
use crate::runtime::monitor::{
    Columns, Monitor, Pass, Position, Problem, Reading, Record, Settings, Stop,
};
use crate::semantics::model::Form;

impl Spec {
    /// Holds records against the spec's flows and properties, in the order given. A record is
    /// pairs of a column, named exactly as in the spec, and its value. `time` is in seconds.
    ///
    /// ```
    /// let spec = assay::compile("examples/clinic/clinic.assay#Patient")?;
    /// let moves = ["arrive", "leave"];
    /// let records = moves.map(|step| [("object", "1"), ("class", "patient"), ("step", step)]);
    /// assert!(spec.monitor(records)?.has_failed());
    /// # Ok::<(), assay::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the spec has no flow or property, a record lacks a value that one needs, no record has a
    /// column that one reads, or one of them matches no record. For a property with time, also if time goes back.
    pub fn monitor<R, N, V>(
        &self,
        records: impl IntoIterator<Item = R> + Send,
    ) -> Result<Report<'_>, Error>
    where
        R: IntoIterator<Item = (N, V)>,
        N: AsRef<str>,
        V: AsRef<str>,
    {
        let inner = with_deep_stack(|| {
            let suits = |form: &Form| {
                matches!(form, Form::Flow(_) | Form::Property(_)).then(|| form.clone())
            };
            let forms = self.selection.all(&self.compilation, "a flow or a property", suits)?;
            let settings = Settings::default();
            let (mut monitors, mut columns) =
                Watch::all(&forms, &self.compilation.sources, &settings)?;
            let time = columns.offer("time");
            let is_timed =
                forms.iter().any(|form| matches!(form, Form::Property(it) if it.is_timed()));
            let pass = Pass::default();
            let mut watchers: Vec<_> = monitors.iter_mut().map(|it| it.watch(pass)).collect();
            let (mut record, mut is_given) =
                (Record::default(), vec![false; columns.names().len()]);
            for (number, values) in (1..).zip(records) {
                record.position = Position { time: None, number, line: number };
                fill(&mut record, &columns, &mut is_given, values);
                let written = Some(record.cell(time)).filter(|text| is_timed && !text.is_empty());
                let parsed = written.map(|text| {
                    Time::parse(text, Time::SECOND).map_err(|_| {
                        Error::new(format!("record {number}: `{text}` is no number of seconds"))
                    })
                });
                record.position.time = parsed.transpose()?;
                if let Err(Stop::Problem(it)) =
                    watchers.iter_mut().try_for_each(|it| it.observe(&record))
                {
                    return Err(refusal(&format!("record {number}"), *it));
                }
            }
            let has_column = |field: &str| {
                let mut given = columns.names().zip(&is_given).filter(|(_, is_given)| **is_given);
                given.any(|(name, _)| name.strip_prefix("fields.").unwrap_or(name) == field)
            };
            let mut blanks = watchers.iter().flat_map(|watcher| watcher.blanks());
            if let Some(blank) = blanks.find(|blank| !has_column(&blank.field)) {
                return Err(missing_column(&blank.field));
            }

            let mut judged = 0;
            for watcher in watchers {
                judged += watcher.finish().map_err(|it| refusal("at the end", *it))?;
            }
            let mut lacking = columns.names().zip(is_given).filter(|(_, is_given)| !is_given);
            if let Some((name, _)) = lacking.find(|(name, _)| columns.is_required(name)) {
                return Err(missing_column(name));
            }
            let (file, events) = ("<records>".to_owned(), record.position.number);
            let reading = Reading { file, format: "memory", events, ..Reading::default() };
            let items = monitors.iter().map(Monitor::report).collect();
            let report = monitor::Report::new(vec![reading], items, settings.alpha);
            nothing_judged(&report, &[judged], &self.selection.path).map_or(Ok(report), Err)
        })?;
        Ok(Report { spec: self, inner })
    }
}

fn fill(
    record: &mut Record,
    columns: &Columns,
    is_given: &mut [bool],
    values: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
) {
    record.text.clear();
    record.cells.clear();
    record.cells.resize(columns.names().len(), 0..0);
    for (name, value) in values {
        let names = columns.names().enumerate();
        for (column, _) in names.filter(|(_, wanted)| *wanted == name.as_ref()) {
            is_given[column] = true;
            let start = record.text.len();
            record.text.push_str(&normalized(value.as_ref().trim()));
            record.cells[column] = start..record.text.len();
        }
    }
}

fn missing_column(name: &str) -> Error {
    Error::new(format!("no record has the column `{name}`"))
        .help("name each column exactly as the spec does")
}

fn refusal(place: &str, problem: Problem) -> Error {
    Error::new(format!("{place}: {}", problem.message)).help(problem.help)
}

/// What [`Spec::monitor`] found.
pub struct Report<'s> {
    spec: &'s Spec,
    inner: monitor::Report,
}

impl fmt::Debug for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report").field("has_failed", &self.has_failed()).finish_non_exhaustive()
    }
}

impl Report<'_> {
    /// Whether an object or a line failed, or a probability was rejected.
    #[must_use]
    pub fn has_failed(&self) -> bool {
        self.inner.items.iter().any(|item| item.verdict() == Verdict::Fail)
    }

    /// How many objects were still on their way at the end.
    #[must_use]
    pub fn unresolved_count(&self) -> u64 {
        self.inner.items.iter().map(|item| item.objects.unresolved).sum()
    }

    /// How many records had an event that is not declared, summed over the items.
    /// [`write_json`](Self::write_json) names the events, and accounts for every record.
    #[must_use]
    pub fn undeclared_count(&self) -> u64 {
        self.inner.items.iter().map(|item| item.records.counts.undeclared).sum()
    }

    /// Writes what `assay monitor --format json` does.
    ///
    /// # Errors
    ///
    /// If `out` fails.
    pub fn write_json(&self, mut out: impl Write) -> Result<(), Error> {
        let document =
            documents::report::Report::new(&self.inner, &[], None, &self.spec.compilation.sources);
        Ok(documents::write_indented(&mut out, &document)?)
    }
}
