//! Turns tokens into the tree, with chumsky. `lang/grammar.ebnf` describes what it accepts.
//!
//! - The grammar starts at `item`. The forms are in `machine`, `system`, `flow`, `property`,
//!   `process` and `stimulus`, and they share `header`, `common`, `statement`, `expr` and
//!   `annotation`. All are built from the rules in `primitive`.
//! - `mistakes` parses common mistakes as what they probably mean.
//! - `block` and `lines` recover from any other error, with the tables in `scope`. `unexpected`
//!   words the error.
//! - `state` holds each `finding` that is made on the way.

mod annotation;
mod block;
mod common;
#[cfg(feature = "cli")]
mod continuation;
mod expr;
mod finding;
mod flow;
mod header;
mod item;
mod lines;
mod machine;
mod mistakes;
mod primitive;
mod process;
mod property;
mod scope;
mod state;
mod statement;
mod stimulus;
mod system;
mod unexpected;

use chumsky::prelude::*;

#[cfg(feature = "cli")]
pub(crate) use self::continuation::{Continuation, continuation};
use self::state::State;
use self::unexpected::Unexpected;
use super::token::Token;
use super::tree::{Comment, File};
use crate::base::Diagnostic;

type Tokens<'t> = &'t [Token<'t>];
/// A rule's error type and shared state.
type Extra<'t> = extra::Full<Unexpected, State<'t>, ()>;
/// The input, as a rule that is written with `custom` sees it.
type Cursor<'t, 'p> = chumsky::input::InputRef<'t, 'p, Tokens<'t>, Extra<'t>>;
/// A parser of one construct. It is boxed, since nested combinator types make builds very slow.
type Rule<'t, T> = Boxed<'t, 't, Tokens<'t>, T, Extra<'t>>;

pub(super) fn parse<'t>(
    source: &'t str,
    tokens: Tokens<'t>,
    comments: Vec<Comment>,
    diagnostics: &mut Vec<Diagnostic>,
) -> File {
    let mut state = State::new(source, tokens, comments);
    let items = item::file().parse_with_state(tokens, &mut state).into_output();
    state.finish(items.expect("recovery skips whatever is not an item"), diagnostics)
}
