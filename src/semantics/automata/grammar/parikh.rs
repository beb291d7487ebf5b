//! Separates languages by how many of each terminal their words have (their Parikh vectors), which
//! a regular superset forgets: `a^n b^n` from `a^n b^2n`.
//!
//! The counts of any word are those of a shortest word, plus, for each production used, what that
//! production adds over its head's shortest word. So they lie in an affine space. Two languages
//! are disjoint if their spaces do not meet, or meet only at a length that one of them lacks.
//!
//! The spaces meet just if the difference between the two shortest words is a linear combination
//! of what the productions of both sides add. Gaussian elimination decides that. It uses whole
//! numbers, so nothing is rounded, and an overflow gives up like a spent budget.

use super::{Grammar, Shortest, Slot, Symbol};
use crate::base::{Budget, OverBudget};

/// A linear combination of what productions add, and perhaps of the gap between the two sides.
struct Vector {
    /// By terminal.
    counts: Vec<i128>,
    /// The length that the first side's productions contribute to the combination.
    added_length: i128,
    /// The coefficient of the gap in the combination.
    factor: i128,
}

/// A vector of a basis in echelon form. Later rows are zero at its pivot.
struct Row {
    pivot: usize,
    vector: Vector,
}

/// `true` only if no word is derived by both sides.
pub(super) fn are_disjoint(
    grammar: &Grammar,
    shortest: &Shortest<'_>,
    sides: [&[Slot]; 2],
    budget: &mut Budget,
) -> Result<bool, OverBudget> {
    let mut basis = Vec::new();
    // Whether all points at which the spaces meet have the same length.
    let mut is_length_fixed = true;

    for (side, slots) in sides.iter().enumerate() {
        budget.spend(grammar.size())?;
        let reached = grammar.reachable(slots.iter().filter_map(|slot| slot.nonterminal()));
        for production in grammar.productions() {
            if !reached[production.head as usize] {
                continue;
            }
            let head = [Slot::plain(Symbol::Nonterminal(production.head))];
            let mut added = Vector::difference(grammar, shortest, &production.body, &head, budget)?;
            if side == 0 {
                added.added_length = added.counts.iter().sum();
            }

            added.eliminate(&basis, budget)?;
            match added.pivot() {
                Some(pivot) => basis.push(Row { pivot, vector: added }),
                // A combination whose counts cancel leads from one common point to another.
                None => is_length_fixed &= added.added_length == 0,
            }
        }
    }

    let [first, second] = sides;
    let mut gap = Vector::difference(grammar, shortest, first, second, budget)?;
    gap.factor = 1;
    gap.eliminate(&basis, budget)?;
    if gap.pivot().is_some() {
        return Ok(true);
    }

    // The spaces meet where the first side has grown by `added_length / factor`. A common word
    // needs that to be a whole number, and cannot be shorter than the shortest word of either side.
    let growth = gap.added_length.checked_div(gap.factor).ok_or(OverBudget)?;
    let is_whole = gap.added_length % gap.factor == 0;
    let shortfall = i128::from(shortest.length(second)) - i128::from(shortest.length(first));
    Ok(is_length_fixed && (!is_whole || growth < shortfall.max(0)))
}

impl Vector {
    /// The counts of a shortest word of `more`, minus those of a shortest word of `less`.
    fn difference(
        grammar: &Grammar,
        shortest: &Shortest<'_>,
        more: &[Slot],
        less: &[Slot],
        budget: &mut Budget,
    ) -> Result<Self, OverBudget> {
        let mut vector = Self { counts: vec![0; grammar.terminals], added_length: 0, factor: 0 };
        for (slots, sign) in [(more, 1), (less, -1)] {
            // Even a shortest word can be exponentially long, so it is paid for before it is made.
            let length = usize::try_from(shortest.length(slots)).map_err(|_| OverBudget)?;
            budget.spend(length)?;
            for terminal in shortest.word(slots) {
                vector.counts[terminal as usize] += sign;
            }
        }
        budget.spend(vector.size())?;
        Ok(vector)
    }

    /// How many numbers it has.
    fn size(&self) -> usize {
        self.counts.len() + 2
    }

    /// The first terminal whose count is not zero.
    fn pivot(&self) -> Option<usize> {
        self.counts.iter().position(|&count| count != 0)
    }

    /// Makes it zero at each pivot of the basis, by scaling it and subtracting multiples of rows.
    fn eliminate(&mut self, basis: &[Row], budget: &mut Budget) -> Result<(), OverBudget> {
        for Row { pivot, vector: row } in basis {
            budget.spend(row.size())?;
            let scale = row.counts[*pivot];
            let times = self.counts[*pivot];
            if times == 0 {
                continue;
            }

            let combined = |own: i128, other: i128| {
                own.checked_mul(scale)?.checked_sub(other.checked_mul(times)?)
            };
            for (own, &other) in self.counts.iter_mut().zip(&row.counts) {
                *own = combined(*own, other).ok_or(OverBudget)?;
            }
            self.added_length = combined(self.added_length, row.added_length).ok_or(OverBudget)?;
            self.factor = combined(self.factor, row.factor).ok_or(OverBudget)?;
        }
        Ok(())
    }
}
