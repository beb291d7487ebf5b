//! Forms, which are items with a header and a block of lines, and the clauses of their headers.

use chumsky::prelude::*;

use super::Rule;
use super::block::block;
use super::common::Common;
use super::primitive::{bracketed, clause, comma_list, name, name_of, optional_list, quiet, token};
use super::scope::Scope;
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::{Form, Header, Parameter, Reference};

/// A header and a block, in which each line is parsed by `line`.
pub(super) fn form<'t, L: 't>(
    header: &Rule<'t, Header>,
    scope: &'static Scope,
    line: Rule<'t, L>,
) -> Rule<'t, Form<L>> {
    // A header that fails is left for the block, which reports it and goes on from the `{`.
    let header = header.clone().or_not();
    header
        .then(block(scope, line))
        .map(|(header, block)| Form {
            header: Header { damaged: block.header_is_damaged, ..header.unwrap_or_default() },
            lines: block.lines,
        })
        .boxed()
}

/// The clauses that each form allows between its name and its `{`.
pub(super) struct Headers<'t> {
    /// `[(parameters)]`, for a process or a graph.
    pub parameters: Rule<'t, Header>,
    /// `[(parameters)] [: Interface]`, for a machine or a system.
    pub model: Rule<'t, Header>,
    /// `[: Interface] [by keys] [reads columns] [where condition]`, for a flow or a property.
    pub view: Rule<'t, Header>,
    /// `: Interface`, for a pair.
    pub base: Rule<'t, Header>,
}

impl<'t> Headers<'t> {
    pub(super) fn new(common: &Common<'t>) -> Self {
        let parameters = parameters(common);
        let optional_base = clause(Kind::Colon, &common.reference);

        let view = view(common, optional_base.clone());
        let model = parameters
            .clone()
            .then(optional_base)
            .map(|(header, base)| Header { base, ..header })
            .boxed();
        let base = token(Kind::Colon)
            .ignore_then(common.reference.clone())
            .map(|base| Header { base: Some(base), ..Header::default() })
            .boxed();

        Self { parameters, model, view, base }
    }
}

fn parameters<'t>(common: &Common<'t>) -> Rule<'t, Header> {
    let parameter = name()
        .then_ignore(token(Kind::Colon))
        .then(common.ty.clone())
        .then(clause(Kind::Assign, &common.expr))
        .map(|((name, ty), default)| Parameter { name, ty, default });

    let list = bracketed(Kind::OpenParen, parameter.boxed(), Kind::CloseParen);
    optional_list(Kind::OpenParen, list)
        .map(|parameters| Header { parameters, ..Header::default() })
        .boxed()
}

fn view<'t>(common: &Common<'t>, base: Rule<'t, Option<Reference>>) -> Rule<'t, Header> {
    // The word `event` is reserved, but it is also the name of a column.
    let column = quiet(|tokens| tokens[0].kind == Kind::Event).map(name_of).or(name());
    let columns = comma_list(column.boxed());

    base.then(clause(Kind::By, &columns))
        .then(clause(Kind::Reads, &columns))
        .then(clause(Kind::Where, &common.expr))
        .map(|(((base, keys), reads), filter)| Header {
            base,
            keys: keys.unwrap_or_default(),
            reads: reads.unwrap_or_default(),
            filter,
            ..Header::default()
        })
        .boxed()
}
