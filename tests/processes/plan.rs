//! Random processes, and the ways to write one.

use fastrand::Rng;

/// Times are in nanoseconds.
#[derive(Clone, Debug, PartialEq)]
pub enum Block {
    Source {
        every: u64,
        first: u64,
        batch: u64,
        limit: Option<u64>,
    },
    Queue(Option<u64>),
    Delay(u64, Option<u64>),
    Assembler(u64, Vec<u64>, Option<u64>),
    /// In percent.
    Branch(Vec<u64>),
    Sink,
}

#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub blocks: Vec<Block>,
    /// From a block and its outlet to a block and its inlet.
    pub links: Vec<((usize, usize), (usize, usize))>,
    /// Whether the times are the means of exponential distributions.
    pub is_random: bool,
}

pub const SECOND: u64 = 1_000_000_000;

fn bound(rng: &mut Rng, least: u64) -> Option<u64> {
    (rng.u8(..5) > 0).then(|| rng.u64(least..4))
}

impl Plan {
    pub fn add(&mut self, block: Block) -> usize {
        self.blocks.push(block);
        self.blocks.len() - 1
    }

    /// Lines that merge and are assembled on their way to one sink. Nothing is left to chance, and
    /// no two times are alike.
    pub fn tree(rng: &mut Rng) -> Self {
        let mut plan = Self::default();
        let sink = plan.add(Block::Sink);
        plan.feed((sink, 0), rng.usize(2..7), rng);
        plan
    }

    /// Adds one or two lines of `depth` blocks, each behind a source, that end at the inlet `to`.
    fn feed(&mut self, to: (usize, usize), depth: usize, rng: &mut Rng) {
        for _ in 0..1 + usize::from(rng.u8(..5) == 0) {
            let mut time = || rng.u64(SECOND / 2..3 * SECOND);
            let every = time();
            let first = time();
            let block = match rng.u8(..10) {
                _ if depth == 0 => Block::Source {
                    every,
                    first,
                    batch: rng.u64(1..4),
                    limit: rng.bool().then(|| rng.u64(..20)),
                },
                0..=3 => Block::Queue(bound(rng, 0)),
                4 => Block::Delay(0, bound(rng, 1)),
                5 => Block::Assembler(every, vec![rng.u64(1..4), rng.u64(1..3)], bound(rng, 1)),
                _ => Block::Delay(every, bound(rng, 1)),
            };
            let inlets = match &block {
                Block::Source { .. } => 0,
                Block::Assembler(_, needs, _) => needs.len(),
                _ => 1,
            };

            let from = self.add(block);
            self.links.push(((from, 0), to));
            for inlet in 0..inlets {
                self.feed((from, inlet), depth - 1, rng);
            }
        }
    }

    /// Any blocks, linked any way, with loops through delays. Many times are alike.
    pub fn tangle(rng: &mut Rng, is_random: bool) -> Self {
        let mut plan = Self { is_random, ..Self::default() };
        let sources = rng.usize(1..4);
        let size = rng.usize(6..14);
        for at in 0..size {
            let time = rng.u64(1..4) * SECOND;
            let block = match rng.u8(..10) {
                _ if at < sources => {
                    Block::Source { every: time, first: time, batch: rng.u64(1..3), limit: None }
                }
                _ if at + 2 >= size => Block::Sink,
                0..=2 => Block::Queue(bound(rng, 0)),
                3 => Block::Assembler(time, vec![rng.u64(1..3), 1], bound(rng, 1)),
                4 | 5 if is_random => Block::Branch(vec![20, 30, 50]),
                _ => Block::Delay(time, bound(rng, 1)),
            };
            plan.add(block);
        }

        // The last two blocks are sinks, which have no outlet.
        for from in 0..size - 2 {
            let outlets = if let Block::Branch(odds) = &plan.blocks[from] { odds.len() } else { 1 };
            let fans_out = is_random && rng.u8(..5) == 0;
            let mut linked_outlets: Vec<usize> = (0..outlets).collect();
            if fans_out {
                linked_outlets.push(0);
            }
            for outlet in linked_outlets {
                let goes_back = matches!(plan.blocks[from], Block::Delay(..)) && rng.u8(..6) == 0;
                let least = if goes_back { sources } else { sources.max(from + 1) };
                let to = rng.usize(least..size.min(least + 4));
                let inlet = if matches!(plan.blocks[to], Block::Assembler(..)) {
                    rng.usize(..2)
                } else {
                    0
                };
                plan.links.push(((from, outlet), (to, inlet)));
            }
        }

        plan.links.sort();
        plan.links.dedup();
        plan
    }

    /// The same, but for blocks that make no difference: a queue in two halves, and links that
    /// nothing can wait in. The blocks keep their positions.
    pub fn padded(&self, rng: &mut Rng) -> Self {
        let mut plan = self.clone();
        for at in 0..self.blocks.len() {
            if let Block::Queue(Some(capacity @ 2..)) = self.blocks[at]
                && rng.bool()
            {
                plan.blocks[at] = Block::Queue(Some(1));
                let rest = plan.add(if rng.bool() && !self.is_random {
                    Block::Delay(0, Some(capacity - 1))
                } else {
                    Block::Queue(Some(capacity - 1))
                });
                for ((from, _), _) in &mut plan.links {
                    if *from == at {
                        *from = rest;
                    }
                }
                plan.links.push(((at, 0), (rest, 0)));
            }
        }
        for link in 0..plan.links.len() {
            let to = plan.links[link].1;
            let (block, outlets) = match rng.u8(..8) {
                0 => (Block::Queue(Some(0)), 1),
                1 => (Block::Branch(vec![25, 75]), 2),
                2 if plan.blocks[to.0] == Block::Sink => (Block::Queue(Some(3)), 1),
                3 if plan.blocks[to.0] == Block::Sink => (Block::Delay(0, Some(1)), 1),
                _ => continue,
            };
            let between = plan.add(block);
            plan.links[link].1 = (between, 0);
            plan.links.extend((0..outlets).map(|outlet| ((between, outlet), to)));
        }
        plan
    }

    pub fn plain_names(&self) -> Vec<String> {
        (0..self.blocks.len()).map(|at| format!("b{at}")).collect()
    }

    pub fn random_names(&self, rng: &mut Rng) -> Vec<String> {
        let mut names: Vec<_> = (0..self.blocks.len()).map(|at| format!("n{at}")).collect();
        rng.shuffle(&mut names);
        names
    }

    /// With its lines in random order, and each time in a random spelling.
    pub fn source(&self, names: &[String], rng: &mut Rng) -> String {
        let mut time = |nanos: u64| match (self.is_random && nanos > 0, rng.u8(..3)) {
            (false, 0) => format!("{nanos}ns"),
            (false, _) => format!("{}.{:09}", nanos / SECOND, nanos % SECOND),
            (true, 0) => format!("exponential(mean = {nanos}ns)"),
            (true, 1) => format!("exponential(rate = {SECOND} / {nanos})"),
            (true, _) => format!("exponential(mean = {}ns) * 2", nanos / 2),
        };
        let count = |count: &Option<u64>| count.map_or("unlimited".into(), |it| it.to_string());

        let mut lines = Vec::new();
        for (block, name) in self.blocks.iter().zip(names) {
            let kind = match block {
                Block::Source { every, first, batch, limit } => {
                    format!("source({}, {batch}, {}, {})", time(*every), time(*first), count(limit))
                }
                Block::Queue(capacity) => format!("queue({})", count(capacity)),
                Block::Delay(takes, capacity) => {
                    format!("delay({}, {})", time(*takes), count(capacity))
                }
                Block::Assembler(takes, needs, servers) => {
                    format!("assembler({}, {needs:?}, {})", time(*takes), count(servers))
                }
                Block::Branch(odds) => format!(
                    "branch({:?})",
                    odds.iter().map(|&it| it as f64 / 100.0).collect::<Vec<_>>()
                ),
                Block::Sink => "sink".into(),
            };
            lines.push(format!("block {name}: {kind}\n"));
        }

        for &((from, outlet), (to, inlet)) in &self.links {
            let outlet = if matches!(self.blocks[from], Block::Branch(_)) {
                format!("[{outlet}]")
            } else {
                String::new()
            };
            let inlet = if matches!(self.blocks[to], Block::Assembler(..)) {
                format!("[{inlet}]")
            } else {
                String::new()
            };
            lines.push(format!("connect {}{outlet} -> {}{inlet}\n", names[from], names[to]));
        }

        rng.shuffle(&mut lines);
        format!("#[allow(unconnected-port)]\nprocess P {{\n{}}}\n", lines.concat())
    }
}
