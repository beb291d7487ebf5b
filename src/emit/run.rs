//! What `assay run` found, for a person and as JUnit XML.

use std::fmt::Write;

use quick_xml::escape::escape;

use super::table::{aligned, coloured};
use crate::base::Sources;
use crate::base::text::{counted, grouped, printable};
use crate::monitor::Verdict;
use crate::suite::run::{Happening, Outcome, Results};

/// Failures and unresolved tests that are listed; the first few failures get a timeline.
const LISTED: usize = 10;
pub(crate) const DETAILED: usize = 3;

fn timeline(outcome: &Outcome) -> Vec<String> {
    const SHOWN: usize = 30;
    let hidden = outcome.timeline.len().saturating_sub(SHOWN);
    let rows = outcome.timeline[hidden..].iter().map(|entry| {
        let [sent, expected, seen] = match &entry.what {
            Happening::Sent(input) => [input.to_string(), String::new(), String::new()],
            Happening::Came(output) => [String::new(), output.to_string(), output.to_string()],
            Happening::Wrong { expected, seen } => [
                String::new(),
                expected.clone(),
                format!(
                    "{}  <- wrong",
                    seen.as_ref().map_or("nothing".to_owned(), ToString::to_string)
                ),
            ],
        };
        vec![entry.time.to_string(), sent, expected, seen]
    });
    let earlier = (hidden > 0).then(|| {
        vec![String::new(), format!("({} earlier)", grouped(hidden)), String::new(), String::new()]
    });
    aligned(
        1,
        &[["time", "sent", "expected", "seen"].map(str::to_owned).to_vec()]
            .into_iter()
            .chain(earlier)
            .chain(rows)
            .collect::<Vec<_>>(),
    )
}

pub(crate) fn human(results: &Results, sources: &Sources) -> String {
    let mut text = String::new();
    for verdict in [Verdict::Fail, Verdict::Unresolved] {
        let mut tests: Vec<_> = results
            .tests
            .iter()
            .enumerate()
            .filter(|(_, (_, outcome))| outcome.verdict == verdict)
            .collect();
        tests.sort_by_key(|(_, (_, outcome))| outcome.reached);
        for (rank, (position, (case, outcome))) in tests.iter().take(LISTED).enumerate() {
            _ = writeln!(
                text,
                "{} {}",
                coloured(verdict, verdict.name()),
                printable(&format!("{}: {}", case.name, outcome.message))
            );
            if verdict == Verdict::Fail && rank < DETAILED {
                let shrunk = results.reproductions.iter().find(|(of, ..)| of == position);
                shrunk.inspect(|_| text += "  shrunk to a shorter test that fails too:\n");
                timeline(shrunk.map_or(outcome, |(_, _, outcome)| outcome))
                    .iter()
                    .for_each(|row| _ = writeln!(text, "    {row}"));
                text.push('\n');
            }
        }
        if tests.len() > LISTED {
            _ = writeln!(
                text,
                "and {} more; `--format json` lists all",
                grouped(tests.len() - LISTED)
            );
        }
    }
    if !results.suspects.is_empty() {
        text += if text.ends_with("\n\n") { "" } else { "\n" };
        text += "The lines that best explain the failures:\n";
        for (rank, suspect) in (1..).zip(&results.suspects) {
            let line = sources.excerpt(suspect.span);
            let line = if suspect.is_state { format!("what `{line}` should ignore") } else { line };
            let fault = suspect
                .fault
                .as_ref()
                .map_or(String::new(), |fault| format!("; as if: {}", printable(fault)));
            _ = writeln!(text, "  {rank}. {}: {line}", sources.place(suspect.span));
            _ = writeln!(
                text,
                "     reached by {} failed and {} passed{fault}",
                grouped(suspect.failed),
                grouped(suspect.passed)
            );
        }
    }
    let [pass, fail, unresolved] =
        [Verdict::Pass, Verdict::Fail, Verdict::Unresolved].map(|verdict| results.count(verdict));
    let verdict = if fail > 0 {
        Verdict::Fail
    } else if unresolved > 0 || pass == 0 {
        Verdict::Unresolved
    } else {
        Verdict::Pass
    };
    let counts = format!(
        "{}: {} passed, {} failed, {} unresolved",
        counted(results.tests.len(), "test"),
        grouped(pass),
        grouped(fail),
        grouped(unresolved)
    );
    let gap = if text.is_empty() || text.ends_with("\n\n") { "" } else { "\n" };
    format!(
        "{text}{gap}{}: {} ({counts})\n",
        printable(&results.item),
        coloured(verdict, verdict.name())
    )
}

/// An unresolved test is an error if the program was in trouble, and else skipped.
pub(crate) fn junit(results: &Results) -> String {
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
            text(&outcome.message),
            rows.join("\n")
        );
    }
    xml + "  </testsuite>\n</testsuites>\n"
}
