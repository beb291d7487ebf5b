//! `A & B`: the product of the operands' automata, written back as productions.

use super::nfa::{Automata, Way};
use super::{Grammar, Production, Slot, Symbol};
use crate::base::{Budget, IndexSet, OverBudget};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NotInterleaved {
    /// An operand reaches this nonterminal, which derives itself with terminals on both sides.
    SelfEmbedding(u32),
    TooLarge,
}

impl From<OverBudget> for NotInterleaved {
    fn from(_: OverBudget) -> Self {
        Self::TooLarge
    }
}

/// `head` has one production, the sequence of its operands, none of which leads back to `head`.
/// Replaces it by every interleaving of them, with the same marks.
///
/// `origin` names a new production from the operand that takes its
/// terminal and the origin of that terminal; the ones that end the interleaving keep the old name.
pub(crate) fn interleave(
    grammar: &mut Grammar,
    head: u32,
    budget: &mut Budget,
    mut origin: impl FnMut(usize, u32) -> u32,
) -> Result<(), NotInterleaved> {
    budget.spend(grammar.dots.len() / 4)?;
    let part = grammar.trimmed(head);
    let &[sequence] = part.alternatives(head) else { return Ok(()) };
    let sequence = part.production(sequence);
    let automata = Automata::new(&part, budget)?;
    if let Some(nested) = automata.shape.self_embedding() {
        return Err(NotInterleaved::SelfEmbedding(nested));
    }
    let operands = sequence.body.iter().map(|&slot| automata.of(&[slot], budget));
    let operands = operands.collect::<Result<Vec<_>, _>>()?;

    *grammar = grammar.filtered(|production| production.head != head);
    let mut tuples = IndexSet::from_iter([vec![0; operands.len()]]);
    let (mut heads, mut done) = (vec![head], 0);
    while let Some(tuple) = tuples.get_index(done).cloned() {
        let states = || operands.iter().zip(&tuple).map(|(nfa, &state)| nfa.state(state));
        let mut found = Vec::new();
        for (operand, state) in states().enumerate() {
            for edge in &state.edges {
                budget.spend(PRODUCTION_COST + tuple.len())?;
                let mut next = tuple.clone();
                next[operand] = edge.to;
                let (index, is_new) = tuples.insert_full(next);
                heads.extend(is_new.then(|| grammar.add_nonterminal()));
                let body = [Symbol::Terminal(edge.terminal), Symbol::Nonterminal(heads[index])];
                found.push((
                    body.map(Slot::plain).to_vec(),
                    edge.way.clone(),
                    origin(operand, edge.origin),
                ));
            }
        }
        let end =
            states().try_fold(Way::default(), |way, state| Some(way.then(state.accept.as_ref()?)));
        found.extend(end.map(|way| (Vec::new(), way, sequence.origin)));
        for (body, way, origin) in found {
            let production =
                Production { head: heads[done], body, rank: 0, tally: way.tally, origin };
            // The copy keeps an ambiguous operand ambiguous.
            if way.twice {
                grammar.add(production.clone());
            }
            grammar.add(production);
        }
        done += 1;
    }
    Ok(())
}

const PRODUCTION_COST: usize = 32;
