//! Finite automata for parts of a trimmed grammar.
//!
//! Where no nonterminal embeds itself, the automaton's paths are the derivations, one for one, and
//! carry their marks. Elsewhere it accepts more than the grammar does: it forgets where a
//! recursive call came from (Mohri and Nederhof's approximation).

use rustc_hash::FxHashMap;

use super::shape::{Recursion, Shape, audible};
use super::{Grammar, Slot, Symbol, Tally};
use crate::base::{Budget, IndexSet, OverBudget};

/// The derivation steps between two terminals.
#[derive(Clone, Debug, Default)]
pub(super) struct Way {
    pub tally: Tally,
    /// There is more than one such way.
    pub twice: bool,
}

impl Way {
    pub(super) fn then(&self, next: &Self) -> Self {
        Self { tally: self.tally.plus(&next.tally), twice: self.twice || next.twice }
    }

    /// Takes in `other`, and says whether that changed anything.
    fn join(known: &mut Option<Self>, other: Self) -> bool {
        let Some(known) = known else { return known.replace(other).is_none() };
        let doubled = other.twice && !std::mem::replace(&mut known.twice, true);
        known.tally.dispute(&other.tally) || doubled
    }
}

#[derive(Debug)]
pub(super) struct Edge {
    pub terminal: u32,
    pub to: u32,
    pub way: Way,
    /// The origin of the production that has the terminal.
    pub origin: u32,
}

#[derive(Debug, Default)]
pub(super) struct State {
    /// Sorted by terminal.
    pub edges: Vec<Edge>,
    pub accept: Option<Way>,
}

impl State {
    pub(super) fn on(&self, terminal: u32) -> &[Edge] {
        let rest = &self.edges[self.edges.partition_point(|edge| edge.terminal < terminal)..];
        &rest[..rest.partition_point(|edge| edge.terminal == terminal)]
    }
}

/// It has no empty moves and no dead states, and starts in state 0.
#[derive(Debug)]
pub(super) struct Nfa(pub Vec<State>);

impl Nfa {
    pub(super) fn state(&self, state: u32) -> &State {
        &self.0[state as usize]
    }
}

/// Makes automata for sequences of one grammar's symbols.
pub(super) struct Automata<'g> {
    grammar: &'g Grammar,
    pub shape: Shape,
    /// For each production of a silent nonterminal, the ways through its body.
    silent_bodies: Vec<Option<Way>>,
}

impl<'g> Automata<'g> {
    pub(super) fn new(grammar: &'g Grammar, budget: &mut Budget) -> Result<Self, OverBudget> {
        let silent_bodies = vec![None; grammar.productions().len()];
        let mut this = Self { grammar, shape: Shape::new(grammar), silent_bodies };
        let is_silent = |&id: &u32| this.shape.silent[grammar.production(id).head as usize];
        let silent: IndexSet<u32> =
            (0..grammar.productions().len() as u32).filter(is_silent).collect();
        let (users, mut pending) = (grammar.users(), silent.clone());
        while let Some(id) = pending.pop() {
            let production = grammar.production(id);
            budget.spend(
                1 + production.nonterminals().map(|n| grammar.alternatives(n).len()).sum::<usize>(),
            )?;
            if let Some(way) = this.silent_part(&production.body)
                && Way::join(&mut this.silent_bodies[id as usize], way)
            {
                pending.extend(
                    users[production.head as usize].iter().filter(|id| silent.contains(*id)),
                );
            }
        }
        Ok(this)
    }

    /// The ways through the silent ones among `slots`, once each is known to have one.
    fn silent_part(&self, slots: &[Slot]) -> Option<Way> {
        let mut whole = Way::default();
        for slot in slots {
            let Some(inner) = slot.nonterminal().filter(|&n| self.shape.silent[n as usize]) else {
                continue;
            };
            let mut ways = None;
            for &id in self.grammar.alternatives(inner) {
                let Some(body) = &self.silent_bodies[id as usize] else { continue };
                let tally = self.grammar.production(id).entered_by(slot.links);
                let entry = Way { tally, twice: ways.is_some() };
                Way::join(&mut ways, entry.then(body));
            }
            whole = whole.then(&ways?);
        }
        Some(whole)
    }

    pub(super) fn of_nonterminal(&self, root: u32, budget: &mut Budget) -> Result<Nfa, OverBudget> {
        self.of(&[Slot::plain(Symbol::Nonterminal(root))], budget)
    }

    pub(super) fn of(&self, slots: &[Slot], budget: &mut Budget) -> Result<Nfa, OverBudget> {
        let (nodes, bodies, calls, pending) = Default::default();
        let mut builder = Builder { automata: self, nodes, bodies, calls, pending };
        let (start, end) = (builder.node(), builder.node());
        let heard =
            |slot: &&Slot| slot.nonterminal().is_none_or(|n| !self.shape.silent[n as usize]);
        let first = builder.chain(&slots.iter().filter(heard).copied().collect::<Vec<_>>(), end, 0);
        builder.skip(start, first, self.silent_part(slots).unwrap_or_default());
        while let Some((from, slot, to)) = builder.pending.pop() {
            let before = builder.nodes.len();
            builder.expand(from, slot, to, budget)?;
            budget.spend(4 * MOVE_COST * (builder.nodes.len() - before))?;
        }
        remove_empty_moves(&builder.nodes, start, end, budget)
    }
}

/// A move takes memory, and a node more, which a budget counted in plain steps would not bound.
const MOVE_COST: usize = 8;

#[derive(Default)]
struct Node {
    empty_moves: Vec<(u32, Way)>,
    /// The terminal, the next node and the production's origin.
    reads: Option<(u32, u32, u32)>,
}

/// Builds backwards from where each part must end. A tail call ends where its caller does, so it
/// finds the caller's nodes again, and right recursion becomes a loop by itself.
struct Builder<'a> {
    automata: &'a Automata<'a>,
    nodes: Vec<Node>,
    /// The first node of a production or a nonterminal's slot, by the node where it ends.
    bodies: FxHashMap<(u32, u32), u32>,
    calls: FxHashMap<(Slot, u32), u32>,
    pending: Vec<(u32, Slot, u32)>,
}

impl Builder<'_> {
    fn node(&mut self) -> u32 {
        self.nodes.push(Node::default());
        self.nodes.len() as u32 - 1
    }

    fn skip(&mut self, from: u32, to: u32, way: Way) {
        self.nodes[from as usize].empty_moves.push((to, way));
    }

    /// The node from which `slots` lead to `to`.
    fn chain(&mut self, slots: &[Slot], to: u32, origin: u32) -> u32 {
        slots.iter().rev().fold(to, |to, &slot| {
            if let Some(&known) = self.calls.get(&(slot, to)) {
                return known;
            }
            let from = self.node();
            if let Symbol::Terminal(terminal) = slot.symbol {
                self.nodes[from as usize].reads = Some((terminal, to, origin));
            } else {
                self.calls.insert((slot, to), from);
                self.pending.push((from, slot, to));
            }
            from
        })
    }

    fn audible(&self, id: u32) -> Vec<Slot> {
        audible(self.automata.grammar.production(id), &self.automata.shape.silent).collect()
    }

    /// The marks of a production and its silent slots, and one `link`.
    fn entry(&self, id: u32, link: Option<u32>) -> Way {
        let production = self.automata.grammar.production(id);
        let own = Way { tally: production.tally.plus_mark(link), twice: false };
        own.then(&self.automata.silent_part(&production.body).unwrap_or_default())
    }

    fn expand(
        &mut self,
        from: u32,
        slot: Slot,
        to: u32,
        budget: &mut Budget,
    ) -> Result<(), OverBudget> {
        let Automata { grammar, shape, .. } = self.automata;
        let Some(root) = slot.nonterminal() else { return Ok(()) };
        let component = shape.component_of[root as usize];
        let (recursion, members) = &shape.components[component];
        let member = |slot: &Slot| {
            slot.nonterminal().filter(|&n| shape.component_of[n as usize] == component)
        };
        let link =
            |slot: Slot, id: u32| slot.links.map(|first| first + grammar.production(id).rank);
        let ids = members.iter().flat_map(|&member| grammar.alternatives(member)).copied();
        budget.spend(MOVE_COST * grammar.alternatives(root).len())?;
        match recursion {
            Recursion::Right => {
                for &id in grammar.alternatives(root) {
                    let known = self.bodies.get(&(id, to)).copied();
                    let origin = grammar.production(id).origin;
                    let first = known.unwrap_or_else(|| self.chain(&self.audible(id), to, origin));
                    self.bodies.insert((id, to), first);
                    self.skip(from, first, self.entry(id, link(slot, id)));
                }
            }
            Recursion::Left => {
                let done: FxHashMap<u32, u32> = ids.clone().map(|id| (id, self.node())).collect();
                for id in ids {
                    let (body, origin) = (self.audible(id), grammar.production(id).origin);
                    let Some(inner) = body.first().and_then(member) else {
                        let first = self.chain(&body, done[&id], origin);
                        self.skip(from, first, self.entry(id, None));
                        continue;
                    };
                    let rest = self.chain(&body[1..], done[&id], origin);
                    budget.spend(MOVE_COST * grammar.alternatives(inner).len())?;
                    for earlier in grammar.alternatives(inner) {
                        self.skip(done[earlier], rest, self.entry(id, link(body[0], *earlier)));
                    }
                }
                for id in grammar.alternatives(root) {
                    let tally = Tally::default().plus_mark(link(slot, *id));
                    self.skip(done[id], to, Way { tally, twice: false });
                }
            }
            Recursion::Embedded => {
                let ends: FxHashMap<u32, (u32, u32)> =
                    members.iter().map(|&member| (member, (self.node(), self.node()))).collect();
                for id in ids {
                    let (entry, mut next) = ends[&grammar.production(id).head];
                    for slot in self.audible(id).into_iter().rev() {
                        next = match member(&slot) {
                            Some(inner) => {
                                self.skip(ends[&inner].1, next, Way::default());
                                ends[&inner].0
                            }
                            None => self.chain(&[slot], next, 0),
                        };
                    }
                    self.skip(entry, next, Way::default());
                }
                self.skip(from, ends[&root].0, Way::default());
                self.skip(ends[&root].1, to, Way::default());
            }
        }
        Ok(())
    }
}

fn remove_empty_moves(
    nodes: &[Node],
    start: u32,
    end: u32,
    budget: &mut Budget,
) -> Result<Nfa, OverBudget> {
    let mut kept = IndexSet::from_iter([start]);
    let mut states = Vec::new();
    // For each node, the ways to it and the move that first led there.
    let mut ways: Vec<Option<Way>> = vec![None; nodes.len()];
    let mut first_move = vec![None; nodes.len()];
    while let Some(&source) = kept.get_index(states.len()) {
        (ways[source as usize], first_move[source as usize]) = (Some(Way::default()), None);
        let (mut reached, mut pending) = (vec![source], std::collections::VecDeque::from([source]));
        while let Some(from) = pending.pop_front() {
            let so_far = ways[from as usize].clone().unwrap_or_default();
            for (index, (to, step)) in nodes[from as usize].empty_moves.iter().enumerate() {
                let mut way = so_far.then(step);
                budget.spend(MOVE_COST + way.tally.marks().len())?;
                if ways[*to as usize].is_none() {
                    reached.push(*to);
                    first_move[*to as usize] = Some((from, index));
                }
                way.twice |= first_move[*to as usize] != Some((from, index));
                if Way::join(&mut ways[*to as usize], way) {
                    pending.push_back(*to);
                }
            }
        }
        let mut state = State::default();
        for node in reached {
            let way = ways[node as usize].take().unwrap_or_default();
            if let Some((terminal, to, origin)) = nodes[node as usize].reads {
                state.edges.push(Edge { terminal, to: kept.insert_full(to).0 as u32, way, origin });
            } else if node == end {
                state.accept = Some(way);
            }
        }
        state.edges.sort_by_key(|edge| edge.terminal);
        states.push(state);
    }
    Ok(Nfa(states))
}
