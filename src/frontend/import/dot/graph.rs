//! A DOT file as nodes and edges, with the attributes that matter to a machine.

use std::borrow::Cow;

use super::MAX_DIAGNOSTICS;
use super::label::{Drawn, Names};
use super::lexer::Token;
use crate::base::text::normalized;
use crate::base::{IndexMap, Span, define_id};

/// A node whose name starts with this marks the start, and is no state.
const START_MARKER: &str = "__start";

define_id! {
    /// A position in [`Graph::nodes`].
    NodeId
}

define_id! {
    /// A position in [`Graph::labels`].
    LabelId
}

/// What Graphviz would draw for a file. Subgraphs and defaults have been resolved.
pub(super) struct Graph<'t> {
    /// The file's first word, which is `digraph` or `strict`.
    pub header: Span,
    pub name: Cow<'t, str>,
    /// The nodes by their names, in the order of their first mention.
    pub nodes: IndexMap<Cow<'t, str>, Node>,
    pub edges: Vec<Edge>,
    /// Each label as it is written. They are kept apart, since a default gives one label to many.
    pub labels: Vec<Token<'t>>,
    /// The first [`MAX_DIAGNOSTICS`] labels that another has displaced.
    pub lost_labels: Vec<LostLabel>,
}

/// Two different labels for one edge, of which Graphviz draws only one.
pub(super) struct LostLabel {
    pub lost: Span,
    pub kept: Span,
}

pub(super) struct Node {
    pub attributes: Attributes,
    /// Whether it only marks the start, and is no state.
    pub is_marker: bool,
    /// Its first mention.
    pub span: Span,
}

pub(super) struct Edge {
    pub from: NodeId,
    pub to: NodeId,
    pub attributes: Attributes,
    /// The statement that made it.
    pub span: Span,
}

/// What is drawn beside an edge, and where in the file that is written.
pub(super) struct EdgeLabel<'g> {
    pub drawn: Drawn<'g>,
    pub span: Span,
}

/// The shapes that help to tell which kind of automaton a graph shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Circle,
    DoubleCircle,
    Record,
    Other,
}

/// The attributes of a node or an edge. Each is `None` if it has not been set.
#[derive(Clone, Copy, Default)]
pub(super) struct Attributes {
    pub label: Option<LabelId>,
    pub is_red: Option<bool>,
    pub shape: Option<Shape>,
    /// Whether `dir` is `back` or `both`.
    pub points_back: Option<bool>,
}

impl Attributes {
    /// These attributes, with those of `below` in place of any that are not set.
    pub(super) fn over(self, below: Self) -> Self {
        Self {
            label: self.label.or(below.label),
            is_red: self.is_red.or(below.is_red),
            shape: self.shape.or(below.shape),
            points_back: self.points_back.or(below.points_back),
        }
    }
}

impl<'t> Graph<'t> {
    pub(super) fn new(header: Span) -> Self {
        Self {
            header,
            name: "".into(),
            nodes: IndexMap::default(),
            edges: Vec::new(),
            labels: Vec::new(),
            lost_labels: Vec::new(),
        }
    }

    /// The node that `id` names, which is added if it is new. Only then do the defaults apply.
    pub(super) fn mention(&mut self, id: Token<'t>, defaults: Attributes) -> NodeId {
        // ASCII is normalized already, so it can stay borrowed from the file.
        let name =
            if id.text.is_ascii() { id.text } else { normalized(&id.text).into_owned().into() };
        let is_marker = name.starts_with(START_MARKER);

        let entry = self.nodes.entry(name);
        let node = NodeId::new(entry.index());
        entry.or_insert(Node { attributes: defaults, is_marker, span: id.span });
        node
    }

    pub(super) fn add_label(&mut self, label: Token<'t>) -> LabelId {
        let id = LabelId::new(self.labels.len());
        self.labels.push(label);
        id
    }

    /// Notes that an edge has the label `kept` and not `lost`, if that loses anything.
    pub(super) fn note_lost_label(&mut self, lost: Option<LabelId>, kept: Option<LabelId>) {
        let Some(lost) = lost else { return };
        let Some(kept) = kept else { return };
        let lost = &self.labels[lost.index()];
        let kept = &self.labels[kept.index()];

        // Many edges may lose the same label, which needs only one warning.
        let needs_warning = self.lost_labels.len() < MAX_DIAGNOSTICS
            && self.lost_labels.iter().all(|known| known.lost != lost.span);
        if needs_warning && lost.text != kept.text && !lost.text.trim().is_empty() {
            self.lost_labels.push(LostLabel { lost: lost.span, kept: kept.span });
        }
    }

    pub(super) fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }

    pub(super) fn node_name(&self, node: NodeId) -> &str {
        self.nodes.get_index(node.index()).map_or("", |(name, _)| name)
    }

    pub(super) fn node_ids(&self) -> impl Iterator<Item = NodeId> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    /// The nodes that are states.
    pub(super) fn states(&self) -> impl Iterator<Item = NodeId> {
        self.node_ids().filter(|&node| !self.node(node).is_marker)
    }

    /// The edges between states.
    pub(super) fn transitions(&self) -> impl Iterator<Item = &Edge> {
        self.edges
            .iter()
            .filter(|edge| !self.node(edge.from).is_marker && !self.node(edge.to).is_marker)
    }

    /// The label among these attributes, as it is written. A blank label counts as none.
    pub(super) fn written_label(&self, attributes: Attributes) -> Option<&Token<'t>> {
        let label = &self.labels[attributes.label?.index()];
        let is_blank = label.text.trim().is_empty();
        if is_blank { None } else { Some(label) }
    }

    pub(super) fn edge_label(&self, edge: &Edge) -> Option<EdgeLabel<'_>> {
        let written = self.written_label(edge.attributes)?;
        let names = Names::Edge {
            graph: &self.name,
            tail: self.node_name(edge.from),
            head: self.node_name(edge.to),
        };
        Some(EdgeLabel { drawn: Drawn::new(written, names), span: written.span })
    }

    pub(super) fn node_label(&self, node: NodeId) -> Option<Drawn<'_>> {
        let written = self.written_label(self.node(node).attributes)?;
        let names = Names::Node { graph: &self.name, node: self.node_name(node) };
        Some(Drawn::new(written, names))
    }

    /// The edge or node at which the labels come to more than `max_bytes`. A label counts once for
    /// each edge or node that has it.
    pub(super) fn place_where_labels_exceed(&self, max_bytes: usize) -> Option<Span> {
        let mut total = 0usize;
        for edge in &self.edges {
            let name_bytes = self.node_name(edge.from).len() + self.node_name(edge.to).len();
            total = total.saturating_add(self.expanded_size(edge.attributes, name_bytes));
            if total > max_bytes {
                return Some(edge.span);
            }
        }

        for (name, node) in &self.nodes {
            total = total.saturating_add(self.expanded_size(node.attributes, name.len()));
            if total > max_bytes {
                return Some(node.span);
            }
        }
        None
    }

    /// A bound on the size of a label once its escapes are replaced. Any escape with a capital
    /// letter is taken to stand for the graph's name and for `name_bytes` of nodes' names.
    fn expanded_size(&self, attributes: Attributes, name_bytes: usize) -> usize {
        let Some(label) = attributes.label else { return 0 };
        let text = &self.labels[label.index()].text;

        let after_backslashes = text.split('\\').skip(1);
        let escapes = after_backslashes.filter(|rest| rest.starts_with(char::is_uppercase)).count();
        escapes.saturating_mul(name_bytes + self.name.len()).saturating_add(text.len())
    }
}
