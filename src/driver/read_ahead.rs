//! Reads a trace file in batches, on a second thread if the file proves long.
//!
//! The two threads pass a fixed set of batches back and forth, full ones in one direction and used
//! ones in the other. That bounds both the memory and how far ahead the reading can get.

use std::sync::mpsc::{self, Receiver, Sender};
use std::{panic, thread};

use crate::base::Error;
use crate::runtime::monitor::Batch;
use crate::runtime::trace::Trace;

/// A file that ends within this many batches is not worth a thread.
const BATCHES_BEFORE_THREAD: usize = 16;
/// How many batches circulate between the threads.
const BATCHES_IN_FLIGHT: usize = 8;

/// Hands the rest of the trace to `check`, batch by batch, until that returns something.
///
/// An error in the trace is returned only after the records before it have been checked. So the
/// outcome does not depend on how far ahead the reading has got.
pub(super) fn each_batch<T>(
    trace: &mut Trace<'_>,
    threads: usize,
    mut check: impl FnMut(&mut Batch) -> Option<T>,
) -> Result<Option<T>, Error> {
    let mut batch = Batch::default();
    for count in 0usize.. {
        // If no thread can be started, the reading goes on here.
        if count == BATCHES_BEFORE_THREAD
            && threads > 1
            && let Some(outcome) = on_two_threads(trace, &mut check)
        {
            return outcome;
        }

        // The batch is checked even after an error, since it holds the records before that.
        let has_more = trace.read_batch(&mut batch);
        if let Some(result) = check(&mut batch) {
            return Ok(Some(result));
        }
        if !has_more? {
            break;
        }
    }
    Ok(None)
}

/// Does the rest of the work of [`each_batch`] with the reading on a thread of its own. If no
/// thread can be started, this reads nothing and returns `None`.
fn on_two_threads<T>(
    trace: &mut Trace<'_>,
    check: &mut impl FnMut(&mut Batch) -> Option<T>,
) -> Option<Result<Option<T>, Error>> {
    thread::scope(|scope| {
        // The channels belong to this closure, so an early return closes them. That stops the
        // reader, for which the scope waits.
        let (send_full, full) = mpsc::channel();
        let (send_empty, empty) = mpsc::channel();
        for _ in 0..BATCHES_IN_FLIGHT {
            _ = send_empty.send(Batch::default());
        }

        let read = move || fill_batches(trace, empty, send_full);
        let reader = thread::Builder::new().spawn_scoped(scope, read).ok()?;

        for mut batch in full {
            if let Some(result) = check(&mut batch) {
                return Some(Ok(Some(result)));
            }
            // This fails once the reader has finished, and then the batch is not needed.
            _ = send_empty.send(batch);
        }

        let outcome = reader.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
        Some(outcome.map(|()| None))
    })
}

/// Fills each batch that arrives and sends it back, until the trace ends or nobody receives them.
fn fill_batches(
    trace: &mut Trace<'_>,
    empty: Receiver<Batch>,
    send_full: Sender<Batch>,
) -> Result<(), Error> {
    for mut batch in empty {
        // The batch is sent even after an error, since it holds the records before that.
        let has_more = trace.read_batch(&mut batch);
        let is_received = send_full.send(batch).is_ok();
        if !is_received || !has_more? {
            break;
        }
    }
    Ok(())
}
