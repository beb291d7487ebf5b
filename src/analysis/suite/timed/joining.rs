//! Joining the checks of a sampled machine, so that one test makes many and resets are saved.
//!
//! This holds only with no extra states: the machine has N states, and the implementation has at
//! most N configurations. The *cover* is a tree of shortest paths from the start to each state.
//!
//! 1. Each state's identifiers are applied after its path in the cover, from a reset. They are
//!    harmonised, so the implementation is in N different configurations there. It has no others.
//!    Each of its configurations thus belongs to one state, and the cover's transitions are right.
//! 2. The other transitions are proved one after another. A *check* takes the transition from the
//!    configuration of its source, and applies one identifier of its target. Once all of those have
//!    passed, the configuration reached is not that of any other state, so it is the target's.
//! 3. A check need not start from a reset. Any path of transitions that were proved *earlier* is
//!    known to lead to the configuration of its source. That path may run through another check, if
//!    that check's identifier is itself a walk of the machine. No proof then depends on itself.
//!
//! The order of the proofs is kept as a *time*, which is the number of transitions off the cover
//! that have been proved. [`route`] chooses which check follows which, and respects those times.

use super::as_machine;
use crate::analysis::explore::Script;
use crate::base::{IndexMap, Time};
use crate::semantics::automata::mealy::chain::{Joint, Problem, route};
use crate::semantics::automata::mealy::{Cover, Mealy, Word};

/// The most transitions that may stand for one identifier. A long wait can take very many.
const MAX_IDENTIFIER_WALK: usize = 1_000;

/// A state of the sampled machine.
pub(super) struct Representative<'r> {
    pub transitions: Vec<Transition<'r>>,
    pub identifiers: &'r [Script],
}

pub(super) struct Transition<'t> {
    pub script: &'t Script,
    /// A position among the representatives.
    pub target: u32,
}

/// What a check is about.
#[derive(Clone, Copy)]
pub(super) struct Checked {
    pub state: u32,
    /// A position among the state's transitions, unless the check is of the state itself.
    pub transition: Option<u32>,
}

/// A transition by its numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Edge {
    source: u32,
    position: u32,
    target: u32,
}

/// An identifier as it ends a check.
struct Ending {
    script: Script,
    /// The transitions that the script consists of. Without them it ends in no known state, and no
    /// check can follow it.
    walk: Option<Vec<Edge>>,
}

/// The transitions off the cover, in the order of their proofs. Each has the number of times that
/// endings take it.
type ProofOrder = IndexMap<Edge, usize>;

/// Complete tests for the machine of `states`, of which the first is the start. Each test comes
/// with its first check. Gives `None` if the transitions do not reach every state.
pub(super) fn join(
    states: &[Representative<'_>],
    reset_cost: u32,
) -> Option<Vec<(Checked, Script)>> {
    let machine = as_machine(states, |state| &state.transitions, |transition| transition.target);
    let cover = Cover::new(&machine);
    let has_unreached_state = machine.states().skip(1).any(|state| cover.depth(state) == 0);
    if has_unreached_state {
        return None;
    }

    let endings: Vec<Vec<Ending>> =
        machine.states().map(|state| endings_of(states, state)).collect();
    let order = proof_order(&machine, &cover, &endings);

    // The checks of step 1 begin at time 0. No check's end is known before time 1, so each of them
    // starts from a reset and follows the cover.
    let mut checks =
        Checks { states, endings: &endings, order: &order, joints: Vec::new(), pieces: Vec::new() };
    for state in machine.states() {
        checks.add(Checked { state, transition: None }, state, 0);
    }
    for (time, edge) in (0..).zip(order.keys()) {
        let checked = Checked { state: edge.source, transition: Some(edge.position) };
        checks.add(checked, edge.target, time);
    }

    let problem = Problem { machine: &machine, cover: &cover, extra_states: 0, reset_cost };
    let proved: Vec<(u32, u32)> = order.keys().map(|edge| (edge.source, edge.position)).collect();
    let routes = route(&problem, &checks.joints, &proved);
    Some(routes.tests.iter().map(|legs| checks.test(legs)).collect())
}

/// The identifiers of a state, each as a walk of the machine where it can be.
fn endings_of(states: &[Representative<'_>], state: u32) -> Vec<Ending> {
    // The only state of a machine has no identifier, but its transitions must still be taken.
    let empty = [Script::default()];
    let identifiers = match states[state as usize].identifiers {
        [] => &empty[..],
        identifiers => identifiers,
    };

    let ending = |identifier: &Script| match as_walk(states, state, identifier) {
        Some(word) => Ending {
            script: script_of(states, state, &word),
            walk: Some(edges_of(states, state, &word)),
        },
        None => Ending { script: identifier.clone(), walk: None },
    };
    identifiers.iter().map(ending).collect()
}

/// The transitions from `state` that do all that `script` does. Their last wait may be longer,
/// which does no harm: the script is a start of the walk, so the walk separates whatever the script
/// does.
fn as_walk(states: &[Representative<'_>], state: u32, script: &Script) -> Option<Word> {
    let mut walker = Walker { states, state, word: Word::new() };
    for (delay, input) in script.steps() {
        let mut waited = Time::ZERO;
        while waited < delay {
            let wait = walker.take(|candidate| candidate.inputs.is_empty())?;
            waited = waited + wait.final_wait;
        }

        if let Some(input) = input {
            // The input must come at its very time.
            if waited != delay {
                return None;
            }
            let wanted = Script::untimed([input.clone()]);
            walker.take(|candidate| *candidate == wanted)?;
        }
    }
    Some(walker.word)
}

/// A walk that is being found one transition at a time.
struct Walker<'w> {
    states: &'w [Representative<'w>],
    state: u32,
    word: Word,
}

impl<'w> Walker<'w> {
    /// Takes the first transition whose script `fits`, and gives that script.
    fn take(&mut self, fits: impl Fn(&Script) -> bool) -> Option<&'w Script> {
        let transitions = &self.states[self.state as usize].transitions;
        let position = transitions.iter().position(|transition| fits(transition.script))?;
        if self.word.len() >= MAX_IDENTIFIER_WALK {
            return None;
        }

        self.word.push(position as u32);
        self.state = transitions[position].target;
        Some(transitions[position].script)
    }
}

/// The transitions that `word` takes from `start`.
fn edges_of(states: &[Representative<'_>], start: u32, word: &[u32]) -> Vec<Edge> {
    let mut edges = Vec::with_capacity(word.len());
    let mut source = start;
    for &position in word {
        let target = states[source as usize].transitions[position as usize].target;
        edges.push(Edge { source, position, target });
        source = target;
    }
    edges
}

/// The inputs and waits of `word`, taken from `start`.
fn script_of(states: &[Representative<'_>], start: u32, word: &[u32]) -> Script {
    let mut script = Script::default();
    let mut state = start;
    for &position in word {
        let transition = &states[state as usize].transitions[position as usize];
        script = script.then(transition.script);
        state = transition.target;
    }
    script
}

/// Any order is sound. This one proves first the transitions that endings take most, so that the
/// ends of most checks are known early, and other checks can follow them.
fn proof_order(machine: &Mealy, cover: &Cover, endings: &[Vec<Ending>]) -> ProofOrder {
    let edges = machine.states().flat_map(|source| {
        machine.successors(source).map(move |(position, target)| Edge { source, position, target })
    });

    let mut uses = ProofOrder::default();
    for edge in edges.clone() {
        if !cover.has_edge(edge.source, edge.position, edge.target) {
            uses.insert(edge, 0);
        }
    }

    for edge in edges {
        let walks = endings[edge.target as usize].iter().filter_map(|ending| ending.walk.as_ref());
        for taken in walks.flatten() {
            if let Some(count) = uses.get_mut(taken) {
                *count += 1;
            }
        }
    }

    uses.sort_by(|_, first_uses, _, second_uses| second_uses.cmp(first_uses));
    uses
}

/// The checks that [`route`] joins. `joints` and `pieces` have one entry for each.
struct Checks<'c> {
    states: &'c [Representative<'c>],
    endings: &'c [Vec<Ending>],
    order: &'c ProofOrder,
    joints: Vec<Joint>,
    pieces: Vec<(Checked, Script)>,
}

impl Checks<'_> {
    /// Adds one check for each identifier of `target`, which is where `checked` should lead. Only
    /// what is proved by the time `began` may come before them.
    fn add(&mut self, checked: Checked, target: u32, began: u32) {
        for ending in &self.endings[target as usize] {
            // The end is known once the checked transition is proved, at `began + 1`, and so is
            // every transition of the identifier.
            let end = ending.walk.as_ref().map(|walk| {
                let state = walk.last().map_or(target, |edge| edge.target);
                let time = walk.iter().map(|edge| self.proved_at(edge)).fold(began + 1, u32::max);
                (state, time)
            });
            self.joints.push(Joint { start: checked.state, began, end });

            let transition = script_of(self.states, checked.state, checked.transition.as_slice());
            self.pieces.push((checked, transition.then(&ending.script)));
        }
    }

    /// The time from which `edge` counts as proved. That is 0 for a transition of the cover.
    fn proved_at(&self, edge: &Edge) -> u32 {
        self.order.get_index_of(edge).map_or(0, |earlier| earlier as u32 + 1)
    }

    /// The test of a route, with its first check. Each leg is a path and the check that it leads
    /// to.
    fn test(&self, legs: &[(Word, usize)]) -> (Checked, Script) {
        let mut script = Script::default();
        let mut state = 0;
        for (path, check) in legs {
            let (_, piece) = &self.pieces[*check];
            script = script.then(&script_of(self.states, state, path)).then(piece);

            // A check with no known end is the last of its test, so the 0 is never used.
            state = self.joints[*check].end.map_or(0, |(end, _)| end);
        }

        let (_, first_check) = legs[0];
        let (checked, _) = self.pieces[first_check];
        (checked, script)
    }
}
