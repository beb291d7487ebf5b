//! The lines of machines.

use chumsky::prelude::*;

use super::Rule;
use super::block::block;
use super::common::Common;
use super::mistakes::{arrow, forgotten, initial};
use super::primitive::{
    Parse, bracketed, clause, kind_at, name, optional_list, quiet, span, token,
};
use super::scope::{PARTITION, STATE};
use super::state::State;
use crate::base::{Code, Diagnostic, Name};
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::{
    Block, MachineLine, PartitionLine, Statement, Transition, Trigger,
};

pub(super) fn machine_line<'t>(
    common: &Common<'t>,
    body: &Rule<'t, Block<Statement>>,
) -> Rule<'t, MachineLine> {
    choice([
        state(common, body),
        common.ports.clone().map(MachineLine::Ports).boxed(),
        common.variable.clone().map(MachineLine::Variable).boxed(),
        token(Kind::Invariant).ignore_then(common.expr.clone()).map(MachineLine::Invariant).boxed(),
        token(Kind::Otherwise).then(token(Kind::Forbid)).to(MachineLine::OtherwiseForbid).boxed(),
        partition(common),
    ])
    .boxed()
}

/// `[initial] state Name { transitions }`
fn state<'t>(common: &Common<'t>, body: &Rule<'t, Block<Statement>>) -> Rule<'t, MachineLine> {
    let forgotten_keyword = forgotten(
        Kind::State,
        |tokens| tokens[0].kind.is_name() && kind_at(tokens, 1) == Kind::OpenBrace,
        is_surely_state,
    );

    initial(Kind::State)
        .or_not()
        .then_ignore(token(Kind::State).or(forgotten_keyword))
        .then(name())
        .then(block(&STATE, transition(common, body)))
        .map(|((initial, name), block)| MachineLine::State { initial, name, lines: block.lines })
        .boxed()
}

/// Whether the `Name {` at `position` can only be a state that lacks its keyword.
fn is_surely_state(parser: &State<'_>, position: usize) -> bool {
    let tokens = parser.tokens;
    let has_transition = matches!(kind_at(tokens, position + 2), Kind::On | Kind::After);
    let is_initial = tokens[..position].last().is_some_and(|before| before.kind == Kind::Initial);

    // `states { ... }` holds no transitions, and nothing leads to `any { on reset ... }`.
    has_transition && (is_initial || parser.is_target(tokens[position].text))
}

/// `partition input { lines }`
fn partition<'t>(common: &Common<'t>) -> Rule<'t, MachineLine> {
    let choice = name().then_ignore(token(Kind::Colon)).then(common.expr.clone()).boxed();
    let category = token(Kind::Category)
        .ignore_then(name())
        .then(bracketed(Kind::OpenBrace, choice, Kind::CloseBrace))
        .map(|(name, choices)| PartitionLine::Category(name, choices));
    let exclude = token(Kind::Exclude).ignore_then(common.expr.clone()).map(PartitionLine::Exclude);

    token(Kind::Partition)
        .ignore_then(common.path.clone())
        .then(block(&PARTITION, category.or(exclude).boxed()))
        .map(|(input, block)| MachineLine::Partition { input, lines: block.lines })
        .boxed()
}

/// A line of a state, which starts with `on` or `after`.
fn transition<'t>(common: &Common<'t>, body: &Rule<'t, Block<Statement>>) -> Rule<'t, Transition> {
    let target = arrow().ignore_then(name()).map(Some).boxed();
    let stay = token(Kind::Stay).to(None);

    let on = token(Kind::On)
        .ignore_then(common.pattern.clone())
        .then(clause(Kind::During, &common.window))
        .map(|(pattern, window)| Trigger::On { pattern, window })
        .then(choice((arrow_to_stay(), target.clone(), stay)));
    let after = token(Kind::After)
        .ignore_then(common.expr.clone())
        .then(clause(Kind::If, &common.expr))
        .map(|(delay, guard)| Trigger::After { delay, guard })
        .then(target);

    on.boxed()
        .or(after.boxed())
        .then(optional_list(Kind::OpenBrace, body.clone()))
        .map(|((trigger, target), body)| Transition { trigger, target, body })
        .boxed()
}

/// The mistake `-> stay`, which is read as `stay` and so gives no target.
fn arrow_to_stay<'t>() -> impl Parse<'t, Option<Name>> {
    quiet(|tokens| tokens[0].kind == Kind::Arrow && kind_at(tokens, 1) == Kind::Stay)
        .then(token(Kind::Stay))
        .map_with(|_, extra| {
            let span = span(extra);
            let source = extra.state().source;
            let is_attached = !source[..span.start as usize].ends_with(char::is_whitespace);
            let replacement = if is_attached { " stay" } else { "stay" };

            // The repair is not safe. The writer may have meant a way back into the state, which
            // restarts the clock as `stay` does not.
            let error = Diagnostic::new(Code::Syntax, span, "`stay` takes no arrow");
            extra.state().report(error.suggest("write `stay`", span, replacement));
            None
        })
}
