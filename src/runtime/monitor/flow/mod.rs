//! The monitor of a flow: checks that the events of each object are a sentence of its grammar.
//!
//! `watcher` reads the records and finds each one's object, and `judge` steps that object through
//! the grammar's engine. On the way the engine counts *marks*, one for each alternative and link,
//! from which `report` works out the coverage and the tests of probabilities.

mod findings;
mod judge;
mod object;
mod paths;
#[cfg(feature = "cli")]
mod replications;
mod report;
#[cfg(feature = "cli")]
mod sentence;
mod vocabulary;
mod watcher;

pub(crate) use self::findings::Findings;
use self::paths::Paths;
#[cfg(feature = "cli")]
pub(crate) use self::sentence::{Sentence, SentencePicker};
pub(crate) use self::vocabulary::Vocabulary;
use self::watcher::FlowWatcher;
use super::view::View;
use super::{Columns, ItemReport, Monitor, Pass, Refusal, Settings, Watcher};
use crate::base::Time;
use crate::semantics::lower::flow::{CompiledFlow, with_engine};
use crate::semantics::model::Flow;

/// How a flow sees records. Without `by`, its objects are told apart by the column `case`.
pub(crate) fn view<'m>(flow: &'m Flow, time_unit: Time, columns: &mut Columns) -> View<'m> {
    let needs_direction = flow.symbols.iter().any(|symbol| symbol.direction.is_some());
    View::new(&flow.view, Some("case"), needs_direction, time_unit, columns)
}

/// What stays the same from trace to trace.
struct Plan<'m> {
    compiled: CompiledFlow<'m>,
    settings: &'m Settings,
    view: View<'m>,
    vocabulary: Vocabulary<'m>,
    paths: Paths,
}

pub(crate) struct FlowMonitor<'m> {
    plan: Plan<'m>,
    /// What the finished passes have found.
    total: Findings,
}

impl<'m> FlowMonitor<'m> {
    pub(crate) fn new(
        flow: &'m Flow,
        settings: &'m Settings,
        columns: &mut Columns,
    ) -> Result<Self, Refusal> {
        let compiled = CompiledFlow::new(flow)?;
        let paths =
            with_engine!(compiled, engine => Paths::new(engine, &compiled, settings.path_length))?;
        let view = view(flow, settings.time_unit, columns);

        let plan = Plan { compiled, settings, view, vocabulary: Vocabulary::new(flow), paths };
        let total = Findings::new(&plan);
        Ok(Self { plan, total })
    }
}

impl Monitor for FlowMonitor<'_> {
    fn watch<'a>(&'a mut self, pass: Pass<'a>) -> Box<dyn Watcher + 'a> {
        let Self { plan, total } = self;
        plan.view.begin_trace(pass.mark);
        with_engine!(plan.compiled, engine => Box::new(FlowWatcher::new(plan, engine, pass, total)))
    }

    fn report(&self) -> ItemReport {
        report::item_report(&self.plan, &self.total)
    }
}
