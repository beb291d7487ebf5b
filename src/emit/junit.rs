//! What `assay run` found, as JUnit XML.

use std::fmt::Write;

use quick_xml::escape::escape;

use super::run::{in_pair, timeline};
use crate::base::text::printable;
use crate::monitor::Verdict;
use crate::suite::run::Results;

/// An unresolved test is an error if the program was in trouble, and else skipped.
pub(crate) fn report(results: &Results) -> String {
    let text = |text: &str| {
        escape(printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")).into_owned()
    };
    let errors = results.tests.iter().filter(|(_, outcome)| outcome.is_trouble).count();
    let (item, skipped) = (text(&results.item), results.count(Verdict::Unresolved) - errors);
    let counts = format!(
        r#"tests="{}" failures="{}" errors="{errors}" skipped="{skipped}""#,
        results.tests.len(),
        results.count(Verdict::Fail)
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite name=\"{item}\" {counts}>\n"
    );
    for (case, outcome) in &results.tests {
        _ = write!(xml, r#"    <testcase classname="{item}" name="{}""#, text(&case.name));
        let tag = match outcome.verdict {
            Verdict::Pass => {
                xml += "/>\n";
                continue;
            }
            Verdict::Fail => "failure",
            Verdict::Unresolved if outcome.is_trouble => "error",
            Verdict::Unresolved => "skipped",
        };
        let rows: Vec<String> = timeline(outcome).iter().map(|row| text(row)).collect();
        _ = writeln!(
            xml,
            ">\n      <{tag} message=\"{}\">{}</{tag}>\n    </testcase>",
            text(&(outcome.message.clone() + &in_pair(case, outcome))),
            rows.join("\n")
        );
    }
    xml + "  </testsuite>\n</testsuites>\n"
}
