//! Reads a trace file in batches, on a second core if the file is long.

use std::sync::mpsc;
use std::thread;

use crate::base::Error;
use crate::runtime::monitor::Batch;
use crate::runtime::trace::Trace;

/// A file that ends within this many batches is not worth a thread.
const BATCHES_ALONE: usize = 16;
const BATCHES_AHEAD: usize = 8;

/// Hands the rest of the trace to `check`, until that has something to say. A fault in the trace
/// comes after the records before it, however far the reading has got.
pub(super) fn each_batch<T>(
    trace: &mut Trace<'_>,
    threads: usize,
    mut check: impl FnMut(&mut Batch) -> Option<T>,
) -> Result<Option<T>, Error> {
    let mut batch = Batch::default();
    for count in 0usize.. {
        if count == BATCHES_ALONE
            && threads > 1
            && let Some(outcome) = on_two_threads(trace, &mut check)
        {
            return outcome;
        }
        let has_more = trace.read_batch(&mut batch);
        if let Some(said) = check(&mut batch) {
            return Ok(Some(said));
        }
        if !has_more? {
            break;
        }
    }
    Ok(None)
}

/// `None` if no thread can be started.
fn on_two_threads<T>(
    trace: &mut Trace<'_>,
    check: &mut impl FnMut(&mut Batch) -> Option<T>,
) -> Option<Result<Option<T>, Error>> {
    thread::scope(|scope| {
        let ((send_full, full), (send_empty, empty)) = (mpsc::channel(), mpsc::channel());
        (0..BATCHES_AHEAD).for_each(|_| _ = send_empty.send(Batch::default()));
        let read = move || {
            for mut batch in empty {
                let has_more = trace.read_batch(&mut batch);
                if send_full.send(batch).is_err() || !has_more? {
                    break;
                }
            }
            Ok(())
        };
        let reader = thread::Builder::new().spawn_scoped(scope, read).ok()?;
        for mut batch in full {
            if let Some(said) = check(&mut batch) {
                return Some(Ok(Some(said)));
            }
            _ = send_empty.send(batch);
        }
        let read = reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        Some(read.map(|()| None))
    })
}
