//! Pictures in Graphviz's DOT.

use std::fmt::Write;

use super::canvas::Dash;
use super::diagram::{Diagram, Direction, Shape};
use super::text::{Row, legible};

/// Graphviz reads entities and backslash escapes even in quotes.
pub(crate) fn escaped(text: &str) -> String {
    legible(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

fn label(rows: &[Row]) -> String {
    let is_flush_left = rows.iter().any(|row| row.indent > 0);
    let rows: Vec<_> = rows.iter().map(|row| escaped(&row.indented())).collect();
    if is_flush_left { rows.join("\\l") + "\\l" } else { rows.join("\\n") }
}

pub(super) fn header(title: &str, direction: Option<Direction>) -> String {
    let (title, way) =
        (escaped(title), if direction == Some(Direction::Right) { "LR" } else { "TB" });
    format!(
        "digraph \"{title}\" {{\n    graph [rankdir={way}, label=\"{title}\", labelloc=t, fontname=Helvetica]\n    \
         node [shape=box, fontname=Helvetica, fontsize=12]\n    edge [fontname=Helvetica, fontsize=11]\n"
    )
}

pub(super) fn write(diagram: &Diagram) -> String {
    let mut text = header(&diagram.title, diagram.direction);
    for (at, node) in diagram.nodes.iter().enumerate() {
        let mut look = match node.shape {
            Shape::Round | Shape::Outline => ", style=rounded",
            Shape::Box | Shape::Card => "",
            Shape::Nested => ", peripheries=2",
            Shape::Start => ", shape=point, width=0.12",
            Shape::End => ", style=rounded, peripheries=2",
        }
        .to_owned();
        look.extend(node.tone.map(|tone| format!(", color=\"{}\"", tone.ink().on_light())));
        if node.ports.is_empty() {
            _ = writeln!(text, "    n{at} [label=\"{}\"{look}]", label(&node.rows));
            continue;
        }
        // A record reads these characters as its own.
        let field = |text: String| {
            text.chars()
                .flat_map(|c| "{}|<>".contains(c).then_some('\\').into_iter().chain([c]))
                .collect::<String>()
        };
        let [inputs, outputs] = [true, false].map(|is_input| {
            let ports = node.ports.iter().enumerate().filter(|(_, it)| it.is_input == is_input);
            let ports = ports.map(|(at, port)| format!("<p{at}> {}", field(escaped(&port.name))));
            ports.collect::<Vec<_>>().join("|")
        });
        let name = field(label(&node.rows));
        _ = writeln!(
            text,
            "    n{at} [shape=record, label=\"{name}|{{{{{inputs}}}|{{{outputs}}}}}\"{look}]"
        );
    }
    for edge in &diagram.edges {
        let [from, to] =
            edge.ports.map(|port| port.map(|it| format!(":p{it}")).unwrap_or_default());
        let mut look = Vec::new();
        look.extend((!edge.label.is_empty()).then(|| format!("label=\"{}\"", label(&edge.label))));
        look.extend((edge.dash != Dash::Solid).then(|| "style=dashed".to_owned()));
        look.extend(edge.tone.map(|tone| format!("color=\"{}\"", tone.ink().on_light())));
        let look = if look.is_empty() { String::new() } else { format!(" [{}]", look.join(", ")) };
        _ = writeln!(text, "    n{}{from} -> n{}{to}{look}", edge.from, edge.to);
    }
    text + "}\n"
}
