//! An untimed model whose values can be listed, as a Mealy machine with nothing left out.
//!
//! A breadth-first search sends every input, with every combination of values, to every configuration
//! that it reaches. Nothing is sampled or merged, so what holds of the machine holds of the model.

use fixedbitset::FixedBitSet;

use super::Script;
use crate::base::meter::Held;
use crate::base::{Diagnostic, IndexSet, Span, limits, meter, progress};
use crate::semantics::automata::mealy::{Mealy, UNDEFINED};
use crate::semantics::model::{EventId, LineId, Message, heap_bytes};
use crate::semantics::sim::{AtomId, Config, Halt, Network, Recording, Simulator};

/// The memory of an entry of the table, with its cause.
const TRANSITION_BYTES: usize = 28;
/// The work for a transition, beside what the simulator charges.
const TRANSITION_TICKS: usize = 150;

pub(crate) struct Finite {
    /// Its states are positions in `configs`, its inputs in `inputs`, its outputs in `responses`.
    pub machine: Mealy,
    pub configs: IndexSet<Config>,
    pub inputs: Vec<Message>,
    pub responses: IndexSet<Vec<Message>>,
    /// For each transition, the line that takes its input or the state that ignores it, and whether
    /// no line fires.
    pub causes: Vec<(Option<Span>, bool)>,
    /// What the model does before any input.
    pub opening: Recording,
    /// The lines that no run fires, each with its part.
    pub dead_lines: Vec<(AtomId, LineId)>,
}

/// Why a model could not be listed.
pub(crate) enum NotFinite {
    /// Time matters, or the values of a field cannot be listed.
    Unlisted,
    /// The search stopped at this many states.
    TooLarge(usize),
    /// Some run of the model is an error.
    Fault(Box<Diagnostic>),
}

impl Finite {
    /// Lists the model, unless it has more than `budget` transitions.
    pub(crate) fn new(network: &Network, budget: usize) -> Result<Self, NotFinite> {
        let inputs = all_inputs(network).ok_or(NotFinite::Unlisted)?;
        if network.is_timed() {
            return Err(NotFinite::Unlisted);
        }
        let _stage = progress::stage("listing states");

        // A state costs a transition for each input, and its configuration grows with the parts.
        let cost_of_state = inputs.len().max(network.atoms.len()).max(1);
        let most_states = limits::MACHINE_STATES.min(budget / cost_of_state);

        // The configurations are their own queue: each new one is put at the end.
        let mut listing = Listing::start(network, &inputs)?;
        let mut state = 0;
        while state < listing.configs.len() {
            listing.add_transitions_from(state)?;
            if listing.configs.len() > most_states {
                return Err(NotFinite::TooLarge(most_states));
            }
            state += 1;
        }

        let Listing { configs, responses, table, mut causes, opening, fired, memory, .. } = listing;
        causes.shrink_to_fit();

        // The tables outlive this, as the steps of a suite, so they count until the job ends.
        let bytes = memory.bytes();
        drop(memory);
        meter::keep(bytes);

        Ok(Self {
            machine: Mealy::new(configs.len(), inputs.len(), table),
            configs,
            inputs,
            responses,
            causes,
            opening,
            dead_lines: fired.others(network),
        })
    }

    /// The script for a word of the machine's inputs.
    pub(crate) fn script(&self, word: &[u32]) -> Script {
        Script::untimed(word.iter().map(|&input| self.inputs[input as usize].clone())).kept()
    }
}

/// The transition by which a state was first reached.
#[derive(Clone, Copy)]
struct Arrival {
    from: usize,
    input: usize,
}

/// A [`Finite`] while it is being listed.
struct Listing<'l> {
    network: &'l Network,
    inputs: &'l [Message],
    simulator: Simulator<'l>,
    /// What happened in the latest transition.
    recording: Recording,

    configs: IndexSet<Config>,
    /// For each of `configs`. The first, which is the start, has none.
    arrivals: Vec<Option<Arrival>>,
    responses: IndexSet<Vec<Message>>,
    /// The target and the response of each transition, as [`Mealy::new`] takes them.
    table: Vec<(u32, u32)>,
    causes: Vec<(Option<Span>, bool)>,
    opening: Recording,
    fired: FiredLines,
    memory: Held,
}

impl<'l> Listing<'l> {
    /// A search that has reset the model, and knows only the configuration that this leaves.
    fn start(network: &'l Network, inputs: &'l [Message]) -> Result<Self, NotFinite> {
        let mut simulator = Simulator::new(network);
        let mut opening = Recording::default();
        if let Err(halt) = simulator.reset(&mut opening) {
            return Err(NotFinite::Fault(fault(network, halt, &Script::default())));
        }

        let configs = IndexSet::from_iter([simulator.config()]);
        let mut fired = FiredLines::new(network);
        fired.add(network, &opening);

        Ok(Self {
            network,
            inputs,
            simulator,
            recording: Recording::default(),
            configs,
            arrivals: vec![None],
            responses: IndexSet::default(),
            table: Vec::new(),
            causes: Vec::new(),
            opening,
            fired,
            memory: Held::default(),
        })
    }

    /// Adds the state's row of the table. The rows of all earlier states must be there.
    fn add_transitions_from(&mut self, state: usize) -> Result<(), NotFinite> {
        let config = self.configs[state].clone();
        meter::spend(TRANSITION_TICKS * self.inputs.len());
        self.memory.add(TRANSITION_BYTES * self.inputs.len());

        for (position, input) in self.inputs.iter().enumerate() {
            let transition = Arrival { from: state, input: position };
            self.simulator.restore(&config);
            self.recording.clear();

            let entry = match self.simulator.send(input, &mut self.recording) {
                Ok(()) => {
                    self.fired.add(self.network, &self.recording);
                    let target = self.intern_config(transition, &config);
                    let response = self.intern_response();
                    (target, response)
                }
                // A forbidden input is outside the contract, so it is no error and no transition.
                Err(Halt::Forbidden { .. }) => (UNDEFINED, UNDEFINED),
                Err(halt) => {
                    let way = self.way_through(transition);
                    return Err(NotFinite::Fault(fault(self.network, halt, &way)));
                }
            };
            self.table.push(entry);

            let cause = self.recording.cause(self.network, true);
            self.causes.push((cause, self.recording.fired.is_empty()));
        }
        Ok(())
    }

    /// The state that the simulator is in, after a transition from the configuration `source`.
    fn intern_config(&mut self, arrival: Arrival, source: &Config) -> u32 {
        let (state, is_new) = self.configs.insert_full(self.simulator.config());
        if is_new {
            self.arrivals.push(Some(arrival));
            self.memory.add(self.configs[state].bytes_beyond(source));
        }
        state as u32
    }

    /// The number of the outputs of the latest transition.
    fn intern_response(&mut self) -> u32 {
        let (response, is_new) = self.responses.insert_full(self.recording.messages());
        if is_new {
            self.memory.add(response_bytes(&self.responses[response]));
        }
        response as u32
    }

    /// A shortest script from the start whose last input takes the transition.
    fn way_through(&self, last: Arrival) -> Script {
        let backwards = std::iter::successors(Some(last), |arrival| self.arrivals[arrival.from]);
        let mut inputs: Vec<Message> =
            backwards.map(|arrival| self.inputs[arrival.input].clone()).collect();
        inputs.reverse();
        Script::untimed(inputs)
    }
}

/// The error for a run that halts at the end of `way`.
pub(super) fn fault(network: &Network, halt: Halt, way: &Script) -> Box<Diagnostic> {
    way.explain(halt.into_diagnostic(network), network.interface()).into()
}

/// The lines that have fired, as a bit for each, since a learned machine may have millions.
struct FiredLines {
    /// For each part and each of its states, the bit of the state's first line.
    first_bits: Vec<Vec<usize>>,
    bits: FixedBitSet,
}

impl FiredLines {
    fn new(network: &Network) -> Self {
        let mut first_bits = Vec::with_capacity(network.atoms.len());
        let mut count = 0;
        for atom in &network.atoms {
            let mut of_states = Vec::with_capacity(atom.machine.states.len());
            for state in &atom.machine.states {
                of_states.push(count);
                count += state.reactions.len() + state.timeouts.len();
            }
            first_bits.push(of_states);
        }
        Self { first_bits, bits: FixedBitSet::with_capacity(count) }
    }

    fn bit(&self, network: &Network, atom: AtomId, line: LineId) -> usize {
        self.first_bits[atom][line.state().index()] + network.atoms[atom].machine.rank(line)
    }

    fn add(&mut self, network: &Network, recording: &Recording) {
        for &(atom, line) in &recording.fired {
            self.bits.insert(self.bit(network, atom, line));
        }
    }

    /// The lines that have not fired.
    fn others(&self, network: &Network) -> Vec<(AtomId, LineId)> {
        let mut others = Vec::new();
        for (atom, part) in network.each_atom() {
            for line in part.machine.lines() {
                if !self.bits.contains(self.bit(network, atom, line.id)) {
                    others.push((atom, line.id));
                }
            }
        }
        others
    }
}

/// The memory of an entry in a table of responses.
pub(crate) fn response_bytes(outputs: &[Message]) -> usize {
    64 + size_of_val(outputs) + outputs.iter().map(Message::heap_bytes).sum::<usize>()
}

/// Every input with every combination of values. `None` if there are too many.
fn all_inputs(network: &Network) -> Option<Vec<Message>> {
    let mut inputs = Vec::new();
    for (position, declared) in network.interface().inputs.iter().enumerate() {
        let rows = declared.values(limits::MACHINE_INPUTS - inputs.len())?;
        meter::keep(rows.iter().map(|row| size_of::<Message>() + heap_bytes(row)).sum());

        let event = EventId::new(position);
        inputs.extend(rows.into_iter().map(|values| Message { event, values }));
    }
    Some(inputs)
}
