//! From positions within layers to boxes and curves on the page.

use super::plan::{Axes, LABEL_GAP, LOOP_REACH, Link, Plan};
use super::side::{Side, Sides};
use super::{Layout, PlacedEdge, PlacedPort};
use crate::backend::picture::diagram::Direction;
use crate::backend::picture::geometry::{Curve, Point, Rect};

/// The straight run on both sides of a node, which holds an arrow's head.
const LEAD: i32 = 8;
/// The least distance between two layers, and the most that is added for edges that run sideways.
const LAYER_GAP: i32 = 14;
const MAX_EXTRA_GAP: i32 = 140;
/// How far the square of a port stands out from its node.
const PORT_CLEARANCE: i32 = 4;

/// Where a layer starts and ends, along.
type Band = Sides<i32>;

impl Plan<'_> {
    pub(super) fn route(&self, layer_count: usize, crossings: usize) -> Layout {
        let bands = self.bands(layer_count);

        let mut nodes = Vec::new();
        let mut ports = Vec::new();
        for node in 0..self.diagram.nodes.len() {
            let vertex = &self.vertices[node];
            let along = self.middle(node, &bands) - vertex.body.along / 2;
            let across = vertex.position - vertex.body.across / 2;
            nodes.push(self.rect(Axes { along, across }, vertex.body));
            self.place_ports(node, along, &mut ports);
        }

        let edges = (0..self.diagram.edges.len()).map(|edge| self.place_edge(edge, &bands));

        let length = bands.last().map_or(0, |band| band.after);
        let far_sides = self.vertices.iter().map(|vertex| vertex.position + vertex.reach.after);
        let size = self.point(length, far_sides.max().unwrap_or(0));
        Layout { size, nodes, ports, edges: edges.collect(), crossings }
    }

    /// Places the layers one after another, each as deep as its deepest vertex.
    fn bands(&self, layer_count: usize) -> Vec<Band> {
        let mut depths = vec![0; layer_count];
        for (id, vertex) in self.vertices.iter().enumerate() {
            let leads = if self.is_node(id) { 2 * LEAD } else { 0 };
            let depth = vertex.depth + vertex.depth % 2 + leads;
            depths[vertex.layer] = depths[vertex.layer].max(depth);
        }

        // The further links run sideways after a layer, the more room they get to do it in.
        let mut swerves = vec![0; layer_count];
        for link in &self.links {
            let from = self.end_position(link, Side::Before);
            let to = self.end_position(link, Side::After);
            let layer = self.vertices[link.ends.before].layer;
            swerves[layer] = swerves[layer].max((from - to).abs());
        }

        // No edge comes from before the first layer, so its lead lies outside the picture.
        let mut start = -LEAD;
        let mut bands = Vec::new();
        for (depth, swerve) in depths.into_iter().zip(swerves) {
            bands.push(Band { before: start, after: start + depth });
            start += depth + LAYER_GAP + (3 * swerve.isqrt()).min(MAX_EXTRA_GAP);
        }
        bands
    }

    /// The middle of a vertex's layer, along.
    fn middle(&self, vertex: usize, bands: &[Band]) -> i32 {
        let band = bands[self.vertices[vertex].layer];
        (band.before + band.after) / 2
    }

    /// `start` is where the node's box starts, along.
    fn place_ports(&self, node: usize, start: i32, ports: &mut Vec<PlacedPort>) {
        let vertex = &self.vertices[node];
        let borders = Sides { before: start, after: start + vertex.body.along };

        for side in Side::BOTH {
            for anchor in &vertex.anchors[side] {
                let Some(port) = anchor.port else { continue };
                let at = self.point(borders[side], vertex.position + anchor.offset);
                ports.push(PlacedPort { node, port, at, is_left: side == Side::Before });
            }
        }
    }

    /// The curve of an edge, and the box of its label.
    fn place_edge(&self, id: usize, bands: &[Band]) -> PlacedEdge {
        let edge = &self.diagram.edges[id];
        let chain = &self.chains[id];
        let size = self.label_size(id);
        // `distance` runs from the vertex's position to the near side of the label. A box is placed
        // by its least corner, so a label before the vertex goes back by its size too.
        let label_beside = |vertex: usize, side: Side, distance: i32| {
            let offset = match side {
                Side::Before => -distance - size.across,
                Side::After => distance,
            };
            let along = self.middle(vertex, bands) - size.along / 2;
            self.rect(Axes { along, across: self.vertices[vertex].position + offset }, size)
        };

        if edge.from == edge.to {
            let node = edge.from;
            let distance = self.vertices[node].body.across / 2 + LOOP_REACH + LABEL_GAP;
            PlacedEdge {
                curve: self.loop_curve(node, self.middle(node, bands), chain.loop_side),
                label: label_beside(node, chain.loop_side, distance),
            }
        } else {
            PlacedEdge {
                curve: self.chain_curve(id, bands),
                label: label_beside(chain.label_vertex, self.label_side(), LABEL_GAP),
            }
        }
    }

    /// The curve of an edge between two nodes: straight within a layer, and an S between two.
    fn chain_curve(&self, id: usize, bands: &[Band]) -> Curve {
        let mut stops = Vec::new();
        for link in &self.links[self.chains[id].links.clone()] {
            stops.extend(self.on_node(link, Side::Before, bands));
            stops.push(self.on_band(link, Side::Before, bands));
            stops.push(self.on_band(link, Side::After, bands));
            stops.extend(self.on_node(link, Side::After, bands));
        }

        // Links always run from the earlier layer, but the curve must end at the arrow's head.
        let edge = &self.diagram.edges[id];
        if self.vertices[edge.from].layer > self.vertices[edge.to].layer {
            stops.reverse();
        }

        let mut curve = Curve::from(self.point(stops[0].along, stops[0].across));
        for (from, to) in stops.iter().zip(&stops[1..]) {
            let end = self.point(to.along, to.across);
            if from.across == to.across {
                curve.line(end);
            } else {
                let half_way = (from.along + to.along) / 2;
                curve.bend(self.point(half_way, from.across), self.point(half_way, to.across), end);
            }
        }
        curve
    }

    /// Where one end of a link meets the border of its layer.
    fn on_band(&self, link: &Link, end: Side, bands: &[Band]) -> Axes {
        let band = bands[self.vertices[link.ends[end]].layer];
        Axes { along: band[end.opposite()], across: self.end_position(link, end) }
    }

    /// Where one end of a link meets the outline of its node, if that end is a node.
    fn on_node(&self, link: &Link, end: Side, bands: &[Band]) -> Option<Axes> {
        let id = link.ends[end];
        let node = self.diagram.nodes.get(id)?;
        let body = self.vertices[id].body;

        let clearance = if node.ports.is_empty() { 0 } else { PORT_CLEARANCE };
        let distance = body.along / 2 - self.inset(id, body.across, link.offsets[end]) + clearance;
        let along = self.middle(id, bands) + end.opposite().sign() * distance;
        Some(Axes { along, across: self.end_position(link, end) })
    }

    /// The curve of a loop: out from one side of the node, round, and back.
    fn loop_curve(&self, node: usize, middle: i32, side: Side) -> Curve {
        const HALF_WIDTH: i32 = 9;
        const STRAIGHT: i32 = 12;
        /// A curve stops short of its control points, so these lie beyond the loop's reach.
        const CONTROL: i32 = LOOP_REACH + 4;

        let vertex = &self.vertices[node];
        let at = |along: i32, outwards: i32| {
            let offset = side.sign() * (vertex.body.across / 2 + outwards);
            self.point(middle + along, vertex.position + offset)
        };
        let foot = -self.inset(node, vertex.body.along, HALF_WIDTH);

        let mut curve = Curve::from(at(-HALF_WIDTH, foot));
        curve.line(at(-HALF_WIDTH, STRAIGHT));
        curve.bend(at(-HALF_WIDTH, CONTROL), at(HALF_WIDTH, CONTROL), at(HALF_WIDTH, STRAIGHT));
        curve.line(at(HALF_WIDTH, foot));
        curve
    }

    /// How far a node's rounded corner lies inside its box, at `offset` from the middle of a side.
    fn inset(&self, node: usize, side_length: i32, offset: i32) -> i32 {
        let body = self.vertices[node].body;
        let radius = self.diagram.nodes[node].shape.radius(body.along.min(body.across));

        let straight_part = side_length / 2 - radius;
        let into_corner = (offset.abs() - straight_part).clamp(0, radius);
        radius - (radius * radius - into_corner * into_corner).isqrt()
    }

    fn point(&self, along: i32, across: i32) -> Point {
        match self.direction {
            Direction::Right => Point::new(along, across),
            Direction::Down => Point::new(across, along),
        }
    }

    fn rect(&self, corner: Axes, size: Axes) -> Rect {
        Rect {
            at: self.point(corner.along, corner.across),
            size: self.point(size.along, size.across),
        }
    }
}
