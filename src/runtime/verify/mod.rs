//! Settles the claims of `verify` lines: proved, refuted with a run that shows it, or undecided.
//!
//! [`settle`](mod@settle) picks the method for a claim. Most methods live elsewhere. The one in
//! this folder checks a model against a flow or a property:
//!
//! - [`flow`] and [`lines`] turn the flow or the property into an [`automaton`] that accepts the
//!   runs which fail it. [`windows`] and [`always`] are parts of that for a property.
//! - [`counterexample`] searches the product of the model and that automaton.
//! - [`definedness`] finds the expressions of a property that may be errors.
//! - [`relevance`] finds the variables and the field values that can change a verdict.
//!
//! A refutation is replayed through the simulator and the monitor before it is reported. A proof
//! has no such check, so each of these files says why it misses no failure.

mod always;
mod answer;
mod automaton;
mod counterexample;
mod definedness;
mod flow;
mod lines;
mod relevance;
mod settle;
mod windows;

pub(crate) use answer::Answer;
pub(crate) use settle::{Claimed, Options, settle};
