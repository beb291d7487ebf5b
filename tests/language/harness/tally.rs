//! Counts the cases that a test really checked, and collects the wrong answers.

use std::collections::{BTreeMap, BTreeSet};

use super::shrink::shrink;
use super::witness_of_error;
use crate::oracle::{Step, Stop};
use crate::support::Outcome;
use crate::syntax::{Expr, Operation, Spec};

#[derive(Default)]
pub struct Counts(BTreeMap<&'static str, usize>);

/// A wrong answer.
pub struct Wrong {
    /// The same for all answers that are wrong in the same way.
    pub kind: &'static str,
    pub detail: String,
}

struct Report {
    seeds: Vec<u64>,
    /// The first such case, made small.
    example: String,
}

#[derive(Default)]
pub struct Tally {
    counts: Counts,
    operations: BTreeSet<Operation>,
    reports: BTreeMap<&'static str, Report>,
}

/// Returns a [`Wrong`] of some kind, with a formatted detail, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $kind:expr, $($detail:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            wrong!($kind, $($detail)*);
        }
    };
}

macro_rules! wrong {
    ($kind:expr, $($detail:tt)*) => {
        return Err($crate::harness::Wrong { kind: $kind, detail: format!($($detail)*) })
    };
}

impl Counts {
    pub fn add(&mut self, what: &'static str) {
        self.add_many(what, 1);
    }

    pub fn add_many(&mut self, what: &'static str, count: usize) {
        *self.0.entry(what).or_default() += count;
    }

    /// Fails unless each kind of case was checked at least so often.
    #[track_caller]
    pub fn require(&self, least: &[(&str, usize)]) {
        println!("checked: {:?}", self.0);
        for (what, least) in least {
            let count = self.0.get(what).copied().unwrap_or(0);
            assert!(count >= *least, "too few of `{what}`: {count}, and not {least}");
        }
    }
}

impl Tally {
    /// Checks one case. A wrong answer does not end the test, so one fault hides no other.
    pub fn hold<const N: usize>(
        &mut self,
        seed: u64,
        specs: [Spec; N],
        check: impl Fn(&[Spec; N], &mut Counts) -> Result<(), Wrong>,
    ) {
        for application in specs[0].applications() {
            if let Expr::Apply(operation, _) = application {
                self.operations.insert(operation);
            }
        }
        let Err(Wrong { kind, detail }) = check(&specs, &mut self.counts) else { return };

        let report = self.reports.entry(kind).or_insert_with(|| {
            let mut detail = detail;
            let smallest = shrink(specs, |smaller| match check(smaller, &mut Counts::default()) {
                Err(wrong) if wrong.kind == kind => {
                    detail = wrong.detail;
                    true
                }
                _ => false,
            });
            let sources = smallest.map(|spec| spec.source().text).join("-----\n");
            Report { seeds: Vec::new(), example: format!("{sources}{detail}") }
        });
        report.seeds.push(seed);
    }

    /// Fails on any wrong answer, on too few cases of some kind, or if an operation was in no case.
    #[track_caller]
    pub fn finish(self, least: &[(&str, usize)]) {
        for (kind, Report { seeds, example }) in &self.reports {
            println!("===== {kind}, at the seeds {seeds:?}\n{example}\n");
        }
        self.counts.require(if self.reports.is_empty() { least } else { &[] });
        assert!(self.reports.is_empty(), "wrong: {:?}", self.reports.keys());

        let is_missing = |operation: &&Operation| !self.operations.contains(operation);
        let missing: Vec<_> = Operation::ALL.iter().filter(is_missing).collect();
        assert!(missing.is_empty(), "never generated: {missing:?}");
    }
}

/// Judges a command that stopped with an error. `replay` says where a run stops in the oracle.
pub fn refusal(
    spec: &Spec,
    outcome: &Outcome,
    replay: impl Fn(&[Step]) -> Option<Stop>,
    counts: &mut Counts,
) -> Result<(), Wrong> {
    let said = &outcome.stderr;
    ensure!(outcome.status == 2, "a crash", "{outcome:?}");

    // A change may make two lines overlap for values that no run has.
    if said.contains("[overlapping-transitions]") {
        counts.add("refused: lines overlap");
    } else if said.contains("[limit]") || said.contains("--max-cost") {
        counts.add("refused: too large");
    } else if said.contains(" times)") || said.contains(", ..., ") {
        counts.add("refused: after a long run");
    } else if let Some(steps) = witness_of_error(spec, said) {
        let stop = replay(&steps).filter(|stop| *stop != Stop::Forbidden);
        ensure!(stop.is_some(), "an error that does not replay", "{said}");
        counts.add("errors replayed");
    } else {
        wrong!("a good spec is refused", "{said}");
    }
    Ok(())
}
