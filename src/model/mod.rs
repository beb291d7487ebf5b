//! The checked forms: names resolved to ids, constants folded, expressions typed.

mod datum;
mod eval;
mod event;
#[expect(dead_code, reason = "experiments and claims are checked, but nothing runs them")]
mod experiment;
mod expr;
mod flow;
mod machine;
#[expect(dead_code, reason = "pairs are checked, but nothing runs them")]
mod pair;
#[expect(dead_code, reason = "processes and graphs are checked, but nothing runs them")]
mod process;
mod program;
#[expect(dead_code, reason = "properties are checked, but nothing runs them")]
mod property;
mod system;
mod types;
mod value;

pub(crate) use datum::*;
pub(crate) use eval::*;
pub(crate) use event::*;
pub(crate) use experiment::*;
pub(crate) use expr::*;
pub(crate) use flow::*;
pub(crate) use machine::*;
pub(crate) use pair::*;
pub(crate) use process::*;
pub(crate) use program::*;
pub(crate) use property::*;
pub(crate) use system::*;
pub(crate) use types::*;
pub(crate) use value::*;
