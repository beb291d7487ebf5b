//! Checks a trace of inputs and outputs against a machine or a system.
//!
//! The trace holds one run of the model, or one for each value of its `case` column. `watcher`
//! gives each run a [`Tracker`], which feeds the inputs to a simulator and compares the outputs. A
//! run fails at its first deviation, which `judge` puts into words.

mod interpretation;
mod judge;
mod tracker;
mod watcher;

use std::cmp::Reverse;
use std::collections::BTreeSet;

pub(crate) use self::interpretation::Deviation;
pub(crate) use self::tracker::Tracker;
use self::watcher::MachineWatcher;
use super::signals::Signals;
use super::tally::Tally;
use super::{
    ColumnId, Columns, Earliest, Group, ItemReport, Monitor, Objects, Pass, Settings, Watcher,
};
use crate::base::{IndexMap, Sources};
use crate::semantics::model::{LineId, Model};
use crate::semantics::sim::{AtomId, Network};

pub(crate) struct MachineMonitor<'m> {
    network: &'m Network,
    /// The spec's files, unless the model came from a monitor document.
    sources: Option<&'m Sources>,
    settings: &'m Settings,
    signals: Signals<'m>,
    /// The column that separates runs.
    key_column: Option<ColumnId>,
    is_timed: bool,

    // What the finished passes have found.
    tally: Tally,
    objects: Objects,
    violations: Earliest,
    /// A group of one for each failed run, with the kind of its violation as the message.
    failed: Vec<Group>,
    /// A group of one for each unresolved run.
    unfinished: Vec<Group>,
    /// The lines that have fired.
    taken: BTreeSet<(AtomId, LineId)>,
}

impl<'m> MachineMonitor<'m> {
    pub(crate) fn new(
        network: &'m Network,
        sources: Option<&'m Sources>,
        settings: &'m Settings,
        columns: &mut Columns,
    ) -> Self {
        let signals = Signals::new(network, settings.time_unit, None, columns);
        let key_column = signals.key_column(columns);
        let tally = Tally::new(signals.names());
        Self {
            network,
            sources,
            settings,
            signals,
            key_column,
            is_timed: network.is_timed(),
            tally,
            objects: Objects::default(),
            violations: Earliest::new(settings.max_violations),
            failed: Vec::new(),
            unfinished: Vec::new(),
            taken: BTreeSet::new(),
        }
    }

    /// The failed runs by kind. A lone violation needs no summary.
    fn failed_by_kind(&self) -> Vec<Group> {
        if self.failed.len() <= 1 {
            return Vec::new();
        }

        let mut failed = self.failed.clone();
        failed.sort_by_key(|group| group.first_at);
        grouped(failed.into_iter())
    }
}

impl Monitor for MachineMonitor<'_> {
    fn watch<'a>(&'a mut self, pass: Pass<'a>) -> Box<dyn Watcher + 'a> {
        self.signals.begin_trace(pass.mark);
        Box::new(MachineWatcher::new(self, pass))
    }

    fn report(&self) -> ItemReport {
        let is_machine = matches!(self.network.model, Model::Machine(_));
        ItemReport {
            name: self.network.model.name().to_string(),
            kind: if is_machine { "machine" } else { "system" },
            engine: "simulator",
            records: self.tally.records(),
            notes: Vec::from_iter(self.tally.note_on_undeclared()),
            objects: self.objects,
            violations: self.violations.all(),
            groups: self.failed_by_kind(),
            unfinished: grouped(self.unfinished.iter().cloned()),
            taken: self.taken.clone(),
            ..ItemReport::default()
        }
    }
}

/// Merges groups of one that have the same message, commonest first. The first of each kind stays
/// as its example.
pub(super) fn grouped(singles: impl Iterator<Item = Group>) -> Vec<Group> {
    let mut by_message: IndexMap<String, Group> = IndexMap::default();
    for single in singles {
        let group =
            by_message.entry(single.message.clone()).or_insert(Group { count: 0, ..single });
        group.count += 1;
    }

    let mut groups: Vec<Group> = by_message.into_values().collect();
    groups.sort_by_key(|group| Reverse(group.count));
    groups
}
