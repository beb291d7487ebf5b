//! The lints on pairs and scenarios: `conflicting-pairs` for two tests that no implementation can
//! both pass, and `pair-mismatch` for a `verify` line that does not hold.

use std::sync::Arc;

use super::incomplete;
use crate::analysis::case::{Entry, Happening, Outcome};
use crate::analysis::suite::pairs::claim::{Standing, standing};
use crate::analysis::suite::pairs::{Conflict, Demands, Planner, tests_among};
use crate::base::text::counted;
use crate::base::{Code, Diagnostic, Name, Span, Verdict, cancel, limits};
use crate::semantics::model::{
    Event, Form, Interface, Module, Plan, Relation, ScenarioStep, Verification,
};
use crate::semantics::sim::Network;

/// A mismatch shows this many of the last events.
const SHOWN_EVENTS: usize = 12;

pub(super) fn lint(module: &Module, findings: &mut Vec<Diagnostic>) {
    let mut plans = Vec::new();
    for test in tests_among(&module.items) {
        match plan(&test) {
            Ok(plan) => plans.push(plan),
            Err(error) => findings.push(*error),
        }
    }
    report_conflicts(&plans, findings);

    for verification in &module.verifications {
        report_mismatches(verification, findings);
    }
}

fn plan(test: &ScenarioStep) -> Result<Plan, Box<Diagnostic>> {
    let planner = Planner::new(test)?;
    planner.plan(&planner.interface()?, &[])
}

/// A test, ready to be compared with others.
struct Candidate<'p> {
    plan: &'p Plan,
    demands: Demands,
    /// The name of the first machine that one of its pairs is written for.
    subject: Option<Span>,
}

impl<'p> Candidate<'p> {
    fn new(plan: &'p Plan) -> Self {
        let subject = plan.legs.iter().find_map(|leg| leg.pair.subject.as_ref());
        Self { plan, demands: Demands::new(plan), subject: subject.map(|model| model.name().span) }
    }

    /// Tests of different machines, or with other events, are for different implementations.
    fn has_same_target_as(&self, other: &Self) -> bool {
        let subjects_agree = self.subject.zip(other.subject).is_none_or(|(a, b)| a == b);
        subjects_agree && one_includes_other(&self.plan.interface, &other.plan.interface)
    }
}

fn one_includes_other(a: &Arc<Interface>, b: &Arc<Interface>) -> bool {
    Arc::ptr_eq(a, b) || includes(a, b) || includes(b, a)
}

/// Whether `larger` has all the events of `smaller`.
fn includes(larger: &Interface, smaller: &Interface) -> bool {
    let is_among = |event: &Event, events: &[Event]| events.iter().any(|own| own.is_like(event));
    smaller.inputs.iter().all(|input| is_among(input, &larger.inputs))
        && smaller.outputs.iter().all(|output| is_among(output, &larger.outputs))
}

/// Reports for each test the first earlier one that it conflicts with.
fn report_conflicts(plans: &[Plan], findings: &mut Vec<Diagnostic>) {
    let tests: Vec<Candidate<'_>> = plans.iter().map(Candidate::new).collect();
    let mut work = 0;

    for (position, test) in tests.iter().enumerate() {
        cancel::checkpoint();
        if work > limits::CONFLICT_STEPS {
            let question = "whether all tests can be passed together";
            let how_far = format!("the first {} were compared", counted(position, "test"));
            let finding = incomplete(&test.plan.name, question, how_far);
            findings.push(finding.help("spread the tests over several files"));
            return;
        }

        for earlier in tests[..position].iter().filter(|earlier| earlier.has_same_target_as(test)) {
            if let Some(conflict) = test.demands.conflict(&earlier.demands, &mut work) {
                findings.push(conflicting(&test.plan.name, &earlier.plan.name, conflict));
                break;
            }
        }
    }
}

fn conflicting(test: &Name, earlier: &Name, conflict: Conflict) -> Diagnostic {
    let Conflict { shared, ours, theirs } = conflict;
    let note = if shared.is_empty() {
        "this is at the start, before any input".to_owned()
    } else {
        format!("this is after: {}", shared.join(", "))
    };

    let message = format!("no implementation can pass both `{earlier}` and `{test}`");
    Diagnostic::new(Code::ConflictingPairs, ours.span, message)
        .label(format!("`{test}` needs {}", ours.words))
        .related(theirs.span, format!("`{earlier}` needs {}", theirs.words))
        .note(note)
        .witness(shared)
        .help("give the tests different inputs, or make their expectations agree")
}

/// Checks what a `verify` line says about a model and pairs or scenarios.
fn report_mismatches(verification: &Verification, findings: &mut Vec<Diagnostic>) {
    let relation = verification.relation;
    let Form::Model(model) = &verification.subject.form else {
        return;
    };
    if relation == Relation::Equals {
        return;
    }

    let tests: Vec<(ScenarioStep, Span)> = (verification.objects.iter())
        .filter_map(|object| Some((ScenarioStep::of(&object.form)?, object.span)))
        .collect();
    if tests.is_empty() {
        return;
    }

    let network = match Network::new(model) {
        Ok(network) => network,
        Err(error) => {
            findings.push(*error);
            return;
        }
    };
    for (test, span) in tests {
        if let Some(finding) = verify(&network, relation, &test, span) {
            findings.push(finding);
        }
    }
}

/// The finding for one test of a `verify` line, which names it at `span`, unless the claim holds.
fn verify(
    network: &Network,
    relation: Relation,
    test: &ScenarioStep,
    span: Span,
) -> Option<Diagnostic> {
    let name = test.name();
    let subject = network.model.name();
    let should_fail = relation == Relation::Violates;

    match standing(network, relation, test) {
        Err(error) => Some(*error),
        // Only a failure bears out `violates`. A test that stops with another verdict bears out
        // neither claim.
        Ok(Standing::Stops(_, outcome)) if should_fail && outcome.verdict == Verdict::Fail => None,
        Ok(Standing::Stops(plan, outcome)) => Some(mismatch(&plan, &outcome, subject, span)),
        Ok(Standing::Undecided(why)) => {
            let question = format!("whether `{subject}` passes `{name}`");
            let finding = incomplete(&Name::new(name.as_str(), span), &question, why);
            Some(finding.help("give each `send` its values, and each `expect` a near deadline"))
        }
        Ok(Standing::Passes) if should_fail => {
            let message = format!("`{subject}` does not violate `{name}`");
            let finding = Diagnostic::new(Code::PairMismatch, span, message)
                .label("it passes every step")
                .help("write `satisfies`, or mend the machine or the pairs");
            Some(finding)
        }
        Ok(Standing::Passes) => None,
    }
}

/// The finding for a test that stopped on the model `subject`.
fn mismatch(plan: &Plan, outcome: &Outcome, subject: &Name, span: Span) -> Diagnostic {
    let verb = if outcome.is_error { "cannot be run on" } else { "does not satisfy" };
    let message = format!("`{subject}` {verb} `{}`", plan.name);
    let mut finding = Diagnostic::new(Code::PairMismatch, span, message).label(&outcome.message);

    if let Some(last_begun) = plan.steps().nth(outcome.reached.saturating_sub(1)) {
        let pair = &plan.legs[last_begun.leg].pair.name;
        finding = finding.related(last_begun.span, format!("it stops here, in `{pair}`"));
    }

    let mut events: Vec<String> = outcome.timeline.iter().filter_map(describe).collect();
    if events.len() > SHOWN_EVENTS {
        events.splice(..events.len() - SHOWN_EVENTS, ["...".to_owned()]);
    }
    if !events.is_empty() {
        finding = finding.note(format!("`{subject}` {}", events.join(", ")));
    }
    finding.help("mend whichever of the two is wrong")
}

/// What the model did in an entry of a timeline, if anything.
fn describe(Entry { time, what }: &Entry) -> Option<String> {
    match what {
        Happening::Sent(input) => Some(format!("gets {input} at {time}")),
        Happening::Received(output) | Happening::Wrong { seen: Some(output), .. } => {
            Some(format!("emits {output} at {time}"))
        }
        Happening::Wrong { seen: None, .. } => None,
    }
}
