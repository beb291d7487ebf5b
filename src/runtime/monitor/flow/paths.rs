//! Paths up to a length: each shorter sentence, and each way in which a longer one can begin.

use std::ops::Range;

use crate::base::Error;
use crate::base::limits::COVERAGE_PATHS;
use crate::base::text::grouped;
use crate::runtime::monitor::Missing;
use crate::semantics::automata::grammar::{Counts, Engine};
use crate::semantics::lower::flow::{Notation, Program};
use crate::semantics::model::Flow;

/// Unless told a length, take the longest up to this one that has at most this many paths.
const USUAL_LENGTH: usize = 12;
const USUAL_PATHS: usize = 50;
const MOST_MOVES: usize = 1 << 16;

/// A tree of prefixes. Node 0 is the empty one.
pub(super) struct Paths {
    pub length: usize,
    nodes: Vec<Node>,
    /// By node and terminal, the next node and whether it is a leaf. Empty for a large tree.
    moves: Vec<(u32, bool)>,
    terminals: usize,
}

struct Node {
    parent: u32,
    terminal: u32,
    /// Sorted by terminal.
    children: Range<u32>,
    /// An object may end here, and that counts as a path of its own.
    is_sentence: bool,
    /// An object may go on from here.
    is_open: bool,
}

impl Paths {
    pub(super) fn new(
        mut engine: impl Engine,
        program: &Program<'_>,
        length: Option<usize>,
    ) -> Result<Self, Error> {
        let (flow, terminals) = (program.flow, 0..program.grammar.terminals as u32);
        let root =
            Node { parent: 0, terminal: 0, children: 0..0, is_sentence: false, is_open: true };
        let mut paths =
            Self { length: 0, nodes: vec![root], moves: Vec::new(), terminals: terminals.len() };
        let (mut level, mut shorter) = (vec![engine.start()], 0);
        let unused = &mut Counts::new(program.lowered.marks);
        while paths.length < length.unwrap_or(USUAL_LENGTH) {
            let first = paths.nodes.len() - level.len();
            shorter += paths.nodes[first..].iter().filter(|node| node.is_path()).count();
            let is_forced = length.is_some() || paths.length == 0;
            let most = if is_forced {
                COVERAGE_PATHS.saturating_sub(paths.nodes.len())
            } else {
                USUAL_PATHS.saturating_sub(shorter)
            };
            let (mut next, mut nodes) = (Vec::new(), Vec::new());
            for (parent, state) in (first as u32..).zip(&level) {
                for terminal in terminals.clone() {
                    if nodes.len() > most || !engine.allows(state, terminal) {
                        continue;
                    }
                    let mut state = state.clone();
                    engine
                        .step(&mut state, terminal, unused)
                        .map_err(|_| too_many(flow, paths.length))?;
                    let is_open = terminals.clone().any(|terminal| engine.allows(&state, terminal));
                    let is_sentence = !flow.repeating && engine.accepts(&state);
                    nodes.push(Node { parent, terminal, children: 0..0, is_sentence, is_open });
                    next.push(state);
                }
            }
            if nodes.len() > most && is_forced {
                return Err(too_many(flow, paths.length));
            }
            if nodes.len() > most || nodes.is_empty() {
                break;
            }
            for node in nodes {
                let id = paths.nodes.len() as u32;
                let siblings = &mut paths.nodes[node.parent as usize].children;
                *siblings = if siblings.end == 0 { id } else { siblings.start }..id + 1;
                paths.nodes.push(node);
            }
            (level, paths.length) = (next, paths.length + 1);
        }
        if paths.nodes.len() * paths.terminals <= MOST_MOVES {
            let nodes = 0..paths.nodes.len() as u32;
            let pairs = nodes.flat_map(|node| terminals.clone().map(move |next| (node, next)));
            paths.moves = pairs.map(|(node, terminal)| paths.search(node, terminal)).collect();
        }
        Ok(paths)
    }

    pub(super) fn nodes(&self) -> usize {
        self.nodes.len()
    }

    /// The node after a terminal that the flow allows. An object stays at a leaf.
    #[inline]
    pub(super) fn next(&self, node: u32, terminal: u32, seen: &mut [bool]) -> u32 {
        let known = self.moves.get(node as usize * self.terminals + terminal as usize).copied();
        let (next, is_leaf) = known.unwrap_or_else(|| self.search(node, terminal));
        seen[next as usize] |= is_leaf;
        next
    }

    fn search(&self, node: u32, terminal: u32) -> (u32, bool) {
        let Range { start, end } = self.nodes[node as usize].children;
        let children = &self.nodes[start as usize..end as usize];
        let Ok(at) = children.binary_search_by_key(&terminal, |child| child.terminal) else {
            return (node, false);
        };
        (start + at as u32, children[at].children.is_empty())
    }

    /// The number of paths, and those not `seen`, shortest first.
    pub(super) fn missing(&self, seen: &[bool], flow: &Flow) -> (usize, Vec<Missing>) {
        let paths = self.nodes.iter().zip(seen).skip(1);
        let paths = paths.filter(|(node, _)| node.is_sentence || node.children.is_empty());
        let missing = paths.clone().filter(|(_, seen)| !**seen).map(|(node, _)| {
            let up = |node: &&Node| (node.parent > 0).then(|| &self.nodes[node.parent as usize]);
            let mut word: Vec<u32> =
                std::iter::successors(Some(node), up).map(|n| n.terminal).collect();
            word.reverse();
            let more = if node.is_open && node.children.is_empty() { " …" } else { "" };
            Missing {
                text: Notation::new(flow).word(&word) + more,
                span: None,
                alternative: None,
                is_disputed: false,
            }
        });
        (paths.count(), missing.collect())
    }
}

impl Node {
    /// Whether it is a path however far the tree grows.
    fn is_path(&self) -> bool {
        self.is_sentence || !self.is_open
    }
}

fn too_many(flow: &Flow, fits: usize) -> Error {
    let (limit, name) = (grouped(COVERAGE_PATHS), &flow.name);
    Error::new(format!(
        "flow `{name}` has too many paths of that length: the limit is {limit} prefixes"
    ))
    .help(format!("use `--path-length {fits}` or less"))
}
