//! Which parts of a property may have no value, so that its monitor would stop with an error.
//!
//! A proof must not stand where the monitor could not give a verdict. Most expressions are shown
//! here to have a value whatever they read. The search evaluates the others as the monitor does,
//! and where it cannot, the claim is undecided.

use rustc_hash::FxHashSet;

use crate::analysis::explore::logic::{binary, is};
use crate::analysis::explore::obligations;
use crate::analysis::explore::obligations::{Misfits, undefined};
use crate::analysis::explore::solver::is_contradiction;
use crate::semantics::model::*;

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
    pub(super) fn is_empty(&self) -> bool {
        self.patterns.is_empty() && !self.has_sample && !self.is_undecided
    }
}

/// All in one property that may be an error.
pub(super) struct Fallible {
    /// By line.
    pub duties: Vec<Duties>,
    /// Each may fail itself, leaving aside those inside it.
    statements: FxHashSet<*const Statement>,
}

impl Fallible {
    /// What the solver cannot show to have a value.
    pub(super) fn of(property: &Property) -> Self {
        let facts = lower_bounds(property);
        let may_hold = |given: &[Expr], failure: Expr| {
            let facts =
                facts.iter().filter(|fact| failure.reads(|slot| fact.reads(|it| it == slot)));
            !is_contradiction(&Vec::from_iter(facts.chain(given).chain([&failure]).cloned()))
        };

        let may_fail =
            |given: &[Expr], expr: &Expr| undefined(expr).into_iter().any(|it| may_hold(given, it));
        let statements = statements(property).into_iter().filter(|(statement, given)| {
            let may_not_fit = |variable: VarId| {
                let misfits =
                    Misfits::of(&statement.expressions()[0], &property.variables[variable].ty);
                misfits.is_partial || misfits.conditions.into_iter().any(|it| may_hold(given, it))
            };
            statement.expressions().iter().any(|expr| may_fail(given, expr))
                || statement.assigned().is_some_and(may_not_fit)
        });

        Self {
            duties: (0..property.lines.len())
                .map(|line| duties(property, line, &may_hold))
                .collect(),
            statements: statements.map(|(statement, _)| std::ptr::from_ref(statement)).collect(),
        }
    }

    /// All that a search can evaluate as the monitor does.
    pub(super) fn everything(property: &Property) -> Self {
        let duties = |line: usize| {
            let claim = &property.lines[line].claim;
            let patterns = property.patterns(claim).into_iter().enumerate();
            let patterns = patterns.filter(|(at, pattern)| is_tried_on_each(claim, *at, pattern));
            Duties {
                patterns: patterns.map(|(position, _)| position).collect(),
                has_sample: property.sampled(line).is_some(),
                is_undecided: false,
            }
        };
        Self {
            duties: (0..property.lines.len()).map(duties).collect(),
            statements: statements(property)
                .into_iter()
                .map(|(it, _)| std::ptr::from_ref(it))
                .collect(),
        }
    }

    /// For a statement of the property that this was made from.
    pub(super) fn has(&self, statement: &Statement) -> bool {
        self.statements.contains(&std::ptr::from_ref(statement))
    }
}

/// `may_hold` says whether a failure is possible where some conditions hold.
fn duties(property: &Property, line: usize, may_hold: &impl Fn(&[Expr], Expr) -> bool) -> Duties {
    let claim = &property.lines[line].claim;
    let patterns = property.patterns(claim);
    let mut duties = Duties::default();

    // What the first event's guard says of its fields still holds when a later guard is tried.
    let first_guard = Vec::from_iter(patterns.first().and_then(|first| first.guard.clone()));
    let mut of_first: Vec<Expr> = first_guard.iter().flat_map(Expr::conjuncts).cloned().collect();
    of_first.retain(|condition| !condition.reads(|slot| !is_of_first_event(slot)));

    for (position, pattern) in patterns.iter().enumerate() {
        // What fails for the later event alone is evaluated whether or not the first has come.
        let may_happen = |failure: Expr| {
            let follows_first = position > 0 && failure.reads(is_of_first_event);
            may_hold(if follows_first { &of_first } else { &[] }, failure)
        };
        if !pattern.guard.iter().flat_map(undefined).any(may_happen) {
            continue;
        }

        if is_tried_on_each(claim, position, pattern) {
            duties.patterns.push(position);
        } else {
            duties.is_undecided = true;
        }
    }

    let mut of_sample = property.sampled(line).into_iter().flat_map(undefined);
    duties.has_sample = of_sample.any(|failure| may_hold(&first_guard, failure));
    duties
}

fn is_tried_on_each(claim: &Claim, position: usize, pattern: &Pattern) -> bool {
    let reads_first = pattern.guard.as_ref().is_some_and(|guard| guard.reads(is_of_first_event));
    !matches!(claim, Claim::Sequence(_)) && (position == 0 || !reads_first)
}

fn is_of_first_event(slot: Slot) -> bool {
    matches!(slot, Slot::Field { event: 0, .. })
}

/// Every statement, with conditions that hold when it runs.
fn statements(property: &Property) -> Vec<(&Statement, Vec<Expr>)> {
    fn forget(given: &mut Vec<Expr>, body: &[Statement]) {
        for variable in body.iter().flat_map(Statement::flattened).filter_map(Statement::assigned) {
            given.retain(|condition| !condition.reads(|slot| slot == Slot::Variable(variable)));
        }
    }

    fn add<'p>(
        body: &'p [Statement],
        mut given: Vec<Expr>,
        found: &mut Vec<(&'p Statement, Vec<Expr>)>,
    ) {
        for statement in body {
            found.push((statement, given.clone()));
            if let StatementKind::If { condition, then, otherwise } = &statement.kind {
                for (arm, holds) in [(then, true), (otherwise, false)] {
                    let condition = is(condition, holds);
                    let known = given.iter().chain(condition.conjuncts()).cloned();
                    add(arm, known.collect(), found);
                }
            }
            forget(&mut given, std::slice::from_ref(statement));
        }
    }

    let mut found = Vec::new();
    let mut earlier: Vec<(usize, &[Statement])> = Vec::new();
    for line in &property.lines {
        let Claim::On(pattern, body) = &line.claim else { continue };

        // All guards of an event are tried before any of its bodies runs.
        let mut given = pattern.guard.iter().flat_map(Expr::conjuncts).cloned().collect();
        for (_, body) in earlier.iter().filter(|(event, _)| *event == pattern.event) {
            forget(&mut given, body);
        }
        add(body, given, &mut found);
        earlier.push((pattern.event, body));
    }
    found
}

/// That a number is at least its first value, for each that no assignment takes below it.
fn lower_bounds(property: &Property) -> Vec<Expr> {
    let statements = statements(property);
    let bound = |(position, variable): (usize, &Variable)| {
        variable.ty.of_arithmetic()?;
        let id = VarId::new(position);
        let first = Expr::value(variable.initial.clone(), variable.name.span);
        let read = Expr::variable(&property.variables, id, first.span);
        let fact = binary(Operation::GreaterOrEqual, read, first.clone());

        let mut assignments =
            statements.iter().filter(|(statement, _)| statement.assigned() == Some(id));
        let is_kept = assignments.all(|(statement, given)| {
            let falls = binary(Operation::Less, statement.expressions()[0].clone(), first.clone());
            is_contradiction(&[&given[..], &[fact.clone(), falls]].concat())
        });
        is_kept.then_some(fact)
    };
    property.variables.iter().enumerate().filter_map(bound).collect()
}

/// Whether it has arithmetic that may overflow and that no obligation covers.
pub(super) fn assumes_no_overflow(property: &Property) -> bool {
    expressions(property).any(obligations::assumes_no_overflow)
}

/// The same, but for counting: a variable that moves by small steps needs billions of events to overflow.
pub(super) fn may_overflow_soon(property: &Property) -> bool {
    let starts_small = |read: &Expr| {
        let Some(Slot::Variable(variable)) = read.slot() else { return false };
        let first = Expr::value(property.variables[variable].initial.clone(), read.span);
        first.range().is_some_and(|range| range.is_within(-1 << 62, 1 << 62))
    };
    let counts = |expr: &Expr| {
        let steps = matches!(expr.operation(), Some(Operation::Add | Operation::Subtract));
        let is_small =
            |it: &Expr| it.range().is_some_and(|range| range.is_within(-1 << 31, 1 << 31));
        steps && starts_small(&expr.operands()[0]) && is_small(&expr.operands()[1])
    };
    expressions(property).any(|expr| !counts(expr) && obligations::assumes_no_overflow(expr))
}

/// Those that are evaluated during a run.
fn expressions(property: &Property) -> impl Iterator<Item = &Expr> {
    let lines = 0..property.lines.len();
    let lines = lines.filter(|&line| !matches!(property.lines[line].claim, Claim::Finally(_)));
    lines.flat_map(|line| property.expressions(line)).map(|(expr, _)| expr)
}
