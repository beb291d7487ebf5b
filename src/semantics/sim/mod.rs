//! The one implementation of what machines and systems do.
//!
//! A model is flattened into a [`Network`] of atoms, each of which is one machine in its place. A
//! [`Simulator`] runs the network, and tells a [`Tracer`] what happens. Between two calls its whole
//! state is a [`Config`], which a search can store and restore.

mod atom;
mod config;
#[cfg(feature = "cli")]
pub(crate) mod graph;
mod halt;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
mod network;
#[cfg(feature = "cli")]
mod random;
mod simulator;
mod site;
#[cfg(feature = "cli")]
mod site_names;
mod tracer;
mod zero_time;

pub(crate) use atom::{overlap, reader};
pub(crate) use config::{Config, PartConfig};
pub(crate) use halt::Halt;
pub(crate) use network::{Atom, AtomId, Network, Target};
#[cfg(feature = "cli")]
pub(crate) use random::RandomSource;
pub(crate) use simulator::{PartStatus, Simulator};
pub(crate) use site::{Owner, Site};
pub(crate) use tracer::{Recording, Tracer};
