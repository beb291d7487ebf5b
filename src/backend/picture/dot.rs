//! Pictures in Graphviz's DOT.

use std::fmt::Write;

use super::diagram::{Diagram, Direction, Edge, Node, Shape};
use super::ink::Dash;
use super::text::{Row, legible};

pub(super) fn write(diagram: &Diagram) -> String {
    let mut text = header(&diagram.title, diagram.direction);
    for (id, node) in diagram.nodes.iter().enumerate() {
        _ = writeln!(text, "    n{id} [{}]", node_attributes(node));
    }
    for edge in &diagram.edges {
        let from = edge_end(edge.from, edge.from_port);
        let to = edge_end(edge.to, edge.to_port);
        _ = writeln!(text, "    {from} -> {to}{}", edge_attributes(edge));
    }
    text + "}\n"
}

/// The opening of a graph, with the attributes that all its nodes and edges share.
pub(super) fn header(title: &str, direction: Option<Direction>) -> String {
    let title = escaped(title);
    let way = rank_direction(direction);
    format!(
        "digraph \"{title}\" {{\n    graph [rankdir={way}, label=\"{title}\", labelloc=t, fontname=Helvetica]\n    \
         node [shape=box, fontname=Helvetica, fontsize=12]\n    edge [fontname=Helvetica, fontsize=11]\n"
    )
}

/// The name of a direction, which is the same in DOT and in Mermaid.
pub(super) fn rank_direction(direction: Option<Direction>) -> &'static str {
    match direction {
        Some(Direction::Right) => "LR",
        Some(Direction::Down) | None => "TB",
    }
}

/// Text to stand between quotes. Graphviz reads entities and backslash escapes even there.
pub(super) fn escaped(text: &str) -> String {
    legible(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

fn label(rows: &[Row]) -> String {
    // `\n` centres the row before it, and `\l` sets it flush left, which an indent needs.
    let is_flush_left = rows.iter().any(|row| row.indent > 0);
    let rows: Vec<_> = rows.iter().map(|row| escaped(&row.indented())).collect();
    if is_flush_left { rows.join("\\l") + "\\l" } else { rows.join("\\n") }
}

fn node_attributes(node: &Node) -> String {
    let mut attributes = if node.ports.is_empty() {
        format!("label=\"{}\"", label(&node.rows))
    } else {
        format!("shape=record, label=\"{}\"", record_label(node))
    };

    attributes += match node.shape {
        Shape::Round | Shape::Outline => ", style=rounded",
        Shape::Box | Shape::Card => "",
        Shape::Nested => ", peripheries=2",
        Shape::Start => ", shape=point, width=0.12",
        Shape::End => ", style=rounded, peripheries=2",
    };
    if let Some(tone) = node.tone {
        _ = write!(attributes, ", color=\"{}\"", tone.ink().on_light());
    }
    attributes
}

/// A node with ports is a record: its name, above a column of inputs and a column of outputs.
fn record_label(node: &Node) -> String {
    let mut inputs = Vec::new();
    let mut outputs = Vec::new();
    for (id, port) in node.ports.iter().enumerate() {
        let column = if port.is_input { &mut inputs } else { &mut outputs };
        column.push(format!("<p{id}> {}", record_field(&escaped(&port.name))));
    }

    let name = record_field(&label(&node.rows));
    let inputs = inputs.join("|");
    let outputs = outputs.join("|");
    format!("{name}|{{{{{inputs}}}|{{{outputs}}}}}")
}

/// Escapes the characters that give a record its structure.
fn record_field(text: &str) -> String {
    let mut field = String::new();
    for c in text.chars() {
        if "{}|<>".contains(c) {
            field.push('\\');
        }
        field.push(c);
    }
    field
}

fn edge_end(node: usize, port: Option<usize>) -> String {
    match port {
        Some(port) => format!("n{node}:p{port}"),
        None => format!("n{node}"),
    }
}

/// The list of attributes with its brackets, or nothing if the edge has none.
fn edge_attributes(edge: &Edge) -> String {
    let mut attributes = Vec::new();
    if !edge.label.is_empty() {
        attributes.push(format!("label=\"{}\"", label(&edge.label)));
    }
    if edge.dash != Dash::Solid {
        attributes.push("style=dashed".to_owned());
    }
    if let Some(tone) = edge.tone {
        attributes.push(format!("color=\"{}\"", tone.ink().on_light()));
    }

    if attributes.is_empty() { String::new() } else { format!(" [{}]", attributes.join(", ")) }
}
