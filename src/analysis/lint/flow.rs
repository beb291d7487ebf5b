//! Findings about a flow's grammar.

use super::flow_derivations;
use crate::base::text::{counted, listed_names};
use crate::base::{Budget, Code, Diagnostic, IndexSet};
use crate::semantics::automata::grammar::{Ambiguity, Symbol, ambiguity};
use crate::semantics::lower::flow::{Form, Lowered, Notation, Unusable, adds_up, stated_sum};
use crate::semantics::model::Flow;

/// Ambiguity is the one finding that may take a search. Without a `search` budget it is left out.
pub(super) fn lint(flow: &Flow, search: Option<&mut Budget>, findings: &mut Vec<Diagnostic>) {
    let mut lowered = match Lowered::new(flow) {
        Ok(lowered) => lowered,
        Err(why) => return findings.push(unusable(flow, why)),
    };
    useless_rules(&lowered, findings);
    unused_events(&lowered, findings);
    probability_sums(&lowered, findings);
    match lowered.write_out_interleavings() {
        // The flow that a copied rule is from has the same error.
        Err(Unusable::NestedOperand(span, _) | Unusable::RecursiveOperand(span, _))
            if lowered
                .parts
                .iter()
                .any(|part| part.span == span && !flow.rules[part.rule].is_own) => {}
        Err(why) => findings.push(unusable(flow, why)),
        Ok(()) => findings.extend(search.and_then(|budget| ambiguous(&lowered, budget))),
    }
}

fn unusable(flow: &Flow, why: Unusable) -> Diagnostic {
    let finding = |code, span| Diagnostic::new(code, span, why.message(flow)).help(why.help());
    match why {
        Unusable::TooManyLinks => finding(Code::Limit, flow.name.span),
        Unusable::TooManyInterleavings(span) => finding(Code::Limit, span),
        Unusable::RecursiveOperand(span, _) => finding(Code::TypeMismatch, span),
        Unusable::NestedOperand(span, rule) => {
            finding(Code::TypeMismatch, span).related(flow.rules[rule].name.span, "this rule nests")
        }
    }
}

fn useless_rules(lowered: &Lowered<'_>, findings: &mut Vec<Diagnostic>) {
    let (flow, grammar) = (lowered.flow, &lowered.written);
    let (reachable, productive) = (grammar.reachable([0]), grammar.productive());
    for (index, rule) in flow.rules.iter().enumerate().filter(|(_, rule)| rule.is_own) {
        let (name, start) = (&rule.name, &flow.rules[0].name);
        if !reachable[index] {
            findings.push(
                Diagnostic::new(
                    Code::UnreachableRule,
                    name.span,
                    format!("no object can reach rule `{name}`"),
                )
                .label(format!("`{start}` does not lead here"))
                .related(start.span, "the first rule is the start")
                .help("use it in another rule, or remove it"),
            );
        }
        if !productive[index] {
            let bodies =
                grammar.alternatives(index as u32).iter().map(|&id| grammar.production(id));
            let needed =
                bodies.flat_map(|body| body.nonterminals()).filter(|&n| !productive[n as usize]);
            let rules: IndexSet<_> = needed.map(|n| lowered.parts[n as usize].rule).collect();
            let names = listed_names(rules.iter().map(|&rule| &flow.rules[rule].name), "or");
            findings.push(
                Diagnostic::new(
                    Code::UnproductiveRule,
                    name.span,
                    format!("rule `{name}` can never finish"),
                )
                .label(format!("every alternative needs {names}, which cannot finish"))
                .note("an object that takes this rule fails, since no sentence can follow")
                .help(match flow.repeating {
                    true => {
                        "write a loop as `( ... )*`: a `repeating flow` may stop anywhere in it"
                    }
                    false => "add an alternative that ends, such as `| empty`",
                }),
            );
        }
    }
}

fn unused_events(lowered: &Lowered<'_>, findings: &mut Vec<Diagnostic>) {
    let mut is_used = vec![false; lowered.flow.symbols.len()];
    for slot in lowered.written.productions().iter().flat_map(|production| &production.body) {
        if let Symbol::Terminal(terminal) = slot.symbol {
            is_used[terminal as usize] = true;
        }
    }
    let unused = lowered.flow.symbols.iter().zip(is_used).filter(|(it, used)| it.is_own && !used);
    findings.extend(unused.map(|(symbol, _)| {
        Diagnostic::new(
            Code::Unused,
            symbol.name.span,
            format!("event `{}` is in no rule", symbol.name),
        )
        .label("every object with this event fails")
        .help(
            "use it in a rule or remove it; if it is forbidden on purpose, add `#[allow(unused)]`",
        )
    }));
}

fn probability_sums(lowered: &Lowered<'_>, findings: &mut Vec<Diagnostic>) {
    for part in lowered.parts.iter().filter(|part| lowered.flow.rules[part.rule].is_own) {
        let Form::Choice(alternatives) = part.form else { continue };
        let Some((sum, _)) = stated_sum(alternatives).filter(|&sum| !adds_up(sum)) else {
            continue;
        };
        let (rule, shown) = (&lowered.flow.rules[part.rule].name, (sum * 1e10).round() / 1e10);
        let message = format!("the probabilities in rule `{rule}` add up to {shown}, not 1");
        let finding =
            Diagnostic::new(Code::ProbabilitySum, part.span, message).help(match sum > 1.0 {
                true => "lower them; an alternative without `@` gets what the others leave",
                false => "raise them, or leave out one `@`, and that alternative gets what is left",
            });
        findings.push(finding.label(format!("its alternatives have {shown} together")));
    }
}

fn ambiguous(lowered: &Lowered<'_>, budget: &mut Budget) -> Option<Diagnostic> {
    let (flow, notation) = (lowered.flow, Notation::new(lowered.flow));
    match ambiguity(&lowered.grammar().trimmed(0), budget) {
        Ambiguity::Unambiguous => None,
        Ambiguity::Ambiguous(sentence) => {
            let shown = match sentence.len() {
                0 => "the empty sentence".to_owned(),
                1..=12 => format!("`{}`", notation.word(&sentence)),
                length => format!("a sentence of {}", counted(length, "event")),
            };
            let message = format!("flow `{}` is ambiguous: {shown} has two derivations", flow.name);
            let finding = match flow_derivations::draw(lowered, &sentence) {
                Some(drawing) => {
                    // A copied rule may be in another file, and its own flow speaks for it.
                    let (rule, own) = (&flow.rules[drawing.parting.rule], drawing.last_own.span);
                    let label = if rule.is_own {
                        "they part here".into()
                    } else {
                        format!("they part in `{}`", rule.name)
                    };
                    let finding = Diagnostic::new(Code::AmbiguousFlow, own, message).label(label);
                    drawing.trees.into_iter().fold(finding, Diagnostic::note)
                }
                None => Diagnostic::new(Code::AmbiguousFlow, flow.rules[0].name.span, message)
                    .note(format!(
                        "its derivations are too large to draw: {}",
                        notation.word(&sentence)
                    )),
            };
            let witness = sentence.iter().map(|&terminal| notation.event_name(terminal)).collect();
            Some(finding.witness(witness).help(
                "rewrite the rule so that only one is left; verdicts are right as it is, but a \
                 choice that could be either is not counted",
            ))
        }
        Ambiguity::Undecided { shorter_than, suspects } => {
            let parts = suspects.iter().filter_map(|&suspect| lowered.parts.get(suspect as usize));
            let rules: IndexSet<_> = parts.map(|part| part.rule).collect();
            let names = listed_names(rules.iter().map(|&rule| &flow.rules[rule].name), "or");
            let first_own = rules.iter().map(|&rule| &flow.rules[rule]).find(|rule| rule.is_own);
            let searched = match shorter_than.checked_sub(1) {
                Some(length) => {
                    format!("no sentence of up to {} has two derivations", counted(length, "event"))
                }
                None => "it is too large to search at any length".to_owned(),
            };
            let message =
                format!("flow `{}` could not be proved unambiguous; {searched}", flow.name);
            Some(
                Diagnostic::new(Code::AmbiguityUndecided, first_own.unwrap_or(&flow.rules[0]).name.span, message)
                    .label(if names.is_empty() { names } else { format!("longer ones might part in {names}") })
                    .help("`assay monitor` says so if an object has two derivations that count differently"),
            )
        }
    }
}
