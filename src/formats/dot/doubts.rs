//! Warnings where the reading of a graph may not be what its author meant.

use std::cell::LazyCell;

use super::dialect::{Dialect, Divider, running_text, split_at_spaced_slash, starts_path};
use super::graph::{Graph, LostLabel};
use super::{MOST_ERRORS, syntax};
use crate::base::{Code, Diagnostic, Span};

const HTTP_METHODS: [&str; 9] =
    ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "CONNECT", "TRACE"];

const WRITE_SPACES: &str = "write every label of the file as `input / output`, with the spaces";

/// The warnings, or an error for a reading that is too unlikely to go on with.
pub(super) fn about(
    graph: &Graph<'_>,
    dialect: &Dialect,
) -> Result<Vec<Diagnostic>, Box<Diagnostic>> {
    let mut warnings: Vec<Diagnostic> = graph.lost_labels.iter().map(lost_label).collect();
    warnings.extend(labelled_start(graph));
    if let Dialect::Mealy(divider) = dialect {
        warnings.extend(unclear_labels(graph, *divider)?);
    }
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

            let is_unclear = divider == Divider::FirstSlash
                && (is_request || has_rival_reading(line) && !*shows_habit);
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
                let message = "this label is read as one transition, with a comma in its output";
                let help = "for several transitions, part them with `\\n`";
                warnings.push(warning(written.span, message).help(help));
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
                && !has_rival_reading(line)
        })
    };
    let mut labels = graph.transitions().filter_map(|edge| graph.edge_label(edge));
    labels.any(|label| running_text(&label).is_some_and(|text| text.lines().any(is_tight)))
}

/// Whether the first `/` may belong to the input, as in `cd /tmp` and `api/login / 200`.
fn has_rival_reading(line: &str) -> bool {
    let is_path = line.split_once('/').is_some_and(|(before, after)| starts_path(before, after));
    is_path || split_at_spaced_slash(line).is_some_and(|(input, _)| input.contains('/'))
}

/// `0/0, 1/1`, as textbooks merge parallel edges.
fn is_list_of_transitions(line: &str) -> bool {
    line.contains(',') && line.split(',').all(|piece| piece.matches('/').count() == 1)
}
