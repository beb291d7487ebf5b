//! Hand-made corner cases of the verdicts that users rely on: "proved", "equivalent", "Complete"
//! and a passing run.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod bounds;
mod changes;
mod contracts;
mod definedness;
mod equivalence;
#[cfg(unix)]
mod numbers;
mod ranges;
mod times;
