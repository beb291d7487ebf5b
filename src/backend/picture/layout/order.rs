//! The order within each layer, chosen so that few edges cross.

/// Steps spent on one picture, and the most fresh starts.
const WORK: usize = 6_000_000;
const STARTS: usize = 24;
const SWEEPS: usize = 12;

/// For each vertex, its neighbours in the layer before and in the layer after.
pub(super) type Neighbours = [[Vec<usize>; 2]];

/// The vertices of each layer, and the crossings. A tree keeps the order of its edges.
pub(super) fn arrange(layer_of: &[usize], neighbours: &Neighbours) -> (Vec<Vec<usize>>, usize) {
    let mut order =
        Order { neighbours, layers: Vec::new(), place: vec![0; layer_of.len()], work: 0 };
    let mut best = (Vec::new(), usize::MAX);
    for start in 0..STARTS {
        order.walk(layer_of, start);
        for sweep in 0..=SWEEPS {
            let crossings = order.crossings();
            if crossings < best.1 {
                best = (order.layers.clone(), crossings);
            }
            if crossings == 0 || order.work > WORK {
                return best;
            }
            order.sort((sweep + start) % 2);
            order.swap_neighbours(sweep % 4 >= 2);
        }
    }
    best
}

struct Order<'n> {
    neighbours: &'n Neighbours,
    layers: Vec<Vec<usize>>,
    place: Vec<usize>,
    work: usize,
}

impl Order<'_> {
    /// Depth first. Every start but the first takes the edges in a scrambled order.
    fn walk(&mut self, layer_of: &[usize], start: usize) {
        self.layers = vec![Vec::new(); layer_of.iter().max().map_or(0, |last| last + 1)];
        let scrambled = |vertices: &mut [usize]| {
            let factor = (2 * start as u32 + 1).wrapping_mul(0x9e37_79b9);
            if start > 0 {
                vertices.sort_by_key(|&vertex| (vertex as u32 + 1).wrapping_mul(factor));
            }
        };
        let side = 1 - start % 2;
        let mut pending: Vec<usize> = (0..layer_of.len())
            .rev()
            .filter(|&it| self.neighbours[it][1 - side].is_empty())
            .collect();
        scrambled(&mut pending);
        let mut is_placed = vec![false; layer_of.len()];
        while let Some(vertex) = pending.pop() {
            if !std::mem::replace(&mut is_placed[vertex], true) {
                self.place[vertex] = self.layers[layer_of[vertex]].len();
                self.layers[layer_of[vertex]].push(vertex);
                let known = pending.len();
                pending.extend(self.neighbours[vertex][side].iter().rev());
                scrambled(&mut pending[known..]);
            }
        }
    }

    /// Sorts each layer by the mean place of the neighbours on one side.
    fn sort(&mut self, side: usize) {
        let count = self.layers.len();
        for layer in (0..count).map(|at| if side == 0 { at } else { count - 1 - at }) {
            let mean = |vertex: usize| {
                let others = &self.neighbours[vertex][side];
                let sum: usize = others.iter().map(|&other| self.place[other]).sum();
                (sum * 1024).checked_div(others.len())
            };
            let slots = self.layers[layer].iter_mut().filter(|vertex| mean(**vertex).is_some());
            let slots: Vec<&mut usize> = slots.collect();
            let mut sorted: Vec<usize> = slots.iter().map(|slot| **slot).collect();
            sorted.sort_by_cached_key(|&vertex| mean(vertex));
            slots.into_iter().zip(sorted).for_each(|(slot, vertex)| *slot = vertex);
            self.layers[layer].iter().enumerate().for_each(|(at, &it)| self.place[it] = at);
        }
    }

    /// Swapping on ties too gets an order off a plateau.
    fn swap_neighbours(&mut self, on_ties: bool) {
        let mut improved = true;
        while std::mem::take(&mut improved) && self.work <= WORK {
            for layer in &mut self.layers {
                for at in 1..layer.len() {
                    let (left, right) = (layer[at - 1], layer[at]);
                    let (mut kept, mut swapped) = (0, 0);
                    for (ours, theirs) in self.neighbours[left].iter().zip(&self.neighbours[right])
                    {
                        self.work += 1 + ours.len() * theirs.len();
                        for &our in ours {
                            for &their in theirs {
                                kept += usize::from(self.place[our] > self.place[their]);
                                swapped += usize::from(self.place[our] < self.place[their]);
                            }
                        }
                    }
                    if swapped < kept || on_ties && kept > 0 && swapped == kept {
                        layer.swap(at - 1, at);
                        self.place.swap(left, right);
                        improved |= swapped < kept;
                    }
                }
            }
        }
    }

    fn crossings(&mut self) -> usize {
        let mut crossings = 0;
        for layer in &self.layers {
            let mut ends: Vec<usize> = Vec::new();
            for &vertex in layer {
                let own = self.neighbours[vertex][1].iter().map(|&other| self.place[other]);
                let later = |end: usize| ends.len() - ends.partition_point(|&it| it <= end);
                crossings += own.clone().map(later).sum::<usize>();
                own.for_each(|end| ends.insert(ends.partition_point(|&it| it <= end), end));
            }
            self.work += 4 * (layer.len() + ends.len());
        }
        crossings
    }
}
