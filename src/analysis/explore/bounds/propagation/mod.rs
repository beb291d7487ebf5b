//! Following the fields of an input through variables and parts, by symbolic execution.
//!
//! A value on its way is a *term*: an expression over those fields. A [`SymbolicState`] has the terms
//! at one point of the way, and [`step`] takes it through one line. The search goes breadth first,
//! through every line that could come next, whatever the time. Whatever else a line reads is given,
//! in turn, each of its [`candidates`]: all values that it may have or, where those are many, a few
//! guesses.
//!
//! The search is bounded in lines, in bounds and in the size of terms. A comparison that a limit or a
//! guess may have hidden is not forgotten, but listed in [`Reach::uncertain`] or [`Reach::missed`].

mod candidates;
mod state;
mod step;

use std::collections::{BTreeSet, VecDeque};
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use self::candidates::Candidates;
use self::state::{Location, SymbolicState, Term};
use self::step::Step;
use super::comparisons::{Comparison, ComparisonId, LineSummaries};
use super::taint::{Aspect, Taint};
use crate::analysis::explore::question::Receiver;
use crate::base::IndexSet;
use crate::semantics::model::{EventId, Expr, Value};
use crate::semantics::sim::{AtomId, Config, Network};

/// The lines that one input is followed through.
const MOST_LINES: usize = 4_000;
/// Once an input has more bounds than this, it is followed no further.
const MOST_BOUNDS: usize = 256;

/// A comparison as a condition on the fields of an input from outside.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Bound {
    pub id: ComparisonId,
    pub comparison: Comparison,
    /// Earlier comparisons that chose the values on their way here. This one may mask them.
    pub upstream: Vec<Expr>,
}

/// The comparisons that the fields of an input can reach.
#[derive(Clone, Default)]
pub(crate) struct Reach {
    pub bounds: IndexSet<Bound>,
    /// The comparisons for which `bounds` may not have every way to the bound.
    pub uncertain: BTreeSet<ComparisonId>,
    /// Those whose bound is chosen by a field that was guessed, so that some may not be in `bounds`.
    pub missed: BTreeSet<ComparisonId>,
    /// What it took to find these, in about the time of one step of a model.
    pub work: usize,
}

impl Reach {
    /// What equality and hashing go by. The order of the bounds counts, as it decides the samples.
    fn key(&self) -> impl Eq + Hash {
        (self.bounds.as_slice(), &self.uncertain, &self.missed)
    }
}

impl PartialEq for Reach {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Reach {}

impl Hash for Reach {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

/// An input after the lines that get it first. It has all that the rest of the search needs of the
/// configuration, so configurations with equal first steps can share their samples.
#[derive(Default, PartialEq, Eq, Hash)]
pub(crate) struct FirstStep {
    /// What those lines compare.
    reach: Reach,
    /// What they store and send on.
    onward: Vec<SymbolicState>,
    /// As [`Candidates::threshold_values`] gives them, or none if nothing needs them.
    threshold_values: Vec<Value>,
}

/// What is known of one network, for following its inputs.
pub(crate) struct Propagation {
    summaries: LineSummaries,
    taint: Taint,
    candidates: Candidates,
}

impl Propagation {
    pub(crate) fn new(network: &Network) -> Self {
        let mut summaries = LineSummaries::default();
        let taint = Taint::new(network, &mut summaries);
        let candidates = Candidates::new(network, &mut summaries);
        Self { summaries, taint, candidates }
    }

    /// See [`Candidates::learn`].
    pub(crate) fn learn(&mut self, network: &Network, configs: &IndexSet<Config>) -> bool {
        self.candidates.learn(network, &self.taint, configs)
    }

    /// Takes an input through the lines that get it first, whose states and variables are known.
    /// Adds the work that it takes to `work`.
    pub(crate) fn first_step(
        &mut self,
        network: &Network,
        config: &Config,
        event: EventId,
        work: &mut usize,
    ) -> FirstStep {
        let mut reach = Reach::default();
        let mut onward = Vec::new();

        for receiver in Receiver::all(network, config, event) {
            let arriving = SymbolicState::arriving(network, receiver.atom, receiver.input);

            // The part's state is no longer known, so it is followed as after any other message.
            if receiver.is_repeated {
                onward.push(arriving);
                continue;
            }

            for line in receiver.lines() {
                let from = arriving.with_variables(receiver.machine, receiver.variables, line.span);
                let step = Step { network, from: &from, line, threshold_values: &[] };
                onward.extend(self.take(&step, &mut reach));
            }
        }
        *work += std::mem::take(&mut reach.work);

        let threshold_values = if onward.iter().any(|state| state.is_immediate) {
            self.candidates.threshold_values(network, config)
        } else {
            Vec::new()
        };
        FirstStep { reach, onward, threshold_values }
    }

    /// Follows an input on from its first step, and gives all that it can reach, now or later.
    pub(crate) fn follow(&mut self, network: &Network, first_step: &FirstStep) -> Reach {
        let threshold_values = &first_step.threshold_values;
        let mut reach = first_step.reach.clone();
        let mut pending = VecDeque::from_iter(first_step.onward.iter().cloned());
        let mut visited = Visited::default();
        let mut lines_followed = 0;

        while let Some(from) = pending.pop_front() {
            let is_new = visited.insert(&from);
            if !is_new {
                continue;
            }

            // Past a limit, the queue is still drained, so that what each pending state could have
            // reached is marked as uncertain.
            if lines_followed > MOST_LINES || reach.bounds.len() > MOST_BOUNDS {
                self.give_up(&from, &mut reach);
                continue;
            }

            let lines = from.next_lines(network);
            lines_followed += lines.len();
            for line in lines {
                let step = Step { network, from: &from, line, threshold_values };
                pending.extend(self.take(&step, &mut reach));
            }
        }
        reach
    }

    /// Marks as uncertain every comparison that the state's terms could still have reached.
    fn give_up(&mut self, state: &SymbolicState, reach: &mut Reach) {
        for term in &state.terms {
            let place = state.place(term.slot);
            for aspect in Aspect::ALL {
                if term.depends_on_input(aspect) {
                    reach.uncertain.extend(self.taint.reached_from(place, aspect).iter());
                }
            }
        }
    }
}

/// The symbolic states that a search has met.
#[derive(Default)]
struct Visited {
    /// The paths under which the same terms came to the same point.
    paths: FxHashMap<Visit, Vec<Vec<Expr>>>,
}

#[derive(PartialEq, Eq, Hash)]
struct Visit {
    atom: AtomId,
    location: Location,
    terms: Vec<Term>,
    is_guessed: bool,
}

impl Visited {
    /// Notes a state, and says whether it may reach anything that the earlier ones have not.
    fn insert(&mut self, state: &SymbolicState) -> bool {
        let visit = Visit {
            atom: state.atom,
            location: state.location,
            terms: state.terms.clone(),
            is_guessed: state.is_guessed,
        };
        let paths = self.paths.entry(visit).or_default();

        // The same terms under fewer conditions have reached all that these can.
        let is_weaker =
            |path: &Vec<Expr>| path.iter().all(|condition| state.path.contains(condition));
        if paths.iter().any(is_weaker) {
            return false;
        }

        paths.push(state.path.clone());
        true
    }
}
