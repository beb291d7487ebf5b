//! Derived pairs and scenarios as Assay source.

use std::fmt::Write;

use heck::ToUpperCamelCase;

use crate::analysis::suite::pairs::derive::{Derived, DerivedPair};
use crate::base::text::printable;
use crate::base::{IndexSet, Time};
use crate::semantics::model::{Event, Model, TestStep, Value};
use crate::semantics::notation::{spell_name, spell_name_in_expression};

const WIDTH: usize = 100;

/// `import` is the line that brings the model in, along with the names that are `taken`.
pub(crate) fn source(
    derived: &Derived,
    model: &Model,
    guarantee: &str,
    import: &str,
    mut taken: IndexSet<String>,
) -> String {
    let subject = spell_name(model.name().as_str());
    let about = format!(
        "The minimal pairs of `{}`. A pair may count on the variables and the clock that the pairs before it leave, so the scenarios are the tests. {guarantee}",
        model.name()
    );
    let mut text = wrapped("//", printable(&about).split(' '), "\n//") + &format!("\n\n{import}\n");
    let mut numbers = rustc_hash::FxHashMap::<String, usize>::default();
    let mut fresh = |stem: String| loop {
        let number = numbers.entry(stem.clone()).or_default();
        *number += 1;
        if taken.insert(format!("{stem}{number}")) {
            break spell_name(&format!("{stem}{number}")).into_owned();
        }
    };
    let mut names = Vec::new();
    for pair in &derived.pairs {
        let given = match model {
            Model::Machine(machine) => Some(machine.states[pair.given].name.as_str()),
            Model::System(_) => None,
        };
        let name =
            fresh(format!("{}{}", given.unwrap_or("").to_upper_camel_case(), outcome(pair, model)));
        _ = writeln!(text, "\npair {name}: {subject} {{");
        given.inspect(|state| _ = writeln!(text, "    given {}", spell_name(state)));
        pair.steps.iter().for_each(|step| _ = writeln!(text, "    {}", line(step, model)));
        text += "}\n";
        names.push(name);
    }
    let mut scenarios = Vec::new();
    for (subject, pairs) in &derived.scenarios {
        let name = fresh("Test".into());
        let steps = listed(&format!("scenario {name} ="), pairs.iter().map(|&pair| &names[pair]));
        _ = writeln!(text, "\n/// {}\n{steps}", printable(subject));
        scenarios.push(name);
    }
    text + &format!("\n{}\n", listed(&format!("verify {subject} satisfies"), scenarios.iter()))
}

fn outcome(pair: &DerivedPair, model: &Model) -> String {
    match pair.steps.last() {
        Some(TestStep::Expect { output, .. }) => format!(
            "Gives{}_",
            model.interface().outputs[output.event].name.as_str().to_upper_camel_case()
        ),
        _ => "IsSilent_".to_owned(),
    }
}

fn line(step: &TestStep, model: &Model) -> String {
    let interface = model.interface();
    match step {
        TestStep::Send { input, after } => {
            let after = if *after > Time::ZERO { format!(" after {after}") } else { String::new() };
            format!(
                "send {}{after}",
                message(&interface.inputs[input.event], input.values.iter().map(Some))
            )
        }
        TestStep::Expect { output, within: [low, high] } => {
            format!(
                "expect {} within {low}..={high}",
                message(&interface.outputs[output.event], output.values.iter().map(Option::as_ref))
            )
        }
        TestStep::Quiet(time) => format!("expect nothing for {time}"),
    }
}

fn message<'v>(event: &Event, values: impl Iterator<Item = Option<&'v Value>>) -> String {
    let values: Vec<String> = values.map(|value| value.map_or("_".to_owned(), literal)).collect();
    let name = spell_name(event.name.as_str());
    if values.is_empty() { name.into_owned() } else { format!("{name}({})", values.join(", ")) }
}

fn literal(value: &Value) -> String {
    match value {
        Value::Enum(variant) => spell_name_in_expression(variant.name().as_str()).into_owned(),
        Value::List(items) => {
            format!("[{}]", items.iter().map(literal).collect::<Vec<_>>().join(", "))
        }
        Value::Bool(_) | Value::Int(_) | Value::Real(_) | Value::Text(_) | Value::Time(_) => {
            value.show()
        }
    }
}

fn listed<'n>(opening: &str, names: impl Iterator<Item = &'n String>) -> String {
    let words: Vec<String> = names.map(|name| format!("{name},")).collect();
    wrapped(opening, words.iter().map(String::as_str), "\n   ").trim_end_matches(',').to_owned()
}

fn wrapped<'w>(opening: &str, words: impl Iterator<Item = &'w str>, line_break: &str) -> String {
    let (mut text, mut width) = (opening.to_owned(), opening.chars().count());
    for word in words {
        width += 1 + word.chars().count();
        if width > WIDTH {
            text += line_break;
            width = line_break.len() + word.chars().count();
        }
        text.extend([" ", word]);
    }
    text
}
