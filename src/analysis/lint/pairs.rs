//! `conflicting-pairs`, and `pair-mismatch` for the pairs and scenarios of `verify` lines.

use std::sync::Arc;

use super::incomplete;
use crate::analysis::case::{Happening, Outcome};
use crate::analysis::suite::pairs;
use crate::analysis::suite::pairs::claim::{Standing, standing};
use crate::analysis::suite::pairs::{Course, Planner, merged_interface};
use crate::base::text::counted;
use crate::base::{Code, Diagnostic, Name, Span, Verdict, cancel, limits};
use crate::semantics::model::*;
use crate::semantics::sim::Network;

pub(super) fn lint(module: &Module, findings: &mut Vec<Diagnostic>) {
    let mut plans = Vec::new();
    for test in pairs::tests_among(&module.items) {
        match Planner::new(&test)
            .and_then(|it| it.plan(&merged_interface(it.pairs.iter().copied())?, &[]))
        {
            Ok(plan) => plans.push(plan),
            Err(error) => findings.push(*error),
        }
    }
    conflicts(&plans, findings);
    for claim in module.verifications.iter().filter(|it| it.relation != Relation::Equals) {
        let Form::Model(model) = &claim.subject.0 else { continue };
        let mut tests = claim
            .objects
            .iter()
            .filter_map(|(form, span)| Some((ScenarioStep::of(form)?, *span)))
            .peekable();
        match tests.peek().is_some().then(|| Network::new(model)) {
            Some(Ok(network)) => findings.extend(tests.filter_map(|(test, span)| {
                verify(&network, claim.relation, &test, span).unwrap_or_else(|error| Some(*error))
            })),
            Some(Err(error)) => findings.push(*error),
            None => {}
        }
    }
}

fn conflicts(plans: &[Plan], findings: &mut Vec<Diagnostic>) {
    let (courses, mut steps): (Vec<Course>, _) = (plans.iter().map(Course::new).collect(), 0);
    let subjects: Vec<Option<Span>> = plans
        .iter()
        .map(|plan| plan.legs.iter().find_map(|leg| Some(leg.pair.subject.as_ref()?.name().span)))
        .collect();
    for (later, plan) in plans.iter().enumerate() {
        cancel::checkpoint();
        if steps > limits::CONFLICT_STEPS {
            let how_far = format!("the first {} were compared", counted(later, "test"));
            return findings.push(
                incomplete(&plan.name, "whether all tests can be passed together", how_far)
                    .help("spread the tests over several files"),
            );
        }
        // Tests of different machines, or with other events, are for different implementations.
        let is_related = |&earlier: &usize| {
            subjects[earlier].zip(subjects[later]).is_none_or(|(a, b)| a == b)
                && share_events(&plans[earlier].interface, &plan.interface)
        };
        let found = (0..later).filter(is_related).find_map(|earlier| {
            Some((earlier, courses[later].conflict(&courses[earlier], &mut steps)?))
        });
        let Some((earlier, conflict)) = found else { continue };
        let (other, [(ours, our_span), (theirs, their_span)]) =
            (&plans[earlier].name, conflict.needs);
        let message = format!("no implementation can pass both `{other}` and `{}`", plan.name);
        let note = match conflict.shared.len() {
            0 => "this is at the start, before any input".to_owned(),
            _ => format!("this is after: {}", conflict.shared.join(", ")),
        };
        let error = Diagnostic::new(Code::ConflictingPairs, our_span, message)
            .label(format!("`{}` needs {ours}", plan.name))
            .related(their_span, format!("`{other}` needs {theirs}"));
        findings.push(
            error
                .note(note)
                .witness(conflict.shared)
                .help("give the tests different inputs, or make their expectations agree"),
        );
    }
}

fn share_events(a: &Arc<Interface>, b: &Arc<Interface>) -> bool {
    let holds = |all: &[Event], some: &[Event]| {
        some.iter().all(|event| all.iter().any(|other| other.is_like(event)))
    };
    let covers = |all: &Interface, some: &Interface| {
        holds(&all.inputs, &some.inputs) && holds(&all.outputs, &some.outputs)
    };
    Arc::ptr_eq(a, b) || covers(a, b) || covers(b, a)
}

fn verify(
    network: &Network,
    relation: Relation,
    test: &ScenarioStep,
    span: Span,
) -> Result<Option<Diagnostic>, Box<Diagnostic>> {
    let (name, subject) = (test.name(), network.model.name());
    Ok(match standing(network, relation, test)? {
        Standing::Stops(_, outcome)
            if outcome.verdict == Verdict::Fail && relation == Relation::Violates =>
        {
            None
        }
        Standing::Stops(plan, outcome) => Some(mismatch(&plan, &outcome, subject, span)),
        Standing::Doubtful(why) => Some(
            incomplete(
                &Name::new(name.as_str(), span),
                &format!("whether `{subject}` passes `{name}`"),
                why,
            )
            .help("give each `send` its values, and each `expect` a near deadline"),
        ),
        Standing::Passes => (relation == Relation::Violates).then(|| {
            let error = Diagnostic::new(
                Code::PairMismatch,
                span,
                format!("`{subject}` does not violate `{name}`"),
            );
            error
                .label("it passes every step")
                .help("write `satisfies`, or mend the machine or the pairs")
        }),
    })
}

fn mismatch(plan: &Plan, outcome: &Outcome, subject: &Name, span: Span) -> Diagnostic {
    const SHOWN: usize = 12;
    let verb = if outcome.is_trouble { "cannot be run on" } else { "does not satisfy" };
    let mut error =
        Diagnostic::new(Code::PairMismatch, span, format!("`{subject}` {verb} `{}`", plan.name))
            .label(&outcome.message);
    if let Some(LocatedStep { leg, span: line, .. }) =
        plan.steps().nth(outcome.reached.saturating_sub(1))
    {
        error = error.related(line, format!("it stops here, in `{}`", plan.legs[leg].pair.name));
    }
    let said = outcome.timeline.iter().filter_map(|entry| match &entry.what {
        Happening::Sent(input) => Some(format!("gets {input} at {}", entry.time)),
        Happening::Came(output) | Happening::Wrong { seen: Some(output), .. } => {
            Some(format!("emits {output} at {}", entry.time))
        }
        Happening::Wrong { seen: None, .. } => None,
    });
    let mut said: Vec<String> = said.collect();
    if said.len() > SHOWN {
        said.splice(..said.len() - SHOWN, ["...".to_owned()]);
    }
    error.notes.extend((!said.is_empty()).then(|| format!("`{subject}` {}", said.join(", "))));
    error.help("mend whichever of the two is wrong")
}
