//! Experiments: several models are run on the same stimuli, in several replications, while flows
//! and properties watch them.
//!
//! A [`PreparedExperiment`] is an experiment that is ready to run. `replications` spreads its runs
//! over threads and adds up their findings and their `figures`. One run takes place on a *bench*,
//! which is a model with its watchers attached: `network_bench` for a machine or a system, which
//! gets its inputs from `stimuli` by way of `drive`, and `event_bench` for a process or a graph.
//!
//! A run depends only on the seed and the number of its replication. So none is stored: to write
//! its trace or to explain a violation, it is run again.

mod bench;
mod drive;
mod event_bench;
mod figures;
mod network_bench;
mod prepared;
mod replications;
mod stimuli;

pub(crate) use figures::Figure;
pub(crate) use network_bench::replay;
pub(crate) use prepared::{PreparedExperiment, Runnable};

use crate::base::{Time, Verdict};
use crate::runtime::cause::Explanation;
use crate::runtime::monitor::{Report, Settings};

/// How an experiment is to be run.
pub(crate) struct Options<'o> {
    pub seed: u64,
    pub until: Option<Time>,
    pub replications: u64,
    pub stops_on_failure: bool,
    pub threads: usize,
    /// The confidence level of the intervals, such as 0.95.
    pub confidence: f64,
    pub settings: &'o Settings,
    /// Is told that this many more thousandths of a run are done.
    pub progress: &'o (dyn Fn(u64) + Sync),
}

/// What an experiment has shown.
pub(crate) struct Results {
    pub name: String,
    pub seed: u64,
    pub until: Option<Time>,
    pub confidence: f64,
    /// How many were run. A failure may have stopped the experiment before all were.
    pub replications: u64,
    pub models: Vec<Outcome>,
}

/// Explanations of violations. Each comes with the position of an item in the report, and the
/// position of the violation among that item's.
pub(crate) type Causes = [((usize, usize), Explanation)];

/// What the replications of one model have shown.
pub(crate) struct Outcome {
    pub name: String,
    /// What the watchers found. Each replication counts as one trace.
    pub report: Report,
    pub figures: Vec<Figure>,
    pub causes: Box<Causes>,
    /// The time at which a failure stopped the last replication, if one did.
    pub stopped: Option<Time>,
}

impl Results {
    /// The worst verdict of any watcher on any model.
    pub(crate) fn verdict(&self) -> Verdict {
        let items = self.models.iter().flat_map(|model| &model.report.items);
        items.map(|item| item.verdict()).max().unwrap_or(Verdict::Pass)
    }
}
