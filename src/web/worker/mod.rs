//! The process that answers one request.
//!
//! `dispatch` reads the job, has `confine` give up the process's rights, and calls the module for
//! that kind of job. All of those read files only from `uploads`.
//!
//! The name of each struct that a body is parsed into can appear in the error for a malformed body.

mod compiling;
mod confine;
mod dispatch;
mod drawing;
mod editing;
mod grading;
mod monitoring;
mod opening;
mod testing;
mod uploads;

pub(super) use self::dispatch::REFUSED;
pub(crate) use self::dispatch::work;
