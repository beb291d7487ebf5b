//! Whole-number positions that keep given distances and make weighted lengths least.
//!
//! This is the network simplex method of Gansner, Koutsofios, North and Vo. It gives both the
//! layers of a picture and the places within them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Steps spent on improving one solution. Any solution on the way keeps every distance.
const WORK: usize = 40_000_000;

/// `to` lies at least `distance` after `from`, and each unit between them costs `weight`.
#[derive(Clone, Copy)]
pub(super) struct Constraint {
    pub from: usize,
    pub to: usize,
    pub distance: i32,
    pub weight: i32,
}

/// The constraints must have no cycle. With `centres`, what can slide at no cost stops half way.
pub(super) fn solve(count: usize, constraints: &[Constraint], centres: bool) -> Vec<i32> {
    let mut solver = Solver::new(count, constraints);
    for _ in 0..WORK / (count + constraints.len() + 1) {
        let forest = solver.forest();
        let worst = (0..count).min_by_key(|&vertex| forest.cut[vertex]);
        let Some(vertex) = worst.filter(|&vertex| forest.cut[vertex] < 0) else { break };
        let Some(entering) = solver.slide(&forest, vertex, 1) else { break };
        let leaving = forest.up[vertex];
        let (old, new) = (constraints[leaving], constraints[entering]);
        [old.from, old.to].iter().for_each(|&end| solver.tree[end].retain(|&it| it != leaving));
        [new.from, new.to].iter().for_each(|&end| solver.tree[end].push(entering));
    }
    if centres {
        let forest = solver.forest();
        let free = (0..count).filter(|&it| forest.up[it] != NONE && forest.cut[it] == 0);
        free.take(WORK / (count + constraints.len() + 1))
            .for_each(|vertex| _ = solver.slide(&forest, vertex, 2));
    }
    solver.at
}

const NONE: usize = usize::MAX;

struct Solver<'c> {
    constraints: &'c [Constraint],
    at: Vec<i32>,
    /// For each vertex, its constraints in a spanning forest of tight ones.
    tree: Vec<Vec<usize>>,
    /// The weight that leaves each vertex, less that which enters.
    surplus: Vec<i64>,
}

/// The spanning forest with roots. A subtree is a run of `order`.
struct Forest {
    order: Vec<usize>,
    place: Vec<usize>,
    size: Vec<usize>,
    /// The constraint towards the root, and what lengthening it by one would cost.
    up: Vec<usize>,
    cut: Vec<i64>,
}

impl<'c> Solver<'c> {
    fn new(count: usize, constraints: &'c [Constraint]) -> Self {
        let (mut touching, mut surplus) = (vec![Vec::new(); count], vec![0; count]);
        let mut waiting = vec![0; count];
        for (id, it) in constraints.iter().enumerate() {
            touching[it.from].push(id);
            touching[it.to].push(id);
            surplus[it.from] += i64::from(it.weight);
            surplus[it.to] -= i64::from(it.weight);
            waiting[it.to] += 1;
        }
        let mut at = vec![0; count];
        let mut ready: Vec<usize> = (0..count).filter(|&vertex| waiting[vertex] == 0).collect();
        while let Some(vertex) = ready.pop() {
            for it in touching[vertex].iter().map(|&id| constraints[id]) {
                if it.from == vertex {
                    at[it.to] = at[it.to].max(at[vertex] + it.distance);
                    waiting[it.to] -= 1;
                    ready.extend((waiting[it.to] == 0).then_some(it.to));
                }
            }
        }
        let mut solver = Self { constraints, at, tree: vec![Vec::new(); count], surplus };
        let mut is_taken = vec![false; count];
        for root in 0..count {
            if !is_taken[root] {
                solver.grow_tight_tree(root, &touching, &mut is_taken);
            }
        }
        solver
    }

    fn slack(&self, id: usize) -> i32 {
        let it = self.constraints[id];
        self.at[it.to] - self.at[it.from] - it.distance
    }

    /// Moves the tree to its nearest neighbour, again and again. Its vertices are kept relative
    /// to `shift`, so that a move costs nothing.
    fn grow_tight_tree(&mut self, root: usize, touching: &[Vec<usize>], is_taken: &mut [bool]) {
        let mut heaps = [BinaryHeap::new(), BinaryHeap::new()];
        let (mut shift, mut next) = (0, Some(root));
        while let Some(vertex) = next {
            is_taken[vertex] = true;
            self.at[vertex] -= shift;
            for &id in &touching[vertex] {
                let enters = self.constraints[id].to == vertex;
                heaps[usize::from(enters)].push(Reverse((self.slack(id), id)));
            }
            let is_inner = |id: usize| {
                is_taken[self.constraints[id].from] && is_taken[self.constraints[id].to]
            };
            let nearest = heaps.iter_mut().zip([1, -1]).filter_map(|(heap, way)| {
                while heap.peek().is_some_and(|top| is_inner(top.0.1)) {
                    heap.pop();
                }
                heap.peek().map(|&Reverse((slack, id))| (slack - way * shift, id, way))
            });
            next = nearest.min().map(|(slack, id, way)| {
                let Constraint { from, to, .. } = self.constraints[id];
                shift += way * slack;
                self.tree[from].push(id);
                self.tree[to].push(id);
                if is_taken[from] { to } else { from }
            });
        }
    }

    fn forest(&self) -> Forest {
        let count = self.at.len();
        let (mut order, mut place) = (Vec::with_capacity(count), vec![NONE; count]);
        let (mut up, mut pending) = (vec![NONE; count], Vec::new());
        let across = |id: usize, end| self.constraints[id].from + self.constraints[id].to - end;
        for root in 0..count {
            pending.extend((place[root] == NONE).then_some(root));
            while let Some(vertex) = pending.pop() {
                place[vertex] = order.len();
                order.push(vertex);
                for &id in &self.tree[vertex] {
                    if id != up[vertex] {
                        up[across(id, vertex)] = id;
                        pending.push(across(id, vertex));
                    }
                }
            }
        }
        let (mut size, mut sum, mut cut) = (vec![1; count], self.surplus.clone(), vec![0; count]);
        for &vertex in order.iter().rev().filter(|&&vertex| up[vertex] != NONE) {
            let parent = across(up[vertex], vertex);
            size[parent] += size[vertex];
            sum[parent] += sum[vertex];
            let leaves = self.constraints[up[vertex]].from == vertex;
            cut[vertex] = if leaves { sum[vertex] } else { -sum[vertex] };
        }
        Forest { order, place, size, up, cut }
    }

    /// Moves a subtree away from its parent, by its room over `divisor`. Gives what bounds the room.
    fn slide(&mut self, forest: &Forest, vertex: usize, divisor: i32) -> Option<usize> {
        let run = forest.place[vertex]..forest.place[vertex] + forest.size[vertex];
        let inside = |vertex: usize| run.contains(&forest.place[vertex]);
        let goes_back = self.constraints[forest.up[vertex]].from == vertex;
        let opposes = |it: &Constraint| inside(it.to) == goes_back && inside(it.from) != goes_back;
        let opposing = (0..self.constraints.len()).filter(|&id| opposes(&self.constraints[id]));
        let nearest = opposing.min_by_key(|&id| self.slack(id))?;
        let step = self.slack(nearest) / divisor * if goes_back { -1 } else { 1 };
        forest.order[run].iter().for_each(|&vertex| self.at[vertex] += step);
        Some(nearest)
    }
}
