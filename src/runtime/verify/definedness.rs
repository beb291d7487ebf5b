//! Finds the parts of a property that may have no value, so that its monitor would stop with an
//! error.
//!
//! A proof must not stand where the monitor could not give a verdict. For each expression we take
//! its [proof obligations](obligations), and ask the solver whether one can hold, given what is
//! known at that point. The solver errs only toward "it can", so an expression that passes always
//! has a value, and the search may skip it. The search evaluates the others as the monitor does.
//! Where it cannot, the claim is undecided.

use rustc_hash::FxHashSet;

use crate::analysis::explore::logic::{binary, is};
use crate::analysis::explore::obligations::{self, Misfits, undefined};
use crate::analysis::explore::solver::is_contradiction;
use crate::semantics::model::{
    Claim, Expr, Operation, Pattern, Property, Slot, Statement, StatementKind, VarId,
};

/// What the search must do about one line, beyond looking for a failure.
#[derive(Clone, Default)]
pub(super) struct Duties {
    /// The positions of the patterns whose guards may be errors, and read only the event at hand.
    /// The monitor evaluates those on every such event, and so must the search.
    pub patterns: Vec<usize>,
    /// The value that the line measures may be an error.
    pub has_sample: bool,
    /// A guard may be an error that is evaluated only with certain earlier events. The search does
    /// not keep all of those, so it cannot rule the error out.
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
    /// The statements that may be errors themselves, leaving aside those inside them. The addresses
    /// are only compared.
    statements: FxHashSet<*const Statement>,
}

impl Fallible {
    /// What the solver cannot show to have a value.
    pub(super) fn of(property: &Property) -> Self {
        let prover = Prover::new(property);
        let reached = statements(property);

        let duties = (0..property.lines.len()).map(|line| prover.duties(line)).collect();
        let fallible = reached.iter().filter(|reached| prover.may_statement_fail(reached));
        Self { duties, statements: fallible.map(Reached::address).collect() }
    }

    /// All that a search can evaluate as the monitor does, whether or not it can be an error.
    pub(super) fn everything(property: &Property) -> Self {
        let duties = |line: usize| {
            let claim = &property.lines[line].claim;
            let patterns = property.patterns(claim);
            let is_tried =
                |&position: &usize| is_tried_on_each(claim, position, patterns[position]);
            Duties {
                patterns: (0..patterns.len()).filter(is_tried).collect(),
                has_sample: property.sampled(line).is_some(),
                is_undecided: false,
            }
        };

        Self {
            duties: (0..property.lines.len()).map(duties).collect(),
            statements: statements(property).iter().map(Reached::address).collect(),
        }
    }

    /// Whether a statement may be an error. It must be from the very property that this was made
    /// from, and not from a copy.
    pub(super) fn has(&self, statement: &Statement) -> bool {
        self.statements.contains(&std::ptr::from_ref(statement))
    }
}

/// Asks the solver whether the expressions of one property can be errors.
struct Prover<'p> {
    property: &'p Property,
    /// Conditions on the variables that hold at all times.
    invariants: Vec<Expr>,
}

impl<'p> Prover<'p> {
    fn new(property: &'p Property) -> Self {
        let statements = statements(property);
        let variables = (0..property.variables.len()).map(VarId::new);
        let invariants =
            variables.filter_map(|variable| lower_bound(property, variable, &statements)).collect();
        Self { property, invariants }
    }

    /// Whether `failure` may hold where all of `given` do. False is a proof.
    fn may_hold(&self, given: &[Expr], failure: Expr) -> bool {
        let shares_a_slot =
            |invariant: &&Expr| failure.reads(|slot| invariant.reads(|other| other == slot));

        let mut conditions: Vec<Expr> =
            self.invariants.iter().filter(shares_a_slot).cloned().collect();
        conditions.extend_from_slice(given);
        conditions.push(failure);
        !is_contradiction(&conditions)
    }

    fn may_be_undefined(&self, given: &[Expr], expr: &Expr) -> bool {
        undefined(expr).into_iter().any(|failure| self.may_hold(given, failure))
    }

    /// Whether an expression of the statement may have no value, or one that does not fit.
    fn may_statement_fail(&self, Reached { statement, given }: &Reached<'_>) -> bool {
        let expressions = statement.expressions();
        if expressions.iter().any(|expr| self.may_be_undefined(given, expr)) {
            return true;
        }

        let Some(variable) = statement.assigned() else { return false };
        let misfits = Misfits::of(&expressions[0], &self.property.variables[variable].ty);
        misfits.is_partial
            || misfits.conditions.into_iter().any(|misfit| self.may_hold(given, misfit))
    }

    fn duties(&self, line: usize) -> Duties {
        let claim = &self.property.lines[line].claim;
        let patterns = self.property.patterns(claim);
        let mut duties = Duties::default();

        // What the first event's guard says of its fields still holds when a later guard is tried.
        // What it says of variables may not.
        let first_guard = patterns.first().map_or(&[][..], |first| first.guard.as_slice());
        let mut of_first: Vec<Expr> =
            first_guard.iter().flat_map(Expr::conjuncts).cloned().collect();
        of_first.retain(|condition| !condition.reads(|slot| !is_of_first_event(slot)));

        for (position, pattern) in patterns.iter().enumerate() {
            let Some(guard) = &pattern.guard else { continue };

            // What reads the later event alone is evaluated whether or not the first has come.
            let may_happen = |failure: Expr| {
                let follows_first = position > 0 && failure.reads(is_of_first_event);
                self.may_hold(if follows_first { &of_first } else { &[] }, failure)
            };
            if !undefined(guard).into_iter().any(may_happen) {
                continue;
            }

            if is_tried_on_each(claim, position, pattern) {
                duties.patterns.push(position);
            } else {
                duties.is_undecided = true;
            }
        }

        // A value is measured at the first event itself, so the whole of that guard holds.
        let sample = self.property.sampled(line);
        duties.has_sample = sample.is_some_and(|sample| self.may_be_undefined(first_guard, sample));
        duties
    }
}

/// Whether the monitor evaluates the pattern's guard on every event of its kind, and on that alone.
fn is_tried_on_each(claim: &Claim, position: usize, pattern: &Pattern) -> bool {
    let reads_first = pattern.guard.as_ref().is_some_and(|guard| guard.reads(is_of_first_event));
    !matches!(claim, Claim::Sequence(_)) && (position == 0 || !reads_first)
}

fn is_of_first_event(slot: Slot) -> bool {
    matches!(slot, Slot::Field { event: 0, .. })
}

/// A statement, with conditions that hold whenever it is about to run.
struct Reached<'p> {
    statement: &'p Statement,
    given: Vec<Expr>,
}

impl Reached<'_> {
    fn address(&self) -> *const Statement {
        self.statement
    }
}

/// Every statement of the `on` lines, including those inside others.
fn statements(property: &Property) -> Vec<Reached<'_>> {
    let mut found = Vec::new();
    let mut earlier_lines: Vec<(&Pattern, &[Statement])> = Vec::new();

    for line in &property.lines {
        let Claim::On(pattern, body) = &line.claim else { continue };
        let mut given = pattern.guard.iter().flat_map(Expr::conjuncts).cloned().collect();

        // All guards of an event are tried before any of its bodies runs, so an earlier body may
        // have made this guard false since.
        for (earlier, earlier_body) in &earlier_lines {
            if earlier.event == pattern.event {
                forget_assigned(&mut given, earlier_body);
            }
        }

        add_statements(body, given, &mut found);
        earlier_lines.push((pattern, body));
    }
    found
}

/// Adds the statements of a body at whose start `given` holds.
fn add_statements<'p>(body: &'p [Statement], mut given: Vec<Expr>, found: &mut Vec<Reached<'p>>) {
    for statement in body {
        found.push(Reached { statement, given: given.clone() });

        if let StatementKind::If { condition, then, otherwise } = &statement.kind {
            for (arm, holds) in [(then, true), (otherwise, false)] {
                let condition = is(condition, holds);
                let known = given.iter().chain(condition.conjuncts()).cloned().collect();
                add_statements(arm, known, found);
            }
        }

        forget_assigned(&mut given, std::slice::from_ref(statement));
    }
}

/// Drops the conditions that read a variable which the body may assign.
fn forget_assigned(given: &mut Vec<Expr>, body: &[Statement]) {
    for variable in body.iter().flat_map(Statement::flattened).filter_map(Statement::assigned) {
        given.retain(|condition| !condition.reads(|slot| slot == Slot::Variable(variable)));
    }
}

/// The condition that a number is at least its initial value, if that is an invariant. With it, a
/// counter that starts at 1 is known to be a safe divisor.
///
/// The proof is by induction: it holds at first, and no assignment that starts from it breaks it.
fn lower_bound(property: &Property, id: VarId, statements: &[Reached<'_>]) -> Option<Expr> {
    let variable = &property.variables[id];
    variable.ty.of_arithmetic()?;

    let initial = Expr::value(variable.initial.clone(), variable.name.span);
    let read = Expr::variable(&property.variables, id, initial.span);
    let bound = binary(Operation::GreaterOrEqual, read, initial.clone());

    for Reached { statement, given } in statements {
        if statement.assigned() != Some(id) {
            continue;
        }

        let assigned = statement.expressions()[0].clone();
        let falls_below = binary(Operation::Less, assigned, initial.clone());
        let breaks_bound = [&given[..], &[bound.clone(), falls_below]].concat();
        if !is_contradiction(&breaks_bound) {
            return None;
        }
    }
    Some(bound)
}

/// Whether the property has arithmetic that may overflow and that no obligation covers.
pub(super) fn assumes_no_overflow(property: &Property) -> bool {
    expressions(property).any(obligations::assumes_no_overflow)
}

/// The same, but leaving out counting, which takes billions of events to overflow.
pub(super) fn may_overflow_soon(property: &Property) -> bool {
    expressions(property)
        .any(|expr| !is_counting(property, expr) && obligations::assumes_no_overflow(expr))
}

/// Whether it moves a variable that starts within ±2^62 by a step within ±2^31.
fn is_counting(property: &Property, expr: &Expr) -> bool {
    let is_within = |expr: &Expr, bits: u32| {
        expr.range().is_some_and(|range| range.is_within(-1 << bits, 1 << bits))
    };

    if !matches!(expr.operation(), Some(Operation::Add | Operation::Subtract)) {
        return false;
    }
    let [counter, step] = expr.operands() else { return false };
    let Some(Slot::Variable(variable)) = counter.slot() else { return false };

    let initial = Expr::value(property.variables[variable].initial.clone(), counter.span);
    is_within(&initial, 62) && is_within(step, 31)
}

/// The expressions that are evaluated during a run, and not only at its end.
fn expressions(property: &Property) -> impl Iterator<Item = &Expr> {
    let is_during_run = |&line: &usize| !matches!(property.lines[line].claim, Claim::Finally(_));
    let lines = (0..property.lines.len()).filter(is_during_run);
    lines.flat_map(|line| property.expressions(line)).map(|(expr, _)| expr)
}
