//! What the commands ask about the tests that were written as pairs.

use std::collections::BTreeSet;

use super::{WrittenTests, legs};
use crate::base::Span;
use crate::base::text::counted;
use crate::semantics::model::Model;

impl WrittenTests {
    /// The machine or system that the pairs are written for, if all that name one name the same.
    pub(crate) fn subject(&self) -> Option<&Model> {
        let mut subjects = legs(&self.plans).filter_map(|leg| leg.pair.subject.as_ref());
        let first = subjects.next()?;
        let is_shared = subjects.all(|other| other.name().span == first.name().span);
        is_shared.then_some(first)
    }

    /// As in `door: 2 tests from 5 pairs`.
    pub(crate) fn summary(&self) -> String {
        let pairs: BTreeSet<Span> = legs(&self.plans).map(|leg| leg.pair.name.span).collect();
        let tests = counted(self.plans.len(), "test");
        format!("{}: {tests} from {}", self.name, counted(pairs.len(), "pair"))
    }
}
