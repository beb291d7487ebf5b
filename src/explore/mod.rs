//! A model with time and data as a finite machine.

mod finite;
mod script;

pub(crate) use finite::{Finite, NotFinite};
pub(crate) use script::Script;
