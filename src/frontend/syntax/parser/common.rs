//! The pieces that several forms share: paths, types, windows, events and variables.

use chumsky::prelude::*;

use super::annotation::documented;
use super::expr::{Expressions, expressions};
use super::mistakes::{assign, substitute};
use super::primitive::{
    Parse, bracketed, clause, comma_list, dot, kind_at, name, nested, optional_list, provided,
    quiet, span, token,
};
use super::unexpected::Phrase;
use super::{Rule, Tokens};
use crate::base::{Code, Diagnostic, Name, Span};
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::{
    Argument, Direction, Event, Expr, Node, Path, Pattern, Ports, Range, Reference, Segment, Type,
    TypeKind, Variable,
};

/// The shared rules. Each is built once, and a clone of it is only a pointer.
pub(super) struct Common<'t> {
    pub expr: Rule<'t, Expr>,
    /// An expression with no comparison or logic outside brackets.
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
        let ty = ty(&sum, &path);
        let events = events(&ty);

        Self {
            reference: reference(&path, arguments),
            window: window(&sum),
            ports: ports(&events),
            variable: variable(&ty, &expr),
            pattern: pattern(&path, &expr),
            expr,
            sum,
            path,
            ty,
            events,
        }
    }
}

/// `path[(arguments)]`
fn reference<'t>(path: &Rule<'t, Path>, arguments: Rule<'t, Vec<Argument>>) -> Rule<'t, Reference> {
    path.clone()
        .then(optional_list(Kind::OpenParen, arguments))
        .map_with(|(path, arguments), extra| Reference { path, arguments, span: span(extra) })
        .boxed()
}

/// `name, name(field: type, ...), ...`
fn events<'t>(ty: &Rule<'t, Type>) -> Rule<'t, Vec<Node<Event>>> {
    let field = name().then_ignore(token(Kind::Colon)).then(ty.clone()).boxed();
    let fields = bracketed(Kind::OpenParen, field, Kind::CloseParen);
    let event = name()
        .then(optional_list(Kind::OpenParen, fields))
        .map(|(name, fields)| Event { name, fields });
    comma_list(documented(event.boxed()))
}

/// `input events` or `output events`.
fn ports<'t>(events: &Rule<'t, Vec<Node<Event>>>) -> Rule<'t, Ports> {
    direction().then(events.clone()).map(|(direction, events)| Ports { direction, events }).boxed()
}

/// `var name: type = value`
fn variable<'t>(ty: &Rule<'t, Type>, expr: &Rule<'t, Expr>) -> Rule<'t, Variable> {
    token(Kind::Var)
        .ignore_then(name())
        .then_ignore(token(Kind::Colon))
        .then(ty.clone())
        .then_ignore(assign())
        .then(expr.clone())
        .map(|((name, ty), initial)| Variable { name, ty, initial })
        .boxed()
}

/// `event [as name] [if guard]`
fn pattern<'t>(path: &Rule<'t, Path>, expr: &Rule<'t, Expr>) -> Rule<'t, Pattern> {
    path.clone()
        .then(clause(Kind::As, &name().boxed()))
        .then(clause(Kind::If, expr))
        .map(|((event, alias), guard)| Pattern { event, alias, guard })
        .boxed()
}

fn direction<'t>() -> impl Parse<'t, Direction> {
    token(Kind::Input).to(Direction::Input).or(token(Kind::Output).to(Direction::Output))
}

/// A path whose first name is read by `first`.
pub(super) fn path<'t>(first: Rule<'t, Name>, expr: &Rule<'t, Expr>) -> Rule<'t, Path> {
    let index = quiet(|tokens| tokens[0].kind == Kind::OpenBracket)
        .ignore_then(expr.clone())
        .then_ignore(token(Kind::CloseBracket))
        .or_not()
        .boxed();
    let segment =
        |name: Rule<'t, _>| name.then(index.clone()).map(|(name, index)| Segment { name, index });

    let later_segment = dot().ignore_then(segment(name().boxed()));
    let segments = segment(first).map(|first| vec![first]).foldl(
        later_segment.repeated(),
        |mut segments, next| {
            segments.push(next);
            segments
        },
    );

    // Without a dot after it, `input` or `output` is no part of a path.
    let side = provided(|tokens| {
        matches!(tokens[0].kind, Kind::Input | Kind::Output) && kind_at(tokens, 1) == Kind::Dot
    })
    .ignore_then(direction())
    .then_ignore(dot());

    side.or_not()
        .then(segments)
        .map_with(|(direction, segments), extra| Path { direction, segments, span: span(extra) })
        .boxed()
}

/// `..` or `..=`. It gives whether the end is included.
fn dots<'t>() -> impl Parse<'t, bool> {
    let three =
        substitute(&["..."], Kind::DotDotEqual, "`..=` includes the end, and `..` does not");
    token(Kind::DotDot).to(false).or(token(Kind::DotDotEqual).or(three).to(true))
}

/// `start..end` or `start..=end`.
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

/// What follows the start of a window.
#[derive(Clone)]
struct WindowEnd {
    bound: Option<Expr>,
    inclusive: bool,
}

/// A range of time, whose end may be left open as in `2..`.
fn window<'t>(sum: &Rule<'t, Expr>) -> Rule<'t, Range> {
    let optional_bound = provided(may_be_bound).ignore_then(sum.clone()).or_not();
    let exclusive_end = token(Kind::DotDot)
        .ignore_then(optional_bound)
        .map(|bound| WindowEnd { bound, inclusive: false });
    let bounded_end = dots()
        .then(sum.clone())
        .map(|(inclusive, bound)| WindowEnd { bound: Some(bound), inclusive });

    // One time in place of a window is a common mistake, which gets an error of its own.
    let missing_end = provided(may_follow_window).to(None);
    let end = exclusive_end.or(bounded_end).map(Some).or(missing_end);

    sum.clone()
        .labelled(Phrase::Window)
        .then(end)
        .map_with(|(start, end), extra| {
            let span = span(extra);
            let Some(WindowEnd { bound, inclusive }) = end else {
                extra.state().report(time_for_window(span));
                return Range { start, end: None, inclusive: false, span };
            };
            Range { start, end: bound, inclusive, span }
        })
        .boxed()
}

/// Whether the tokens after `2..` may be its bound. They are not if they start the next line with a
/// keyword that could also be an operand.
fn may_be_bound(tokens: Tokens<'_>) -> bool {
    let is_keyword = matches!(tokens[0].kind, Kind::Send | Kind::Given | Kind::Event);
    let next = kind_at(tokens, 1);
    let path_follows = next.is_name() || matches!(next, Kind::Input | Kind::Output);
    !(is_keyword && path_follows)
}

fn may_follow_window(tokens: Tokens<'_>) -> bool {
    let next = &tokens[0];
    next.starts_line
        || next.kind.is_reserved()
        || matches!(next.kind, Kind::Arrow | Kind::CloseBrace)
}

fn time_for_window(span: Span) -> Diagnostic {
    let error = Diagnostic::new(Code::Syntax, span, "expected a window, found one time");
    error.suggest(
        "for any time up to this one, start the window with `0..=`",
        span.before(),
        "0..=",
    )
}

/// `list<type, capacity>`, a range or the name of a type.
fn ty<'t>(sum: &Rule<'t, Expr>, path: &Rule<'t, Path>) -> Rule<'t, Type> {
    recursive(|ty| {
        let list = quiet(|tokens| tokens[0].kind == Kind::List && kind_at(tokens, 1) == Kind::Less)
            .ignore_then(token(Kind::Less))
            .ignore_then(ty)
            .then_ignore(token(Kind::Comma))
            .then(sum.clone())
            .then_ignore(token(Kind::Comma).or_not())
            .then_ignore(token(Kind::Greater))
            .map(|(element, capacity)| TypeKind::List(Box::new(element), capacity));

        let range = bounded_range(sum).map(|range| TypeKind::Range(Box::new(range)));

        // The start of a list or a range that has failed must not pass as a whole type.
        let named = provided(|tokens| tokens[0].kind.is_name() && kind_at(tokens, 1) != Kind::Less)
            .ignore_then(path.clone())
            .then_ignore(provided(|tokens| {
                !matches!(tokens[0].kind, Kind::DotDot | Kind::DotDotEqual)
            }))
            .map(TypeKind::Named);

        let kind = choice((list, range, named));
        nested(kind.map_with(|kind, extra| Type { kind, span: span(extra) }).boxed())
    })
    .labelled(Phrase::Type)
    .boxed()
}
