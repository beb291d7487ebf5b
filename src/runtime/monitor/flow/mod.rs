//! The monitor of a flow.

mod findings;
mod object;
mod paths;
#[cfg(feature = "cli")]
mod sentence;
mod watcher;

pub(crate) use findings::Findings;
use paths::Paths;
#[cfg(feature = "cli")]
pub(crate) use sentence::{Sentence, SentencePicker};
use watcher::FlowWatcher;
pub(crate) use watcher::Vocabulary;

use super::view::View;
use super::{
    Columns, Coverage, ItemReport, Missing, Monitor, Pass, ProbabilityTest, Settings, Watcher,
};
use crate::base::{Error, Time};
use crate::semantics::lower::flow::{
    CoverageKind, Form, Notation, Program, goals, stated_shares, with_engine,
};
use crate::semantics::model::Flow;

pub(crate) fn view<'m>(flow: &'m Flow, time_unit: Time, columns: &mut Columns) -> View<'m> {
    let needs_direction = flow.symbols.iter().any(|symbol| symbol.direction.is_some());
    View::new(&flow.view, Some("case"), needs_direction, time_unit, columns)
}

/// What stays the same from trace to trace.
struct Plan<'m> {
    program: Program<'m>,
    settings: &'m Settings,
    view: View<'m>,
    vocabulary: Vocabulary<'m>,
    paths: Paths,
}

pub(crate) struct FlowMonitor<'m> {
    plan: Plan<'m>,
    total: Findings,
}

impl<'m> FlowMonitor<'m> {
    pub(crate) fn new(
        flow: &'m Flow,
        settings: &'m Settings,
        columns: &mut Columns,
    ) -> Result<Self, Error> {
        let program = Program::new(flow)?;
        let paths =
            with_engine!(program, engine => Paths::new(engine, &program, settings.path_length))?;
        let view = view(flow, settings.time_unit, columns);
        let plan = Plan { program, settings, view, vocabulary: Vocabulary::new(flow), paths };
        Ok(Self { total: Findings::new(&plan), plan })
    }

    pub(crate) fn take_findings(&mut self) -> Findings {
        std::mem::replace(&mut self.total, Findings::new(&self.plan))
    }

    pub(crate) fn absorb(&mut self, findings: Findings) {
        self.total.absorb(findings);
    }

    fn coverage(&self) -> Vec<Coverage> {
        let (Plan { program, settings, paths, .. }, total) = (&self.plan, &self.total);
        let coverage = |kind, length, (total, missing)| {
            let required = settings.min_coverage.iter().rfind(|(wanted, _)| *wanted == kind);
            Coverage { kind, length, total, missing, required: required.map(|&(_, share)| share) }
        };
        let (_, goals) = goals(program);
        let counts = [&total.counts, &total.endings];
        let of_kind = |kind| {
            let goals = goals.iter().filter(|goal| goal.kind == kind);
            let unseen =
                goals.clone().filter(|goal| counts.iter().all(|c| c.count(goal.mark) == 0));
            let missing = unseen.map(|goal| Missing {
                text: goal.describe(&program.lowered),
                span: Some(goal.span),
                alternative: goal.alternative(program.flow),
                is_disputed: counts.iter().any(|counts| counts.is_disputed(goal.mark)),
            });
            coverage(kind, None, (goals.count(), missing.collect()))
        };
        let paths = coverage(
            CoverageKind::Paths,
            Some(paths.length),
            paths.missing(&total.paths, program.flow),
        );
        vec![of_kind(CoverageKind::Alternatives), of_kind(CoverageKind::Links), paths]
    }

    fn probabilities(&self) -> Vec<ProbabilityTest> {
        let (Program { flow, lowered, grammar, .. }, counts) =
            (&self.plan.program, &self.total.counts);
        let (notation, is_used) = (Notation::new(flow), lowered.written.reachable([grammar.start]));
        let parts = lowered.parts.iter().zip(is_used).filter(|(_, is_used)| *is_used);
        let tests = parts.filter_map(|(part, _)| {
            let Form::Choice(alternatives) = part.form else { return None };
            let marks = part.first_mark..part.first_mark + alternatives.len() as u32;
            let shares = alternatives.iter().zip(stated_shares(alternatives)?).zip(marks.clone());
            Some(ProbabilityTest::new(
                flow.rules[part.rule].name.to_string(),
                part.term.map(|term| notation.term(term)),
                part.span,
                shares.map(|((it, stated), mark)| {
                    (notation.term(&it.term), stated, counts.count(mark))
                }),
                marks.into_iter().any(|mark| counts.is_disputed(mark)),
            ))
        });
        tests.collect()
    }
}

impl Monitor for FlowMonitor<'_> {
    fn watch<'a>(&'a mut self, pass: Pass<'a>) -> Box<dyn Watcher + 'a> {
        let Self { plan, total } = self;
        plan.view.begin_trace(pass.mark);
        with_engine!(plan.program, engine => Box::new(FlowWatcher::new(plan, engine, pass, total)))
    }

    fn report(&self) -> ItemReport {
        let program = &self.plan.program;
        ItemReport {
            name: program.flow.name.to_string(),
            kind: "flow",
            engine: program.recogniser.name(),
            records: self.total.tally.records(),
            objects: self.total.objects,
            violations: self.total.violations.all(),
            groups: self.total.failed.commonest_first(program.flow),
            unfinished: self.total.unfinished.commonest_first(program.flow),
            probabilities: self.probabilities(),
            coverage: self.coverage(),
            notes: self.total.notes(program.flow),
            ..ItemReport::default()
        }
    }
}
