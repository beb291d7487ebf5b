//! The checked forms: names resolved to ids, constants folded, expressions typed.

mod eval;
mod event;
mod expr;
mod flow;
mod types;
mod value;

pub(crate) use eval::*;
pub(crate) use event::*;
pub(crate) use expr::*;
pub(crate) use flow::*;
pub(crate) use types::*;
pub(crate) use value::*;
