//! Holds traces against a spec, one record at a time.
//!
//! Each kind of item implements [`Monitor`]. One pass over a trace feeds a [`Watcher`] of each.

#[cfg(feature = "cli")]
mod batch;
pub(crate) mod cell;
pub(crate) mod decimals;
#[cfg(feature = "cli")]
pub(crate) mod feed;
mod fields;
pub(crate) mod flow;
#[cfg(feature = "cli")]
pub(crate) mod hearing;
pub(crate) mod keys;
mod lexicon;
pub(crate) mod machine;
mod probability;
pub(crate) mod property;
mod record;
#[cfg(feature = "cli")]
pub(crate) mod recorder;
mod report;
#[cfg(feature = "cli")]
pub(crate) mod scenario;
pub(crate) mod signals;
pub(crate) mod statistics;
mod tally;
pub(crate) mod unjudged;
pub(crate) mod view;
pub(crate) mod watch;

#[cfg(feature = "cli")]
pub(crate) use batch::Batch;
pub(crate) use fields::Blank;
pub(crate) use probability::ProbabilityTest;
pub(crate) use record::{ColumnId, Columns, EMPTIED, Position, Record};
pub(crate) use report::*;
pub(crate) use tally::Records;

use crate::base::Time;
use crate::semantics::lower::flow::CoverageKind;

/// How strictly to judge, and how much to tell.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// An object that is unresolved at the end fails.
    pub complete: bool,
    /// Violations to list for each item.
    pub max_violations: usize,
    /// The key of a finished object may start a new one.
    pub reuse_keys: bool,
    /// The chance that any true probability is rejected.
    pub alpha: f64,
    /// The least share of each kind of goal that must be seen.
    pub min_coverage: Vec<(CoverageKind, f64)>,
    pub path_length: Option<usize>,
    /// What a bare number means in a column that is read as a time.
    pub time_unit: Time,
    /// How early or late the output of a machine may be.
    pub tolerance: Time,
    /// The records come from the simulator, so an event that never comes is no slip in its name.
    pub is_simulated: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            complete: false,
            max_violations: 20,
            reuse_keys: false,
            alpha: 0.01,
            min_coverage: Vec::new(),
            path_length: None,
            time_unit: Time::SECOND,
            tolerance: Time::ZERO,
            is_simulated: false,
        }
    }
}

/// One item of a spec, and what the traces so far have shown about it.
pub(crate) trait Monitor {
    /// Starts on a trace. A watcher that is dropped before `finish` leaves no mark, so a trace can
    /// be read again in another order.
    fn watch<'a>(&'a mut self, pass: Pass<'a>) -> Box<dyn Watcher + 'a>;

    fn report(&self) -> ItemReport;
}

/// Is told an item's name and a violation.
pub(crate) type Listener<'a> = &'a dyn Fn(&str, &Violation);

/// One reading of one trace.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pass<'a> {
    /// The trace's place among those of the run.
    pub trace: usize,
    /// The records should be in time order, but nobody has seen to it. The watcher must stop with
    /// [`Stop::OutOfOrder`] unless its result is that of the sorted trace.
    pub may_be_unsorted: bool,
    /// Whether its times count from 1970.
    pub has_dates: bool,
    /// The decimal mark of a number such as `1,234`, which does not show it.
    pub mark: decimals::Mark,
    /// Hears of each violation as soon as it is known.
    pub listener: Option<Listener<'a>>,
}

impl Pass<'_> {
    /// For an error that the spec runs into, which it may not in the sorted trace.
    pub(crate) fn stumbled(&self, problem: Box<Problem>) -> Stop {
        if self.may_be_unsorted { Stop::OutOfOrder } else { problem.into() }
    }

    /// For a watcher that needs each run's records in time order, and has met an earlier one.
    pub(crate) fn backwards(&self) -> Stop {
        if self.may_be_unsorted {
            return Stop::OutOfOrder;
        }
        let help = "leave out `--order file`, so that the trace is sorted";
        Problem::new("time goes back at this record".into(), help).into()
    }
}

pub(crate) trait Watcher {
    fn observe(&mut self, record: &Record) -> Result<(), Stop>;

    /// Hears which records come next, so that it can fetch what they will need.
    #[cfg(feature = "cli")]
    fn foresee(&self, _batch: &Batch, _records: std::ops::Range<usize>) {}

    /// Observes each record in turn. The error says at which one it stopped.
    #[cfg(feature = "cli")]
    fn observe_batch(&mut self, batch: &mut Batch) -> Result<(), (usize, Stop)> {
        const FORESEEN: usize = 128;
        let count = batch.positions.len();
        for first in (0..count).step_by(FORESEEN) {
            let records = first..count.min(first + FORESEEN);
            self.foresee(batch, records.clone());
            for index in records {
                self.observe(batch.record(index)).map_err(|stop| (index, stop))?;
            }
        }
        Ok(())
    }

    /// The first record at which each field was needed and had no value. That is an empty text if
    /// the trace has the column, and an error if it has not, which only the reader knows.
    fn blanks(&self) -> Vec<Blank> {
        Vec::new()
    }

    /// Hears that this time has come, with no record to show for it.
    fn reach(&mut self, _time: Time) {}

    /// Hears that the trace is being stopped before its end.
    fn cut_short(&mut self) {}

    /// Ends the trace, and gives the number of its records that were judged.
    fn finish(self: Box<Self>) -> Result<u64, Box<Problem>>;
}

#[derive(Debug)]
pub(crate) enum Stop {
    OutOfOrder,
    Problem(Box<Problem>),
}

/// Why a record, or at the end a trace, cannot be judged.
#[derive(Debug)]
pub(crate) struct Problem {
    pub message: String,
    pub help: String,
    /// A value is missing, perhaps because its whole column is.
    pub is_empty_cell: bool,
}

impl From<Box<Problem>> for Stop {
    fn from(problem: Box<Problem>) -> Self {
        Self::Problem(problem)
    }
}

/// Boxed, so that a `Result` in the hot loop stays small.
pub(crate) type Judged<T> = Result<T, Box<Problem>>;

impl Problem {
    #[cold]
    fn new(message: String, help: impl Into<String>) -> Box<Self> {
        Box::new(Self { message, help: help.into(), is_empty_cell: false })
    }

    #[cold]
    fn blank_field(event: &str, field: &str) -> Box<Self> {
        let message = format!("this `{event}` needs a value for `{field}`, which is empty");
        let help = format!("fill it in, or name another column with `--column {field}=NAME`");
        Box::new(Self { message, help, is_empty_cell: true })
    }

    #[cold]
    fn not_of_type(name: &str, text: &str, ty: &crate::semantics::model::Type) -> Box<Self> {
        let help = if let crate::semantics::model::Type::Enum(of) = ty {
            format!("write {}", crate::base::text::listed_names(&of.variants, "or"))
        } else {
            "mend the value".to_owned()
        };
        Self::new(format!("`{name}` is `{text}`, which is not of the type `{ty}`"), help)
    }

    #[cold]
    fn empty_cell(column: &str, help: impl Into<String>) -> Box<Self> {
        let message = format!("this record has no value for `{column}`");
        Box::new(Self { message, help: help.into(), is_empty_cell: true })
    }
}
