//! Turns the findings about a flow into its report.

use super::{Findings, Plan};
use crate::runtime::monitor::probability::Share;
use crate::runtime::monitor::{Coverage, ItemReport, Missing, ProbabilityTest, Settings};
use crate::semantics::automata::grammar::Counts;
use crate::semantics::lower::flow::{
    CompiledFlow, CoverageKind, Form, Notation, goals, stated_shares,
};

pub(super) fn item_report(plan: &Plan<'_>, found: &Findings) -> ItemReport {
    let compiled = &plan.compiled;
    ItemReport {
        name: compiled.flow.name.to_string(),
        kind: "flow",
        engine: compiled.recogniser.name(),
        records: found.tally.records(),
        objects: found.objects,
        violations: found.violations.all(),
        groups: found.failed.commonest_first(compiled.flow),
        unfinished: found.unfinished.commonest_first(compiled.flow),
        probabilities: probability_tests(compiled, &found.counts),
        coverage: coverage(plan, found),
        notes: found.notes(compiled.flow),
        ..ItemReport::default()
    }
}

/// The coverage of alternatives, of links and of paths, in that order.
fn coverage(plan: &Plan<'_>, found: &Findings) -> Vec<Coverage> {
    let Plan { compiled, settings, paths, .. } = plan;
    let (_, goals) = goals(compiled);
    // Where the trace cuts off an object of a repeating flow, the choices by which it could have
    // ended are counted apart. They are no evidence for a probability, but they do cover.
    let is_seen = |mark| found.counts.count(mark) > 0 || found.endings.count(mark) > 0;
    let is_disputed = |mark| found.counts.is_disputed(mark) || found.endings.is_disputed(mark);

    let mut coverage = Vec::new();
    for kind in [CoverageKind::Alternatives, CoverageKind::Links] {
        let of_kind = goals.iter().filter(|goal| goal.kind == kind);
        let unseen = of_kind.clone().filter(|goal| !is_seen(goal.mark));
        let missing = unseen.map(|goal| Missing {
            text: goal.describe(&compiled.lowered),
            span: Some(goal.span),
            alternative: goal.alternative(compiled.flow),
            is_disputed: is_disputed(goal.mark),
        });
        coverage.push(Coverage {
            kind,
            length: None,
            total: of_kind.count(),
            missing: missing.collect(),
            required: required_share(settings, kind),
        });
    }

    coverage.push(Coverage {
        kind: CoverageKind::Paths,
        length: Some(paths.length),
        total: paths.count(),
        missing: paths.missing(&found.paths, compiled.flow),
        required: required_share(settings, CoverageKind::Paths),
    });
    coverage
}

/// The share of this kind of goal that must be seen. If the settings give several, the last counts.
fn required_share(settings: &Settings, kind: CoverageKind) -> Option<f64> {
    let (_, share) = settings.min_coverage.iter().rfind(|(wanted, _)| *wanted == kind)?;
    Some(*share)
}

/// A test for each choice that states probabilities and can be reached from the start rule.
fn probability_tests(compiled: &CompiledFlow<'_>, counts: &Counts) -> Vec<ProbabilityTest> {
    let CompiledFlow { flow, lowered, grammar, .. } = compiled;
    let notation = Notation::new(flow);
    let is_reachable = lowered.written.reachable([grammar.start]);

    let mut tests = Vec::new();
    for (part, is_reachable) in lowered.parts.iter().zip(is_reachable) {
        if !is_reachable {
            continue;
        }
        let Form::Choice(alternatives) = part.form else { continue };
        let Some(stated) = stated_shares(alternatives) else { continue };

        // The alternatives of a choice have consecutive marks.
        let mut marks = part.first_mark..part.first_mark + alternatives.len() as u32;
        let mut shares = Vec::new();
        for ((alternative, stated), mark) in alternatives.iter().zip(stated).zip(marks.clone()) {
            shares.push(Share::new(notation.term(&alternative.term), stated, counts.count(mark)));
        }

        let rule = flow.rules[part.rule].name.to_string();
        let choice = part.term.map(|term| notation.term(term));
        let is_ambiguous = marks.any(|mark| counts.is_disputed(mark));
        tests.push(ProbabilityTest::new(rule, choice, part.span, shares, is_ambiguous));
    }
    tests
}
