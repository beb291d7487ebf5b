//! Isomorphism of directed graphs with labels on vertices and edges, by colour refinement.
//!
//! Hashes only guide the search. A mapping counts once every label and edge is confirmed.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

use crate::base::meter;

#[derive(Default)]
pub(crate) struct Labelled {
    labels: Vec<String>,
    edges: Vec<(u32, u32, u64)>,
    /// For each vertex its neighbours either way, each with a hash of the label and the direction.
    neighbours: Vec<Vec<(u32, u64)>>,
}

pub(crate) enum Search {
    /// The image of each vertex of the first graph.
    Found(Vec<usize>),
    Impossible,
    OutOfSteps,
}

/// A hash whose bits are mixed well enough for sums of hashes to tell multisets apart.
pub(crate) fn fingerprint(of: impl Hash) -> u64 {
    let mut hasher = rustc_hash::FxHasher::with_seed(0x9e37_79b9);
    of.hash(&mut hasher);
    let bits = hasher.finish();
    let bits = (bits ^ (bits >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    bits ^ (bits >> 29)
}

impl Labelled {
    pub(crate) fn vertex(&mut self, label: impl Into<String>) -> usize {
        self.labels.push(label.into());
        self.neighbours.push(Vec::new());
        self.labels.len() - 1
    }

    pub(crate) fn edge(&mut self, from: usize, to: usize, label: u64) {
        self.edges.push((from as u32, to as u32, label));
        self.neighbours[from].push((to as u32, fingerprint((label, 1u8))));
        self.neighbours[to].push((from as u32, fingerprint((label, 2u8))));
    }

    /// The vertices in an order that their numbering decides only between those that look alike
    /// from every side. It is canonical unless two that look alike are not in fact symmetric.
    pub(crate) fn order(&self) -> Vec<usize> {
        Partition::new(self).completed(self)
    }

    pub(crate) fn isomorphism(&self, other: &Self, mut steps: usize) -> Search {
        if (self.labels.len(), self.edges.len()) != (other.labels.len(), other.edges.len()) {
            return Search::Impossible;
        }
        let (own, others) = (Partition::new(self), Partition::new(other));
        if own.history != others.history {
            return Search::Impossible;
        }
        let orders = [own.clone().completed(self), others.clone().completed(other)];
        match self.confirmed(other, &orders) {
            Some(mapping) => Search::Found(mapping),
            None => self.search(other, own, &others, &mut steps),
        }
    }

    fn search(
        &self,
        other: &Self,
        mut own: Partition,
        others: &Partition,
        steps: &mut usize,
    ) -> Search {
        let Some(cell) = own.smallest_open_cell() else {
            let orders = [own.completed(self), others.clone().completed(other)];
            return self.confirmed(other, &orders).map_or(Search::Impossible, Search::Found);
        };
        let candidates = &others.order[cell..own.end[cell] as usize];
        own.single_out(self, own.order[cell]);
        for &candidate in candidates {
            let Some(left) = steps.checked_sub(self.labels.len()) else {
                return Search::OutOfSteps;
            };
            *steps = left;
            meter::spend(300 * self.labels.len());
            let mut tried = others.clone();
            tried.single_out(other, candidate);
            if tried.history == own.history {
                match self.search(other, own.clone(), &tried, steps) {
                    Search::Impossible => {}
                    settled => return settled,
                }
            }
        }
        Search::Impossible
    }

    fn confirmed(&self, other: &Self, [own, others]: &[Vec<usize>; 2]) -> Option<Vec<usize>> {
        let mut mapping = vec![0; own.len()];
        for (&vertex, &image) in own.iter().zip(others) {
            mapping[vertex] = Some(image).filter(|_| self.labels[vertex] == other.labels[image])?;
        }
        let image = |vertex: u32| mapping[vertex as usize] as u32;
        let mut edges = [
            self.edges.iter().map(|&(from, to, label)| (image(from), image(to), label)).collect(),
            other.edges.clone(),
        ];
        edges.iter_mut().for_each(|edges| edges.sort_unstable());
        (edges[0] == edges[1]).then_some(mapping)
    }
}

/// The vertices in cells. A cell is a range of `order`, and is named by where it starts.
#[derive(Clone)]
struct Partition {
    order: Vec<u32>,
    position: Vec<u32>,
    cell: Vec<u32>,
    end: Vec<u32>,
    /// A hash of every split so far, which isomorphic graphs share.
    history: u64,
}

impl Partition {
    fn new(graph: &Labelled) -> Self {
        let size = graph.labels.len();
        let mut order: Vec<u32> = (0..size as u32).collect();
        order.sort_by_key(|&vertex| &graph.labels[vertex as usize]);
        let zeros = || vec![0; size];
        let mut partition = Self {
            order: order.clone(),
            position: zeros(),
            cell: zeros(),
            end: zeros(),
            history: 0,
        };
        let (mut cells, mut start) = (VecDeque::new(), 0);
        for alike in order.chunk_by(|&a, &b| graph.labels[a as usize] == graph.labels[b as usize]) {
            for (at, &vertex) in (start..).zip(alike) {
                partition.position[vertex as usize] = at as u32;
            }
            partition.make_cell(
                start,
                start + alike.len(),
                fingerprint(&graph.labels[alike[0] as usize]),
            );
            cells.push_back(start);
            start += alike.len();
        }
        partition.refine(graph, cells);
        partition
    }

    fn make_cell(&mut self, start: usize, end: usize, reason: u64) {
        self.order[start..end].iter().for_each(|&vertex| self.cell[vertex as usize] = start as u32);
        self.end[start] = end as u32;
        self.history = fingerprint((self.history, start as u64, end as u64, reason));
    }

    fn place(&mut self, vertex: u32, at: usize) {
        let from = self.position[vertex as usize];
        self.position[self.order[at] as usize] = from;
        self.position[vertex as usize] = at as u32;
        self.order.swap(from as usize, at);
    }

    /// Splits cells by their edges to each splitter, until the vertices of a cell look alike.
    fn refine(&mut self, graph: &Labelled, mut splitters: VecDeque<usize>) {
        let mut waiting: rustc_hash::FxHashSet<usize> = splitters.iter().copied().collect();
        while let Some(splitter) = splitters.pop_front() {
            waiting.remove(&splitter);
            let members = &self.order[splitter..self.end[splitter] as usize];
            let mut edges: Vec<(u32, u64)> =
                members.iter().flat_map(|&it| &graph.neighbours[it as usize]).copied().collect();
            edges.sort_unstable_by_key(|&(vertex, _)| vertex);
            let weighed = |edges: &[(u32, u64)]| {
                let weight = edges.iter().fold(0u64, |sum, edge| sum.wrapping_add(edge.1));
                (self.cell[edges[0].0 as usize], weight, edges[0].0)
            };
            let mut touched: Vec<_> = edges.chunk_by(|a, b| a.0 == b.0).map(weighed).collect();
            touched.sort_unstable();
            for touched in touched.chunk_by(|a, b| a.0 == b.0) {
                let pieces = self.split(touched);
                // As in Hopcroft's method, the largest piece tells nothing that the others do not.
                let needless = match waiting.contains(&pieces[0]) {
                    true => Some(&pieces[0]),
                    false => pieces.iter().max_by_key(|&&piece| self.end[piece] as usize - piece),
                };
                for &piece in pieces.iter().filter(|&piece| Some(piece) != needless) {
                    waiting.insert(piece);
                    splitters.push_back(piece);
                }
            }
        }
    }

    /// Moves the touched vertices of one cell to its end, in a piece for each weight.
    fn split(&mut self, touched: &[(u32, u64, u32)]) -> Vec<usize> {
        let start = touched[0].0 as usize;
        let mut at = self.end[start] as usize - touched.len();
        let mut pieces = Vec::from_iter((at > start).then_some(start));
        self.end[start] = at as u32;
        for alike in touched.chunk_by(|a, b| a.1 == b.1) {
            (at..).zip(alike).for_each(|(at, &(_, _, vertex))| self.place(vertex, at));
            self.make_cell(at, at + alike.len(), alike[0].1);
            pieces.push(at);
            at += alike.len();
        }
        pieces
    }

    fn single_out(&mut self, graph: &Labelled, vertex: u32) {
        let pieces = self.split(&[(self.cell[vertex as usize], 0, vertex)]);
        self.refine(graph, pieces.last().copied().into_iter().collect());
    }

    fn smallest_open_cell(&self) -> Option<usize> {
        let size = |cell: usize| self.end[cell] as usize - cell;
        let starts =
            (0..self.order.len()).filter(|&at| self.cell[self.order[at] as usize] as usize == at);
        starts.filter(|&cell| size(cell) > 1).min_by_key(|&cell| size(cell))
    }

    /// Singles out the last vertex of each cell in turn, without ever going back.
    fn completed(mut self, graph: &Labelled) -> Vec<usize> {
        for cell in 0..self.order.len() {
            while let members @ [_, _, ..] = &self.order[cell..self.end[cell] as usize] {
                self.single_out(graph, members.iter().copied().fold(0, u32::max));
            }
        }
        self.order.into_iter().map(|vertex| vertex as usize).collect()
    }
}
