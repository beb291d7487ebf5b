//! Which comparisons the value of a variable or a field can reach: a taint analysis.
//!
//! It is a graph with an edge from each place that a line reads to each place that the line computes
//! from it. States and guards are ignored, so it may name too many comparisons. That is the safe
//! side: propagation drops a value only if it reaches none here, and marks all that it reaches as
//! uncertain when it has to give the value up.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::comparisons::{ComparisonId, LineSummaries, LineSummary, sides, slots_in_body};
use crate::semantics::model::{EventId, Expr, Line, Operation, Slot, VarId};
use crate::semantics::sim::{AtomId, Network, Target};

/// What is used of a value. A queue's length is often compared where its items are not.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Aspect {
    Whole,
    Length,
}

impl Aspect {
    pub(super) const ALL: [Self; 2] = [Self::Whole, Self::Length];
}

/// Where a value is stored or arrives, in a network.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Variable { atom: AtomId, variable: VarId },
    Field { atom: AtomId, input: EventId, field: usize },
}

impl Place {
    /// What a line of `atom` reads through `slot`.
    pub(super) fn of(slot: Slot, atom: AtomId, line: &Line<'_>) -> Self {
        match (slot, line.input) {
            (Slot::Variable(variable), _) => Self::Variable { atom, variable },
            (Slot::Field { field, .. }, Some(input)) => {
                Self::Field { atom, input, field: field as usize }
            }
            _ => unreachable!("a machine reads only its variables and the fields of its input"),
        }
    }
}

/// Something that an expression is computed from.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub slot: Slot,
    pub aspect: Aspect,
}

/// What that aspect of the expression is computed from. The condition of an `if` is left out, since
/// it is a comparison of its own.
pub(super) fn sources(expr: &Expr, aspect: Aspect) -> Vec<Source> {
    use Operation::*;
    let Some(operation) = expr.operation() else {
        return expr.slot().map_or_else(Vec::new, |slot| vec![Source { slot, aspect }]);
    };

    let operands = expr.operands();
    match operation {
        If => sources_of_all(&operands[1..], aspect),
        Len => sources_of_all(operands, Aspect::Length),
        // The length of a list does not depend on its items.
        List if aspect == Aspect::Length => Vec::new(),
        Push | Rest if aspect == Aspect::Length => sources_of_all(&operands[..1], aspect),
        Not | And | Or | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
        | Negate | Add | Subtract | Multiply | Divide | Remainder | Min | Max | Abs | ToInt
        | ToReal | List | Index | First | Rest | Push => sources_of_all(operands, Aspect::Whole),
    }
}

fn sources_of_all(exprs: &[Expr], aspect: Aspect) -> Vec<Source> {
    exprs.iter().flat_map(|expr| sources(expr, aspect)).collect()
}

/// What the two sides of a comparison are computed from.
pub(super) fn compared(condition: &Expr) -> Vec<Source> {
    match sides(condition) {
        Some(sides) => sides.iter().flat_map(|side| sources(side, Aspect::Whole)).collect(),
        None => sources(condition, Aspect::Whole),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    place: Place,
    aspect: Aspect,
}

impl Node {
    /// What a line of `atom` reads as `source`.
    fn of(source: Source, atom: AtomId, line: &Line<'_>) -> Self {
        Self { place: Place::of(source.slot, atom, line), aspect: source.aspect }
    }
}

#[derive(Default)]
pub(super) struct Taint {
    /// The nodes that one line computes from each node.
    successors: FxHashMap<Node, Vec<Node>>,
    /// The comparisons that read each node directly.
    compared_in: FxHashMap<Node, Vec<ComparisonId>>,
    /// The answers of [`Self::reached_from`] so far.
    reached: FxHashMap<Node, Rc<BTreeSet<ComparisonId>>>,
}

impl Taint {
    pub(super) fn new(network: &Network, summaries: &mut LineSummaries) -> Self {
        let mut taint = Self::default();
        for (atom, part) in network.each_atom() {
            for line in part.machine.lines() {
                let summary = summaries.of(network, atom, line.id);
                taint.add_comparisons(atom, &line, &summary);
                taint.add_flows(network, atom, &line, &summary);
            }
        }
        taint
    }

    fn add_comparisons(&mut self, atom: AtomId, line: &Line<'_>, summary: &LineSummary) {
        for (position, comparison) in summary.comparisons.iter().enumerate() {
            let id = ComparisonId { atom, line: line.id, position };
            for source in compared(&comparison.condition) {
                self.compared_in.entry(Node::of(source, atom, line)).or_default().push(id);
            }
        }

        // A body that was too large to summarise may compare whatever it reads.
        if summary.effects.is_partial {
            let id = ComparisonId::unlisted(atom, line.id);
            for slot in slots_in_body(line) {
                let source = Source { slot, aspect: Aspect::Whole };
                self.compared_in.entry(Node::of(source, atom, line)).or_default().push(id);
            }
        }
    }

    /// Adds the edges for what the line stores and what it sends to other parts.
    fn add_flows(
        &mut self,
        network: &Network,
        atom: AtomId,
        line: &Line<'_>,
        summary: &LineSummary,
    ) {
        for (position, after) in summary.effects.after.iter().enumerate() {
            let variable = VarId::new(position);
            let is_unchanged = after.slot() == Some(Slot::Variable(variable));
            if !is_unchanged {
                self.add_flow(atom, line, after, Place::Variable { atom, variable });
            }
        }

        for emission in &summary.effects.emitted {
            for (receiver, input) in receivers(network, atom, emission.output) {
                for (field, value) in emission.values.iter().enumerate() {
                    self.add_flow(atom, line, value, Place::Field { atom: receiver, input, field });
                }
            }
        }
    }

    /// Notes that a line of `atom` puts `value` in `place`.
    fn add_flow(&mut self, atom: AtomId, line: &Line<'_>, value: &Expr, place: Place) {
        let is_list = value.ty.as_list().is_some();
        let aspects: &[Aspect] = if is_list { &Aspect::ALL } else { &[Aspect::Whole] };

        for &aspect in aspects {
            for source in sources(value, aspect) {
                let successors = self.successors.entry(Node::of(source, atom, line)).or_default();
                successors.push(Node { place, aspect });
            }
        }
    }

    /// The nodes that can be reached from these, and these themselves.
    fn nodes_from(&self, mut pending: Vec<Node>) -> FxHashSet<Node> {
        let mut seen = FxHashSet::from_iter(pending.iter().copied());
        while let Some(node) = pending.pop() {
            let Some(successors) = self.successors.get(&node) else { continue };
            for &next in successors {
                let is_new = seen.insert(next);
                if is_new {
                    pending.push(next);
                }
            }
        }
        seen
    }

    /// The places that values can reach from these.
    pub(super) fn places_from(&self, starts: &[Place]) -> FxHashSet<Place> {
        let nodes_of = |&place: &Place| Aspect::ALL.map(|aspect| Node { place, aspect });
        let reached = self.nodes_from(starts.iter().flat_map(nodes_of).collect());
        reached.into_iter().map(|node| node.place).collect()
    }

    /// The comparisons that an aspect of the value in `place` can reach.
    pub(super) fn reached_from(
        &mut self,
        place: Place,
        aspect: Aspect,
    ) -> Rc<BTreeSet<ComparisonId>> {
        let start = Node { place, aspect };
        if let Some(known) = self.reached.get(&start) {
            return known.clone();
        }

        let nodes = self.nodes_from(vec![start]);
        let comparisons = nodes.iter().filter_map(|node| self.compared_in.get(node)).flatten();
        let comparisons: Rc<BTreeSet<ComparisonId>> = Rc::new(comparisons.copied().collect());
        self.reached.insert(start, comparisons.clone());
        comparisons
    }
}

/// The parts that get an output of `atom`, each with the input at which it arrives.
pub(super) fn receivers(
    network: &Network,
    atom: AtomId,
    output: EventId,
) -> impl Iterator<Item = (AtomId, EventId)> {
    network.targets(network.output_route(atom, output)).iter().filter_map(|target| {
        let &Target::Atom { atom, input } = target else { return None };
        Some((atom, input))
    })
}
