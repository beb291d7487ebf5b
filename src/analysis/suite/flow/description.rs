//! What the program says about the tests of a flow.

use super::FlowTest;
use crate::base::Verdict;
use crate::base::text::{counted, grouped};
use crate::semantics::model::Flow;

pub(crate) const GUARANTEE: &str = "The passing traces use every alternative and every link. \
    Wherever one of them meets a new situation (the last event, and the rules and events that may \
    follow), other traces stop there, or go on with each event that is not allowed.";

/// One line on how many tests there are.
pub(crate) fn summary(flow: &Flow, tests: &[FlowTest]) -> String {
    let count = |verdict| grouped(tests.iter().filter(|test| test.verdict == verdict).count());
    format!(
        "{}: {} ({} pass, {} fail, {} unresolved)",
        flow.name,
        counted(tests.len(), "test"),
        count(Verdict::Pass),
        count(Verdict::Fail),
        count(Verdict::Unresolved)
    )
}
