//! Joining pieces into tests at the least cost: "Joining" in `docs/completeness.md`.
//!
//! A *time* here is a number of transitions proved. A piece that was begun at time t serves only
//! the proofs made from then on. It may follow another piece whose end was proved by time t, by way
//! of transitions that were proved by time t. The implementation is then known to behave at its
//! start as it does at the basis node, and that is known without any proof that the piece serves.
//!
//! Each piece follows either a reset or one other piece, and is followed by at most one. That is a
//! minimum-cost flow, in which a unit is a test that is ready to go on:
//!
//! - The source gives one unit to the end of each piece, if that end is proved.
//! - The ends in one state form a *timeline*, along which a unit can wait for a later time for
//!   free.
//! - The start of each piece passes one unit to the sink. It takes that from the timeline of a
//!   nearby state at the cost of the path, or from the source at the cost of a reset.

use std::iter::repeat_n;
use std::ops::ControlFlow;

use super::Problem;
use super::paths::ProvedPaths;
use super::prices::Prices;
use crate::semantics::automata::mealy::flow::{Flow, SINK, SOURCE, UNLIMITED};
use crate::semantics::automata::mealy::{Transition, Word};

/// A piece can take its unit from the timelines of this many of the nearest states.
const MAX_OFFERS: usize = 12;

/// Where and when a piece can be joined to others.
#[derive(Clone, Copy)]
pub(crate) struct Joint {
    /// The state in which it starts.
    pub start: u32,
    /// The time at which it was begun. All that leads to it must be proved by then.
    pub began: u32,
    /// The state that it is proved to end in, and the time from which that is proved. This time
    /// must be later than `began`. A piece without a proved end is the last of its test.
    pub end: Option<(u32, u32)>,
}

pub(crate) struct Routes {
    /// For each test its pieces, each as the inputs that lead to it and its number.
    pub tests: Vec<Vec<(Word, usize)>>,
    /// The marginal costs of the flow.
    pub(super) prices: Prices,
    pub(super) work: u64,
}

/// The pieces that end in one state.
#[derive(Clone, Default)]
struct Timeline {
    /// In the order in which their ends were proved.
    pieces: Vec<usize>,
    /// One for each time at which an end was proved, in order.
    moments: Vec<Moment>,
}

#[derive(Clone, Copy)]
struct Moment {
    time: u32,
    /// Its node in the flow.
    node: usize,
}

impl Timeline {
    /// The node that all the ends which are proved by `time` can reach, if there are any.
    fn node_at(&self, time: u32) -> Option<usize> {
        let count = self.moments.partition_point(|moment| moment.time <= time);
        self.moments[..count].last().map(|moment| moment.node)
    }
}

/// The pieces that start in one state at one time. They share a node in the flow.
struct Group<'g> {
    start: u32,
    pieces: &'g [usize],
    node: usize,
    offers: Vec<Offer>,
}

/// A way to get to the start of a group from the end of another piece.
struct Offer {
    /// Its arc in the flow.
    arc: usize,
    /// The state in which the other piece ends.
    from: u32,
    /// The inputs between the two.
    transfer: Word,
}

/// Joins the pieces into tests. `proved` has the transitions outside the cover, in the order of
/// their proofs.
pub(crate) fn route(problem: &Problem<'_>, pieces: &[Joint], proved: &[Transition]) -> Routes {
    let mut flow = Flow::new();
    let timelines = add_ends(&mut flow, problem, pieces);

    // Groups are made in order of time, so the graph of proved transitions only has to grow.
    let time_and_start = |&piece: &usize| (pieces[piece].began, pieces[piece].start);
    let mut by_start: Vec<usize> = (0..pieces.len()).collect();
    by_start.sort_by_key(time_and_start);

    let mut paths = ProvedPaths::new(problem);
    let mut groups = Vec::new();
    for members in by_start.chunk_by(|a, b| time_and_start(a) == time_and_start(b)) {
        let joint = pieces[members[0]];
        paths.advance_to(joint.began as usize, proved);
        groups.push(add_group(&mut flow, problem, &timelines, &mut paths, joint, members));
    }

    // These arcs let a unit wait. They point only forwards in time.
    for timeline in &timelines {
        for neighbours in timeline.moments.windows(2) {
            flow.add_arc(neighbours[0].node, neighbours[1].node, UNLIMITED, 0);
        }
    }

    let marginal_costs = flow.solve();
    Routes {
        tests: assemble(problem, &flow, &groups, &timelines, pieces.len()),
        prices: prices(problem, &marginal_costs, &groups, &timelines),
        work: flow.work + paths.work + 60 * pieces.len() as u64,
    }
}

/// Adds the proved ends of the pieces to the flow, and returns the timeline of each state.
fn add_ends(flow: &mut Flow, problem: &Problem<'_>, pieces: &[Joint]) -> Vec<Timeline> {
    let mut by_end: Vec<usize> = (0..pieces.len()).collect();
    by_end.sort_by_key(|&piece| pieces[piece].end);

    let mut timelines = vec![Timeline::default(); problem.machine.states().len()];
    for same_end in by_end.chunk_by(|&a, &b| pieces[a].end == pieces[b].end) {
        let Some((state, time)) = pieces[same_end[0]].end else { continue };
        let node = flow.add_node();
        flow.add_arc(SOURCE, node, same_end.len() as u32, 0);

        let timeline = &mut timelines[state as usize];
        timeline.pieces.extend(same_end);
        timeline.moments.push(Moment { time, node });
    }
    timelines
}

/// Adds pieces to the flow that all start where and when `joint` does. `paths` must be at that
/// time.
fn add_group<'g>(
    flow: &mut Flow,
    problem: &Problem<'_>,
    timelines: &[Timeline],
    paths: &mut ProvedPaths<'_>,
    joint: Joint,
    pieces: &'g [usize],
) -> Group<'g> {
    let node = flow.add_node();
    flow.add_arc(node, SINK, pieces.len() as u32, 0);

    // Only paths that are cheaper than a reset are of use.
    let from_reset = problem.cost_from_reset(joint.start);
    let mut offers = Vec::new();
    paths.search_backwards(joint.start, from_reset, |from, paths| {
        if let Some(ends) = timelines[from as usize].node_at(joint.began) {
            let transfer = paths.word_from(from);
            let arc = flow.add_arc(ends, node, UNLIMITED, transfer.len() as u32);
            offers.push(Offer { arc, from, transfer });
        }
        if offers.len() < MAX_OFFERS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });

    flow.add_arc(SOURCE, node, UNLIMITED, from_reset);
    Group { start: joint.start, pieces, node, offers }
}

/// Reads the tests off the solved flow.
///
/// The flow says only how many units each group takes from each timeline. The groups are served in
/// order of time, and each takes the earliest ends that are still free. Those were proved in time,
/// because the groups up to any time take no more units than the timeline has got by then. Their
/// pieces began earlier still, so they already have their place in a test.
fn assemble(
    problem: &Problem<'_>,
    flow: &Flow,
    groups: &[Group<'_>],
    timelines: &[Timeline],
    piece_count: usize,
) -> Vec<Vec<(Word, usize)>> {
    let mut tests: Vec<Vec<(Word, usize)>> = Vec::new();
    let mut test_of_piece = vec![0; piece_count];
    let mut ends_taken = vec![0; timelines.len()];

    for group in groups {
        // Each offer once for every unit that flows along it. The other pieces follow a reset.
        let offers = group.offers.iter();
        let mut accepted = offers.flat_map(|offer| repeat_n(offer, flow.along(offer.arc) as usize));

        for &piece in group.pieces {
            if let Some(offer) = accepted.next() {
                let from = offer.from as usize;
                let previous = timelines[from].pieces[ends_taken[from]];
                ends_taken[from] += 1;

                let test = test_of_piece[previous];
                test_of_piece[piece] = test;
                tests[test].push((offer.transfer.clone(), piece));
            } else {
                test_of_piece[piece] = tests.len();
                tests.push(vec![(problem.cover.word(group.start), piece)]);
            }
        }
    }
    tests
}

/// The mean marginal cost of a start and of an end in each state, for the next attempt.
fn prices(
    problem: &Problem<'_>,
    marginal_costs: &[Option<i64>],
    groups: &[Group<'_>],
    timelines: &[Timeline],
) -> Prices {
    let cost_at = |node: usize| marginal_costs[node].unwrap_or(0) as f32;

    let mut starts = vec![WeightedMean::default(); timelines.len()];
    for group in groups {
        starts[group.start as usize].add(cost_at(group.node), group.pieces.len() as f32);
    }

    let mut start_prices = Vec::with_capacity(timelines.len());
    let mut end_prices = Vec::with_capacity(timelines.len());
    for (state, timeline) in problem.machine.states().zip(timelines) {
        let mut ends = WeightedMean::default();
        for moment in &timeline.moments {
            ends.add(cost_at(moment.node), 1.0);
        }

        // A state in which no piece starts, or none ends, gets a guess.
        let start = starts[state as usize].mean().unwrap_or(problem.cost_from_reset(state) as f32);
        start_prices.push(start);
        end_prices.push(ends.mean().unwrap_or(start / 2.0));
    }
    Prices::new(start_prices, end_prices)
}

#[derive(Clone, Copy, Default)]
struct WeightedMean {
    sum: f32,
    weight: f32,
}

impl WeightedMean {
    fn add(&mut self, value: f32, weight: f32) {
        self.sum += value * weight;
        self.weight += weight;
    }

    fn mean(self) -> Option<f32> {
        (self.weight > 0.0).then(|| self.sum / self.weight)
    }
}
