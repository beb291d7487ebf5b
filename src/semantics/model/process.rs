//! Queueing processes: blocks, and the links along which objects move between them.

use super::Expr;
use crate::base::{Name, Span};

#[derive(Debug)]
pub(crate) struct Process {
    pub name: Name,

    pub blocks: Vec<Block>,
    pub links: Vec<Link>,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub name: Name,
    pub kind: BlockKind,
}

/// A count of `None` has no bound.
#[derive(Clone, Debug)]
pub(crate) enum BlockKind {
    Source { every: Expr, batch: u64, first: Option<Expr>, limit: Option<u64> },
    Queue { capacity: Option<u64> },
    Delay { time: Expr, capacity: Option<u64> },
    Service { time: Expr, servers: Option<u64>, queue: Option<u64> },
    Assembler { time: Expr, needs: Vec<u64>, servers: Option<u64> },
    Branch { odds: Vec<f64> },
    Sink,
}

impl BlockKind {
    pub(crate) fn inlets(&self) -> usize {
        match self {
            Self::Source { .. } => 0,
            Self::Assembler { needs, .. } => needs.len(),
            _ => 1,
        }
    }

    pub(crate) fn outlets(&self) -> usize {
        match self {
            Self::Sink => 0,
            Self::Branch { odds } => odds.len(),
            _ => 1,
        }
    }
}

/// From a block's outlet to a block's inlet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub from: LinkEnd,
    pub to: LinkEnd,
    pub span: Span,
}

/// An outlet or an inlet of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LinkEnd {
    /// A position in `blocks`.
    pub block: usize,
    /// The number of the outlet or inlet.
    pub port: usize,
}
