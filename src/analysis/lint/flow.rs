//! Findings about a flow's grammar.

use super::{Purpose, ambiguity};
use crate::base::text::listed_names;
use crate::base::{Budget, Code, Diagnostic, IndexSet};
use crate::semantics::automata::grammar::Symbol;
use crate::semantics::lower::flow::{Form, LoweredFlow, Unusable, stated_sum};
use crate::semantics::model::{Flow, Rule};

/// `budget` is for the search for ambiguity, which only a review makes.
pub(super) fn lint(
    flow: &Flow,
    purpose: Purpose,
    budget: &mut Budget,
    findings: &mut Vec<Diagnostic>,
) {
    let mut lowered = match LoweredFlow::new(flow) {
        Ok(lowered) => lowered,
        Err(why) => {
            findings.push(unusable(flow, why));
            return;
        }
    };

    useless_rules(&lowered, findings);
    unused_events(&lowered, findings);
    probability_sums(&lowered, findings);

    // The lints above read the grammar as it is written. The search for ambiguity needs each `&`
    // written out.
    match lowered.write_out_interleavings() {
        Err(why) if is_in_copied_rule(&lowered, why) => {}
        Err(why) => findings.push(unusable(flow, why)),
        Ok(()) if purpose == Purpose::Review => findings.extend(ambiguity::lint(&lowered, budget)),
        Ok(()) => {}
    }
}

/// Whether a bad operand of `&` stands in a rule from another flow, which reports it itself.
fn is_in_copied_rule(lowered: &LoweredFlow<'_>, why: Unusable) -> bool {
    let (Unusable::NestedOperand(span, _) | Unusable::RecursiveOperand(span, _)) = why else {
        return false;
    };
    lowered.parts.iter().any(|part| part.span == span && !lowered.flow.rules[part.rule].is_own)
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

fn useless_rules(lowered: &LoweredFlow<'_>, findings: &mut Vec<Diagnostic>) {
    // The first nonterminals of the grammar are the flow's rules, in order.
    let is_reachable = lowered.written.reachable([0]);
    let is_productive = lowered.written.productive();

    for (index, rule) in lowered.flow.rules.iter().enumerate() {
        if !rule.is_own {
            continue;
        }
        if !is_reachable[index] {
            findings.push(unreachable_rule(lowered.flow, rule));
        }
        if !is_productive[index] {
            findings.push(unproductive_rule(lowered, index, &is_productive));
        }
    }
}

fn unreachable_rule(flow: &Flow, rule: &Rule) -> Diagnostic {
    let name = &rule.name;
    let start = &flow.rules[0].name;

    Diagnostic::new(Code::UnreachableRule, name.span, format!("no object can reach rule `{name}`"))
        .label(format!("`{start}` does not lead here"))
        .related(start.span, "the first rule is the start")
        .help("use it in another rule, or remove it")
}

fn unproductive_rule(
    lowered: &LoweredFlow<'_>,
    index: usize,
    is_productive: &[bool],
) -> Diagnostic {
    let flow = lowered.flow;
    let grammar = &lowered.written;

    // The rules to blame are those of the unproductive nonterminals in its alternatives.
    let mut blamed = IndexSet::default();
    for &alternative in grammar.alternatives(index as u32) {
        for needed in grammar.production(alternative).nonterminals() {
            if !is_productive[needed as usize] {
                blamed.insert(lowered.parts[needed as usize].rule);
            }
        }
    }
    let names = listed_names(blamed.iter().map(|&rule| &flow.rules[rule].name), "or");

    let help = if flow.repeating {
        "write a loop as `( ... )*`: a `repeating flow` may stop anywhere in it"
    } else {
        "add an alternative that ends, such as `| empty`"
    };
    let name = &flow.rules[index].name;
    Diagnostic::new(Code::UnproductiveRule, name.span, format!("rule `{name}` can never finish"))
        .label(format!("every alternative needs {names}, which cannot finish"))
        .note("an object that takes this rule fails, since no sentence can follow")
        .help(help)
}

fn unused_events(lowered: &LoweredFlow<'_>, findings: &mut Vec<Diagnostic>) {
    let mut is_used = vec![false; lowered.flow.symbols.len()];
    for slot in lowered.written.productions().iter().flat_map(|production| &production.body) {
        if let Symbol::Terminal(terminal) = slot.symbol {
            is_used[terminal as usize] = true;
        }
    }

    for (symbol, is_used) in lowered.flow.symbols.iter().zip(is_used) {
        // An interface may have more events than one flow needs.
        if is_used || !symbol.is_own {
            continue;
        }

        let message = format!("event `{}` is in no rule", symbol.name);
        let warning = Diagnostic::new(Code::Unused, symbol.name.span, message)
            .label("every object with this event fails")
            .help("use it in a rule or remove it; if it is forbidden on purpose, add `#[allow(unused)]`");
        findings.push(warning);
    }
}

fn probability_sums(lowered: &LoweredFlow<'_>, findings: &mut Vec<Diagnostic>) {
    for part in &lowered.parts {
        let rule = &lowered.flow.rules[part.rule];
        let Form::Choice(alternatives) = part.form else { continue };
        let Some(stated) = stated_sum(alternatives) else { continue };
        if !rule.is_own || stated.adds_up() {
            continue;
        }

        let sum = stated.sum;
        let help = if sum > 1.0 {
            "lower them; an alternative without `@` gets what the others leave"
        } else {
            "raise them, or leave out one `@`, and that alternative gets what is left"
        };

        // Rounding hides the noise of adding floats, as in 0.30000000000000004.
        let shown = (sum * 1e10).round() / 1e10;
        let message = format!("the probabilities in rule `{}` add up to {shown}, not 1", rule.name);
        let error = Diagnostic::new(Code::ProbabilitySum, part.span, message)
            .label(format!("its alternatives have {shown} together"))
            .help(help);
        findings.push(error);
    }
}
