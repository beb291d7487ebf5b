//! Which event caused which, and which line wrote each variable, in bounded memory.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Hop;
use crate::base::{Span, Time, limits};
use crate::semantics::model::{EventId, LineId, StateId, Statement, StatementKind, Value, VarId};
use crate::semantics::sim::{AtomId, Network, Simulator, Site, Tracer};

/// One effect of one step: a message, or the writing of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Source {
    pub step: u64,
    pub effect: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    Write(VarId),
    Emit(EventId),
}

#[derive(Clone, Debug)]
pub(crate) struct Effect {
    pub change: Change,
    pub values: Box<[Value]>,
    /// That of its statement. An input from outside has none.
    pub span: Option<Span>,
}

/// A line that fires, an input that a part ignores, or an input from outside.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub id: u64,
    pub time: Time,
    /// The atom, and the state that it was in. `None` for an input from outside.
    pub place: Option<(AtomId, StateId)>,
    pub line: Option<LineId>,
    /// The input with its values, and the message that it was.
    pub input: Option<(EventId, Box<[Value]>, Source)>,
    /// The step that entered the state, unless the atom started there.
    pub entered: Option<u64>,
    /// The atom's variables before the step, each with what wrote it.
    pub before: Box<[(Value, Option<Source>)]>,
    pub effects: Vec<Effect>,
}

/// A message at a port.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Passing {
    /// Its line in the trace that `sim --all` writes.
    pub number: u64,
    pub time: Time,
    pub site: Site,
    pub message: Source,
}

#[derive(Clone)]
pub(super) struct Part {
    pub state: StateId,
    pub entered: Option<u64>,
    pub last_fired: Option<u64>,
}

type Teller<'t> = &'t mut dyn FnMut(Hop);

pub(crate) struct History<'n> {
    pub network: &'n Network,
    /// In order. The newest are all there; an older one stays while one of those, or the present
    /// state, comes straight from it.
    steps: Vec<Step>,
    pub(super) passings: VecDeque<Passing>,
    pub(super) parts: Vec<Part>,
    pub(super) variables: Vec<(Value, Option<Source>)>,
    pub step_count: u64,
    pub passing_count: u64,
    /// Messages on their way, and the one being delivered.
    queue: VecDeque<Source>,
    message: Source,
    input: Option<(EventId, Box<[Value]>, Source)>,
    /// When the last instant or input was.
    pub now: Time,
    /// How many steps there may be before old ones are dropped.
    room: usize,
    /// A variable among all of the network's, who is told of its writers, and the first step not told.
    followed: Option<(usize, Teller<'n>, u64)>,
}

impl<'n> History<'n> {
    pub(crate) fn new(network: &'n Network) -> Self {
        let part = |atom: &crate::semantics::sim::Atom| Part {
            state: atom.machine.initial,
            entered: None,
            last_fired: None,
        };
        let variables = network.atoms.iter().flat_map(|atom| &atom.machine.variables);
        Self {
            network,
            steps: Vec::new(),
            passings: VecDeque::new(),
            parts: network.atoms.iter().map(part).collect(),
            variables: variables.map(|variable| (variable.initial.clone(), None)).collect(),
            step_count: 0,
            passing_count: 0,
            queue: VecDeque::new(),
            message: Source { step: 0, effect: 0 },
            input: None,
            now: Time::ZERO,
            room: 2 * limits::REMEMBERED_STEPS,
            followed: None,
        }
    }

    /// Tells of each step that writes a variable, however long the run.
    pub(crate) fn following(self, variable: usize, tell: Teller<'n>) -> Self {
        Self { followed: Some((variable, tell, 0)), ..self }
    }

    fn tell_writers(&mut self) {
        let Some((variable, tell, first)) = self.followed.take() else { return };
        for step in self.since(first) {
            let start = step.place.map_or(0, |(atom, _)| self.network.atoms[atom].variables.start);
            let writes = |it: &Effect| matches!(it.change, Change::Write(own) if start + own.index() == variable);
            if step.effects.iter().any(writes) {
                tell(self.hop(step));
            }
        }
        self.followed = Some((variable, tell, self.step_count));
    }

    pub(crate) fn step(&self, id: u64) -> Option<&Step> {
        self.since(id).first().filter(|step| step.id == id)
    }

    /// The steps from this one on that are still known.
    pub(crate) fn since(&self, id: u64) -> &[Step] {
        &self.steps[self.steps.partition_point(|step| step.id < id)..]
    }

    pub(crate) fn effect(&self, source: Source) -> Option<&Effect> {
        self.step(source.step)?.effects.get(source.effect as usize)
    }

    pub(crate) fn passings(&self) -> impl DoubleEndedIterator<Item = Passing> + Clone {
        self.passings.iter().copied()
    }

    pub(super) fn values(&self, passing: Passing) -> &[Value] {
        self.effect(passing.message).map_or(&[], |effect| &effect.values)
    }

    fn add(&mut self, atom: Option<AtomId>, line: Option<LineId>) -> u64 {
        self.tell_writers();
        let (id, part) = (self.step_count, atom.map(|atom| &self.parts[atom]));
        let variables =
            atom.filter(|_| line.is_some()).map(|atom| self.network.atoms[atom].variables.clone());
        self.steps.push(Step {
            id,
            time: self.now,
            place: atom.zip(part.map(|part| part.state)),
            line,
            input: self.input.take(),
            entered: part.and_then(|part| part.entered),
            before: self.variables[variables.unwrap_or_default()].into(),
            effects: Vec::new(),
        });
        self.step_count += 1;
        if self.steps.len() > self.room {
            self.forget_old_steps();
        }
        id
    }

    fn forget_old_steps(&mut self) {
        let first = self.step_count.saturating_sub(limits::REMEMBERED_STEPS as u64);
        let writers = |variables: &'_ [(Value, Option<Source>)]| {
            variables
                .iter()
                .filter_map(|(_, writer)| Some(writer.as_ref()?.step))
                .collect::<Vec<_>>()
        };
        let parents = self.since(first).iter().flat_map(|step| {
            let cause = step.input.as_ref().map(|(.., message)| message.step);
            writers(&step.before).into_iter().chain(cause).chain(step.entered)
        });
        let present = self.parts.iter().flat_map(|part| [part.entered, part.last_fired]).flatten();
        let needed: FxHashSet<u64> = parents
            .chain(present)
            .chain(writers(&self.variables))
            .filter(|&id| id < first)
            .collect();
        self.steps.retain(|step| step.id >= first || needed.contains(&step.id));
        self.room = self.steps.len() + limits::REMEMBERED_STEPS;
        let old = self.passings.iter().take_while(|passing| passing.message.step < first).count();
        self.passings.drain(..old);
    }

    fn add_effect(&mut self, change: Change, values: &[Value], span: Option<Span>) -> Source {
        let step = self.steps.last_mut().expect("an effect is that of a step");
        step.effects.push(Effect { change, values: values.into(), span });
        Source { step: step.id, effect: step.effects.len() as u32 - 1 }
    }
}

impl Tracer for History<'_> {
    fn passed(&mut self, time: Time, site: Site, values: &[Value]) {
        if site.is_outer_input() {
            self.now = time;
            self.add(None, None);
            self.message = self.add_effect(Change::Emit(site.event), values, None);
        }
        let is_emitted = matches!(
            (site.owner, site.direction),
            (crate::semantics::sim::Owner::Atom(_), crate::semantics::model::Direction::Output)
        );
        let message = self.queue.back().copied().filter(|_| is_emitted).unwrap_or(self.message);
        self.passing_count += 1;
        self.passings.push_back(Passing { number: self.passing_count, time, site, message });
    }

    fn began(&mut self, time: Time) {
        self.now = time;
    }

    fn settled(&mut self, _: &Simulator<'_>) {
        self.tell_writers();
    }

    fn delivering(&mut self) {
        self.message = self.queue.pop_front().unwrap_or(self.message);
    }

    fn choosing(
        &mut self,
        _: AtomId,
        _: (StateId, Time),
        input: EventId,
        _: &[Value],
        fields: &[Value],
    ) {
        self.input = Some((input, fields.into(), self.message));
    }

    fn fired(&mut self, atom: AtomId, line: LineId) {
        self.parts[atom].last_fired = Some(self.add(Some(atom), Some(line)));
    }

    fn ignored(&mut self, atom: AtomId, _: StateId, _: EventId) {
        self.add(Some(atom), None);
    }

    fn ran(&mut self, atom: AtomId, statement: &Statement, values: &[Value]) {
        match statement.kind {
            StatementKind::Assign(variable, _) => {
                let writer = self.add_effect(Change::Write(variable), values, Some(statement.span));
                let position = self.network.atoms[atom].variables.start + variable.index();
                self.variables[position] = (values[0].clone(), Some(writer));
            }
            StatementKind::Emit(output, _) => {
                let message = self.add_effect(Change::Emit(output), values, Some(statement.span));
                self.queue.push_back(message);
            }
            StatementKind::If { .. } | StatementKind::Schedule(_) => {}
        }
    }

    fn entered(&mut self, atom: AtomId, state: StateId, _: &[Value]) {
        let part = &mut self.parts[atom];
        (part.state, part.entered) = (state, part.last_fired);
    }
}
