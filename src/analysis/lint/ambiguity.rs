//! `ambiguous-flow` and `ambiguity-undecided`: the result of the search for ambiguity, in words.

use super::flow_derivations;
use crate::base::text::{counted, listed_names};
use crate::base::{Budget, Code, Diagnostic, IndexSet};
use crate::semantics::automata::grammar::{Ambiguity, ambiguity};
use crate::semantics::lower::flow::{LoweredFlow, Notation};
use crate::semantics::model::Rule;

/// The longest sentence that is spelt out in the first line of the warning.
const EVENTS_IN_THE_MESSAGE: usize = 12;

pub(super) fn lint(lowered: &LoweredFlow<'_>, budget: &mut Budget) -> Option<Diagnostic> {
    match ambiguity(&lowered.grammar().trimmed(0), budget) {
        Ambiguity::Unambiguous => None,
        Ambiguity::Ambiguous(sentence) => Some(ambiguous(lowered, &sentence)),
        Ambiguity::Undecided { shorter_than, suspects } => {
            let searched = match shorter_than.checked_sub(1) {
                Some(length) => {
                    format!("no sentence of up to {} has two derivations", counted(length, "event"))
                }
                None => "it is too large to search at any length".to_owned(),
            };
            Some(undecided(lowered, &searched, &suspects))
        }
    }
}

fn ambiguous(lowered: &LoweredFlow<'_>, sentence: &[u32]) -> Diagnostic {
    let flow = lowered.flow;
    let notation = Notation::new(flow);

    let shown = match sentence.len() {
        0 => "the empty sentence".to_owned(),
        1..=EVENTS_IN_THE_MESSAGE => format!("`{}`", notation.word(sentence)),
        length => format!("a sentence of {}", counted(length, "event")),
    };
    let message = format!("flow `{}` is ambiguous: {shown} has two derivations", flow.name);

    let warning = match flow_derivations::draw(lowered, sentence) {
        Some(drawing) => {
            // A copied rule may be in another file, so the warning stands in this flow's own text.
            let rule = &flow.rules[drawing.divergence.rule];
            let label = if rule.is_own {
                "they part here".into()
            } else {
                format!("they part in `{}`", rule.name)
            };

            let [one, other] = drawing.trees;
            Diagnostic::new(Code::AmbiguousFlow, drawing.last_own.span, message)
                .label(label)
                .note(one)
                .note(other)
        }
        None => {
            let note =
                format!("its derivations are too large to draw: {}", notation.word(sentence));
            Diagnostic::new(Code::AmbiguousFlow, flow.rules[0].name.span, message).note(note)
        }
    };

    let witness = sentence.iter().map(|&terminal| notation.event_name(terminal)).collect();
    warning.witness(witness).help(
        "rewrite the rule so that only one is left; verdicts are right as it is, but a \
         choice that could be either is not counted",
    )
}

/// `suspects` are the nonterminals that no test has shown to be unambiguous.
fn undecided(lowered: &LoweredFlow<'_>, searched: &str, suspects: &[u32]) -> Diagnostic {
    let flow = lowered.flow;

    // The nonterminals that write out an `&` are no part of the flow's text, and are skipped.
    let parts = suspects.iter().filter_map(|&suspect| lowered.parts.get(suspect as usize));
    let rules: IndexSet<_> = parts.map(|part| part.rule).collect();
    let rules: Vec<&Rule> = rules.into_iter().map(|rule| &flow.rules[rule]).collect();

    let place = rules.iter().copied().find(|rule| rule.is_own).unwrap_or(&flow.rules[0]);
    let message = format!("flow `{}` could not be proved unambiguous; {searched}", flow.name);
    let mut note = Diagnostic::new(Code::AmbiguityUndecided, place.name.span, message);
    if !rules.is_empty() {
        let names = listed_names(rules.iter().map(|rule| &rule.name), "or");
        note = note.label(format!("longer ones might part in {names}"));
    }

    note.help("`assay monitor` says so if an object has two derivations that count differently")
}
