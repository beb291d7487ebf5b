//! Automata on flat tables of numbers. Nothing here knows spans or the language.

pub(crate) mod grammar;
#[cfg(feature = "cli")]
pub(crate) mod isomorphism;
pub(crate) mod mealy;
pub(crate) mod windows;
