//! Where two derivations might part, after Brabrand, Giegerich and Møller.
//!
//! They part either where two alternatives of a nonterminal derive the same word, or where one
//! production can split a word at two places. Both are tested on regular supersets of the
//! languages, so a nonterminal that passes is clear for certain.

use super::nfa::{Automata, Nfa};
use super::{Grammar, Shortest, Slot, parikh};
use crate::base::{Budget, IndexSet, OverBudget};

type Pairs = IndexSet<(u32, u32)>;

/// The nonterminals that could not be cleared, be it for lack of budget.
pub(super) fn suspects(grammar: &Grammar, budget: &mut Budget) -> Vec<u32> {
    let (automata, shortest) = (Automata::new(grammar, budget), Shortest::new(grammar));
    let mut is_clear = |head| {
        let automata = automata.as_ref().map_err(|over| *over)?;
        let ids = grammar.alternatives(head).iter();
        let bodies: Vec<&[Slot]> = ids.map(|&id| &grammar.production(id).body[..]).collect();
        for body in &bodies {
            for at in 1..body.len() {
                let (left, right) = body.split_at(at);
                let varies = |side: &[Slot]| side.iter().any(|slot| slot.nonterminal().is_some());
                if varies(left)
                    && varies(right)
                    && split_twice(
                        &automata.of(left, budget)?,
                        &automata.of(right, budget)?,
                        budget,
                    )?
                {
                    return Ok(false);
                }
            }
        }
        if bodies.len() < 2 {
            return Ok(true);
        }
        let nfas = bodies.iter().map(|body| automata.of(body, budget));
        let nfas = nfas.collect::<Result<Vec<_>, _>>()?;
        for (i, j) in (0..bodies.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
            if share_a_word(&nfas[i], &nfas[j], Pairs::from_iter([(0, 0)]), budget)?
                && !parikh::are_disjoint(grammar, &shortest, [bodies[i], bodies[j]], budget)?
            {
                return Ok(false);
            }
        }
        Ok::<_, OverBudget>(true)
    };
    let heads = (0..grammar.nonterminals() as u32).filter(|&n| !grammar.alternatives(n).is_empty());
    heads.filter(|&head| is_clear(head) != Ok(true)).collect()
}

/// Whether there are words `x`, `y` and a non-empty `a` with `x` and `xa` in `left`, and `ay` and
/// `y` in `right`.
fn split_twice(left: &Nfa, right: &Nfa, budget: &mut Budget) -> Result<bool, OverBudget> {
    // The automaton that is ahead leaves `left` first.
    let crossing = |pairs: Pairs| -> Pairs {
        let leaving = pairs.into_iter().filter(|&(first, _)| left.state(first).accept.is_some());
        leaving.map(|(_, second)| (second, 0)).collect()
    };
    let after_x = crossing(reach(left, left, Pairs::from_iter([(0, 0)]), budget)?);
    let mut in_a = Pairs::default();
    for pair in after_x {
        extend(left, right, pair, &mut in_a, budget)?;
    }
    share_a_word(right, right, crossing(reach(left, right, in_a, budget)?), budget)
}

fn share_a_word(a: &Nfa, b: &Nfa, from: Pairs, budget: &mut Budget) -> Result<bool, OverBudget> {
    let both_accept =
        |&(p, q): &(u32, u32)| a.state(p).accept.is_some() && b.state(q).accept.is_some();
    Ok(reach(a, b, from, budget)?.iter().any(both_accept))
}

/// The pairs of states that one word leads to from one of `pairs`.
fn reach(a: &Nfa, b: &Nfa, mut pairs: Pairs, budget: &mut Budget) -> Result<Pairs, OverBudget> {
    let mut done = 0;
    while let Some(&pair) = pairs.get_index(done) {
        extend(a, b, pair, &mut pairs, budget)?;
        done += 1;
    }
    Ok(pairs)
}

fn extend(
    a: &Nfa,
    b: &Nfa,
    (p, q): (u32, u32),
    into: &mut Pairs,
    budget: &mut Budget,
) -> Result<(), OverBudget> {
    budget.spend(4)?;
    for edge in &a.state(p).edges {
        let others = b.state(q).on(edge.terminal);
        budget.spend(1 + others.len())?;
        into.extend(others.iter().map(|other| (edge.to, other.to)));
    }
    Ok(())
}
