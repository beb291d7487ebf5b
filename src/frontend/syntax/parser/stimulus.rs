//! The lines of pairs and experiments, the two forms that send inputs to a model.

use chumsky::prelude::*;

use super::Rule;
use super::common::Common;
use super::mistakes::substitute;
use super::primitive::{clause, comma_list, name, provided, token};
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::{ExperimentLine, PairLine};

pub(super) fn pair_line<'t>(common: &Common<'t>) -> Rule<'t, PairLine> {
    let given = token(Kind::Given).ignore_then(name()).map(PairLine::Given);
    let send = token(Kind::Send)
        .ignore_then(common.reference.clone())
        .then(clause(Kind::After, &common.expr))
        .map(|(message, after)| PairLine::Send { message, after });

    let not_for = substitute(&["within", "during"], Kind::For, "silence lasts for a time");
    let silence = token(Kind::Nothing)
        .then(token(Kind::For).or(not_for))
        .ignore_then(common.expr.clone())
        .map(PairLine::ExpectNothing);

    // If the silence is malformed, `nothing` must not be taken for the name of an output.
    let output = provided(|tokens| tokens[0].kind != Kind::Nothing)
        .ignore_then(common.reference.clone())
        .then(clause(Kind::Within, &common.window))
        .map(|(message, within)| PairLine::Expect { message, within });
    let expect = token(Kind::Expect).ignore_then(silence.or(output));

    choice((send, expect, given)).boxed()
}

pub(super) fn experiment_line<'t>(common: &Common<'t>) -> Rule<'t, ExperimentLine> {
    let send = token(Kind::Send).ignore_then(common.reference.clone());
    let send_every = send
        .clone()
        .then_ignore(token(Kind::Every))
        .then(common.expr.clone())
        .map(|(message, gap)| ExperimentLine::SendEvery(message, gap));
    let send_at = send
        .then_ignore(token(Kind::At))
        .then(comma_list(common.expr.clone()))
        .map(|(message, times)| ExperimentLine::SendAt(message, times));

    let until = token(Kind::Until).ignore_then(common.expr.clone()).map(ExperimentLine::Until);
    let replications = token(Kind::Replications)
        .ignore_then(common.expr.clone())
        .map(ExperimentLine::Replications);
    let watch =
        token(Kind::Watch).ignore_then(comma_list(common.path.clone())).map(ExperimentLine::Watch);

    choice((send_every, send_at, until, replications, watch)).boxed()
}
