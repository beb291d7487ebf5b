//! Assay compiles specs of event-driven systems into test suites and trace monitors.
//!
//! A build script uses [`Build`]. Any other program starts from [`compile`]. Neither needs the
//! default features, which are the `assay` program's.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod analysis;
mod api;
mod backend;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
mod base;
mod build;
#[cfg(feature = "cli")]
mod cli;
mod driver;
mod frontend;
#[cfg(feature = "cli")]
mod ide;
#[cfg(feature = "cli")]
mod lsp;
mod runtime;
mod semantics;
#[cfg(feature = "cli")]
mod web;

pub use analysis::suite::{Method, TestOptions};
pub use api::{Report, Spec, Suite, compile};
pub use base::Error;
pub use build::Build;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as program_main;
#[cfg(fuzzing)]
pub use cli::run_line;
