//! A near match of two graphs that are not isomorphic.
//!
//! The nearest is too hard to find in general. A match is grown along the links from pairs that
//! look alike, in a few ways, and the one with the fewest differences wins. No verdict rests on it.

use std::collections::VecDeque;

use crate::base::IndexMap;
use crate::semantics::automata::isomorphism::fingerprint;

/// How far an item's surroundings count.
const DEPTH: usize = 24;
/// Up to this many items, every swap of two partners is tried too.
const POLISHED: usize = 24;

pub(super) struct Item {
    pub name: String,
    /// Only items of one kind match.
    pub kind: u64,
    /// A hash of its settings.
    pub label: u64,
    /// The items that it leads to, each with a hash of the link.
    pub links: Vec<(usize, u64)>,
}

/// For each side, the partner of each item.
#[derive(Clone)]
pub(super) struct Matching(pub [Vec<Option<usize>>; 2]);

impl Matching {
    pub(super) fn pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        self.0[0].iter().enumerate().filter_map(|(own, other)| Some([own, (*other)?]))
    }

    pub(super) fn lone(&self) -> impl Iterator<Item = (usize, usize)> {
        let of = |side: usize| {
            self.0[side].iter().enumerate().filter(|it| it.1.is_none()).map(move |it| (side, it.0))
        };
        of(0).chain(of(1))
    }

    /// A number that an item shares with its partner only.
    pub(super) fn shared(&self, side: usize, item: usize) -> usize {
        if side == 0 { item } else { self.0[1][item].unwrap_or(self.0[0].len() + item) }
    }

    /// Their former partners become partners.
    fn swapped(&self, [a, b]: [usize; 2]) -> Self {
        let Self([mut own, mut others]) = self.clone();
        let (of_a, of_b) = (own[a].replace(b), others[b].replace(a));
        of_a.into_iter().for_each(|item| others[item] = of_b);
        of_b.into_iter().for_each(|item| own[item] = of_a);
        Self([own, others])
    }
}

const FORWARD: usize = 0;
const BACKWARD: usize = 1;
const BOTH: usize = 2;

struct Side<'s> {
    items: &'s [Item],
    links: [Vec<Vec<(usize, u64)>>; 2],
    /// By direction and depth, a hash of all that each item sees.
    views: [Vec<Vec<u64>>; 2],
    /// A hash of the kinds around each item, whatever their settings.
    shapes: Vec<u64>,
}

impl<'s> Side<'s> {
    fn new(items: &'s [Item]) -> Self {
        let mut links =
            [items.iter().map(|item| item.links.clone()).collect(), vec![Vec::new(); items.len()]];
        for (from, item) in items.iter().enumerate() {
            item.links.iter().for_each(|&(to, label)| links[BACKWARD][to].push((from, label)));
        }
        let deepened = |direction: usize, first: Vec<u64>, link_mask: u64| {
            let deeper = |seen: &Vec<u64>| {
                let sum = |links: &Vec<(usize, u64)>| {
                    links.iter().fold(0u64, |sum, &(to, label)| {
                        sum.wrapping_add(fingerprint((seen[to], label & link_mask)))
                    })
                };
                Some(
                    seen.iter()
                        .zip(&links[direction])
                        .map(|(own, links)| fingerprint((own, sum(links))))
                        .collect(),
                )
            };
            std::iter::successors(Some(first), deeper).take(DEPTH + 1).collect::<Vec<_>>()
        };
        let labels = || items.iter().map(|item| fingerprint((item.kind, item.label))).collect();
        let kinds = || items.iter().map(|item| item.kind).collect();
        let views = [FORWARD, BACKWARD].map(|direction| deepened(direction, labels(), u64::MAX));
        let [ahead, behind] =
            [FORWARD, BACKWARD].map(|direction| deepened(direction, kinds(), 0).swap_remove(DEPTH));
        Self { items, shapes: ahead.iter().zip(behind).map(fingerprint).collect(), links, views }
    }

    fn key(&self, item: usize, test: Test, direction: usize) -> u64 {
        let view = |direction: usize, depth: usize| self.views[direction][depth][item];
        let seen = match test.likeness {
            Likeness::View(depth) if direction == BOTH => {
                fingerprint((view(FORWARD, depth), view(BACKWARD, depth)))
            }
            Likeness::View(depth) => view(direction, depth),
            Likeness::Name => fingerprint(&self.items[item].name),
            Likeness::Kind => 0,
        };
        fingerprint((self.items[item].kind, seen, test.needs_shape.then(|| self.shapes[item])))
    }
}

#[derive(Clone, Copy)]
enum Likeness {
    View(usize),
    Name,
    Kind,
}

#[derive(Clone, Copy)]
struct Test {
    likeness: Likeness,
    needs_shape: bool,
}

/// The most telling first. The strict ones all need equal settings.
fn tests(is_strict: bool) -> Vec<Test> {
    let loose = [Likeness::Name, Likeness::Kind].into_iter().filter(|_| !is_strict);
    let all = (0..=DEPTH).rev().map(Likeness::View).chain(loose);
    [true, false]
        .into_iter()
        .flat_map(|needs_shape| all.clone().map(move |likeness| Test { likeness, needs_shape }))
        .collect()
}

struct Growth<'g> {
    sides: &'g [Side<'g>; 2],
    matching: Matching,
    tests: Vec<Test>,
    /// Pairs whose neighbours are still to match: first where there is no choice, then forwards,
    /// then backwards. So parallel branches are each followed to their end before they meet.
    fresh: Vec<[usize; 2]>,
    forks: [VecDeque<[usize; 2]>; 2],
}

type Candidates = [Vec<(usize, u64)>; 2];

impl Growth<'_> {
    fn accept(&mut self, pair: [usize; 2]) {
        if (0..2).all(|side| self.matching.0[side][pair[side]].is_none()) {
            (0..2).for_each(|side| self.matching.0[side][pair[side]] = Some(pair[1 - side]));
            self.fresh.push(pair);
        }
    }

    fn free(&self, mut candidates: Candidates) -> Candidates {
        (0..2).for_each(|side| candidates[side].retain(|it| self.matching.0[side][it.0].is_none()));
        candidates
    }

    fn all_free(&self) -> Candidates {
        self.free(
            self.sides.each_ref().map(|side| (0..side.items.len()).map(|item| (item, 0)).collect()),
        )
    }

    /// The pairs that pass a test, with namesakes together.
    fn alike(
        &self,
        candidates: &Candidates,
        test: Test,
        direction: usize,
        link_mask: u64,
        only_unique: bool,
    ) -> Vec<[usize; 2]> {
        let mut groups = IndexMap::<_, [Vec<usize>; 2]>::default();
        for (side, candidates) in candidates.iter().enumerate() {
            for &(item, link) in candidates {
                groups
                    .entry((self.sides[side].key(item, test, direction), link & link_mask))
                    .or_default()[side]
                    .push(item);
            }
        }
        let name = |side: usize, item: usize| self.sides[side].items[item].name.as_str();
        let mut pairs = Vec::new();
        for [mut own, others] in groups.into_values() {
            if own.is_empty() || others.is_empty() || only_unique && own.len() + others.len() > 2 {
                continue;
            }
            let mut others: IndexMap<_, _> =
                others.into_iter().map(|item| (name(1, item), item)).collect();
            own.retain(|&item| {
                others.swap_remove(name(0, item)).map(|other| pairs.push([item, other])).is_none()
            });
            pairs.extend(own.into_iter().zip(others.into_values()).map(<[usize; 2]>::from));
        }
        pairs
    }

    fn neighbours(&self, pair: [usize; 2], direction: usize) -> Candidates {
        self.free([0, 1].map(|side| self.sides[side].links[direction][pair[side]].clone()))
    }

    fn follow_forced(&mut self) {
        while let Some(pair) = self.fresh.pop() {
            for direction in [FORWARD, BACKWARD] {
                let is_single =
                    (0..2).all(|side| self.sides[side].links[direction][pair[side]].len() == 1);
                let last = self.tests[self.tests.len() - 1];
                match is_single {
                    true => self
                        .alike(&self.neighbours(pair, direction), last, direction, 0, false)
                        .into_iter()
                        .for_each(|it| self.accept(it)),
                    false => self.forks[direction].push_back(pair),
                }
            }
        }
    }

    fn spread(&mut self) {
        self.follow_forced();
        while let Some((pair, direction)) =
            (0..2).find_map(|it| Some((self.forks[it].pop_front()?, it)))
        {
            let mut candidates = self.neighbours(pair, direction);
            for (test, link_mask) in
                self.tests.clone().into_iter().flat_map(|it| [(it, u64::MAX), (it, 0)])
            {
                if candidates.iter().any(Vec::is_empty) {
                    break;
                }
                for pair in self.alike(&candidates, test, direction, link_mask, false) {
                    self.accept(pair);
                    self.follow_forced();
                }
                candidates = self.free(candidates);
            }
        }
    }

    fn grow(&mut self, is_strict: bool) {
        self.tests = tests(is_strict);
        self.fresh = self.matching.pairs().collect();
        self.spread();
        let mut candidates = self.all_free();
        for only_unique in [true, false] {
            for test in self.tests.clone() {
                for pair in self.alike(&candidates, test, BOTH, 0, only_unique) {
                    self.accept(pair);
                    self.spread();
                }
                candidates = self.free(candidates);
            }
        }
    }
}

/// `cost` counts the differences that a match leaves, with a second number to settle ties.
pub(super) fn nearest(items: [&[Item]; 2], cost: impl Fn(&Matching) -> (usize, usize)) -> Matching {
    let sides = items.map(Side::new);
    let grown = |anchors: Option<Likeness>, starts_strictly: bool| {
        let matching = Matching(items.map(|items| vec![None; items.len()]));
        let mut growth = Growth {
            sides: &sides,
            matching,
            tests: Vec::new(),
            fresh: Vec::new(),
            forks: Default::default(),
        };
        if let Some(likeness) = anchors {
            let test = Test { likeness, needs_shape: false };
            let only_unique = !matches!(likeness, Likeness::Name);
            growth
                .alike(&growth.all_free(), test, BOTH, 0, only_unique)
                .into_iter()
                .for_each(|it| growth.accept(it));
        }
        if starts_strictly {
            growth.grow(true);
        }
        growth.grow(false);
        (cost(&growth.matching), growth.matching)
    };
    let mut best = grown(Some(Likeness::Name), false);
    for (anchors, starts_strictly) in
        [(None, false), (Some(Likeness::View(0)), false), (None, true)]
    {
        if best.0.0 > 1 {
            best = std::cmp::min_by_key(best, grown(anchors, starts_strictly), |it| it.0);
        }
    }
    let mut is_improving = items.iter().all(|items| items.len() <= POLISHED);
    while std::mem::take(&mut is_improving) {
        for (a, b) in (0..items[0].len()).flat_map(|a| (0..items[1].len()).map(move |b| (a, b))) {
            if best.0.0 > 1 && items[0][a].kind == items[1][b].kind && best.1.0[0][a] != Some(b) {
                let swapped = best.1.swapped([a, b]);
                let cost = cost(&swapped);
                if cost < best.0 {
                    (best, is_improving) = ((cost, swapped), true);
                }
            }
        }
    }
    best.1
}
