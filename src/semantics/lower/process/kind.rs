//! What a node of a queueing network does, and with which settings.

use super::times;
use crate::semantics::model::{BlockKind, Expr};

/// The one job of a node. A `capacity` or `limit` of `None` means that there is no bound.
#[derive(Clone, PartialEq)]
pub(crate) enum Kind {
    Source {
        every: Expr,
        first: Expr,
        batch: u64,
        limit: Option<u64>,
    },
    Queue {
        capacity: Option<u64>,
    },
    /// A queue that its one target, an assembler, takes `need` objects from at a time.
    Inlet {
        capacity: Option<u64>,
        need: u64,
    },
    Server {
        time: Expr,
        capacity: Option<u64>,
    },
    Assembler {
        time: Expr,
        capacity: Option<u64>,
    },
    Branch,
    Sink,
}

/// One setting of a node, with its value spelled as in a spec.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Setting {
    pub name: &'static str,
    pub value: String,
}

impl Kind {
    /// The nodes that a block is made of. Objects leave the block from the last one.
    pub(super) fn of_block(block: &BlockKind) -> Vec<Self> {
        match *block {
            BlockKind::Source { ref every, batch, ref first, limit } => {
                let first = first.as_ref().unwrap_or(every);
                let every = times::of_block(every);
                let first = times::of_block(first);
                vec![Self::Source { every, first, batch, limit }]
            }
            BlockKind::Queue { capacity } => vec![Self::Queue { capacity }],
            BlockKind::Delay { ref time, capacity } => {
                vec![Self::Server { time: times::of_block(time), capacity }]
            }
            BlockKind::Service { ref time, servers, queue } => vec![
                Self::Queue { capacity: queue },
                Self::Server { time: times::of_block(time), capacity: servers },
            ],
            BlockKind::Assembler { ref time, ref needs, servers } => {
                // An inlet holds just the parts for one product.
                let mut kinds: Vec<Self> =
                    needs.iter().map(|&need| Self::Inlet { capacity: Some(need), need }).collect();
                kinds.push(Self::Assembler { time: times::of_block(time), capacity: servers });
                kinds
            }
            BlockKind::Branch { .. } => vec![Self::Branch],
            BlockKind::Sink => vec![Self::Sink],
        }
    }

    /// How many objects the node holds at most, or `None` if it is never full.
    pub(crate) fn capacity(&self) -> Option<u64> {
        match self {
            Self::Queue { capacity }
            | Self::Inlet { capacity, .. }
            | Self::Server { capacity, .. }
            | Self::Assembler { capacity, .. } => *capacity,
            Self::Branch => Some(0),
            Self::Source { .. } | Self::Sink => None,
        }
    }

    pub(crate) fn is_source(&self) -> bool {
        matches!(self, Self::Source { .. })
    }

    /// Whether objects wait in the node in the order of their arrival, as they do in an inlet too.
    pub(crate) fn is_queue(&self) -> bool {
        matches!(self, Self::Queue { .. } | Self::Inlet { .. })
    }

    pub(crate) fn is_inlet(&self) -> bool {
        matches!(self, Self::Inlet { .. })
    }

    /// How long the node works on each object, if it works at all.
    pub(crate) fn time(&self) -> Option<&Expr> {
        match self {
            Self::Server { time, .. } | Self::Assembler { time, .. } => Some(time),
            _ => None,
        }
    }

    /// What messages call such a node.
    pub(crate) fn noun(&self) -> &'static str {
        match self {
            Self::Source { .. } => "source",
            Self::Queue { .. } => "queue",
            Self::Inlet { .. } => "inlet",
            Self::Server { .. } => "delay",
            Self::Assembler { .. } => "assembler",
            Self::Branch => "branch",
            Self::Sink => "sink",
        }
    }

    /// Every setting, in a fixed order. Two kinds with the same noun and settings are the same.
    pub(crate) fn settings(&self) -> Vec<Setting> {
        match *self {
            Self::Source { ref every, ref first, batch, limit } => vec![
                Setting::time("every", every),
                Setting::time("first", first),
                Setting::count("batch", Some(batch)),
                Setting::count("limit", limit),
            ],
            Self::Queue { capacity } => vec![Setting::count("capacity", capacity)],
            Self::Inlet { capacity, need } => {
                // To the user, the capacity is that of the queues before the inlet.
                let waiting_room = capacity.map(|capacity| capacity - need);
                vec![Setting::count("needs", Some(need)), Setting::count("capacity", waiting_room)]
            }
            Self::Server { ref time, capacity } | Self::Assembler { ref time, capacity } => {
                vec![Setting::time("time", time), Setting::count("servers", capacity)]
            }
            Self::Branch | Self::Sink => Vec::new(),
        }
    }

    /// The noun and the settings as one text.
    ///
    /// The canonical order of a network sorts these texts. Another spelling could therefore change
    /// the order of simultaneous events, and with it the run that a seed gives.
    pub(super) fn label(&self) -> String {
        let settings: Vec<(&str, String)> =
            self.settings().into_iter().map(|setting| (setting.name, setting.value)).collect();
        format!("{} {settings:?}", self.noun())
    }
}

impl Setting {
    fn time(name: &'static str, time: &Expr) -> Self {
        Self { name, value: times::show(time) }
    }

    fn count(name: &'static str, count: Option<u64>) -> Self {
        let value = match count {
            Some(count) => count.to_string(),
            None => "unlimited".into(),
        };
        Self { name, value }
    }
}
