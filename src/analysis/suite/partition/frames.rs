//! Choosing the frames of a partition: all of them, or enough to hold every pair of choices.

use std::collections::BTreeSet;

use crate::analysis::explore::solver::Unknowns;
use crate::base::{Budget, Name};
use crate::semantics::model::{Expr, Partition, Slot, Value};

/// The most frames that are listed, counting those that are excluded.
pub(super) const MAX_FRAMES: usize = 20_000;

/// The most partial frames that are tried in extending one pair to a frame.
const MAX_TRIES_PER_PAIR: u64 = 10_000;

/// One choice of one category, both by position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pick {
    category: usize,
    choice: usize,
}

/// One pick for each category, in the order of the categories.
pub(super) type Frame = Vec<Pick>;

/// Picks of two categories, the earlier category first.
pub(super) type Pair = [Pick; 2];

/// The frames to test.
pub(super) struct ChosenFrames {
    pub frames: Vec<Frame>,
    /// The pairs for which no frame was found.
    pub missed_pairs: Vec<Pair>,
}

/// A partition, with the variables and fields that its conditions read.
pub(super) struct FrameSpace<'m> {
    pub partition: &'m Partition,
    pub unknowns: Unknowns<'m>,
}

impl FrameSpace<'_> {
    fn choice(&self, pick: Pick) -> &(Name, Expr) {
        &self.partition.categories[pick.category].choices[pick.choice]
    }

    fn picks_of(&self, category: usize) -> impl Iterator<Item = Pick> + use<> {
        let choices = self.partition.categories[category].choices.len();
        (0..choices).map(move |choice| Pick { category, choice })
    }

    /// Every pick, in the order in which the spec declares them.
    fn all_picks(&self) -> impl Iterator<Item = Pick> {
        (0..self.partition.categories.len()).flat_map(|category| self.picks_of(category))
    }

    pub(super) fn conditions(&self, picks: &[Pick]) -> Vec<Expr> {
        let choices = picks.iter().map(|&pick| self.choice(pick));
        choices.map(|(_, condition)| condition.clone()).collect()
    }

    pub(super) fn name(&self, picks: &[Pick]) -> String {
        let choices = picks.iter().map(|&pick| self.choice(pick));
        let names: Vec<&str> = choices.map(|(name, _)| name.as_str()).collect();
        names.join(", ")
    }

    /// Whether the solver leaves it open that some values meet all the picks together.
    pub(super) fn is_possible(&self, picks: &[Pick]) -> bool {
        !self.unknowns.solve(&self.conditions(picks)).is_impossible()
    }

    fn is_excluded(&self, frame: &[Pick]) -> bool {
        // An exclusion reads the choices by one numbering that runs through all categories.
        let is_chosen: Vec<bool> =
            self.all_picks().map(|pick| frame[pick.category] == pick).collect();
        let read =
            |slot| Value::Bool(matches!(slot, Slot::Choice(choice) if is_chosen[choice as usize]));
        self.partition.excluded.iter().any(|exclusion| exclusion.holds(&read) == Ok(true))
    }

    /// Every frame that is not excluded, or `None` if there are too many.
    pub(super) fn all_frames(&self) -> Option<ChosenFrames> {
        let mut frames = vec![Frame::new()];
        for category in 0..self.partition.categories.len() {
            let longer = frames.iter().flat_map(|frame| {
                self.picks_of(category).map(move |pick| [&frame[..], &[pick]].concat())
            });
            // One above the limit is enough to know that it is passed.
            frames = longer.take(MAX_FRAMES + 1).collect();
        }
        if frames.len() > MAX_FRAMES {
            return None;
        }

        frames.retain(|frame| !self.is_excluded(frame));
        Some(ChosenFrames { frames, missed_pairs: Vec::new() })
    }

    /// Frames that between them hold every pair of choices for which a frame is found. The method
    /// is greedy: each frame is grown from the first pair that is still uncovered.
    pub(super) fn pairwise_frames(&self) -> ChosenFrames {
        let mut uncovered: BTreeSet<Pair> = BTreeSet::new();
        for first in self.all_picks() {
            let later = self.all_picks().filter(|second| first.category < second.category);
            uncovered.extend(later.map(|second| [first, second]));
        }

        let mut chosen = ChosenFrames { frames: Vec::new(), missed_pairs: Vec::new() };
        while let Some(pair) = uncovered.pop_first() {
            let mut tries = Budget::new(MAX_TRIES_PER_PAIR);
            match self.extend_to_frame(&mut pair.to_vec(), &uncovered, &mut tries) {
                Some(frame) => {
                    uncovered.retain(|pair| pair.iter().any(|&pick| frame[pick.category] != pick));
                    chosen.frames.push(frame);
                }
                None => chosen.missed_pairs.push(pair),
            }
        }
        chosen
    }

    /// Extends `picks` by backtracking to a frame that is possible and not excluded. It leaves
    /// `picks` as it found them.
    fn extend_to_frame(
        &self,
        picks: &mut Vec<Pick>,
        uncovered: &BTreeSet<Pair>,
        tries: &mut Budget,
    ) -> Option<Frame> {
        if tries.is_spent() || !self.is_possible(picks) {
            return None;
        }
        tries.charge(1);

        let is_open = |category: &usize| picks.iter().all(|pick| pick.category != *category);
        let Some(category) = (0..self.partition.categories.len()).find(is_open) else {
            let mut frame = picks.clone();
            frame.sort();
            return (!self.is_excluded(&frame)).then_some(frame);
        };

        // The choices that repeat the fewest covered pairs are tried first.
        let mut candidates: Vec<Pick> = self.picks_of(category).collect();
        candidates.sort_by_key(|&candidate| {
            let pairs = picks.iter().map(|&pick| [pick.min(candidate), pick.max(candidate)]);
            pairs.filter(|pair| !uncovered.contains(pair)).count()
        });

        for candidate in candidates {
            picks.push(candidate);
            let frame = self.extend_to_frame(picks, uncovered, tries);
            picks.pop();
            if frame.is_some() {
                return frame;
            }
        }
        None
    }
}
