//! Flows of least cost, by the primal-dual method. It is fast where costs are small whole numbers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::meter;

pub(super) const SOURCE: usize = 0;
pub(super) const SINK: usize = 1;
pub(super) const ANY: u32 = u32::MAX / 2;
const FAR: i64 = i64::MAX / 4;

#[derive(Clone, Copy)]
struct Arc {
    to: u32,
    room: u32,
    cost: i32,
}

/// Each arc is followed by its reverse.
pub(super) struct Flow {
    arcs: Vec<Arc>,
    leaving: Vec<Vec<u32>>,
    potentials: Vec<i64>,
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

    pub(super) fn add_arc(&mut self, from: usize, to: usize, room: u32, cost: u32) -> usize {
        for (from, to, room, cost) in [(from, to, room, cost as i32), (to, from, 0, -(cost as i32))]
        {
            self.leaving[from].push(self.arcs.len() as u32);
            self.arcs.push(Arc { to: to as u32, room, cost });
        }
        self.arcs.len() - 2
    }

    pub(super) fn along(&self, arc: usize) -> u32 {
        self.arcs[arc + 1].room
    }

    /// Sends as much as can go. Gives what it would then cost to get one more unit to each node.
    pub(super) fn solve(&mut self) -> Vec<Option<i64>> {
        loop {
            meter::spend(20 * self.arcs.len());
            let distances = self.distances();
            if distances[SINK] == FAR {
                let reached = distances.iter().zip(&self.potentials);
                return reached
                    .map(|(&distance, potential)| (distance < FAR).then(|| distance + potential))
                    .collect();
            }
            self.potentials
                .iter_mut()
                .zip(&distances)
                .for_each(|(potential, &more)| *potential += more.min(distances[SINK]));
            while self.saturate() {}
        }
    }

    fn slack(&self, from: usize, arc: Arc) -> i64 {
        i64::from(arc.cost) + self.potentials[from] - self.potentials[arc.to as usize]
    }

    fn distances(&mut self) -> Vec<i64> {
        let (mut distances, mut pending) =
            (vec![FAR; self.leaving.len()], BinaryHeap::from([Reverse((0, SOURCE))]));
        distances[SOURCE] = 0;
        while let Some(Reverse((distance, node))) = pending.pop() {
            if distance > distances[node] {
                continue;
            }
            for &arc in &self.leaving[node] {
                let arc = self.arcs[arc as usize];
                if arc.room > 0 && distance + self.slack(node, arc) < distances[arc.to as usize] {
                    distances[arc.to as usize] = distance + self.slack(node, arc);
                    pending.push(Reverse((distances[arc.to as usize], arc.to as usize)));
                }
            }
        }
        self.work += 4 * self.arcs.len() as u64;
        distances
    }

    /// Sends along ways without slack, trying each arc once. Says whether anything went.
    fn saturate(&mut self) -> bool {
        let (mut tried, mut is_on_way) =
            (vec![0; self.leaving.len()], vec![false; self.leaving.len()]);
        let (mut way, mut has_sent): (Vec<usize>, _) = (Vec::new(), false);
        is_on_way[SOURCE] = true;
        loop {
            self.work += 1;
            meter::spend(8);
            let node = way.last().map_or(SOURCE, |&arc| self.arcs[arc].to as usize);
            if node == SINK {
                let amount = way.iter().map(|&arc| self.arcs[arc].room).min().unwrap_or(0);
                for &arc in &way {
                    self.arcs[arc].room -= amount;
                    self.arcs[arc ^ 1].room += amount;
                }
                let full = way.iter().position(|&arc| self.arcs[arc].room == 0).unwrap_or(0);
                self.work += way.len() as u64;
                meter::spend(5 * way.len());
                way.drain(full..).for_each(|arc| is_on_way[self.arcs[arc].to as usize] = false);
                has_sent = true;
                continue;
            }
            let Some(&next) = self.leaving[node].get(tried[node]) else {
                // It stays marked, since nothing more goes through it.
                if way.pop().is_none() {
                    return has_sent;
                }
                continue;
            };
            let arc = self.arcs[next as usize];
            if arc.room > 0 && !is_on_way[arc.to as usize] && self.slack(node, arc) == 0 {
                is_on_way[arc.to as usize] = true;
                way.push(next as usize);
            } else {
                tried[node] += 1;
            }
        }
    }
}
