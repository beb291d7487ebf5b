//! Results for people and for CI: terminal text, HTML and JUnit XML.
//!
//! Most terminal reports are written on a [`Page`], to which each kind of result adds its methods
//! in a file of its own. Those files also have the wording as plain functions, so that [`html`] and
//! [`junit`] say the same as the terminal.

mod cause;
pub(crate) mod comparison;
mod coverage;
mod experiment;
pub(crate) mod html;
pub(crate) mod junit;
mod monitor;
pub(crate) mod mutation;
mod numbers;
mod page;
mod probability;
mod proof;
mod property;
pub(crate) mod run;
pub(crate) mod table;
mod violation;

pub(crate) use self::page::Page;
