//! Properties, experiments, proofs, and the causes of failures.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod causes;
mod experiments;
mod faulty;
mod generated;
mod lines;
mod proofs;
mod proofs_at_random;
mod properties;
mod records;

const NETWORK: &str = include_str!("../../examples/network.assay");
