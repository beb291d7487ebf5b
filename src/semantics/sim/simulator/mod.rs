//! Running a network: the clock, and the rounds of an instant.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::atom::{Firing, check_invariants, choose_reaction, choose_timeout};
use super::network::Target;
use super::zero_time::{Repetition, zero_time_loop};
use super::{AtomId, Config, Halt, Network, Owner, PartConfig, Site, Tracer};
use crate::base::{Time, limits, meter};
use crate::semantics::model::{
    Direction, EventId, LineId, Message, StateId, Statement, Value, execute,
};

/// Making a list takes work, so in this much a run cannot come by more than some 100 MB.
const TICKS_BETWEEN_CENSUSES: u64 = 20_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Running {
    state: StateId,
    timeout: u32,
    entered: Time,
    /// `Time::NEVER` with no timeout pending.
    deadline: Time,
}

#[derive(Clone, Copy)]
enum Sender {
    Outside,
    Part,
}

/// Messages on their way, in order.
#[derive(Clone, Default, PartialEq, Eq)]
struct Queue {
    /// Each message's route, and how many of `values` are its.
    messages: Vec<(u32, u32)>,
    values: Vec<Value>,
}

/// Between calls the model has settled: nothing is due or queued. After a `Halt` it must be
/// reset or restored.
#[derive(Clone)]
pub(crate) struct Simulator<'n> {
    network: &'n Network,
    now: Time,
    parts: Vec<Running>,
    variables: Vec<Value>,
    /// Deadlines to come. An entry that no longer matches its part is passed over.
    agenda: BinaryHeap<Reverse<(Time, AtomId)>>,
    due: Vec<AtomId>,
    queue: Queue,
    /// Buffers that one round leaves to the next.
    spare: (Vec<AtomId>, Queue),
    /// The lines fired, kept only once a loop is suspected.
    suspects: Option<BTreeSet<(AtomId, LineId)>>,
    /// How many rounds an instant may take.
    patience: usize,
    /// The reading of the meter at which the memory of the lists is next added up.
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
            agenda: BinaryHeap::new(),
            due: Vec::new(),
            queue: Queue::default(),
            spare: Default::default(),
            suspects: None,
            patience: limits::ROUNDS_IN_AN_INSTANT,
            next_census: meter::spent() + TICKS_BETWEEN_CENSUSES,
        }
    }

    /// For a search that expects many loops, and would rather not wait for each.
    pub(crate) fn with_patience(self, rounds: usize) -> Self {
        Self { patience: rounds, ..self }
    }

    pub(crate) fn network(&self) -> &'n Network {
        self.network
    }

    pub(crate) fn now(&self) -> Time {
        self.now
    }

    fn clear(&mut self) {
        self.now = Time::ZERO;
        self.parts.clear();
        self.variables.clear();
        self.agenda.clear();
        self.due.clear();
        self.queue.messages.clear();
        self.queue.values.clear();
        self.suspects = None;
    }

    /// Starts afresh at time 0, and runs that instant.
    pub(crate) fn reset(&mut self, tracer: &mut impl Tracer) -> Result<(), Halt> {
        self.clear();
        for (atom, place) in self.network.each_atom() {
            let machine = &place.machine;
            meter::spend(30 + 8 * machine.variables.len());
            meter::require_room_to_push(&self.variables, 0);
            self.variables
                .extend(machine.variables.iter().map(|variable| variable.initial.clone()));
            self.parts.push(Running {
                state: machine.initial,
                timeout: 0,
                entered: Time::ZERO,
                deadline: Time::NEVER,
            });
            check_invariants(machine, &self.variables[place.variables.clone()], None)?;
            self.enter(atom, machine.initial, tracer)?;
        }
        self.settle(tracer).map(|()| tracer.settled(self))
    }

    pub(crate) fn state_of(&self, atom: AtomId) -> StateId {
        self.parts[atom].state
    }

    pub(crate) fn variables_of(&self, atom: AtomId) -> &[Value] {
        &self.variables[self.network.atoms[atom].variables.clone()]
    }

    pub(crate) fn variables(&self) -> &[Value] {
        &self.variables
    }

    /// Its state, which of its timeouts is pending, and the delay of that.
    pub(crate) fn part(&self, atom: AtomId) -> (StateId, u32, Time) {
        match self.parts[atom] {
            Running { state, deadline: Time::NEVER, .. } => (state, 0, Time::NEVER),
            Running { state, timeout, entered, deadline } => (state, timeout, deadline - entered),
        }
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = (StateId, u32, Time)> {
        (0..self.parts.len()).map(|atom| self.part(AtomId::new(atom)))
    }

    pub(crate) fn config(&self) -> Config {
        // A configuration is made to be hashed and compared, so that is charged here too.
        meter::spend(60 + 15 * (self.parts.len() + self.variables.len()));
        for value in &self.variables {
            value.weigh();
        }

        let part = |(running, atom): (&Running, &super::Atom)| {
            let (state, elapsed) = (running.state, self.now - running.entered);
            if running.deadline == Time::NEVER {
                let last_edge =
                    atom.machine.states[state].edges.last().copied().unwrap_or_default();
                return PartConfig {
                    state,
                    timeout: 0,
                    delay: Time::NEVER,
                    elapsed: elapsed.min(last_edge),
                };
            }
            PartConfig {
                state,
                timeout: running.timeout,
                delay: running.deadline - running.entered,
                elapsed,
            }
        };
        Config {
            parts: self.parts.iter().zip(&self.network.atoms).map(part).collect(),
            variables: self.variables.as_slice().into(),
        }
    }

    /// Goes to `config`, at time 0. A timeout may be due: the next call fires it first.
    pub(crate) fn restore(&mut self, config: &Config) {
        self.restore_at(config, |atom| config.parts[atom].elapsed);
    }

    /// The same, with other times in the states.
    pub(crate) fn restore_at(&mut self, config: &Config, elapsed: impl Fn(AtomId) -> Time) {
        meter::spend(20 + 15 * config.parts.len() + 8 * config.variables.len());
        self.clear();
        self.variables.extend_from_slice(&config.variables);
        for (atom, &PartConfig { state, timeout, delay, .. }) in
            self.network.atom_ids().zip(&config.parts)
        {
            let elapsed = elapsed(atom);
            let deadline = if delay == Time::NEVER { delay } else { delay - elapsed };
            self.parts.push(Running { state, timeout, entered: Time::ZERO - elapsed, deadline });
            self.plan(atom, deadline);
        }
    }

    /// When the next timeout is due.
    pub(crate) fn next_timeout(&mut self) -> Option<Time> {
        while let Some(&Reverse((deadline, atom))) = self.agenda.peek() {
            if self.parts[atom].deadline == deadline {
                return Some(deadline);
            }
            self.agenda.pop();
        }
        None
    }

    /// The first time after `time` at which a timeout is due, or a window opens or has closed.
    pub(crate) fn next_boundary(&self, time: Time) -> Option<Time> {
        let of_part = |(part, atom): (&Running, &super::Atom)| {
            let edges =
                atom.machine.states[part.state].edges.iter().map(|&edge| part.entered + edge);
            edges
                .chain([part.deadline])
                .filter(|&boundary| time < boundary && boundary < Time::NEVER)
                .min()
        };
        self.parts.iter().zip(&self.network.atoms).filter_map(of_part).min()
    }

    /// Runs every instant up to and including `time`, which must not be in the past.
    pub(crate) fn advance(&mut self, time: Time, tracer: &mut impl Tracer) -> Result<(), Halt> {
        while self.step(time, tracer)? {}
        Ok(())
    }

    /// Runs the next instant at which a timeout is due, if that is `limit` at the latest, and says
    /// so. Otherwise the clock moves to `limit`.
    pub(crate) fn step(&mut self, limit: Time, tracer: &mut impl Tracer) -> Result<bool, Halt> {
        if self.due.is_empty() {
            let Some(instant) = self.next_timeout().filter(|&instant| instant <= limit) else {
                self.now = limit;
                return Ok(false);
            };
            self.now = instant;
            while self.next_timeout() == Some(instant) {
                self.due.extend(self.agenda.pop().map(|Reverse((_, atom))| atom));
            }
        }
        tracer.began(self.now);
        self.settle(tracer)?;
        tracer.settled(self);
        Ok(true)
    }

    /// Delivers an input from outside, now.
    pub(crate) fn send(&mut self, input: &Message, tracer: &mut impl Tracer) -> Result<(), Halt> {
        self.settle(tracer)?;
        let site = Site { owner: Owner::Model, direction: Direction::Input, event: input.event };
        tracer.passed(self.now, site, &input.values);
        self.deliver(
            self.network.input_route(input.event),
            Sender::Outside,
            &input.values,
            tracer,
        )?;
        self.settle(tracer).map(|()| tracer.settled(self))
    }

    fn settle(&mut self, tracer: &mut impl Tracer) -> Result<(), Halt> {
        let mut rounds = Repetition::new();
        while !self.due.is_empty() || !self.queue.messages.is_empty() {
            meter::spend(20);
            let is_present = |(parts, variables, queue): &(Vec<Running>, Vec<Value>, Queue)| {
                *queue == self.queue
                    && are_equal(variables, &self.variables)
                    && *parts == self.parts
            };
            let repeats = rounds.repeats(is_present, || {
                (self.parts.clone(), self.variables.clone(), self.queue.clone())
            });
            if repeats
                || rounds.steps() > self.patience
                || self.queue.messages.len() > limits::QUEUED_MESSAGES
            {
                // Going on for a little shows who takes part.
                self.suspects = Some(BTreeSet::new());
                for _ in 0..rounds.steps().min(4_096) {
                    self.round(&mut ())?;
                    if self.queue.messages.len() > limits::QUEUED_MESSAGES {
                        break;
                    }
                }
                let lines = self.suspects.take().unwrap_or_default();
                return Err(zero_time_loop(
                    self.network,
                    &lines,
                    (!repeats).then_some(rounds.steps() - 1),
                )
                .into());
            }
            self.round(tracer)?;
        }
        Ok(())
    }

    fn round(&mut self, tracer: &mut impl Tracer) -> Result<(), Halt> {
        let (mut due, mut queue) = std::mem::take(&mut self.spare);
        std::mem::swap(&mut due, &mut self.due);
        due.sort_unstable();
        due.dedup();
        for atom in due.drain(..) {
            if self.parts[atom].deadline == self.now {
                self.time_out(atom, tracer)?;
            }
        }
        std::mem::swap(&mut queue, &mut self.queue);
        let mut values = queue.values.as_slice();
        for (route, count) in queue.messages.drain(..) {
            let (own, later) = values.split_at(count as usize);
            tracer.delivering();
            self.deliver(route as usize, Sender::Part, own, tracer)?;
            values = later;
        }
        queue.values.clear();
        self.spare = (due, queue);
        Ok(())
    }

    fn deliver(
        &mut self,
        route: usize,
        sender: Sender,
        values: &[Value],
        tracer: &mut impl Tracer,
    ) -> Result<(), Halt> {
        let network = self.network;
        for (position, &target) in network.targets(route).iter().enumerate() {
            match target {
                Target::Atom { atom, input } => {
                    self.take(atom, input, values, tracer).map_err(|halt| match sender {
                        Sender::Outside => halt,
                        Sender::Part => {
                            halt.between_parts(network, network.connection(route, position))
                        }
                    })?;
                }
                Target::Outside(event) => {
                    tracer.output(self.now, event, values);
                    tracer.passed(self.now, target.into(), values);
                }
                Target::Boundary { .. } => tracer.passed(self.now, target.into(), values),
            }
        }
        Ok(())
    }

    fn take(
        &mut self,
        atom: AtomId,
        input: EventId,
        fields: &[Value],
        tracer: &mut impl Tracer,
    ) -> Result<(), Halt> {
        meter::spend(20);
        if self.parts[atom].deadline == self.now {
            self.finish_chain(atom, tracer)?;
        }
        let (place, Running { state, entered, .. }) = (&self.network.atoms[atom], self.parts[atom]);
        let variables = &self.variables[place.variables.clone()];
        if !place.path.is_empty() {
            tracer.passed(self.now, Target::Atom { atom, input }.into(), fields);
        }
        tracer.choosing(atom, (state, self.now - entered), input, variables, fields);
        match choose_reaction(
            &place.machine,
            &place.machine.states[state],
            input,
            self.now - entered,
            variables,
            fields,
        )? {
            Some(position) => {
                self.fire(atom, LineId::Reaction { state, index: position as u32 }, fields, tracer)
            }
            None if place.machine.forbids_others => Err(Halt::Forbidden {
                atom,
                state,
                input: Message { event: input, values: fields.to_vec() },
            }),
            None => {
                tracer.ignored(atom, state, input);
                Ok(())
            }
        }
    }

    /// Fires an atom's due timeouts until none is due.
    #[cold]
    fn finish_chain(&mut self, atom: AtomId, tracer: &mut impl Tracer) -> Result<(), Halt> {
        let (own, mut chain, mut lines) =
            (self.network.atoms[atom].variables.clone(), Repetition::new(), BTreeSet::new());
        while self.parts[atom].deadline == self.now {
            let present = (self.parts[atom], &self.variables[own.clone()]);
            let repeats = chain.repeats(
                |(part, values): &(Running, Vec<Value>)| (*part, &values[..]) == present,
                || (present.0, present.1.to_vec()),
            );
            if repeats || chain.steps() > self.patience {
                return Err(zero_time_loop(
                    self.network,
                    &lines,
                    (!repeats).then_some(self.patience),
                )
                .into());
            }
            if chain.steps().is_power_of_two() {
                lines.clear();
            }
            lines.insert((atom, self.time_out(atom, tracer)?));
        }
        Ok(())
    }

    fn time_out(&mut self, atom: AtomId, tracer: &mut impl Tracer) -> Result<LineId, Halt> {
        let Running { state, timeout, .. } = self.parts[atom];
        let line = LineId::Timeout { state, index: timeout };
        self.fire(atom, line, &[], tracer).map(|()| line)
    }

    fn fire(
        &mut self,
        atom: AtomId,
        id: LineId,
        fields: &[Value],
        tracer: &mut impl Tracer,
    ) -> Result<(), Halt> {
        if meter::spent() > self.next_census {
            self.take_census();
        }

        let (network, now) = (self.network, self.now);
        let place = &network.atoms[atom];
        let (line, variables) =
            (place.machine.line(id), &mut self.variables[place.variables.clone()]);
        meter::spend(40);
        tracer.fired(atom, id);
        if let Some(suspects) = &mut self.suspects {
            suspects.insert((atom, id));
        }
        let Queue { messages, values } = &mut self.queue;
        let tell = |statement: &Statement, values: &[Value]| {
            tracer.ran(atom, statement, values);
            let Some(event) = statement.output() else { return };
            if !place.path.is_empty() {
                let owner = Owner::Atom(atom);
                tracer.passed(now, Site { owner, direction: Direction::Output, event }, values);
            }
            messages.push((network.output_route(atom, event) as u32, values.len() as u32));
        };
        let machine = &*place.machine;
        execute(line.body, &mut Firing { machine, variables, fields, sent: values, tell })?;

        check_invariants(machine, variables, Some(line.span))?;
        line.target.map_or(Ok(()), |target| self.enter(atom, target, tracer))
    }

    /// Requires that the job has room for the values that the run now has.
    #[cold]
    fn take_census(&mut self) {
        let values = self.variables.iter().chain(&self.queue.values);
        let lists: usize = values.map(Value::own_bytes).sum();
        // The queue may double before the next census, beside its old self and the round before.
        let places = self.variables.len() + 4 * self.queue.values.capacity();

        meter::spend(self.variables.len() + self.queue.values.len());
        meter::require_room(lists + places * size_of::<Value>());
        self.next_census = meter::spent() + TICKS_BETWEEN_CENSUSES;
    }

    fn enter(
        &mut self,
        atom: AtomId,
        state: StateId,
        tracer: &mut impl Tracer,
    ) -> Result<(), Halt> {
        let place = &self.network.atoms[atom];
        let variables = &self.variables[place.variables.clone()];
        tracer.entered(atom, state, variables);
        let pending = choose_timeout(&place.machine, &place.machine.states[state], variables)?;
        let (timeout, deadline) = pending
            .map_or((0, Time::NEVER), |(position, delay)| (position as u32, self.now + delay));
        self.parts[atom] = Running { state, timeout, entered: self.now, deadline };
        self.plan(atom, deadline);
        Ok(())
    }

    fn plan(&mut self, atom: AtomId, deadline: Time) {
        if deadline == Time::NEVER {
            return;
        }
        if deadline == self.now {
            return self.due.push(atom);
        }
        // A watchdog that is fed for ever would otherwise fill the agenda with stale entries.
        if self.agenda.len() > 2 * self.parts.len() + 64 {
            let live = self
                .parts
                .iter()
                .zip(self.network.atom_ids())
                .filter(|(part, _)| part.deadline != Time::NEVER && part.deadline > self.now);
            self.agenda = live.map(|(part, atom)| Reverse((part.deadline, atom))).collect();
        }
        self.agenda.push(Reverse((deadline, atom)));
    }
}

/// Compares the variables of two rounds, and charges for as far as it gets.
fn are_equal(ours: &[Value], theirs: &[Value]) -> bool {
    ours.iter().zip(theirs).all(|(ours, theirs)| {
        meter::spend(3);
        ours.weigh();
        ours == theirs
    })
}
