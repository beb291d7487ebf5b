//! Which field values to try for an input.
//!
//! Where there are few, all are tried. Otherwise the guards and branches of the machines that get the
//! input, with their variables as they are now, cut the values into [cells](super::cells).
//!
//! All values of a cell take the same lines and the same ways through them. If those lines do not
//! keep the value, they lead to the same configuration, so one value stands for the cell. If they do,
//! the cell must be small enough to list. Samples are *exact* if every cell is covered in one of these
//! two ways, and only a search whose samples were all exact proves anything. As in the
//! [obligations](super::obligations), arithmetic on numbers of any size is taken not to overflow.
//!
//! For tests, the samples also straddle [bounds](super::bounds). Tests need no exact samples, since
//! their guarantee speaks only of the values that were sampled.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bounds::{Aim, Reach, Targets};
use super::cells::{Finder, SMALL_CELL};
use super::question::{Question, QuestionBuilder};
use crate::base::{IndexSet, Time, meter};
use crate::semantics::model::{EventId, Expr, Machine, StateId, Type, Value};
use crate::semantics::sim::{Config, Network};

/// Tests try every value of an input, a field or a variable that has no more than this.
pub(super) const FEW_VALUES: usize = 16;

/// The answers are forgotten once their questions have taken so many ticks to make.
const MOST_REMEMBERED_TICKS: u64 = 100_000_000;
/// The models' constants that are tried for one kept field.
const MOST_CONSTANTS: usize = 24;
/// With more cuts than this, trying every value of a small type is quicker than solving.
const FEW_CUTS: usize = 24;

/// The values to try for one input in one configuration.
#[derive(Default)]
pub(crate) struct Samples {
    /// Each has a value for every field.
    pub rows: IndexSet<Vec<Value>>,
    /// Whether every other row does what one of these does.
    pub is_exact: bool,
}

/// Values that a test method wants tried: those under which the conditions hold.
#[derive(Clone)]
pub(crate) struct Goal {
    pub machine: *const Machine,
    /// With `None`, the goal applies in every state.
    pub state: Option<StateId>,
    pub input: EventId,
    pub conditions: Vec<Expr>,
}

/// What an observer outside the models, such as a property, reads of their messages.
#[derive(Clone, Default)]
pub(crate) struct Watched {
    /// Inputs whose values it keeps, or compares with others.
    pub kept: Vec<EventId>,
    /// Its conditions on the fields of one input alone.
    pub decisions: Vec<(EventId, Expr)>,
    /// Whether it reads the fields of outputs.
    pub reads_outputs: bool,
    /// All its conditions, for the constants in them.
    pub conditions: Vec<Expr>,
}

/// What the samples are for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Proofs,
    /// `resolution` is the step to take from a bound in time.
    Tests {
        resolution: Time,
    },
    /// One row stands for each cell, even where its values are kept.
    Coarse,
}

impl Purpose {
    /// An input with no more rows than this has them all tried.
    fn few_rows(self) -> usize {
        match self {
            Self::Proofs => 32,
            Self::Tests { .. } => FEW_VALUES,
            Self::Coarse => 1,
        }
    }

    /// An input with no more rows than this has them all tried if cells do not serve.
    fn most_rows(self) -> usize {
        match self {
            Self::Proofs => 4_096,
            Self::Tests { .. } => FEW_VALUES,
            Self::Coarse => 1,
        }
    }
}

/// Chooses the values for inputs. One sampler serves one list of networks.
pub(crate) struct Sampler {
    purpose: Purpose,
    builder: QuestionBuilder,
    /// For tests: the comparisons that the values so far aim at.
    pub targets: Targets,
    /// For an input and a limit, all its rows if there are no more.
    all_rows: FxHashMap<(EventId, usize), Option<Rc<Samples>>>,

    answers: FxHashMap<Question, Rc<Samples>>,
    /// The ticks that it took to make the questions among `answers`.
    remembered_ticks: u64,
    /// What [`compared_constants`] gives, from when it is first needed.
    constants: Option<Vec<Value>>,
    /// The solver's work so far, in about the time of one step of a model.
    pub work: usize,
}

impl Sampler {
    fn new(purpose: Purpose) -> Self {
        Self {
            purpose,
            builder: QuestionBuilder::default(),
            targets: Targets::default(),
            all_rows: FxHashMap::default(),
            answers: FxHashMap::default(),
            remembered_ticks: 0,
            constants: None,
            work: 0,
        }
    }

    /// A sampler whose samples are exact wherever they can be.
    pub(crate) fn for_proofs() -> Self {
        Self::new(Purpose::Proofs)
    }

    /// A sampler that also tries both sides of each bound, and the ends of each range.
    pub(crate) fn for_tests(resolution: Time) -> Self {
        Self::new(Purpose::Tests { resolution })
    }

    /// A sampler that proves nothing, but lets a search go deep: a queue is filled with one value,
    /// and not with every mix.
    pub(crate) fn coarse() -> Self {
        Self::new(Purpose::Coarse)
    }

    pub(crate) fn watched_by(mut self, watched: Watched) -> Self {
        self.builder.watched = watched;
        self
    }

    pub(crate) fn with_goals(mut self, goals: Vec<Goal>) -> Self {
        self.builder.goals = goals;
        self
    }

    /// The values to try for an input that all the networks get, each in its own configuration.
    pub(crate) fn samples(
        &mut self,
        networks: &[&Network],
        configs: &[Config],
        event: EventId,
    ) -> Rc<Samples> {
        if let Some(all) = self.all_rows(networks[0], event, self.purpose.few_rows()) {
            return all;
        }

        // The samples are remembered by question, so configurations that pose the same one share
        // the solver's work.
        let ticks_before = meter::spent();
        let question = self.question(networks, configs, event);
        if let Some(known) = self.answers.get(&question) {
            return known.clone();
        }
        self.make_room(meter::spent() - ticks_before);

        if question.cuts.len() > FEW_CUTS
            && let Some(all) = self.all_rows(networks[0], event, self.purpose.most_rows())
        {
            return all;
        }

        // Where the cells fall short, listing every row is the other way to be exact.
        let mut samples = self.answer(networks, &question);
        let answer = if samples.is_exact {
            Rc::new(samples)
        } else if let Some(all) = self.all_rows(networks[0], event, self.purpose.most_rows()) {
            all
        } else {
            if self.purpose == Purpose::Proofs {
                samples = self.with_bounds(samples, networks, configs, event);
            }
            Rc::new(samples)
        };

        self.answers.insert(question, answer.clone());
        answer
    }

    /// Learns from a sampled graph which values the variables really have. Says whether it would
    /// now sample otherwise.
    pub(crate) fn learn(&mut self, network: &Network, configs: &IndexSet<Config>) -> bool {
        let has_learned = self.builder.learn(network, configs);
        if has_learned {
            // Both rest on the old guesses.
            self.answers.clear();
            self.targets = Targets::default();
        }
        has_learned
    }

    /// Every row of the input, unless there are more than `most`.
    fn all_rows(&mut self, network: &Network, event: EventId, most: usize) -> Option<Rc<Samples>> {
        let list = || {
            let rows = network.interface().inputs[event].values(most)?;
            Some(Rc::new(Samples { rows: rows.into_iter().collect(), is_exact: true }))
        };
        self.all_rows.entry((event, most)).or_insert_with(list).clone()
    }

    fn question(&mut self, networks: &[&Network], configs: &[Config], event: EventId) -> Question {
        let mut question = self.builder.question(networks, configs, event);
        match self.purpose {
            Purpose::Proofs => {}
            Purpose::Tests { .. } => {
                question.first_step =
                    self.builder.first_step(networks[0], &configs[0], event, &mut self.work);
            }
            Purpose::Coarse => {
                question.always_keeps = false;
                for cut in &mut question.cuts {
                    cut.keeps = false;
                }
                // Kept values are now ignored, so the samples must not pass for exact.
                question.is_partial = true;
            }
        }
        question
    }

    /// Bounds the memory of `answers`, before a question is added that took `ticks` to make. A
    /// question is about as large as it was costly. Forgotten answers are found again.
    fn make_room(&mut self, ticks: u64) {
        self.remembered_ticks += ticks;
        if self.remembered_ticks > MOST_REMEMBERED_TICKS {
            self.answers.clear();
            self.remembered_ticks = 0;
        }
    }

    fn answer(&mut self, networks: &[&Network], question: &Question) -> Samples {
        let event = &networks[0].interface().inputs[question.event];
        let samples = Samples { rows: IndexSet::default(), is_exact: !question.is_partial };
        let mut finder = Finder::new(event, samples);

        finder.add_cells(&question.cuts, &question.failures, question.always_keeps);
        for goal in &question.goals {
            finder.add_row(goal);
        }

        // Where overflow is not solved for, it most often shows at the end of a range.
        let first_rows: Vec<Vec<Value>> =
            finder.samples.rows.iter().take(SMALL_CELL).cloned().collect();
        if question.may_overflow {
            finder.vary(&first_rows, |ty, _| ty.ends());
        }

        if let Purpose::Tests { resolution } = self.purpose {
            add_rows_for_tests(&mut finder, question, &first_rows, resolution);
        }
        self.vary_kept_rows(networks, &mut finder);

        // Bounds come last, so that they can use the rows that are there.
        if let Purpose::Tests { resolution } = self.purpose {
            self.straddle_bounds(networks[0], question, &mut finder, resolution);
        }

        self.work += finder.work();
        finder.samples
    }

    /// What becomes of a kept value is decided later, perhaps by another part. So each cell that is
    /// too large to list gets the values that are likeliest to matter there.
    fn vary_kept_rows(&mut self, networks: &[&Network], finder: &mut Finder<'_>) {
        let kept = std::mem::take(&mut finder.kept);
        let watched = &self.builder.watched.conditions;
        let constants = self.constants.get_or_insert_with(|| compared_constants(networks, watched));

        finder.vary(&kept, |ty, own| likely_values(ty, own, constants));
    }

    /// Adds values on both sides of each bound that the input can reach, now or later, and notes
    /// what became of each comparison.
    fn straddle_bounds(
        &mut self,
        network: &Network,
        question: &Question,
        finder: &mut Finder<'_>,
        resolution: Time,
    ) {
        let Reach { bounds, uncertain, missed, work } =
            self.builder.reach(network, &question.first_step);
        self.work += work;

        for bound in &bounds {
            let aim = finder.cover(bound, resolution);
            self.targets.add(bound.id, aim);
        }
        for id in uncertain {
            self.targets.add(id, Aim::Unknown);
        }
        for id in missed {
            self.targets.add(id, Aim::Missed);
        }
    }

    /// Adds values at the bounds that a kept value meets later. Samples that are not exact can prove
    /// nothing, but they can refute, and do so most often there.
    fn with_bounds(
        &mut self,
        samples: Samples,
        networks: &[&Network],
        configs: &[Config],
        event: EventId,
    ) -> Samples {
        let mut finder = Finder::new(&networks[0].interface().inputs[event], samples);
        for (network, config) in networks.iter().zip(configs) {
            let first_step = self.builder.first_step(network, config, event, &mut self.work);
            let reach = self.builder.reach(network, &first_step);
            self.work += reach.work;

            for bound in &reach.bounds {
                finder.cover(bound, Time::NANOSECOND);
            }
        }

        self.work += finder.work();
        finder.samples
    }
}

/// Adds the rows that expose a wrong implementation, though the model does nothing new for them.
fn add_rows_for_tests(
    finder: &mut Finder<'_>,
    question: &Question,
    first_rows: &[Vec<Value>],
    resolution: Time,
) {
    for decision in &question.decisions {
        finder.add_boundaries(decision, resolution);
    }

    if let Some(first) = first_rows.first() {
        finder.vary(std::slice::from_ref(first), |ty, _| ty.ends());
    }

    // With a single value, an output that echoes it could not be told from a constant.
    if question.echoes {
        finder.vary(first_rows, |_, own| own.others());
    }
}

/// Other values for a field that has the value `own`: some nearby, the ends of its type, and the
/// models' constants of that kind.
fn likely_values(ty: &Type, own: &Value, constants: &[Value]) -> Vec<Value> {
    let kind = std::mem::discriminant(own);
    let fits = |constant: &&Value| std::mem::discriminant(*constant) == kind && ty.holds(constant);

    let mut values = own.others();
    values.extend(ty.ends());
    values.extend(constants.iter().filter(fits).take(MOST_CONSTANTS).cloned());
    values
}

/// The numbers and texts in the decisions of the models and in `watched`, and the ends of the
/// variables' ranges. Each number comes after its two neighbours.
fn compared_constants(networks: &[&Network], watched: &[Expr]) -> Vec<Value> {
    let mut found = IndexSet::default();
    for machine in networks.iter().flat_map(|network| network.machines()) {
        let mut constants = Vec::new();
        for decision in watched.iter().chain(machine.decisions()) {
            decision.walk(&mut |part| {
                if let Some(constant) = part.constant() {
                    constants.push(constant.clone());
                }
            });
        }
        constants.extend(machine.variables.iter().flat_map(|variable| variable.ty.ends()));

        for constant in constants {
            if matches!(constant, Value::Bool(_) | Value::Enum(_) | Value::List(_)) {
                continue;
            }
            found.extend([-1, 1].into_iter().filter_map(|steps| constant.nudged(steps)));
            found.insert(constant);
        }
    }
    found.into_iter().collect()
}
