//! From a tool's blocks to those of Assay, without changing what they do.

use super::{Block, Chart, Kind};
use crate::base::Span;
use crate::base::text::{grouped, listed, listed_names};
use crate::frontend::import::foreign::Import;

/// A negative time that is rarer than this gets no warning.
const NOTABLE_CHANCE: f64 = 1e-6;

impl Block {
    fn targets(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.next.iter().flatten().map(|&(block, _)| block)
    }

    /// Leaves out outlets that are never taken, and sees through blocks that do nothing.
    fn reduce(&mut self) {
        match &mut self.kind {
            Kind::Branch(weights) => {
                let mut taken = weights.iter().map(|&weight| weight > 0.0);
                self.next.retain(|_| taken.next() == Some(true));
                weights.retain(|&weight| weight > 0.0);
                if weights.len() == 1 {
                    self.kind = Kind::Junction;
                }
            }
            Kind::Service { time, servers: None, .. } => {
                self.kind = Kind::Delay { time: time.clone(), capacity: None };
                self.reduce();
            }
            Kind::Delay { time, capacity: None } if time.is_zero() => {
                self.kind = Kind::Buffer(None)
            }
            _ => {}
        }
    }
}

impl Chart {
    /// The blocks that remain, in the order of the flow.
    pub(super) fn simplify(&mut self, import: &mut Import<'_>, top: Span) -> Option<Vec<usize>> {
        self.blocks.iter_mut().for_each(Block::reduce);
        let reached = self.reached();
        if reached.is_empty() {
            return import.refuse(
                top,
                "this model has no source",
                "draw a line from a source to a sink",
            );
        }
        self.check_ends(import, &reached);
        if import.has_errors() {
            return None;
        }
        self.bypass_junctions(import)?;
        self.fuse_seizures(import);
        let can_wait = self.can_wait();
        for block in self.reached() {
            let Block { kind, span, when_blocked, .. } = &mut self.blocks[block];
            if let Kind::Buffer(capacity) = *kind {
                let is_needed = can_wait[block] && capacity != Some(0);
                *kind = if is_needed { Kind::Queue(capacity) } else { Kind::Junction };
            }
            if let Some(warning) = when_blocked.take().filter(|_| can_wait[block]) {
                import.warn(
                    *span,
                    warning,
                    "the models agree for as long as the next block has room",
                );
            }
        }
        self.bypass_junctions(import)?;
        self.check_turning_away(import);
        self.check_negative_times(import);
        Some(self.reached())
    }

    /// Depth first from each source.
    fn reached(&self) -> Vec<usize> {
        let is_source = |&block: &usize| matches!(self.blocks[block].kind, Kind::Source { .. });
        let mut pending: Vec<usize> = (0..self.blocks.len()).rev().filter(is_source).collect();
        let (mut is_seen, mut order) = (vec![false; self.blocks.len()], Vec::new());
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut is_seen[block], true) {
                order.push(block);
                pending.extend(self.blocks[block].targets().rev());
            }
        }
        order
    }

    /// For each block, the reached blocks that lead to it, once for each link.
    fn feeders(&self) -> Vec<Vec<usize>> {
        let mut feeders = vec![Vec::new(); self.blocks.len()];
        for block in self.reached() {
            self.blocks[block].targets().for_each(|target| feeders[target].push(block));
        }
        feeders
    }

    fn check_ends(&self, import: &mut Import<'_>, reached: &[usize]) {
        let mut idle: Vec<Option<&Block>> = self.blocks.iter().map(Some).collect();
        for block in reached.iter().filter_map(|&block| idle[block].take()) {
            if block.next.contains(&None) || block.kind == Kind::Branch(Vec::new()) {
                let message = format!("what leaves `{}` has nowhere to go", block.name);
                import.refuse::<()>(
                    block.span,
                    message,
                    "connect each way out, in the end to a sink",
                );
            }
        }
        let is_drawn = |block: &&Block| !matches!(block.kind, Kind::Junction | Kind::Buffer(_));
        let idle: Vec<&Block> = idle.into_iter().flatten().filter(is_drawn).collect();
        if let Some(first) = idle.first() {
            let names = listed_names(idle.iter().map(|block| &block.name), "and");
            let message = format!("the import leaves out {names}, which nothing flows into");
            import.warn(first.span, message, "look for a missing link");
        }
    }

    fn bypass_junctions(&mut self, import: &mut Import<'_>) -> Option<()> {
        for block in self.reached() {
            for outlet in 0..self.blocks[block].next.len() {
                let mut passed = vec![(block, outlet)];
                let mut end = self.blocks[block].next[outlet];
                while let Some((at, _)) =
                    end.filter(|&(at, _)| self.blocks[at].kind == Kind::Junction)
                {
                    if passed.len() > self.blocks.len() {
                        let Block { name, span, .. } = &self.blocks[at];
                        let message =
                            format!("`{name}` is on a loop that takes no time and has no way out");
                        return import.refuse(*span, message, "lead it to a sink");
                    }
                    passed.push((at, 0));
                    end = self.blocks[at].next[0];
                }
                passed
                    .into_iter()
                    .for_each(|(block, outlet)| self.blocks[block].next[outlet] = end);
            }
        }
        Some(())
    }

    fn fuse_seizures(&mut self, import: &mut Import<'_>) {
        let feeders = self.feeders();
        let only_after = |blocks: &[Block], block: usize| {
            blocks[block].targets().next().filter(|&next| feeders[next].len() == 1)
        };
        for seize in self.reached() {
            let Kind::Seize { servers, queue, ref held } = self.blocks[seize].kind else {
                continue;
            };
            let Some(delay) = only_after(&self.blocks, seize) else { continue };
            let Some(release) = only_after(&self.blocks, delay) else { continue };
            let (Kind::Delay { time, capacity }, Kind::Release { held: freed }) =
                (&self.blocks[delay].kind, &self.blocks[release].kind)
            else {
                continue;
            };
            let has_room =
                capacity.is_none_or(|room| servers.is_some_and(|servers| servers <= room));
            let is_freed = freed.is_empty() || freed == held;
            if !is_freed {
                let units = |held: &[(String, u64)]| {
                    listed(held.iter().map(|(name, units)| format!("{units} of `{name}`")), "and")
                };
                let message = format!(
                    "`{}` seizes {}, but `{}` releases {}",
                    self.blocks[seize].name,
                    units(held),
                    self.blocks[release].name,
                    units(freed)
                );
                let help = "give both the same resources, and the same number of units";
                import.refuse::<()>(self.blocks[release].span, message, help);
            }
            // A pair that has its error is fused too, so that it gets no second one.
            if has_room || queue.is_none() || !is_freed {
                let servers = if has_room { servers } else { *capacity };
                self.blocks[delay].kind = Kind::Service { time: time.clone(), servers, queue };
                self.blocks[delay].turns_away = self.blocks[seize].turns_away;
                self.blocks[delay].reduce();
                self.blocks[seize].kind = Kind::Junction;
                self.blocks[release].kind = Kind::Junction;
            }
        }
        for block in self.reached().into_iter().map(|block| &self.blocks[block]) {
            if matches!(block.kind, Kind::Seize { .. } | Kind::Release { .. }) {
                let message =
                    format!("`{}` is not part of one seize, delay and release", block.name);
                let help =
                    "hold a resource over exactly one delay, which has room for all its units";
                import.refuse::<()>(block.span, message, help);
            }
        }
    }

    /// For each block, whether what leaves it can find the next one full.
    fn can_wait(&self) -> Vec<bool> {
        let fills = |&block: &usize| match self.blocks[block].kind {
            _ if self.blocks[block].turns_away => false,
            Kind::Delay { capacity, .. } => capacity.is_some(),
            Kind::Service { queue, .. } => queue.is_some(),
            Kind::Assembler { .. } => true,
            _ => false,
        };
        let passes_it_back = |block: &Block| {
            let is_bounded = matches!(block.kind, Kind::Queue(Some(_)) | Kind::Buffer(Some(_)));
            is_bounded && !block.turns_away
                || matches!(block.kind, Kind::Branch(_) | Kind::Junction)
        };
        let (feeders, mut can_wait) = (self.feeders(), vec![false; self.blocks.len()]);
        let mut full: Vec<usize> = (0..self.blocks.len()).filter(fills).collect();
        while let Some(block) = full.pop() {
            for &feeder in &feeders[block] {
                if !std::mem::replace(&mut can_wait[feeder], true)
                    && passes_it_back(&self.blocks[feeder])
                {
                    full.push(feeder);
                }
            }
        }
        can_wait
    }

    fn check_negative_times(&self, import: &mut Import<'_>) {
        for block in self.reached().into_iter().map(|block| &self.blocks[block]) {
            let chance = match &block.kind {
                Kind::Source { every, first, .. } => every
                    .chance_below_zero
                    .max(first.as_ref().map_or(0.0, |it| it.chance_below_zero)),
                Kind::Delay { time, .. }
                | Kind::Service { time, .. }
                | Kind::Assembler { time, .. } => time.chance_below_zero,
                _ => 0.0,
            };
            if chance >= NOTABLE_CHANCE {
                let message = format!(
                    "`{}` draws a time below 0 once in {} draws, which Assay takes as 0 and {} may not",
                    block.name,
                    grouped((1.0 / chance).round() as usize),
                    import.tool.name()
                );
                let help =
                    "take the greater of 0 and the draw in the model, or use another distribution";
                import.warn(block.span, message, help);
            }
        }
    }

    /// In Assay only a source drops what finds no room.
    fn check_turning_away(&self, import: &mut Import<'_>) {
        for (block, feeders) in self.blocks.iter().zip(self.feeders()) {
            let is_bounded =
                matches!(block.kind, Kind::Queue(Some(_)) | Kind::Service { queue: Some(_), .. });
            let mut feeders = feeders.into_iter().map(|feeder| &self.blocks[feeder]);
            let other = feeders.find(|feeder| !matches!(feeder.kind, Kind::Source { .. }));
            if let Some(other) = other.filter(|_| block.turns_away && is_bounded) {
                let message = format!(
                    "`{}` turns away what comes from `{}` when it is full",
                    block.name, other.name
                );
                import.refuse::<()>(
                    block.span,
                    message,
                    "only a block right behind a source can do that",
                );
            }
        }
    }
}
