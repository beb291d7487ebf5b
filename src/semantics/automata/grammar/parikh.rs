//! Tells languages apart by how many of each terminal their words have, which a regular superset
//! forgets: `a^n b^n` from `a^n b^2n`.
//!
//! The counts of any word are those of a shortest word, plus, for each production used, what that
//! production adds over its head's shortest word. So they lie in an affine space. Two languages
//! are disjoint if their spaces do not meet, or meet only at a length that one of them lacks.

use super::{Grammar, Shortest, Slot, Symbol};
use crate::base::{Budget, OverBudget};

/// The count of each terminal, and then two entries that elimination carries along: the length
/// that the first side's productions add, and the factor by which the vector has been scaled.
type Vector = Vec<i128>;

/// `true` only if no word is derived by both sides.
pub(super) fn are_disjoint(
    grammar: &Grammar,
    shortest: &Shortest<'_>,
    sides: [&[Slot]; 2],
    budget: &mut Budget,
) -> Result<bool, OverBudget> {
    let (added_length, factor) = (grammar.terminals, grammar.terminals + 1);
    let difference = |more: &[Slot], less: &[Slot], budget: &mut Budget| {
        let mut counts: Vector = vec![0; factor + 1];
        for (slots, sign) in [(more, 1), (less, -1)] {
            budget.spend(usize::try_from(shortest.length(slots)).map_err(|_| OverBudget)?)?;
            shortest.word(slots).into_iter().for_each(|terminal| counts[terminal as usize] += sign);
        }
        budget.spend(counts.len()).map(|()| counts)
    };
    let (mut basis, mut is_length_fixed) = (Vec::new(), true);
    for (side, slots) in sides.iter().enumerate() {
        budget.spend(grammar.dots.len())?;
        let reached = grammar.reachable(slots.iter().filter_map(|slot| slot.nonterminal()));
        for production in grammar.productions().iter().filter(|p| reached[p.head as usize]) {
            let head = [Slot::plain(Symbol::Nonterminal(production.head))];
            let mut added = difference(&production.body, &head, budget)?;
            added[added_length] = if side == 0 { added.iter().sum() } else { 0 };
            eliminate(&mut added, &basis, budget)?;
            match added[..added_length].iter().position(|&count| count != 0) {
                Some(pivot) => basis.push((pivot, added)),
                None => is_length_fixed &= added[added_length] == 0,
            }
        }
    }
    let mut gap = difference(sides[0], sides[1], budget)?;
    gap[factor] = 1;
    eliminate(&mut gap, &basis, budget)?;
    if gap[..added_length].iter().any(|&count| count != 0) {
        return Ok(true);
    }
    let [first, second] = sides.map(|slots| i128::from(shortest.length(slots)));
    let added = gap[added_length].checked_div(gap[factor]).ok_or(OverBudget)?;
    let is_whole = gap[added_length] % gap[factor] == 0;
    Ok(is_length_fixed && (!is_whole || added < (second - first).max(0)))
}

/// Clears each pivot of a basis in echelon form from `vector`. An overflow gives up.
fn eliminate(
    vector: &mut Vector,
    basis: &[(usize, Vector)],
    budget: &mut Budget,
) -> Result<(), OverBudget> {
    for (pivot, row) in basis {
        budget.spend(row.len())?;
        let (scale, times) = (row[*pivot], vector[*pivot]);
        if times == 0 {
            continue;
        }
        for (x, y) in vector.iter_mut().zip(row) {
            let products = x.checked_mul(scale).zip(y.checked_mul(times));
            *x = products.and_then(|(x, y)| x.checked_sub(y)).ok_or(OverBudget)?;
        }
    }
    Ok(())
}
