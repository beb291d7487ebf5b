//! Comparing two processes.
//!
//! The event graph depends on nothing but the reduced network and the order of its nodes. So an
//! isomorphism of the networks gives one of the graphs, and it can be told in the user's block
//! names.

use petgraph::unionfind::UnionFind;

use super::behaviour::{Outlet, PairedModels};
use super::block_differences::{NearMatch, nearest_match};
use super::difference::{Distance, crossed_names};
use super::matching::{Matching, Pair};
use super::side::{Failure, Side, both, try_both};
use super::{Mapping, Structure};
use crate::base::{IndexMap, IndexSet, Name};
use crate::semantics::automata::isomorphism::Isomorphism;
use crate::semantics::lower::process::events::lower;
use crate::semantics::lower::process::network::{Node, NodeId};
use crate::semantics::lower::process::{Kind, QueueingNetwork};
use crate::semantics::model::Process;

/// Compares the structure of two processes. Unless they are the same, it also pairs them for runs.
pub(super) fn compare(
    processes: [&Process; 2],
    steps: usize,
) -> Result<(Structure, Option<PairedModels>), Failure> {
    let written = processes.map(QueueingNetwork::as_written);
    let reduced = try_both(|side| written[side].clone().reduced())?;

    let [own, other] = reduced.each_ref().map(QueueingNetwork::labelled);
    let search = own.isomorphism(&other, steps);
    if let Isomorphism::Found(images) = search {
        return Ok((same(processes, reduced, &images), None));
    }

    // The differences may be told in the networks as written. Runs use the reduced networks, so
    // they are always paired by `near`.
    let near = nearest_match(&reduced);
    let (networks, shown) = match clearer_match_as_written(processes, &written, &near) {
        Some(as_written) => (&written, as_written),
        None => (&reduced, near.clone()),
    };
    // A search that ran out of steps has not shown that they differ, whatever the near match
    // leaves.
    let structure = if let Isomorphism::OutOfSteps = search {
        Structure::out_of_steps(steps)
    } else {
        let blocks = block_groups(networks, shown.matching.pairs());
        let nearest = Mapping { blocks, ..Mapping::default() };
        Structure::Different { nearest, differences: shown.differences }
    };
    Ok((structure, Some(paired_models(reduced, &near.matching))))
}

/// A match of the networks as written, if it explains the difference at least as well as `reduced`.
///
/// Neither form is always the better. Two spellings of one thing differ as written, but one small
/// change can alter what is reduced, and only the network as written has the names of branches.
fn clearer_match_as_written(
    processes: [&Process; 2],
    written: &[QueueingNetwork; 2],
    reduced: &NearMatch,
) -> Option<NearMatch> {
    if reduced.differences.len() <= 1 && !processes.into_iter().any(has_branch) {
        return None;
    }

    let near = nearest_match(written);
    let is_as_near = Distance::of(&near.differences) <= Distance::of(&reduced.differences);
    (is_as_near && !near.differences.is_empty()).then_some(near)
}

fn has_branch(process: &Process) -> bool {
    process.blocks.iter().any(|block| block.kind.outlets() > 1)
}

/// The result for two reduced networks, where `images` maps the model's onto the reference's.
fn same(processes: [&Process; 2], reduced: [QueueingNetwork; 2], images: &[usize]) -> Structure {
    // The order of the nodes breaks the ties in a run. It is nearly always the same in both, and
    // then the mapping by position is the one to show.
    let [own, mut other] = reduced;
    let breaks_ties_alike = own.nodes.iter().zip(&other.nodes).all(|(a, b)| is_same_node(a, b));
    if !breaks_ties_alike {
        let order: Vec<NodeId> =
            images[..own.nodes.len()].iter().map(|&image| NodeId::new(image)).collect();
        other = other.reordered(&order);
    }

    let mapping = mapping_by_position([own, other]);
    let all_names =
        both(|side| processes[side].blocks.iter().map(|block| block.name.as_str()).collect());
    let caveat = crossed_names(&mapping.blocks, &all_names);
    Structure::Same { mapping, breaks_ties_alike, caveat }
}

/// Whether two nodes have the same settings, and the same routes to the same positions.
fn is_same_node(own: &Node, other: &Node) -> bool {
    let routes = |node: &Node| -> Vec<(Vec<NodeId>, String)> {
        node.routes.iter().map(|route| (route.nodes(), route.odds_label())).collect()
    };
    own.kind == other.kind && routes(own) == routes(other)
}

/// The mapping of two networks that are the same node for node. Their graphs are then the same
/// event for event and variable for variable.
fn mapping_by_position(networks: [QueueingNetwork; 2]) -> Mapping {
    let node_count = networks[Side::Model].nodes.len();
    let blocks = block_groups(&networks, (0..node_count).map(|node| [node, node]));

    let graphs = networks.map(|network| lower(network).graph);
    let graph = &graphs[Side::Model];
    let event_name = |side: Side, event: usize| graphs[side].events[event].name.to_string();

    let events =
        (0..graph.events.len()).map(|event| both(|side| event_name(side, event))).collect();
    let variables = (0..graph.variables.len())
        .map(|variable| both(|side| graphs[side].variables[variable].name.to_string()))
        .collect();

    // Several statements that schedule the same event are one edge.
    let distinct: IndexSet<(usize, usize)> =
        graph.edges().map(|(from, schedule)| (from, schedule.event)).collect();
    let edges = (distinct.into_iter())
        .map(|(from, to)| both(|side| [event_name(side, from), event_name(side, to)]))
        .collect();

    Mapping { blocks, events, edges, variables }
}

/// A block that takes part in a pair of nodes.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Member<'m> {
    /// The blocks of the model are numbered first, and then those of the reference.
    number: usize,
    side: Side,
    name: &'m str,
}

/// The groups of blocks that pairs of nodes tie together, in the order of the model's blocks.
///
/// A node can stand for several blocks, and a block can have several nodes. So the groups are the
/// connected components of "has a place in the same pair".
fn block_groups(
    networks: &[QueueingNetwork; 2],
    pairs: impl Iterator<Item = Pair>,
) -> Vec<[Vec<String>; 2]> {
    // A network has no more blocks than places.
    let [own_places, other_places] = both(|side| networks[side].places.len());
    let first_number = [0, own_places];
    let mut groups = UnionFind::new(own_places + other_places);

    let mut members: Vec<Member<'_>> = Vec::new();
    for pair in pairs {
        let first_of_pair = members.len();
        for side in Side::BOTH {
            let network = &networks[side];
            for stage in &network.nodes[NodeId::new(pair[side])].stages {
                let place = &network.places[stage.place];
                let number = first_number[side] + place.block;
                members.push(Member { number, side, name: place.name.as_str() });
                groups.union(members[first_of_pair].number, number);
            }
        }
    }
    members.sort_unstable();
    members.dedup();

    let mut names = IndexMap::<usize, [Vec<String>; 2]>::default();
    for member in members {
        let group = groups.find_mut(member.number);
        names.entry(group).or_default()[member.side].push(member.name.to_owned());
    }
    names.into_values().collect()
}

/// Prepares two reduced networks for runs on common random numbers.
fn paired_models(mut networks: [QueueingNetwork; 2], matching: &Matching) -> PairedModels {
    let mut outlets = [Vec::new(), Vec::new()];
    for side in Side::BOTH {
        for (position, node) in networks[side].nodes.iter_mut().enumerate() {
            let key = matching.key(side, position);
            if node.kind == Kind::Sink {
                outlets[side].push(Outlet { key, position, name: node.name.to_string() });
            }

            // Random streams are named after nodes, so partners must have one name.
            node.name = Name::new(&key.to_string(), node.name.span);
        }
    }
    PairedModels { models: networks.map(lower), outlets }
}
