//! Deciding when each job may run, and turning its worker's outcome into a reply.
//!
//! There are quick slots and slow slots, and every job starts in a quick one. A job that takes too
//! long there moves to a slow slot. If none is free, its worker is killed, and it starts again once
//! there is one. So slow jobs never hold up quick ones for long.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use hyper::StatusCode;
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::timeout;

use super::process::{MAX_ANSWER_BYTES, Outcome, own_program, run_worker};
use super::reply::{Refusal, Reply, json_reply};
use crate::base::Error;
use crate::web::worker::REFUSED;
use crate::web::{Job, Limits, MIB, Order};

/// How long a job may keep a quick slot.
const QUICK_TIME: Duration = Duration::from_secs(1);
const QUICK_SLOTS_PER_SLOW_SLOT: usize = 2;
/// How long a job may wait for a slot.
const MAX_WAIT: Duration = Duration::from_secs(60);

pub(super) struct Pool {
    program: PathBuf,
    limits: Limits,
    quick_slots: Semaphore,
    slow_slots: Semaphore,
    log: fn(&str),
}

impl Pool {
    pub(super) fn new(workers: usize, limits: Limits, log: fn(&str)) -> Result<Self, Error> {
        Ok(Self {
            program: own_program()?,
            limits,
            quick_slots: Semaphore::new(QUICK_SLOTS_PER_SLOW_SLOT * workers),
            slow_slots: Semaphore::new(workers),
            log,
        })
    }

    pub(super) async fn run(&self, job: Job, body: &[u8]) -> Result<Reply, Refusal> {
        let order = Order { job, limits: self.limits, body_bytes: body.len() };

        // The timeout only borrows the attempt, so the worker goes on running after it.
        let quick_slot = wait_for_slot(&self.quick_slots).await?;
        let mut attempt = Box::pin(run_worker(&self.program, &order, body));
        if let Ok(outcome) = timeout(QUICK_TIME, &mut attempt).await {
            return self.reply(outcome);
        }
        drop(quick_slot);

        let _slow_slot = match self.slow_slots.try_acquire() {
            Ok(slot) => slot,
            Err(_) => {
                // Replacing the attempt kills its worker. The new one starts only when awaited.
                attempt = Box::pin(run_worker(&self.program, &order, body));
                wait_for_slot(&self.slow_slots).await?
            }
        };
        self.reply(attempt.await)
    }

    /// What the client is told of how its worker ended.
    fn reply(&self, outcome: io::Result<Outcome>) -> Result<Reply, Refusal> {
        match outcome {
            // This comes first, since a lack of memory can look like a crash or like a refusal.
            Ok(Outcome::Exited { answer, stderr, .. }) if ran_out_of_memory(&answer, &stderr) => {
                let limit =
                    format!("memory limit of {} MiB", self.limits.memory_bytes / MIB as u64);
                Err(stopped_at(&limit, "--max-memory"))
            }
            Ok(Outcome::Exited { status, answer, .. }) if status.success() => {
                Ok(match answer.strip_prefix(REFUSED) {
                    Some(refusal) => json_reply(StatusCode::UNPROCESSABLE_ENTITY, refusal.to_vec()),
                    None => json_reply(StatusCode::OK, answer),
                })
            }
            Ok(Outcome::Exited { status, stderr, .. }) => {
                Err(self.log_failure(&format!("{status}\n{stderr}")))
            }
            Ok(Outcome::OutOfTime) => {
                let limit = format!("time limit of {} s", self.limits.time.as_secs_f64());
                Err(stopped_at(&limit, "--max-time"))
            }
            Ok(Outcome::AnswerTooLarge) => Err(Refusal::new(
                StatusCode::UNPROCESSABLE_ENTITY,
                format!("the answer is larger than {} MiB", MAX_ANSWER_BYTES / MIB),
                "use the command line for a model of this size",
            )),
            Err(cause) => Err(self.log_failure(&cause.to_string())),
        }
    }

    /// What a worker writes to standard error may quote a reference model. So the cause goes only
    /// to the log, and the refusal that is returned says nothing of it.
    fn log_failure(&self, cause: &str) -> Refusal {
        for line in format!("a worker failed: {cause}").lines() {
            if !line.is_empty() {
                (self.log)(line);
            }
        }

        Refusal::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            "the server could not do this",
            "tell the server's owner, whose terminal shows why",
        )
    }
}

/// The refusal of a job that reached a limit, which `flag` raises.
fn stopped_at(limit: &str, flag: &str) -> Refusal {
    let message = format!("the work was stopped at the {limit}");
    let help = format!("make the model smaller; the server's owner can raise `{flag}`");
    Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, message, &help)
}

fn ran_out_of_memory(answer: &[u8], stderr: &str) -> bool {
    // An allocation that fails usually aborts the process, with this message.
    if stderr.contains("memory allocation of") {
        return true;
    }

    // While unpacking, it is an I/O error instead, which the worker gives as the cause of a
    // refusal.
    let cause = format!(": {}", io::Error::from(io::ErrorKind::OutOfMemory));
    answer.starts_with(REFUSED) && String::from_utf8_lossy(answer).contains(&cause)
}

async fn wait_for_slot(slots: &Semaphore) -> Result<SemaphorePermit<'_>, Refusal> {
    match timeout(MAX_WAIT, slots.acquire()).await {
        Ok(Ok(slot)) => Ok(slot),
        Ok(Err(_)) | Err(_) => Err(Refusal::busy()),
    }
}
