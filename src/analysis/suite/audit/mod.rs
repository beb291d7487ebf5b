//! Whether a suite that someone hands in is complete for a model.

use rustc_hash::FxHashMap;

use super::{guarantee, mutation};
use crate::analysis::case::{Case, Reference};
use crate::analysis::explore::{Finite, NotFinite};
use crate::base::text::{counted, listed};
use crate::base::{Diagnostic, Sources, Verdict, limits, meter, progress};
use crate::semantics::automata::mealy::audit::{Audited, Impostor};
use crate::semantics::automata::mealy::{Mealy, Word};
use crate::semantics::model::NamedStep;
use crate::semantics::model::{Datum, Message};
use crate::semantics::sim::Network;

/// Differences that are spelled out.
const SHOWN: usize = 8;

pub(crate) struct Audit {
    /// Complete is a pass.
    pub verdict: Verdict,
    pub summary: String,
    /// How the implementation that slips through differs, or what is left open.
    pub details: Vec<String>,
    /// Inputs that show it to be wrong.
    pub inputs: Option<Vec<String>>,
    /// Its transitions: a state, an input, the outputs and the target. The first is from the start.
    pub implementation: Vec<[String; 4]>,
}

pub(crate) enum Refusal {
    Fault(Box<Diagnostic>),
    /// The spec itself does not pass a test: its position, and why.
    WrongTest(usize, String),
}

impl Audit {
    pub(crate) fn cut_short(exhausted: meter::Exhausted) -> Self {
        let summary = format!("There is no proof, since {exhausted}; `--max-steps` raises it.");
        Self::new(Verdict::Unresolved, summary)
    }

    fn new(verdict: Verdict, summary: String) -> Self {
        Self { verdict, summary, details: Vec::new(), inputs: None, implementation: Vec::new() }
    }
}

pub(crate) fn audit(
    network: &Network,
    cases: &[Case],
    extra_states: usize,
    steps: u64,
    sources: &Sources,
) -> Result<Audit, Refusal> {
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
    let is_exact = |step: &NamedStep| match step {
        NamedStep::Expect { output, .. } => {
            let event =
                network.interface().outputs.iter().find(|event| event.name.text == output.event);
            let given =
                output.fields.iter().filter(|(_, value)| !matches!(value, Datum::Any(_))).count();
            event.is_some_and(|event| event.fields.len() == given)
        }
        _ => true,
    };
    let obstacle = match Finite::new(network, limits::MACHINE_TRANSITIONS) {
        Err(NotFinite::Fault(fault)) => return Err(Refusal::Fault(fault)),
        Ok(finite) if cases.iter().flat_map(|case| &case.steps).all(is_exact) => {
            return Ok(Table::new(network, &finite).audit(cases, extra_states, steps));
        }
        Ok(_) => "some `expect` leaves a field open",
        Err(NotFinite::Unlisted) => "the model has time, or values that cannot be listed",
        Err(NotFinite::TooLarge(_)) => "the model has too many states",
    };
    Ok(match mutation::survivor(network, cases, steps) {
        Ok((mutant, script)) => Audit {
            details: vec![
                format!("`{}` ({})", sources.excerpt(mutant.span), sources.place(mutant.span)),
                format!("the fault: {}", mutant.description),
            ],
            inputs: Some(script.words(network.interface())),
            ..Audit::new(Verdict::Fail, "The spec with one fault passes every test.".into())
        },
        Err(tried) => {
            let summary = format!(
                "There is no proof, since {obstacle}. None of {} with one fault slips through.",
                counted(tried, "mutant")
            );
            Audit::new(Verdict::Unresolved, summary)
        }
    })
}

/// A model as a minimal machine, with the words for its numbers.
struct Table<'t> {
    network: &'t Network,
    finite: &'t Finite,
    machine: Mealy,
    originals: Vec<u32>,
}

impl<'t> Table<'t> {
    fn new(network: &'t Network, finite: &'t Finite) -> Self {
        let (machine, originals) = finite.machine.minimised();
        Self { network, finite, machine, originals }
    }

    fn state(&self, state: u32) -> String {
        self.finite.configs[self.originals[state as usize] as usize].describe(self.network)
    }

    fn input(&self, input: u32) -> String {
        self.finite.inputs[input as usize].show(&self.network.interface().inputs)
    }

    fn outputs(&self, output: Option<u32>) -> String {
        let Some(output) = output else { return "(another answer)".into() };
        let outputs = self.finite.responses[output as usize].iter();
        outputs.map(|it| it.show(&self.network.interface().outputs)).collect::<Vec<_>>().join(", ")
    }

    fn audit(&self, cases: &[Case], extra_states: usize, steps: u64) -> Audit {
        let numbers: FxHashMap<&Message, u32> = self.finite.inputs.iter().zip(0..).collect();
        let word = |case: &Case| {
            let script =
                case.script(usize::MAX, self.network.interface()).expect("the spec has passed it");
            script.inputs.iter().map(|(_, input)| numbers[input]).collect()
        };
        let (tests, machine): (Vec<Word>, _) = (cases.iter().map(word).collect(), &self.machine);
        match crate::semantics::automata::mealy::audit::audit(machine, &tests, extra_states, steps)
        {
            Audited::Complete { by_search } => {
                let how = if by_search {
                    "It is shown by a search through all such implementations."
                } else {
                    "It is proved from the tree of the tests."
                };
                let guarantee = guarantee::that_fails(
                    machine.states().len(),
                    extra_states,
                    !machine.is_complete(),
                );
                Audit {
                    details: vec![how.into()],
                    ..Audit::new(Verdict::Pass, format!("Every {guarantee}"))
                }
            }
            Audited::Incomplete(impostor) => self.described(&impostor),
            Audited::Undecided(open) => {
                let transition = |&(state, input): &(u32, u32)| {
                    format!("`{}` in `{}`", self.input(input), self.state(state))
                };
                let gap = open.map_or(
                    "no nodes of the tests were found that tell all states apart".into(),
                    |open| format!("not proved: {}", listed(open.iter().map(transition), "and")),
                );
                let summary = "There is no proof, and the search found no implementation that slips through; `--max-steps` searches further.";
                Audit { details: vec![gap], ..Audit::new(Verdict::Unresolved, summary.into()) }
            }
        }
    }

    fn described(&self, Impostor { likeness, table, word }: &Impostor) -> Audit {
        let name = |own: u32| {
            let like = likeness[own as usize];
            self.state(like)
                + &"'".repeat(likeness[..own as usize].iter().filter(|&&it| it == like).count())
        };
        let (mut details, mut implementation) = (Vec::new(), Vec::new());
        for ((own, row), &like) in (0..).zip(table).zip(likeness) {
            for (input, (target, output)) in
                (0..).zip(row).filter_map(|(input, entry)| Some((input, (*entry)?)))
            {
                implementation.push([
                    name(own),
                    self.input(input),
                    self.outputs(output),
                    name(target),
                ]);
                let Some(right) = self.machine.target(like, input) else { continue };
                let answer = match self.outputs(output).as_str() {
                    _ if output.is_none() => "gets another answer".to_owned(),
                    "" => "gets no answer".to_owned(),
                    outputs => format!("is answered with `{outputs}`"),
                };
                let changes = [
                    (output != Some(self.machine.output(like, input))).then_some(answer),
                    (name(target) != self.state(right)).then(|| {
                        format!("leads to `{}`, not `{}`", name(target), self.state(right))
                    }),
                ];
                let changes = listed(changes.into_iter().flatten(), "and");
                details.extend(
                    (!changes.is_empty())
                        .then(|| format!("in `{}`, `{}` {changes}", name(own), self.input(input))),
                );
            }
        }
        if details.len() > SHOWN {
            details.splice(
                SHOWN - 1..,
                [format!("and {}", counted(details.len() + 1 - SHOWN, "more difference"))],
            );
        }
        let summary = format!(
            "An implementation with {} passes every test, and is wrong.",
            counted(likeness.len(), "state")
        );
        Audit {
            verdict: Verdict::Fail,
            summary,
            details,
            inputs: Some(word.iter().map(|&it| self.input(it)).collect()),
            implementation,
        }
    }
}
