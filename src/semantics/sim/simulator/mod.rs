//! Running a network: its state, and the passing of time. `instant.rs` runs one instant.

mod agenda;
#[cfg(feature = "cli")]
mod inspect;
mod instant;

use std::collections::BTreeSet;

use self::agenda::Agenda;
use self::instant::{Queue, Sender};
use super::atom::check_invariants;
use super::{Atom, AtomId, Config, Halt, Network, Owner, PartConfig, Site, Tracer};
use crate::base::{Time, limits, meter};
use crate::semantics::model::{Direction, LineId, Message, StateId, Value};

/// How often the memory of a run's values is added up. Making a list takes work, so in this many
/// ticks a run cannot grow by more than some 100 MB.
const TICKS_BETWEEN_CENSUSES: u64 = 20_000_000;

/// Where one atom is, apart from how long it has been there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct PartStatus {
    pub state: StateId,
    /// Which of the state's timeouts is pending, or 0 if none is.
    pub timeout: u32,
    /// The delay of that timeout, or [`Time::NEVER`] if none is pending.
    pub delay: Time,
}

/// Where one atom is.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Running {
    state: StateId,
    /// Which of the state's timeouts is pending.
    timeout: u32,
    /// When it entered the state.
    entered: Time,
    /// When the timeout fires, or `Time::NEVER` if none is pending.
    deadline: Time,
}

/// One run of a network.
///
/// Between calls the model has settled: nothing is due or queued. After a [`Halt`] it must be reset
/// or restored.
#[derive(Clone)]
pub(crate) struct Simulator<'n> {
    network: &'n Network,
    now: Time,
    /// One for each atom.
    parts: Vec<Running>,
    /// The variables of all atoms, one after the other.
    variables: Vec<Value>,
    /// The deadlines after now.
    agenda: Agenda,
    /// The atoms whose deadline is now, for the next round.
    due: Vec<AtomId>,
    /// The messages for the next round.
    queue: Queue,
    /// Empty buffers that one round leaves to the next, so that a round allocates nothing.
    spare_due: Vec<AtomId>,
    spare_queue: Queue,
    /// The lines that fire, which are collected only to report a zero-time loop.
    lines_in_loop: Option<BTreeSet<(AtomId, LineId)>>,
    /// How many rounds an instant may take.
    max_rounds: usize,
    /// The reading of the meter at which the memory of the values is next added up.
    next_census: u64,
}

impl<'n> Simulator<'n> {
    /// It must be [`reset`](Self::reset) or [`restore`](Self::restore)d before use.
    pub(crate) fn new(network: &'n Network) -> Self {
        Self {
            network,
            now: Time::ZERO,
            parts: Vec::new(),
            variables: Vec::new(),
            agenda: Agenda::default(),
            due: Vec::new(),
            queue: Queue::default(),
            spare_due: Vec::new(),
            spare_queue: Queue::default(),
            lines_in_loop: None,
            max_rounds: limits::ROUNDS_IN_AN_INSTANT,
            next_census: meter::spent() + TICKS_BETWEEN_CENSUSES,
        }
    }

    /// Gives up on an instant sooner, for a search that expects many zero-time loops.
    pub(crate) fn with_max_rounds(self, max_rounds: usize) -> Self {
        Self { max_rounds, ..self }
    }

    pub(crate) fn network(&self) -> &'n Network {
        self.network
    }

    pub(crate) fn now(&self) -> Time {
        self.now
    }

    pub(crate) fn variables(&self) -> &[Value] {
        &self.variables
    }

    pub(crate) fn part(&self, atom: AtomId) -> PartStatus {
        match self.parts[atom] {
            Running { state, deadline: Time::NEVER, .. } => {
                PartStatus { state, timeout: 0, delay: Time::NEVER }
            }
            Running { state, timeout, entered, deadline } => {
                PartStatus { state, timeout, delay: deadline - entered }
            }
        }
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = PartStatus> {
        (0..self.parts.len()).map(|atom| self.part(AtomId::new(atom)))
    }

    pub(crate) fn config(&self) -> Config {
        // A configuration is made to be hashed and compared, so that is charged here too.
        meter::spend(60 + 15 * (self.parts.len() + self.variables.len()));
        for value in &self.variables {
            value.weigh();
        }

        let parts = self.parts.iter().zip(&self.network.atoms);
        Config {
            parts: parts.map(|(running, atom)| self.part_config(running, atom)).collect(),
            variables: self.variables.as_slice().into(),
        }
    }

    fn part_config(&self, running: &Running, atom: &Atom) -> PartConfig {
        let Running { state, timeout, entered, deadline } = *running;
        let elapsed = self.now - entered;
        if deadline != Time::NEVER {
            return PartConfig { state, timeout, delay: deadline - entered, elapsed };
        }

        // Past the last edge of a window, more time changes nothing. Stopping the clock there
        // makes configurations that behave alike equal.
        let last_edge = atom.machine.states[state].edges.last().copied().unwrap_or_default();
        PartConfig { state, timeout: 0, delay: Time::NEVER, elapsed: elapsed.min(last_edge) }
    }

    fn clear(&mut self) {
        self.now = Time::ZERO;
        self.parts.clear();
        self.variables.clear();
        self.agenda.clear();
        self.due.clear();
        self.queue.clear();
        self.lines_in_loop = None;
    }

    /// Starts afresh at time 0, and runs that instant.
    pub(crate) fn reset(&mut self, tracer: &mut impl Tracer) -> Result<(), Halt> {
        self.clear();

        for (id, atom) in self.network.each_atom() {
            let machine = &atom.machine;
            meter::spend(30 + 8 * machine.variables.len());
            meter::require_room_to_push(&self.variables, 0);

            self.variables
                .extend(machine.variables.iter().map(|variable| variable.initial.clone()));
            check_invariants(machine, &self.variables[atom.variables.clone()], None)?;

            // `enter` fills in the timeout.
            let state = machine.initial;
            self.parts.push(Running {
                state,
                timeout: 0,
                entered: Time::ZERO,
                deadline: Time::NEVER,
            });
            self.enter(id, state, tracer)?;
        }

        self.settle(tracer)?;
        tracer.settled(self);
        Ok(())
    }

    /// Goes to `config`, at time 0. A timeout may be due: the next call fires it first.
    pub(crate) fn restore(&mut self, config: &Config) {
        self.restore_at(config, |atom| config.parts[atom].elapsed);
    }

    /// [`Self::restore`], with `elapsed` as the time that each atom has spent in its state.
    pub(crate) fn restore_at(&mut self, config: &Config, elapsed: impl Fn(AtomId) -> Time) {
        meter::spend(20 + 15 * config.parts.len() + 8 * config.variables.len());
        self.clear();
        self.variables.extend_from_slice(&config.variables);

        for (atom, part) in self.network.atom_ids().zip(&config.parts) {
            let PartConfig { state, timeout, delay, .. } = *part;

            // Now is 0, so the atom entered its state at a negative time.
            let elapsed = elapsed(atom);
            let deadline = if delay == Time::NEVER { delay } else { delay - elapsed };
            self.parts.push(Running { state, timeout, entered: Time::ZERO - elapsed, deadline });
            self.schedule(atom, deadline);
        }
    }

    /// When the next timeout after now is due.
    pub(crate) fn next_timeout(&mut self) -> Option<Time> {
        self.agenda.next_deadline(&self.parts)
    }

    /// Runs every instant up to and including `time`, which must not be in the past.
    pub(crate) fn advance(&mut self, time: Time, tracer: &mut impl Tracer) -> Result<(), Halt> {
        while self.step(time, tracer)? {}
        Ok(())
    }

    /// Runs the next instant at which a timeout is due, and returns true. If there is none up to
    /// and including `limit`, it moves the clock to `limit` instead, and returns false.
    pub(crate) fn step(&mut self, limit: Time, tracer: &mut impl Tracer) -> Result<bool, Halt> {
        // Something is due already only just after a `restore`.
        if self.due.is_empty() {
            let Some(instant) = self.next_timeout().filter(|&instant| instant <= limit) else {
                self.now = limit;
                return Ok(false);
            };
            self.now = instant;
            self.agenda.take_due(instant, &self.parts, &mut self.due);
        }

        tracer.began(self.now);
        self.settle(tracer)?;
        tracer.settled(self);
        Ok(true)
    }

    /// Delivers an input from outside, now.
    pub(crate) fn send(&mut self, input: &Message, tracer: &mut impl Tracer) -> Result<(), Halt> {
        // Timeouts go before an input of the same instant, and a `restore` may have left some due.
        self.settle(tracer)?;

        let site = Site { owner: Owner::Model, direction: Direction::Input, event: input.event };
        tracer.passed(self.now, site, &input.values);
        let route = self.network.input_route(input.event);
        self.deliver(route, Sender::Outside, &input.values, tracer)?;

        self.settle(tracer)?;
        tracer.settled(self);
        Ok(())
    }

    /// Notes the deadline that an atom has just been given.
    fn schedule(&mut self, atom: AtomId, deadline: Time) {
        if deadline == Time::NEVER {
            return;
        }

        if deadline == self.now {
            self.due.push(atom);
        } else {
            self.agenda.add(atom, deadline, &self.parts, self.now);
        }
    }
}
