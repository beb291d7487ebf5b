//! A model document as Assay source.
//!
//! Nothing is validated here. Whatever is wrong with the document is wrong with its source too,
//! where the checker reports it.
//!
//! The document names a field alone, and source names it as `input.field`. So the functions for
//! statements and expressions take the name of their line's input.

use std::fmt::Write;

use super::types::{
    Document, Enum, Event, Expression, Graph, Machine, Port, Reaction, State, Statement, System,
    Timeout, Type, Variable, Window,
};
use crate::semantics::notation::{Phrase, Sentence, spell_name};

/// The width that lists of ports, and the statements of a graph, are broken to fit.
const WIDTH: usize = 100;
const INDENT: &str = "    ";

/// Stands for the input's name outside an `on` line.
const NO_INPUT: &str = "";

impl Document {
    /// All items of the document, with an empty line between them.
    pub(crate) fn source(&self) -> String {
        let mut items = Vec::new();
        items.extend(self.enums.iter().map(enumeration));
        items.extend(self.machines.iter().map(machine));
        items.extend(self.systems.iter().map(system));
        items.extend(self.graphs.iter().map(graph));
        items.join("\n")
    }
}

fn enumeration(of: &Enum) -> String {
    let variants: Vec<_> = of.variants.iter().map(|variant| spell_name(variant)).collect();
    format!("enum {} {{ {} }}\n", spell_name(&of.name), variants.join(", "))
}

fn machine(machine: &Machine) -> String {
    let mut text = format!("machine {} {{\n", spell_name(&machine.name));
    text += &ports("input", &machine.inputs);
    text += &ports("output", &machine.outputs);
    text += &variables(&machine.variables);

    for invariant in &machine.invariants {
        _ = writeln!(text, "    invariant {}", expression(invariant, NO_INPUT));
    }
    if machine.forbids_others {
        text += "    otherwise forbid\n";
    }

    for each in &machine.states {
        text += &state(each, &machine.initial);
    }
    text + "}\n"
}

fn system(system: &System) -> String {
    let mut text = format!("system {} {{\n", spell_name(&system.name));
    text += &ports("input", &system.inputs);
    text += &ports("output", &system.outputs);

    for part in &system.parts {
        _ = writeln!(text, "    part {}: {}", spell_name(&part.name), spell_name(&part.item));
    }
    for connection in &system.connections {
        _ = writeln!(text, "    connect {} -> {}", port(&connection.from), port(&connection.to));
    }
    text + "}\n"
}

fn graph(graph: &Graph) -> String {
    let mut text = format!("graph {} {{\n", spell_name(&graph.name));
    text += &variables(&graph.variables);

    for event in &graph.events {
        let initial = if event.name == graph.initial { "initial " } else { "" };
        let body = graph_block(&event.body, 1);
        _ = writeln!(text, "\n    {initial}event {} {body}", spell_name(&event.name));
    }
    text + "}\n"
}

/// The events on as few lines as fit the width, each of which starts with `keyword`.
fn ports(keyword: &str, events: &[Event]) -> String {
    const SEPARATOR: &str = ", ";

    let mut lines: Vec<String> = Vec::new();
    for declaration in events.iter().map(event) {
        let added_width = SEPARATOR.len() + declaration.chars().count();
        match lines.last_mut() {
            Some(line) if line.chars().count() + added_width <= WIDTH => {
                line.extend([SEPARATOR, &declaration]);
            }
            _ => lines.push(format!("    {keyword} {declaration}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

fn event(event: &Event) -> String {
    let name = spell_name(&event.name);
    if event.fields.is_empty() {
        return name.into();
    }

    let mut fields = Vec::new();
    for field in &event.fields {
        fields.push(format!("{}: {}", spell_name(&field.name), ty(&field.r#type)));
    }
    format!("{name}({})", fields.join(", "))
}

fn port(port: &Port) -> String {
    let event = spell_name(&port.event);
    match &port.part {
        Some(part) => format!("{}.{event}", spell_name(part)),
        None => event.into(),
    }
}

fn variables(variables: &[Variable]) -> String {
    let mut text = String::new();
    for variable in variables {
        let name = spell_name(&variable.name);
        let initial = expression(&variable.initial, NO_INPUT);
        _ = writeln!(text, "    var {name}: {} = {initial}", ty(&variable.r#type));
    }
    text
}

fn ty(of: &Type) -> String {
    match of {
        Type::Bool => "bool".into(),
        Type::Int => "int".into(),
        Type::Range(min, max) => format!("{min}..={max}"),
        Type::Real => "real".into(),
        Type::Text => "text".into(),
        Type::Time => "time".into(),
        Type::Enum(name) => spell_name(name).into(),
        Type::List { of, capacity } => format!("list<{}, {capacity}>", ty(of)),
    }
}

/// A state with an empty line before it.
fn state(state: &State, initial_state: &str) -> String {
    let initial = if state.name == initial_state { "initial " } else { "" };
    let mut text = format!("\n    {initial}state {} {{", spell_name(&state.name));
    if state.on.is_empty() && state.after.is_empty() {
        return text + " }\n";
    }

    for line in &state.on {
        _ = write!(text, "\n        {}", reaction(line));
    }
    for line in &state.after {
        _ = write!(text, "\n        {}", timeout(line));
    }
    text + "\n    }\n"
}

fn reaction(line: &Reaction) -> String {
    let input = &line.input;
    let guard = guard_clause(line.guard.as_ref(), input);
    let during = line.during.as_ref().map_or(String::new(), during_clause);
    let effect = effect(line.target.as_deref(), &line.body, input);
    format!("on {}{guard}{during} {effect}", spell_name(input))
}

fn timeout(line: &Timeout) -> String {
    let delay = expression(&line.delay, NO_INPUT);
    let guard = guard_clause(line.guard.as_ref(), NO_INPUT);
    let effect = effect(Some(&line.target), &line.body, NO_INPUT);
    format!("after {delay}{guard} {effect}")
}

fn guard_clause(guard: Option<&Expression>, input: &str) -> String {
    match guard {
        Some(guard) => format!(" if {}", expression(guard, input)),
        None => String::new(),
    }
}

fn during_clause(window: &Window) -> String {
    // A document that gives both ends gets both, so that the parser refuses it.
    let mut ends = Vec::new();
    if let Some(to) = &window.to {
        ends.push(format!("={}", to.0));
    }
    if let Some(before) = &window.before {
        ends.push(before.0.to_string());
    }
    format!(" during {}..{}", window.from.0, ends.join(" "))
}

/// The end of a machine's line: where it goes, and its body if it has one.
fn effect(target: Option<&str>, body: &[Statement], input: &str) -> String {
    let target = match target {
        Some(target) => format!("-> {}", spell_name(target)),
        None => "stay".to_owned(),
    };
    if body.is_empty() {
        return target;
    }
    format!("{target} {{ {} }}", Sentence::sequence(&sentences(body, input)))
}

/// A body in a graph, with one statement on each line. Its `}` is indented `depth` times.
fn graph_block(body: &[Statement], depth: usize) -> String {
    if body.is_empty() {
        return "{ }".into();
    }

    let indent = INDENT.repeat(depth);
    let mut lines = Vec::new();
    for statement in body {
        lines.push(format!("{indent}{INDENT}{}", graph_statement(statement, depth + 1)));
    }
    format!("{{\n{}\n{indent}}}", lines.join(";\n"))
}

/// A statement of a graph that is indented `depth` times. An `if` stays on one line only if it
/// fits, and has at most one statement inside.
fn graph_statement(statement: &Statement, depth: usize) -> String {
    let on_one_line = sentence(statement, NO_INPUT).text;
    let Statement::If { condition, then, r#else } = statement else { return on_one_line };

    let width = depth * INDENT.len() + on_one_line.len() + ";".len();
    if then.len() + r#else.len() <= 1 && width <= WIDTH {
        return on_one_line;
    }

    let mut text = format!("if {} {}", expression(condition, NO_INPUT), graph_block(then, depth));
    if !r#else.is_empty() {
        _ = write!(text, " else {}", graph_block(r#else, depth));
    }
    text
}

fn sentences(statements: &[Statement], input: &str) -> Vec<Sentence> {
    statements.iter().map(|statement| sentence(statement, input)).collect()
}

fn sentence(statement: &Statement, input: &str) -> Sentence {
    match statement {
        Statement::Schedule { event, delay, guard, priority } => {
            let delay = delay.as_ref().map(|delay| phrase(delay, input));
            let guard = guard.as_ref().map(|guard| phrase(guard, input));
            Sentence::schedule(event, delay, guard, *priority)
        }
        Statement::Assign { variable, value } => Sentence::assign(variable, phrase(value, input)),
        Statement::Emit { output, values } => Sentence::emit(output, &phrases(values, input)),
        Statement::If { condition, then, r#else } => Sentence::conditional(
            phrase(condition, input),
            &sentences(then, input),
            &sentences(r#else, input),
        ),
    }
}

fn expression(expr: &Expression, input: &str) -> String {
    phrase(expr, input).text
}

fn phrases(exprs: &[Expression], input: &str) -> Vec<Phrase> {
    exprs.iter().map(|expr| phrase(expr, input)).collect()
}

fn phrase(expr: &Expression, input: &str) -> Phrase {
    match expr {
        Expression::Bool(holds) => Phrase::bool(*holds),
        Expression::Int(number) => Phrase::int(*number),
        Expression::Real(number) => Phrase::real(*number),
        Expression::Time(time) => Phrase::time(time.0),
        Expression::Text(text) => Phrase::quoted(text),
        Expression::Variant { r#enum, name } => Phrase::path(&[r#enum, name]),
        Expression::Variable(variable) => Phrase::path(&[variable]),
        Expression::Field(field) => Phrase::path(&[input, field]),
        Expression::Draw { distribution, arguments } => {
            let arguments =
                arguments.iter().map(|(name, value)| (name.as_str(), phrase(value, input)));
            Phrase::draw(distribution, arguments)
        }
        Expression::Apply { operator, operands } => {
            Phrase::apply(operator, &phrases(operands, input))
        }
    }
}
