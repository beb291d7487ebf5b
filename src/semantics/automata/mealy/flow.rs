//! Maximum flows of minimum cost, by the primal-dual method.
//!
//! Each node has a *potential*. The *reduced cost* of an arc is its cost, plus the potential of the
//! node that it leaves, minus that of the node that it enters. The invariant is that no arc with
//! capacity left has a negative reduced cost. So there is no cycle of negative cost, which means
//! that the flow is the cheapest of its size.
//!
//! A phase finds the distances from the source with Dijkstra's algorithm, and adds them to the
//! potentials. That gives the arcs of all cheapest paths a reduced cost of zero, and the phase then
//! fills those paths. There is one phase for each cost that a path can have, so the method is fast
//! where costs are small whole numbers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::meter;

pub(super) const SOURCE: usize = 0;
pub(super) const SINK: usize = 1;

/// A capacity that no flow uses up.
pub(super) const UNLIMITED: u32 = u32::MAX / 2;

/// The distance of a node that cannot be reached.
const UNREACHED: i64 = i64::MAX / 4;

#[derive(Clone, Copy)]
struct Arc {
    to: u32,
    /// How much more can be sent along it.
    capacity: u32,
    cost: i32,
}

/// A flow network, with the nodes [`SOURCE`] and [`SINK`] and those that are added.
pub(super) struct Flow {
    /// Each arc has an even position and is followed by its reverse, which undoes what was sent.
    arcs: Vec<Arc>,
    /// For each node, the positions of the arcs that leave it.
    leaving: Vec<Vec<u32>>,
    potentials: Vec<i64>,
    /// About how many steps solving has taken.
    pub work: u64,
}

impl Flow {
    pub(super) fn new() -> Self {
        Self { arcs: Vec::new(), leaving: vec![Vec::new(); 2], potentials: vec![0; 2], work: 0 }
    }

    pub(super) fn add_node(&mut self) -> usize {
        self.leaving.push(Vec::new());
        self.potentials.push(0);
        self.leaving.len() - 1
    }

    /// Adds an arc with a cost for each unit sent, and returns its number for [`Flow::along`].
    pub(super) fn add_arc(&mut self, from: usize, to: usize, capacity: u32, cost: u32) -> usize {
        let forward = self.arcs.len();
        let cost = cost as i32;
        self.push_arc(from, Arc { to: to as u32, capacity, cost });
        self.push_arc(to, Arc { to: from as u32, capacity: 0, cost: -cost });
        forward
    }

    fn push_arc(&mut self, from: usize, arc: Arc) {
        self.leaving[from].push(self.arcs.len() as u32);
        self.arcs.push(arc);
    }

    /// How much has been sent along an arc, which is as much as its reverse could undo.
    pub(super) fn along(&self, arc: usize) -> u32 {
        self.arcs[arc + 1].capacity
    }

    /// Sends as much as possible from the source to the sink, at the least cost.
    ///
    /// Returns the marginal cost of each node: what it would then cost to get one more unit to it,
    /// or `None` if none can get there.
    pub(super) fn solve(&mut self) -> Vec<Option<i64>> {
        loop {
            meter::spend(20 * self.arcs.len());
            let distances = self.reduced_distances();
            let to_sink = distances[SINK];
            if to_sink == UNREACHED {
                return self.marginal_costs(&distances);
            }

            // Capping the distances keeps the invariant, also for nodes that were not reached.
            for (potential, &distance) in self.potentials.iter_mut().zip(&distances) {
                *potential += distance.min(to_sink);
            }

            while self.fill_cheapest_paths() {}
        }
    }

    /// Turns reduced distances into real ones. The potential of the source is always zero.
    fn marginal_costs(&self, distances: &[i64]) -> Vec<Option<i64>> {
        let nodes = distances.iter().zip(&self.potentials);
        nodes
            .map(|(&distance, potential)| (distance < UNREACHED).then(|| distance + potential))
            .collect()
    }

    fn reduced_cost(&self, from: usize, arc: Arc) -> i64 {
        i64::from(arc.cost) + self.potentials[from] - self.potentials[arc.to as usize]
    }

    /// The distance of each node from the source, in reduced costs, over arcs with capacity left.
    fn reduced_distances(&mut self) -> Vec<i64> {
        let mut distances = vec![UNREACHED; self.leaving.len()];
        distances[SOURCE] = 0;

        let mut queue = BinaryHeap::from([Reverse((0, SOURCE))]);
        while let Some(Reverse((distance, node))) = queue.pop() {
            // A shorter path to the node was found after this entry was queued.
            if distance > distances[node] {
                continue;
            }

            for &position in &self.leaving[node] {
                let arc = self.arcs[position as usize];
                if arc.capacity == 0 {
                    continue;
                }
                let to = arc.to as usize;
                let through_arc = distance + self.reduced_cost(node, arc);
                if through_arc < distances[to] {
                    distances[to] = through_arc;
                    queue.push(Reverse((through_arc, to)));
                }
            }
        }

        self.work += 4 * self.arcs.len() as u64;
        distances
    }

    /// Sends flow along paths whose reduced cost is zero, and says whether it sent any.
    ///
    /// This is one depth-first search, which never returns to an arc that it has given up. It can
    /// therefore miss paths once it has sent something, and must be repeated until it sends
    /// nothing.
    fn fill_cheapest_paths(&mut self) -> bool {
        // For each node, how many of its arcs have been given up.
        let mut given_up = vec![0; self.leaving.len()];
        // The nodes on the path, and the dead ends.
        let mut is_blocked = vec![false; self.leaving.len()];
        is_blocked[SOURCE] = true;

        let mut path: Vec<usize> = Vec::new();
        let mut has_sent = false;
        loop {
            self.work += 1;
            meter::spend(8);
            let node = path.last().map_or(SOURCE, |&arc| self.arcs[arc].to as usize);

            if node == SINK {
                // The part of the path before the first full arc can carry more.
                let first_full = self.augment(&path);
                for arc in path.drain(first_full..) {
                    is_blocked[self.arcs[arc].to as usize] = false;
                }
                has_sent = true;
                continue;
            }

            let Some(&next) = self.leaving[node].get(given_up[node]) else {
                if path.is_empty() {
                    return has_sent;
                }
                // The node is a dead end, and stays blocked.
                path.pop();
                continue;
            };

            let arc = self.arcs[next as usize];
            let to = arc.to as usize;
            if arc.capacity > 0 && !is_blocked[to] && self.reduced_cost(node, arc) == 0 {
                is_blocked[to] = true;
                path.push(next as usize);
            } else {
                given_up[node] += 1;
            }
        }
    }

    /// Sends as much as fits along a path, and returns the position in it of the first full arc.
    fn augment(&mut self, path: &[usize]) -> usize {
        let amount = path.iter().map(|&arc| self.arcs[arc].capacity).min().unwrap_or(0);
        for &arc in path {
            let reverse = arc ^ 1;
            self.arcs[arc].capacity -= amount;
            self.arcs[reverse].capacity += amount;
        }

        self.work += path.len() as u64;
        meter::spend(5 * path.len());
        path.iter().position(|&arc| self.arcs[arc].capacity == 0).unwrap_or(0)
    }
}
