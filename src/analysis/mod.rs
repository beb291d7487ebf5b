//! What follows from a spec alone: its reachable behaviour, its tests and its lints.

pub(crate) mod case;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub(crate) mod explore;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub(crate) mod lint;
pub(crate) mod suite;
