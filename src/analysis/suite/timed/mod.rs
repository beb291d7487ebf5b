//! Suites for a model with time or with values that cannot be listed.

mod joining;

use std::collections::{BTreeSet, VecDeque};

use self::joining::{Station, joined};
use super::steps::subject;
use super::{Draft, DraftTests, Method, Request, TestOptions, goals, guarantee, mutation};
use crate::analysis::case::Action;
use crate::analysis::explore::{Identification, Identifier, Sampled, Sampler, Script};
use crate::base::{Diagnostic, IndexSet, Time, limits, meter};
use crate::semantics::automata::mealy::{Mealy, UNDEFINED, tour};
use crate::semantics::sim::{Config, Simulator};

const LEARNING_ROUNDS: usize = 4;

type Scripts = Vec<(String, Script)>;

/// The sampled graph, with a way added to each line that sampling misses and a search finds.
pub(super) struct Ground<'n> {
    graph: Sampled<'n>,
    /// The lines that no test takes, each with the reason.
    pub unreached: Vec<goals::Unreached>,
    /// The comparisons that no test takes to both sides of their bounds.
    pub missed_bounds: Vec<goals::Unreached>,
}

impl<'n> Ground<'n> {
    pub(super) fn new(request: &Request<'n>) -> Result<Self, Box<Diagnostic>> {
        let mut sampler = Sampler::for_tests(request.options.resolution);
        let TestOptions { resolution, keeps_clear, .. } = *request.options;
        let mut graph = Sampled::new(request.network, &mut sampler, resolution, keeps_clear)?;

        // A stored value may be compared with a threshold whose values only the graph tells. Each
        // round may reach new ones.
        for _ in 0..LEARNING_ROUNDS {
            if !graph.is_closed() || !sampler.learn(request.network, &graph.configs) {
                break;
            }
            graph = Sampled::new(request.network, &mut sampler, resolution, keeps_clear)?;
        }

        let (ways, unreached) = goals::ways_to_lines(request, &graph.fired_lines());
        for (line, way) in ways {
            if !graph.fired_lines().contains(&line) {
                graph.add_way(&way, &mut sampler)?;
            }
        }

        // A graph that is not closed claims nothing about bounds.
        let missed = match graph.is_closed() {
            true => sampler.targets.missed(request.network, &graph, resolution),
            false => Vec::new(),
        };
        let missed_bounds = missed.into_iter().map(goals::Unreached::bound).collect();
        Ok(Self { graph, unreached, missed_bounds })
    }

    pub(super) fn draft(
        &self,
        request: &Request<'_>,
        method: Method,
    ) -> Result<Draft, Box<Diagnostic>> {
        if method.is_complete() {
            return self.complete(request, method);
        }
        let scripts = match method {
            Method::States => self.states(request),
            Method::Tour => self.tour(),
            _ => self.tree(request),
        };
        Ok(Draft::of(scripts, guarantee::timed_coverage(method, request.time_step())))
    }

    fn name(&self, request: &Request<'_>, node: usize, edge: usize) -> String {
        let (config, step) = (&self.graph.configs[node], &self.graph.nodes[node].edges[edge]);
        let mut situation = config.describe(request.network);
        match (&step.script.inputs[..], &config.parts[..]) {
            ([], _) => {
                format!("{situation} {}", if step.fired.is_empty() { "waits" } else { "times out" })
            }
            ([(_, input)], parts) => {
                if let [part] = parts
                    && part.elapsed > Time::ZERO
                {
                    situation += &format!(" after {}", part.elapsed);
                }
                subject(
                    &situation,
                    &Action::Send(input.clone()),
                    step.fired.is_empty(),
                    request.network.interface(),
                )
            }
            _ => format!("reach {}", self.graph.configs[step.target].describe(request.network)),
        }
    }

    fn states(&self, request: &Request<'_>) -> Scripts {
        let mut seen = IndexSet::default();
        let firsts = self
            .graph
            .configs
            .iter()
            .enumerate()
            .filter(|(_, config)| seen.insert(config.without_clocks()));
        firsts
            .map(|(node, config)| {
                (
                    format!("reach {}", config.describe(request.network)),
                    self.graph.access(node).kept(),
                )
            })
            .collect()
    }

    fn tour(&self) -> Scripts {
        let nodes = &self.graph.nodes;
        let width = nodes.iter().map(|node| node.edges.len()).max().unwrap_or(0);
        let row = |node: usize| {
            (0..width).map(move |edge| {
                (nodes[node].edges.get(edge).map_or(UNDEFINED, |edge| edge.target as u32), 0)
            })
        };
        let walk = |word: Vec<u32>| {
            let step = |(node, script): (usize, Script), edge: u32| {
                let edge = &nodes[node].edges[edge as usize];
                (edge.target, script.then(&edge.script))
            };
            ("tour".to_owned(), word.into_iter().fold((0, Script::default()), step).1.kept())
        };
        tour(&Mealy::new(nodes.len(), width, (0..nodes.len()).flat_map(row).collect()))
            .into_iter()
            .map(walk)
            .collect()
    }

    /// Chow's tree: from each state, once each way that lines fire, until a state comes again.
    /// A sneak path goes on to show that its input has not restarted the clock.
    fn tree(&self, request: &Request<'_>) -> Scripts {
        let (graph, mut identifier) =
            (&self.graph, Identifier::new(request.network, request.options.resolution, false));
        let (mut paths, mut sneaks) =
            (vec![("the start".to_owned(), Script::default())], Vec::new());
        let (mut expanded, mut pending) = (
            IndexSet::from_iter([graph.configs[0].without_clocks()]),
            VecDeque::from([(0, Script::default())]),
        );
        while let Some(entry) = pending.pop_front() {
            let (mut taken, mut moments, mut seen) =
                (BTreeSet::new(), VecDeque::from([entry]), BTreeSet::new());
            while let Some((node, way)) = moments.pop_front().filter(|(node, _)| seen.insert(*node))
            {
                let config = &graph.configs[node];
                let clock_check = std::cell::LazyCell::new(|| {
                    identifier.separate(config, &config.without_clocks()).unwrap_or_default()
                });
                for (position, edge) in graph.nodes[node].edges.iter().enumerate() {
                    let script = way.clone().then(&edge.script).kept();
                    if edge.fired.is_empty() && edge.script.inputs.is_empty() {
                        moments.push_back((edge.target, script));
                    } else if edge.fired.is_empty() {
                        sneaks.push((
                            format!("sneak path: {}", self.name(request, node, position)),
                            script.then(&clock_check),
                        ));
                    } else {
                        let is_new = graph.nodes[edge.target].is_expanded
                            && expanded.insert(graph.configs[edge.target].without_clocks());
                        pending.extend(is_new.then(|| (edge.target, script.clone())));
                        paths.extend(
                            (taken.insert(&edge.fired) || is_new)
                                .then(|| (self.name(request, node, position), script)),
                        );
                    }
                }
            }
        }
        // In a system, some lines fire only at one phase between the clocks.
        let mut covered: BTreeSet<_> = BTreeSet::new();
        let mut simulator = Simulator::new(request.network);
        for (_, script) in &paths {
            let mut recording = crate::semantics::sim::Recording::default();
            _ = simulator
                .reset(&mut recording)
                .and_then(|()| script.run(&mut simulator, &mut recording));
            covered.extend(recording.fired);
        }
        for (node, (position, edge)) in graph
            .nodes
            .iter()
            .enumerate()
            .flat_map(|(node, of)| of.edges.iter().enumerate().map(move |edge| (node, edge)))
        {
            if edge.fired.iter().filter(|&&line| covered.insert(line)).count() > 0 {
                paths.push((
                    self.name(request, node, position),
                    graph.access(node).then(&edge.script).kept(),
                ));
            }
        }
        paths.extend(sneaks);
        paths
    }

    /// `None` if a test would take longer than time can count.
    fn joined(
        &self,
        request: &Request<'_>,
        chiefs: &[usize],
        found: &Identification,
    ) -> Option<Scripts> {
        let station = |&node: &usize| {
            let edges = self.graph.nodes[node].edges.iter();
            let edges = edges.map(|edge| {
                Some((&edge.script, chiefs.binary_search(&found.classes[edge.target]).ok()? as u32))
            });
            Some(Station {
                edges: edges.collect::<Option<_>>()?,
                identifiers: &found.identifiers[node],
            })
        };
        let stations: Vec<Station<'_>> = chiefs.iter().map(station).collect::<Option<_>>()?;
        let named = joined(&stations, request.options.reset_cost)?.into_iter().map(
            |((station, edge), script)| {
                let name = match edge {
                    Some(edge) => self.name(request, chiefs[station], edge),
                    None => format!(
                        "reach {}",
                        self.graph.configs[chiefs[station]].describe(request.network)
                    ),
                };
                (script.length() < Time::from_nanos(i64::MAX / 4)).then_some((name, script))
            },
        );
        named.collect()
    }

    fn complete(&self, request: &Request<'_>, method: Method) -> Result<Draft, Box<Diagnostic>> {
        let (graph, options) = (&self.graph, request.options);
        meter::keep(graph.configs.iter().map(|config| config.bytes_beyond(config)).sum());
        let configs: Vec<Config> = graph.configs.iter().cloned().collect();
        let mut identifier = Identifier::new(
            request.network,
            options.resolution,
            matches!(method, Method::Hsi | Method::Auto),
        );
        let found = identifier.identify(
            &configs,
            |node| graph.nodes[node].is_expanded,
            limits::TIMED_IDENTIFIER_STEPS,
        );
        // A node that only looks like another keeps its own edges.
        let chief = |node: usize| if found.is_doubtful[node] { node } else { found.classes[node] };
        let chiefs: Vec<usize> = (0..configs.len())
            .filter(|&node| chief(node) == node && graph.nodes[node].is_expanded)
            .collect();
        let mut tests = Tests {
            request,
            found: &found,
            configs: &configs,
            simulator: Simulator::new(request.network),
            scripts: Vec::new(),
            cost: 0,
        };
        for &start in &chiefs {
            let access = graph.access(start);
            for position in 0..graph.nodes[start].edges.len() {
                let (name, mut pending) = (
                    self.name(request, start, position),
                    vec![(access.clone(), start, position, 0)],
                );
                while let Some((way, node, position, depth)) = pending.pop() {
                    let edge = &graph.nodes[node].edges[position];
                    let (way, target) = (way.then(&edge.script), chief(edge.target));
                    let onward = if depth < options.extra_states {
                        graph.nodes[target].edges.len()
                    } else {
                        0
                    };
                    tests.add(
                        &name,
                        &way,
                        target,
                        method == Method::W || method == Method::Wp && onward > 0,
                    )?;
                    pending.extend(
                        (0..onward)
                            .rev()
                            .map(|position| (way.clone(), target, position, depth + 1)),
                    );
                }
            }
            tests.add(
                &format!("reach {}", configs[start].describe(request.network)),
                &access,
                start,
                matches!(method, Method::W | Method::Wp),
            )?;
        }
        let mut scripts = tests.scripts;
        let doubt =
            found.doubt.map(|(a, b)| [a, b].map(|node| with_clocks(&configs[node], request)));
        let shortfall = guarantee::timed_shortfall(
            graph.is_closed(),
            doubt,
            self.unreached.iter().filter(|line| !line.is_impossible()).count(),
            self.missed_bounds.len(),
        );
        let mut guarantee =
            guarantee::timed(chiefs.len(), options, request.time_step(), shortfall.as_deref());
        if method == Method::Auto && !options.keeps_clear {
            if shortfall.is_none() && options.extra_states == 0 {
                // Joining only shortens the suite, so it may be given up.
                let allowance = meter::Allowance::of_the_rest(40);
                let joined = meter::within(allowance, || self.joined(request, &chiefs, &found));
                let joined = joined.ok().flatten().filter(|it| !it.is_empty());
                scripts = [scripts]
                    .into_iter()
                    .chain(joined)
                    .map(|mut it| {
                        super::steps::drop_starts(&mut it);
                        it
                    })
                    .min_by_key(|it| {
                        it.iter()
                            .map(|(_, test)| options.reset_cost as usize + test.inputs.len())
                            .sum::<usize>()
                    })
                    .unwrap_or_default();
            }
            guarantee += &mutation::kill_survivors(request, &mut scripts);
        }
        Ok(Draft {
            tests: DraftTests::Scripts(scripts),
            guarantee,
            is_complete: shortfall.is_none(),
            warnings: Vec::new(),
            unreached: Vec::new(),
        })
    }
}

fn with_clocks(config: &Config, request: &Request<'_>) -> String {
    let clocks: Vec<String> = config.parts.iter().map(|part| part.elapsed.to_string()).collect();
    let has_waited = config.parts.iter().any(|part| part.elapsed > Time::ZERO);
    config.describe(request.network)
        + &if has_waited { format!(" after {}", clocks.join(", ")) } else { String::new() }
}

struct Tests<'t> {
    request: &'t Request<'t>,
    found: &'t Identification,
    configs: &'t [Config],
    simulator: Simulator<'t>,
    scripts: Scripts,
    cost: u64,
}

impl Tests<'_> {
    /// Adds `way`, which leads to `node`, with each identifier of the node or with every probe.
    fn add(
        &mut self,
        name: &str,
        way: &Script,
        node: usize,
        takes_all: bool,
    ) -> Result<(), Box<Diagnostic>> {
        let own = &self.found.identifiers
            [if self.found.is_doubtful[node] { node } else { self.found.classes[node] }];
        let all = self
            .found
            .probes
            .iter()
            .filter(|_| takes_all)
            .map(|probe| probe.fitted(&mut self.simulator, &self.configs[node]));
        let ends: Vec<Script> = all.chain(own.iter().cloned()).collect();
        for end in if ends.is_empty() { vec![Script::default()] } else { ends } {
            self.cost += (1 + way.inputs.len() + end.inputs.len()) as u64;
            // Many of these are the start of another and will go, so the limit itself is checked later.
            if self.cost > self.request.held_limit().saturating_mul(3) {
                return Err(self.request.too_costly_to_hold());
            }
            meter::keep(48 + name.len());
            self.scripts.push((name.to_owned(), way.clone().then(&end).kept()));
        }
        Ok(())
    }
}
