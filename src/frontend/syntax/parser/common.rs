//! The pieces that several forms share: paths, types, windows, events and variables.

use chumsky::prelude::*;

use super::block::documented;
use super::expr::{Expressions, expressions};
use super::mistakes::{assign, slip};
use super::primitive::*;
use super::unexpected::Phrase;
use super::{Rule, Tokens};
use crate::base::{Code, Diagnostic};
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::*;

pub(super) struct Common<'t> {
    pub expr: Rule<'t, Expr>,
    pub sum: Rule<'t, Expr>,
    pub path: Rule<'t, Path>,
    pub reference: Rule<'t, Reference>,
    pub ty: Rule<'t, Type>,
    pub window: Rule<'t, Range>,
    pub events: Rule<'t, Vec<Node<Event>>>,
    pub ports: Rule<'t, Ports>,
    pub variable: Rule<'t, Variable>,
    pub pattern: Rule<'t, Pattern>,
}

impl<'t> Common<'t> {
    pub(super) fn new() -> Self {
        let Expressions { full: expr, sum, arguments } = expressions();
        let path = path(name().boxed(), &expr);
        let reference = path
            .clone()
            .then(optional(Kind::OpenParen, arguments))
            .map_with(|(path, arguments), extra| Reference { path, arguments, span: span(extra) })
            .boxed();
        let ty = ty(&sum, &path);
        let field = name().then_ignore(token(Kind::Colon)).then(ty.clone()).boxed();
        let event = name()
            .then(optional(Kind::OpenParen, bracketed(Kind::OpenParen, field, Kind::CloseParen)))
            .map(|(name, fields)| Event { name, fields });
        let events = comma_list(documented(event.boxed()));
        let ports = direction()
            .then(events.clone())
            .map(|(direction, events)| Ports { direction, events })
            .boxed();
        let variable = token(Kind::Var)
            .ignore_then(name())
            .then_ignore(token(Kind::Colon))
            .then(ty.clone())
            .then_ignore(assign())
            .then(expr.clone())
            .map(|((name, ty), initial)| Variable { name, ty, initial })
            .boxed();
        let pattern = path
            .clone()
            .then(clause(Kind::As, &name().boxed()))
            .then(clause(Kind::If, &expr))
            .map(|((event, alias), guard)| Pattern { event, alias, guard })
            .boxed();
        let window = window(&sum);
        Self { expr, sum, path, reference, ty, window, events, ports, variable, pattern }
    }
}

/// A list that may be left out, known by its opening bracket.
pub(super) fn optional<'t, T: 't>(open: Kind, list: Rule<'t, Vec<T>>) -> Rule<'t, Vec<T>> {
    custom(
        move |input| if ahead(input)[0].kind == open { input.parse(&list) } else { Ok(Vec::new()) },
    )
    .boxed()
}

fn direction<'t>() -> impl Parse<'t, Direction> {
    token(Kind::Input).to(Direction::Input).or(token(Kind::Output).to(Direction::Output))
}

/// A path whose first name is read by `first`.
pub(super) fn path<'t>(
    first: Rule<'t, crate::base::Name>,
    expr: &Rule<'t, Expr>,
) -> Rule<'t, Path> {
    let index = quiet(|t| t[0].kind == Kind::OpenBracket)
        .ignore_then(expr.clone())
        .then_ignore(token(Kind::CloseBracket))
        .or_not()
        .boxed();
    let segment =
        |name: Rule<'t, _>| name.then(index.clone()).map(|(name, index)| Segment { name, index });
    let dot = quiet(|t| matches!(t[0].kind, Kind::Dot | Kind::DoubleColon));
    let side =
        provided(|t| matches!(t[0].kind, Kind::Input | Kind::Output) && kind_at(t, 1) == Kind::Dot)
            .ignore_then(direction())
            .then_ignore(dot.clone());
    let segments = segment(first).map(|first| vec![first]).foldl(
        dot.ignore_then(segment(name().boxed())).repeated(),
        |mut segments, next| {
            segments.push(next);
            segments
        },
    );
    side.or_not()
        .then(segments)
        .map_with(|(direction, segments), extra| Path { direction, segments, span: span(extra) })
        .boxed()
}

/// `..` or `..=`, as whether the end is included.
fn dots<'t>() -> impl Parse<'t, bool> {
    let three = slip(&["..."], Kind::DotDotEqual, "`..=` includes the end, and `..` does not");
    token(Kind::DotDot).to(false).or(token(Kind::DotDotEqual).or(three).to(true))
}

pub(super) fn bounded_range<'t>(sum: &Rule<'t, Expr>) -> Rule<'t, Range> {
    sum.clone()
        .then(dots())
        .then(sum.clone())
        .map_with(|((start, inclusive), end), extra| Range {
            start,
            end: Some(end),
            inclusive,
            span: span(extra),
        })
        .boxed()
}

fn window<'t>(sum: &Rule<'t, Expr>) -> Rule<'t, Range> {
    // After `2..`, a keyword that a name follows starts the next line.
    let is_bound = |t: Tokens<'_>| {
        let next = kind_at(t, 1);
        let starts_path = next.is_name() || matches!(next, Kind::Input | Kind::Output);
        !(matches!(t[0].kind, Kind::Send | Kind::Given | Kind::Event) && starts_path)
    };
    let open =
        token(Kind::DotDot).ignore_then(provided(is_bound).ignore_then(sum.clone()).or_not());
    let end = open
        .map(|end| (end, false))
        .or(dots().then(sum.clone()).map(|(inclusive, end)| (Some(end), inclusive)));
    let is_lone = |t: Tokens<'_>| {
        t[0].starts_line
            || t[0].kind.is_reserved()
            || matches!(t[0].kind, Kind::Arrow | Kind::CloseBrace)
    };
    sum.clone()
        .labelled(Phrase::Window)
        .then(end.map(Some).or(provided(is_lone).to(None)))
        .map_with(|(start, end), extra| {
            let span = span(extra);
            let (end, inclusive) = end.unwrap_or_else(|| {
                let error =
                    Diagnostic::new(Code::Syntax, span, "expected a window, found one time")
                        .suggest(
                            "for any time up to this one, start the window with `0..=`",
                            span.before(),
                            "0..=",
                        );
                extra.state().report(error);
                (None, false)
            });
            Range { start, end, inclusive, span }
        })
        .boxed()
}

fn ty<'t>(sum: &Rule<'t, Expr>, path: &Rule<'t, Path>) -> Rule<'t, Type> {
    recursive(|ty| {
        let list = quiet(|t| t[0].kind == Kind::List && kind_at(t, 1) == Kind::Less)
            .ignore_then(token(Kind::Less))
            .ignore_then(ty)
            .then_ignore(token(Kind::Comma))
            .then(sum.clone())
            .then_ignore(token(Kind::Comma).or_not())
            .then_ignore(token(Kind::Greater))
            .map(|(element, capacity)| TypeKind::List(Box::new(element), capacity));
        let range = bounded_range(sum).map(|range| TypeKind::Range(Box::new(range)));
        let is_name = |t: Tokens<'_>| t[0].kind.is_name() && kind_at(t, 1) != Kind::Less;
        let is_whole = |t: Tokens<'_>| !matches!(t[0].kind, Kind::DotDot | Kind::DotDotEqual);
        let named = provided(is_name).ignore_then(path.clone()).then_ignore(provided(is_whole));
        let kind = choice((list, range, named.map(TypeKind::Named)));
        nested(kind.map_with(|kind, extra| Type { kind, span: span(extra) }).boxed())
    })
    .labelled(Phrase::Type)
    .boxed()
}
