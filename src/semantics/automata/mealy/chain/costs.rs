//! Estimates of what it costs to apply a word after a class. They do not affect completeness.
//!
//! A word that is already known after the class is free. Otherwise a piece must be extended or
//! started, and each new input costs 1. Against that stands what the end of the piece is worth.
//!
//! A word separates a class from a *rival* only if it is applied after the rival too. What that
//! costs is the word's *debt*. It counts only in part, since later classes can use the word again.

use super::knowledge::{Knowledge, NONE};
use super::prices::Prices;
use super::strategy::Strategy;

/// Where a word has led from some class.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    /// The class reached, or `NONE` once the word has left what is known.
    pub class: u32,
    pub state: u32,
    /// The number of inputs since it was last in the basis.
    pub depth: u32,
    /// What it costs to get a piece here.
    pub cost: f32,
}

pub(super) struct CostModel<'c> {
    pub prices: &'c Prices,
    pub strategy: &'c Strategy,
    extra_states: u32,
    /// [`Prices::piece_overhead`], computed once.
    piece_overhead: f32,
}

impl<'c> CostModel<'c> {
    pub(super) fn new(prices: &'c Prices, strategy: &'c Strategy, extra_states: u32) -> Self {
        Self { prices, strategy, extra_states, piece_overhead: prices.piece_overhead() }
    }

    /// A cursor at `class`. Its cost is that of the cheapest way to get there: by extending a piece
    /// that ends at or above the class, or with a new piece from the basis.
    pub(super) fn cursor(&self, known: &Knowledge<'_>, class: u32) -> Cursor {
        let mut ancestor = class;
        let mut depth = 0;
        let mut cost = f32::INFINITY;
        while !known.is_basis(ancestor) {
            let here = &known.classes[ancestor as usize];
            if here.piece != NONE {
                cost = cost.min(self.unproved_end(here.state) + depth as f32);
            }
            ancestor = here.parent;
            depth += 1;
        }

        cost = cost.min(self.prices.start[ancestor as usize] + depth as f32);
        Cursor { class, state: known.state(class), depth, cost }
    }

    /// Moves a cursor by one input, which leads to `state`.
    #[inline]
    pub(super) fn step(
        &self,
        known: &Knowledge<'_>,
        from: Cursor,
        input: u32,
        state: u32,
    ) -> Cursor {
        let class = if from.class == NONE { NONE } else { known.child(from.class, input) };
        if known.is_basis(class) {
            return Cursor { class, state, depth: 0, cost: self.prices.start[state as usize] };
        }

        // Extending a piece that ends here costs only what its present end is worth.
        let has_piece = class != NONE && known.classes[class as usize].piece != NONE;
        let cost = if has_piece { self.unproved_end(state) } else { from.cost + 1.0 };
        Cursor { class, state, depth: from.depth + 1, cost }
    }

    /// Moves a cursor along a word that its state allows.
    pub(super) fn walk(&self, known: &Knowledge<'_>, mut cursor: Cursor, word: &[u32]) -> Cursor {
        for &input in word {
            let state = known.machine.target(cursor.state, input).expect("the word is allowed");
            cursor = self.step(known, cursor, input, state);
        }
        cursor
    }

    /// What it costs to get a new piece to a cursor, from a state of average price.
    pub(super) fn new_piece_cost(&self, cursor: Cursor) -> f32 {
        self.prices.mean_start + cursor.depth as f32
    }

    /// What the end of a piece in `state` is worth while it is not proved.
    #[inline]
    pub(super) fn unproved_end(&self, state: u32) -> f32 {
        self.strategy.unproved_end_share * self.prices.end[state as usize]
    }

    /// Whether a cursor is at most K + 1 inputs from the basis, where some proof must go anyway.
    #[inline]
    fn is_near_basis(&self, cursor: Cursor) -> bool {
        cursor.depth <= self.extra_states + 1
    }

    /// What it costs to give a rival the word that has led it to this cursor.
    #[inline]
    pub(super) fn debt(&self, rival: Cursor) -> f32 {
        if rival.class != NONE {
            0.0
        } else if self.is_near_basis(rival) {
            self.strategy.near_debt_share * rival.cost
        } else {
            self.strategy.far_debt_share * rival.cost
        }
    }

    /// What it is worth that a piece ends at this cursor.
    pub(super) fn end_value(&self, end: Cursor) -> f32 {
        if end.class == NONE && self.is_near_basis(end) {
            // It is the beginning of a piece that a later proof needs.
            self.strategy.overlap_share * end.cost
        } else if end.depth == 0 {
            // It ends in the basis, so another piece can follow it.
            self.prices.end[end.state as usize]
        } else {
            self.unproved_end(end.state)
        }
    }

    /// What a word costs the class that it is applied after, less what its end is worth.
    ///
    /// `own` is where it leads from the class, and `twin` where it will end once the class is
    /// folded. Without a twin, it is taken to end in the basis.
    pub(super) fn net_cost(&self, own: Cursor, twin: Option<Cursor>) -> f32 {
        if own.class != NONE {
            return 0.0;
        }
        let end = twin.unwrap_or(Cursor { class: own.state, depth: 0, ..own });
        own.cost - self.end_value(end)
    }

    /// What it will cost to separate the class at `own` from `count` rivals that a word leaves
    /// over, of which the hardest needs `distance` inputs.
    #[inline]
    pub(super) fn leftover_cost(&self, own: Cursor, count: usize, distance: u32) -> f32 {
        if count == 0 {
            return 0.0;
        }

        // One word often serves several rivals, so the cost grows more slowly than their number.
        let Strategy { leftover_weight, leftover_growth, .. } = *self.strategy;
        let one_word = leftover_weight * self.piece_overhead + own.depth as f32 + distance as f32;
        one_word * (1.0 + leftover_growth * (count as f32).sqrt() - leftover_growth)
    }
}
