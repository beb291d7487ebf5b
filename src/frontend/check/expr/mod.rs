//! Typing expressions.
//!
//! Types flow upwards from the operands, with a *hint* flowing down: the type that the place
//! expects, if it is known. A hint only decides what could have several types, such as `2`, `[]` or
//! a variant's name. It is never enforced, so the caller checks the type that it gets.
//!
//! A bare number has no type at first. It is kept as a `Literal` through any arithmetic with other
//! bare numbers, and is *settled* into a value once its place is known.
//!
//! `infer` has the entry points, and passes each kind of expression to one of the other modules.

mod calls;
mod columns;
mod draws;
mod fields;
mod infer;
mod literal;
mod names;
mod operators;
mod probes;
mod typed;

pub(super) use self::calls::{FUNCTIONS, function_names};
pub(super) use self::draws::distribution_names;
pub(super) use self::typed::Typed;
