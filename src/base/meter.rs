//! Counting the work and the memory of a job, so that its budget bounds both.
//!
//! A step of a model may add two numbers or copy a list of a million, so counting steps bounds
//! nothing. The primitives therefore charge for what they do, in *ticks*: an operator, an item of a
//! list, a cell of a zone, a row of the solver. A tick is meant to take about a nanosecond, but it
//! is a count, and no clock is read. Tables that grow charge for their bytes.
//!
//! Searches have a [`Budget`](super::Budget) or read the meter, and stop by themselves with what
//! they have found. [`within`] is the bound behind them: a job that passes it unwinds, as cancelled
//! work does, so no pass can take a half-made result for an answer. Each thread has its own meter.

use std::cell::Cell;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::text::grouped;
use super::{Code, Diagnostic, Span, cancel, limits, progress};

/// How often the meter stops counting to show progress and to notice a cancellation.
const TICKS_BETWEEN_CHECKPOINTS: u64 = 20_000_000;

/// What a job may use.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub ticks: u64,
    pub bytes: usize,
}

/// A job passed its allowance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exhausted {
    resource: Resource,
    stage: Option<&'static str>,
}

#[derive(Clone, Copy, Debug)]
enum Resource {
    Steps(u64),
    Bytes(usize),
}

/// The innermost job's allowance, as readings of the meter.
#[derive(Clone, Copy)]
struct Bounds {
    allowance: Allowance,
    last_tick: u64,
    most_bytes: usize,
}

struct Meter {
    spent: Cell<u64>,
    next_checkpoint: Cell<u64>,
    /// Bytes that count until their job ends, and those that a [`Held`] gives back.
    kept: Cell<usize>,
    held: Cell<usize>,
    bounds: Cell<Option<Bounds>>,
}

thread_local! {
    static METER: Meter = const {
        Meter {
            spent: Cell::new(0),
            next_checkpoint: Cell::new(TICKS_BETWEEN_CHECKPOINTS),
            kept: Cell::new(0),
            held: Cell::new(0),
            bounds: Cell::new(None),
        }
    };
}

impl Allowance {
    /// That of one command, or of one claim.
    pub(crate) const JOB: Self = Self { ticks: limits::JOB_TICKS, bytes: limits::JOB_BYTES };

    /// A larger allowance, in the proportion in which the user raised a limit above its default.
    pub(crate) fn raised(self, chosen: u64, default: u64) -> Self {
        let factor = (chosen as f64 / default as f64).max(1.0);
        Self {
            ticks: (self.ticks as f64 * factor) as u64,
            bytes: (self.bytes as f64 * factor) as usize,
        }
    }

    /// A share of the work that the present job has left, for a part that it can do without.
    pub(crate) fn of_the_rest(percent: u64) -> Self {
        METER.with(|meter| match meter.bounds.get() {
            Some(bounds) => Self {
                ticks: bounds.last_tick.saturating_sub(meter.spent.get()) / 100 * percent,
                bytes: bounds.allowance.bytes,
            },
            None => Self::JOB,
        })
    }
}

impl Meter {
    fn bytes(&self) -> usize {
        self.kept.get().saturating_add(self.held.get())
    }

    fn plan_next_checkpoint(&self) {
        let last_tick = self.bounds.get().map_or(u64::MAX, |bounds| bounds.last_tick);
        self.next_checkpoint.set(last_tick.min(self.spent.get() + TICKS_BETWEEN_CHECKPOINTS));
    }
}

/// Runs `job` unless it passes `allowance`, or that of an enclosing job. Whatever it was changing is
/// then left half done, so the caller may keep only results that were whole when they were stored.
pub(crate) fn within<T>(allowance: Allowance, job: impl FnOnce() -> T) -> Result<T, Exhausted> {
    let outer = METER.with(|meter| meter.bounds.get());
    let kept_before = METER.with(|meter| meter.kept.get());

    METER.with(|meter| {
        // An inner job never gets more than the enclosing one has left.
        let mut last_tick = meter.spent.get().saturating_add(allowance.ticks);
        let mut most_bytes = meter.bytes().saturating_add(allowance.bytes);
        if let Some(outer) = outer {
            last_tick = last_tick.min(outer.last_tick);
            most_bytes = most_bytes.min(outer.most_bytes);
        }

        let ticks = last_tick.saturating_sub(meter.spent.get());
        let allowance = Allowance { ticks, ..allowance };
        meter.bounds.set(Some(Bounds { allowance, last_tick, most_bytes }));
        meter.next_checkpoint.set(meter.next_checkpoint.get().min(last_tick));
    });

    let outcome = catch_unwind(AssertUnwindSafe(job));

    METER.with(|meter| {
        meter.bounds.set(outer);
        meter.kept.set(kept_before);
    });
    outcome.map_err(|payload| match payload.downcast::<Exhausted>() {
        Ok(exhausted) => *exhausted,
        Err(other) => resume_unwind(other),
    })
}

/// Charges for work.
#[inline]
pub(crate) fn spend(ticks: usize) {
    let is_due = METER.with(|meter| {
        let spent = meter.spent.get() + ticks as u64;
        meter.spent.set(spent);
        spent > meter.next_checkpoint.get()
    });
    if is_due {
        checkpoint();
    }
}

#[cold]
fn checkpoint() {
    let bounds = METER.with(|meter| {
        meter.plan_next_checkpoint();
        meter.bounds.get()
    });

    cancel::checkpoint();
    progress::report(spent());
    if let Some(bounds) = bounds.filter(|bounds| spent() > bounds.last_tick) {
        give_up(Resource::Steps(bounds.allowance.ticks.div_ceil(limits::TICKS_PER_STEP)));
    }
}

fn give_up(resource: Resource) {
    // In a program that cannot unwind, going on is better than aborting.
    if cfg!(panic = "unwind") {
        resume_unwind(Box::new(Exhausted { resource, stage: progress::current_stage() }));
    }
}

/// The ticks of this thread so far. Only a difference of two readings means anything.
#[inline]
pub(crate) fn spent() -> u64 {
    METER.with(|meter| meter.spent.get())
}

/// Ticks as whole steps, which is the unit of the searches' own budgets.
pub(crate) fn steps(ticks: u64) -> usize {
    (ticks / limits::TICKS_PER_STEP) as usize
}

/// Requires that the job has room for this much beside what it has been charged for.
pub(crate) fn require_room(bytes: usize) {
    let (used, bounds) = METER.with(|meter| (meter.bytes(), meter.bounds.get()));
    if let Some(bounds) = bounds.filter(|bounds| used.saturating_add(bytes) > bounds.most_bytes) {
        give_up(Resource::Bytes(bounds.allowance.bytes));
    }
}

/// Requires room for a scratch list to double, if it is about to. Each item owns `heap` more bytes.
#[inline]
pub(crate) fn require_room_to_push<T>(list: &Vec<T>, heap: usize) {
    if list.len() == list.capacity() {
        require_room(2 * list.len() * (size_of::<T>() + heap));
    }
}

/// Charges for memory that stays in use until the job ends.
pub(crate) fn keep(bytes: usize) {
    require_room(bytes);
    METER.with(|meter| {
        if meter.bounds.get().is_some() {
            meter.kept.set(meter.kept.get().saturating_add(bytes));
        }
    });
}

/// The memory of a table, which counts until the table is dropped.
#[derive(Default)]
pub(crate) struct Held(usize);

impl Held {
    pub(crate) fn add(&mut self, bytes: usize) {
        require_room(bytes);
        self.0 += bytes;
        METER.with(|meter| meter.held.set(meter.held.get() + bytes));
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        METER.with(|meter| meter.held.set(meter.held.get().saturating_sub(self.0)));
    }
}

impl Exhausted {
    /// The error for a job that cannot do without what was cut short.
    pub(crate) fn refusal(self, span: Span, message: String) -> Diagnostic {
        Diagnostic::new(Code::Limit, span, message).label(self.to_string())
    }
}

impl fmt::Display for Exhausted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.resource {
            Resource::Steps(steps) => write!(f, "the budget of {} steps ran out", grouped(steps))?,
            Resource::Bytes(bytes) => {
                write!(f, "the budget of {} MB ran out", grouped(bytes / 1_000_000))?
            }
        }
        self.stage.map_or(Ok(()), |stage| write!(f, " while {stage}"))
    }
}
