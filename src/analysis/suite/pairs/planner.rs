//! From a pair or a scenario to its steps: nesting undone, `_` filled in, and `given` reached.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::analysis::case::{WaitFor, wait_on_model};
use crate::analysis::explore::{Sampler, Script, Search};
use crate::base::text::grouped;
use crate::base::{Budget, Code, Diagnostic, Span, Time, limits};
use crate::semantics::model::*;
use crate::semantics::sim::{AtomId, Halt, Network, Recording, Simulator};

type Planned<T> = Result<T, Box<Diagnostic>>;

pub(crate) struct Planner<'t> {
    test: &'t ScenarioStep,
    pub pairs: Vec<&'t Arc<Pair>>,
}

impl<'t> Planner<'t> {
    pub(crate) fn new(test: &'t ScenarioStep) -> Planned<Self> {
        let (mut pairs, mut pending) = (Vec::new(), vec![test]);
        while let Some(step) = pending.pop() {
            match step {
                ScenarioStep::Pair(pair) => pairs.push(pair),
                ScenarioStep::Scenario(scenario) => pending.extend(scenario.steps.iter().rev()),
            }
            if pairs.len() > limits::PAIRS_IN_A_SCENARIO {
                let message = format!(
                    "`{}` comes to more than {} pairs",
                    test.name(),
                    grouped(limits::PAIRS_IN_A_SCENARIO)
                );
                return Err(Diagnostic::new(Code::Limit, test.name().span, message)
                    .help("split it into several scenarios")
                    .into());
            }
        }
        Ok(Self { test, pairs })
    }

    /// The type of each `_` that is sent, in order.
    pub(crate) fn open_fields(&self) -> Vec<&'t Type> {
        let of_pair = |pair: &'t Arc<Pair>| {
            pair.sends.iter().flat_map(|send| {
                let fields = pair.interface.inputs[send.message.event]
                    .fields
                    .iter()
                    .zip(&send.message.values);
                fields.filter(|(_, value)| value.is_none()).map(|(field, _)| &field.ty)
            })
        };
        self.pairs.iter().copied().flat_map(of_pair).collect()
    }

    /// `interface` has the events of all the pairs. `fillings` are for the open fields, and the
    /// plainest values stand in for those that it lacks.
    pub(crate) fn plan(&self, interface: &Arc<Interface>, fillings: &[Value]) -> Planned<Plan> {
        let (mut legs, mut fillings) = (Vec::<Leg>::new(), fillings.iter().cloned());
        let subjects = self
            .pairs
            .iter()
            .filter(|pair| pair.given.is_some())
            .filter_map(|pair| pair.subject.as_ref());
        let mut networks: Vec<Network> = Vec::new();
        for subject in subjects {
            if !networks.iter().any(|known| is_same(&known.model, subject)) {
                networks.push(Network::new(subject)?);
            }
        }
        let mut followers: Vec<Follower<'_>> = networks.iter().map(Follower::new).collect();
        for &pair in &self.pairs {
            let mut steps = Vec::new();
            let is_subject = |it: &&mut Follower<'_>| {
                pair.subject.as_ref().is_some_and(|own| is_same(own, &it.simulator.network().model))
            };
            if let Some(((state, span), follower)) =
                pair.given.zip(followers.iter_mut().find(is_subject))
            {
                let way = follower
                    .way_to(state, &legs, interface)
                    .map_err(|why| no_way(pair, span, self.test, why))?;
                steps.extend(way.into_iter().map(|step| (step, span)));
            }
            for send in &pair.sends {
                let fields = pair.interface.inputs[send.message.event]
                    .fields
                    .iter()
                    .zip(&send.message.values);
                let values = fields.map(|(field, value)| {
                    value.clone().or_else(|| fillings.next()).unwrap_or_else(|| field.ty.plainest())
                });
                let input = Message { event: send.message.event, values: values.collect() };
                steps.push((TestStep::Send { input, after: send.after }, send.span));
            }
            steps.push(match &pair.expectation {
                Expectation::Nothing { duration, span } => (TestStep::Quiet(*duration), *span),
                Expectation::Output { message, within, span } => {
                    let end = within.last();
                    (
                        TestStep::Expect { output: message.clone(), within: [within.start, end] },
                        *span,
                    )
                }
            });
            for (step, _) in &mut steps {
                translate(step, &pair.interface, interface)
                    .expect("the interface has the pair's events");
            }
            legs.push(Leg { pair: pair.clone(), label: pair.name.to_string(), steps });
        }
        Ok(Plan { name: self.test.name().clone(), interface: interface.clone(), legs })
    }
}

fn is_same(a: &Model, b: &Model) -> bool {
    matches!((a, b), (Model::Machine(a), Model::Machine(b)) if Arc::ptr_eq(a, b))
}

fn no_way(pair: &Pair, span: Span, test: &ScenarioStep, why: String) -> Box<Diagnostic> {
    let place = if test.name().span == pair.name.span {
        String::new()
    } else {
        format!(" in `{}`", test.name())
    };
    let message = format!("no test can get to where `{}` begins{place}", pair.name);
    Diagnostic::new(Code::PairMismatch, span, message).label(why).help("name a state in which the machine can wait, or mend the lines and pairs that lead there").into()
}

/// Gives a step the event of the same name in another interface, if that has one like it.
fn translate(step: &mut TestStep, from: &Interface, to: &Interface) -> Option<()> {
    let (direction, event) = match step {
        TestStep::Send { input, .. } => (Direction::Input, &mut input.event),
        TestStep::Expect { output, .. } => (Direction::Output, &mut output.event),
        TestStep::Quiet(_) => return Some(()),
    };
    if !std::ptr::eq(from, to) {
        let own = &from.events(direction)[*event];
        *event = EventId::new(to.events(direction).iter().position(|other| other.is_like(own))?);
    }
    Some(())
}

/// All events of the pairs, which are matched by name.
pub(crate) fn merged_interface<'p>(
    pairs: impl IntoIterator<Item = &'p Arc<Pair>>,
) -> Planned<Arc<Interface>> {
    let (mut merged, mut seen) = (None::<Arc<Interface>>, BTreeSet::new());
    for pair in pairs.into_iter().filter(|pair| seen.insert(Arc::as_ptr(&pair.interface))) {
        let Some(merged) = &mut merged else {
            merged = Some(pair.interface.clone());
            continue;
        };
        let Interface { inputs, outputs } = Arc::make_mut(merged);
        for (known, more) in [(inputs, &pair.interface.inputs), (outputs, &pair.interface.outputs)]
        {
            for event in more {
                match known.iter().find(|other| other.name.text == event.name.text) {
                    None => known.push(event.clone()),
                    Some(other) if other.is_like(event) => {}
                    Some(other) => {
                        let message = format!(
                            "pairs that are run together give `{}` different fields",
                            event.name
                        );
                        let error = Diagnostic::new(Code::TypeMismatch, pair.name.span, message);
                        let error = error
                            .related(event.name.span, "its event")
                            .related(other.name.span, "the other");
                        return Err(error
                            .help("give the pairs one interface, or run them apart")
                            .into());
                    }
                }
            }
        }
    }
    Ok(merged.unwrap_or_default())
}

/// Runs a machine along a scenario, to know from where the next `given` must be reached.
struct Follower<'n> {
    simulator: Simulator<'n>,
    recording: Recording,
    /// The legs that it has run, unless it has not started.
    followed: Option<usize>,
}

impl<'n> Follower<'n> {
    fn new(network: &'n Network) -> Self {
        Self { simulator: Simulator::new(network), recording: Recording::default(), followed: None }
    }

    fn halted(&self, halt: Halt) -> String {
        format!("on the way, {}", halt.into_diagnostic(self.simulator.network()).message)
    }

    /// In the machine's own events. The error says why there is none.
    fn way_to(
        &mut self,
        state: StateId,
        legs: &[Leg],
        interface: &Interface,
    ) -> Result<Vec<TestStep>, String> {
        let network = self.simulator.network();
        if self.followed.is_none() {
            self.simulator.reset(&mut self.recording).map_err(|halt| self.halted(halt))?;
        }
        for leg in &legs[self.followed.replace(legs.len()).unwrap_or(0)..] {
            for (step, _) in &leg.steps {
                let mut step = step.clone();
                let is_known = translate(&mut step, interface, network.interface()).is_some();
                if !is_known || !self.follow(&step).map_err(|halt| self.halted(halt))? {
                    return Err(format!(
                        "`{}` cannot get through the earlier pair `{}`",
                        network.model.name(),
                        leg.pair.name
                    ));
                }
            }
        }
        if first_state(&self.simulator) == state {
            return Ok(Vec::new());
        }
        let (mut scout, mut recording) = (self.simulator.clone(), self.recording.clone());
        let steps = observed(&mut scout, &mut recording, &self.search(state)?);
        Ok(steps.map_err(|halt| self.halted(halt))?.into_iter().map(|(step, _)| step).collect())
    }

    /// Says whether the step ends. Whether the machine passes it is for a `verify` line to say.
    fn follow(&mut self, step: &TestStep) -> Result<bool, Halt> {
        let Self { simulator, recording, .. } = self;
        let mut instants = Budget::new(limits::TIMEOUTS_IN_A_STEP as u64);
        let end = (simulator.now() + step.max_duration()).min(Time::NEVER - Time::NANOSECOND);
        let awaits = matches!(step, TestStep::Expect { .. });
        let wait_for = if awaits { WaitFor::FirstOutput } else { WaitFor::Deadline };
        wait_on_model(simulator, recording, end, wait_for, &mut instants, |recording| {
            recording.fired.clear()
        })?;
        let taken = if awaits { recording.outputs.len().min(1) } else { recording.outputs.len() };
        recording.outputs.drain(..taken);
        if let TestStep::Send { input, .. } = step {
            simulator.send(input, recording)?;
        }
        Ok(!instants.is_spent() && simulator.now() + Time::NANOSECOND < Time::NEVER)
    }

    fn search(&self, state: StateId) -> Result<Script, String> {
        let name = &self.simulator.network().atoms[0].machine.states[state].name;
        for sampler in [Sampler::for_proofs(), Sampler::coarse()] {
            let Some(mut search) = Search::new(vec![self.simulator.clone()], sampler) else {
                break;
            };
            search.start(vec![self.simulator.config()]);
            let mut found = None;
            let is_finished = search.run_until(limits::GOAL_STEPS / 2, |edge, runs| {
                if runs[0].halt.is_none()
                    && runs[0].entered.last() == Some(&(AtomId::new(0), state))
                {
                    found.get_or_insert_with(|| edge.clone());
                }
                found.is_some()
            });
            match found.and_then(|edge| search.script(&edge, Time::NANOSECOND)) {
                Some(script) => return Ok(script),
                None if is_finished && search.is_exact => {
                    return Err(format!("no run comes to rest in `{name}`"));
                }
                None => {}
            }
        }
        Err(format!("a search for `{name}` ran out of steps"))
    }
}

/// The state of a machine, or of a system's first part.
pub(super) fn first_state(simulator: &Simulator<'_>) -> StateId {
    simulator.config().parts.first().map_or(StateId::new(0), |part| part.state)
}

/// The script as steps that expect what the model does, each with the first part's state after it.
/// `recording` starts with the outputs that no step has taken.
pub(super) fn observed(
    simulator: &mut Simulator<'_>,
    recording: &mut Recording,
    script: &Script,
) -> Result<Vec<(TestStep, StateId)>, Halt> {
    let (mut steps, mut began) = (Vec::new(), simulator.now());
    for (delay, input) in script.steps() {
        let end = simulator.now() + delay;
        loop {
            for (time, output) in recording.outputs.drain(..) {
                let within = [time - std::mem::replace(&mut began, time); 2];
                steps.push((
                    TestStep::Expect { output: MessagePattern::exactly(&output), within },
                    first_state(simulator),
                ));
            }
            recording.clear();
            if !simulator.step(end, recording)? {
                break;
            }
        }
        let waited = end - std::mem::replace(&mut began, end);
        match input {
            Some(input) => {
                simulator.send(input, recording)?;
                steps.push((
                    TestStep::Send { input: input.clone(), after: waited },
                    first_state(simulator),
                ));
            }
            None => steps.extend(
                (waited > Time::ZERO).then(|| (TestStep::Quiet(waited), first_state(simulator))),
            ),
        }
    }
    Ok(steps)
}
