//! Which field values to try for an input.
//!
//! Where there are few, all. Otherwise the guards of the machines that first get the input, with
//! their variables as they are now, cut the values into cells. All values of a cell take the same
//! lines, so one stands for them, unless a line also keeps or passes on the value.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Effects;
use super::cells::{Cell, Finder, SMALL_CELL};
use super::logic::{self, binary, reads_field, with_variables};
use super::solver::Unknowns;
use crate::base::{IndexSet, Time};
use crate::model::*;
use crate::sim::{Config, Network, Target};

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
    watched: Watched,
    /// For tests: the step to take from a boundary in time. With none, only proofs are served.
    resolution: Option<Time>,
    /// One value stands for each cell, even where it is kept.
    is_coarse: bool,
    pub goals: Vec<Goal>,
    listed: FxHashMap<(EventId, usize), Option<Rc<Samples>>>,
    effects: FxHashMap<(*const Machine, LineId), Rc<Effects>>,
    answers: FxHashMap<Question, Rc<Samples>>,
    constants: Option<Vec<Value>>,
    /// Grows with the solver's work, in about the time of one step of a model.
    pub work: usize,
}

/// Conditions on the fields alone.
#[derive(Default, PartialEq, Eq, Hash)]
struct Question {
    event: usize,
    /// What cuts the cells. Those of guards are each with whether its line keeps a field.
    decisions: Vec<(Expr, bool)>,
    wishes: Vec<Vec<Expr>>,
    /// A line without a guard on the fields keeps one.
    always_keeps: bool,
    /// A field shows in an output.
    echoes: bool,
    is_partial: bool,
}

impl Sampler {
    pub(crate) fn for_proofs() -> Self {
        Self {
            watched: Watched::default(),
            resolution: None,
            is_coarse: false,
            goals: Vec::new(),
            listed: Default::default(),
            effects: Default::default(),
            answers: Default::default(),
            constants: None,
            work: 0,
        }
    }

    pub(crate) fn watched_by(self, watched: Watched) -> Self {
        Self { watched, ..self }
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
        let mut question = self.question(networks, configs, event);
        if self.is_coarse {
            (question.always_keeps, question.is_partial) = (false, true);
            question.decisions.iter_mut().for_each(|(_, keeps)| *keeps = false);
        }
        if let Some(known) = self.answers.get(&question) {
            return known.clone();
        }
        if question.decisions.len() > FEW_DECISIONS
            && let Some(all) = self.listed(networks[0], event, few_if_kept)
        {
            return all;
        }
        let samples = self.answer(networks, &question);
        let all =
            (!samples.is_exact).then(|| self.listed(networks[0], event, few_if_kept)).flatten();
        self.answers.entry(question).or_insert(all.unwrap_or(Rc::new(samples))).clone()
    }

    fn listed(&mut self, network: &Network, event: EventId, most: usize) -> Option<Rc<Samples>> {
        let all = || {
            network.interface().inputs[event]
                .values(most)
                .map(|rows| Rc::new(Samples { rows: rows.into_iter().collect(), is_exact: true }))
        };
        self.listed.entry((event, most)).or_insert_with(all).clone()
    }

    fn question(&mut self, networks: &[&Network], configs: &[Config], event: EventId) -> Question {
        let (mut question, mut emitted) = (
            Question { event: event.index(), ..Question::default() },
            vec![Vec::new(); networks.len()],
        );
        for ((network, config), emitted) in networks.iter().zip(configs).zip(&mut emitted) {
            let mut reached = Vec::new();
            for target in network.targets(network.input_route(event)) {
                let &Target::Atom { atom, input } = target else {
                    question.always_keeps |= matches!(target, Target::Outside(_));
                    continue;
                };
                // A second delivery finds the machine in a state that is not known here.
                question.is_partial |= reached.contains(&atom);
                reached.push(atom);
                let (place, state) =
                    (&network.atoms[atom as usize], config.parts[atom as usize].state);
                let (machine, now) = (&*place.machine, |expr: &Expr| {
                    with_variables(expr, &config.variables[place.variables.clone()])
                });
                let mut guards = Vec::new();
                for position in machine.states[state].reactions_to(input) {
                    let line = machine.line(LineId { state, position: position as u32 });
                    let effects = self
                        .effects
                        .entry((machine, line.id))
                        .or_insert_with(|| Rc::new(Effects::of(machine, line)))
                        .clone();
                    question.wishes.extend(
                        effects
                            .risks
                            .iter()
                            .filter(|risk| reads_field(risk))
                            .map(|risk| vec![now(risk)]),
                    );
                    let guard = line.guard.map_or(logic::truth(true, line.span), now);
                    if guard.constant() == Some(&Value::Bool(false)) {
                        continue;
                    }
                    let echoes = effects.emitted.iter().any(reads_field);
                    let keeps = effects.assigned.iter().any(reads_field)
                        || echoes && matches!(network.model, Model::System(_));
                    (question.echoes, question.is_partial) =
                        (question.echoes || echoes, question.is_partial || effects.is_partial);
                    question.always_keeps |= keeps && !reads_field(&guard);
                    let decisions = std::iter::once((guard.clone(), keeps))
                        .chain(effects.branches.iter().map(|branch| (now(branch), false)));
                    question
                        .decisions
                        .extend(decisions.filter(|(decision, _)| reads_field(decision)));
                    emitted.extend(effects.emitted.iter().map(now));
                    guards.push(guard);
                }
                for goal in self.goals.iter().filter(|goal| {
                    std::ptr::eq(goal.machine, machine)
                        && goal.input == input
                        && goal.state.is_none_or(|own| own == state)
                }) {
                    let wish: Vec<Expr> = goal.conditions.iter().map(now).collect();
                    question.wishes.extend(
                        guards.iter().map(|guard| wish.iter().chain([guard]).cloned().collect()),
                    );
                    question.wishes.push(wish);
                }
            }
        }
        let Watched { kept, decisions, reads_outputs, .. } = &self.watched;
        question.always_keeps |= kept.contains(&event) || question.echoes && *reads_outputs;
        let own = decisions.iter().filter(|(input, _)| *input == event);
        question.decisions.extend(own.map(|(_, decision)| (decision.clone(), false)));
        // Two machines that both echo a field agree on a whole cell if it also settles these.
        if let [ours, theirs] = &emitted[..] {
            let pairs = ours.iter().flat_map(|a| theirs.iter().map(move |b| (a, b)));
            let open = pairs.filter(|(a, b)| {
                a != b && (reads_field(a) || reads_field(b)) && a.ty.is_comparable_with(&b.ty)
            });
            question
                .decisions
                .extend(open.map(|(a, b)| (binary(Operation::Equal, a.clone(), b.clone()), false)));
            let is_system = |network: &&Network| matches!(network.model, Model::System(_));
            question.always_keeps |= question.echoes && networks.iter().any(is_system);
        }
        question
    }

    fn answer(&mut self, networks: &[&Network], question: &Question) -> Samples {
        let event = &networks[0].interface().inputs[question.event];
        let samples = Samples { rows: IndexSet::default(), is_exact: !question.is_partial };
        let mut finder = Finder {
            unknowns: Unknowns::of_fields(&event.fields),
            span: event.name.span,
            samples,
            kept: Vec::new(),
            questions: 0,
            glances: 0,
        };
        let mut whole = Cell { is_kept: question.always_keeps, ..Cell::default() };
        finder.cells(&question.decisions, &mut whole, None);
        for wish in &question.wishes {
            finder.find(wish);
        }
        let plain: Vec<Vec<Value>> = finder.samples.rows.iter().take(SMALL_CELL).cloned().collect();
        if let Some(resolution) = self.resolution {
            question
                .decisions
                .iter()
                .for_each(|(decision, _)| finder.boundaries(decision, resolution));
            finder.vary(&plain[..plain.len().min(1)], |ty, _| ty.ends());
            finder.vary(&plain[..if question.echoes { plain.len() } else { 0 }], |_, own| {
                own.others()
            });
        }
        // What becomes of a kept value is decided later, perhaps by another part.
        let (kept, constants) = (
            std::mem::take(&mut finder.kept),
            self.constants.get_or_insert_with(|| constants(networks, &self.watched.conditions)),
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
        self.work += 30 * finder.questions;
        finder.samples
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
