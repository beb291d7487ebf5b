//! Bodies.

use chumsky::prelude::*;

use super::block::{Scope, block};
use super::common::Common;
use super::item::{GRAPH, PROPERTY};
use super::machine::STATE;
use super::mistakes::{assign, slip, surely_starts_statement};
use super::primitive::*;
use super::unexpected::{Phrase, Unexpected};
use super::{Cursor, Rule, Tokens};
use crate::base::{Code, Diagnostic, limits};
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::{Block, Expr, ExprKind, Operator, Statement};

const SUMMARY: &str =
    "a statement is `variable = value`, `emit output(values)` or `if condition { ... }`";

static BODY: Scope = Scope {
    lines: &[
        (Kind::Emit, "write `emit output` or `emit output(values)`"),
        (Kind::If, "write `if condition { ... } else { ... }`"),
        (Kind::Schedule, "write `schedule Event [after delay] [if condition] [priority n]`"),
        // Recovery goes on after it.
        (Kind::Semicolon, SUMMARY),
    ],
    summary: SUMMARY,
    outer: &[&STATE, &PROPERTY, &GRAPH],
};

pub(super) fn body<'t>(common: &Common<'t>) -> Rule<'t, Block<Statement>> {
    let expr = &common.expr;
    recursive(|body| {
        let emit = token(Kind::Emit).ignore_then(common.reference.clone()).map(Statement::Emit);
        let schedule = quiet(|t| t[0].kind == Kind::Schedule && !is_assignment(t))
            .ignore_then(name())
            .then(clause(Kind::After, expr))
            .then(clause(Kind::If, expr))
            .then(clause(Kind::Priority, expr))
            .map(|(((event, delay), guard), priority)| Statement::Schedule {
                event,
                delay,
                guard,
                priority,
            });
        let simple = choice((emit, schedule, assignment(expr))).then_ignore(separator());
        let conditional =
            conditional(expr, body.boxed()).then_ignore(token(Kind::Semicolon).or_not());
        let statement = conditional.or(simple).labelled(Phrase::Statement).boxed();
        nested(block(&BODY, statement).map(|(statements, _)| statements).boxed())
    })
    .boxed()
}

fn is_assignment(tokens: Tokens<'_>) -> bool {
    tokens.get(1).is_some_and(|next| matches!(next.text, "=" | "==" | ":=" | "+=" | "-="))
}

fn assignment<'t>(expr: &Rule<'t, Expr>) -> Rule<'t, Statement> {
    let compound = quiet(|t| matches!(t[0].text, "+=" | "-="));
    name_or_reserved('`', is_assignment)
        .then(assign().to(None).or(compound.map(Some)))
        .then(expr.clone())
        .map_with(|((variable, compound), value), extra| {
            if let Some(operator) = compound {
                let (target, sign) = (extra.slice()[0].text, &operator.text[..1]);
                let mut error =
                    Diagnostic::new(Code::Syntax, operator.span, format!("there is no `{sign}=`"))
                        .suggest(
                            format!("write `{target} = {target} {sign} ...`"),
                            operator.span,
                            format!("= {target} {sign}"),
                        );
                let binds_tighter =
                    |it| matches!(it, Operator::Multiply | Operator::Divide | Operator::Remainder);
                if matches!(*value.kind, ExprKind::Binary(it, ..) if !binds_tighter(it)) {
                    error =
                        error.and_edit(value.span.before(), "(").and_edit(value.span.after(), ")");
                }
                extra.state().report(error.safe());
            }
            Statement::Assign(variable, value)
        })
        .boxed()
}

fn conditional<'t>(expr: &Rule<'t, Expr>, body: Rule<'t, Block<Statement>>) -> Rule<'t, Statement> {
    let arm = token(Kind::If).ignore_then(expr.clone()).then(body.clone());
    let arms = arm.separated_by(quiet(|t| t[0].kind == Kind::Else)).at_least(1).collect::<Vec<_>>();
    arms.then(clause(Kind::Else, &body))
        .map_with(|(mut arms, otherwise), extra| {
            let most = limits::EXPRESSION_DEPTH as usize;
            if let Some((condition, _)) = arms.get(most) {
                let message = format!("this `if` has more than {most} branches");
                let error = Diagnostic::new(Code::Limit, condition.span, message);
                extra.state().report(error.help("split it into several `if` statements"));
                arms.truncate(most);
            }
            Statement::If(arms, otherwise.unwrap_or_default())
        })
        .boxed()
}

/// The `;` after a statement, which the last one may leave out.
fn separator<'t>() -> impl Parse<'t, ()> {
    let missing = custom(|input: &mut Cursor<'t, '_>| {
        let (tokens, position) = (ahead(input), position(input));
        if matches!(tokens[0].kind, Kind::Emit | Kind::If | Kind::Schedule) || is_assignment(tokens)
        {
            let last = input.state().tokens[position - 1].span;
            let error = Diagnostic::new(Code::Syntax, last, "expected `;` between two statements")
                .label("the first ends here")
                .related(tokens[0].span, "the second starts here");
            let error = error.suggest("add `;`", last.after(), ";");
            input.state().report(error.safe_if(surely_starts_statement(tokens)));
        } else if !matches!(tokens[0].kind, Kind::CloseBrace | Kind::End)
            && !BODY.starts_outer_line(tokens)
        {
            return Err(Unexpected::wanted(position, Kind::CloseBrace));
        }
        Ok(())
    });
    let comma = slip(&[","], Kind::Semicolon, "`;` separates statements");
    token(Kind::Semicolon).or(comma).ignored().or(missing)
}
