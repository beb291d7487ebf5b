//! A model with time and data as a finite machine.
//!
//! There are three views. [`Finite`] lists everything, for an untimed model with few values.
//! [`Search`] is exact in time, by zones, and serves proofs and searches. [`Sampled`] keeps a few
//! concrete times and values of each class, and is what timed tests are made from.

mod compare;
#[cfg(feature = "cli")]
pub(crate) mod dependencies;
mod effects;
mod finite;
mod flips;
mod identify;
pub(crate) mod logic;
mod sampled;
mod script;
mod search;
pub(crate) mod solver;
mod values;
mod zone;

pub(crate) use compare::{Comparer, Comparison, Contract, Difference};
pub(crate) use effects::Effects;
pub(crate) use finite::{Finite, NotFinite};
pub(crate) use identify::{Identification, Identifier};
pub(crate) use sampled::Sampled;
pub(crate) use script::Script;
pub(crate) use search::{Choice, Edge, Run, Search};
pub(crate) use values::{Goal, Sampler};
