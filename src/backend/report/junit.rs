//! Results as JUnit XML, within the schema `junit-10.xsd` of Jenkins' xUnit plugin.

use std::fmt::Write;

use quick_xml::escape::escape;

use super::Page;
use super::monitor::{object_counts, record_counts};
use super::run::{in_pair, timeline};
use crate::backend::picture::text::legible;
use crate::base::text::printable;
use crate::base::{Error, Sources, Verdict};
use crate::runtime::experiment::{self, Causes};
use crate::runtime::monitor::{ItemReport, Report};
use crate::runtime::runner::{Results, TestRun};
use crate::runtime::verify::Answer;

/// The tests of a program. An unresolved one is an error if it could not be carried out, and else
/// it is skipped.
pub(crate) fn report(results: &Results, caveats: &[String]) -> String {
    let mut tests = Vec::new();
    for TestRun { case, outcome } in &results.tests {
        let if_unresolved = if outcome.is_error { Tag::Error } else { Tag::Skipped };
        let problem = Tag::of(outcome.verdict, if_unresolved).map(|tag| {
            let rows: Vec<String> =
                timeline(outcome).iter().map(|row| printable(row).into_owned()).collect();
            let message = outcome.message.clone() + &in_pair(case, outcome);
            Problem { tag, message, details: rows.join("\n") }
        });
        tests.push(Test { name: case.name.clone(), problem });
    }
    document(&[Suite { name: results.item.clone(), tests }], caveats)
}

/// What monitors found, with a test for each item. `error` is why the traces as a whole cannot pass.
pub(crate) fn monitored(
    spec: &str,
    report: &Report,
    caveats: &[String],
    error: Option<&Error>,
    sources: &Sources,
) -> String {
    let mut tests = item_tests(report, &[], sources);

    // An item that matched no record is an error already, and needs no second one.
    if let Some(error) = error
        && report.items.iter().all(ItemReport::has_judged)
    {
        let (message, _) = error.clone().into_parts();
        let problem = Problem { tag: Tag::Error, message, details: error.to_string() };
        tests.push(Test { name: "traces".into(), problem: Some(problem) });
    }

    // A test that passes has no text, so each item's counts and notes stand with the caveats.
    let mut remarks = caveats.to_vec();
    for item in &report.items {
        remarks.push(format!("{} {}, {}", item.kind, item.name, record_counts(item)));
        remarks.extend(item.notes.iter().cloned());
    }
    document(&[Suite { name: spec.to_owned(), tests }], &remarks)
}

/// A suite for each model of each experiment.
pub(crate) fn experiments(
    all: &[experiment::Results],
    caveats: &[String],
    sources: &Sources,
) -> String {
    let mut suites = Vec::new();
    for results in all {
        for model in &results.models {
            let name = format!("{}.{}", results.name, model.name);
            suites.push(Suite { name, tests: item_tests(&model.report, &model.causes, sources) });
        }
    }
    document(&suites, caveats)
}

/// A test for each claim. One that is undecided is an error.
pub(crate) fn claims(
    spec: &str,
    answers: &[Answer],
    caveats: &[String],
    sources: &Sources,
) -> String {
    let mut tests = Vec::new();
    for answer in answers {
        let problem = Tag::of(answer.verdict, Tag::Error).map(|tag| Problem {
            tag,
            message: answer.reason.clone(),
            details: Page::answer(answer, None, sources),
        });
        tests.push(Test { name: answer.claim(), problem });
    }
    document(&[Suite { name: spec.to_owned(), tests }], caveats)
}

/// A test for each item. One that matched no record is an error.
fn item_tests(report: &Report, causes: &Causes, sources: &Sources) -> Vec<Test> {
    let mut tests = Vec::new();
    for (position, item) in report.items.iter().enumerate() {
        let if_unresolved = if item.has_judged() { Tag::Skipped } else { Tag::Error };
        let problem = Tag::of(item.verdict(), if_unresolved).map(|tag| {
            let message = match item.violations.first() {
                Some(first) => first.message.clone(),
                None => object_counts(item),
            };
            Problem { tag, message, details: Page::one_item(report, position, causes, sources) }
        });
        tests.push(Test { name: item.name.clone(), problem });
    }
    tests
}

struct Suite {
    name: String,
    tests: Vec<Test>,
}

struct Test {
    name: String,
    /// A test that passed has none.
    problem: Option<Problem>,
}

struct Problem {
    tag: Tag,
    message: String,
    details: String,
}

/// The element that says how a test did not pass.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tag {
    Failure,
    Error,
    Skipped,
}

impl Tag {
    fn of(verdict: Verdict, if_unresolved: Self) -> Option<Self> {
        match verdict {
            Verdict::Pass => None,
            Verdict::Fail => Some(Self::Failure),
            Verdict::Unresolved => Some(if_unresolved),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Failure => "failure",
            Self::Error => "error",
            Self::Skipped => "skipped",
        }
    }
}

/// The whole file. `remarks` go to the `system-err` of each suite.
fn document(suites: &[Suite], remarks: &[String]) -> String {
    let all = totals(suites.iter().flat_map(|suite| &suite.tests));
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {all}>\n");

    for suite in suites {
        let name = attribute(&suite.name);
        let totals = totals(suite.tests.iter());
        let skipped = count(&suite.tests, Tag::Skipped);
        _ = writeln!(xml, r#"  <testsuite name="{name}" {totals} skipped="{skipped}">"#);

        for test in &suite.tests {
            write_test(&mut xml, &name, test);
        }
        if !remarks.is_empty() {
            _ = writeln!(xml, "    <system-err>{}</system-err>", content(&remarks.join("\n")));
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

/// `class` is escaped already.
fn write_test(xml: &mut String, class: &str, test: &Test) {
    _ = write!(xml, r#"    <testcase classname="{class}" name="{}""#, attribute(&test.name));
    let Some(problem) = &test.problem else {
        *xml += "/>\n";
        return;
    };

    let tag = problem.tag.name();
    let message = attribute(&problem.message);
    let details = content(&problem.details);
    _ = writeln!(xml, ">\n      <{tag} message=\"{message}\">{details}</{tag}>\n    </testcase>");
}

/// The attributes that both the root and a suite have. The schema lets only a suite have `skipped`.
fn totals<'t>(tests: impl Iterator<Item = &'t Test> + Clone) -> String {
    let failures = count(tests.clone(), Tag::Failure);
    let errors = count(tests.clone(), Tag::Error);
    format!(r#"tests="{}" failures="{failures}" errors="{errors}""#, tests.count())
}

fn count<'t>(tests: impl IntoIterator<Item = &'t Test>, tag: Tag) -> usize {
    let problems = tests.into_iter().filter_map(|test| test.problem.as_ref());
    problems.filter(|problem| problem.tag == tag).count()
}

/// Text for an element. It keeps its lines, and loses the colours that it had for a terminal.
fn content(text: &str) -> String {
    let plain = anstream::adapter::strip_str(text).to_string();
    let lines: Vec<String> = plain.lines().map(legible).collect();
    escape(lines.join("\n")).into_owned()
}

/// Text for an attribute, on one line.
fn attribute(text: &str) -> String {
    content(&printable(text))
}
