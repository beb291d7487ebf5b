//! What a long job is doing, for whoever wants to show it. Nothing here affects a result.

use std::cell::{Cell, RefCell};

/// Where a job is.
#[derive(Clone, Copy)]
pub(crate) struct Status {
    /// Such as "listing states".
    pub stage: Option<&'static str>,
    /// How many of how many items the stage has done, if it counts any.
    pub position: Option<(usize, usize)>,
    /// The reading of the meter.
    pub ticks: u64,
}

type Listener = Box<dyn Fn(Status)>;

thread_local! {
    static STATUS: Cell<Status> = const { Cell::new(Status { stage: None, position: None, ticks: 0 }) };
    static LISTENER: RefCell<Option<Listener>> = const { RefCell::new(None) };
}

/// A stage lasts until this is dropped. Then the enclosing stage continues.
#[must_use]
pub(crate) struct Stage {
    outer: Status,
}

pub(crate) fn stage(name: &'static str) -> Stage {
    Stage { outer: STATUS.replace(Status { stage: Some(name), position: None, ticks: 0 }) }
}

impl Stage {
    pub(crate) fn reached(&self, done: usize, total: usize) {
        STATUS.set(Status { position: Some((done, total)), ..STATUS.get() });
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        STATUS.set(self.outer);
    }
}

pub(super) fn current_stage() -> Option<&'static str> {
    STATUS.get().stage
}

/// Tells `listener` now and then how `job` is getting on.
pub(crate) fn watched<T>(listener: impl Fn(Status) + 'static, job: impl FnOnce() -> T) -> T {
    let outer = LISTENER.replace(Some(Box::new(listener)));
    let result = job();
    LISTENER.set(outer);
    result
}

pub(super) fn report(ticks: u64) {
    LISTENER.with_borrow(|listener| {
        if let Some(listener) = listener {
            listener(Status { ticks, ..STATUS.get() });
        }
    });
}
