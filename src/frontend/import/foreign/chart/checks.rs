//! Reports the parts of a flowchart that Assay cannot run, or may run differently.

use super::{Block, Chart, Kind};
use crate::base::text::{grouped, listed_names};
use crate::frontend::import::foreign::context::Import;

/// A negative time that is less probable than this gets no warning.
const NOTABLE_PROBABILITY: f64 = 1e-6;

impl Chart {
    /// Checks that every outlet of a reachable block leads somewhere.
    pub(super) fn check_outlets(&self, import: &mut Import<'_>, reachable: &[usize]) {
        for &index in reachable {
            let block = &self.blocks[index];

            // A branch whose weights were all zero has lost all its outlets.
            let is_empty_branch = block.is_branch() && block.next.is_empty();
            if block.next.contains(&None) || is_empty_branch {
                let message = format!("what leaves `{}` has nowhere to go", block.name);
                import.refuse(block.span, message, "connect each way out, in the end to a sink");
            }
        }
    }

    pub(super) fn warn_of_unreachable(&self, import: &mut Import<'_>, reachable: &[usize]) {
        let mut is_reachable = vec![false; self.blocks.len()];
        for &index in reachable {
            is_reachable[index] = true;
        }

        // Junctions and buffers do no work, and the user may never have drawn them.
        let mut omitted = Vec::new();
        for (block, is_reachable) in self.blocks.iter().zip(is_reachable) {
            if !is_reachable && !matches!(block.kind, Kind::Junction | Kind::Buffer(_)) {
                omitted.push(block);
            }
        }

        if let Some(first) = omitted.first() {
            let names = listed_names(omitted.iter().map(|block| &block.name), "and");
            let message = format!("the import leaves out {names}, which nothing flows into");
            import.warn(first.span, message, "look for a missing link");
        }
    }

    /// Checks that a block that drops arrivals is fed only by sources. In Assay, only a source
    /// drops an object that finds no room, and any other block keeps it.
    pub(super) fn check_dropping(&self, import: &mut Import<'_>) {
        for (block, predecessors) in self.blocks.iter().zip(self.predecessors()) {
            let is_bounded =
                matches!(block.kind, Kind::Queue(Some(_)) | Kind::Service { queue: Some(_), .. });
            if !block.drops_when_full || !is_bounded {
                continue;
            }

            let mut predecessors = predecessors.into_iter().map(|index| &self.blocks[index]);
            if let Some(other) = predecessors.find(|predecessor| !predecessor.is_source()) {
                let message = format!(
                    "`{}` turns away what comes from `{}` when it is full",
                    block.name, other.name
                );
                let help = "only a block right behind a source can do that";
                import.refuse(block.span, message, help);
            }
        }
    }

    pub(super) fn warn_of_negative_times(&self, import: &mut Import<'_>) {
        for block in self.reachable_blocks() {
            let probability = probability_of_negative_time(block);
            if probability >= NOTABLE_PROBABILITY {
                let message = format!(
                    "`{}` draws a time below 0 once in {} draws, which Assay takes as 0 and {} may not",
                    block.name,
                    grouped((1.0 / probability).round() as usize),
                    import.tool.name()
                );
                let help =
                    "take the greater of 0 and the draw in the model, or use another distribution";
                import.warn(block.span, message, help);
            }
        }
    }
}

/// The greatest probability with which one of the block's times is drawn below zero.
fn probability_of_negative_time(block: &Block) -> f64 {
    match &block.kind {
        Kind::Source { every, first, .. } => {
            let of_first = first.as_ref().map_or(0.0, |first| first.probability_below_zero);
            every.probability_below_zero.max(of_first)
        }
        Kind::Delay { time, .. } | Kind::Service { time, .. } | Kind::Assembler { time, .. } => {
            time.probability_below_zero
        }
        _ => 0.0,
    }
}
