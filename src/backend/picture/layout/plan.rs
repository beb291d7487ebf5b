//! The layered graph that stands for a diagram: its vertices, their sizes, and the links between
//! neighbouring layers. Nothing has a place within its layer yet.

use std::ops::Range;

use super::side::{Side, Sides};
use crate::backend::picture::diagram::{Diagram, Direction, Node};
use crate::backend::picture::geometry::Point;
use crate::backend::picture::text::{self, Style};

/// The distance between a label and its edge.
pub(super) const LABEL_GAP: i32 = 6;
/// How far a loop stands out from its node.
pub(super) const LOOP_REACH: i32 = 26;
/// The distance between the ends of two edges at one node.
pub(super) const END_GAP: i32 = 14;
/// The height of a port's row in its node.
pub(super) const PORT_ROW: i32 = 20;
/// The room between a node's corner and the nearest anchor or row of ports.
pub(super) const CORNER_MARGIN: i32 = 4;
/// The room round the names of the ports on the two sides of a node, all together.
const PORT_PADDING: i32 = 40;
/// The room on the far side of a label from its edge.
const LABEL_MARGIN: i32 = 10;

/// A size or a place in the layout's own axes, which the direction turns into x and y.
#[derive(Clone, Copy, Default)]
pub(super) struct Axes {
    pub along: i32,
    pub across: i32,
}

/// A node, or an edge where it passes a layer.
#[derive(Default)]
pub(super) struct Vertex {
    pub layer: usize,
    /// How far it reaches across, on each side of its position.
    pub reach: Sides<i32>,
    /// Its extent along.
    pub depth: i32,
    /// The size of a node's own box, without its loops.
    pub body: Axes,
    /// Where links meet it, from the layer before and from the layer after.
    pub anchors: Sides<Vec<Anchor>>,
    /// Its place across.
    pub position: i32,
}

/// A point at which links meet a vertex. Only the links of one port share an anchor.
pub(super) struct Anchor {
    pub port: Option<usize>,
    pub links: Vec<usize>,
    /// Its distance across from the position of the vertex.
    pub offset: i32,
}

/// A piece of an edge between two neighbouring layers.
pub(super) struct Link {
    /// Its vertex in the earlier layer and in the later one, whichever way the edge points.
    pub ends: Sides<usize>,
    /// The offset of its anchor at each end.
    pub offsets: Sides<i32>,
    /// How many links its edge has.
    pub edge_length: usize,
}

/// What an edge has become.
pub(super) struct Chain {
    /// A loop has none.
    pub links: Range<usize>,
    /// The vertex that holds the label of an edge that has one and is no loop.
    pub label_vertex: usize,
    /// The side of its node, across, on which a loop stands.
    pub loop_side: Side,
}

pub(super) struct Plan<'d> {
    pub diagram: &'d Diagram,
    pub direction: Direction,
    /// The nodes come first, so that a node and its vertex have the same number.
    pub vertices: Vec<Vertex>,
    pub links: Vec<Link>,
    /// One for each edge.
    pub chains: Vec<Chain>,
}

/// A vertex, and the port through which a link meets it.
#[derive(Clone, Copy)]
struct End {
    vertex: usize,
    port: Option<usize>,
}

impl<'d> Plan<'d> {
    /// `layers` has the layer of each node.
    pub(super) fn new(diagram: &'d Diagram, layers: &[usize], direction: Direction) -> Self {
        let vertices = layers.iter().map(|&layer| Vertex { layer, ..Vertex::default() }).collect();
        let mut plan = Self { diagram, direction, vertices, links: Vec::new(), chains: Vec::new() };

        // A node's size depends on its anchors, so the chains come first.
        for edge in 0..diagram.edges.len() {
            plan.add_chain(edge);
        }
        for node in 0..diagram.nodes.len() {
            plan.size_node(node);
        }
        plan.size_loops();
        plan.place_labels();
        plan
    }

    pub(super) fn is_node(&self, vertex: usize) -> bool {
        vertex < self.diagram.nodes.len()
    }

    /// The place across of one end of a link.
    pub(super) fn end_position(&self, link: &Link, end: Side) -> i32 {
        self.vertices[link.ends[end]].position + link.offsets[end]
    }

    pub(super) fn label_size(&self, edge: usize) -> Axes {
        self.in_axes(text::size(&self.diagram.edges[edge].label))
    }

    /// Labels stand above an edge that runs right, and to the right of one that runs down.
    pub(super) fn label_side(&self) -> Side {
        match self.direction {
            Direction::Right => Side::Before,
            Direction::Down => Side::After,
        }
    }

    fn in_axes(&self, size: Point) -> Axes {
        match self.direction {
            Direction::Right => Axes { along: size.x, across: size.y },
            Direction::Down => Axes { along: size.y, across: size.x },
        }
    }

    /// Cuts an edge into links, with a new vertex in each layer between its ends.
    fn add_chain(&mut self, edge: usize) {
        let edge = &self.diagram.edges[edge];
        let mut first = End { vertex: edge.from, port: edge.from_port };
        let mut last = End { vertex: edge.to, port: edge.to_port };
        if self.vertices[first.vertex].layer > self.vertices[last.vertex].layer {
            std::mem::swap(&mut first, &mut last);
        }
        let first_layer = self.vertices[first.vertex].layer;
        let last_layer = self.vertices[last.vertex].layer;

        let first_link = self.links.len();
        let mut previous = first;
        for layer in first_layer + 1..=last_layer {
            let next = if layer == last_layer { last } else { self.add_passage(layer) };
            self.add_link(previous, next, last_layer - first_layer);
            previous = next;
        }

        let links = first_link..self.links.len();
        self.chains.push(Chain { links, label_vertex: 0, loop_side: Side::Before });
    }

    /// Adds the vertex through which an edge passes a layer.
    fn add_passage(&mut self, layer: usize) -> End {
        self.vertices.push(Vertex { layer, ..Vertex::default() });
        End { vertex: self.vertices.len() - 1, port: None }
    }

    fn add_link(&mut self, earlier: End, later: End, edge_length: usize) {
        let link = self.links.len();
        self.attach(link, earlier, Side::After);
        self.attach(link, later, Side::Before);

        let ends = Sides { before: earlier.vertex, after: later.vertex };
        self.links.push(Link { ends, offsets: Sides::default(), edge_length });
    }

    fn attach(&mut self, link: usize, End { vertex, port }: End, side: Side) {
        let anchors = &mut self.vertices[vertex].anchors[side];
        if port.is_some()
            && let Some(shared) = anchors.iter_mut().find(|anchor| anchor.port == port)
        {
            shared.links.push(link);
        } else {
            anchors.push(Anchor { port, links: vec![link], offset: 0 });
        }
    }

    /// Makes a node large enough for its text and for its anchors.
    fn size_node(&mut self, id: usize) {
        let node = &self.diagram.nodes[id];
        let Axes { mut along, mut across } = self.in_axes(node.size());
        let vertex = &mut self.vertices[id];
        anchor_unused_ports(node, vertex);

        let anchors = &vertex.anchors;
        let fuller_side = anchors.before.len().max(anchors.after.len()) as i32;
        if !node.ports.is_empty() {
            let names = widest_port(node, &anchors.before) + widest_port(node, &anchors.after);
            along = along.max(names + PORT_PADDING);
            across += fuller_side * PORT_ROW + 2 * CORNER_MARGIN;
        } else if !node.rows.is_empty() {
            across = across.max(fuller_side * END_GAP + 2 * CORNER_MARGIN);
        }

        // With even sizes, the middle of a node is a whole number.
        vertex.body = Axes { along: along + along % 2, across: across + across % 2 };
        vertex.depth = vertex.body.along;
        vertex.reach = Sides { before: vertex.body.across / 2, after: vertex.body.across / 2 };
    }

    /// Makes room beside each node for its loops and their labels.
    fn size_loops(&mut self) {
        for (id, edge) in self.diagram.edges.iter().enumerate() {
            if edge.from != edge.to {
                continue;
            }
            let label = self.label_size(id);
            let usual = self.label_side();
            let vertex = &mut self.vertices[edge.from];

            // A node has at most two loops, so if the usual side is taken, the other one is free.
            let is_taken = vertex.reach[usual] > vertex.body.across / 2;
            let side = if is_taken { usual.opposite() } else { usual };

            vertex.reach[side] += LOOP_REACH + LABEL_GAP + label.across;
            vertex.depth = vertex.depth.max(label.along);
            self.chains[id].loop_side = side;
        }
    }

    /// Puts each label where it adds least: into a layer that is deep already, not yet full, and
    /// near the start of its edge.
    fn place_labels(&mut self) {
        const COST_OF_DEEPENING: i32 = 2;
        const COST_PER_LAYER_AWAY: i32 = 50;

        let layer_count = self.vertices.iter().map(|vertex| vertex.layer + 1).max().unwrap_or(0);
        let mut depths = vec![0; layer_count];
        let mut loads = vec![0; layer_count];
        for vertex in &self.vertices {
            depths[vertex.layer] = vertex.depth.max(depths[vertex.layer]);
            loads[vertex.layer] += vertex.reach.before + vertex.reach.after + END_GAP;
        }

        // The shortest edges have the fewest places to choose from, and so choose first.
        let mut labelled: Vec<usize> = (0..self.chains.len())
            .filter(|&edge| self.chains[edge].links.len() > 1)
            .filter(|&edge| !self.diagram.edges[edge].label.is_empty())
            .collect();
        labelled.sort_by_key(|&edge| self.chains[edge].links.len());

        let side = self.label_side();
        for edge in labelled {
            let label = self.label_size(edge);
            let source_layer = self.vertices[self.diagram.edges[edge].from].layer;
            let cost = |&vertex: &usize| {
                let layer = self.vertices[vertex].layer;
                let deepening = (label.along - depths[layer]).max(0);
                let distance = layer.abs_diff(source_layer) as i32;
                loads[layer] + COST_OF_DEEPENING * deepening + COST_PER_LAYER_AWAY * distance
            };

            // Every link but the first starts at a vertex of the edge's own.
            let later_links = self.chains[edge].links.clone().skip(1);
            let passages = later_links.map(|link| self.links[link].ends.before);
            let Some(best) = passages.min_by_key(cost) else { continue };

            let vertex = &mut self.vertices[best];
            vertex.depth = label.along;
            vertex.reach[side] = label.across + LABEL_GAP + LABEL_MARGIN;
            depths[vertex.layer] = label.along.max(depths[vertex.layer]);
            loads[vertex.layer] += label.across;
            self.chains[edge].label_vertex = best;
        }
    }
}

/// A port stands on the side to which its edges go, so that no edge has to go round a node. One
/// with no edge stands where it is expected: an input before, and an output after.
fn anchor_unused_ports(node: &Node, vertex: &mut Vertex) {
    for (position, port) in node.ports.iter().enumerate() {
        let mut anchors = vertex.anchors.before.iter().chain(&vertex.anchors.after);
        if anchors.any(|anchor| anchor.port == Some(position)) {
            continue;
        }

        let side = if port.is_input { Side::Before } else { Side::After };
        vertex.anchors[side].push(Anchor { port: Some(position), links: Vec::new(), offset: 0 });
    }
}

/// The width of the longest name among the ports of these anchors.
fn widest_port(node: &Node, anchors: &[Anchor]) -> i32 {
    let ports = anchors.iter().filter_map(|anchor| anchor.port);
    ports.map(|port| text::width(&node.ports[port].name, Style::Plain)).max().unwrap_or(0)
}
