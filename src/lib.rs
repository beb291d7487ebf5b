//! Assay compiles specs of event-driven systems into test suites and trace monitors.

mod base;
mod check;
mod model;
mod syntax;

pub use base::Error;
