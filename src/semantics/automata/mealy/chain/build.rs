//! Proving one transition after another, and adding the pieces of tests that each proof needs.

use super::Problem;
use super::knowledge::{Knowledge, NONE};
use super::proof::Prover;
use super::strategy::Style;
use super::words::{Plan, Seeker, Walker};
use crate::base::meter;

/// Plans that have been used less often than this are not made anew.
const LEAST_USES: u32 = 4;

/// The plans for a class of one state about which nothing is known.
#[derive(Clone, Default)]
struct Stock {
    /// Each with whether the basis has all that it needs.
    plans: Vec<(Plan, bool)>,
    uses: u32,
    /// How many transitions had been proved when it was last filled.
    filled: usize,
}

pub(super) struct Builder<'b, 'm> {
    known: Knowledge<'m>,
    seeker: Seeker<'b>,
    style: &'b Style,
    stocks: Vec<Stock>,
}

fn charge(steps: u64) {
    meter::spend(5 * steps as usize);
}

/// Gives up, with the work done, once it is not on course to stay within `budget`.
pub(super) fn build<'m>(
    problem: &Problem<'m>,
    seeker: Seeker<'_>,
    budget: u64,
) -> Result<Knowledge<'m>, u64> {
    let (known, style) = (Knowledge::new(problem.machine, problem.cover), seeker.style);
    let mut builder = Builder {
        known,
        seeker,
        style,
        stocks: vec![Stock::default(); problem.machine.states().len()],
    };
    for state in problem.machine.states() {
        let before = builder.work();
        builder.separate(state, state, None, &[]);
        charge(builder.work() - before);
        if builder.work() > budget {
            return Err(builder.work());
        }
    }
    let mut order = style.transitions(problem);
    let total = order.len() as u64;
    order.reverse();
    while !order.is_empty() {
        // The pieces that hang from a transition can go on only once it is proved.
        let known = &builder.known;
        let load = |&at: &usize| {
            let class = known.classes.get(known.child(order[at].0, order[at].1) as usize);
            class.map_or(0, |class| class.load / style.load_step)
        };
        let next = (0..order.len()).max_by_key(load).expect("one is left");
        let before = builder.work();
        builder.known.work += order.len() as u64 / 2;
        builder.prove(order.remove(next), problem.extra_states);
        charge(builder.work() - before);
        if builder.work() > budget - budget / 2 / total * order.len() as u64 {
            return Err(builder.work());
        }
    }
    builder.known.work = builder.work();
    Ok(builder.known)
}

impl Builder<'_, '_> {
    fn work(&self) -> u64 {
        self.known.work + self.seeker.work
    }

    fn walk(&self, from: Walker, word: &[u32]) -> Walker {
        word.iter().fold(from, |walker, &input| {
            let state =
                self.known.machine.target(walker.state, input).expect("the word is allowed");
            self.seeker.step(&self.known, walker, input, state)
        })
    }

    /// The start of one of the words that tells a rival from `state` at the least cost, and that cost.
    fn cheapest<'w>(
        &self,
        words: &'w [Vec<u32>],
        state: u32,
        rival: u32,
    ) -> Option<(&'w [u32], f32)> {
        let start = self.seeker.walker(&self.known, rival);
        let useful = words.iter().filter_map(|word| {
            let word = &word[..self.known.machine.separating_length(state, start.state, word)?];
            let end = self.walk(start, word);
            Some((
                word,
                self.seeker.debt(end) + if end.class == NONE { end.cost / 64.0 } else { 0.0 },
            ))
        });
        useful.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Gives the words to the class, and to the rivals as much of them as they need.
    fn apply(&mut self, class: u32, words: &[Vec<u32>], rivals: &mut Vec<u32>) {
        words.iter().for_each(|word| _ = self.known.extend(class, word));
        self.known.drop_apart(class, rivals);
        let mut left = std::mem::take(rivals);
        left.retain(|&rival| {
            let cheapest = self.cheapest(words, self.known.state(class), rival);
            cheapest.inspect(|(word, _)| _ = self.known.extend(rival, word)).is_none()
        });
        *rivals = left;
    }

    /// Identifies a class about which nothing is known, by a plan that has been made before.
    fn identify_new(&mut self, class: u32, twin: u32, earlier: &[u32]) {
        let (state, now) = (self.known.state(class), self.known.proved.len());
        let mut stock = std::mem::take(&mut self.stocks[state as usize]);
        let own = self.seeker.walker(&self.known, class);
        let stale = self.known.machine.states().len() * self.known.machine.inputs().len()
            / self.style.refills;
        if stock.plans.is_empty() || now - stock.filled > stale && stock.uses >= LEAST_USES {
            let fresh = Walker { cost: self.seeker.prices.usual + own.depth as f32, ..own };
            stock.plans.retain(|(_, is_ready)| *is_ready);
            for plan in self.seeker.plans(
                &self.known,
                (fresh, None),
                &self.known.others(class),
                self.style.stock,
            ) {
                let is_new = stock.plans.iter().all(|(other, _)| other.words != plan.words);
                stock.plans.extend(is_new.then_some((plan, false)));
            }
            (stock.filled, stock.uses) = (now, 0);
        }
        stock.uses += 1;
        let (twin, again) =
            (self.seeker.walker(&self.known, twin), self.seeker.prices.usual + own.depth as f32);
        let cost = |(plan, is_ready): &(Plan, bool)| {
            let words = plan
                .words
                .iter()
                .map(|word| again + word.len() as f32 - self.seeker.worth(self.walk(twin, word)));
            let others = earlier.iter().map(|&rival| {
                self.cheapest(&plan.words, state, rival).map_or(again, |(_, debt)| debt)
            });
            words.chain(others).sum::<f32>() + if *is_ready { 0.0 } else { plan.debt }
        };
        let costs: Vec<f32> = stock.plans.iter().map(cost).collect();
        self.known.work += 24 * costs.len() as u64;
        let best = (0..costs.len())
            .min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
            .expect("there is a plan");
        let (plan, is_ready) = &mut stock.plans[best];
        let mut rivals =
            if std::mem::replace(is_ready, true) { Vec::new() } else { self.known.others(class) };
        self.apply(class, &plan.words, &mut rivals);
        self.stocks[state as usize] = stock;
    }
}

impl<'m> Prover<'m> for Builder<'_, 'm> {
    fn known(&mut self) -> &mut Knowledge<'m> {
        &mut self.known
    }

    fn reach(&mut self, class: u32, input: u32) -> Option<u32> {
        Some(self.known.extend(class, &[input]))
    }

    fn separate(
        &mut self,
        class: u32,
        twin: u32,
        rivals: Option<Vec<u32>>,
        earlier: &[u32],
    ) -> bool {
        let is_new = !self.known.is_basis(class) && self.known.classes[class as usize].degree == 0;
        if rivals.is_none()
            && is_new
            && self.style.stock > 0
            && self.known.machine.states().len() > 1
        {
            self.identify_new(class, twin, earlier);
            return true;
        }
        let mut rivals =
            rivals.unwrap_or_else(|| [self.known.others(class), earlier.to_vec()].concat());
        self.known.drop_apart(class, &mut rivals);
        while !rivals.is_empty() {
            let [own, twin] = [class, twin].map(|class| self.seeker.walker(&self.known, class));
            let word = match self.style.choices {
                1 => {
                    self.seeker
                        .words(&self.known, (own, Some(twin)), &rivals, 1)
                        .swap_remove(0)
                        .0
                        .words
                }
                count => {
                    self.seeker
                        .plans(&self.known, (own, Some(twin)), &rivals, count)
                        .swap_remove(0)
                        .words
                }
            };
            self.apply(class, &word, &mut rivals);
        }
        true
    }
}
