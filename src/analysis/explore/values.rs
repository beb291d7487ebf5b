//! Which field values to try for an input.
//!
//! Where there are few, all. Otherwise the guards of the machines that first get the input, with
//! their variables as they are now, cut the values into cells. All values of a cell take the same
//! lines, so one stands for them, unless a line also keeps or passes on the value.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bounds::{Aim, Reach, Targets};
use super::cells::{Cell, Finder, SMALL_CELL};
use super::question::{Question, Questioner};
use crate::base::{IndexSet, Time, meter};
use crate::semantics::model::*;
use crate::semantics::sim::{Config, Network};

const MOST_REMEMBERED: u64 = 100_000_000;
const MOST_CONSTANTS: usize = 24;
/// With more decisions than this, trying every value of a small type is quicker than solving.
const FEW_DECISIONS: usize = 24;

#[derive(Default)]
pub(crate) struct Samples {
    pub rows: IndexSet<Vec<Value>>,
    /// Whether every other value does what one of these does.
    pub is_exact: bool,
}

/// Values that a method wants tried: those under which the conditions hold.
#[derive(Clone)]
pub(crate) struct Goal {
    pub machine: *const Machine,
    /// With none, in every state.
    pub state: Option<StateId>,
    pub input: EventId,
    pub conditions: Vec<Expr>,
}

/// What someone outside the models reads of their messages.
#[derive(Clone, Default)]
pub(crate) struct Watched {
    /// Inputs whose values it keeps, or compares with others.
    pub kept: Vec<EventId>,
    /// Its conditions on the fields of one input alone.
    pub decisions: Vec<(EventId, Expr)>,
    pub reads_outputs: bool,
    /// All its conditions, for the constants in them.
    pub conditions: Vec<Expr>,
}

pub(crate) struct Sampler {
    questioner: Questioner,
    /// For tests: the step to take from a boundary in time. With none, only proofs are served.
    resolution: Option<Time>,
    /// One value stands for each cell, even where it is kept.
    is_coarse: bool,
    /// For tests: the comparisons that the values so far aim at.
    pub targets: Targets,
    listed: FxHashMap<(EventId, usize), Option<Rc<Samples>>>,

    answers: FxHashMap<Question, Rc<Samples>>,
    /// The ticks that it took to make the questions among `answers`.
    remembered: u64,
    constants: Option<Vec<Value>>,
    /// Grows with the solver's work, in about the time of one step of a model.
    pub work: usize,
}

impl Sampler {
    pub(crate) fn for_proofs() -> Self {
        Self {
            questioner: Questioner::default(),
            resolution: None,
            is_coarse: false,
            targets: Targets::default(),
            listed: Default::default(),

            answers: Default::default(),
            remembered: 0,
            constants: None,
            work: 0,
        }
    }

    pub(crate) fn watched_by(mut self, watched: Watched) -> Self {
        self.questioner.watched = watched;
        self
    }

    pub(crate) fn with_goals(mut self, goals: Vec<Goal>) -> Self {
        self.questioner.goals = goals;
        self
    }

    /// Adds both sides of each boundary, and the ends of each range.
    pub(crate) fn for_tests(resolution: Time) -> Self {
        Self { resolution: Some(resolution), ..Self::for_proofs() }
    }

    /// Proves nothing, but goes deep: a queue is filled with one value, and not with every mix.
    pub(crate) fn coarse() -> Self {
        Self { is_coarse: true, ..Self::for_proofs() }
    }

    /// The sides share their inputs. One sampler serves one list of networks.
    pub(crate) fn samples(
        &mut self,
        networks: &[&Network],
        configs: &[Config],
        event: EventId,
    ) -> Rc<Samples> {
        let (few, few_if_kept) = match self.resolution {
            _ if self.is_coarse => (1, 1),
            Some(_) => (16, 16),
            None => (32, 4_096),
        };
        if let Some(all) = self.listed(networks[0], event, few) {
            return all;
        }

        let start = meter::spent();
        let mut question = self.questioner.question(networks, configs, event);
        if self.resolution.is_some() {
            question.first_step =
                self.questioner.first_step(networks[0], &configs[0], event, &mut self.work);
        }
        if self.is_coarse {
            question.always_keeps = false;
            question.is_partial = true;
            question.cuts.iter_mut().for_each(|cut| cut.keeps = false);
        }
        if let Some(known) = self.answers.get(&question) {
            return known.clone();
        }

        // A question is as large as it was costly to make. Forgotten answers are found again.
        self.remembered += meter::spent() - start;
        if self.remembered > MOST_REMEMBERED {
            self.answers.clear();
            self.remembered = 0;
        }

        if question.cuts.len() > FEW_DECISIONS
            && let Some(all) = self.listed(networks[0], event, few_if_kept)
        {
            return all;
        }

        let mut samples = self.answer(networks, &question);
        let all =
            (!samples.is_exact).then(|| self.listed(networks[0], event, few_if_kept)).flatten();
        if all.is_none() && !samples.is_exact && self.resolution.is_none() && !self.is_coarse {
            samples = self.with_bounds(samples, networks, configs, event);
        }
        self.answers.entry(question).or_insert(all.unwrap_or(Rc::new(samples))).clone()
    }

    /// Learns from a sampled graph which values the variables really have. Says whether it would
    /// now sample otherwise.
    pub(crate) fn learn(&mut self, network: &Network, configs: &IndexSet<Config>) -> bool {
        let has_learned = self.questioner.learn(network, configs);
        if has_learned {
            self.answers.clear();
            self.targets = Targets::default();
        }
        has_learned
    }

    /// Samples that are not exact can prove nothing, but they can refute, and do so most often at
    /// the bounds that a kept value meets later.
    fn with_bounds(
        &mut self,
        samples: Samples,
        networks: &[&Network],
        configs: &[Config],
        event: EventId,
    ) -> Samples {
        let mut finder = Finder::new(&networks[0].interface().inputs[event], samples);
        for (network, config) in networks.iter().zip(configs) {
            let first_step = self.questioner.first_step(network, config, event, &mut self.work);
            let reach = self.questioner.reach(network, &first_step);
            self.work += reach.work;
            for bound in &reach.bounds {
                finder.cover(bound, Time::NANOSECOND);
            }
        }

        self.work += finder.work();
        finder.samples
    }

    fn listed(&mut self, network: &Network, event: EventId, most: usize) -> Option<Rc<Samples>> {
        let all = || {
            network.interface().inputs[event]
                .values(most)
                .map(|rows| Rc::new(Samples { rows: rows.into_iter().collect(), is_exact: true }))
        };
        self.listed.entry((event, most)).or_insert_with(all).clone()
    }

    fn answer(&mut self, networks: &[&Network], question: &Question) -> Samples {
        let event = &networks[0].interface().inputs[question.event];
        let samples = Samples { rows: IndexSet::default(), is_exact: !question.is_partial };
        let mut finder = Finder::new(event, samples);

        let cuts = finder.total_cuts(&question.cuts, &question.failures);
        let of_failures = std::mem::take(&mut finder.samples.rows);
        let mut whole = Cell { is_kept: question.always_keeps, ..Cell::default() };
        finder.cells(&cuts, &mut whole, None);
        finder.samples.rows.extend(of_failures);
        for wish in &question.wishes {
            finder.find(wish);
        }

        let plain: Vec<Vec<Value>> = finder.samples.rows.iter().take(SMALL_CELL).cloned().collect();
        // Where overflow is not solved for, it most often shows at the end of a range.
        if question.may_overflow {
            finder.vary(&plain, |ty, _| ty.ends());
        }
        if let Some(resolution) = self.resolution {
            question.decisions.iter().for_each(|decision| finder.boundaries(decision, resolution));
            finder.vary(&plain[..plain.len().min(1)], |ty, _| ty.ends());
            finder.vary(&plain[..if question.echoes { plain.len() } else { 0 }], |_, own| {
                own.others()
            });
        }
        // What becomes of a kept value is decided later, perhaps by another part.
        let (kept, constants) = (
            std::mem::take(&mut finder.kept),
            self.constants
                .get_or_insert_with(|| constants(networks, &self.questioner.watched.conditions)),
        );
        finder.vary(&kept, |ty, own| {
            let like = constants.iter().filter(|constant| {
                std::mem::discriminant(*constant) == std::mem::discriminant(own)
                    && ty.holds(constant)
            });
            own.others()
                .into_iter()
                .chain(ty.ends())
                .chain(like.take(MOST_CONSTANTS).cloned())
                .collect()
        });

        if let Some(resolution) = self.resolution {
            self.straddle_bounds(networks[0], question, &mut finder, resolution);
        }

        self.work += finder.work();
        finder.samples
    }

    /// Adds values on both sides of each bound that the input can reach, now or later.
    fn straddle_bounds(
        &mut self,
        network: &Network,
        question: &Question,
        finder: &mut Finder<'_>,
        resolution: Time,
    ) {
        let Reach { bounds, uncertain, missed, work } =
            self.questioner.reach(network, &question.first_step);
        self.work += work;

        for bound in &bounds {
            self.targets.add(bound.id, finder.cover(bound, resolution));
        }
        for id in uncertain {
            self.targets.add(id, Aim::Unknown);
        }
        for id in missed {
            self.targets.add(id, Aim::Missed);
        }
    }
}

/// The constants that the models compare with, and their neighbours.
fn constants(networks: &[&Network], watched: &[Expr]) -> Vec<Value> {
    let mut found = IndexSet::default();
    for machine in networks.iter().flat_map(|network| network.machines()) {
        let ends = machine.variables.iter().flat_map(|variable| variable.ty.ends());
        let mut compared: Vec<Value> = Vec::new();
        for decision in watched.iter().chain(machine.decisions()) {
            decision.walk(&mut |part| compared.extend(part.constant().cloned()));
        }
        let plain = compared
            .into_iter()
            .chain(ends)
            .filter(|value| !matches!(value, Value::Bool(_) | Value::Enum(_) | Value::List(_)));
        found.extend(
            plain.flat_map(|value| [value.nudged(-1), value.nudged(1), Some(value)]).flatten(),
        );
    }
    found.into_iter().collect()
}
