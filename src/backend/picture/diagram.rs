//! Boxes and arrows, before they have places.

use super::geometry::Point;
use super::ink::Dash;
use super::marks::{Mark, Tone};
use super::text::{self, Row};
use crate::base::IndexMap;

/// A graph to be drawn, in any of the formats.
#[derive(Default)]
pub(crate) struct Diagram {
    pub(super) title: String,
    /// Sentences that say how to read it.
    pub(super) key: Vec<String>,
    /// With none, the layout takes whichever fits a page better. Ports need `Right`.
    pub(super) direction: Option<Direction>,
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
    /// The edge that each later one with the same course is merged into.
    edge_by_course: IndexMap<Course, usize>,
}

/// What parallel edges share.
#[derive(PartialEq, Eq, Hash)]
struct Course {
    from: usize,
    to: usize,
    from_port: Option<usize>,
    to_port: Option<usize>,
    dash: Dash,
}

/// The way in which the layers follow each other.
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
    /// The radius of its corners.
    pub(super) fn radius(self, shorter_side: i32) -> i32 {
        const OF_BOX: i32 = 5;
        const MAX_RADIUS: i32 = 22;

        match self {
            Self::Box | Self::Nested | Self::Card => OF_BOX,
            Self::Round | Self::Outline | Self::Start | Self::End => {
                (shorter_side / 2).min(MAX_RADIUS)
            }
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

    /// The dot from which an arrow leads to where things begin.
    pub(super) fn start() -> Self {
        Self::new(Shape::Start, Vec::new())
    }

    pub(super) fn marked(mut self, mark: Option<&Mark>) -> Self {
        if let Some(mark) = mark {
            self.rows.extend(mark.rows());
            self.tone = Some(mark.tone);
        }
        self
    }

    pub(super) fn pinned(self, pin: Pin) -> Self {
        Self { pin, ..self }
    }

    /// Its size without its ports: that of its text with some padding, and not below a minimum.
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
    /// A position among the ports of `from`.
    pub from_port: Option<usize>,
    /// A position among the ports of `to`.
    pub to_port: Option<usize>,
    pub dash: Dash,
    pub label: Vec<Row>,
    pub tone: Option<Tone>,
    /// What a pointer on it shows.
    pub tooltip: String,
}

impl Edge {
    /// A solid edge with no label.
    pub(super) fn new(from: usize, to: usize) -> Self {
        Self {
            from,
            to,
            from_port: None,
            to_port: None,
            dash: Dash::Solid,
            label: Vec::new(),
            tone: None,
            tooltip: String::new(),
        }
    }

    pub(super) fn labelled(self, label: Vec<Row>) -> Self {
        Self { label, ..self }
    }

    pub(super) fn with_dash(self, dash: Dash) -> Self {
        Self { dash, ..self }
    }

    /// Adds the mark's note below the label, so call it after [`Self::labelled`].
    pub(super) fn marked(mut self, mark: Option<&Mark>) -> Self {
        if let Some(mark) = mark {
            self.label.extend(mark.rows());
            self.tone = Some(mark.tone);
        }
        self
    }

    fn course(&self) -> Course {
        let &Self { from, to, from_port, to_port, dash, .. } = self;
        Course { from, to, from_port, to_port, dash }
    }

    /// Takes in a parallel edge.
    fn merge(&mut self, other: Self) {
        self.tone = match (self.tone, other.tone) {
            // An edge is missed only if all of it is.
            (None, Some(Tone::Missed)) | (Some(Tone::Missed), None) => None,
            (ours, theirs) => ours.max(theirs),
        };
        self.tooltip += &other.tooltip;
        text::append(&mut self.label, other.label);
    }
}

impl Diagram {
    pub(super) fn new(title: String) -> Self {
        Self { title, ..Self::default() }
    }

    /// Adds a node, and returns its number.
    pub(super) fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Adds an edge. Parallel edges of one kind are merged, so a node has at most two loops: a
    /// solid and a dashed one.
    pub(super) fn connect(&mut self, edge: Edge) {
        let position = *self.edge_by_course.entry(edge.course()).or_insert(self.edges.len());
        match self.edges.get_mut(position) {
            Some(known) => known.merge(edge),
            None => self.edges.push(edge),
        }
    }

    /// Adds a sentence to the key.
    pub(super) fn explain(&mut self, sentence: impl Into<String>) {
        self.key.push(sentence.into());
    }
}
