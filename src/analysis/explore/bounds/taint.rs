//! Which comparisons the value of a variable or a field can reach, whatever the guards on the way.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ComparisonId, Comparisons};
use crate::semantics::model::*;
use crate::semantics::sim::{AtomId, Network, Target};

/// A queue's length is often compared where its items are not.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Aspect {
    Whole,
    Length,
}

/// Where a value rests or arrives.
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

/// What that aspect of the expression is computed from. The condition of an `if` is left out, since it
/// is tried by itself.
pub(super) fn sources(expr: &Expr, aspect: Aspect) -> Vec<(Slot, Aspect)> {
    use Operation::*;
    let Some(operation) = expr.operation() else {
        return Vec::from_iter(expr.slot().map(|slot| (slot, aspect)));
    };
    let of = |operands: &[Expr], aspect| {
        operands.iter().flat_map(|operand| sources(operand, aspect)).collect()
    };

    let operands = expr.operands();
    match operation {
        If => of(&operands[1..], aspect),
        Len => of(operands, Aspect::Length),
        List if aspect == Aspect::Length => Vec::new(),
        Push | Rest if aspect == Aspect::Length => of(&operands[..1], aspect),
        Not | And | Or | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
        | Negate | Add | Subtract | Multiply | Divide | Remainder | Min | Max | Abs | ToInt
        | ToReal | List | Index | First | Rest | Push => of(operands, Aspect::Whole),
    }
}

/// What the two sides of a comparison are computed from.
pub(super) fn compared(condition: &Expr) -> Vec<(Slot, Aspect)> {
    match super::sides(condition) {
        Some(sides) => sides.iter().flat_map(|side| sources(side, Aspect::Whole)).collect(),
        None => sources(condition, Aspect::Whole),
    }
}

type Node = (Place, Aspect);

#[derive(Default)]
pub(super) struct Taint {
    /// Where a value goes next.
    onward: FxHashMap<Node, Vec<Node>>,
    compared_in: FxHashMap<Node, Vec<ComparisonId>>,
    reached: FxHashMap<Node, Rc<BTreeSet<ComparisonId>>>,
}

impl Taint {
    pub(super) fn new(network: &Network, comparisons: &mut Comparisons) -> Self {
        let mut taint = Self::default();
        for (atom, place) in network.each_atom() {
            for line in place.machine.lines() {
                taint.add_line(network, comparisons, atom, &line);
            }
        }
        taint
    }

    fn add_line(
        &mut self,
        network: &Network,
        comparisons: &mut Comparisons,
        atom: AtomId,
        line: &Line<'_>,
    ) {
        let summary = comparisons.of(network, atom, line.id);
        let node = |(slot, aspect)| (Place::of(slot, atom, line), aspect);

        for (position, comparison) in summary.comparisons.iter().enumerate() {
            let id = ComparisonId { atom, line: line.id, position };
            for source in compared(&comparison.condition) {
                self.compared_in.entry(node(source)).or_default().push(id);
            }
        }

        let mut link = |expr: &Expr, to: Place| {
            let is_list = expr.ty.as_list().is_some();
            for aspect in [Aspect::Whole].into_iter().chain(is_list.then_some(Aspect::Length)) {
                for source in sources(expr, aspect) {
                    self.onward.entry(node(source)).or_default().push((to, aspect));
                }
            }
        };
        for (position, after) in summary.effects.after.iter().enumerate() {
            let variable = VarId::new(position);
            if after.slot() != Some(Slot::Variable(variable)) {
                link(after, Place::Variable { atom, variable });
            }
        }
        for emission in &summary.effects.emitted {
            for (atom, input) in receivers(network, atom, emission.output) {
                for (field, value) in emission.values.iter().enumerate() {
                    link(value, Place::Field { atom, input, field });
                }
            }
        }

        if summary.effects.is_partial {
            let statements = line.body.iter().flat_map(Statement::flattened);
            let read = statements
                .flat_map(Statement::expressions)
                .flat_map(crate::analysis::explore::logic::slots);
            for slot in read {
                let id = ComparisonId::unlisted(atom, line.id);
                self.compared_in.entry(node((slot, Aspect::Whole))).or_default().push(id);
            }
        }
    }

    fn nodes_from(&self, mut pending: Vec<Node>) -> FxHashSet<Node> {
        let mut seen = FxHashSet::from_iter(pending.iter().copied());
        while let Some(node) = pending.pop() {
            let onward = self.onward.get(&node).into_iter().flatten();
            pending.extend(onward.filter(|&&next| seen.insert(next)));
        }
        seen
    }

    /// The places that values can reach from these.
    pub(super) fn places_from(&self, starts: impl Iterator<Item = Place>) -> FxHashSet<Place> {
        let starts = starts.flat_map(|place| [(place, Aspect::Whole), (place, Aspect::Length)]);
        self.nodes_from(starts.collect()).into_iter().map(|(place, _)| place).collect()
    }

    /// The comparisons that a value can reach from there.
    pub(super) fn reached_from(
        &mut self,
        place: Place,
        aspect: Aspect,
    ) -> Rc<BTreeSet<ComparisonId>> {
        let start = (place, aspect);
        if let Some(known) = self.reached.get(&start) {
            return known.clone();
        }

        let nodes = self.nodes_from(vec![start]);
        let found =
            nodes.iter().filter_map(|node| self.compared_in.get(node)).flatten().copied().collect();
        self.reached.entry(start).or_insert(Rc::new(found)).clone()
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
