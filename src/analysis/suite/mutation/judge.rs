//! Whether a suite kills a mutant.
//!
//! This is a short cut for `case::judge`, since thousands of mutants meet thousands of tests. A
//! generated test expects exactly what the model does, so a mutant fails it just when their outputs
//! differ, and those are compared as they are, with no test steps and no names. Only the tests that
//! come by the mutant's fault are run, and a run stops soon after it has gone wrong.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{MAX_ROUNDS, Mutant};
use crate::analysis::explore::{Move, Playback, Played, Script};
use crate::base::{Time, meter};
use crate::semantics::model::{EventId, Machine, Message, StateId, Value, heap_bytes};
use crate::semantics::sim::{AtomId, Halt, Network, Simulator, Tracer};

/// The tests of a suite, ready to be run on mutants of its model.
pub(super) struct Judge<'n> {
    network: &'n Network,
    tests: Vec<Test>,
    /// The tests that come by each site, by position. No other test can find a fault there.
    visitors: FxHashMap<Site, Vec<u32>>,
    memory: meter::Held,
}

/// A script, and what the model does in it.
struct Test {
    script: Script,
    expected: Vec<Output>,
    /// The instants at which timeouts fire.
    instants: usize,
}

/// A place where a fault can take effect.
#[derive(PartialEq, Eq, Hash)]
struct Site {
    /// Parts that share a machine share its faults too. The pointer is only compared.
    machine: *const Machine,
    state: StateId,
    /// An input to the state or, with `None`, entering it.
    input: Option<EventId>,
}

#[derive(PartialEq)]
struct Output {
    /// How many inputs came before it, which orders it among the inputs of its instant.
    sent: usize,
    time: Time,
    message: Message,
}

impl<'n> Judge<'n> {
    pub(super) fn new(network: &'n Network, scripts: impl Iterator<Item = Script>) -> Self {
        let mut judge = Self {
            network,
            tests: Vec::new(),
            visitors: FxHashMap::default(),
            memory: meter::Held::default(),
        };
        for script in scripts {
            judge.add(script);
        }
        judge
    }

    /// Adds a test. A script in which the model itself halts is left out.
    pub(super) fn add(&mut self, script: Script) {
        let Ok(trace) = Trace::record(&mut Simulator::new(self.network), &script, |_| true) else {
            return;
        };

        let outputs = trace.outputs.capacity() * size_of::<Output>();
        let values: usize = trace.outputs.iter().map(|output| output.message.heap_bytes()).sum();
        self.memory.add(script.bytes() + outputs + values);
        meter::spend(20 * trace.visits.len());

        let test = self.tests.len() as u32;
        for Visit { atom, state, input } in trace.visits {
            let machine = Arc::as_ptr(&self.network.atoms[atom].machine);
            let visitors = self.visitors.entry(Site { machine, state, input }).or_default();
            if visitors.last() != Some(&test) {
                visitors.push(test);
            }
        }
        self.tests.push(Test { script, expected: trace.outputs, instants: trace.instants });
    }

    /// Whether some test fails on `mutated`, which is the model with the fault of `mutant`.
    pub(super) fn kills(&self, mutant: &Mutant<'_>, mutated: &Network) -> bool {
        let mut simulator = Simulator::new(mutated).with_max_rounds(MAX_ROUNDS);

        let site = Site { machine: mutant.machine, state: mutant.state, input: mutant.input };
        let Some(visitors) = self.visitors.get(&site) else {
            return false;
        };
        visitors.iter().any(|&test| self.tests[test as usize].fails_on(&mut simulator))
    }
}

impl Test {
    /// A mutant that crashes or hangs fails. One that ticks silently for far longer than the model
    /// is cut short, and fails only for what it had got wrong by then.
    fn fails_on(&self, mutant: &mut Simulator<'_>) -> bool {
        let max_instants = 4 * self.instants + 1_000;
        let goes_on = |trace: &Trace| trace.instants < max_instants && self.expects_last(trace);
        let Ok(trace) = Trace::record(mutant, &self.script, goes_on) else {
            return true;
        };

        if !self.expected.starts_with(&trace.outputs) {
            return true;
        }
        let Some(missing) = self.expected.get(trace.outputs.len()) else {
            return false;
        };

        // In a run that was cut short, an output is missing only if its time has passed.
        let was_cut_short = trace.instants >= max_instants;
        !was_cut_short || missing.time < mutant.now()
    }

    /// Whether the latest output is right. This only ends a run early, so it need not look at all.
    fn expects_last(&self, trace: &Trace) -> bool {
        match trace.outputs.last() {
            Some(last) => self.expected.get(trace.outputs.len() - 1) == Some(last),
            None => true,
        }
    }
}

/// What a model or a mutant has done in a script so far.
#[derive(Default)]
struct Trace {
    sent: usize,
    /// The instants at which timeouts fired.
    instants: usize,
    outputs: Vec<Output>,
    visits: Vec<Visit>,
}

/// A part came by a [`Site`].
struct Visit {
    atom: AtomId,
    state: StateId,
    input: Option<EventId>,
}

impl Trace {
    /// Plays the script from a reset, for as long as `goes_on` holds.
    fn record(
        simulator: &mut Simulator<'_>,
        script: &Script,
        goes_on: impl Fn(&Self) -> bool,
    ) -> Result<Self, Halt> {
        let mut trace = Self::default();
        meter::spend(200 + 30 * script.inputs.len());
        simulator.reset(&mut trace)?;

        let mut playback = Playback::new(script, simulator);
        while let Some(upcoming) = playback.upcoming()
            && goes_on(&trace)
        {
            // An input is counted first, since the outputs that it causes come after it.
            if let Move::Send(_) = upcoming {
                trace.sent += 1;
            }

            let played = playback.step(simulator, &mut trace)?;
            if played == Played::Timeouts {
                trace.instants += 1;
            }
        }
        Ok(trace)
    }

    fn visit(&mut self, visit: Visit) {
        meter::require_room_to_push(&self.visits, 0);
        self.visits.push(visit);
    }
}

impl Tracer for Trace {
    fn output(&mut self, time: Time, event: EventId, values: &[Value]) {
        meter::spend(50);
        meter::require_room_to_push(&self.outputs, heap_bytes(values));

        let message = Message { event, values: values.to_vec() };
        self.outputs.push(Output { sent: self.sent, time, message });
    }

    fn choosing(
        &mut self,
        atom: AtomId,
        (state, _): (StateId, Time),
        input: EventId,
        _: &[Value],
        _: &[Value],
    ) {
        self.visit(Visit { atom, state, input: Some(input) });
    }

    fn entered(&mut self, atom: AtomId, state: StateId, _: &[Value]) {
        self.visit(Visit { atom, state, input: None });
    }
}
