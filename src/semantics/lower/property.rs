//! A property's lines as the engine's table, with each guard split by what its parts read.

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

pub(crate) struct Test {
    pub terms: Vec<Term>,
    pub line: usize,
    /// The line's events, in the order that `Slot::Field` counts them.
    pub events: Vec<usize>,
}

pub(crate) struct Lowered {
    pub lines: Vec<Line>,
    pub tests: Vec<Test>,
}

impl Lowered {
    pub(crate) fn new(property: &Property) -> Self {
        let mut lowering = Lowering { property, tests: Vec::new(), line: 0, events: Vec::new() };
        let lines = (0..property.lines.len()).map(|line| lowering.line(line)).collect();
        Self { lines, tests: lowering.tests }
    }
}

struct Lowering<'p> {
    property: &'p Property,
    tests: Vec<Test>,
    line: usize,
    events: Vec<usize>,
}

impl Lowering<'_> {
    fn line(&mut self, line: usize) -> Line {
        let claim = &self.property.lines[line].claim;
        let patterns = self.property.patterns(claim);
        (self.line, self.events) = (line, patterns.iter().map(|it| it.event).collect());
        match claim {
            Claim::Expect { trigger, response, within } => Line::Expect {
                trigger: self.pattern(trigger),
                response: self.later(response, 1),
                within: window(*within),
            },
            Claim::Forbid { trigger, forbidden, within, until } => Line::Forbid {
                trigger: self.pattern(trigger),
                forbidden: self.later(forbidden, 1),
                until: until.as_ref().map(|until| {
                    self.events = vec![trigger.event, until.event];
                    self.later(until, 1)
                }),
                within: window(*within),
            },
            Claim::RequireEarlier { trigger, earlier, within } => Line::RequireEarlier {
                trigger: self.pattern(trigger),
                earlier: earlier.event,
                join: self.join(trigger.event, earlier, |slot| {
                    !matches!(slot, Slot::Field { event: 0, .. })
                }),
                within: window(*within),
            },
            Claim::Never(pattern) => Line::Never(self.pattern(pattern)),
            Claim::Sequence(patterns) => {
                Line::Sequence((0..patterns.len()).map(|at| self.stage(patterns, at)).collect())
            }
            Claim::On(pattern, _) => Line::On(self.pattern(pattern)),
            Claim::Always(condition) => Line::Always {
                test: self.test(vec![Term::Holds(condition.clone())]).unwrap_or_default(),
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

    fn test(&mut self, terms: Vec<Term>) -> Option<usize> {
        (!terms.is_empty()).then(|| {
            self.tests.push(Test { terms, line: self.line, events: self.events.clone() });
            self.tests.len() - 1
        })
    }

    fn pattern(&mut self, pattern: &Pattern) -> lines::Pattern {
        let terms = pattern.guard.iter().cloned().map(Term::Holds).collect();
        lines::Pattern { event: pattern.event, test: self.test(terms) }
    }

    /// A pattern that comes after `position` others, in its line and in the trace.
    fn later(&mut self, pattern: &Pattern, position: usize) -> Join {
        self.join(pattern.event, pattern, |slot| is_before(slot, position))
    }

    fn stage(&mut self, patterns: &[Pattern], position: usize) -> Stage {
        let mut carried = IndexSet::default();
        for guard in patterns[position..].iter().flat_map(|pattern| &pattern.guard) {
            guard.walk(&mut |part| {
                if matches!(part.kind, ExprKind::Read(slot) if is_before(slot, position)) {
                    carried.insert(part.clone());
                }
            });
        }
        let join = self.later(&patterns[position], position);
        Stage { join, carried: self.test(carried.into_iter().map(Term::Value).collect()) }
    }

    fn join(&mut self, event: usize, pattern: &Pattern, is_kept: impl Fn(Slot) -> bool) -> Join {
        let sides = |expr: &Expr| (expr.reads(&is_kept), expr.reads(|slot| !is_kept(slot)));
        let (mut own, mut kept, mut rest) = (Vec::new(), Vec::new(), Vec::new());
        for part in pattern.guard.iter().flat_map(Expr::conjuncts) {
            let equated = match part.operands_of(Operation::Equal) {
                Some([left, right]) if is_filable(left) => match (sides(left), sides(right)) {
                    ((true, false), (false, true)) => Some((left, right)),
                    ((false, true), (true, false)) => Some((right, left)),
                    _ => None,
                },
                _ => None,
            };
            // `&&` stops at the first `false`, so what may have no value stays behind all that
            // is before it. `rest` is tried last.
            let must_wait = |earlier: &[&Vec<Term>]| {
                is_partial(part) && earlier.iter().any(|it| !it.is_empty())
            };
            match (equated, sides(part)) {
                (Some(_), _) if must_wait(&[&own, &kept, &rest]) => {
                    rest.push(Term::Holds(part.clone()))
                }
                (None, (false, _)) if must_wait(&[&kept, &rest]) => {
                    rest.push(Term::Holds(part.clone()))
                }
                (None, (true, false)) if must_wait(&[&own, &rest]) => {
                    rest.push(Term::Holds(part.clone()))
                }
                (Some((theirs, ours)), _) => {
                    kept.push(Term::Value(theirs.clone()));
                    own.push(Term::Value(ours.clone()));
                }
                (_, (false, _)) => own.push(Term::Holds(part.clone())),
                (_, (true, false)) => kept.push(Term::Holds(part.clone())),
                _ => rest.push(Term::Holds(part.clone())),
            }
        }
        let own = lines::Pattern { event, test: self.test(own) };
        Join { own, kept: self.test(kept), rest: self.test(rest) }
    }
}

/// Generated Rust could not tell the type of an empty list.
fn is_filable(expr: &Expr) -> bool {
    !matches!(expr.ty, Type::List { .. })
}

/// Whether it may have no value, leaving aside overflow where the types set no bound.
fn is_partial(expr: &Expr) -> bool {
    let may_be_broken = |precondition: &Precondition| match precondition {
        Precondition::NonZeroDivisor => {
            let divisor = &expr.operands()[1];
            divisor.constant().is_none_or(|it| {
                Some(it) == divisor.ty.of_arithmetic().map(|ty| ty.plainest()).as_ref()
            })
        }
        Precondition::NonEmptyList | Precondition::IndexInList => true,
        Precondition::NoOverflow => {
            expr.range_before_overflow().is_some_and(|it| !it.fits_64_bits())
        }
    };
    expr.operation().is_some_and(|operation| operation.preconditions().iter().any(may_be_broken))
        || expr.operands().iter().any(is_partial)
}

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
