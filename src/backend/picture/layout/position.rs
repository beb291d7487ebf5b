//! The place of each vertex within its layer, and of each anchor on its node.
//!
//! The vertices are placed by the simplex method, with the auxiliary graph of Gansner, Koutsofios,
//! North and Vo: neighbours in a layer keep their distance, and each link costs in proportion to
//! how far it runs sideways.

use super::order::{self, Order};
use super::plan::{Anchor, CORNER_MARGIN, END_GAP, Link, PORT_ROW, Plan};
use super::side::{Side, Sides};
use super::simplex::{self, Constraint, Ties};

/// The least distance between two nodes in a layer.
const NODE_GAP: i32 = 22;
/// The least distance between an edge that passes a layer and its neighbour there.
const PASSAGE_GAP: i32 = END_GAP + 2;

impl Plan<'_> {
    /// Orders the vertices of each layer so that few links cross.
    pub(super) fn choose_order(&self) -> Order {
        let mut neighbours = vec![Sides::<Vec<usize>>::default(); self.vertices.len()];
        for Link { ends, .. } in &self.links {
            neighbours[ends.before].after.push(ends.after);
            neighbours[ends.after].before.push(ends.before);
        }

        let layer_of: Vec<usize> = self.vertices.iter().map(|vertex| vertex.layer).collect();
        order::arrange(&layer_of, &neighbours)
    }

    /// Places everything across. `layers` has the vertices of each layer, in order.
    pub(super) fn position(&mut self, layers: &[Vec<usize>]) {
        // To sort anchors, the rank of a vertex in its layer serves as its position.
        for layer in layers {
            for (rank, &vertex) in (0..).zip(layer) {
                self.vertices[vertex].position = rank;
            }
        }

        // Parallel links are ordered by their anchors at the far end, so each side follows the other.
        for side in [Side::After, Side::Before, Side::After] {
            for node in 0..self.diagram.nodes.len() {
                self.spread_anchors(node, side);
            }
        }

        self.place_vertices(layers);

        for node in 0..self.diagram.nodes.len() {
            for side in Side::BOTH {
                self.straighten(node, side);
            }
        }
    }

    /// Spreads the anchors over one side of a node, in the order of what they lead to.
    fn spread_anchors(&mut self, node: usize, side: Side) {
        let mut anchors = std::mem::take(&mut self.vertices[node].anchors[side]);
        anchors.sort_by_cached_key(|anchor| self.mean_far_end(anchor, side));

        let breadth = self.vertices[node].body.across;
        let count = anchors.len() as i32;
        let middle = self.middle_anchor(&anchors, breadth);
        for (rank, anchor) in (0..).zip(&mut anchors) {
            anchor.offset = match (anchor.port, middle) {
                (Some(_), _) => {
                    // Ports are listed below the node's own text.
                    let top = self.diagram.nodes[node].size().y - breadth / 2 + CORNER_MARGIN;
                    top + rank * PORT_ROW + PORT_ROW / 2
                }
                (None, Some(middle)) => (rank - middle) * END_GAP,
                (None, None) => {
                    let spacing = ((breadth - 2 * CORNER_MARGIN) / count).min(2 * END_GAP);
                    (2 * rank + 1 - count) * spacing / 2
                }
            };

            // A link on the later side of a node has that node as its earlier end.
            for &link in &anchor.links {
                self.links[link].offsets[side.opposite()] = anchor.offset;
            }
        }
        self.vertices[node].anchors[side] = anchors;
    }

    /// Where the links of an anchor lead, on average. An anchor with no link sorts last.
    fn mean_far_end(&self, anchor: &Anchor, side: Side) -> i64 {
        /// Large enough that the rank of the far vertex counts before the offset on it.
        const RANK_WEIGHT: i64 = 4096;

        let mut sum = 0;
        for &link in &anchor.links {
            let link = &self.links[link];
            let rank = self.vertices[link.ends[side]].position;
            sum += i64::from(rank) * RANK_WEIGHT + i64::from(link.offsets[side]);
        }
        sum.checked_div(anchor.links.len() as i64).unwrap_or(i64::MAX)
    }

    /// The rank of the anchor that gets the middle of the side, so that a chain of nodes is
    /// straight. It is that of the shortest edge, if there is only one and the others then fit.
    fn middle_anchor(&self, anchors: &[Anchor], breadth: i32) -> Option<i32> {
        let length =
            |anchor: &Anchor| anchor.links.first().map(|&link| self.links[link].edge_length);
        let least = anchors.iter().map(length).min()?;

        let mut shortest = (0..anchors.len()).filter(|&rank| length(&anchors[rank]) == least);
        let rank = shortest.next()? as i32;
        if shortest.next().is_some() {
            return None;
        }

        let on_fuller_side = rank.max(anchors.len() as i32 - 1 - rank);
        let fits = on_fuller_side * END_GAP <= breadth / 2 - CORNER_MARGIN;
        fits.then_some(rank)
    }

    /// Solves for the positions. The variables are the vertices, then one for each link, and then
    /// two walls.
    fn place_vertices(&mut self, layers: &[Vec<usize>]) {
        let mut constraints = Vec::new();
        for pair in layers.iter().flat_map(|layer| layer.windows(2)) {
            constraints.push(self.separation(pair[0], pair[1]));
        }

        // A link's variable lies before both of its ends. At best it is level with one of them,
        // and then the two constraints together cost just the distance between the ends.
        for (from, link) in (self.vertices.len()..).zip(&self.links) {
            let weight = self.stiffness(link);
            for end in Side::BOTH {
                let distance = -link.offsets[end];
                constraints.push(Constraint { from, to: link.ends[end], distance, weight });
            }
        }

        // Two walls press the picture together.
        let near = self.vertices.len() + self.links.len();
        let far = near + 1;
        for layer in layers {
            let Some(&first) = layer.first() else { continue };
            let last = layer[layer.len() - 1];
            let before = self.vertices[first].reach.before;
            let after = self.vertices[last].reach.after;
            constraints.push(Constraint { from: near, to: first, distance: before, weight: 0 });
            constraints.push(Constraint { from: last, to: far, distance: after, weight: 0 });
        }
        let pressure = 1 + self.links.len() as i32 / 3;
        constraints.push(Constraint { from: near, to: far, distance: 0, weight: pressure });

        let positions = simplex::solve(far + 1, &constraints, Ties::Centre);

        // The solution is only relative, so move it to where the picture starts at zero.
        let placed = self.vertices.iter().zip(&positions);
        let starts = placed.map(|(vertex, position)| position - vertex.reach.before);
        let origin = starts.min().unwrap_or(0);
        for (vertex, position) in self.vertices.iter_mut().zip(positions) {
            vertex.position = position - origin;
        }
    }

    /// Keeps two neighbours in a layer apart.
    fn separation(&self, from: usize, to: usize) -> Constraint {
        let gap = if self.is_node(from) && self.is_node(to) { NODE_GAP } else { PASSAGE_GAP };
        let distance = self.vertices[from].reach.after + gap + self.vertices[to].reach.before;
        Constraint { from, to, distance, weight: 0 }
    }

    /// The cost of each unit that a link runs sideways. A long edge should bend at its ends, and
    /// there rather where it is one of many.
    fn stiffness(&self, link: &Link) -> i32 {
        const BETWEEN_PASSAGES: i32 = 16;
        const OF_SHORT_EDGE: i32 = 8;
        const OF_LONG_EDGE: i32 = 2;
        const FOR_LONE_ANCHOR: i32 = 3;

        if !self.is_node(link.ends.before) && !self.is_node(link.ends.after) {
            return BETWEEN_PASSAGES;
        }

        let mut weight = if link.edge_length <= 2 { OF_SHORT_EDGE } else { OF_LONG_EDGE };
        for end in Side::BOTH {
            let vertex = link.ends[end];
            if self.is_node(vertex) && self.vertices[vertex].anchors[end.opposite()].len() == 1 {
                weight += FOR_LONE_ANCHOR;
            }
        }
        weight
    }

    /// Slides the end of an edge along the side of its node, where that takes a bend out of it.
    fn straighten(&mut self, node: usize, side: Side) {
        const CORNER_CLEARANCE: i32 = 9;
        const LEAST_GAP: i32 = END_GAP - 2;

        let centre = self.vertices[node].position;
        let room = self.vertices[node].body.across / 2 - CORNER_CLEARANCE;
        let mut anchors = std::mem::take(&mut self.vertices[node].anchors[side]);

        // An anchor that moves can make room for either neighbour, so go there and back.
        let ranks = 0..anchors.len();
        for rank in ranks.clone().chain(ranks.rev()) {
            // A port stays in its row.
            if anchors[rank].port.is_some() {
                continue;
            }
            let [link] = anchors[rank].links[..] else { continue };

            let wanted = self.end_position(&self.links[link], side) - centre;
            let low = if rank == 0 { -room } else { anchors[rank - 1].offset + LEAST_GAP };
            let high = anchors.get(rank + 1).map_or(room, |next| next.offset - LEAST_GAP);
            if (low..=high).contains(&wanted) {
                anchors[rank].offset = wanted;
                self.links[link].offsets[side.opposite()] = wanted;
            }
        }
        self.vertices[node].anchors[side] = anchors;
    }
}
