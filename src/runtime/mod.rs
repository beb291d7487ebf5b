//! What takes a run: reading and monitoring traces, testing a program, experiments and proofs.

#[cfg(feature = "cli")]
pub(crate) mod cause;
#[cfg(feature = "cli")]
mod error;
#[cfg(feature = "cli")]
pub(crate) mod experiment;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub(crate) mod monitor;
#[cfg(feature = "cli")]
pub(crate) mod process;
#[cfg(feature = "cli")]
pub(crate) mod replay;
#[cfg(feature = "cli")]
pub(crate) mod runner;
#[cfg(feature = "cli")]
pub(crate) mod trace;
#[cfg(feature = "cli")]
pub(crate) mod transcript;
#[cfg(feature = "cli")]
pub(crate) mod verify;

#[cfg(feature = "cli")]
pub(crate) use error::RunError;
