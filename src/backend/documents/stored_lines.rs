//! Reading a suite that has one test a line, and only inputs. It expects what the model answers.

use rustc_hash::FxHashMap;

use super::stored_suite::Stored;
use crate::analysis::case::Case;
use crate::analysis::explore::Script;
use crate::base::Error;
use crate::base::text::{closest, listed_names, normalized};
use crate::semantics::model::{EventId, Message};
use crate::semantics::sim::Network;

pub(crate) fn read(file: &str, text: &str, network: &Network) -> Result<Stored, Error> {
    let plain =
        network.interface().inputs.iter().enumerate().filter(|(_, input)| input.fields.is_empty());
    let inputs: FxHashMap<&str, usize> =
        plain.map(|(position, input)| (input.name.as_str(), position)).collect();
    // A name may itself have spaces and commas in it.
    let is_free =
        |separator: &char| inputs.keys().all(|name| cells(name, &[*separator]).len() == 1);
    let separators: Vec<char> = [' ', ','].into_iter().filter(is_free).collect();
    let (text, mut cases) = (normalized(text), Vec::new());
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()) {
        let input = |name: &str| {
            let unquoted = || inputs.get(name.strip_prefix('"')?.strip_suffix('"')?);
            let event = inputs
                .get(name)
                .or_else(unquoted)
                .ok_or_else(|| unknown(name, network, (file, number)));
            event.map(|&event| Message { event: EventId::new(event), values: Vec::new() })
        };
        let parts = line.split('\t').map(str::trim);
        let names = parts.flat_map(|part| {
            if inputs.contains_key(part) { vec![part] } else { cells(part, &separators) }
        });
        let names = names.filter(|name| !name.is_empty());
        let script = Script::untimed(names.map(input).collect::<Result<Vec<_>, _>>()?);
        let case = Case::of_script(format!("line {number}"), &script, network).map_err(|halt| {
            Error::new(format!("{file}:{number}: {}", halt.into_diagnostic(network).message))
                .help("leave out the test, or mend the spec")
        });
        cases.push(case?);
    }
    Ok(Stored {
        item: String::new(),
        cases,
        resolution: None,
        is_selection: false,
        extra_states: 0,
        shortfall: None,
    })
}

/// Separators within brackets or quotes do not count, as in `SYN(V,V,0),"a b"`.
fn cells<'t>(text: &'t str, separators: &[char]) -> Vec<&'t str> {
    let (mut depth, mut is_quoted) = (0usize, false);
    let parts = text.split(|c: char| {
        is_quoted ^= c == '"';
        depth = (depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
        depth == 0 && !is_quoted && separators.contains(&c)
    });
    parts.map(str::trim).collect()
}

fn unknown(name: &str, network: &Network, (file, line): (&str, usize)) -> Error {
    let known = || network.interface().inputs.iter().map(|input| input.name.as_str());
    if known().any(|known| known == name) {
        return Error::new(format!("{file}:{line}: the input `{name}` has fields"))
            .help("write the suite as JSON, which can give their values");
    }
    let help = match closest(name, known()).first() {
        Some(guess) => format!("did you mean `{guess}`?"),
        None => format!("write {}, with tabs between", listed_names(known(), "or")),
    };
    Error::new(format!("{file}:{line}: `{}` has no input `{name}`", network.model.name()))
        .help(help)
}
