//! Boxes and arrows, before they have places.

use super::canvas::{Align, Canvas, Curve, Dash, Ink, Pen, Point, Rect};
use super::layout::{self, Layout};
use super::marks::{Mark, Tone};
use super::text::{self, ROW_HEIGHT, Row, Style};
use crate::base::IndexMap;

pub(super) const PORT_ROW: i32 = 20;
const MOST_NODES: usize = 1_000;
const MOST_EDGES: usize = 3_000;
/// Rows of one label in SVG. A pointer on the edge shows the rest.
const MOST_LABEL_ROWS: usize = 24;

#[derive(Default)]
pub(crate) struct Diagram {
    pub(super) title: String,
    /// How to read it.
    pub(super) key: Vec<String>,
    /// With none, whichever fits a page better. Ports need `Right`.
    pub(super) direction: Option<Direction>,
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
    /// For parallel edges, the one that they are merged into.
    merged: IndexMap<Course, usize>,
}

/// What parallel edges share: their nodes, their ports and their dash.
type Course = (usize, usize, [Option<usize>; 2], Dash);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Right,
    Down,
}

/// The layer of a node. `First` is for one with no edge in, and `Last` for one with none out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pin {
    First,
    Free,
    Last,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Round,
    Box,
    /// A box with more inside than is drawn.
    Nested,
    /// A box whose rows are a list.
    Card,
    /// What is outside, or drawn in full elsewhere.
    Outline,
    Start,
    End,
}

impl Shape {
    /// Of the corners, given the shorter side.
    pub(super) fn radius(self, side: i32) -> i32 {
        match self {
            Self::Box | Self::Nested | Self::Card => 5,
            _ => (side / 2).min(22),
        }
    }
}

pub(super) struct Node {
    pub shape: Shape,
    pub rows: Vec<Row>,
    pub ports: Vec<Port>,
    pub pin: Pin,
    pub tone: Option<Tone>,
}

pub(super) struct Port {
    pub name: String,
    pub is_input: bool,
}

impl Node {
    pub(super) fn new(shape: Shape, rows: Vec<Row>) -> Self {
        Self { shape, rows, ports: Vec::new(), pin: Pin::Free, tone: None }
    }

    pub(super) fn marked(mut self, mark: Option<&Mark>) -> Self {
        self.rows.extend(mark.into_iter().flat_map(Mark::rows));
        Self { tone: mark.map(|mark| mark.tone), ..self }
    }

    pub(super) fn pinned(self, pin: Pin) -> Self {
        Self { pin, ..self }
    }

    /// Without its ports.
    pub(super) fn size(&self) -> Point {
        let Point { x, y } = text::size(&self.rows);
        match self.shape {
            Shape::Start => Point::new(12, 12),
            Shape::End => Point::new((x + 28).max(40), y + 16),
            Shape::Outline => Point::new((x + 24).max(36), (y + 12).max(28)),
            Shape::Round => Point::new((x + 32).max(48), (y + 18).max(36)),
            Shape::Box | Shape::Nested | Shape::Card => {
                Point::new((x + 26).max(44), (y + 18).max(34))
            }
        }
    }
}

pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    /// Positions among the ports of the two nodes.
    pub ports: [Option<usize>; 2],
    pub dash: Dash,
    pub label: Vec<Row>,
    pub tone: Option<Tone>,
    /// What a pointer on it shows.
    pub hint: String,
}

impl Edge {
    pub(super) fn new(from: usize, to: usize, label: Vec<Row>) -> Self {
        let hint = String::new();
        Self { from, to, ports: [None; 2], dash: Dash::Solid, label, tone: None, hint }
    }

    pub(super) fn dashed(self, is_dashed: bool) -> Self {
        Self { dash: if is_dashed { Dash::Dashed } else { Dash::Solid }, ..self }
    }

    pub(super) fn marked(mut self, mark: Option<&Mark>) -> Self {
        self.label.extend(mark.into_iter().flat_map(Mark::rows));
        Self { tone: mark.map(|mark| mark.tone), ..self }
    }
}

impl Diagram {
    pub(super) fn new(title: String) -> Self {
        Self { title, ..Self::default() }
    }

    pub(super) fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Parallel edges of one kind are merged. So a node has at most two loops: a solid and a dashed.
    pub(super) fn connect(&mut self, edge: Edge) {
        let key = (edge.from, edge.to, edge.ports, edge.dash);
        let at = *self.merged.entry(key).or_insert(self.edges.len());
        let Some(known) = self.edges.get_mut(at) else { return self.edges.push(edge) };
        // An edge is missed only if all of it is.
        let tones = [known.tone, edge.tone];
        known.tone =
            known.tone.max(edge.tone).filter(|&it| it > Tone::Missed || !tones.contains(&None));
        known.hint += &edge.hint;
        text::append(&mut known.label, edge.label);
    }

    pub(super) fn limits() -> String {
        let [nodes, edges, places] =
            [MOST_NODES, MOST_EDGES, layout::MOST_VERTICES].map(crate::base::text::grouped);
        format!(
            "the most are {nodes} nodes, {edges} arrows, and {places} places where an arrow passes a row of nodes"
        )
    }

    /// `None` if it is too large to lay out.
    pub(super) fn svg(mut self) -> Option<String> {
        let ports: usize = self.nodes.iter().map(|node| node.ports.len()).sum();
        if self.nodes.len() > MOST_NODES || self.edges.len().max(ports / 2) > MOST_EDGES {
            return None;
        }
        for edge in self.edges.iter_mut().filter(|edge| edge.label.len() > MOST_LABEL_ROWS) {
            let rest = edge.label.split_off(MOST_LABEL_ROWS - 1);
            let more = format!("… {} more rows", rest.len());
            edge.label.push(Row::new(&more, Style::Plain, Ink::Muted));
            edge.hint.extend(rest.into_iter().map(|row| row.text + "\n"));
        }
        let Layout { size, nodes, ports, edges, .. } = layout::lay_out(&self)?;
        let mut canvas = Canvas::default();
        for (edge, (curve, label)) in self.edges.iter().zip(edges) {
            let ink = edge.tone.map_or(Ink::Line, Tone::ink);
            let pen = Pen { ink, dash: edge.dash, is_heavy: edge.tone > Some(Tone::Missed) };
            canvas.group("edge", &edge.hint, |canvas| {
                canvas.arrow(curve, pen);
                canvas.rows(&edge.label, label.at, Align::Left);
            });
        }
        for (at, (node, rect)) in self.nodes.iter().zip(nodes).enumerate() {
            canvas.group("node", "", |canvas| {
                draw_node(canvas, node, rect);
                for placed in ports.iter().filter(|port| port.node == at) {
                    draw_port(canvas, &node.ports[placed.port], placed.at, placed.is_left);
                }
            });
        }
        Some(canvas.framed(size, &self.title, &self.key))
    }
}

pub(super) fn draw_node(canvas: &mut Canvas, node: &Node, rect: Rect) {
    let Rect { at, size } = rect;
    let radius = node.shape.radius(size.x.min(size.y));
    let (fill, ink) = match (node.tone, node.shape) {
        (Some(tone), _) => (tone.fill(), tone.ink()),
        (None, Shape::Start) => (Ink::Line, Ink::Line),
        (None, Shape::Outline | Shape::End) => (Ink::Paper, Ink::Line),
        (None, _) => (Ink::AccentFill, Ink::Accent),
    };
    let dash = if node.tone == Some(Tone::Missed) { Dash::Dotted } else { Dash::Solid };
    let pen = Pen { ink, dash, is_heavy: node.tone > Some(Tone::Missed) };
    canvas.rect(rect, radius, Some(fill), Some(pen));
    if matches!(node.shape, Shape::Nested | Shape::End) {
        canvas.rect(rect.shrunk(3), radius - 3, None, Some(Pen::solid(ink)));
    }
    let height = if node.ports.is_empty() { size.y } else { node.size().y };
    if height < size.y {
        let [left, right] = [at.x, at.x + size.x].map(|x| Point::new(x, at.y + height));
        canvas.line(&Curve::between(left, right), Pen::solid(ink));
    }
    let top = at.y + (height - text::size(&node.rows).y) / 2;
    match node.shape {
        Shape::Card => canvas.rows(&node.rows, Point::new(at.x + 13, top), Align::Left),
        _ => canvas.rows(&node.rows, Point::new(at.x + size.x / 2, top), Align::Centre),
    }
}

fn draw_port(canvas: &mut Canvas, port: &Port, at: Point, is_left: bool) {
    let fill = if port.is_input { Ink::Paper } else { Ink::Accent };
    canvas.rect(Rect::new(at.x - 4, at.y - 4, 8, 8), 1, Some(fill), Some(Pen::solid(Ink::Accent)));
    let (x, align) = if is_left { (at.x + 10, Align::Left) } else { (at.x - 10, Align::Right) };
    let row = Row::new(&port.name, Style::Plain, Ink::Text);
    canvas.rows(&[row], Point::new(x, at.y - ROW_HEIGHT / 2), align);
}
