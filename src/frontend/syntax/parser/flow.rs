//! The lines of flows.
//!
//! In a rule, `* + ?` bind tightest, then a sequence, then `&`, and then `|`.

use chumsky::prelude::*;

use super::common::{Common, path};
use super::mistakes::{forgotten, substitute};
use super::primitive::{
    NameSite, Parse, clause, kind_at, name, name_or_reserved, nested, provided, quiet, span, token,
};
use super::scope::FILE;
use super::unexpected::Phrase;
use super::{Rule, Tokens};
use crate::frontend::syntax::token::{Kind, Token};
use crate::frontend::syntax::tree::{Alternative, FlowLine, Path, Term, TermKind};

/// The most of `* + ?` that may follow one term. `a+?` means something, but a long run is a
/// mistake, and this cap bounds the height of the tree.
const MAX_REPETITION_OPERATORS: usize = 3;

pub(super) fn flow_line<'t>(common: &Common<'t>) -> Rule<'t, FlowLine> {
    let events = token(Kind::Event).ignore_then(common.events.clone()).map(FlowLine::Events);
    let otherwise = token(Kind::Otherwise).then(token(Kind::Ignore)).to(FlowLine::OtherwiseIgnore);

    let forgotten_keyword =
        forgotten(Kind::Rule, starts_rule, |state, position| state.tokens[position].starts_line);
    let not_equals = substitute(
        &["->", "=>", "→", ":", ":=", "::=", "=="],
        Kind::Assign,
        "a rule is defined with `=`",
    );
    let rule = token(Kind::Rule)
        .or(forgotten_keyword)
        .ignore_then(name())
        .then_ignore(token(Kind::Assign).or(not_equals))
        .then(alternatives(common))
        .map(|(name, alternatives)| FlowLine::Rule(name, alternatives));

    choice((rule, events, otherwise)).boxed()
}

/// Whether the tokens start with `Name =`, which no rule's body can hold.
fn starts_rule(tokens: Tokens<'_>) -> bool {
    tokens[0].kind.is_name() && kind_at(tokens, 1) == Kind::Assign
}

/// Whether the tokens start like `machine M {`, as they may after a flow whose `}` was left out.
fn starts_item(tokens: Tokens<'_>) -> bool {
    FILE.has_keyword(tokens[0].kind) && matches!(kind_at(tokens, 2), Kind::OpenBrace | Kind::Colon)
}

/// The body of a rule, or what stands in brackets there.
fn alternatives<'t>(common: &Common<'t>) -> Rule<'t, Vec<Alternative>> {
    recursive(|alternatives| {
        let group = alternatives.delimited_by(token(Kind::OpenParen), token(Kind::CloseParen));
        let atom = choice((
            token(Kind::Empty).to(TermKind::Empty),
            symbol(common).map(TermKind::Name),
            group.map(TermKind::Group),
        ))
        .labelled(Phrase::Symbol)
        .map_with(|kind, extra| Term { kind, span: span(extra) });

        // These operators and `&` are quiet: they may follow any term, and an error does not list
        // them among what it expected.
        let operator =
            quiet(|tokens| matches!(tokens[0].kind, Kind::Star | Kind::Plus | Kind::Question));
        let factor = atom.foldl(operator.repeated().at_most(MAX_REPETITION_OPERATORS), repetition);

        let sequence =
            factor.repeated().at_least(1).collect().map(|terms| joined(terms, TermKind::Sequence));
        let interleaving = sequence
            .boxed()
            .separated_by(quiet(|tokens| tokens[0].kind == Kind::Ampersand))
            .at_least(1)
            .collect()
            .map(|terms| joined(terms, TermKind::Interleave));

        let alternative = interleaving
            .then(clause(Kind::AtSign, &common.sum))
            .map(|(term, probability)| Alternative { term, probability });
        let bar =
            token(Kind::Bar).or(substitute(&["||", "/"], Kind::Bar, "`|` separates alternatives"));
        nested(alternative.separated_by(bar).allow_leading().at_least(1).collect().boxed())
    })
    .boxed()
}

/// The name of an event or a rule. No token marks the end of a rule, so this must not take the
/// start of the next line.
fn symbol<'t>(common: &Common<'t>) -> impl Parse<'t, Path> + use<'t> {
    let first_name = name_or_reserved(NameSite::Elsewhere, |tokens| {
        !matches!(tokens[0].kind, Kind::Rule | Kind::Event | Kind::Otherwise)
    });
    provided(|tokens| !starts_rule(tokens) && !starts_item(tokens))
        .ignore_then(path(first_name.boxed(), &common.expr))
}

/// `term` with a `*`, `+` or `?` after it.
fn repetition(term: Term, operator: &Token<'_>) -> Term {
    let span = term.span.to(operator.span);
    let kind = match operator.kind {
        Kind::Star => TermKind::ZeroOrMore(Box::new(term)),
        Kind::Plus => TermKind::OneOrMore(Box::new(term)),
        _ => TermKind::Optional(Box::new(term)),
    };
    Term { kind, span }
}

/// The only term, or else all of them under one node that `join` makes.
fn joined(mut terms: Vec<Term>, join: fn(Vec<Term>) -> TermKind) -> Term {
    if terms.len() == 1 {
        return terms.remove(0);
    }

    let span = terms[0].span.to(terms[terms.len() - 1].span);
    Term { kind: join(terms), span }
}
