//! Whether a given suite is complete. It shares nothing with the code that makes suites.
//!
//! First a proof is sought in the tree of the tests. What that leaves open is put to a search
//! through all small machines, which either finds one that slips through or ends the proof.

mod search;
mod tree;

pub(crate) use search::Impostor;
use search::Search;
use tree::{Preference, Tree};

use super::{Mealy, Word};
use crate::base::progress;

pub(crate) enum Audited {
    /// From the tree alone, or else by the search.
    Complete {
        by_search: bool,
    },
    Incomplete(Impostor),
    /// With the transitions that were not proved, if the tests tell all states apart.
    Undecided(Option<Vec<(u32, u32)>>),
}

/// The machine is minimal, and allows each test. `steps` bounds the proof, and again the search.
pub(crate) fn audit(machine: &Mealy, tests: &[Word], extra_states: usize, steps: u64) -> Audited {
    let _stage = progress::stage("proving the suite complete");
    let mut best: Option<(Tree<'_>, Preference, Option<Vec<_>>)> = None;
    for preference in [Preference::Shortest, Preference::Busiest] {
        let mut tree = Tree::new(machine, tests, preference);
        let open = tree.has_whole_basis().then(|| tree.prove(extra_states, steps));
        let doubt = |open: &Option<Vec<_>>| open.as_ref().map_or(usize::MAX, Vec::len);
        match doubt(&open) {
            0 => return Audited::Complete { by_search: false },
            own if best.as_ref().is_none_or(|(.., best)| own < doubt(best)) => {
                best = Some((tree, preference, open))
            }
            _ => {}
        }
    }
    let (mut tree, preference, open) = best.expect("there are preferences");
    // Here a proved transition leads only to a state that is alike on what the spec allows, and a
    // machine that slips through may need the difference.
    if extra_states > 0 && !machine.is_complete() {
        tree = Tree::new(machine, tests, preference);
    }
    let _stage = progress::stage("searching for a machine that slips through");
    match Search::new(&tree, machine.states().len() + extra_states, steps).run() {
        Ok(Some(impostor)) => Audited::Incomplete(impostor),
        Ok(None) => Audited::Complete { by_search: true },
        Err(search::OutOfSteps) => Audited::Undecided(open),
    }
}
