//! Picks the method for a claim by the forms that it relates, and words the result.

use super::answer::{Answer, Fact};
use super::automaton::Caveats;
use super::{counterexample, definedness};
use crate::analysis::case::{Happening, Outcome};
use crate::analysis::explore::Script;
use crate::analysis::suite::equivalence::{Equivalence, StepLimit, compare};
use crate::analysis::suite::pairs::claim;
use crate::analysis::suite::pairs::claim::Standing;
use crate::base::{Sources, Time, Verdict, limits, meter};
use crate::runtime::process::compare as processes;
use crate::runtime::process::compare::Structure;
use crate::runtime::{RunError, experiment};
use crate::semantics::lower::process::ProcessOrGraph;
use crate::semantics::model::{Claim, Form, FormReference, Model, Relation, ScenarioStep};
use crate::semantics::sim::Network;

pub(crate) struct Options<'o> {
    /// The most nodes that a search may explore. Its other budgets grow with this.
    pub situations: usize,
    /// Is told now and then how many situations a search has explored.
    pub progress: &'o dyn Fn(usize),
}

impl Options<'_> {
    /// The budget for comparing two models or two processes.
    fn comparison_steps(&self) -> usize {
        self.situations.saturating_mul(limits::PROOF_STEPS_EACH / 10)
    }
}

/// One claim of a `verify` line.
pub(crate) struct Claimed<'c> {
    pub subject: &'c FormReference,
    pub relation: Relation,
    pub object: &'c FormReference,
}

impl Claimed<'_> {
    pub(crate) fn text(&self, sources: &Sources) -> String {
        self.undecided(sources).claim()
    }

    /// The answer before any work has been done.
    fn undecided(&self, sources: &Sources) -> Answer {
        Answer {
            subject: sources.excerpt(self.subject.span),
            relation: self.relation,
            object: sources.excerpt(self.object.span),
            span: self.object.span,
            verdict: Verdict::Unresolved,
            reason: String::new(),
            notes: Vec::new(),
            situations: None,
            witness: None,
            violation: None,
            cause: None,
        }
    }
}

/// Proves or refutes a claim, or says why it is undecided. It is an error if the model or the
/// property runs into one.
pub(crate) fn settle(
    claim: &Claimed<'_>,
    sources: &Sources,
    options: &Options<'_>,
) -> Result<Answer, RunError> {
    let mut answer = claim.undecided(sources);

    let allowance =
        meter::Allowance::JOB.raised(options.situations as u64, limits::PROOF_SITUATIONS as u64);
    match meter::within(allowance, || decide(&mut answer, claim, sources, options)) {
        Ok(outcome) => outcome?,
        Err(exhausted) => {
            // The work was stopped at an arbitrary point, so a verdict from it is not trusted.
            answer.verdict = Verdict::Unresolved;
            answer.reason = format!("{exhausted}; `--max-situations` raises it");
            answer.notes.clear();
        }
    }
    Ok(answer)
}

/// Fills in the answer, which stays undecided unless a method concludes something.
fn decide(
    answer: &mut Answer,
    claim: &Claimed<'_>,
    sources: &Sources,
    options: &Options<'_>,
) -> Result<(), RunError> {
    let subject = &claim.subject.form;
    let object = &claim.object.form;

    match (subject, object, ScenarioStep::of(object)) {
        (Form::Model(model), _, Some(test)) => against_pairs(answer, Network::new(model)?, &test),
        (Form::Model(model), Form::Model(other), _) => {
            against_model(answer, [model, other], options)
        }
        (Form::Model(model), Form::Flow(_) | Form::Property(_), _) => {
            against_watcher(answer, Network::new(model)?, object, sources, options)
        }
        _ => {
            let [Some(first), Some(second)] = [subject, object].map(ProcessOrGraph::of) else {
                let message = format!("{} cannot equal {}", subject.noun(), object.noun());
                let help = "compare machines with systems, and processes with graphs";
                return Err(RunError::new(message).help(help));
            };
            against_process(answer, [&first, &second], options)
        }
    }
}

/// Checks a model against a flow or a property.
fn against_watcher(
    answer: &mut Answer,
    network: Network,
    watcher: &Form,
    sources: &Sources,
    options: &Options<'_>,
) -> Result<(), RunError> {
    let outcome = counterexample::search(&network, watcher, options)?;
    answer.situations = Some(outcome.explored);

    let Some(script) = outcome.script else {
        conclude_without_failure(answer, outcome.caveats);
        if outcome.has_skipped_inputs {
            answer.notes.push("inputs that `otherwise forbid` rules out are not sent".to_owned());
        }
        note_what_is_left_out(&mut answer.notes, watcher);
        return Ok(());
    };

    // The monitor and the simulator have the last word, so a refutation is never a guess. If the
    // search stopped at an error, this is also where the error gets its message.
    let replayed = experiment::replay(&network, watcher, &script, sources)
        .map_err(|error| error.after(&script, &network))?;
    let Some((violation, cause)) = replayed else {
        answer.reason =
            "the search found a run that the monitor does not fail, which is a bug in Assay".into();
        return Ok(());
    };

    answer.conclude(Fact::Deviates, violation.message.clone());
    if outcome.may_be_long {
        answer.notes.push("the search for a run with fewer inputs was cut short".to_owned());
    }
    answer.witness = Some((network, script));
    answer.violation = Some(violation);
    answer.cause = cause;
    Ok(())
}

/// Says what follows from a search that found no failing run.
fn conclude_without_failure(answer: &mut Answer, caveats: Caveats) {
    let Caveats { gap, mut unresolvable, vacuous } = caveats;

    if let Some(gap) = gap {
        answer.reason = gap;
    } else if answer.relation == Relation::Satisfies && !unresolvable.is_empty() {
        // Such a line may stay unresolved, which is no pass. It can never fail, though, so it is no
        // obstacle to refuting `violates`.
        answer.reason = unresolvable.remove(0);
        answer.notes = [unresolvable, vacuous].concat();
        answer.notes.push("no run fails any other line".to_owned());
    } else {
        answer.conclude(Fact::Conforms, "no run fails, for any inputs at any times".into());
        answer.notes = [unresolvable, vacuous].concat();
    }
}

/// Adds a note for each part of a flow or a property that no search covers.
fn note_what_is_left_out(notes: &mut Vec<String>, watcher: &Form) {
    match watcher {
        Form::Property(property) => {
            if definedness::may_overflow_soon(property) {
                let note = "values so large that the property's arithmetic overflows are left out";
                notes.push(note.to_owned());
            }
            for line in &property.lines {
                if matches!(line.claim, Claim::Finally(_)) {
                    notes.push(format!("`{}` is left out; an experiment tests it", line.text));
                }
            }
        }
        Form::Flow(flow) if flow.states_probabilities() => {
            notes.push("probabilities are left out; an experiment tests them".into());
        }
        _ => {}
    }
}

/// Checks a model against a pair or a scenario.
fn against_pairs(
    answer: &mut Answer,
    network: Network,
    test: &ScenarioStep,
) -> Result<(), RunError> {
    match claim::standing(&network, answer.relation, test)? {
        Standing::Passes => answer.conclude(Fact::Conforms, "it passes every step".into()),
        Standing::Undecided(why) => answer.reason = why,
        Standing::Stops(_, outcome) if outcome.is_error => {
            return Err(RunError::new(outcome.message));
        }
        Standing::Stops(_, outcome) if outcome.verdict == Verdict::Unresolved => {
            answer.reason = outcome.message;
        }
        Standing::Stops(_, outcome) => {
            let script = script_of(&outcome, &network);
            answer.conclude(Fact::Deviates, outcome.message);
            answer.witness = Some((network, script));
        }
    }
    Ok(())
}

/// The inputs that a test sent, and its wait up to the last thing that happened.
fn script_of(outcome: &Outcome, network: &Network) -> Script {
    let mut script = Script::default();
    let mut now = Time::ZERO;

    for entry in &outcome.timeline {
        let time = entry.time.max(now);
        script.wait(time - now);
        now = time;

        if let Happening::Sent(input) = &entry.what
            && let Ok(message) = input.message(&network.interface().inputs)
        {
            script.send(message);
        }
    }
    script
}

/// Compares the behaviour of two machines or systems.
fn against_model(
    answer: &mut Answer,
    models: [&Model; 2],
    options: &Options<'_>,
) -> Result<(), RunError> {
    let subject = format!("`{}`", answer.subject);
    let object = format!("`{}`", answer.object);

    // The comparison adds its budget to the work done so far, and that sum must not overflow.
    let steps = options.comparison_steps().min(usize::MAX / 2);
    let limit = StepLimit { steps, flag: "--max-situations" };
    let equivalence =
        compare(models, [&subject, &object], limit).map_err(|error| error.diagnostic)?;

    match equivalence {
        Equivalence::Equivalent { by_behaviour: true } => {
            answer.conclude(Fact::Conforms, "they answer all inputs at all times alike".into());
        }
        Equivalence::Equivalent { by_behaviour: false } => {
            answer.conclude(Fact::Conforms, "they are the same line for line".into());
        }
        Equivalence::Undecided(why) => answer.reason = why,
        Equivalence::Different { reason, run, .. } => {
            answer.conclude(Fact::Deviates, reason);
            answer.witness = Some(*run);
        }
    }
    Ok(())
}

/// Compares the structure of two processes or event graphs.
fn against_process(
    answer: &mut Answer,
    subjects: [&ProcessOrGraph; 2],
    options: &Options<'_>,
) -> Result<(), RunError> {
    // The claim is about structure alone, so no runs are asked for.
    let comparison = processes::compare(subjects, options.comparison_steps(), None)
        .map_err(|error| error.diagnostic)?;

    match comparison.structure {
        Structure::Same { breaks_ties_alike, caveat, .. } => {
            answer.conclude(Fact::Conforms, "they have the same event graph".into());
            if !breaks_ties_alike {
                answer.notes.push("they may take simultaneous events in another order".to_owned());
            }
            if let Some(caveat) = caveat {
                answer.notes.push(caveat);
            }
        }
        Structure::Undecided(why) => answer.reason = why,
        Structure::Different { differences, .. } => {
            let reason =
                format!("they differ in structure, with `{}` as the reference", answer.object);
            answer.conclude(Fact::Deviates, reason);
            answer.notes = differences.into_iter().map(|difference| difference.message).collect();
        }
    }
    Ok(())
}
