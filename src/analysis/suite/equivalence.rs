//! Whether two machines or systems behave alike, with a test if they do not.
//!
//! [`Comparer`] does the search. This file gives the two models the same inputs, and puts the
//! result into words.

use crate::analysis::case::Case;
use crate::analysis::explore::{Comparer, Comparison, Contract, Difference, Script, Side};
use crate::base::text::counted;
use crate::base::{Code, Diagnostic, Time, limits, meter, progress};
use crate::semantics::model::{Event, Message, Model, Signal};
use crate::semantics::sim::Network;

/// Models that are written alike are equivalent anyway. They get one of this many parts of the
/// budget, in which the search may still prove it by behaviour or find an error.
const WRITTEN_ALIKE_PARTS: usize = 100;

pub(crate) enum Equivalence {
    Equivalent {
        /// Whether a search proved it. Otherwise the two are the same line for line.
        by_behaviour: bool,
    },
    Different {
        /// The steps of a shortest run that shows the difference.
        inputs: Vec<String>,
        /// What happens at the end of that run.
        reason: String,
        /// A test that the first model passes and the second fails. There is none if the second
        /// only allows more inputs.
        test: Option<Case>,
        /// The first model with the inputs of both, and the script of the run.
        run: Box<(Network, Script)>,
    },
    /// With the reason why.
    Undecided(String),
}

/// An error in one of two models that are compared.
pub(crate) struct SideError {
    /// The position of that model among the two.
    pub side: usize,
    pub diagnostic: Box<Diagnostic>,
}

/// How far a comparison may search.
#[derive(Clone, Copy)]
pub(crate) struct StepLimit<'f> {
    /// In steps of the models.
    pub steps: usize,
    /// The flag that raises the limit, which is named to the user if it is reached.
    pub flag: &'f str,
}

impl StepLimit<'_> {
    /// For a command that has no flag of its own.
    pub(crate) const DEFAULT: Self =
        Self { steps: limits::EQUIVALENCE_STEPS, flag: "assay equiv --max-steps" };
}

/// Compares two models, which the result calls by `names`. An input that only one declares is
/// ignored by the other.
pub(crate) fn compare(
    models: [&Model; 2],
    names: [&str; 2],
    limit: StepLimit<'_>,
) -> Result<Equivalence, SideError> {
    let StepLimit { steps: budget, flag } = limit;
    let allowance = meter::Allowance::JOB.raised(budget as u64, limits::EQUIVALENCE_STEPS as u64);
    let outcome = meter::within(allowance, || {
        let _stage = progress::stage("comparing behaviour");
        search(models, names, budget, flag)
    });
    outcome.unwrap_or_else(|exhausted| {
        Ok(Equivalence::Undecided(format!("{exhausted}; `{flag}` raises it")))
    })
}

fn search(
    models: [&Model; 2],
    names: [&str; 2],
    budget: usize,
    flag: &str,
) -> Result<Equivalence, SideError> {
    let inputs = inputs_of_both(models, names)?;
    let network_of = |side: Side| match Network::new(models[side.index()]) {
        Ok(network) => Ok(network.with_inputs(&inputs)),
        Err(diagnostic) => Err(SideError { side: side.index(), diagnostic }),
    };
    let first = network_of(Side::First)?;
    let second = network_of(Side::Second)?;
    let networks = [&first, &second];

    let mut comparer = Comparer::new(networks, Time::NANOSECOND, limits::ROUNDS_IN_AN_INSTANT);
    let is_written_alike = first.is_written_like(&second);
    let steps = if is_written_alike { budget / WRITTEN_ALIKE_PARTS } else { budget };
    let mut comparison = comparer.starting_afresh(Contract::Same, steps);

    // No test can send what the first model forbids. A difference on inputs that both allow does
    // make a test, so it is preferred if there is one.
    if matches!(comparison, Comparison::Different(_, Difference::Forbidden(Side::First))) {
        let on_shared_inputs = comparer.starting_afresh(Contract::Shared, budget);
        if matches!(on_shared_inputs, Comparison::Different(..)) {
            comparison = on_shared_inputs;
        }
    }

    match comparison {
        Comparison::Alike => Ok(Equivalence::Equivalent { by_behaviour: true }),
        Comparison::Undecided { .. } if is_written_alike => {
            Ok(Equivalence::Equivalent { by_behaviour: false })
        }
        Comparison::Undecided { explored, is_finished } => {
            Ok(Equivalence::Undecided(why_undecided(explored, is_finished, flag)))
        }
        Comparison::Different(script, difference) => different(networks, names, script, difference),
    }
}

/// The inputs of the first model, and then those that only the second has. It is an error if the
/// two give one name different fields.
fn inputs_of_both(models: [&Model; 2], names: [&str; 2]) -> Result<Vec<Event>, SideError> {
    let [first, second] = models;
    let mut inputs = first.interface().inputs.clone();
    for input in &second.interface().inputs {
        match inputs.iter().find(|known| known.name.text == input.name.text) {
            None => inputs.push(input.clone()),
            Some(known) if known.is_like(input) => {}
            Some(known) => {
                let diagnostic = different_fields(known, names[0], input);
                return Err(SideError { side: Side::Second.index(), diagnostic });
            }
        }
    }
    Ok(inputs)
}

/// The error at the second model's input, which shows how the first model declares it.
fn different_fields(in_first: &Event, first_name: &str, in_second: &Event) -> Box<Diagnostic> {
    let fields: Vec<String> =
        in_first.fields.iter().map(|field| format!("{}: {}", field.name, field.ty)).collect();
    let message = format!("the two models give the input `{}` different fields", in_second.name);
    Diagnostic::new(Code::TypeMismatch, in_second.name.span, message)
        .label(format!("{first_name} has `{}({})`", in_first.name, fields.join(", ")))
        .help("only models that take the same values can be compared")
        .into()
}

/// The result for a script that separates the models. If one of them runs into an error of its own
/// there, that error is the result instead.
fn different(
    networks: [&Network; 2],
    names: [&str; 2],
    script: Script,
    difference: Difference,
) -> Result<Equivalence, SideError> {
    let reason = match difference {
        Difference::Fault(side, fault) => {
            let error = script.explain(*fault, networks[side.index()].interface());
            return Err(SideError { side: side.index(), diagnostic: error.into() });
        }
        Difference::Forbidden(side) => {
            let forbidding = names[side.index()];
            let allowing = names[side.other().index()];
            format!("{forbidding} forbids the last step, and {allowing} allows it")
        }
        Difference::Outputs(outputs) => {
            let emits = |side: usize| {
                format!("{} emits {}", names[side], show_outputs(&outputs[side], networks[side]))
            };
            format!("{}, but {}", emits(0), emits(1))
        }
    };

    // The test expects what the first model does, so there is none if that model forbids the run.
    let [first, _] = networks;
    let test = Case::of_script("a shortest difference".into(), &script, first).ok();
    let inputs = script.outline(first.interface());
    Ok(Equivalence::Different { inputs, reason, test, run: Box::new((first.clone(), script)) })
}

fn show_outputs(outputs: &[Message], network: &Network) -> String {
    if outputs.is_empty() {
        return "nothing".to_owned();
    }

    let events = &network.interface().outputs;
    let shown: Vec<String> =
        outputs.iter().map(|output| Signal::of(output, events).to_string()).collect();
    shown.join(", ")
}

/// `is_finished` says that a larger budget would not help.
fn why_undecided(explored: usize, is_finished: bool, flag: &str) -> String {
    let searched = counted(explored, "situation");
    if !is_finished {
        format!("no difference in the first {searched}; `{flag}` searches further")
    } else if explored == 0 {
        "the models have too many timed parts to search".to_owned()
    } else {
        format!(
            "no difference in {searched}, \
             but a field whose value is kept has too many values to try them all"
        )
    }
}
