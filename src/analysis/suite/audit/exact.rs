//! Auditing a suite for a model that is exactly a Mealy machine.
//!
//! [`mealy::audit`] does the proof and the search on numbers. This file turns the tests into those
//! numbers, and the result back into the spec's words.

use rustc_hash::FxHashMap;

use super::{Audit, StepLimit};
use crate::analysis::case::Case;
use crate::analysis::explore::Finite;
use crate::analysis::suite::guarantee;
use crate::base::Verdict;
use crate::base::text::{counted, listed};
use crate::semantics::automata::mealy::audit::{AuditOutcome, WrongImplementation};
use crate::semantics::automata::mealy::{self, Mealy, Word};
use crate::semantics::model::Message;
use crate::semantics::sim::Network;

/// The most lines about how a wrong implementation differs from the spec.
const MAX_DETAILS: usize = 8;

/// A model as a minimal machine, with the words for its numbers.
pub(super) struct MinimalMachine<'m> {
    network: &'m Network,
    finite: &'m Finite,
    machine: Mealy,
    /// For each state of `machine`, a state of `finite` that it stands for.
    originals: Vec<u32>,
}

impl<'m> MinimalMachine<'m> {
    pub(super) fn new(network: &'m Network, finite: &'m Finite) -> Self {
        let (machine, originals) = finite.machine.minimised();
        Self { network, finite, machine, originals }
    }

    /// Audits tests that the spec passes.
    pub(super) fn audit(&self, cases: &[Case], extra_states: usize, limit: StepLimit<'_>) -> Audit {
        let words = self.words(cases);
        match mealy::audit::audit(&self.machine, &words, extra_states, limit.steps) {
            AuditOutcome::Complete { by_search } => self.complete(extra_states, by_search),
            AuditOutcome::Incomplete(wrong) => self.incomplete(&wrong),
            AuditOutcome::Undecided(unproved) => self.undecided(unproved.as_deref(), limit),
        }
    }

    /// The inputs of each test, by their numbers.
    fn words(&self, cases: &[Case]) -> Vec<Word> {
        let numbers: FxHashMap<&Message, u32> = self.finite.inputs.iter().zip(0..).collect();
        let word = |case: &Case| {
            let script =
                case.script(usize::MAX, self.network.interface()).expect("the spec has passed it");
            script.inputs.iter().map(|(_, input)| numbers[input]).collect()
        };
        cases.iter().map(word).collect()
    }

    fn complete(&self, extra_states: usize, by_search: bool) -> Audit {
        let how = if by_search {
            "It is shown by a search through all such implementations."
        } else {
            "It is proved from the tree of the tests."
        };
        let states = self.machine.states().len();
        let claim = guarantee::that_fails(states, extra_states, !self.machine.is_complete());
        Audit { details: vec![how.into()], ..Audit::new(Verdict::Pass, format!("Every {claim}")) }
    }

    /// `unproved` has transitions as states and inputs. It is `None` if the proof could not start.
    fn undecided(&self, unproved: Option<&[(u32, u32)]>, limit: StepLimit<'_>) -> Audit {
        let gap = match unproved {
            None => "no nodes of the tests were found that tell all states apart".to_owned(),
            Some(transitions) => {
                let shown = transitions.iter().map(|&(state, input)| {
                    format!("`{}` in `{}`", self.show_input(input), self.show_state(state))
                });
                format!("not proved: {}", listed(shown, "and"))
            }
        };
        let summary = format!(
            "There is no proof, and the search found no implementation that slips through; \
             `{}` searches further.",
            limit.flag
        );
        Audit { details: vec![gap], ..Audit::new(Verdict::Unresolved, summary) }
    }

    /// Describes a wrong implementation that passes every test.
    fn incomplete(&self, wrong: &WrongImplementation) -> Audit {
        let mut implementation = Vec::new();
        let mut details = Vec::new();
        for (state, row) in (0..).zip(&wrong.table) {
            for (input, entry) in (0..).zip(row) {
                let Some((target, output)) = *entry else { continue };
                implementation.push([
                    self.show_wrong_state(wrong, state),
                    self.show_input(input),
                    self.show_outputs(output),
                    self.show_wrong_state(wrong, target),
                ]);
                if let Some(detail) = self.difference(wrong, state, input, target, output) {
                    details.push(detail);
                }
            }
        }

        // The line that counts the rest is one of those shown.
        if details.len() > MAX_DETAILS {
            let hidden = details.split_off(MAX_DETAILS - 1);
            details.push(format!("and {}", counted(hidden.len(), "more difference")));
        }

        let summary = format!(
            "An implementation with {} passes every test, and is wrong.",
            counted(wrong.likeness.len(), "state")
        );
        let inputs = wrong.word.iter().map(|&input| self.show_input(input)).collect();
        Audit { verdict: Verdict::Fail, summary, details, inputs: Some(inputs), implementation }
    }

    /// How a transition of `wrong` differs from that of the spec's most similar state. Gives
    /// `None` if it does not, or if the spec forbids the input there.
    fn difference(
        &self,
        wrong: &WrongImplementation,
        state: u32,
        input: u32,
        target: u32,
        output: Option<u32>,
    ) -> Option<String> {
        let spec_state = wrong.likeness[state as usize];
        let spec_target = self.machine.target(spec_state, input)?;
        let mut changes = Vec::new();

        if output != Some(self.machine.output(spec_state, input)) {
            changes.push(match self.show_outputs(output).as_str() {
                _ if output.is_none() => "gets another answer".to_owned(),
                "" => "gets no answer".to_owned(),
                outputs => format!("is answered with `{outputs}`"),
            });
        }

        // The targets are compared by name, so a primed copy of the right state counts as a
        // difference.
        let target = self.show_wrong_state(wrong, target);
        let spec_target = self.show_state(spec_target);
        if target != spec_target {
            changes.push(format!("leads to `{target}`, not `{spec_target}`"));
        }

        if changes.is_empty() {
            return None;
        }
        let state = self.show_wrong_state(wrong, state);
        Some(format!("in `{state}`, `{}` {}", self.show_input(input), listed(changes, "and")))
    }

    fn show_state(&self, state: u32) -> String {
        self.finite.configs[self.originals[state as usize] as usize].describe(self.network)
    }

    /// The name of the spec's most similar state, with a prime for each earlier state of that name.
    fn show_wrong_state(&self, wrong: &WrongImplementation, state: u32) -> String {
        let spec_state = wrong.likeness[state as usize];
        let earlier = &wrong.likeness[..state as usize];
        let namesakes = earlier.iter().filter(|&&other| other == spec_state).count();
        self.show_state(spec_state) + &"'".repeat(namesakes)
    }

    fn show_input(&self, input: u32) -> String {
        self.finite.inputs[input as usize].show(&self.network.interface().inputs)
    }

    /// `None` stands for any response that the spec does not give there.
    fn show_outputs(&self, response: Option<u32>) -> String {
        let Some(response) = response else { return "(another answer)".into() };
        let events = &self.network.interface().outputs;
        let outputs = self.finite.responses[response as usize].iter();
        let shown: Vec<String> = outputs.map(|output| output.show(events)).collect();
        shown.join(", ")
    }
}
