//! Statements, and the bodies that hold them.

use chumsky::prelude::*;

use super::block::block;
use super::common::Common;
use super::mistakes::{assign, substitute, surely_starts_statement};
use super::primitive::{
    NameSite, Parse, ahead, clause, name, name_or_reserved, nested, position, quiet, token,
};
use super::scope::BODY;
use super::unexpected::{Phrase, Unexpected};
use super::{Cursor, Rule, Tokens};
use crate::base::{Code, Diagnostic, limits};
use crate::frontend::syntax::token::{Kind, Token};
use crate::frontend::syntax::tree::{Block, Expr, ExprKind, Operator, Statement};

/// `{ statements }`
pub(super) fn body<'t>(common: &Common<'t>) -> Rule<'t, Block<Statement>> {
    let expr = &common.expr;
    recursive(|body| {
        let emit = token(Kind::Emit).ignore_then(common.reference.clone()).map(Statement::Emit);
        let simple = choice((emit, schedule(expr), assignment(expr))).then_ignore(separator());
        let conditional =
            conditional(expr, body.boxed()).then_ignore(token(Kind::Semicolon).or_not());

        let statement = conditional.or(simple).labelled(Phrase::Statement).boxed();
        nested(block(&BODY, statement).map(|block| block.lines).boxed())
    })
    .boxed()
}

/// `schedule Event [after delay] [if guard] [priority n]`
fn schedule<'t>(expr: &Rule<'t, Expr>) -> impl Parse<'t, Statement> + use<'t> {
    // A variable may be called `schedule`.
    quiet(|tokens| tokens[0].kind == Kind::Schedule && !is_assignment(tokens))
        .ignore_then(name())
        .then(clause(Kind::After, expr))
        .then(clause(Kind::If, expr))
        .then(clause(Kind::Priority, expr))
        .map(|(((event, delay), guard), priority)| Statement::Schedule {
            event,
            delay,
            guard,
            priority,
        })
}

/// Whether the second token is `=`, or a mistake for it.
fn is_assignment(tokens: Tokens<'_>) -> bool {
    tokens.get(1).is_some_and(|next| matches!(next.text, "=" | "==" | ":=" | "+=" | "-="))
}

/// `variable = value`
fn assignment<'t>(expr: &Rule<'t, Expr>) -> Rule<'t, Statement> {
    let compound = quiet(|tokens| matches!(tokens[0].text, "+=" | "-="));
    name_or_reserved(NameSite::Expression, is_assignment)
        .then(assign().to(None).or(compound.map(Some)))
        .then(expr.clone())
        .map_with(|((variable, compound), value), extra| {
            if let Some(operator) = compound {
                let target = extra.slice()[0].text;
                extra.state().report(compound_assignment(target, operator, &value));
            }
            Statement::Assign(variable, value)
        })
        .boxed()
}

/// The error for `target += value` or `target -= value`, with a repair that writes it out.
fn compound_assignment(target: &str, operator: &Token<'_>, value: &Expr) -> Diagnostic {
    let sign = &operator.text[..1];
    let help = format!("write `{target} = {target} {sign} ...`");
    let error = Diagnostic::new(Code::Syntax, operator.span, format!("there is no `{sign}=`"))
        .suggest(help, operator.span, format!("= {target} {sign}"))
        .safe();

    let binds_tighter =
        |inner| matches!(inner, Operator::Multiply | Operator::Divide | Operator::Remainder);
    // `x -= a + b` is `x = x - (a + b)`.
    let needs_brackets =
        matches!(*value.kind, ExprKind::Binary(inner, ..) if !binds_tighter(inner));
    if !needs_brackets {
        return error;
    }
    error.and_edit(value.span.before(), "(").and_edit(value.span.after(), ")")
}

/// `if condition { ... }`, with any `else if` and `else`.
fn conditional<'t>(expr: &Rule<'t, Expr>, body: Rule<'t, Block<Statement>>) -> Rule<'t, Statement> {
    let arm = token(Kind::If).ignore_then(expr.clone()).then(body.clone());
    let arms = arm
        .separated_by(quiet(|tokens| tokens[0].kind == Kind::Else))
        .at_least(1)
        .collect::<Vec<_>>();

    arms.then(clause(Kind::Else, &body))
        .map_with(|(mut arms, otherwise), extra| {
            let max_arms = limits::EXPRESSION_DEPTH as usize;
            if let Some((condition, _)) = arms.get(max_arms) {
                let message = format!("this `if` has more than {max_arms} branches");
                let error = Diagnostic::new(Code::Limit, condition.span, message);
                extra.state().report(error.help("split it into several `if` statements"));
                arms.truncate(max_arms);
            }
            Statement::If(arms, otherwise.unwrap_or_default())
        })
        .boxed()
}

/// The `;` after a statement, which the last one may leave out.
fn separator<'t>() -> impl Parse<'t, ()> {
    let comma = substitute(&[","], Kind::Semicolon, "`;` separates statements");
    token(Kind::Semicolon).or(comma).ignored().or(custom(no_separator))
}

/// Takes nothing. It succeeds where a statement can end without a `;`, and also, with an error,
/// where another statement follows.
fn no_separator(input: &mut Cursor<'_, '_>) -> Result<(), Unexpected> {
    let tokens = ahead(input);
    let position = position(input);
    let next = &tokens[0];

    if matches!(next.kind, Kind::Emit | Kind::If | Kind::Schedule) || is_assignment(tokens) {
        let last = input.state().tokens[position - 1].span;
        let error = Diagnostic::new(Code::Syntax, last, "expected `;` between two statements")
            .label("the first ends here")
            .related(next.span, "the second starts here")
            .suggest("add `;`", last.after(), ";")
            .safe_if(surely_starts_statement(tokens));
        input.state().report(error);
        return Ok(());
    }

    // If the body's `}` is missing, that is for the block to report.
    if matches!(next.kind, Kind::CloseBrace | Kind::End) || BODY.starts_outer_line(tokens) {
        return Ok(());
    }
    Err(Unexpected::wanted(position, Kind::CloseBrace))
}
