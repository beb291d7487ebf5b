//! Random specs over the whole language, with each answer of Assay held against brute force.
//!
//! To add a type or an operation, add it in `syntax/`. The compiler then lists each place in the
//! printer, the oracle and the generator that must learn of it.

#[path = "../support/mod.rs"]
mod support;

mod generator;
#[macro_use]
mod harness;
mod oracle;
mod syntax;

mod changed_from;
mod equivalence;
mod evaluator;
mod exact_values;
mod lints;
mod proofs;
mod rust;
mod solver;
mod suites;
