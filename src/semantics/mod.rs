//! What a spec means: its checked forms, how they run, and the tables and graphs that they lower to.

pub(crate) mod automata;
pub(crate) mod lower;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub(crate) mod model;
pub(crate) mod notation;
pub(crate) mod sim;
