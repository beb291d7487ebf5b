//! A property's lines as the engine's table, with each guard split by what its parts read.
//!
//! A guard that relates an event to one that the engine has kept is a [`Join`]. Its conjuncts are
//! sorted into three tests: one of the arriving event alone, one of the kept event alone, and the
//! rest. An equation between the two events puts a value into each of the first two. The engine
//! files kept events under those values, so only the rest has to be tried pair by pair.

use std::ops::Bound;

use crate::base::{IndexSet, Time, Window};
use crate::semantics::automata::windows::lines;
use crate::semantics::automata::windows::lines::{Join, Line, Stage};
use crate::semantics::model::{
    Claim, Expr, ExprKind, Operation, Pattern, Precondition, Property, Sample, Slot, Type,
};

/// One step of a test.
#[derive(Clone, Debug)]
pub(crate) enum Term {
    /// The test fails here unless this holds.
    Holds(Expr),
    /// A value that the other side of a join must match.
    Value(Expr),
}

/// A guard or a part of one. Its terms are evaluated in order.
pub(crate) struct Test {
    pub terms: Vec<Term>,
    pub line: usize,
    /// The line's events, in the order that `Slot::Field` counts them.
    pub events: Vec<usize>,
}

/// The table of a property. Its lines refer to tests by their index.
pub(crate) struct LoweredProperty {
    pub lines: Vec<Line>,
    pub tests: Vec<Test>,
}

impl LoweredProperty {
    pub(crate) fn new(property: &Property) -> Self {
        let mut lowering = Lowering { property, tests: Vec::new(), line: 0, events: Vec::new() };
        let mut lines = Vec::new();
        for line in 0..property.lines.len() {
            lines.push(lowering.line(line));
        }
        Self { lines, tests: lowering.tests }
    }
}

struct Lowering<'p> {
    property: &'p Property,
    tests: Vec<Test>,
    /// The line and the events of the tests that are being added.
    line: usize,
    events: Vec<usize>,
}

impl Lowering<'_> {
    fn line(&mut self, line: usize) -> Line {
        let claim = &self.property.lines[line].claim;
        self.line = line;
        self.events = self.property.patterns(claim).iter().map(|pattern| pattern.event).collect();

        match claim {
            Claim::Expect { trigger, response, within } => Line::Expect {
                trigger: self.pattern(trigger),
                response: self.later(response, 1),
                within: window(*within),
            },
            Claim::Forbid { trigger, forbidden, within, until } => Line::Forbid {
                trigger: self.pattern(trigger),
                forbidden: self.later(forbidden, 1),
                until: self.until(trigger, until.as_ref()),
                within: window(*within),
            },
            Claim::RequireEarlier { trigger, earlier, within } => {
                // Here the trigger arrives last, so all but its fields belongs to the kept side.
                let is_kept = |slot| !matches!(slot, Slot::Field { event: 0, .. });
                Line::RequireEarlier {
                    trigger: self.pattern(trigger),
                    earlier: earlier.event,
                    join: self.join(trigger.event, earlier, is_kept),
                    within: window(*within),
                }
            }
            Claim::Never(pattern) => Line::Never(self.pattern(pattern)),
            Claim::Sequence(patterns) => {
                let mut stages = Vec::new();
                for position in 0..patterns.len() {
                    stages.push(self.stage(patterns, position));
                }
                Line::Sequence(stages)
            }
            Claim::On(pattern, _) => Line::On(self.pattern(pattern)),
            Claim::Always(condition) => Line::Always {
                test: self.add_test(vec![Term::Holds(condition.clone())]),
                reads_model: condition.reads(|slot| matches!(slot, Slot::Probe(_))),
                reads_variables: condition.reads(|slot| matches!(slot, Slot::Variable(_))),
            },
            &Claim::Measure(measure) => match &self.property.measures[measure].sample {
                Sample::Between(from, to) => {
                    Line::Between { measure, from: self.pattern(from), to: self.later(to, 1) }
                }
                Sample::Value(_, on) => Line::Sample { measure, on: self.pattern(on) },
            },
            Claim::Finally(_) => Line::Finally,
        }
    }

    fn add_test(&mut self, terms: Vec<Term>) -> usize {
        self.tests.push(Test { terms, line: self.line, events: self.events.clone() });
        self.tests.len() - 1
    }

    /// Adds a test, unless it has no terms and so would always pass.
    fn optional_test(&mut self, terms: Vec<Term>) -> Option<usize> {
        if terms.is_empty() {
            return None;
        }
        Some(self.add_test(terms))
    }

    /// A pattern whose guard reads no other event.
    fn pattern(&mut self, pattern: &Pattern) -> lines::Pattern {
        let terms = pattern.guard.iter().cloned().map(Term::Holds).collect();
        lines::Pattern { event: pattern.event, test: self.optional_test(terms) }
    }

    /// A pattern that comes after `position` others, in its line and in the trace.
    fn later(&mut self, pattern: &Pattern, position: usize) -> Join {
        self.join(pattern.event, pattern, |slot| is_before(slot, position))
    }

    /// The guard of `until` sees the trigger and its own event, and not the forbidden one.
    fn until(&mut self, trigger: &Pattern, until: Option<&Pattern>) -> Option<Join> {
        let until = until?;
        self.events = vec![trigger.event, until.event];
        Some(self.later(until, 1))
    }

    fn stage(&mut self, patterns: &[Pattern], position: usize) -> Stage {
        // Of the earlier events, only the fields that this guard or a later one reads still matter.
        let mut carried = IndexSet::default();
        for guard in patterns[position..].iter().flat_map(|pattern| &pattern.guard) {
            guard.walk(&mut |part| {
                if matches!(part.kind, ExprKind::Read(slot) if is_before(slot, position)) {
                    carried.insert(part.clone());
                }
            });
        }

        let join = self.later(&patterns[position], position);
        let carried = self.optional_test(carried.into_iter().map(Term::Value).collect());
        Stage { join, carried }
    }

    /// Splits the guard of `pattern` between the arriving `event` and the kept side, whose slots
    /// are those that `is_kept` accepts.
    fn join(&mut self, event: usize, pattern: &Pattern, is_kept: impl Fn(Slot) -> bool) -> Join {
        let mut split = SplitGuard::default();
        for conjunct in pattern.guard.iter().flat_map(Expr::conjuncts) {
            split.add(conjunct, &is_kept);
        }

        let own = lines::Pattern { event, test: self.optional_test(split.own) };
        let kept = self.optional_test(split.kept);
        let rest = self.optional_test(split.rest);
        Join { own, kept, rest }
    }
}

/// The sides of a join that an expression reads.
#[derive(Clone, Copy)]
enum Sides {
    Neither,
    Own,
    Kept,
    Both,
}

impl Sides {
    fn of(expr: &Expr, is_kept: &impl Fn(Slot) -> bool) -> Self {
        let reads_own = expr.reads(|slot| !is_kept(slot));
        let reads_kept = expr.reads(is_kept);
        match (reads_own, reads_kept) {
            (false, false) => Self::Neither,
            (true, false) => Self::Own,
            (false, true) => Self::Kept,
            (true, true) => Self::Both,
        }
    }
}

/// An equation of which each operand reads just one side.
struct Equation<'e> {
    own: &'e Expr,
    kept: &'e Expr,
}

impl<'e> Equation<'e> {
    fn of(conjunct: &'e Expr, is_kept: &impl Fn(Slot) -> bool) -> Option<Self> {
        let [left, right] = conjunct.operands_of(Operation::Equal)? else { return None };
        if !can_be_key(left) {
            return None;
        }
        match (Sides::of(left, is_kept), Sides::of(right, is_kept)) {
            (Sides::Own, Sides::Kept) => Some(Self { own: left, kept: right }),
            (Sides::Kept, Sides::Own) => Some(Self { own: right, kept: left }),
            _ => None,
        }
    }
}

/// The three tests of a [`Join`], while they are being filled.
#[derive(Default)]
struct SplitGuard {
    own: Vec<Term>,
    kept: Vec<Term>,
    rest: Vec<Term>,
}

impl SplitGuard {
    /// Adds the next conjunct of the guard.
    ///
    /// `&&` stops at the first `false`, so an earlier conjunct may be what makes a later one safe,
    /// as in `n != 0 && x / n > 1`. One that may have no value must therefore still run after all
    /// that are before it. That is so if they are all in its own test, or if it is in `rest`, which
    /// is tried last.
    fn add(&mut self, conjunct: &Expr, is_kept: &impl Fn(Slot) -> bool) {
        let is_total = !is_partial(conjunct);
        let may_go_to_own = is_total || (self.kept.is_empty() && self.rest.is_empty());
        let may_go_to_kept = is_total || (self.own.is_empty() && self.rest.is_empty());

        if may_go_to_own
            && may_go_to_kept
            && let Some(equation) = Equation::of(conjunct, is_kept)
        {
            self.kept.push(Term::Value(equation.kept.clone()));
            self.own.push(Term::Value(equation.own.clone()));
            return;
        }

        let test = match Sides::of(conjunct, is_kept) {
            Sides::Neither | Sides::Own if may_go_to_own => &mut self.own,
            Sides::Kept if may_go_to_kept => &mut self.kept,
            _ => &mut self.rest,
        };
        test.push(Term::Holds(conjunct.clone()));
    }
}

/// Whether kept events can be filed under its value. Lists are left out, since generated Rust could
/// not tell the type of an empty one.
fn can_be_key(expr: &Expr) -> bool {
    !matches!(expr.ty, Type::List { .. })
}

/// Whether it may have no value, leaving aside overflow where the types set no bound.
fn is_partial(expr: &Expr) -> bool {
    let may_fail_itself = expr.operation().is_some_and(|operation| {
        operation.preconditions().iter().any(|precondition| may_break(expr, precondition))
    });
    may_fail_itself || expr.operands().iter().any(is_partial)
}

/// Whether the operands of `expr` may break a precondition of its operation.
fn may_break(expr: &Expr, precondition: &Precondition) -> bool {
    match precondition {
        Precondition::NonZeroDivisor => {
            let divisor = &expr.operands()[1];
            let Some(constant) = divisor.constant() else { return true };
            let zero = divisor.ty.of_arithmetic().map(|ty| ty.plainest());
            zero.as_ref() == Some(constant)
        }
        Precondition::NonEmptyList | Precondition::IndexInList => true,
        Precondition::NoOverflow => {
            expr.range_before_overflow().is_some_and(|range| !range.fits_64_bits())
        }
    }
}

/// Whether a slot is a field of one of the first `position` events of its line.
fn is_before(slot: Slot, position: usize) -> bool {
    matches!(slot, Slot::Field { event, .. } if (event as usize) < position)
}

fn window(window: Window) -> lines::Window {
    let end = match window.end {
        Bound::Included(end) | Bound::Excluded(end) => end,
        Bound::Unbounded => Time::NEVER,
    };
    lines::Window { first: window.start.nanos(), last: window.last().nanos(), end: end.nanos() }
}
