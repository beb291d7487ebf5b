//! What traces have shown about one property.

use std::cmp::Reverse;

use crate::runtime::monitor::tally::Tally;
use crate::runtime::monitor::{Earliest, Group, LineReport, MeasureReport, Objects, RecordPlace};
use crate::semantics::automata::windows::lines::{Count, Line};
use crate::semantics::automata::windows::summary::Samples;
use crate::semantics::model::{Claim, Property};

/// The findings of one pass, or of several together.
pub(crate) struct Findings {
    pub(super) objects: Objects,
    pub(super) violations: Earliest,
    /// In the order of the property's lines.
    pub(super) lines: Vec<LineFindings>,
    /// In the order of the property's measures.
    pub(super) measures: Vec<Samples>,
    pub(super) tally: Tally,
}

/// What traces have shown about one line.
#[derive(Clone, Default)]
pub(super) struct LineFindings {
    pub count: Count,
    pub first_failed: Option<Case>,
    /// The oldest obligation that was still open at the end of a trace.
    pub first_open: Option<Case>,
    /// Whether a trace lacked the states and variables that the line reads.
    pub lacks_columns: bool,
}

/// One key at one record, as the example for a group.
#[derive(Clone)]
pub(super) struct Case {
    pub at: RecordPlace,
    pub key: String,
}

impl LineFindings {
    /// Adds the findings of a later trace.
    fn absorb(&mut self, later: Self) {
        self.count.triggered += later.count.triggered;
        self.count.failed += later.count.failed;
        self.count.open += later.count.open;
        self.lacks_columns |= later.lacks_columns;

        if self.first_failed.is_none() {
            self.first_failed = later.first_failed;
        }
        if self.first_open.is_none() {
            self.first_open = later.first_open;
        }
    }

    /// Counts what is still open as failed, for a trace that is known to be complete.
    pub(super) fn fail_open(&mut self) {
        self.count.failed += self.count.open;
        self.count.open = 0;

        let first_open = self.first_open.take();
        if self.first_failed.is_none() {
            self.first_failed = first_open;
        }
    }
}

impl Findings {
    pub(super) fn new(property: &Property, max_violations: usize) -> Self {
        Self {
            objects: Objects::default(),
            violations: Earliest::new(max_violations),
            lines: vec![LineFindings::default(); property.lines.len()],
            measures: vec![Samples::default(); property.measures.len()],
            tally: Tally::new(property.events.iter().map(|observed| observed.event.name.as_str())),
        }
    }

    /// Adds the findings of a later trace.
    pub(super) fn absorb(&mut self, later: Self) {
        self.objects.absorb(later.objects);
        self.violations.absorb(later.violations);
        for (line, later) in self.lines.iter_mut().zip(later.lines) {
            line.absorb(later);
        }
        for (samples, later) in self.measures.iter_mut().zip(&later.measures) {
            samples.merge(later);
        }
        self.tally.absorb(later.tally);
    }

    /// The violations, grouped by line.
    pub(super) fn failed_by_line(&self, property: &Property) -> Vec<Group> {
        self.groups(property, |line| (&line.first_failed, line.count.failed))
    }

    /// The open obligations, grouped by line.
    pub(super) fn open_by_line(&self, property: &Property) -> Vec<Group> {
        self.groups(property, |line| (&line.first_open, line.count.open))
    }

    /// A group for each line that has a first case, commonest first. `cases` selects that case and
    /// the number of all.
    fn groups(
        &self,
        property: &Property,
        cases: impl Fn(&LineFindings) -> (&Option<Case>, u64),
    ) -> Vec<Group> {
        let mut groups = Vec::new();
        for (line, found) in property.lines.iter().zip(&self.lines) {
            let (Some(first), count) = cases(found) else { continue };
            groups.push(Group {
                message: line.text.clone(),
                count,
                first_key: first.key.clone(),
                first_at: first.at,
                step: None,
            });
        }

        groups.sort_by_key(|group| (Reverse(group.count), group.first_at));
        groups
    }

    pub(super) fn line_reports(&self, property: &Property, lowered: &[Line]) -> Vec<LineReport> {
        let lines = property.lines.iter().zip(lowered).zip(&self.lines);
        let reports = lines.map(|((line, lowered), found)| LineReport {
            text: line.text.clone(),
            span: line.span,
            verdict: lowered.verdict(found.count),
            count: found.count,
            lacks_columns: found.lacks_columns,
        });
        reports.collect()
    }

    pub(super) fn measure_reports(&self, property: &Property) -> Vec<MeasureReport> {
        let mut reports = Vec::new();
        for (line, found) in property.lines.iter().zip(&self.lines) {
            let Claim::Measure(index) = line.claim else { continue };
            let measure = &property.measures[index];
            reports.push(MeasureReport {
                name: measure.name.to_string(),
                ty: measure.ty.clone(),
                samples: self.measures[index].clone(),
                open: found.count.open,
            });
        }
        reports
    }
}
