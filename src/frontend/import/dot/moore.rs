//! Recognises a Moore machine by the outputs in the labels of its states.

use super::dialect::Survey;
use super::graph::{Graph, NodeId, Shape};
use super::transition::{one_line, split_at_spaced_slash};
use super::{Fallible, syntax_error};
use crate::base::Diagnostic;

/// The output in the label of a state.
struct StateOutput {
    text: String,
    /// Whether the label and the node's shape are as a learning tool writes them.
    is_from_a_tool: bool,
}

impl StateOutput {
    /// Reads `name / output`, `name|output`, `{ name | output }` or `name/output`.
    fn of(graph: &Graph<'_>, node: NodeId) -> Option<Self> {
        let label = graph.node_label(node)?;
        let text = label.running_text()?;
        let shape = graph.node(node).attributes.shape;
        let is_record = shape == Some(Shape::Record);

        // Of `|` and ` / `, the one that comes first is the separator, and the other is text.
        if let Some((name, output)) = split_at_spaced_slash(text)
            && !name.contains('|')
            && !is_record
        {
            let is_from_a_tool = shape != Some(Shape::Other);
            return Some(Self { text: one_line(output).into(), is_from_a_tool });
        }

        let in_braces = text.trim().strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
        if let Some((_name, output)) = in_braces.unwrap_or(text).split_once('|') {
            let is_from_a_tool = is_record || in_braces.is_some();
            let output = if is_record { without_port(output) } else { output };
            return Some(Self { text: unescaped_field(output), is_from_a_tool });
        }

        let (_name, output) = text.split_once('/')?;
        Some(Self { text: one_line(output).into(), is_from_a_tool: false })
    }
}

/// The `text` of a record's field `<port> text`. AALpy does not escape an output such as `<none>`,
/// so what would be a port with no text stays.
fn without_port(field: &str) -> &str {
    let after_angle = field.trim_start().strip_prefix('<');
    match after_angle.and_then(|rest| rest.split_once('>')) {
        Some((_port, text)) if !text.trim().is_empty() => text,
        _ => field,
    }
}

/// Removes the backslashes before the characters that have a meaning in a record.
fn unescaped_field(text: &str) -> String {
    let mut field = one_line(text).into_owned();
    for sign in ["|", "{", "}", "<", ">", " "] {
        field = field.replace(&format!("\\{sign}"), sign);
    }
    field
}

/// The output of each node, or `None` if the graph is no Moore machine.
pub(super) fn outputs(graph: &Graph<'_>, survey: &Survey) -> Fallible<Option<Vec<String>>> {
    let outputs: Vec<Option<StateOutput>> =
        graph.node_ids().map(|node| StateOutput::of(graph, node)).collect();
    let output_of = |state: NodeId| outputs[state.index()].as_ref();
    let is_from_a_tool = |state| output_of(state).is_some_and(|output| output.is_from_a_tool);

    let Some(with_output) = graph.states().find(|&state| output_of(state).is_some()) else {
        return Ok(None);
    };
    let without_output = graph.states().find(|&state| output_of(state).is_none());

    // An edge like `go/ok` could be that of a Mealy machine, whose states may be labelled in any
    // way. So it takes more than outputs in the states to make this a Moore machine.
    if survey.has_bare_slash {
        let all_are_from_a_tool = graph.states().all(is_from_a_tool);
        let has_paths_and_outputs = survey.has_path && without_output.is_none();
        if !all_are_from_a_tool && !has_paths_and_outputs {
            return Ok(None);
        }

        let is_surely_moore = all_are_from_a_tool && survey.has_lone_input();
        if !is_surely_moore {
            return Err(moore_or_mealy(graph, with_output).into());
        }
    }

    if let Some(without_output) = without_output {
        // If the edges read as Mealy transitions, a state's label may have its `/` by accident.
        let may_be_mealy = !survey.has_no_slash && !graph.states().any(is_from_a_tool);
        if may_be_mealy {
            return Ok(None);
        }
        return Err(missing_output(graph, without_output, with_output).into());
    }

    // Only a start marker can still be without an output.
    let texts =
        outputs.into_iter().map(|output| output.map_or(String::new(), |output| output.text));
    Ok(Some(texts.collect()))
}

fn moore_or_mealy(graph: &Graph<'_>, state: NodeId) -> Diagnostic {
    syntax_error(graph.node(state).span, "this graph could be a Moore machine or a Mealy machine")
        .label("every state has an output, and every edge has a `/`")
        .help("for a Mealy machine, write every edge as `input / output`, with the spaces; for a Moore machine, take the `/` out of the inputs")
}

fn missing_output(graph: &Graph<'_>, state: NodeId, with_output: NodeId) -> Diagnostic {
    let name = graph.node_name(state);
    let message = format!("the state `{name}` of this Moore machine has no output");
    syntax_error(graph.node(state).span, message)
        .related(graph.node(with_output).span, "this state has one")
        .help("label it `name / output`, or `name /` for no output")
}
