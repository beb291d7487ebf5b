//! Looking for the proofs of `docs/completeness.md` in the tree of the tests.
//!
//! Let p be the node that a transition leads to from the basis, and q the basis node of its target.
//! Both proofs ask the same of the nodes up to K inputs after their starting points, which is what
//! [`meets_conditions`] checks. They differ in those starting points:
//!
//! - "Chained checks" starts from both p and q. That proves the one transition, which is then
//!   folded.
//! - "Separate checks" starts from p alone, but must hold for all transitions at once.
//!
//! The two combine: it is enough that the separate checks hold for the transitions that are not
//! proved yet. That proof takes a shortest word that gets wrong outputs after a basis node. Such a
//! word cannot begin with a proved transition, since the first output would be right, and the rest
//! would be a shorter word that gets wrong outputs after the basis node of the target.

use super::tree::Tree;
use crate::semantics::automata::mealy::Transition;

/// Tries to prove the suite complete, and folds the transitions that it proves.
///
/// Returns the transitions that are left, of which there are none exactly if the proof succeeded,
/// or `None` if the basis lacks some state. No new round begins after `max_steps` steps.
pub(super) fn unproved_transitions(
    tree: &mut Tree<'_>,
    extra_states: usize,
    max_steps: u64,
) -> Option<Vec<Transition>> {
    if tree.basis.contains(&None) {
        return None;
    }

    let machine = tree.machine;
    let mut unproved = Vec::new();
    for state in machine.states() {
        unproved.extend(machine.successors(state).map(|(input, _)| (state, input)));
    }

    // Each round tries the separate checks first. They need no folding, and the largest suites,
    // those of W, Wp and HSI, pass them at once. They also hold if no transition is left.
    let mut has_progressed = true;
    loop {
        if unproved.iter().all(|&transition| has_separate_check(tree, transition, extra_states)) {
            return Some(Vec::new());
        }
        if !has_progressed || tree.steps_taken > max_steps {
            return Some(unproved);
        }

        // A transition that fails may succeed in the next round, once others are folded.
        let count_before = unproved.len();
        unproved.retain(|&transition| !prove(tree, transition, extra_states));
        has_progressed = unproved.len() < count_before;
    }
}

/// Whether the premises of "Separate checks" hold for the extensions that begin with a transition.
fn has_separate_check(
    tree: &mut Tree<'_>,
    (state, input): Transition,
    extra_states: usize,
) -> bool {
    let Some(p) = tree.basis_child(state, input) else { return false };

    // A transition that leads to a basis node is as good as proved.
    tree.is_basis(p) || meets_conditions(tree, &[p], extra_states, &mut Vec::new())
}

/// Tries to prove a transition by the lemma of "Chained checks", and folds it if that succeeds.
fn prove(tree: &mut Tree<'_>, (state, input): Transition, extra_states: usize) -> bool {
    let Some(p) = tree.basis_child(state, input) else { return false };
    let q = tree.basis[tree.state(p) as usize].expect("the basis is whole");
    if p == q {
        return true;
    }

    let is_proved = meets_conditions(tree, &[p, q], extra_states, &mut Vec::new());
    if is_proved {
        tree.fold(state, input, q);
    }
    is_proved
}

/// Whether these conditions hold for `nodes`, which all have the same state:
///
/// 1. Every allowed word of up to `depth` inputs is applied after each of them.
/// 2. Each node on the paths of such a word, including `nodes`, is apart from every basis node of
///    another state.
/// 3. Each such node is also apart from every earlier node of another state on any of the paths.
///
/// `path` holds the earlier nodes that are outside the basis, and is left as it was. For those in
/// the basis, condition 3 is part of condition 2.
fn meets_conditions(tree: &mut Tree<'_>, nodes: &[u32], depth: usize, path: &mut Vec<u32>) -> bool {
    for &node in nodes {
        if !tree.is_apart_from_basis_and(node, path) {
            return false;
        }
    }
    if depth == 0 {
        return true;
    }

    // These nodes are earlier ones for all that follow them, until this call returns.
    let length_before = path.len();
    path.extend(nodes.iter().filter(|&&node| !tree.is_basis(node)));

    let machine = tree.machine;
    let holds = machine.successors(tree.state(nodes[0])).all(|(input, _)| {
        // A missing child means that no test applies this input there, which breaks condition 1.
        let children: Option<Vec<u32>> =
            nodes.iter().map(|&node| tree.child(node, input)).collect();
        let Some(children) = children else { return false };
        meets_conditions(tree, &children, depth - 1, path)
    });

    path.truncate(length_before);
    holds
}
