//! Which tests a change to the spec can affect.
//!
//! A test is run on both versions, noting all that it depends on: the guards and windows that are
//! looked at, the lines that fire, the timeouts that it waits under, and the outputs. It is kept if
//! the two notes differ. Everything is noted by name, so moving or reformatting changes nothing.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::Request;
use crate::analysis::case::{Case, Reference};
use crate::analysis::explore::{Comparer, Comparison, Contract, Difference, Script, Side};
use crate::base::text::counted;
use crate::base::{Diagnostic, Time, Verdict, limits};
use crate::semantics::model::*;
use crate::semantics::sim::{AtomId, Network, Simulator, Tracer};

pub(super) fn is_affected(script: &Script, new: &Network, old: &Network) -> bool {
    translated(script, new, old)
        .is_none_or(|for_old| footprint(new, script) != footprint(old, &for_old))
}

/// The script with the inputs of `old`, if it has them.
fn translated(script: &Script, new: &Network, old: &Network) -> Option<Script> {
    let translate = |(delay, input): &(Time, Message)| {
        let events = &old.interface().inputs;
        let event =
            events.iter().position(|event| event.is_like(&new.interface().inputs[input.event]))?;
        Some((*delay, Message { event: EventId::new(event), values: input.values.clone() }))
    };
    let inputs = script.inputs.iter().map(translate).collect::<Option<_>>()?;
    Some(Script { inputs, linger: script.linger })
}

/// Sees to it that some test fails the old version, unless the two are proved alike. If that is
/// undecided it gives a warning, or with no test at all an error.
pub(super) fn add_difference(
    request: &Request<'_>,
    old: Network,
    scripts: &mut Vec<(String, Script)>,
) -> Result<Option<String>, Box<Diagnostic>> {
    let new = request.network;
    let inputs = &new.interface().inputs;
    let clashes = |own: &Event| {
        inputs.iter().any(|other| other.name.text == own.name.text && !other.is_like(own))
    };

    let why = if old.interface().inputs.iter().any(clashes) {
        "the two give an input different fields".to_owned()
    } else {
        let old = old.with_inputs(inputs);
        if scripts.iter().any(|(_, script)| tells_apart(script, new, &old)) {
            return Ok(None);
        }

        let is_written_alike = || new.clone().with_inputs(inputs).is_written_like(&old);
        let resolution = request.options.resolution;
        let mut comparer = Comparer::new([new, &old], resolution, limits::ROUNDS_IN_AN_INSTANT);
        match comparer.starting_afresh(Contract::First, limits::GOAL_STEPS) {
            Comparison::Alike => return Ok(None),
            Comparison::Different(script, Difference::Fault(Side::First, fault)) => {
                return Err(script.explain(*fault, new.interface()).into());
            }
            Comparison::Different(script, _) => {
                scripts.push(("a shortest difference from the old spec".to_owned(), script));
                super::steps::drop_starts(scripts);
                return Ok(None);
            }
            Comparison::Undecided { .. } if is_written_alike() => return Ok(None),
            Comparison::Undecided { explored, .. } => {
                format!(
                    "a search of {} found no difference, and no proof",
                    counted(explored, "situation")
                )
            }
        }
    };

    if !scripts.is_empty() {
        return Ok(Some(format!(
            "the old spec may behave differently and still pass these tests: {why}"
        )));
    }
    let name = new.model.name();
    Err(request
        .refusal(format!("could not decide whether the change to `{name}` matters"))
        .label(why)
        .note("the change affects none of the suite's tests, and no tests would pass any program")
        .help("use the whole suite, or narrow the types so that the two versions can be compared")
        .into())
}

/// Whether a program that behaves as `old` fails the test. The two have the same inputs.
fn tells_apart(script: &Script, new: &Network, old: &Network) -> bool {
    let case = Case::of_script(String::new(), script, new);
    case.is_ok_and(|case| Reference::of(old).judge(&case).verdict == Verdict::Fail)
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
        // A variant's hash is its position alone.
        ExprKind::Value(value) => (value, value.show()).hash(hasher),
        ExprKind::Read(slot) => slot.hash(hasher),
        ExprKind::Draw(..) => unreachable!("machines are deterministic"),
    });
}

impl Tracer for Footprint<'_> {
    fn output(&mut self, time: Time, event: EventId, values: &[Value]) {
        (time, Message { event, values: values.to_vec() }.show(&self.network.interface().outputs))
            .hash(&mut self.hasher);
    }

    fn choosing(
        &mut self,
        atom: AtomId,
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

    fn fired(&mut self, atom: AtomId, line: LineId) {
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
