//! Comparing two processes.
//!
//! The event graph depends on nothing but the reduced network and its order. So a mapping of the
//! networks is one of the graphs, and it can be told in the user's block names.

use petgraph::unionfind::UnionFind;

use super::behaviour::Rivals;
use super::block_differences::Pair;
use super::nearest::Matching;
use super::{Failure, Mapping, Structure, both, crossed_names, distance, out_of_steps};
use crate::base::{IndexMap, IndexSet, Name};
use crate::semantics::automata::isomorphism::Search;
use crate::semantics::lower::process::events::lower;
use crate::semantics::lower::process::network::{Kind, Network, Node};
use crate::semantics::model::Process;

pub(super) fn compare(
    processes: [&Process; 2],
    steps: usize,
) -> Result<(Structure, Option<Rivals>), Failure> {
    let written = processes.map(Network::written);
    let reduced = both(|side| written[side].clone().reduced())?;
    let search = reduced[0].labelled().isomorphism(&reduced[1].labelled(), steps);
    if let Search::Found(images) = search {
        let [first, second] = reduced;
        let breaks_ties_alike = is_in_step(&first, &second);
        let second =
            if breaks_ties_alike { second } else { second.reordered(&images[..first.nodes.len()]) };
        let mapping = mapping([first, second]);
        let names = processes.map(|it| it.blocks.iter().map(|block| block.name.as_str()).collect());
        let caveat = crossed_names(&mapping.blocks, &names);
        return Ok((Structure::Same { mapping, breaks_ties_alike, caveat }, None));
    }
    let (matching, differences) = Pair::new(&reduced).nearest();
    // A change can alter what is reduced, and two spellings of one thing differ as written.
    let as_written = (differences.len() > 1 || !processes.iter().all(|it| has_no_branch(it)))
        .then(|| Pair::new(&written).nearest());
    let (networks, pairs, differences) = match &as_written {
        Some((pairs, fewer)) if !fewer.is_empty() && distance(fewer) <= distance(&differences) => {
            (&written, pairs, fewer.clone())
        }
        _ => (&reduced, &matching, differences),
    };
    let nearest = Mapping { blocks: block_groups(networks, pairs.pairs()), ..Mapping::default() };
    let structure = match search {
        Search::OutOfSteps => out_of_steps(steps),
        _ => Structure::Different { nearest, differences },
    };
    Ok((structure, Some(rivals(reduced, &matching))))
}

/// Whether two isomorphic networks have their nodes in one order, which settles ties in a run.
fn is_in_step(first: &Network, second: &Network) -> bool {
    let routes =
        |node: &Node| Vec::from_iter(node.routes.iter().map(|it| (it.nodes(), it.rounded_odds())));
    first.nodes.iter().zip(&second.nodes).all(|(a, b)| a.kind == b.kind && routes(a) == routes(b))
}

/// Only the network as written has the names of branches.
fn has_no_branch(process: &Process) -> bool {
    process.blocks.iter().all(|block| block.kind.outlets() < 2)
}

/// Of two networks that are the same node for node.
fn mapping(networks: [Network; 2]) -> Mapping {
    let blocks = block_groups(&networks, (0..networks[0].nodes.len()).map(|node| [node; 2]));
    let graphs = networks.map(|network| lower(network).graph);
    let event = |at: usize| graphs.each_ref().map(|graph| graph.events[at].0.to_string());
    let edge = |(from, to): (usize, usize)| {
        [0, 1].map(|side| [from, to].map(|at| graphs[side].events[at].0.to_string()))
    };
    let edges: IndexSet<_> =
        graphs[0].edges().map(|(from, schedule)| (from, schedule.event)).collect();
    let variable = |at: usize| graphs.each_ref().map(|graph| graph.variables[at].name.to_string());
    Mapping {
        blocks,
        events: (0..graphs[0].events.len()).map(event).collect(),
        edges: edges.into_iter().map(edge).collect(),
        variables: (0..graphs[0].variables.len()).map(variable).collect(),
    }
}

/// The blocks that the pairs of nodes tie together, in the order of the first process.
fn block_groups(
    networks: &[Network; 2],
    pairs: impl Iterator<Item = [usize; 2]>,
) -> Vec<[Vec<String>; 2]> {
    let offset = networks[0].places.len();
    let (mut groups, mut members) = (UnionFind::new(offset + networks[1].places.len()), Vec::new());
    for pair in pairs {
        let first = members.len();
        for (side, network) in networks.iter().enumerate() {
            for &(place, _) in &network.nodes[pair[side]].places {
                let place = &network.places[place];
                members.push((side * offset + place.block, side, place.name.as_str()));
                groups.union(members[first].0, side * offset + place.block);
            }
        }
    }
    members.sort_unstable();
    members.dedup();
    let mut named = IndexMap::<usize, [Vec<String>; 2]>::default();
    for (block, side, name) in members {
        named.entry(groups.find_mut(block)).or_default()[side].push(name.to_owned());
    }
    named.into_values().collect()
}

/// The two, ready to run: a node of the second draws from the streams of its partner.
fn rivals(mut networks: [Network; 2], matching: &Matching) -> Rivals {
    let outlets = [0, 1].map(|side| {
        let sinks =
            networks[side].nodes.iter().enumerate().filter(|(_, node)| node.kind == Kind::Sink);
        sinks.map(|(at, node)| (matching.shared(side, at), at, node.name.to_string())).collect()
    });
    for (side, network) in networks.iter_mut().enumerate() {
        for (at, node) in network.nodes.iter_mut().enumerate() {
            node.name = Name::new(&matching.shared(side, at).to_string(), node.name.span);
        }
    }
    Rivals { models: networks.map(lower), outlets }
}
