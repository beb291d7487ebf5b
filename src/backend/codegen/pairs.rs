//! Derived pairs and scenarios as Assay source.

use std::fmt::Write;

use heck::ToUpperCamelCase;
use rustc_hash::FxHashMap;

use crate::analysis::suite::pairs::derive::{Derived, DerivedPair};
use crate::base::text::printable;
use crate::base::{IndexSet, Time};
use crate::semantics::model::{Event, Interface, Model, TestStep, Value};
use crate::semantics::notation::{spell_name, spell_name_in_expression};

/// Comments and lists of names are wrapped to this many characters.
const WIDTH: usize = 100;

/// A file with the pairs, a scenario for each test, and a `verify` line for all of those.
///
/// `import` is the line that brings the model in, along with the names that are `taken`.
pub(crate) fn source(
    derived: &Derived,
    model: &Model,
    guarantee: &str,
    import: &str,
    taken: IndexSet<String>,
) -> String {
    let about = format!(
        "The minimal pairs of `{}`. A pair may count on the variables and the clock that the pairs before it leave, so the scenarios are the tests. {guarantee}",
        model.name()
    );
    let mut text = wrapped("//", printable(&about).split(' '), "\n//");
    _ = writeln!(text, "\n\n{import}");

    let mut names = FreshNames { taken, last_numbers: FxHashMap::default() };
    let mut pair_names = Vec::new();
    for pair in &derived.pairs {
        let name = names.numbered(name_stem(pair, model));
        write_pair(&mut text, &name, pair, model);
        pair_names.push(name);
    }

    let mut scenario_names = Vec::new();
    for scenario in &derived.scenarios {
        let name = names.numbered("Test".to_owned());
        let pairs = scenario.pairs.iter().map(|&pair| &pair_names[pair]);
        let definition = listed(&format!("scenario {name} ="), pairs);
        _ = writeln!(text, "\n/// {}\n{definition}", printable(&scenario.test_name));
        scenario_names.push(name);
    }

    let claim = format!("verify {} satisfies", spell_name(model.name().as_str()));
    _ = writeln!(text, "\n{}", listed(&claim, scenario_names.iter()));
    text
}

/// Gives out names that differ from each other and from those that were taken before.
struct FreshNames {
    taken: IndexSet<String>,
    /// The last number that was tried with each stem.
    last_numbers: FxHashMap<String, usize>,
}

impl FreshNames {
    /// The stem with its next free number, as it is spelt in source.
    fn numbered(&mut self, stem: String) -> String {
        let number = self.last_numbers.entry(stem.clone()).or_default();
        loop {
            *number += 1;
            let name = format!("{stem}{number}");
            let is_free = self.taken.insert(name.clone());
            if is_free {
                return spell_name(&name).into_owned();
            }
        }
    }
}

/// The state that the pair starts from. A pair for a system cannot name one.
fn given_state<'m>(pair: &DerivedPair, model: &'m Model) -> Option<&'m str> {
    match model {
        Model::Machine(machine) => Some(machine.states[pair.given].name.as_str()),
        Model::System(_) => None,
    }
}

/// A pair's name without its number, as in `ClosedGivesOpened_` or `OpenIsSilent_`.
fn name_stem(pair: &DerivedPair, model: &Model) -> String {
    let state = given_state(pair, model).unwrap_or("").to_upper_camel_case();
    match pair.steps.last() {
        Some(TestStep::Expect { output, .. }) => {
            let output = model.interface().outputs[output.event].name.as_str();
            format!("{state}Gives{}_", output.to_upper_camel_case())
        }
        _ => format!("{state}IsSilent_"),
    }
}

fn write_pair(text: &mut String, name: &str, pair: &DerivedPair, model: &Model) {
    _ = writeln!(text, "\npair {name}: {} {{", spell_name(model.name().as_str()));
    if let Some(state) = given_state(pair, model) {
        _ = writeln!(text, "    given {}", spell_name(state));
    }
    for step in &pair.steps {
        _ = writeln!(text, "    {}", line(step, model.interface()));
    }
    text.push_str("}\n");
}

/// A step as a line of a pair. A derived step is exact, so its window always has an end.
fn line(step: &TestStep, interface: &Interface) -> String {
    match step {
        TestStep::Send { input, after } => {
            let input = message(&interface.inputs[input.event], input.values.iter().map(Some));
            if *after > Time::ZERO {
                format!("send {input} after {after}")
            } else {
                format!("send {input}")
            }
        }
        TestStep::Expect { output, within: [earliest, latest] } => {
            let values = output.values.iter().map(Option::as_ref);
            let output = message(&interface.outputs[output.event], values);
            format!("expect {output} within {earliest}..={latest}")
        }
        TestStep::Quiet(duration) => format!("expect nothing for {duration}"),
    }
}

/// An event with its values, of which `None` is written as `_`.
fn message<'v>(event: &Event, values: impl Iterator<Item = Option<&'v Value>>) -> String {
    let values: Vec<String> = values.map(|value| value.map_or("_".to_owned(), literal)).collect();
    let name = spell_name(event.name.as_str());
    if values.is_empty() { name.into_owned() } else { format!("{name}({})", values.join(", ")) }
}

/// A value as source. It differs from `Value::show` where a variant's name needs quoting.
fn literal(value: &Value) -> String {
    match value {
        Value::Enum(variant) => spell_name_in_expression(variant.name().as_str()).into_owned(),
        Value::List(items) => {
            let items: Vec<String> = items.iter().map(literal).collect();
            format!("[{}]", items.join(", "))
        }
        Value::Bool(_) | Value::Int(_) | Value::Real(_) | Value::Text(_) | Value::Time(_) => {
            value.show()
        }
    }
}

/// `opening` and then the names, with commas between them.
fn listed<'n>(opening: &str, names: impl Iterator<Item = &'n String>) -> String {
    let words: Vec<String> = names.map(|name| format!("{name},")).collect();
    let text = wrapped(opening, words.iter().map(String::as_str), "\n   ");
    text.trim_end_matches(',').to_owned()
}

/// `opening` and then each word after a space. `line_break` is a line end and the start of the next
/// line, and goes before a word that would not fit.
fn wrapped<'w>(opening: &str, words: impl Iterator<Item = &'w str>, line_break: &str) -> String {
    let mut text = opening.to_owned();
    let mut column = opening.chars().count();
    for word in words {
        let length = word.chars().count();
        column += 1 + length;
        if column > WIDTH {
            text += line_break;
            // The line end takes no column, so in this sum it stands for the space.
            column = line_break.len() + length;
        }
        text.push(' ');
        text += word;
    }
    text
}
