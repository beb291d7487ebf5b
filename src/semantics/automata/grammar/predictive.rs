//! A quick proof of unambiguity for the commonest grammars: those in which the next terminal
//! settles every choice (LL(1)). `N = N x | y` is read as `y x*`, which has the same derivations.

use super::{Grammar, Production, Slot, Symbol};
use crate::base::{Budget, OverBudget};

/// One bit for each terminal, and two more.
type Set = u128;
const EMPTY: Set = 1 << 127;
const END: Set = 1 << 126;

/// For a trimmed grammar. `false` proves nothing.
pub(super) fn is_predictive(grammar: &Grammar, budget: &mut Budget) -> Result<bool, OverBudget> {
    if grammar.terminals > END.trailing_zeros() as usize {
        return Ok(false);
    }
    let mut sets = Sets(vec![Facts::default(); grammar.nonterminals()]);
    sets.0[grammar.start as usize].follow = END;
    loop {
        budget.spend(grammar.dots.len())?;
        let before = sets.0.clone();
        grammar.productions().iter().rev().for_each(|production| sets.learn_firsts(production));
        grammar.productions().iter().for_each(|production| sets.learn_follows(production));
        if before == sets.0 {
            break;
        }
    }
    // For each nonterminal, the terminals that already choose an alternative, or another turn.
    let mut taken: Vec<[Set; 2]> = sets.0.iter().map(|facts| [0, facts.follow]).collect();
    Ok(grammar.productions().iter().all(|production| {
        let ((is_turn, body), facts) = (split(production), sets.0[production.head as usize]);
        let choosing = then(sets.first(body), facts.turns | facts.follow);
        let taken = &mut taken[production.head as usize][usize::from(is_turn)];
        std::mem::replace(taken, *taken | choosing) & choosing == 0
    }))
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Facts {
    first: Set,
    /// What can begin an `x` in `N = N x`.
    turns: Set,
    /// What can come after its last turn.
    follow: Set,
}

struct Sets(Vec<Facts>);

/// Whether a production is a turn, and its body without the head that a turn starts with.
fn split(production: &Production) -> (bool, &[Slot]) {
    let is_turn =
        production.body.first().and_then(|slot| slot.nonterminal()) == Some(production.head);
    (is_turn, &production.body[usize::from(is_turn)..])
}

fn then(first: Set, next: Set) -> Set {
    if first & EMPTY == 0 { first } else { first & !EMPTY | next }
}

impl Sets {
    fn first(&self, slots: &[Slot]) -> Set {
        slots.iter().fold(EMPTY, |so_far, slot| match slot.symbol {
            Symbol::Terminal(terminal) => then(so_far, 1 << terminal),
            Symbol::Nonterminal(inner) => then(so_far, self.0[inner as usize].first),
        })
    }

    fn learn_firsts(&mut self, production: &Production) {
        let (whole, (is_turn, body)) = (self.first(&production.body), split(production));
        let turn = if is_turn { self.first(body) & !EMPTY } else { 0 };
        let facts = &mut self.0[production.head as usize];
        (facts.first, facts.turns) = (facts.first | whole, facts.turns | turn);
    }

    fn learn_follows(&mut self, production: &Production) {
        let head = self.0[production.head as usize];
        let mut after = head.turns | head.follow;
        for &slot in split(production).1.iter().rev() {
            if let Some(inner) = slot.nonterminal() {
                self.0[inner as usize].follow |= after;
            }
            after = then(self.first(&[slot]), after);
        }
    }
}
