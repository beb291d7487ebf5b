//! The tree of the tests, and the transitions that it proves. `docs/methods.md` has the argument.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::meter;
use crate::semantics::automata::mealy::{Mealy, Word};

const NONE: u32 = u32::MAX;

/// Which node should stand for a state. Generators differ in that.
#[derive(Clone, Copy)]
pub(super) enum Preference {
    Shortest,
    /// The one that most tests go through.
    Busiest,
}

#[derive(Clone, Copy)]
struct Node {
    state: u32,
    input: u32,
    first_child: u32,
    sibling: u32,
    tests: u32,
    is_identified: bool,
}

pub(super) struct Tree<'t> {
    pub machine: &'t Mealy,
    nodes: Vec<Node>,
    /// For each state, a node. Any two are answered differently, and the way to each is by others.
    pub basis: Vec<Option<u32>>,
    /// Where each transition of the basis leads. Once it is proved, that is a node of the basis.
    rows: Vec<u32>,
    steps: u64,
}

impl<'t> Tree<'t> {
    pub(super) fn new(machine: &'t Mealy, tests: &[Word], preference: Preference) -> Self {
        let root = Node {
            state: 0,
            input: NONE,
            first_child: NONE,
            sibling: NONE,
            tests: 0,
            is_identified: false,
        };
        let (basis, rows) = (
            vec![None; machine.states().len()],
            vec![NONE; machine.states().len() * machine.inputs().len()],
        );
        let mut tree = Self { machine, nodes: vec![root], basis, rows, steps: 0 };
        for test in tests {
            meter::spend(30 * test.len());
            test.iter().fold(0, |node, &input| {
                let child = tree.child(node, input).unwrap_or_else(|| {
                    let state =
                        machine.target(tree.state(node), input).expect("the tests are allowed");
                    tree.nodes.push(Node { state, ..root });
                    tree.attach(node, input, tree.nodes.len() as u32 - 1)
                });
                tree.nodes[child as usize].tests += 1;
                child
            });
        }
        let (mut pending, mut found) = (BinaryHeap::from([Reverse((Reverse(0), 0, 0))]), 0u32);
        while let Some(Reverse((_, _, node))) = pending.pop() {
            let (state, others) =
                (tree.state(node), Vec::from_iter(tree.basis.iter().flatten().copied()));
            meter::spend(50 + tree.basis.len());
            if tree.basis[state as usize].is_none() && tree.differs(node, others) {
                let mut children = Vec::from_iter(tree.children(node));
                children.sort_unstable();
                tree.basis[state as usize] = Some(node);
                for (input, child) in children {
                    tree.rows[machine.transition(state, input)] = child;
                    let tests = if let Preference::Busiest = preference {
                        tree.nodes[child as usize].tests
                    } else {
                        0
                    };
                    found += 1;
                    pending.push(Reverse((Reverse(tests), found, child)));
                }
            }
        }
        tree
    }

    pub(super) fn has_whole_basis(&self) -> bool {
        self.basis.iter().all(Option::is_some)
    }

    pub(super) fn state(&self, node: u32) -> u32 {
        self.nodes[node as usize].state
    }

    pub(super) fn is_basis(&self, node: u32) -> bool {
        self.basis[self.state(node) as usize] == Some(node)
    }

    /// Of a node outside the basis, each with its input.
    pub(super) fn children(&self, node: u32) -> impl Iterator<Item = (u32, u32)> {
        let known = |node: u32| Some(node).filter(|&node| node != NONE);
        let all = std::iter::successors(known(self.nodes[node as usize].first_child), move |&it| {
            known(self.nodes[it as usize].sibling)
        });
        all.map(|child| (self.nodes[child as usize].input, child))
    }

    pub(super) fn child(&self, node: u32, input: u32) -> Option<u32> {
        match self.is_basis(node) {
            true => Some(self.rows[self.machine.transition(self.state(node), input)])
                .filter(|&it| it != NONE),
            false => self.children(node).find(|&(own, _)| own == input).map(|(_, child)| child),
        }
    }

    fn attach(&mut self, node: u32, input: u32, child: u32) -> u32 {
        if self.is_basis(node) {
            let transition = self.machine.transition(self.state(node), input);
            self.rows[transition] = child;
        } else {
            let sibling = std::mem::replace(&mut self.nodes[node as usize].first_child, child);
            (self.nodes[child as usize].input, self.nodes[child as usize].sibling) =
                (input, sibling);
        }
        child
    }

    /// Whether the tests have, for each of the others, a word that it and `node` answer differently.
    fn differs(&mut self, node: u32, others: Vec<u32>) -> bool {
        let (mut is_apart, mut left) = (vec![false; others.len()], others.len());
        let mut pending = vec![(node, Vec::from_iter(others.into_iter().enumerate()))];
        while let Some((node, others)) = pending.pop().filter(|_| left > 0) {
            for (input, child) in self.children(node) {
                let (output, mut onward) =
                    (self.machine.output(self.state(node), input), Vec::new());
                for &(position, other) in &others {
                    match self.child(other, input).filter(|_| !is_apart[position]) {
                        Some(_) if self.machine.output(self.state(other), input) != output => {
                            (is_apart[position], left) = (true, left - 1)
                        }
                        Some(next) if self.state(next) != self.state(child) => {
                            onward.push((position, next))
                        }
                        _ => {}
                    }
                }
                pending.extend((!onward.is_empty()).then_some((child, onward)));
            }
            meter::spend(20 + 8 * others.len());
            self.steps += 1 + others.len() as u64;
        }
        left == 0
    }

    /// Whether `node` differs from every node of the basis and of `way` that is of another state.
    fn stands_apart(&mut self, node: u32, way: &[u32]) -> bool {
        let (state, is_known) = (self.state(node), self.nodes[node as usize].is_identified);
        let basis = self.basis[..if is_known { 0 } else { self.basis.len() }].iter().flatten();
        let others =
            basis.chain(way).copied().filter(|&other| self.state(other) != state).collect();
        meter::spend(20 + way.len() + if is_known { 0 } else { 3 * self.basis.len() });
        let is_apart = self.is_basis(node) || self.differs(node, others);
        self.nodes[node as usize].is_identified |= is_apart;
        is_apart
    }

    /// Whether these nodes of one state stand apart, and so all that `depth` more inputs lead to.
    fn fans_out(&mut self, nodes: &[u32], depth: usize, way: &mut Vec<u32>) -> bool {
        let (machine, before) = (self.machine, way.len());
        let mut holds = nodes.iter().all(|&node| self.stands_apart(node, way));
        way.extend(nodes.iter().filter(|&&node| !self.is_basis(node)));
        for (input, _) in machine.successors(self.state(nodes[0])).filter(|_| depth > 0) {
            let children: Option<Vec<u32>> =
                nodes.iter().filter(|_| holds).map(|&node| self.child(node, input)).collect();
            holds =
                holds && children.is_some_and(|children| self.fans_out(&children, depth - 1, way));
        }
        way.truncate(before);
        holds
    }

    /// Makes the transition lead to the basis, which learns all that was below it.
    fn fold(&mut self, transition: usize, target: u32) {
        let mut pending = vec![(std::mem::replace(&mut self.rows[transition], target), target)];
        while let Some((old, kept)) = pending.pop() {
            self.nodes[kept as usize].is_identified |= self.nodes[old as usize].is_identified;
            for (input, child) in Vec::from_iter(self.children(old)) {
                match self.child(kept, input) {
                    Some(known) => pending.push((child, known)),
                    None => _ = self.attach(kept, input, child),
                }
            }
        }
    }

    /// Gives the transitions that stay open. With none, the suite is complete.
    pub(super) fn prove(&mut self, extra_states: usize, steps: u64) -> Vec<(u32, u32)> {
        let machine = self.machine;
        let all = machine
            .states()
            .flat_map(|state| machine.successors(state).map(move |(input, _)| (state, input)));
        let (mut open, mut before) = (Vec::from_iter(all), usize::MAX);
        // The tests of the W family need no folding, and the largest suites are theirs.
        let is_done = |tree: &mut Self, open: &[(u32, u32)]| {
            open.iter().all(|&(state, input)| match tree.rows[machine.transition(state, input)] {
                NONE => false,
                node => {
                    tree.is_basis(node) || tree.fans_out(&[node], extra_states, &mut Vec::new())
                }
            })
        };
        while !is_done(self, &open) {
            if open.len() == before || self.steps > steps {
                return open;
            }
            before = open.len();
            open.retain(|&(state, input)| {
                let transition = machine.transition(state, input);
                let Some(node) = Some(self.rows[transition]).filter(|&node| node != NONE) else {
                    return true;
                };
                let target = self.basis[self.state(node) as usize].expect("the basis is whole");
                let is_proved =
                    node == target || self.fans_out(&[node, target], extra_states, &mut Vec::new());
                if is_proved && node != target {
                    self.fold(transition, target);
                }
                !is_proved
            });
        }
        Vec::new()
    }
}
