//! An untimed machine in the DOT that `assay import` and learning tools read.
//!
//! That form has one `input/output` pair for each transition, and nothing else. Each error here
//! says why it cannot hold a machine.

use std::fmt::Write;

use super::canvas;
use super::dot::{escaped, header};
use super::text::legible;
use crate::analysis::explore::Finite;
use crate::base::IndexMap;
use crate::semantics::model::{EventId, Interface, Line, Machine};
use crate::semantics::sim::Network;

/// The transitions of a Mealy machine.
pub(crate) struct Table<'m> {
    machine: &'m Machine,
    /// The name of each state.
    states: Vec<String>,
    initial: usize,
    transitions: Vec<Transition>,
}

struct Transition {
    from: usize,
    to: usize,
    input: EventId,
    output: Option<EventId>,
}

/// The names on one transition. The output is empty if there is none.
struct Exchange<'m> {
    input: &'m str,
    output: &'m str,
}

impl<'m> Table<'m> {
    /// The machine line by line, or `None` if some line does more than answer an input with at
    /// most one output. Such a machine has to be [unfolded](Self::unfolded).
    pub(crate) fn written(machine: &'m Machine) -> Result<Option<Self>, &'static str> {
        check_interface(machine)?;

        let transitions: Option<Vec<_>> = machine.lines().map(Transition::of_line).collect();
        let Some(transitions) = transitions else { return Ok(None) };

        let states = machine.states.iter().map(|state| state.name.to_string()).collect();
        Ok(Some(Self { machine, states, initial: machine.initial.index(), transitions }))
    }

    /// The machine with a state for each value of its variables that can be reached.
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
            for (symbol, input) in (0..).zip(&finite.inputs) {
                let Some(to) = finite.machine.target(from, symbol) else { continue };
                let response = &finite.responses[finite.machine.output(from, symbol) as usize];
                let output = match &response[..] {
                    // An input with no edge is ignored, which is just what this one is.
                    [] if from == to => continue,
                    [] => None,
                    [only] => Some(only.event),
                    _ => return Err("an input has several outputs"),
                };

                let input = input.event;
                transitions.push(Transition {
                    from: from as usize,
                    to: to as usize,
                    input,
                    output,
                });
            }
        }

        let states = finite.configs.iter().map(|config| config.describe(network)).collect();
        Ok(Self { machine, states, initial: 0, transitions })
    }

    pub(crate) fn dot(mut self) -> String {
        self.keep_unused_inputs();
        let ids = self.node_ids();

        // Learning tools mark the initial state by an edge from a node called `__start0`.
        let mut text = header(&format!("machine {}", self.machine.name), None);
        text += "    __start0 [shape=point, width=0.12]\n";
        for (id, name) in ids.iter().zip(&self.states) {
            _ = writeln!(text, "    {id} [label=\"{}\", style=rounded]", escaped(name));
        }
        _ = writeln!(text, "    __start0 -> {}", ids[self.initial]);

        for ((from, to), exchanges) in self.edges() {
            let label = label(&exchanges);
            _ = writeln!(text, "    {} -> {} [label={label}, style=dashed]", ids[from], ids[to]);
        }
        text + "}\n"
    }

    /// An input that is on no edge would drop out of the alphabet, so it gets a silent loop.
    fn keep_unused_inputs(&mut self) {
        let mut is_used = vec![false; self.machine.interface.inputs.len()];
        for transition in &self.transitions {
            is_used[transition.input.index()] = true;
        }

        let state = self.initial;
        for input in (0..is_used.len()).filter(|&input| !is_used[input]).map(EventId::new) {
            self.transitions.push(Transition { from: state, to: state, input, output: None });
        }
    }

    /// The states' own names, if all of them can serve as ids, and else numbers.
    fn node_ids(&self) -> Vec<String> {
        let can_be_id = |name: &String| escaped(name) == *name && !name.starts_with("__start");
        if self.states.iter().all(can_be_id) {
            self.states.iter().map(|name| format!("\"{name}\"")).collect()
        } else {
            (0..self.states.len()).map(|state| format!("s{state}")).collect()
        }
    }

    /// The transitions by their source and their target, since parallel ones share an edge.
    fn edges(&self) -> IndexMap<(usize, usize), Vec<Exchange<'m>>> {
        let Interface { inputs, outputs } = &*self.machine.interface;

        let mut edges: IndexMap<_, Vec<_>> = IndexMap::default();
        for &Transition { from, to, input, output } in &self.transitions {
            let input = inputs[input].name.as_str();
            let output = output.map_or("", |output| outputs[output].name.as_str());
            edges.entry((from, to)).or_default().push(Exchange { input, output });
        }
        edges
    }
}

/// Checks what no unfolding could change.
fn check_interface(machine: &Machine) -> Result<(), &'static str> {
    let Interface { inputs, outputs } = &*machine.interface;
    let events = || inputs.iter().chain(outputs);
    let reads_back = |name: &str| !name.is_empty() && name.trim() == legible(name);

    if machine.forbids_others {
        Err("it has `otherwise forbid`")
    } else if inputs.is_empty() {
        Err("it has no input")
    } else if events().any(|event| !event.fields.is_empty()) {
        Err("its events have fields")
    } else if !events().all(|event| reads_back(event.name.as_str())) {
        Err("an event's name is empty, or has hidden characters or spaces at its ends")
    } else {
        Ok(())
    }
}

impl Transition {
    /// `None` unless it is an `on` line with no guard, whose body is at most one `emit`.
    fn of_line(line: Line<'_>) -> Option<Self> {
        let input = line.input?;
        if line.guard.is_some() {
            return None;
        }
        let output = match line.body {
            [] => None,
            [only] => Some(only.output()?),
            _ => return None,
        };

        let from = line.id.state();
        let to = line.target.unwrap_or(from);
        Some(Self { from: from.index(), to: to.index(), input, output })
    }
}

impl Exchange<'_> {
    /// Whether `input/output` would be split at the right `/`, and has nothing like an entity.
    fn is_plain(&self) -> bool {
        let may_have_entity = |name: &str| name.contains('&') && name.contains(';');
        !self.input.contains('/')
            && !self.output.contains(" /")
            && !may_have_entity(self.input)
            && !may_have_entity(self.output)
    }

    fn plain_row(&self) -> String {
        let quoted = |name: &str| name.replace('\\', "\\\\").replace('"', "\\\"");
        format!("{}/{}", quoted(self.input), quoted(self.output))
    }

    fn table_row(&self) -> String {
        // Graphviz reads `\N` and its like in a table too.
        let cell = |name: &str| canvas::escaped(name).replace('\\', "&#92;");
        format!("<tr><td>{}</td><td>/</td><td>{}</td></tr>", cell(self.input), cell(self.output))
    }
}

/// A quoted label with a row for each exchange, or a table where that would be misread.
fn label(exchanges: &[Exchange<'_>]) -> String {
    if exchanges.iter().all(Exchange::is_plain) {
        let rows: Vec<String> = exchanges.iter().map(Exchange::plain_row).collect();
        format!("\"{}\"", rows.join("\\n"))
    } else {
        let rows: String = exchanges.iter().map(Exchange::table_row).collect();
        format!("<<table border=\"0\">{rows}</table>>")
    }
}
