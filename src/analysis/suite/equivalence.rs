//! Whether two machines or systems behave alike, with a test if they do not.

use crate::analysis::case::Case;
use crate::analysis::explore::{Comparer, Comparison, Contract, Difference, Script, Side};
use crate::base::text::counted;
use crate::base::{Code, Diagnostic, Time, limits, meter, progress};
use crate::semantics::model::{Event, Message, Model, Signal};
use crate::semantics::sim::Network;

pub(crate) enum Equivalence {
    /// By behaviour, or else because they are the same line for line.
    Equivalent {
        by_behaviour: bool,
    },
    /// What happens at the end of the shortest way, and a test that the first passes and the
    /// second fails. There is none if the second only allows more.
    Different {
        inputs: Vec<String>,
        reason: String,
        test: Option<Case>,
        /// The first model with the inputs of both, and the way.
        run: Box<(Network, Script)>,
    },
    Undecided(String),
}

/// An input that only one declares is ignored by the other. `budget` is in steps of the models,
/// and `flag` is what raises it.
pub(crate) fn compare(
    models: [&Model; 2],
    names: [&str; 2],
    (budget, flag): (usize, &str),
) -> Result<Equivalence, (usize, Box<Diagnostic>)> {
    let allowance = meter::Allowance::JOB.raised(budget as u64, limits::EQUIVALENCE_STEPS as u64);
    let found = meter::within(allowance, || {
        let _stage = progress::stage("comparing behaviour");
        search(models, names, (budget, flag))
    });
    found.unwrap_or_else(|exhausted| {
        Ok(Equivalence::Undecided(format!("{exhausted}; `{flag}` raises it")))
    })
}

fn search(
    models: [&Model; 2],
    names: [&str; 2],
    (budget, flag): (usize, &str),
) -> Result<Equivalence, (usize, Box<Diagnostic>)> {
    let mut inputs: Vec<Event> = models[0].interface().inputs.clone();
    for input in &models[1].interface().inputs {
        match inputs.iter().find(|own| own.name.text == input.name.text) {
            None => inputs.push(input.clone()),
            Some(own) if own.is_like(input) => {}
            Some(own) => {
                let fields: Vec<String> = own
                    .fields
                    .iter()
                    .map(|field| format!("{}: {}", field.name, field.ty))
                    .collect();
                let error = Diagnostic::new(
                    Code::TypeMismatch,
                    input.name.span,
                    format!("the two models give the input `{}` different fields", input.name),
                );
                return Err((
                    1,
                    error
                        .label(format!("{} has `{}({})`", names[0], own.name, fields.join(", ")))
                        .help("only models that take the same values can be compared")
                        .into(),
                ));
            }
        }
    }
    let network = |side: usize| {
        Network::new(models[side])
            .map(|network| network.with_inputs(&inputs))
            .map_err(|error| (side, error))
    };
    let networks = [&network(0)?, &network(1)?];
    let mut comparer = Comparer::new(networks, Time::NANOSECOND, limits::ROUNDS_IN_AN_INSTANT);
    let is_same = networks[0].is_written_like(networks[1]);
    let mut comparison =
        comparer.starting_afresh(Contract::Same, if is_same { budget / 100 } else { budget });
    if matches!(comparison, Comparison::Different(_, Difference::Forbidden(Side::First)))
        && let shared @ Comparison::Different(..) =
            comparer.starting_afresh(Contract::Shared, budget)
    {
        comparison = shared;
    }
    let (script, difference) = match comparison {
        Comparison::Alike => return Ok(Equivalence::Equivalent { by_behaviour: true }),
        Comparison::Undecided { .. } if is_same => {
            return Ok(Equivalence::Equivalent { by_behaviour: false });
        }
        Comparison::Undecided { explored, is_finished } => {
            return Ok(Equivalence::Undecided(why_undecided(explored, is_finished, flag)));
        }
        Comparison::Different(script, difference) => (script, difference),
    };
    let says = |side: usize, outputs: &[Message]| {
        let outputs: Vec<String> = outputs
            .iter()
            .map(|output| Signal::of(output, &networks[side].interface().outputs).to_string())
            .collect();
        format!(
            "{} emits {}",
            names[side],
            if outputs.is_empty() { "nothing".to_owned() } else { outputs.join(", ") }
        )
    };
    let reason = match difference {
        Difference::Fault(side, fault) => {
            let side = side.index();
            return Err((side, script.explain(*fault, networks[side].interface()).into()));
        }
        Difference::Forbidden(side) => {
            let forbidding = names[side.index()];
            let allowing = names[side.other().index()];
            format!("{forbidding} forbids the last step, and {allowing} allows it")
        }
        Difference::Outputs([ours, theirs]) => {
            format!("{}, but {}", says(0, &ours), says(1, &theirs))
        }
    };
    let test = Case::of_script("a shortest difference".into(), &script, networks[0]).ok();
    let inputs = script.outline(networks[0].interface());
    Ok(Equivalence::Different {
        inputs,
        reason,
        test,
        run: Box::new((networks[0].clone(), script)),
    })
}

fn why_undecided(explored: usize, is_finished: bool, flag: &str) -> String {
    let searched = counted(explored, "situation");
    match (explored, is_finished) {
        (0, true) => "the models have too many timed parts to search".to_owned(),
        (_, true) => format!(
            "no difference in {searched}, but a field whose value is kept has too many values to try them all"
        ),
        _ => format!("no difference in the first {searched}; `{flag}` searches further"),
    }
}
