//! How far a test must go past the state cover: Petrenko and Yevtushenko's state counting.
//!
//! Call a set of states a *clique* if any two of them can be separated. The cover reaches each
//! state of a clique once. Suppose that a path from the cover visits the clique so often that,
//! together with those of the cover, there are more visits than the implementation has states.
//! Then two visits are to the same state of the implementation.
//!
//! - If they are to different states of the spec, the identifiers applied after them expose that.
//! - If they are to the same state of the spec, any fault further along also lies on a shorter
//!   path.
//!
//! Either way the path need not go on. If all states form one clique, this is the proof of
//! "Separate checks" in `docs/completeness.md`, and with K extra states every path has K + 1
//! inputs.

/// When a path from the cover is long enough.
#[derive(Clone)]
pub(crate) enum Depth {
    /// When it has this many inputs.
    Fixed(usize),
    /// When it has visited some clique often enough.
    Counted {
        /// For each state, the cliques that it is in.
        memberships: Vec<Vec<usize>>,
        /// For each clique, how many visits end a path.
        quotas: Vec<usize>,
    },
}

impl Depth {
    /// The depth for a spec with `states` states, and implementations with at most `bound` states.
    /// `bound` must be at least `states`.
    pub(crate) fn counted(cliques: &[Vec<u32>], states: usize, bound: usize) -> Self {
        let mut memberships = vec![Vec::new(); states];
        for (position, clique) in cliques.iter().enumerate() {
            for &state in clique {
                memberships[state as usize].push(position);
            }
        }

        // It takes `bound + 1` visits, of which the cover makes one for each state of the clique.
        let quotas = cliques.iter().map(|clique| bound + 1 - clique.len()).collect();
        Self::Counted { memberships, quotas }
    }

    /// The cliques that `state` is in. A fixed depth counts as one clique of all states.
    fn cliques_of(&self, state: u32) -> &[usize] {
        match self {
            Self::Fixed(_) => &[0],
            Self::Counted { memberships, .. } => &memberships[state as usize],
        }
    }

    fn quota(&self, clique: usize) -> usize {
        match self {
            Self::Fixed(length) => *length,
            Self::Counted { quotas, .. } => quotas[clique],
        }
    }
}

/// How often one path has visited each clique since it left the cover.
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

    /// Extends the path to `state`, and says whether it is now long enough.
    pub(super) fn enter(&mut self, state: u32) -> bool {
        let mut is_long_enough = false;
        for &clique in self.depth.cliques_of(state) {
            self.counts[clique] += 1;
            is_long_enough |= self.counts[clique] >= self.depth.quota(clique);
        }
        is_long_enough
    }

    /// Takes back the last step of the path, which entered `state`.
    pub(super) fn leave(&mut self, state: u32) {
        for &clique in self.depth.cliques_of(state) {
            self.counts[clique] -= 1;
        }
    }
}
