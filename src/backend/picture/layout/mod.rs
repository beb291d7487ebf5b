//! Places for the nodes, labels and edges of a diagram.
//!
//! Nodes stand in layers. An edge has a vertex of its own in each layer that it passes, and one of
//! those is as large as its label. Edges run straight through a layer and bend only between
//! layers, where nothing else is. So nothing can overlap, whatever order is chosen.
//!
//! *Along* is the way from layer to layer, and *across* is within one.

mod layers;
mod order;
mod route;
mod simplex;

use self::simplex::Constraint;
use super::canvas::{Curve, Point, Rect};
use super::diagram::{Diagram, Direction, PORT_ROW};
use super::text::{self, Style};

/// Nodes, and places where an edge passes a layer.
pub(super) const MOST_VERTICES: usize = 20_000;
/// Between a label and its edge.
const LABEL_GAP: i32 = 6;
/// How far a loop stands out from its node.
const LOOP_REACH: i32 = 26;
/// Between the ends of two edges at one node.
const END_GAP: i32 = 14;

pub(super) struct Layout {
    pub size: Point,
    pub nodes: Vec<Rect>,
    pub ports: Vec<PlacedPort>,
    /// For each edge, its line and the place of its label.
    pub edges: Vec<(Curve, Rect)>,
    crossings: usize,
}

pub(super) struct PlacedPort {
    pub node: usize,
    pub port: usize,
    pub at: Point,
    pub is_left: bool,
}

/// `None` if it is too large.
pub(super) fn lay_out(diagram: &Diagram) -> Option<Layout> {
    let layers = layers::assign(diagram);
    let passes = diagram.edges.iter().map(|edge| layers[edge.from].abs_diff(layers[edge.to]));
    if passes.sum::<usize>() + layers.len() > MOST_VERTICES {
        return None;
    }
    let directions = match diagram.direction {
        Some(direction) => vec![direction],
        None => vec![Direction::Right, Direction::Down],
    };
    // A page scrolls down more readily than sideways.
    let awkwardness = |layout: &Layout| {
        let Point { x, y } = layout.size;
        ((x * 10).max(y * 11).max(9_000), layout.crossings, y)
    };
    let layouts = directions.into_iter().map(|it| Plan::new(diagram, &layers, it).finish());
    layouts.min_by_key(awkwardness)
}

/// A node, or an edge where it passes a layer. The nodes come first.
#[derive(Default)]
struct Vertex {
    layer: usize,
    /// How far it reaches across, before and after its position.
    reach: [i32; 2],
    /// Its extent along.
    depth: i32,
    /// A node's own box, as along and across.
    body: (i32, i32),
    /// Where edges meet it, towards the layer before and the layer after.
    sides: [Vec<Anchor>; 2],
    position: i32,
}

struct Anchor {
    port: Option<usize>,
    links: Vec<usize>,
    offset: i32,
}

/// A piece of an edge between two neighbouring layers. Each pair has the earlier end first.
struct Link {
    ends: [usize; 2],
    offsets: [i32; 2],
    /// How many links its edge has.
    length: usize,
}

#[derive(Default)]
struct Chain {
    links: std::ops::Range<usize>,
    /// The vertex that holds the label. For a loop, the side of its node.
    label: usize,
}

struct Plan<'d> {
    diagram: &'d Diagram,
    direction: Direction,
    vertices: Vec<Vertex>,
    links: Vec<Link>,
    chains: Vec<Chain>,
}

impl<'d> Plan<'d> {
    fn new(diagram: &'d Diagram, layers: &[usize], direction: Direction) -> Self {
        let vertices = layers.iter().map(|&layer| Vertex { layer, ..Vertex::default() }).collect();
        let mut plan = Self { diagram, direction, vertices, links: Vec::new(), chains: Vec::new() };
        (0..diagram.edges.len()).for_each(|edge| plan.add_chain(edge));
        (0..diagram.nodes.len()).for_each(|node| plan.size_node(node));
        plan.size_loops();
        plan.place_labels();
        plan
    }

    /// A size as along and across.
    fn turned(&self, size: Point) -> (i32, i32) {
        match self.direction {
            Direction::Right => (size.x, size.y),
            Direction::Down => (size.y, size.x),
        }
    }

    fn label_size(&self, edge: usize) -> (i32, i32) {
        self.turned(text::size(&self.diagram.edges[edge].label))
    }

    /// Labels stand above an edge that runs right, and to the right of one that runs down.
    fn label_side(&self) -> usize {
        usize::from(self.direction == Direction::Down)
    }

    fn add_chain(&mut self, edge: usize) {
        let edge = &self.diagram.edges[edge];
        let mut ends = [(edge.from, edge.ports[0]), (edge.to, edge.ports[1])];
        ends.sort_by_key(|&(node, _)| self.vertices[node].layer);
        let [first, last] = ends.map(|(node, _)| self.vertices[node].layer);
        let (start, mut previous) = (self.links.len(), ends[0]);
        for layer in first + 1..=last {
            let next = if layer == last { ends[1] } else { (self.vertices.len(), None) };
            self.vertices.extend((layer < last).then(|| Vertex { layer, ..Vertex::default() }));
            for ((vertex, port), side) in [(previous, 1), (next, 0)] {
                let anchors = &mut self.vertices[vertex].sides[side];
                match port.and_then(|_| anchors.iter_mut().find(|anchor| anchor.port == port)) {
                    Some(anchor) => anchor.links.push(self.links.len()),
                    None => anchors.push(Anchor { port, links: vec![self.links.len()], offset: 0 }),
                }
            }
            self.links.push(Link {
                ends: [previous.0, next.0],
                offsets: [0; 2],
                length: last - first,
            });
            previous = next;
        }
        self.chains.push(Chain { links: start..self.links.len(), label: 0 });
    }

    /// A port stands on the side to which its edges go, so that no edge has to go round a node.
    fn size_node(&mut self, at: usize) {
        let node = &self.diagram.nodes[at];
        let (mut along, mut across) = self.turned(node.size());
        let vertex = &mut self.vertices[at];
        for (port, it) in node.ports.iter().enumerate() {
            if vertex.sides.iter().flatten().all(|anchor| anchor.port != Some(port)) {
                let unused = Anchor { port: Some(port), links: Vec::new(), offset: 0 };
                vertex.sides[usize::from(!it.is_input)].push(unused);
            }
        }
        let most = vertex.sides[0].len().max(vertex.sides[1].len()) as i32;
        if node.ports.is_empty() {
            across = across.max(if node.rows.is_empty() { 0 } else { most * END_GAP + 8 });
        } else {
            let widest = vertex.sides.iter().map(|anchors| {
                let names = anchors.iter().filter_map(|it| Some(&node.ports[it.port?].name));
                names.map(|name| text::width(name, Style::Plain)).max().unwrap_or(0)
            });
            along = along.max(widest.sum::<i32>() + 40);
            across += most * PORT_ROW + 8;
        }
        vertex.body = (along + along % 2, across + across % 2);
        (vertex.depth, vertex.reach) = (vertex.body.0, [vertex.body.1 / 2; 2]);
    }

    fn size_loops(&mut self) {
        for (at, edge) in self.diagram.edges.iter().enumerate().filter(|(_, it)| it.from == it.to) {
            let ((along, across), usual) = (self.label_size(at), self.label_side());
            let vertex = &mut self.vertices[edge.from];
            let side = if vertex.reach[usual] > vertex.body.1 / 2 { 1 - usual } else { usual };
            vertex.reach[side] += LOOP_REACH + LABEL_GAP + across;
            vertex.depth = vertex.depth.max(along);
            self.chains[at].label = side;
        }
    }

    /// Each label goes where it adds least: into a layer that is deep already, and not yet full.
    fn place_labels(&mut self) {
        let count = self.vertices.iter().map(|vertex| vertex.layer + 1).max().unwrap_or(0);
        let (mut depths, mut loads) = (vec![0; count], vec![0; count]);
        for vertex in &self.vertices {
            depths[vertex.layer] = vertex.depth.max(depths[vertex.layer]);
            loads[vertex.layer] += vertex.reach[0] + vertex.reach[1] + END_GAP;
        }
        let mut labelled: Vec<usize> = (0..self.chains.len())
            .filter(|&it| self.chains[it].links.len() > 1)
            .filter(|&it| !self.diagram.edges[it].label.is_empty())
            .collect();
        labelled.sort_by_key(|&edge| self.chains[edge].links.len());
        for edge in labelled {
            let ((along, across), side) = (self.label_size(edge), self.label_side());
            let source = self.vertices[self.diagram.edges[edge].from].layer;
            let passed = self.chains[edge].links.clone().skip(1).map(|it| self.links[it].ends[0]);
            let cost = |&vertex: &usize| {
                let layer = self.vertices[vertex].layer;
                loads[layer]
                    + 2 * (along - depths[layer]).max(0)
                    + 50 * layer.abs_diff(source) as i32
            };
            let Some(best) = passed.min_by_key(cost) else { continue };
            let vertex = &mut self.vertices[best];
            (vertex.depth, vertex.reach[side]) = (along, across + LABEL_GAP + 10);
            depths[vertex.layer] = along.max(depths[vertex.layer]);
            loads[vertex.layer] += across;
            self.chains[edge].label = best;
        }
    }

    fn finish(mut self) -> Layout {
        let mut neighbours = vec![[Vec::new(), Vec::new()]; self.vertices.len()];
        for Link { ends: [earlier, later], .. } in &self.links {
            neighbours[*earlier][1].push(*later);
            neighbours[*later][0].push(*earlier);
        }
        let layer_of: Vec<usize> = self.vertices.iter().map(|vertex| vertex.layer).collect();
        let (layers, crossings) = order::arrange(&layer_of, &neighbours);
        for layer in &layers {
            (0..).zip(layer).for_each(|(at, &vertex)| self.vertices[vertex].position = at);
        }
        for side in [1, 0, 1] {
            (0..self.diagram.nodes.len()).for_each(|node| self.spread_anchors(node, side));
        }
        self.position(&layers);
        (0..self.diagram.nodes.len()).for_each(|node| self.straighten(node));
        self.routed(layers.len(), crossings)
    }

    /// Puts the anchors of one side in the order of what they lead to.
    fn spread_anchors(&mut self, node: usize, side: usize) {
        let mut anchors = std::mem::take(&mut self.vertices[node].sides[side]);
        anchors.sort_by_cached_key(|anchor| {
            let far = anchor.links.iter().map(|&link| &self.links[link]).map(|link| {
                i64::from(self.vertices[link.ends[side]].position) * 4096
                    + i64::from(link.offsets[side])
            });
            far.sum::<i64>().checked_div(anchor.links.len() as i64).unwrap_or(i64::MAX)
        });
        let (shown, breadth) = (&self.diagram.nodes[node], self.vertices[node].body.1);
        let count = anchors.len() as i32;
        // The one shortest edge gets the middle if there is room, so that a chain of nodes is straight.
        let lengths =
            anchors.iter().map(|it| it.links.first().map(|&link| self.links[link].length));
        let shortest = lengths.clone().min();
        let mut shortest =
            (0..).zip(lengths).filter(|(_, it)| Some(*it) == shortest).map(|(at, _)| at);
        let fits = |&at: &i32| at.max(count - 1 - at) * END_GAP <= breadth / 2 - 4;
        let middle = shortest.next().filter(|_| shortest.next().is_none()).filter(fits);
        for (at, anchor) in (0..).zip(&mut anchors) {
            anchor.offset = match (anchor.port, middle) {
                (Some(_), _) => shown.size().y - breadth / 2 + 4 + at * PORT_ROW + PORT_ROW / 2,
                (None, Some(middle)) => (at - middle) * END_GAP,
                (None, None) => (2 * at + 1 - count) * ((breadth - 8) / count).min(2 * END_GAP) / 2,
            };
            anchor.links.iter().for_each(|&it| self.links[it].offsets[1 - side] = anchor.offset);
        }
        self.vertices[node].sides[side] = anchors;
    }

    /// Each link pulls its ends into line, through one more variable that lies before both.
    fn position(&mut self, layers: &[Vec<usize>]) {
        let (count, nodes) = (self.vertices.len(), self.diagram.nodes.len());
        let mut constraints = Vec::new();
        for pair in layers.iter().flat_map(|layer| layer.windows(2)) {
            let (from, to) = (pair[0], pair[1]);
            let gap = if from < nodes && to < nodes { 22 } else { END_GAP + 2 };
            let distance = self.vertices[from].reach[1] + gap + self.vertices[to].reach[0];
            constraints.push(Constraint { from, to, distance, weight: 0 });
        }
        for (from, link) in (count..).zip(&self.links) {
            // A long edge bends at its ends, and there rather where it is one of many.
            let is_alone = |end: usize| self.vertices[link.ends[end]].sides[1 - end].len() == 1;
            let at_nodes = (0..2).filter(|&end| link.ends[end] < nodes);
            let weight = match at_nodes.clone().count() {
                0 => 16,
                _ => {
                    3 * at_nodes.filter(|&end| is_alone(end)).count() as i32
                        + if link.length <= 2 { 8 } else { 2 }
                }
            };
            let ends = link.ends.into_iter().zip(link.offsets);
            constraints.extend(ends.map(|(to, offset)| Constraint {
                from,
                to,
                distance: -offset,
                weight,
            }));
        }
        // Two walls press the picture together.
        let (near, far) = (count + self.links.len(), count + self.links.len() + 1);
        for (&first, &last) in layers.iter().filter_map(|layer| layer.first().zip(layer.last())) {
            let (before, after) = (self.vertices[first].reach[0], self.vertices[last].reach[1]);
            constraints.push(Constraint { from: near, to: first, distance: before, weight: 0 });
            constraints.push(Constraint { from: last, to: far, distance: after, weight: 0 });
        }
        let weight = 1 + self.links.len() as i32 / 3;
        constraints.push(Constraint { from: near, to: far, distance: 0, weight });
        let positions = simplex::solve(far + 1, &constraints, true);
        let starts = self.vertices.iter().zip(&positions).map(|(it, at)| at - it.reach[0]);
        let origin = starts.min().unwrap_or(0);
        self.vertices.iter_mut().zip(positions).for_each(|(it, at)| it.position = at - origin);
    }

    /// Slides the end of an edge along its node, where that takes a bend out of it.
    fn straighten(&mut self, node: usize) {
        let (centre, room) = (self.vertices[node].position, self.vertices[node].body.1 / 2 - 9);
        for side in [0, 1] {
            let mut anchors = std::mem::take(&mut self.vertices[node].sides[side]);
            for at in (0..anchors.len()).chain((0..anchors.len()).rev()) {
                let (None, &[link]) = (anchors[at].port, &anchors[at].links[..]) else { continue };
                let link = &mut self.links[link];
                let wanted = self.vertices[link.ends[side]].position + link.offsets[side] - centre;
                let low = at.checked_sub(1).map_or(-room, |it| anchors[it].offset + END_GAP - 2);
                let high = anchors.get(at + 1).map_or(room, |it| it.offset - END_GAP + 2);
                if (low..=high).contains(&wanted) {
                    (anchors[at].offset, link.offsets[1 - side]) = (wanted, wanted);
                }
            }
            self.vertices[node].sides[side] = anchors;
        }
    }
}
