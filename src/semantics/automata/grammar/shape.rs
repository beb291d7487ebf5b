//! How a trimmed grammar recurses, which decides whether it is regular.

use petgraph::graph::DiGraph;

use super::{Grammar, Production, Slot};

/// The groups of nonterminals that use each other, each after those that it uses.
pub(crate) fn components(grammar: &Grammar) -> Vec<Vec<u32>> {
    let mut graph = DiGraph::<(), ()>::new();
    for _ in 0..grammar.nonterminals() {
        graph.add_node(());
    }
    let productions = grammar.productions().iter();
    graph.extend_with_edges(productions.flat_map(|p| p.nonterminals().map(|used| (p.head, used))));
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
    components.map(|nodes| nodes.iter().map(|node| node.index() as u32).collect()).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Recursion {
    /// Only at the end of a production, if at all.
    Right,
    Left,
    /// With terminals on both sides.
    Embedded,
}

pub(super) struct Shape {
    pub components: Vec<(Recursion, Vec<u32>)>,
    pub component_of: Vec<usize>,
    /// For each nonterminal, whether it derives only the empty sentence.
    pub silent: Vec<bool>,
}

impl Shape {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let mut silent = vec![true; grammar.nonterminals()];
        let mut component_of = vec![0; grammar.nonterminals()];
        let mut classified = Vec::new();
        for (index, members) in components(grammar).into_iter().enumerate() {
            members.iter().for_each(|&member| component_of[member as usize] = index);
            let ids = members.iter().flat_map(|&member| grammar.alternatives(member));
            let productions = ids.map(|&id| grammar.production(id));
            let is_silent = productions.clone().all(|p| audible(p, &silent).next().is_none());
            members.iter().for_each(|&member| silent[member as usize] = is_silent);
            let (mut before, mut after) = (false, false);
            for production in productions {
                let count = audible(production, &silent).count();
                for (at, slot) in audible(production, &silent).enumerate() {
                    if slot.nonterminal().is_some_and(|n| component_of[n as usize] == index) {
                        before |= at > 0;
                        after |= at + 1 < count;
                    }
                }
            }
            let recursion = match (before, after) {
                (_, false) => Recursion::Right,
                (false, true) => Recursion::Left,
                (true, true) => Recursion::Embedded,
            };
            classified.push((recursion, members));
        }
        Self { components: classified, component_of, silent }
    }

    /// The first nonterminal that derives itself with terminals on both sides.
    pub(super) fn self_embedding(&self) -> Option<u32> {
        let embedded = self.components.iter().filter(|(how, _)| *how == Recursion::Embedded);
        embedded.flat_map(|(_, members)| members).copied().min()
    }
}

/// The slots of a production that can derive a terminal.
pub(super) fn audible(production: &Production, silent: &[bool]) -> impl Iterator<Item = Slot> {
    let body = production.body.iter().copied();
    body.filter(|slot| slot.nonterminal().is_none_or(|inner| !silent[inner as usize]))
}

/// For each of `marks`, whether some derivation has a terminal under it or after it.
pub(crate) fn marks_before_a_terminal(grammar: &Grammar, marks: usize) -> Vec<bool> {
    let silent = Shape::new(grammar).silent;
    let is_audible = |slot: &Slot| slot.nonterminal().is_none_or(|inner| !silent[inner as usize]);
    let last_audible = |production: &Production| production.body.iter().rposition(is_audible);
    let followed =
        grammar.productions().iter().flat_map(|p| &p.body[..last_audible(p).unwrap_or(0)]);
    let is_followed = grammar.reachable(followed.filter_map(|slot| slot.nonterminal()));
    let mut found = vec![false; marks];
    for production in grammar.productions() {
        let (last, is_followed) = (last_audible(production), is_followed[production.head as usize]);
        production
            .tally
            .marks()
            .for_each(|mark| found[mark as usize] |= is_followed || last.is_some());
        for (at, slot) in production.body.iter().enumerate() {
            let Some((first, inner)) = slot.links.zip(slot.nonterminal()) else { continue };
            for filler in grammar.alternatives(inner).iter().map(|&id| grammar.production(id)) {
                found[(first + filler.rank) as usize] |=
                    is_followed || last > Some(at) || last_audible(filler).is_some();
            }
        }
    }
    found
}
