//! Shortest paths that use only proved transitions, to get from one piece to the next.
//!
//! The graph starts with the edges of the cover, and grows as transitions are proved. Paths are
//! found by a breadth-first search backwards from the state in which a piece starts.

use std::ops::ControlFlow;

use super::Problem;
use crate::semantics::automata::mealy::{Mealy, Transition, Word};

pub(super) struct ProvedPaths<'p> {
    machine: &'p Mealy,
    /// For each state, one proved transition into it from each other state that has any.
    incoming: Vec<Vec<Transition>>,
    /// How many proved transitions have been added, not counting the cover.
    time: usize,
    /// For each state, what the current search knows of it.
    marks: Vec<Mark>,
    /// About how many steps all searches have taken.
    pub work: u64,
}

#[derive(Clone, Copy)]
enum Mark {
    Unseen,
    Goal,
    /// The first step of a shortest path to the goal.
    Step {
        input: u32,
        target: u32,
    },
}

impl<'p> ProvedPaths<'p> {
    pub(super) fn new(problem: &Problem<'p>) -> Self {
        let machine = problem.machine;
        let mut paths = Self {
            machine,
            incoming: vec![Vec::new(); machine.states().len()],
            time: 0,
            marks: vec![Mark::Unseen; machine.states().len()],
            work: 0,
        };

        for state in machine.states() {
            for (input, target) in machine.successors(state) {
                if problem.cover.has_edge(state, input, target) {
                    paths.add((state, input));
                }
            }
        }
        paths
    }

    /// Adds a transition, unless it is a self-loop or parallel to another, and so shortens no path.
    fn add(&mut self, (state, input): Transition) {
        let target = self.machine.target(state, input).expect("a proved transition is allowed");
        let incoming = &mut self.incoming[target as usize];
        if target != state && incoming.iter().all(|&(source, _)| source != state) {
            incoming.push((state, input));
        }
    }

    /// Lets paths use the first `time` transitions of `proved`. The time must not go back.
    pub(super) fn advance_to(&mut self, time: usize, proved: &[Transition]) {
        for &transition in &proved[self.time..time] {
            self.add(transition);
        }
        self.time = time;
    }

    /// Calls `visit` with each state that is fewer than `bound` inputs before `goal`, nearest
    /// first, until it breaks. `visit` can ask for the state's path with
    /// [`ProvedPaths::word_from`].
    pub(super) fn search_backwards(
        &mut self,
        goal: u32,
        bound: u32,
        mut visit: impl FnMut(u32, &Self) -> ControlFlow<()>,
    ) {
        self.marks[goal as usize] = Mark::Goal;
        let mut queue = vec![(goal, 0)];
        let mut next = 0;

        while let Some(&(state, distance)) = queue.get(next)
            && distance < bound
        {
            if visit(state, self).is_break() {
                break;
            }

            for &(source, input) in &self.incoming[state as usize] {
                if let Mark::Unseen = self.marks[source as usize] {
                    self.marks[source as usize] = Mark::Step { input, target: state };
                    queue.push((source, distance + 1));
                }
            }
            self.work += 16 + self.incoming[state as usize].len() as u64;
            next += 1;
        }

        // Clearing only what was marked keeps a short search cheap in a large machine.
        for (state, _) in queue {
            self.marks[state as usize] = Mark::Unseen;
        }
    }

    /// The inputs that lead to the goal from a state that the current search has visited.
    pub(super) fn word_from(&self, mut state: u32) -> Word {
        let mut word = Word::new();
        while let Mark::Step { input, target } = self.marks[state as usize] {
            word.push(input);
            state = target;
        }
        word
    }
}
