//! How a trimmed grammar recurses.
//!
//! A nonterminal *embeds itself* if it derives itself with terminals on both sides. A grammar in
//! which none does has a regular language (Chomsky), and `nfa` can give it an exact automaton.

use petgraph::graph::DiGraph;

use super::{Grammar, Production, Slot};

/// The groups of nonterminals that use each other, each after those that it uses.
pub(crate) fn components(grammar: &Grammar) -> Vec<Vec<u32>> {
    let mut graph = DiGraph::<(), ()>::new();
    for _ in 0..grammar.nonterminals() {
        graph.add_node(());
    }
    for production in grammar.productions() {
        for used in production.nonterminals() {
            graph.add_edge(production.head.into(), used.into(), ());
        }
    }

    let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
    components.map(|nodes| nodes.iter().map(|node| node.index() as u32).collect()).collect()
}

/// Where the members of a component use each other, leaving aside slots that are always empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Recursion {
    /// Only at the end of a production, if at all.
    Right,
    /// Only at the beginning of a production.
    Left,
    /// With terminals on both sides, though perhaps in different productions.
    Embedded,
}

/// Nonterminals that each lead to all the others.
pub(super) struct Component {
    pub recursion: Recursion,
    pub members: Vec<u32>,
}

pub(super) struct Shape {
    pub components: Vec<Component>,
    /// For each nonterminal, its index in `components`.
    pub component_of: Vec<usize>,
    /// For each nonterminal, whether it derives only the empty word.
    pub only_empty: Vec<bool>,
}

impl Shape {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let mut shape = Self {
            components: Vec::new(),
            component_of: vec![0; grammar.nonterminals()],
            only_empty: vec![true; grammar.nonterminals()],
        };

        for (index, members) in components(grammar).into_iter().enumerate() {
            let ids = members.iter().flat_map(|&member| grammar.alternatives(member));
            let productions = ids.map(|&id| grammar.production(id));

            // Lower components are done, and the members still count as empty. They lead to each
            // other, so if one can derive a terminal, all can.
            let mut slots = productions.clone().flat_map(|production| &production.body);
            let only_empty = !slots.any(|&slot| can_be_non_empty(slot, &shape.only_empty));
            for &member in &members {
                shape.component_of[member as usize] = index;
                shape.only_empty[member as usize] = only_empty;
            }

            let recursion = shape.recursion(index, productions);
            shape.components.push(Component { recursion, members });
        }
        shape
    }

    /// Classifies a component by whether its productions have anything before or after a use of one
    /// of its members.
    fn recursion<'g>(
        &self,
        component: usize,
        productions: impl Iterator<Item = &'g Production>,
    ) -> Recursion {
        let is_member = |inner: u32| self.component_of[inner as usize] == component;
        let mut is_preceded = false;
        let mut is_followed = false;
        for production in productions {
            let slots = || non_empty_slots(&production.body, &self.only_empty);
            let count = slots().count();
            for (position, slot) in slots().enumerate() {
                if slot.nonterminal().is_some_and(is_member) {
                    is_preceded |= position > 0;
                    is_followed |= position + 1 < count;
                }
            }
        }

        match (is_preceded, is_followed) {
            (_, false) => Recursion::Right,
            (false, true) => Recursion::Left,
            (true, true) => Recursion::Embedded,
        }
    }

    /// The first nonterminal that derives itself with terminals on both sides.
    pub(super) fn self_embedding(&self) -> Option<u32> {
        let embedded =
            self.components.iter().filter(|component| component.recursion == Recursion::Embedded);
        embedded.flat_map(|component| &component.members).copied().min()
    }
}

fn can_be_non_empty(slot: Slot, only_empty: &[bool]) -> bool {
    slot.nonterminal().is_none_or(|inner| !only_empty[inner as usize])
}

/// Those of `slots` that can derive a terminal.
pub(super) fn non_empty_slots(slots: &[Slot], only_empty: &[bool]) -> impl Iterator<Item = Slot> {
    slots.iter().copied().filter(|&slot| can_be_non_empty(slot, only_empty))
}

/// For each of `marks`, whether some derivation has a terminal under it or after it.
pub(crate) fn marks_before_a_terminal(grammar: &Grammar, marks: usize) -> Vec<bool> {
    let only_empty = Shape::new(grammar).only_empty;
    let last_non_empty = |production: &Production| {
        production.body.iter().rposition(|&slot| can_be_non_empty(slot, &only_empty))
    };

    // A terminal can follow whatever stands before such a slot, and all that this leads to.
    let mut roots = Vec::new();
    for production in grammar.productions() {
        let before_last = &production.body[..last_non_empty(production).unwrap_or(0)];
        roots.extend(before_last.iter().filter_map(|slot| slot.nonterminal()));
    }
    let is_followed = grammar.reachable(roots);

    let mut found = vec![false; marks];
    for production in grammar.productions() {
        let last = last_non_empty(production);
        let head_is_followed = is_followed[production.head as usize];
        for mark in production.tally.marks() {
            found[mark as usize] |= head_is_followed || last.is_some();
        }

        for (position, slot) in production.body.iter().enumerate() {
            let Some(first_link) = slot.links else { continue };
            let Some(inner) = slot.nonterminal() else { continue };
            let slot_is_followed = head_is_followed || last.is_some_and(|last| last > position);
            for &id in grammar.alternatives(inner) {
                let filler = grammar.production(id);
                found[(first_link + filler.rank) as usize] |=
                    slot_is_followed || last_non_empty(filler).is_some();
            }
        }
    }
    found
}
