//! Finds runs in which one part sends another an input that its `otherwise forbid` rules out.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::survey::Survey;
use crate::base::{Budget, Diagnostic, Span, limits};
use crate::semantics::model::{Connection, EventId, Model, System};
use crate::semantics::sim::{Network, Target};

pub(super) fn forbids_inputs(model: &Model) -> bool {
    matches!(model, Model::Machine(machine) if machine.forbids_others)
}

pub(super) fn lint(system: &Arc<System>, budget: &mut Budget, findings: &mut Vec<Diagnostic>) {
    // Messages within one part were looked at when that part was linted.
    let links_parts =
        |connection: &Connection| connection.from.part.is_some() && connection.to.part.is_some();
    if !system.connections.iter().any(links_parts) {
        return;
    }
    let Ok(network) = Network::new(&Model::System(system.clone())) else { return };

    let states = forbidding_states(&network);
    if states.is_empty() {
        return;
    }

    // Such an error stands at the state that refuses. A part's other errors are its machine's.
    let is_refusal = |error: &Diagnostic| states.contains(&error.span());
    let mut survey = Survey::new(&network);
    survey.extend(budget.up_to(limits::LINT_STEPS), Survey::has_faults);
    budget.charge(survey.work());

    for error in survey.errors().filter(is_refusal) {
        // Another system with the same parts may have shown the error already.
        if !findings.iter().any(|known| known.is_error() && known.span() == error.span()) {
            findings.push(error);
        }
    }

    if !survey.has_faults() && !survey.is_exhaustive() {
        let question =
            format!("whether a part of `{}` can send another what that forbids", system.name);
        let note = super::incomplete(&system.name, &question, survey.how_far());
        findings
            .push(note.help("narrower types make the search shorter; a run that gets there stops"));
    }
}

/// The states of the parts that forbid inputs and get messages from other parts.
fn forbidding_states(network: &Network) -> FxHashSet<Span> {
    let mut receivers = FxHashSet::default();
    for (atom, place) in network.each_atom() {
        for output in (0..place.machine.interface.outputs.len()).map(EventId::new) {
            for target in network.targets(network.output_route(atom, output)) {
                if let Target::Atom { atom: receiver, .. } = target {
                    receivers.insert(*receiver);
                }
            }
        }
    }

    let machines = receivers.into_iter().map(|atom| &network.atoms[atom].machine);
    let states =
        machines.filter(|machine| machine.forbids_others).flat_map(|machine| &machine.states);
    states.map(|state| state.name.span).collect()
}
