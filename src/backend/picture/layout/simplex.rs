//! Whole-number positions that keep given distances and make weighted lengths least.
//!
//! This is the network simplex method of Gansner, Koutsofios, North and Vo. It gives both the
//! layers of a picture and the places within them.
//!
//! A constraint is *tight* if its ends are exactly its distance apart. The solver keeps a spanning
//! forest of tight constraints. Lengthening one of those moves a whole subtree, and its *cut value*
//! is what each unit of that adds to the cost. While some cut value is negative, the subtree is
//! moved until another constraint becomes tight, and that one takes its place in the forest.
//!
//! Each such pivot takes linear time. Every solution on the way keeps every distance, so stopping
//! at [`MAX_WORK`] can make a picture less tidy, but never wrong.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The steps that may be spent on improving one solution, and again on centring it.
const MAX_WORK: usize = 40_000_000;

/// No constraint, or no place yet.
const NONE: usize = usize::MAX;

/// `to` lies at least `distance` after `from`, and each unit between them costs `weight`.
#[derive(Clone, Copy)]
pub(super) struct Constraint {
    pub from: usize,
    pub to: usize,
    pub distance: i32,
    pub weight: i32,
}

impl Constraint {
    fn other_end(&self, end: usize) -> usize {
        self.from + self.to - end
    }
}

/// What becomes of a subtree that can move at no cost.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ties {
    Leave,
    /// It moves half way through its room.
    Centre,
}

/// The positions of `count` vertices. The constraints must have no cycle.
pub(super) fn solve(count: usize, constraints: &[Constraint], ties: Ties) -> Vec<i32> {
    let max_moves = MAX_WORK / (count + constraints.len() + 1);

    let mut solver = Solver::new(count, constraints);
    solver.improve(max_moves);
    if ties == Ties::Centre {
        solver.centre(max_moves);
    }
    solver.positions
}

struct Solver<'c> {
    constraints: &'c [Constraint],
    positions: Vec<i32>,
    /// For each vertex, its constraints in the spanning forest.
    tree: Vec<Vec<usize>>,
    /// The weight that leaves each vertex, less that which enters it.
    surplus: Vec<i64>,
}

/// The spanning forest, with a root chosen in each tree.
struct Forest {
    /// The vertices in preorder, so that each subtree is a run of them.
    preorder: Vec<usize>,
    /// The place of each vertex in `preorder`.
    place: Vec<usize>,
    subtree_size: Vec<usize>,
    /// For each vertex, the constraint towards its root. A root has [`NONE`].
    to_parent: Vec<usize>,
    /// For each vertex, what lengthening that constraint by one would cost.
    cut_value: Vec<i64>,
}

/// How much of its room a subtree moves through.
#[derive(Clone, Copy)]
enum Slide {
    AllTheWay,
    HalfWay,
}

/// The constraints that touch a growing tree, each under its slack, with the least on top.
type Frontier = BinaryHeap<Reverse<(i32, usize)>>;

/// A constraint between a growing tree and a vertex outside it. The least slack sorts first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    slack: i32,
    constraint: usize,
    /// The sign of the tree's move that makes it tight.
    sign: i32,
}

impl<'c> Solver<'c> {
    /// Finds a first solution, with a spanning forest of tight constraints.
    fn new(count: usize, constraints: &'c [Constraint]) -> Self {
        let mut touching = vec![Vec::new(); count];
        let mut surplus = vec![0; count];
        for (id, constraint) in constraints.iter().enumerate() {
            touching[constraint.from].push(id);
            touching[constraint.to].push(id);
            surplus[constraint.from] += i64::from(constraint.weight);
            surplus[constraint.to] -= i64::from(constraint.weight);
        }

        let positions = earliest_positions(constraints, &touching);
        let mut solver = Self { constraints, positions, tree: vec![Vec::new(); count], surplus };

        let mut is_in_tree = vec![false; count];
        for root in 0..count {
            if !is_in_tree[root] {
                solver.grow_tight_tree(root, &touching, &mut is_in_tree);
            }
        }
        solver
    }

    /// How much further apart the ends of a constraint are than they must be.
    fn slack(&self, id: usize) -> i32 {
        let constraint = self.constraints[id];
        self.positions[constraint.to] - self.positions[constraint.from] - constraint.distance
    }

    /// Grows a tree over the component of `root`, by moving the tree to its nearest neighbour again
    /// and again. No distance is broken, since no other constraint has less slack than that move.
    ///
    /// The tree's vertices are stored less `shift`, the sum of its moves, so that a move takes
    /// constant time. In the end the whole component is in the tree, and the shift does not matter.
    fn grow_tight_tree(&mut self, root: usize, touching: &[Vec<usize>], is_in_tree: &mut [bool]) {
        let mut outgoing = Frontier::new();
        let mut incoming = Frontier::new();
        let mut shift = 0;

        let mut vertex = root;
        loop {
            // The new vertex is stored less `shift`, like the rest of the tree. So the slack that
            // goes into a frontier is the one at a shift of zero, which `nearest` corrects.
            is_in_tree[vertex] = true;
            self.positions[vertex] -= shift;
            for &id in &touching[vertex] {
                let enters = self.constraints[id].to == vertex;
                let frontier = if enters { &mut incoming } else { &mut outgoing };
                frontier.push(Reverse((self.slack(id), id)));
            }

            // Moving the tree on tightens the constraints that leave it, and moving it back
            // tightens those that enter it. With neither kind left, it spans the component.
            let ahead = self.nearest(&mut outgoing, 1, shift, is_in_tree);
            let behind = self.nearest(&mut incoming, -1, shift, is_in_tree);
            let Some(nearest) = [ahead, behind].into_iter().flatten().min() else { return };

            shift += nearest.sign * nearest.slack;
            self.add_to_tree(nearest.constraint);

            let Constraint { from, to, .. } = self.constraints[nearest.constraint];
            vertex = if is_in_tree[from] { to } else { from };
        }
    }

    /// The constraint of least slack that still leads out of the tree. All in one frontier get
    /// tighter at the same rate as the tree moves towards `sign`, so their order stays right.
    fn nearest(
        &self,
        frontier: &mut Frontier,
        sign: i32,
        shift: i32,
        is_in_tree: &[bool],
    ) -> Option<Candidate> {
        while let Some(&Reverse((slack, constraint))) = frontier.peek() {
            let Constraint { from, to, .. } = self.constraints[constraint];
            if !is_in_tree[from] || !is_in_tree[to] {
                return Some(Candidate { slack: slack - sign * shift, constraint, sign });
            }
            frontier.pop();
        }
        None
    }

    fn add_to_tree(&mut self, id: usize) {
        let Constraint { from, to, .. } = self.constraints[id];
        self.tree[from].push(id);
        self.tree[to].push(id);
    }

    fn remove_from_tree(&mut self, id: usize) {
        let Constraint { from, to, .. } = self.constraints[id];
        self.tree[from].retain(|&other| other != id);
        self.tree[to].retain(|&other| other != id);
    }

    /// Pivots on the most negative cut value, until there is none and the cost is least.
    fn improve(&mut self, max_pivots: usize) {
        for _ in 0..max_pivots {
            let forest = self.forest();
            let worst = (0..self.positions.len()).min_by_key(|&vertex| forest.cut_value[vertex]);
            let Some(vertex) = worst.filter(|&vertex| forest.cut_value[vertex] < 0) else { break };

            let Some(entering) = self.slide(&forest, vertex, Slide::AllTheWay) else { break };
            self.remove_from_tree(forest.to_parent[vertex]);
            self.add_to_tree(entering);
        }
    }

    /// Moves each subtree whose cut value is zero half way through its room.
    fn centre(&mut self, max_moves: usize) {
        let forest = self.forest();
        let is_free =
            |&vertex: &usize| forest.to_parent[vertex] != NONE && forest.cut_value[vertex] == 0;

        for vertex in (0..self.positions.len()).filter(is_free).take(max_moves) {
            self.slide(&forest, vertex, Slide::HalfWay);
        }
    }

    /// Roots the spanning forest, and computes its cut values.
    fn forest(&self) -> Forest {
        let count = self.positions.len();

        let mut preorder = Vec::with_capacity(count);
        let mut place = vec![NONE; count];
        let mut to_parent = vec![NONE; count];
        let mut pending = Vec::new();
        for root in 0..count {
            if place[root] == NONE {
                pending.push(root);
            }
            while let Some(vertex) = pending.pop() {
                place[vertex] = preorder.len();
                preorder.push(vertex);
                for &id in &self.tree[vertex] {
                    if id != to_parent[vertex] {
                        let child = self.constraints[id].other_end(vertex);
                        to_parent[child] = id;
                        pending.push(child);
                    }
                }
            }
        }

        // Constraints within a subtree cancel in the sum of its surpluses. What remains is the
        // weight that leaves it less the weight that enters, which is the cost of moving it back
        // by one. Going through the preorder backwards meets every child before its parent.
        let mut subtree_size = vec![1; count];
        let mut subtree_surplus = self.surplus.clone();
        let mut cut_value = vec![0; count];
        for &vertex in preorder.iter().rev().filter(|&&vertex| to_parent[vertex] != NONE) {
            let constraint = &self.constraints[to_parent[vertex]];
            let parent = constraint.other_end(vertex);
            let surplus = subtree_surplus[vertex];

            subtree_size[parent] += subtree_size[vertex];
            subtree_surplus[parent] += surplus;
            cut_value[vertex] = if constraint.from == vertex { surplus } else { -surplus };
        }

        Forest { preorder, place, subtree_size, to_parent, cut_value }
    }

    /// Moves the subtree of `vertex` away from its parent, and returns the constraint that bounds
    /// its room. If nothing bounds it, it stays.
    fn slide(&mut self, forest: &Forest, vertex: usize, how_far: Slide) -> Option<usize> {
        let subtree = forest.place[vertex]..forest.place[vertex] + forest.subtree_size[vertex];
        let is_inside = |vertex: usize| subtree.contains(&forest.place[vertex]);

        // Moving back shortens the constraints that enter the subtree, and moving on shortens
        // those that leave it.
        let moves_back = self.constraints[forest.to_parent[vertex]].from == vertex;
        let gets_shorter = |&id: &usize| {
            let constraint = &self.constraints[id];
            is_inside(constraint.to) == moves_back && is_inside(constraint.from) != moves_back
        };
        let shortened = (0..self.constraints.len()).filter(gets_shorter);
        let tightest = shortened.min_by_key(|&id| self.slack(id))?;

        let distance = match how_far {
            Slide::AllTheWay => self.slack(tightest),
            Slide::HalfWay => self.slack(tightest) / 2,
        };
        let step = if moves_back { -distance } else { distance };
        for &member in &forest.preorder[subtree] {
            self.positions[member] += step;
        }
        Some(tightest)
    }
}

/// The least positions from zero on that keep every distance, found in topological order.
/// `touching` has the constraints at each vertex.
fn earliest_positions(constraints: &[Constraint], touching: &[Vec<usize>]) -> Vec<i32> {
    let count = touching.len();
    // This is Kahn's algorithm. `unmet` counts the constraints into a vertex that have not been
    // applied yet, and at zero its position is final.
    let mut unmet = vec![0; count];
    for constraint in constraints {
        unmet[constraint.to] += 1;
    }

    let mut positions = vec![0; count];
    let mut ready: Vec<usize> = (0..count).filter(|&vertex| unmet[vertex] == 0).collect();
    while let Some(vertex) = ready.pop() {
        for &id in &touching[vertex] {
            let Constraint { from, to, distance, .. } = constraints[id];
            if from != vertex {
                continue;
            }

            positions[to] = positions[to].max(positions[vertex] + distance);
            unmet[to] -= 1;
            if unmet[to] == 0 {
                ready.push(to);
            }
        }
    }
    positions
}
