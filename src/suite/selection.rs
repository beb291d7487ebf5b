//! Which tests a change to the spec can affect.
//!
//! A test is run on both versions, noting all that it depends on: the guards and windows that are
//! looked at, the lines that fire, the timeouts that it waits under, and the outputs. It is kept if
//! the two notes differ. Everything is noted by name, so moving or reformatting changes nothing.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::base::{Time, limits};
use crate::explore::{Comparer, Comparison, Contract, Script};
use crate::model::*;
use crate::sim::{Network, Observer, Simulator};

pub(super) fn is_affected(script: &Script, new: &Network, old: &Network) -> bool {
    let translate = |(delay, input): &(Time, Message)| {
        let events = &old.interface().inputs;
        let event =
            events.iter().position(|event| event.is_like(&new.interface().inputs[input.event]))?;
        Some((*delay, Message { event: EventId::new(event), values: input.values.clone() }))
    };
    let Some(inputs) = script.inputs.iter().map(translate).collect() else { return true };
    footprint(new, script) != footprint(old, &Script { inputs, linger: script.linger })
}

/// A test that the old version fails, for a change that none of the suite's own tests meets.
pub(super) fn difference(request: &super::Request<'_>, old: Network) -> Option<(String, Script)> {
    let (new, inputs) = (request.network, &request.network.interface().inputs);
    let clashes = |own: &Event| {
        inputs.iter().any(|other| other.name.text == own.name.text && !other.is_like(own))
    };
    if old.interface().inputs.iter().any(clashes) {
        return None;
    }
    let old = old.with_inputs(inputs);
    let mut comparer =
        Comparer::new([new, &old], request.options.resolution, limits::ROUNDS_IN_AN_INSTANT);
    match comparer.starting_afresh(Contract::Shared, limits::GOAL_STEPS) {
        Comparison::Different(script, why) if !why.is_fault_of(0) => {
            Some(("a shortest difference from the old spec".to_owned(), script))
        }
        _ => None,
    }
}

fn footprint(network: &Network, script: &Script) -> Option<u64> {
    let (mut simulator, mut notes) =
        (Simulator::new(network), Footprint { network, hasher: DefaultHasher::new() });
    simulator.reset(&mut notes).ok()?;
    for (delay, input) in script.steps() {
        let until = simulator.now() + delay;
        while simulator.now() < until {
            for (atom, part) in network
                .atoms
                .iter()
                .zip(&simulator.config().parts)
                .filter(|(atom, part)| !atom.machine.states[part.state].timeouts.is_empty())
            {
                (&atom.path, part.delay).hash(&mut notes.hasher);
            }
            simulator.step(until, &mut notes).ok()?;
        }
        input.map_or(Ok(()), |input| simulator.send(input, &mut notes)).ok()?;
    }
    Some(notes.hasher.finish())
}

struct Footprint<'n> {
    network: &'n Network,
    hasher: DefaultHasher,
}

fn note(expr: &Expr, machine: &Machine, hasher: &mut DefaultHasher) {
    expr.walk(&mut |part| match &part.kind {
        ExprKind::Read(Slot::Variable(variable)) => {
            machine.variables[*variable].name.text.hash(hasher)
        }
        ExprKind::Apply(operation, operands) => (operation, operands.len()).hash(hasher),
        other => other.hash(hasher),
    });
}

impl Observer for Footprint<'_> {
    fn output(&mut self, time: Time, event: EventId, values: &[Value]) {
        (time, Message { event, values: values.to_vec() }.show(&self.network.interface().outputs))
            .hash(&mut self.hasher);
    }

    fn choosing(
        &mut self,
        atom: usize,
        (state, _): (StateId, Time),
        input: EventId,
        _: &[Value],
        _: &[Value],
    ) {
        let (machine, mut all) = (&self.network.atoms[atom].machine, 0u64);
        for reaction in &machine.states[state].reactions[machine.states[state].reactions_to(input)]
        {
            let mut one = DefaultHasher::new();
            reaction.window.hash(&mut one);
            reaction.guard.iter().for_each(|guard| note(guard, machine, &mut one));
            all = all.wrapping_add(one.finish());
        }
        (&self.network.atoms[atom].path, all).hash(&mut self.hasher);
    }

    fn fired(&mut self, atom: usize, line: LineId) {
        let (machine, hasher) = (&self.network.atoms[atom].machine, &mut self.hasher);
        let line = machine.line(line);
        line.target.map(|target| &machine.states[target].name.text).hash(hasher);
        line.guard.iter().for_each(|guard| note(guard, machine, hasher));
        for statement in line.body.iter().flat_map(Statement::flattened) {
            match &statement.kind {
                StatementKind::Assign(variable, _) => {
                    machine.variables[*variable].name.text.hash(hasher)
                }
                StatementKind::Emit(output, _) => {
                    machine.interface.outputs[*output].name.text.hash(hasher)
                }
                StatementKind::If { then, otherwise, .. } => {
                    (then.len(), otherwise.len()).hash(hasher)
                }
                StatementKind::Schedule(_) => {}
            }
            statement.expressions().iter().for_each(|expr| note(expr, machine, hasher));
        }
    }
}
