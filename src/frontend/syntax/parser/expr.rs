//! Expressions.

use chumsky::input::MapExtra;
use chumsky::prelude::*;

use super::mistakes::slip;
use super::primitive::*;
use super::unexpected::{Phrase, Unexpected};
use super::{Cursor, Extra, Rule, Tokens};
use crate::base::{Code, Diagnostic, Name, Span, limits};
use crate::frontend::syntax::literal;
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::{Argument, Expr, ExprKind, Operator};

pub(super) struct Expressions<'t> {
    pub full: Rule<'t, Expr>,
    /// Without comparisons, for the places where `=`, `<` or `>` may follow.
    pub sum: Rule<'t, Expr>,
    pub arguments: Rule<'t, Vec<Argument>>,
}

pub(super) fn expressions<'t>() -> Expressions<'t> {
    let full = recursive(|inner| {
        let sum = sum(&inner.boxed());
        let state = quiet(|t| t[0].kind == Kind::Is).ignore_then(name());
        let test = sum.then(state.or_not()).map_with(|(subject, state), extra| match state {
            Some(state) => node(ExprKind::Is(subject, state), span(extra), extra),
            None => subject,
        });
        let conjunction = chain(comparison(test.boxed()), Operator::And);
        nested(chain(conjunction, Operator::Or))
    })
    .labelled(Phrase::Expression)
    .boxed();
    Expressions { sum: sum(&full), arguments: arguments(&full), full }
}

fn arguments<'t>(inner: &Rule<'t, Expr>) -> Rule<'t, Vec<Argument>> {
    let is_named = |tokens: Tokens<'_>| matches!(kind_at(tokens, 1), Kind::Assign | Kind::Colon);
    let equals =
        token(Kind::Assign).or(slip(&[":"], Kind::Assign, "an argument is `name = value`"));
    let label = provided(is_named).ignore_then(name()).then_ignore(equals);
    let argument = label.or_not().then(inner.clone()).map(|(name, value)| Argument { name, value });
    bracketed(Kind::OpenParen, argument.boxed(), Kind::CloseParen)
}

/// Builds a node, or an error node in place of a tree that has grown too high.
fn node<'t>(
    kind: ExprKind,
    span: Span,
    extra: &mut MapExtra<'t, '_, Tokens<'t>, Extra<'t>>,
) -> Expr {
    use ExprKind::*;
    let below = match &kind {
        Number(_) | Text(_) | Bool(_) | Name(_) | Wildcard | Error => 0,
        Paren(a) | Field(a, _) | Not(a) | Negate(a) | Cast(a, _) | Is(a, _) => a.height,
        Index(a, b) | Binary(_, a, b) => a.height.max(b.height),
        If(a, b, c) => a.height.max(b.height).max(c.height),
        List(items) => items.iter().map(|item| item.height).max().unwrap_or(0),
        Call(_, arguments) => arguments.iter().map(|a| a.value.height).max().unwrap_or(0),
    };
    if below == limits::EXPRESSION_DEPTH {
        let message = format!("this expression chains more than {below} operations");
        let error = Diagnostic::new(Code::Limit, span, message).help("group its parts in brackets");
        extra.state().report(error);
    }
    let kind = if below < limits::EXPRESSION_DEPTH { kind } else { Error };
    Expr { kind: Box::new(kind), span, height: below.saturating_add(1) }
}

fn atom<'t>(inner: &Rule<'t, Expr>) -> Rule<'t, Expr> {
    let literal = custom(|input: &mut Cursor<'t, '_>| {
        let next = &ahead(input)[0];
        let kind = match next.kind {
            Kind::Number => literal::number(next.text).map_or(ExprKind::Error, ExprKind::Number),
            Kind::Quoted => ExprKind::Text(name_of(next).to_string()),
            Kind::True | Kind::False => ExprKind::Bool(next.kind == Kind::True),
            Kind::Underscore => ExprKind::Wildcard,
            // It names the column after `where`; elsewhere the checker finds no such name.
            Kind::Event => ExprKind::Name(name_of(next)),
            _ => return Err(Unexpected::quiet(position(input))),
        };
        input.skip();
        Ok(kind)
    });
    let call = provided(|t| t[0].kind == Kind::OpenParen).ignore_then(arguments(inner));
    let named = name_or_reserved('`', is_operand).then(call.or_not()).map(|(name, arguments)| {
        match arguments {
            Some(arguments) => ExprKind::Call(name, arguments),
            None => ExprKind::Name(name),
        }
    });
    let paren = inner.clone().delimited_by(token(Kind::OpenParen), token(Kind::CloseParen));
    let list = bracketed(Kind::OpenBracket, inner.clone(), Kind::CloseBracket);
    choice((literal, named, paren.map(ExprKind::Paren), list.map(ExprKind::List)))
        .map_with(|kind, extra| node(kind, span(extra), extra))
        .or(conditional(inner))
        .boxed()
}

/// Whether a reserved word is followed by what only an operand is followed by.
fn is_operand(tokens: Tokens<'_>) -> bool {
    use Kind::*;
    let next = kind_at(tokens, 1);
    let is_keyword_here = matches!(tokens[0].kind, If | Else | Stay | During | Within | Until);
    !is_keyword_here
        && (binary_operator(next).is_some_and(|operator| operator != Operator::Subtract)
            || matches!(
                next,
                Dot | Comma | Semicolon | CloseParen | CloseBracket | CloseBrace | Arrow | Stay
            ))
}

fn conditional<'t>(inner: &Rule<'t, Expr>) -> Rule<'t, Expr> {
    let branch =
        inner.clone().delimited_by(token(Kind::OpenBrace), token(Kind::CloseBrace)).boxed();
    let arm =
        token(Kind::If).then(inner.clone()).then(branch.clone()).then_ignore(token(Kind::Else));
    arm.repeated()
        .at_least(1)
        .foldr_with(branch, |((keyword, condition), then), otherwise, extra| {
            node(ExprKind::If(condition, then, otherwise), keyword.to(span(extra)), extra)
        })
        .boxed()
}

enum Suffix {
    Field(Name, Option<Vec<Argument>>),
    Index(Expr),
}

fn postfix<'t>(inner: &Rule<'t, Expr>) -> Rule<'t, Expr> {
    let call = provided(|t| t[0].kind == Kind::OpenParen).ignore_then(arguments(inner));
    let field = quiet(|t| matches!(t[0].kind, Kind::Dot | Kind::DoubleColon))
        .ignore_then(name_or_reserved('`', |tokens| !tokens[0].starts_line))
        .then(call.or_not())
        .map(|(name, arguments)| Suffix::Field(name, arguments));
    let index = quiet(|t| t[0].kind == Kind::OpenBracket)
        .ignore_then(inner.clone())
        .then_ignore(token(Kind::CloseBracket))
        .map(Suffix::Index);
    atom(inner)
        .foldl_with(field.or(index).repeated(), |value, suffix, extra| {
            let kind = match suffix {
                Suffix::Field(name, None) => ExprKind::Field(value, name),
                Suffix::Field(name, Some(mut arguments)) => {
                    arguments.insert(0, Argument { name: None, value });
                    ExprKind::Call(name, arguments)
                }
                Suffix::Index(index) => ExprKind::Index(value, index),
            };
            node(kind, span(extra), extra)
        })
        .boxed()
}

fn sum<'t>(inner: &Rule<'t, Expr>) -> Rule<'t, Expr> {
    let spelled_not = provided(|t| t[0].text == "not" && kind_at(t, 1) == Kind::Identifier)
        .ignore_then(slip(&["not"], Kind::Bang, "operators are Rust's"));
    let sign = quiet(|t| matches!(t[0].kind, Kind::Minus | Kind::Bang))
        .map(|sign| (sign.kind, sign.span))
        .or(spelled_not.map(|span| (Kind::Bang, span)));
    let unary = sign.repeated().foldr_with(postfix(inner), |(sign, start), operand, extra| {
        let span = start.to(operand.span);
        let kind =
            if sign == Kind::Bang { ExprKind::Not(operand) } else { ExprKind::Negate(operand) };
        node(kind, span, extra)
    });
    let target = quiet(|t| t[0].kind == Kind::As).ignore_then(name());
    let cast =
        unary.labelled(Phrase::Expression).foldl_with(target.repeated(), |value, ty, extra| {
            node(ExprKind::Cast(value, ty), span(extra), extra)
        });
    chain(chain(cast.boxed(), Operator::Multiply), Operator::Add)
}

/// Operands joined from the left by the operators that bind as tightly as `like`.
fn chain<'t>(operand: Rule<'t, Expr>, like: Operator) -> Rule<'t, Expr> {
    let next = operator(like).then(operand.clone());
    operand
        .foldl_with(next.repeated(), |left, (operator, right), extra| {
            node(ExprKind::Binary(operator, left, right), span(extra), extra)
        })
        .boxed()
}

fn comparison<'t>(operand: Rule<'t, Expr>) -> Rule<'t, Expr> {
    let next = operator(Operator::Equal).then(operand.clone());
    operand
        .foldl_with(next.repeated(), |left, (operator, right), extra| {
            let span = span(extra);
            let kind = match *left.kind {
                ExprKind::Binary(first, ..) if level(first) == level(operator) => {
                    let error =
                        Diagnostic::new(Code::Syntax, span, "comparisons cannot be chained");
                    extra.state().report(error.help("write `a < b && b < c` for `a < b < c`"));
                    ExprKind::Error
                }
                _ => ExprKind::Binary(operator, left, right),
            };
            node(kind, span, extra)
        })
        .boxed()
}

fn operator<'t>(like: Operator) -> impl Parse<'t, Operator> {
    let slips: Option<(&[&str], Kind, &str)> = match like {
        Operator::Equal => Some((&["=", "==="], Kind::Equal, "`=` assigns, and `==` compares")),
        Operator::And => Some((&["&", "and"], Kind::AndAnd, "operators are Rust's")),
        Operator::Or => Some((&["|", "or"], Kind::OrOr, "operators are Rust's")),
        _ => None,
    };
    custom(move |input: &mut Cursor<'t, '_>| {
        let next = &ahead(input)[0];
        match (binary_operator(next.kind), slips) {
            (Some(operator), _) if level(operator) == level(like) => {
                input.skip();
                Ok(operator)
            }
            (_, Some((slips, meant, lesson))) if slips.contains(&next.text) => {
                input.parse(slip(slips, meant, lesson)).map(|_| like)
            }
            _ => Err(Unexpected::quiet(position(input))),
        }
    })
}

fn binary_operator(kind: Kind) -> Option<Operator> {
    Some(match kind {
        Kind::Plus => Operator::Add,
        Kind::Minus => Operator::Subtract,
        Kind::Star => Operator::Multiply,
        Kind::Slash => Operator::Divide,
        Kind::Percent => Operator::Remainder,
        Kind::Equal => Operator::Equal,
        Kind::NotEqual => Operator::NotEqual,
        Kind::Less => Operator::Less,
        Kind::LessOrEqual => Operator::LessOrEqual,
        Kind::Greater => Operator::Greater,
        Kind::GreaterOrEqual => Operator::GreaterOrEqual,
        Kind::AndAnd => Operator::And,
        Kind::OrOr => Operator::Or,
        _ => return None,
    })
}

/// Higher binds tighter.
fn level(operator: Operator) -> u8 {
    use Operator::*;
    match operator {
        Or => 0,
        And => 1,
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => 2,
        Add | Subtract => 3,
        Multiply | Divide | Remainder => 4,
    }
}
