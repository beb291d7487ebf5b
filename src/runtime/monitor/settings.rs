//! The options that all monitors of a run share.

use crate::base::Time;
use crate::semantics::lower::flow::CoverageKind;

/// How strictly to judge, and how much to report.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// Whether an object that is unresolved at the end fails.
    pub complete: bool,
    /// The number of violations to list for each item.
    pub max_violations: usize,
    /// Whether the key of a finished object may start a new one.
    pub reuse_keys: bool,
    /// A bound on the probability that any correctly stated probability is rejected.
    pub alpha: f64,
    /// The least share of each kind of goal that must be seen.
    pub min_coverage: Vec<(CoverageKind, f64)>,
    /// The number of events up to which paths are told apart. `None` lets each flow choose.
    pub path_length: Option<usize>,
    /// What a bare number means in a column that is read as a time.
    pub time_unit: Time,
    /// How early or late the output of a machine may be.
    pub tolerance: Time,
    /// Whether the records come from the simulator. An event that never comes is then no
    /// misspelling, and an empty value is meant.
    pub is_simulated: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            complete: false,
            max_violations: 20,
            reuse_keys: false,
            alpha: 0.01,
            min_coverage: Vec::new(),
            path_length: None,
            time_unit: Time::SECOND,
            tolerance: Time::ZERO,
            is_simulated: false,
        }
    }
}
