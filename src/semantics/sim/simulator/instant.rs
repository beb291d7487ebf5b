//! One instant of a run.
//!
//! An instant is a series of *rounds*, which ends when nothing is due or queued. In a round:
//!
//! 1. Each atom that is due fires one timeout, in the order of declaration.
//! 2. The messages emitted so far are delivered, oldest first. An atom that is still due when a
//!    message reaches it first fires timeouts until it no longer is.
//!
//! What is emitted during the second step waits for the next round.

use std::collections::BTreeSet;

use super::{Running, Simulator, TICKS_BETWEEN_CENSUSES};
use crate::base::{Time, limits, meter};
use crate::semantics::model::{
    Direction, EventId, LineId, Message, StateId, Statement, Value, execute,
};
use crate::semantics::sim::atom::{Firing, check_invariants, choose_reaction, choose_timeout};
use crate::semantics::sim::zero_time::{CycleDetector, zero_time_loop};
use crate::semantics::sim::{AtomId, Halt, Owner, Site, Target, Tracer};

/// The most rounds that are run again to see which lines take part in a zero-time loop.
const ROUNDS_TO_TRACE_A_LOOP: usize = 4_096;

#[derive(Clone, Copy)]
pub(super) enum Sender {
    Outside,
    Part,
}

/// Messages on their way, oldest first.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Queue {
    messages: Vec<Queued>,
    /// The fields of all the messages, one after the other.
    values: Vec<Value>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Queued {
    route: u32,
    /// How many of the queue's values belong to this message.
    fields: u32,
}

impl Queue {
    pub(super) fn clear(&mut self) {
        self.messages.clear();
        self.values.clear();
    }

    fn is_overfull(&self) -> bool {
        self.messages.len() > limits::QUEUED_MESSAGES
    }
}

/// Everything that decides the rest of an instant. If it comes twice, the instant never ends.
struct Snapshot {
    parts: Vec<Running>,
    variables: Vec<Value>,
    queue: Queue,
}

impl Simulator<'_> {
    /// Runs rounds until nothing is due or queued.
    pub(super) fn settle(&mut self, tracer: &mut impl Tracer) -> Result<(), Halt> {
        let mut rounds = CycleDetector::new();
        while !self.due.is_empty() || !self.queue.messages.is_empty() {
            meter::spend(20);

            let repeats = rounds.repeats(|saved| self.is_at(saved), || self.snapshot());
            if repeats || rounds.steps() > self.max_rounds || self.queue.is_overfull() {
                let lines =
                    self.lines_in_next_rounds(rounds.steps().min(ROUNDS_TO_TRACE_A_LOOP))?;
                let gave_up = (!repeats).then_some(rounds.steps() - 1);
                return Err(zero_time_loop(self.network, &lines, gave_up).into());
            }

            self.round(tracer)?;
        }
        Ok(())
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot {
            parts: self.parts.clone(),
            variables: self.variables.clone(),
            queue: self.queue.clone(),
        }
    }

    fn is_at(&self, saved: &Snapshot) -> bool {
        saved.queue == self.queue
            && are_equal(&saved.variables, &self.variables)
            && saved.parts == self.parts
    }

    /// Continues a zero-time loop for a while, to see which lines take part in it.
    #[cold]
    fn lines_in_next_rounds(&mut self, rounds: usize) -> Result<BTreeSet<(AtomId, LineId)>, Halt> {
        self.lines_in_loop = Some(BTreeSet::new());
        for _ in 0..rounds {
            self.round(&mut ())?;
            if self.queue.is_overfull() {
                break;
            }
        }
        Ok(self.lines_in_loop.take().unwrap_or_default())
    }

    fn round(&mut self, tracer: &mut impl Tracer) -> Result<(), Halt> {
        // Whatever becomes due from here on goes to the emptied list, for the next round.
        let mut due = std::mem::take(&mut self.spare_due);
        let mut queue = std::mem::take(&mut self.spare_queue);
        std::mem::swap(&mut due, &mut self.due);
        due.sort_unstable();
        due.dedup();

        for atom in due.drain(..) {
            // It may have fired already, when a message reached it in the last round.
            if self.parts[atom].deadline == self.now {
                self.time_out(atom, tracer)?;
            }
        }

        // The queue is taken only now, so it includes what those timeouts have emitted.
        std::mem::swap(&mut queue, &mut self.queue);
        let mut values = queue.values.as_slice();
        for message in &queue.messages {
            let (fields, later) = values.split_at(message.fields as usize);
            tracer.delivering();
            self.deliver(message.route as usize, Sender::Part, fields, tracer)?;
            values = later;
        }

        queue.clear();
        self.spare_due = due;
        self.spare_queue = queue;
        Ok(())
    }

    /// Takes a message to each target of its route.
    pub(super) fn deliver(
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
                    // A forbidden input is the sender's fault. If a part sent it, the model is
                    // wrong.
                    self.receive(atom, input, values, tracer).map_err(|halt| match sender {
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

    /// An input reaches an atom, which fires the line for it, ignores it or forbids it.
    fn receive(
        &mut self,
        id: AtomId,
        input: EventId,
        fields: &[Value],
        tracer: &mut impl Tracer,
    ) -> Result<(), Halt> {
        meter::spend(20);
        if self.parts[id].deadline == self.now {
            self.finish_timeouts(id, tracer)?;
        }

        let atom = &self.network.atoms[id];
        let machine = &*atom.machine;
        let variables = &self.variables[atom.variables.clone()];
        let Running { state, entered, .. } = self.parts[id];
        let elapsed = self.now - entered;

        // The ports of a lone machine are the model's, which the tracer has been told of.
        if !atom.path.is_empty() {
            tracer.passed(self.now, Target::Atom { atom: id, input }.into(), fields);
        }
        tracer.choosing(id, (state, elapsed), input, variables, fields);

        match choose_reaction(machine, &machine.states[state], input, elapsed, variables, fields)? {
            Some(index) => {
                let line = LineId::Reaction { state, index: index as u32 };
                self.fire(id, line, fields, tracer)
            }
            None if machine.forbids_others => {
                let input = Message { event: input, values: fields.to_vec() };
                Err(Halt::Forbidden { atom: id, state, input })
            }
            None => {
                tracer.ignored(id, state, input);
                Ok(())
            }
        }
    }

    /// Fires an atom's timeouts until none is due.
    #[cold]
    fn finish_timeouts(&mut self, atom: AtomId, tracer: &mut impl Tracer) -> Result<(), Halt> {
        let own_variables = self.network.atoms[atom].variables.clone();
        let mut chain = CycleDetector::<(Running, Vec<Value>)>::new();
        let mut lines = BTreeSet::new();

        while self.parts[atom].deadline == self.now {
            // No message reaches the atom meanwhile, so its own state decides whether it loops.
            let part = self.parts[atom];
            let variables = &self.variables[own_variables.clone()];
            let repeats = chain.repeats(
                |(saved_part, saved_variables)| *saved_part == part && saved_variables == variables,
                || (part, variables.to_vec()),
            );
            if repeats || chain.steps() > self.max_rounds {
                let gave_up = (!repeats).then_some(self.max_rounds);
                return Err(zero_time_loop(self.network, &lines, gave_up).into());
            }

            // The detector saves at powers of two, so the lines since then are those of the cycle.
            if chain.steps().is_power_of_two() {
                lines.clear();
            }
            let line = self.time_out(atom, tracer)?;
            lines.insert((atom, line));
        }

        Ok(())
    }

    /// Fires an atom's pending timeout, and returns that line.
    fn time_out(&mut self, atom: AtomId, tracer: &mut impl Tracer) -> Result<LineId, Halt> {
        let Running { state, timeout, .. } = self.parts[atom];
        let line = LineId::Timeout { state, index: timeout };
        self.fire(atom, line, &[], tracer)?;
        Ok(line)
    }

    /// Runs a line's body, queues what it emits, and enters its target.
    fn fire(
        &mut self,
        id: AtomId,
        line: LineId,
        fields: &[Value],
        tracer: &mut impl Tracer,
    ) -> Result<(), Halt> {
        if meter::spent() > self.next_census {
            self.take_census();
        }
        meter::spend(40);

        tracer.fired(id, line);
        if let Some(lines) = &mut self.lines_in_loop {
            lines.insert((id, line));
        }

        let network = self.network;
        let now = self.now;
        let atom = &network.atoms[id];
        let machine = &*atom.machine;
        let line = machine.line(line);
        let variables = &mut self.variables[atom.variables.clone()];

        // The body writes an output's fields straight into the queue, and this adds its header.
        let Queue { messages, values } = &mut self.queue;
        let notify = |statement: &Statement, values: &[Value]| {
            tracer.ran(id, statement, values);
            let Some(event) = statement.output() else { return };

            if !atom.path.is_empty() {
                let site = Site { owner: Owner::Atom(id), direction: Direction::Output, event };
                tracer.passed(now, site, values);
            }
            let route = network.output_route(id, event) as u32;
            messages.push(Queued { route, fields: values.len() as u32 });
        };
        execute(line.body, &mut Firing { machine, variables, fields, sent: values, notify })?;
        check_invariants(machine, variables, Some(line.span))?;

        match line.target {
            Some(target) => self.enter(id, target, tracer),
            // `stay` leaves the clock and the pending timeout as they are.
            None => Ok(()),
        }
    }

    /// Puts an atom in a state, restarts its clock, and chooses its timeout.
    pub(super) fn enter(
        &mut self,
        id: AtomId,
        state: StateId,
        tracer: &mut impl Tracer,
    ) -> Result<(), Halt> {
        let atom = &self.network.atoms[id];
        let variables = &self.variables[atom.variables.clone()];
        tracer.entered(id, state, variables);

        let pending = choose_timeout(&atom.machine, &atom.machine.states[state], variables)?;
        let deadline =
            if pending.delay == Time::NEVER { Time::NEVER } else { self.now + pending.delay };

        self.parts[id] = Running { state, timeout: pending.index, entered: self.now, deadline };
        self.schedule(id, deadline);
        Ok(())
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
}

/// Compares the variables of two rounds, and charges for as far as it gets.
fn are_equal(ours: &[Value], theirs: &[Value]) -> bool {
    for (ours, theirs) in ours.iter().zip(theirs) {
        meter::spend(3);
        ours.weigh();
        if ours != theirs {
            return false;
        }
    }
    true
}
