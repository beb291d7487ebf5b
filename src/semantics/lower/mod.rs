//! Flows, properties and processes as the tables and graphs that engines run.

pub(crate) mod flow;
#[cfg(feature = "cli")]
pub(crate) mod process;
pub(crate) mod property;
