//! An untimed machine in the DOT that `assay import` and learning tools read.

use std::fmt::Write;

use super::canvas;
use super::dot::{escaped, header};
use super::text::legible;
use crate::analysis::explore::Finite;
use crate::base::IndexMap;
use crate::semantics::model::{EventId, Interface, Machine, StatementKind};
use crate::semantics::sim::Network;

struct Transition {
    from: usize,
    to: usize,
    input: EventId,
    output: Option<EventId>,
}

/// Each error says why the DOT form of a Mealy machine cannot hold the machine.
pub(crate) struct Table<'m> {
    machine: &'m Machine,
    states: Vec<String>,
    initial: usize,
    transitions: Vec<Transition>,
}

impl<'m> Table<'m> {
    /// `None` if it has guards, variables or timeouts, and so has to be [unfolded](Self::unfolded).
    pub(crate) fn written(machine: &'m Machine) -> Result<Option<Self>, &'static str> {
        let Interface { inputs, outputs } = &*machine.interface;
        let is_kept = |name: &str| !name.is_empty() && name.trim() == legible(name);
        if machine.forbids_others {
            return Err("it has `otherwise forbid`");
        } else if inputs.is_empty() {
            return Err("it has no input");
        } else if inputs.iter().chain(outputs).any(|event| !event.fields.is_empty()) {
            return Err("its events have fields");
        } else if !inputs.iter().chain(outputs).all(|event| is_kept(event.name.as_str())) {
            return Err("an event's name is empty, or has hidden characters or spaces at its ends");
        }
        let transitions = machine.lines().map(|line| {
            let output = match line.body {
                [] => None,
                [only] if matches!(only.kind, StatementKind::Emit(..)) => only.output(),
                _ => return None,
            };
            let (from, to) = (line.id.state(), line.target.unwrap_or(line.id.state()));
            let input = line.input.filter(|_| line.guard.is_none())?;
            Some(Transition { from: from.index(), to: to.index(), input, output })
        });
        let states = machine.states.iter().map(|state| state.name.to_string()).collect();
        let initial = machine.initial.index();
        Ok(transitions.collect::<Option<_>>().map(|transitions| Self {
            machine,
            states,
            initial,
            transitions,
        }))
    }

    /// With a state for each value of the variables that can be reached.
    pub(crate) fn unfolded(
        machine: &'m Machine,
        network: &Network,
        finite: &Finite,
    ) -> Result<Self, &'static str> {
        if !finite.opening.outputs.is_empty() {
            return Err("it has an output before any input");
        }
        let mut transitions = Vec::new();
        for from in finite.machine.states() {
            for (at, input) in (0..).zip(&finite.inputs) {
                let Some(to) = finite.machine.target(from, at) else { continue };
                let output = match &finite.responses[finite.machine.output(from, at) as usize][..] {
                    [] if from == to => continue,
                    [] => None,
                    [only] => Some(only.event),
                    _ => return Err("an input has several outputs"),
                };
                transitions.push(Transition {
                    from: from as usize,
                    to: to as usize,
                    input: input.event,
                    output,
                });
            }
        }
        let states = finite.configs.iter().map(|config| config.describe(network)).collect();
        Ok(Self { machine, states, initial: 0, transitions })
    }

    pub(crate) fn dot(mut self) -> String {
        let Interface { inputs, outputs } = &*self.machine.interface;
        // An input that is on no edge would drop out of the alphabet.
        let mut is_taken = vec![false; inputs.len()];
        self.transitions.iter().for_each(|it| is_taken[it.input.index()] = true);
        for input in (0..inputs.len()).filter(|&input| !is_taken[input]).map(EventId::new) {
            self.transitions.push(Transition {
                from: self.initial,
                to: self.initial,
                input,
                output: None,
            });
        }
        let is_own_id = |name: &String| escaped(name) == *name && !name.starts_with("__start");
        let ids: Vec<String> = match self.states.iter().all(is_own_id) {
            true => self.states.iter().map(|name| format!("\"{name}\"")).collect(),
            false => (0..self.states.len()).map(|at| format!("s{at}")).collect(),
        };
        let mut text = header(&format!("machine {}", self.machine.name), None);
        text += "    __start0 [shape=point, width=0.12]\n";
        for (id, name) in ids.iter().zip(&self.states) {
            _ = writeln!(text, "    {id} [label=\"{}\", style=rounded]", escaped(name));
        }
        _ = writeln!(text, "    __start0 -> {}", ids[self.initial]);
        let mut edges = IndexMap::<_, Vec<[&str; 2]>>::default();
        for Transition { from, to, input, output } in self.transitions {
            let output = output.map_or("", |output| outputs[output].name.as_str());
            edges.entry((from, to)).or_default().push([inputs[input].name.as_str(), output]);
        }
        for ((from, to), pairs) in edges {
            _ = writeln!(
                text,
                "    {} -> {} [label={}, style=dashed]",
                ids[from],
                ids[to],
                label(&pairs)
            );
        }
        text + "}\n"
    }
}

/// A table, where a plain label would be split at the wrong `/` or have an entity in it.
fn label(pairs: &[[&str; 2]]) -> String {
    let is_plain = |[input, output]: &[&str; 2]| {
        !input.contains('/')
            && !output.contains(" /")
            && [input, output].iter().all(|it| !it.contains('&') || !it.contains(';'))
    };
    if pairs.iter().all(is_plain) {
        let quoted = |name: &str| name.replace('\\', "\\\\").replace('"', "\\\"");
        let lines =
            pairs.iter().map(|[input, output]| format!("{}/{}", quoted(input), quoted(output)));
        return format!("\"{}\"", lines.collect::<Vec<_>>().join("\\n"));
    }
    let rows = pairs.iter().map(|pair| {
        // Graphviz reads `\N` and its like in a table too.
        let [input, output] = pair.map(|name| canvas::escaped(name).replace('\\', "&#92;"));
        format!("<tr><td>{input}</td><td>/</td><td>{output}</td></tr>")
    });
    format!("<<table border=\"0\">{}</table>>", rows.collect::<String>())
}
