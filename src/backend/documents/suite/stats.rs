//! The size and the guarantee of a suite as JSON, without its tests.

use std::io::{self, Write};

use serde::Serialize;

use super::write::About;
use crate::analysis::suite::flow::FlowTest;
use crate::analysis::suite::{Size, Suite};
use crate::backend::documents::{VERSION, write_line};
use crate::base::Sources;
use crate::semantics::model::{Flow, Plan};

/// The size of a suite.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Stats<'s> {
    #[cfg_attr(test, schemars(extend("const" = "assay-stats")))]
    format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    tests: u64,
    inputs: u64,
    /// Tests (resets) plus inputs.
    cost: u64,
    #[serde(flatten)]
    about: About<'s>,
}

fn write(about: About<'_>, size: Size, out: &mut dyn Write) -> io::Result<()> {
    let stats = Stats {
        format: "assay-stats",
        version: VERSION,
        tests: size.tests,
        inputs: size.inputs,
        cost: size.cost(),
        about,
    };
    write_line(out, &stats)
}

pub(crate) fn write_stats(suite: &Suite, sources: &Sources, out: &mut dyn Write) -> io::Result<()> {
    write(About::new(suite, sources), suite.size, out)
}

pub(crate) fn write_flow_stats(
    flow: &Flow,
    tests: &[FlowTest],
    out: &mut dyn Write,
) -> io::Result<()> {
    let inputs = tests.iter().map(|test| test.trace.len() as u64).sum();
    write(About::of_flow(flow), Size { tests: tests.len() as u64, inputs }, out)
}

pub(crate) fn write_pair_stats(item: &str, plans: &[Plan], out: &mut dyn Write) -> io::Result<()> {
    let sends = plans.iter().flat_map(Plan::steps).filter(|located| located.step.is_send());
    let size = Size { tests: plans.len() as u64, inputs: sends.count() as u64 };
    write(About::of_pairs(item), size, out)
}
