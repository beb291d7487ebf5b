//! A model document as Assay source.

use std::fmt::Write;

use super::{Document, Event, Expression, Machine, Port, Statement, System, Type, Window};
use crate::semantics::notation::{Phrase, Sentence, spell_name};

pub(super) const WIDTH: usize = 100;

impl Document {
    /// Whatever is wrong with the document is wrong with the source.
    pub(crate) fn source(&self) -> String {
        let enums = self.enums.iter().map(|of| {
            format!(
                "enum {} {{ {} }}\n",
                spell_name(&of.name),
                joined(of.variants.iter().map(|variant| spell_name(variant)))
            )
        });
        enums
            .chain(self.machines.iter().map(machine))
            .chain(self.systems.iter().map(system))
            .chain(self.graphs.iter().map(super::graph::Graph::source))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

fn joined(items: impl Iterator<Item = impl ToString>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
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

/// As few lines as fit the width, each with its keyword.
fn ports(inputs: &[Event], outputs: &[Event]) -> String {
    let mut text = String::new();
    for (keyword, events) in [("input", inputs), ("output", outputs)] {
        let mut lines: Vec<String> = Vec::new();
        for event in events {
            let fields = joined(
                event
                    .fields
                    .iter()
                    .map(|field| format!("{}: {}", spell_name(&field.name), ty(&field.r#type))),
            );
            let event = format!(
                "{}{}",
                spell_name(&event.name),
                if fields.is_empty() { fields } else { format!("({fields})") }
            );
            match lines
                .last_mut()
                .filter(|line| line.chars().count() + event.chars().count() + 2 <= WIDTH)
            {
                Some(line) => line.extend([", ", &event]),
                None => lines.push(format!("    {keyword} {event}")),
            }
        }
        text.extend(lines.iter().flat_map(|line| [line, "\n"]));
    }
    text
}

fn system(system: &System) -> String {
    let mut text = format!(
        "system {} {{\n{}",
        spell_name(&system.name),
        ports(&system.inputs, &system.outputs)
    );
    let port = |port: &Port| {
        port.part
            .iter()
            .chain([&port.event])
            .map(|name| spell_name(name))
            .collect::<Vec<_>>()
            .join(".")
    };
    system.parts.iter().for_each(|part| {
        _ = writeln!(text, "    part {}: {}", spell_name(&part.name), spell_name(&part.item))
    });
    system.connections.iter().for_each(|link| {
        _ = writeln!(text, "    connect {} -> {}", port(&link.from), port(&link.to))
    });
    text + "}\n"
}

fn machine(machine: &Machine) -> String {
    let mut text = format!(
        "machine {} {{\n{}",
        spell_name(&machine.name),
        ports(&machine.inputs, &machine.outputs)
    );
    text += &variables(&machine.variables);
    machine
        .invariants
        .iter()
        .for_each(|invariant| _ = writeln!(text, "    invariant {}", expression(invariant, "")));
    text += if machine.forbids_others { "    otherwise forbid\n" } else { "" };
    for state in &machine.states {
        let guard = |guard: &Option<Expression>, input: &str| {
            guard
                .as_ref()
                .map_or(String::new(), |guard| format!(" if {}", expression(guard, input)))
        };
        let ending = |target: Option<&String>, statements: &[Statement], input: &str| {
            let target =
                target.map_or("stay".to_owned(), |target| format!("-> {}", spell_name(target)));
            if statements.is_empty() {
                target
            } else {
                format!("{target} {}", body(statements, input))
            }
        };
        _ = write!(
            text,
            "\n    {}state {} {{",
            if state.name == machine.initial { "initial " } else { "" },
            spell_name(&state.name)
        );
        for line in &state.on {
            let (input, during) = (&line.input, line.during.as_ref().map_or(String::new(), window));
            _ = write!(
                text,
                "\n        on {}{}{during} {}",
                spell_name(input),
                guard(&line.guard, input),
                ending(line.target.as_ref(), &line.body, input)
            );
        }
        for line in &state.after {
            _ = write!(
                text,
                "\n        after {}{} {}",
                expression(&line.delay, ""),
                guard(&line.guard, ""),
                ending(Some(&line.target), &line.body, "")
            );
        }
        text += if state.on.is_empty() && state.after.is_empty() { " }\n" } else { "\n    }\n" };
    }
    text + "}\n"
}

pub(super) fn variables(variables: &[super::Variable]) -> String {
    let mut text = String::new();
    for variable in variables {
        _ = writeln!(
            text,
            "    var {}: {} = {}",
            spell_name(&variable.name),
            ty(&variable.r#type),
            expression(&variable.initial, "")
        );
    }
    text
}

fn window(window: &Window) -> String {
    let ends = window
        .to
        .iter()
        .map(|to| format!("={}", to.0))
        .chain(window.before.iter().map(|before| before.0.to_string()));
    format!(" during {}..{}", window.from.0, ends.collect::<Vec<_>>().join(" "))
}

fn body(statements: &[Statement], input: &str) -> String {
    format!("{{ {} }}", Sentence::sequence(&sentences(statements, input)))
}

/// On one line.
pub(super) fn statement(statement: &Statement, input: &str) -> String {
    sentence(statement, input).text
}

pub(super) fn expression(expr: &Expression, input: &str) -> String {
    phrase(expr, input).text
}

fn sentences(statements: &[Statement], input: &str) -> Vec<Sentence> {
    statements.iter().map(|statement| sentence(statement, input)).collect()
}

fn sentence(statement: &Statement, input: &str) -> Sentence {
    let show = |value: &Expression| phrase(value, input);
    match statement {
        Statement::Schedule { event, delay, guard, priority } => {
            Sentence::schedule(event, delay.as_ref().map(show), guard.as_ref().map(show), *priority)
        }
        Statement::Assign { variable, value } => Sentence::assign(variable, show(value)),
        Statement::Emit { output, values } => {
            Sentence::emit(output, &Vec::from_iter(values.iter().map(show)))
        }
        Statement::If { condition, then, r#else } => Sentence::conditional(
            show(condition),
            &sentences(then, input),
            &sentences(r#else, input),
        ),
    }
}

fn phrase(expr: &Expression, input: &str) -> Phrase {
    let show = |operand: &Expression| phrase(operand, input);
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
            Phrase::draw(distribution, arguments.iter().map(|(name, it)| (name.as_str(), show(it))))
        }
        Expression::Apply { operator, operands } => {
            Phrase::apply(operator, &Vec::from_iter(operands.iter().map(show)))
        }
    }
}
