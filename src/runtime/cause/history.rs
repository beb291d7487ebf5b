//! Records which message caused which, and which line wrote each variable, in bounded memory.
//!
//! The newest `limits::REMEMBERED_STEPS` steps are always kept. An older step is kept only while
//! one of those, or the present state, refers to it directly. Any walk back through a history must
//! therefore expect to reach a step that is gone.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Hop;
use super::step::{Change, Effect, EffectId, Input, Occurrence, Place, Step, Stored};
use crate::base::{Span, Time, limits};
use crate::semantics::model::{
    Direction, EventId, LineId, StateId, Statement, StatementKind, Value,
};
use crate::semantics::sim::{AtomId, Network, Owner, Simulator, Site, Tracer};

/// The causal record of one run, which is filled by using it as that run's tracer.
pub(crate) struct History<'n> {
    pub network: &'n Network,
    /// The steps that are remembered, sorted by id.
    steps: Vec<Step>,
    occurrences: VecDeque<Occurrence>,
    /// The present state of each atom.
    pub(super) atoms: Vec<AtomState>,
    /// The present value of each variable of the network.
    variables: Vec<Stored>,
    /// How many steps there have been, including those that are forgotten.
    pub step_count: u64,
    /// How many occurrences there have been, including those that are forgotten.
    pub occurrence_count: u64,
    /// The messages that have been emitted but not yet delivered, oldest first.
    queue: VecDeque<EffectId>,
    /// The message that is being delivered.
    delivering: EffectId,
    /// The input for which an atom is choosing a line. The next step takes it.
    input: Option<Input>,
    /// The time of the last instant or input.
    pub now: Time,
    /// How many steps there may be before old ones are dropped.
    max_steps: usize,
    followed: Option<Followed<'n>>,
}

#[derive(Clone)]
pub(super) struct AtomState {
    pub state: StateId,
    /// The step that entered the state, or `None` if the atom has been there since the start.
    pub entered: Option<u64>,
    /// The last step in which a line of the atom fired.
    pub last_fired: Option<u64>,
}

/// A variable whose writes are reported as the run goes on.
struct Followed<'n> {
    /// Its position among all the variables of the network.
    variable: usize,
    report: &'n mut dyn FnMut(Hop),
    first_unreported: u64,
}

impl<'n> History<'n> {
    pub(crate) fn new(network: &'n Network) -> Self {
        let mut atoms = Vec::new();
        let mut variables = Vec::new();
        for atom in &network.atoms {
            atoms.push(AtomState { state: atom.machine.initial, entered: None, last_fired: None });
            for variable in &atom.machine.variables {
                variables.push(Stored { value: variable.initial.clone(), writer: None });
            }
        }

        Self {
            network,
            steps: Vec::new(),
            occurrences: VecDeque::new(),
            atoms,
            variables,
            step_count: 0,
            occurrence_count: 0,
            queue: VecDeque::new(),
            // This is a placeholder until the first input or delivery.
            delivering: EffectId { step: 0, index: 0 },
            input: None,
            now: Time::ZERO,
            max_steps: 2 * limits::REMEMBERED_STEPS,
            followed: None,
        }
    }

    /// Calls `report` for each step that writes a variable, given by its position in the network.
    /// Steps are reported before they can be forgotten, so none is lost however long the run.
    pub(crate) fn following(self, variable: usize, report: &'n mut dyn FnMut(Hop)) -> Self {
        Self { followed: Some(Followed { variable, report, first_unreported: 0 }), ..self }
    }

    /// The step with this id, unless it has been forgotten.
    pub(super) fn step(&self, id: u64) -> Option<&Step> {
        self.since(id).first().filter(|step| step.id == id)
    }

    /// The steps from this one on that are still remembered.
    pub(super) fn since(&self, id: u64) -> &[Step] {
        let first = self.steps.partition_point(|step| step.id < id);
        &self.steps[first..]
    }

    pub(super) fn effect(&self, id: EffectId) -> Option<&Effect> {
        self.step(id.step)?.effects.get(id.index as usize)
    }

    /// The occurrences that are still remembered, oldest first.
    pub(crate) fn occurrences(&self) -> impl DoubleEndedIterator<Item = Occurrence> + Clone {
        self.occurrences.iter().copied()
    }

    /// The fields of a message, or nothing if the step that sent it has been forgotten.
    pub(super) fn values(&self, occurrence: Occurrence) -> &[Value] {
        self.effect(occurrence.message).map_or(&[], |effect| &effect.values)
    }

    /// The present value of an atom's variable, given by its position in the machine.
    pub(super) fn variable(&self, atom: AtomId, variable: usize) -> &Stored {
        &self.variables[self.network.atoms[atom].variables.start + variable]
    }

    /// The name of the state that an atom is in at present.
    pub(super) fn state_name(&self, atom: AtomId) -> &str {
        let states = &self.network.atoms[atom].machine.states;
        states[self.atoms[atom].state].name.as_str()
    }

    /// Reports the writes to the followed variable that have not been reported yet. It must be
    /// called between steps, when the last one has all of its effects.
    fn report_writes(&mut self) {
        let Some(mut followed) = self.followed.take() else { return };

        for step in self.since(followed.first_unreported) {
            let start = step.atom().map_or(0, |atom| self.network.atoms[atom].variables.start);
            let writes_it = |effect: &Effect| match effect.change {
                Change::Write(variable) => start + variable.index() == followed.variable,
                Change::Emit(_) => false,
            };
            if step.effects.iter().any(writes_it) {
                (followed.report)(self.hop(step));
            }
        }

        followed.first_unreported = self.step_count;
        self.followed = Some(followed);
    }

    /// Begins a step, which has no effects yet, and returns its id.
    fn add_step(&mut self, atom: Option<AtomId>, line: Option<LineId>) -> u64 {
        self.report_writes();

        // Only the steps in which a line fires are asked what they read.
        let variables = match (atom, line) {
            (Some(atom), Some(_)) => self.network.atoms[atom].variables.clone(),
            _ => 0..0,
        };
        let id = self.step_count;
        let input = self.input.take();
        self.steps.push(Step {
            id,
            time: self.now,
            place: atom.map(|atom| Place { atom, state: self.atoms[atom].state }),
            line,
            input,
            entered: atom.and_then(|atom| self.atoms[atom].entered),
            before: self.variables[variables].into(),
            effects: Vec::new(),
        });
        self.step_count += 1;

        if self.steps.len() > self.max_steps {
            self.forget_old_steps();
        }
        id
    }

    /// Adds an effect to the newest step.
    fn add_effect(&mut self, change: Change, values: &[Value], span: Option<Span>) -> EffectId {
        let step = self.steps.last_mut().expect("an effect is that of a step");
        step.effects.push(Effect { change, values: values.into(), span });
        EffectId { step: step.id, index: step.effects.len() as u32 - 1 }
    }

    fn forget_old_steps(&mut self) {
        let first_recent = self.step_count.saturating_sub(limits::REMEMBERED_STEPS as u64);
        let needed = self.old_steps_in_use(first_recent);
        self.steps.retain(|step| step.id >= first_recent || needed.contains(&step.id));

        // The next sweep comes only after as many steps again, which spreads its cost over them.
        self.max_steps = self.steps.len() + limits::REMEMBERED_STEPS;

        let is_old = |occurrence: &Occurrence| occurrence.message.step < first_recent;
        let old_occurrences = self.occurrences().take_while(is_old).count();
        self.occurrences.drain(..old_occurrences);
    }

    /// The steps before `first_recent` to which a recent step or the present state refers directly.
    /// References are not followed any further, since a chain of causes can be as long as the run.
    fn old_steps_in_use(&self, first_recent: u64) -> FxHashSet<u64> {
        let mut needed = FxHashSet::default();
        let mut keep = |id: Option<u64>| {
            if let Some(id) = id
                && id < first_recent
            {
                needed.insert(id);
            }
        };

        // A recent step is explained by the writers of its variables, the sender of its input, and
        // the step that entered its state.
        for step in self.since(first_recent) {
            for variable in &step.before {
                keep(variable.writer.map(|writer| writer.step));
            }
            keep(step.message().map(|message| message.step));
            keep(step.entered);
        }

        // An explanation may also start from the present state, however long ago that was set.
        for atom in &self.atoms {
            keep(atom.entered);
            keep(atom.last_fired);
        }
        for variable in &self.variables {
            keep(variable.writer.map(|writer| writer.step));
        }

        needed
    }
}

impl Tracer for History<'_> {
    fn passed(&mut self, time: Time, site: Site, values: &[Value]) {
        // No line sends an input from outside, so it gets a step of its own as its sender.
        if site.is_outer_input() {
            self.now = time;
            self.add_step(None, None);
            self.delivering = self.add_effect(Change::Emit(site.event), values, None);
        }

        // A message passes its sender's port when it has just been queued, and every other port
        // while it is being delivered.
        let is_at_sender =
            matches!(site.owner, Owner::Atom(_)) && site.direction == Direction::Output;
        let message = match self.queue.back() {
            Some(&newest) if is_at_sender => newest,
            _ => self.delivering,
        };

        self.occurrence_count += 1;
        self.occurrences.push_back(Occurrence {
            number: self.occurrence_count,
            time,
            site,
            message,
        });
    }

    fn began(&mut self, time: Time) {
        self.now = time;
    }

    fn settled(&mut self, _: &Simulator<'_>) {
        self.report_writes();
    }

    fn delivering(&mut self) {
        if let Some(oldest) = self.queue.pop_front() {
            self.delivering = oldest;
        }
    }

    fn choosing(
        &mut self,
        _: AtomId,
        _: (StateId, Time),
        input: EventId,
        _: &[Value],
        fields: &[Value],
    ) {
        self.input = Some(Input { event: input, values: fields.into(), message: self.delivering });
    }

    fn fired(&mut self, atom: AtomId, line: LineId) {
        let step = self.add_step(Some(atom), Some(line));
        self.atoms[atom].last_fired = Some(step);
    }

    fn ignored(&mut self, atom: AtomId, _: StateId, _: EventId) {
        self.add_step(Some(atom), None);
    }

    fn ran(&mut self, atom: AtomId, statement: &Statement, values: &[Value]) {
        match statement.kind {
            StatementKind::Assign(variable, _) => {
                let writer = self.add_effect(Change::Write(variable), values, Some(statement.span));
                let position = self.network.atoms[atom].variables.start + variable.index();
                self.variables[position] =
                    Stored { value: values[0].clone(), writer: Some(writer) };
            }
            StatementKind::Emit(output, _) => {
                let message = self.add_effect(Change::Emit(output), values, Some(statement.span));
                self.queue.push_back(message);
            }
            StatementKind::If { .. } | StatementKind::Schedule(_) => {}
        }
    }

    fn entered(&mut self, atom: AtomId, state: StateId, _: &[Value]) {
        let present = &mut self.atoms[atom];
        present.state = state;
        present.entered = present.last_fired;
    }
}
