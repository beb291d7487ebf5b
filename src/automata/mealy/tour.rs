//! The cheapest walks from the start that take every transition: a directed postman tour.
//!
//! One more node stands for "between tests". Any state may go to it for nothing, and leaving it for
//! the start costs one reset. A minimum-cost flow says which transitions to repeat so that every
//! node is left as often as it is entered, and an Euler circuit then takes them all.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Mealy, UNDEFINED, Word};

/// Arc `2k + 1` undoes arc `2k`.
struct Arc {
    to: usize,
    room: i64,
    cost: i64,
}

#[derive(Default)]
struct Flow {
    arcs: Vec<Arc>,
    leaving: Vec<Vec<usize>>,
}

pub(crate) fn tour(machine: &Mealy) -> Vec<Word> {
    let between = machine.states().len();
    let (source, sink) = (between + 1, between + 2);
    let mut flow = Flow { arcs: Vec::new(), leaving: vec![Vec::new(); sink + 1] };
    // Each node's edges, as an input and a target. There is at least one reset.
    let mut edges: Vec<Vec<(u32, usize)>> = machine
        .states()
        .map(|state| {
            machine.successors(state).map(|(input, target)| (input, target as usize)).collect()
        })
        .collect();
    edges.push(vec![(UNDEFINED, 0)]);
    let mut surplus = vec![0i64; between + 1];
    let mut repeats = Vec::new();
    for (node, own) in edges.iter().enumerate() {
        own.iter().for_each(|&(_, target)| surplus[target] += 1);
        surplus[node] -= own.len() as i64;
        let mut options = own.clone();
        options.sort_by_key(|&(_, target)| target);
        options.dedup_by_key(|&mut (_, target)| target);
        options.push((UNDEFINED, between));
        for edge in options.into_iter().filter(|&(_, target)| target != node) {
            repeats.push((
                node,
                edge,
                flow.add(node, edge.1, i64::MAX / 2, i64::from(edge.1 != between)),
            ));
        }
    }
    for (node, &surplus) in surplus.iter().enumerate().filter(|(_, surplus)| **surplus != 0) {
        let (from, to) = if surplus > 0 { (source, node) } else { (node, sink) };
        flow.add(from, to, surplus.abs(), 0);
    }
    flow.saturate(source, sink);
    for (node, edge, arc) in repeats {
        edges[node].extend(std::iter::repeat_n(edge, flow.arcs[arc + 1].room as usize));
    }
    let circuit = euler_circuit(edges, between);
    let tests = circuit.split(|&(_, target)| target == between).filter(|test| !test.is_empty());
    tests.map(|test| test[1..].iter().map(|&(input, _)| input).collect()).collect()
}

/// Hierholzer's algorithm.
fn euler_circuit(mut edges: Vec<Vec<(u32, usize)>>, start: usize) -> Vec<(u32, usize)> {
    edges.iter_mut().for_each(|own| own.reverse());
    let (mut trail, mut circuit) = (vec![(UNDEFINED, start)], Vec::new());
    while let Some(&(_, node)) = trail.last() {
        match edges[node].pop() {
            Some(edge) => trail.push(edge),
            None => circuit.extend(trail.pop()),
        }
    }
    circuit.reverse();
    circuit
}

impl Flow {
    fn add(&mut self, from: usize, to: usize, room: i64, cost: i64) -> usize {
        for (from, arc) in
            [(from, Arc { to, room, cost }), (to, Arc { to: from, room: 0, cost: -cost })]
        {
            self.leaving[from].push(self.arcs.len());
            self.arcs.push(arc);
        }
        self.arcs.len() - 2
    }

    /// The primal-dual method: price the nodes by distance, then push all that the shortest paths take.
    fn saturate(&mut self, source: usize, sink: usize) {
        let mut prices = vec![0i64; self.leaving.len()];
        while self.reprice(source, sink, &mut prices) {
            while self.push_shortest(source, sink, &prices) {}
        }
    }

    /// Dijkstra's algorithm on reduced costs. Says whether the sink can still be reached.
    fn reprice(&self, source: usize, sink: usize, prices: &mut [i64]) -> bool {
        let mut distances = vec![i64::MAX; prices.len()];
        let mut frontier = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((distance, node))) = frontier.pop() {
            if distances[node] != i64::MAX {
                continue;
            }
            distances[node] = distance;
            let open = self.leaving[node]
                .iter()
                .map(|&arc| &self.arcs[arc])
                .filter(|arc| arc.room > 0 && distances[arc.to] == i64::MAX);
            frontier.extend(
                open.map(|arc| {
                    Reverse((distance + arc.cost + prices[node] - prices[arc.to], arc.to))
                }),
            );
        }
        let reach = distances[sink];
        if reach != i64::MAX {
            prices
                .iter_mut()
                .zip(distances)
                .for_each(|(price, distance)| *price += distance.min(reach));
        }
        reach != i64::MAX
    }

    /// One depth-first sweep over the arcs that cost nothing at these prices. Says whether it
    /// pushed anything.
    fn push_shortest(&mut self, source: usize, sink: usize, prices: &[i64]) -> bool {
        let (mut tried, mut is_on_path) = (vec![0; prices.len()], vec![false; prices.len()]);
        let (mut path, mut node, mut pushed) = (Vec::<usize>::new(), source, false);
        loop {
            is_on_path[node] = true;
            if node == sink {
                let amount = path.iter().map(|&arc| self.arcs[arc].room).min().unwrap_or(0);
                for arc in path.drain(..) {
                    self.arcs[arc].room -= amount;
                    self.arcs[arc ^ 1].room += amount;
                    is_on_path[self.arcs[arc].to] = false;
                }
                (node, pushed) = (source, true);
            } else if let Some(&arc) = self.leaving[node].get(tried[node]) {
                let Arc { to, room, cost } = self.arcs[arc];
                let is_spent = to != sink && tried[to] == self.leaving[to].len();
                if room > 0 && cost + prices[node] == prices[to] && !is_on_path[to] && !is_spent {
                    path.push(arc);
                    node = to;
                } else {
                    tried[node] += 1;
                }
            } else {
                is_on_path[node] = false;
                let Some(arc) = path.pop() else { return pushed };
                node = self.arcs[arc ^ 1].to;
            }
        }
    }
}
