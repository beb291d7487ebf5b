//! A flowchart as AnyLogic, Simio and JaamSim draw it, on its way to a `process`.
//!
//! An importer adds blocks and links as its tool has them, including kinds that Assay lacks.
//! `simplify` removes those kinds with the help of `seize`, `checks` reports what cannot be
//! translated exactly, and `write` prints the rest.

mod checks;
mod seize;
mod simplify;
mod write;

use super::amount::Bound;
use super::context::Import;
use super::duration::Duration;
use super::listing::Listing;
use super::names::item_name;
use crate::base::Span;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    /// `limit` counts arrivals, each of which brings `batch` objects.
    Source {
        every: Duration,
        first: Option<Duration>,
        batch: u64,
        limit: Bound,
    },
    /// A queue with this capacity.
    Queue(Bound),
    Delay {
        time: Duration,
        capacity: Bound,
    },
    Service {
        time: Duration,
        servers: Bound,
        queue: Bound,
    },
    /// `needs` has the number of objects to take from each inlet.
    Assembler {
        time: Duration,
        needs: Vec<u64>,
        servers: Bound,
    },
    /// A random choice with a weight for each outlet. The weights need not add up to 1.
    Branch(Vec<f64>),
    Sink,
    /// Passes objects on at once, and is not written.
    Junction,
    /// A queue that is written only if something can wait in it.
    Buffer(Bound),
    /// Becomes a service, together with one delay and a `Release` of the same resources.
    Seize {
        servers: Bound,
        queue: Bound,
        held: Vec<Claim>,
    },
    /// A release that lists no resources fits any `Seize`.
    Release {
        held: Vec<Claim>,
    },
}

/// Some units of a resource that a block seizes or releases.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Claim {
    pub resource: String,
    pub units: u64,
}

/// An inlet or an outlet of a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Socket {
    /// The index of the block in its chart.
    pub block: usize,
    /// The number of the inlet or outlet, from 0.
    pub port: usize,
}

impl Socket {
    /// The first inlet or outlet, which for most blocks is the only one.
    pub(super) fn first(block: usize) -> Self {
        Self { block, port: 0 }
    }
}

pub(super) struct Block {
    name: String,
    kind: Kind,
    span: Span,
    /// For each outlet, the inlet that it leads to.
    next: Vec<Option<Socket>>,
    /// A warning to give if the next block can be full, because the tool then acts unlike Assay.
    pub blocking_warning: Option<String>,
    /// Whether the block drops arrivals when it is full, instead of making them wait.
    pub drops_when_full: bool,
}

impl Block {
    /// The blocks that this one leads to, in the order of its outlets.
    fn targets(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.next.iter().flatten().map(|inlet| inlet.block)
    }

    fn is_source(&self) -> bool {
        matches!(self.kind, Kind::Source { .. })
    }

    fn is_branch(&self) -> bool {
        matches!(self.kind, Kind::Branch(_))
    }
}

#[derive(Default)]
pub(super) struct Chart {
    pub blocks: Vec<Block>,
}

impl Chart {
    /// Adds a block, and returns its index.
    ///
    /// A block without a kind was refused. A junction stands in for it, so that its links do not
    /// become errors too.
    pub(super) fn add(&mut self, name: &str, kind: Option<Kind>, span: Span) -> usize {
        let kind = kind.unwrap_or(Kind::Junction);
        let outlets = match &kind {
            Kind::Sink => 0,
            Kind::Branch(weights) => weights.len(),
            _ => 1,
        };

        self.blocks.push(Block {
            name: name.to_owned(),
            kind,
            span,
            next: vec![None; outlets],
            blocking_warning: None,
            drops_when_full: false,
        });
        self.blocks.len() - 1
    }

    /// Adds a block after the first outlet of `before`.
    pub(super) fn add_after(&mut self, before: usize, name: &str, kind: Option<Kind>) -> usize {
        let block = self.add(name, kind, self.blocks[before].span);
        self.link(Socket::first(before), Socket::first(block));
        block
    }

    /// Adds an unlimited buffer before an inlet.
    pub(super) fn add_buffer_before(&mut self, inlet: Socket, name: &str) -> usize {
        let buffer = self.add(name, Some(Kind::Buffer(None)), self.blocks[inlet.block].span);
        self.link(Socket::first(buffer), inlet);
        buffer
    }

    /// Links an outlet to an inlet. Returns `false`, and changes nothing, if the outlet already
    /// leads somewhere else. A link from an outlet that the block does not have is ignored.
    pub(super) fn link(&mut self, outlet: Socket, inlet: Socket) -> bool {
        let Some(next) = self.blocks[outlet.block].next.get_mut(outlet.port) else { return true };
        if next.is_none() {
            *next = Some(inlet);
        }
        *next == Some(inlet)
    }

    /// Simplifies the chart and writes it. `top` is the place of the whole flowchart.
    pub(super) fn finish(mut self, import: &mut Import<'_>, top: Span) -> Option<Listing> {
        // With blocks missing, the checks of the links would report spurious errors.
        if import.has_errors() {
            return None;
        }

        self.simplify(import, top)?;
        Some(self.write(&item_name(import.path), top))
    }

    /// The blocks that objects can reach, in depth-first order from each source in turn.
    fn reachable(&self) -> Vec<usize> {
        // The stack is filled in reverse, so that the first source and the first outlet come first.
        let is_source = |&block: &usize| self.blocks[block].is_source();
        let mut pending: Vec<usize> = (0..self.blocks.len()).rev().filter(is_source).collect();

        let mut is_seen = vec![false; self.blocks.len()];
        let mut order = Vec::new();
        while let Some(block) = pending.pop() {
            if !is_seen[block] {
                is_seen[block] = true;
                order.push(block);
                pending.extend(self.blocks[block].targets().rev());
            }
        }
        order
    }

    fn reachable_blocks(&self) -> impl Iterator<Item = &Block> {
        self.reachable().into_iter().map(|block| &self.blocks[block])
    }

    /// For each block, the reachable blocks that lead to it, once for each link.
    fn predecessors(&self) -> Vec<Vec<usize>> {
        let mut predecessors = vec![Vec::new(); self.blocks.len()];
        for block in self.reachable() {
            for target in self.blocks[block].targets() {
                predecessors[target].push(block);
            }
        }
        predecessors
    }
}
