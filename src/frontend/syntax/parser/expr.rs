//! Expressions.
//!
//! There is one rule for each level of precedence. From the tightest to the loosest they are: an
//! atom, `.` and `[]`, `-` and `!`, `as`, `* / %`, `+ -`, `is`, the comparisons, `&&` and `||`.
//! A parameter `inner` is the rule for a whole expression, as it may stand in brackets.

use chumsky::input::MapExtra;
use chumsky::prelude::*;

use super::mistakes::substitute;
use super::primitive::{
    NameSite, Parse, ahead, bracketed, dot, kind_at, name, name_of, name_or_reserved, nested,
    position, provided, quiet, span, token,
};
use super::unexpected::{Phrase, Unexpected};
use super::{Cursor, Extra, Rule, Tokens};
use crate::base::{Code, Diagnostic, Name, Span, limits};
use crate::frontend::syntax::literal;
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::{Argument, Expr, ExprKind, Operator};

/// The rules that the rest of the grammar needs.
pub(super) struct Expressions<'t> {
    pub full: Rule<'t, Expr>,
    /// An expression without comparisons, for the places where `=`, `<` or `>` may follow.
    pub sum: Rule<'t, Expr>,
    pub arguments: Rule<'t, Vec<Argument>>,
}

pub(super) fn expressions<'t>() -> Expressions<'t> {
    let full = recursive(|inner| {
        let sum = sum(&inner.boxed());
        let state = quiet(|tokens| tokens[0].kind == Kind::Is).ignore_then(name());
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

/// `(value, name = value, ...)`
fn arguments<'t>(inner: &Rule<'t, Expr>) -> Rule<'t, Vec<Argument>> {
    let is_named = |tokens: Tokens<'_>| matches!(kind_at(tokens, 1), Kind::Assign | Kind::Colon);
    let equals =
        token(Kind::Assign).or(substitute(&[":"], Kind::Assign, "an argument is `name = value`"));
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
    let below = height_of_operands(&kind);

    // An error node keeps its height, so the limit is reported only where it is first reached.
    if below == limits::EXPRESSION_DEPTH {
        let message = format!("this expression chains more than {below} operations");
        let error = Diagnostic::new(Code::Limit, span, message).help("group its parts in brackets");
        extra.state().report(error);
    }

    let kind = if below < limits::EXPRESSION_DEPTH { kind } else { ExprKind::Error };
    Expr { kind: Box::new(kind), span, height: below.saturating_add(1) }
}

fn height_of_operands(kind: &ExprKind) -> u32 {
    use ExprKind::*;
    match kind {
        Number(_) | Text(_) | Bool(_) | Name(_) | Wildcard | Error => 0,
        Paren(only) | Field(only, _) | Not(only) | Negate(only) | Cast(only, _) | Is(only, _) => {
            only.height
        }
        Index(left, right) | Binary(_, left, right) => left.height.max(right.height),
        If(condition, then, otherwise) => condition.height.max(then.height).max(otherwise.height),
        List(items) => items.iter().map(|item| item.height).max().unwrap_or(0),
        Call(_, arguments) => {
            arguments.iter().map(|argument| argument.value.height).max().unwrap_or(0)
        }
    }
}

/// An operand that is one token, but no ordinary name.
fn single_token<'t>() -> impl Parse<'t, ExprKind> {
    custom(|input: &mut Cursor<'t, '_>| {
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
    })
}

fn atom<'t>(inner: &Rule<'t, Expr>) -> Rule<'t, Expr> {
    let call = provided(|tokens| tokens[0].kind == Kind::OpenParen).ignore_then(arguments(inner));
    let named = name_or_reserved(NameSite::Expression, is_operand).then(call.or_not()).map(
        |(name, arguments)| match arguments {
            Some(arguments) => ExprKind::Call(name, arguments),
            None => ExprKind::Name(name),
        },
    );

    let paren = inner.clone().delimited_by(token(Kind::OpenParen), token(Kind::CloseParen));
    let list = bracketed(Kind::OpenBracket, inner.clone(), Kind::CloseBracket);

    choice((single_token(), named, paren.map(ExprKind::Paren), list.map(ExprKind::List)))
        .map_with(|kind, extra| node(kind, span(extra), extra))
        .or(conditional(inner))
        .boxed()
}

/// Whether a reserved word is followed by what only an operand is followed by.
fn is_operand(tokens: Tokens<'_>) -> bool {
    use Kind::*;
    let next = kind_at(tokens, 1);
    let is_keyword_here = matches!(tokens[0].kind, If | Else | Stay | During | Within | Until);

    // A `-` proves nothing, since it may start an operand after a keyword.
    let operator_follows =
        binary_operator(next).is_some_and(|operator| operator != Operator::Subtract);
    let end_follows = matches!(
        next,
        Dot | Comma | Semicolon | CloseParen | CloseBracket | CloseBrace | Arrow | Stay
    );

    !is_keyword_here && (operator_follows || end_follows)
}

/// `if a { b } else { c }`. A chain of `else if` is folded, so it does not count as nesting.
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

/// What may follow an atom.
enum Suffix {
    /// `.name`, or with arguments `.name(...)`.
    Field(Name, Option<Vec<Argument>>),
    Index(Expr),
}

impl Suffix {
    fn applied_to(self, value: Expr) -> ExprKind {
        match self {
            Self::Field(name, None) => ExprKind::Field(value, name),
            // `a.f(b)` is another way to write `f(a, b)`.
            Self::Field(name, Some(mut arguments)) => {
                arguments.insert(0, Argument { name: None, value });
                ExprKind::Call(name, arguments)
            }
            Self::Index(index) => ExprKind::Index(value, index),
        }
    }
}

fn postfix<'t>(inner: &Rule<'t, Expr>) -> Rule<'t, Expr> {
    let call = provided(|tokens| tokens[0].kind == Kind::OpenParen).ignore_then(arguments(inner));
    let field = dot()
        .ignore_then(name_or_reserved(NameSite::Expression, |tokens| !tokens[0].starts_line))
        .then(call.or_not())
        .map(|(name, arguments)| Suffix::Field(name, arguments));
    let index = quiet(|tokens| tokens[0].kind == Kind::OpenBracket)
        .ignore_then(inner.clone())
        .then_ignore(token(Kind::CloseBracket))
        .map(Suffix::Index);

    atom(inner)
        .foldl_with(field.or(index).repeated(), |value, suffix, extra| {
            node(suffix.applied_to(value), span(extra), extra)
        })
        .boxed()
}

/// An operand with any number of `-` and `!` before it.
fn unary<'t>(inner: &Rule<'t, Expr>) -> impl Parse<'t, Expr> + use<'t> {
    // `not` may be a name, so it is taken for `!` only before another name.
    let spelled_not =
        provided(|tokens| tokens[0].text == "not" && kind_at(tokens, 1) == Kind::Identifier)
            .ignore_then(substitute(&["not"], Kind::Bang, "operators are Rust's"));
    let sign = quiet(|tokens| matches!(tokens[0].kind, Kind::Minus | Kind::Bang))
        .map(|sign| (sign.kind, sign.span))
        .or(spelled_not.map(|span| (Kind::Bang, span)));

    sign.repeated().foldr_with(postfix(inner), |(sign, start), operand, extra| {
        let span = start.to(operand.span);
        let kind =
            if sign == Kind::Bang { ExprKind::Not(operand) } else { ExprKind::Negate(operand) };
        node(kind, span, extra)
    })
}

fn sum<'t>(inner: &Rule<'t, Expr>) -> Rule<'t, Expr> {
    let operand = unary(inner).labelled(Phrase::Expression);
    let target = quiet(|tokens| tokens[0].kind == Kind::As).ignore_then(name());
    let cast = operand.foldl_with(target.repeated(), |value, ty, extra| {
        node(ExprKind::Cast(value, ty), span(extra), extra)
    });

    let product = chain(cast.boxed(), Operator::Multiply);
    chain(product, Operator::Add)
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

/// A comparison. A chain such as `a < b < c` is parsed whole, so that its error can say what to
/// write.
fn comparison<'t>(operand: Rule<'t, Expr>) -> Rule<'t, Expr> {
    let next = operator(Operator::Equal).then(operand.clone());
    operand
        .foldl_with(next.repeated(), |left, (operator, right), extra| {
            let span = span(extra);
            let kind = match *left.kind {
                ExprKind::Binary(first, ..) if precedence(first) == precedence(operator) => {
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

/// How other languages spell an operator.
#[derive(Clone, Copy)]
struct Misspellings {
    spellings: &'static [&'static str],
    meant: Kind,
    reason: &'static str,
}

impl Misspellings {
    fn of(operator: Operator) -> Option<Self> {
        let reason = "operators are Rust's";
        match operator {
            Operator::Equal => Some(Self {
                spellings: &["=", "==="],
                meant: Kind::Equal,
                reason: "`=` assigns, and `==` compares",
            }),
            Operator::And => Some(Self { spellings: &["&", "and"], meant: Kind::AndAnd, reason }),
            Operator::Or => Some(Self { spellings: &["|", "or"], meant: Kind::OrOr, reason }),
            _ => None,
        }
    }
}

/// An operator that binds as tightly as `like`, or a misspelling of `like` itself.
fn operator<'t>(like: Operator) -> impl Parse<'t, Operator> {
    let misspellings = Misspellings::of(like);
    custom(move |input: &mut Cursor<'t, '_>| {
        let next = &ahead(input)[0];
        if let Some(operator) = binary_operator(next.kind)
            && precedence(operator) == precedence(like)
        {
            input.skip();
            return Ok(operator);
        }

        if let Some(Misspellings { spellings, meant, reason }) = misspellings
            && spellings.contains(&next.text)
        {
            input.parse(substitute(spellings, meant, reason))?;
            return Ok(like);
        }
        Err(Unexpected::quiet(position(input)))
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

/// The precedence of an operator. A higher one binds tighter.
fn precedence(operator: Operator) -> u8 {
    use Operator::*;
    match operator {
        Or => 0,
        And => 1,
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => 2,
        Add | Subtract => 3,
        Multiply | Divide | Remainder => 4,
    }
}
