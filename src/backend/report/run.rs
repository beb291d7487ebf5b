//! What `assay run` found, for a person.

use std::cmp::Reverse;
use std::fmt::Write;

use super::numbers::VerdictCounts;
use super::table::{aligned, coloured, row};
use crate::analysis::case::{Case, Happening, Outcome};
use crate::base::text::{grouped, on_one_line, printable};
use crate::base::{Sources, Span, Verdict};
use crate::runtime::replay::ranked;
use crate::runtime::runner::{Requirement, Results, Suspect};

/// This many failed tests are listed, and as many unresolved ones.
const LISTED: usize = 10;
/// This many of the failed tests get a timeline.
pub(crate) const DETAILED: usize = 3;
/// A timeline has this many entries, from its end.
const MAX_ENTRIES: usize = 30;
/// Of more pairs than this, only the worst are listed.
const MAX_PAIRS: usize = 100;

/// The report for a terminal: the tests that did not pass, the suspects, the pairs and the verdict.
pub(crate) fn human(results: &Results, sources: &Sources) -> String {
    let mut text = String::new();
    write_tests(&mut text, results, Verdict::Fail);
    write_tests(&mut text, results, Verdict::Unresolved);
    write_suspects(&mut text, &results.suspects, sources);

    let mut pairs = String::new();
    write_pairs(&mut pairs, results.requirements());
    if let Some(lines) = &results.unexercised {
        write_unexercised(&mut pairs, lines, sources);
    }
    if !pairs.is_empty() {
        end_paragraph(&mut text);
        text += &pairs;
    }

    let (verdict, counts) = summary(results);
    let verdict = coloured(verdict, verdict.name());
    end_paragraph(&mut text);
    _ = writeln!(text, "{}: {verdict} ({counts})", printable(&results.item));
    text
}

/// Ends the text with a blank line, unless it is empty or has one.
fn end_paragraph(text: &mut String) {
    if !text.is_empty() && !text.ends_with("\n\n") {
        text.push('\n');
    }
}

/// Lists the tests with this verdict, one a line. The first few failures also show their steps.
fn write_tests(text: &mut String, results: &Results, verdict: Verdict) {
    let tests = ranked(results, verdict);
    for (rank, test) in tests.iter().take(LISTED).enumerate() {
        let description = describe(test.case, test.outcome);
        _ = writeln!(text, "{} {}", coloured(verdict, verdict.name()), printable(&description));
        if verdict != Verdict::Fail || rank >= DETAILED {
            continue;
        }

        let mut outcome = test.outcome;
        if let Some((_, shorter)) = test.shrunk {
            *text += "  shrunk to a shorter test that fails too:\n";
            outcome = shorter;
        }
        for row in timeline(outcome) {
            _ = writeln!(text, "    {row}");
        }
        text.push('\n');
    }

    if tests.len() > LISTED {
        let unlisted = grouped(tests.len() - LISTED);
        _ = writeln!(text, "and {unlisted} more; `--format json` lists all");
    }
}

fn write_suspects(text: &mut String, suspects: &[Suspect], sources: &Sources) {
    if suspects.is_empty() {
        return;
    }
    if !text.ends_with("\n\n") {
        text.push('\n');
    }

    *text += "The lines that best explain the failures:\n";
    for (rank, suspect) in (1..).zip(suspects) {
        let place = sources.place(suspect.span);
        _ = writeln!(text, "  {rank}. {place}: {}", suspected(suspect, sources));

        let failed = grouped(suspect.failed);
        let passed = grouped(suspect.passed);
        _ = write!(text, "     reached by {failed} failed and {passed} passed");
        if let Some(fault) = &suspect.fault {
            _ = write!(text, "; as if: {}", printable(fault));
        }
        text.push('\n');
    }
}

/// Lists each pair with its verdict and its doc comment.
fn write_pairs(text: &mut String, mut pairs: Vec<Requirement<'_>>) {
    let count = pairs.len();
    if count == 0 {
        return;
    }
    if count > MAX_PAIRS {
        pairs.sort_by_key(|pair| Reverse(pair.verdict));
        pairs.retain(|pair| pair.verdict > Some(Verdict::Pass));
        pairs.truncate(LISTED);
    }

    *text += "Pairs:\n";
    let name_widths = pairs.iter().map(|pair| printable(&pair.section.name).chars().count());
    let width = name_widths.max().unwrap_or(0);
    for Requirement { section, verdict } in &pairs {
        // The padding goes inside the colour, since escape codes would count towards a width.
        let verdict = match verdict {
            Some(verdict) => coloured(*verdict, &format!("{:10}", verdict.name())),
            None => format!("{:10}", "not run"),
        };
        let doc = on_one_line(section.doc.as_deref().unwrap_or(""));
        let row = format!("  {verdict}  {:width$}  {}", printable(&section.name), printable(&doc));
        _ = writeln!(text, "{}", row.trim_end());
    }

    if count > pairs.len() {
        _ = writeln!(text, "  `--format json` lists all {}", grouped(count));
    }
}

fn write_unexercised(text: &mut String, lines: &[Span], sources: &Sources) {
    if lines.is_empty() {
        *text += "\nThe pairs exercise every line.\n";
        return;
    }

    *text += "\nLines that no pair exercises:\n";
    for &line in lines {
        _ = writeln!(text, "  {}: {}", sources.place(line), sources.excerpt(line));
    }
}

/// The end of a test, as the lines of a table.
pub(super) fn timeline(outcome: &Outcome) -> Vec<String> {
    let mut rows = vec![row(&["time", "sent", "expected", "seen"])];

    let hidden = outcome.timeline.len().saturating_sub(MAX_ENTRIES);
    if hidden > 0 {
        rows.push(row(&["", &format!("({} earlier)", grouped(hidden)), "", ""]));
    }

    for entry in &outcome.timeline[hidden..] {
        let time = entry.time.to_string();
        rows.push(match &entry.what {
            Happening::Sent(input) => row(&[&time, &input.to_string(), "", ""]),
            Happening::Received(output) => {
                row(&[&time, "", &output.to_string(), &output.to_string()])
            }
            Happening::Wrong { expected, seen } => {
                let seen = seen.as_ref().map_or("nothing".to_owned(), ToString::to_string);
                row(&[&time, "", expected, &format!("{seen}  <- wrong")])
            }
        });
    }
    aligned(1, &rows)
}

/// The test's name and what went wrong in it.
pub(super) fn describe(case: &Case, outcome: &Outcome) -> String {
    format!("{}{}: {}", case.name, in_pair(case, outcome), outcome.message)
}

/// A clause that names the pair in which a test stopped, unless the test is named after it.
pub(super) fn in_pair(case: &Case, outcome: &Outcome) -> String {
    match case.section_at(outcome.reached) {
        Some(section) if section.name != case.name => format!(", in {}", section.name),
        _ => String::new(),
    }
}

/// What is suspected: a line of the spec, or the inputs that a state has no line for.
pub(super) fn suspected(suspect: &Suspect, sources: &Sources) -> String {
    let line = sources.excerpt(suspect.span);
    if suspect.is_state { format!("what `{line}` should ignore") } else { line }
}

/// The verdict of the whole run, and its counts in words.
pub(super) fn summary(results: &Results) -> (Verdict, String) {
    let counts = VerdictCounts {
        total: results.tests.len(),
        passed: results.count(Verdict::Pass),
        failed: results.count(Verdict::Fail),
        unresolved: results.count(Verdict::Unresolved),
    };

    // A run with no test at all has shown nothing, and must not pass.
    let verdict = if counts.failed > 0 {
        Verdict::Fail
    } else if counts.unresolved > 0 || counts.passed == 0 {
        Verdict::Unresolved
    } else {
        Verdict::Pass
    };
    (verdict, counts.in_words("test"))
}
