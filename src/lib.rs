//! Assay compiles specs of event-driven systems into test suites and trace monitors.

mod base;
mod model;

pub use base::Error;
