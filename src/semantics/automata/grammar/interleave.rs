//! `A & B`: the product of the operands' automata, written back as productions.
//!
//! A state of the product has a state of each operand, and each terminal moves just one operand.
//! The paths of an operand's automaton are its derivations, so the paths of the product are the
//! interleavings of those, with the same marks. Each state becomes a nonterminal, and each edge a
//! production `State = terminal Next`.

use super::nfa::{Automata, Nfa, Way};
use super::{Grammar, Production, Slot, Symbol};
use crate::base::{Budget, IndexSet, OverBudget};

/// A production takes memory, which a budget counted in plain steps would not bound.
const PRODUCTION_COST: usize = 32;

/// Why an interleaving could not be written out.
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

/// Replaces the production of `head` by every interleaving of its symbols, with the same marks.
///
/// `head` must have one production, the sequence of its operands, none of which leads back to
/// `head`. `origin` gives the origin of a new production, from the operand that takes its terminal
/// and the origin of that terminal. Those that end the interleaving keep the old origin.
pub(crate) fn interleave(
    grammar: &mut Grammar,
    head: u32,
    budget: &mut Budget,
    mut origin: impl FnMut(usize, u32) -> u32,
) -> Result<(), NotInterleaved> {
    budget.spend(grammar.size() / 4)?;
    let part = grammar.trimmed(head);
    // If an operand has no sentence, trimming removes the sequence, and there is nothing to do.
    let &[sequence] = part.alternatives(head) else { return Ok(()) };
    let sequence = part.production(sequence);
    let operands = operand_automata(&part, sequence, budget)?;

    *grammar = grammar.filtered(|production| production.head != head);

    // The states of the product that have been reached, and the nonterminal of each.
    let mut tuples = IndexSet::from_iter([vec![0; operands.len()]]);
    let mut heads = vec![head];
    let mut done = 0;
    while let Some(tuple) = tuples.get_index(done).cloned() {
        for (operand, nfa) in operands.iter().enumerate() {
            for edge in &nfa.state(tuple[operand]).edges {
                budget.spend(PRODUCTION_COST + tuple.len())?;
                let mut next = tuple.clone();
                next[operand] = edge.to;
                let (index, is_new) = tuples.insert_full(next);
                if is_new {
                    heads.push(grammar.add_nonterminal());
                }

                let body = vec![
                    Slot::plain(Symbol::Terminal(edge.terminal)),
                    Slot::plain(Symbol::Nonterminal(heads[index])),
                ];
                add_production(grammar, heads[done], body, &edge.way, origin(operand, edge.origin));
            }
        }

        if let Some(way) = ending(&operands, &tuple) {
            add_production(grammar, heads[done], Vec::new(), &way, sequence.origin);
        }
        done += 1;
    }
    Ok(())
}

/// The exact automaton of each symbol of `sequence`.
fn operand_automata(
    grammar: &Grammar,
    sequence: &Production,
    budget: &mut Budget,
) -> Result<Vec<Nfa>, NotInterleaved> {
    let automata = Automata::new(grammar, budget)?;
    if let Some(nested) = automata.shape.self_embedding() {
        return Err(NotInterleaved::SelfEmbedding(nested));
    }

    let mut operands = Vec::new();
    for &slot in &sequence.body {
        operands.push(automata.of(&[slot], budget)?);
    }
    Ok(operands)
}

/// The way to end every operand in these states, if they all accept.
fn ending(operands: &[Nfa], states: &[u32]) -> Option<Way> {
    let mut way = Way::default();
    for (nfa, &state) in operands.iter().zip(states) {
        way = way.then(nfa.state(state).accept.as_ref()?);
    }
    Some(way)
}

fn add_production(grammar: &mut Grammar, head: u32, body: Vec<Slot>, way: &Way, origin: u32) {
    let production = Production { head, body, rank: 0, tally: way.tally.clone(), origin };
    // The copy keeps an ambiguous operand ambiguous.
    if way.is_ambiguous {
        grammar.add(production.clone());
    }
    grammar.add(production);
}
