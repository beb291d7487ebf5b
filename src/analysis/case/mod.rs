//! One test as a suite file has it, and how it is judged on a system under test.
//!
//! A [`Case`] refers to events by name, so it needs no model. Generated suites, pairs and stored
//! suites all become cases, and [`judge`] gives the verdict of one on a real program or on a model
//! that stands in for it ([`Reference`]).

mod builder;
mod judge;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
mod outcome;
#[cfg(feature = "cli")]
mod queries;
mod reference;
mod system;
mod walk;

pub(crate) use self::builder::CaseBuilder;
pub(crate) use self::judge::{Timing, judge};
pub(crate) use self::outcome::{Entry, Happening, Outcome};
pub(crate) use self::reference::{Reference, wait_on_model};
pub(crate) use self::system::{Outputs, SutError, SystemUnderTest, WaitFor};
pub(crate) use self::walk::{Action, walk};
use crate::semantics::model::NamedStep;

/// A test that starts from a reset at time 0.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub name: String,
    pub steps: Vec<NamedStep>,
    /// The pairs that the steps come from, in order. A generated test has none.
    pub sections: Vec<Section>,
}

/// The consecutive steps of a test that come from one pair.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub name: String,
    pub doc: Option<String>,
    pub step_count: usize,
}

impl Case {
    /// Roughly the memory that it takes as an element of a list.
    pub(crate) fn bytes(&self) -> usize {
        3 * size_of::<Self>() + self.steps.capacity() * size_of::<NamedStep>()
    }
}
