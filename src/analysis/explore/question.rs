//! What the choice of an input's values depends on in one configuration: conditions on its fields alone.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bounds::{Bound, Carried, ComparisonId, Propagation, Reach};
use super::cells::Cut;
use super::effects::Guarded;
use super::logic::{alike, and, reads_field, truth, with_variables};
use super::{Effects, Goal, Watched};
use crate::base::IndexSet;
use crate::semantics::model::*;
use crate::semantics::sim::{AtomId, Config, Network, Target};

#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub event: usize,
    /// Values on the same side of each take the same lines, and the same ways through them.
    pub cuts: Vec<Cut>,
    /// Each holds where a line fails, in the order of evaluation.
    pub failures: Vec<Expr>,
    /// The guards and the conditions of `if` statements, as they are written.
    pub decisions: Vec<Expr>,
    pub wishes: Vec<Vec<Expr>>,
    /// A line without a guard on the fields keeps one.
    pub always_keeps: bool,
    /// A field shows in an output.
    pub echoes: bool,
    /// A line computes with a field in a way that may overflow and is not among `failures`.
    pub may_overflow: bool,
    /// The cuts do not tell all that the lines do.
    pub is_partial: bool,
    /// Only tests need it.
    pub first_step: FirstStep,
}

/// What the lines that get the input first compare, and what they hand on.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct FirstStep {
    bounds: Vec<Bound>,
    uncertain: Vec<ComparisonId>,
    carried: Vec<Carried>,
    thresholds: Vec<Value>,
}

#[derive(Default)]
pub(super) struct Questioner {
    pub watched: Watched,
    pub goals: Vec<Goal>,
    effects: FxHashMap<(*const Machine, LineId), Rc<Effects>>,
    /// For each network, once it is needed.
    propagations: FxHashMap<*const Network, Propagation>,
}

/// A part that an input from outside is delivered to.
struct Receiver<'r> {
    atom: AtomId,
    machine: &'r Machine,
    input: EventId,
    state: StateId,
    variables: &'r [Value],
    /// An earlier delivery of the same input may have changed its state and variables.
    is_repeated: bool,
}

impl<'r> Receiver<'r> {
    fn all(network: &'r Network, config: &'r Config, event: EventId) -> Vec<Self> {
        let mut receivers: Vec<Self> = Vec::new();
        let mut reached = rustc_hash::FxHashSet::default();
        for target in network.targets(network.input_route(event)) {
            let &Target::Atom { atom, input } = target else { continue };
            let place = &network.atoms[atom];
            receivers.push(Self {
                atom,
                machine: &place.machine,
                input,
                state: config.parts[atom].state,
                variables: &config.variables[place.variables.clone()],
                is_repeated: !reached.insert(atom),
            });
        }
        receivers
    }

    fn lines(&self) -> impl Iterator<Item = Line<'r>> {
        let positions = self.machine.states[self.state].reactions_to(self.input);
        positions.map(|position| {
            self.machine.line(LineId::Reaction { state: self.state, index: position as u32 })
        })
    }

    /// The expression with the variables as they are now.
    fn now(&self, expr: &Expr) -> Expr {
        with_variables(expr, self.variables)
    }
}

impl Questioner {
    /// The networks share their inputs.
    pub(super) fn question(
        &mut self,
        networks: &[&Network],
        configs: &[Config],
        event: EventId,
    ) -> Question {
        let mut question = Question { event: event.index(), ..Question::default() };

        let mut emitted = vec![Vec::new(); networks.len()];
        for ((network, config), emitted) in networks.iter().zip(configs).zip(&mut emitted) {
            let targets = network.targets(network.input_route(event));
            question.always_keeps |=
                targets.iter().any(|target| matches!(target, Target::Outside(_)));

            for receiver in Receiver::all(network, config, event) {
                question.is_partial |= receiver.is_repeated;
                self.add_lines(&mut question, network, &receiver, emitted);
            }
        }

        let Watched { kept, decisions, reads_outputs, .. } = &self.watched;
        question.always_keeps |= kept.contains(&event) || question.echoes && *reads_outputs;
        for (_, decision) in decisions.iter().filter(|(input, _)| *input == event) {
            question.cuts.push(Cut { condition: decision.clone(), keeps: false });
        }

        if let [ours, theirs] = &emitted[..] {
            question.compare_outputs(ours, theirs);
            let is_system = |network: &&Network| matches!(network.model, Model::System(_));
            question.always_keeps |= question.echoes && networks.iter().any(is_system);
        }
        question
    }

    fn add_lines(
        &mut self,
        question: &mut Question,
        network: &Network,
        receiver: &Receiver<'_>,
        emitted: &mut Vec<Guarded>,
    ) {
        let machine = receiver.machine;
        let now = |Guarded { path, expr }: &Guarded| Guarded {
            path: receiver.now(path),
            expr: receiver.now(expr),
        };

        let mut guards = Vec::new();
        for line in receiver.lines() {
            let effects = self.effects.entry((machine, line.id));
            let effects = effects.or_insert_with(|| Rc::new(Effects::of(machine, line))).clone();
            // A failure that reads no field is met by any value.
            let failures = effects.failures.iter().filter(|failure| reads_field(failure));
            question
                .failures
                .extend(failures.map(|failure| receiver.now(failure)).filter(reads_field));

            question.may_overflow |= effects.may_overflow;

            let guard = line.guard.map_or(truth(true, line.span), |guard| receiver.now(guard));
            if guard.constant() == Some(&Value::Bool(false)) {
                continue;
            }

            // In a system, what a part emits may be kept by another.
            let echoes = effects.emitted.iter().flat_map(|it| &it.values).any(reads_field);
            let keeps = effects.assigned.iter().any(|assigned| reads_field(&assigned.expr))
                || echoes && matches!(network.model, Model::System(_));
            question.echoes |= echoes;
            question.is_partial |= effects.is_partial;

            if reads_field(&guard) {
                question.cuts.push(Cut { condition: guard.clone(), keeps });
                question.decisions.push(guard.clone());
            } else {
                question.always_keeps |= keeps;
            }
            for Guarded { path, expr } in effects.branches.iter().map(now) {
                if reads_field(&expr) {
                    question.cuts.push(Cut { condition: and(path, expr.clone()), keeps: false });
                    question.decisions.push(expr);
                }
            }

            emitted.extend(effects.emitted_values().map(|value| now(&value)));
            guards.push(guard);
        }

        let is_here = |goal: &&Goal| {
            std::ptr::eq(goal.machine, machine)
                && goal.input == receiver.input
                && goal.state.is_none_or(|own| own == receiver.state)
        };
        for goal in self.goals.iter().filter(is_here) {
            let wish: Vec<Expr> = goal.conditions.iter().map(|it| receiver.now(it)).collect();
            for guard in &guards {
                question.wishes.push(wish.iter().chain([guard]).cloned().collect());
            }
            question.wishes.push(wish);
        }
    }

    /// Adds the work that it takes to `work`.
    pub(super) fn first_step(
        &mut self,
        network: &Network,
        config: &Config,
        event: EventId,
        work: &mut usize,
    ) -> FirstStep {
        let propagation = self.propagations.entry(network).or_insert_with(|| {
            *work += network.atoms.iter().map(|atom| atom.machine.lines().count()).sum::<usize>();
            Propagation::new(network)
        });
        let mut reach = Reach::default();
        let mut carried = Vec::new();

        for receiver in Receiver::all(network, config, event) {
            if receiver.is_repeated {
                carried.push(Propagation::arriving(network, receiver.atom, receiver.input));
                continue;
            }
            for line in receiver.lines() {
                let place = (receiver.atom, line);
                carried.extend(propagation.first_step(
                    network,
                    place,
                    receiver.variables,
                    &mut reach,
                ));
            }
        }

        *work += reach.work;
        FirstStep {
            bounds: reach.bounds.into_iter().collect(),
            uncertain: reach.uncertain.into_iter().collect(),
            thresholds: propagation.thresholds_in(network, config, &carried),
            carried,
        }
    }

    /// See [`Propagation::learn`].
    pub(super) fn learn(&mut self, network: &Network, configs: &IndexSet<Config>) -> bool {
        let propagation = self.propagations.get_mut(&std::ptr::from_ref(network));
        propagation.is_some_and(|propagation| propagation.learn(network, configs))
    }

    /// Every bound that the input can reach, now or later.
    pub(super) fn reach(&mut self, network: &Network, first_step: &FirstStep) -> Reach {
        let FirstStep { bounds, uncertain, carried, thresholds } = first_step;
        let mut reach = Reach {
            bounds: bounds.iter().cloned().collect(),
            uncertain: uncertain.iter().copied().collect(),
            ..Reach::default()
        };
        if let Some(propagation) = self.propagations.get_mut(&std::ptr::from_ref(network)) {
            propagation.follow(network, carried, thresholds, &mut reach);
        }
        reach
    }
}

impl Question {
    /// Two machines that both echo a field agree on a whole cell if it also settles, for each
    /// value of one and each of the other, whether the two are alike.
    fn compare_outputs(&mut self, ours: &[Guarded], theirs: &[Guarded]) {
        for a in ours {
            for b in theirs {
                if a.expr == b.expr || !(reads_field(&a.expr) || reads_field(&b.expr)) {
                    continue;
                }
                let Some(are_alike) = alike(&a.expr, &b.expr) else {
                    self.always_keeps = true;
                    continue;
                };

                let condition = and(and(a.path.clone(), b.path.clone()), are_alike);
                if reads_field(&condition) {
                    self.cuts.push(Cut { condition, keeps: false });
                }
            }
        }
    }
}
