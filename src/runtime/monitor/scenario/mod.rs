//! Checks a recorded trace against a pair or a scenario.
//!
//! The trace must have the test's inputs at their times. A trace with other inputs is no run of
//! this test, and stays unresolved.

mod report;
mod run;
mod watcher;

use self::run::{Rules, Run};
use self::watcher::ScenarioWatcher;
use super::signals::Signals;
use super::tally::Tally;
use super::{ColumnId, Columns, ItemReport, Monitor, Pass, Settings, Watcher};
use crate::base::Sources;
use crate::semantics::model::Plan;

/// The monitor of one pair or scenario, over all traces.
pub(crate) struct ScenarioMonitor<'m> {
    rules: Rules<'m>,
    sources: &'m Sources,
    signals: Signals<'m>,
    /// The column that tells the runs in a trace apart.
    key: Option<ColumnId>,
    tally: Tally,
    /// The runs of the traces that have been read to their end.
    finished: Vec<FinishedRun>,
}

struct FinishedRun {
    key: String,
    /// The position of its trace.
    trace: usize,
    run: Run,
}

impl<'m> ScenarioMonitor<'m> {
    pub(crate) fn new(
        plan: &'m Plan,
        sources: &'m Sources,
        settings: &'m Settings,
        columns: &mut Columns,
    ) -> Self {
        let signals = Signals::of_interface(&plan.interface, settings.time_unit, None, columns);
        columns.measures_time = true;
        let key = signals.key_column(columns);
        let tally = Tally::new(signals.names());

        let rules = Rules::new(plan, settings);
        Self { rules, sources, signals, key, tally, finished: Vec::new() }
    }
}

impl Monitor for ScenarioMonitor<'_> {
    fn watch<'a>(&'a mut self, pass: Pass<'a>) -> Box<dyn Watcher + 'a> {
        self.signals.begin_trace(pass.mark);
        Box::new(ScenarioWatcher::new(self, pass))
    }

    fn report(&self) -> ItemReport {
        self.item_report()
    }
}
