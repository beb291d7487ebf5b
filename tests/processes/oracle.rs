//! What a tree of blocks does, found by moving objects block by block. It knows no event graph and
//! no normal form.

use std::collections::VecDeque;

use crate::plan::{Block, Plan};

#[derive(Clone, Default)]
struct Contents {
    /// Those that want to leave, and since which turn the first has.
    ready: VecDeque<u64>,
    since: u64,
    /// Each with the end of its work.
    working: Vec<(u64, u64)>,
    parts: [u64; 2],
}

struct World<'w> {
    plan: &'w Plan,
    blocks: Vec<Contents>,
    now: u64,
    turn: u64,
    made: u64,
    /// The block that an object left last, which is filled up first.
    vacated: usize,
    trace: Vec<(u64, String, u64)>,
}

/// The time, the event and the object of each record.
pub fn run(plan: &Plan, until: u64) -> Vec<(u64, String, u64)> {
    let blocks = vec![Contents::default(); plan.blocks.len()];
    let mut world = World { plan, blocks, now: 0, turn: 0, made: 0, vacated: 0, trace: Vec::new() };
    let mut arrivals = vec![0; plan.blocks.len()];
    loop {
        let due = |at: usize| match plan.blocks[at] {
            Block::Source { every, first, limit, .. } => {
                limit.is_none_or(|limit| arrivals[at] < limit).then(|| first + every * arrivals[at])
            }
            _ => world.blocks[at].working.first().map(|work| work.1),
        };
        let next = (0..plan.blocks.len()).filter_map(|at| Some((due(at)?, at))).min();
        let Some((now, at)) = next.filter(|next| next.0 <= until) else { return world.trace };
        world.now = now;
        if let Block::Source { batch, .. } = plan.blocks[at] {
            arrivals[at] += 1;
            for _ in 0..batch {
                world.made += 1;
                world.note(at, "", world.made);
                world.offer(at, world.made);
                world.settle();
                if let Some(object) = world.blocks[at].ready.pop_front() {
                    world.note(at, ".dropped", object);
                }
            }
        } else {
            let (object, _) = world.blocks[at].working.remove(0);
            world.offer(at, object);
            world.settle();
        }
    }
}

impl World<'_> {
    fn note(&mut self, block: usize, suffix: &str, object: u64) {
        self.trace.push((self.now, format!("b{block}{suffix}"), object));
    }

    fn stamp(&mut self, block: usize) {
        self.turn += 1;
        self.blocks[block].since = self.turn;
    }

    fn offer(&mut self, block: usize, object: u64) {
        if self.blocks[block].ready.is_empty() {
            self.stamp(block);
        }
        self.blocks[block].ready.push_back(object);
    }

    /// Where objects from a block end up, and the queues of no capacity on the way.
    fn exit(&self, block: usize) -> Option<((usize, usize), Vec<usize>)> {
        let to = self.plan.links.iter().find(|link| link.0.0 == block)?.1;
        if self.plan.blocks[to.0] != Block::Queue(Some(0)) {
            return Some((to, Vec::new()));
        }
        self.exit(to.0).map(|(end, passed)| (end, [vec![to.0], passed].concat()))
    }

    fn has_room(&self, block: usize, capacity: Option<u64>) -> bool {
        let held = self.blocks[block].ready.len() + self.blocks[block].working.len();
        capacity.is_none_or(|capacity| (held as u64) < capacity)
    }

    fn settle(&mut self) {
        while self.assemble() || self.move_one() {}
    }

    fn assemble(&mut self) -> bool {
        for (at, block) in self.plan.blocks.iter().enumerate() {
            if let Block::Assembler(time, needs, servers) = block
                && self.blocks[at].parts[..] == needs[..]
                && self.has_room(at, *servers)
            {
                self.made += 1;
                self.note(at, ".made", self.made);
                self.blocks[at].parts = [0, 0];
                self.blocks[at].working.push((self.made, self.now + time));
                return true;
            }
        }
        false
    }

    fn move_one(&mut self) -> bool {
        let can_move = |&from: &usize| {
            !self.blocks[from].ready.is_empty()
                && self.exit(from).is_some_and(|((to, inlet), _)| match &self.plan.blocks[to] {
                    Block::Queue(capacity) | Block::Delay(_, capacity) => {
                        self.has_room(to, *capacity)
                    }
                    Block::Assembler(_, needs, _) => self.blocks[to].parts[inlet] < needs[inlet],
                    _ => true,
                })
        };
        let movers = (0..self.blocks.len()).filter(can_move);
        let rank =
            |&from: &usize| (self.exit(from).unwrap().0.0 != self.vacated, self.blocks[from].since);
        let Some(from) = movers.min_by_key(rank) else { return false };
        self.vacated = from;
        let ((to, inlet), passed) = self.exit(from).unwrap();
        let object = self.blocks[from].ready.pop_front().unwrap();
        self.stamp(from);
        for block in passed.into_iter().chain([to]) {
            self.note(block, "", object);
        }
        match self.plan.blocks[to] {
            Block::Queue(_) | Block::Delay(0, _) => self.offer(to, object),
            Block::Delay(time, _) => self.blocks[to].working.push((object, self.now + time)),
            Block::Assembler(..) => self.blocks[to].parts[inlet] += 1,
            _ => {}
        }
        true
    }
}
