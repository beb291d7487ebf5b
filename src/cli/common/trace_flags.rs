//! The flags of `assay monitor` that say how to read traces and how to judge them.

use clap::{Args, ValueEnum};

use super::common::{length_of_time, time_unit};
use crate::base::text::{listed_names, normalized};
use crate::base::{Error, IndexSet, Time};
use crate::runtime::monitor::decimals::Mark;
use crate::runtime::monitor::{Columns, EMPTIED, Settings};
use crate::runtime::trace;
use crate::semantics::lower::flow::CoverageKind;

/// How to read a trace.
#[derive(Args)]
#[command(next_help_heading = "Reading traces")]
pub(super) struct TraceFlags {
    /// Take a name from another column, as in `event=Activity`; `time=` does without times
    #[arg(long, value_name = "NAME=COLUMN", value_parser = column)]
    column: Vec<(String, String)>,
    /// What a number in the time column counts: ns, us, ms, s, min, h or d [default: s]
    #[arg(long, value_name = "UNIT", value_parser = time_unit)]
    time_unit: Option<Time>,
    /// How to read a number like 1,234, if no other number in the file tells
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<Mark>,
    /// How to read a date like 3/4/2024 or 24/03/09, if no other date in the file tells
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// The encoding of a file that is not Unicode, as in `windows-1251`
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static encoding_rs::Encoding>,
    /// The order in which to take the records
    #[arg(long, default_value = "time")]
    order: Order,
    /// How late a record on standard input may be, as in `5s`
    #[arg(long, value_name = "WINDOW", default_value = "0s", value_parser = length_of_time)]
    pub reorder: Time,
    /// Memory for sorting; the rest goes to a temporary file
    #[arg(long, value_name = "MIB", default_value_t = 32, value_parser = clap::value_parser!(u16).range(1..))]
    sort_memory: u16,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Order {
    /// By time, and as in the file where times are equal
    Time,
    /// As in the file
    File,
}

#[derive(Clone, Copy, ValueEnum)]
#[expect(clippy::enum_variant_names, reason = "they are the flag's values")]
enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

impl TraceFlags {
    pub(super) fn time_unit(&self) -> Time {
        self.time_unit.unwrap_or(Time::SECOND)
    }

    /// `wanted` are the columns that the spec reads.
    pub(super) fn options(&self, wanted: &Columns) -> Result<trace::Options, Error> {
        let read =
            wanted.names().filter(|name| !name.starts_with("fields.") || wanted.is_required(name));
        let read = read.filter(|&name| name != EMPTIED);
        let known: IndexSet<&str> = read.chain(["time", "date"]).collect();
        if let Some((name, _)) = self.column.iter().find(|(name, _)| !known.contains(&**name)) {
            return Err(Error::new(format!(
                "`--column` names `{name}`, which the spec does not read"
            ))
            .help(format!("before the `=` can stand {}", listed_names(known, "or"))));
        }
        Ok(trace::Options {
            columns: self.column.clone(),
            time_unit: self.time_unit,
            decimal_mark: self.decimal_mark,
            date_order: self.date_order.map(|order| match order {
                DateOrder::DayFirst => trace::DateOrder::DayFirst,
                DateOrder::MonthFirst => trace::DateOrder::MonthFirst,
                DateOrder::YearFirst => trace::DateOrder::YearFirst,
            }),
            encoding: self.encoding,
            sorts: self.order == Order::Time,
            sort_bytes: usize::from(self.sort_memory) << 20,
        })
    }
}

/// How to judge a trace.
#[derive(Args)]
#[command(next_help_heading = "Judging")]
pub(super) struct JudgingFlags {
    /// Fail an object that is unresolved when its trace ends
    #[arg(long)]
    complete: bool,
    /// How early or late the output of a machine may be
    #[arg(long, value_name = "TIME", default_value = "0s", value_parser = length_of_time)]
    tolerance: Time,
    /// Let the key of a finished object start a new one
    #[arg(long)]
    reuse_keys: bool,
    /// Violations to list for each item; 0 lists all of them, and all of every other list
    #[arg(long, value_name = "N", default_value_t = Settings::default().max_violations)]
    pub max_violations: usize,
    /// The chance that any true probability is rejected
    #[arg(long, default_value_t = Settings::default().alpha, value_parser = alpha)]
    alpha: f64,
    /// Fail below this coverage of alternatives and links, as in `90%`, or of one kind, as in `paths=50%`
    #[arg(long, value_name = "[KIND=]SHARE", value_parser = min_coverage)]
    min_coverage: Vec<(Option<CoverageKind>, f64)>,
    /// Events up to which paths are told apart [default: as many as give at most 50 paths]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1_000))]
    path_length: Option<u16>,
}

impl JudgingFlags {
    pub(super) fn settings(&self, time_unit: Time) -> Settings {
        let general = self.min_coverage.iter().filter(|(kind, _)| kind.is_none());
        let general = general.flat_map(|&(_, share)| {
            [(CoverageKind::Alternatives, share), (CoverageKind::Links, share)]
        });
        let particular = self.min_coverage.iter().filter_map(|&(kind, share)| Some((kind?, share)));
        Settings {
            is_simulated: false,
            complete: self.complete,
            tolerance: self.tolerance,
            max_violations: if self.max_violations == 0 { usize::MAX } else { self.max_violations },
            reuse_keys: self.reuse_keys,
            alpha: self.alpha,
            min_coverage: general.chain(particular).collect(),
            path_length: self.path_length.map(usize::from),
            time_unit,
        }
    }
}

fn column(text: &str) -> Result<(String, String), String> {
    let (name, column) = text.split_once('=').ok_or("write it like `event=Activity`")?;
    Ok((normalized(name.trim()).into_owned(), column.trim().to_owned()))
}

fn encoding(text: &str) -> Result<&'static encoding_rs::Encoding, String> {
    encoding_rs::Encoding::for_label_no_replacement(text.as_bytes())
        .ok_or_else(|| "use a name like `windows-1251`, `gbk` or `shift_jis`".to_owned())
}

fn alpha(text: &str) -> Result<f64, String> {
    let alpha = text.parse().ok().filter(|alpha| 0.0 < *alpha && *alpha < 1.0);
    alpha.ok_or_else(|| "it is a number between 0 and 1, like `0.01`".to_owned())
}

fn min_coverage(text: &str) -> Result<(Option<CoverageKind>, f64), String> {
    const KINDS: [CoverageKind; 3] =
        [CoverageKind::Alternatives, CoverageKind::Links, CoverageKind::Paths];
    let (kind, share) = match text.split_once('=') {
        None => (None, text),
        Some((name, share)) => {
            let unknown =
                || format!("the kinds are {}", listed_names(KINDS.map(CoverageKind::name), "and"));
            (Some(KINDS.into_iter().find(|kind| kind.name() == name).ok_or_else(unknown)?), share)
        }
    };
    Ok((kind, super::common::share(share)?))
}
