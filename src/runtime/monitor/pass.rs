//! One pass over a trace, and what a monitor must do to take part in it.
//!
//! Sorting a trace is expensive, and most are in order already. So a file is first read as it
//! stands. A watcher whose result might differ from that of the sorted trace stops the pass with
//! [`Stop::OutOfOrder`], and the driver then sorts the trace and starts again with new watchers.

use std::ops::Range;

use super::decimals::Mark;
use super::{Batch, Blank, ItemReport, Judged, Problem, Record, Remedy, Violation};
use crate::base::Time;

/// One item of a spec, and what the traces so far have shown about it.
pub(crate) trait Monitor {
    /// Starts on a trace. A watcher that is dropped before `finish` leaves the monitor's findings
    /// unchanged, so a trace can be read again in another order.
    fn watch<'a>(&'a mut self, pass: Pass<'a>) -> Box<dyn Watcher + 'a>;

    /// What the finished passes have shown.
    fn report(&self) -> ItemReport;
}

/// Receives an item's name and one of its violations.
pub(crate) type Listener<'a> = &'a dyn Fn(&str, &Violation);

/// One reading of one trace.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pass<'a> {
    /// The trace's index among those of the run.
    pub trace: usize,
    /// The records should be in time order, but have not been sorted. The watcher must stop with
    /// [`Stop::OutOfOrder`] unless its result is that of the sorted trace.
    pub may_be_unsorted: bool,
    /// Whether the trace's times count from 1970.
    pub has_dates: bool,
    /// The decimal mark to assume in a number such as `1,234`, which could be read either way.
    pub mark: Mark,
    /// Receives each violation as soon as it is known.
    pub listener: Option<Listener<'a>>,
}

impl Pass<'_> {
    /// How to stop when the spec runs into an error of its own, such as an overflow. That may not
    /// happen in the sorted trace, so it is reported only once the order is certain.
    pub(super) fn stop_for_spec_error(&self, problem: Box<Problem>) -> Stop {
        if self.may_be_unsorted { Stop::OutOfOrder } else { problem.into() }
    }

    /// How to stop when a watcher that needs records in time order meets an earlier one.
    pub(crate) fn backwards(&self) -> Stop {
        if self.may_be_unsorted {
            return Stop::OutOfOrder;
        }
        Problem::new("time goes back at this record".into(), Remedy::SortByTime).into()
    }
}

/// Follows one pass over a trace for one item.
pub(crate) trait Watcher {
    fn observe(&mut self, record: &Record) -> Result<(), Stop>;

    /// Learns which records come next, so that it can bring what they need into the cache.
    fn prefetch(&self, _batch: &Batch, _records: Range<usize>) {}

    /// Observes each record in turn. The error has the index of the record at which it stopped.
    ///
    /// As a provided method this is compiled for each kind of watcher, so that `observe` is inlined
    /// and a whole batch costs one dynamic call.
    fn observe_batch(&mut self, batch: &mut Batch) -> Result<(), (usize, Stop)> {
        const PREFETCHED_AT_ONCE: usize = 128;

        let count = batch.positions.len();
        for first in (0..count).step_by(PREFETCHED_AT_ONCE) {
            let records = first..count.min(first + PREFETCHED_AT_ONCE);
            self.prefetch(batch, records.clone());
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

    /// Learns that this time has come, although no record shows it.
    fn reach(&mut self, _time: Time) {}

    /// Learns that the trace is being stopped before its end.
    fn cut_short(&mut self) {}

    /// Ends the trace, and returns the number of its records that were judged.
    fn finish(self: Box<Self>) -> Judged<u64>;
}

/// Why a watcher cannot go on with a pass.
#[derive(Debug)]
pub(crate) enum Stop {
    /// The trace must be sorted and read again.
    OutOfOrder,
    Problem(Box<Problem>),
}

impl From<Box<Problem>> for Stop {
    fn from(problem: Box<Problem>) -> Self {
        Self::Problem(problem)
    }
}
