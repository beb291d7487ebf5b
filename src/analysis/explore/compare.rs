//! Whether two models, or two configurations of one, behave alike; and if not, a shortest way to see it.

use super::{Edge, Run, Sampler, Script, Search};
use crate::base::{Diagnostic, Time};
use crate::semantics::model::Message;
use crate::semantics::sim::{Config, Halt, Network, Simulator};

/// What to make of an input that only one side allows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Contract {
    /// It is a difference.
    Same,
    /// It is never sent.
    Shared,
    /// It is never sent if the first side forbids it, and otherwise a difference.
    First,
}

pub(crate) enum Comparison {
    Alike,
    Different(Script, Difference),
    /// No difference in this many nodes. `is_finished` says that the values of fields, the
    /// resolution or the number of clocks were the obstacle, and not the budget.
    Undecided {
        explored: usize,
        is_finished: bool,
    },
}

/// What happens at the end of the script.
pub(crate) enum Difference {
    Outputs([Vec<Message>; 2]),
    /// This side alone forbids it.
    Forbidden(usize),
    /// This side runs into an error of its own.
    Fault(usize, Box<Diagnostic>),
}

impl Difference {
    pub(crate) fn is_fault_of(&self, side: usize) -> bool {
        matches!(self, Self::Fault(own, _) if *own == side)
    }
}

pub(crate) struct Comparer<'n> {
    networks: [&'n Network; 2],
    search: Option<Search<'n>>,
    resolution: Time,
    patience: usize,
}

impl<'n> Comparer<'n> {
    /// The networks share their inputs. `patience` bounds the rounds of an instant.
    pub(crate) fn new(networks: [&'n Network; 2], resolution: Time, patience: usize) -> Self {
        let simulators = networks.map(|network| Simulator::new(network).with_patience(patience));
        Self {
            networks,
            search: Search::new(simulators.into(), Sampler::for_proofs()),
            resolution,
            patience,
        }
    }

    pub(crate) fn work(&self) -> usize {
        self.search.as_ref().map_or(0, Search::work)
    }

    pub(crate) fn starting_afresh(&mut self, contract: Contract, budget: usize) -> Comparison {
        let mut runs = [Run::default(), Run::default()];
        let configs = [0, 1].map(|side| {
            let mut simulator = Simulator::new(self.networks[side]).with_patience(self.patience);
            runs[side].halt = simulator.reset(&mut runs[side]).err();
            simulator.config()
        });
        match difference(self.networks, &runs, contract) {
            Some(difference) => Comparison::Different(Script::default(), difference),

            None => self.starting_at(configs, contract, budget),
        }
    }

    /// `budget` is about a number of steps of the models.
    pub(crate) fn starting_at(
        &mut self,
        configs: [Config; 2],
        contract: Contract,
        budget: usize,
    ) -> Comparison {
        let (networks, Some(search)) = (self.networks, &mut self.search) else {
            return Comparison::Undecided { explored: 0, is_finished: true };
        };
        search.start(configs.into());
        let (limit, mut found, mut is_too_fine) =
            (search.work() + budget, Vec::<(Edge, Difference)>::new(), false);
        while search.work() < limit || !search.has_open_node() {
            let mut visit = |edge: &Edge, runs: &[Run]| {
                difference(networks, runs, contract)
                    .map(|difference| found.push((edge.clone(), difference)))
                    .is_none()
            };
            if !search.expand(&mut visit) {
                let is_proved = search.is_exact && !is_too_fine;
                return if is_proved {
                    Comparison::Alike
                } else {
                    Comparison::Undecided { explored: search.explored(), is_finished: true }
                };
            }
            // A difference in outputs makes a test, which one in what is allowed may not.
            found.sort_by_key(|(_, difference)| !matches!(difference, Difference::Outputs(_)));
            for (edge, difference) in found.drain(..) {
                match search.script(&edge, self.resolution) {
                    Some(script) => return Comparison::Different(script, difference),
                    None => is_too_fine = true,
                }
            }
        }
        Comparison::Undecided { explored: search.explored(), is_finished: false }
    }
}

fn difference(networks: [&Network; 2], runs: &[Run], contract: Contract) -> Option<Difference> {
    let forbids = |side: usize| matches!(runs[side].halt, Some(Halt::Forbidden { .. }));
    let is_never_sent = match contract {
        Contract::Same => forbids(0) && forbids(1),
        Contract::Shared => forbids(0) || forbids(1),
        Contract::First => forbids(0),
    };
    if is_never_sent {
        return None;
    }
    for (side, run) in runs.iter().enumerate() {
        if let Some(Halt::Fault(fault)) = &run.halt {
            return Some(Difference::Fault(side, fault.clone()));
        }
    }
    if let Some(side) = (0..2).find(|&side| forbids(side)) {
        return Some(Difference::Forbidden(side));
    }
    let [ours, theirs] = [&runs[0].recording.outputs, &runs[1].recording.outputs];
    let [our_events, their_events] = networks.map(|network| &network.interface().outputs[..]);
    let agree = ours.len() == theirs.len()
        && ours.iter().zip(theirs).all(|((_, a), (_, b))| a.is_like(our_events, b, their_events));
    (!agree).then(|| Difference::Outputs([0, 1].map(|side| runs[side].recording.messages())))
}
