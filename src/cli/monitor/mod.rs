//! `assay monitor`: feeds traces to the monitors of a spec, and reports on them.

mod judging;

use std::path::{Path, PathBuf};

use self::judging::JudgingFlags;
use super::common::{Destination, Reading, TraceFlags, VerdictFormat as Format, print};
use super::{Status, terminal};
use crate::backend::documents;
use crate::backend::report::{Page, junit};
use crate::base::{Error, Sources, Verdict, parallel};
use crate::driver::traces::{Fed, Feeder, TraceFile};
use crate::driver::watching::Watched;
use crate::driver::{Selection, files};
use crate::runtime::monitor::unjudged::nothing_judged;
use crate::runtime::monitor::{Columns, Report, Violation};

/// Check traces against flows, properties, machines, systems and scenarios
#[derive(clap::Args)]
#[command(after_help = "Examples:
  assay monitor orders.assay log.xes.gz
  assay monitor orders.assay#Order run-*.csv --complete --min-coverage 90%
  simulator | assay monitor orders.assay -")]
pub(super) struct Arguments {
    /// FILE, FILE#A,B, or a monitor from `assay gen monitor`
    spec: PathBuf,
    /// CSV, TSV, JSON Lines or XES, plain or gzipped; `-` follows standard input
    #[arg(required = true, value_name = "TRACE")]
    traces: Vec<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    judging: JudgingFlags,
    #[command(flatten)]
    trace_flags: TraceFlags,
    /// With 2 or more, a long file is read on one core and checked on another [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Reading traces", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
}

/// What monitoring all the traces has shown.
struct Monitoring<'t> {
    traces: Vec<TraceFile<'t>>,
    report: Report,
    /// Set if some item or trace had nothing judged, which must not pass for a success.
    unjudged: Option<Error>,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let selection = Selection::parse(&self.spec);
        let watched = self.load(&selection)?;
        let monitoring = self.monitor(&selection.path, &watched)?;
        self.write(&selection.path, &watched, &monitoring)?;

        let Monitoring { report, unjudged, .. } = monitoring;
        let has_failed =
            report.items.iter().any(|item| item.has_judged() && item.verdict() == Verdict::Fail);
        let is_incomplete = unjudged.is_some();
        if let Some(error) = unjudged {
            terminal::report(error);
        }

        // A violation stands, even if something else went unjudged.
        if has_failed {
            Ok(Status::Finding)
        } else if is_incomplete {
            Ok(Status::Error)
        } else {
            Ok(Status::Done)
        }
    }

    /// The items to monitor, from a stored monitor or from a spec.
    fn load(&self, selection: &Selection) -> Result<Watched, Error> {
        if let Some(json) = files::json_in(&selection.path)? {
            return Watched::stored(selection, &json);
        }

        let (selection, compilation) = self.reading.compile(&self.spec)?;
        Watched::selected(&selection, compilation, terminal::warn)
    }

    fn monitor(&self, spec: &Path, watched: &Watched) -> Result<Monitoring<'_>, Error> {
        let settings = self.judging.settings(self.trace_flags.time_unit());
        if watched.flows.is_empty() && !settings.min_coverage.is_empty() {
            return Err(Error::new("`--min-coverage` measures flows, and none is selected")
                .help("leave it out, or name a flow"));
        }

        // Making the monitors tells which columns the reader has to fill.
        let mut columns = Columns::default();
        let mut monitors = watched.monitors(&settings, &mut columns)?;
        let traces: Vec<TraceFile<'_>> =
            self.traces.iter().map(|path| TraceFile::new(path)).collect::<Result<_, _>>()?;
        let options = self.trace_flags.options(&columns)?;
        let feeder = Feeder {
            columns: &columns,
            options: &options,
            reorder: self.trace_flags.reorder,
            threads: self.threads.map_or_else(parallel::cores, usize::from),
            announce: &|item, violation, has_dates| {
                self.announce(item, violation, has_dates, &watched.sources)
            },
        };

        let mut readings = Vec::new();
        let mut judged_counts = Vec::new();
        for (index, trace) in traces.iter().enumerate() {
            let Fed { reading, judged } = feeder.feed(trace, index, &mut monitors)?;
            readings.push(reading);
            judged_counts.push(judged);
        }

        let items = monitors.iter().map(|monitor| monitor.report()).collect();
        let report = Report::new(readings, items, settings.alpha);
        let unjudged = nothing_judged(&report, &judged_counts, spec).map(Error::from);
        Ok(Monitoring { traces, report, unjudged })
    }

    /// Shows a violation of a live stream as soon as it is found.
    fn announce(
        &self,
        item: &str,
        violation: &Violation,
        has_dates: bool,
        sources: &Sources,
    ) -> Result<(), Error> {
        let text = Page::live(item, violation, TraceFile::LIVE_NAME, has_dates, sources);
        if self.reports_live() {
            print(self.destination.for_reader(&text))
        } else {
            terminal::show(&text);
            Ok(())
        }
    }

    /// Whether the violations of a live stream are part of the result. If not, they are progress.
    fn reports_live(&self) -> bool {
        self.format == Format::Human && self.destination.is_standard_output()
    }

    fn write(
        &self,
        spec: &Path,
        watched: &Watched,
        monitoring: &Monitoring<'_>,
    ) -> Result<(), Error> {
        let Watched { sources, caveats, .. } = watched;
        let Monitoring { traces, report, unjudged } = monitoring;
        let unjudged = unjudged.as_ref();

        // A stored monitor is an input too, though it may not be among the sources.
        let inputs = sources.paths().chain([spec]).chain(self.traces.iter().map(PathBuf::as_path));
        self.destination.write_sparing(inputs, |out| {
            match self.format {
                Format::Json => {
                    let document =
                        documents::report::Report::new(report, caveats, unjudged, sources);
                    documents::write_indented(out, &document)?;
                }
                Format::Junit => {
                    let spec = spec.display().to_string();
                    let xml = junit::monitored(&spec, report, caveats, unjudged, sources);
                    out.write_all(xml.as_bytes())?;
                }
                Format::Html => out.write_all(watched.html(spec, report, unjudged).as_bytes())?,
                Format::Human => {
                    // What was announced on standard output is not listed there again.
                    let is_listed =
                        |trace: usize| !(traces[trace].is_live() && self.reports_live());
                    let lists_all = self.judging.max_violations == 0;
                    let text = Page::report(report, sources, lists_all, is_listed);
                    out.write_all(self.destination.for_reader(&text).as_bytes())?;
                }
            }
            Ok(())
        })
    }
}
