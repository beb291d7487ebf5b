//! Mealy and Moore machines in Graphviz's DOT, as learning tools write them.

mod dialect;
mod entities;
mod graph;
mod label;
mod lexer;
mod parser;
mod warnings;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::dialect::{Dialect, Transition, Unreadable};
use self::graph::{Edge, Graph};
use crate::base::text::{grouped, normalized};
use crate::base::{Code, Diagnostic, FileId, IndexMap, Name, Span, Time, Window, limits};
use crate::semantics::model::*;

/// A graph that is no Mealy machine at all would otherwise get an error for every edge.
const MOST_ERRORS: usize = 20;
/// So many reactions of a state are searched, which takes less memory than an index.
const SEARCHED: usize = 32;
/// The state in which a Moore machine gives its first output. No node that is a state has this name.
const OPENING_STATE: &str = "__start";

pub(crate) struct Reading {
    pub machine: Machine,
    pub warnings: Vec<Diagnostic>,
}

/// Reads a machine called `name`. An output for which `is_silent` holds is no output.
pub(crate) fn read(
    file: FileId,
    text: &str,
    name: &str,
    is_silent: &dyn Fn(&str) -> bool,
) -> Result<Reading, Vec<Diagnostic>> {
    let graph = parser::parse(file, text).map_err(|error| vec![*error])?;
    if let Some(span) = graph.place_where_labels_pass(limits::SOURCE_BYTES) {
        let size = limits::SOURCE_BYTES >> 20;
        let message =
            format!("the labels pass {size} MiB when each is written out where it applies");
        return Err(vec![Diagnostic::new(Code::Limit, span, message).help("shorten the labels")]);
    }
    let dialect = Dialect::of(&graph).map_err(|error| vec![*error])?;

    let mut reader = Reader::new(&graph, &dialect, is_silent);
    let mut errors = reader.add_edges();
    let initial = initial_node(&graph).map_err(|error| errors.push(*error));
    if reader.inputs.0.is_empty() && errors.is_empty() {
        let help = "add edges such as `a -> b [label=\"input/output\"]`";
        errors.push(syntax(graph.header, "this graph has no transitions").help(help));
    }

    let Some(initial) = initial.ok().filter(|_| errors.is_empty()) else { return Err(errors) };

    let warnings = warnings::about(&graph, &dialect, initial).map_err(|error| vec![*error])?;
    Ok(Reading { machine: reader.finish(name, initial), warnings })
}

fn syntax(span: Span, message: &str) -> Diagnostic {
    Diagnostic::new(Code::Syntax, span, message)
}

/// The target of the start marker's edge, else the red node, else the first.
fn initial_node(graph: &Graph<'_>) -> Result<u32, Box<Diagnostic>> {
    let is_marker = |node| graph.node(node).is_marker;
    let marks = graph.edges.iter().filter(|edge| is_marker(edge.from) && !is_marker(edge.to));
    let mut candidates: Vec<(u32, Span)> = marks.map(|edge| (edge.to, edge.span)).collect();
    if candidates.is_empty() {
        let red = graph.states().filter(|&node| graph.node(node).attributes.is_red == Some(true));
        candidates.extend(red.map(|node| (node, graph.node(node).span)));
    }

    let Some(&(first, first_span)) = candidates.first() else {
        return Ok(graph.states().next().unwrap_or(0));
    };
    let Some(&(_, span)) = candidates.iter().find(|(node, _)| *node != first) else {
        return Ok(first);
    };
    let error = Diagnostic::new(Code::DuplicateName, span, "this graph has two start states")
        .label("marked as the start again")
        .related(first_span, "first marked here")
        .help("keep one edge `__start -> state`; it outranks any red node");
    Err(error.into())
}

#[derive(Default)]
struct Events(IndexMap<String, Span>);

impl Events {
    fn id(&mut self, name: &str, span: Span) -> EventId {
        let name = normalized(name);
        let known = self.0.get_index_of(&*name);
        EventId::new(known.unwrap_or_else(|| self.0.insert_full(name.into_owned(), span).0))
    }

    fn finish(self) -> Vec<Event> {
        let event = |(name, span): (String, Span)| Event {
            name: Name::new(&name, span),
            doc: None,
            fields: Vec::new(),
        };
        self.0.into_iter().map(event).collect()
    }
}

struct Reader<'r> {
    graph: &'r Graph<'r>,
    dialect: &'r Dialect,
    is_silent: &'r dyn Fn(&str) -> bool,
    /// For each node. A marker is no state.
    state_ids: Vec<Option<StateId>>,
    /// For each state.
    reactions: Vec<Vec<Reaction>>,
    inputs: Events,
    outputs: Events,
    /// The position among a state's reactions of the one for an input, past the first few.
    taken: FxHashMap<(StateId, EventId), u32>,
    transitions_read: usize,
}

impl<'r> Reader<'r> {
    fn new(
        graph: &'r Graph<'r>,
        dialect: &'r Dialect,
        is_silent: &'r dyn Fn(&str) -> bool,
    ) -> Self {
        let mut degrees = vec![0; graph.nodes.len()];
        for edge in &graph.edges {
            degrees[edge.from as usize] += 1;
        }

        let mut state_ids = vec![None; graph.nodes.len()];
        let mut reactions = Vec::new();
        for node in graph.states() {
            state_ids[node as usize] = Some(StateId::new(reactions.len()));
            reactions.push(Vec::with_capacity(degrees[node as usize]));
        }

        Self {
            graph,
            dialect,
            is_silent,
            state_ids,
            reactions,
            inputs: Events::default(),
            outputs: Events::default(),
            taken: FxHashMap::default(),
            transitions_read: 0,
        }
    }

    /// Gives the errors.
    fn add_edges(&mut self) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for edge in &self.graph.edges {
            let Err(error) = self.add_edge(edge) else { continue };
            if error.code == Code::Limit {
                errors.push(*error);
                break;
            }
            if errors.len() + 1 == MOST_ERRORS {
                errors.push(error.note(format!("reading stopped after {MOST_ERRORS} errors")));
                break;
            }
            errors.push(*error);
        }
        errors
    }

    fn add_edge(&mut self, edge: &Edge) -> Result<(), Box<Diagnostic>> {
        let Some(to) = self.state_ids[edge.to as usize] else {
            let error = syntax(edge.span, "this edge leads to the start marker");
            return Err(error.help("write `__start -> state`").into());
        };
        let Some(from) = self.state_ids[edge.from as usize] else { return Ok(()) };
        if edge.attributes.points_back == Some(true) {
            let error =
                syntax(edge.span, "`dir` draws an arrow against the direction of this edge");
            return Err(error.help("write each transition as `from -> to`, without `dir`").into());
        }

        let form = match self.dialect {
            Dialect::Mealy(_) => "label it `input/output`, or `input/` for no output",
            Dialect::Moore(_) => "label it with its input",
        };
        let (Some(written), Some(label)) =
            (self.graph.label(edge.attributes), self.graph.edge_label(edge))
        else {
            let note = "an edge that marks the start comes from a node named `__start`";
            return Err(syntax(edge.span, "this edge has no label").help(form).note(note).into());
        };
        let transitions = self.dialect.transitions(&label, edge.to).map_err(|why| match why {
            Unreadable::NoKnownForm => {
                syntax(written.span, "this label is not `input/output`").help(form)
            }
            Unreadable::UnclearSlash => {
                syntax(written.span, "it is not clear which `/` of this label ends the input")
                    .help("write every label of the file as `input / output`, with the spaces")
            }
        })?;

        self.transitions_read += transitions.len();
        if self.transitions_read > limits::DOT_EDGES {
            let message =
                format!("this graph has more than {} transitions", grouped(limits::DOT_EDGES));
            let error = Diagnostic::new(Code::Limit, edge.span, message);
            return Err(error.help("split the model").into());
        }

        for Transition { input: input_name, output } in transitions {
            let reaction = Reaction {
                input: self.inputs.id(&input_name, written.span),
                guard: None,
                window: Window::ALWAYS,
                target: Some(to),
                body: self.emit(&output, written.span).into_iter().collect(),
                span: edge.span,
            };
            if let Err(earlier) = self.add_reaction(from, reaction) {
                let state = self.graph.id(edge.from);
                let message = format!("`{state}` has two different transitions on `{input_name}`");
                let error = Diagnostic::new(Code::OverlappingTransitions, edge.span, message)
                    .label("this edge")
                    .related(earlier, "contradicts this one")
                    .help("a Mealy machine is deterministic: keep one of them, or give them different inputs");
                return Err(error.into());
            }
        }
        Ok(())
    }

    /// `None` for an output that is empty or silent.
    fn emit(&mut self, output: &str, span: Span) -> Option<Statement> {
        if output.is_empty() || (self.is_silent)(output) {
            return None;
        }
        let kind = StatementKind::Emit(self.outputs.id(output, span), Vec::new());
        Some(Statement { kind, span })
    }

    /// A repeated reaction counts once. The error is the place of one that it contradicts.
    fn add_reaction(&mut self, from: StateId, new: Reaction) -> Result<(), Span> {
        let reactions = &mut self.reactions[from.index()];
        let position = match reactions.iter().take(SEARCHED).position(|it| it.input == new.input) {
            None if reactions.len() >= SEARCHED => {
                *self.taken.entry((from, new.input)).or_insert(reactions.len() as u32) as usize
            }
            found => found.unwrap_or(reactions.len()),
        };
        let Some(earlier) = reactions.get(position) else {
            reactions.push(new);
            return Ok(());
        };

        let output = |reaction: &Reaction| reaction.body.first().and_then(Statement::output);
        let is_alike = earlier.target == new.target && output(earlier) == output(&new);
        if is_alike { Ok(()) } else { Err(earlier.span) }
    }

    /// A state that gives the output of a Moore machine's initial state at once, if it has one.
    fn opening(&mut self, node: u32, target: StateId) -> Option<State> {
        let Dialect::Moore(outputs) = self.dialect else { return None };
        let span = self.graph.node(node).span;
        let body = vec![self.emit(&outputs[node as usize], span)?];

        let delay = Expr::value(Value::Time(Time::ZERO), span);
        let timeout = Timeout { delay, guard: None, target, body, span };
        Some(State::new(Name::new(OPENING_STATE, span), Vec::new(), vec![timeout]))
    }

    fn finish(mut self, name: &str, initial_node: u32) -> Machine {
        let graph = self.graph;
        let mut initial =
            self.state_ids[initial_node as usize].expect("a graph with a transition has a state");
        let opening = self.opening(initial_node, initial);

        let state = |(node, reactions)| {
            State::new(Name::new(graph.id(node), graph.node(node).span), reactions, Vec::new())
        };
        let mut states: Vec<State> = graph.states().zip(self.reactions).map(state).collect();
        if let Some(opening) = opening {
            initial = StateId::new(states.len());
            states.push(opening);
        }

        let interface = Interface { inputs: self.inputs.finish(), outputs: self.outputs.finish() };
        Machine {
            name: Name::new(name, graph.header),
            doc: None,
            arguments: Vec::new(),
            interface: Arc::new(interface),
            variables: Vec::new(),
            invariants: Vec::new(),
            states,
            initial,
            forbids_others: false,
            partitions: Vec::new(),
            parameter_uses: Vec::new(),
            takes_first: false,
        }
    }
}
