//! Rewrites a tool's blocks as those of Assay, without changing what they do.
//!
//! No block is ever removed, so indices stay valid. One that is not needed becomes a junction, and
//! the links are then led past it, which makes it unreachable.

use super::{Block, Chart, Kind, Socket};
use crate::base::Span;
use crate::frontend::import::foreign::context::Import;

impl Block {
    /// Gives the block the simplest kind that behaves the same.
    pub(super) fn reduce(&mut self) {
        match &mut self.kind {
            // An outlet that is never taken need not lead anywhere.
            Kind::Branch(weights) => {
                let outlets = self.next.iter().zip(weights.iter());
                let taken = outlets.filter(|&(_, &weight)| weight > 0.0);
                self.next = taken.map(|(&next, _)| next).collect();
                weights.retain(|&weight| weight > 0.0);

                if weights.len() == 1 {
                    self.kind = Kind::Junction;
                }
            }
            // With unlimited servers, nothing ever waits in the queue.
            Kind::Service { time, servers: None, .. } => {
                self.kind = Kind::Delay { time: time.clone(), capacity: None };
                self.reduce();
            }
            // This is no junction, since it holds objects while the next block is full.
            Kind::Delay { time, capacity: None } if time.is_zero() => {
                self.kind = Kind::Buffer(None);
            }
            _ => {}
        }
    }

    /// Whether the block can make an arrival wait because of its own capacity.
    fn can_block(&self) -> bool {
        if self.drops_when_full {
            return false;
        }
        match self.kind {
            Kind::Delay { capacity, .. } => capacity.is_some(),
            Kind::Service { queue, .. } => queue.is_some(),
            Kind::Assembler { .. } => true,
            _ => false,
        }
    }

    /// Whether the block can make an arrival wait, but only if the block after it can.
    fn propagates_blocking(&self) -> bool {
        match self.kind {
            Kind::Queue(Some(_)) | Kind::Buffer(Some(_)) => !self.drops_when_full,
            Kind::Branch(_) | Kind::Junction => true,
            _ => false,
        }
    }
}

impl Chart {
    /// Unless an error is reported, no junction, buffer, seize or release is reachable afterwards.
    pub(super) fn simplify(&mut self, import: &mut Import<'_>, top: Span) -> Option<()> {
        for block in &mut self.blocks {
            block.reduce();
        }

        let reachable = self.reachable();
        if reachable.is_empty() {
            import.refuse(top, "this model has no source", "draw a line from a source to a sink");
            return None;
        }
        self.check_outlets(import, &reachable);
        self.warn_of_unreachable(import, &reachable);
        if import.has_errors() {
            return None;
        }

        // A seize, its delay and its release are found only as direct neighbours.
        self.bypass_junctions(import)?;
        self.fuse_seizes(import);
        self.resolve_blocking(import);

        // The last two steps have made new junctions.
        self.bypass_junctions(import)?;

        self.check_dropping(import);
        self.warn_of_negative_times(import);
        Some(())
    }

    /// Makes each link that leads to a junction lead to the first other block after it.
    fn bypass_junctions(&mut self, import: &mut Import<'_>) -> Option<()> {
        for block in self.reachable() {
            for port in 0..self.blocks[block].next.len() {
                self.bypass_junctions_after(import, Socket { block, port })?;
            }
        }
        Some(())
    }

    fn bypass_junctions_after(&mut self, import: &mut Import<'_>, start: Socket) -> Option<()> {
        let mut outlets = vec![start];
        let mut end = self.blocks[start.block].next[start.port];
        while let Some(inlet) = end
            && self.blocks[inlet.block].kind == Kind::Junction
        {
            let junction = &self.blocks[inlet.block];

            // A path with more steps than there are blocks has entered a cycle.
            if outlets.len() > self.blocks.len() {
                let name = &junction.name;
                let message =
                    format!("`{name}` is on a loop that takes no time and has no way out");
                import.refuse(junction.span, message, "lead it to a sink");
                return None;
            }

            outlets.push(Socket::first(inlet.block));
            end = junction.next[0];
        }

        // The junctions are redirected too, so that no later call walks the same chain again.
        for outlet in outlets {
            self.blocks[outlet.block].next[outlet.port] = end;
        }
        Some(())
    }

    /// Settles what depends on whether the next block can be full: a buffer becomes a queue or a
    /// junction, and a blocking warning is given or dropped.
    fn resolve_blocking(&mut self, import: &mut Import<'_>) {
        let can_be_blocked = self.can_be_blocked();

        for index in self.reachable() {
            let block = &mut self.blocks[index];

            if let Kind::Buffer(capacity) = block.kind {
                let is_needed = can_be_blocked[index] && capacity != Some(0);
                block.kind = if is_needed { Kind::Queue(capacity) } else { Kind::Junction };
            }

            if can_be_blocked[index]
                && let Some(warning) = &block.blocking_warning
            {
                let help = "the models agree for as long as the next block has room";
                import.warn(block.span, warning, help);
            }
        }
    }

    /// For each block, whether what leaves it can find the next block full.
    ///
    /// This is a backward search from the blocks that can fill up by themselves. Each block is
    /// marked at most once, so the time is linear in the size of the chart.
    fn can_be_blocked(&self) -> Vec<bool> {
        let predecessors = self.predecessors();
        let can_block = |&block: &usize| self.blocks[block].can_block();
        let mut blocking: Vec<usize> = (0..self.blocks.len()).filter(can_block).collect();

        let mut can_be_blocked = vec![false; self.blocks.len()];
        while let Some(block) = blocking.pop() {
            for &predecessor in &predecessors[block] {
                if can_be_blocked[predecessor] {
                    continue;
                }
                can_be_blocked[predecessor] = true;
                if self.blocks[predecessor].propagates_blocking() {
                    blocking.push(predecessor);
                }
            }
        }
        can_be_blocked
    }
}
