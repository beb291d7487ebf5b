//! The two questions that a history answers: why a rule was broken, and why a message was sent.

use rustc_hash::FxHashSet;

use super::evidence::{self, Evidence};
use super::history::History;
use super::step::{Occurrence, Step};
use super::{Explanation, Hop, Suspect, routing, state, timing, value};
use crate::runtime::monitor::Violation;
use crate::semantics::model::Form;

/// The most suspects that an explanation names.
pub(super) const MAX_SUSPECTS: usize = 3;

/// How many held messages `why` follows back, and for how many steps each.
const MAX_HOLDERS: usize = 8;
const MAX_STEPS_OF_HOLDER: usize = 8;

/// A way to explain a violation. It returns `None` if the evidence is not of its kind.
type Rule = for<'h> fn(&'h History<'_>, &Evidence) -> Option<Finding<'h>>;

/// The rules, each with the kind of fault that it reports. The first that finds something explains
/// the violation, so the specific ones stand before the general ones.
const RULES: [(&str, Rule); 10] = [
    ("forbidden state", state::forbidden),
    ("wrong value", value::wrong),
    ("late event", timing::late),
    ("early event", timing::early),
    ("wrong order", timing::race),
    ("wrong destination", routing::miswired),
    ("wrong value", value::wrong_at_dead_end),
    ("wrong destination", routing::diverted),
    ("missing event", routing::missing),
    ("unwanted event", routing::unwanted),
];

/// What a rule has found.
pub(super) struct Finding<'h> {
    pub summary: String,
    /// The steps to show. They may be in any order, and may repeat.
    pub steps: Vec<&'h Step>,
    /// The likeliest first. A part may be named more than once.
    pub suspects: Vec<Suspect>,
}

impl History<'_> {
    /// Explains a violation of `watcher` in this run, if any rule applies.
    ///
    /// For a forbidden state the history must end at the violation, because the present state is
    /// read. Otherwise it is best if it goes on, since an event that is missing may only be late.
    pub(crate) fn explain(&self, watcher: &Form, violation: &Violation) -> Option<Explanation> {
        let evidence = evidence::gather(self, watcher, violation)?;
        let (kind, finding) =
            RULES.iter().find_map(|(kind, rule)| Some((*kind, rule(self, &evidence)?)))?;

        let suspects = likeliest_parts(finding.suspects);
        let is_of_first_suspect =
            |step: &Step| suspects.first().is_some_and(|first| first.part == self.part_of(step));
        let chain = self.hops(finding.steps, is_of_first_suspect);

        Some(Explanation { kind, summary: finding.summary, chain, suspects })
    }

    /// A message in words, and the chain of the steps that triggered it or gave it its values.
    pub(crate) fn why(&self, occurrence: Occurrence) -> (String, Vec<Hop>) {
        let path = self.path_to(occurrence.message.step, 0);

        // Where a step on the path released a message that its part held, the origin of that
        // message is a cause too, although it is not on the path.
        let mut contributors = value::carriers(self, occurrence.message, None);
        for holder in path.iter().filter_map(|step| self.holder(step)).take(MAX_HOLDERS) {
            contributors.extend(self.ancestry(holder.id).take(MAX_STEPS_OF_HOLDER));
        }

        let steps = path.into_iter().chain(contributors.iter().copied());
        let contributes = |step: &Step| contributors.iter().any(|other| other.id == step.id);
        (self.describe_message(occurrence), self.hops(steps, contributes))
    }
}

/// The first few parts among the suspects, each with the first reason that was given for it.
fn likeliest_parts(suspects: Vec<Suspect>) -> Vec<Suspect> {
    let mut named = FxHashSet::default();
    let mut likeliest = Vec::new();
    for suspect in suspects {
        let is_new = named.insert(suspect.part.clone());
        if is_new {
            likeliest.push(suspect);
        }
    }
    likeliest.truncate(MAX_SUSPECTS);
    likeliest
}
