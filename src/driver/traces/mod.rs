//! Feeds traces to monitors, with the result that they would give if sorted by time.
//!
//! Most logs are in order, at least for each object, so a file is first taken as it stands. It is
//! read again and sorted only if a monitor finds that this would change its result.

mod file;

use std::cell::Cell;

pub(crate) use self::file::TraceFile;
use super::read_ahead::each_batch;
use crate::base::{Error, Time};
use crate::runtime::monitor::{
    Batch, Blank, Columns, Monitor, Pass, Position, Reading, Record, Stop, Violation, Watcher,
};
use crate::runtime::trace::{Options, Order, Source, Trace};

/// Is called for each violation on a live stream, with the name of the item, the violation, and
/// whether times are dates.
pub(crate) type Announce<'a> = &'a dyn Fn(&str, &Violation, bool) -> Result<(), Error>;

/// The settings with which traces are fed to monitors.
pub(crate) struct Feeder<'a> {
    pub columns: &'a Columns,
    pub options: &'a Options,
    /// How late a record of a live stream may be.
    pub reorder: Time,
    pub threads: usize,
    pub announce: Announce<'a>,
}

/// What came of feeding one trace to the monitors.
pub(crate) struct Fed {
    pub reading: Reading,
    /// The number of times that an item judged one of its records.
    pub judged: u64,
}

/// One watcher for each monitor.
type Watchers<'w> = [Box<dyn Watcher + 'w>];

/// The record at which a watcher stopped a pass, and why it did.
struct Stopped {
    position: Position,
    reason: Stop,
}

/// Holds the first failure to announce a violation. A watcher's listener cannot return an error, so
/// the error waits here until the watchers have returned.
#[derive(Default)]
struct AnnounceFailure {
    error: Cell<Option<Error>>,
}

impl AnnounceFailure {
    /// Calls `announce` and keeps its error, unless an earlier call has failed.
    fn attempt(&self, announce: impl FnOnce() -> Result<(), Error>) {
        let error = match self.error.take() {
            Some(earlier) => Some(earlier),
            None => announce().err(),
        };
        self.error.set(error);
    }

    fn check(&self) -> Result<(), Error> {
        self.error.take().map_or(Ok(()), Err)
    }
}

impl Feeder<'_> {
    /// Feeds a whole trace to the monitors. `index` is its position among the traces of this run.
    pub(crate) fn feed(
        &self,
        file: &TraceFile<'_>,
        index: usize,
        monitors: &mut [Box<dyn Monitor + '_>],
    ) -> Result<Fed, Error> {
        let mut order = self.first_order(file);
        loop {
            match self.pass(file, index, order, monitors)? {
                Some(fed) => return Ok(fed),
                None => order = Order::Sorted,
            }
        }
    }

    /// The order for the first pass. What cannot be read twice must be put in order at once.
    fn first_order(&self, file: &TraceFile<'_>) -> Order {
        if !self.options.sorts {
            Order::AsWritten
        } else if file.is_live() {
            Order::Within(self.reorder)
        } else if file.can_reopen() {
            Order::AsWritten
        } else {
            Order::Sorted
        }
    }

    /// Goes through the trace once. The result is `None` if it turns out to need sorting.
    fn pass(
        &self,
        file: &TraceFile<'_>,
        index: usize,
        order: Order,
        monitors: &mut [Box<dyn Monitor + '_>],
    ) -> Result<Option<Fed>, Error> {
        // The watchers need to know the form of the times and the decimal mark, which the first
        // record settles.
        let mut trace = Trace::open(file, self.columns, self.options, order)?;
        let mut record = Record::default();
        let has_record = trace.read(&mut record)?;
        let has_dates = trace.has_dates();

        let announce_failure = AnnounceFailure::default();
        let listener = |item: &str, violation: &Violation| {
            announce_failure.attempt(|| (self.announce)(item, violation, has_dates));
        };
        let pass = Pass {
            trace: index,
            has_dates,
            mark: trace.decimal_mark(),
            may_be_unsorted: self.options.sorts && order == Order::AsWritten,
            listener: file.is_live().then_some(&listener),
        };
        let mut watchers: Vec<_> = monitors.iter_mut().map(|monitor| monitor.watch(pass)).collect();

        let pace = if file.can_reopen() { Pace::Batches } else { Pace::Records };
        let stopped = if has_record {
            self.observe_all(&mut trace, record, pace, &mut watchers, &announce_failure)?
        } else {
            None
        };

        if let Some(Stopped { position, reason }) = stopped {
            let problem = match reason {
                Stop::OutOfOrder => return Ok(None),
                Stop::Problem(problem) => problem,
            };

            // If the cell is empty because its whole column is missing, that is the better error.
            if problem.is_empty_cell {
                self.require_columns_at(position, file, &trace, order, pace)?;
                require_fields_at(position, &mut trace, &watchers, pace)?;
            }
            let message = format!("{}:{}: {}", file.name(), position.line, problem.message);
            return Err(Error::new(message).help(problem.help));
        }
        require_fields(&trace, &watchers)?;

        let mut judged = 0;
        for watcher in watchers {
            judged += watcher.finish().map_err(|problem| {
                Error::new(format!("{}: {}", file.name(), problem.message)).help(problem.help)
            })?;
        }
        announce_failure.check()?;
        Ok(Some(Fed { reading: trace.reading(), judged }))
    }

    /// Shows `record` and then the rest of the trace to the watchers, until one of them stops.
    fn observe_all(
        &self,
        trace: &mut Trace<'_>,
        mut record: Record,
        pace: Pace,
        watchers: &mut Watchers<'_>,
        announce_failure: &AnnounceFailure,
    ) -> Result<Option<Stopped>, Error> {
        loop {
            for watcher in watchers.iter_mut() {
                if let Err(reason) = watcher.observe(&record) {
                    return Ok(Some(Stopped { position: record.position, reason }));
                }
            }

            // If no later record can bring a missing column, a stream need not end to show that.
            if !trace.may_gain_columns() {
                require_fields(trace, watchers)?;
            }
            announce_failure.check()?;

            if pace == Pace::Batches {
                return each_batch(trace, self.threads, |batch| observe_batch(watchers, batch));
            }
            if !trace.read(&mut record)? {
                return Ok(None);
            }
        }
    }

    /// Fails if the trace lacked a required column when it reached the record at `position`.
    fn require_columns_at(
        &self,
        position: Position,
        file: &TraceFile<'_>,
        trace: &Trace<'_>,
        order: Order,
        pace: Pace,
    ) -> Result<(), Error> {
        // A reader that has run ahead may have met the column since. The error must not depend on
        // how far it got.
        let missing = if order == Order::AsWritten && pace == Pace::Batches {
            self.reread_for_missing_column(file, position)
        } else {
            trace.missing_column(position.line)
        };
        missing.map_or(Ok(()), Err)
    }

    /// Reads the file again up to `position`, and gives the error for a column that it lacks there.
    fn reread_for_missing_column(&self, file: &TraceFile<'_>, position: Position) -> Option<Error> {
        let mut trace = Trace::open(file, self.columns, self.options, Order::AsWritten).ok()?;
        let mut record = Record::default();
        while record.position.number < position.number {
            if !trace.read(&mut record).ok()? {
                break;
            }
        }
        trace.missing_column(position.line)
    }
}

/// How much of a trace is read before the watchers see it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pace {
    /// For a file, which can be read ahead.
    Batches,
    /// For a stream, where waiting for a full batch would hold back what has already arrived.
    Records,
}

/// Shows a batch to each watcher. The result is the earliest record at which any of them stops,
/// with the reason of the first that stops there. That is what going record by record would give.
fn observe_batch(watchers: &mut Watchers<'_>, batch: &mut Batch) -> Option<Stopped> {
    let mut stopped = None;
    for watcher in watchers {
        if let Err((index, reason)) = watcher.observe_batch(batch) {
            stopped = Some(Stopped { position: batch.positions[index], reason });

            // The remaining watchers see only the records before this one.
            batch.positions.truncate(index);
        }
    }
    stopped
}

/// Fails if a watcher has read a field from a column that the trace has not had so far.
fn require_fields(trace: &Trace<'_>, watchers: &Watchers<'_>) -> Result<(), Error> {
    for blank in watchers.iter().flat_map(|watcher| watcher.blanks()) {
        if let Some(error) = trace.missing_field(&blank) {
            return Err(error);
        }
    }
    Ok(())
}

/// Fails if a field is blank at `position` because no record has its column. A file is read to its
/// end to make sure of that, but a stream is not waited for.
fn require_fields_at(
    position: Position,
    trace: &mut Trace<'_>,
    watchers: &Watchers<'_>,
    pace: Pace,
) -> Result<(), Error> {
    let all_blanks = watchers.iter().flat_map(|watcher| watcher.blanks());
    let blanks: Vec<Blank> = all_blanks.filter(|blank| blank.line == position.line).collect();
    let missing = |trace: &Trace<'_>| blanks.iter().find_map(|blank| trace.missing_field(blank));

    if pace == Pace::Batches && trace.may_gain_columns() {
        let mut record = Record::default();
        while missing(trace).is_some() {
            match trace.read(&mut record) {
                Ok(true) => {}
                Ok(false) => break,
                // The column may be in the part that cannot be read.
                Err(_) => return Ok(()),
            }
        }
    }
    missing(trace).map_or(Ok(()), Err)
}
