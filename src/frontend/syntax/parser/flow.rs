//! The lines of flows and properties.

use chumsky::prelude::*;

use super::common::{Common, path};
use super::item::FILE;
use super::mistakes::{assign, forgotten, slip};
use super::primitive::*;
use super::unexpected::Phrase;
use super::{Rule, Tokens};
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::*;

pub(super) fn flow_line<'t>(common: &Common<'t>) -> Rule<'t, FlowLine> {
    let equals = slip(
        &["->", "=>", "→", ":", ":=", "::=", "=="],
        Kind::Assign,
        "a rule is defined with `=`",
    );
    let rule = token(Kind::Rule)
        .or(forgotten(Kind::Rule, starts_rule, |state, at| state.tokens[at].starts_line))
        .ignore_then(name())
        .then_ignore(token(Kind::Assign).or(equals))
        .then(alternatives(common))
        .map(|(name, alternatives)| FlowLine::Rule(name, alternatives));
    choice((
        rule,
        token(Kind::Event).ignore_then(common.events.clone()).map(FlowLine::Events),
        token(Kind::Otherwise).then(token(Kind::Ignore)).to(FlowLine::OtherwiseIgnore),
    ))
    .boxed()
}

/// `Name =`, which no rule's body can hold.
fn starts_rule(tokens: Tokens<'_>) -> bool {
    tokens[0].kind.is_name() && kind_at(tokens, 1) == Kind::Assign
}

/// `machine M {` or the like, after a flow whose `}` was left out.
fn starts_item(tokens: Tokens<'_>) -> bool {
    FILE.lines.iter().any(|&(keyword, _)| keyword == tokens[0].kind)
        && matches!(kind_at(tokens, 2), Kind::OpenBrace | Kind::Colon)
}

fn alternatives<'t>(common: &Common<'t>) -> Rule<'t, Vec<Alternative>> {
    recursive(|alternatives| {
        let first = name_or_reserved('"', |t| {
            !matches!(t[0].kind, Kind::Rule | Kind::Event | Kind::Otherwise)
        });
        let symbol = provided(|t| !starts_rule(t) && !starts_item(t))
            .ignore_then(path(first.boxed(), &common.expr));
        let group = alternatives.delimited_by(token(Kind::OpenParen), token(Kind::CloseParen));
        let atom = choice((
            token(Kind::Empty).to(TermKind::Empty),
            symbol.map(TermKind::Name),
            group.map(TermKind::Group),
        ))
        .labelled(Phrase::Symbol)
        .map_with(|kind, extra| Term { kind, span: span(extra) });
        let operator = quiet(|t| matches!(t[0].kind, Kind::Star | Kind::Plus | Kind::Question));
        // `a+?` means something, but a longer run is a mistake, and the cap bounds the tree.
        let repeated = atom.foldl(operator.repeated().at_most(3), |term, operator| {
            let span = term.span.to(operator.span);
            let kind = match operator.kind {
                Kind::Star => TermKind::ZeroOrMore(Box::new(term)),
                Kind::Plus => TermKind::OneOrMore(Box::new(term)),
                _ => TermKind::Optional(Box::new(term)),
            };
            Term { kind, span }
        });
        let sequence = repeated
            .repeated()
            .at_least(1)
            .collect()
            .map(|terms| joined(terms, TermKind::Sequence));
        let interleaving = sequence
            .boxed()
            .separated_by(quiet(|t| t[0].kind == Kind::Ampersand))
            .at_least(1)
            .collect()
            .map(|terms| joined(terms, TermKind::Interleave));
        let alternative = interleaving
            .then(clause(Kind::AtSign, &common.sum))
            .map(|(term, probability)| Alternative { term, probability });
        let bar = token(Kind::Bar).or(slip(&["||", "/"], Kind::Bar, "`|` separates alternatives"));
        nested(alternative.separated_by(bar).allow_leading().at_least(1).collect().boxed())
    })
    .boxed()
}

fn joined(mut terms: Vec<Term>, join: fn(Vec<Term>) -> TermKind) -> Term {
    if terms.len() == 1 {
        return terms.remove(0);
    }
    Term { span: terms[0].span.to(terms[terms.len() - 1].span), kind: join(terms) }
}

pub(super) fn property_line<'t>(
    common: &Common<'t>,
    body: &Rule<'t, Block<Statement>>,
) -> Rule<'t, PropertyLine> {
    let (pattern, expr) = (|| common.pattern.clone(), || common.expr.clone());
    let rest = pattern().then(clause(Kind::Within, &common.window)).boxed();
    let demand = choice((
        token(Kind::Expect).ignore_then(rest.clone()).map(|rest| (Demand::Expect, rest)),
        token(Kind::Forbid)
            .ignore_then(rest.clone())
            .then(clause(Kind::Until, &common.pattern))
            .map(|(rest, until)| (Demand::Forbid { until: until.map(Box::new) }, rest)),
        token(Kind::Require)
            .then(token(Kind::Earlier))
            .ignore_then(rest)
            .map(|rest| (Demand::RequireEarlier, rest)),
    ));
    let whenever = token(Kind::Whenever).ignore_then(pattern()).then(demand).map(
        |(trigger, (demand, (other, window)))| PropertyLine::Whenever {
            trigger,
            demand,
            other,
            window,
        },
    );
    let measure = || token(Kind::Measure).ignore_then(name());
    let between = measure()
        .then_ignore(token(Kind::From))
        .then(pattern())
        .then_ignore(token(Kind::To))
        .then(pattern())
        .map(|((name, from), to)| PropertyLine::MeasureSpan { name, from, to });
    let sample = measure()
        .then_ignore(assign())
        .then(expr())
        .then_ignore(token(Kind::On))
        .then(pattern())
        .map(|((name, value), on)| PropertyLine::MeasureValue { name, value, on });
    let on = token(Kind::On).ignore_then(pattern()).then(body.clone());
    choice([
        whenever.boxed(),
        token(Kind::Event).ignore_then(common.events.clone()).map(PropertyLine::Events).boxed(),
        common.variable.clone().map(PropertyLine::Variable).boxed(),
        token(Kind::Never).ignore_then(pattern()).map(PropertyLine::Never).boxed(),
        token(Kind::Sequence)
            .ignore_then(comma_list(pattern()))
            .map(PropertyLine::Sequence)
            .boxed(),
        on.map(|(pattern, body)| PropertyLine::On(pattern, body)).boxed(),
        token(Kind::Always).ignore_then(expr()).map(PropertyLine::Always).boxed(),
        between.boxed(),
        sample.boxed(),
        token(Kind::Finally).ignore_then(expr()).map(PropertyLine::Finally).boxed(),
    ])
    .boxed()
}
