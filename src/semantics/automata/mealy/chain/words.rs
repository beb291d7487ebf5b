//! Finding the cheapest words that tell a class from its rivals, given what is already known.

use super::knowledge::{Knowledge, NONE};
use super::strategy::{Prices, Style};
use crate::semantics::automata::mealy::Word;
use crate::semantics::automata::mealy::pairs::Pairs;

/// First words that leave rivals over and are followed up.
const ROLLOUTS: usize = 3;
/// Inputs by which a word may be longer than three times the shortest for its hardest rival.
const PATIENCE: usize = 8;
/// How much dearer than the best a word may be and still be kept for a choice.
const SLACK: f32 = 2.0;

/// Where a word has got to from some class.
#[derive(Clone, Copy)]
pub(super) struct Walker {
    /// `NONE` once it has left what is known.
    pub class: u32,
    pub state: u32,
    /// Inputs since it left the basis.
    pub depth: u32,
    /// Of getting a test here.
    pub cost: f32,
}

/// Words that together tell a class from its rivals.
#[derive(Clone)]
pub(super) struct Plan {
    pub words: Vec<Word>,
    /// What the rivals lack.
    pub debt: f32,
    pub cost: f32,
}

#[derive(Clone, Copy)]
struct Rival {
    walker: Walker,
    /// Its position in the first list.
    position: u32,
}

/// A word in the making.
#[derive(Clone)]
struct Draft {
    word: Word,
    own: Walker,
    /// The same word from where the class will be once it is folded.
    twin: Option<Walker>,
    /// Those that have answered alike and are in other states, and those that never can differ now.
    alive: Vec<Rival>,
    lost: Vec<u32>,
    debt: f32,
}

/// What one more input would make of a draft.
#[derive(Clone, Copy)]
struct Outlook {
    draft: usize,
    input: u32,
    score: f32,
}

pub(super) struct Seeker<'s> {
    pub pairs: &'s Pairs,
    pub prices: &'s Prices,
    pub style: &'s Style,
    pub extra_states: u32,
    /// [`Prices::piece`].
    pub piece: f32,
    pub work: u64,
}

impl Seeker<'_> {
    pub(super) fn walker(&self, known: &Knowledge<'_>, class: u32) -> Walker {
        let way = std::iter::successors(Some(class), |&it| {
            Some(known.classes[it as usize].parent.0).filter(|_| !known.is_basis(it))
        });
        let (mut depth, mut cost) = (0, f32::INFINITY);
        for at in way {
            let here = &known.classes[at as usize];
            if known.is_basis(at) {
                cost = cost.min(self.prices.start[at as usize] + depth as f32);
                break;
            } else if here.piece != NONE {
                cost =
                    cost.min(self.style.hope * self.prices.end[here.state as usize] + depth as f32);
            }
            depth += 1;
        }
        Walker { class, state: known.state(class), depth, cost }
    }

    #[inline]
    pub(super) fn step(
        &self,
        known: &Knowledge<'_>,
        from: Walker,
        input: u32,
        state: u32,
    ) -> Walker {
        let class = if from.class == NONE { NONE } else { known.child(from.class, input) };
        if known.is_basis(class) {
            return Walker { class, state, depth: 0, cost: self.prices.start[state as usize] };
        }
        let has_piece = class != NONE && known.classes[class as usize].piece != NONE;
        let cost = if has_piece {
            self.style.hope * self.prices.end[state as usize]
        } else {
            from.cost + 1.0
        };
        Walker { class, state, depth: from.depth + 1, cost }
    }

    /// What it costs to give a rival the word that has led it here.
    #[inline]
    pub(super) fn debt(&self, rival: Walker) -> f32 {
        match rival.class {
            NONE if rival.depth <= self.extra_states + 1 => self.style.early_debt * rival.cost,
            NONE => self.style.debt * rival.cost,
            _ => 0.0,
        }
    }

    /// What it is worth that a piece ends here. Near the basis, it is the start of one still needed.
    pub(super) fn worth(&self, end: Walker) -> f32 {
        match end.class {
            NONE if end.depth <= self.extra_states + 1 => self.style.overlap * end.cost,
            _ if end.depth == 0 => self.prices.end[end.state as usize],
            _ => self.style.hope * self.prices.end[end.state as usize],
        }
    }

    fn price(&self, own: Walker, twin: Option<Walker>) -> f32 {
        let end = twin.unwrap_or(Walker { class: own.state, depth: 0, ..own });
        if own.class == NONE { own.cost - self.worth(end) } else { 0.0 }
    }

    /// Up to `count` plans, the cheapest first. With no twin, where a word ends counts only by its state.
    pub(super) fn plans(
        &mut self,
        known: &Knowledge<'_>,
        (own, twin): (Walker, Option<Walker>),
        rivals: &[u32],
        count: usize,
    ) -> Vec<Plan> {
        let mut partial = 0;
        let mut plans = Vec::new();
        for (mut plan, mut left) in self.words(known, (own, twin), rivals, count) {
            partial += usize::from(!left.is_empty());
            if partial > ROLLOUTS && !left.is_empty() {
                continue;
            }
            // Only the first word finds a piece waiting at the class itself.
            let again = Walker { cost: own.cost.max(self.prices.usual + own.depth as f32), ..own };
            while !left.is_empty() {
                let (more, rest) = self.words(known, (again, twin), &left, 1).swap_remove(0);
                plan.words.extend(more.words);
                (plan.debt, plan.cost, left) = (plan.debt + more.debt, plan.cost + more.cost, rest);
            }
            plans.push(plan);
        }
        plans.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        plans
    }

    /// What the rivals that a word leaves over will cost, of which the hardest needs `length` inputs.
    #[inline]
    fn rest(&self, own: Walker, count: usize, length: u32) -> f32 {
        let again = self.style.restart * self.piece + own.depth as f32 + length as f32;
        if count == 0 {
            0.0
        } else {
            again * (1.0 + self.style.spread * (count as f32).sqrt() - self.style.spread)
        }
    }

    /// The best words by a beam search, at least one, each with the rivals that it leaves over.
    pub(super) fn words(
        &mut self,
        known: &Knowledge<'_>,
        (own, twin): (Walker, Option<Walker>),
        rivals: &[u32],
        count: usize,
    ) -> Vec<(Plan, Vec<u32>)> {
        let (machine, pairs) = (known.machine, self.pairs);
        let alive = rivals
            .iter()
            .zip(0..)
            .map(|(&class, position)| Rival { walker: self.walker(known, class), position });
        let start = Draft {
            word: Vec::new(),
            own,
            twin,
            alive: alive.collect(),
            lost: Vec::new(),
            debt: 0.0,
        };
        let mut drafts = vec![start.clone()];
        let lengths: Vec<u32> =
            rivals.iter().map(|&rival| pairs.between(own.state, known.state(rival))).collect();
        let (mut found, mut outlooks): (Vec<(f32, Draft)>, Vec<Outlook>) = Default::default();
        let mut endings: Vec<Outlook> = Vec::new();
        let most_inputs = 3 * lengths.iter().max().map_or(0, |&it| it as usize) + PATIENCE;
        for _ in 0..most_inputs {
            let bound = if found.len() < count {
                found.first().map(|it| it.0 + SLACK)
            } else {
                found.last().map(|it| it.0)
            };
            let bound = bound.unwrap_or(f32::INFINITY);
            for (position, draft) in drafts.iter().enumerate() {
                let hardest_lost =
                    draft.lost.iter().map(|&it| lengths[it as usize]).max().unwrap_or(0);
                for (input, state) in machine.successors(draft.own.state) {
                    let (output, next) = (
                        machine.output(draft.own.state, input),
                        self.step(known, draft.own, input, state),
                    );
                    let (mut debt, mut alive, mut lost) = (draft.debt, 0, draft.lost.len());
                    let (mut furthest, mut hardest_alive, mut hardest_lost) = (0, 0, hardest_lost);
                    for &Rival { walker, position } in &draft.alive {
                        match machine.target(walker.state, input) {
                            Some(to) if machine.output(walker.state, input) != output => {
                                debt += self.debt(self.step(known, walker, input, to))
                            }
                            Some(to) if to != state => {
                                furthest = furthest.max(pairs.between(state, to));
                                (alive, hardest_alive) =
                                    (alive + 1, hardest_alive.max(lengths[position as usize]));
                            }
                            _ => {
                                (lost, hardest_lost) =
                                    (lost + 1, hardest_lost.max(lengths[position as usize]))
                            }
                        }
                    }
                    self.work += 4 + draft.alive.len() as u64;
                    let twin = draft.twin.map(|twin| self.step(known, twin, input, state));
                    let ending = self.price(next, twin)
                        + debt
                        + self.rest(own, alive + lost, hardest_alive.max(hardest_lost));
                    if alive + lost < draft.alive.len() + draft.lost.len() && ending < bound {
                        endings.push(Outlook { draft: position, input, score: ending });
                    }
                    let least =
                        next.cost + furthest as f32 + debt + self.rest(own, lost, hardest_lost);
                    if alive > 0 && least - self.prices.best_end < bound {
                        let score = least - self.style.hope * self.prices.end[state as usize]
                            + self.style.crowd * (alive as f32).sqrt();
                        outlooks.push(Outlook { draft: position, input, score });
                    }
                }
            }
            for ending in best(&mut endings, count) {
                found.push((
                    ending.score,
                    self.advanced(known, &drafts[ending.draft], ending.input),
                ));
            }
            found.sort_by(|a, b| a.0.total_cmp(&b.0));
            found.truncate(count);
            let mut next: Vec<Draft> = Vec::new();
            for outlook in best(&mut outlooks, 4 * self.style.beam) {
                let draft = self.advanced(known, &drafts[outlook.draft], outlook.input);
                // An input that moves nobody only makes a word longer.
                let is_new = |other: &Draft| !draft.is_like(other);
                if next.iter().chain(&drafts).all(is_new) {
                    next.push(draft);
                }
                if next.len() == self.style.beam {
                    break;
                }
            }
            drafts = next;
            if drafts.is_empty() {
                break;
            }
        }
        if found.is_empty() {
            let word = pairs.separator(machine, own.state, known.state(rivals[0]));
            found.push((
                0.0,
                word.iter().fold(start, |draft, &input| self.advanced(known, &draft, input)),
            ));
        }
        let plan = |(_, draft): (f32, Draft)| {
            let left = draft.lost.iter().chain(draft.alive.iter().map(|it| &it.position));
            let cost = self.price(draft.own, draft.twin) + draft.debt;
            let left = left.map(|&position| rivals[position as usize]).collect();
            (Plan { words: vec![draft.word], debt: draft.debt, cost }, left)
        };
        found.into_iter().map(plan).collect()
    }

    fn advanced(&mut self, known: &Knowledge<'_>, draft: &Draft, input: u32) -> Draft {
        let machine = known.machine;
        let state = machine.target(draft.own.state, input).expect("the input is allowed");
        let mut next = Draft {
            word: [&draft.word[..], &[input]].concat(),
            own: self.step(known, draft.own, input, state),
            twin: draft.twin.map(|twin| self.step(known, twin, input, state)),
            alive: Vec::with_capacity(draft.alive.len()),
            lost: draft.lost.clone(),
            debt: draft.debt,
        };
        for &Rival { walker, position } in &draft.alive {
            match machine.target(walker.state, input).map(|to| self.step(known, walker, input, to))
            {
                Some(to)
                    if machine.output(walker.state, input)
                        != machine.output(draft.own.state, input) =>
                {
                    next.debt += self.debt(to)
                }
                Some(to) if to.state != state => next.alive.push(Rival { walker: to, position }),
                _ => next.lost.push(position),
            }
        }
        self.work += 24 + 2 * draft.alive.len() as u64;
        next
    }
}

impl Draft {
    /// Whether the other leaves the same to do, at no higher cost.
    fn is_like(&self, other: &Self) -> bool {
        let same =
            |(a, b): (&Rival, &Rival)| (a.walker.state, a.position) == (b.walker.state, b.position);
        (self.own.state, self.alive.len(), self.lost.len())
            == (other.own.state, other.alive.len(), other.lost.len())
            && self.own.cost >= other.own.cost
            && self.alive.iter().zip(&other.alive).all(same)
    }
}

/// Takes all, and gives the best in order.
fn best(outlooks: &mut Vec<Outlook>, count: usize) -> Vec<Outlook> {
    outlooks.sort_by(|a, b| a.score.total_cmp(&b.score));
    outlooks.drain(..).take(count).collect()
}
