//! Joining pieces into tests at the least cost.
//!
//! A piece can follow another whose end was proved before it was begun, by way of transitions that
//! were proved by then. Each piece follows one other or a reset, so this is a flow of least cost.

use super::Problem;
use super::knowledge::NONE;
use super::strategy::Prices;
use crate::semantics::automata::mealy::Word;
use crate::semantics::automata::mealy::flow::{ANY, Flow, SINK, SOURCE};

/// The nearest states from which a piece is offered the end of another.
const OFFERS: usize = 12;

/// Where a piece can be joined to others. A time is a number of transitions proved.
#[derive(Clone, Copy)]
pub(crate) struct Joint {
    pub start: u32,
    /// All that leads to it must be proved by this time.
    pub began: u32,
    /// The state that it is proved to end in, and from which time.
    pub end: Option<(u32, u32)>,
}

pub(crate) struct Routes {
    /// Each test's pieces, with the inputs before each.
    pub tests: Vec<Vec<(Word, usize)>>,
    /// At the margin.
    pub(super) prices: Prices,
    pub(super) work: u64,
}

/// The pieces that end in one state, in the order in which their ends were proved.
#[derive(Clone, Default)]
struct Timeline {
    waiting: Vec<usize>,
    /// For each time at which some come, that time and its node.
    nodes: Vec<(u32, usize)>,
}

/// The pieces that start in one state at one time.
struct Group<'g> {
    pieces: &'g [usize],
    node: usize,
    /// Each an arc, the state that it is from, and the inputs between.
    offers: Vec<(usize, u32, Word)>,
}

/// `proved` has the transitions off the cover, in the order of their proofs.
pub(crate) fn route(problem: &Problem<'_>, pieces: &[Joint], proved: &[(u32, u32)]) -> Routes {
    let (states, mut flow) = (problem.machine.states().len(), Flow::new());
    let mut by_end: Vec<usize> = (0..pieces.len()).collect();
    let mut by_start = by_end.clone();
    by_end.sort_by_key(|&piece| pieces[piece].end);
    by_start.sort_by_key(|&piece| (pieces[piece].began, pieces[piece].start));
    let mut timelines = vec![Timeline::default(); states];
    for same in by_end.chunk_by(|&a, &b| pieces[a].end == pieces[b].end) {
        let Some((state, time)) = pieces[same[0]].end else { continue };
        let (node, timeline) = (flow.add_node(), &mut timelines[state as usize]);
        flow.add_arc(SOURCE, node, same.len() as u32, 0);
        timeline.waiting.extend(same);
        timeline.nodes.push((time, node));
    }
    let mut ways = Ways::new(problem);
    let mut groups = Vec::new();
    for same in by_start
        .chunk_by(|&a, &b| (pieces[a].began, pieces[a].start) == (pieces[b].began, pieces[b].start))
    {
        let (&Joint { start, began, .. }, node) = (&pieces[same[0]], flow.add_node());
        ways.prove_up_to(&proved[..began as usize]);
        flow.add_arc(node, SINK, same.len() as u32, 0);
        let mut offers = Vec::new();
        ways.each_within(start, problem.reset_to(start), |state, ways| {
            let nodes = &timelines[state as usize].nodes;
            if let Some(&(_, from)) = nodes[..nodes.partition_point(|it| it.0 <= began)].last() {
                let word = ways.word_from(state);
                offers.push((flow.add_arc(from, node, ANY, word.len() as u32), state, word));
            }
            offers.len() < OFFERS
        });
        flow.add_arc(SOURCE, node, ANY, problem.reset_to(start));
        groups.push(Group { pieces: same, node, offers });
    }
    for pair in timelines.iter().flat_map(|timeline| timeline.nodes.windows(2)) {
        flow.add_arc(pair[0].1, pair[1].1, ANY, 0);
    }
    let margins = flow.solve();
    let mut sums = vec![[(0.0, 0.0); 2]; states];
    let mut count = |state: u32, side: usize, node: usize, weight: usize| {
        let sum = &mut sums[state as usize][side];
        *sum = (sum.0 + margins[node].unwrap_or(0) as f32 * weight as f32, sum.1 + weight as f32);
    };
    groups
        .iter()
        .for_each(|group| count(pieces[group.pieces[0]].start, 0, group.node, group.pieces.len()));
    for (state, timeline) in (0..).zip(&timelines) {
        timeline.nodes.iter().for_each(|&(_, node)| count(state, 1, node, 1));
    }
    let mean = |state: usize, side: usize| {
        Some(sums[state][side]).filter(|it| it.1 > 0.0).map(|(sum, count)| sum / count)
    };
    let start: Vec<f32> =
        (0..states).map(|it| mean(it, 0).unwrap_or(problem.reset_to(it as u32) as f32)).collect();
    let end = (0..states).map(|it| mean(it, 1).unwrap_or(start[it] / 2.0)).collect();

    let (mut tests, mut test_of, mut taken) =
        (Vec::<Vec<_>>::new(), vec![0; pieces.len()], vec![0; states]);
    for group in &groups {
        let mut offers = group
            .offers
            .iter()
            .flat_map(|offer| std::iter::repeat_n(offer, flow.along(offer.0) as usize));
        for &piece in group.pieces {
            let (test, way) = match offers.next() {
                Some(&(_, state, ref between)) => {
                    taken[state as usize] += 1;
                    (
                        test_of[timelines[state as usize].waiting[taken[state as usize] - 1]],
                        between.clone(),
                    )
                }
                None => (tests.len(), problem.cover.word(pieces[piece].start)),
            };
            tests.resize_with(tests.len().max(test + 1), Vec::new);
            tests[test].push((way, piece));
            test_of[piece] = test;
        }
    }
    Routes {
        tests,
        prices: Prices::new(start, end),
        work: flow.work + ways.work + 60 * pieces.len() as u64,
    }
}

/// Shortest ways by proved transitions, sought backwards.
struct Ways<'w> {
    problem: &'w Problem<'w>,
    /// For each state, one transition into it from each other state.
    into: Vec<Vec<(u32, u32)>>,
    proved: usize,
    /// For each state met, the next input and state on its way.
    onward: Vec<Option<(u32, u32)>>,
    work: u64,
}

impl<'w> Ways<'w> {
    fn new(problem: &'w Problem<'w>) -> Self {
        let states = problem.machine.states();
        let mut ways = Self {
            problem,
            into: vec![Vec::new(); states.len()],
            proved: 0,
            onward: vec![None; states.len()],
            work: 0,
        };
        for state in states {
            let own = problem
                .machine
                .successors(state)
                .filter(|&(input, to)| problem.cover.has_edge(state, input, to));
            own.for_each(|(input, _)| ways.add(state, input));
        }
        ways
    }

    fn add(&mut self, state: u32, input: u32) {
        let target =
            self.problem.machine.target(state, input).expect("a proved transition is allowed");
        let into = &mut self.into[target as usize];
        if target != state && into.iter().all(|&(from, _)| from != state) {
            into.push((state, input));
        }
    }

    fn prove_up_to(&mut self, proved: &[(u32, u32)]) {
        proved[self.proved..].iter().for_each(|&(state, input)| self.add(state, input));
        self.proved = proved.len();
    }

    /// Tells of the states that are fewer than `bound` inputs before `end`, the nearest first.
    fn each_within(&mut self, end: u32, bound: u32, mut goes_on: impl FnMut(u32, &Self) -> bool) {
        let (mut met, mut next) = (vec![(end, 0)], 0);
        self.onward[end as usize] = Some((NONE, NONE));
        while let Some(&(state, distance)) =
            met.get(next).filter(|&&(state, distance)| distance < bound && goes_on(state, self))
        {
            for &(from, input) in &self.into[state as usize] {
                if self.onward[from as usize].is_none() {
                    self.onward[from as usize] = Some((input, state));
                    met.push((from, distance + 1));
                }
            }
            self.work += 16 + self.into[state as usize].len() as u64;
            next += 1;
        }
        met.iter().for_each(|&(state, _)| self.onward[state as usize] = None);
    }

    fn word_from(&self, state: u32) -> Word {
        let steps = std::iter::successors(self.onward[state as usize], |&(_, next)| {
            *self.onward.get(next as usize)?
        });
        steps.map(|(input, _)| input).take_while(|&input| input != NONE).collect()
    }
}
