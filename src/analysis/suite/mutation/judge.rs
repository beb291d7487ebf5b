//! Running tests on mutants.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Mutant, PATIENCE};
use crate::analysis::explore::Script;
use crate::base::{Time, meter};
use crate::semantics::model::{EventId, Machine, Message, StateId, Value, heap_bytes};
use crate::semantics::sim::{AtomId, Halt, Network, Simulator, Tracer};

/// A machine's state, and an input to it or its entry.
type Site = (*const Machine, StateId, Option<EventId>);
/// How many inputs came before, the time, and the output.
type Output = (usize, Time, Message);

pub(super) struct Judge<'n> {
    network: &'n Network,
    /// Each with the model's outputs, and the instants that it takes.
    tests: Vec<(Script, Vec<Output>, usize)>,
    /// The tests that pass each site. No other can tell a fault there.
    visitors: FxHashMap<Site, Vec<u32>>,
    memory: meter::Held,
}

#[derive(Default)]
struct Trace {
    sent: usize,
    outputs: Vec<Output>,
    sites: Vec<(AtomId, StateId, Option<EventId>)>,
}

impl Tracer for Trace {
    fn output(&mut self, time: Time, event: EventId, values: &[Value]) {
        meter::spend(50);
        meter::require_room_to_push(&self.outputs, heap_bytes(values));
        self.outputs.push((self.sent, time, Message { event, values: values.to_vec() }));
    }

    fn choosing(
        &mut self,
        atom: AtomId,
        (state, _): (StateId, Time),
        input: EventId,
        _: &[Value],
        _: &[Value],
    ) {
        meter::require_room_to_push(&self.sites, 0);
        self.sites.push((atom, state, Some(input)));
    }

    fn entered(&mut self, atom: AtomId, state: StateId, _: &[Value]) {
        meter::require_room_to_push(&self.sites, 0);
        self.sites.push((atom, state, None));
    }
}

/// Runs the script for as long as `goes_on` says, which is told the number of instants so far.
fn trace(
    simulator: &mut Simulator<'_>,
    script: &Script,
    goes_on: impl Fn(&Trace, usize) -> bool,
) -> Result<(Trace, usize), Halt> {
    let (mut trace, mut instants) = (Trace::default(), 0);
    meter::spend(200 + 30 * script.inputs.len());
    simulator.reset(&mut trace)?;
    for (delay, input) in script.steps() {
        let until = simulator.now() + delay;
        while goes_on(&trace, instants) && simulator.step(until, &mut trace)? {
            instants += 1;
        }
        let Some(input) = input.filter(|_| goes_on(&trace, instants)) else { break };
        trace.sent += 1;
        simulator.send(input, &mut trace)?;
    }
    Ok((trace, instants))
}

impl<'n> Judge<'n> {
    pub(super) fn new(network: &'n Network, scripts: impl Iterator<Item = Script>) -> Self {
        let mut judge = Self {
            network,
            tests: Vec::new(),
            visitors: FxHashMap::default(),
            memory: Default::default(),
        };
        scripts.for_each(|script| judge.add(script));
        judge
    }

    pub(super) fn add(&mut self, script: Script) {
        let Ok((trace, instants)) = trace(&mut Simulator::new(self.network), &script, |_, _| true)
        else {
            return;
        };
        let values: usize = trace.outputs.iter().map(|(.., output)| output.heap_bytes()).sum();
        self.memory.add(script.bytes() + trace.outputs.capacity() * size_of::<Output>() + values);
        meter::spend(20 * trace.sites.len());

        let test = self.tests.len() as u32;
        for (atom, state, input) in trace.sites {
            let visitors = self
                .visitors
                .entry((Arc::as_ptr(&self.network.atoms[atom].machine), state, input))
                .or_default();
            visitors.extend((visitors.last() != Some(&test)).then_some(test));
        }
        self.tests.push((script, trace.outputs, instants));
    }

    /// A mutant that crashes or hangs is found too. One that ticks silently for very long is not.
    pub(super) fn kills(&self, mutant: &Mutant<'_>, mutated: &Network) -> bool {
        let mut simulator = Simulator::new(mutated).with_patience(PATIENCE);
        let visitors =
            self.visitors.get(&(mutant.machine, mutant.state, mutant.input)).into_iter().flatten();
        visitors.map(|&test| &self.tests[test as usize]).any(|(script, expected, instants)| {
            let (agrees, most) = (
                |trace: &Trace| {
                    trace
                        .outputs
                        .last()
                        .is_none_or(|last| expected.get(trace.outputs.len() - 1) == Some(last))
                },
                4 * instants + 1_000,
            );
            let Ok((trace, taken)) =
                trace(&mut simulator, script, |trace, instants| instants < most && agrees(trace))
            else {
                return true;
            };
            let is_overdue = expected
                .get(trace.outputs.len())
                .is_some_and(|next| taken < most || next.1 < simulator.now());
            !expected.starts_with(&trace.outputs) || is_overdue
        })
    }
}
