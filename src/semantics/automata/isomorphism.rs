//! Isomorphism of directed graphs with labels on vertices and edges.
//!
//! The method is individualisation and refinement, as in McKay's nauty. *Colour refinement* splits
//! the vertices into cells of those that no label and no count of neighbours tells apart. An
//! isomorphism must map each cell onto the same cell of the other graph. While a cell has several
//! vertices, the search *individualises* one of them, tries each vertex of the other graph's cell
//! as its image, and refines again. That can take exponential time, so the search has a budget.
//!
//! Hashes only guide the search. They depend on nothing that an isomorphism changes, so a collision
//! can cost time but cannot hide a mapping. A mapping counts only once every label and every edge
//! is confirmed.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use crate::base::{Budget, meter};

/// What trying one image costs, for each vertex of the graph.
const TICKS_PER_VERTEX: usize = 300;

// Hashed with an edge's label, so that its two ends see it differently.
const OUTGOING: u8 = 1;
const INCOMING: u8 = 2;

/// A directed multigraph. Its vertices are numbered from 0 in the order in which they are added.
#[derive(Default)]
pub(crate) struct LabelledGraph {
    labels: Vec<String>,
    edges: Vec<Edge>,
    /// For each vertex, the other end of each edge into it or out of it.
    neighbours: Vec<Vec<Neighbour>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    from: u32,
    to: u32,
    label: u64,
}

#[derive(Clone, Copy)]
struct Neighbour {
    vertex: u32,
    /// A hash of the edge's label and direction.
    weight: u64,
}

/// The result of a search for an isomorphism.
pub(crate) enum Isomorphism {
    /// The image of each vertex of the first graph.
    Found(Vec<usize>),
    Impossible,
    OutOfSteps,
}

/// A hash whose bits are mixed well enough for sums of hashes to tell multisets apart.
pub(crate) fn fingerprint(of: impl Hash) -> u64 {
    let mut hasher = FxHasher::with_seed(0x9e37_79b9);
    of.hash(&mut hasher);

    let bits = hasher.finish();
    let bits = (bits ^ (bits >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    bits ^ (bits >> 29)
}

impl LabelledGraph {
    pub(crate) fn add_vertex(&mut self, label: impl Into<String>) -> usize {
        self.labels.push(label.into());
        self.neighbours.push(Vec::new());
        self.labels.len() - 1
    }

    pub(crate) fn add_edge(&mut self, from: usize, to: usize, label: u64) {
        self.edges.push(Edge { from: from as u32, to: to as u32, label });

        let outgoing = Neighbour { vertex: to as u32, weight: fingerprint((label, OUTGOING)) };
        let incoming = Neighbour { vertex: from as u32, weight: fingerprint((label, INCOMING)) };
        self.neighbours[from].push(outgoing);
        self.neighbours[to].push(incoming);
    }

    fn label(&self, vertex: u32) -> &String {
        &self.labels[vertex as usize]
    }

    /// The vertices in an order that depends on their numbers only where refinement cannot tell
    /// them apart. It is canonical unless two such vertices are not in fact symmetric.
    pub(crate) fn canonical_order(&self) -> Vec<usize> {
        Partition::new(self).into_total_order(self)
    }

    /// Searches for an isomorphism onto `other`. Each image that is tried costs one of the `steps`
    /// for each vertex of the graph.
    pub(crate) fn isomorphism(&self, other: &Self, steps: usize) -> Isomorphism {
        if self.labels.len() != other.labels.len() || self.edges.len() != other.edges.len() {
            return Isomorphism::Impossible;
        }

        let own_cells = Partition::new(self);
        let other_cells = Partition::new(other);
        if own_cells.history != other_cells.history {
            return Isomorphism::Impossible;
        }

        // Vertices that look alike are usually symmetric, and then any choice among them works. So
        // one attempt is made without backtracking, and without a charge.
        match self.mapping_in_order(other, own_cells.clone(), other_cells.clone()) {
            Some(images) => Isomorphism::Found(images),
            None => self.search(other, own_cells, &other_cells, &mut Budget::new(steps as u64)),
        }
    }

    /// Searches for an isomorphism that maps each of `own_cells` onto its like in `other_cells`.
    fn search(
        &self,
        other: &Self,
        mut own_cells: Partition,
        other_cells: &Partition,
        budget: &mut Budget,
    ) -> Isomorphism {
        // With one vertex in each cell, only one mapping is left.
        let Some(cell) = own_cells.smallest_open_cell() else {
            return match self.mapping_in_order(other, own_cells, other_cells.clone()) {
                Some(images) => Isomorphism::Found(images),
                None => Isomorphism::Impossible,
            };
        };

        // The image of the cell's first vertex must be one of these, so trying all misses nothing.
        let candidates = &other_cells.order[cell..own_cells.end_of(cell)];
        own_cells.individualise(self, own_cells.order[cell]);

        for &candidate in candidates {
            if budget.spend(self.labels.len()).is_err() {
                return Isomorphism::OutOfSteps;
            }
            meter::spend(TICKS_PER_VERTEX * self.labels.len());

            let mut tried = other_cells.clone();
            tried.individualise(other, candidate);
            if tried.history != own_cells.history {
                continue;
            }
            match self.search(other, own_cells.clone(), &tried, budget) {
                Isomorphism::Impossible => {}
                settled => return settled,
            }
        }
        Isomorphism::Impossible
    }

    /// Completes both partitions to orders, and pairs the vertices by position. The result is the
    /// image of each vertex, if that mapping keeps every label and every edge.
    fn mapping_in_order(
        &self,
        other: &Self,
        own_cells: Partition,
        other_cells: Partition,
    ) -> Option<Vec<usize>> {
        let own_order = own_cells.into_total_order(self);
        let other_order = other_cells.into_total_order(other);

        let mut images = vec![0; own_order.len()];
        for (vertex, image) in own_order.into_iter().zip(other_order) {
            if self.labels[vertex] != other.labels[image] {
                return None;
            }
            images[vertex] = image;
        }

        // Edges may repeat, so they are compared as sorted lists.
        let image_of = |vertex: u32| images[vertex as usize] as u32;
        let mut mapped_edges: Vec<Edge> = (self.edges.iter())
            .map(|&edge| Edge { from: image_of(edge.from), to: image_of(edge.to), ..edge })
            .collect();
        let mut other_edges = other.edges.clone();
        mapped_edges.sort_unstable();
        other_edges.sort_unstable();
        (mapped_edges == other_edges).then_some(images)
    }
}

/// An ordered partition of the vertices. A cell is a range of `order`, and is named by its start.
#[derive(Clone)]
struct Partition {
    order: Vec<u32>,
    /// For each vertex, where it is in `order`.
    position: Vec<u32>,
    /// For each vertex, its cell.
    cell: Vec<u32>,
    /// For each cell, where it ends. The entries at which no cell starts mean nothing.
    end: Vec<u32>,
    /// A hash of every split so far. Partitions that an isomorphism maps onto each other share it.
    history: u64,
}

/// A vertex that has edges to or from a splitter. Sorting groups these by cell, and then by weight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Touched {
    cell: u32,
    /// The sum of the weights of those edges.
    weight: u64,
    vertex: u32,
}

impl Partition {
    /// Starts with one cell for each label, and refines that.
    fn new(graph: &LabelledGraph) -> Self {
        let size = graph.labels.len();
        let mut by_label: Vec<u32> = (0..size as u32).collect();
        by_label.sort_by_key(|&vertex| graph.label(vertex));

        let mut partition = Self {
            order: by_label.clone(),
            position: vec![0; size],
            cell: vec![0; size],
            end: vec![0; size],
            history: 0,
        };
        for (position, &vertex) in by_label.iter().enumerate() {
            partition.position[vertex as usize] = position as u32;
        }

        // The cells are in order of label, so their order does not depend on how the vertices are
        // numbered. None has been used to split the others yet, so all are queued as splitters.
        let mut cells = VecDeque::new();
        let mut start = 0;
        for alike in by_label.chunk_by(|&a, &b| graph.label(a) == graph.label(b)) {
            let end = start + alike.len();
            partition.make_cell(start, end, fingerprint(graph.label(alike[0])));
            cells.push_back(start);
            start = end;
        }

        partition.refine(graph, cells);
        partition
    }

    fn end_of(&self, cell: usize) -> usize {
        self.end[cell] as usize
    }

    fn size_of(&self, cell: usize) -> usize {
        self.end_of(cell) - cell
    }

    fn members(&self, cell: usize) -> &[u32] {
        &self.order[cell..self.end_of(cell)]
    }

    /// Makes a range of `order` a cell. `reason` is a hash of what its vertices have in common.
    fn make_cell(&mut self, start: usize, end: usize, reason: u64) {
        for &vertex in &self.order[start..end] {
            self.cell[vertex as usize] = start as u32;
        }
        self.end[start] = end as u32;
        self.history = fingerprint((self.history, start as u64, end as u64, reason));
    }

    /// Swaps a vertex with the one at position `to` of the order.
    fn move_vertex(&mut self, vertex: u32, to: usize) {
        let from = self.position[vertex as usize];
        let displaced = self.order[to];

        self.position[displaced as usize] = from;
        self.position[vertex as usize] = to as u32;
        self.order.swap(from as usize, to);
    }

    /// Splits cells by their edges to each splitter, until the vertices of a cell look alike.
    fn refine(&mut self, graph: &LabelledGraph, mut splitters: VecDeque<usize>) {
        let mut waiting: FxHashSet<usize> = splitters.iter().copied().collect();

        while let Some(splitter) = splitters.pop_front() {
            waiting.remove(&splitter);

            let touched = self.touched_by(graph, splitter);
            for of_one_cell in touched.chunk_by(|a, b| a.cell == b.cell) {
                let pieces = self.split(of_one_cell);

                // The first piece keeps the name of the cell, so it may be waiting already. If not,
                // the largest piece is skipped, as in Hopcroft's method: the edges to it follow
                // from those to the whole cell and to the other pieces.
                let skipped = if waiting.contains(&pieces[0]) {
                    Some(pieces[0])
                } else {
                    pieces.iter().copied().max_by_key(|&piece| self.size_of(piece))
                };
                for piece in pieces {
                    if Some(piece) != skipped {
                        waiting.insert(piece);
                        splitters.push_back(piece);
                    }
                }
            }
        }
    }

    /// The neighbours of a cell's vertices, each once, sorted.
    fn touched_by(&self, graph: &LabelledGraph, splitter: usize) -> Vec<Touched> {
        let mut neighbours: Vec<Neighbour> = Vec::new();
        for &member in self.members(splitter) {
            neighbours.extend(&graph.neighbours[member as usize]);
        }
        neighbours.sort_unstable_by_key(|neighbour| neighbour.vertex);

        // A sum does not depend on the order of the edges, so it is a hash of their multiset.
        let mut touched = Vec::new();
        for edges in neighbours.chunk_by(|a, b| a.vertex == b.vertex) {
            let vertex = edges[0].vertex;
            let weight = edges.iter().map(|edge| edge.weight).fold(0, u64::wrapping_add);
            touched.push(Touched { cell: self.cell[vertex as usize], weight, vertex });
        }
        touched.sort_unstable();
        touched
    }

    /// Moves the touched vertices of one cell to its end, in a new cell for each weight. Returns
    /// all the pieces of the cell, in order. The work does not depend on the untouched vertices.
    fn split(&mut self, touched: &[Touched]) -> Vec<usize> {
        let cell = touched[0].cell as usize;
        let mut start = self.end_of(cell) - touched.len();

        // The untouched vertices stay behind as the first piece.
        let mut pieces = Vec::new();
        if start > cell {
            pieces.push(cell);
        }
        self.end[cell] = start as u32;

        for alike in touched.chunk_by(|a, b| a.weight == b.weight) {
            for (offset, member) in alike.iter().enumerate() {
                self.move_vertex(member.vertex, start + offset);
            }
            self.make_cell(start, start + alike.len(), alike[0].weight);
            pieces.push(start);
            start += alike.len();
        }
        pieces
    }

    /// Gives a vertex a cell of its own, at the end of its present one, and refines.
    fn individualise(&mut self, graph: &LabelledGraph, vertex: u32) {
        let cell = self.cell[vertex as usize];
        let pieces = self.split(&[Touched { cell, weight: 0, vertex }]);

        let singleton = pieces[pieces.len() - 1];
        self.refine(graph, VecDeque::from([singleton]));
    }

    /// The first of the smallest cells that have more than one vertex.
    fn smallest_open_cell(&self) -> Option<usize> {
        let starts_a_cell = |position: usize| {
            let vertex = self.order[position];
            self.cell[vertex as usize] as usize == position
        };
        (0..self.order.len())
            .filter(|&position| starts_a_cell(position) && self.size_of(position) > 1)
            .min_by_key(|&cell| self.size_of(cell))
    }

    /// Splits every cell down to single vertices, without backtracking. It always individualises
    /// the vertex with the highest number, which goes to the end of its cell.
    fn into_total_order(mut self, graph: &LabelledGraph) -> Vec<usize> {
        // The cells before `cell` have one vertex each, so a cell starts there.
        for cell in 0..self.order.len() {
            while self.size_of(cell) > 1 {
                let highest = self.members(cell).iter().copied().fold(0, u32::max);
                self.individualise(graph, highest);
            }
        }
        self.order.into_iter().map(|vertex| vertex as usize).collect()
    }
}
