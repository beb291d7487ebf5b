//! What follows from a spec alone: its reachable behaviour, its tests and its lints.

pub(crate) mod case;
pub(crate) mod explore;
pub(crate) mod lint;
pub(crate) mod suite;
