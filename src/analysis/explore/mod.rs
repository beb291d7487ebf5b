//! A model with time and data as a finite machine.
//!
//! There are three views. [`Finite`] lists everything, for an untimed model with few values.
//! [`Search`] is exact in time, by zones, and serves proofs and searches. [`Sampled`] keeps a few
//! concrete times and values of each class, and is what timed tests are made from.

mod bounds;
mod cells;
mod compare;
#[cfg(feature = "cli")]
pub(crate) mod dependencies;
mod effects;
mod finite;

mod identify;
pub(crate) mod logic;
pub(crate) mod obligations;
mod observer;
mod question;
mod run;
mod sampled;
mod script;
mod search;
pub(crate) mod solver;
mod store;
mod timing;
mod values;
mod zone;

pub(crate) use compare::{Comparer, Comparison, Contract, Difference, Side};
pub(crate) use effects::Effects;
pub(crate) use finite::{Finite, NotFinite, response_bytes};
pub(crate) use identify::{Identification, Identifier};
pub(crate) use observer::{Branch, Observer};
pub(crate) use run::{Choice, Run};
pub(crate) use sampled::Sampled;
pub(crate) use script::{Move, Playback, Played, Script};
pub(crate) use search::{Edge, MOST_CLOCKS, Search};
pub(crate) use store::Covering;
pub(crate) use values::{Goal, Sampler, Watched};
