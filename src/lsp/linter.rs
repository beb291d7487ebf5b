//! The thread on which the slow lints run, so that the main loop stays free to answer requests.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

use super::server::Event;
use crate::base::{Diagnostic, Error, cancel, limits};
use crate::ide::Analysis;

/// One document to lint.
pub(super) struct Job {
    pub uri: String,
    pub analysis: Arc<Analysis>,
    /// It is cancelled as soon as the analysis is outdated.
    pub token: cancel::Token,
}

/// The result of a job that was not cancelled while it ran.
pub(super) struct Linted {
    pub job: Job,
    /// The findings of the checker and of the lints together. `None` if a lint panicked.
    pub findings: Option<Vec<Diagnostic>>,
}

pub(super) struct Linter {
    jobs: Sender<Job>,
}

impl Linter {
    /// Starts the thread, which sends its results to `events`.
    pub(super) fn start(events: Sender<Event>) -> Result<Self, Error> {
        let (jobs, queue) = mpsc::channel();
        std::thread::Builder::new()
            .stack_size(limits::STACK_BYTES)
            .spawn(move || lint_all(queue, &events))
            .map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
        Ok(Self { jobs })
    }

    pub(super) fn submit(&self, job: Job) {
        _ = self.jobs.send(job);
    }
}

fn lint_all(queue: Receiver<Job>, events: &Sender<Event>) {
    for job in queue {
        if job.token.is_cancelled() {
            continue;
        }

        let outcome = catch_unwind(AssertUnwindSafe(|| job.token.run(|| job.analysis.lint())));
        let findings = match outcome {
            Ok(Some(findings)) => Some(findings),
            // The job was cancelled while it ran, so nobody is waiting for it.
            Ok(None) => continue,
            // After a panic the main loop must still be told, or the document would never settle.
            Err(_) => None,
        };
        _ = events.send(Event::Linted(Linted { job, findings }));
    }
}
