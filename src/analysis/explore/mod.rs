//! A model with time and data as a finite machine.
//!
//! There are three views:
//!
//! - [`Finite`] lists every state and input of an untimed model with few values.
//! - [`Search`] is exact in time, by zones. Proofs rest on it, and [`search`] says why they may.
//! - [`Sampled`] keeps a few concrete times and values of each class. Timed tests are made from it.
//!
//! An input may have too many values to try, so a [`Sampler`] picks some that stand for the rest.
//! It runs the lines symbolically ([`effects`], [`obligations`], [`logic`]) and asks the
//! [`solver`].
//!
//! On top of the search, a [`Comparer`] decides whether two models behave alike, and an
//! [`Identifier`] finds scripts that separate the configurations of one model.

mod bounds;
mod cells;
pub(crate) mod clock;
mod compare;
#[cfg(feature = "cli")]
pub(crate) mod dependencies;
mod effects;
mod finite;
mod identify;
pub(crate) mod logic;
pub(crate) mod obligations;
#[cfg(feature = "cli")]
mod observed;
pub(crate) mod observer;
mod packing;
mod probe;
mod question;
mod run;
mod sampled;
mod script;
mod search;
pub(crate) mod solver;
pub(crate) mod store;
mod successors;
mod timing;
mod values;
mod zone;

pub(crate) use compare::{Comparer, Comparison, Contract, Difference, Side};
pub(crate) use effects::Effects;
pub(crate) use finite::{Finite, NotFinite, response_bytes};
pub(crate) use identify::{Identification, Identifier};
pub(crate) use run::{Choice, Run};
pub(crate) use sampled::Sampled;
pub(crate) use script::{Move, Playback, Played, Script};
pub(crate) use search::{Edge, Search};
pub(crate) use values::{Goal, Sampler, Watched};
