//! What the choice of an input's values depends on in one configuration.
//!
//! With the variables of the configuration written in, the guards and branches of the lines that get
//! the input are conditions on its fields alone. A [`Question`] holds those, and nothing else of the
//! configuration. Many configurations pose the same question, which is then answered only once.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::{FirstStep, Propagation, Reach};
use super::cells::Cut;
use super::effects::Guarded;
use super::logic::{alike, and, reads_field, truth, with_variables};
use super::{Effects, Goal, Watched};
use crate::base::IndexSet;
use crate::semantics::model::{EventId, Expr, Line, LineId, Machine, Model, StateId, Value};
use crate::semantics::sim::{AtomId, Config, Network, Target};

#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Question {
    /// The position of the input.
    pub event: usize,
    /// Values on the same side of each take the same lines, and the same ways through them.
    pub cuts: Vec<Cut>,
    /// Each holds where a line fails. They are in the order of evaluation.
    pub failures: Vec<Expr>,
    /// The guards and the conditions of `if` statements, without the paths that lead to them.
    pub decisions: Vec<Expr>,
    /// For each of these lists of conditions, a [`Goal`] wants values that meet them all.
    pub goals: Vec<Vec<Expr>>,
    /// The value of a field is kept, whichever cell it is in.
    pub always_keeps: bool,
    /// A field shows in an output.
    pub echoes: bool,
    /// A line computes with a field in a way that may overflow and is not among `failures`.
    pub may_overflow: bool,
    /// The cuts do not tell all that the lines do.
    pub is_partial: bool,
    /// Where the values meet bounds. It is filled in only for tests.
    pub first_step: FirstStep,
}

/// A part that an input from outside is delivered to.
///
/// The input reaches all its receivers before any message that they emit is delivered, so each of
/// them is still as the configuration has it.
pub(super) struct Receiver<'r> {
    pub atom: AtomId,
    pub machine: &'r Machine,
    /// The input as the part declares it.
    pub input: EventId,
    state: StateId,
    pub variables: &'r [Value],
    /// The part gets the input for a second time, so its state and variables may have changed.
    pub is_repeated: bool,
}

impl<'r> Receiver<'r> {
    /// The receivers of an input of the network, in the order of delivery.
    pub(super) fn all(network: &'r Network, config: &'r Config, event: EventId) -> Vec<Self> {
        let mut receivers = Vec::new();
        let mut reached = FxHashSet::default();

        for target in network.targets(network.input_route(event)) {
            let &Target::Atom { atom, input } = target else { continue };
            let part = &network.atoms[atom];
            let is_first = reached.insert(atom);
            receivers.push(Self {
                atom,
                machine: &part.machine,
                input,
                state: config.parts[atom].state,
                variables: &config.variables[part.variables.clone()],
                is_repeated: !is_first,
            });
        }
        receivers
    }

    /// The lines of its state that react to the input, in any window.
    pub(super) fn lines(&self) -> impl Iterator<Item = Line<'r>> {
        let positions = self.machine.states[self.state].reactions_to(self.input);
        positions.map(|position| {
            self.machine.line(LineId::Reaction { state: self.state, index: position as u32 })
        })
    }

    /// The expression with the part's variables written in, so that it reads only fields.
    fn on_fields(&self, expr: &Expr) -> Expr {
        with_variables(expr, self.variables)
    }

    fn guarded_on_fields(&self, guarded: &Guarded) -> Guarded {
        Guarded { path: self.on_fields(&guarded.path), expr: self.on_fields(&guarded.expr) }
    }

    fn is_meant_by(&self, goal: &Goal) -> bool {
        std::ptr::eq(goal.machine, self.machine)
            && goal.input == self.input
            && goal.state.is_none_or(|state| state == self.state)
    }
}

/// Makes the questions for a sampler, and remembers what it has worked out about the models.
#[derive(Default)]
pub(super) struct QuestionBuilder {
    pub watched: Watched,
    pub goals: Vec<Goal>,
    effects: FxHashMap<(*const Machine, LineId), Rc<Effects>>,
    /// For each network, from when it is first needed.
    propagations: FxHashMap<*const Network, Propagation>,
}

impl QuestionBuilder {
    /// The question for an input that all the networks get, each in its own configuration.
    pub(super) fn question(
        &mut self,
        networks: &[&Network],
        configs: &[Config],
        event: EventId,
    ) -> Question {
        let mut question = Question { event: event.index(), ..Question::default() };

        let mut emitted = vec![Vec::new(); networks.len()];
        for ((network, config), emitted) in networks.iter().zip(configs).zip(&mut emitted) {
            // An input that is wired straight to an output shows there, and no cut follows it.
            let targets = network.targets(network.input_route(event));
            question.always_keeps |=
                targets.iter().any(|target| matches!(target, Target::Outside(_)));

            for receiver in Receiver::all(network, config, event) {
                question.is_partial |= receiver.is_repeated;
                self.add_receiver(&mut question, network, &receiver, emitted);
            }
        }

        question.add_watched(&self.watched, event);

        if let [ours, theirs] = &emitted[..] {
            question.compare_outputs(ours, theirs);

            // What the receivers in a system emit is not yet what the system does, so comparing it
            // settles nothing.
            question.always_keeps |=
                question.echoes && networks.iter().any(|network| is_system(network));
        }
        question
    }

    /// Adds what the lines of one receiver depend on, and lists in `emitted` the values they emit.
    fn add_receiver(
        &mut self,
        question: &mut Question,
        network: &Network,
        receiver: &Receiver<'_>,
        emitted: &mut Vec<Guarded>,
    ) {
        let mut guards = Vec::new();
        for line in receiver.lines() {
            // A guard can fail too, so failures count even for a line that cannot be taken.
            let effects = self.effects_of(receiver.machine, line);
            question.add_failures(receiver, &effects);

            let guard = match line.guard {
                Some(guard) => receiver.on_fields(guard),
                None => truth(true, line.span),
            };
            if guard.constant() == Some(&Value::Bool(false)) {
                continue;
            }

            question.add_line(network, receiver, &guard, &effects);
            for value in effects.emitted_values() {
                emitted.push(receiver.guarded_on_fields(&value));
            }
            guards.push(guard);
        }

        for goal in self.goals.iter().filter(|goal| receiver.is_meant_by(goal)) {
            question.add_goal(receiver, goal, &guards);
        }
    }

    fn effects_of(&mut self, machine: &Machine, line: Line<'_>) -> Rc<Effects> {
        let entry = self.effects.entry((machine, line.id));
        entry.or_insert_with(|| Rc::new(Effects::of(machine, line))).clone()
    }

    /// Takes the input through the lines that get it first. Adds the work that it takes to `work`.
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
        propagation.first_step(network, config, event, work)
    }

    /// Every bound that the input of a first step in this network can reach, now or later.
    pub(super) fn reach(&mut self, network: &Network, first_step: &FirstStep) -> Reach {
        let propagation = self.propagations.get_mut(&std::ptr::from_ref(network));
        propagation.expect("the first step has made it").follow(network, first_step)
    }

    /// See [`Propagation::learn`].
    pub(super) fn learn(&mut self, network: &Network, configs: &IndexSet<Config>) -> bool {
        let propagation = self.propagations.get_mut(&std::ptr::from_ref(network));
        propagation.is_some_and(|propagation| propagation.learn(network, configs))
    }
}

impl Question {
    /// Adds the ways in which a line can fail. One that reads no field is left out, since all values
    /// meet it or none does.
    fn add_failures(&mut self, receiver: &Receiver<'_>, effects: &Effects) {
        for failure in effects.failures.iter().filter(|failure| reads_field(failure)) {
            // The values of the variables may settle it, and so leave no field in it.
            let failure = receiver.on_fields(failure);
            if reads_field(&failure) {
                self.failures.push(failure);
            }
        }
        self.may_overflow |= effects.may_overflow;
    }

    /// Adds the cuts of a line that may be taken. `guard` has the variables written in.
    fn add_line(
        &mut self,
        network: &Network,
        receiver: &Receiver<'_>,
        guard: &Expr,
        effects: &Effects,
    ) {
        let stores = effects.assigned.iter().any(|assigned| reads_field(&assigned.expr));
        let echoes = effects.emitted.iter().flat_map(|emission| &emission.values).any(reads_field);
        self.echoes |= echoes;
        self.is_partial |= effects.is_partial;

        // In a system, what a part emits may be stored or tested by another.
        let keeps = stores || echoes && is_system(network);
        if reads_field(guard) {
            self.cuts.push(Cut { condition: guard.clone(), keeps });
            self.decisions.push(guard.clone());
        } else {
            self.always_keeps |= keeps;
        }

        // The condition of a branch cuts only the values that get to it.
        for branch in &effects.branches {
            let Guarded { path, expr } = receiver.guarded_on_fields(branch);
            if reads_field(&expr) {
                self.cuts.push(Cut::plain(and(path, expr.clone())));
                self.decisions.push(expr);
            }
        }
    }

    /// Asks for values that meet the goal under each of the receiver's guards, and under none.
    fn add_goal(&mut self, receiver: &Receiver<'_>, goal: &Goal, guards: &[Expr]) {
        let conditions: Vec<Expr> =
            goal.conditions.iter().map(|condition| receiver.on_fields(condition)).collect();

        for guard in guards {
            let mut with_guard = conditions.clone();
            with_guard.push(guard.clone());
            self.goals.push(with_guard);
        }
        self.goals.push(conditions);
    }

    /// Values of one cell must look the same to whatever watches the models, too.
    fn add_watched(&mut self, watched: &Watched, event: EventId) {
        self.always_keeps |= watched.kept.contains(&event) || self.echoes && watched.reads_outputs;

        for (input, decision) in &watched.decisions {
            if *input == event {
                self.cuts.push(Cut::plain(decision.clone()));
            }
        }
    }

    /// Adds a cut for whether each value that one machine emits is like each that the other does.
    /// Two machines that echo a field then agree on a whole cell if they agree on one of its rows.
    fn compare_outputs(&mut self, ours: &[Guarded], theirs: &[Guarded]) {
        for a in ours {
            for b in theirs {
                let is_same_for_all_rows =
                    a.expr == b.expr || !(reads_field(&a.expr) || reads_field(&b.expr));
                if is_same_for_all_rows {
                    continue;
                }

                // If no condition can tell, no row can stand for another.
                let Some(are_alike) = alike(&a.expr, &b.expr) else {
                    self.always_keeps = true;
                    continue;
                };

                let condition = and(and(a.path.clone(), b.path.clone()), are_alike);
                if reads_field(&condition) {
                    self.cuts.push(Cut::plain(condition));
                }
            }
        }
    }
}

fn is_system(network: &Network) -> bool {
    matches!(network.model, Model::System(_))
}
