//! Where two derivations might diverge, after Brabrand, Giegerich and Møller.
//!
//! Take a highest node at which two trees for one sentence differ. Either they use different
//! alternatives there for the same word (*vertical* ambiguity), or they use one production and
//! divide the word among its symbols differently (*horizontal* ambiguity). Both are tested on
//! regular supersets of the languages, so a nonterminal that passes is clear for certain, while one
//! that fails is only a suspect.

use super::nfa::{Automata, Nfa};
use super::{Grammar, Shortest, Slot, parikh};
use crate::base::{Budget, IndexSet, OverBudget};

/// Pairs of a state of one automaton and a state of another.
type Pairs = IndexSet<(u32, u32)>;

/// What a pair costs in the budget, beside its edges.
const PAIR_COST: usize = 4;

/// The nonterminals that could not be cleared, which includes those for which the budget ran out.
pub(super) fn suspects(grammar: &Grammar, budget: &mut Budget) -> Vec<u32> {
    let heads =
        (0..grammar.nonterminals() as u32).filter(|&head| !grammar.alternatives(head).is_empty());
    let Ok(automata) = Automata::new(grammar, budget) else { return heads.collect() };
    let checker = Checker { grammar, automata, shortest: Shortest::new(grammar) };

    let mut suspects = Vec::new();
    for head in heads {
        if checker.is_clear(head, budget) != Ok(true) {
            suspects.push(head);
        }
    }
    suspects
}

struct Checker<'g> {
    grammar: &'g Grammar,
    automata: Automata<'g>,
    shortest: Shortest<'g>,
}

impl Checker<'_> {
    fn is_clear(&self, head: u32, budget: &mut Budget) -> Result<bool, OverBudget> {
        let ids = self.grammar.alternatives(head).iter();
        let bodies: Vec<&[Slot]> = ids.map(|&id| &self.grammar.production(id).body[..]).collect();

        for body in &bodies {
            if self.may_divide_two_ways(body, budget)? {
                return Ok(false);
            }
        }
        Ok(!self.may_share_a_word(&bodies, budget)?)
    }

    /// The horizontal test, at each boundary between two symbols of a body.
    fn may_divide_two_ways(&self, body: &[Slot], budget: &mut Budget) -> Result<bool, OverBudget> {
        let has_nonterminal = |side: &[Slot]| side.iter().any(|slot| slot.nonterminal().is_some());
        for boundary in 1..body.len() {
            let (left, right) = body.split_at(boundary);
            // A side with only terminals has one length, which fixes the boundary.
            if !has_nonterminal(left) || !has_nonterminal(right) {
                continue;
            }

            let left = self.automata.of(left, budget)?;
            let right = self.automata.of(right, budget)?;
            if overlap(&left, &right, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The vertical test, on each pair of bodies.
    fn may_share_a_word(
        &self,
        bodies: &[&[Slot]],
        budget: &mut Budget,
    ) -> Result<bool, OverBudget> {
        if bodies.len() < 2 {
            return Ok(false);
        }
        let mut nfas = Vec::new();
        for body in bodies {
            nfas.push(self.automata.of(body, budget)?);
        }

        for second in 0..bodies.len() {
            for first in 0..second {
                if !accept_a_common_word(&nfas[first], &nfas[second], start_pair(), budget)? {
                    continue;
                }
                // Counting terminals may separate what the regular supersets do not.
                let sides = [bodies[first], bodies[second]];
                if !parikh::are_disjoint(self.grammar, &self.shortest, sides, budget)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

fn start_pair() -> Pairs {
    Pairs::from_iter([(0, 0)])
}

/// Whether there are words `x`, `y` and a non-empty `a` with `x` and `xa` in `left`, and `ay` and
/// `y` in `right`.
///
/// Two runs read `xay` side by side. One crosses from `left` to `right` after `x`, and the other
/// after `xa`.
fn overlap(left: &Nfa, right: &Nfa, budget: &mut Budget) -> Result<bool, OverBudget> {
    // The first run of a pair crosses to the start of `right`, and becomes the pair's second.
    let cross = |pairs: Pairs| -> Pairs {
        let leaving = pairs.into_iter().filter(|&(first, _)| left.state(first).accept.is_some());
        leaving.map(|(_, second)| (second, 0)).collect()
    };

    let in_x = reachable(left, left, start_pair(), budget)?;

    // One step is taken first, since `a` is not empty.
    let mut after_one_step = Pairs::default();
    for pair in cross(in_x) {
        add_successors(left, right, pair, &mut after_one_step, budget)?;
    }
    let in_a = reachable(left, right, after_one_step, budget)?;

    accept_a_common_word(right, right, cross(in_a), budget)
}

/// Whether one word leads from a pair in `from` to two accepting states.
fn accept_a_common_word(
    a: &Nfa,
    b: &Nfa,
    from: Pairs,
    budget: &mut Budget,
) -> Result<bool, OverBudget> {
    let both_accept = |&(in_a, in_b): &(u32, u32)| {
        a.state(in_a).accept.is_some() && b.state(in_b).accept.is_some()
    };
    Ok(reachable(a, b, from, budget)?.iter().any(both_accept))
}

/// The pairs of states that one word leads to from one of `pairs`.
fn reachable(a: &Nfa, b: &Nfa, mut pairs: Pairs, budget: &mut Budget) -> Result<Pairs, OverBudget> {
    let mut done = 0;
    while let Some(&pair) = pairs.get_index(done) {
        add_successors(a, b, pair, &mut pairs, budget)?;
        done += 1;
    }
    Ok(pairs)
}

/// Adds the pairs that one terminal leads to from a pair.
fn add_successors(
    a: &Nfa,
    b: &Nfa,
    (in_a, in_b): (u32, u32),
    into: &mut Pairs,
    budget: &mut Budget,
) -> Result<(), OverBudget> {
    budget.spend(PAIR_COST)?;
    for edge in &a.state(in_a).edges {
        let others = b.state(in_b).on(edge.terminal);
        budget.spend(1 + others.len())?;
        into.extend(others.iter().map(|other| (edge.to, other.to)));
    }
    Ok(())
}
