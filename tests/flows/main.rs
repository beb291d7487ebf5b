//! Flows and traces, through the `assay` program.

#[path = "../support/mod.rs"]
mod support;

mod batches;
mod common;
mod coverage;
mod generated;
mod lints;
mod monitor;
mod oracle;
mod order;
mod random;
mod random_times;
mod times;
mod traces;
