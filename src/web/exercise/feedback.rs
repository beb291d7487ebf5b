//! What a student is told of a comparison. This is the only way from a reference to an answer.
//!
//! Below [`Reveal::Values`], the comparison's own messages are not used at all, because a filter on
//! them could miss something. Each sentence is written here, from fixed text and the names in the
//! student's own model.

use super::{Compared, Reference, Reveal};
use crate::analysis::explore::Script;
use crate::analysis::suite::equivalence::{self, Equivalence, SideError, StepLimit};
use crate::backend::report::comparison;
use crate::base::text::listed_names;
use crate::base::{Diagnostic, Error, IndexSet, Time, limits};
use crate::driver::Compilation;
use crate::runtime::process::compare::{self, Structure};
use crate::semantics::lower::process::ProcessOrGraph;
use crate::semantics::model::Model;
use crate::semantics::sim::{AtomId, Network, Recording, Simulator};
use crate::web::answer::Difference;

const EQUIVALENT: &str = "equivalent";

const UNDECIDED: &str = "the search ran out of steps before it found a difference or ruled one out";
const NAMES_MAY_BE_SWAPPED: &str = "a name in your model stands for something else in the \
                                    reference; check that no two are swapped";
const TIES_MAY_DIFFER: &str = "the two models may take simultaneous events in another order";

/// The result of a comparison, with no more in it than the student may see.
pub(in crate::web) struct Feedback {
    pub verdict: &'static str,
    pub differences: Vec<Difference>,
    pub warnings: Vec<String>,
}

/// Why two models could not be compared.
pub(in crate::web) enum ComparisonError {
    /// An error in the student's model, worded so that the student may see it.
    Student(Error),
    /// An error in the reference, which no student may see.
    Reference(Error),
}

/// The position of the student's model in every comparison. The reference comes second.
const STUDENT: usize = 0;

impl Feedback {
    /// Compares the student's model, which is from `compilation`, with the reference.
    pub(in crate::web) fn of(
        student: &Compared,
        compilation: &Compilation,
        reference: &Reference,
    ) -> Result<Self, ComparisonError> {
        let reveal = reference.reveal;
        let outcome = match (student, &reference.model) {
            (Compared::Model(student), Compared::Model(reference)) => {
                compare_behaviour(student, reference, reveal)
            }
            (Compared::ProcessOrGraph(student), Compared::ProcessOrGraph(reference)) => {
                compare_structure(student, reference, reveal)
            }
            _ => unreachable!("the model was chosen by the reference's kind"),
        };

        match outcome {
            Ok(mut feedback) => {
                if reveal == Reveal::Verdict {
                    feedback.differences.clear();
                }
                Ok(feedback)
            }
            Err(SideError { side: STUDENT, diagnostic }) => {
                let error = student_error(student, compilation, *diagnostic, reveal);
                Err(ComparisonError::Student(error))
            }
            Err(SideError { diagnostic, .. }) => {
                let error =
                    reference.compilation.error("the reference has a fault", &[*diagnostic]);
                Err(ComparisonError::Reference(error))
            }
        }
    }

    pub(super) fn is_equivalent(&self) -> bool {
        self.verdict == EQUIVALENT
    }

    fn equivalent() -> Self {
        Self { verdict: EQUIVALENT, differences: Vec::new(), warnings: Vec::new() }
    }

    /// Several differences may be worded alike, and then only the first is kept.
    fn different(differences: impl IntoIterator<Item = Difference>) -> Self {
        let differences = IndexSet::from_iter(differences).into_iter().collect();
        Self { verdict: "different", differences, warnings: Vec::new() }
    }

    fn undecided() -> Self {
        Self { verdict: "undecided", differences: Vec::new(), warnings: vec![UNDECIDED.into()] }
    }
}

/// Words an error that the student's model ran into during the comparison.
fn student_error(
    student: &Compared,
    compilation: &Compilation,
    diagnostic: Diagnostic,
    reveal: Reveal,
) -> Error {
    let message = format!("`{}` cannot be compared", student.name());
    if reveal.shows_values() || matches!(student, Compared::ProcessOrGraph(_)) {
        return compilation.error(message, &[diagnostic]);
    }

    // The diagnostic of a machine gives the inputs that lead to the error, and their values may
    // have been chosen by the reference's guards. So only its code and place are told.
    let place = compilation.sources.place(diagnostic.span());
    let code = diagnostic.code.name();
    Error::new(format!("{message}: it runs into `{code}` at {place}"))
        .help("look for inputs that lead there")
}

/// Compares two processes or graphs.
fn compare_structure(
    student: &ProcessOrGraph,
    reference: &ProcessOrGraph,
    reveal: Reveal,
) -> Result<Feedback, SideError> {
    let result = compare::compare([student, reference], limits::EQUIVALENCE_STEPS, None)?;
    let verdict = comparison::verdict(&result);

    Ok(match result.structure {
        Structure::Same { caveat, breaks_ties_alike, .. } => {
            let mut warnings = Vec::new();
            match caveat {
                Some(caveat) if reveal.shows_values() => warnings.push(caveat),
                Some(_) => warnings.push(NAMES_MAY_BE_SWAPPED.into()),
                None => {}
            }
            if !breaks_ties_alike {
                warnings.push(TIES_MAY_DIFFER.into());
            }
            Feedback { verdict, differences: Vec::new(), warnings }
        }
        Structure::Different { differences: found, .. } => {
            let mut differences = Vec::new();
            for difference in found {
                let [names, _reference_names] = difference.names;
                let message = if reveal.shows_values() {
                    difference.message
                } else {
                    hint(difference.kind, &names)
                };
                differences.push(Difference { names, message });
            }

            // The order in which they were found follows the reference, and would give it away.
            // Those that name something in the student's model come first.
            differences.sort_by(|a, b| {
                a.names.is_empty().cmp(&b.names.is_empty()).then_with(|| a.message.cmp(&b.message))
            });
            Feedback::different(differences)
        }
        Structure::Undecided(_) => Feedback::undecided(),
    })
}

/// Says what kind of thing differs about the student's `names`, without saying what it should be.
fn hint(kind: &str, names: &[String]) -> String {
    if kind == "missing" {
        return "something that the task asks for is missing".into();
    }
    if names.is_empty() {
        return "the models differ in more than one place shows".into();
    }

    let quoted: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
    let subject = quoted.join(" with ");
    if kind == "extra" {
        return format!("{subject}, or a part of it, is not asked for");
    }

    let aspect = match kind {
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

/// Compares two machines or systems.
fn compare_behaviour(
    student: &Model,
    reference: &Model,
    reveal: Reveal,
) -> Result<Feedback, SideError> {
    // The comparison would refuse such inputs with an error on the second side, and so blame the
    // reference. They are the student's to mend, so they count as a difference.
    let mismatched = mismatched_inputs(student, reference);
    if !mismatched.is_empty() {
        return Ok(Feedback::different(mismatched));
    }

    let result = equivalence::compare(
        [student, reference],
        ["your model", "the reference"],
        StepLimit::DEFAULT,
    )?;

    Ok(match result {
        Equivalence::Equivalent { .. } => Feedback::equivalent(),
        Equivalence::Undecided(_) => Feedback::undecided(),
        Equivalence::Different { inputs, reason, run, .. } => {
            let (network, script) = &*run;
            let names = names_at_difference(network, script);
            let message = if reveal.shows_values() {
                describe_counterexample(&inputs, &reason)
            } else {
                describe_location(&names)
            };
            Feedback::different([Difference { names, message }])
        }
    })
}

/// The inputs that both models declare, but with other fields or types, so that no one message
/// could be sent to both.
fn mismatched_inputs(student: &Model, reference: &Model) -> Vec<Difference> {
    let mut differences = Vec::new();
    for input in &student.interface().inputs {
        let mut expected = reference.interface().inputs.iter();
        if expected.any(|other| other.name.text == input.name.text && !other.is_like(input)) {
            let message =
                format!("the input `{}` differs in its fields or their types", input.name);
            differences.push(Difference { names: Vec::new(), message });
        }
    }
    differences
}

fn describe_counterexample(inputs: &[String], reason: &str) -> String {
    if inputs.is_empty() {
        format!("at the start, {reason}")
    } else {
        format!("after {}, {reason}", inputs.join(", "))
    }
}

fn describe_location(names: &[String]) -> String {
    if names.is_empty() {
        return "the models differ from the start".to_owned();
    }
    let names = listed_names(names, "and");
    format!("a difference first shows in {names}; its cause may lie on the way there")
}

/// Where in the student's model the last step of a counterexample happens. For a machine, that is
/// its state just before the step. For a system, it is the parts that take part in the step, or all
/// of them if none does. There are no names if the model fails before that step.
fn names_at_difference(network: &Network, script: &Script) -> Vec<String> {
    let (lead_up, last_step) = script.split_last(Time::NANOSECOND);
    let mut simulator = Simulator::new(network);
    let replayed = simulator.reset(&mut ()).and_then(|()| lead_up.run(&mut simulator, &mut ()));
    if replayed.is_err() {
        return Vec::new();
    }

    if let Model::Machine(machine) = &network.model {
        let state = simulator.state_of(AtomId::new(0));
        return vec![machine.states[state].name.to_string()];
    }

    // Even if the step fails, the recording has the parts that it reached.
    let mut recording = Recording::default();
    _ = last_step.run(&mut simulator, &mut recording);

    let mut atoms = IndexSet::default();
    atoms.extend(recording.fired.iter().map(|&(atom, _)| atom));
    atoms.extend(recording.ignored.iter().map(|&(atom, ..)| atom));
    if atoms.is_empty() {
        atoms.extend(network.atom_ids());
    }
    atoms.into_iter().map(|atom| network.part_name(atom).to_owned()).collect()
}
