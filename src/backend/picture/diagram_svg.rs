//! Drawing a diagram as SVG.

use super::canvas::{Align, Canvas};
use super::diagram::{Diagram, Edge, Node, Port, Shape};
use super::geometry::{Point, Rect};
use super::ink::{Ink, Pen};
use super::layout::{self, PlacedEdge, PlacedPort};
use super::marks::Tone;
use super::text::{self, ROW_HEIGHT, Row, Style};
use crate::base::text::{counted, grouped};

const MAX_NODES: usize = 1_000;
const MAX_EDGES: usize = 3_000;
/// A label shows this many rows. A pointer on the edge shows the rest.
const MAX_LABEL_ROWS: usize = 24;

impl Diagram {
    /// Its size beside the limits, for the error that it is too large.
    pub(super) fn size_and_limits(&self) -> String {
        format!(
            "{} and {}; the most are {} nodes, {} arrows, and {} places where an arrow passes a row of nodes",
            counted(self.nodes.len(), "node"),
            counted(self.edges.len(), "arrow"),
            grouped(MAX_NODES),
            grouped(MAX_EDGES),
            grouped(layout::MAX_VERTICES)
        )
    }

    /// The SVG, or `None` if the diagram is too large to lay out.
    pub(super) fn svg(mut self) -> Option<String> {
        let ports: usize = self.nodes.iter().map(|node| node.ports.len()).sum();
        if self.nodes.len() > MAX_NODES || self.edges.len().max(ports / 2) > MAX_EDGES {
            return None;
        }

        for edge in &mut self.edges {
            shorten_label(edge);
        }
        let layout = layout::lay_out(&self)?;

        // SVG paints in order, so the nodes and their ports lie over the edges.
        let mut canvas = Canvas::default();
        for (edge, placed) in self.edges.iter().zip(layout.edges) {
            canvas.group("edge", &edge.tooltip, |canvas| draw_edge(canvas, edge, placed));
        }
        for (id, (node, rect)) in self.nodes.iter().zip(layout.nodes).enumerate() {
            canvas.group("node", "", |canvas| {
                draw_node(canvas, node, rect);
                for placed in layout.ports.iter().filter(|port| port.node == id) {
                    draw_port(canvas, &node.ports[placed.port], placed);
                }
            });
        }
        Some(canvas.framed(layout.size, &self.title, &self.key))
    }
}

/// Moves the end of a very long label to the tooltip.
fn shorten_label(edge: &mut Edge) {
    if edge.label.len() <= MAX_LABEL_ROWS {
        return;
    }

    let rest = edge.label.split_off(MAX_LABEL_ROWS - 1);
    let notice = format!("… {} more rows", rest.len());
    edge.label.push(Row::new(&notice, Style::Plain, Ink::Muted));
    edge.tooltip.extend(rest.into_iter().map(|row| row.text + "\n"));
}

fn draw_edge(canvas: &mut Canvas, edge: &Edge, placed: PlacedEdge) {
    // An edge's dash has a meaning of its own, so a tone does not change it.
    let pen = edge.tone.map_or(Pen::solid(Ink::Line), Tone::pen);
    canvas.arrow(placed.curve, Pen { dash: edge.dash, ..pen });
    canvas.rows(&edge.label, placed.label.at, Align::Left);
}

pub(super) fn draw_node(canvas: &mut Canvas, node: &Node, rect: Rect) {
    const DOUBLE_LINE_GAP: i32 = 3;
    const CARD_PADDING: i32 = 13;
    let Rect { at, size } = rect;

    let radius = node.shape.radius(size.x.min(size.y));
    let (fill, pen) = match (node.tone, node.shape) {
        (Some(tone), _) => (tone.fill(), tone.pen()),
        (None, Shape::Start) => (Ink::Line, Pen::solid(Ink::Line)),
        (None, Shape::Outline | Shape::End) => (Ink::Paper, Pen::solid(Ink::Line)),
        (None, _) => (Ink::AccentFill, Pen::solid(Ink::Accent)),
    };
    let thin_pen = Pen::solid(pen.ink);
    canvas.rect(rect, radius, Some(fill), Some(pen));
    if matches!(node.shape, Shape::Nested | Shape::End) {
        canvas.rect(rect.shrunk(DOUBLE_LINE_GAP), radius - DOUBLE_LINE_GAP, None, Some(thin_pen));
    }

    // A node with ports has its text in a head, with a line between that and the ports.
    let head_height = if node.ports.is_empty() { size.y } else { node.size().y };
    if head_height < size.y {
        let y = at.y + head_height;
        canvas.straight_line(Point::new(at.x, y), Point::new(at.x + size.x, y), thin_pen);
    }

    let top = at.y + (head_height - text::size(&node.rows).y) / 2;
    match node.shape {
        Shape::Card => canvas.rows(&node.rows, Point::new(at.x + CARD_PADDING, top), Align::Left),
        _ => canvas.rows(&node.rows, Point::new(at.x + size.x / 2, top), Align::Centre),
    }
}

/// A small square on the node's outline, with the port's name inside the node.
fn draw_port(canvas: &mut Canvas, port: &Port, placed: &PlacedPort) {
    const SIDE: i32 = 8;
    const NAME_GAP: i32 = 10;
    let Point { x, y } = placed.at;

    let square = Rect::new(x - SIDE / 2, y - SIDE / 2, SIDE, SIDE);
    let fill = if port.is_input { Ink::Paper } else { Ink::Accent };
    canvas.rect(square, 1, Some(fill), Some(Pen::solid(Ink::Accent)));

    let name = [Row::new(&port.name, Style::Plain, Ink::Text)];
    let top = y - ROW_HEIGHT / 2;
    if placed.is_left {
        canvas.rows(&name, Point::new(x + NAME_GAP, top), Align::Left);
    } else {
        canvas.rows(&name, Point::new(x - NAME_GAP, top), Align::Right);
    }
}
