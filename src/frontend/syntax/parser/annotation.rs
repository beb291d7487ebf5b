//! The doc comments and attributes that may stand before a line.

use chumsky::prelude::*;

use super::finding::Finding;
use super::primitive::{bracketed, quiet, span, token};
use super::{Rule, Tokens};
use crate::base::{Name, Span};
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::{Attribute, Node};

/// An attribute whose line has not been parsed yet.
struct PendingAttribute {
    denies: bool,
    codes: Vec<Name>,
    span: Span,
}

/// What `rule` parses, with its doc comment and its span.
pub(super) fn documented<'t, T: 't>(rule: Rule<'t, T>) -> Rule<'t, Node<T>> {
    rule.map_with(|kind, extra| {
        let start = extra.span().start;
        Node { kind, doc: extra.state().doc(start), span: span(extra) }
    })
    .boxed()
}

/// A line with its attributes. They go to the parser's state, since the tree lists them by file.
pub(super) fn attributed<'t, T: 't>(line: Rule<'t, T>) -> Rule<'t, Node<T>> {
    let attributes = attribute().repeated().collect::<Vec<_>>();
    attributes
        .then(documented(line))
        .map_with(|(attributes, mut node), extra| {
            // The doc comment may also stand above the attributes.
            if node.doc.is_none() {
                let start = extra.span().start;
                node.doc = extra.state().doc(start);
            }

            for PendingAttribute { denies, codes, span } in attributes {
                let attribute = Attribute { denies, codes, span, target: node.span };
                extra.state().add(Finding::Attribute(attribute));
            }
            node
        })
        .boxed()
}

/// `#[allow(code, ...)]` or `#[deny(code, ...)]`.
fn attribute<'t>() -> Rule<'t, PendingAttribute> {
    let denies = token(Kind::Allow).to(false).or(token(Kind::Deny).to(true));
    token(Kind::Hash)
        .ignore_then(token(Kind::OpenBracket))
        .ignore_then(denies)
        .then(bracketed(Kind::OpenParen, code(), Kind::CloseParen))
        .then_ignore(token(Kind::CloseBracket))
        .map_with(|(denies, codes), extra| PendingAttribute { denies, codes, span: span(extra) })
        .boxed()
}

/// A diagnostic's code. To the lexer it is words and minus signs, and a word may be a keyword.
fn code<'t>() -> Rule<'t, Name> {
    let word = quiet(|tokens| tokens[0].kind.is_word());
    word.separated_by(token(Kind::Minus))
        .at_least(1)
        .to_slice()
        .map_with(|tokens: Tokens<'t>, extra| {
            let text: String = tokens.iter().map(|token| token.text).collect();
            Name::new(&text, span(extra))
        })
        .boxed()
}
