//! Any engine behind a table of the states and steps that it has met.
//!
//! The objects of a log pass through few different states, even where there is no bound on them.
//! So an object holds only a number, and a step that is known is one look-up. Its marks are counted
//! at the end, once for all the times that it was taken. This is exact because states share a
//! number only if they have the same [`Engine::counting_key`].
//!
//! A state that has no such key, or that no longer fits in the table, is the object's *own*. From
//! then on that object is stepped by the engine itself.

use std::collections::hash_map::Entry;
use std::num::NonZeroU32;

use rustc_hash::FxHashMap;

use super::{Counts, Engine};
use crate::base::OverBudget;

/// The size of the table, in steps and in the words of states.
const TABLE_SIZE: usize = 1 << 19;
/// The bit that is set in the number of a state that one object has for itself.
const OWN: u32 = 1 << 31;

/// An object's state. A copy of it is out of date after a step.
///
/// It is stored plus 1, so that an `Option` of it takes no more room.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StateId(NonZeroU32);

impl StateId {
    pub(crate) const START: Self = Self(NonZeroU32::MIN);

    fn shared(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    fn own(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32 | OWN))
    }

    #[inline]
    fn index(self) -> usize {
        ((self.0.get() - 1) & !OWN) as usize
    }

    #[inline]
    fn is_own(self) -> bool {
        self.0.get() > OWN
    }
}

#[derive(Clone, Copy, Default)]
struct Step {
    /// `None` until the step has been taken and has led to a shared state.
    next: Option<StateId>,
    /// How often it has been looked up since its marks were last counted.
    uncounted: u64,
}

struct States<S> {
    shared: Vec<S>,
    own: Vec<S>,
}

impl<S> States<S> {
    #[inline]
    fn get(&self, id: StateId) -> &S {
        if id.is_own() { &self.own[id.index()] } else { &self.shared[id.index()] }
    }
}

pub(crate) struct Numbered<E: Engine> {
    engine: E,
    terminals: usize,
    states: States<E::State>,
    /// The places in `states.own` that no object has.
    free: Vec<StateId>,
    /// The shared states by their counting key.
    ids: FxHashMap<Vec<u32>, StateId>,
    /// By shared state and terminal.
    steps: Vec<Step>,
    /// How much of [`TABLE_SIZE`] is used.
    size: usize,
}

impl<E: Engine> Numbered<E> {
    pub(crate) fn new(engine: E, terminals: usize) -> Self {
        let states = States { shared: vec![engine.start()], own: Vec::new() };
        Self {
            engine,
            terminals,
            states,
            free: Vec::new(),
            ids: FxHashMap::default(),
            steps: vec![Step::default(); terminals],
            size: 0,
        }
    }

    /// As [`Engine::step`], but `counts` is complete only after [`Self::count_steps`].
    #[inline]
    pub(crate) fn step(
        &mut self,
        id: &mut StateId,
        terminal: u32,
        counts: &mut Counts,
    ) -> Result<bool, OverBudget> {
        if id.is_own() {
            return self.engine.step(&mut self.states.own[id.index()], terminal, counts);
        }

        let step = &mut self.steps[id.index() * self.terminals + terminal as usize];
        let Some(next) = step.next else { return self.step_uncached(id, terminal, counts) };
        step.uncounted += 1;
        *id = next;
        Ok(true)
    }

    /// Has the engine take a step that is not in the table, and enters it if it can.
    #[cold]
    fn step_uncached(
        &mut self,
        id: &mut StateId,
        terminal: u32,
        counts: &mut Counts,
    ) -> Result<bool, OverBudget> {
        let mut state = self.states.get(*id).clone();
        let is_taken = self.engine.step(&mut state, terminal, counts)?;
        if !is_taken {
            return Ok(false);
        }

        let next = self.intern(state);
        if !next.is_own() {
            self.steps[id.index() * self.terminals + terminal as usize].next = Some(next);
        }
        *id = next;
        Ok(true)
    }

    /// The number for a state: a shared one if possible, and otherwise the object's own.
    fn intern(&mut self, state: E::State) -> StateId {
        let Some(key) = self.engine.counting_key(&state) else { return self.add_own(state) };
        match self.ids.entry(key) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) if self.size < TABLE_SIZE => {
                self.size += self.terminals + new.key().len();
                self.steps.resize(self.steps.len() + self.terminals, Step::default());
                self.states.shared.push(state);
                *new.insert(StateId::shared(self.states.shared.len() - 1))
            }
            Entry::Vacant(_) => self.add_own(state),
        }
    }

    fn add_own(&mut self, state: E::State) -> StateId {
        let Some(id) = self.free.pop() else {
            self.states.own.push(state);
            return StateId::own(self.states.own.len() - 1);
        };
        self.states.own[id.index()] = state;
        id
    }

    /// Frees what only this object needed.
    pub(crate) fn release(&mut self, id: StateId) {
        if id.is_own() {
            self.states.own[id.index()] = self.engine.start();
            self.free.push(id);
        }
    }

    /// Counts the marks of the steps that were only looked up. The table does not store them, so
    /// the engine takes each such step once more.
    pub(crate) fn count_steps(&mut self, counts: &mut Counts) -> Result<(), OverBudget> {
        let rows = self.steps.chunks_mut(self.terminals);
        for (state, row) in self.states.shared.iter().zip(rows) {
            for (terminal, step) in (0..).zip(row) {
                let times = std::mem::take(&mut step.uncounted);
                if times == 0 {
                    continue;
                }
                counts.repeated(times, |counts| {
                    self.engine.step(&mut state.clone(), terminal, counts)
                })?;
            }
        }
        Ok(())
    }

    pub(crate) fn allows(&mut self, id: StateId, terminal: u32) -> bool {
        self.engine.allows(self.states.get(id), terminal)
    }

    pub(crate) fn accepts(&mut self, id: StateId) -> bool {
        self.engine.accepts(self.states.get(id))
    }

    pub(crate) fn expected(&mut self, id: StateId) -> Result<Vec<(u32, u32)>, OverBudget> {
        self.engine.expected(self.states.get(id))
    }

    pub(crate) fn count_sentence(&mut self, id: StateId, counts: &mut Counts) {
        self.engine.count_sentence(self.states.get(id), counts);
    }

    pub(crate) fn count_prefix(
        &mut self,
        id: StateId,
        counts: &mut Counts,
    ) -> Result<(), OverBudget> {
        self.engine.count_prefix(self.states.get(id), counts)
    }
}
