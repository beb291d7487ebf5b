//! Taking a symbolic state through one line: the bounds that it meets there, and what the line
//! stores and sends on.

use super::candidates::{Domain, MOST_INSTANCES};
use super::state::{Location, SymbolicState, Term};
use super::{Bound, Propagation, Reach};
use crate::analysis::explore::bounds::comparisons::{
    Comparison, ComparisonId, LineSummary, comparison_made_by, slots_in_body,
};
use crate::analysis::explore::bounds::taint::{Aspect, Place, compared, receivers, sources};
use crate::analysis::explore::effects::Emission;
use crate::analysis::explore::logic::{reads_field, replaced, requirements, size, slots};
use crate::base::IndexSet;
use crate::semantics::model::{Expr, Line, Operation, Slot, Value, VarId, combinations};
use crate::semantics::sim::Network;

/// The earlier comparisons that are tried again under each later one.
const MOST_UPSTREAM: usize = 16;
/// The nodes of one term.
const LARGEST_TERM: usize = 500;
/// Writing out so many nodes of a bound takes about as long as one step of a model.
const NODES_PER_STEP: usize = 8;

/// One line, with what is known of the slots that it reads.
pub(super) struct Step<'s> {
    pub network: &'s Network,
    pub from: &'s SymbolicState,
    pub line: Line<'s>,
    /// The values that the thresholds had when the input came.
    pub threshold_values: &'s [Value],
}

impl Step<'_> {
    /// What the line reads through `slot`.
    fn place(&self, slot: Slot) -> Place {
        Place::of(slot, self.from.atom, &self.line)
    }
}

/// A value that the line puts in a variable, or in a field of a message. It is an expression over
/// what the line reads.
#[derive(Clone, Copy, PartialEq)]
struct Write<'w> {
    slot: Slot,
    value: &'w Expr,
}

/// Some expressions of a line as terms over the input, once for each combination of candidates.
struct Instances {
    rows: Vec<Vec<Expr>>,
    /// No other combination can occur.
    are_complete: bool,
}

impl Propagation {
    /// Notes the bounds in the line, and gives the states that it leads to.
    pub(super) fn take(&mut self, step: &Step<'_>, reach: &mut Reach) -> Vec<SymbolicState> {
        let Step { network, from, line, .. } = step;
        let summary = self.summaries.of(network, from.atom, line.id);
        reach.work += 1;

        // A body that was too large to summarise may compare whatever it reads.
        if summary.effects.is_partial
            && slots_in_body(line).any(|slot| from.value_of(slot).is_some_and(reads_field))
        {
            reach.uncertain.insert(ComparisonId::unlisted(from.atom, line.id));
        }

        for (position, comparison) in summary.comparisons.iter().enumerate() {
            let id = ComparisonId { atom: from.atom, line: line.id, position };
            self.note_bounds(step, id, comparison, reach);
        }

        let mut onward = self.stored(step, &summary, reach);
        for emission in &summary.effects.emitted {
            self.add_sent(step, emission, reach, &mut onward);
        }
        onward
    }

    /// Notes the bounds that a comparison of the line has in the input, if it has any.
    fn note_bounds(
        &mut self,
        step: &Step<'_>,
        id: ComparisonId,
        comparison: &Comparison,
        reach: &mut Reach,
    ) {
        let from = step.from;
        if !from.carries_any(&compared(&comparison.condition)) {
            return;
        }
        let Some(path) = from.path_with(&comparison.path) else { return };

        // If a field of a later message chooses among bounds, its guesses may leave one out.
        for slot in selectors(&comparison.condition) {
            let place = step.place(slot);
            let is_other_field =
                matches!(place, Place::Field { .. }) && from.value_of(slot).is_none();
            if is_other_field && !self.candidates.are_complete(step.network, place) {
                reach.missed.insert(id);
            }
        }

        let instances = self.instances(step, &[&comparison.condition]);
        if from.is_guessed || !instances.are_complete {
            reach.uncertain.insert(id);
        }

        for condition in instances.rows.into_iter().flatten().filter(reads_field) {
            reach.work += size(&condition) / NODES_PER_STEP;
            let unmasked = comparison.unmasked.iter().filter_map(|shows| from.on_input(shows));
            let comparison = Comparison {
                condition,
                path: path.clone(),
                unmasked: unmasked.collect(),
                is_on_entering: comparison.is_on_entering,
            };
            reach.bounds.insert(Bound { id, comparison, upstream: from.upstream.clone() });
        }
    }

    /// The states for what is in the part's variables after the line.
    fn stored(
        &mut self,
        step: &Step<'_>,
        summary: &LineSummary,
        reach: &mut Reach,
    ) -> Vec<SymbolicState> {
        let Step { from, line, .. } = step;
        let to_variable =
            |(position, value)| Write { slot: Slot::Variable(VarId::new(position)), value };
        let writes: Vec<Write<'_>> =
            summary.effects.after.iter().enumerate().map(to_variable).collect();
        let path = line.guard.map_or(Vec::new(), |guard| requirements(guard, true));

        let location = Location::State(line.target.unwrap_or(line.id.state()));
        let to = SymbolicState { location, is_immediate: false, ..(*from).clone() };
        self.successors(step, to, &writes, &path, reach)
    }

    /// Adds the states for an output of the line, as it arrives at each part that gets it.
    fn add_sent(
        &mut self,
        step: &Step<'_>,
        emission: &Emission,
        reach: &mut Reach,
        onward: &mut Vec<SymbolicState>,
    ) {
        let to_field = |(field, value)| Write { slot: Slot::Field { event: 0, field }, value };
        let writes: Vec<Write<'_>> = (0..).zip(&emission.values).map(to_field).collect();
        let path = requirements(&emission.path, true);

        for (atom, input) in receivers(step.network, step.from.atom, emission.output) {
            let to = SymbolicState { atom, location: Location::Input(input), ..step.from.clone() };
            onward.extend(self.successors(step, to, &writes, &path, reach));
        }
    }

    /// Copies of `to` whose terms are those of `writes` that are worth following, one copy for each
    /// combination of candidates. The line makes the writes where `path` holds.
    fn successors(
        &mut self,
        step: &Step<'_>,
        mut to: SymbolicState,
        writes: &[Write<'_>],
        path: &[Expr],
        reach: &mut Reach,
    ) -> Vec<SymbolicState> {
        let Some(path) = step.from.path_with(path) else { return Vec::new() };
        to.path = path;

        let mut followed = self.writes_to_follow(step.from, &mut to, writes, reach);
        if followed.is_empty() {
            return Vec::new();
        }
        if matches!(to.location, Location::Input(_)) {
            self.add_tags(step.from, &to, writes, &mut followed);
        }
        add_upstream(step.from, writes, &mut to.upstream);

        let values: Vec<&Expr> = followed.iter().map(|write| write.value).collect();
        let instances = self.instances(step, &values);
        to.is_guessed |= !instances.are_complete;

        let with_terms = |exprs: Vec<Expr>| {
            let pairs = followed.iter().zip(exprs);
            let terms = pairs.map(|(write, expr)| Term { slot: write.slot, expr }).collect();
            SymbolicState { terms, ..to.clone() }
        };
        instances.rows.into_iter().map(with_terms).collect()
    }

    /// The writes whose values come from the input and can reach a comparison. Their places are
    /// added to the history of `to`.
    fn writes_to_follow<'w>(
        &mut self,
        from: &SymbolicState,
        to: &mut SymbolicState,
        writes: &[Write<'w>],
        reach: &mut Reach,
    ) -> Vec<Write<'w>> {
        let mut followed = Vec::new();
        for &write in writes {
            let place = to.place(write.slot);
            let mut reached = Vec::new();
            for aspect in Aspect::ALL {
                if from.carries_any(&sources(write.value, aspect)) {
                    reached.push(self.taint.reached_from(place, aspect));
                }
            }
            if reached.iter().all(|comparisons| comparisons.is_empty()) {
                continue;
            }

            // A value that is computed round a loop, such as a running sum, has terms without end.
            // One that is only copied stays the same, so the search ends by itself.
            let is_copy = write.value.slot().is_some();
            let was_here = from.history.contains(&place);
            if !is_copy && (was_here || is_too_large(write.value, from)) {
                reach.uncertain.extend(reached.iter().flat_map(|comparisons| comparisons.iter()));
                continue;
            }

            if !was_here {
                to.history.push(place);
            }
            followed.push(write);
        }
        followed
    }

    /// Adds the fields of a message that do not come from the input, but are compared later. Such a
    /// tag may choose the bound for the values that travel with it.
    fn add_tags<'w>(
        &mut self,
        from: &SymbolicState,
        to: &SymbolicState,
        writes: &[Write<'w>],
        followed: &mut Vec<Write<'w>>,
    ) {
        for &write in writes {
            let reached = self.taint.reached_from(to.place(write.slot), Aspect::Whole);
            if !reached.is_empty()
                && !from.carries_any(&sources(write.value, Aspect::Whole))
                && !followed.contains(&write)
            {
                followed.push(write);
            }
        }
    }

    /// The expressions as terms over the input, for each combination of what else they read.
    fn instances(&mut self, step: &Step<'_>, exprs: &[&Expr]) -> Instances {
        let from = step.from;
        let read: IndexSet<Slot> = exprs.iter().flat_map(|expr| slots(expr)).collect();
        let others: Vec<Slot> =
            read.into_iter().filter(|&slot| from.value_of(slot).is_none()).collect();

        // Once the values have been stored, any number of inputs may have changed the thresholds.
        let threshold_values = if from.is_immediate { step.threshold_values } else { &[] };

        // Each slot gets as many candidates as the earlier ones have left room for, and at least one.
        let mut are_complete = true;
        let mut room = MOST_INSTANCES;
        let mut columns = Vec::new();
        for &slot in &others {
            let Domain { mut values, is_complete } =
                self.candidates.choose(step.network, step.place(slot), threshold_values);
            are_complete &= is_complete && values.len() <= room;
            values.truncate(room);
            room /= values.len();
            columns.push(values);
        }

        let mut rows = Vec::new();
        for chosen in combinations(&columns, MOST_INSTANCES).unwrap_or_default() {
            let term_for = |part: &Expr| {
                let slot = part.slot()?;
                match others.iter().position(|&other| other == slot) {
                    Some(index) => Some(Expr::value_in(chosen[index].clone(), &part.ty, part.span)),
                    None => from.value_of(slot).cloned(),
                }
            };
            rows.push(exprs.iter().map(|expr| replaced(expr, &term_for)).collect());
        }
        Instances { rows, are_complete }
    }
}

/// Whether a value and the terms that may be written into it have too many nodes together.
fn is_too_large(value: &Expr, from: &SymbolicState) -> bool {
    let in_terms: usize = from.terms.iter().map(|term| size(&term.expr)).sum();
    size(value) + in_terms > LARGEST_TERM + from.terms.len()
}

/// Adds the comparisons on the input that the written values make.
fn add_upstream(from: &SymbolicState, writes: &[Write<'_>], upstream: &mut Vec<Expr>) {
    for write in writes {
        write.value.walk(&mut |part| {
            if let Some(comparison) = comparison_made_by(part)
                && let Some(comparison) = from.on_input(&comparison)
                && reads_field(&comparison)
                && upstream.len() < MOST_UPSTREAM
                && !upstream.contains(&comparison)
            {
                upstream.push(comparison);
            }
        });
    }
}

/// The slots that choose an arm of an `if`, or a position in a list, within the expression.
fn selectors(expr: &Expr) -> Vec<Slot> {
    let mut found = Vec::new();
    expr.walk(&mut |part| {
        if let Some([condition, ..]) = part.operands_of(Operation::If) {
            found.extend(slots(condition));
        }
        if let Some([_list, index]) = part.operands_of(Operation::Index) {
            found.extend(slots(index));
        }
    });
    found
}
