//! Coverage and violations, painted on the pictures of items.

use super::model_painting::Blame;
use super::page::Html;
use crate::analysis::case::Case;
use crate::backend::picture::{Marks, Picture, Target, Tone, case, flow, property};
use crate::base::IndexMap;
use crate::base::text::{counted, grouped};
use crate::runtime::monitor::{FailedStep, ItemReport, LineVerdict};
use crate::semantics::lower::flow::{CoverageKind, GoalAlternative};
use crate::semantics::model::{Flow, Form, Plan, Property};
use crate::semantics::sim::Network;

/// This many kinds of violation are drawn on a flow.
const MAX_STEPS: usize = 12;

/// What an item of a report is about.
#[derive(Clone, Copy)]
pub(crate) enum PaintedItem<'s> {
    Flow(&'s Flow),
    Property(&'s Property),
    Model {
        network: &'s Network,
        /// Whether its spans are places in the report's sources. Those of a stored model are not.
        is_from_spec: bool,
    },
    Test(&'s Plan),
}

impl<'s> PaintedItem<'s> {
    /// What is painted for an item that watches an experiment.
    pub(super) fn watcher(form: &'s Form) -> Option<Self> {
        match form {
            Form::Flow(flow) => Some(Self::Flow(flow)),
            Form::Property(property) => Some(Self::Property(property)),
            _ => None,
        }
    }
}

impl Html<'_> {
    /// Adds the pictures of an item, marked with what was found.
    pub(super) fn painted(&mut self, item: &ItemReport, painted_item: PaintedItem<'_>) {
        match painted_item {
            PaintedItem::Flow(flow) => self.painted_flow(item, flow),
            PaintedItem::Property(property) => {
                let diagram = property::ties(property, &line_marks(item));
                self.figure(Picture::Diagram(diagram).svg());
            }
            PaintedItem::Model { network, .. } => {
                self.painted_model(network, Some(&item.taken), &places_of_failure(item));
            }
            PaintedItem::Test(plan) => {
                let sequence = case::steps(item.name.clone(), &Case::of_plan(plan), "system");
                self.figure(Picture::Sequence(sequence).svg());
            }
        }
    }

    fn painted_flow(&mut self, item: &ItemReport, flow: &Flow) {
        let mut marks = Marks::default();
        let drawn = mark_failed_steps(&mut marks, item);
        mark_unseen_alternatives(&mut marks, item);

        let circulation = flow::circulation(flow, &marks).map(Picture::Diagram);
        self.figure(circulation.and_then(Picture::svg));
        self.figure(Picture::Diagram(flow::rules(flow, &marks)).svg());

        if drawn < item.objects.fail {
            let failures = counted(item.objects.fail, "failure");
            self.remark(&format!("The picture has {} of the {failures}.", grouped(drawn)));
        }
    }
}

/// A mark for each line of a property that did not pass.
fn line_marks(item: &ItemReport) -> Marks {
    let mut marks = Marks::default();
    for (position, line) in item.lines.iter().enumerate() {
        let target = Target::Claim(position);
        match line.verdict {
            LineVerdict::Pass => {}
            LineVerdict::Vacuous => marks.add(target, Tone::Missed, "vacuous"),
            LineVerdict::Unresolved => marks.add(target, Tone::Focus, "unresolved"),
            LineVerdict::Fail => {
                let times = counted(line.count.failed, "time");
                marks.add(target, Tone::Bad, format!("failed {times}"));
            }
        }
    }
    marks
}

/// Each place in a model at which runs failed, with how many did.
fn places_of_failure(item: &ItemReport) -> Vec<Blame<'static>> {
    let mut counts = IndexMap::default();
    for span in item.violations.iter().filter_map(|violation| violation.place) {
        *counts.entry(span).or_insert(0) += 1;
    }

    // Only the violations that were kept can be counted.
    let are_all_kept = item.objects.fail <= item.violations.len() as u64;
    let at_least = if are_all_kept { "" } else { "at least " };

    let blames = counts.into_iter().map(|(span, count)| Blame {
        part: None,
        span: Some(span),
        tone: Tone::Bad,
        note: format!("{at_least}{} failed here", counted(count, "run")),
    });
    blames.collect()
}

/// Marks the commonest steps that a flow does not allow, and returns how many failures those are.
fn mark_failed_steps(marks: &mut Marks, item: &ItemReport) -> u64 {
    let steps = item.groups.iter().filter_map(|group| Some((group.step.clone()?, group.count)));

    let mut drawn = 0;
    for (FailedStep { previous, event }, count) in steps.take(MAX_STEPS) {
        marks.add(Target::Step(previous, event), Tone::Bad, format!("{} failed", grouped(count)));
        drawn += count;
    }
    drawn
}

/// What was not seen of one alternative of a rule.
#[derive(Default)]
struct Gap {
    /// Whether it is certain that no object took the alternative at all.
    is_whole: bool,
    /// How many goals of coverage in it were missed.
    ways: usize,
}

fn mark_unseen_alternatives(marks: &mut Marks, item: &ItemReport) {
    let mut gaps = IndexMap::<_, Gap>::default();
    let kinds = item.coverage.iter().filter(|coverage| coverage.kind != CoverageKind::Paths);
    for missing in kinds.flat_map(|coverage| &coverage.missing) {
        let Some(GoalAlternative { rule, position, is_whole }) = missing.alternative else {
            continue;
        };
        let gap = gaps.entry(Target::Alternative(rule, position)).or_default();
        gap.is_whole |= is_whole && !missing.is_disputed;
        gap.ways += 1;
    }

    for (alternative, gap) in gaps {
        let note = if gap.is_whole {
            "never seen".to_owned()
        } else {
            format!("{} not seen", counted(gap.ways, "way"))
        };
        marks.add(alternative, Tone::Missed, note);
    }
}
