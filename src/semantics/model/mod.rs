//! The checked forms: names resolved to ids, constants folded, expressions typed.

mod datum;
mod decimal;
mod eval;
mod event;
mod execute;
mod experiment;
mod expr;
mod flow;
mod machine;
mod operation;
mod pair;
mod plan;
#[expect(dead_code, reason = "nothing shows their doc comments or points at a link")]
mod process;
mod program;
mod property;
mod range;
mod statement;
mod system;
mod test_step;
mod types;
mod value;
mod weight;

pub(crate) use datum::*;
pub(crate) use eval::*;
pub(crate) use event::*;
pub(crate) use execute::*;
pub(crate) use experiment::*;
pub(crate) use expr::*;
pub(crate) use flow::*;
pub(crate) use machine::*;
pub(crate) use operation::*;
pub(crate) use pair::*;
pub(crate) use plan::*;
pub(crate) use process::*;
pub(crate) use program::*;
pub(crate) use property::*;
pub(crate) use statement::*;
pub(crate) use system::*;
pub(crate) use test_step::*;
pub(crate) use types::*;
pub(crate) use value::*;
pub(crate) use weight::heap_bytes;
