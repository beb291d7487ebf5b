//! The tree of the tests, with a basis. The terms are those of `docs/completeness.md`.
//!
//! A transition that is proved is *folded*: it then leads back into the basis, and what hung from
//! it is merged into what hangs from its target. The nodes outside the basis always form trees.
//!
//! The invariant is that an implementation which passes the tests, and has at most n + K states,
//! gives the spec's outputs along every path of this graph. So a word that is a path from two
//! nodes, with different outputs in the spec, makes them apart even if no single test applies it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::successors;

use crate::base::meter;
use crate::semantics::automata::mealy::{Mealy, Word};

/// Stands for no node, or no input.
const NONE: u32 = u32::MAX;
const ROOT: u32 = 0;

/// Which node should stand for a state in the basis. The proof succeeds most easily with the basis
/// that the suite was made from, and tools differ in how they choose that.
#[derive(Clone, Copy)]
pub(super) enum Preference {
    /// The one that is nearest to the root.
    Shortest,
    /// The one that most tests go through.
    Busiest,
}

#[derive(Clone, Copy)]
struct Node {
    /// The state of the spec at this node.
    state: u32,
    /// The input that leads here from the parent.
    input: u32,
    /// Outside the basis, the children of a node are a linked list.
    first_child: u32,
    next_sibling: u32,
    /// How many tests go through it.
    tests: u32,
    /// Whether it is known to be apart from the basis nodes of all other states.
    is_identified: bool,
}

impl Node {
    fn new(state: u32) -> Self {
        Self {
            state,
            input: NONE,
            first_child: NONE,
            next_sibling: NONE,
            tests: 0,
            is_identified: false,
        }
    }
}

/// A child of a basis node, which may join the basis. The greatest is tried first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    priority: u32,
    /// Ties go to the one that was found first, which makes the order breadth first.
    found: Reverse<u32>,
    node: u32,
}

/// Where one of the nodes that [`Tree::is_apart_from_all`] compares with has got to.
#[derive(Clone, Copy)]
struct Rival {
    /// Its position in the list of those nodes.
    position: usize,
    node: u32,
}

pub(super) struct Tree<'t> {
    pub machine: &'t Mealy,
    nodes: Vec<Node>,
    /// For each state, its basis node if one was found. Any two of these are apart, and the parent
    /// of each is one of them. The root is that of state 0.
    pub basis: Vec<Option<u32>>,
    /// The children of the basis nodes, by state and input. Once a transition is proved, its entry
    /// is a basis node.
    basis_children: Vec<u32>,
    /// How many steps all comparisons of nodes have taken.
    pub steps_taken: u64,
}

impl<'t> Tree<'t> {
    pub(super) fn new(machine: &'t Mealy, tests: &[Word], preference: Preference) -> Self {
        let states = machine.states().len();
        let mut tree = Self {
            machine,
            nodes: vec![Node::new(0)],
            basis: vec![None; states],
            basis_children: vec![NONE; states * machine.inputs().len()],
            steps_taken: 0,
        };

        for test in tests {
            tree.insert(test);
        }
        tree.choose_basis(preference);
        tree
    }

    fn insert(&mut self, test: &[u32]) {
        meter::spend(30 * test.len());
        let mut node = ROOT;
        for &input in test {
            node = match self.child(node, input) {
                Some(child) => child,
                None => self.add_child(node, input),
            };
            self.nodes[node as usize].tests += 1;
        }
    }

    fn add_child(&mut self, parent: u32, input: u32) -> u32 {
        let state = self.machine.target(self.state(parent), input).expect("the tests are allowed");
        let child = self.nodes.len() as u32;
        self.nodes.push(Node::new(state));
        self.attach(parent, input, child);
        child
    }

    /// Grows the basis greedily from the root.
    ///
    /// Only children of basis nodes are tried, so every prefix of a basis node is one. A node joins
    /// only if it is apart from all that have joined before, so any two are apart. This can miss a
    /// basis that exists, which leaves more to the search but makes no verdict wrong.
    fn choose_basis(&mut self, preference: Preference) {
        let mut candidates =
            BinaryHeap::from([Candidate { priority: 0, found: Reverse(0), node: ROOT }]);
        let mut found = 0;

        while let Some(Candidate { node, .. }) = candidates.pop() {
            meter::spend(50 + self.basis.len());
            let state = self.state(node);
            if self.basis[state as usize].is_some() {
                continue;
            }
            let basis_so_far = self.basis.iter().flatten().copied().collect();
            if !self.is_apart_from_all(node, basis_so_far) {
                continue;
            }

            // From now on its children are looked up in the table, and not in its list.
            let mut children: Vec<(u32, u32)> = self.children(node).collect();
            children.sort_unstable();
            self.basis[state as usize] = Some(node);

            for (input, child) in children {
                self.attach(node, input, child);
                let priority = match preference {
                    Preference::Shortest => 0,
                    Preference::Busiest => self.nodes[child as usize].tests,
                };
                found += 1;
                candidates.push(Candidate { priority, found: Reverse(found), node: child });
            }
        }
    }

    pub(super) fn state(&self, node: u32) -> u32 {
        self.nodes[node as usize].state
    }

    pub(super) fn is_basis(&self, node: u32) -> bool {
        self.basis[self.state(node) as usize] == Some(node)
    }

    /// The inputs that are applied after a node outside the basis, each with the child it leads to.
    pub(super) fn children(&self, node: u32) -> impl Iterator<Item = (u32, u32)> {
        let first = present(self.nodes[node as usize].first_child);
        let children = successors(first, |&child| present(self.nodes[child as usize].next_sibling));
        children.map(|child| (self.nodes[child as usize].input, child))
    }

    /// The node that `input` leads to, if it is applied after `node`.
    pub(super) fn child(&self, node: u32, input: u32) -> Option<u32> {
        if self.is_basis(node) {
            self.basis_child(self.state(node), input)
        } else {
            self.children(node).find(|&(applied, _)| applied == input).map(|(_, child)| child)
        }
    }

    /// The node that `input` leads to, if it is applied after the basis node of `state`.
    pub(super) fn basis_child(&self, state: u32, input: u32) -> Option<u32> {
        present(self.basis_children[self.machine.transition(state, input)])
    }

    /// Makes `child` the child of `parent` for `input`.
    fn attach(&mut self, parent: u32, input: u32, child: u32) {
        if self.is_basis(parent) {
            let transition = self.machine.transition(self.state(parent), input);
            self.basis_children[transition] = child;
        } else {
            self.nodes[child as usize].input = input;
            self.nodes[child as usize].next_sibling = self.nodes[parent as usize].first_child;
            self.nodes[parent as usize].first_child = child;
        }
    }

    /// Whether a node outside the basis is apart from each of `others`.
    ///
    /// It goes through all that is applied after `node`, which is a finite tree, and leads the
    /// others along the same words.
    fn is_apart_from_all(&mut self, node: u32, others: Vec<u32>) -> bool {
        let mut is_apart = vec![false; others.len()];
        let mut not_apart = others.len();

        let rivals =
            others.into_iter().enumerate().map(|(position, node)| Rival { position, node });
        let mut pending: Vec<(u32, Vec<Rival>)> = vec![(node, rivals.collect())];
        while not_apart > 0
            && let Some((node, rivals)) = pending.pop()
        {
            for (input, child) in self.children(node) {
                let output = self.machine.output(self.state(node), input);
                let mut onward = Vec::new();

                for &Rival { position, node: other } in &rivals {
                    if is_apart[position] {
                        continue;
                    }
                    // Outputs count only where the input is applied after both nodes.
                    let Some(next) = self.child(other, input) else { continue };

                    if self.machine.output(self.state(other), input) != output {
                        is_apart[position] = true;
                        not_apart -= 1;
                    } else if self.state(next) != self.state(child) {
                        // Only while the spec is in different states can a longer word separate.
                        onward.push(Rival { position, node: next });
                    }
                }

                if !onward.is_empty() {
                    pending.push((child, onward));
                }
            }

            meter::spend(20 + 8 * rivals.len());
            self.steps_taken += 1 + rivals.len() as u64;
        }
        not_apart == 0
    }

    /// Whether `node` is apart from every node of the basis and of `path` that has another state.
    /// The nodes of `path` must have passed this check themselves.
    pub(super) fn is_apart_from_basis_and(&mut self, node: u32, path: &[u32]) -> bool {
        // Nodes that are apart stay so, and one success against the basis is therefore enough.
        let is_identified = self.nodes[node as usize].is_identified;
        let basis = if is_identified { &[] } else { self.basis.as_slice() };
        meter::spend(20 + path.len() + 3 * basis.len());

        // A basis node is apart from the rest of the basis, and each node of the path has been
        // shown to be apart from it.
        if !self.is_basis(node) {
            let state = self.state(node);
            let all = basis.iter().flatten().chain(path).copied();
            let others = all.filter(|&other| self.state(other) != state).collect();
            if !self.is_apart_from_all(node, others) {
                return false;
            }
        }

        self.nodes[node as usize].is_identified = true;
        true
    }

    /// Records that the transition from `state` by `input` is proved: the node that it leads to, p,
    /// behaves like the basis node q. Whatever was applied after p now counts as applied after q.
    pub(super) fn fold(&mut self, state: u32, input: u32, q: u32) {
        // The tree below p is cut off first. The nodes that are kept are all reached from the
        // basis, so none of them can then be one that is still to be merged away.
        let transition = self.machine.transition(state, input);
        let p = std::mem::replace(&mut self.basis_children[transition], q);

        let mut pending = vec![(p, q)];
        while let Some((merged, kept)) = pending.pop() {
            // The two behave alike, so what is apart from one is apart from the other.
            self.nodes[kept as usize].is_identified |= self.nodes[merged as usize].is_identified;

            // Attaching a child overwrites its link to the next, so the list is read first.
            let children: Vec<(u32, u32)> = self.children(merged).collect();
            for (input, child) in children {
                match self.child(kept, input) {
                    // The same input after nodes that behave alike leads to nodes that do.
                    Some(existing) => pending.push((child, existing)),
                    None => self.attach(kept, input, child),
                }
            }
        }
    }
}

fn present(node: u32) -> Option<u32> {
    (node != NONE).then_some(node)
}
