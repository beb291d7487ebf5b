//! Top-level items, and the lines of the smaller forms.

use chumsky::prelude::*;

use super::Rule;
use super::block::{Scope, block, top_level};
use super::common::{Common, optional};
use super::flow::{flow_line, property_line};
use super::machine::{MACHINE, SYSTEM, machine_line, system_line};
use super::mistakes::{arrow, assign, initial, slip};
use super::primitive::*;
use super::statement::body;
use super::unexpected::Phrase;
use crate::base::Name;
use crate::frontend::syntax::literal;
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::*;

pub(super) const INPUT_USAGE: &str = "write `input name, name(field: type, ...)`";
pub(super) const OUTPUT_USAGE: &str = "write `output name, name(field: type, ...)`";
pub(super) const VAR_USAGE: &str = "write `var name: type = value`";
const EVENT_USAGE: &str = "write `event name, name(field: type, ...)`";
const FLOW_USAGE: &str =
    "write `[repeating] flow Name [: Interface] [by key] [reads column] [where condition] { ... }`";
const GRAPH_EVENT_USAGE: &str =
    "write `event Name { ... }`, with `initial` before the one to start with";

pub(super) static FILE: Scope = Scope {
    lines: &[
        (Kind::Import, "write `import std.devs` or `import \"file.assay\" [as name]`"),
        (Kind::Const, "write `const NAME = value`"),
        (Kind::Type, "write `type Name = type`"),
        (Kind::Enum, "write `enum Name { variant, ... }`"),
        (Kind::Interface, "write `interface Name { input ...  output ... }`"),
        (Kind::Machine, "write `machine Name[(parameter: type = value)] [: Interface] { ... }`"),
        (Kind::System, "write `system Name[(parameter: type = value)] [: Interface] { ... }`"),
        (Kind::Flow, FLOW_USAGE),
        (Kind::Repeating, FLOW_USAGE),
        (Kind::Property, "write `property Name [: Interface] [by key] [where condition] { ... }`"),
        (Kind::Pair, "write `pair Name: Interface { send ...  expect ... }`"),
        (Kind::Scenario, "write `scenario Name = Pair, Pair`"),
        (Kind::Process, "write `process Name { block ...  connect ... }`"),
        (Kind::Graph, "write `graph Name { var ...  initial event ... }`"),
        (Kind::Experiment, "write `experiment Name: Model { ... }`"),
        (Kind::Verify, "write `verify Model satisfies Item`, or with `violates` or `equals`"),
    ],
    summary: "an item starts with a keyword such as `machine`, `flow`, `interface`, `const` or `import`",
    outer: &[],
};

static INTERFACE: Scope = Scope {
    lines: &[(Kind::Input, INPUT_USAGE), (Kind::Output, OUTPUT_USAGE)],
    summary: "an interface's lines start with `input` or `output`",
    outer: &[&FILE],
};

static FLOW: Scope = Scope {
    lines: &[
        (Kind::Event, EVENT_USAGE),
        (Kind::Rule, "write `rule Name = a b | c`, with `* + ?`, `&`, brackets and `empty`"),
        (Kind::Otherwise, "write `otherwise ignore`; without it, an undeclared event fails"),
    ],
    summary: "a flow's lines start with `event`, `rule` or `otherwise`",
    outer: &[&FILE],
};

pub(super) static PROPERTY: Scope = Scope {
    lines: &[
        (Kind::Event, EVENT_USAGE),
        (Kind::Var, VAR_USAGE),
        (
            Kind::Whenever,
            "write `whenever A expect B [within window]`, or with `forbid` or `require earlier`",
        ),
        (Kind::Never, "write `never event [if guard]`"),
        (Kind::Sequence, "write `sequence first, second, ...`"),
        (Kind::On, "write `on event [if guard] { body }`"),
        (Kind::Always, "write `always condition`"),
        (Kind::Measure, "write `measure name from A to B` or `measure name = value on A`"),
        (Kind::Finally, "write `finally condition`, such as `finally mean(latency) <= 8`"),
    ],
    summary: "a property's lines start with `event`, `var`, `whenever`, `never`, `sequence`, `on`, `always`, `measure` or `finally`",
    outer: &[&FILE],
};

static PAIR: Scope = Scope {
    lines: &[
        (Kind::Given, "write `given State`"),
        (Kind::Send, "write `send input(values) [after delay]`"),
        (Kind::Expect, "write `expect output(values) within window` or `expect nothing for time`"),
    ],
    summary: "a pair's lines start with `given`, `send` or `expect`",
    outer: &[&FILE],
};

static PROCESS: Scope = Scope {
    lines: &[
        (Kind::Block, "write `block name: kind(argument = value, ...)`"),
        (Kind::Connect, "write `connect block -> block -> ...`"),
    ],
    summary: "a process's lines start with `block` or `connect`",
    outer: &[&FILE],
};

pub(super) static GRAPH: Scope = Scope {
    lines: &[
        (Kind::Var, VAR_USAGE),
        (Kind::Initial, GRAPH_EVENT_USAGE),
        (Kind::Event, GRAPH_EVENT_USAGE),
    ],
    summary: "a graph's lines start with `var`, `initial event` or `event`",
    outer: &[&FILE],
};

static EXPERIMENT: Scope = Scope {
    lines: &[
        (Kind::Send, "write `send input(values) every delay` or `send input(values) at time, ...`"),
        (Kind::Until, "write `until time`"),
        (Kind::Replications, "write `replications count`"),
        (Kind::Watch, "write `watch Property, Flow`"),
    ],
    summary: "an experiment's lines start with `send`, `until`, `replications` or `watch`",
    outer: &[&FILE],
};

pub(super) fn file<'t>() -> Rule<'t, Block<Item>> {
    let common = Common::new();
    let definition = definitions(&common).map(|(name, definition)| Item::Define(name, definition));
    top_level(&FILE, choice((definition, import(), verify(&common))).boxed())
}

fn import<'t>() -> Rule<'t, Item> {
    let file = quiet(|t| t[0].kind == Kind::Quoted)
        .labelled(Phrase::FileName)
        .map(|token| ImportSource::File(literal::unquote(token.text).unwrap_or_default().into()));
    let dot = quiet(|t| matches!(t[0].kind, Kind::Dot | Kind::DoubleColon));
    let library = name().separated_by(dot).at_least(1).collect().map(ImportSource::Library);
    token(Kind::Import)
        .ignore_then(file.or(library).map_with(|source, extra| (source, span(extra))))
        .then(clause(Kind::As, &name().boxed()))
        .map(|((source, span), alias)| Item::Import { source, span, alias })
        .boxed()
}

fn verify<'t>(common: &Common<'t>) -> Rule<'t, Item> {
    let relation = choice((
        token(Kind::Satisfies).to(Relation::Satisfies),
        token(Kind::Violates).to(Relation::Violates),
        token(Kind::Equals).to(Relation::Equals),
    ));
    token(Kind::Verify)
        .ignore_then(common.reference.clone())
        .then(relation)
        .then(comma_list(common.reference.clone()))
        .map(|((subject, relation), objects)| Item::Verify { subject, relation, objects })
        .boxed()
}

fn definitions<'t>(common: &Common<'t>) -> Rule<'t, (Name, Definition)> {
    let define = |keyword: Kind, rest: Rule<'t, Definition>| {
        token(keyword).ignore_then(name()).then(rest).boxed()
    };
    let headers = Headers::new(common);
    let body = body(common);
    let constant = clause(Kind::Colon, &common.ty).then_ignore(assign()).then(common.expr.clone());
    let flow = form(&headers.view, &FLOW, flow_line(common));
    let flow = |repeating| {
        define(
            Kind::Flow,
            flow.clone().map(move |form| Definition::Flow { repeating, form }).boxed(),
        )
    };
    let models = token(Kind::Colon).ignore_then(comma_list(common.reference.clone()));
    let experiment = models.then(form(
        &empty().to(Header::default()).boxed(),
        &EXPERIMENT,
        experiment_line(common),
    ));
    choice([
        define(
            Kind::Machine,
            form(&headers.model, &MACHINE, machine_line(common, &body))
                .map(Definition::Machine)
                .boxed(),
        ),
        define(
            Kind::System,
            form(&headers.model, &SYSTEM, system_line(common)).map(Definition::System).boxed(),
        ),
        flow(false),
        token(Kind::Repeating).ignore_then(flow(true)).boxed(),
        define(
            Kind::Property,
            form(&headers.view, &PROPERTY, property_line(common, &body))
                .map(Definition::Property)
                .boxed(),
        ),
        define(
            Kind::Pair,
            form(&headers.base, &PAIR, pair_line(common)).map(Definition::Pair).boxed(),
        ),
        define(
            Kind::Scenario,
            assign().ignore_then(comma_list(common.path.clone())).map(Definition::Scenario).boxed(),
        ),
        define(
            Kind::Process,
            form(&headers.parameters, &PROCESS, process_line(common))
                .map(Definition::Process)
                .boxed(),
        ),
        define(
            Kind::Graph,
            form(&headers.parameters, &GRAPH, graph_line(common, &body))
                .map(Definition::Graph)
                .boxed(),
        ),
        define(
            Kind::Experiment,
            experiment.map(|(models, form)| Definition::Experiment(models, form)).boxed(),
        ),
        define(
            Kind::Interface,
            block(&INTERFACE, common.ports.clone())
                .map(|(lines, _)| Definition::Interface(lines))
                .boxed(),
        ),
        define(Kind::Const, constant.map(|(ty, value)| Definition::Const(ty, value)).boxed()),
        define(Kind::Type, assign().ignore_then(common.ty.clone()).map(Definition::Type).boxed()),
        define(
            Kind::Enum,
            bracketed(Kind::OpenBrace, name().boxed(), Kind::CloseBrace)
                .map(Definition::Enum)
                .boxed(),
        ),
    ])
    .boxed()
}

/// The clauses that each form allows between its name and its `{`.
struct Headers<'t> {
    parameters: Rule<'t, Header>,
    model: Rule<'t, Header>,
    view: Rule<'t, Header>,
    base: Rule<'t, Header>,
}

impl<'t> Headers<'t> {
    fn new(common: &Common<'t>) -> Self {
        let parameter = name()
            .then_ignore(token(Kind::Colon))
            .then(common.ty.clone())
            .then(clause(Kind::Assign, &common.expr))
            .map(|((name, ty), default)| Parameter { name, ty, default });
        let parameters = optional(
            Kind::OpenParen,
            bracketed(Kind::OpenParen, parameter.boxed(), Kind::CloseParen),
        )
        .map(|parameters| Header { parameters, ..Header::default() })
        .boxed();
        let base = clause(Kind::Colon, &common.reference);
        let columns =
            comma_list(quiet(|t| t[0].kind == Kind::Event).map(name_of).or(name()).boxed());
        let view = base
            .clone()
            .then(clause(Kind::By, &columns))
            .then(clause(Kind::Reads, &columns))
            .then(clause(Kind::Where, &common.expr))
            .map(|(((base, keys), reads), filter)| {
                let (keys, reads) = (keys.unwrap_or_default(), reads.unwrap_or_default());
                Header { base, keys, reads, filter, ..Header::default() }
            });
        Self {
            model: parameters
                .clone()
                .then(base)
                .map(|(header, base)| Header { base, ..header })
                .boxed(),
            parameters,
            view: view.boxed(),
            base: token(Kind::Colon)
                .ignore_then(common.reference.clone())
                .map(|base| Header { base: Some(base), ..Header::default() })
                .boxed(),
        }
    }
}

fn form<'t, L: 't>(
    header: &Rule<'t, Header>,
    scope: &'static Scope,
    line: Rule<'t, L>,
) -> Rule<'t, Form<L>> {
    // A header that fails is left for the block, which reports it and goes on from the `{`.
    let header = header.clone().or_not();
    header
        .then(block(scope, line))
        .map(|(header, (lines, damaged))| Form {
            header: Header { damaged, ..header.unwrap_or_default() },
            lines,
        })
        .boxed()
}

fn pair_line<'t>(common: &Common<'t>) -> Rule<'t, PairLine> {
    let send = token(Kind::Send)
        .ignore_then(common.reference.clone())
        .then(clause(Kind::After, &common.expr))
        .map(|(message, after)| PairLine::Send { message, after });
    let silence = token(Kind::Nothing)
        .then(token(Kind::For).or(slip(
            &["within", "during"],
            Kind::For,
            "silence lasts for a time",
        )))
        .ignore_then(common.expr.clone())
        .map(PairLine::ExpectNothing);
    let output = provided(|t| t[0].kind != Kind::Nothing)
        .ignore_then(common.reference.clone())
        .then(clause(Kind::Within, &common.window))
        .map(|(message, within)| PairLine::Expect { message, within });
    let given = token(Kind::Given).ignore_then(name()).map(PairLine::Given);
    choice((send, token(Kind::Expect).ignore_then(silence.or(output)), given)).boxed()
}

fn process_line<'t>(common: &Common<'t>) -> Rule<'t, ProcessLine> {
    let block = token(Kind::Block)
        .ignore_then(name())
        .then_ignore(token(Kind::Colon))
        .then(common.reference.clone())
        .map(|(name, kind)| ProcessLine::Block(name, kind));
    let ends = common.path.clone().separated_by(arrow()).at_least(2).collect();
    block.or(token(Kind::Connect).ignore_then(ends).map(ProcessLine::Connect)).boxed()
}

fn graph_line<'t>(common: &Common<'t>, body: &Rule<'t, Block<Statement>>) -> Rule<'t, GraphLine> {
    let event = initial(Kind::Event)
        .or_not()
        .then_ignore(token(Kind::Event))
        .then(name())
        .then(body.clone())
        .map(|((initial, name), body)| GraphLine::Event { initial, name, body });
    event.or(common.variable.clone().map(GraphLine::Variable)).boxed()
}

fn experiment_line<'t>(common: &Common<'t>) -> Rule<'t, ExperimentLine> {
    let send = || token(Kind::Send).ignore_then(common.reference.clone());
    let every = send().then_ignore(token(Kind::Every)).then(common.expr.clone());
    let at = send().then_ignore(token(Kind::At)).then(comma_list(common.expr.clone()));
    choice((
        every.map(|(message, gap)| ExperimentLine::SendEvery(message, gap)),
        at.map(|(message, times)| ExperimentLine::SendAt(message, times)),
        token(Kind::Until).ignore_then(common.expr.clone()).map(ExperimentLine::Until),
        token(Kind::Replications)
            .ignore_then(common.expr.clone())
            .map(ExperimentLine::Replications),
        token(Kind::Watch).ignore_then(comma_list(common.path.clone())).map(ExperimentLine::Watch),
    ))
    .boxed()
}
