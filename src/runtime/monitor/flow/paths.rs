//! The paths of a flow up to a length: each shorter sentence, and each way in which a longer one can
//! begin.
//!
//! They are kept as a tree of all the prefixes that the flow allows, built level by level before any
//! trace is read. An object moves down the tree with each event, and stays at a leaf. A leaf is seen
//! once an object reaches it, and a sentence above the leaves once an object ends there.

use std::ops::Range;

use crate::base::OverBudget;
use crate::base::limits::COVERAGE_PATHS;
use crate::base::text::grouped;
use crate::runtime::monitor::{Missing, Refusal, Remedy};
use crate::semantics::automata::grammar::{Counts, Engine};
use crate::semantics::lower::flow::{CompiledFlow, Notation};
use crate::semantics::model::Flow;

/// Unless a length is given, it is the longest up to this one that has at most [`USUAL_PATHS`].
const USUAL_LENGTH: usize = 12;
const USUAL_PATHS: usize = 50;
/// The largest table of moves that is worked out in advance.
const MAX_MOVES: usize = 1 << 16;
/// The node of the empty prefix.
const ROOT: u32 = 0;

/// A tree of prefixes.
pub(super) struct Paths {
    /// The number of events in the longest prefix.
    pub length: usize,
    /// In breadth-first order.
    nodes: Vec<Node>,
    /// A row for each node, with a move for each terminal. It is empty for a large tree.
    moves: Vec<Move>,
    terminals: usize,
}

/// A prefix: that of its parent, and one more terminal.
struct Node {
    parent: u32,
    terminal: u32,
    /// Sorted by terminal.
    children: Range<u32>,
    /// Whether an object may end here, which counts as a path of its own.
    is_sentence: bool,
    /// Whether an object may go on from here.
    is_open: bool,
}

impl Node {
    /// Whether it is a path however far the tree grows.
    fn stays_a_path(&self) -> bool {
        self.is_sentence || !self.is_open
    }

    /// Whether it is a path of the finished tree.
    fn is_path(&self) -> bool {
        self.is_sentence || self.children.is_empty()
    }
}

/// Where a terminal leads from a node.
#[derive(Clone, Copy)]
struct Move {
    target: u32,
    /// Whether the move goes down to a leaf, and so completes a path.
    reaches_leaf: bool,
}

/// The prefixes of one length, each with the engine's state after it.
struct Level<S> {
    nodes: Vec<Node>,
    states: Vec<S>,
}

/// Finds the prefixes that a flow allows.
struct Expander<'p, E> {
    engine: E,
    compiled: &'p CompiledFlow<'p>,
    /// The engine counts marks as it steps, which nobody reads here.
    ignored_counts: Counts,
}

impl<E: Engine> Expander<'_, E> {
    /// The children of the nodes from `first_parent` on, whose states are given. It gives up as soon
    /// as it has more than `max_nodes`.
    fn next_level(
        &mut self,
        first_parent: u32,
        states: &[E::State],
        max_nodes: usize,
    ) -> Result<Level<E::State>, OverBudget> {
        let terminals = 0..self.compiled.grammar.terminals as u32;
        let mut level = Level { nodes: Vec::new(), states: Vec::new() };

        for (parent, state) in (first_parent..).zip(states) {
            for terminal in terminals.clone() {
                if level.nodes.len() > max_nodes {
                    return Ok(level);
                }
                if !self.engine.allows(state, terminal) {
                    continue;
                }

                let mut state = state.clone();
                self.engine.step(&mut state, terminal, &mut self.ignored_counts)?;
                let is_open = terminals.clone().any(|next| self.engine.allows(&state, next));
                // The objects of a repeating flow have no end of their own.
                let is_sentence = !self.compiled.flow.repeating && self.engine.accepts(&state);
                level.nodes.push(Node { parent, terminal, children: 0..0, is_sentence, is_open });
                level.states.push(state);
            }
        }
        Ok(level)
    }
}

impl Paths {
    /// Builds the tree up to `length`, or without one as deep as the usual number of paths allows.
    pub(super) fn new(
        engine: impl Engine,
        compiled: &CompiledFlow<'_>,
        length: Option<usize>,
    ) -> Result<Self, Refusal> {
        let root =
            Node { parent: ROOT, terminal: 0, children: 0..0, is_sentence: false, is_open: true };
        let terminals = compiled.grammar.terminals;
        let mut paths = Self { length: 0, nodes: vec![root], moves: Vec::new(), terminals };

        let ignored_counts = Counts::new(compiled.lowered.marks);
        let mut expander = Expander { engine, compiled, ignored_counts };
        let mut states = vec![expander.engine.start()];
        let mut shorter_paths = 0;

        while paths.length < length.unwrap_or(USUAL_LENGTH) {
            let first_parent = paths.nodes.len() - states.len();
            let parents = &paths.nodes[first_parent..];
            shorter_paths += parents.iter().filter(|node| node.stays_a_path()).count();

            // The first level and any that was asked for must be built, within the hard limit. Any
            // other is left out if it would make too many paths.
            let is_required = length.is_some() || paths.length == 0;
            let max_nodes = if is_required {
                COVERAGE_PATHS.saturating_sub(paths.nodes.len())
            } else {
                USUAL_PATHS.saturating_sub(shorter_paths)
            };

            let level = expander
                .next_level(first_parent as u32, &states, max_nodes)
                .map_err(|OverBudget| too_many_paths(compiled.flow, paths.length))?;
            let is_too_large = level.nodes.len() > max_nodes;
            if is_too_large && is_required {
                return Err(too_many_paths(compiled.flow, paths.length));
            }
            if is_too_large || level.nodes.is_empty() {
                break;
            }

            paths.add_level(level.nodes);
            states = level.states;
        }

        paths.tabulate_moves();
        Ok(paths)
    }

    /// The nodes come sorted by parent, so the children of each parent get consecutive ids.
    fn add_level(&mut self, nodes: Vec<Node>) {
        for node in nodes {
            let id = self.nodes.len() as u32;
            let siblings = &mut self.nodes[node.parent as usize].children;
            if Range::is_empty(siblings) {
                siblings.start = id;
            }
            siblings.end = id + 1;
            self.nodes.push(node);
        }
        self.length += 1;
    }

    /// Spares the hot loop its search, if the tree is small.
    fn tabulate_moves(&mut self) {
        if self.nodes.len() * self.terminals > MAX_MOVES {
            return;
        }

        for node in 0..self.nodes.len() as u32 {
            for terminal in 0..self.terminals as u32 {
                self.moves.push(self.search(node, terminal));
            }
        }
    }

    /// The number of nodes, which is the length of every `seen`.
    pub(super) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The node after a terminal that the flow allows. A leaf that is reached is marked as `seen`.
    #[inline]
    pub(super) fn next(&self, node: u32, terminal: u32, seen: &mut [bool]) -> u32 {
        let tabulated = self.moves.get(node as usize * self.terminals + terminal as usize).copied();
        let Move { target, reaches_leaf } =
            tabulated.unwrap_or_else(|| self.search(node, terminal));
        seen[target as usize] |= reaches_leaf;
        target
    }

    fn search(&self, node: u32, terminal: u32) -> Move {
        let Range { start, end } = self.nodes[node as usize].children;
        let children = &self.nodes[start as usize..end as usize];
        match children.binary_search_by_key(&terminal, |child| child.terminal) {
            Ok(index) => Move {
                target: start + index as u32,
                reaches_leaf: children[index].children.is_empty(),
            },
            Err(_) => Move { target: node, reaches_leaf: false },
        }
    }

    /// The number of paths. The root is none.
    pub(super) fn count(&self) -> usize {
        self.nodes.iter().skip(1).filter(|node| node.is_path()).count()
    }

    /// The paths that are not `seen`, shortest first.
    pub(super) fn missing(&self, seen: &[bool], flow: &Flow) -> Vec<Missing> {
        let mut missing = Vec::new();
        for (node, &is_seen) in self.nodes.iter().zip(seen).skip(1) {
            if is_seen || !node.is_path() {
                continue;
            }

            let mut text = Notation::new(flow).word(&self.prefix(node));
            if node.is_open && node.children.is_empty() {
                text.push_str(" …");
            }
            missing.push(Missing { text, span: None, alternative: None, is_disputed: false });
        }
        missing
    }

    /// The terminals on the way from the root to another node.
    fn prefix<'n>(&'n self, mut node: &'n Node) -> Vec<u32> {
        let mut terminals = vec![node.terminal];
        while node.parent != ROOT {
            node = &self.nodes[node.parent as usize];
            terminals.push(node.terminal);
        }
        terminals.reverse();
        terminals
    }
}

/// `longest` is the greatest length whose paths are within the limit.
fn too_many_paths(flow: &Flow, longest: usize) -> Refusal {
    let name = &flow.name;
    let limit = grouped(COVERAGE_PATHS);
    let message =
        format!("flow `{name}` has too many paths of that length: the limit is {limit} prefixes");
    Refusal::new(message, Remedy::ReducePaths { longest })
}
