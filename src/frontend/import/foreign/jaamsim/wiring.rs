//! Links the blocks of a model into a chart.

use rustc_hash::FxHashMap;

use super::blocks::UnlinkedBlock;
use crate::frontend::import::foreign::chart::{Chart, Kind, Socket};
use crate::frontend::import::foreign::context::Import;

/// A server that was merged into another one.
struct MergedServer<'o> {
    name: &'o str,
    /// The queue that the two share.
    queue: &'o str,
}

pub(super) fn chart(import: &mut Import<'_>, blocks: Vec<UnlinkedBlock<'_>>) -> Chart {
    let (blocks, merged) = merge_servers(blocks);

    let mut chart = Chart::default();
    let mut entries = FxHashMap::default();
    for block in &blocks {
        let index = chart.add(block.name, Some(block.kind.clone()), block.span);
        entries.insert(block.name, index);
    }

    // What is sent to a server that no longer exists joins the queue that it shared.
    for server in merged {
        if let Some(&queue) = entries.get(server.queue) {
            entries.insert(server.name, queue);
        }
    }

    let mut linker = Linker { import, blocks: &blocks, entries, chart };
    for index in 0..blocks.len() {
        linker.link_queues(index);
        linker.link_outlets(index);
    }
    linker.chart
}

/// Makes one service of the servers that share a queue, a time and a next block. Returns the blocks
/// that remain, and the servers that are gone.
fn merge_servers(
    blocks: Vec<UnlinkedBlock<'_>>,
) -> (Vec<UnlinkedBlock<'_>>, Vec<MergedServer<'_>>) {
    let mut kept = Vec::new();
    let mut merged = Vec::new();

    // For each queue, the index in `kept` of the first block that waits on it. Only that block is
    // tried for a merge, since a queue with two blocks after it is an error anyway.
    let mut first_users = FxHashMap::<&str, usize>::default();

    for block in blocks {
        if let Some(&queue) = block.queues.first() {
            if let Some(&first_user) = first_users.get(queue) {
                let is_merged = merge_into(&mut kept[first_user], &block);
                if is_merged {
                    merged.push(MergedServer { name: block.name, queue });
                    continue;
                }
            } else {
                first_users.insert(queue, kept.len());
            }
        }
        kept.push(block);
    }
    (kept, merged)
}

/// Adds the servers of `other` to `target` if the two are alike, and returns whether they are.
fn merge_into(target: &mut UnlinkedBlock<'_>, other: &UnlinkedBlock<'_>) -> bool {
    if let Kind::Service { time, servers: Some(servers), .. } = &mut target.kind
        && let Kind::Service { time: other_time, servers: Some(more), .. } = &other.kind
        && time == other_time
        && target.next == other.next
    {
        *servers = servers.saturating_add(*more);
        return true;
    }
    false
}

struct Linker<'l, 'i> {
    import: &'l mut Import<'i>,
    /// The blocks, at the same indices as in the chart.
    blocks: &'l [UnlinkedBlock<'l>],
    /// For each name, the block that receives what is sent to it.
    entries: FxHashMap<&'l str, usize>,
    chart: Chart,
}

impl Linker<'_, '_> {
    /// Links each queue that a block waits on to one of its inlets.
    fn link_queues(&mut self, block: usize) {
        for (port, name) in self.blocks[block].queues.iter().enumerate() {
            let entry = self.entries.get(name).copied();
            let Some(queue) = entry.filter(|&entry| self.blocks[entry].is_queue) else {
                let what = format!("waits on `{name}`, which is no queue");
                self.refuse(block, &what, "name a `Queue`");
                continue;
            };

            let is_linked = self.chart.link(Socket::first(queue), Socket { block, port });
            if !is_linked {
                let what = format!("shares `{name}` with a block that is not its twin");
                let help = "servers that share a queue need the same time and the same next block";
                self.refuse(block, &what, help);
            }
        }
    }

    fn link_outlets(&mut self, block: usize) {
        for (port, name) in self.blocks[block].next.iter().enumerate() {
            let entry = self.entries.get(name).copied();
            let Some(next) = entry.filter(|&entry| can_receive(&self.blocks[entry].kind)) else {
                let what = format!("sends to `{name}`, which takes nothing in");
                self.refuse(block, &what, "name a block, or one of its queues");
                continue;
            };

            self.chart.link(Socket { block, port }, Socket::first(next));
        }
    }

    /// Reports an error. `what` completes a sentence about the block.
    fn refuse(&mut self, block: usize, what: &str, help: &str) {
        let block = &self.blocks[block];
        self.import.refuse(block.span, format!("`{}` {what}", block.name), help);
    }
}

/// Whether entities may be sent straight to a block. An assembler takes them only from its queues.
fn can_receive(kind: &Kind) -> bool {
    !matches!(kind, Kind::Assembler { .. } | Kind::Source { .. })
}
