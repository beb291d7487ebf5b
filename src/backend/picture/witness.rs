//! A run of a model as a sequence diagram, with a lane for each part.

use super::marks::Tone;
use super::sequence::{Sequence, Step, StepKind};
use crate::base::text::counted;
use crate::base::{IndexSet, Time};
use crate::runtime::transcript::{Party, Transcript};
use crate::runtime::verify::Answer;
use crate::semantics::sim::AtomId;

/// The run that settles a claim. `transcript` is that of the answer's witness.
pub(crate) fn counterexample(answer: &Answer, transcript: &Transcript<'_>) -> Sequence {
    run(answer.claim(), transcript, &answer.reason)
}

/// A run that closes with `finding`, which says what is wrong at its end.
pub(crate) fn run(title: String, transcript: &Transcript<'_>, finding: &str) -> Sequence {
    let network = transcript.network;
    let parties = parties(transcript);
    // `parties` has both ends of every entry, so the default is never taken.
    let lane_of = |party: Party| parties.get_index_of(&party).unwrap_or(0);
    let when = |time: Time| if network.is_timed() { time.to_string() } else { String::new() };

    let mut steps = Vec::new();
    if transcript.dropped > 0 {
        steps.push(Step::new("", StepKind::Section, counted(transcript.dropped, "earlier step")));
    }
    for entry in &transcript.entries {
        let from = lane_of(entry.from);
        let to = lane_of(entry.to);
        let kind =
            if from == to { StepKind::Note { lane: to } } else { StepKind::Message { from, to } };
        steps.push(Step::new(when(entry.time), kind, &entry.text));
    }
    let last = Step::new(when(transcript.end), StepKind::Section, finding.replace('`', ""));
    steps.push(last.toned(Tone::Bad));

    let name = |party: &Party| match *party {
        Party::Outside => "outside".to_owned(),
        Party::Atom(atom) => network.part_name(atom).to_owned(),
    };
    Sequence {
        title,
        lanes: parties.iter().map(name).collect(),
        steps,
        key: vec!["A box: the state that a part enters.".to_owned()],
    }
}

/// The parties that get a lane, from left to right: the outside, and each atom that takes part.
fn parties(transcript: &Transcript<'_>) -> IndexSet<Party> {
    let mut parties = IndexSet::from_iter([Party::Outside]);
    for entry in &transcript.entries {
        parties.extend([entry.from, entry.to]);
    }

    // Even a run in which nothing happens shows the model beside the outside.
    if parties.len() == 1 && !transcript.network.atoms.is_empty() {
        parties.insert(Party::Atom(AtomId::new(0)));
    }
    parties.sort_unstable();
    parties
}
