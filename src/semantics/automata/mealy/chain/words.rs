//! Finding cheap words that separate a class from its rivals, given what is already known.
//!
//! The method is a beam search that extends words one input at a time, and scores them with the
//! estimates of `costs`. It always yields a word that separates at least one rival: if the search
//! finds none, it takes a shortest separator of the first rival. So a caller that repeats it for
//! the rivals that are left comes to an end.

use super::costs::{CostModel, Cursor};
use super::knowledge::Knowledge;
use crate::semantics::automata::mealy::Word;
use crate::semantics::automata::mealy::pairs::Pairs;

/// How many of the first words that leave rivals over are completed to plans.
const MAX_ROLLOUTS: usize = 3;

/// A word may be `LENGTH_FACTOR` times as long as the shortest separator of its hardest rival, and
/// `EXTRA_LENGTH` inputs more.
const LENGTH_FACTOR: usize = 3;
const EXTRA_LENGTH: usize = 8;

/// How much worse than the best word another may score, and still be kept as an alternative.
const MAX_SCORE_GAP: f32 = 2.0;

/// How many extensions are considered for each place in the beam, since some turn out redundant.
const EXTENSIONS_PER_PLACE: usize = 4;

/// Where a word has led from the class that it is sought for.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    pub own: Cursor,
    /// Where it leads from the class that this one will be part of once it is folded. Without a
    /// twin, only the state counts in which the word ends.
    pub twin: Option<Cursor>,
}

/// Words that together separate a class from rivals.
#[derive(Clone)]
pub(super) struct Plan {
    pub words: Vec<Word>,
    /// What it costs to apply the words after the rivals.
    pub debt: f32,
    /// What the plan costs in all, including its debt.
    cost: f32,
}

/// A plan with one word, and the rivals that this word does not separate.
pub(super) struct PartialPlan {
    pub plan: Plan,
    leftover: Vec<u32>,
}

/// A rival that has given the same outputs as the class so far.
#[derive(Clone, Copy)]
struct Rival {
    cursor: Cursor,
    /// Its position in the list of rivals.
    position: u32,
}

/// A word that the search may extend.
#[derive(Clone)]
struct Draft {
    word: Word,
    subject: Subject,
    /// The rivals that an extension of the word may still separate.
    alive: Vec<Rival>,
    /// The positions of those that no extension can separate, because they do not allow the word or
    /// it has led them to the same state as the class.
    lost: Vec<u32>,
    /// The debt for the rivals that it has separated.
    debt: f32,
}

/// A draft that is good as it is.
struct Finished {
    draft: Draft,
    score: f32,
}

/// A draft with one more input, which has been scored but not yet built. A lower score is better.
#[derive(Clone, Copy)]
struct Extension {
    /// The position of the draft in the beam.
    draft: usize,
    input: u32,
    score: f32,
}

/// The extensions of one round. The same one can be in both lists, with different scores.
#[derive(Default)]
struct Extensions {
    /// Those that are worth keeping as finished words.
    to_finish: Vec<Extension>,
    /// Those that are worth extending further.
    to_continue: Vec<Extension>,
}

/// What one more input would do to the rivals of a draft.
struct Forecast {
    debt: f32,
    alive: usize,
    lost: usize,
    /// The greatest distance from the class to a rival that is alive, and to one that is lost. It
    /// is measured at the start of the word, where another word for them would begin.
    hardest_alive: u32,
    hardest_lost: u32,
    /// The greatest distance to a rival that is alive, measured after the input.
    inputs_to_go: u32,
}

pub(super) struct WordSearch<'s> {
    pairs: &'s Pairs,
    pub costs: CostModel<'s>,
    /// About how many steps all searches have taken.
    pub work: u64,
}

impl<'s> WordSearch<'s> {
    pub(super) fn new(pairs: &'s Pairs, costs: CostModel<'s>) -> Self {
        Self { pairs, costs, work: 0 }
    }

    /// Between one and `count` plans that each separate the class from all rivals, cheapest first.
    pub(super) fn plans(
        &mut self,
        known: &Knowledge<'_>,
        subject: Subject,
        rivals: &[u32],
        count: usize,
    ) -> Vec<Plan> {
        // Only the first word of a plan can extend a piece that ends at the class.
        let later_cost = subject.own.cost.max(self.costs.new_piece_cost(subject.own));
        let later = Subject { own: Cursor { cost: later_cost, ..subject.own }, ..subject };

        let mut plans = Vec::new();
        let mut rollouts = 0;
        for PartialPlan { mut plan, mut leftover } in self.words(known, subject, rivals, count) {
            if !leftover.is_empty() {
                if rollouts == MAX_ROLLOUTS {
                    continue;
                }
                rollouts += 1;
            }

            while !leftover.is_empty() {
                let next = self.best_word(known, later, &leftover);
                plan.words.extend(next.plan.words);
                plan.debt += next.plan.debt;
                plan.cost += next.plan.cost;
                leftover = next.leftover;
            }
            plans.push(plan);
        }

        plans.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        plans
    }

    /// The best single word that the search finds.
    pub(super) fn best_word(
        &mut self,
        known: &Knowledge<'_>,
        subject: Subject,
        rivals: &[u32],
    ) -> PartialPlan {
        self.words(known, subject, rivals, 1).swap_remove(0)
    }

    /// Between one and `count` words that each separate the class from some rivals, best first.
    fn words(
        &mut self,
        known: &Knowledge<'_>,
        subject: Subject,
        rivals: &[u32],
        count: usize,
    ) -> Vec<PartialPlan> {
        let own_state = subject.own.state;
        let distances: Vec<u32> = rivals
            .iter()
            .map(|&rival| self.pairs.distance(own_state, known.state(rival)))
            .collect();
        let empty = self.empty_draft(known, subject, rivals);

        let mut finished = self.beam_search(known, empty.clone(), &distances, count);
        // The beam may drop every word that would separate a rival. A shortest separator of the
        // first rival always does, so the caller still makes progress.
        if finished.is_empty() {
            let mut draft = empty;
            for input in self.pairs.separator(known.machine, own_state, known.state(rivals[0])) {
                draft = self.extended(known, &draft, input);
            }
            finished.push(Finished { draft, score: 0.0 });
        }

        finished.into_iter().map(|finished| self.partial_plan(finished.draft, rivals)).collect()
    }

    fn empty_draft(&self, known: &Knowledge<'_>, subject: Subject, rivals: &[u32]) -> Draft {
        let rival =
            |(&class, position)| Rival { cursor: self.costs.cursor(known, class), position };
        let alive = rivals.iter().zip(0..).map(rival).collect();
        Draft { word: Word::new(), subject, alive, lost: Vec::new(), debt: 0.0 }
    }

    fn partial_plan(&self, draft: Draft, rivals: &[u32]) -> PartialPlan {
        let alive = draft.alive.iter().map(|rival| rival.position);
        let positions = draft.lost.iter().copied().chain(alive);
        let leftover = positions.map(|position| rivals[position as usize]).collect();

        let cost = self.costs.net_cost(draft.subject.own, draft.subject.twin) + draft.debt;
        let plan = Plan { words: vec![draft.word], debt: draft.debt, cost };
        PartialPlan { plan, leftover }
    }

    /// Up to `count` finished words, best first. `distances` has the length of a shortest separator
    /// for each rival.
    fn beam_search(
        &mut self,
        known: &Knowledge<'_>,
        empty: Draft,
        distances: &[u32],
        count: usize,
    ) -> Vec<Finished> {
        let hardest = distances.iter().copied().max().unwrap_or(0);
        let max_length = LENGTH_FACTOR * hardest as usize + EXTRA_LENGTH;

        let start = empty.subject.own;
        let mut beam = vec![empty];
        let mut finished: Vec<Finished> = Vec::new();
        let mut extensions = Extensions::default();
        // Each round adds one input to every word in the beam. An extension may be finished, go on
        // into the next beam, or both.
        for _ in 0..max_length {
            let bound = score_to_beat(&finished, count);
            self.score_extensions(known, start, &beam, distances, bound, &mut extensions);

            for extension in take_best(&mut extensions.to_finish, count) {
                let draft = self.extended(known, &beam[extension.draft], extension.input);
                finished.push(Finished { draft, score: extension.score });
            }
            finished.sort_by(|a, b| a.score.total_cmp(&b.score));
            finished.truncate(count);

            beam = self.next_beam(known, &beam, &mut extensions.to_continue);
            if beam.is_empty() {
                break;
            }
        }
        finished
    }

    /// Scores every allowed input after every draft, and lists those that may beat `bound`.
    ///
    /// `start` is the cursor at the class itself, where another word for leftover rivals would
    /// begin.
    fn score_extensions(
        &mut self,
        known: &Knowledge<'_>,
        start: Cursor,
        beam: &[Draft],
        distances: &[u32],
        bound: f32,
        extensions: &mut Extensions,
    ) {
        let costs = &self.costs;
        for (position, draft) in beam.iter().enumerate() {
            let own = draft.subject.own;
            let hardest_lost =
                draft.lost.iter().map(|&rival| distances[rival as usize]).max().unwrap_or(0);

            for (input, state) in known.machine.successors(own.state) {
                let forecast = self.forecast(known, draft, input, state, distances, hardest_lost);
                let next = self.step(known, draft.subject, input, state);
                self.work += 4 + draft.alive.len() as u64;

                // A word may end here only if this input separates some rival.
                let leftover = forecast.alive + forecast.lost;
                let hardest = forecast.hardest_alive.max(forecast.hardest_lost);
                let score = costs.net_cost(next.own, next.twin)
                    + forecast.debt
                    + costs.leftover_cost(start, leftover, hardest);
                if leftover < draft.alive.len() + draft.lost.len() && score < bound {
                    extensions.to_finish.push(Extension { draft: position, input, score });
                }

                // Going on is judged optimistically: as if all rivals that are alive were separated
                // without more debt, by as many inputs as the hardest of them needs.
                let optimistic = next.own.cost
                    + forecast.inputs_to_go as f32
                    + forecast.debt
                    + costs.leftover_cost(start, forecast.lost, forecast.hardest_lost);
                if forecast.alive > 0 && optimistic - costs.prices.max_end < bound {
                    let penalty = costs.strategy.alive_weight * (forecast.alive as f32).sqrt();
                    let score = optimistic - costs.unproved_end(state) + penalty;
                    extensions.to_continue.push(Extension { draft: position, input, score });
                }
            }
        }
    }

    /// Counts what [`WordSearch::extended`] would make of the rivals, without building a draft.
    /// `input` leads the class to `state`.
    #[inline(always)]
    fn forecast(
        &self,
        known: &Knowledge<'_>,
        draft: &Draft,
        input: u32,
        state: u32,
        distances: &[u32],
        hardest_lost: u32,
    ) -> Forecast {
        let machine = known.machine;
        let output = machine.output(draft.subject.own.state, input);
        let mut forecast = Forecast {
            debt: draft.debt,
            alive: 0,
            lost: draft.lost.len(),
            hardest_alive: 0,
            hardest_lost,
            inputs_to_go: 0,
        };

        // The three cases are those of `extended`, and must stay the same as there.
        for &Rival { cursor, position } in &draft.alive {
            match machine.target(cursor.state, input) {
                Some(target) if machine.output(cursor.state, input) != output => {
                    forecast.debt += self.costs.debt(self.costs.step(known, cursor, input, target));
                }
                Some(target) if target != state => {
                    forecast.alive += 1;
                    forecast.hardest_alive =
                        forecast.hardest_alive.max(distances[position as usize]);
                    forecast.inputs_to_go =
                        forecast.inputs_to_go.max(self.pairs.distance(state, target));
                }
                _ => {
                    forecast.lost += 1;
                    forecast.hardest_lost = forecast.hardest_lost.max(distances[position as usize]);
                }
            }
        }
        forecast
    }

    /// Builds the best extensions into the next beam, and empties their list.
    fn next_beam(
        &mut self,
        known: &Knowledge<'_>,
        beam: &[Draft],
        extensions: &mut Vec<Extension>,
    ) -> Vec<Draft> {
        let width = self.costs.strategy.beam_width;
        let mut next: Vec<Draft> = Vec::new();
        for extension in take_best(extensions, EXTENSIONS_PER_PLACE * width) {
            let draft = self.extended(known, &beam[extension.draft], extension.input);

            // The old beam counts too, since an input that changes no state only makes a word
            // longer.
            let is_redundant = next.iter().chain(beam).any(|other| draft.is_dominated_by(other));
            if !is_redundant {
                next.push(draft);
            }
            if next.len() == width {
                break;
            }
        }
        next
    }

    /// The draft with one more input, which the class must allow.
    fn extended(&mut self, known: &Knowledge<'_>, draft: &Draft, input: u32) -> Draft {
        let machine = known.machine;
        let state = machine.target(draft.subject.own.state, input).expect("the input is allowed");
        let output = machine.output(draft.subject.own.state, input);
        let mut next = Draft {
            word: [&draft.word[..], &[input]].concat(),
            subject: self.step(known, draft.subject, input, state),
            alive: Vec::with_capacity(draft.alive.len()),
            lost: draft.lost.clone(),
            debt: draft.debt,
        };

        for &Rival { cursor, position } in &draft.alive {
            match machine.target(cursor.state, input) {
                // The outputs differ, so the rival is separated, once it is given the word too.
                Some(target) if machine.output(cursor.state, input) != output => {
                    next.debt += self.costs.debt(self.costs.step(known, cursor, input, target));
                }
                Some(target) if target != state => {
                    let cursor = self.costs.step(known, cursor, input, target);
                    next.alive.push(Rival { cursor, position });
                }
                // The rival does not allow the input, or is now in the same state as the class.
                _ => next.lost.push(position),
            }
        }

        self.work += 24 + 2 * draft.alive.len() as u64;
        next
    }

    /// Moves the class and its twin by one input, which leads both to `state`.
    #[inline]
    fn step(&self, known: &Knowledge<'_>, from: Subject, input: u32, state: u32) -> Subject {
        let step = |cursor| self.costs.step(known, cursor, input, state);
        Subject { own: step(from.own), twin: from.twin.map(step) }
    }
}

impl Draft {
    /// Whether `other` leaves the same to do, and costs no more to get to.
    fn is_dominated_by(&self, other: &Self) -> bool {
        let is_same =
            |(a, b): (&Rival, &Rival)| a.cursor.state == b.cursor.state && a.position == b.position;

        self.subject.own.state == other.subject.own.state
            && self.alive.len() == other.alive.len()
            && self.lost.len() == other.lost.len()
            && self.subject.own.cost >= other.subject.own.cost
            && self.alive.iter().zip(&other.alive).all(is_same)
    }
}

/// The score that a word must be below to be kept, if `count` are wanted. `finished` is sorted.
fn score_to_beat(finished: &[Finished], count: usize) -> f32 {
    match finished {
        [] => f32::INFINITY,
        [best, ..] if finished.len() < count => best.score + MAX_SCORE_GAP,
        [.., worst] => worst.score,
    }
}

/// Empties the list, and returns its best `count` extensions in order.
fn take_best(extensions: &mut Vec<Extension>, count: usize) -> Vec<Extension> {
    extensions.sort_by(|a, b| a.score.total_cmp(&b.score));
    extensions.drain(..).take(count).collect()
}
