//! Warnings where the reading of a graph may not be what its author meant.

use std::cell::LazyCell;

use super::dialect::Dialect;
use super::graph::{Edge, Graph, LostLabel, NodeId};
use super::transition::{Separator, split_at_spaced_slash, starts_path};
use super::{Fallible, MAX_DIAGNOSTICS, syntax_error};
use crate::base::{Code, Diagnostic, IndexMap, Span};

const HTTP_METHODS: [&str; 9] =
    ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "CONNECT", "TRACE"];

/// The signs with which textbooks list several inputs or transitions in one label.
const LIST_SIGNS: [char; 3] = [',', ';', '|'];

const WRITE_SPACES: &str = "write every label of the file as `input / output`, with the spaces";

const WRITE_LINES: &str = "for several transitions, part them with `\\n`";

/// The warnings, or an error for a reading that is too unlikely to go on with.
pub(super) fn about(
    graph: &Graph<'_>,
    dialect: &Dialect,
    initial: NodeId,
) -> Fallible<Vec<Diagnostic>> {
    let mut warnings: Vec<Diagnostic> = graph.lost_labels.iter().map(lost_label).collect();
    warnings.extend(labelled_start(graph));
    warnings.extend(stray_first_node(graph, initial));
    if let Dialect::Mealy(separator) = dialect {
        warnings.extend(unclear_labels(graph, *separator)?);
    }
    warnings.extend(merged_inputs(graph, dialect));
    Ok(warnings)
}

fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::InexactImport, span, message.into())
}

fn lost_label(label: &LostLabel) -> Diagnostic {
    warning(label.lost, "this label is left out, since its edge has another")
        .related(label.kept, "Graphviz draws this one")
        .help("give each transition an edge of its own, without `strict` or a shared `key`, or a line of its own in one label")
}

/// The edge from a marker is no transition, whatever its label says.
fn labelled_start(graph: &Graph<'_>) -> Option<Diagnostic> {
    let mut marks = graph.edges.iter().filter(|edge| graph.node(edge.from).is_marker);
    let label = marks.find_map(|edge| own_transition_label(graph, edge))?;

    let message = "this label is left out, since its edge only marks the start";
    Some(warning(label, message).help("if it is a transition, rename the node that it leaves"))
}

/// The place of an edge's label, if it looks like a transition and was written for this edge.
fn own_transition_label(graph: &Graph<'_>, edge: &Edge) -> Option<Span> {
    let label = graph.edge_label(edge)?;

    // Some learning tools leave a stray label in HTML here, and a default is for other edges.
    let is_transition = label.drawn.running_text()?.contains('/');
    let is_own = edge.span.contains(label.span);
    (is_transition && is_own).then_some(label.span)
}

/// A legend or a title may come first, and a machine that starts there does nothing.
fn stray_first_node(graph: &Graph<'_>, initial: NodeId) -> Option<Diagnostic> {
    let node = graph.node(initial);
    let is_marked = node.attributes.is_red == Some(true)
        || graph.edges.iter().any(|edge| graph.node(edge.from).is_marker && edge.to == initial);
    if is_marked || graph.transitions().any(|edge| edge.from == initial) {
        return None;
    }

    let message = "this node is the initial state since it comes first, but no edge leaves it";
    Some(warning(node.span, message).help("mark the start with an edge `__start -> state`"))
}

/// Warns of inputs such as `0,1` in a file that also has the inputs `0` and `1`.
fn merged_inputs(graph: &Graph<'_>, dialect: &Dialect) -> Vec<Diagnostic> {
    // Most files have no such sign, and are spared a second reading of their labels.
    if !graph.labels.iter().any(|label| label.text.contains(LIST_SIGNS)) {
        return Vec::new();
    }

    let inputs = first_uses_of_inputs(graph, dialect);
    let is_merged = |input: &str| {
        input.contains(LIST_SIGNS)
            && input.split(LIST_SIGNS).all(|piece| inputs.contains_key(piece.trim()))
    };

    let mut warnings = Vec::new();
    for (input, &span) in inputs.iter().filter(|(input, _)| is_merged(input)).take(MAX_DIAGNOSTICS)
    {
        warnings.push(warning(span, format!("`{input}` is read as one input")).help(WRITE_LINES));
    }
    warnings
}

/// Each input, with the first label that has it.
fn first_uses_of_inputs(graph: &Graph<'_>, dialect: &Dialect) -> IndexMap<String, Span> {
    let mut inputs: IndexMap<String, Span> = IndexMap::default();
    for edge in graph.transitions() {
        let Some(label) = graph.edge_label(edge) else { continue };
        for transition in dialect.transitions(&label.drawn, edge.to).unwrap_or_default() {
            if !inputs.contains_key(&*transition.input) {
                inputs.insert(transition.input.into_owned(), label.span);
            }
        }
    }
    inputs
}

/// Warns of labels that may have been split in the wrong place, or into too few transitions.
fn unclear_labels(graph: &Graph<'_>, separator: Separator) -> Fallible<Vec<Diagnostic>> {
    // This takes a pass over all labels, which only a file with a path in a label needs.
    let has_tight_label = LazyCell::new(|| has_tight_label(graph));

    let mut warnings = Vec::new();
    for label in graph.transitions().filter_map(|edge| graph.edge_label(edge)) {
        for line in label.drawn.running_text().unwrap_or("").lines() {
            let Some((input, output)) = line.split_once('/') else { continue };
            let is_request = starts_path(input, output) && HTTP_METHODS.contains(&input.trim());

            // Beside `go/ok`, `coin /unlock` has only a stray space.
            let is_path = starts_path(input, output) && !*has_tight_label;
            let is_unclear = separator == Separator::FirstSlash
                && (is_request || is_path || has_later_separator(line));
            if is_unclear && is_request && !*has_tight_label {
                let message = "this label looks like a request with no output";
                return Err(syntax_error(label.span, message).help(WRITE_SPACES).into());
            }

            // The loop goes on, since a later label may still be an error.
            if warnings.len() >= MAX_DIAGNOSTICS {
                continue;
            }
            if is_unclear {
                warnings.push(unclear_split(label.span, input.trim(), output.trim()));
            } else if is_list_of_transitions(line) {
                let message = "this label is read as one transition, though it looks like a list";
                warnings.push(warning(label.span, message).help(WRITE_LINES));
            }
        }
    }
    Ok(warnings)
}

fn unclear_split(label: Span, input: &str, output: &str) -> Diagnostic {
    let message = format!("this label is read as the input `{input}` and the output `{output}`");
    warning(label, message).help(WRITE_SPACES)
}

/// Whether some line is like `go/ok`, which shows that the author splits labels at the first `/`.
fn has_tight_label(graph: &Graph<'_>) -> bool {
    let mut labels = graph.transitions().filter_map(|edge| graph.edge_label(edge));
    labels.any(|label| label.drawn.running_text().is_some_and(|text| text.lines().any(is_tight)))
}

fn is_tight(line: &str) -> bool {
    let Some((input, output)) = line.split_once('/') else { return false };
    !input.ends_with(char::is_whitespace)
        && !output.trim().is_empty()
        && !starts_path(input, output)
        && !has_later_separator(line)
}

/// Whether the first `/` may belong to the input, as in `api/login / 200` and `a\/b/x`.
fn has_later_separator(line: &str) -> bool {
    let is_escaped = line.split_once('/').is_some_and(|(before, _)| before.ends_with('\\'));
    is_escaped || split_at_spaced_slash(line).is_some_and(|(input, _)| input.contains('/'))
}

/// Whether a line is like `0/0, 1/1`, as textbooks merge parallel edges. One line of a longer list,
/// such as `0/0,`, counts too.
fn is_list_of_transitions(line: &str) -> bool {
    let line = line.trim();
    let has_one_slash = |piece: &str| piece.matches('/').count() == 1;

    let is_separated_by =
        |sign: char| line.contains(sign) && line.split_terminator(sign).all(has_one_slash);
    let is_transition = |word: &str| has_one_slash(word) && !word.starts_with('/');
    let is_separated_by_spaces = line.contains(' ') && line.split_whitespace().all(is_transition);

    LIST_SIGNS.into_iter().any(is_separated_by) || is_separated_by_spaces
}
