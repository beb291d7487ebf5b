//! The lines of processes and of event graphs.

use chumsky::prelude::*;

use super::Rule;
use super::common::Common;
use super::mistakes::{arrow, initial};
use super::primitive::{name, token};
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::{Block, GraphLine, ProcessLine, Statement};

pub(super) fn process_line<'t>(common: &Common<'t>) -> Rule<'t, ProcessLine> {
    let block = token(Kind::Block)
        .ignore_then(name())
        .then_ignore(token(Kind::Colon))
        .then(common.reference.clone())
        .map(|(name, kind)| ProcessLine::Block(name, kind));

    let ends = common.path.clone().separated_by(arrow()).at_least(2).collect();
    let connect = token(Kind::Connect).ignore_then(ends).map(ProcessLine::Connect);

    block.or(connect).boxed()
}

pub(super) fn graph_line<'t>(
    common: &Common<'t>,
    body: &Rule<'t, Block<Statement>>,
) -> Rule<'t, GraphLine> {
    let event = initial(Kind::Event)
        .or_not()
        .then_ignore(token(Kind::Event))
        .then(name())
        .then(body.clone())
        .map(|((initial, name), body)| GraphLine::Event { initial, name, body });
    let variable = common.variable.clone().map(GraphLine::Variable);

    event.or(variable).boxed()
}
