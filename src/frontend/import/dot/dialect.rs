//! What the labels of a graph mean. DOT does not say, so it is told from the file as a whole.
//!
//! AutomataLib writes a Mealy edge as `input / output` and a Moore state as `name / output`. AALpy
//! writes `input/output` and the record `name|output`. Both draw an accepting state as a double
//! circle, and neither escapes a `/` in a name.

use std::borrow::Cow;

use super::graph::{Edge, Graph, Shape};
use super::label::Drawn;
use crate::base::{Code, Diagnostic};

pub(super) enum Dialect {
    Mealy(Divider),
    /// With the output of each node, which may be empty.
    Moore(Vec<String>),
}

/// What parts an input from its output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Divider {
    FirstSlash,
    /// ` / `, which leaves any other `/` to the names.
    SpacedSlash,
}

/// Both are trimmed, and the output may be empty.
pub(super) struct Transition<'t> {
    pub input: Cow<'t, str>,
    pub output: Cow<'t, str>,
}

/// Why a label gives no transitions.
pub(super) enum Unreadable {
    NoKnownForm,
    /// It is like `POST /login/200`.
    UnclearSlash,
}

/// The kinds of line that the labels of a graph's edges have.
#[derive(Default)]
struct Survey {
    /// `go`.
    has_no_slash: bool,
    /// `POST /login`.
    has_path: bool,
    /// `GET /`, which may be an input or a transition with no output.
    has_final_slash: bool,
    /// `go/ok`.
    has_bare_slash: bool,
    /// `go / ok`.
    has_spaced_slash: bool,
    /// A table, or HTML with a line break.
    has_layout: bool,
}

impl Survey {
    fn of(graph: &Graph<'_>) -> Self {
        let mut survey = Self::default();
        for label in graph.transitions().filter_map(|edge| graph.edge_label(edge)) {
            let Some(text) = running_text(&label) else {
                survey.has_layout = true;
                continue;
            };
            survey.has_no_slash |= !text.contains('/');
            for line in text.lines() {
                let Some((before, after)) = line.split_once('/') else { continue };
                match split_at_spaced_slash(line) {
                    Some((_, "")) => survey.has_final_slash = true,
                    Some(_) => survey.has_spaced_slash = true,
                    None if starts_path(before, after) => survey.has_path = true,
                    None => survey.has_bare_slash = true,
                }
            }
        }
        survey
    }

    /// Whether some label looks like an input alone.
    fn has_lone_input(&self) -> bool {
        self.has_no_slash || self.has_path || self.has_final_slash
    }
}

impl Dialect {
    pub(super) fn of(graph: &Graph<'_>) -> Result<Self, Box<Diagnostic>> {
        let survey = Survey::of(graph);
        let is_surely_mealy = survey.has_spaced_slash || survey.has_layout;
        if !is_surely_mealy {
            if survey.has_no_slash {
                require_no_probabilities(graph)?;
            }
            if let Some(outputs) = moore_outputs(graph, &survey)? {
                return Ok(Self::Moore(outputs));
            }
            require_no_acceptor(graph, &survey)?;
        }

        let is_spaced_throughout = !survey.has_path && !survey.has_bare_slash;
        Ok(Self::Mealy(if is_spaced_throughout {
            Divider::SpacedSlash
        } else {
            Divider::FirstSlash
        }))
    }

    /// The transitions on an edge into the node `head`. There is at least one.
    pub(super) fn transitions<'t>(
        &'t self,
        label: &'t Drawn<'_>,
        head: u32,
    ) -> Result<Vec<Transition<'t>>, Unreadable> {
        let found = match (self, label) {
            (Self::Moore(outputs), _) => {
                let inputs = lines(running_text(label).ok_or(Unreadable::NoKnownForm)?);
                inputs.map(|input| Transition::new(input, &outputs[head as usize])).collect()
            }
            (Self::Mealy(divider), Drawn::Plain(text)) => divider.lines(text)?,
            (Self::Mealy(divider), Drawn::Html(text)) => match text.split_once('\n') {
                None => divider.lines(text)?,
                // This could as well be one `input/output` on each line.
                Some((inputs, output)) if inputs.contains('/') && output.contains('/') => {
                    Vec::new()
                }
                Some((inputs, output)) => {
                    inputs.split(" | ").map(|input| Transition::new(input, output)).collect()
                }
            },
            (Self::Mealy(_), Drawn::Table(rows)) => {
                let transitions = rows.iter().map(|cells| match &cells[..] {
                    [input, slash, output] if slash.trim() == "/" => {
                        Ok(Transition::new(input, output))
                    }
                    _ => Err(Unreadable::NoKnownForm),
                });
                transitions.collect::<Result<_, _>>()?
            }
            (Self::Mealy(_), Drawn::Malformed) => Vec::new(),
        };

        if found.is_empty() || found.iter().any(|it| it.input.is_empty()) {
            return Err(Unreadable::NoKnownForm);
        }
        Ok(found)
    }
}

impl Divider {
    /// `input/output`, or one of those on each line, which is how pictures merge parallel edges.
    fn lines(self, text: &str) -> Result<Vec<Transition<'_>>, Unreadable> {
        if lines(text).all(|line| line.contains('/')) {
            return lines(text).map(|line| self.split(line)).collect();
        }
        // One transition may be wrapped over lines. With a `/` on several, it could be either.
        match lines(text).filter(|line| line.contains('/')).count() {
            1 => Ok(vec![self.split(text)?]),
            _ => Err(Unreadable::NoKnownForm),
        }
    }

    fn split(self, text: &str) -> Result<Transition<'_>, Unreadable> {
        let parts = match self {
            Self::FirstSlash => text.split_once('/'),
            Self::SpacedSlash => split_at_spaced_slash(text),
        };
        let (input, output) = parts.ok_or(Unreadable::NoKnownForm)?;

        if self == Self::FirstSlash && starts_path(input, output) && output.contains('/') {
            return Err(Unreadable::UnclearSlash);
        }
        Ok(Transition::new(input, output))
    }
}

impl<'t> Transition<'t> {
    fn new(input: &'t str, output: &'t str) -> Self {
        Self { input: one_line(input), output: one_line(output) }
    }
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.trim().is_empty())
}

fn one_line(text: &str) -> Cow<'_, str> {
    let text = text.trim();
    match text.contains('\n') {
        true => text.lines().map(str::trim).collect::<Vec<_>>().join(" ").into(),
        false => text.into(),
    }
}

/// The text of a label whose layout says nothing.
pub(super) fn running_text<'t>(label: &'t Drawn<'_>) -> Option<&'t str> {
    match label {
        Drawn::Plain(text) => Some(text),
        Drawn::Html(text) if !text.contains('\n') => Some(text),
        Drawn::Html(_) | Drawn::Table(_) | Drawn::Malformed => None,
    }
}

/// Whether the `/` between these belongs to the next word, as in `POST /login`.
pub(super) fn starts_path(before: &str, after: &str) -> bool {
    let is_in_word = |c: char| !c.is_whitespace();
    !before.ends_with(is_in_word) && after.starts_with(is_in_word)
}

/// At the first `/` that has a space before it, and a space or nothing after it.
pub(super) fn split_at_spaced_slash(text: &str) -> Option<(&str, &str)> {
    let mut sides = text.match_indices('/').map(|(at, _)| (&text[..at], &text[at + 1..]));
    sides.find(|(before, after)| {
        let stands_alone = before.ends_with(char::is_whitespace) && !starts_path(before, after);
        // In `GET / / 200` the first one is the input's.
        stands_alone && !after.starts_with(" / ")
    })
}

/// The output in the label of a Moore machine's state.
struct StateOutput {
    text: String,
    /// Whether the node also has the shape that a learning tool gives it.
    is_as_tools_write: bool,
}

impl StateOutput {
    fn of(graph: &Graph<'_>, node: u32) -> Option<Self> {
        let label = graph.node_label(node)?;
        let text = running_text(&label)?;
        let shape = graph.node(node).attributes.shape;

        // Of `|` and ` / `, the one that comes first is the divider, and the other is text.
        let spaced = split_at_spaced_slash(text).filter(|(name, _)| !name.contains('|'));
        if let Some((_, output)) = spaced.filter(|_| shape != Some(Shape::Record)) {
            let is_as_tools_write = shape != Some(Shape::Other);
            return Some(Self { text: one_line(output).into(), is_as_tools_write });
        }

        let braced = text.trim().strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
        if let Some((_, output)) = braced.unwrap_or(text).split_once('|') {
            let is_as_tools_write = shape == Some(Shape::Record) || braced.is_some();
            let output = if shape == Some(Shape::Record) { without_port(output) } else { output };
            return Some(Self { text: record_field(output), is_as_tools_write });
        }

        let (_, output) = text.split_once('/')?;
        Some(Self { text: one_line(output).into(), is_as_tools_write: false })
    }
}

/// The `text` of a record's field `<port> text`. AALpy does not escape an output such as `<none>`,
/// so what would be a port with no text stays.
fn without_port(field: &str) -> &str {
    let parts = field.trim_start().strip_prefix('<').and_then(|rest| rest.split_once('>'));
    parts.map(|(_port, text)| text).filter(|text| !text.trim().is_empty()).unwrap_or(field)
}

/// Without the backslashes that keep a record from reading its own signs.
fn record_field(text: &str) -> String {
    let mut field = one_line(text).into_owned();
    for sign in ["|", "{", "}", "<", ">", " "] {
        field = field.replace(&format!("\\{sign}"), sign);
    }
    field
}

/// The output of each node, if the graph is a Moore machine.
fn moore_outputs(
    graph: &Graph<'_>,
    survey: &Survey,
) -> Result<Option<Vec<String>>, Box<Diagnostic>> {
    let outputs: Vec<Option<StateOutput>> =
        (0..graph.nodes.len() as u32).map(|node| StateOutput::of(graph, node)).collect();
    let output = |state: u32| outputs[state as usize].as_ref();

    let Some(with_output) = graph.states().find(|&state| output(state).is_some()) else {
        return Ok(None);
    };
    let without_output = graph.states().find(|&state| output(state).is_none());
    let is_from_a_tool = |state| output(state).is_some_and(|it| it.is_as_tools_write);

    // The edges could be those of a Mealy machine, whose states may be labelled in any way.
    let is_all_from_a_tool = graph.states().all(is_from_a_tool);
    let has_paths_and_outputs = survey.has_path && without_output.is_none();
    if survey.has_bare_slash && !is_all_from_a_tool && !has_paths_and_outputs {
        return Ok(None);
    }
    if survey.has_bare_slash && !(is_all_from_a_tool && survey.has_lone_input()) {
        let message = "this graph could be a Moore machine or a Mealy machine";
        let error = Diagnostic::new(Code::Syntax, graph.node(with_output).span, message)
            .label("every state has an output, and every edge has a `/`")
            .help("for a Mealy machine, write every edge as `input / output`, with the spaces; for a Moore machine, take the `/` out of the inputs");
        return Err(error.into());
    }

    if let Some(state) = without_output {
        if !survey.has_no_slash && !graph.states().any(is_from_a_tool) {
            return Ok(None);
        }
        let message =
            format!("the state `{}` of this Moore machine has no output", graph.id(state));
        let error = Diagnostic::new(Code::Syntax, graph.node(state).span, message)
            .related(graph.node(with_output).span, "this state has one")
            .help("label it `name / output`, or `name /` for no output");
        return Err(error.into());
    }
    Ok(Some(outputs.into_iter().map(|it| it.map(|it| it.text).unwrap_or_default()).collect()))
}

/// AALpy labels the edges of a Markov decision process `input:probability`, and its states with
/// their outputs.
fn require_no_probabilities(graph: &Graph<'_>) -> Result<(), Box<Diagnostic>> {
    let has_probability = |edge: &Edge| {
        let parts = graph.label(edge.attributes).and_then(|label| label.text.rsplit_once(':'));
        let number = parts.and_then(|(_, number)| number.parse::<f64>().ok());
        number.is_some_and(|number| (0.0..=1.0).contains(&number))
    };
    // The states of its Moore machines are records, so those may have inputs such as `led:1`.
    let is_record = |state| graph.node(state).attributes.shape == Some(Shape::Record);
    if !graph.transitions().all(has_probability) || graph.states().all(is_record) {
        return Ok(());
    }

    let message = "this graph is a Markov decision process: each edge has a probability";
    let error = Diagnostic::new(Code::Syntax, graph.header, message)
        .help("only deterministic Mealy and Moore machines are read");
    Err(error.into())
}

fn require_no_acceptor(graph: &Graph<'_>, survey: &Survey) -> Result<(), Box<Diagnostic>> {
    let attributes = |state| graph.node(state).attributes;
    let is_accepting = |&state: &u32| attributes(state).shape == Some(Shape::DoubleCircle);
    let Some(accepting) = graph.states().find(is_accepting) else { return Ok(()) };

    // People draw double circles in Mealy machines too, but learning tools never do.
    let is_from_a_tool = graph.nodes.contains_key("__start0")
        && graph.states().all(|state| attributes(state).label.is_some());
    // Beside `go/ok`, `stop /` is a transition with no output.
    let has_lone_input =
        survey.has_no_slash || survey.has_path || survey.has_final_slash && !survey.has_bare_slash;
    if !has_lone_input && !is_from_a_tool {
        return Ok(());
    }

    let message = "this graph is an acceptor (a DFA or an NFA), which has no outputs to test";
    let error = Diagnostic::new(Code::Syntax, graph.node(accepting).span, message)
        .label("an accepting state")
        .help("label the states `name / accept` and `name / reject`, which makes a Moore machine")
        .note("if it is a Mealy machine, write every edge as `input / output`, with the spaces");
    Err(error.into())
}
