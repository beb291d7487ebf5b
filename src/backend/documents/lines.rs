//! A suite as one test a line, with tabs between its inputs, as other tools write and read it.
//!
//! The format has no times, fields or outputs. So reading it gives scripts, and what a test
//! expects is for a model to say.

use std::io::Write;

use rustc_hash::FxHashMap;

use crate::analysis::explore::Script;
use crate::analysis::suite::Suite;
use crate::base::Error;
use crate::base::text::{closest, listed_names, normalized};
use crate::semantics::model::{EventId, Message, Model};

pub(crate) fn write(suite: &Suite, out: &mut dyn Write) -> Result<(), Error> {
    if let Some(why) = why_unwritable(suite) {
        let message = format!("`{}` cannot be written as `lines`: {why}", suite.item);
        return Err(Error::new(message).help("use `--format json`"));
    }

    let event_of_step = suite.steps.sent();
    let mut line = Vec::new();
    suite.for_each_unnamed(|steps| {
        line.clear();
        for input in steps.iter().filter_map(|&step| event_of_step[step as usize]) {
            line.extend_from_slice(suite.interface.inputs[input].name.as_str().as_bytes());
            line.push(b'\t');
        }

        // The line end takes the place of the last tab.
        line.pop();
        line.push(b'\n');
        out.write_all(&line)
    })?;
    Ok(())
}

/// What the suite has that the format cannot hold, if anything.
fn why_unwritable(suite: &Suite) -> Option<String> {
    if suite.is_timed {
        return Some("its tests have delays".into());
    }

    for input in &suite.interface.inputs {
        let name = &input.name;
        if !input.fields.is_empty() {
            return Some(format!("the input `{name}` has fields"));
        }
        if name.as_str().is_empty() || name.as_str().contains(char::is_control) {
            return Some(format!(
                "the name of the input `{name}` is empty or has a control character"
            ));
        }
    }
    None
}

/// Reads the tests of `text` as inputs of `model`, and gives `visit` each with its line number.
pub(crate) fn read(
    file: &str,
    text: &str,
    model: &Model,
    mut visit: impl FnMut(usize, Script) -> Result<(), Error>,
) -> Result<(), Error> {
    let alphabet = Alphabet::new(model);
    for (number, line) in (1..).zip(normalized(text).lines()) {
        if line.trim().is_empty() {
            continue;
        }
        let script = alphabet.script(line).map_err(|name| unknown(name, model, file, number))?;
        visit(number, script)?;
    }
    Ok(())
}

/// The inputs that a line may name, and how their names are told apart.
struct Alphabet<'m> {
    /// The inputs without fields, by name.
    inputs: FxHashMap<&'m str, EventId>,
    /// What separates names, apart from tabs.
    separators: Vec<char>,
}

impl<'m> Alphabet<'m> {
    fn new(model: &'m Model) -> Self {
        let mut inputs = FxHashMap::default();
        for (position, input) in model.interface().inputs.iter().enumerate() {
            if input.fields.is_empty() {
                inputs.insert(input.name.as_str(), EventId::new(position));
            }
        }

        // A name may itself have spaces or commas in it, and then those separate nothing.
        let mut separators = vec![' ', ','];
        separators
            .retain(|&candidate| inputs.keys().all(|name| split(name, &[candidate]).len() == 1));
        Self { inputs, separators }
    }

    /// The inputs on a line. The error is the first name that is not in the alphabet.
    fn script<'t>(&self, line: &'t str) -> Result<Script, &'t str> {
        let mut inputs = Vec::new();
        for cell in line.split('\t').map(str::trim) {
            let is_one_name = self.inputs.contains_key(cell);
            let names = if is_one_name { vec![cell] } else { split(cell, &self.separators) };

            for name in names.into_iter().filter(|name| !name.is_empty()) {
                let event = self.find(name).ok_or(name)?;
                inputs.push(Message { event, values: Vec::new() });
            }
        }
        Ok(Script::untimed(inputs))
    }

    /// The input with this name, which may stand in quotes.
    fn find(&self, name: &str) -> Option<EventId> {
        if let Some(&event) = self.inputs.get(name) {
            return Some(event);
        }
        let unquoted = name.strip_prefix('"')?.strip_suffix('"')?;
        self.inputs.get(unquoted).copied()
    }
}

/// Splits at the separators that are outside brackets and quotes, as in `SYN(V,V,0),"a b"`.
fn split<'t>(text: &'t str, separators: &[char]) -> Vec<&'t str> {
    let mut depth = 0usize;
    let mut is_quoted = false;
    let parts = text.split(|character: char| {
        match character {
            '"' => is_quoted = !is_quoted,
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && !is_quoted && separators.contains(&character)
    });
    parts.map(str::trim).collect()
}

/// The error for a name that is not in the alphabet.
fn unknown(name: &str, model: &Model, file: &str, line: usize) -> Error {
    let declared = || model.interface().inputs.iter().map(|input| input.name.as_str());
    if declared().any(|input| input == name) {
        return Error::new(format!("{file}:{line}: the input `{name}` has fields"))
            .help("write the suite as JSON, which can give their values");
    }

    let help = match closest(name, declared()).first() {
        Some(guess) => format!("did you mean `{guess}`?"),
        None => format!("write {}, with tabs between", listed_names(declared(), "or")),
    };
    Error::new(format!("{file}:{line}: `{}` has no input `{name}`", model.name())).help(help)
}
