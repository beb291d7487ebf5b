//! What `assay mutate` found, for a person.

use std::fmt::Write;

use crate::analysis::suite::mutation::{Fate, Scores};
use crate::backend::report::table::{aligned, row};
use crate::base::Sources;
use crate::base::text::{counted, grouped, printable};

/// This many survivors are listed for each method, if there are several methods.
const LISTED: usize = 5;

/// The count of the mutants, a table of the methods, and what each method did not find.
pub(crate) fn human(item: &str, scores: &Scores<'_>, sources: &Sources) -> String {
    let sample = if scores.is_all { "" } else { " (a sample, since the model is large)" };
    let mut text = format!(
        "{}: {}{sample}, of which {} behave as the spec does and are set aside\n",
        printable(item),
        counted(scores.mutants.len(), "mutant"),
        grouped(scores.count(Fate::Equivalent))
    );

    let undecided = scores.count(Fate::Undecided);
    if undecided > 0 {
        _ = writeln!(
            text,
            "{} could be neither told from the spec nor shown the same, and count as survivors",
            grouped(undecided)
        );
    }

    text.push('\n');
    let rows = score_rows(scores);
    let all_but_the_error = rows[0].len() - 1;
    write_table(&mut text, all_but_the_error, &rows);

    for (method, score) in &scores.methods {
        if let Ok(score) = score
            && !score.survivors.is_empty()
        {
            write_survivors(&mut text, method.name(), &score.survivors, scores, sources);
        }
    }
    text
}

/// A header, and then a row for each method. One that gave no suite has its error last.
fn score_rows(scores: &Scores<'_>) -> Vec<Vec<String>> {
    let faulty = scores.faulty();

    let mut rows = vec![row(&["method", "tests", "cost", "found", "score", ""])];
    for (method, score) in &scores.methods {
        rows.push(match score {
            Ok(score) => {
                let found = faulty - score.survivors.len();
                vec![
                    method.name().to_owned(),
                    grouped(score.size.tests),
                    grouped(score.size.cost()),
                    format!("{} of {}", grouped(found), grouped(faulty)),
                    share(found, faulty),
                    String::new(),
                ]
            }
            Err(error) => row(&[method.name(), "-", "-", "-", "-", &error.message]),
        });
    }
    rows
}

/// A percentage with one decimal. It is rounded down, so that 100% means all.
fn share(found: usize, faulty: usize) -> String {
    match (1_000 * found).checked_div(faulty) {
        Some(per_mille) => format!("{}.{}%", per_mille / 10, per_mille % 10),
        None => "-".to_owned(),
    }
}

/// `survivors` are positions among the mutants.
fn write_survivors(
    text: &mut String,
    method: &str,
    survivors: &[usize],
    scores: &Scores<'_>,
    sources: &Sources,
) {
    let shown = if scores.methods.len() == 1 { usize::MAX } else { LISTED };
    let mut rows = Vec::new();
    for &survivor in survivors.iter().take(shown) {
        let (mutant, _) = &scores.mutants[survivor];
        rows.push(row(&[&sources.place(mutant.span), mutant.kind.name(), &mutant.description]));
    }

    _ = writeln!(text, "\nNot found by {method}:");
    write_table(text, 0, &rows);
    if survivors.len() > shown {
        let unlisted = grouped(survivors.len() - shown);
        _ = writeln!(text, "  and {unlisted} more; `--method {method}` lists all");
    }
}

fn write_table(text: &mut String, numbers: usize, rows: &[Vec<String>]) {
    for line in aligned(numbers, rows) {
        _ = writeln!(text, "  {line}");
    }
}
