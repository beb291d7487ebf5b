//! Suites for a model with time, or with values that cannot be listed.
//!
//! Such a model has too many behaviours to try them all, so the tests are made from a [`Sampled`]
//! graph. Its nodes are configurations, and its edges are the inputs and waits at which the
//! behaviour can change. This file builds that graph and records what it misses. [`complete`] makes
//! the suites that have a guarantee, and argues for it. [`coverage`] makes the others.

mod complete;
mod conditions;
mod coverage;
mod joining;
mod merged;

use super::draft::Draft;
use super::goals::{self, Unreached};
use super::steps::subject;
use super::{Method, Request, TestOptions};
use crate::analysis::case::Action;
use crate::analysis::explore::{Sampled, Sampler};
use crate::base::{Diagnostic, Time};
use crate::semantics::automata::mealy::{Mealy, UNDEFINED};

/// How often the graph is built again with the thresholds that the last graph revealed.
const MAX_LEARNING_ROUNDS: usize = 4;

/// The sampled graph of a model, and what tests that follow it cannot reach.
pub(super) struct SampledModel<'r> {
    request: &'r Request<'r>,
    graph: Sampled<'r>,
    /// The lines that no edge fires, each with the reason.
    pub unreached_lines: Vec<Unreached>,
    /// The comparisons that no edges take to both sides of their bounds.
    pub missed_bounds: Vec<Unreached>,
}

impl<'r> SampledModel<'r> {
    pub(super) fn new(request: &'r Request<'r>) -> Result<Self, Box<Diagnostic>> {
        let network = request.network;
        let TestOptions { resolution, keeps_clear, .. } = *request.options;
        let mut sampler = Sampler::for_tests(resolution);
        let mut graph = Sampled::new(network, &mut sampler, resolution, keeps_clear)?;

        // A stored value may be compared with a threshold whose values only the graph tells. Inputs
        // aimed at those values may reach new thresholds in turn. Stopping early is safe, because
        // the bounds are confirmed on the final graph below.
        for _ in 0..MAX_LEARNING_ROUNDS {
            if !graph.is_closed() {
                break;
            }
            let has_learnt = sampler.learn(network, &graph.configs);
            if !has_learnt {
                break;
            }
            graph = Sampled::new(network, &mut sampler, resolution, keeps_clear)?;
        }

        // Sampling can miss a line, which a search that is exact in time may still find. The graph
        // grows on from each path that is added, and so may come to fire the later lines too.
        let found = goals::paths_to_lines(request, &graph.fired_lines());
        for (line, path) in found.paths {
            if !graph.fired_lines().contains(&line) {
                graph.add_path(&path, &mut sampler)?;
            }
        }

        // A graph that is not closed claims no completeness, so its bounds need no confirming.
        let mut missed_bounds = Vec::new();
        if graph.is_closed() {
            let comparisons = sampler.targets.missed(network, &graph, resolution);
            missed_bounds.extend(comparisons.into_iter().map(Unreached::bound));
        }

        Ok(Self { request, graph, unreached_lines: found.unreached, missed_bounds })
    }

    /// The tests of a method that follows the model's states and transitions.
    pub(super) fn draft(&self, method: Method) -> Result<Draft, Box<Diagnostic>> {
        if method.is_complete() {
            complete::draft(self, method)
        } else {
            Ok(coverage::draft(self, method))
        }
    }

    /// What to call a test that is about getting to `node`.
    fn node_subject(&self, node: usize) -> String {
        format!("reach {}", self.graph.configs[node].describe(self.request.network))
    }

    /// What to call a test that is about the edge at `position` among those of `node`.
    fn edge_subject(&self, node: usize, position: usize) -> String {
        let network = self.request.network;
        let config = &self.graph.configs[node];
        let edge = &self.graph.nodes[node].edges[position];
        let mut situation = config.describe(network);

        match &edge.script.inputs[..] {
            [] if edge.fired.is_empty() => format!("{situation} waits"),
            [] => format!("{situation} times out"),
            [(_, input)] => {
                if let [only_part] = &config.parts[..]
                    && only_part.elapsed > Time::ZERO
                {
                    situation += &format!(" after {}", only_part.elapsed);
                }
                let is_ignored = edge.fired.is_empty();
                subject(&situation, &Action::Send(input.clone()), is_ignored, network.interface())
            }
            // Only a path that was added for a missed line has several inputs on one edge.
            _ => self.node_subject(edge.target),
        }
    }
}

/// A graph as a Mealy machine without outputs, for the algorithms that find walks. The input `i` of
/// a state is the `i`th edge of its node, and is forbidden where the node has fewer edges.
fn as_machine<N, E>(
    nodes: &[N],
    edges_of: impl Fn(&N) -> &[E],
    target_of: impl Fn(&E) -> u32,
) -> Mealy {
    const NO_OUTPUT: u32 = 0;

    let width = nodes.iter().map(|node| edges_of(node).len()).max().unwrap_or(0);
    let mut table = Vec::with_capacity(nodes.len() * width);
    for node in nodes {
        for position in 0..width {
            let target = edges_of(node).get(position).map_or(UNDEFINED, &target_of);
            table.push((target, NO_OUTPUT));
        }
    }
    Mealy::new(nodes.len(), width, table)
}
