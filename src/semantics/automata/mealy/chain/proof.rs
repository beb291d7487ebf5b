//! The conditions under which a transition is proved.
//!
//! They are the premises of the lemma under "Proving a transition" in `docs/completeness.md`. Let p
//! be the class that the transition leads to from the basis, and q the basis class of its target.
//! With K extra states:
//!
//! 1. Every allowed word of up to K inputs is applied after both p and q.
//! 2. Each class on the two paths of such a word, including p and q, is apart from every basis
//!    class of another state.
//! 3. Each such class is also apart from every earlier class of another state on either path.
//!
//! The lemma speaks of nodes, and this code of classes. That is sound because the lemma uses only
//! the outputs that the implementation gives for allowed words, and those are the same after every
//! node of a class (see `knowledge`).
//!
//! The conditions are written once, for two kinds of [`Prover`]. The one in `build` adds tests
//! until they hold, and the one in `check` only looks whether they do.

use super::knowledge::Knowledge;
use crate::semantics::automata::mealy::Transition;

/// The classes that one word leads to from p and from q. They have the same state.
#[derive(Clone, Copy)]
struct Pair {
    after_p: u32,
    after_q: u32,
}

/// Establishes the facts that a proof is made of, or says that it cannot.
///
/// The argument `twin` is the class that `class` will be part of once the transition is folded. It
/// only helps to choose cheap words.
pub(super) trait Prover<'m> {
    fn known(&mut self) -> &mut Knowledge<'m>;

    /// Establishes that `input` is applied after `class`, and returns the class that it leads to.
    fn reach(&mut self, class: u32, input: u32) -> Option<u32>;

    /// Establishes that `class` is apart from the basis classes of all other states.
    ///
    /// `upcoming` are the rivals that it must be separated from next, which one word may also
    /// serve.
    fn identify(&mut self, class: u32, twin: u32, upcoming: &[u32]) -> bool;

    /// Establishes that `class` is apart from each of `rivals`.
    fn separate(&mut self, class: u32, twin: u32, rivals: Vec<u32>) -> bool;
}

/// Tries to prove a transition that is outside the cover and not yet proved, and folds it if that
/// succeeds. The classes of the basis must be known to be apart from each other.
pub(super) fn prove<'m>(
    prover: &mut impl Prover<'m>,
    (state, input): Transition,
    extra_states: u32,
) -> bool {
    // The basis class of a state has the number of that state.
    let Some(p) = prover.reach(state, input) else { return false };
    let q = prover.known().state(p);

    let pair = Pair { after_p: p, after_q: q };
    let is_proved = meets_conditions(prover, pair, extra_states, &mut Vec::new());
    if is_proved {
        prover.known().fold(state, input);
    }
    is_proved
}

/// Whether the conditions hold for a pair, and for all pairs up to `depth` inputs below it.
///
/// `path` holds the earlier classes of both paths that are outside the basis. It is left as it was.
fn meets_conditions<'m>(
    prover: &mut impl Prover<'m>,
    pair: Pair,
    depth: u32,
    path: &mut Vec<u32>,
) -> bool {
    let known = prover.known();
    let state = known.state(pair.after_p);
    let earlier: Vec<u32> =
        path.iter().copied().filter(|&class| known.state(class) != state).collect();

    // The path from q can run through the basis, and a basis class needs no check of its own. It is
    // apart from the rest of the basis already. It is apart from each class of another state
    // outside the basis, earlier or later, by condition 2 for that class.
    let length_before = path.len();
    for class in [pair.after_p, pair.after_q] {
        if !known.is_basis(class) {
            path.push(class);
        }
    }

    // The order makes no difference to the proof. The pairs below go first because the words that
    // are applied for them mostly separate this pair from its rivals at no further cost.
    let holds = meets_conditions_below(prover, pair, depth, path)
        && path[length_before..]
            .iter()
            .rev()
            .all(|&class| is_apart(prover, class, pair.after_q, &earlier));

    path.truncate(length_before);
    holds
}

/// Condition 1 for the next input after a pair, and all conditions for the pairs that follow.
fn meets_conditions_below<'m>(
    prover: &mut impl Prover<'m>,
    pair: Pair,
    depth: u32,
    path: &mut Vec<u32>,
) -> bool {
    if depth == 0 {
        return true;
    }

    let machine = prover.known().machine;
    let state = prover.known().state(pair.after_p);
    for (input, _) in machine.successors(state) {
        let Some(after_p) = prover.reach(pair.after_p, input) else { return false };
        let Some(after_q) = prover.reach(pair.after_q, input) else { return false };
        if !meets_conditions(prover, Pair { after_p, after_q }, depth - 1, path) {
            return false;
        }
    }
    true
}

/// Conditions 2 and 3 for one class, given the earlier classes that have another state.
fn is_apart<'m>(prover: &mut impl Prover<'m>, class: u32, twin: u32, earlier: &[u32]) -> bool {
    // Condition 2 does not depend on the path, and classes that are apart stay so. It is therefore
    // established only once for each class.
    if !prover.known().classes[class as usize].is_identified {
        if !prover.identify(class, twin, earlier) {
            return false;
        }
        prover.known().classes[class as usize].is_identified = true;
    }

    earlier.is_empty() || prover.separate(class, twin, earlier.to_vec())
}
