//! Whether a suite that someone hands in is complete for a model.
//!
//! If the model is exactly a Mealy machine, [`exact`] seeks a proof or a wrong implementation that
//! passes. For any other model there can be no proof, and only its mutants are tried.

mod exact;

use self::exact::MinimalMachine;
use super::mutation::{self, Survivor};
use crate::analysis::case::{Case, Reference};
use crate::analysis::explore::{Finite, NotFinite};
use crate::base::text::counted;
use crate::base::{Diagnostic, Sources, Verdict, limits, meter, progress};
use crate::semantics::model::{Datum, Interface, NamedStep};
use crate::semantics::sim::Network;

/// What an audit has found.
pub(crate) struct Audit {
    /// A pass means that the suite is complete, and a failure that it is not.
    pub verdict: Verdict,
    pub summary: String,
    /// How a wrong implementation that passes differs from the spec, or what is left unproved.
    pub details: Vec<String>,
    /// Inputs that show that implementation to be wrong.
    pub inputs: Option<Vec<String>>,
    /// Its transitions: a state, an input, the outputs and the target. The first is from the start.
    pub implementation: Vec<[String; 4]>,
}

/// Why a suite cannot be audited.
pub(crate) enum Refusal {
    /// The model runs into an error of its own.
    Fault(Box<Diagnostic>),
    /// The spec itself does not pass a test: its position, and why.
    WrongTest(usize, String),
}

/// How far an audit may search.
#[derive(Clone, Copy)]
pub(crate) struct StepLimit<'l> {
    pub steps: u64,
    /// What the user writes to raise it.
    pub flag: &'l str,
}

impl Audit {
    /// The result of an audit that used up the job's allowance.
    pub(crate) fn cut_short(exhausted: meter::Exhausted, limit: StepLimit<'_>) -> Self {
        let summary = format!("There is no proof, since {exhausted}; `{}` raises it.", limit.flag);
        Self::new(Verdict::Unresolved, summary)
    }

    fn new(verdict: Verdict, summary: String) -> Self {
        Self { verdict, summary, details: Vec::new(), inputs: None, implementation: Vec::new() }
    }
}

/// Decides whether `cases` fail every wrong implementation that has at most `extra_states` more
/// states than the minimal machine.
pub(crate) fn audit(
    network: &Network,
    cases: &[Case],
    extra_states: usize,
    limit: StepLimit<'_>,
    sources: &Sources,
) -> Result<Audit, Refusal> {
    // The proofs take the expected outputs from the spec, so the tests must agree with it.
    let mut spec = Reference::of(network);
    let stage = progress::stage("running the tests on the model");
    for (position, case) in cases.iter().enumerate() {
        stage.reached(position, cases.len());
        meter::spend(300 * case.steps.len());
        let outcome = spec.judge(case);
        if outcome.verdict != Verdict::Pass {
            return Err(Refusal::WrongTest(position, outcome.message));
        }
    }

    // They also assume that any other output fails a test, which an open field would not see to.
    let pins_every_output = || {
        let mut steps = cases.iter().flat_map(|case| &case.steps);
        steps.all(|step| leaves_no_field_open(step, network.interface()))
    };
    let obstacle = match Finite::new(network, limits::MACHINE_TRANSITIONS) {
        Ok(finite) if pins_every_output() => {
            return Ok(MinimalMachine::new(network, &finite).audit(cases, extra_states, limit));
        }
        Ok(_) => "some `expect` leaves a field open",
        Err(NotFinite::Fault(fault)) => return Err(Refusal::Fault(fault)),
        Err(NotFinite::Unlisted) => "the model has time, or values that cannot be listed",
        Err(NotFinite::TooLarge(_)) => "the model has too many states",
    };
    Ok(audit_by_mutants(network, cases, limit.steps, obstacle, sources))
}

fn leaves_no_field_open(step: &NamedStep, interface: &Interface) -> bool {
    let NamedStep::Expect { output, .. } = step else { return true };
    let event = interface.outputs.iter().find(|event| event.name.text == output.event);
    let given = output.fields.iter().filter(|(_, value)| !matches!(value, Datum::Any(_))).count();
    event.is_some_and(|event| event.fields.len() == given)
}

/// Looks for a mutant that passes every test. Finding none proves nothing, so the verdict is never
/// a pass. `obstacle` is why no proof was tried.
fn audit_by_mutants(
    network: &Network,
    cases: &[Case],
    steps: u64,
    obstacle: &str,
    sources: &Sources,
) -> Audit {
    match mutation::find_survivor(network, cases, steps) {
        Survivor::Found { mutant, script } => Audit {
            details: vec![
                format!("`{}` ({})", sources.excerpt(mutant.span), sources.place(mutant.span)),
                format!("the fault: {}", mutant.description),
            ],
            inputs: Some(script.words(network.interface())),
            ..Audit::new(Verdict::Fail, "The spec with one fault passes every test.".into())
        },
        Survivor::NotFound { ruled_out } => {
            let summary = format!(
                "There is no proof, since {obstacle}. None of {} with one fault slips through.",
                counted(ruled_out, "mutant")
            );
            Audit::new(Verdict::Unresolved, summary)
        }
    }
}
