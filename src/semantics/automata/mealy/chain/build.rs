//! Proving one transition after another, and adding the pieces of tests that each proof needs.
//!
//! The [`Builder`] is a prover that never fails: whatever fact `proof` asks for, it applies words
//! until the fact holds. That is always possible, because any two states are separable. It chooses
//! each word only when it is needed, so the word can make use of all that has been folded by then.

use super::Problem;
use super::costs::Cursor;
use super::knowledge::{Knowledge, NONE};
use super::proof::{Prover, prove};
use super::words::{Plan, Subject, WordSearch};
use crate::base::meter;
use crate::semantics::automata::mealy::{Transition, Word};

const TICKS_PER_STEP: usize = 5;

/// A cache that has been used less often than this is not refreshed.
const MIN_USES_BEFORE_REFRESH: u32 = 4;

/// The share of its full cost that is added to the debt of a word for a rival. It makes the cheaper
/// of two words win even where the strategy counts no debt.
const TIE_BREAKING_SHARE: f32 = 1.0 / 64.0;

/// An attempt was stopped because it took too much work.
pub(super) struct GaveUp {
    pub work: u64,
}

/// Proves every transition outside the cover, and returns the pieces and the order of the proofs.
///
/// It gives up as soon as it is not on course to stay within `max_work`.
pub(super) fn build<'m>(
    problem: &Problem<'m>,
    search: WordSearch<'_>,
    max_work: u64,
) -> Result<Knowledge<'m>, GaveUp> {
    let mut builder = Builder {
        known: Knowledge::new(problem.machine, problem.cover),
        search,
        caches: vec![PlanCache::default(); problem.machine.states().len()],
    };
    builder.separate_basis(max_work)?;
    builder.prove_transitions(problem, max_work)?;

    builder.known.work = builder.work();
    Ok(builder.known)
}

struct Builder<'b, 'm> {
    known: Knowledge<'m>,
    search: WordSearch<'b>,
    /// One for each state.
    caches: Vec<PlanCache>,
}

/// Plans that identify a class of one state after which nothing is applied yet.
///
/// With extra states there are very many such classes, and a search for each would take too long.
#[derive(Clone, Default)]
struct PlanCache {
    plans: Vec<CachedPlan>,
    /// How often it has been used since it was last refreshed.
    uses: u32,
    /// How many transitions had been proved when it was last refreshed.
    refreshed_at: usize,
}

#[derive(Clone)]
struct CachedPlan {
    plan: Plan,
    /// Whether the basis classes of the other states have got their parts of its words.
    is_debt_paid: bool,
}

/// A word to apply after a rival.
struct RivalWord<'w> {
    word: &'w [u32],
    debt: f32,
}

impl Builder<'_, '_> {
    fn work(&self) -> u64 {
        self.known.work + self.search.work
    }

    /// Charges the job's meter for the work since `work_before`, and gives up if all the work so
    /// far is above `limit`.
    fn account(&self, work_before: u64, limit: u64) -> Result<(), GaveUp> {
        let work = self.work();
        meter::spend(TICKS_PER_STEP * (work - work_before) as usize);
        if work > limit { Err(GaveUp { work }) } else { Ok(()) }
    }

    /// Makes the classes of the basis apart from each other, which every proof assumes.
    fn separate_basis(&mut self, max_work: u64) -> Result<(), GaveUp> {
        for state in self.known.machine.states() {
            let work_before = self.work();
            self.identify(state, state, &[]);
            self.account(work_before, max_work)?;
        }
        Ok(())
    }

    fn prove_transitions(&mut self, problem: &Problem<'_>, max_work: u64) -> Result<(), GaveUp> {
        // Of equal loads, `max_by_key` takes the last, which should be the strategy's first.
        let mut unproved = self.search.costs.strategy.transitions(problem);
        unproved.reverse();
        let total = unproved.len() as u64;

        // The pieces that hang from a transition can be joined to others only once it is proved, so
        // the transition with the most goes first.
        while let Some(next) =
            (0..unproved.len()).max_by_key(|&position| self.load(unproved[position]))
        {
            let work_before = self.work();
            self.known.work += unproved.len() as u64 / 2;
            let transition = unproved.remove(next);
            prove(self, transition, problem.extra_states);

            // Half of the work is held back, and released evenly as the transitions are proved.
            let held_back = max_work / 2 / total * unproved.len() as u64;
            self.account(work_before, max_work - held_back)?;
        }
        Ok(())
    }

    /// How many pieces hang from a transition, in the strategy's units.
    #[inline]
    fn load(&self, (state, input): Transition) -> u32 {
        match self.known.child(state, input) {
            NONE => 0,
            class => self.known.classes[class as usize].load / self.search.costs.strategy.load_unit,
        }
    }

    fn cursor(&self, class: u32) -> Cursor {
        self.search.costs.cursor(&self.known, class)
    }

    /// Of the prefixes of `words` that separate `rival` from `state`, the one with the least debt.
    fn cheapest_for_rival<'w>(
        &self,
        words: &'w [Word],
        state: u32,
        rival: u32,
    ) -> Option<RivalWord<'w>> {
        let costs = &self.search.costs;
        let start = self.cursor(rival);

        let separating = words.iter().filter_map(|word| {
            let length = self.known.machine.separating_length(state, start.state, word)?;
            let word = &word[..length];
            let end = costs.walk(&self.known, start, word);
            let tie_breaker = if end.class == NONE { end.cost * TIE_BREAKING_SHARE } else { 0.0 };
            Some(RivalWord { word, debt: costs.debt(end) + tie_breaker })
        });
        separating.min_by(|a, b| a.debt.total_cmp(&b.debt))
    }

    /// Applies the words after `class`, and after each rival as much of one as makes the two apart.
    /// Only the rivals that none of the words separates are left in the list.
    fn apply_words(&mut self, class: u32, words: &[Word], rivals: &mut Vec<u32>) {
        for word in words {
            self.known.apply(class, word);
        }

        // Some rivals have had one of the words before, and need nothing.
        self.known.drop_apart(class, rivals);

        let state = self.known.state(class);
        rivals.retain(|&rival| {
            let Some(cheapest) = self.cheapest_for_rival(words, state, rival) else { return true };
            self.known.apply(rival, cheapest.word);
            false
        });
    }

    /// Whether to identify a class with a cached plan. Such a plan ignores what is applied after
    /// the class already, so it is used only where nothing is.
    fn should_use_cache(&self, class: u32) -> bool {
        let has_rivals = self.known.machine.states().len() > 1;
        let is_leaf = !self.known.is_basis(class) && self.known.classes[class as usize].degree == 0;
        self.search.costs.strategy.cached_plans > 0 && has_rivals && is_leaf
    }

    /// Identifies a class with the cheapest plan in the cache of its state.
    fn identify_from_cache(&mut self, class: u32, twin: u32, upcoming: &[u32]) {
        let state = self.known.state(class);
        let mut cache = std::mem::take(&mut self.caches[state as usize]);
        if self.needs_refresh(&cache) {
            self.refresh(&mut cache, class);
        }
        cache.uses += 1;

        let own = self.cursor(class);
        let twin = self.cursor(twin);
        let costs = cache.plans.iter().map(|cached| self.cost_of_plan(cached, own, twin, upcoming));
        let cheapest = costs.enumerate().min_by(|(_, a), (_, b)| a.total_cmp(b));
        let (cheapest, _) = cheapest.expect("there is a plan");
        self.known.work += 24 * cache.plans.len() as u64;

        // Nothing that is applied is ever lost, so the basis needs the words of a plan only once.
        let cached = &mut cache.plans[cheapest];
        let mut rivals =
            if cached.is_debt_paid { Vec::new() } else { self.known.basis_rivals(class) };
        cached.is_debt_paid = true;
        self.apply_words(class, &cached.plan.words, &mut rivals);

        self.caches[state as usize] = cache;
    }

    /// Whether a cache is empty, or is in use and so much has been folded since it was filled that
    /// better plans are likely.
    fn needs_refresh(&self, cache: &PlanCache) -> bool {
        let machine = self.known.machine;
        let transitions = machine.states().len() * machine.inputs().len();
        let max_age = transitions / self.search.costs.strategy.cache_refreshes;
        let age = self.known.proved.len() - cache.refreshed_at;

        cache.plans.is_empty() || (age > max_age && cache.uses >= MIN_USES_BEFORE_REFRESH)
    }

    /// Replaces the plans that were never used with new ones for `class`.
    fn refresh(&mut self, cache: &mut PlanCache, class: u32) {
        cache.plans.retain(|cached| cached.is_debt_paid);

        // The plans must suit other classes too, so they count on no piece and on no twin.
        let own = self.cursor(class);
        let own = Cursor { cost: self.search.costs.new_piece_cost(own), ..own };
        let subject = Subject { own, twin: None };

        let rivals = self.known.basis_rivals(class);
        let count = self.search.costs.strategy.cached_plans;
        for plan in self.search.plans(&self.known, subject, &rivals, count) {
            if cache.plans.iter().all(|cached| cached.plan.words != plan.words) {
                cache.plans.push(CachedPlan { plan, is_debt_paid: false });
            }
        }

        cache.refreshed_at = self.known.proved.len();
        cache.uses = 0;
    }

    /// What it would cost to identify the class at `own` with a cached plan, and then to separate
    /// it from the `upcoming` rivals.
    fn cost_of_plan(
        &self,
        cached: &CachedPlan,
        own: Cursor,
        twin: Cursor,
        upcoming: &[u32],
    ) -> f32 {
        let costs = &self.search.costs;
        let words = &cached.plan.words;
        let new_piece = costs.new_piece_cost(own);

        let for_words = words.iter().map(|word| {
            let end = costs.walk(&self.known, twin, word);
            new_piece + word.len() as f32 - costs.end_value(end)
        });
        // A rival that the plan does not separate will need one more piece.
        let for_upcoming = upcoming.iter().map(|&rival| {
            let cheapest = self.cheapest_for_rival(words, own.state, rival);
            cheapest.map_or(new_piece, |cheapest| cheapest.debt)
        });
        let for_basis = if cached.is_debt_paid { 0.0 } else { cached.plan.debt };

        for_words.chain(for_upcoming).sum::<f32>() + for_basis
    }

    /// Searches for words that separate `class` from at least one of the rivals.
    fn choose_words(&mut self, class: u32, twin: u32, rivals: &[u32]) -> Vec<Word> {
        let subject = Subject { own: self.cursor(class), twin: Some(self.cursor(twin)) };
        let plan = match self.search.costs.strategy.first_words {
            1 => self.search.best_word(&self.known, subject, rivals).plan,
            count => self.search.plans(&self.known, subject, rivals, count).swap_remove(0),
        };
        plan.words
    }
}

impl<'m> Prover<'m> for Builder<'_, 'm> {
    fn known(&mut self) -> &mut Knowledge<'m> {
        &mut self.known
    }

    fn reach(&mut self, class: u32, input: u32) -> Option<u32> {
        Some(self.known.apply(class, &[input]))
    }

    fn identify(&mut self, class: u32, twin: u32, upcoming: &[u32]) -> bool {
        if self.should_use_cache(class) {
            self.identify_from_cache(class, twin, upcoming);
            return true;
        }

        let mut rivals = self.known.basis_rivals(class);
        rivals.extend(upcoming);
        self.separate(class, twin, rivals)
    }

    fn separate(&mut self, class: u32, twin: u32, mut rivals: Vec<u32>) -> bool {
        self.known.drop_apart(class, &mut rivals);
        while !rivals.is_empty() {
            let words = self.choose_words(class, twin, &rivals);
            self.apply_words(class, &words, &mut rivals);
        }
        true
    }
}
