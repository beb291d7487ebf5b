//! `assay monitor`

use std::path::PathBuf;

use super::common::{Destination, Reading, VerdictFormat as Format, to_standard_output};
use super::monitor_flags::{JudgingFlags, TraceFlags};
use super::{Status, terminal};
use crate::backend::documents;
use crate::backend::report::Page;
use crate::base::{Error, Verdict, parallel};
use crate::driver::traces::{Feeder, TraceFile};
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

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let selection = Selection::parse(&self.spec);
        let watched = self.load(&selection)?;
        let Watched { flows, sources, caveats, .. } = &watched;
        let settings = self.judging.settings(self.trace_flags.time_unit());
        if flows.is_empty() && !settings.min_coverage.is_empty() {
            return Err(Error::new("`--min-coverage` measures flows, and none is selected")
                .help("leave it out, or name a flow"));
        }
        let mut columns = Columns::default();
        let mut monitors = watched.monitors(&settings, &mut columns)?;
        let traces =
            self.traces.iter().map(|path| TraceFile::new(path)).collect::<Result<Vec<_>, _>>()?;
        let announce = |item: &str, violation: &Violation, has_dates| {
            let text = Page::live(item, violation, TraceFile::LIVE_NAME, has_dates, sources);
            if !self.tells_live() {
                terminal::show(&text);
                return Ok(());
            }
            to_standard_output(|out| {
                Ok(out.write_all(self.destination.for_reader(&text).as_bytes())?)
            })
        };
        let options = self.trace_flags.options(&columns)?;
        let feeder = Feeder {
            columns: &columns,
            options: &options,
            reorder: self.trace_flags.reorder,
            threads: self.threads.map_or_else(parallel::cores, usize::from),
            announce: &announce,
        };
        let fed = traces
            .iter()
            .enumerate()
            .map(|(index, trace)| feeder.feed(trace, index, &mut monitors));
        let (readings, judged): (_, Vec<u64>) = fed.collect::<Result<_, _>>()?;
        let report =
            Report::new(readings, monitors.iter().map(|it| it.report()).collect(), settings.alpha);

        let trouble = nothing_judged(&report, &judged, &selection.path).map(Error::from);
        let specs = sources.paths().chain([&*selection.path]);
        self.destination.write_sparing(
            specs.chain(self.traces.iter().map(PathBuf::as_path)),
            |out| {
                if self.format == Format::Json {
                    return Ok(documents::write_indented(
                        out,
                        &documents::report::Report::new(
                            &report,
                            caveats,
                            trouble.as_ref(),
                            sources,
                        ),
                    )?);
                }
                if self.format == Format::Junit {
                    let spec = selection.path.display().to_string();
                    return Ok(out.write_all(
                        crate::backend::report::junit::monitored(
                            &spec,
                            &report,
                            caveats,
                            trouble.as_ref(),
                            sources,
                        )
                        .as_bytes(),
                    )?);
                }
                if self.format == Format::Html {
                    let page = watched.html(&selection.path, &report, trouble.as_ref());
                    return Ok(out.write_all(page.as_bytes())?);
                }
                let is_listed = |trace: usize| !(traces[trace].is_live() && self.tells_live());
                let text =
                    Page::report(&report, sources, self.judging.max_violations == 0, is_listed);
                Ok(out.write_all(self.destination.for_reader(&text).as_bytes())?)
            },
        )?;
        let has_failed =
            report.items.iter().any(|item| item.has_judged() && item.verdict() == Verdict::Fail);
        let status = if has_failed { Status::Finding } else { Status::Done };
        let Some(error) = trouble else {
            return Ok(status);
        };
        terminal::report(error);
        Ok(if has_failed { status } else { Status::Trouble })
    }

    /// Whether the violations of a live stream are part of the result. If not, they are progress.
    fn tells_live(&self) -> bool {
        self.format == Format::Human && self.destination.is_standard_output()
    }

    fn load(&self, selection: &Selection) -> Result<Watched, Error> {
        let Some(json) = files::json_in(&selection.path)? else {
            let (selection, compilation) = self.reading.compile(&self.spec)?;
            return Watched::selected(&selection, compilation, terminal::warn);
        };
        Watched::stored(selection, &json)
    }
}
