//! How far a test must go past the state cover: Petrenko and Yevtushenko's state counting.
//!
//! Take a set R of states that differ pairwise. The cover reaches each once. If a path from the
//! cover visits R so often that together there are more visits than the implementation has states,
//! two visits share one of its states. If they are to different states of R, their identifiers
//! expose it; if to the same, any fault further along also lies on a shorter path. Where all states
//! differ, R is all of them, and every path has one input more than there are extra states.

/// When a path from the cover is long enough.
#[derive(Clone)]
pub(crate) enum Depth {
    Fixed(usize),
    Counted {
        /// For each state, the cliques that it is in.
        memberships: Vec<Vec<usize>>,
        /// For each clique, how many visits end a path.
        quotas: Vec<usize>,
    },
}

impl Depth {
    /// For implementations with at most `bound` states, which is no fewer than `states`.
    pub(crate) fn counted(cliques: &[Vec<u32>], states: usize, bound: usize) -> Self {
        let mut memberships = vec![Vec::new(); states];
        for (position, clique) in cliques.iter().enumerate() {
            clique.iter().for_each(|&state| memberships[state as usize].push(position));
        }
        Self::Counted {
            memberships,
            quotas: cliques.iter().map(|clique| bound + 1 - clique.len()).collect(),
        }
    }
}

/// The visits of one path.
pub(super) struct Visits<'d> {
    depth: &'d Depth,
    counts: Vec<usize>,
}

impl<'d> Visits<'d> {
    pub(super) fn new(depth: &'d Depth) -> Self {
        let cliques = match depth {
            Depth::Fixed(_) => 1,
            Depth::Counted { quotas, .. } => quotas.len(),
        };
        Self { depth, counts: vec![0; cliques] }
    }

    fn cliques(&self, state: u32) -> &'d [usize] {
        match self.depth {
            Depth::Fixed(_) => &[0],
            Depth::Counted { memberships, .. } => &memberships[state as usize],
        }
    }

    /// Extends the path to `state`, and says whether it is now long enough.
    pub(super) fn enter(&mut self, state: u32) -> bool {
        let mut is_enough = false;
        for &clique in self.cliques(state) {
            self.counts[clique] += 1;
            is_enough |= match self.depth {
                Depth::Fixed(length) => self.counts[clique] >= *length,
                Depth::Counted { quotas, .. } => self.counts[clique] >= quotas[clique],
            };
        }
        is_enough
    }

    pub(super) fn leave(&mut self, state: u32) {
        self.cliques(state).iter().for_each(|&clique| self.counts[clique] -= 1);
    }
}
