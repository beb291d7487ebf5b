//! The methods that cover a sampled graph and claim no completeness: `states`, `tour` and `tree`.

use std::collections::{BTreeSet, VecDeque};

use super::{SampledModel, as_machine};
use crate::analysis::explore::{Identifier, Script};
use crate::analysis::suite::draft::{Draft, Scripts};
use crate::analysis::suite::goals::PartLine;
use crate::analysis::suite::{Method, guarantee};
use crate::base::IndexSet;
use crate::semantics::automata::mealy;
use crate::semantics::sim::{Config, Recording, Simulator};

pub(super) fn draft(model: &SampledModel<'_>, method: Method) -> Draft {
    let scripts = match method {
        Method::States => states(model),
        Method::Tour => tour(model),
        _ => tree(model),
    };
    Draft::of_scripts(scripts, guarantee::timed_coverage(method, model.request.time_step()))
}

/// One test for each combination of states and variables, to the first node that has it.
fn states(model: &SampledModel<'_>) -> Scripts {
    let mut visited = IndexSet::default();
    let mut scripts = Scripts::new();
    for (node, config) in model.graph.configs.iter().enumerate() {
        let is_first = visited.insert(config.without_clocks());
        if is_first {
            scripts.push((model.node_subject(node), model.graph.access(node).kept()));
        }
    }
    scripts
}

/// Walks from the start that between them take every edge.
fn tour(model: &SampledModel<'_>) -> Scripts {
    let nodes = &model.graph.nodes;
    let walks = mealy::tour(&as_machine(nodes, |node| &node.edges, |edge| edge.target as u32));

    let mut scripts = Scripts::new();
    for walk in walks {
        let mut node = 0;
        let mut script = Script::default();
        for position in walk {
            let edge = &nodes[node].edges[position as usize];
            script = script.then(&edge.script);
            node = edge.target;
        }
        scripts.push(("tour".to_owned(), script.kept()));
    }
    scripts
}

/// Chow's transition tree, followed by the sneak paths, which are the tests of ignored inputs.
fn tree(model: &SampledModel<'_>) -> Scripts {
    let request = model.request;
    let is_adaptive = false;
    let mut tree = Tree {
        model,
        identifier: Identifier::new(request.network, request.options.resolution, is_adaptive),
        entered: IndexSet::from_iter([model.graph.configs[0].without_clocks()]),
        pending: VecDeque::from([Visit { node: 0, path: Script::default() }]),
        branches: vec![("the start".to_owned(), Script::default())],
        sneak_paths: Scripts::new(),
    };
    while let Some(entry) = tree.pending.pop_front() {
        tree.branch_from(entry);
    }

    let mut scripts = tree.branches;
    add_unfired_lines(model, &mut scripts);
    scripts.extend(tree.sneak_paths);
    scripts
}

/// A node, and the path from the start by which the tree got there.
struct Visit {
    node: usize,
    path: Script,
}

/// A transition tree that is being grown breadth first. A branch ends where a state comes again. A
/// state here is a configuration without its clocks.
struct Tree<'t> {
    model: &'t SampledModel<'t>,
    identifier: Identifier<'t>,
    /// The states that the tree has branched from, or will.
    entered: IndexSet<Config>,
    pending: VecDeque<Visit>,
    branches: Scripts,
    sneak_paths: Scripts,
}

impl Tree<'_> {
    /// Adds the tests of one state, by waiting in it from one sampled moment to the next.
    fn branch_from(&mut self, entry: Visit) {
        let model = self.model;
        let graph = &model.graph;
        let mut tested_line_sets = BTreeSet::new();
        let mut visited = BTreeSet::new();
        let mut moments = VecDeque::from([entry]);

        while let Some(Visit { node, path }) = moments.pop_front() {
            // A wait that comes back to a node has nothing more to show.
            let is_new_moment = visited.insert(node);
            if !is_new_moment {
                break;
            }

            let mut clock_check = None;
            for (position, edge) in graph.nodes[node].edges.iter().enumerate() {
                let script = path.clone().then(&edge.script).kept();

                if edge.fired.is_empty() && edge.script.inputs.is_empty() {
                    moments.push_back(Visit { node: edge.target, path: script });
                } else if edge.fired.is_empty() {
                    let subject = format!("sneak path: {}", model.edge_subject(node, position));
                    let check = clock_check.get_or_insert_with(|| self.clock_check(node));
                    self.sneak_paths.push((subject, script.then(check)));
                } else {
                    // The same lines may fire for many values and at many moments. One test of
                    // them is enough, unless another leads to a new state.
                    let is_new_state = self.enter(edge.target, &script);
                    let is_new_line_set = tested_line_sets.insert(&edge.fired);
                    if is_new_line_set || is_new_state {
                        self.branches.push((model.edge_subject(node, position), script));
                    }
                }
            }
        }
    }

    /// Queues `node` to be branched from if it has edges and its state is new. Says whether it did.
    fn enter(&mut self, node: usize, path: &Script) -> bool {
        let graph = &self.model.graph;
        if !graph.nodes[node].is_expanded {
            return false;
        }

        let is_new = self.entered.insert(graph.configs[node].without_clocks());
        if is_new {
            self.pending.push_back(Visit { node, path: path.clone() });
        }
        is_new
    }

    /// A script that shows that the clocks of `node` have not restarted. It is empty if no
    /// difference is found.
    fn clock_check(&mut self, node: usize) -> Script {
        let config = &self.model.graph.configs[node];
        self.identifier.separate(config, &config.without_clocks()).unwrap_or_default()
    }
}

/// Adds a test for each edge that fires a line which no earlier test does. The tree enters each
/// state once, but in a system some lines fire only at another phase between the clocks.
fn add_unfired_lines(model: &SampledModel<'_>, scripts: &mut Scripts) {
    let mut fired: BTreeSet<PartLine> = BTreeSet::new();
    let mut simulator = Simulator::new(model.request.network);
    for (_, script) in scripts.iter() {
        // An error of the model is reported later, when the finished tests are run on it.
        let mut recording = Recording::default();
        let start = simulator.reset(&mut recording);
        if start.is_ok() {
            _ = script.run(&mut simulator, &mut recording);
        }
        fired.extend(recording.fired);
    }

    for (source, node) in model.graph.nodes.iter().enumerate() {
        for (position, edge) in node.edges.iter().enumerate() {
            let fired_before = fired.len();
            fired.extend(&edge.fired);
            if fired.len() > fired_before {
                let subject = model.edge_subject(source, position);
                scripts.push((subject, model.graph.access(source).then(&edge.script).kept()));
            }
        }
    }
}
