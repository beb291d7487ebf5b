//! A flowchart as the three queueing tools draw it, on its way to a `process`.

mod simplify;
mod write;

use super::Import;
use super::amount::{Duration, Valued};
use super::listing::Listing;
use crate::base::Span;
use crate::base::text::on_one_line;

/// A count of `None` has no bound.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    /// `limit` counts arrivals.
    Source {
        every: Duration,
        first: Option<Duration>,
        batch: u64,
        limit: Option<u64>,
    },
    Queue(Option<u64>),
    Delay {
        time: Duration,
        capacity: Option<u64>,
    },
    Service {
        time: Duration,
        servers: Option<u64>,
        queue: Option<u64>,
    },
    Assembler {
        time: Duration,
        needs: Vec<u64>,
        servers: Option<u64>,
    },
    /// Weights, which need not add up to 1.
    Branch(Vec<f64>),
    Sink,
    /// Passes objects on at once, and is not written.
    Junction,
    /// A queue that the tool adds by itself. It is written only if something can wait in it.
    Buffer(Option<u64>),
    /// With the one delay up to a `Release` of the same resources and units, a service. A release
    /// that lists none fits any.
    Seize {
        servers: Option<u64>,
        queue: Option<u64>,
        held: Vec<(String, u64)>,
    },
    Release {
        held: Vec<(String, u64)>,
    },
}

/// A block, and one of its inlets or outlets.
pub(super) type Socket = (usize, usize);

pub(super) struct Block {
    name: String,
    kind: Kind,
    span: Span,
    /// Where each outlet leads.
    next: Vec<Option<Socket>>,
    /// What the tool does otherwise when the next block is full: a warning, if that can happen.
    pub when_blocked: Option<String>,
    /// When full, it throws arrivals away instead of making them wait.
    pub turns_away: bool,
}

#[derive(Default)]
pub(super) struct Chart {
    pub blocks: Vec<Block>,
}

impl Chart {
    /// A block without a kind was refused, and only keeps its links from being errors too.
    pub(super) fn add(&mut self, name: &str, kind: Option<Kind>, span: Span) -> usize {
        let kind = kind.unwrap_or(Kind::Junction);
        let outlets = match &kind {
            Kind::Sink => 0,
            Kind::Branch(weights) => weights.len(),
            _ => 1,
        };
        let (name, next) = (name.to_owned(), vec![None; outlets]);
        self.blocks.push(Block { name, kind, span, next, when_blocked: None, turns_away: false });
        self.blocks.len() - 1
    }

    /// Adds a block behind the first outlet of `before`.
    pub(super) fn add_after(&mut self, before: usize, name: &str, kind: Option<Kind>) -> usize {
        let block = self.add(name, kind, self.blocks[before].span);
        self.link((before, 0), (block, 0));
        block
    }

    /// Adds a buffer without a bound before an inlet.
    pub(super) fn add_buffer_before(&mut self, inlet: Socket, name: &str) -> usize {
        let buffer = self.add(name, Some(Kind::Buffer(None)), self.blocks[inlet.0].span);
        self.link((buffer, 0), inlet);
        buffer
    }

    /// `false` if the outlet already leads somewhere else.
    pub(super) fn link(&mut self, (block, outlet): Socket, to: Socket) -> bool {
        self.blocks[block].next.get_mut(outlet).is_none_or(|next| *next.get_or_insert(to) == to)
    }

    /// `top` is the place of the whole flowchart.
    pub(super) fn finish(mut self, import: &mut Import<'_>, top: Span) -> Option<Listing> {
        if import.has_errors() {
            return None;
        }
        let order = self.simplify(import, top)?;
        Some(self.write(&order, &super::item_name(import.path), top))
    }
}

impl Import<'_> {
    /// Reports a value that is an `Err`. `setting` is `block.setting`, and `text` how it is written.
    pub(super) fn valued<T>(
        &mut self,
        (setting, text, span): (&str, &str, Span),
        value: Valued<T>,
    ) -> Option<T> {
        const SHOWN: usize = 60;
        let help =
            "use constants, or one exponential, uniform, triangular or normal draw for a time";
        value.map(Some).unwrap_or_else(|why| {
            let mut text = on_one_line(text);
            if let Some((cut, _)) = text.char_indices().nth(SHOWN) {
                text.replace_range(cut.., "...");
            }
            self.refuse(span, format!("`{setting}` is `{text}`: {why}"), help)
        })
    }

    pub(super) fn refuse_setting(&mut self, setting: (&str, &str, Span)) {
        self.valued::<()>(setting, Err("Assay's blocks have no such setting".into()));
        if let Some(error) = self.findings.last_mut() {
            error.help = Some("put it back to its default in a copy of the model".into());
        }
    }

    /// `known` lists the types that are read.
    pub(super) fn refuse_block<T>(
        &mut self,
        name: &str,
        kind: &str,
        span: Span,
        known: &str,
    ) -> Option<T> {
        let message = format!("`{name}` is of the type `{kind}`, which Assay has no block for");
        self.refuse(span, message, &format!("the types that are read are {known}"))
    }
}
