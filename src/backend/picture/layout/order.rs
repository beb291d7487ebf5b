//! The order within each layer, chosen so that few links cross.
//!
//! This is a local search. It starts from the order of a depth-first walk, and then in turn sorts
//! the layers by the barycentre of their neighbours and swaps adjacent vertices. It starts afresh
//! several times, and keeps the best order that it has seen. Any order gives a valid picture, so
//! the search may stop when its work runs out.

use super::side::{Side, Sides};

/// The steps that one ordering may take.
const MAX_WORK: usize = 6_000_000;
const STARTS: usize = 24;
const SWEEPS_PER_START: usize = 13;

/// For each vertex, its neighbours in the layer before and in the layer after.
pub(super) type Neighbours = [Sides<Vec<usize>>];

pub(super) struct Order {
    /// The vertices of each layer.
    pub layers: Vec<Vec<usize>>,
    pub crossings: usize,
}

/// Orders the layers. A tree has no crossing at the first start, and so keeps the order of its edges.
pub(super) fn arrange(layer_of: &[usize], neighbours: &Neighbours) -> Order {
    let rank = vec![0; layer_of.len()];
    let mut search = Search { neighbours, layers: Vec::new(), rank, work: 0 };
    let mut best = Order { layers: Vec::new(), crossings: usize::MAX };

    for start in 0..STARTS {
        search.restart(layer_of, start);

        for sweep in 0..SWEEPS_PER_START {
            let crossings = search.count_crossings();
            if crossings < best.crossings {
                best = Order { layers: search.layers.clone(), crossings };
            }
            if crossings == 0 || search.work > MAX_WORK {
                return best;
            }

            // The sweeps go to and fro, and every other round trip also swaps on ties.
            search.sort_by_barycentre(Side::BOTH[(sweep + start) % 2]);
            search.swap_adjacent(if sweep % 4 >= 2 { OnTie::Swap } else { OnTie::Keep });
        }
    }
    best
}

/// What to do with two vertices whose links cross as often either way. Swapping them gets an
/// order off a plateau.
#[derive(Clone, Copy, PartialEq, Eq)]
enum OnTie {
    Keep,
    Swap,
}

struct Search<'n> {
    neighbours: &'n Neighbours,
    layers: Vec<Vec<usize>>,
    /// The place of each vertex in its layer.
    rank: Vec<usize>,
    work: usize,
}

impl Search<'_> {
    /// Fills the layers in the order of a depth-first walk. The starts walk forwards and backwards
    /// in turn.
    fn restart(&mut self, layer_of: &[usize], start: usize) {
        let layer_count = layer_of.iter().max().map_or(0, |last| last + 1);
        self.layers = vec![Vec::new(); layer_count];

        // Links join adjacent layers, so they have no cycle, and a walk from the vertices with
        // nothing behind them reaches every vertex. `pending` is a stack, so vertices go on it in
        // reverse to come off in order.
        let behind = Side::BOTH[start % 2];
        let ahead = behind.opposite();
        let is_root = |&vertex: &usize| self.neighbours[vertex][behind].is_empty();
        let mut pending: Vec<usize> = (0..layer_of.len()).rev().filter(is_root).collect();
        shuffle(&mut pending, start);

        let mut is_placed = vec![false; layer_of.len()];
        while let Some(vertex) = pending.pop() {
            if is_placed[vertex] {
                continue;
            }
            is_placed[vertex] = true;

            let layer = &mut self.layers[layer_of[vertex]];
            self.rank[vertex] = layer.len();
            layer.push(vertex);

            // Only the new entries are shuffled, so that the walk stays depth first.
            let known = pending.len();
            pending.extend(self.neighbours[vertex][ahead].iter().rev());
            shuffle(&mut pending[known..], start);
        }
    }

    /// Sorts each layer by the mean rank of its neighbours on one side. The sweep starts from that
    /// side, so that those neighbours are sorted already.
    fn sort_by_barycentre(&mut self, side: Side) {
        let count = self.layers.len();
        for step in 0..count {
            let layer = match side {
                Side::Before => step,
                Side::After => count - 1 - step,
            };
            self.sort_layer(layer, side);
        }
    }

    fn sort_layer(&mut self, layer: usize, side: Side) {
        /// The means are in fixed point, with this as one.
        const ONE: usize = 1024;

        let layer = &mut self.layers[layer];
        let barycentre = |vertex: usize| {
            let others = &self.neighbours[vertex][side];
            let sum: usize = others.iter().map(|&other| self.rank[other]).sum();
            sum * ONE / others.len()
        };

        // A vertex with no neighbour on that side keeps its place, and the others share the rest.
        let has_neighbours = |vertex: usize| !self.neighbours[vertex][side].is_empty();
        let slots: Vec<&mut usize> =
            layer.iter_mut().filter(|slot| has_neighbours(**slot)).collect();
        let mut sorted: Vec<usize> = slots.iter().map(|slot| **slot).collect();
        sorted.sort_by_cached_key(|&vertex| barycentre(vertex));
        for (slot, vertex) in slots.into_iter().zip(sorted) {
            *slot = vertex;
        }

        for (rank, &vertex) in layer.iter().enumerate() {
            self.rank[vertex] = rank;
        }
    }

    /// Swaps adjacent vertices for as long as that removes crossings.
    fn swap_adjacent(&mut self, on_tie: OnTie) {
        let mut has_improved = true;
        while has_improved && self.work <= MAX_WORK {
            has_improved = false;

            for layer in &mut self.layers {
                for rank in 1..layer.len() {
                    let left = layer[rank - 1];
                    let right = layer[rank];
                    let pair = PairCrossings::count(self.neighbours, &self.rank, left, right);
                    self.work += pair.work;

                    // A tie is no improvement, or the two would change places for ever.
                    let is_better = pair.if_swapped < pair.if_kept;
                    let is_tie = pair.if_kept > 0 && pair.if_swapped == pair.if_kept;
                    if is_better || (on_tie == OnTie::Swap && is_tie) {
                        layer.swap(rank - 1, rank);
                        self.rank.swap(left, right);
                        has_improved |= is_better;
                    }
                }
            }
        }
    }

    fn count_crossings(&mut self) -> usize {
        let mut crossings = 0;
        for layer in &self.layers {
            // The ranks in the next layer at which the links so far end, kept sorted. A link
            // crosses each link of an earlier vertex that ends beyond its own end.
            let mut ends: Vec<usize> = Vec::new();
            for &vertex in layer {
                let own_ends = self.neighbours[vertex].after.iter().map(|&other| self.rank[other]);
                for end in own_ends.clone() {
                    crossings += ends.len() - ends.partition_point(|&known| known <= end);
                }
                for end in own_ends {
                    let place = ends.partition_point(|&known| known <= end);
                    ends.insert(place, end);
                }
            }
            self.work += 4 * (layer.len() + ends.len());
        }
        crossings
    }
}

/// How often the links of two adjacent vertices cross each other. Swapping the two changes no
/// other crossing.
#[derive(Default)]
struct PairCrossings {
    if_kept: usize,
    if_swapped: usize,
    /// The steps that counting took.
    work: usize,
}

impl PairCrossings {
    #[inline]
    fn count(neighbours: &Neighbours, rank: &[usize], left: usize, right: usize) -> Self {
        let mut pair = Self::default();
        for side in Side::BOTH {
            let left_ends = &neighbours[left][side];
            let right_ends = &neighbours[right][side];
            pair.work += 1 + left_ends.len() * right_ends.len();

            for &left_end in left_ends {
                for &right_end in right_ends {
                    pair.if_kept += usize::from(rank[left_end] > rank[right_end]);
                    pair.if_swapped += usize::from(rank[left_end] < rank[right_end]);
                }
            }
        }
        pair
    }
}

/// Puts vertices in an order that looks random and depends only on `start`, so that a picture is
/// the same every time. The first start leaves them as they are.
fn shuffle(vertices: &mut [usize], start: usize) {
    /// 2^32 over the golden ratio, the usual multiplier of Fibonacci hashing.
    const GOLDEN: u32 = 0x9e37_79b9;

    if start > 0 {
        let factor = (2 * start as u32 + 1).wrapping_mul(GOLDEN);
        vertices.sort_by_key(|&vertex| (vertex as u32 + 1).wrapping_mul(factor));
    }
}
