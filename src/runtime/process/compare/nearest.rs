//! A near match of two graphs that are not isomorphic.
//!
//! The nearest match is too hard to find in general, so this is a heuristic, and no verdict on
//! structure rests on it. Items are paired if they pass a test of likeness, the most demanding test
//! first. Each new pair is followed along its links, since the neighbours of partners are likely to
//! be partners too. A few strategies are tried, and the one that leaves the fewest differences
//! wins. In small graphs, swaps of two partners then improve it further.

use std::collections::VecDeque;

use super::difference::Distance;
use super::matching::{Matching, Pair};
use super::side::{Side, both};
use crate::base::IndexMap;
use crate::semantics::automata::isomorphism::fingerprint;

/// How many links away an item's surroundings still count.
const DEPTH: usize = 24;
/// Swaps are tried if neither side has more items than this.
const MAX_ITEMS_FOR_SWAPS: usize = 24;
/// No better match is sought for one that leaves this many differences.
const FEW_ENOUGH: usize = 1;

/// A vertex of a graph that is to be matched.
pub(super) struct Item {
    pub name: String,
    /// Only items of one kind match.
    pub kind: u64,
    /// A hash of its settings.
    pub label: u64,
    /// The items that it leads to.
    pub links: Vec<Link>,
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    /// The item at the other end.
    pub item: usize,
    /// A hash of whatever the link carries.
    pub label: u64,
}

/// A near match of two lists of items. `distance` judges the differences that a match leaves.
pub(super) fn nearest(items: [&[Item]; 2], distance: impl Fn(&Matching) -> Distance) -> Matching {
    let graphs = items.map(ItemGraph::new);
    let judge = |matching: Matching| Judged { distance: distance(&matching), matching };

    let mut best = judge(Growth::run(&graphs, Strategy::FromNames));
    for strategy in [Strategy::Unanchored, Strategy::FromSettings, Strategy::StrictFirst] {
        if best.is_good_enough() {
            break;
        }
        let next = judge(Growth::run(&graphs, strategy));
        if next.distance < best.distance {
            best = next;
        }
    }

    if items.iter().all(|items| items.len() <= MAX_ITEMS_FOR_SWAPS) {
        best = improved_by_swaps(best, items, &judge);
    }
    best.matching
}

struct Judged {
    matching: Matching,
    distance: Distance,
}

impl Judged {
    fn is_good_enough(&self) -> bool {
        self.distance.differences <= FEW_ENOUGH
    }
}

/// Tries every other partner for every item, for as long as that lowers the distance.
fn improved_by_swaps(
    mut best: Judged,
    [own_items, other_items]: [&[Item]; 2],
    judge: &impl Fn(Matching) -> Judged,
) -> Judged {
    loop {
        let distance_before = best.distance;

        for (own, own_item) in own_items.iter().enumerate() {
            for (other, other_item) in other_items.iter().enumerate() {
                if best.is_good_enough() {
                    return best;
                }
                let are_partners = best.matching.partner(Side::Model, own) == Some(other);
                if are_partners || own_item.kind != other_item.kind {
                    continue;
                }

                let swapped = judge(best.matching.with_swap([own, other]));
                if swapped.distance < best.distance {
                    best = swapped;
                }
            }
        }

        // A swap is kept only if it lowers the distance, so a round without one must come.
        if best.distance == distance_before {
            return best;
        }
    }
}

/// The way in which links are followed.
#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Backward,
}

impl Direction {
    const BOTH: [Self; 2] = [Self::Forward, Self::Backward];
}

/// Whether the labels of links take part in a comparison.
#[derive(Clone, Copy)]
enum LinkLabels {
    Compared,
    Ignored,
}

impl LinkLabels {
    fn of(self, link: Link) -> u64 {
        match self {
            Self::Compared => link.label,
            Self::Ignored => 0,
        }
    }
}

/// What two items must share, apart from their kind.
#[derive(Clone, Copy)]
enum Likeness {
    /// Their settings, and those of everything up to this many links away.
    View(usize),
    Name,
    /// Nothing more.
    Kind,
}

#[derive(Clone, Copy)]
struct Test {
    likeness: Likeness,
    /// Whether the kinds around the two must also be arranged alike.
    needs_shape: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Strictness {
    /// Only items with equal settings are paired.
    Strict,
    /// In the end, any two items of one kind are paired.
    Loose,
}

/// The tests to try, with the most telling first.
fn tests(strictness: Strictness) -> Vec<Test> {
    let mut likenesses: Vec<Likeness> = (0..=DEPTH).rev().map(Likeness::View).collect();
    if strictness == Strictness::Loose {
        likenesses.extend([Likeness::Name, Likeness::Kind]);
    }

    let mut tests = Vec::new();
    for needs_shape in [true, false] {
        tests.extend(likenesses.iter().map(|&likeness| Test { likeness, needs_shape }));
    }
    tests
}

/// One round of pairing among some candidates.
#[derive(Clone, Copy)]
struct Query {
    test: Test,
    /// The direction of the views that are compared, or `None` for both.
    direction: Option<Direction>,
    /// Whether the links that led to the two candidates must be alike too.
    link_labels: LinkLabels,
    /// Whether two items are paired only if no third one looks the same.
    only_unique: bool,
}

impl Query {
    /// A query among the neighbours of a pair.
    fn along(direction: Direction, test: Test, link_labels: LinkLabels) -> Self {
        Self { test, direction: Some(direction), link_labels, only_unique: false }
    }

    /// A query among all free items.
    fn anywhere(test: Test, only_unique: bool) -> Self {
        Self { test, direction: None, link_labels: LinkLabels::Ignored, only_unique }
    }
}

/// The items of one side, with hashes of their surroundings.
struct ItemGraph<'g> {
    items: &'g [Item],
    /// By direction and item, the links.
    links: [Vec<Vec<Link>>; 2],
    /// By direction, depth and item, a hash of all the settings and links that far away.
    views: [Vec<Vec<u64>>; 2],
    /// For each item a hash of the kinds around it, whatever their settings.
    shapes: Vec<u64>,
}

impl<'g> ItemGraph<'g> {
    fn new(items: &'g [Item]) -> Self {
        let forward = items.iter().map(|item| item.links.clone()).collect();
        let mut backward = vec![Vec::new(); items.len()];
        for (from, item) in items.iter().enumerate() {
            for link in &item.links {
                backward[link.item].push(Link { item: from, label: link.label });
            }
        }
        let links = [forward, backward];

        let views = links.each_ref().map(|links| {
            let labels = items.iter().map(|item| fingerprint((item.kind, item.label))).collect();
            hashes_by_depth(labels, links, LinkLabels::Compared)
        });

        // Shapes are hashed like views, but from the kinds alone, so that a changed setting leaves
        // them as they are. Only the deepest level is kept.
        let [ahead, behind] = links.each_ref().map(|links| {
            let kinds = items.iter().map(|item| item.kind).collect();
            hashes_by_depth(kinds, links, LinkLabels::Ignored).swap_remove(DEPTH)
        });
        let shapes = ahead.into_iter().zip(behind).map(fingerprint).collect();

        Self { items, links, views, shapes }
    }

    fn links(&self, item: usize, direction: Direction) -> &[Link] {
        &self.links[direction as usize][item]
    }

    /// A hash that two items share if they pass the query's test.
    fn signature(&self, item: usize, query: Query) -> u64 {
        let view = |direction: Direction, depth: usize| self.views[direction as usize][depth][item];
        let likeness = match (query.test.likeness, query.direction) {
            (Likeness::View(depth), Some(direction)) => view(direction, depth),
            (Likeness::View(depth), None) => {
                fingerprint((view(Direction::Forward, depth), view(Direction::Backward, depth)))
            }
            (Likeness::Name, _) => fingerprint(&self.items[item].name),
            (Likeness::Kind, _) => 0,
        };

        let shape = query.test.needs_shape.then(|| self.shapes[item]);
        fingerprint((self.items[item].kind, likeness, shape))
    }
}

/// For each depth from 0 to [`DEPTH`], a hash for each item. At depth 0 it is given. At each
/// further depth it covers the item's own last hash, and the multiset of those that its links lead
/// to.
fn hashes_by_depth(first: Vec<u64>, links: &[Vec<Link>], labels: LinkLabels) -> Vec<Vec<u64>> {
    let mut levels = vec![first];
    for depth in 0..DEPTH {
        let last = &levels[depth];
        let hash_of_link = |&link: &Link| fingerprint((last[link.item], labels.of(link)));

        let mut next = Vec::with_capacity(last.len());
        for (own, links) in last.iter().zip(links) {
            let neighbours = links.iter().map(hash_of_link).fold(0, u64::wrapping_add);
            next.push(fingerprint((own, neighbours)));
        }
        levels.push(next);
    }
    levels
}

/// How a match begins. Each then grows with the loose tests.
#[derive(Clone, Copy)]
enum Strategy {
    /// With the items that have a namesake.
    FromNames,
    /// With nothing.
    Unanchored,
    /// With the items whose settings occur once on each side.
    FromSettings,
    /// With whatever the strict tests can match.
    StrictFirst,
}

/// For each side some free items, each with the label of the link that led to it.
type Candidates = [Vec<Link>; 2];

/// A match that is being grown.
struct Growth<'g> {
    graphs: &'g [ItemGraph<'g>; 2],
    matching: Matching,
    tests: Vec<Test>,
    /// The pairs whose links have not been looked at.
    fresh: Vec<Pair>,
    /// By direction, the pairs whose neighbours leave a choice. They wait until no pair is fresh,
    /// and the forward ones go first. So parallel branches are each followed to their end before
    /// anything is concluded from the place where they meet.
    forks: [VecDeque<Pair>; 2],
}

impl<'g> Growth<'g> {
    fn run(graphs: &'g [ItemGraph<'g>; 2], strategy: Strategy) -> Matching {
        let mut growth = Self {
            graphs,
            matching: Matching::empty(both(|side| graphs[side].items.len())),
            tests: Vec::new(),
            fresh: Vec::new(),
            forks: Default::default(),
        };

        let test = |likeness| Test { likeness, needs_shape: false };
        match strategy {
            Strategy::FromNames => growth.anchor(Query::anywhere(test(Likeness::Name), false)),
            Strategy::Unanchored => {}
            Strategy::FromSettings => growth.anchor(Query::anywhere(test(Likeness::View(0)), true)),
            Strategy::StrictFirst => growth.grow(Strictness::Strict),
        }

        growth.grow(Strictness::Loose);
        growth.matching
    }

    /// Accepts every pair that a query finds, before any link is followed.
    fn anchor(&mut self, query: Query) {
        for pair in self.alike(&self.all_free(), query) {
            self.accept(pair);
        }
    }

    /// Extends the match as far as these tests allow.
    fn grow(&mut self, strictness: Strictness) {
        self.tests = tests(strictness);
        self.fresh = self.matching.pairs().collect();
        self.spread();

        // Whatever no link has led to needs a new start, and one that is unambiguous if possible.
        let mut candidates = self.all_free();
        for only_unique in [true, false] {
            for test in self.tests.clone() {
                for pair in self.alike(&candidates, Query::anywhere(test, only_unique)) {
                    self.accept(pair);
                    self.spread();
                }
                candidates = self.only_free(candidates);
            }
        }
    }

    /// Matches whatever can be reached along links from the fresh pairs.
    fn spread(&mut self) {
        self.follow_single_links();
        while let Some((pair, direction)) = self.next_fork() {
            self.match_neighbours(pair, direction);
        }
    }

    fn next_fork(&mut self) -> Option<(Pair, Direction)> {
        for direction in Direction::BOTH {
            if let Some(pair) = self.forks[direction as usize].pop_front() {
                return Some((pair, direction));
            }
        }
        None
    }

    /// Follows the fresh pairs wherever both items have just one link, and notes the forks.
    fn follow_single_links(&mut self) {
        while let Some(pair) = self.fresh.pop() {
            for direction in Direction::BOTH {
                let link_counts = both(|side| self.graphs[side].links(pair[side], direction).len());
                if link_counts != [1, 1] {
                    self.forks[direction as usize].push_back(pair);
                    continue;
                }

                // There is no choice to make, so the weakest test is enough.
                let weakest = self.tests[self.tests.len() - 1];
                let query = Query::along(direction, weakest, LinkLabels::Ignored);
                for next in self.alike(&self.free_neighbours(pair, direction), query) {
                    self.accept(next);
                }
            }
        }
    }

    /// Pairs the neighbours of a fork, those that are most alike first.
    fn match_neighbours(&mut self, fork: Pair, direction: Direction) {
        let mut candidates = self.free_neighbours(fork, direction);
        for test in self.tests.clone() {
            for link_labels in [LinkLabels::Compared, LinkLabels::Ignored] {
                if candidates.iter().any(Vec::is_empty) {
                    return;
                }

                for pair in self.alike(&candidates, Query::along(direction, test, link_labels)) {
                    self.accept(pair);
                    self.follow_single_links();
                }
                candidates = self.only_free(candidates);
            }
        }
    }

    /// Adds a pair, unless one of the two has found a partner since the pair was proposed.
    fn accept(&mut self, pair: Pair) {
        if Side::BOTH.into_iter().all(|side| self.matching.is_free(side, pair[side])) {
            self.matching.insert(pair);
            self.fresh.push(pair);
        }
    }

    fn only_free(&self, mut candidates: Candidates) -> Candidates {
        for side in Side::BOTH {
            candidates[side].retain(|link| self.matching.is_free(side, link.item));
        }
        candidates
    }

    fn all_free(&self) -> Candidates {
        let all = both(|side| {
            let items = 0..self.graphs[side].items.len();
            items.map(|item| Link { item, label: 0 }).collect()
        });
        self.only_free(all)
    }

    fn free_neighbours(&self, pair: Pair, direction: Direction) -> Candidates {
        self.only_free(both(|side| self.graphs[side].links(pair[side], direction).to_vec()))
    }

    /// Proposes pairs of the candidates that a query cannot tell apart.
    fn alike(&self, candidates: &Candidates, query: Query) -> Vec<Pair> {
        let mut groups = IndexMap::<(u64, u64), [Vec<usize>; 2]>::default();
        for side in Side::BOTH {
            for &link in &candidates[side] {
                let signature = self.graphs[side].signature(link.item, query);
                let group = groups.entry((signature, query.link_labels.of(link))).or_default();
                group[side].push(link.item);
            }
        }

        let mut pairs = Vec::new();
        for [own, others] in groups.into_values() {
            let is_one_sided = own.is_empty() || others.is_empty();
            let is_ambiguous = own.len() + others.len() > 2;
            if is_one_sided || (query.only_unique && is_ambiguous) {
                continue;
            }
            self.pair_up(own, others, &mut pairs);
        }
        pairs
    }

    /// Pairs items that look alike: namesakes first, and then the rest as they come.
    fn pair_up(&self, own: Vec<usize>, others: Vec<usize>, pairs: &mut Vec<Pair>) {
        let name = |side: Side, item: usize| self.graphs[side].items[item].name.as_str();
        let mut others: IndexMap<&str, usize> =
            others.into_iter().map(|item| (name(Side::Reference, item), item)).collect();

        let mut without_namesake = Vec::new();
        for item in own {
            match others.swap_remove(name(Side::Model, item)) {
                Some(namesake) => pairs.push([item, namesake]),
                None => without_namesake.push(item),
            }
        }

        for (item, other) in without_namesake.into_iter().zip(others.into_values()) {
            pairs.push([item, other]);
        }
    }
}
