//! Generated Rust. It needs only `std`.
//!
//! It is written as text: large tables need no syntax tree, and the fixed parts keep their comments
//! in the `.rs.in` templates beside this file. A user's text gets in only through [`names`].

pub(crate) mod flow;
pub(crate) mod lookalikes;
pub(crate) mod model;
pub(crate) mod names;
pub(crate) mod pairs;
pub(crate) mod property;
pub(crate) mod suite;
mod text;
mod time;
pub(crate) mod types;

pub(crate) use self::text::banner;
use self::text::{block, fill, indented};
