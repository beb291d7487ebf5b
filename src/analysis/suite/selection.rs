//! Which tests a change to the spec can affect.
//!
//! A test is run on both versions, and all that it depends on is hashed into a *footprint*: the
//! guards and windows that are looked at, the lines that fire, the timeouts that it waits under,
//! and the outputs. The test is kept if the two footprints differ. Everything is hashed by name,
//! so moving or reformatting lines changes nothing.
//!
//! The tests that are kept may still all pass on the old version, so [`add_difference`] searches
//! for one that does not.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::Request;
use super::steps::drop_prefixes;
use crate::analysis::case::{Case, Reference};
use crate::analysis::explore::{
    Comparer, Comparison, Contract, Difference, Move, Playback, Script, Side,
};
use crate::base::text::counted;
use crate::base::{Diagnostic, Time, Verdict, limits};
use crate::semantics::model::{
    Event, EventId, Expr, ExprKind, LineId, Machine, Message, Slot, StateId, Statement,
    StatementKind, Value,
};
use crate::semantics::sim::{AtomId, Config, Network, Simulator, Tracer};

/// Whether the change from `old` to `new` can affect a test of `new`.
pub(super) fn is_affected(script: &Script, new: &Network, old: &Network) -> bool {
    match translated(script, new, old) {
        Some(script_for_old) => footprint(new, script) != footprint(old, &script_for_old),
        None => true,
    }
}

/// The script with the inputs of `old` in place of those of `new`, unless `old` lacks one.
fn translated(script: &Script, new: &Network, old: &Network) -> Option<Script> {
    let mut inputs = Vec::new();
    for (delay, input) in &script.inputs {
        let new_event = &new.interface().inputs[input.event];
        let position = old.interface().inputs.iter().position(|event| event.is_like(new_event))?;

        let input = Message { event: EventId::new(position), values: input.values.clone() };
        inputs.push((*delay, input));
    }
    Some(Script { inputs, final_wait: script.final_wait })
}

/// Makes sure that some test fails the old version, unless the two are proved alike. If that is
/// undecided, it returns a warning, or an error if there is no test at all.
pub(super) fn add_difference(
    request: &Request<'_>,
    old: Network,
    scripts: &mut Vec<(String, Script)>,
) -> Result<Option<String>, Box<Diagnostic>> {
    let Some(why) = try_to_add_difference(request, old, scripts)? else {
        return Ok(None);
    };

    if !scripts.is_empty() {
        return Ok(Some(format!(
            "the old spec may behave differently and still pass these tests: {why}"
        )));
    }

    let name = request.network.model.name();
    Err(request
        .refusal(format!("could not decide whether the change to `{name}` matters"))
        .label(why)
        .note("the change affects none of the suite's tests, and no tests would pass any program")
        .help("use the whole suite, or narrow the types so that the two versions can be compared")
        .into())
}

/// Returns why it is undecided whether the versions differ, if it is.
fn try_to_add_difference(
    request: &Request<'_>,
    old: Network,
    scripts: &mut Vec<(String, Script)>,
) -> Result<Option<String>, Box<Diagnostic>> {
    let new = request.network;
    let inputs = &new.interface().inputs;
    if old.interface().inputs.iter().any(|event| has_other_fields(event, inputs)) {
        return Ok(Some("the two give an input different fields".to_owned()));
    }

    let old = old.with_inputs(inputs);
    if scripts.iter().any(|(_, script)| separates(script, new, &old)) {
        return Ok(None);
    }

    let resolution = request.options.resolution;
    let mut comparer = Comparer::new([new, &old], resolution, limits::ROUNDS_IN_AN_INSTANT);
    match comparer.starting_afresh(Contract::First, limits::GOAL_STEPS) {
        Comparison::Alike => Ok(None),
        // A fault of the new version is an error in the spec, and no test can be made of it.
        Comparison::Different(script, Difference::Fault(Side::First, fault)) => {
            Err(script.explain(*fault, new.interface()).into())
        }
        Comparison::Different(script, _) => {
            scripts.push(("a shortest difference from the old spec".to_owned(), script));
            drop_prefixes(scripts);
            Ok(None)
        }
        Comparison::Undecided { explored, .. } => {
            // Two models that are written alike behave alike, however many states they have.
            if new.clone().with_inputs(inputs).is_written_like(&old) {
                return Ok(None);
            }
            let explored = counted(explored, "situation");
            Ok(Some(format!("a search of {explored} found no difference, and no proof")))
        }
    }
}

/// Whether one of `others` has the name of `event`, and not its fields.
fn has_other_fields(event: &Event, others: &[Event]) -> bool {
    others.iter().any(|other| other.name.text == event.name.text && !other.is_like(event))
}

/// Whether a program that behaves as `old` fails the test. The two have the same inputs.
fn separates(script: &Script, new: &Network, old: &Network) -> bool {
    let case = Case::of_script(String::new(), script, new);
    case.is_ok_and(|case| Reference::of(old).judge(&case).verdict == Verdict::Fail)
}

/// The hash of all that a run of the script depends on, or `None` if the model halts in it.
fn footprint(network: &Network, script: &Script) -> Option<u64> {
    let mut simulator = Simulator::new(network);
    let mut footprint = Footprint { network, hasher: DefaultHasher::new() };
    simulator.reset(&mut footprint).ok()?;

    let mut playback = Playback::new(script, &simulator);
    while let Some(upcoming) = playback.upcoming() {
        if let Move::Wait { until } = upcoming
            && simulator.now() < until
        {
            footprint.waiting_in(&simulator.config());
        }
        playback.step(&mut simulator, &mut footprint).ok()?;
    }
    Some(footprint.hasher.finish())
}

struct Footprint<'n> {
    network: &'n Network,
    hasher: DefaultHasher,
}

impl Footprint<'_> {
    /// Time is about to pass, so the run depends on each pending timeout, even one that never fires.
    fn waiting_in(&mut self, config: &Config) {
        for (atom, part) in self.network.atoms.iter().zip(&config.parts) {
            if !atom.machine.states[part.state].timeouts.is_empty() {
                (&atom.path, part.delay).hash(&mut self.hasher);
            }
        }
    }
}

impl Tracer for Footprint<'_> {
    fn output(&mut self, time: Time, event: EventId, values: &[Value]) {
        let output = Message { event, values: values.to_vec() };
        (time, output.show(&self.network.interface().outputs)).hash(&mut self.hasher);
    }

    fn choosing(
        &mut self,
        atom: AtomId,
        (state, _): (StateId, Time),
        input: EventId,
        _: &[Value],
        _: &[Value],
    ) {
        let atom = &self.network.atoms[atom];
        let state = &atom.machine.states[state];

        // The hashes of the lines are added, so that their order does not matter.
        let mut sum = 0u64;
        for reaction in &state.reactions[state.reactions_to(input)] {
            let mut hasher = DefaultHasher::new();
            reaction.window.hash(&mut hasher);
            if let Some(guard) = &reaction.guard {
                hash_expression(guard, &atom.machine, &mut hasher);
            }
            sum = sum.wrapping_add(hasher.finish());
        }
        (&atom.path, sum).hash(&mut self.hasher);
    }

    fn fired(&mut self, atom: AtomId, line: LineId) {
        let machine = &self.network.atoms[atom].machine;
        let line = machine.line(line);

        let target = line.target.map(|target| &machine.states[target].name.text);
        target.hash(&mut self.hasher);
        if let Some(guard) = line.guard {
            hash_expression(guard, machine, &mut self.hasher);
        }
        for statement in line.body.iter().flat_map(Statement::flattened) {
            hash_statement(statement, machine, &mut self.hasher);
        }
    }
}

/// Hashes a statement without those that are nested in it.
fn hash_statement(statement: &Statement, machine: &Machine, hasher: &mut DefaultHasher) {
    match &statement.kind {
        StatementKind::Assign(variable, _) => machine.variables[*variable].name.text.hash(hasher),
        StatementKind::Emit(output, _) => machine.interface.outputs[*output].name.text.hash(hasher),
        StatementKind::If { then, otherwise, .. } => (then.len(), otherwise.len()).hash(hasher),
        StatementKind::Schedule(_) => {}
    }

    for expr in statement.expressions().iter() {
        hash_expression(expr, machine, hasher);
    }
}

fn hash_expression(expr: &Expr, machine: &Machine, hasher: &mut DefaultHasher) {
    expr.walk(&mut |part| match &part.kind {
        ExprKind::Read(Slot::Variable(variable)) => {
            machine.variables[*variable].name.text.hash(hasher);
        }
        ExprKind::Read(slot) => slot.hash(hasher),
        ExprKind::Apply(operation, operands) => (operation, operands.len()).hash(hasher),
        // The hash of an enum's variant is its position alone, so its name is added.
        ExprKind::Value(value) => (value, value.show()).hash(hasher),
        ExprKind::Draw(..) => unreachable!("machines are deterministic"),
    });
}
