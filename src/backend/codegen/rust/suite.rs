//! A suite as Rust: a trait for the code under test, two tables and a small runner.
//!
//! The tables are the suite's own compact form. `STEPS` has the rows that some test uses, each an
//! action with its outputs, and a test in `TESTS` is a list of positions there. That keeps the file
//! small enough for `rustc`.

use std::io::Write;

use super::fill;
use super::names::{Namer, string_literal};
use super::time::duration;
use super::types::Types;
use crate::analysis::case::Action;
use crate::analysis::suite::{Step, Suite};
use crate::base::text::printable;
use crate::base::{Error, IndexSet, Sources, limits};
use crate::semantics::model::Direction;

/// Each `#[test]` costs `rustc` a few milliseconds, so past this many, groups share functions.
const MAX_FUNCTIONS: usize = 1_000;

/// Consecutive tests with one subject.
pub(super) struct Group {
    pub subject: String,
    /// The position of its first test.
    pub first_test: usize,
}

/// Whether the code under test must implement `Sut::advance`.
#[derive(Clone, Copy)]
pub(super) enum Advance {
    Required,
    /// By default it gives no outputs.
    Provided,
}

/// Writes what follows the declarations of `types`. `module` is the path by which the user's code
/// will know the generated module.
pub(crate) fn write(
    suite: &Suite,
    types: &Types<'_>,
    sources: &Sources,
    module: &str,
    out: &mut dyn Write,
) -> Result<(), Error> {
    out.write_all(runner(suite, types).as_bytes())?;
    let tests = write_tests(suite, out)?;
    write_steps(suite, &tests.used_steps, types, sources, out)?;
    out.write_all(test_macro(module, &tests.groups, tests.count).as_bytes())?;
    Ok(())
}

/// What was learnt while the tests streamed by.
#[derive(Default)]
struct WrittenTests {
    count: usize,
    groups: Vec<Group>,
    /// The suite's steps in the order of their first use, which is their order in `STEPS`.
    used_steps: IndexSet<u32>,
}

fn write_tests(suite: &Suite, out: &mut dyn Write) -> std::io::Result<WrittenTests> {
    let mut written = WrittenTests::default();

    writeln!(out, "\nstatic TESTS: &[Test] = &[")?;
    suite.for_each(|test| {
        if written.groups.last().is_none_or(|group| group.subject != test.subject) {
            let subject = test.subject.to_owned();
            written.groups.push(Group { subject, first_test: written.count });
        }
        written.count += 1;

        let mut positions = Vec::with_capacity(test.steps.len());
        for &step in test.steps {
            let (position, _) = written.used_steps.insert_full(step);
            positions.push(position.to_string());
        }
        writeln!(out, "    Test({}, &[{}]),", string_literal(&test.name()), positions.join(", "))
    })?;
    writeln!(out, "];\n")?;
    Ok(written)
}

/// Writes the table `STEPS`. The tests refer to its rows by position, so it must keep the order of
/// `steps`.
fn write_steps(
    suite: &Suite,
    steps: &IndexSet<u32>,
    types: &Types<'_>,
    sources: &Sources,
    out: &mut dyn Write,
) -> Result<(), Error> {
    writeln!(out, "#[allow(clippy::approx_constant, clippy::redundant_closure)]")?;
    writeln!(out, "static STEPS: &[Step] = &[")?;

    let mut bytes = 0;
    for (position, &step) in steps.iter().enumerate() {
        let row = row(suite.steps.get(step), types, sources).ok_or_else(|| negative_time(suite))?;
        bytes += row.len();
        if bytes > limits::RUST_STEP_BYTES {
            return Err(too_many_bytes(suite));
        }
        writeln!(out, "    /* {position} */ {row},")?;
    }

    writeln!(out, "];\n")?;
    Ok(())
}

fn negative_time(suite: &Suite) -> Error {
    let message = format!(
        "a test of `{}` has a negative time as a field, which Rust's `Duration` cannot hold",
        suite.item
    );
    Error::new(message).help("give the field the type `real`, or use the JSON format")
}

fn too_many_bytes(suite: &Suite) -> Error {
    let megabytes = limits::RUST_STEP_BYTES / 1_000_000;
    Error::new(format!("the steps of `{}` take over {megabytes} MB as Rust", suite.item))
        .help("test a smaller instance, or use the JSON format")
}

/// What the user's code sees: `Sut`, `Failure` and `run_all`.
pub(super) fn harness(guarantee: &str, advance: Advance) -> String {
    let advance = match advance {
        Advance::Required => "    fn advance(&mut self, time: std::time::Duration) -> Vec<Output>;",
        Advance::Provided => {
            "    fn advance(&mut self, _time: std::time::Duration) -> Vec<Output> {\n        Vec::new()\n    }"
        }
    };
    let guarantee = string_literal(guarantee);
    fill(include_str!("harness.rs.in"), &[("ADVANCE", advance), ("GUARANTEE", &guarantee)])
}

/// The harness, and the code that runs a test from the tables.
fn runner(suite: &Suite, types: &Types<'_>) -> String {
    // Outputs before the first input are collected by an `advance` of no length.
    let needs_clock = suite.is_timed || suite.steps.speaks_first();
    let advance = if needs_clock { Advance::Required } else { Advance::Provided };

    // Texts and lists cannot stand in a `static`, so with those the table holds functions that make
    // the events.
    let are_constant = types.are_constant();
    let pick = |as_constant, as_function| if are_constant { as_constant } else { as_function };
    let resolution = duration(suite.options.resolution);
    let fillings = [
        ("RESOLUTION", resolution.as_str()),
        ("INPUT_TYPE", pick("Input", "fn() -> Input")),
        ("INPUT", pick("input", "input()")),
        ("INPUT_FORMAT", pick("input:?}\"", ":?}\", input()")),
        ("OUTPUTS_TYPE", pick("&'static [Output]", "fn() -> Vec<Output>")),
        ("NO_OUTPUTS", pick("&[]", "Vec::new")),
        ("EARLIER_OUTPUTS", pick("earlier.outputs", "&(earlier.outputs)()")),
        ("STEP_OUTPUTS", pick("step.outputs", "&(step.outputs)()")),
        ("SELF_OUTPUTS", pick("self.outputs", "(self.outputs)()")),
    ];

    harness(&suite.guarantee, advance) + &fill(include_str!("runner.rs.in"), &fillings)
}

/// A row of `STEPS`, or `None` if a field holds a negative time.
fn row(step: Step<'_>, types: &Types<'_>, sources: &Sources) -> Option<String> {
    let are_constant = types.are_constant();
    let before_input = if are_constant { "" } else { "|| " };
    let before_outputs = if are_constant { "&" } else { "|| vec!" };

    let action = match step.action {
        Action::Send(input) => {
            format!("Action::Send({before_input}{})", types.message(Direction::Input, input)?)
        }
        Action::Wait(time) => format!("Action::Wait({})", duration(*time)),
    };

    let outputs = step.outputs.iter().map(|output| types.message(Direction::Output, output));
    let outputs = outputs.collect::<Option<Vec<String>>>()?.join(", ");

    let state = string_literal(&printable(step.situation));
    let spec = string_literal(&cause_in_words(step, sources));
    Some(format!(
        "Step {{ state: {state}, action: {action}, outputs: {before_outputs}[{outputs}], spec: {spec} }}"
    ))
}

/// The place in the spec that a failure in this step quotes.
fn cause_in_words(step: Step<'_>, sources: &Sources) -> String {
    let Some(span) = step.cause else {
        return "no part takes this input".to_owned();
    };

    let place = sources.place(span);
    let excerpt = sources.excerpt(span);
    if step.is_ignored {
        format!("{place}: no line of `{excerpt}` takes this")
    } else {
        format!("{place}: {excerpt}")
    }
}

/// The macro that declares the `#[test]` functions for `test_count` tests.
pub(super) fn test_macro(module: &str, groups: &[Group], test_count: usize) -> String {
    let functions = test_functions(groups, test_count);

    // A module that is named after a keyword ends in `_`, which would double the one that follows.
    let stem = module.rsplit("::").next().unwrap_or(module).trim_end_matches('_');
    let check = format!("check_{stem}_conformance");
    let tests = format!("{stem}_conformance");

    let fillings =
        [("MODULE", module), ("CHECK", &check), ("TESTS", &tests), ("FUNCTIONS", &functions)];
    fill(include_str!("test_macro.rs.in"), &fillings)
}

/// A `#[test]` function for each group, or for each few groups if there are very many.
fn test_functions(groups: &[Group], test_count: usize) -> String {
    let groups_per_function = groups.len().div_ceil(MAX_FUNCTIONS).max(1);
    let mut names = Namer::without(&["check"]);
    let mut functions = String::new();

    for (position, chunk) in groups.chunks(groups_per_function).enumerate() {
        let Group { subject, first_test } = &chunk[0];
        let next_group = groups.get((position + 1) * groups_per_function);
        let end = next_group.map_or(test_count, |group| group.first_test);

        let title = match chunk.len() - 1 {
            0 => subject.clone(),
            others => format!("{subject} and {others} more"),
        };
        let name = names.snake(&title);
        functions += &format!(
            "            #[test]\n            fn {name}() {{\n                check({first_test}..{end});\n            }}\n"
        );
    }
    functions
}
