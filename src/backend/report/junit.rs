//! Results as JUnit XML, within the schema `junit-10.xsd` of Jenkins' xUnit plugin.

use std::fmt::Write;

use quick_xml::escape::escape;

use super::Page;
use super::run::{in_pair, timeline};
use crate::base::text::printable;
use crate::base::{Error, Sources, Verdict};
use crate::runtime::experiment;
use crate::runtime::monitor::Report;
use crate::runtime::runner::{Results, TestRun};
use crate::runtime::verify::Answer;

struct Test {
    name: String,
    /// `failure`, `error` or `skipped`, with its message and its text. A pass has none.
    remark: Option<(&'static str, String, String)>,
}

impl Test {
    fn new(
        name: String,
        verdict: Verdict,
        is_trouble: bool,
        words: impl FnOnce() -> (String, String),
    ) -> Self {
        let tag = match verdict {
            Verdict::Pass => None,
            Verdict::Fail => Some("failure"),
            Verdict::Unresolved => Some(if is_trouble { "error" } else { "skipped" }),
        };
        Self {
            name,
            remark: tag
                .map(|tag| (tag, words()))
                .map(|(tag, (message, text))| (tag, message, text)),
        }
    }
}

fn text(text: &str) -> String {
    let plain = anstream::adapter::strip_str(text).to_string();
    let lines =
        plain.lines().map(|line| printable(line).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}"));
    escape(lines.collect::<Vec<_>>().join("\n")).into_owned()
}

fn count<'t>(tests: impl IntoIterator<Item = &'t Test>, wanted: &str) -> usize {
    let remarks = tests.into_iter().filter_map(|test| test.remark.as_ref());
    remarks.filter(|(tag, ..)| *tag == wanted).count()
}

/// The attributes that both the root and a suite have. The schema lets only a suite have `skipped`.
fn totals<'t>(tests: impl Iterator<Item = &'t Test> + Clone) -> String {
    let failures = count(tests.clone(), "failure");
    let errors = count(tests.clone(), "error");
    format!(r#"tests="{}" failures="{failures}" errors="{errors}""#, tests.count())
}

fn document(suites: &[(String, Vec<Test>)], caveats: &[String]) -> String {
    let all = totals(suites.iter().flat_map(|(_, tests)| tests));
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {all}>\n");
    let name = |name: &str| text(&printable(name));
    for (suite, tests) in suites {
        let totals = totals(tests.iter());
        let skipped = count(tests, "skipped");
        _ = writeln!(xml, r#"  <testsuite name="{}" {totals} skipped="{skipped}">"#, name(suite));

        for test in tests {
            _ = write!(
                xml,
                r#"    <testcase classname="{}" name="{}""#,
                name(suite),
                name(&test.name)
            );
            _ = match &test.remark {
                None => writeln!(xml, "/>"),
                Some((tag, message, details)) => writeln!(
                    xml,
                    ">\n      <{tag} message=\"{}\">{}</{tag}>\n    </testcase>",
                    name(message),
                    text(details)
                ),
            };
        }
        if !caveats.is_empty() {
            _ = writeln!(xml, "    <system-err>{}</system-err>", text(&caveats.join("\n")));
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

/// An unresolved test is an error if the program was in trouble, and else skipped.
pub(crate) fn report(results: &Results, caveats: &[String]) -> String {
    let tests = results.tests.iter().map(|TestRun { case, outcome }| {
        Test::new(case.name.clone(), outcome.verdict, outcome.is_trouble, || {
            let rows: Vec<String> =
                timeline(outcome).iter().map(|row| printable(row).into_owned()).collect();
            (outcome.message.clone() + &in_pair(case, outcome), rows.join("\n"))
        })
    });
    document(&[(results.item.clone(), tests.collect())], caveats)
}

/// One test an item. One that matched no record is an error.
fn items(report: &Report, causes: &experiment::Causes, sources: &Sources) -> Vec<Test> {
    let tests = report.items.iter().enumerate().map(|(position, item)| {
        Test::new(item.name.clone(), item.verdict(), !item.has_judged(), || {
            let first = item.violations.first().map(|violation| violation.message.clone());
            (
                first.unwrap_or_else(|| Page::counts(item)),
                Page::one_item(report, (position, causes), sources),
            )
        })
    });
    tests.collect()
}

/// `trouble` is why the traces as a whole cannot pass.
pub(crate) fn monitored(
    spec: &str,
    report: &Report,
    caveats: &[String],
    trouble: Option<&Error>,
    sources: &Sources,
) -> String {
    let mut tests = items(report, &[], sources);
    tests.extend(trouble.filter(|_| report.items.iter().all(|it| it.has_judged())).map(|error| {
        Test::new("traces".into(), Verdict::Unresolved, true, || {
            (error.clone().into_parts().0, error.to_string())
        })
    }));
    let notes = report.items.iter().flat_map(Page::remarks);
    document(&[(spec.to_owned(), tests)], &caveats.iter().cloned().chain(notes).collect::<Vec<_>>())
}

pub(crate) fn experiments(
    all: &[experiment::Results],
    caveats: &[String],
    sources: &Sources,
) -> String {
    let suites = all.iter().flat_map(|results| {
        results.models.iter().map(|it| {
            (format!("{}.{}", results.name, it.name), items(&it.report, &it.causes, sources))
        })
    });
    document(&suites.collect::<Vec<_>>(), caveats)
}

/// A claim that is undecided is an error.
pub(crate) fn claims(
    spec: &str,
    answers: &[Answer],
    caveats: &[String],
    sources: &Sources,
) -> String {
    let test = |it: &Answer| {
        Test::new(it.claim(), it.verdict, true, || {
            (it.reason.clone(), Page::answer(it, None, sources))
        })
    };
    document(&[(spec.to_owned(), answers.iter().map(test).collect())], caveats)
}
