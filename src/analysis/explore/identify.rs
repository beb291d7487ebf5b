//! Timed sequences that tell configurations apart.
//!
//! A block of configurations that have answered alike so far is split by a probe: a plain one if
//! that works, else a shortest difference between two of them. Every member of a block gets the
//! same probe, so any two configurations share the start of a sequence that separates them.

use std::collections::BTreeMap;

use super::{Comparer, Comparison, Contract, Difference, Script, response_bytes};
use crate::base::{IndexSet, Time, limits, meter, progress};
use crate::semantics::model::{EventId, Message};
use crate::semantics::sim::{Config, Network, Recording, Simulator};

/// Steps for one comparison.
const COMPARISON: usize = 40_000;
/// Members on which probes are tried before one is chosen.
const TRIAL: usize = 24;

/// A script that stops early where the model would talk or tick for too long.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Probe {
    script: Script,
    most_moments: usize,
    most_steps: usize,
}

/// Inputs sent so far, and the time.
type Position = (usize, Time);
const END: Position = (usize::MAX, Time::NEVER);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Observation {
    /// The outputs at each position that has any, and last `END` with none.
    moments: Vec<(Position, Vec<Message>)>,
    /// The last position that could be run, or `END` if the probe ran its course.
    cut: Position,
}

impl Observation {
    /// The first position at which the two differ.
    fn departure(&self, other: &Self) -> Position {
        self.moments
            .iter()
            .zip(&other.moments)
            .find(|(a, b)| a != b)
            .map_or(END, |(a, b)| a.0.min(b.0))
    }

    fn is_start_of(&self, other: &Self) -> bool {
        self.cut <= other.cut && (self.departure(other) > self.cut || self == other)
    }
}

impl Probe {
    /// As much of the probe as can be run from `config`.
    pub(crate) fn fitted(&self, simulator: &mut Simulator<'_>, config: &Config) -> Script {
        let (seen, _) = self.observe(simulator, config);
        let last =
            seen.moments.get(self.most_moments.saturating_sub(1)).map_or(END, |moment| moment.0);
        self.script.up_to(seen.cut.min(last))
    }

    /// Also gives the number of instants that it ran.
    fn observe(&self, simulator: &mut Simulator<'_>, config: &Config) -> (Observation, usize) {
        let (mut moments, mut recording, mut steps) = (Vec::new(), Recording::default(), 0);
        simulator.restore(config);
        let cut = 'run: {
            for (sent, (delay, input)) in self.script.steps().enumerate() {
                let (until, mut input) = (simulator.now() + delay, input);
                loop {
                    recording.clear();
                    let position = match simulator.step(until, &mut recording) {
                        Ok(true) => (sent, simulator.now()),
                        Ok(false) => {
                            match input.take().map(|input| simulator.send(input, &mut recording)) {
                                Some(Ok(())) => (sent + 1, until),
                                Some(Err(_)) => break 'run (sent, until),
                                None => break,
                            }
                        }
                        Err(_) => break 'run (sent, simulator.now() - Time::NANOSECOND),
                    };
                    moments.extend(
                        (!recording.outputs.is_empty()).then(|| (position, recording.messages())),
                    );
                    steps += 1;
                    if moments.len() >= self.most_moments || steps > self.most_steps {
                        break 'run if steps > self.most_steps { position } else { END };
                    }
                }
            }
            END
        };
        moments.push((END, Vec::new()));
        (Observation { moments, cut }, steps)
    }
}

pub(crate) struct Identification {
    /// For each configuration, the first that behaves the same.
    pub classes: Vec<usize>,
    pub identifiers: Vec<Vec<Script>>,
    /// Every probe used.
    pub probes: IndexSet<Probe>,
    /// Two configurations that were neither told apart nor shown to be the same.
    pub doubt: Option<(usize, usize)>,
    /// For each configuration, whether it is in its class only for want of a difference.
    pub is_doubtful: Vec<bool>,
    /// Whether the budget ended before some were compared at all.
    pub has_run_out: bool,
}

struct Member {
    index: usize,
    now: Config,
}

pub(crate) struct Identifier<'n> {
    network: &'n Network,
    simulator: Simulator<'n>,
    comparer: Comparer<'n>,
    plain: Vec<Probe>,
    /// Whether a probe goes on from where the last left off, which saves resets.
    is_adaptive: bool,
    work: usize,
    /// The reading of the meter past which no more configurations are compared.
    last_tick: u64,
}

impl<'n> Identifier<'n> {
    pub(crate) fn new(network: &'n Network, resolution: Time, is_adaptive: bool) -> Self {
        let linger = network.patience().rounded_up(resolution);
        let send = |(event, of): (usize, &crate::semantics::model::Event)| {
            vec![(
                Time::ZERO,
                Message {
                    event: EventId::new(event),
                    values: of.fields.iter().map(|field| field.ty.plainest()).collect(),
                },
            )]
        };
        let scripts = std::iter::once(Vec::new())
            .chain(network.interface().inputs.iter().enumerate().map(send));
        let plain = scripts
            .map(|inputs| Probe {
                script: Script { inputs, linger },
                most_moments: 1,
                most_steps: 64,
            })
            .collect();
        let comparer = Comparer::new([network, network], resolution, limits::ROUNDS_IN_AN_INSTANT);
        Self {
            network,
            simulator: Simulator::new(network),
            comparer,
            plain,
            is_adaptive,
            work: 0,
            last_tick: u64::MAX,
        }
    }

    pub(crate) fn work(&self) -> usize {
        self.work + self.comparer.work()
    }

    /// A shortest script that both allow and answer differently.
    pub(crate) fn separate(&mut self, a: &Config, b: &Config) -> Option<Script> {
        match self.comparer.starting_at([a.clone(), b.clone()], Contract::Shared, COMPARISON) {
            Comparison::Different(script, Difference::Outputs(_)) => Some(script),
            _ => None,
        }
    }

    /// Those for which `matters` holds are told apart from each other. The others only from them.
    pub(crate) fn identify(
        &mut self,
        configs: &[Config],
        matters: impl Fn(usize) -> bool,
        budget: usize,
    ) -> Identification {
        let _stage = progress::stage("telling configurations apart");
        self.last_tick = meter::spent().saturating_add(budget as u64 * limits::TICKS_PER_STEP);

        let mut found = Identification {
            classes: (0..configs.len()).collect(),
            identifiers: vec![Vec::new(); configs.len()],
            probes: IndexSet::default(),
            doubt: None,
            has_run_out: false,
            is_doubtful: vec![false; configs.len()],
        };
        // Each is copied into its block, and again when a probe moves it on.
        let mut memory = meter::Held::default();
        memory.add(configs.iter().map(|config| 2 * config.bytes_beyond(config)).sum());

        let afresh = |index: usize| Member { index, now: configs[index].clone() };
        let mut pending =
            vec![((0..configs.len()).map(afresh).collect::<Vec<_>>(), Script::default())];
        while let Some((mut block, so_far)) = pending.pop() {
            meter::spend(30 * (block.len() + so_far.inputs.len()));
            let is_fresh = so_far == Script::default();
            block.retain(|member| found.classes[member.index] == member.index);
            let chief: Vec<&Member> = block.iter().filter(|member| matters(member.index)).collect();
            let probe = match self.work() < budget && meter::spent() < self.last_tick {
                true if chief.len() > 1 && (is_fresh || self.is_adaptive) => {
                    self.choose(&chief, is_fresh, &mut found)
                }
                false if chief.len() > 1 && is_fresh => {
                    found.doubt.get_or_insert((chief[0].index, chief[1].index));
                    found.has_run_out = true;
                    None
                }
                _ => None,
            };
            let is_open = chief.len() > 1;
            let Some(probe) = probe else {
                block
                    .iter()
                    .filter(|_| !is_fresh)
                    .for_each(|member| found.identifiers[member.index].push(so_far.clone().kept()));
                pending.extend((is_open && !is_fresh).then(|| {
                    (block.iter().map(|member| afresh(member.index)).collect(), Script::default())
                }));
                continue;
            };
            block.retain(|member| found.classes[member.index] == member.index);
            for (group, needed) in self.split(&probe, &block) {
                let script = |cut: Position| probe.script.up_to(needed.min(cut));
                if group.iter().all(|&(_, cut)| cut >= needed) && needed != END {
                    let moved = group.iter().map(|&(member, _)| Member {
                        index: member.index,
                        now: self.after(&member.now, &script(END)),
                    });
                    pending.push((moved.collect(), so_far.clone().then(&script(END))));
                    continue;
                }
                // Some could not run all of it, so there is no common point to go on from.
                group.iter().for_each(|&(member, cut)| {
                    found.identifiers[member.index].push(so_far.clone().then(&script(cut)).kept())
                });
                pending.push((
                    group.iter().map(|(member, _)| afresh(member.index)).collect(),
                    Script::default(),
                ));
            }
            found.probes.insert(probe);
        }
        for index in 0..configs.len() {
            found.classes[index] = found.classes[found.classes[index]];
        }
        found
    }

    fn after(&mut self, config: &Config, script: &Script) -> Config {
        self.simulator.restore(config);
        script
            .run(&mut self.simulator, &mut ())
            .map_or_else(|_| config.clone(), |()| self.simulator.config())
    }

    /// A probe that splits `members`. On the way, those that prove the same as the first are merged.
    fn choose(
        &mut self,
        members: &[&Member],
        is_fresh: bool,
        found: &mut Identification,
    ) -> Option<Probe> {
        let trial: Vec<&Member> =
            members.iter().copied().step_by(members.len().div_ceil(TRIAL)).collect();
        let known = found.probes.iter().filter(|_| !self.is_adaptive).cloned().collect::<Vec<_>>();
        for candidates in [known, self.plain.clone()] {
            let mut kinds = |probe: &Probe| {
                let seen =
                    trial.iter().map(|member| probe.observe(&mut self.simulator, &member.now).0);
                seen.filter(|seen| seen.cut == END).collect::<std::collections::BTreeSet<_>>().len()
            };
            let best = candidates
                .iter()
                .rev()
                .map(|probe| (kinds(probe), probe))
                .max_by_key(|(kinds, _)| *kinds);
            self.work += candidates.len() * trial.len();
            if let Some((2.., probe)) = best {
                return Some(probe.clone());
            }
        }
        let first = members[0];
        let others = members[1..].iter().filter(|other| is_fresh || other.now != first.now);
        for other in others.take(if is_fresh { usize::MAX } else { 2 }) {
            if meter::spent() >= self.last_tick {
                found.doubt.get_or_insert((first.index, other.index));
                found.has_run_out = true;
                return None;
            }

            if let Some(script) = self.separate(&first.now, &other.now) {
                let whole = Probe { script, most_moments: usize::MAX, most_steps: usize::MAX };
                let [(a, a_steps), (b, b_steps)] =
                    [first, other].map(|member| whole.observe(&mut self.simulator, &member.now));
                return Some(Probe {
                    most_moments: a.moments.len().max(b.moments.len()),
                    most_steps: a_steps.max(b_steps) + 1_000,
                    ..whole
                });
            }
            if is_fresh {
                if !matches!(
                    self.comparer.starting_at(
                        [first.now.clone(), other.now.clone()],
                        Contract::Same,
                        COMPARISON
                    ),
                    Comparison::Alike
                ) {
                    found.doubt.get_or_insert((first.index, other.index));
                    found.is_doubtful[other.index] = true;
                }
                found.classes[other.index] = found.classes[other.index].min(first.index);
            }
        }
        None
    }

    /// The groups that answer alike, each with the position up to which it must be run to be told
    /// from all others. A member that is cut short is in each group that it might belong to.
    fn split<'b>(
        &mut self,
        probe: &Probe,
        block: &'b [Member],
    ) -> Vec<(Vec<(&'b Member, Position)>, Position)> {
        let mut alike: BTreeMap<Observation, Vec<&Member>> = BTreeMap::new();
        let mut memory = meter::Held::default();
        for member in block {
            let (seen, steps) = probe.observe(&mut self.simulator, &member.now);
            self.work += (1 + steps) * self.network.atoms.len().div_ceil(4);
            if !alike.contains_key(&seen) {
                memory.add(seen.moments.iter().map(|(_, outputs)| response_bytes(outputs)).sum());
            }
            alike.entry(seen).or_default().push(member);
        }
        let short: Vec<&Observation> = alike.keys().filter(|seen| seen.cut != END).collect();
        meter::spend(20 * short.len() * alike.len());
        let longest: Vec<&Observation> = alike
            .keys()
            .filter(|seen| {
                seen.cut == END
                    || !alike.keys().any(|other| other != *seen && seen.is_start_of(other))
            })
            .collect();
        let group = |(rank, &seen): (usize, &&Observation)| {
            let neighbours =
                [rank.wrapping_sub(1), rank + 1].into_iter().filter_map(|rank| longest.get(rank));
            let needed = neighbours.map(|other| seen.departure(other)).max().unwrap_or(END);
            let starts =
                short.iter().copied().filter(|start| *start != seen && start.is_start_of(seen));
            let mut members: Vec<_> = starts
                .chain([seen])
                .flat_map(|seen| alike[seen].iter().map(|&member| (member, seen.cut)))
                .collect();
            members.sort_by_key(|(member, _)| member.index);
            (members, needed)
        };
        longest.iter().enumerate().map(group).collect()
    }
}
