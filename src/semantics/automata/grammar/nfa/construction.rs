//! From productions to a graph with empty moves.
//!
//! The graph is built backwards from where each part must end, and a nonterminal's nodes are shared
//! by all uses that end at the same node. A tail call ends where its caller does, so it finds the
//! caller's nodes again, and right recursion becomes a loop by itself. Left recursion and
//! self-embedding each have a construction of their own.

use rustc_hash::FxHashMap;

use super::{Automata, MOVE_COST, NODE_COST, Way};
use crate::base::{Budget, OverBudget};
use crate::semantics::automata::grammar::shape::{Recursion, non_empty_slots};
use crate::semantics::automata::grammar::{Slot, Symbol, Tally};

/// The origin of a terminal that is outside any production, or in an approximation.
const NO_ORIGIN: u32 = 0;

pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub start: u32,
    pub end: u32,
}

/// A node either reads one terminal or has only empty moves.
#[derive(Default)]
pub(super) struct Node {
    pub empty_moves: Vec<EmptyMove>,
    pub read: Option<Read>,
}

pub(super) struct EmptyMove {
    pub to: u32,
    pub way: Way,
}

#[derive(Clone, Copy)]
pub(super) struct Read {
    pub terminal: u32,
    pub to: u32,
    /// The origin of the production that has the terminal.
    pub origin: u32,
}

/// The graph whose paths from start to end read the words of `slots`.
pub(super) fn graph(
    automata: &Automata<'_>,
    slots: &[Slot],
    budget: &mut Budget,
) -> Result<Graph, OverBudget> {
    let mut builder = Builder {
        automata,
        nodes: Vec::new(),
        bodies: FxHashMap::default(),
        calls: FxHashMap::default(),
        pending: Vec::new(),
    };
    let start = builder.add_node();
    let end = builder.add_node();

    // A slot that derives only the empty word gets no nodes. Its marks go on the first move.
    let non_empty: Vec<Slot> = non_empty_slots(slots, &automata.shape.only_empty).collect();
    let first = builder.chain(&non_empty, end, NO_ORIGIN);
    builder.add_empty_move(start, first, automata.through_empty_slots(slots).unwrap_or_default());

    // Expanding a call may add more calls, for the nonterminals in its productions.
    while let Some(call) = builder.pending.pop() {
        let nodes_before = builder.nodes.len();
        builder.expand(call, budget)?;
        budget.spend(NODE_COST * (builder.nodes.len() - nodes_before))?;
    }
    Ok(Graph { nodes: builder.nodes, start, end })
}

/// A use of a nonterminal, whose words must lead from one node to another.
#[derive(Clone, Copy)]
struct Call {
    nonterminal: u32,
    links: Option<u32>,
    from: u32,
    to: u32,
}

/// The nodes at which all calls of a self-embedding nonterminal begin and end.
#[derive(Clone, Copy)]
struct Ends {
    entry: u32,
    exit: u32,
}

struct Builder<'a> {
    automata: &'a Automata<'a>,
    nodes: Vec<Node>,
    /// The first node of a production's body, by the production and the node where it ends.
    bodies: FxHashMap<(u32, u32), u32>,
    /// The first node of a nonterminal's slot, by the slot and the node where it ends.
    calls: FxHashMap<(Slot, u32), u32>,
    /// The calls whose two nodes are not connected yet.
    pending: Vec<Call>,
}

impl Builder<'_> {
    fn add_node(&mut self) -> u32 {
        self.nodes.push(Node::default());
        self.nodes.len() as u32 - 1
    }

    fn add_empty_move(&mut self, from: u32, to: u32, way: Way) {
        self.nodes[from as usize].empty_moves.push(EmptyMove { to, way });
    }

    /// The node from which `slots` lead to `end`.
    fn chain(&mut self, slots: &[Slot], end: u32, origin: u32) -> u32 {
        let mut first = end;
        for &slot in slots.iter().rev() {
            first = self.node_before(slot, first, origin);
        }
        first
    }

    /// The node from which one slot leads to `to`.
    fn node_before(&mut self, slot: Slot, to: u32, origin: u32) -> u32 {
        if let Some(&known) = self.calls.get(&(slot, to)) {
            return known;
        }

        let from = self.add_node();
        match slot.symbol {
            Symbol::Terminal(terminal) => {
                self.nodes[from as usize].read = Some(Read { terminal, to, origin });
            }
            Symbol::Nonterminal(nonterminal) => {
                self.calls.insert((slot, to), from);
                self.pending.push(Call { nonterminal, links: slot.links, from, to });
            }
        }
        from
    }

    /// The slots of a production that get nodes.
    fn body(&self, id: u32) -> Vec<Slot> {
        let production = self.automata.grammar.production(id);
        non_empty_slots(&production.body, &self.automata.shape.only_empty).collect()
    }

    /// The way into a production: its marks, those of its slots that get no nodes, and one `link`.
    fn entry(&self, id: u32, link: Option<u32>) -> Way {
        let production = self.automata.grammar.production(id);
        let empty_slots = self.automata.through_empty_slots(&production.body).unwrap_or_default();
        Way::single(production.tally.plus_mark(link)).then(&empty_slots)
    }

    /// The slot's nonterminal, if that and the one called can each lead to the other.
    fn recursive_use(&self, slot: Slot, call: Call) -> Option<u32> {
        let component_of = &self.automata.shape.component_of;
        let component = component_of[call.nonterminal as usize];
        slot.nonterminal().filter(|&inner| component_of[inner as usize] == component)
    }

    /// Connects the two nodes of a call.
    fn expand(&mut self, call: Call, budget: &mut Budget) -> Result<(), OverBudget> {
        let Automata { grammar, shape, .. } = self.automata;
        budget.spend(MOVE_COST * grammar.alternatives(call.nonterminal).len())?;

        let component = &shape.components[shape.component_of[call.nonterminal as usize]];
        match component.recursion {
            Recursion::Right => self.expand_right(call),
            Recursion::Left => self.expand_left(call, &component.members, budget)?,
            Recursion::Embedded => self.expand_embedded(call, &component.members),
        }
        Ok(())
    }

    fn expand_right(&mut self, call: Call) {
        let grammar = self.automata.grammar;
        for &id in grammar.alternatives(call.nonterminal) {
            let production = grammar.production(id);
            let first = match self.bodies.get(&(id, call.to)) {
                Some(&known) => known,
                None => self.chain(&self.body(id), call.to, production.origin),
            };
            self.bodies.insert((id, call.to), first);
            self.add_empty_move(call.from, first, self.entry(id, production.link(call.links)));
        }
    }

    /// A left-recursive derivation is read from the inside out: first a production that does not
    /// recurse, and then the rest of each production that has the one before as its first symbol.
    ///
    /// Each production has its own node for having been finished, since the link that is passed
    /// next depends on which one that was.
    fn expand_left(
        &mut self,
        call: Call,
        members: &[u32],
        budget: &mut Budget,
    ) -> Result<(), OverBudget> {
        let grammar = self.automata.grammar;
        let ids = members.iter().flat_map(|&member| grammar.alternatives(member)).copied();
        let mut finished = FxHashMap::default();
        for id in ids.clone() {
            finished.insert(id, self.add_node());
        }

        for id in ids {
            let body = self.body(id);
            let origin = grammar.production(id).origin;
            // A production that does not recurse is the innermost one, so a path can start with it.
            // Its link is passed only on leaving it, when the slot that it fills is known.
            let Some(inner) = body.first().and_then(|&slot| self.recursive_use(slot, call)) else {
                let first = self.chain(&body, finished[&id], origin);
                self.add_empty_move(call.from, first, self.entry(id, None));
                continue;
            };

            // Any other goes on from each finished production that can fill its first slot.
            let rest = self.chain(&body[1..], finished[&id], origin);
            budget.spend(MOVE_COST * grammar.alternatives(inner).len())?;
            for &filler in grammar.alternatives(inner) {
                let link = grammar.production(filler).link(body[0].links);
                self.add_empty_move(finished[&filler], rest, self.entry(id, link));
            }
        }

        // The outermost production fills the caller's slot, so it must be one of the nonterminal
        // that was called.
        for &id in grammar.alternatives(call.nonterminal) {
            let tally = Tally::default().plus_mark(grammar.production(id).link(call.links));
            self.add_empty_move(finished[&id], call.to, Way::single(tally));
        }
        Ok(())
    }

    /// The approximation. A recursive call jumps to the entry of its nonterminal, whose exit may
    /// return to any of the calls. Every derivation is still a path, but not every path is a
    /// derivation, so no marks are kept.
    fn expand_embedded(&mut self, call: Call, members: &[u32]) {
        let grammar = self.automata.grammar;
        let mut ends = FxHashMap::default();
        for &member in members {
            let entry = self.add_node();
            let exit = self.add_node();
            ends.insert(member, Ends { entry, exit });
        }

        for &member in members {
            for &id in grammar.alternatives(member) {
                // The body is built backwards. `next` is the node from which the later slots are
                // read.
                let mut next = ends[&member].exit;
                for slot in self.body(id).into_iter().rev() {
                    if let Some(inner) = self.recursive_use(slot, call) {
                        self.add_empty_move(ends[&inner].exit, next, Way::default());
                        next = ends[&inner].entry;
                    } else {
                        next = self.node_before(slot, next, NO_ORIGIN);
                    }
                }
                self.add_empty_move(ends[&member].entry, next, Way::default());
            }
        }

        let called = ends[&call.nonterminal];
        self.add_empty_move(call.from, called.entry, Way::default());
        self.add_empty_move(called.exit, call.to, Way::default());
    }
}
