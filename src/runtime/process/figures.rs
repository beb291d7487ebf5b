//! What a run of a process or a graph is given, and what it yields: a trace and figures.

use std::sync::Arc;

use super::statistics::Outflow;
use crate::base::Time;
use crate::base::text::grouped;
use crate::semantics::model::Value;

/// Which run of a model is wanted.
#[derive(Clone, Copy)]
pub(crate) struct RunSettings {
    pub seed: u64,
    pub replication: u64,
    /// With none, the run goes on until nothing is pending.
    pub until: Option<Time>,
}

/// What is known of a run once it has ended.
pub(crate) struct Outcome {
    pub end: Time,
    /// How many events of the event graph have happened.
    pub events: u64,
    /// Every run of a model has the same figures in the same order.
    pub figures: Vec<Figure>,
    /// One for each node of a process, or for each event of a graph.
    pub(super) outflows: Vec<Outflow>,
}

/// One record of a trace.
pub(crate) struct Entry<'e> {
    pub time: Time,
    /// The object's number, counted from 1. A graph has no objects.
    pub object: Option<u64>,
    /// The name of a block, or of an event of a graph.
    pub name: &'e str,
    pub verb: Verb,
    /// The variables of a graph after the event.
    pub values: &'e [Value],
}

/// Receives each record of a trace as it is made.
pub(crate) type Listener<'l> = &'l mut dyn FnMut(&Entry<'_>);

/// What happens to an object at a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verb {
    /// It enters the block, or a source makes it. The events of a graph have this verb too.
    Enter,
    /// A source found no room for it.
    Dropped,
    /// An assembler has made it of its parts.
    Made,
    /// The work on it begins.
    Begin,
    /// The work on it ends.
    End,
}

impl Verb {
    /// What follows the block's name in the name of the event.
    pub(crate) fn suffix(self) -> &'static str {
        match self {
            Self::Enter => "",
            Self::Dropped => ".dropped",
            Self::Made => ".made",
            Self::Begin => ".begin",
            Self::End => ".end",
        }
    }

    /// Whether it happens inside a block, and is written only on request.
    pub(crate) fn is_inner(self) -> bool {
        matches!(self, Self::Begin | Self::End)
    }
}

/// One number in the summary of a run.
pub(crate) struct Figure {
    /// The name of a block, or of an event or a variable of a graph.
    pub of: Arc<str>,
    /// What is measured, such as `count` or `wait`.
    pub what: &'static str,
    pub unit: Unit,
    /// This is `None` for a mean of nothing.
    pub value: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    Number,
    Seconds,
    /// A fraction of 1, which is shown as a percentage.
    Share,
}

impl Unit {
    pub(crate) fn show(self, value: f64) -> String {
        match self {
            Self::Number => rounded(value),
            Self::Seconds => rounded(value) + "s",
            Self::Share => format!("{:.1}%", value * 100.0),
        }
    }
}

/// A number to four significant digits, or to a whole number from 1,000 on.
fn rounded(value: f64) -> String {
    if value.abs() >= 1_000.0 {
        let sign = if value < 0.0 { "-" } else { "" };
        return format!("{sign}{}", grouped(value.abs().round()));
    }

    // Reading the digits back gives a number that is shown without an exponent or trailing zeros.
    let four_digits: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    four_digits.to_string()
}
