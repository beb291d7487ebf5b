//! Which parts of a property may have no value, so that its monitor would stop with an error.
//!
//! A proof must not stand where the monitor could not give a verdict. Most expressions are shown
//! here to have a value whatever they read. The search evaluates the others as the monitor does,
//! and where it cannot, the claim is undecided.

use crate::explore::obligations::{self, Misfits, undefined};
use crate::explore::solver::is_contradiction;
use crate::model::*;

/// Whether the expression may have no value where all of `given` hold.
pub(super) fn may_fail(expr: &Expr, given: &[&Expr]) -> bool {
    any_is_possible(undefined(expr), given)
}

/// Whether the statement itself may be an error, leaving aside those inside it.
pub(super) fn statement_may_fail(statement: &Statement, property: &Property) -> bool {
    let may_not_fit = |variable: VarId| {
        let misfits = Misfits::of(&statement.expressions()[0], &property.variables[variable].ty);
        misfits.is_partial || any_is_possible(misfits.conditions, &[])
    };
    statement.expressions().iter().any(|expr| may_fail(expr, &[]))
        || statement.assigned().is_some_and(may_not_fit)
}

fn any_is_possible(failures: Vec<Expr>, given: &[&Expr]) -> bool {
    failures.into_iter().any(|failure| {
        let conditions: Vec<Expr> = given.iter().copied().cloned().chain([failure]).collect();
        !is_contradiction(&conditions)
    })
}

/// What the search must do about one line, beyond looking for a failure.
#[derive(Clone, Default)]
pub(super) struct Duties {
    /// The patterns whose guards may fail, and read only the event at hand. The monitor evaluates
    /// those on every such event.
    pub patterns: Vec<usize>,
    /// The value that it measures may fail.
    pub has_sample: bool,
    /// A guard may fail that is evaluated only with some earlier events.
    pub is_undecided: bool,
}

impl Duties {
    pub(super) fn of(property: &Property, line: usize) -> Self {
        let claim = &property.lines[line].claim;
        let patterns = property.patterns(claim);
        let mut duties = Self::default();

        // What the first event's guard says of its fields still holds when a later guard is tried.
        let first_guard = patterns.first().and_then(|first| first.guard.as_ref());
        let mut of_first = first_guard.map_or(Vec::new(), Expr::conjuncts);
        of_first.retain(|condition| !condition.reads(|slot| !is_of_first_event(slot)));

        for (position, pattern) in patterns.iter().enumerate() {
            let Some(guard) = &pattern.guard else { continue };
            // What fails for the later event alone is evaluated whether or not the first has come.
            let may_happen = |failure: Expr| {
                let follows_first = position > 0 && failure.reads(is_of_first_event);
                any_is_possible(vec![failure], if follows_first { &of_first } else { &[] })
            };
            if !undefined(guard).into_iter().any(may_happen) {
                continue;
            }

            let is_tried_on_each = match claim {
                Claim::Sequence(_) => false,
                _ => position == 0 || !guard.reads(is_of_first_event),
            };
            if is_tried_on_each {
                duties.patterns.push(position);
            } else {
                duties.is_undecided = true;
            }
        }

        let given = Vec::from_iter(first_guard);
        duties.has_sample = property.sampled(line).is_some_and(|value| may_fail(value, &given));
        duties
    }

    pub(super) fn is_empty(&self) -> bool {
        self.patterns.is_empty() && !self.has_sample && !self.is_undecided
    }
}

fn is_of_first_event(slot: Slot) -> bool {
    matches!(slot, Slot::Field { event: 0, .. })
}

/// Whether it computes with a field or a part's variable whose type sets no bound.
pub(super) fn assumes_no_overflow(property: &Property) -> bool {
    let lines = (0..property.lines.len())
        .filter(|&line| !matches!(property.lines[line].claim, Claim::Finally(_)));
    lines.flat_map(|line| property.expressions(line)).any(|(expr, _)| {
        expr.reads(|slot| !matches!(slot, Slot::Variable(_)))
            && obligations::assumes_no_overflow(expr)
    })
}
