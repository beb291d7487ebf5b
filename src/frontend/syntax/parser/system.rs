//! The lines of systems.

use chumsky::prelude::*;

use super::Rule;
use super::block::block;
use super::common::{Common, bounded_range};
use super::mistakes::arrow;
use super::primitive::{Parse, clause, name, nested, token};
use super::scope::LOOP;
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::SystemLine;

pub(super) fn system_line<'t>(common: &Common<'t>) -> Rule<'t, SystemLine> {
    let ports = common.ports.clone().map(SystemLine::Ports);

    // The `[` before the count serves as the keyword of a clause.
    let count = common.expr.clone().then_ignore(token(Kind::CloseBracket)).boxed();
    let part = token(Kind::Part)
        .ignore_then(name())
        .then(clause(Kind::OpenBracket, &count))
        .then_ignore(token(Kind::Colon))
        .then(common.reference.clone())
        .map(|((name, count), model)| SystemLine::Part { name, count, model });

    choice((ports, part, wiring(common))).boxed()
}

/// `connect` or `for`, which are the only lines that a loop can hold.
fn wiring<'t>(common: &Common<'t>) -> impl Parse<'t, SystemLine> + use<'t> {
    recursive(|wiring| {
        let connect = token(Kind::Connect)
            .ignore_then(common.path.clone())
            .then_ignore(arrow())
            .then(common.path.clone())
            .map(|(from, to)| SystemLine::Connect(from, to));

        let for_loop = token(Kind::For)
            .ignore_then(name())
            .then_ignore(token(Kind::In))
            .then(bounded_range(&common.sum))
            .then(nested(block(&LOOP, wiring.boxed())))
            .map(|((counter, range), body)| SystemLine::For { counter, range, lines: body.lines });

        connect.or(for_loop).boxed()
    })
}
