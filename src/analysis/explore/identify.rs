//! Finds timed scripts that separate the configurations of a model.
//!
//! This is partition refinement. A *block* holds configurations that have answered alike so far,
//! and a [`Probe`] splits it by their answers. The probe is a plain one (a wait, or one input and a
//! wait) if that works, and otherwise a shortest difference between two members. Every member of a
//! block gets the same probe, so any two configurations that are separated share the start of a
//! script that separates them. Such identifiers are called harmonised.
//!
//! Two configurations for which no probe is found are put in one class. Unless they are proved to
//! behave alike, the result says that this is in doubt. A budget bounds the whole.

use std::collections::{BTreeMap, BTreeSet};

use super::probe::{Observation, Position, Probe};
use super::{Comparer, Comparison, Contract, Difference, Script, response_bytes};
use crate::base::{IndexSet, Time, limits, meter, progress};
use crate::semantics::model::{EventId, Message};
use crate::semantics::sim::{Config, Network, Simulator};

/// The budget of one comparison of two configurations.
const COMPARISON_STEPS: usize = 40_000;
/// Probes are tried on at most this many members of a block before one is chosen.
const TRIAL_MEMBERS: usize = 24;
/// A plain probe is cut short after this many steps.
const PLAIN_PROBE_STEPS: usize = 64;
/// A probe that was made for two members allows the others this many steps more.
const SPARE_PROBE_STEPS: usize = 1_000;
/// In a block that has been moved on, the first member is compared with at most this many others.
const COMPARISONS_AFTER_MOVING: usize = 2;

/// How configurations can be told apart. Each is known by its position in the list that was given.
pub(crate) struct Identification {
    /// For each configuration, the first that behaves the same.
    pub classes: Vec<usize>,
    /// For each configuration, the scripts that together separate it from the others.
    pub identifiers: Vec<Vec<Script>>,
    /// Every probe used.
    pub probes: IndexSet<Probe>,
    /// Two configurations that were neither told apart nor shown to be the same.
    pub doubt: Option<(usize, usize)>,
    /// For each configuration, whether it is in its class only because no difference was found.
    pub is_doubtful: Vec<bool>,
    /// Whether the budget ended before some were compared at all.
    pub has_run_out: bool,
}

impl Identification {
    /// Each configuration is in a class of its own, and has no identifier yet.
    fn new(count: usize) -> Self {
        Self {
            classes: (0..count).collect(),
            identifiers: vec![Vec::new(); count],
            probes: IndexSet::default(),
            doubt: None,
            is_doubtful: vec![false; count],
            has_run_out: false,
        }
    }

    /// Whether it has not been merged into the class of another.
    fn is_representative(&self, member: &Member) -> bool {
        self.classes[member.index] == member.index
    }

    /// Records that the budget ended before these two were compared.
    fn run_out(&mut self, first: &Member, second: &Member) {
        self.doubt.get_or_insert((first.index, second.index));
        self.has_run_out = true;
    }
}

/// A configuration in a block.
struct Member {
    index: usize,
    /// Where the block's script has taken it.
    now: Config,
}

/// Configurations that have answered alike so far.
struct Block {
    members: Vec<Member>,
    /// What has been run on each member since it was last in its own configuration.
    script: Script,
}

impl Block {
    /// A block whose members are in their own configurations.
    fn fresh(indices: impl Iterator<Item = usize>, configs: &[Config]) -> Self {
        let members = indices.map(|index| Member { index, now: configs[index].clone() }).collect();
        Self { members, script: Script::default() }
    }
}

/// Members of a block that answer a probe alike.
struct Group<'b> {
    /// Each with the position at which the probe was cut for it.
    members: Vec<(&'b Member, Position)>,
    /// How far the probe must be run to separate this group from all others.
    needed: Position,
}

pub(crate) struct Identifier<'n> {
    network: &'n Network,
    simulator: Simulator<'n>,
    comparer: Comparer<'n>,
    plain_probes: Vec<Probe>,
    /// Whether a probe goes on from where the last left off, which saves resets.
    is_adaptive: bool,
    /// About the steps of the model that probes have cost.
    work: usize,
    /// The reading of the meter past which no more configurations are compared.
    last_tick: u64,
}

impl<'n> Identifier<'n> {
    pub(crate) fn new(network: &'n Network, resolution: Time, is_adaptive: bool) -> Self {
        let plain_probes = plain_probes(network, resolution);
        let comparer = Comparer::new([network, network], resolution, limits::ROUNDS_IN_AN_INSTANT);
        Self {
            network,
            simulator: Simulator::new(network),
            comparer,
            plain_probes,
            is_adaptive,
            work: 0,
            last_tick: u64::MAX,
        }
    }

    /// About how many steps of the model it has cost so far.
    pub(crate) fn work(&self) -> usize {
        self.work + self.comparer.work()
    }

    /// A shortest script that both allow and answer differently.
    pub(crate) fn separate(&mut self, a: &Config, b: &Config) -> Option<Script> {
        match self.compare(a, b, Contract::Shared) {
            Comparison::Different(script, Difference::Outputs(_)) => Some(script),
            _ => None,
        }
    }

    fn compare(&mut self, a: &Config, b: &Config, contract: Contract) -> Comparison {
        self.comparer.starting_at([a.clone(), b.clone()], contract, COMPARISON_STEPS)
    }

    /// Separates the configurations for which `matters` holds from each other. The others are given
    /// the same probes, but no probe is looked for on their account.
    pub(crate) fn identify(
        &mut self,
        configs: &[Config],
        matters: impl Fn(usize) -> bool,
        budget: usize,
    ) -> Identification {
        let _stage = progress::stage("telling configurations apart");
        self.last_tick = meter::spent().saturating_add(budget as u64 * limits::TICKS_PER_STEP);
        let mut found = Identification::new(configs.len());

        // Each is copied into its block, and again when a probe moves it on.
        let mut memory = meter::Held::default();
        memory.add(configs.iter().map(|config| 2 * config.bytes_beyond(config)).sum());

        let mut pending = vec![Block::fresh(0..configs.len(), configs)];
        while let Some(mut block) = pending.pop() {
            meter::spend(30 * (block.members.len() + block.script.inputs.len()));
            let is_fresh = block.script == Script::default();

            block.members.retain(|member| found.is_representative(member));
            let mattering: Vec<&Member> =
                block.members.iter().filter(|member| matters(member.index)).collect();
            let needs_splitting = mattering.len() > 1;

            if let Some(probe) = self.next_probe(&mattering, is_fresh, budget, &mut found) {
                // Looking for the probe may have merged some members.
                block.members.retain(|member| found.is_representative(member));
                for group in self.split(&probe, &block.members) {
                    pending.push(self.block_of(&group, &probe, &block.script, configs, &mut found));
                }
                found.probes.insert(probe);
            } else if !is_fresh {
                // This script can do no more. What it has left together starts over with another.
                for member in &block.members {
                    found.identifiers[member.index].push(block.script.clone().kept());
                }
                if needs_splitting {
                    let indices = block.members.iter().map(|member| member.index);
                    pending.push(Block::fresh(indices, configs));
                }
            }
        }

        // A configuration is only ever merged into an earlier one, so one pass resolves all chains.
        for index in 0..configs.len() {
            found.classes[index] = found.classes[found.classes[index]];
        }
        found
    }

    /// The probe with which to split a block, given its members that matter.
    fn next_probe(
        &mut self,
        members: &[&Member],
        is_fresh: bool,
        budget: usize,
        found: &mut Identification,
    ) -> Option<Probe> {
        let [first, second, ..] = members else { return None };

        if self.work() >= budget || meter::spent() >= self.last_tick {
            // A block that has been moved on comes back fresh, and is reported then.
            if is_fresh {
                found.run_out(first, second);
            }
            return None;
        }
        if !is_fresh && !self.is_adaptive {
            return None;
        }

        self.ready_probe(members, found).or_else(|| self.search_for_probe(members, is_fresh, found))
    }

    /// A probe that is at hand and splits a sample of the members.
    fn ready_probe(&mut self, members: &[&Member], found: &Identification) -> Option<Probe> {
        let stride = members.len().div_ceil(TRIAL_MEMBERS);
        let sample: Vec<&Member> = members.iter().copied().step_by(stride).collect();

        // Where each probe needs a reset, those that are in use already are tried first.
        let used =
            if self.is_adaptive { Vec::new() } else { found.probes.iter().cloned().collect() };

        for candidates in [used, self.plain_probes.clone()] {
            // Of those that give the most answers, the first in the list wins.
            let mut best = None;
            let mut most_answers = 2;
            for probe in candidates.iter().rev() {
                let answers = self.count_answers(probe, &sample);
                if answers >= most_answers {
                    most_answers = answers;
                    best = Some(probe);
                }
            }

            self.work += candidates.len() * sample.len();
            if best.is_some() {
                return best.cloned();
            }
        }
        None
    }

    /// How many different answers come from the members that can run all of the probe.
    fn count_answers(&mut self, probe: &Probe, members: &[&Member]) -> usize {
        let mut answers = BTreeSet::new();
        for member in members {
            let (observation, _) = probe.observe(&mut self.simulator, &member.now);
            if observation.is_complete() {
                answers.insert(observation);
            }
        }
        answers.len()
    }

    /// Searches for a probe that separates the first member from another. In a fresh block, those
    /// that cannot be separated from the first are merged with it on the way.
    fn search_for_probe(
        &mut self,
        members: &[&Member],
        is_fresh: bool,
        found: &mut Identification,
    ) -> Option<Probe> {
        let first = members[0];
        let others = members[1..].iter().filter(|other| is_fresh || other.now != first.now);
        let max_comparisons = if is_fresh { usize::MAX } else { COMPARISONS_AFTER_MOVING };

        for other in others.take(max_comparisons) {
            if meter::spent() >= self.last_tick {
                found.run_out(first, other);
                return None;
            }

            if let Some(script) = self.separate(&first.now, &other.now) {
                return Some(self.probe_for(script, first, other));
            }

            // Once a script has moved two members on, being alike says nothing of where they began.
            if is_fresh {
                self.merge(first, other, found);
            }
        }
        None
    }

    /// A probe with limits that let it run all of `script` on the two members that it separates.
    fn probe_for(&mut self, script: Script, first: &Member, second: &Member) -> Probe {
        let unlimited = Probe { script, max_responses: usize::MAX, max_steps: usize::MAX };
        let (a, a_steps) = unlimited.observe(&mut self.simulator, &first.now);
        let (b, b_steps) = unlimited.observe(&mut self.simulator, &second.now);

        Probe {
            max_responses: a.responses.len().max(b.responses.len()),
            max_steps: a_steps.max(b_steps) + SPARE_PROBE_STEPS,
            ..unlimited
        }
    }

    /// Puts `other`, which no script was found to separate from `first`, into the class of `first`.
    fn merge(&mut self, first: &Member, other: &Member, found: &mut Identification) {
        // They may still differ in what they allow, or the search may have been cut short.
        let comparison = self.compare(&first.now, &other.now, Contract::Same);
        if !matches!(comparison, Comparison::Alike) {
            found.doubt.get_or_insert((first.index, other.index));
            found.is_doubtful[other.index] = true;
        }

        found.classes[other.index] = found.classes[other.index].min(first.index);
    }

    /// Groups the members by their answers. One for which the probe is cut short is in each group
    /// that it might belong to.
    fn split<'b>(&mut self, probe: &Probe, members: &'b [Member]) -> Vec<Group<'b>> {
        let mut by_answer: BTreeMap<Observation, Vec<&Member>> = BTreeMap::new();
        let mut memory = meter::Held::default();
        for member in members {
            let (answer, steps) = probe.observe(&mut self.simulator, &member.now);
            self.work += (1 + steps) * self.network.atoms.len().div_ceil(4);

            if !by_answer.contains_key(&answer) {
                let responses = answer.responses.iter();
                memory.add(responses.map(|response| response_bytes(&response.outputs)).sum());
            }
            by_answer.entry(answer).or_default().push(member);
        }

        let cut_short: Vec<&Observation> =
            by_answer.keys().filter(|answer| !answer.is_complete()).collect();
        meter::spend(20 * cut_short.len() * by_answer.len());

        // Each answer that no other continues makes a group.
        let is_continued = |answer: &Observation| {
            !answer.is_complete()
                && by_answer.keys().any(|other| other != answer && answer.is_prefix_of(other))
        };
        let maximal: Vec<&Observation> =
            by_answer.keys().filter(|answer| !is_continued(answer)).collect();

        let mut groups = Vec::with_capacity(maximal.len());
        for (rank, &answer) in maximal.iter().enumerate() {
            // The answers are sorted, so the one that agrees longest with this is next to it.
            let neighbours = [rank.wrapping_sub(1), rank + 1].map(|rank| maximal.get(rank));
            let differences =
                neighbours.into_iter().flatten().map(|other| answer.first_difference(other));
            let needed = differences.max().unwrap_or(Position::END);

            let is_prefix = |other: &&Observation| *other != answer && other.is_prefix_of(answer);
            let mut members = Vec::new();
            for fitting in cut_short.iter().copied().filter(is_prefix).chain([answer]) {
                members.extend(by_answer[fitting].iter().map(|&member| (member, fitting.cut)));
            }
            members.sort_by_key(|(member, _)| member.index);

            groups.push(Group { members, needed });
        }
        groups
    }

    /// The block in which a group goes on, after `so_far` and the probe that made it.
    fn block_of(
        &mut self,
        group: &Group<'_>,
        probe: &Probe,
        so_far: &Script,
        configs: &[Config],
        found: &mut Identification,
    ) -> Block {
        let all_get_there = group.members.iter().all(|&(_, cut)| cut >= group.needed);
        if all_get_there && group.needed != Position::END {
            let script = probe.script_up_to(group.needed);
            let mut members = Vec::with_capacity(group.members.len());
            for (member, _) in &group.members {
                members.push(Member { index: member.index, now: self.after(&member.now, &script) });
            }
            return Block { members, script: so_far.clone().then(&script) };
        }

        // There is no common point to go on from, so each member's script ends here.
        for &(member, cut) in &group.members {
            let script = probe.script_up_to(group.needed.min(cut));
            found.identifiers[member.index].push(so_far.clone().then(&script).kept());
        }
        Block::fresh(group.members.iter().map(|(member, _)| member.index), configs)
    }

    /// Where a script takes a configuration. If the model halts, it stays where it was.
    fn after(&mut self, config: &Config, script: &Script) -> Config {
        self.simulator.restore(config);
        match script.run(&mut self.simulator, &mut ()) {
            Ok(()) => self.simulator.config(),
            Err(_) => config.clone(),
        }
    }
}

/// The probe that only waits for an output, and for each input the one that sends it first.
fn plain_probes(network: &Network, resolution: Time) -> Vec<Probe> {
    let final_wait = network.long_wait().rounded_up(resolution);
    let probe = |inputs| Probe {
        script: Script { inputs, final_wait },
        max_responses: 1,
        max_steps: PLAIN_PROBE_STEPS,
    };

    let mut probes = vec![probe(Vec::new())];
    for (position, event) in network.interface().inputs.iter().enumerate() {
        let values = event.fields.iter().map(|field| field.ty.plainest()).collect();
        let input = Message { event: EventId::new(position), values };
        probes.push(probe(vec![(Time::ZERO, input)]));
    }
    probes
}
