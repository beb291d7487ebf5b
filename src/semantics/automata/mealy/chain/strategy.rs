//! The heuristic settings of one attempt, and how they are varied. None affects completeness.

use super::Problem;
use crate::semantics::automata::mealy::Transition;

/// A variation draws each setting anew with a probability of one in this many.
const VARY_ONE_IN: u64 = 5;

#[derive(Clone)]
pub(super) struct Strategy {
    /// The share of its price that the end of a piece is worth while it is not yet proved.
    pub unproved_end_share: f32,
    /// The share of its cost that counts for a word given to a rival, if the word ends so near the
    /// basis that some proof will need it anyway.
    pub near_debt_share: f32,
    /// The same share for a word that ends further away.
    pub far_debt_share: f32,
    /// The share of its cost that a word saves by ending where another piece would have to go.
    pub overlap_share: f32,
    /// How many pieces it is taken to cost to leave a rival to another word.
    pub leftover_weight: f32,
    /// How fast that cost grows with the number of rivals that are left.
    pub leftover_growth: f32,
    /// How much an unfinished word is marked down for the rivals that it may yet separate.
    pub alive_weight: f32,
    /// How many unfinished words the beam search keeps.
    pub beam_width: usize,
    /// How many plans are made at a time for the cache of a state. With 0 there is no cache, and
    /// every class gets a search of its own.
    pub cached_plans: usize,
    /// About how often in one attempt, at most, the cache of a state is refreshed.
    pub cache_refreshes: usize,
    /// How many first words the search for one class compares by completing them to plans.
    pub first_words: usize,
    /// A transition is proved sooner if more pieces hang from it, counted in units of this many.
    pub load_unit: u32,
    /// The order of the transitions whose loads are the same.
    order: Order,
}

/// An order in which to prove transitions. Ties are in order of state, and then of input.
#[derive(Clone, Copy)]
enum Order {
    ByState,
    ByInput,
    /// First the transitions from the states that most transitions outside the cover lead to.
    MostEnteredFirst,
    /// Self-loops first, and otherwise like `MostEnteredFirst`.
    SelfLoopsFirst,
    LastStateFirst,
    Shuffled {
        seed: u64,
    },
}

const FIXED_ORDERS: [Order; 5] = [
    Order::ByState,
    Order::ByInput,
    Order::MostEnteredFirst,
    Order::SelfLoopsFirst,
    Order::LastStateFirst,
];

/// Added to the seed of each shuffle. Any number would do, but another would change the suites.
const SEED_OFFSET: u64 = 5;

impl Strategy {
    /// The settings that did best overall on a set of learned models of real protocols.
    pub(super) fn initial(extra_states: u32) -> Self {
        let without_extra_states = Self {
            unproved_end_share: 0.7,
            near_debt_share: 0.15,
            far_debt_share: 0.25,
            overlap_share: 0.8,
            leftover_weight: 2.0,
            leftover_growth: 0.4,
            alive_weight: 0.6,
            beam_width: 4,
            cached_plans: 0,
            cache_refreshes: 16,
            first_words: 1,
            load_unit: 1,
            order: Order::ByInput,
        };
        if extra_states == 0 {
            return without_extra_states;
        }

        Self {
            unproved_end_share: 0.3,
            near_debt_share: 0.0,
            far_debt_share: 0.05,
            overlap_share: 1.0,
            alive_weight: 0.3,
            cached_plans: 12,
            order: Order::ByState,
            ..without_extra_states
        }
    }

    /// A copy in which a few settings are changed at random.
    pub(super) fn varied(&self, random: &mut Lcg) -> Self {
        let shuffled = Order::Shuffled { seed: SEED_OFFSET + random.draw() };

        let mut varied = self.clone();
        random.vary(&mut varied.unproved_end_share, &[0.0, 0.3, 0.7, 1.0]);
        random.vary(&mut varied.near_debt_share, &[0.0, 0.03, 0.08, 0.15, 0.3]);
        random.vary(&mut varied.far_debt_share, &[0.02, 0.05, 0.12, 0.25, 0.5]);
        random.vary(&mut varied.overlap_share, &[0.5, 0.8, 1.0, 1.2]);
        random.vary(&mut varied.leftover_weight, &[1.0, 2.0, 4.0]);
        random.vary(&mut varied.leftover_growth, &[0.15, 0.4, 0.8]);
        random.vary(&mut varied.alive_weight, &[0.2, 0.6, 1.2]);
        random.vary(&mut varied.beam_width, &[3, 4, 8]);
        random.vary(&mut varied.first_words, &[1, 1, 3]);
        random.vary(&mut varied.load_unit, &[1, 1, 2, 4]);
        random.vary(&mut varied.order, &FIXED_ORDERS);
        random.vary(&mut varied.order, &[shuffled]);
        varied
    }

    /// Every transition outside the cover, in this strategy's order. These are the transitions that
    /// a complete suite must prove, so none may be left out.
    pub(super) fn transitions(&self, problem: &Problem<'_>) -> Vec<Transition> {
        let Problem { machine, cover, .. } = problem;
        let mut transitions = Vec::new();
        let mut arrivals = vec![0i64; machine.states().len()];
        for state in machine.states() {
            for (input, target) in machine.successors(state) {
                if !cover.has_edge(state, input, target) {
                    transitions.push((state, input));
                    arrivals[target as usize] += 1;
                }
            }
        }

        match self.order {
            Order::ByState => {}
            Order::ByInput => transitions.sort_by_key(|&(_, input)| input),
            Order::MostEnteredFirst => {
                transitions.sort_by_key(|&(state, _)| -arrivals[state as usize])
            }
            Order::SelfLoopsFirst => transitions.sort_by_cached_key(|&(state, input)| {
                let is_self_loop = machine.target(state, input) == Some(state);
                (!is_self_loop, -arrivals[state as usize])
            }),
            Order::LastStateFirst => transitions.sort_by_key(|&(state, _)| -i64::from(state)),
            Order::Shuffled { seed } => {
                let mut random = Lcg::new(seed);
                transitions.sort_by_cached_key(|_| random.draw());
            }
        }
        transitions
    }
}

/// A linear congruential generator. Its seeds are fixed, so a machine always gets the same suite.
pub(super) struct Lcg {
    state: u64,
}

impl Lcg {
    const MULTIPLIER: u64 = 6_364_136_223_846_793_005;
    const INCREMENT: u64 = 1_442_695_040_888_963_407;

    pub(super) fn new(seed: u64) -> Self {
        Self { state: seed }
    }

    /// A number of 31 bits. They are the high bits of the state, since the low ones repeat soon.
    fn draw(&mut self) -> u64 {
        self.state = self.state.wrapping_mul(Self::MULTIPLIER).wrapping_add(Self::INCREMENT);
        self.state >> 33
    }

    /// Sometimes changes a setting to one of `values`.
    fn vary<T: Copy>(&mut self, setting: &mut T, values: &[T]) {
        let is_changed = self.draw().is_multiple_of(VARY_ONE_IN);
        if is_changed {
            *setting = values[self.draw() as usize % values.len()];
        }
    }
}
