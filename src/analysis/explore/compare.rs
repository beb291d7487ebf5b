//! Decides whether two models, or two configurations of one, behave alike. If they do not, it finds
//! a shortest script that shows a difference.
//!
//! A [`Search`] runs the two side by side on the same inputs. Models are deterministic, so they are
//! equivalent exactly if they do the same on every edge of that product. An instant at which either
//! side has a timeout is an edge of its own, so equal outputs on each edge also come at equal
//! times.
//!
//! They are called alike only if the search ran out of nodes, the field values that it tried stand
//! for all values, and no edge showed a difference.

use super::{Edge, Run, Sampler, Script, Search};
use crate::base::{Diagnostic, Time};
use crate::semantics::model::Message;
use crate::semantics::sim::{Config, Halt, Network, Simulator};

/// One of the two models that are compared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    First,
    Second,
}

impl Side {
    const BOTH: [Self; 2] = [Self::First, Self::Second];

    /// Its position in a pair.
    pub(crate) fn index(self) -> usize {
        self as usize
    }

    pub(crate) fn other(self) -> Self {
        match self {
            Self::First => Self::Second,
            Self::Second => Self::First,
        }
    }
}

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

/// The result of comparing two sides.
pub(crate) enum Comparison {
    /// It is proved that no script shows a difference.
    Alike,
    Different(Script, Difference),
    /// There is no script for a difference within the nodes that were explored.
    Undecided {
        explored: usize,
        /// A larger budget would not help. The obstacle was the values of fields, the resolution
        /// or the number of clocks.
        is_finished: bool,
    },
}

/// What happens at the end of a script that separates the sides.
pub(crate) enum Difference {
    /// The outputs of the first side and of the second.
    Outputs([Vec<Message>; 2]),
    /// This side alone forbids the last input.
    Forbidden(Side),
    /// This side runs into an error of its own.
    Fault(Side, Box<Diagnostic>),
}

impl Difference {
    pub(crate) fn is_fault_of(&self, side: Side) -> bool {
        matches!(self, Self::Fault(faulty, _) if *faulty == side)
    }
}

/// Compares two networks, any number of times and from any configurations.
pub(crate) struct Comparer<'n> {
    networks: [&'n Network; 2],
    /// `None` if the networks have too many clocks.
    search: Option<Search<'n>>,
    /// In a script, each input waits a multiple of this.
    resolution: Time,
    max_rounds: usize,
}

impl<'n> Comparer<'n> {
    /// The networks must have the same inputs. An instant that takes more than `max_rounds` rounds
    /// is a fault of its side.
    pub(crate) fn new(networks: [&'n Network; 2], resolution: Time, max_rounds: usize) -> Self {
        let simulators =
            networks.map(|network| Simulator::new(network).with_max_rounds(max_rounds));
        let search = Search::new(simulators.into(), Sampler::for_proofs());
        Self { networks, search, resolution, max_rounds }
    }

    /// About how many steps of the models all comparisons so far have cost.
    pub(crate) fn work(&self) -> usize {
        self.search.as_ref().map_or(0, Search::work)
    }

    /// Compares the models from their start, including what they do at time 0 before any input.
    pub(crate) fn starting_afresh(&mut self, contract: Contract, budget: usize) -> Comparison {
        let mut runs = [Run::default(), Run::default()];
        let first = self.reset(Side::First, &mut runs);
        let second = self.reset(Side::Second, &mut runs);

        match difference(self.networks, &runs, contract) {
            Some(difference) => Comparison::Different(Script::default(), difference),
            None => self.starting_at([first, second], contract, budget),
        }
    }

    /// Runs the first instant of one side, and returns the configuration that it settles in.
    fn reset(&self, side: Side, runs: &mut [Run; 2]) -> Config {
        let run = &mut runs[side.index()];
        let network = self.networks[side.index()];

        let mut simulator = Simulator::new(network).with_max_rounds(self.max_rounds);
        run.halt = simulator.reset(run).err();
        simulator.config()
    }

    /// Compares two settled configurations. `budget` is about a number of steps of the models.
    pub(crate) fn starting_at(
        &mut self,
        configs: [Config; 2],
        contract: Contract,
        budget: usize,
    ) -> Comparison {
        let Some(search) = &mut self.search else {
            return Comparison::Undecided { explored: 0, is_finished: true };
        };
        search.start(configs.into());

        let limit = search.work() + budget;
        let mut found: Vec<(Edge, Difference)> = Vec::new();
        // A difference that no script at this resolution reaches still rules out a proof.
        let mut is_too_fine = false;

        // A search whose last node took it past the budget is complete all the same.
        while search.work() < limit || !search.has_open_node() {
            let mut is_alike = |edge: &Edge, runs: &[Run]| {
                let Some(difference) = difference(self.networks, runs, contract) else {
                    return true;
                };
                found.push((edge.clone(), difference));
                false
            };
            let had_node = search.expand(&mut is_alike);
            if !had_node {
                if search.is_exact && !is_too_fine {
                    return Comparison::Alike;
                }
                return Comparison::Undecided { explored: search.explored(), is_finished: true };
            }

            // A difference in outputs comes first. It makes a test, while one in what is allowed
            // may not.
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

/// How the two sides differ on one edge, if they do.
fn difference(networks: [&Network; 2], runs: &[Run], contract: Contract) -> Option<Difference> {
    let forbids = |side: Side| matches!(runs[side.index()].halt, Some(Halt::Forbidden { .. }));
    let is_never_sent = match contract {
        Contract::Same => forbids(Side::First) && forbids(Side::Second),
        Contract::Shared => forbids(Side::First) || forbids(Side::Second),
        Contract::First => forbids(Side::First),
    };
    if is_never_sent {
        return None;
    }

    // A fault counts even if both sides have it. The search cannot go on past one, so nothing
    // would be known of what follows.
    for side in Side::BOTH {
        if let Some(Halt::Fault(fault)) = &runs[side.index()].halt {
            return Some(Difference::Fault(side, fault.clone()));
        }
    }

    if let Some(side) = Side::BOTH.into_iter().find(|&side| forbids(side)) {
        return Some(Difference::Forbidden(side));
    }

    if outputs_agree(networks, runs) {
        return None;
    }
    Some(Difference::Outputs(Side::BOTH.map(|side| runs[side.index()].recording.messages())))
}

/// Whether both sides emitted like messages in the same order. Each numbers its outputs in its own
/// way.
fn outputs_agree(networks: [&Network; 2], runs: &[Run]) -> bool {
    let ours = &runs[Side::First.index()].recording.outputs;
    let theirs = &runs[Side::Second.index()].recording.outputs;
    let [our_events, their_events] = networks.map(|network| &network.interface().outputs[..]);

    ours.len() == theirs.len()
        && ours.iter().zip(theirs).all(|((_, a), (_, b))| a.is_like(our_events, b, their_events))
}
