//! The evidence for a false `always`: which states and variables make it false.

use crate::runtime::cause::history::History;
use crate::runtime::monitor::recorder::{Probed, locate};
use crate::semantics::model::{Datum, Expr, Property, Slot, Type, Value};

/// The most states of a part that are tried. Of a part with more, none is tried.
const MAX_STATES: usize = 1_000;

/// A probe that the condition reads.
struct Candidate {
    /// Its position among the property's probes.
    position: usize,
    probed: Probed,
    /// The values to try in place of its present one.
    alternatives: Vec<Value>,
}

/// The states and variables that decide a false condition: those for which some other value is
/// found that alone makes it true. If there are none, all that the condition reads are returned.
pub(super) fn deciding_probes(
    history: &History<'_>,
    property: &Property,
    condition: &Expr,
) -> Vec<Probed> {
    let mut present = vec![Value::Bool(false); property.probes.len()];
    let mut candidates = Vec::new();
    for (position, probe) in property.parts() {
        let Some(probed) = locate(history.network, probe) else { continue };
        present[position] = present_value(history, probed, &probe.ty);
        if condition.reads(|slot| slot == Slot::Probe(position as u32)) {
            let alternatives = alternatives(history, probed, &probe.ty);
            candidates.push(Candidate { position, probed, alternatives });
        }
    }

    let mut deciding = Vec::new();
    for candidate in &candidates {
        let makes_it_true = |alternative: &Value| {
            // The property's own variables are not in the history, so their initial values stand
            // in.
            let read = |slot| match slot {
                Slot::Probe(probe) if probe as usize == candidate.position => alternative.clone(),
                Slot::Probe(probe) => present[probe as usize].clone(),
                Slot::Variable(variable) => property.variables[variable].initial.clone(),
                _ => Value::Bool(false),
            };
            condition.holds(&read) == Ok(true)
        };
        if candidate.alternatives.iter().any(makes_it_true) {
            deciding.push(candidate.probed);
        }
    }

    if deciding.is_empty() {
        return candidates.iter().map(|candidate| candidate.probed).collect();
    }
    deciding
}

/// What a probe of type `ty` reads at the end of the history.
fn present_value(history: &History<'_>, probed: Probed, ty: &Type) -> Value {
    match probed.variable {
        Some(variable) => history.variable(probed.atom, variable).value.clone(),
        None => {
            let name = Datum::Text(history.state_name(probed.atom).into());
            name.value(ty).unwrap_or_else(|| ty.plainest())
        }
    }
}

/// Every state, or for a variable a few ordinary values, the ends of its type and its initial
/// value.
fn alternatives(history: &History<'_>, probed: Probed, ty: &Type) -> Vec<Value> {
    let Some(variable) = probed.variable else { return ty.values(MAX_STATES).unwrap_or_default() };

    let mut values = history.variable(probed.atom, variable).value.others();
    values.extend(ty.ends());
    values.push(history.network.atoms[probed.atom].machine.variables[variable].initial.clone());
    values
}
