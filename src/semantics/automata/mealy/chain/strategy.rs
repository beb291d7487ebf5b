//! The guesses that steer one attempt at a suite. None of them bears on completeness.

use super::Problem;

/// What it costs to get a test to each state, and what one that ends there saves.
#[derive(Clone)]
pub(crate) struct Prices {
    pub(super) start: Vec<f32>,
    pub(super) end: Vec<f32>,
    pub(super) usual: f32,
    pub(super) best_end: f32,
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

impl Prices {
    pub(super) fn new(start: Vec<f32>, end: Vec<f32>) -> Self {
        Self { usual: mean(&start), best_end: end.iter().copied().fold(0.0, f32::max), start, end }
    }

    pub(super) fn first(problem: &Problem<'_>) -> Self {
        let share = |share| {
            problem.machine.states().map(|state| share * problem.reset_to(state) as f32).collect()
        };
        Self::new(share(0.7), share(0.35))
    }

    /// Halfway, since prices that are taken whole swing from one attempt to the next.
    pub(super) fn towards(&self, other: &Self) -> Self {
        let mixed = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| (a + b) / 2.0).collect();
        Self::new(mixed(&self.start, &other.start), mixed(&self.end, &other.end))
    }

    /// What one more piece costs, apart from its own inputs.
    pub(super) fn piece(&self) -> f32 {
        1.0 + self.usual - mean(&self.end) / 2.0
    }
}

#[derive(Clone)]
pub(super) struct Style {
    /// The share of its price that an end is worth while it is not yet proved.
    pub hope: f32,
    /// The share of their cost that counts for a rival's inputs: those that some proof will need
    /// anyway, and the others.
    pub early_debt: f32,
    pub debt: f32,
    /// The share that is saved by ending where another piece would have to start.
    pub overlap: f32,
    /// How dear it is to leave rivals to another word, and how much more so for many.
    pub restart: f32,
    pub spread: f32,
    /// How much a word in the making is marked down for the rivals still with it.
    pub crowd: f32,
    pub beam: usize,
    /// Plans that are kept for each state, and how often they are made anew. With none, every
    /// class gets a search of its own.
    pub stock: usize,
    pub refills: usize,
    /// First words that are followed up in such a search.
    pub choices: usize,
    /// A transition goes first if it holds up more pieces, counted in these many.
    pub load_step: u32,
    /// Which order the transitions otherwise have.
    pub order: u64,
}

/// Dice that fall the same way every time.
pub(super) struct Dice(pub u64);

impl Dice {
    pub(super) fn roll(&mut self) -> u64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        self.0 >> 33
    }

    /// Now and then changes a setting to one of these.
    fn vary<T: Copy>(&mut self, setting: &mut T, values: &[T]) {
        if self.roll().is_multiple_of(5) {
            *setting = values[self.roll() as usize % values.len()];
        }
    }
}

const ORDERS: u64 = 5;

impl Style {
    /// The best on the whole, over a set of learned models of real protocols.
    pub(super) fn first(extra_states: u32) -> Self {
        let plain = Self {
            hope: 0.7,
            early_debt: 0.15,
            debt: 0.25,
            overlap: 0.8,
            restart: 2.0,
            spread: 0.4,
            crowd: 0.6,
            beam: 4,
            stock: 0,
            refills: 16,
            choices: 1,
            load_step: 1,
            order: 1,
        };
        match extra_states {
            0 => plain,
            _ => Self {
                hope: 0.3,
                early_debt: 0.0,
                debt: 0.05,
                overlap: 1.0,
                crowd: 0.3,
                stock: 12,
                order: 0,
                ..plain
            },
        }
    }

    pub(super) fn varied(&self, dice: &mut Dice) -> Self {
        let (mut style, shuffled) = (self.clone(), ORDERS + dice.roll());
        dice.vary(&mut style.hope, &[0.0, 0.3, 0.7, 1.0]);
        dice.vary(&mut style.early_debt, &[0.0, 0.03, 0.08, 0.15, 0.3]);
        dice.vary(&mut style.debt, &[0.02, 0.05, 0.12, 0.25, 0.5]);
        dice.vary(&mut style.overlap, &[0.5, 0.8, 1.0, 1.2]);
        dice.vary(&mut style.restart, &[1.0, 2.0, 4.0]);
        dice.vary(&mut style.spread, &[0.15, 0.4, 0.8]);
        dice.vary(&mut style.crowd, &[0.2, 0.6, 1.2]);
        dice.vary(&mut style.beam, &[3, 4, 8]);
        dice.vary(&mut style.choices, &[1, 1, 3]);
        dice.vary(&mut style.load_step, &[1, 1, 2, 4]);
        dice.vary(&mut style.order, &[0, 1, 2, 3, 4]);
        dice.vary(&mut style.order, &[shuffled]);
        style
    }

    /// The transitions off the cover.
    pub(super) fn transitions(
        &self,
        &Problem { machine, cover, .. }: &Problem<'_>,
    ) -> Vec<(u32, u32)> {
        let (mut all, mut arrivals) = (Vec::new(), vec![0i64; machine.states().len()]);
        for state in machine.states() {
            for (input, target) in
                machine.successors(state).filter(|&(it, to)| !cover.has_edge(state, it, to))
            {
                all.push((state, input, target));
                arrivals[target as usize] += 1;
            }
        }
        let mut dice = Dice(self.order);
        all.sort_by_cached_key(|&(state, input, target)| match self.order {
            0 => (0, 0),
            1 => (input.into(), 0),
            2 => (0, -arrivals[state as usize]),
            3 => ((target != state).into(), -arrivals[state as usize]),
            4 => (0, -i64::from(state)),
            _ => (0i64, dice.roll() as i64),
        });
        all.into_iter().map(|(state, input, _)| (state, input)).collect()
    }
}
