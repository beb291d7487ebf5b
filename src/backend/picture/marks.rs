//! What to highlight in a picture.

use std::cell::RefCell;

use super::ink::{Dash, Ink, Pen};
use super::text::{self, Row};
use crate::base::{IndexMap, IndexSet, Span};
use crate::semantics::model::{LineId, RuleId};

/// The kind of a mark. Each has a sign and a kind of line as well as a colour, so that it can be
/// told without seeing colours. Where two meet, the one that is declared later wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Tone {
    /// Not covered.
    Missed,
    /// Of interest, with no blame.
    Focus,
    /// Wrong.
    Bad,
}

impl Tone {
    pub(crate) fn sign(self) -> &'static str {
        match self {
            Self::Missed => "○",
            Self::Focus => "◆",
            Self::Bad => "✗",
        }
    }

    pub(crate) fn ink(self) -> Ink {
        match self {
            Self::Missed => Ink::Missed,
            Self::Focus => Ink::Focus,
            Self::Bad => Ink::Bad,
        }
    }

    pub(crate) fn fill(self) -> Ink {
        match self {
            Self::Missed => Ink::MissedFill,
            Self::Focus => Ink::FocusFill,
            Self::Bad => Ink::BadFill,
        }
    }

    pub(super) fn pen(self) -> Pen {
        match self {
            Self::Missed => Pen { dash: Dash::Dotted, ..Pen::solid(self.ink()) },
            Self::Focus | Self::Bad => Pen::heavy(self.ink()),
        }
    }
}

/// The highlight on one node or edge.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Mark {
    pub tone: Tone,
    /// A few words that stand after the sign.
    pub note: String,
}

impl Mark {
    pub(super) fn rows(&self) -> Vec<Row> {
        text::plain(&format!("{} {}", self.tone.sign(), self.note), self.tone.ink())
    }
}

/// What a mark is put on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    /// A state, a block, a part (`stage[2]`), or an event of a flow, a property or a graph.
    Named(String),
    /// An `on`, `after` or `connect` line.
    Line(Span),
    /// One `on` or `after` line, even where several have one span, as in DOT.
    Transition(LineId),
    /// A line of a property, by position.
    Claim(usize),
    /// An alternative of a flow's rule, by position.
    Alternative(RuleId, usize),
    /// From an event of a flow, or from its start, to the next. It is drawn even if not allowed.
    Step(Option<String>, String),
}

/// The marks for a picture. A target that the picture does not have is skipped.
#[derive(Default)]
pub(crate) struct Marks {
    all: IndexMap<Target, Mark>,
    /// The names that a picture has asked for, so that a misspelt one can be reported.
    found: RefCell<IndexSet<String>>,
}

impl Marks {
    /// Marks a target, unless it has a mark of a stronger tone already.
    pub(crate) fn add(&mut self, target: Target, tone: Tone, note: impl Into<String>) {
        if self.all.get(&target).is_none_or(|known| known.tone <= tone) {
            self.all.insert(target, Mark { tone, note: note.into() });
        }
    }

    /// The names that no picture has had so far.
    pub(crate) fn unused_names(&self) -> Vec<&str> {
        let names = self.all.keys().filter_map(|target| match target {
            Target::Named(name) if !self.found.borrow().contains(name) => Some(name.as_str()),
            _ => None,
        });
        names.collect()
    }

    pub(super) fn named(&self, name: &str) -> Option<&Mark> {
        let mark = self.all.get(&Target::Named(name.to_owned()))?;
        self.found.borrow_mut().insert(name.to_owned());
        Some(mark)
    }

    pub(super) fn line(&self, span: Span) -> Option<&Mark> {
        self.all.get(&Target::Line(span))
    }

    pub(super) fn on(&self, target: Target) -> Option<&Mark> {
        self.all.get(&target)
    }

    /// The marks on [`Target::Step`]s, in the order in which they were added.
    pub(super) fn steps(&self) -> impl Iterator<Item = MarkedStep<'_>> {
        self.all.iter().filter_map(|(target, mark)| match target {
            Target::Step(from, to) => Some(MarkedStep { from: from.as_deref(), to, mark }),
            _ => None,
        })
    }
}

pub(super) struct MarkedStep<'m> {
    /// `None` is the start of the flow.
    pub from: Option<&'m str>,
    pub to: &'m str,
    pub mark: &'m Mark,
}
