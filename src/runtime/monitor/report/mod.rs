//! What monitors find, as plain data for the back ends to word.

mod coverage;
mod violation;

use std::collections::BTreeSet;

pub(crate) use self::coverage::{Coverage, Missing};
#[cfg(feature = "cli")]
pub(crate) use self::violation::Passage;
pub(crate) use self::violation::{
    Broken, Cause, Earliest, FailedStep, Group, OpeningEvent, RecordPlace, Violation,
};
use super::{ProbabilityTest, Records, probability};
use crate::base::{Span, Verdict};
use crate::semantics::automata::windows::lines::Count;
pub(crate) use crate::semantics::automata::windows::lines::Verdict as LineVerdict;
use crate::semantics::automata::windows::summary::Samples;
use crate::semantics::model::{LineId, Type};
use crate::semantics::sim::AtomId;

/// What all the traces of a run have shown about all its items.
#[derive(Clone, Debug)]
pub(crate) struct Report {
    pub traces: Vec<Reading>,
    pub items: Vec<ItemReport>,
    /// The significance level at which the probabilities were tested.
    pub alpha: f64,
}

impl Report {
    /// Probabilities are judged here, since `alpha` is for those of all items together.
    pub(crate) fn new(traces: Vec<Reading>, mut items: Vec<ItemReport>, alpha: f64) -> Self {
        let tests = items.iter_mut().flat_map(|item| &mut item.probabilities);
        probability::judge(tests, alpha);
        Self { traces, items, alpha }
    }

    /// The number of events in all the traces.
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
    /// What else was assumed or skipped.
    pub notes: Vec<String>,
}

/// What the traces have shown about one item. Each kind of item fills in the parts that apply to it.
#[derive(Clone, Debug, Default)]
pub(crate) struct ItemReport {
    pub name: String,
    pub kind: &'static str,
    pub engine: &'static str,
    pub records: Records,
    pub objects: Objects,
    /// The earliest violations, by trace and then by time.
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

impl ItemReport {
    /// Whether any record matched the item. An `always` about the model can fail with no object.
    pub(crate) fn has_judged(&self) -> bool {
        self.objects.total() > 0
            || self.violations.iter().any(|violation| violation.cause == Cause::State)
    }

    pub(crate) fn verdict(&self) -> Verdict {
        let has_line = |verdict| self.lines.iter().any(|line| line.verdict == verdict);

        let has_failed = self.objects.fail > 0
            || has_line(LineVerdict::Fail)
            || self.probabilities.iter().any(|test| test.verdict() == Verdict::Fail)
            || self.coverage.iter().any(Coverage::falls_short);
        if has_failed {
            return Verdict::Fail;
        }

        // The mere absence of failures is no pass: some object must have passed.
        let is_open = self.objects.unresolved > 0
            || self.objects.pass == 0
            || has_line(LineVerdict::Unresolved);
        if is_open { Verdict::Unresolved } else { Verdict::Pass }
    }
}

/// The number of objects with each verdict.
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

/// How one line of a property has fared.
#[derive(Clone, Debug)]
pub(crate) struct LineReport {
    pub text: String,
    pub span: Span,
    pub verdict: LineVerdict,
    pub count: Count,
    /// Whether it reads a model's states or variables, and some trace did not have them.
    pub lacks_columns: bool,
}

impl LineReport {
    pub(crate) fn verdict_name(&self) -> &'static str {
        match self.verdict {
            LineVerdict::Pass => "pass",
            LineVerdict::Vacuous => "vacuous",
            LineVerdict::Unresolved => "unresolved",
            LineVerdict::Fail => "fail",
        }
    }
}

/// The samples of one measure of a property.
#[derive(Clone, Debug)]
pub(crate) struct MeasureReport {
    pub name: String,
    pub ty: Type,
    pub samples: Samples,
    /// The number of starts that had no end.
    pub open: u64,
}

impl MeasureReport {
    /// The percentiles that reports show.
    pub(crate) const PERCENTILES: [u64; 4] = [50, 90, 95, 99];

    /// Whether some whole samples have too many digits for the histogram, which holds reals.
    pub fn is_rounded(&self) -> bool {
        let is_wide = |whole: i64| whole.unsigned_abs() > 1 << f64::MANTISSA_DIGITS;
        self.samples.ends.is_some_and(|(min, max)| is_wide(min) || is_wide(max))
    }
}
