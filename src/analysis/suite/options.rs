//! What a user can ask of a suite.

use std::time::Duration;

use crate::base::meter::Allowance;
use crate::base::{Time, limits};

/// The most inputs that a reset may count as.
const MAX_RESET_COST: u32 = 1_000_000;

/// A way to choose tests. `docs/methods.md` says what each guarantees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Method {
    /// The smallest complete suite that Assay can make
    #[default]
    Auto,
    /// Complete: Chow's W method
    W,
    /// Complete: the partial W method
    Wp,
    /// Complete: harmonised state identifiers
    Hsi,
    /// Every transition, each after a shortest way to its state, with sneak paths
    Tree,
    /// Every transition, in the fewest resets and inputs
    Tour,
    /// Every state
    States,
    /// Each condition of each guard, shown to decide it alone
    Mcdc,
    /// Each combination of the choices in the spec's partitions
    Partition,
}

impl Method {
    /// The methods whose suites can rule out every fault of a stated model.
    pub(super) const COMPLETE: [Self; 4] = [Self::Auto, Self::W, Self::Wp, Self::Hsi];

    /// What reports and stored suites call it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::W => "w",
            Self::Wp => "wp",
            Self::Hsi => "hsi",
            Self::Tree => "tree",
            Self::Tour => "tour",
            Self::States => "states",
            Self::Mcdc => "mcdc",
            Self::Partition => "partition",
        }
    }

    /// The names of several methods, with commas between them.
    pub(crate) fn names(methods: &[Self]) -> String {
        let names: Vec<&str> = methods.iter().map(|method| method.name()).collect();
        names.join(",")
    }

    pub(crate) fn is_complete(self) -> bool {
        Self::COMPLETE.contains(&self)
    }

    /// Whether it works from a graph of states and transitions. The others search for conditions.
    pub(super) fn follows_transitions(self) -> bool {
        !matches!(self, Self::Mcdc | Self::Partition)
    }
}

/// How to make a suite. The default is [`Method::Auto`] with no extra states.
#[derive(Clone, Debug, PartialEq)]
pub struct TestOptions {
    /// There is at least one, and none comes twice.
    pub(crate) methods: Vec<Method>,
    pub(crate) extra_states: u16,
    pub(crate) reset_cost: u32,
    pub(crate) max_cost: Option<u64>,
    pub(crate) resolution: Time,
    pub(crate) is_pairwise: bool,
    /// Whether inputs keep clear of the very time at which a window or a timeout changes the
    /// behaviour. A program with inexact timing could go either way there.
    pub(crate) keeps_clear: bool,
}

impl Default for TestOptions {
    fn default() -> Self {
        Self {
            methods: vec![Method::Auto],
            extra_states: 0,
            reset_cost: 1,
            max_cost: None,
            resolution: Time::NANOSECOND,
            is_pairwise: false,
            keeps_clear: false,
        }
    }
}

impl TestOptions {
    /// The work and the memory that making a suite may take.
    pub(crate) fn allowance(&self) -> Allowance {
        Allowance::JOB.raised(self.max_cost.unwrap_or(0), limits::HELD_SUITE_COST)
    }

    /// Chooses the method.
    #[must_use]
    pub fn method(mut self, method: Method) -> Self {
        self.methods = vec![method];
        self
    }

    /// Adds the tests of another method.
    #[must_use]
    pub fn and_method(mut self, method: Method) -> Self {
        if !self.methods.contains(&method) {
            self.methods.push(method);
        }
        self
    }

    /// Sets the smallest step of time that tests use. The default is a nanosecond.
    #[must_use]
    pub fn resolution(mut self, step: Duration) -> Self {
        self.resolution = Time::of(step).max(Time::NANOSECOND);
        self
    }

    /// Makes [`Method::Partition`] cover every two choices, instead of every combination.
    #[must_use]
    pub fn pairwise(mut self) -> Self {
        self.is_pairwise = true;
        self
    }

    /// Makes a complete suite hold for implementations with this many states more than the
    /// minimal machine. Each one multiplies the suite's size by about the number of inputs.
    #[must_use]
    pub fn extra_states(mut self, count: u16) -> Self {
        self.extra_states = count;
        self
    }

    /// Tells [`Method::Auto`] that a reset is as dear as this many inputs, from 1 (the default) to
    /// 1,000,000.
    #[must_use]
    pub fn reset_cost(mut self, inputs: u32) -> Self {
        self.reset_cost = inputs.clamp(1, MAX_RESET_COST);
        self
    }

    /// Refuses a suite whose tests and inputs add up to more than this.
    #[must_use]
    pub fn max_cost(mut self, cost: u64) -> Self {
        self.max_cost = Some(cost);
        self
    }

    pub(crate) fn method_names(&self) -> String {
        Method::names(&self.methods)
    }
}
