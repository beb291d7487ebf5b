//! Independent jobs on all cores.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;

use super::{cancel, limits};

/// Fewer items than this for each thread are not worth starting it.
const ITEMS_PER_THREAD: usize = 16;
const MOST_THREADS: usize = 4;

/// Runs `job` on each item. The results are in the order of the items, however many threads ran.
pub(crate) fn map<T: Sync, R: Send>(items: &[T], job: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let threads = match items.len() / ITEMS_PER_THREAD {
        0 | 1 => 1,
        wanted => cores().min(wanted).min(MOST_THREADS),
    };
    map_on(threads, items, || (), |(), item| job(item))
}

static IS_SINGLE: AtomicBool = AtomicBool::new(false);

/// For a process that is one of many, and whose memory limit would count each thread's stack.
pub(crate) fn keep_to_one_core() {
    IS_SINGLE.store(true, Ordering::Relaxed);
}

pub(crate) fn cores() -> usize {
    if IS_SINGLE.load(Ordering::Relaxed) {
        return 1;
    }
    thread::available_parallelism().map_or(1, usize::from)
}

/// [`map`] on up to `threads` threads. Each thread makes scratch space of its own with `scratch`.
pub(crate) fn map_on<T: Sync, S, R: Send>(
    threads: usize,
    items: &[T],
    scratch: impl Fn() -> S + Sync,
    job: impl Fn(&mut S, &T) -> R + Sync,
) -> Vec<R> {
    // Each thread takes the next item that is free, so a slow item holds up no other.
    let next = AtomicUsize::new(0);
    let work = || {
        let mut scratch = scratch();
        let mut results = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else { return results };
            results.push((index, job(&mut scratch, item)));
        }
    };

    let token = cancel::current();
    let help = || cancel::under(token.clone(), work);
    let mut results = thread::scope(|scope| {
        // This thread works too, so every item is done even if no other can be started.
        let mut helpers = Vec::new();
        for _ in 1..threads.min(items.len()) {
            let builder = thread::Builder::new().stack_size(limits::STACK_BYTES);
            if let Ok(helper) = builder.spawn_scoped(scope, help) {
                helpers.push(helper);
            }
        }

        let mut results = work();
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });

    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
