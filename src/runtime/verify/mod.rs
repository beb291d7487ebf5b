//! Settling `verify` lines: proved, refuted with a run that shows it, or undecided.

mod counterexample;
mod definedness;
mod flow;
mod lines;
mod relevance;

use crate::analysis::case::{Happening, Outcome};
use crate::analysis::explore::{Branch, Run, Script};
use crate::analysis::suite::equivalence::{Equivalence, compare};
use crate::analysis::suite::pairs::claim;
use crate::analysis::suite::pairs::claim::Standing;
use crate::base::{Sources, Span, Time, Verdict, limits, meter};
use crate::runtime::cause::Explanation;
use crate::runtime::monitor::Violation;
use crate::runtime::process::compare as processes;
use crate::runtime::process::compare::Structure;
use crate::runtime::{RunError, experiment};
use crate::semantics::lower::process::ProcessOrGraph;
use crate::semantics::model::{Claim, Form, Model, Relation, ScenarioStep};
use crate::semantics::sim::{Network, Simulator};

pub(crate) struct Options<'o> {
    pub situations: usize,
    /// Hears now and then how many situations a search has been through.
    pub progress: &'o dyn Fn(usize),
}

/// A flow or a property, as a search sees it. Its states are numbers.
trait Claimant {
    fn clocks(&self) -> usize {
        0
    }

    /// The states that it starts in. It may learn of more as it goes.
    fn start(&self, position: usize) -> Option<u32>;

    fn step(&mut self, state: u32, run: &Run, simulator: &Simulator<'_>, found: &mut Vec<Branch>);

    fn horizons(&self, _state: u32) -> [Option<Time>; 2] {
        [None; 2]
    }

    fn deadline(&self, _state: u32) -> Option<Time> {
        None
    }

    fn found(&self) -> Found;
}

/// What a search that met no failure cannot vouch for.
#[derive(Default)]
struct Found {
    /// Why some runs were not looked at.
    gap: Option<String>,
    /// Lines that can only stay unresolved.
    open: Vec<String>,
    /// Lines that no run triggers.
    idle: Vec<String>,
}

/// One claim of a `verify` line, settled.
pub(crate) struct Answer {
    pub subject: String,
    pub relation: Relation,
    pub object: String,
    pub span: Span,
    /// Proved is a pass, and refuted a failure.
    pub verdict: Verdict,
    pub reason: String,
    pub notes: Vec<String>,
    pub situations: Option<usize>,
    /// A run that fails, or on which the two differ.
    pub witness: Option<(Network, Script)>,
    pub violation: Option<Violation>,
    pub cause: Option<Explanation>,
}

impl Answer {
    pub(crate) fn claim(&self) -> String {
        format!("{} {} {}", self.subject, self.relation.keyword(), self.object)
    }

    pub(crate) fn verdict_name(&self) -> &'static str {
        ["proved", "undecided", "refuted"][self.verdict as usize]
    }

    /// `fails` says whether some run does.
    fn decide(&mut self, fails: bool, reason: String) {
        let is_proved = fails == (self.relation == Relation::Violates);
        (self.verdict, self.reason) =
            (if is_proved { Verdict::Pass } else { Verdict::Fail }, reason);
    }
}

/// One claim of a `verify` line. Each form is with the place that names it.
pub(crate) struct Claimed<'c> {
    pub subject: &'c (Form, Span),
    pub relation: Relation,
    pub object: &'c (Form, Span),
}

impl Claimed<'_> {
    pub(crate) fn text(&self, sources: &Sources) -> String {
        format!(
            "{} {} {}",
            sources.excerpt(self.subject.1),
            self.relation.keyword(),
            sources.excerpt(self.object.1)
        )
    }
}

pub(crate) fn settle(
    claim: &Claimed<'_>,
    sources: &Sources,
    options: &Options<'_>,
) -> Result<Answer, RunError> {
    let &Claimed { subject: &(ref subject, subject_span), relation, object: &(ref object, span) } =
        claim;
    let mut answer = Answer {
        subject: sources.excerpt(subject_span),
        relation,
        object: sources.excerpt(span),
        span,
        verdict: Verdict::Unresolved,
        reason: String::new(),
        notes: Vec::new(),
        situations: None,
        witness: None,
        violation: None,
        cause: None,
    };

    let allowance =
        meter::Allowance::JOB.raised(options.situations as u64, limits::PROOF_SITUATIONS as u64);
    match meter::within(allowance, || decide(&mut answer, [subject, object], sources, options)) {
        Ok(outcome) => outcome?,
        Err(exhausted) => {
            answer.verdict = Verdict::Unresolved;
            answer.reason = format!("{exhausted}; `--max-situations` raises it");
            answer.notes.clear();
        }
    }
    Ok(answer)
}

fn decide(
    answer: &mut Answer,
    [subject, object]: [&Form; 2],
    sources: &Sources,
    options: &Options<'_>,
) -> Result<(), RunError> {
    match (subject, object, ScenarioStep::of(object)) {
        (Form::Model(model), _, Some(test)) => against_pairs(answer, Network::new(model)?, &test)?,
        (Form::Model(model), Form::Model(other), _) => {
            against_model(answer, [model, other], options)?
        }
        (Form::Model(model), Form::Flow(_) | Form::Property(_), _) => {
            against_watcher(answer, Network::new(model)?, object, sources, options)?
        }
        _ => match [subject, object].map(ProcessOrGraph::of) {
            [Some(first), Some(second)] => against_process(answer, [&first, &second], options)?,
            _ => {
                let trouble =
                    RunError::new(format!("{} cannot equal {}", subject.noun(), object.noun()));
                return Err(
                    trouble.help("compare machines with systems, and processes with graphs")
                );
            }
        },
    }
    Ok(())
}

fn against_watcher(
    answer: &mut Answer,
    network: Network,
    watcher: &Form,
    sources: &Sources,
    options: &Options<'_>,
) -> Result<(), RunError> {
    let hunt = counterexample::hunt(&network, watcher, options)?;
    answer.situations = Some(hunt.explored);
    if let Some(script) = hunt.script {
        // The monitor and the simulator have the last word, so a refutation is never a guess.
        let replayed = experiment::replay(&network, watcher, &script, sources)
            .map_err(|trouble| trouble.after(&script, &network))?;
        let Some((violation, cause)) = replayed else {
            answer.reason =
                "the search found a run that the monitor does not fail, which is a bug in Assay"
                    .into();
            return Ok(());
        };
        answer.decide(true, violation.message.clone());
        answer.notes.extend(
            hunt.may_be_long
                .then(|| "the search for a run with fewer inputs was cut short".to_owned()),
        );
        (answer.witness, answer.violation, answer.cause) =
            (Some((network, script)), Some(violation), cause);
        return Ok(());
    }
    let Found { gap, mut open, idle } = hunt.found;
    if let Some(gap) = gap {
        answer.reason = gap;
    } else if answer.relation == Relation::Satisfies && !open.is_empty() {
        answer.reason = open.remove(0);
        answer.notes = [open, idle, vec!["no run fails any other line".to_owned()]].concat();
    } else {
        answer.decide(false, "no run fails, for any inputs at any times".into());
        answer.notes = [open, idle].concat();
    }
    answer.notes.extend(
        hunt.skipped_inputs
            .then(|| "inputs that `otherwise forbid` rules out are not sent".to_owned()),
    );
    match watcher {
        Form::Property(property) => {
            if definedness::may_overflow_soon(property) {
                let note = "values so large that the property's arithmetic overflows are left out";
                answer.notes.push(note.to_owned());
            }
            let lines =
                property.lines.iter().filter(|line| matches!(line.claim, Claim::Finally(_)));
            answer.notes.extend(
                lines.map(|line| format!("`{}` is left out; an experiment tests it", line.text)),
            );
        }
        Form::Flow(flow) if flow.states_probabilities() => {
            answer.notes.push("probabilities are left out; an experiment tests them".into());
        }
        _ => {}
    }
    Ok(())
}

fn against_pairs(
    answer: &mut Answer,
    network: Network,
    test: &ScenarioStep,
) -> Result<(), RunError> {
    match claim::standing(&network, answer.relation, test)? {
        Standing::Passes => answer.decide(false, "it passes every step".into()),
        Standing::Doubtful(why) => answer.reason = why,
        Standing::Stops(_, outcome) if outcome.is_trouble => {
            return Err(RunError::new(outcome.message));
        }
        Standing::Stops(_, outcome) if outcome.verdict == Verdict::Unresolved => {
            answer.reason = outcome.message
        }
        Standing::Stops(_, outcome) => {
            let script = script_of(&outcome, &network);
            answer.decide(true, outcome.message);
            answer.witness = Some((network, script));
        }
    }
    Ok(())
}

fn script_of(outcome: &Outcome, network: &Network) -> Script {
    let (mut script, mut now) = (Script::default(), Time::ZERO);
    for entry in &outcome.timeline {
        script.wait(entry.time.max(now) - now);
        now = entry.time.max(now);
        if let Happening::Sent(input) = &entry.what {
            input
                .message(&network.interface().inputs)
                .into_iter()
                .for_each(|input| script.send(input));
        }
    }
    script
}

fn against_model(
    answer: &mut Answer,
    models: [&Model; 2],
    options: &Options<'_>,
) -> Result<(), RunError> {
    let names = [&answer.subject, &answer.object].map(|name| format!("`{name}`"));
    let steps = options.situations.saturating_mul(limits::PROOF_STEPS_EACH / 10);
    match compare(models, [&names[0], &names[1]], (steps.min(usize::MAX / 2), "--max-situations"))
        .map_err(|(_, fault)| fault)?
    {
        Equivalence::Equivalent { by_behaviour: true } => {
            answer.decide(false, "they answer all inputs at all times alike".into())
        }
        Equivalence::Equivalent { .. } => {
            answer.decide(false, "they are the same line for line".into())
        }
        Equivalence::Undecided(why) => answer.reason = why,
        Equivalence::Different { reason, run, .. } => {
            answer.decide(true, reason);
            answer.witness = Some(*run);
        }
    }
    Ok(())
}

fn against_process(
    answer: &mut Answer,
    subjects: [&ProcessOrGraph; 2],
    options: &Options<'_>,
) -> Result<(), RunError> {
    let steps = options.situations.saturating_mul(limits::PROOF_STEPS_EACH / 10);
    match processes::compare(subjects, steps, None).map_err(|(_, fault)| fault)?.structure {
        Structure::Same { breaks_ties_alike, caveat: crossed, .. } => {
            answer.decide(false, "they have the same event graph".into());
            let caveat = "they may take simultaneous events in another order";
            answer.notes.extend((!breaks_ties_alike).then(|| caveat.to_owned()));
            answer.notes.extend(crossed);
        }
        Structure::Undecided(why) => answer.reason = why,
        Structure::Different { differences, .. } => {
            answer.decide(
                true,
                format!("they differ in structure, with `{}` as the reference", answer.object),
            );
            answer.notes = differences.into_iter().map(|difference| difference.message).collect();
        }
    }
    Ok(())
}
