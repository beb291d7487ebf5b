//! Monitoring records that a program has in memory.

use std::io::Write;

use super::Spec;
use crate::base::Error;
use crate::base::text::normalized;
use crate::driver::with_deep_stack;
use crate::emit::json;
use crate::monitor::flow::FlowMonitor;
use crate::monitor::{
    self, Columns, Monitor, Pass, Position, Problem, Reading, Record, Settings, Stop, Verdict,
};

impl Spec {
    /// Holds records against the spec's flows, in the order given. A record is pairs of a column,
    /// named exactly as in the spec, and its value.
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
    /// If the spec has no flow, a record lacks a value that a flow needs, or some flow matches no
    /// record.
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
            let (flows, settings) = (self.selection.flows(&self.compilation)?, Settings::default());
            let mut columns = Columns::default();
            let monitors = flows.iter().map(|flow| FlowMonitor::new(flow, &settings, &mut columns));
            let mut monitors = monitors.collect::<Result<Vec<_>, _>>()?;
            let pass = Pass { trace: 0, may_be_unsorted: false, has_dates: false, listener: None };
            let mut watchers: Vec<_> = monitors.iter_mut().map(|it| it.watch(pass)).collect();
            let mut record = Record::default();
            for (number, values) in (1..).zip(records) {
                record.position = Position { time: None, number, line: number };
                fill(&mut record, &columns, values);
                if let Err(Stop::Problem(it)) =
                    watchers.iter_mut().try_for_each(|it| it.observe(&record))
                {
                    return Err(refusal(&format!("record {number}"), *it));
                }
            }
            for (watcher, flow) in watchers.into_iter().zip(&flows) {
                if watcher.finish().map_err(|it| refusal("at the end", *it))? == 0 {
                    return Err(Error::new(format!("no record matches `{}`", flow.name)));
                }
            }
            let (file, events) = ("<records>".to_owned(), record.position.number);
            let reading = Reading { file, format: "memory", events, ..Reading::default() };
            let items = monitors.iter().map(Monitor::report).collect();
            Ok(monitor::Report::new(vec![reading], items, settings.alpha))
        })?;
        Ok(Report { spec: self, inner })
    }
}

fn fill(
    record: &mut Record,
    columns: &Columns,
    values: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
) {
    record.text.clear();
    record.cells.clear();
    record.cells.resize(columns.names().len(), 0..0);
    for (name, value) in values {
        let Some(column) = columns.names().position(|wanted| wanted == name.as_ref()) else {
            continue;
        };
        let start = record.text.len();
        record.text.push_str(&normalized(value.as_ref().trim()));
        record.cells[column] = start..record.text.len();
    }
}

fn refusal(place: &str, problem: Problem) -> Error {
    Error::new(format!("{place}: {}", problem.message)).help(problem.help)
}

/// What [`Spec::monitor`] found.
pub struct Report<'s> {
    spec: &'s Spec,
    inner: monitor::Report,
}

impl Report<'_> {
    /// Whether an object failed or a probability was rejected.
    #[must_use]
    pub fn has_failed(&self) -> bool {
        self.inner.items.iter().any(|item| item.verdict() == Verdict::Fail)
    }

    /// How many objects were still on their way at the end.
    #[must_use]
    pub fn unresolved_count(&self) -> u64 {
        self.inner.items.iter().map(|item| item.objects.unresolved).sum()
    }

    /// Writes what `assay monitor --format json` does.
    ///
    /// # Errors
    ///
    /// If `out` fails.
    pub fn write_json(&self, mut out: impl Write) -> Result<(), Error> {
        let document = json::report::Report::new(&self.inner, &self.spec.compilation.sources);
        Ok(json::write_indented(&mut out, &document)?)
    }
}
