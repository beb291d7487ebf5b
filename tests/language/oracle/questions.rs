//! What the tests ask of brute force. Each answer that it finds is a real run, so a search that
//! is cut short can miss a wrong claim, but never accuses a right one.

use std::collections::BTreeSet;

use super::search::{Alphabet, Next, search};
use super::{Config, Finding, Message, Monitor, Output, Searched, Simulator, Step, Stop};
use crate::syntax::{LineId, Spec, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    /// The property fails, or the two models differ.
    Violation,
    Stop(Stop),
}

/// What a model does by itself.
pub struct Survey {
    /// A run to an error. The search ends there.
    pub fault: Option<Finding<Stop>>,
    pub overflows: bool,
    /// Whether there is nothing else that the model can do.
    pub is_exhaustive: bool,
    pub fired: BTreeSet<LineId>,
    /// Each state of the first part, with the variables that it was entered with.
    pub entered: BTreeSet<(usize, Vec<Value>)>,
    pub outputs: BTreeSet<Message>,
}

impl Survey {
    pub fn of(spec: &Spec) -> Self {
        let simulator = Simulator::new(spec);
        let mut outputs = BTreeSet::new();
        let mut overflows = false;
        let mut note = |result: Result<(Config, Vec<Output>), Stop>| match result {
            Ok((config, said)) => {
                outputs.extend(said.into_iter().map(|output| output.message));
                Next::Situation(config)
            }
            Err(stop) if stop.must_be_found() => Next::Found(stop),
            Err(stop) => {
                overflows |= stop == Stop::Overflow;
                Next::LeftOut
            }
        };

        let searched = match simulator.start() {
            Ok(opening) => {
                let start = opening.0.clone();
                note(Ok(opening));
                search(&Alphabet::of(&[spec]), start, Config::next_timeout, |config, step| {
                    note(simulator.step(config, step))
                })
            }
            Err(stop) => Searched::at_the_start(stop),
        };

        // Half seconds do not meet every way in which two clocks can lie.
        let clocks = spec.machines.iter().filter(|machine| machine.is_timed()).count();
        Self {
            fault: searched.finding,
            overflows,
            is_exhaustive: searched.is_exhaustive && clocks <= 1,
            fired: simulator.log.fired.take(),
            entered: simulator.log.entered.take(),
            outputs,
        }
    }

    /// Whether the model has no error, and says more than one thing.
    pub fn is_sound(&self) -> bool {
        self.fault.is_none() && self.outputs.len() > 1
    }

    /// The values that a field of an output was seen to have.
    pub fn values_of(&self, event: usize, position: usize) -> Vec<Value> {
        let messages = self.outputs.iter().filter(|message| message.event == event);
        messages.map(|message| message.values[position].clone()).collect()
    }
}

/// What to make of an input that only one of two models allows.
#[derive(Clone, Copy, PartialEq)]
pub enum Contract {
    /// It is a difference.
    Same,
    /// It is never sent.
    Shared,
}

type Answer = Result<(Config, Vec<Output>), Stop>;

fn compare(answers: [Answer; 2], contract: Contract) -> Next<[Config; 2], Failure> {
    match answers {
        [Ok(ours), Ok(theirs)] if ours.1 == theirs.1 => Next::Situation([ours.0, theirs.0]),
        [Ok(_), Ok(_)] => Next::Found(Failure::Violation),
        [Err(Stop::Forbidden), Ok(_)] | [Ok(_), Err(Stop::Forbidden)] => match contract {
            Contract::Same => Next::Found(Failure::Violation),
            Contract::Shared => Next::LeftOut,
        },
        [Err(Stop::Forbidden | Stop::Overflow), _] | [_, Err(Stop::Forbidden | Stop::Overflow)] => {
            Next::LeftOut
        }
        [Err(stop), _] | [_, Err(stop)] => Next::Found(Failure::Stop(stop)),
    }
}

/// A run on which two models answer differently, or on which one has an error.
pub fn difference(specs: [&Spec; 2], contract: Contract) -> Searched<Failure> {
    let simulators = specs.map(Simulator::new);
    let start = match compare(simulators.each_ref().map(Simulator::start), contract) {
        Next::Situation(start) => start,
        Next::Found(failure) => return Searched::at_the_start(failure),
        Next::LeftOut => return Searched { finding: None, is_exhaustive: false },
    };

    let next_timeout =
        |configs: &[Config; 2]| configs.iter().filter_map(Config::next_timeout).min();
    search(&Alphabet::of(&specs), start, next_timeout, |[ours, theirs], step| {
        compare([simulators[0].step(ours, step), simulators[1].step(theirs, step)], contract)
    })
}

/// Whether the steps get other outputs from two models, or stop only one of them.
pub fn distinguishes(specs: [&Spec; 2], steps: &[Step]) -> bool {
    Simulator::new(specs[0]).answers(steps) != Simulator::new(specs[1]).answers(steps)
}

/// A run that fails the spec's property, or on which the model or the monitor has an error.
pub fn violation(spec: &Spec) -> Searched<Failure> {
    let simulator = Simulator::new(spec);
    let follow = |mut monitor: Monitor, step: &Step, answer: Answer| {
        let followed = answer.and_then(|(config, outputs)| {
            monitor.follow(spec, step, &outputs)?;
            Ok((config, monitor))
        });
        match followed {
            Ok((_, monitor)) if monitor.is_violated => Next::Found(Failure::Violation),
            Ok(situation) => Next::Situation(situation),
            Err(stop) if stop.must_be_found() => Next::Found(Failure::Stop(stop)),
            Err(_) => Next::LeftOut,
        }
    };

    match follow(Monitor::new(spec), &Step::Wait(0), simulator.start()) {
        Next::Situation(start) => search(
            &Alphabet::of(&[spec]),
            start,
            |(config, _)| config.next_timeout(),
            |(config, monitor), step| follow(monitor.clone(), step, simulator.step(config, step)),
        ),
        Next::Found(failure) => Searched::at_the_start(failure),
        Next::LeftOut => Searched { finding: None, is_exhaustive: false },
    }
}
