//! A suite as Rust: typed events, a trait for the code under test, two tables and a small runner.

use std::io::Write;

use super::names::{Namer, string_literal};
use super::types::{Types, duration};
use crate::analysis::case::Action;
use crate::analysis::suite::{Step, Suite};
use crate::base::{Error, IndexSet, Sources, Span, limits};
use crate::semantics::model::Direction;

/// Each `#[test]` costs `rustc` a few milliseconds, so past this many, tests share functions.
const MOST_FUNCTIONS: usize = 1_000;

/// It follows the declarations of `types`. `module` is the path by which the user's code will know the generated module.
pub(crate) fn write(
    suite: &Suite,
    types: &Types<'_>,
    sources: &Sources,
    module: &str,
    out: &mut dyn Write,
) -> Result<(), Error> {
    out.write_all(runner(suite, types.are_constant()).as_bytes())?;
    let (mut used, mut groups, mut count) = (IndexSet::default(), Vec::<(String, usize)>::new(), 0);
    writeln!(out, "\nstatic TESTS: &[Test] = &[")?;
    suite.for_each(|test| {
        if groups.last().is_none_or(|(subject, _)| subject != test.subject) {
            groups.push((test.subject.to_owned(), count));
        }
        count += 1;
        let steps: Vec<String> =
            test.steps.iter().map(|&step| used.insert_full(step).0.to_string()).collect();
        writeln!(out, "    Test({}, &[{}]),", string_literal(&test.name()), steps.join(", "))
    })?;
    writeln!(
        out,
        "];\n\n#[allow(clippy::approx_constant, clippy::redundant_closure)]\nstatic STEPS: &[Step] = &["
    )?;
    let mut bytes = 0;
    for (position, &step) in used.iter().enumerate() {
        let row = row(suite.steps.get(step), types, sources).ok_or_else(|| {
            Error::new(format!("a test of `{}` has a negative time as a field, which Rust's `Duration` cannot hold", suite.item))
                .help("give the field the type `real`, or use the JSON format")
        })?;

        bytes += row.len();
        if bytes > limits::RUST_STEP_BYTES {
            let most = limits::RUST_STEP_BYTES / 1_000_000;
            return Err(Error::new(format!(
                "the steps of `{}` take over {most} MB as Rust",
                suite.item
            ))
            .help("test a smaller instance, or use the JSON format"));
        }
        writeln!(out, "    /* {position} */ {row},")?;
    }
    writeln!(out, "];\n")?;
    Ok(out.write_all(test_macro(module, &groups, count).as_bytes())?)
}

/// What the user's code sees: `Sut`, `Failure` and `run_all`.
pub(super) fn harness(guarantee: &str, needs_clock: bool) -> String {
    let advance = match needs_clock {
        true => "    fn advance(&mut self, time: std::time::Duration) -> Vec<Output>;",
        false => {
            "    fn advance(&mut self, _time: std::time::Duration) -> Vec<Output> {\n        Vec::new()\n    }"
        }
    };
    super::fill(
        include_str!("harness.rs.in"),
        &[("ADVANCE", advance), ("GUARANTEE", &string_literal(guarantee))],
    )
}

/// Text and lists cannot stand in a `static`, so there the table holds functions that make them.
fn runner(suite: &Suite, is_constant: bool) -> String {
    let pick = |constant, made| if is_constant { constant } else { made };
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
    harness(&suite.guarantee, suite.is_timed || suite.steps.speaks_first())
        + &super::fill(include_str!("runner.rs.in"), &fillings)
}

fn row(step: Step<'_>, types: &Types<'_>, sources: &Sources) -> Option<String> {
    let (lazily, list) = if types.are_constant() { ("", "&") } else { ("|| ", "|| vec!") };
    let action = match step.action {
        Action::Send(input) => {
            format!("Action::Send({lazily}{})", types.message(Direction::Input, input)?)
        }
        Action::Wait(time) => format!("Action::Wait({})", duration(*time)),
    };
    let outputs: Vec<String> = step
        .outputs
        .iter()
        .map(|output| types.message(Direction::Output, output))
        .collect::<Option<_>>()?;
    let spec = step.cause.map_or("no part takes this input".to_owned(), |span| {
        quote(span, step.is_ignored, sources)
    });
    let (state, spec) =
        (string_literal(&crate::base::text::printable(step.situation)), string_literal(&spec));
    Some(format!(
        "Step {{ state: {state}, action: {action}, outputs: {list}[{}], spec: {spec} }}",
        outputs.join(", ")
    ))
}

fn quote(span: Span, is_ignored: bool, sources: &Sources) -> String {
    match is_ignored {
        true => {
            format!("{}: no line of `{}` takes this", sources.place(span), sources.excerpt(span))
        }
        false => format!("{}: {}", sources.place(span), sources.excerpt(span)),
    }
}

/// `groups` has each subject with the position of its first test.
pub(super) fn test_macro(module: &str, groups: &[(String, usize)], count: usize) -> String {
    let (mut names, mut functions) = (Namer::without(&["check"]), String::new());
    let together = groups.len().div_ceil(MOST_FUNCTIONS).max(1);
    for (position, chunk) in groups.chunks(together).enumerate() {
        let (subject, start) = &chunk[0];
        let end = groups.get((position + 1) * together).map_or(count, |(_, start)| *start);
        let name = names.snake(&if chunk.len() == 1 {
            subject.clone()
        } else {
            format!("{subject} and {} more", chunk.len() - 1)
        });
        functions += &format!(
            "            #[test]\n            fn {name}() {{\n                check({start}..{end});\n            }}\n"
        );
    }
    let stem = module.rsplit("::").next().unwrap_or(module).trim_end_matches('_');
    let (check, tests) = (format!("check_{stem}_conformance"), format!("{stem}_conformance"));
    super::fill(
        include_str!("test_macro.rs.in"),
        &[("MODULE", module), ("CHECK", &check), ("TESTS", &tests), ("FUNCTIONS", &functions)],
    )
}
