//! Decides what the labels of a graph mean. DOT does not say, so the whole file is the evidence.
//!
//! AutomataLib writes a Mealy edge as `input / output` and a Moore state as `name / output`. AALpy
//! writes `input/output` and the record `name|output`. Both draw an accepting state as a double
//! circle, and neither escapes a `/` in a name.

use super::graph::{Edge, Graph, NodeId, Shape};
use super::label::Drawn;
use super::transition::{
    self, Separator, Transition, Unreadable, split_at_spaced_slash, starts_path,
};
use super::{Fallible, moore, syntax_error};

/// The kind of machine that a graph shows, with what is needed to read its edges.
pub(super) enum Dialect {
    Mealy(Separator),
    /// It holds the output of each node, which may be empty.
    Moore(Vec<String>),
}

/// Which forms occur among the labels of a graph's edges.
#[derive(Default)]
pub(super) struct Survey {
    /// A label such as `go`.
    pub has_no_slash: bool,
    /// A line such as `POST /login`.
    pub has_path: bool,
    /// A line such as `GET /`, which may be an input or a transition with no output.
    has_final_slash: bool,
    /// A line such as `go/ok`.
    pub has_bare_slash: bool,
    /// A line such as `go / ok`.
    has_spaced_slash: bool,
    /// A table, or HTML with a line break.
    has_layout: bool,
}

impl Survey {
    fn of(graph: &Graph<'_>) -> Self {
        let mut survey = Self::default();
        for label in graph.transitions().filter_map(|edge| graph.edge_label(edge)) {
            let Some(text) = label.drawn.running_text() else {
                survey.has_layout = true;
                continue;
            };

            survey.has_no_slash |= !text.contains('/');
            for line in text.lines() {
                survey.add_line(line);
            }
        }
        survey
    }

    fn add_line(&mut self, line: &str) {
        let Some((before, after)) = line.split_once('/') else { return };
        match split_at_spaced_slash(line) {
            Some((_, "")) => self.has_final_slash = true,
            Some(_) => self.has_spaced_slash = true,
            None if starts_path(before, after) => self.has_path = true,
            None => self.has_bare_slash = true,
        }
    }

    /// Whether some label looks like an input alone.
    pub(super) fn has_lone_input(&self) -> bool {
        self.has_no_slash || self.has_path || self.has_final_slash
    }
}

impl Dialect {
    /// Fails for a graph that is another kind of automaton, or that could be of either kind.
    pub(super) fn of(graph: &Graph<'_>) -> Fallible<Self> {
        let survey = Survey::of(graph);

        let is_surely_mealy = survey.has_spaced_slash || survey.has_layout;
        if !is_surely_mealy {
            // This comes first, as the states of a Markov decision process have outputs too.
            if survey.has_no_slash {
                require_no_probabilities(graph)?;
            }
            if let Some(outputs) = moore::outputs(graph, &survey)? {
                return Ok(Self::Moore(outputs));
            }
            require_no_acceptor(graph, &survey)?;
        }

        let is_spaced_throughout = !survey.has_path && !survey.has_bare_slash;
        let separator =
            if is_spaced_throughout { Separator::SpacedSlash } else { Separator::FirstSlash };
        Ok(Self::Mealy(separator))
    }

    /// The transitions on an edge into the node `head`. There is at least one, and each has an
    /// input.
    pub(super) fn transitions<'t>(
        &'t self,
        label: &'t Drawn<'_>,
        head: NodeId,
    ) -> Result<Vec<Transition<'t>>, Unreadable> {
        let transitions = match self {
            Self::Moore(outputs) => transition::of_moore_edge(label, &outputs[head.index()])?,
            Self::Mealy(separator) => transition::of_mealy_edge(label, *separator)?,
        };

        let lacks_input = transitions.iter().any(|transition| transition.input.is_empty());
        if transitions.is_empty() || lacks_input {
            return Err(Unreadable::NoKnownForm);
        }
        Ok(transitions)
    }
}

/// AALpy labels the edges of a Markov decision process `input:probability`, and its states with
/// their outputs.
fn require_no_probabilities(graph: &Graph<'_>) -> Fallible<()> {
    if !graph.transitions().all(|edge| has_probability(graph, edge)) {
        return Ok(());
    }

    // The states of its Moore machines are records, so those may have inputs such as `led:1`.
    let is_record = |state| graph.node(state).attributes.shape == Some(Shape::Record);
    if graph.states().all(is_record) {
        return Ok(());
    }

    let message = "this graph is a Markov decision process: each edge has a probability";
    let help = "only deterministic Mealy and Moore machines are read";
    Err(syntax_error(graph.header, message).help(help).into())
}

fn has_probability(graph: &Graph<'_>, edge: &Edge) -> bool {
    let Some(label) = graph.written_label(edge.attributes) else { return false };
    let Some((_input, number)) = label.text.rsplit_once(':') else { return false };
    number.parse::<f64>().is_ok_and(|number| (0.0..=1.0).contains(&number))
}

/// Rejects a DFA or an NFA, which is known by its accepting states.
fn require_no_acceptor(graph: &Graph<'_>, survey: &Survey) -> Fallible<()> {
    let attributes = |state| graph.node(state).attributes;
    let is_accepting = |&state: &NodeId| attributes(state).shape == Some(Shape::DoubleCircle);
    let Some(accepting) = graph.states().find(is_accepting) else { return Ok(()) };

    // People draw double circles in Mealy machines too, but learning tools never do.
    let is_from_a_tool = graph.nodes.contains_key("__start0")
        && graph.states().all(|state| attributes(state).label.is_some());
    // Beside `go/ok`, `stop /` is a transition with no output.
    let final_slash_is_input = survey.has_final_slash && !survey.has_bare_slash;
    let has_lone_input = survey.has_no_slash || survey.has_path || final_slash_is_input;
    if !has_lone_input && !is_from_a_tool {
        return Ok(());
    }

    let message = "this graph is an acceptor (a DFA or an NFA), which has no outputs to test";
    let error = syntax_error(graph.node(accepting).span, message)
        .label("an accepting state")
        .help("label the states `name / accept` and `name / reject`, which makes a Moore machine")
        .note("if it is a Mealy machine, write every edge as `input / output`, with the spaces");
    Err(error.into())
}
