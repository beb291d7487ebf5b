//! The suites that do not come from a machine: those of a flow, and those written as pairs.

use std::io::{self, Write};

use super::write::{About, AnyTest, Test, write_document};
use crate::analysis::case::Case;
use crate::analysis::suite::flow::{self, FlowTest};
use crate::analysis::suite::pairs;
use crate::semantics::lower::flow::Notation;
use crate::semantics::model::{Flow, Plan};

impl<'s> About<'s> {
    pub(super) fn of_flow(flow: &'s Flow) -> Self {
        Self::incomplete(flow.name.as_str(), "auto", flow::GUARANTEE)
    }

    pub(super) fn of_pairs(item: &'s str) -> Self {
        Self::incomplete(item, "pairs", pairs::GUARANTEE)
    }

    fn incomplete(item: &'s str, method: &str, guarantee: &'s str) -> Self {
        Self {
            item,
            method: method.to_owned(),
            extra_states: 0,
            guarantee,
            complete: false,
            resolution: None,
            selected: false,
            unreached: Vec::new(),
        }
    }
}

pub(crate) fn write_flow(flow: &Flow, tests: &[FlowTest], out: &mut dyn Write) -> io::Result<()> {
    write_document(About::of_flow(flow), out, |writer| {
        for test in tests {
            let trace = test.trace.iter().map(|&event| Notation::new(flow).event_name(event));
            let verdict = test.verdict.name();
            writer.write(&AnyTest::Trace { name: &test.name, trace: trace.collect(), verdict })?;
        }
        Ok(())
    })
}

pub(crate) fn write_pairs(item: &str, plans: &[Plan], out: &mut dyn Write) -> io::Result<()> {
    write_document(About::of_pairs(item), out, |writer| {
        for plan in plans {
            writer.write(&AnyTest::Steps(Test::new(Case::of_plan(plan))))?;
        }
        Ok(())
    })
}
