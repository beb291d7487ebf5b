//! An untimed model whose values can be listed, as a Mealy machine with nothing left out.

use fixedbitset::FixedBitSet;

use super::Script;
use crate::base::meter::Held;
use crate::base::{Diagnostic, IndexSet, Span, limits, meter, progress};
use crate::semantics::automata::mealy::{Mealy, UNDEFINED};
use crate::semantics::model::{EventId, LineId, Message, State, heap_bytes};
use crate::semantics::sim::{AtomId, Config, Halt, Network, Recording, Simulator};

/// An entry of the table, and its cause.
const TRANSITION_BYTES: usize = 28;

pub(crate) struct Finite {
    /// Its states are positions in `configs`, its inputs in `inputs`, its outputs in `responses`.
    pub machine: Mealy,
    pub configs: IndexSet<Config>,
    pub inputs: Vec<Message>,
    pub responses: IndexSet<Vec<Message>>,
    /// For each transition, the line that takes it or the state that ignores it, and which it is.
    pub causes: Vec<(Option<Span>, bool)>,
    /// What the model does before any input.
    pub opening: Recording,
    /// The lines that no run fires, each with its part.
    pub dead_lines: Vec<(AtomId, LineId)>,
}

pub(crate) enum NotFinite {
    /// Time matters, or the values of a field cannot be listed.
    Unlisted,
    /// The search stopped at this many states.
    TooLarge(usize),
    Fault(Box<Diagnostic>),
}

impl Finite {
    /// Explores at most `budget` transitions.
    pub(crate) fn new(network: &Network, budget: usize) -> Result<Self, NotFinite> {
        let inputs =
            all_inputs(network).filter(|_| !network.is_timed()).ok_or(NotFinite::Unlisted)?;
        let _stage = progress::stage("listing states");
        let mut memory = Held::default();
        let most_states =
            limits::MACHINE_STATES.min(budget / inputs.len().max(network.atoms.len()).max(1));
        let fault = |halt: Halt, script: Script| {
            NotFinite::Fault(
                script.explain(halt.into_diagnostic(network), network.interface()).into(),
            )
        };
        let (mut simulator, mut opening, mut recording) =
            (Simulator::new(network), Recording::default(), Recording::default());
        simulator.reset(&mut opening).map_err(|halt| fault(halt, Script::default()))?;
        let (mut configs, mut responses) =
            (IndexSet::from_iter([simulator.config()]), IndexSet::default());
        let (mut table, mut causes, mut arrivals) = (Vec::new(), Vec::new(), vec![None]);
        let mut fired = FiredLines::new(network);
        fired.add(network, &opening);
        let mut state = 0;
        while let Some(config) = configs.get_index(state).cloned() {
            meter::spend(150 * inputs.len());
            memory.add(TRANSITION_BYTES * inputs.len());
            for (position, input) in inputs.iter().enumerate() {
                simulator.restore(&config);
                recording.clear();
                table.push(match simulator.send(input, &mut recording) {
                    Ok(()) => {
                        fired.add(network, &recording);
                        let (target, is_new) = configs.insert_full(simulator.config());
                        arrivals.extend(is_new.then_some(Some((state, position))));
                        if is_new {
                            memory.add(configs[target].bytes_beyond(&config));
                        }

                        let (response, is_new) = responses.insert_full(recording.messages());
                        if is_new {
                            memory.add(response_bytes(&responses[response]));
                        }
                        (target as u32, response as u32)
                    }
                    Err(Halt::Forbidden { .. }) => (UNDEFINED, UNDEFINED),
                    Err(halt) => {
                        let steps =
                            std::iter::successors(Some((state, position)), |&(state, _)| {
                                arrivals[state]
                            });
                        let backwards: Vec<Message> =
                            steps.map(|(_, position)| inputs[position].clone()).collect();
                        return Err(fault(halt, Script::untimed(backwards.into_iter().rev())));
                    }
                });
                causes.push((recording.cause(network, true), recording.fired.is_empty()));
            }
            if configs.len() > most_states {
                return Err(NotFinite::TooLarge(most_states));
            }
            state += 1;
        }

        // What is handed on outlives this, as the steps of a suite.
        let bytes = memory.bytes();
        drop(memory);
        meter::keep(bytes);
        causes.shrink_to_fit();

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

    pub(crate) fn script(&self, word: &[u32]) -> Script {
        Script::untimed(word.iter().map(|&input| self.inputs[input as usize].clone())).kept()
    }
}

/// A bit for each line of each part, since a learned machine may have millions.
struct FiredLines {
    /// For each part and each of its states, the bit of the state's first line.
    firsts: Vec<Vec<usize>>,
    bits: FixedBitSet,
}

impl FiredLines {
    fn new(network: &Network) -> Self {
        let mut count = 0;
        let mut first_of = |state: &State| {
            let first = count;
            count += state.reactions.len() + state.timeouts.len();
            first
        };
        let firsts = network
            .atoms
            .iter()
            .map(|atom| atom.machine.states.iter().map(&mut first_of).collect())
            .collect();
        Self { firsts, bits: FixedBitSet::with_capacity(count) }
    }

    fn bit(&self, network: &Network, (atom, line): (AtomId, LineId)) -> usize {
        self.firsts[atom][line.state().index()] + network.atoms[atom].machine.rank(line)
    }

    fn add(&mut self, network: &Network, recording: &Recording) {
        for &line in &recording.fired {
            self.bits.insert(self.bit(network, line));
        }
    }

    fn others(&self, network: &Network) -> Vec<(AtomId, LineId)> {
        let parts = network.each_atom();
        let all =
            parts.flat_map(|(atom, place)| place.machine.lines().map(move |line| (atom, line.id)));
        all.filter(|&line| !self.bits.contains(self.bit(network, line))).collect()
    }
}

/// The memory of an entry in a table of responses.
pub(crate) fn response_bytes(outputs: &[Message]) -> usize {
    64 + size_of_val(outputs) + outputs.iter().map(Message::heap_bytes).sum::<usize>()
}

fn all_inputs(network: &Network) -> Option<Vec<Message>> {
    let mut inputs = Vec::new();
    for (position, event) in network.interface().inputs.iter().enumerate() {
        let rows = event.values(limits::MACHINE_INPUTS - inputs.len())?;
        meter::keep(rows.iter().map(|row| size_of::<Message>() + heap_bytes(row)).sum());
        inputs.extend(
            rows.into_iter().map(|values| Message { event: EventId::new(position), values }),
        );
    }
    Some(inputs)
}
