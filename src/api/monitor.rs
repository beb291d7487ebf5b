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
    ColumnId, Columns, Monitor, Pass, Position, Problem, Reading, Record, Remedy, Settings, Stop,
    Watcher,
};
use crate::semantics::model::Form;

impl Spec {
    /// Checks records against the spec's flows and properties, in the order given. A record is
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
    /// column that one reads, or one of them matches no record. For a property with time, also if
    /// time goes back.
    pub fn monitor<R, N, V>(
        &self,
        records: impl IntoIterator<Item = R> + Send,
    ) -> Result<Report<'_>, Error>
    where
        R: IntoIterator<Item = (N, V)>,
        N: AsRef<str>,
        V: AsRef<str>,
    {
        let inner = with_deep_stack(|| self.check_records(records))?;
        Ok(Report { spec: self, inner })
    }

    fn check_records(
        &self,
        records: impl IntoIterator<Item = impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>>,
    ) -> Result<monitor::Report, Error> {
        let if_monitored =
            |form: &Form| matches!(form, Form::Flow(_) | Form::Property(_)).then(|| form.clone());
        let forms = self.selection.all(&self.compilation, "a flow or a property", if_monitored)?;
        let settings = Settings::default();
        let (mut monitors, columns) = Watch::all(&forms, &self.compilation.sources, &settings)
            .map_err(|refusal| refusal.worded(advice))?;

        let is_timed = forms
            .iter()
            .any(|form| matches!(form, Form::Property(property) if property.is_timed()));
        let mut reader = PairReader::new(columns, is_timed);
        let mut watchers: Vec<_> =
            monitors.iter_mut().map(|monitor| monitor.watch(Pass::default())).collect();
        for (number, pairs) in (1..).zip(records) {
            let record = reader.read(number, pairs)?;
            for watcher in &mut watchers {
                // This pass takes the order as given, so no watcher stops it to have it sorted.
                if let Err(Stop::Problem(problem)) = watcher.observe(record) {
                    return Err(error_at(&format!("record {number}"), *problem));
                }
            }
        }

        reader.require_blank_fields(&watchers)?;
        let mut judged = 0;
        for watcher in watchers {
            judged += watcher.finish().map_err(|problem| error_at("at the end", *problem))?;
        }
        reader.require_columns()?;

        let items = monitors.iter().map(Monitor::report).collect();
        let report = monitor::Report::new(vec![reader.summary()], items, settings.alpha);
        match nothing_judged(&report, &[judged], &self.selection.path) {
            Some(refusal) => Err(refusal.worded(advice)),
            None => Ok(report),
        }
    }
}

/// Makes records of the caller's pairs of names and values.
struct PairReader {
    columns: Columns,
    time_column: ColumnId,
    /// Whether some property needs times. If none does, the column `time` may hold anything.
    is_timed: bool,
    /// For each column, whether some record so far has had it.
    is_given: Vec<bool>,
    record: Record,
}

impl PairReader {
    fn new(mut columns: Columns, is_timed: bool) -> Self {
        let time_column = columns.offer("time");
        let is_given = vec![false; columns.names().len()];
        Self { columns, time_column, is_timed, is_given, record: Record::default() }
    }

    /// Reads the record with this number, which counts from 1.
    fn read(
        &mut self,
        number: u64,
        pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<&Record, Error> {
        self.record.text.clear();
        self.record.cells.clear();
        self.record.cells.resize(self.columns.names().len(), 0..0);
        for (name, value) in pairs {
            // A name has two columns if it is read both as a key and as a value.
            for (column, wanted) in self.columns.names().enumerate() {
                if wanted != name.as_ref() {
                    continue;
                }
                let start = self.record.text.len();
                self.record.text.push_str(&normalized(value.as_ref().trim()));
                self.record.cells[column] = start..self.record.text.len();
                self.is_given[column] = true;
            }
        }

        self.record.position = Position { time: self.time(number)?, number, line: number };
        Ok(&self.record)
    }

    /// The time of the current record, if it has one and that is needed.
    fn time(&self, number: u64) -> Result<Option<Time>, Error> {
        let text = self.record.cell(self.time_column);
        if !self.is_timed || text.is_empty() {
            return Ok(None);
        }

        match Time::parse(text, Time::SECOND) {
            Ok(time) => Ok(Some(time)),
            Err(_) => Err(Error::new(format!("record {number}: `{text}` is no number of seconds"))),
        }
    }

    /// A field without a value was taken as an empty text. That is right only if some record has
    /// its column: otherwise the name is likely misspelled.
    fn require_blank_fields(&self, watchers: &[Box<dyn Watcher + '_>]) -> Result<(), Error> {
        for blank in watchers.iter().flat_map(|watcher| watcher.blanks()) {
            if !self.has_field(&blank.field) {
                return Err(missing_column(&blank.field));
            }
        }
        Ok(())
    }

    /// Whether some record has had this field, under its own name or as `fields.NAME`.
    fn has_field(&self, field: &str) -> bool {
        let mut columns = self.columns.names().zip(&self.is_given);
        columns.any(|(name, &is_given)| {
            is_given && name.strip_prefix("fields.").unwrap_or(name) == field
        })
    }

    /// Fails if no record has had a column that the spec requires.
    fn require_columns(&self) -> Result<(), Error> {
        for (name, &is_given) in self.columns.names().zip(&self.is_given) {
            if !is_given && self.columns.is_required(name) {
                return Err(missing_column(name));
            }
        }
        Ok(())
    }

    /// How the records were read, for the report.
    fn summary(&self) -> Reading {
        Reading {
            file: "<records>".to_owned(),
            format: "memory",
            events: self.record.position.number,
            ..Reading::default()
        }
    }
}

fn missing_column(name: &str) -> Error {
    Error::new(format!("no record has the column `{name}`"))
        .help("name each column exactly as the spec does")
}

fn error_at(place: &str, problem: Problem) -> Error {
    Error::new(format!("{place}: {}", problem.message)).help(advice(problem.help))
}

/// Words a remedy for a caller of the library, who can change the records and the spec, but has no
/// flags and no commands.
fn advice(remedy: Remedy) -> String {
    match remedy {
        Remedy::Text(text) => text,
        Remedy::SortByTime => "sort the records by time".into(),
        Remedy::SupplyTime => "give each record a column `time`, in seconds".into(),
        Remedy::SupplyField(field) => format!("give it a value in the column `{field}`"),
        Remedy::SupplyStates => "add them as columns".into(),
        // The library assumes points, so only a comma can be in doubt.
        Remedy::SettleMark(_) => {
            "write nothing between thousands, and a point before decimals".into()
        }
        Remedy::ReduceAmbiguity => {
            "rewrite the rules that are ambiguous, or so that fewer choices stay open".into()
        }
        Remedy::ReducePaths { .. } => "rewrite the rules so that fewer choices stay open".into(),
    }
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
