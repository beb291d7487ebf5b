//! Fuses a seize, a delay and a release in a row into one service.
//!
//! Assay has no resources. The importers let only one block seize each, so the units of a resource
//! that is held over exactly one delay are just the servers of that delay.

use super::{Block, Chart, Claim, Kind};
use crate::base::text::listed;
use crate::frontend::import::foreign::context::Import;

impl Chart {
    /// Fuses every such row, and reports each seize or release that remains.
    pub(super) fn fuse_seizes(&mut self, import: &mut Import<'_>) {
        let predecessors = self.predecessors();
        for block in self.reachable() {
            self.fuse_row(import, block, &predecessors);
        }

        for block in self.reachable_blocks() {
            if matches!(block.kind, Kind::Seize { .. } | Kind::Release { .. }) {
                let message =
                    format!("`{}` is not part of one seize, delay and release", block.name);
                let help =
                    "hold a resource over exactly one delay, which has room for all its units";
                import.refuse(block.span, message, help);
            }
        }
    }

    /// Fuses the row that starts at the block `seize`, if one does.
    fn fuse_row(&mut self, import: &mut Import<'_>, seize: usize, predecessors: &[Vec<usize>]) {
        let Kind::Seize { servers, queue, held: ref seized } = self.blocks[seize].kind else {
            return;
        };
        let Some(delay) = self.exclusive_successor(seize, predecessors) else { return };
        let Some(release) = self.exclusive_successor(delay, predecessors) else { return };
        let Kind::Delay { ref time, capacity } = self.blocks[delay].kind else { return };
        let Kind::Release { held: ref released } = self.blocks[release].kind else { return };

        let is_balanced = released.is_empty() || released == seized;
        if !is_balanced {
            refuse_imbalance(import, &self.blocks[seize], seized, &self.blocks[release], released);
        }

        // If the delay has fewer places than there are servers, objects also wait between the
        // seize and the delay. That adds to the queue, so it is harmless only if that is unlimited.
        // A row that already has an error is fused anyway, so that it gets no second one.
        let has_room = match (servers, capacity) {
            (_, None) => true,
            (None, Some(_)) => false,
            (Some(servers), Some(capacity)) => servers <= capacity,
        };
        if !has_room && queue.is_some() && is_balanced {
            return;
        }

        let servers = if has_room { servers } else { capacity };
        self.blocks[delay].kind = Kind::Service { time: time.clone(), servers, queue };
        self.blocks[delay].drops_when_full = self.blocks[seize].drops_when_full;
        self.blocks[delay].reduce();
        self.blocks[seize].kind = Kind::Junction;
        self.blocks[release].kind = Kind::Junction;
    }

    /// The block after `block`, provided that nothing else leads to it.
    fn exclusive_successor(&self, block: usize, predecessors: &[Vec<usize>]) -> Option<usize> {
        self.blocks[block].targets().next().filter(|&next| predecessors[next].len() == 1)
    }
}

fn refuse_imbalance(
    import: &mut Import<'_>,
    seize: &Block,
    seized: &[Claim],
    release: &Block,
    released: &[Claim],
) {
    let message = format!(
        "`{}` seizes {}, but `{}` releases {}",
        seize.name,
        described(seized),
        release.name,
        described(released)
    );
    let help = "give both the same resources, and the same number of units";
    import.refuse(release.span, message, help);
}

fn described(claims: &[Claim]) -> String {
    let phrases = claims.iter().map(|claim| format!("{} of `{}`", claim.units, claim.resource));
    listed(phrases, "and")
}
