//! A flow as an automaton that accepts the runs which fail it.
//!
//! The objects of a flow are checked separately, so a run fails only if one object does. The
//! automaton guesses the key of that object at the start, and feeds that object's events to the
//! monitor's own engine. It accepts when the engine rejects an event. An object that has merely not
//! finished is no failure, since the run could go on.
//!
//! The keys are not known beforehand. There is a start for key 0, the first that is met, and each
//! state adds a start for every other key that it sees. The states of key 0 follow every run until
//! they accept or give up, so every key is found.
//!
//! A flow that is not regular may have infinitely many engine states. Past a limit the automaton
//! gives up on new ones, and reports a gap.

use rustc_hash::FxHashMap;

use super::automaton::{Caveats, FailureAutomaton};
use crate::analysis::explore::Run;
use crate::analysis::explore::observer::{Branch, Next, ObserverState};
use crate::base::text::grouped;
use crate::base::{IndexSet, limits};
use crate::runtime::monitor::messages::MessageReader;
use crate::semantics::automata::grammar::{Counts, Engine};
use crate::semantics::sim::Simulator;

/// The position in `FlowAutomaton::engine_states` of an object that has had no event.
const INITIAL: u32 = 0;

/// The object that is followed, and how far it has come.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    key: u32,
    /// A position in `FlowAutomaton::engine_states`.
    engine_state: u32,
}

/// What one event does to an object.
#[derive(Clone, Copy)]
enum Transition {
    To(u32),
    Fails,
    /// The engine ran out of budget, or there is no room for another of its states.
    Unknown,
}

pub(super) struct FlowAutomaton<'h, E: Engine> {
    message_reader: MessageReader<'h>,
    engine: E,
    /// The engine counts the rules that it uses. A proof has no use for that.
    counts: Counts,
    engine_states: Vec<E::State>,
    /// The position in `engine_states` for each language key. States with one key allow the same
    /// from there on, so one stands for all of them.
    by_language_key: FxHashMap<Vec<u32>, u32>,
    /// The transitions worked out so far, by engine state and terminal.
    transitions: FxHashMap<(u32, usize), Transition>,
    /// An [`ObserverState`] is a position in this.
    states: IndexSet<State>,
    starts: IndexSet<ObserverState>,
    has_given_up: bool,
}

impl<'h, E: Engine> FlowAutomaton<'h, E> {
    pub(super) fn new(message_reader: MessageReader<'h>, engine: E, counts: Counts) -> Self {
        let engine_states = vec![engine.start()];
        let mut automaton = Self {
            message_reader,
            engine,
            counts,
            engine_states,
            by_language_key: FxHashMap::default(),
            transitions: FxHashMap::default(),
            states: IndexSet::default(),
            starts: IndexSet::default(),
            has_given_up: false,
        };
        automaton.add_start(0);
        automaton
    }

    fn intern(&mut self, state: State) -> ObserverState {
        let (position, _) = self.states.insert_full(state);
        ObserverState::new(position)
    }

    fn add_start(&mut self, key: u32) {
        let start = self.intern(State { key, engine_state: INITIAL });
        self.starts.insert(start);
    }

    fn transition(&mut self, from: u32, terminal: usize) -> Transition {
        if let Some(&known) = self.transitions.get(&(from, terminal)) {
            return known;
        }

        let transition = self.run_engine(from, terminal);
        self.transitions.insert((from, terminal), transition);
        transition
    }

    fn run_engine(&mut self, from: u32, terminal: usize) -> Transition {
        let mut state = self.engine_states[from as usize].clone();
        match self.engine.step(&mut state, terminal as u32, &mut self.counts) {
            Ok(true) => {}
            Ok(false) => return Transition::Fails,
            Err(_) => return Transition::Unknown,
        }

        let key = self.engine.language_key(&state);
        if let Some(&known) = key.as_ref().and_then(|key| self.by_language_key.get(key)) {
            return Transition::To(known);
        }

        // A key of one number is a state of a finite table, and those need no limit.
        let may_be_endless = key.as_ref().is_none_or(|key| key.len() > 1);
        if may_be_endless && self.engine_states.len() >= limits::PROOF_FLOW_STATES {
            return Transition::Unknown;
        }

        let position = self.engine_states.len() as u32;
        self.engine_states.push(state);
        if let Some(key) = key {
            self.by_language_key.insert(key, position);
        }
        Transition::To(position)
    }
}

impl<E: Engine> FailureAutomaton for FlowAutomaton<'_, E> {
    fn start(&self, position: usize) -> Option<ObserverState> {
        self.starts.get_index(position).copied()
    }

    fn step(
        &mut self,
        state: ObserverState,
        run: &Run,
        _: &Simulator<'_>,
        branches: &mut Vec<Branch>,
    ) {
        let State { key, mut engine_state } = self.states[state.index()];

        for (site, values) in run.messages() {
            let transition = match self.message_reader.read(site, values) {
                Ok(None) => continue,
                Ok(Some(message)) if message.key != key => {
                    self.add_start(message.key);
                    continue;
                }
                Ok(Some(message)) => match message.event {
                    Some(terminal) => self.transition(engine_state, terminal),
                    // The flow does not declare this event, and does not ignore such events.
                    None => Transition::Fails,
                },
                // The monitor would stop with an error, which replaying the run reports.
                Err(_) => Transition::Fails,
            };

            match transition {
                Transition::To(next) => engine_state = next,
                Transition::Fails => {
                    branches.push(Branch::to(Next::Accept));
                    return;
                }
                Transition::Unknown => {
                    self.has_given_up = true;
                    return;
                }
            }
        }

        let next = self.intern(State { key, engine_state });
        branches.push(Branch::to(Next::State(next)));
    }

    fn caveats(&self) -> Caveats {
        let mut caveats = Caveats::default();
        if self.has_given_up {
            let followed = grouped(self.engine_states.len());
            caveats.gap = Some(format!(
                "the flow is not regular, and only {followed} of its states were followed"
            ));
        }
        if !self.message_reader.has_read_any() {
            caveats.vacuous.push("the flow is vacuous: no run has an event for it".to_owned());
        }
        caveats
    }
}
