//! Builds a machine from a graph: a state for each node, and a reaction for each transition.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::dialect::Dialect;
use super::graph::{Edge, EdgeLabel, Graph, NodeId};
use super::transition::{Transition, Unreadable};
use super::{Fallible, MAX_DIAGNOSTICS, syntax_error};
use crate::base::text::{grouped, normalized};
use crate::base::{Code, Diagnostic, IndexMap, Name, Span, Time, Window, limits};
use crate::semantics::model::{
    Event, EventId, Expr, Interface, Machine, Reaction, State, StateId, Statement, StatementKind,
    Timeout, Value,
};

/// This many reactions of each state are found by a linear search, which takes less memory than an
/// index. Only the later ones are indexed.
const UNINDEXED_REACTIONS: usize = 32;

/// The state in which a Moore machine gives its first output. It cannot clash with a state of the
/// graph, since a node with this name is a start marker.
const OPENING_STATE: &str = "__start";

/// Inputs or outputs in the order of their first use, each with the place of that use.
#[derive(Default)]
struct Events {
    first_uses: IndexMap<String, Span>,
}

impl Events {
    /// The id of the event `name`, which is declared at `span` if it is new.
    fn intern(&mut self, name: &str, span: Span) -> EventId {
        // Looking first spares a copy of the name for each of its later uses.
        let name = normalized(name);
        if let Some(known) = self.first_uses.get_index_of(&*name) {
            return EventId::new(known);
        }

        let (position, _) = self.first_uses.insert_full(name.into_owned(), span);
        EventId::new(position)
    }

    fn finish(self) -> Vec<Event> {
        self.first_uses
            .into_iter()
            .map(|(name, span)| Event {
                name: Name::new(&name, span),
                doc: None,
                fields: Vec::new(),
            })
            .collect()
    }
}

/// A machine to which the edges of a graph are being added.
pub(super) struct MachineBuilder<'r> {
    graph: &'r Graph<'r>,
    dialect: &'r Dialect,
    is_silent: &'r dyn Fn(&str) -> bool,
    /// The state for each node, or `None` for a start marker.
    state_ids: Vec<Option<StateId>>,
    /// The reactions of each state.
    reactions: Vec<Vec<Reaction>>,
    inputs: Events,
    outputs: Events,
    /// Where a state's reaction to an input is, if it is not among the [`UNINDEXED_REACTIONS`].
    reaction_index: FxHashMap<(StateId, EventId), u32>,
    /// Repeated transitions are counted too, since they take time to read.
    transitions_read: usize,
}

impl<'r> MachineBuilder<'r> {
    pub(super) fn new(
        graph: &'r Graph<'r>,
        dialect: &'r Dialect,
        is_silent: &'r dyn Fn(&str) -> bool,
    ) -> Self {
        // An edge is usually one transition, so this is the room that a state's reactions need.
        let mut out_degrees = vec![0; graph.nodes.len()];
        for edge in &graph.edges {
            out_degrees[edge.from.index()] += 1;
        }

        let mut state_ids = vec![None; graph.nodes.len()];
        let mut reactions = Vec::new();
        for node in graph.states() {
            state_ids[node.index()] = Some(StateId::new(reactions.len()));
            reactions.push(Vec::with_capacity(out_degrees[node.index()]));
        }

        Self {
            graph,
            dialect,
            is_silent,
            state_ids,
            reactions,
            inputs: Events::default(),
            outputs: Events::default(),
            reaction_index: FxHashMap::default(),
            transitions_read: 0,
        }
    }

    pub(super) fn has_transitions(&self) -> bool {
        !self.inputs.first_uses.is_empty()
    }

    /// Adds the graph's edges, and returns an error for each that could not be added. It stops
    /// early at a limit, or after too many errors.
    pub(super) fn add_edges(&mut self) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for edge in &self.graph.edges {
            let Err(error) = self.add_edge(edge) else { continue };
            if error.code == Code::Limit {
                errors.push(*error);
                break;
            }
            if errors.len() + 1 == MAX_DIAGNOSTICS {
                errors.push(error.note(format!("reading stopped after {MAX_DIAGNOSTICS} errors")));
                break;
            }
            errors.push(*error);
        }
        errors
    }

    fn add_edge(&mut self, edge: &Edge) -> Fallible<()> {
        let Some(to) = self.state_ids[edge.to.index()] else {
            let error = syntax_error(edge.span, "this edge leads to the start marker");
            return Err(error.help("write `__start -> state`").into());
        };
        // An edge from a marker only says where the machine starts.
        let Some(from) = self.state_ids[edge.from.index()] else { return Ok(()) };
        if edge.attributes.points_back == Some(true) {
            let message = "`dir` draws an arrow against the direction of this edge";
            let help = "write each transition as `from -> to`, without `dir`";
            return Err(syntax_error(edge.span, message).help(help).into());
        }

        let Some(EdgeLabel { drawn, span: label_span }) = self.graph.edge_label(edge) else {
            return Err(self.missing_label(edge).into());
        };
        let transitions = self
            .dialect
            .transitions(&drawn, edge.to)
            .map_err(|cause| self.unreadable_label(cause, label_span))?;
        self.count_transitions(transitions.len(), edge)?;

        for Transition { input, output } in transitions {
            let reaction = Reaction {
                input: self.inputs.intern(&input, label_span),
                guard: None,
                window: Window::ALWAYS,
                target: Some(to),
                body: self.emit(&output, label_span).into_iter().collect(),
                span: edge.span,
            };
            if let Err(earlier) = self.add_reaction(from, reaction) {
                return Err(self.nondeterminism(edge, &input, earlier).into());
            }
        }
        Ok(())
    }

    /// The parser has limited the edges, but one label can hold any number of transitions.
    fn count_transitions(&mut self, count: usize, edge: &Edge) -> Fallible<()> {
        self.transitions_read += count;
        if self.transitions_read <= limits::DOT_EDGES {
            return Ok(());
        }

        let limit = grouped(limits::DOT_EDGES);
        let message = format!("this graph has more than {limit} transitions");
        Err(Diagnostic::new(Code::Limit, edge.span, message).help("split the model").into())
    }

    /// The statement that gives `output`, or `None` for an output that is empty or silent.
    fn emit(&mut self, output: &str, span: Span) -> Option<Statement> {
        if output.is_empty() || (self.is_silent)(output) {
            return None;
        }
        let event = self.outputs.intern(output, span);
        Some(Statement { kind: StatementKind::Emit(event, Vec::new()), span })
    }

    /// Adds a reaction, unless the state has the same one already. If the state reacts to that
    /// input differently, the error is the place of the earlier reaction.
    fn add_reaction(&mut self, from: StateId, new: Reaction) -> Result<(), Span> {
        let position = self.reserve_position(from, new.input);
        let reactions = &mut self.reactions[from.index()];
        let Some(earlier) = reactions.get(position) else {
            reactions.push(new);
            return Ok(());
        };

        let output = |reaction: &Reaction| reaction.body.first().and_then(Statement::output);
        let is_same = earlier.target == new.target && output(earlier) == output(&new);
        if is_same { Ok(()) } else { Err(earlier.span) }
    }

    /// The position of a state's reaction to `input`. If there is none, this is the next free
    /// position, and the caller must fill it.
    fn reserve_position(&mut self, state: StateId, input: EventId) -> usize {
        let reactions = &self.reactions[state.index()];
        let mut unindexed = reactions.iter().take(UNINDEXED_REACTIONS);
        if let Some(position) = unindexed.position(|reaction| reaction.input == input) {
            return position;
        }

        let next_free = reactions.len();
        if next_free < UNINDEXED_REACTIONS {
            return next_free;
        }
        *self.reaction_index.entry((state, input)).or_insert(next_free as u32) as usize
    }

    fn label_help(&self) -> &'static str {
        match self.dialect {
            Dialect::Mealy(_) => "label it `input/output`, or `input/` for no output",
            Dialect::Moore(_) => "label it with its input",
        }
    }

    fn missing_label(&self, edge: &Edge) -> Diagnostic {
        syntax_error(edge.span, "this edge has no label")
            .help(self.label_help())
            .note("an edge that marks the start comes from a node named `__start`")
    }

    fn unreadable_label(&self, cause: Unreadable, label: Span) -> Diagnostic {
        match cause {
            Unreadable::NoKnownForm => {
                syntax_error(label, "this label is not `input/output`").help(self.label_help())
            }
            Unreadable::UnclearSlash => {
                syntax_error(label, "it is not clear which `/` of this label ends the input")
                    .help("write every label of the file as `input / output`, with the spaces")
            }
        }
    }

    fn nondeterminism(&self, edge: &Edge, input: &str, earlier: Span) -> Diagnostic {
        let state = self.graph.node_name(edge.from);
        let message = format!("`{state}` has two different transitions on `{input}`");
        Diagnostic::new(Code::OverlappingTransitions, edge.span, message)
            .label("this edge")
            .related(earlier, "contradicts this one")
            .help(
                "a Mealy machine is deterministic: keep one of them, or give them different inputs",
            )
    }

    /// A Moore machine gives the output of its initial state before any input. If there is such an
    /// output, this is a state that gives it at time 0 and goes on to `target`.
    fn opening_state(&mut self, initial_node: NodeId, target: StateId) -> Option<State> {
        let Dialect::Moore(outputs) = self.dialect else { return None };
        let span = self.graph.node(initial_node).span;
        let emit = self.emit(&outputs[initial_node.index()], span)?;

        let delay = Expr::value(Value::Time(Time::ZERO), span);
        let timeout = Timeout { delay, guard: None, target, body: vec![emit], span };
        Some(State::new(Name::new(OPENING_STATE, span), Vec::new(), vec![timeout]))
    }

    pub(super) fn finish(mut self, name: &str, initial_node: NodeId) -> Machine {
        let graph = self.graph;
        let mut initial =
            self.state_ids[initial_node.index()].expect("a graph with a transition has a state");
        let opening = self.opening_state(initial_node, initial);

        let mut states = Vec::with_capacity(self.reactions.len());
        for (node, reactions) in graph.states().zip(self.reactions) {
            let name = Name::new(graph.node_name(node), graph.node(node).span);
            states.push(State::new(name, reactions, Vec::new()));
        }
        // It goes last, so that the ids in the reactions stay right.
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
