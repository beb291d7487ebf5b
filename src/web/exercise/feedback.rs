//! What a student is told of a comparison. This is the only way from a reference to an answer.
//!
//! Below [`Reveal::Values`] nothing is filtered out of the comparison's own words. Each sentence is
//! written here, from fixed text and the student's own names.

use super::{Compared, Reference, Reveal};
use crate::analysis::explore::Script;
use crate::analysis::suite::equivalence;
use crate::analysis::suite::equivalence::Equivalence;
use crate::backend::report::comparison;
use crate::base::text::listed_names;
use crate::base::{Diagnostic, Error, IndexSet, Time, limits};
use crate::driver::Compilation;
use crate::runtime::process::compare;
use crate::runtime::process::compare::Structure;
use crate::semantics::lower::process::ProcessOrGraph;
use crate::semantics::model::Model;
use crate::semantics::sim::{AtomId, Network, Recording, Simulator};
use crate::web::answer::Difference;

const UNDECIDED: &str = "the search ran out of steps before it found a difference or ruled one out";

#[derive(Default)]
pub(in crate::web) struct Feedback {
    pub verdict: &'static str,
    pub differences: Vec<Difference>,
    pub warnings: Vec<String>,
}

/// A fault, and whether it is the student's (0) or the reference's (1).
type Failure = (usize, Box<Diagnostic>);

impl Feedback {
    /// The outer error is the reference's, and no student may see it. The inner is the student's.
    pub(in crate::web) fn of(
        own: &Compared,
        compilation: &Compilation,
        reference: &Reference,
    ) -> Result<Result<Self, Error>, Error> {
        let tells_values = reference.reveal >= Reveal::Values;
        let found = match (own, &reference.model) {
            (Compared::Model(own), Compared::Model(other)) => machines([own, other], tells_values),
            (Compared::ProcessOrGraph(own), Compared::ProcessOrGraph(other)) => {
                processes([own, other], tells_values)
            }
            _ => unreachable!("the model was chosen by the reference's kind"),
        };
        let message = format!("`{}` cannot be compared", own.name());
        Ok(match found {
            Ok(feedback) if reference.reveal == Reveal::Verdict => {
                Ok(Self { differences: Vec::new(), ..feedback })
            }
            Ok(feedback) => Ok(feedback),
            Err((0, fault)) if tells_values || matches!(own, Compared::ProcessOrGraph(_)) => {
                Err(compilation.error(message, &[*fault]))
            }
            // The inputs and values that lead to it may have been chosen by the reference's guards.
            Err((0, fault)) => {
                let (place, code) = (compilation.sources.place(fault.span()), fault.code.name());
                Err(Error::new(format!("{message}: it runs into `{code}` at {place}"))
                    .help("look for inputs that lead there"))
            }
            Err((_, fault)) => {
                return Err(reference.compilation.error("the reference has a fault", &[*fault]));
            }
        })
    }

    fn different(differences: impl IntoIterator<Item = Difference>) -> Self {
        let differences = IndexSet::from_iter(differences).into_iter().collect();
        Self { verdict: "different", differences, warnings: Vec::new() }
    }

    fn undecided() -> Self {
        Self { verdict: "undecided", warnings: vec![UNDECIDED.into()], ..Self::default() }
    }
}

fn processes(subjects: [&ProcessOrGraph; 2], tells_values: bool) -> Result<Feedback, Failure> {
    let found = compare::compare(subjects, limits::EQUIVALENCE_STEPS, None)?;
    let verdict = comparison::verdict(&found);
    Ok(match found.structure {
        Structure::Same { caveat, breaks_ties_alike, .. } => {
            let swapped = "a name in your model stands for something else in the reference; \
                           check that no two are swapped";
            let caveat = caveat.map(|caveat| if tells_values { caveat } else { swapped.into() });
            let ties = "the two models may take simultaneous events in another order";
            let warnings = caveat.into_iter().chain((!breaks_ties_alike).then(|| ties.into()));
            Feedback { verdict, warnings: warnings.collect(), ..Feedback::default() }
        }
        Structure::Different { differences, .. } => {
            let mut told = Vec::from_iter(differences.into_iter().map(|found| {
                let [names, _] = found.names;
                let message = if tells_values { found.message } else { hint(found.kind, &names) };
                Difference { names, message }
            }));
            // The order in which they were found follows the reference.
            told.sort_by(|a, b| {
                (a.names.is_empty(), &a.message).cmp(&(b.names.is_empty(), &b.message))
            });
            Feedback::different(told)
        }
        Structure::Undecided(_) => Feedback::undecided(),
    })
}

fn hint(kind: &str, names: &[String]) -> String {
    let subject = names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(" with ");
    let aspect = match kind {
        "missing" => return "something that the task asks for is missing".into(),
        _ if names.is_empty() => return "the models differ in more than one place shows".into(),
        "extra" => return format!("{subject}, or a part of it, is not asked for"),
        "time" => "the time that it takes",
        "every" => "the time between arrivals",
        "first" => "the time of the first arrival",
        "batch" => "the size of a batch",
        "limit" => "the number of arrivals",
        "servers" => "how many it works on at a time",
        "needs" => "how many parts it needs",
        "capacity" | "queue" => "its room for waiting",
        "route" => "where its objects go next, or with what odds",
        "variable" => "its type or its first value",
        "update" => "what it does to the variables",
        "edge" => "what it schedules",
        "order" => "the order in which it schedules",
        "initial" => "whether it is the initial event",
        _ => "a setting",
    };
    format!("{subject} differs in {aspect}")
}

fn machines(models: [&Model; 2], tells_values: bool) -> Result<Feedback, Failure> {
    let [own, other] = models.map(|model| &model.interface().inputs);
    let is_unlike = |input: &&crate::semantics::model::Event| {
        other.iter().any(|it| it.name.text == input.name.text && !it.is_like(input))
    };
    let unlike = Vec::from_iter(own.iter().filter(is_unlike).map(|input| Difference {
        names: Vec::new(),
        message: format!("the input `{}` differs in its fields or their types", input.name),
    }));
    if !unlike.is_empty() {
        return Ok(Feedback::different(unlike));
    }
    let names = ["your model", "the reference"];
    Ok(
        match equivalence::compare(
            models,
            names,
            (limits::EQUIVALENCE_STEPS, "assay equiv --max-steps"),
        )? {
            Equivalence::Equivalent { .. } => {
                Feedback { verdict: "equivalent", ..Feedback::default() }
            }
            Equivalence::Undecided(_) => Feedback::undecided(),
            Equivalence::Different { inputs, reason, run, .. } => {
                let names = states_on(&run.0, &run.1);
                let message = match (tells_values, &names[..]) {
                    (true, _) if inputs.is_empty() => format!("at the start, {reason}"),
                    (true, _) => format!("after {}, {reason}", inputs.join(", ")),
                    (false, []) => "the models differ from the start".to_owned(),
                    (false, _) => format!(
                        "a difference first shows in {}; its cause may lie on the way there",
                        listed_names(&names, "and")
                    ),
                };
                Feedback::different([Difference { names, message }])
            }
        },
    )
}

/// Where the model is just before the last step: the state of a machine, or those parts of a
/// system that the step moves, and if it moves none, all of them.
fn states_on(network: &Network, script: &Script) -> Vec<String> {
    let (before, last) = script.split_last(Time::NANOSECOND);
    let (mut simulator, mut moves) = (Simulator::new(network), Recording::default());
    if simulator.reset(&mut ()).and_then(|()| before.run(&mut simulator, &mut ())).is_err() {
        return Vec::new();
    }
    if let Model::Machine(machine) = &network.model {
        return vec![machine.states[simulator.state_of(AtomId::new(0))].name.to_string()];
    }
    _ = last.run(&mut simulator, &mut moves);
    let moved = moves.fired.iter().map(|it| it.0).chain(moves.ignored.iter().map(|it| it.0));
    let mut atoms = IndexSet::from_iter(moved);
    if atoms.is_empty() {
        atoms.extend(network.atom_ids());
    }
    atoms.into_iter().map(|atom| network.part_name(atom).to_owned()).collect()
}
