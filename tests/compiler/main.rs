//! The front end, diagnostics, untimed suites, DOT, generated Rust and build scripts.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod architecture;
mod budgets;
mod build_script;
mod check_command;
mod dot;
mod dot_random;
mod expressions;
mod format;
mod junit;
mod limits;
mod manual;
#[cfg(unix)]
mod manual_commands;
mod mealy;
mod names_and_types;
mod program;
mod repairs;
mod rust;
mod rust_lints;
mod suites;
mod syntax_errors;
mod version_1;
mod wildcards;
