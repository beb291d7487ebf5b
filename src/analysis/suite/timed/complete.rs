//! The complete suites of a sampled model: `w`, `wp`, `hsi` and `auto`.
//!
//! # The claim
//!
//! The nodes of the sampled graph fall into classes that behave the same under *all* inputs and
//! waits. The first node of a class is its *representative*. Let there be N of them, and let K be
//! the number of extra states. The *sampled machine* has the representatives as its states. Its
//! transitions are their edges, each redirected to the representative of its target.
//!
//! Take a deterministic implementation that is in at most N + K different configurations at the
//! ends of the paths below. If it passes, then it answers every walk of the sampled machine as the
//! spec does, with the same outputs at the same times.
//!
//! # The tests
//!
//! Each representative has *identifiers*, which are scripts. They are harmonised: any two
//! representatives have identifiers with a common start that the spec answers differently in the
//! two. A test is a path followed by an identifier of the representative at its end. The paths are:
//!
//! - the path from the start to each representative, which together are the *basis*, and
//! - each path of the basis, extended by every walk of 1 to K + 1 transitions.
//!
//! # Why that is enough
//!
//! This is the argument for separate checks in `docs/completeness.md`. Suppose that the
//! implementation passes, and still answers some walk wrongly.
//!
//! 1. If two of the paths end in different classes, they end in different configurations of the
//!    implementation, since it gave two answers to the common start of their identifiers. So the
//!    basis accounts for N configurations.
//! 2. The empty path is in the basis, so some walk is answered wrongly after some path of the
//!    basis. Take a shortest such walk. It has more than K + 1 transitions, or a test would have
//!    failed.
//! 3. Look at the configurations after its first 1, ..., K + 1 transitions. If one were also that
//!    of a path of the basis, then by (1) the two paths would end in the same class. The rest of
//!    the walk would be answered wrongly there too, and is shorter. If two of them were the same,
//!    the transitions between them could be cut out for the same reason.
//! 4. So there are N + K + 1 configurations, which is one too many.
//!
//! An identifier may use values and times that are not sampled, because (1) needs only determinism.
//! `w` and `wp` apply further probes, as those methods are defined to, but the argument does not
//! use them. `auto` may [join](super::joining) the checks, which has an argument of its own.
//!
//! # Merged nodes
//!
//! The guarantee also says that the tests fire every line and lie on both sides of each bound. That
//! is checked on the whole graph, but the tests above take only the representatives' edges.
//! [`merged`] finds the edges that must be added.
//!
//! # When nothing is claimed
//!
//! The argument needs every class to have edges, and needs the classes to be right. The guarantee
//! also says that the samples lie on both sides of each bound, and it would mislead if the graph
//! missed a line. [`find_shortfall`] checks these four conditions. If one fails, the suite has the
//! separate checks, unjoined and with no tests for merged nodes, and is called not complete. It is
//! also not complete if the tests for merged nodes do not fit.

use super::SampledModel;
use super::joining::{self, Representative, Transition};
use super::merged::{self, EdgeId};
use crate::analysis::explore::{Identification, Identifier, Script};
use crate::analysis::suite::draft::{Draft, Scripts, keep_subject};
use crate::analysis::suite::guarantee::{self, Shortfall};
use crate::analysis::suite::steps::drop_prefixes;
use crate::analysis::suite::{Method, mutation};
use crate::base::meter::{self, Allowance};
use crate::base::{Diagnostic, Time, limits};
use crate::semantics::sim::{Config, Network, Simulator};

/// The percentage of the job's remaining work that joining may take.
const JOINING_SHARE: u64 = 40;

/// The same for the tests of merged nodes.
const MERGED_SHARE: u64 = 60;

/// A joined test must be shorter than this, so that sums of its times cannot overflow.
const MAX_JOINED_LENGTH: Time = Time::from_nanos(i64::MAX / 4);

/// Many checks are the start of another and will be dropped. So while they are being collected,
/// they may cost this many times the limit. The limit itself is checked on the finished suite.
const COST_SLACK: u64 = 3;

pub(super) fn draft(model: &SampledModel<'_>, method: Method) -> Result<Draft, Box<Diagnostic>> {
    let request = model.request;
    let options = request.options;
    let graph = &model.graph;

    // The copies share their lists with the graph, so only the rest of each is charged.
    meter::keep(graph.configs.iter().map(|config| config.bytes_beyond(config)).sum());
    let configs: Vec<Config> = graph.configs.iter().cloned().collect();

    // `w` and `wp` apply each probe on its own to every configuration, so theirs cannot go on from
    // where another probe left off.
    let is_adaptive = matches!(method, Method::Hsi | Method::Auto);
    let mut identifier = Identifier::new(request.network, options.resolution, is_adaptive);
    let has_edges = |node: usize| graph.nodes[node].is_expanded;
    let identification = identifier.identify(&configs, has_edges, limits::TIMED_IDENTIFIER_STEPS);
    let machine = SampledMachine::new(model, identification);

    let mut scripts = separate_checks(&machine, method)?;

    let mut shortfall = find_shortfall(&machine);

    // Under a tolerance, no input may come at the very end of a window or at a timeout. The search
    // for a mutant's test does not avoid those times, so such a suite keeps just the separate checks.
    let mut on_mutants = String::new();
    if method == Method::Auto && !options.keeps_clear {
        // The argument for joining needs all N classes to be right, and no extra states.
        if shortfall.is_none() && options.extra_states == 0 {
            scripts = join_if_cheaper(&machine, scripts);
        }

        // More tests cannot weaken the guarantee.
        on_mutants = mutation::kill_survivors(request, &mut scripts);
    }

    // These come last, since the other tests often leave nothing to add.
    if shortfall.is_none() {
        match checks_of_merged_nodes(&machine, method, &scripts) {
            Some(checks) => scripts.extend(checks),
            None => shortfall = Some(Shortfall::UntestedMergedNodes),
        }
    }

    let is_complete = shortfall.is_none();
    let states = machine.representatives.len();
    let guarantee = guarantee::timed(states, options, request.time_step(), shortfall) + &on_mutants;
    Ok(Draft { is_complete, ..Draft::of_scripts(scripts, guarantee) })
}

/// The sampled graph with the nodes that behave the same merged.
struct SampledMachine<'m> {
    model: &'m SampledModel<'m>,
    identification: Identification,
    /// The nodes that stand for their classes and have edges, in ascending order.
    representatives: Vec<usize>,
}

impl<'m> SampledMachine<'m> {
    fn new(model: &'m SampledModel<'m>, identification: Identification) -> Self {
        let mut machine = Self { model, identification, representatives: Vec::new() };
        for (position, node) in model.graph.nodes.iter().enumerate() {
            if machine.representative_of(position) == position && node.is_expanded {
                machine.representatives.push(position);
            }
        }
        machine
    }

    /// The node whose edges and identifiers stand for those of `node`. A node that looks like an
    /// earlier one, but was not proved to be the same, stands for itself.
    fn representative_of(&self, node: usize) -> usize {
        if self.identification.is_doubtful[node] { node } else { self.identification.classes[node] }
    }
}

/// The first condition of the guarantee that does not hold, if there is one.
fn find_shortfall(machine: &SampledMachine<'_>) -> Option<Shortfall> {
    let model = machine.model;
    let describe = |node| describe_with_clocks(&model.graph.configs[node], model.request.network);
    let undecided_pair =
        machine.identification.doubt.map(|(first, second)| [first, second].map(describe));

    // A line that no run can fire is no part of the spec's behaviour.
    let untested_lines = model.unreached_lines.iter().filter(|line| !line.is_impossible()).count();

    if !model.graph.is_closed() {
        Some(Shortfall::TooManyConfigurations)
    } else if let Some(pair) = undecided_pair {
        Some(Shortfall::UndecidedPair(pair))
    } else if untested_lines > 0 {
        Some(Shortfall::UntestedLines(untested_lines))
    } else if !model.missed_bounds.is_empty() {
        Some(Shortfall::MissedBounds(model.missed_bounds.len()))
    } else {
        None
    }
}

fn describe_with_clocks(config: &Config, network: &Network) -> String {
    let description = config.describe(network);
    let has_waited = config.parts.iter().any(|part| part.elapsed > Time::ZERO);
    if !has_waited {
        return description;
    }

    let clocks: Vec<String> = config.parts.iter().map(|part| part.elapsed.to_string()).collect();
    format!("{description} after {}", clocks.join(", "))
}

/// The tests of the argument above, each from a reset.
fn separate_checks(
    machine: &SampledMachine<'_>,
    method: Method,
) -> Result<Scripts, Box<Diagnostic>> {
    let model = machine.model;
    let mut checks = Checks::new(machine, method);

    for &node in &machine.representatives {
        let access = model.graph.access(node);
        for position in 0..model.graph.nodes[node].edges.len() {
            checks.add_extensions(&access, node, position)?;
        }

        // The path of the basis itself. The first node is a representative, and its path is empty.
        checks.add(&model.node_subject(node), &access, node, Stage::Along)?;
    }
    Ok(checks.scripts)
}

/// A check for each edge that `scripts` leave [untried](merged). Gives `None` if those would take too
/// much work, or would take the suite past its limit.
fn checks_of_merged_nodes(
    machine: &SampledMachine<'_>,
    method: Method,
    scripts: &Scripts,
) -> Option<Scripts> {
    let model = machine.model;
    let nodes = 0..model.graph.nodes.len();
    let classes: Vec<usize> = nodes.map(|node| machine.representative_of(node)).collect();

    let mut checks = Checks::new(machine, method);
    let attempt = meter::within(Allowance::of_the_rest(MERGED_SHARE), || {
        for EdgeId { node, position } in merged::untried_edges(model, &classes, scripts) {
            let edge = &model.graph.nodes[node].edges[position];
            let path = model.graph.access(node).then(&edge.script);
            let target = machine.representative_of(edge.target);
            checks.add(&model.edge_subject(node, position), &path, target, Stage::AtTheEnd).ok()?;
        }
        Some(())
    });
    attempt.ok()??;

    let earlier_cost: usize = scripts.iter().map(|(_, script)| 1 + script.inputs.len()).sum();
    let fits = earlier_cost as u64 + checks.cost <= model.request.held_limit();
    (fits || checks.scripts.is_empty()).then_some(checks.scripts)
}

/// Whether longer paths go on from a path. That is where `wp` differs from `w`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Along,
    AtTheEnd,
}

/// A path that is about to be extended by one edge.
struct Extension {
    path: Script,
    /// The representative at the end of `path`.
    node: usize,
    /// The edge, among those of `node`.
    position: usize,
    /// How many transitions `path` has beyond the basis.
    depth: u16,
}

/// The separate checks that have been made so far.
struct Checks<'c> {
    machine: &'c SampledMachine<'c>,
    method: Method,
    simulator: Simulator<'c>,
    scripts: Scripts,
    /// Their resets and inputs.
    cost: u64,
}

impl<'c> Checks<'c> {
    fn new(machine: &'c SampledMachine<'c>, method: Method) -> Self {
        let simulator = Simulator::new(machine.model.request.network);
        Self { machine, method, simulator, scripts: Scripts::new(), cost: 0 }
    }

    /// Checks every walk of 1 to K + 1 transitions that starts with one edge of `start`. `access`
    /// is the path of the basis to `start`.
    fn add_extensions(
        &mut self,
        access: &Script,
        start: usize,
        first_edge: usize,
    ) -> Result<(), Box<Diagnostic>> {
        let model = self.machine.model;
        let nodes = &model.graph.nodes;
        let extra_states = model.request.options.extra_states;
        let subject = model.edge_subject(start, first_edge);

        let mut pending =
            vec![Extension { path: access.clone(), node: start, position: first_edge, depth: 0 }];
        while let Some(Extension { path, node, position, depth }) = pending.pop() {
            // The spec may really be in another node of the target's class. That node behaves the
            // same, so it allows the representative's edges and identifiers, and answers them
            // alike.
            let edge = &nodes[node].edges[position];
            let path = path.then(&edge.script);
            let target = self.machine.representative_of(edge.target);

            // The path now has `depth + 1` transitions beyond the basis, and may have K + 1. It is
            // checked even if it goes on, since step 3 compares the configurations along a walk.
            let onward_edges = if depth < extra_states { nodes[target].edges.len() } else { 0 };
            let stage = if onward_edges > 0 { Stage::Along } else { Stage::AtTheEnd };
            self.add(&subject, &path, target, stage)?;

            // In reverse, so that the first edge is taken off the stack first.
            for position in (0..onward_edges).rev() {
                let path = path.clone();
                pending.push(Extension { path, node: target, position, depth: depth + 1 });
            }
        }
        Ok(())
    }

    /// Adds the tests that follow `path`, and then confirm that it has led to the class of `node`.
    fn add(
        &mut self,
        subject: &str,
        path: &Script,
        node: usize,
        stage: Stage,
    ) -> Result<(), Box<Diagnostic>> {
        let request = self.machine.model.request;
        for ending in self.endings(node, stage) {
            self.cost += (1 + path.inputs.len() + ending.inputs.len()) as u64;
            if self.cost > request.held_limit().saturating_mul(COST_SLACK) {
                return Err(request.too_costly_to_hold());
            }
            self.scripts.push((keep_subject(subject), path.clone().then(&ending).kept()));
        }
        Ok(())
    }

    /// The scripts to apply at `node`, each in a test of its own. There is at least one.
    fn endings(&mut self, node: usize, stage: Stage) -> Vec<Script> {
        let machine = self.machine;
        let identification = &machine.identification;
        let mut endings = Vec::new();

        // The probes together are the characterising set W.
        if self.method == Method::W || (self.method == Method::Wp && stage == Stage::Along) {
            let config = &machine.model.graph.configs[node];
            for probe in &identification.probes {
                endings.push(probe.fitted(&mut self.simulator, config));
            }
        }

        // Step 1 rests on these, so every method applies them after every path.
        endings.extend_from_slice(&identification.identifiers[machine.representative_of(node)]);

        // With a single class there is nothing to tell apart, but step 2 still needs the path run.
        if endings.is_empty() {
            endings.push(Script::default());
        }
        endings
    }
}

/// The joined checks if they cost less than the `separate` ones. Either set is complete alone.
fn join_if_cheaper(machine: &SampledMachine<'_>, mut separate: Scripts) -> Scripts {
    // Joining only shortens the suite, so it may be given up.
    let attempt = meter::within(Allowance::of_the_rest(JOINING_SHARE), || joined_checks(machine));
    let joined = attempt.ok().flatten().filter(|scripts| !scripts.is_empty());

    drop_prefixes(&mut separate);
    let Some(mut joined) = joined else { return separate };
    drop_prefixes(&mut joined);

    let reset_cost = machine.model.request.options.reset_cost as usize;
    let weight = |scripts: &Scripts| -> usize {
        scripts.iter().map(|(_, script)| reset_cost + script.inputs.len()).sum()
    };
    if weight(&joined) < weight(&separate) { joined } else { separate }
}

/// Tests that make many checks each. Gives `None` if the representatives' own edges do not connect
/// them, or if a test would last too long.
fn joined_checks(machine: &SampledMachine<'_>) -> Option<Scripts> {
    let model = machine.model;
    let identification = &machine.identification;

    let mut states = Vec::new();
    for &node in &machine.representatives {
        let mut transitions = Vec::new();
        for edge in &model.graph.nodes[node].edges {
            // With no shortfall, no node is doubtful, so each class has a representative with edges.
            let class = identification.classes[edge.target];
            let target = machine.representatives.binary_search(&class).ok()? as u32;
            transitions.push(Transition { script: &edge.script, target });
        }
        states.push(Representative { transitions, identifiers: &identification.identifiers[node] });
    }

    let mut scripts = Scripts::new();
    for (first_check, script) in joining::join(&states, model.request.options.reset_cost)? {
        let node = machine.representatives[first_check.state as usize];
        let subject = match first_check.transition {
            Some(position) => model.edge_subject(node, position as usize),
            None => model.node_subject(node),
        };
        if script.length() >= MAX_JOINED_LENGTH {
            return None;
        }
        scripts.push((subject, script));
    }
    Some(scripts)
}
