//! What the command line, build scripts and the library share: files, and the passes in order.
//!
//! A shell parses `FILE#Item` into a [`Selection`], has a loader read the files for a
//! [`Compilation`], and asks the selection for the items that it can use. Most of the other modules
//! take one kind of item through the later passes, and word the errors that those report.

#[cfg(feature = "cli")]
mod caveats;
#[cfg(feature = "cli")]
mod claims;
#[cfg(feature = "cli")]
pub(crate) mod comparing;
mod compilation;
#[cfg(feature = "cli")]
mod experiments;
pub(crate) mod files;
pub(crate) mod findings;
pub(crate) mod flows;
mod formats;
pub(crate) mod loader;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub(crate) mod pairs;
#[cfg(feature = "cli")]
pub(crate) mod pictures;
#[cfg(feature = "cli")]
pub(crate) mod processes;
#[cfg(feature = "cli")]
mod read_ahead;
pub(crate) mod rust;
mod selection;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub(crate) mod store;
#[cfg(feature = "cli")]
mod stored_model;
pub(crate) mod suites;
#[cfg(feature = "cli")]
pub(crate) mod traces;
#[cfg(feature = "cli")]
pub(crate) mod watching;
pub(crate) mod wording;

use std::{panic, thread};

pub(crate) use self::compilation::Compilation;
pub(crate) use self::loader::DiskLoader;
pub(crate) use self::selection::Selection;
#[cfg(feature = "cli")]
pub(crate) use self::stored_model::stored_model;
use crate::base::{Error, limits};

/// Runs a job on a new thread whose stack has room for the deepest trees that the limits allow,
/// since the caller's may be small. A panic of the job continues in the caller.
pub(crate) fn with_deep_stack<T: Send>(
    job: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    thread::scope(|scope| {
        let worker = thread::Builder::new()
            .stack_size(limits::STACK_BYTES)
            .spawn_scoped(scope, job)
            .map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
        worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}
