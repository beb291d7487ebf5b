//! A DOT file as nodes and edges, with the attributes that matter to a machine.

use std::borrow::Cow;

use super::MOST_ERRORS;
use super::label::{Drawn, Names};
use super::lexer::Token;
use crate::base::{IndexMap, Span};

const START_MARKER: &str = "__start";

pub(super) struct Graph<'t> {
    /// The word `digraph`.
    pub header: Span,
    pub name: Cow<'t, str>,
    /// In the order of their first mention.
    pub nodes: IndexMap<Cow<'t, str>, Node>,
    pub edges: Vec<Edge>,
    /// What `Attributes::label` points into, since a default gives one label to many.
    pub labels: Vec<Token<'t>>,
    /// The first few.
    pub lost_labels: Vec<LostLabel>,
}

/// Of two different labels for one edge, Graphviz draws one.
pub(super) struct LostLabel {
    pub lost: Span,
    pub kept: Span,
}

pub(super) struct Node {
    pub attributes: Attributes,
    /// Whether it only marks the start, and is no state.
    pub is_marker: bool,
    pub span: Span,
}

pub(super) struct Edge {
    pub from: u32,
    pub to: u32,
    pub attributes: Attributes,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Circle,
    DoubleCircle,
    Record,
    Other,
}

/// `None` is not set.
#[derive(Clone, Copy, Default)]
pub(super) struct Attributes {
    pub label: Option<u32>,
    pub is_red: Option<bool>,
    pub shape: Option<Shape>,
    /// `dir=back` or `dir=both`.
    pub points_back: Option<bool>,
}

impl Attributes {
    /// These, with those of `below` where they are not set.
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
    /// The position of a node. Defaults apply only to one that is new.
    pub(super) fn mention(&mut self, id: Token<'t>, defaults: Attributes) -> u32 {
        let name = match id.text.is_ascii() {
            true => id.text,
            false => crate::base::text::normalized(&id.text).into_owned().into(),
        };
        let is_marker = name.starts_with(START_MARKER);

        let entry = self.nodes.entry(name);
        let position = entry.index();
        entry.or_insert(Node { attributes: defaults, is_marker, span: id.span });
        position as u32
    }

    /// Notes that an edge has the label `kept`, and not `lost`.
    pub(super) fn lose_label(&mut self, lost: Option<u32>, kept: Option<u32>) {
        let (Some(lost), Some(kept)) = (lost, kept) else { return };
        let lost = &self.labels[lost as usize];
        let kept = &self.labels[kept as usize];

        let is_new = self.lost_labels.len() < MOST_ERRORS
            && self.lost_labels.iter().all(|known| known.lost != lost.span);
        if is_new && lost.text != kept.text && !lost.text.trim().is_empty() {
            self.lost_labels.push(LostLabel { lost: lost.span, kept: kept.span });
        }
    }

    pub(super) fn node(&self, position: u32) -> &Node {
        &self.nodes[position as usize]
    }

    pub(super) fn id(&self, position: u32) -> &str {
        self.nodes.get_index(position as usize).map_or("", |(id, _)| id)
    }

    /// The positions of the nodes that are states.
    pub(super) fn states(&self) -> impl Iterator<Item = u32> {
        (0..self.nodes.len() as u32).filter(|&position| !self.node(position).is_marker)
    }

    /// The edges between states.
    pub(super) fn transitions(&self) -> impl Iterator<Item = &Edge> {
        self.edges
            .iter()
            .filter(|edge| !self.node(edge.from).is_marker && !self.node(edge.to).is_marker)
    }

    /// `None` if there is none, or a blank one.
    pub(super) fn label(&self, attributes: Attributes) -> Option<&Token<'t>> {
        let label = &self.labels[attributes.label? as usize];
        Some(label).filter(|label| !label.text.trim().is_empty())
    }

    pub(super) fn edge_label(&self, edge: &Edge) -> Option<Drawn<'_>> {
        let names =
            Names::Edge { graph: &self.name, tail: self.id(edge.from), head: self.id(edge.to) };
        Some(Drawn::new(self.label(edge.attributes)?, names))
    }

    pub(super) fn node_label(&self, position: u32) -> Option<Drawn<'_>> {
        let names = Names::Node { graph: &self.name, node: self.id(position) };
        Some(Drawn::new(self.label(self.node(position).attributes)?, names))
    }

    /// Where the labels pass `most` bytes, each counted for all that has it and with the names
    /// that its escapes may stand for.
    pub(super) fn place_where_labels_pass(&self, most: usize) -> Option<Span> {
        let of_edges = self.edges.iter().map(|edge| {
            (edge.attributes, self.id(edge.from).len() + self.id(edge.to).len(), edge.span)
        });
        let of_nodes = self.nodes.iter().map(|(id, node)| (node.attributes, id.len(), node.span));

        let mut total = 0usize;
        for (attributes, id_bytes, span) in of_edges.chain(of_nodes) {
            let Some(label) = attributes.label else { continue };
            let text = &self.labels[label as usize].text;
            let escapes = text.split('\\').skip(1).filter(|it| it.starts_with(char::is_uppercase));
            let names = escapes.count().saturating_mul(id_bytes + self.name.len());
            total = total.saturating_add(names).saturating_add(text.len());
            if total > most {
                return Some(span);
            }
        }
        None
    }
}
