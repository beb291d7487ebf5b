//! Pictures in Mermaid.

use std::fmt::Write;

use super::Picture;
use super::diagram::{Diagram, Edge, Shape};
use super::dot::rank_direction;
use super::ink::Dash;
use super::sequence::{Sequence, StepKind};
use super::text::{Row, legible};
use crate::base::IndexMap;
use crate::base::text::grouped;

/// The defaults of Mermaid's settings `maxEdges` and `maxTextSize`. A diagram cannot raise them.
const MAX_EDGES: usize = 500;
const MAX_CHARACTERS: usize = 50_000;

/// A formula, an icon, a new line, and the stand-ins for entities. Mermaid looks for these once
/// entities are decoded, so they are broken up by a character that does not show.
const READ_AFTER_ENTITIES: [&str; 5] = ["$$", ":fa-", "\\n", "\u{fb02}°", "¶ß"];
const WORD_JOINER: &str = "#8288;";

/// Mermaid reads HTML, Markdown, formulas and directives in a label, so most marks are entities.
fn escaped(text: &str) -> String {
    let text = legible(text);
    // Where a text is empty, Mermaid takes the next line for it.
    let text = if text.is_empty() { " " } else { &text };

    let mut shown = String::new();
    for (offset, c) in text.char_indices() {
        let before = &text[..offset];
        let after = &text[offset + c.len_utf8()..];
        if is_plain(before, c, after) {
            shown.push(c);
        } else {
            _ = write!(shown, "#{};", c as u32);
        }

        if READ_AFTER_ENTITIES.iter().any(|marks| text[offset..].starts_with(marks)) {
            shown.push_str(WORD_JOINER);
        }
    }
    shown
}

/// Whether Mermaid takes `c` for itself, between these texts.
fn is_plain(before: &str, c: char, after: &str) -> bool {
    let follows = |word: &str| {
        let start = before.len().saturating_sub(word.len());
        before.as_bytes()[start..].eq_ignore_ascii_case(word.as_bytes())
    };
    let follows_number_alone =
        || !before.is_empty() && before.bytes().all(|byte| byte.is_ascii_digit());

    match c {
        // Space at either end is trimmed. A line with `direction LR` anywhere in it, even within
        // quotes, is read as that statement and nothing else.
        _ if c.is_whitespace() || c == '\u{feff}' => {
            !before.is_empty() && !after.is_empty() && !follows("direction")
        }
        // Markdown's numbered lists, links and underlined headings.
        '.' => !follows_number_alone() && !follows("www"),
        ')' => !follows_number_alone(),
        '=' => !before.is_empty(),
        _ => !c.is_ascii() || c.is_ascii_alphanumeric() || ",(/?!".contains(c),
    }
}

fn label(rows: &[Row]) -> String {
    quoted(&rows.iter().map(|row| escaped(&row.indented())).collect::<Vec<_>>())
}

/// Rows as one quoted label. An empty one holds a space.
fn quoted(rows: &[String]) -> String {
    if rows.is_empty() { "\" \"".to_owned() } else { format!("\"{}\"", rows.join("<br>")) }
}

/// The edges that each arrow stands for. Mermaid 11 draws only the last loop of a node, so the
/// loops of a node share one arrow.
fn arrows(diagram: &Diagram) -> Vec<Vec<&Edge>> {
    let mut arrows: Vec<Vec<&Edge>> = Vec::new();
    let mut loop_arrows: IndexMap<usize, usize> = IndexMap::default();

    for edge in &diagram.edges {
        if edge.from != edge.to {
            arrows.push(vec![edge]);
        } else if let Some(&shared) = loop_arrows.get(&edge.from) {
            arrows[shared].push(edge);
        } else {
            loop_arrows.insert(edge.from, arrows.len());
            arrows.push(vec![edge]);
        }
    }
    arrows
}

/// The label of an edge, or else the ports that it joins.
fn rows_of(edge: &Edge, diagram: &Diagram) -> Vec<String> {
    if !edge.label.is_empty() {
        return edge.label.iter().map(|row| escaped(&row.indented())).collect();
    }

    let ends = [(edge.from, edge.from_port), (edge.to, edge.to_port)].into_iter();
    let ports: Vec<&str> =
        ends.filter_map(|(node, port)| Some(&*diagram.nodes[node].ports[port?].name)).collect();
    if ports.is_empty() { Vec::new() } else { vec![escaped(&ports.join(" → "))] }
}

/// Why Mermaid, as it is usually set up, will refuse `text`, which was written for `picture`.
pub(super) fn warnings(picture: &Picture, text: &str) -> Vec<String> {
    let edges = match picture {
        Picture::Diagram(diagram) => arrows(diagram).len(),
        Picture::Sequence(_) => 0,
    };
    // Mermaid is JavaScript, where the length of a string is in UTF-16 code units.
    let characters = text.encode_utf16().count();

    let mut warnings = Vec::new();
    for (count, most, things, setting) in [
        (edges, MAX_EDGES, "edges", "maxEdges"),
        (characters, MAX_CHARACTERS, "characters", "maxTextSize"),
    ] {
        if count > most {
            warnings.push(format!(
                "this picture has {} {things}, and Mermaid draws none with more than {}; \
                 raise its setting `{setting}`, or use `--format svg` or `--format dot`",
                grouped(count),
                grouped(most)
            ));
        }
    }
    warnings
}

pub(super) fn flowchart(diagram: &Diagram) -> String {
    let way = rank_direction(diagram.direction);
    let mut text = format!("flowchart {way}\n    accTitle: {}\n", escaped(&diagram.title));

    for (id, node) in diagram.nodes.iter().enumerate() {
        let (open, close) = match node.shape {
            Shape::Round => ("(", ")"),
            Shape::Box | Shape::Card => ("[", "]"),
            Shape::Nested => ("[[", "]]"),
            Shape::Outline => ("([", "])"),
            Shape::Start => ("((", "))"),
            Shape::End => ("(((", ")))"),
        };
        _ = writeln!(text, "    n{id}{open}{}{close}", label(&node.rows));
    }

    for edges in arrows(diagram) {
        let rows: Vec<String> = edges.iter().flat_map(|edge| rows_of(edge, diagram)).collect();
        let words = if rows.is_empty() { String::new() } else { format!("|{}|", quoted(&rows)) };

        // Loops that share an arrow may differ in their dash. It is dotted only if none is solid.
        let is_solid = edges.iter().any(|edge| edge.dash == Dash::Solid);
        let arrow = if is_solid { "-->" } else { "-.->" };
        _ = writeln!(text, "    n{} {arrow}{words} n{}", edges[0].from, edges[0].to);
    }
    text
}

pub(super) fn sequence(sequence: &Sequence) -> String {
    let mut text = format!("sequenceDiagram\n    accTitle: {}\n", escaped(&sequence.title));
    for (id, lane) in sequence.lanes.iter().enumerate() {
        _ = writeln!(text, "    participant p{id} as {}", escaped(lane));
    }

    for step in &sequence.steps {
        let place = match step.kind {
            StepKind::Message { from, to } => format!("p{from}->>p{to}"),
            StepKind::Note { lane } => format!("Note over p{lane}"),
            StepKind::Section => format!("Note over p0,p{}", sequence.lanes.len() - 1),
        };

        // Mermaid has no margin for times, so they stand before the text.
        let when = if step.when.is_empty() { String::new() } else { format!("({}) ", step.when) };
        let words = escaped(&(when + &step.signed()));
        _ = writeln!(text, "    {place}: {words}");
    }
    text
}
