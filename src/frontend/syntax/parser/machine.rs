//! The lines of machines and systems.

use chumsky::prelude::*;

use super::Rule;
use super::block::{Scope, block};
use super::common::{Common, bounded_range};
use super::item::{FILE, INPUT_USAGE, OUTPUT_USAGE, VAR_USAGE};
use super::mistakes::{arrow, forgotten, initial};
use super::primitive::*;
use crate::base::{Code, Diagnostic};
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::*;

const STATE_USAGE: &str = "write `state Name { ... }`, with `initial` before the one to start in";

pub(super) static MACHINE: Scope = Scope {
    lines: &[
        (Kind::Input, INPUT_USAGE),
        (Kind::Output, OUTPUT_USAGE),
        (Kind::Var, VAR_USAGE),
        (Kind::Initial, STATE_USAGE),
        (Kind::State, STATE_USAGE),
        (Kind::Invariant, "write `invariant condition`"),
        (Kind::Otherwise, "write `otherwise forbid`; without it, other inputs are ignored"),
        (Kind::Partition, "write `partition input { category name { choice: condition, ... } }`"),
    ],
    summary: "a machine's lines start with `input`, `output`, `var`, `initial state`, `state`, `invariant`, `otherwise` or `partition`",
    outer: &[&FILE],
};

pub(super) static STATE: Scope = Scope {
    lines: &[
        (
            Kind::On,
            "write `on input [if guard] [during window] -> State [{ body }]`, or `stay` for `-> State`",
        ),
        (Kind::After, "write `after delay [if guard] -> State [{ body }]`"),
    ],
    summary: "a state's lines start with `on` or `after`",
    outer: &[&MACHINE],
};

static PARTITION: Scope = Scope {
    lines: &[
        (Kind::Category, "write `category name { choice: condition, ... }`"),
        (Kind::Exclude, "write `exclude condition`, over the names of choices"),
    ],
    summary: "a partition's lines start with `category` or `exclude`",
    outer: &[&MACHINE],
};

pub(super) static SYSTEM: Scope = Scope {
    lines: &[
        (Kind::Input, INPUT_USAGE),
        (Kind::Output, OUTPUT_USAGE),
        (
            Kind::Part,
            "write `part name: Machine`, or `part name[count]: Machine(parameter = value)`",
        ),
        (Kind::Connect, "write `connect part.output -> part.input`"),
        (Kind::For, "write `for i in 0..n { connect ... }`"),
    ],
    summary: "a system's lines start with `input`, `output`, `part`, `connect` or `for`",
    outer: &[&FILE],
};

static LOOP: Scope = Scope {
    lines: &[
        (Kind::Connect, "write `connect part.output -> part.input`"),
        (Kind::For, "write `for i in 0..n { connect ... }`"),
    ],
    summary: "a loop's lines start with `connect` or `for`; for many parts write `part name[count]: Machine`",
    outer: &[&SYSTEM],
};

pub(super) fn machine_line<'t>(
    common: &Common<'t>,
    body: &Rule<'t, Block<Statement>>,
) -> Rule<'t, MachineLine> {
    let forgotten = forgotten(
        Kind::State,
        |t| t[0].kind.is_name() && kind_at(t, 1) == Kind::OpenBrace,
        // `states { ... }` holds no transitions, and nothing leads to `any { on reset ... }`.
        |state, at| {
            let tokens = state.tokens;
            let is_initial = tokens[..at].last().is_some_and(|it| it.kind == Kind::Initial);
            matches!(kind_at(tokens, at + 2), Kind::On | Kind::After)
                && (is_initial || state.is_target(tokens[at].text))
        },
    );
    let state = initial(Kind::State)
        .or_not()
        .then_ignore(token(Kind::State).or(forgotten))
        .then(name())
        .then(block(&STATE, transition(common, body)))
        .map(|((initial, name), (lines, _))| MachineLine::State { initial, name, lines });
    let choice_line = name().then_ignore(token(Kind::Colon)).then(common.expr.clone()).boxed();
    let category = token(Kind::Category)
        .ignore_then(name())
        .then(bracketed(Kind::OpenBrace, choice_line, Kind::CloseBrace))
        .map(|(name, choices)| PartitionLine::Category(name, choices));
    let exclude = token(Kind::Exclude).ignore_then(common.expr.clone()).map(PartitionLine::Exclude);
    let partition = token(Kind::Partition)
        .ignore_then(common.path.clone())
        .then(block(&PARTITION, category.or(exclude).boxed()))
        .map(|(input, (lines, _))| MachineLine::Partition { input, lines });
    choice([
        state.boxed(),
        common.ports.clone().map(MachineLine::Ports).boxed(),
        common.variable.clone().map(MachineLine::Variable).boxed(),
        token(Kind::Invariant).ignore_then(common.expr.clone()).map(MachineLine::Invariant).boxed(),
        token(Kind::Otherwise).then(token(Kind::Forbid)).to(MachineLine::OtherwiseForbid).boxed(),
        partition.boxed(),
    ])
    .boxed()
}

fn transition<'t>(common: &Common<'t>, body: &Rule<'t, Block<Statement>>) -> Rule<'t, Transition> {
    let go = arrow().ignore_then(name()).map(Some).boxed();
    let arrow_to_stay = quiet(|t| t[0].kind == Kind::Arrow && kind_at(t, 1) == Kind::Stay)
        .then(token(Kind::Stay))
        .map_with(|_, extra| {
            let span = span(extra);
            let error = Diagnostic::new(Code::Syntax, span, "`stay` takes no arrow");
            // It may also mean a way back into the state, which restarts the clock as `stay` does not.
            let source = extra.state().source;
            let is_attached = !source[..span.start as usize].ends_with(char::is_whitespace);
            let replacement = if is_attached { " stay" } else { "stay" };
            extra.state().report(error.suggest("write `stay`", span, replacement));
            None
        });
    let on = token(Kind::On)
        .ignore_then(common.pattern.clone())
        .then(clause(Kind::During, &common.window))
        .map(|(pattern, window)| Trigger::On { pattern, window })
        .then(choice((arrow_to_stay, go.clone(), token(Kind::Stay).to(None))));
    let after = token(Kind::After)
        .ignore_then(common.expr.clone())
        .then(clause(Kind::If, &common.expr))
        .map(|(delay, guard)| Trigger::After { delay, guard })
        .then(go);
    on.boxed()
        .or(after.boxed())
        .then(super::common::optional(Kind::OpenBrace, body.clone()))
        .map(|((trigger, target), body)| Transition { trigger, target, body })
        .boxed()
}

pub(super) fn system_line<'t>(common: &Common<'t>) -> Rule<'t, SystemLine> {
    let wiring = recursive(|wiring| {
        let connect = token(Kind::Connect)
            .ignore_then(common.path.clone())
            .then_ignore(arrow())
            .then(common.path.clone())
            .map(|(from, to)| SystemLine::Connect(from, to));
        let repeat = token(Kind::For)
            .ignore_then(name())
            .then_ignore(token(Kind::In))
            .then(bounded_range(&common.sum))
            .then(nested(block(&LOOP, wiring.boxed())))
            .map(|((counter, range), (lines, _))| SystemLine::For { counter, range, lines });
        connect.or(repeat).boxed()
    });
    let count = common.expr.clone().then_ignore(token(Kind::CloseBracket)).boxed();
    let part = token(Kind::Part)
        .ignore_then(name())
        .then(clause(Kind::OpenBracket, &count))
        .then_ignore(token(Kind::Colon))
        .then(common.reference.clone())
        .map(|((name, count), model)| SystemLine::Part { name, count, model });
    choice((common.ports.clone().map(SystemLine::Ports), part, wiring)).boxed()
}
