//! A flow as a follower of a search. It guesses the object that fails.

use rustc_hash::FxHashMap;

use super::{Claimant, Found};
use crate::analysis::explore::{Branch, Run};
use crate::base::text::grouped;
use crate::base::{IndexSet, limits};
use crate::runtime::monitor::hearing::Hearing;
use crate::semantics::automata::grammar::{Counts, Engine};
use crate::semantics::sim::Simulator;

#[derive(Clone, Copy)]
enum Next {
    State(u32),
    Fails,
    Unknown,
}

pub(super) struct Sentences<'s, E: Engine> {
    hearing: Hearing<'s>,
    engine: E,
    counts: Counts,
    objects: Vec<E::State>,
    /// The position in `objects` of each state that the engine can name.
    known: FxHashMap<Vec<u32>, u32>,
    steps: FxHashMap<(u32, usize), Next>,
    /// Each a key and a position in `objects`. The first key's follower looks for the others.
    states: IndexSet<(u32, u32)>,
    starts: IndexSet<u32>,
    has_given_up: bool,
}

impl<'s, E: Engine> Sentences<'s, E> {
    pub(super) fn new(hearing: Hearing<'s>, engine: E, counts: Counts) -> Self {
        let (objects, (known, steps)) = (vec![engine.start()], Default::default());
        let (states, starts) = (IndexSet::from_iter([(0, 0)]), IndexSet::from_iter([0]));
        Self { hearing, engine, counts, objects, known, steps, states, starts, has_given_up: false }
    }

    fn next(&mut self, object: u32, terminal: usize) -> Next {
        *self.steps.entry((object, terminal)).or_insert_with(|| {
            let mut state = self.objects[object as usize].clone();
            match self.engine.step(&mut state, terminal as u32, &mut self.counts) {
                Ok(true) => {}
                Ok(false) => return Next::Fails,
                Err(_) => return Next::Unknown,
            }
            let (name, position) = (self.engine.name(&state), self.objects.len() as u32);
            if let Some(&known) = name.as_ref().and_then(|name| self.known.get(name)) {
                return Next::State(known);
            }
            if self.objects.len() >= limits::PROOF_FLOW_STATES
                && name.as_ref().is_none_or(|name| name.len() > 1)
            {
                return Next::Unknown;
            }
            self.known.extend(name.map(|name| (name, position)));
            self.objects.push(state);
            Next::State(position)
        })
    }
}

impl<E: Engine> Claimant for Sentences<'_, E> {
    fn start(&self, position: usize) -> Option<u32> {
        self.starts.get_index(position).copied()
    }

    fn step(&mut self, state: u32, run: &Run, _: &Simulator<'_>, found: &mut Vec<Branch>) {
        let (key, mut object) = self.states[state as usize];
        for (site, values) in run.messages() {
            let next = match self.hearing.hear(site, values) {
                Ok(None) => continue,
                Ok(Some(heard)) if heard.key != key => {
                    self.starts.insert(self.states.insert_full((heard.key, 0)).0 as u32);
                    continue;
                }
                Ok(Some(heard)) => {
                    heard.event.map_or(Next::Fails, |terminal| self.next(object, terminal))
                }
                Err(_) => Next::Fails,
            };
            match next {
                Next::State(next) => object = next,
                Next::Fails => return found.push(Branch::to(None)),
                Next::Unknown => return self.has_given_up = true,
            }
        }
        found.push(Branch::to(Some(self.states.insert_full((key, object)).0 as u32)));
    }

    fn found(&self) -> Found {
        let gap = format!(
            "the flow is not regular, and only {} of its states were followed",
            grouped(self.objects.len())
        );
        let idle = (!self.hearing.has_heard_any())
            .then(|| "the flow is vacuous: no run has an event for it".to_owned());
        Found {
            gap: self.has_given_up.then_some(gap),
            idle: Vec::from_iter(idle),
            open: Vec::new(),
        }
    }
}
