//! The playground's monitor: the report on one uploaded trace.

use std::path::Path;

use serde::Deserialize;

use super::compiling::{compile_source, select};
use super::uploads::File;
use crate::base::text::listed_names;
use crate::base::{Error, Time, Verdict};
use crate::driver::traces::{Fed, Feeder, TraceFile};
use crate::driver::watching::Watched;
use crate::runtime::monitor::unjudged::nothing_judged;
use crate::runtime::monitor::{Columns, Report, Settings};
use crate::runtime::trace;
use crate::web::answer::Answer;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Monitoring {
    source: String,
    item: String,
    trace: File,
    time_unit: Option<String>,
    #[serde(default)]
    complete: bool,
}

pub(super) fn monitor(request: &Monitoring) -> Result<Answer, Error> {
    let compilation = compile_source(&request.source)?;
    let selection = select(&request.item);
    let time_unit = parse_time_unit(request.time_unit.as_deref().unwrap_or("s"))?;
    let settings = Settings { complete: request.complete, time_unit, ..Settings::default() };

    // Making the monitors also collects the columns that they need from the trace.
    let watched = Watched::selected(&selection, compilation, |_warning| ())?;
    let mut columns = Columns::default();
    let mut monitors = watched.monitors(&settings, &mut columns)?;

    let options = reading_options(time_unit);
    let announce_nothing = |_: &str, _: &_, _| Ok(());
    let feeder = Feeder {
        columns: &columns,
        options: &options,
        reorder: Time::ZERO,
        threads: 1,
        announce: &announce_nothing,
    };
    let trace = TraceFile::in_memory(Path::new(&request.trace.name), request.trace.bytes()?.into());
    let Fed { reading, judged } = feeder.feed(&trace, 0, &mut monitors)?;

    // A trace of which nothing was judged must not look like a pass.
    let items = monitors.iter().map(|monitor| monitor.report()).collect();
    let report = Report::new(vec![reading], items, settings.alpha);
    if let Some(refusal) = nothing_judged(&report, &[judged], &selection.path) {
        return Err(refusal.into());
    }

    let worst = report.items.iter().map(|item| item.verdict()).max().unwrap_or(Verdict::Pass);
    let html = watched.html(&selection.path, &report, None);
    Ok(Answer::Report { verdict: worst.name(), html })
}

fn parse_time_unit(name: &str) -> Result<Time, Error> {
    Time::unit(name).ok_or_else(|| {
        let units = listed_names(Time::UNITS.map(|(name, _)| name), "and");
        Error::new("there is no such unit of time").help(format!("the units are {units}"))
    })
}

/// Everything about the trace but its unit of time is left for the reader to detect.
fn reading_options(time_unit: Time) -> trace::Options {
    trace::Options {
        columns: Vec::new(),
        time_unit: Some(time_unit),
        decimal_mark: None,
        date_order: None,
        encoding: None,
        sorts: true,
        // A worker cannot open files, so a sort must never spill to one.
        sort_bytes: usize::MAX,
    }
}
