//! The items of a file: imports, definitions and `verify`.

use chumsky::prelude::*;

use super::Rule;
use super::block::{block, top_level};
use super::common::Common;
use super::flow::flow_line;
use super::header::{Headers, form};
use super::machine::machine_line;
use super::mistakes::assign;
use super::primitive::{bracketed, clause, comma_list, dot, name, quiet, span, token};
use super::process::{graph_line, process_line};
use super::property::property_line;
use super::scope::{
    EXPERIMENT, FILE, FLOW, GRAPH, INTERFACE, MACHINE, PAIR, PROCESS, PROPERTY, SYSTEM,
};
use super::statement::body;
use super::stimulus::{experiment_line, pair_line};
use super::system::system_line;
use super::unexpected::Phrase;
use crate::base::Name;
use crate::frontend::syntax::literal;
use crate::frontend::syntax::token::Kind;
use crate::frontend::syntax::tree::{Block, Definition, Header, ImportSource, Item, Relation};

pub(super) fn file<'t>() -> Rule<'t, Block<Item>> {
    let common = Common::new();
    let definition = definition(&common).map(|(name, definition)| Item::Define(name, definition));
    let item = choice((definition, import(), verify(&common)));
    top_level(&FILE, item.boxed())
}

/// `import std.devs` or `import "file.assay"`, with an optional `as name`.
fn import<'t>() -> Rule<'t, Item> {
    let file = quiet(|tokens| tokens[0].kind == Kind::Quoted)
        .labelled(Phrase::FileName)
        .map(|token| ImportSource::File(literal::unquote(token.text).unwrap_or_default().into()));
    let library = name().separated_by(dot()).at_least(1).collect().map(ImportSource::Library);
    let source = file.or(library).map_with(|source, extra| (source, span(extra)));

    token(Kind::Import)
        .ignore_then(source)
        .then(clause(Kind::As, &name().boxed()))
        .map(|((source, span), alias)| Item::Import { source, span, alias })
        .boxed()
}

/// `verify Model satisfies Item, ...`, or with `violates` or `equals`.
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

fn definition<'t>(common: &Common<'t>) -> Rule<'t, (Name, Definition)> {
    let headers = Headers::new(common);
    let body = body(common);

    let machine = form(&headers.model, &MACHINE, machine_line(common, &body));
    let system = form(&headers.model, &SYSTEM, system_line(common));
    let property = form(&headers.view, &PROPERTY, property_line(common, &body));
    let pair = form(&headers.base, &PAIR, pair_line(common));
    let process = form(&headers.parameters, &PROCESS, process_line(common));
    let graph = form(&headers.parameters, &GRAPH, graph_line(common, &body));

    let flow = form(&headers.view, &FLOW, flow_line(common));
    let single_flow = flow.clone().map(|form| Definition::Flow { repeating: false, form });
    let repeating_flow = flow.map(|form| Definition::Flow { repeating: true, form });

    let scenario = assign().ignore_then(comma_list(common.path.clone()));
    let interface = block(&INTERFACE, common.ports.clone());
    let alias = assign().ignore_then(common.ty.clone());
    let variants = bracketed(Kind::OpenBrace, name().boxed(), Kind::CloseBrace);

    choice([
        define(Kind::Machine, machine.map(Definition::Machine).boxed()),
        define(Kind::System, system.map(Definition::System).boxed()),
        define(Kind::Flow, single_flow.boxed()),
        token(Kind::Repeating).ignore_then(define(Kind::Flow, repeating_flow.boxed())).boxed(),
        define(Kind::Property, property.map(Definition::Property).boxed()),
        define(Kind::Pair, pair.map(Definition::Pair).boxed()),
        define(Kind::Scenario, scenario.map(Definition::Scenario).boxed()),
        define(Kind::Process, process.map(Definition::Process).boxed()),
        define(Kind::Graph, graph.map(Definition::Graph).boxed()),
        define(Kind::Experiment, experiment(common)),
        define(Kind::Interface, interface.map(|block| Definition::Interface(block.lines)).boxed()),
        define(Kind::Const, constant(common)),
        define(Kind::Type, alias.map(Definition::Type).boxed()),
        define(Kind::Enum, variants.map(Definition::Enum).boxed()),
    ])
    .boxed()
}

/// A keyword, a name, and the `rest` of that name's definition.
fn define<'t>(keyword: Kind, rest: Rule<'t, Definition>) -> Rule<'t, (Name, Definition)> {
    token(keyword).ignore_then(name()).then(rest).boxed()
}

/// `[: type] = value`
fn constant<'t>(common: &Common<'t>) -> Rule<'t, Definition> {
    clause(Kind::Colon, &common.ty)
        .then_ignore(assign())
        .then(common.expr.clone())
        .map(|(ty, value)| Definition::Const(ty, value))
        .boxed()
}

/// `: Model, ... { lines }`
fn experiment<'t>(common: &Common<'t>) -> Rule<'t, Definition> {
    let models = token(Kind::Colon).ignore_then(comma_list(common.reference.clone()));
    let no_header = empty().to(Header::default()).boxed();
    models
        .then(form(&no_header, &EXPERIMENT, experiment_line(common)))
        .map(|(models, form)| Definition::Experiment(models, form))
        .boxed()
}
