//! A quick proof of unambiguity for the commonest grammars: those in which the next terminal
//! settles every choice (LL(1)). A sentence then has only one leftmost derivation.
//!
//! Repetitions are left-recursive, which LL(1) forbids. So `N = N x | y` is read as `y x*`, which
//! has the same derivations, and `N = N x` is called a *turn*. That leaves two kinds of choice: among
//! the other productions when `N` begins, and afterwards between each turn and stopping.

use super::{Grammar, Production, Slot, Symbol};
use crate::base::{Budget, OverBudget};

/// A set with one bit for each terminal, and two more.
type Set = u128;
/// In a FIRST set, the empty word.
const EMPTY: Set = 1 << 127;
/// In a FOLLOW set, the end of the sentence.
const END: Set = 1 << 126;
const MAX_TERMINALS: usize = END.trailing_zeros() as usize;

/// `true` proves that a trimmed grammar is unambiguous. `false` proves nothing.
pub(super) fn is_predictive(grammar: &Grammar, budget: &mut Budget) -> Result<bool, OverBudget> {
    if grammar.terminals > MAX_TERMINALS {
        return Ok(false);
    }
    let sets = Sets::new(grammar, budget)?;

    // What follows a nonterminal selects stopping, so it must not select a turn too.
    let mut taken: Vec<Taken> =
        sets.facts.iter().map(|facts| Taken { at_start: 0, at_turn: facts.follow }).collect();
    for production in grammar.productions() {
        let head = production.head as usize;
        let selecting = concat(sets.first(body(production)), sets.facts[head].after_body());

        let taken =
            if is_turn(production) { &mut taken[head].at_turn } else { &mut taken[head].at_start };
        if *taken & selecting != 0 {
            return Ok(false);
        }
        *taken |= selecting;
    }
    Ok(true)
}

/// For the two choices of one nonterminal, the terminals that already select something.
struct Taken {
    at_start: Set,
    at_turn: Set,
}

/// The sets of one nonterminal.
#[derive(Clone, Copy, Default, PartialEq)]
struct Facts {
    first: Set,
    /// What can begin an `x` in `N = N x`.
    turns: Set,
    /// What can come after its last turn.
    follow: Set,
}

impl Facts {
    /// What can come after any one of its productions.
    fn after_body(self) -> Set {
        self.turns | self.follow
    }
}

fn is_turn(production: &Production) -> bool {
    production.body.first().and_then(|slot| slot.nonterminal()) == Some(production.head)
}

/// A production's body, without the head that a turn starts with.
fn body(production: &Production) -> &[Slot] {
    if is_turn(production) { &production.body[1..] } else { &production.body }
}

/// What can begin a word from `first` followed by a word from `next`.
fn concat(first: Set, next: Set) -> Set {
    if first & EMPTY == 0 { first } else { (first & !EMPTY) | next }
}

struct Sets {
    /// By nonterminal.
    facts: Vec<Facts>,
}

impl Sets {
    /// Grows the sets until a round changes none.
    fn new(grammar: &Grammar, budget: &mut Budget) -> Result<Self, OverBudget> {
        let mut sets = Self { facts: vec![Facts::default(); grammar.nonterminals()] };
        sets.facts[grammar.start as usize].follow = END;

        loop {
            budget.spend(grammar.size())?;
            let before = sets.facts.clone();

            // A rule usually comes before those that it uses. FIRST sets flow upwards and FOLLOW
            // sets downwards, so these orders take the fewest rounds.
            for production in grammar.productions().iter().rev() {
                sets.grow_firsts(production);
            }
            for production in grammar.productions() {
                sets.grow_follows(production);
            }

            if before == sets.facts {
                return Ok(sets);
            }
        }
    }

    fn first(&self, slots: &[Slot]) -> Set {
        slots.iter().fold(EMPTY, |so_far, slot| match slot.symbol {
            Symbol::Terminal(terminal) => concat(so_far, 1 << terminal),
            Symbol::Nonterminal(inner) => concat(so_far, self.facts[inner as usize].first),
        })
    }

    fn grow_firsts(&mut self, production: &Production) {
        let first = self.first(&production.body);
        let turns = if is_turn(production) { self.first(body(production)) & !EMPTY } else { 0 };

        let facts = &mut self.facts[production.head as usize];
        facts.first |= first;
        facts.turns |= turns;
    }

    fn grow_follows(&mut self, production: &Production) {
        let mut after = self.facts[production.head as usize].after_body();
        for &slot in body(production).iter().rev() {
            if let Some(inner) = slot.nonterminal() {
                self.facts[inner as usize].follow |= after;
            }
            after = concat(self.first(&[slot]), after);
        }
    }
}
