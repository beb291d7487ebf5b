//! What a scenario's monitor reports: the violations, the unfinished runs, and how each pair fared.

use super::run::Run;
use super::{FinishedRun, ScenarioMonitor};
use crate::base::text::{grouped, on_one_line};
use crate::base::{IndexMap, Span, Verdict};
use crate::runtime::monitor::{Cause, Group, ItemReport, Objects, RecordPlace, Violation, machine};
use crate::semantics::model::Leg;

/// A pair, and the verdicts of the runs that got to it, over all its uses in the test.
struct PairRow<'p> {
    first_use: &'p Leg,
    counts: Objects,
}

impl ScenarioMonitor<'_> {
    pub(super) fn item_report(&self) -> ItemReport {
        let plan = self.rules.plan;

        let mut objects = no_objects();
        for FinishedRun { run, .. } in &self.finished {
            count(&mut objects, self.rules.verdict(run));
        }

        let mut violations: Vec<Violation> = (self.finished.iter())
            .filter_map(|FinishedRun { key, trace, run }| self.violation(key, *trace, run))
            .collect();
        // The runs are not stored in the order of their failures, and the earliest are to be kept.
        violations.sort_by_key(|violation| violation.at);
        violations.truncate(self.rules.settings.max_violations);

        let unfinished = self.finished.iter().filter_map(|run| self.as_unfinished(run));
        let mut notes: Vec<String> = self.pair_rows().map(PairRow::describe).collect();
        notes.extend(self.tally.note_on_undeclared());

        ItemReport {
            taken: Default::default(),
            name: plan.name.to_string(),
            kind: if plan.is_pair() { "pair" } else { "scenario" },
            engine: "steps",
            records: self.tally.records(),
            objects,
            violations,
            groups: Vec::new(),
            unfinished: machine::grouped(unfinished),
            probabilities: Vec::new(),
            coverage: Vec::new(),
            lines: Vec::new(),
            measures: Vec::new(),
            notes,
        }
    }

    /// The violation of a run, if it has failed.
    pub(super) fn violation(&self, key: &str, trace: usize, run: &Run) -> Option<Violation> {
        let ending = run.ending.as_ref()?;
        if self.rules.verdict(run) != Verdict::Fail {
            return None;
        }

        // A run that was only unresolved fails because the trace is said to be complete.
        let cause =
            if ending.verdict == Verdict::Fail { Cause::Unexpected } else { Cause::Unfinished };
        let step = self.rules.last_begun(run);
        let pair = &self.rules.plan.legs[step.leg].pair.name;

        Some(Violation {
            key: key.to_owned(),
            at: RecordPlace { trace, position: run.last },
            cause,
            event: ending.event.clone(),
            message: ending.message.clone(),
            steps: Vec::new(),
            has_earlier_steps: false,
            expected: vec![self.rules.awaited(run)],
            could_end: false,
            rules: Vec::new(),
            resembles: None,
            broken: None,
            place: Some(step.span),
            passages: Vec::new(),
            state: Some(format!("{pair} ({})", self.sources.place(step.span))),
        })
    }

    /// A group of just this run, if it is unresolved.
    fn as_unfinished(&self, FinishedRun { key, trace, run }: &FinishedRun) -> Option<Group> {
        let ending = run.ending.as_ref()?;
        if self.rules.verdict(run) != Verdict::Unresolved {
            return None;
        }

        Some(Group {
            step: None,
            message: ending.message.clone(),
            count: 1,
            first_key: key.clone(),
            first_at: RecordPlace { trace: *trace, position: run.last },
        })
    }

    /// A row for each pair, in the order of their first use.
    fn pair_rows(&self) -> impl Iterator<Item = PairRow<'_>> {
        let mut rows = IndexMap::<Span, PairRow<'_>>::default();
        for (position, leg) in self.rules.plan.legs.iter().enumerate() {
            let empty = PairRow { first_use: leg, counts: no_objects() };
            let row = rows.entry(leg.pair.name.span).or_insert(empty);

            for FinishedRun { run, .. } in &self.finished {
                if let Some(verdict) = self.verdict_in_leg(run, position) {
                    count(&mut row.counts, verdict);
                }
            }
        }
        rows.into_values()
    }

    /// How a run fared in the leg at `position`, unless it stopped before it.
    fn verdict_in_leg(&self, run: &Run, position: usize) -> Option<Verdict> {
        let last_leg = self.rules.last_begun(run).leg;
        if run.ending.is_none() || position < last_leg {
            Some(Verdict::Pass)
        } else if position == last_leg {
            Some(self.rules.verdict(run))
        } else {
            None
        }
    }
}

impl PairRow<'_> {
    fn describe(self) -> String {
        let mut text = format!(
            "pair {} ({} passed, {} failed, {} unresolved)",
            self.first_use.label,
            grouped(self.counts.pass),
            grouped(self.counts.fail),
            grouped(self.counts.unresolved)
        );
        if let Some(doc) = &self.first_use.pair.doc {
            text += &format!(": {}", on_one_line(doc));
        }
        text
    }
}

fn no_objects() -> Objects {
    Objects { pass: 0, fail: 0, unresolved: 0 }
}

fn count(objects: &mut Objects, verdict: Verdict) {
    match verdict {
        Verdict::Pass => objects.pass += 1,
        Verdict::Unresolved => objects.unresolved += 1,
        Verdict::Fail => objects.fail += 1,
    }
}
