//! What monitors find.

use std::collections::{BTreeMap, BTreeSet};

use super::{Position, ProbabilityTest, Records, probability};
use crate::base::{Name, Span, Time, Verdict};
pub(crate) use crate::semantics::automata::windows::lines::{Count, Verdict as LineVerdict};
use crate::semantics::automata::windows::summary::Samples;
use crate::semantics::lower::flow::CoverageKind;
use crate::semantics::model::{Direction, LineId, RuleId, Type};
use crate::semantics::sim::AtomId;

#[derive(Clone, Debug)]
pub(crate) struct Report {
    pub traces: Vec<Reading>,
    pub items: Vec<ItemReport>,
    pub alpha: f64,
}

impl Report {
    /// Probabilities are judged here, since `alpha` is for those of all items together.
    pub(crate) fn new(traces: Vec<Reading>, mut items: Vec<ItemReport>, alpha: f64) -> Self {
        probability::judge(items.iter_mut().flat_map(|item| &mut item.probabilities), alpha);
        Self { traces, items, alpha }
    }

    /// It has no files: where a violation is, the trace is the number of a replication.
    pub(crate) fn of_replications(items: Vec<ItemReport>, alpha: f64) -> Self {
        Self::new(Vec::new(), items, alpha)
    }

    pub(crate) fn events(&self) -> u64 {
        self.traces.iter().map(|trace| trace.events).sum()
    }
}

/// How one trace was read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    pub file: String,
    pub format: &'static str,
    pub events: u64,
    /// Each name that was looked for, with the column taken for it.
    pub columns: Vec<(String, String)>,
    /// Whether its times count from 1970.
    pub has_dates: bool,
    /// What else was assumed or passed over.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ItemReport {
    pub name: String,
    pub kind: &'static str,
    pub engine: &'static str,
    pub records: Records,
    pub objects: Objects,
    /// The earliest ones, by trace and then by time.
    pub violations: Vec<Violation>,
    /// All violations by kind, commonest first.
    pub groups: Vec<Group>,
    /// Where the unresolved objects stopped, commonest first.
    pub unfinished: Vec<Group>,
    pub probabilities: Vec<ProbabilityTest>,
    pub coverage: Vec<Coverage>,
    /// For a machine or a system, the lines that fired, each with its atom.
    pub taken: BTreeSet<(AtomId, LineId)>,
    pub lines: Vec<LineReport>,
    pub measures: Vec<MeasureReport>,
    pub notes: Vec<String>,
}

/// A line of a property.
#[derive(Clone, Debug)]
pub(crate) struct LineReport {
    pub text: String,
    pub span: Span,
    pub verdict: LineVerdict,
    pub count: Count,
    /// It reads a model's states or variables, and some trace did not have them.
    pub lacks_columns: bool,
}

impl LineReport {
    pub(crate) fn verdict_name(&self) -> &'static str {
        ["pass", "vacuous", "unresolved", "fail"][self.verdict as usize]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct MeasureReport {
    pub name: String,
    pub ty: Type,
    pub samples: Samples,
    /// Starts that had no end.
    pub open: u64,
}

impl MeasureReport {
    /// Whether some whole samples are too wide for the histogram, which holds reals.
    pub fn is_rounded(&self) -> bool {
        let is_wide = |whole: i64| whole.unsigned_abs() > 1 << f64::MANTISSA_DIGITS;
        self.samples.ends.is_some_and(|(min, max)| is_wide(min) || is_wide(max))
    }

    pub(crate) const PERCENTILES: [u64; 4] = [50, 90, 95, 99];
}

impl ItemReport {
    /// Whether any record matched it.
    pub(crate) fn has_judged(&self) -> bool {
        self.objects.total() > 0 || self.violations.iter().any(|it| it.cause == Cause::State)
    }

    pub(crate) fn verdict(&self) -> Verdict {
        let has_line = |verdict| self.lines.iter().any(|line| line.verdict == verdict);
        if self.objects.fail > 0
            || has_line(LineVerdict::Fail)
            || self.probabilities.iter().any(|test| test.verdict() == Verdict::Fail)
            || self.coverage.iter().any(Coverage::falls_short)
        {
            Verdict::Fail
        } else if self.objects.unresolved > 0
            || self.objects.pass == 0
            || has_line(LineVerdict::Unresolved)
        {
            Verdict::Unresolved
        } else {
            Verdict::Pass
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Objects {
    pub pass: u64,
    pub fail: u64,
    pub unresolved: u64,
}

impl Objects {
    pub(crate) fn absorb(&mut self, other: Self) {
        self.pass += other.pass;
        self.fail += other.fail;
        self.unresolved += other.unresolved;
    }

    pub(crate) fn total(self) -> u64 {
        self.pass + self.fail + self.unresolved
    }
}

/// A trace of the run, and a record in it.
pub(crate) type Whereabouts = (usize, Position);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Cause {
    /// A declared event where it is not allowed.
    #[default]
    Unexpected,
    Undeclared,
    /// The trace ended, under `--complete`.
    Unfinished,
    /// A window closed. The time is that moment, and the record the one that opened it.
    Deadline,
    /// An `always` is false.
    State,
    Finally,
}

impl Cause {
    pub(crate) fn name(self) -> &'static str {
        ["unexpected", "undeclared", "unfinished", "deadline", "always", "finally"][self as usize]
    }
}

/// The earliest violations, up to a number.
pub(crate) struct Earliest {
    /// Two at one record are in the order listed.
    listed: BTreeMap<(Whereabouts, u64), Violation>,
    ever_listed: u64,
    most: usize,
}

impl Earliest {
    pub(crate) fn new(most: usize) -> Self {
        Self { listed: BTreeMap::new(), ever_listed: 0, most }
    }

    pub(crate) fn would_list(&self, at: Whereabouts) -> bool {
        self.listed.len() < self.most
            || self.listed.last_key_value().is_some_and(|((last, _), _)| at < *last)
    }

    pub(crate) fn list(&mut self, violation: Violation) {
        self.ever_listed += 1;
        self.listed.insert((violation.at, self.ever_listed), violation);
        if self.listed.len() > self.most {
            self.listed.pop_last();
        }
    }

    pub(crate) fn absorb(&mut self, other: Self) {
        other.listed.into_values().for_each(|violation| self.list(violation));
    }

    pub(crate) fn all(&self) -> Vec<Violation> {
        self.listed.values().cloned().collect()
    }
}

/// The line of a property that a violation is of.
#[derive(Clone, Debug)]
pub(crate) struct Broken {
    pub line: usize,
    pub span: Span,
    pub text: String,
    /// The event that opened the window.
    pub opened: Option<(String, Position)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Violation {
    pub key: String,
    pub at: Whereabouts,
    pub cause: Cause,
    /// For an unfinished object, its last event.
    pub event: String,
    pub message: String,
    /// The object's last steps that were allowed, oldest first, and whether it had earlier ones.
    pub steps: Vec<String>,
    pub has_earlier_steps: bool,
    /// What was allowed, in the order of declaration.
    pub expected: Vec<String>,
    /// Whether the object could have ended here.
    pub could_end: bool,
    /// The rules that say so.
    pub rules: Vec<Name>,
    /// A declared event that an undeclared one resembles.
    pub resembles: Option<String>,
    /// For a machine or a system, the state that it was in.
    pub state: Option<String>,
    /// The name of that state in a lone machine, or the step of a scenario.
    pub place: Option<Span>,
    /// For a machine or a system, when each of `steps` passed, and which way.
    pub passages: Vec<(Option<Time>, Direction)>,
    pub broken: Option<Broken>,
}

#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub message: String,
    pub count: u64,
    pub first_key: String,
    pub first_at: Whereabouts,
    /// For a flow, the event before and the event that is not allowed after it.
    pub step: Option<(Option<String>, String)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    pub kind: CoverageKind,
    /// For paths, the number of events up to which they are told apart.
    pub length: Option<usize>,
    pub total: usize,
    pub missing: Vec<Missing>,
    /// The share that must be seen.
    pub required: Option<f64>,
}

impl Coverage {
    pub(crate) fn seen(&self) -> usize {
        self.total - self.missing.len()
    }

    pub(crate) fn falls_short(&self) -> bool {
        // The margin is far below one goal, and absorbs the rounding in a share like 0.7.
        self.required.is_some_and(|share| (self.seen() as f64) + 1e-6 < share * self.total as f64)
    }
}

/// Something that the spec allows and no object was seen to do.
#[derive(Clone, Debug)]
pub(crate) struct Missing {
    pub text: String,
    pub span: Option<Span>,
    /// The rule and the position of the alternative that it is in, and whether it is all of that.
    pub alternative: Option<(RuleId, usize, bool)>,
    /// An object with two derivations did it in one of them.
    pub is_disputed: bool,
}
