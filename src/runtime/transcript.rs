//! The end of a model's run, as the messages between its parts and the states that they enter.
//!
//! A witness is only a script of inputs and waits. Running it again shows what happens inside the
//! model, which is what a sequence diagram draws.

use std::collections::VecDeque;

use super::verify::Answer;
use crate::analysis::explore::Script;
use crate::base::Time;
use crate::semantics::model::{Direction, Event, EventId, Signal, StateId, Statement, Value};
use crate::semantics::sim::{AtomId, Network, Owner, Simulator, Site, Tracer};

/// Only this many entries are kept, from the end of the run, since that is where it goes wrong.
const MAX_ENTRIES: usize = 120;

/// The last things that happened in a run.
pub(crate) struct Transcript<'n> {
    pub network: &'n Network,
    /// The oldest comes first.
    pub entries: VecDeque<Entry>,
    /// How many entries came before those that are kept.
    pub dropped: usize,
    /// The time at which the run ended.
    pub end: Time,
}

/// A message from one party to another, or something that concerns a single party: a state that
/// it enters, or a message to itself. In that case `from` and `to` are equal.
pub(crate) struct Entry {
    pub time: Time,
    pub from: Party,
    pub to: Party,
    pub text: String,
}

/// The sender or the receiver of a message. The outside sorts before the atoms.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Party {
    Outside,
    Atom(AtomId),
}

impl<'n> Transcript<'n> {
    /// Runs `script` on the model, from its start.
    pub(crate) fn record(network: &'n Network, script: &Script) -> Self {
        let mut simulator = Simulator::new(network);
        let mut recorder = Recorder {
            network,
            entries: VecDeque::new(),
            dropped: 0,
            now: Time::ZERO,
            in_transit: VecDeque::new(),
            sender: None,
            states: network.atoms.iter().map(|atom| atom.machine.initial).collect(),
        };

        // A halt is no error here: a run that shows an input to be forbidden ends with that input.
        if simulator.reset(&mut recorder).is_ok() {
            _ = script.run(&mut simulator, &mut recorder);
        }

        Self { network, entries: recorder.entries, dropped: recorder.dropped, end: simulator.now() }
    }

    /// The transcript of the answer's witness, if it has one.
    pub(crate) fn of_answer(answer: &'n Answer) -> Option<Self> {
        let (network, script) = answer.witness.as_ref()?;
        Some(Self::record(network, script))
    }
}

/// The party that sent a message, and the port through which it left.
#[derive(Clone, Copy)]
struct Sender<'n> {
    party: Party,
    port: &'n Event,
}

struct Recorder<'n> {
    network: &'n Network,
    entries: VecDeque<Entry>,
    dropped: usize,
    now: Time,
    /// The senders of the messages that are emitted and not yet delivered. The simulator delivers
    /// the oldest first, so this queue stays in step with its own.
    in_transit: VecDeque<Sender<'n>>,
    /// The sender of the message that is being delivered.
    sender: Option<Sender<'n>>,
    /// The current state of each atom.
    states: Vec<StateId>,
}

impl Recorder<'_> {
    fn add(&mut self, from: Party, to: Party, text: String) {
        if self.entries.len() == MAX_ENTRIES {
            self.entries.pop_front();
            self.dropped += 1;
        }
        self.entries.push_back(Entry { time: self.now, from, to, text });
    }

    /// Notes that the message being delivered has reached `port` of `receiver`.
    fn arrive(&mut self, receiver: Party, port: &Event, values: &[Value]) {
        let Some(sender) = self.sender else { return };

        // A connection may join ports of different names, and then the entry has both.
        let mut text = Signal::new(sender.port, values).to_string();
        if sender.port.name.text != port.name.text {
            text += &format!(" → {}", port.name);
        }
        self.add(sender.party, receiver, text);
    }
}

impl Tracer for Recorder<'_> {
    fn passed(&mut self, time: Time, site: Site, values: &[Value]) {
        self.now = time;

        // Only the model's own ports count here. `choosing` notes an arrival at an atom.
        match (site.owner, site.direction) {
            (Owner::Model, Direction::Input) => {
                let port = self.network.event_at(site);
                self.sender = Some(Sender { party: Party::Outside, port });
            }
            (Owner::Model, Direction::Output) => {
                self.arrive(Party::Outside, self.network.event_at(site), values);
            }
            _ => {}
        }
    }

    fn choosing(
        &mut self,
        atom: AtomId,
        _: (StateId, Time),
        input: EventId,
        _: &[Value],
        fields: &[Value],
    ) {
        let port = &self.network.atoms[atom].machine.interface.inputs[input];
        self.arrive(Party::Atom(atom), port, fields);
    }

    fn ran(&mut self, atom: AtomId, statement: &Statement, _: &[Value]) {
        if let Some(output) = statement.output() {
            let port = &self.network.atoms[atom].machine.interface.outputs[output];
            self.in_transit.push_back(Sender { party: Party::Atom(atom), port });
        }
    }

    fn began(&mut self, time: Time) {
        self.now = time;
    }

    fn delivering(&mut self) {
        self.sender = self.in_transit.pop_front();
    }

    fn entered(&mut self, atom: AtomId, state: StateId, _: &[Value]) {
        // Entering the same state again restarts its clock, but shows the reader nothing new.
        if self.states[atom] == state {
            return;
        }
        self.states[atom] = state;

        let name = self.network.atoms[atom].machine.states[state].name.to_string();
        self.add(Party::Atom(atom), Party::Atom(atom), name);
    }
}
