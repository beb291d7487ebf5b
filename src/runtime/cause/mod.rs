//! Why a run broke a rule: the chain of steps that matters, and the parts to suspect.

mod evidence;
mod history;
mod lineage;
mod narration;
mod routing;
mod state;
mod timing;
mod value;
mod wiring;

use history::Step;
pub(crate) use history::{History, Passing};

use crate::base::{Span, Time};
use crate::runtime::monitor::Violation;
use crate::semantics::model::{Form, Value};
use crate::semantics::sim::{AtomId, Site};

type Rule = for<'h> fn(&'h History<'_>, &Evidence) -> Option<Finding<'h>>;

/// The kinds of fault. The first whose rule finds something explains the violation.
const RULES: [(&str, Rule); 10] = [
    ("forbidden state", state::forbidden),
    ("wrong value", value::wrong),
    ("late event", timing::late),
    ("early event", timing::early),
    ("wrong order", timing::race),
    ("wrong destination", routing::miswired),
    ("wrong value", value::misleading),
    ("wrong destination", routing::diverted),
    ("missing event", routing::missing),
    ("unwanted event", routing::unwanted),
];

const SUSPECTS: usize = 3;

/// What a violation says, in terms of a history.
#[derive(Default)]
struct Evidence {
    /// The message that led to it, or should have led to something.
    start: Option<Passing>,
    /// The message that is wrong.
    seen: Option<Passing>,
    /// Where one should have come.
    wanted: Vec<Site>,
    /// How late `seen` is, or below 0 how early.
    lateness: Option<Time>,
    /// A field of `seen`, and the value that it should have.
    wrong_field: Option<(usize, Option<Value>)>,
    /// Fields that should come out as `start` had them.
    unchanged: Vec<(String, Value)>,
    /// A later message that should have come before `seen`.
    overtaken: Option<Passing>,
    /// Each an atom, for its state or for one of its variables.
    parts: Vec<(AtomId, Option<usize>)>,
}

struct Finding<'h> {
    summary: String,
    steps: Vec<&'h Step>,
    /// The likeliest first.
    suspects: Vec<Suspect>,
}

#[derive(Clone, Debug)]
pub(crate) struct Explanation {
    pub kind: &'static str,
    pub summary: String,
    pub chain: Vec<Hop>,
    pub suspects: Vec<Suspect>,
}

/// A step in words. One without a time stands for steps that are left out.
#[derive(Clone, Debug)]
pub(crate) struct Hop {
    pub time: Option<Time>,
    /// Empty for an input from outside.
    pub part: String,
    pub text: String,
    pub span: Option<Span>,
}

impl Hop {
    fn gap(text: String) -> Self {
        Self { time: None, part: String::new(), text, span: None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Suspect {
    pub part: String,
    pub span: Option<Span>,
    pub reason: String,
}

impl Suspect {
    fn at(history: &History<'_>, step: &Step, reason: String) -> Self {
        Self { part: history.part_of(step), span: history.span_of(step), reason }
    }
}

impl History<'_> {
    /// For a forbidden state the history must end there. Otherwise it is best if it goes on, since
    /// what is missing may yet come.
    pub(crate) fn explain(&self, watcher: &Form, violation: &Violation) -> Option<Explanation> {
        let evidence = evidence::gather(self, watcher, violation)?;
        let (kind, finding) =
            RULES.iter().find_map(|(kind, rule)| Some((*kind, rule(self, &evidence)?)))?;
        let Finding { summary, steps, mut suspects } = finding;
        let mut named = rustc_hash::FxHashSet::default();
        suspects.retain(|suspect| named.insert(suspect.part.clone()));
        suspects.truncate(SUSPECTS);
        let chain = self
            .hops(steps, |step| suspects.first().is_some_and(|it| it.part == self.part_of(step)));
        Some(Explanation { kind, summary, chain, suspects })
    }

    /// What set off a message, and what gave it its values.
    pub(crate) fn why(&self, passing: Passing) -> (String, Vec<Hop>) {
        let (way, mut values) =
            (self.way_to(passing.message.step, 0), value::carriers(self, passing.message, None));
        for holder in way.iter().filter_map(|step| self.held(step)).take(8) {
            values.extend(self.ancestry(holder.id).take(8));
        }
        let steps = way.into_iter().chain(values.iter().copied());
        (self.named(passing), self.hops(steps, |step| values.iter().any(|it| it.id == step.id)))
    }
}
