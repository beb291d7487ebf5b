//! From positions within layers to boxes and curves on the page.

use super::{LABEL_GAP, LOOP_REACH, Layout, PlacedPort, Plan};
use crate::backend::picture::canvas::{Curve, Point, Rect};
use crate::backend::picture::diagram::Direction;

/// The straight run on both sides of a node's layer, which holds an arrow's head.
const LEAD: i32 = 8;

/// Where a layer starts and ends, along.
type Band = [i32; 2];

impl Plan<'_> {
    pub(super) fn routed(&self, layers: usize, crossings: usize) -> Layout {
        let bands = self.bands(layers);
        let middle = |vertex: usize| bands[self.vertices[vertex].layer].iter().sum::<i32>() / 2;
        let (mut nodes, mut ports) = (Vec::new(), Vec::new());
        for (node, vertex) in self.vertices.iter().enumerate().take(self.diagram.nodes.len()) {
            let (along, across) = vertex.body;
            let start = middle(node) - along / 2;
            nodes.push(self.rect((start, vertex.position - across / 2), vertex.body));
            for (side, anchors) in (0..).zip(&vertex.sides) {
                ports.extend(anchors.iter().filter_map(|anchor| {
                    let at = self.point(start + side * along, vertex.position + anchor.offset);
                    Some(PlacedPort { node, port: anchor.port?, at, is_left: side == 0 })
                }));
            }
        }
        let edges =
            self.diagram.edges.iter().zip(&self.chains).enumerate().map(|(at, (edge, chain))| {
                let size = self.label_size(at);
                let beside = |vertex: usize, side: usize, distance: i32| {
                    let across =
                        [-distance - size.1, distance][side] + self.vertices[vertex].position;
                    self.rect((middle(vertex) - size.0 / 2, across), size)
                };
                if edge.from == edge.to {
                    let distance = self.vertices[edge.from].body.1 / 2 + LOOP_REACH + LABEL_GAP;
                    let curve = self.loop_at(edge.from, middle(edge.from), chain.label);
                    return (curve, beside(edge.from, chain.label, distance));
                }
                (self.line(at, &bands), beside(chain.label, self.label_side(), LABEL_GAP))
            });
        let breadth = self.vertices.iter().map(|it| it.position + it.reach[1]).max().unwrap_or(0);
        let size = self.point(bands.last().map_or(0, |band| band[1]), breadth);
        Layout { size, nodes, ports, edges: edges.collect(), crossings }
    }

    fn point(&self, along: i32, across: i32) -> Point {
        match self.direction {
            Direction::Right => Point::new(along, across),
            Direction::Down => Point::new(across, along),
        }
    }

    fn rect(&self, corner: (i32, i32), size: (i32, i32)) -> Rect {
        Rect { at: self.point(corner.0, corner.1), size: self.point(size.0, size.1) }
    }

    /// The further edges move sideways between two layers, the more room they get to do it in.
    fn bands(&self, layers: usize) -> Vec<Band> {
        let (mut depths, mut swerves) = (vec![0; layers], vec![0; layers]);
        for (at, vertex) in self.vertices.iter().enumerate() {
            let lead = if at < self.diagram.nodes.len() { 2 * LEAD } else { 0 };
            depths[vertex.layer] = depths[vertex.layer].max(vertex.depth + vertex.depth % 2 + lead);
        }
        for link in &self.links {
            let [from, to] =
                [0, 1].map(|it| self.vertices[link.ends[it]].position + link.offsets[it]);
            let layer = self.vertices[link.ends[0]].layer;
            swerves[layer] = swerves[layer].max((from - to).abs());
        }
        let mut start = -LEAD;
        let bands = depths.into_iter().zip(swerves).map(|(depth, swerve)| {
            let band = [start, start + depth];
            start += depth + 14 + (3 * swerve.isqrt()).min(140);
            band
        });
        bands.collect()
    }

    /// How far a rounded corner has drawn back, at `offset` from the middle of a side this long.
    fn inset(&self, node: usize, side: i32, offset: i32) -> i32 {
        let (along, across) = self.vertices[node].body;
        let radius = self.diagram.nodes[node].shape.radius(along.min(across));
        let into_corner = (offset.abs() - (side / 2 - radius)).clamp(0, radius);
        radius - (radius * radius - into_corner * into_corner).isqrt()
    }

    fn line(&self, edge: usize, bands: &[Band]) -> Curve {
        let (chain, edge) = (&self.chains[edge], &self.diagram.edges[edge]);
        let mut stops: Vec<(i32, i32)> = Vec::new();
        for link in &self.links[chain.links.clone()] {
            for (end, way) in [(0, 1), (1, -1)] {
                let (id, offset) = (link.ends[end], link.offsets[end]);
                let vertex = &self.vertices[id];
                let (band, across) = (bands[vertex.layer], vertex.position + offset);
                let border = self.diagram.nodes.get(id).map(|node| {
                    let clearance = if node.ports.is_empty() { 0 } else { 4 };
                    let out = vertex.body.0 / 2 - self.inset(id, vertex.body.1, offset) + clearance;
                    ((band[0] + band[1]) / 2 + way * out, across)
                });
                stops.extend(border.filter(|_| end == 0));
                stops.push((band[1 - end], across));
                stops.extend(border.filter(|_| end == 1));
            }
        }
        if self.vertices[edge.from].layer > self.vertices[edge.to].layer {
            stops.reverse();
        }
        let mut curve = Curve::from(self.point(stops[0].0, stops[0].1));
        for (&(along, across), &(next_along, next_across)) in stops.iter().zip(&stops[1..]) {
            let (half, to) = ((along + next_along) / 2, self.point(next_along, next_across));
            match across == next_across {
                true => curve.line(to),
                false => curve.bend(self.point(half, across), self.point(half, next_across), to),
            }
        }
        curve
    }

    fn loop_at(&self, node: usize, middle: i32, side: usize) -> Curve {
        const HALF: i32 = 9;
        let (vertex, way) = (&self.vertices[node], [-1, 1][side]);
        let at = |along: i32, out: i32| {
            self.point(middle + along, vertex.position + way * (vertex.body.1 / 2 + out))
        };
        let (foot, top) = (-self.inset(node, vertex.body.0, HALF), LOOP_REACH + 4);
        let mut curve = Curve::from(at(-HALF, foot));
        curve.line(at(-HALF, 12));
        curve.bend(at(-HALF, top), at(HALF, top), at(HALF, 12));
        curve.line(at(HALF, foot));
        curve
    }
}
