//! What `assay run` found, for a person.

use std::fmt::Write;

use super::table::{aligned, coloured};
use crate::analysis::case::{Case, Happening, Outcome};
use crate::base::text::{counted, grouped, on_one_line, printable};
use crate::base::{Sources, Verdict};
use crate::runtime::runner::{Requirement, Results, Suspect, TestRun};

/// Failures and unresolved tests that are listed; the first few failures get a timeline.
const LISTED: usize = 10;
pub(crate) const DETAILED: usize = 3;

pub(super) fn timeline(outcome: &Outcome) -> Vec<String> {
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

pub(super) fn in_pair(case: &Case, outcome: &Outcome) -> String {
    let section = case.section_at(outcome.reached).filter(|section| section.name != case.name);
    section.map_or(String::new(), |section| format!(", in {}", section.name))
}

/// The test's name and what went wrong in it.
pub(super) fn describe(case: &Case, outcome: &Outcome) -> String {
    format!("{}{}: {}", case.name, in_pair(case, outcome), outcome.message)
}

/// Each pair with its verdict and its doc comment, and the lines that no pair exercises.
fn matrix(results: &Results, sources: &Sources) -> String {
    const MOST_ROWS: usize = 100;
    let (mut requirements, mut text) = (results.requirements(), String::new());
    let count = requirements.len();
    if count > MOST_ROWS {
        requirements.sort_by_key(|row| std::cmp::Reverse(row.verdict));
        requirements.retain(|row| row.verdict > Some(Verdict::Pass));
        requirements.truncate(LISTED);
    }
    let width = requirements
        .iter()
        .map(|row| printable(&row.section.name).chars().count())
        .max()
        .unwrap_or(0);
    for Requirement { section, verdict } in &requirements {
        let verdict = verdict
            .map_or("not run   ".to_owned(), |it| coloured(it, &format!("{:10}", it.name())));
        let doc = on_one_line(section.doc.as_deref().unwrap_or(""));
        let row = format!("  {verdict}  {:width$}  {}", printable(&section.name), printable(&doc));
        _ = writeln!(text, "{}", row.trim_end());
    }
    if count > requirements.len() {
        _ = writeln!(text, "  `--format json` lists all {}", grouped(count));
    }
    text.insert_str(0, if count > 0 { "Pairs:\n" } else { "" });
    match results.unexercised.as_deref() {
        Some([]) => text += "\nThe pairs exercise every line.\n",
        Some(lines) => {
            text += "\nLines that no pair exercises:\n";
            lines.iter().for_each(|&line| {
                _ = writeln!(text, "  {}: {}", sources.place(line), sources.excerpt(line))
            });
        }
        None => {}
    }
    text
}

pub(crate) fn human(results: &Results, sources: &Sources) -> String {
    let mut text = String::new();
    for verdict in [Verdict::Fail, Verdict::Unresolved] {
        let tests = results.shortest_first(verdict);
        for (rank, position) in tests.iter().take(LISTED).enumerate() {
            let TestRun { case, outcome } = &results.tests[*position];
            _ = writeln!(
                text,
                "{} {}",
                coloured(verdict, verdict.name()),
                printable(&format!("{}{}: {}", case.name, in_pair(case, outcome), outcome.message))
            );
            if verdict == Verdict::Fail && rank < DETAILED {
                let shrunk = results.reproductions.get(position);
                shrunk.inspect(|_| text += "  shrunk to a shorter test that fails too:\n");
                timeline(shrunk.map_or(outcome, |shorter| &shorter.outcome))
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
            let line = suspected(suspect, sources);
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
    let matrix = matrix(results, sources);
    text += if text.is_empty() || matrix.is_empty() || text.ends_with("\n\n") { "" } else { "\n" };
    text += &matrix;
    let (verdict, counts) = summary(results);
    let gap = if text.is_empty() || text.ends_with("\n\n") { "" } else { "\n" };
    format!(
        "{text}{gap}{}: {} ({counts})\n",
        printable(&results.item),
        coloured(verdict, verdict.name())
    )
}

pub(super) fn suspected(suspect: &Suspect, sources: &Sources) -> String {
    let line = sources.excerpt(suspect.span);
    if suspect.is_state { format!("what `{line}` should ignore") } else { line }
}

pub(super) fn summary(results: &Results) -> (Verdict, String) {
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
    (verdict, counts)
}
