//! The lines of properties.

use chumsky::prelude::*;

use super::Rule;
use super::common::Common;
use super::mistakes::assign;
use super::primitive::{clause, comma_list, name, token};
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::{Block, Demand, PropertyLine, Statement};

pub(super) fn property_line<'t>(
    common: &Common<'t>,
    body: &Rule<'t, Block<Statement>>,
) -> Rule<'t, PropertyLine> {
    let Common { events, expr, pattern, variable, .. } = common;

    let sequence = token(Kind::Sequence).ignore_then(comma_list(pattern.clone()));
    let on = token(Kind::On).ignore_then(pattern.clone()).then(body.clone());

    choice([
        whenever(common),
        token(Kind::Event).ignore_then(events.clone()).map(PropertyLine::Events).boxed(),
        variable.clone().map(PropertyLine::Variable).boxed(),
        token(Kind::Never).ignore_then(pattern.clone()).map(PropertyLine::Never).boxed(),
        sequence.map(PropertyLine::Sequence).boxed(),
        on.map(|(pattern, body)| PropertyLine::On(pattern, body)).boxed(),
        token(Kind::Always).ignore_then(expr.clone()).map(PropertyLine::Always).boxed(),
        measure_span(common),
        measure_value(common),
        token(Kind::Finally).ignore_then(expr.clone()).map(PropertyLine::Finally).boxed(),
    ])
    .boxed()
}

/// `whenever A expect B [within window]`, or with `forbid` or `require earlier`.
fn whenever<'t>(common: &Common<'t>) -> Rule<'t, PropertyLine> {
    // All three demands go on in the same way, with the other event and an optional window.
    let object = common.pattern.clone().then(clause(Kind::Within, &common.window)).boxed();

    let expect =
        token(Kind::Expect).ignore_then(object.clone()).map(|object| (Demand::Expect, object));
    let forbid = token(Kind::Forbid)
        .ignore_then(object.clone())
        .then(clause(Kind::Until, &common.pattern))
        .map(|(object, until)| (Demand::Forbid { until: until.map(Box::new) }, object));
    let require = token(Kind::Require)
        .then(token(Kind::Earlier))
        .ignore_then(object)
        .map(|object| (Demand::RequireEarlier, object));

    token(Kind::Whenever)
        .ignore_then(common.pattern.clone())
        .then(choice((expect, forbid, require)))
        .map(|(trigger, (demand, (other, window)))| PropertyLine::Whenever {
            trigger,
            demand,
            other,
            window,
        })
        .boxed()
}

/// `measure name from A to B`
fn measure_span<'t>(common: &Common<'t>) -> Rule<'t, PropertyLine> {
    token(Kind::Measure)
        .ignore_then(name())
        .then_ignore(token(Kind::From))
        .then(common.pattern.clone())
        .then_ignore(token(Kind::To))
        .then(common.pattern.clone())
        .map(|((name, from), to)| PropertyLine::MeasureSpan { name, from, to })
        .boxed()
}

/// `measure name = value on A`
fn measure_value<'t>(common: &Common<'t>) -> Rule<'t, PropertyLine> {
    token(Kind::Measure)
        .ignore_then(name())
        .then_ignore(assign())
        .then(common.expr.clone())
        .then_ignore(token(Kind::On))
        .then(common.pattern.clone())
        .map(|((name, value), on)| PropertyLine::MeasureValue { name, value, on })
        .boxed()
}
