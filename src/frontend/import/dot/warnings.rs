//! Warnings where the reading of a graph may not be what its author meant.

use std::cell::LazyCell;

use super::dialect::{Dialect, Divider, running_text, split_at_spaced_slash, starts_path};
use super::graph::{Graph, LostLabel};
use super::{MOST_ERRORS, syntax};
use crate::base::{Code, Diagnostic, IndexMap, Span};

const HTTP_METHODS: [&str; 9] =
    ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "CONNECT", "TRACE"];

const WRITE_SPACES: &str = "write every label of the file as `input / output`, with the spaces";

const PART_WITH_LINES: &str = "for several transitions, part them with `\\n`";

/// The warnings, or an error for a reading that is too unlikely to go on with.
pub(super) fn about(
    graph: &Graph<'_>,
    dialect: &Dialect,
    initial: u32,
) -> Result<Vec<Diagnostic>, Box<Diagnostic>> {
    let mut warnings: Vec<Diagnostic> = graph.lost_labels.iter().map(lost_label).collect();
    warnings.extend(labelled_start(graph));
    warnings.extend(stray_first_node(graph, initial));
    if let Dialect::Mealy(divider) = dialect {
        warnings.extend(unclear_labels(graph, *divider)?);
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

/// The edge from a marker is no transition, whatever it says.
fn labelled_start(graph: &Graph<'_>) -> Option<Diagnostic> {
    let mut marks = graph.edges.iter().filter(|edge| graph.node(edge.from).is_marker);
    let label = marks.find_map(|edge| {
        let written = graph.label(edge.attributes)?;
        // Some learning tools leave a stray label in HTML here, and a default is for other edges.
        let is_transition = running_text(&graph.edge_label(edge)?)?.contains('/');
        (is_transition && edge.span.contains(written.span)).then_some(written)
    })?;

    let message = "this label is left out, since its edge only marks the start";
    Some(warning(label.span, message).help("if it is a transition, rename the node that it leaves"))
}

/// A legend or a title may come first, and a machine that starts there does nothing.
fn stray_first_node(graph: &Graph<'_>, initial: u32) -> Option<Diagnostic> {
    let node = graph.node(initial);
    let is_marked = node.attributes.is_red == Some(true)
        || graph.edges.iter().any(|edge| graph.node(edge.from).is_marker && edge.to == initial);
    if is_marked || graph.transitions().any(|edge| edge.from == initial) {
        return None;
    }

    let message = "this node is the initial state since it comes first, but no edge leaves it";
    Some(warning(node.span, message).help("mark the start with an edge `__start -> state`"))
}

/// Inputs such as `0,1` in a file that also has `0` and `1`.
fn merged_inputs(graph: &Graph<'_>, dialect: &Dialect) -> Vec<Diagnostic> {
    const SIGNS: [char; 3] = [',', ';', '|'];
    if !graph.labels.iter().any(|label| label.text.contains(SIGNS)) {
        return Vec::new();
    }

    let mut inputs: IndexMap<String, Span> = IndexMap::default();
    for edge in graph.transitions() {
        let (Some(written), Some(label)) = (graph.label(edge.attributes), graph.edge_label(edge))
        else {
            continue;
        };
        for transition in dialect.transitions(&label, edge.to).unwrap_or_default() {
            if !inputs.contains_key(&*transition.input) {
                inputs.insert(transition.input.into_owned(), written.span);
            }
        }
    }

    let is_merged = |input: &str| {
        input.contains(SIGNS) && input.split(SIGNS).all(|piece| inputs.contains_key(piece.trim()))
    };
    let merged = inputs.iter().filter(|(input, _)| is_merged(input)).take(MOST_ERRORS);
    merged
        .map(|(input, span)| {
            warning(*span, format!("`{input}` is read as one input")).help(PART_WITH_LINES)
        })
        .collect()
}

fn unclear_labels(graph: &Graph<'_>, divider: Divider) -> Result<Vec<Diagnostic>, Box<Diagnostic>> {
    let shows_habit = LazyCell::new(|| has_tight_label(graph));

    let mut warnings = Vec::new();
    for edge in graph.transitions() {
        let (Some(written), Some(label)) = (graph.label(edge.attributes), graph.edge_label(edge))
        else {
            continue;
        };
        for line in running_text(&label).unwrap_or("").lines() {
            let Some((input, output)) = line.split_once('/') else { continue };
            let is_request = starts_path(input, output) && HTTP_METHODS.contains(&input.trim());

            // Beside `go/ok`, `coin /unlock` has only a stray space.
            let is_path = starts_path(input, output) && !*shows_habit;
            let is_unclear = divider == Divider::FirstSlash
                && (is_request || is_path || has_later_divider(line));
            if is_unclear && is_request && !*shows_habit {
                let error = syntax(written.span, "this label looks like a request with no output");
                return Err(error.help(WRITE_SPACES).into());
            }

            if warnings.len() >= MOST_ERRORS {
                continue;
            }
            if is_unclear {
                let message = format!(
                    "this label is read as the input `{}` and the output `{}`",
                    input.trim(),
                    output.trim()
                );
                warnings.push(warning(written.span, message).help(WRITE_SPACES));
            } else if is_list_of_transitions(line) {
                let message = "this label is read as one transition, though it looks like a list";
                warnings.push(warning(written.span, message).help(PART_WITH_LINES));
            }
        }
    }
    Ok(warnings)
}

/// Whether some line is like `go/ok`, which shows that the file divides at the first `/`.
fn has_tight_label(graph: &Graph<'_>) -> bool {
    let is_tight = |line: &str| {
        line.split_once('/').is_some_and(|(input, output)| {
            !input.ends_with(char::is_whitespace)
                && !output.trim().is_empty()
                && !starts_path(input, output)
                && !has_later_divider(line)
        })
    };
    let mut labels = graph.transitions().filter_map(|edge| graph.edge_label(edge));
    labels.any(|label| running_text(&label).is_some_and(|text| text.lines().any(is_tight)))
}

/// Whether the first `/` may belong to the input, as in `api/login / 200` and `a\/b/x`.
fn has_later_divider(line: &str) -> bool {
    let is_escaped = line.split_once('/').is_some_and(|(before, _)| before.ends_with('\\'));
    is_escaped || split_at_spaced_slash(line).is_some_and(|(input, _)| input.contains('/'))
}

/// `0/0, 1/1`, as textbooks merge parallel edges, or one line of such a list.
fn is_list_of_transitions(line: &str) -> bool {
    let line = line.trim();
    let has_one_slash = |piece: &str| piece.matches('/').count() == 1;

    let is_parted_by =
        |sign: char| line.contains(sign) && line.split_terminator(sign).all(has_one_slash);
    let is_transition = |word: &str| has_one_slash(word) && !word.starts_with('/');
    let is_parted_by_spaces = line.contains(' ') && line.split_whitespace().all(is_transition);

    [',', ';', '|'].into_iter().any(is_parted_by) || is_parted_by_spaces
}
