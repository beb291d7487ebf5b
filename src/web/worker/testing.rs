//! The playground's tests: the suite of one item, as JSON or as Rust.

use std::slice;
use std::sync::Arc;

use clap::ValueEnum;
use serde::Deserialize;

use super::compiling::{compile_source, select};
use crate::analysis::suite::{self, Method, TestOptions};
use crate::backend::documents;
use crate::base::Error;
use crate::base::text::listed_names;
use crate::driver::flows::Tested;
use crate::driver::pairs::{WholeFile, WrittenTests};
use crate::driver::rust::{RustFile, Unit, flow_modules};
use crate::driver::wording::COMMAND_LINE;
use crate::driver::{Compilation, suites};
use crate::semantics::lower::flow::CompiledFlow;
use crate::semantics::model::{Flow, Model};
use crate::web::answer::Answer;

/// The most tests and inputs, together, in a suite. A larger one is for the command line.
const MAX_SUITE_COST: u64 = 100_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Testing {
    source: String,
    item: String,
    method: Option<String>,
    #[serde(default)]
    extra_states: u16,
    #[serde(default)]
    format: Format,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Format {
    #[default]
    Json,
    Rust,
}

pub(super) fn tests(request: &Testing) -> Result<Answer, Error> {
    let compilation = compile_source(&request.source)?;
    let selection = select(&request.item);

    if let Some(written) = selection.split_off_pairs(&compilation, WholeFile::Everything)?.written {
        return written_tests(&written, &compilation, request.format);
    }

    // One item is selected, so it is either a flow or a model.
    let Tested { models, flows } = selection.tested(&compilation)?;
    if let [flow] = &flows[..] {
        return flow_tests(flow, &compilation, request.format);
    }

    let method = parse_method(request.method.as_deref().unwrap_or("auto"))?;
    let options = TestOptions::default().method(method).extra_states(request.extra_states);
    model_tests(&models[0], &options, &compilation, request.format)
}

fn parse_method(name: &str) -> Result<Method, Error> {
    let ignore_case = false;
    Method::from_str(name, ignore_case).map_err(|_| {
        let known =
            listed_names(Method::value_variants().iter().map(|method| method.name()), "and");
        Error::new("there is no such method").help(format!("the methods are {known}"))
    })
}

/// The tests of a pair or a scenario, which the spec spells out.
fn written_tests(
    written: &WrittenTests,
    compilation: &Compilation,
    format: Format,
) -> Result<Answer, Error> {
    let mut text = Vec::new();
    match format {
        Format::Json => documents::suite::write_pairs(&written.name, &written.plans, &mut text)?,
        Format::Rust => {
            let file = RustFile { pairs: Some(written), ..RustFile::default() };
            file.write(compilation, None, &mut text)?;
        }
    }
    Ok(answer(written.summary(), Vec::new(), &text))
}

fn flow_tests(
    flow: &Arc<Flow>,
    compilation: &Compilation,
    format: Format,
) -> Result<Answer, Error> {
    let tests = suite::flow::tests(&CompiledFlow::new(flow)?, MAX_SUITE_COST, COMMAND_LINE)?;

    let mut text = Vec::new();
    match format {
        Format::Json => documents::suite::write_flow(flow, &tests, &mut text)?,
        Format::Rust => {
            let modules =
                flow_modules(&[], slice::from_ref(flow), Some(MAX_SUITE_COST), COMMAND_LINE)?;
            let file = RustFile { flows: &modules, ..RustFile::default() };
            file.write(compilation, None, &mut text)?;
        }
    }
    Ok(answer(suite::flow::summary(flow, &tests), Vec::new(), &text))
}

fn model_tests(
    model: &Model,
    options: &TestOptions,
    compilation: &Compilation,
    format: Format,
) -> Result<Answer, Error> {
    let suite = suites::generate(compilation, model, options, MAX_SUITE_COST, None, COMMAND_LINE)?;

    let mut text = Vec::new();
    match format {
        Format::Json => documents::suite::write(&suite, &compilation.sources, &mut text)?,
        Format::Rust => {
            let units = [Unit { model, suite: Some(&suite), has_monitor: false }];
            let file = RustFile { units: &units, ..RustFile::default() };
            file.write(compilation, None, &mut text)?;
        }
    }
    Ok(answer(suite.summary(), suite.remarks(&compilation.sources), &text))
}

fn answer(summary: String, warnings: Vec<String>, text: &[u8]) -> Answer {
    Answer::Tests { summary, warnings, text: String::from_utf8_lossy(text).into_owned() }
}
