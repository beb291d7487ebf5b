//! What traces have shown about one property.

use crate::runtime::monitor::tally::Tally;
use crate::runtime::monitor::{Earliest, Group, LineReport, MeasureReport, Objects, Whereabouts};
use crate::semantics::automata::windows::lines::{Count, Line};
use crate::semantics::automata::windows::summary::Samples;
use crate::semantics::model::{Claim, Property};

pub(crate) struct Findings {
    pub(super) objects: Objects,
    pub(super) violations: Earliest,
    pub(super) counts: Vec<Count>,
    /// For each line, the key and place of its first violation, and of its oldest open obligation.
    pub(super) firsts: Vec<[Option<(Whereabouts, String)>; 2]>,
    pub(super) measures: Vec<Samples>,
    /// For each line, whether a trace lacked the states and variables that it reads.
    pub(super) lacks_columns: Vec<bool>,
    pub(super) tally: Tally,
}

impl Findings {
    pub(super) fn new(property: &Property, max_violations: usize) -> Self {
        Self {
            objects: Objects::default(),
            violations: Earliest::new(max_violations),
            counts: vec![Count::default(); property.lines.len()],
            firsts: vec![[None, None]; property.lines.len()],
            measures: vec![Samples::default(); property.measures.len()],
            lacks_columns: vec![false; property.lines.len()],
            tally: Tally::new(property.events.iter().map(|it| it.event.name.as_str())),
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.objects.absorb(other.objects);
        self.violations.absorb(other.violations);
        for (own, more) in self.counts.iter_mut().zip(other.counts) {
            own.triggered += more.triggered;
            own.failed += more.failed;
            own.open += more.open;
        }
        for (own, later) in self.firsts.iter_mut().flatten().zip(other.firsts.into_iter().flatten())
        {
            *own = own.take().or(later);
        }
        self.measures.iter_mut().zip(&other.measures).for_each(|(own, more)| own.merge(more));
        for (own, more) in self.lacks_columns.iter_mut().zip(other.lacks_columns) {
            *own |= more;
        }
        self.tally.absorb(other.tally);
    }

    /// The violations by line, and the open obligations by line.
    pub(super) fn groups(&self, property: &Property) -> [Vec<Group>; 2] {
        [0, 1].map(|kind| {
            let lines = property.lines.iter().zip(&self.counts).zip(&self.firsts);
            let groups = lines.filter_map(|((line, count), firsts)| {
                let (first_at, first_key) = firsts[kind].clone()?;
                let (message, count) = (line.text.clone(), [count.failed, count.open][kind]);
                Some(Group { message, count, first_key, first_at, step: None })
            });
            let mut groups: Vec<Group> = groups.collect();
            groups.sort_by_key(|group| (std::cmp::Reverse(group.count), group.first_at));
            groups
        })
    }

    pub(super) fn lines(&self, property: &Property, lowered: &[Line]) -> Vec<LineReport> {
        let lines = property.lines.iter().zip(lowered).zip(&self.counts);
        let report =
            lines.zip(&self.lacks_columns).map(|(((line, lowered), &count), &lacks_columns)| {
                LineReport {
                    text: line.text.clone(),
                    span: line.span,
                    verdict: lowered.verdict(count),
                    count,
                    lacks_columns,
                }
            });
        report.collect()
    }

    pub(super) fn measures(&self, property: &Property) -> Vec<MeasureReport> {
        let lines = property.lines.iter().zip(&self.counts);
        let measures = lines.filter_map(|(line, count)| {
            let Claim::Measure(position) = line.claim else { return None };
            let measure = &property.measures[position];
            Some(MeasureReport {
                name: measure.name.to_string(),
                ty: measure.ty.clone(),
                samples: self.measures[position].clone(),
                open: count.open,
            })
        });
        measures.collect()
    }
}
