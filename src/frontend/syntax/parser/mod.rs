//! From tokens to the tree, with chumsky. `lang/grammar.ebnf` describes what it accepts.

mod block;
mod common;
mod continuation;
mod expr;
mod flow;
mod item;
mod machine;
mod mistakes;
mod primitive;
mod state;
mod statement;
mod unexpected;

use chumsky::prelude::*;

pub(crate) use self::continuation::{Continuation, continuation};
use self::state::State;
use self::unexpected::Unexpected;
use super::token::Token;
use super::tree::{Comment, File};
use crate::base::Diagnostic;

type Tokens<'t> = &'t [Token<'t>];
type Extra<'t> = extra::Full<Unexpected, State<'t>, ()>;
type Cursor<'t, 'p> = chumsky::input::InputRef<'t, 'p, Tokens<'t>, Extra<'t>>;
/// Sub-parsers are boxed, or their types grow until builds crawl.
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
