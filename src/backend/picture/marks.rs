//! What to highlight in a picture.

use std::cell::RefCell;

use super::canvas::Ink;
use super::text::{self, Row};
use crate::base::{IndexMap, IndexSet, Span};
use crate::semantics::model::{LineId, RuleId};

/// Each has a sign and a kind of line as well as a colour. Of two, the later wins.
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
        ["○", "◆", "✗"][self as usize]
    }

    pub(crate) fn ink(self) -> Ink {
        [Ink::Missed, Ink::Focus, Ink::Bad][self as usize]
    }

    pub(crate) fn fill(self) -> Ink {
        [Ink::MissedFill, Ink::FocusFill, Ink::BadFill][self as usize]
    }
}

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

/// A target that the picture does not have is passed over.
#[derive(Default)]
pub(crate) struct Marks {
    all: IndexMap<Target, Mark>,
    found: RefCell<IndexSet<String>>,
}

impl Marks {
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
        let mark = self.all.get(&Target::Named(name.to_owned()));
        mark.inspect(|_| _ = self.found.borrow_mut().insert(name.to_owned()))
    }

    pub(super) fn line(&self, span: Span) -> Option<&Mark> {
        self.all.get(&Target::Line(span))
    }

    pub(super) fn on(&self, target: Target) -> Option<&Mark> {
        self.all.get(&target)
    }

    pub(super) fn steps(&self) -> impl Iterator<Item = (Option<&str>, &str, &Mark)> {
        self.all.iter().filter_map(|(target, mark)| match target {
            Target::Step(from, to) => Some((from.as_deref(), to.as_str(), mark)),
            _ => None,
        })
    }
}
