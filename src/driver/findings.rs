//! Merging the diagnostics of the checker and of the lints into the list that a user sees.

use std::cmp::Reverse;

use crate::base::{Code, Diagnostic, FileId, Sources};
use crate::frontend::check::Levels;

/// A diagnostic, with whether a lint found it by running the model.
#[derive(PartialEq)]
pub(crate) struct Finding {
    pub is_behavioural: bool,
    pub diagnostic: Diagnostic,
}

/// The findings in the order of their places, each once, at the levels that attributes give them.
pub(crate) fn merge(
    sources: &Sources,
    levels: &Levels,
    mut checked: Vec<Diagnostic>,
    linted: Vec<Diagnostic>,
) -> Vec<Finding> {
    drop_doubtful_unused(&mut checked);

    let checked =
        checked.into_iter().map(|diagnostic| Finding { is_behavioural: false, diagnostic });
    let linted = linted
        .into_iter()
        .map(|diagnostic| Finding { is_behavioural: diagnostic.code.is_behavioural(), diagnostic });

    let mut findings = Vec::new();
    for Finding { is_behavioural, diagnostic } in checked.chain(linted) {
        // The user cannot edit a file that has no path, such as one of the standard library.
        if !diagnostic.is_error() && sources.file(diagnostic.span().file).path.is_none() {
            continue;
        }
        if let Some(diagnostic) = levels.apply(diagnostic, is_behavioural) {
            findings.push(Finding { is_behavioural, diagnostic });
        }
    }

    drop_repeats(&mut findings);
    relocated(sources, findings)
}

/// In a file with an error, what looks unused may be used by the very line that has the error.
fn drop_doubtful_unused(diagnostics: &mut Vec<Diagnostic>) {
    let broken_files: Vec<FileId> = diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error())
        .map(|diagnostic| diagnostic.span().file)
        .collect();
    diagnostics.retain(|diagnostic| {
        diagnostic.code != Code::Unused || !broken_files.contains(&diagnostic.span().file)
    });
}

/// An item is checked once for each set of arguments, and may give the same finding each time. Of
/// those with one place and code, this keeps the one that points to the most related places.
fn drop_repeats(findings: &mut Vec<Finding>) {
    findings.sort_by_key(|Finding { diagnostic, .. }| {
        (diagnostic.span(), diagnostic.code, Reverse(diagnostic.related.len()))
    });
    findings.dedup_by(|later, first| repeats(&later.diagnostic, &first.diagnostic));
}

fn repeats(later: &Diagnostic, first: &Diagnostic) -> bool {
    if later.span() != first.span() || later.code != first.code {
        return false;
    }

    // An importer may have several things to say about one block.
    let is_from_importer = matches!(first.code, Code::CannotImport | Code::InexactImport);
    !is_from_importer || later.message == first.message
}

/// Moves the findings about an imported model to their places in the other tool's files.
fn relocated(sources: &Sources, findings: Vec<Finding>) -> Vec<Finding> {
    let mut findings: Vec<Finding> = findings
        .into_iter()
        .map(|finding| Finding { diagnostic: sources.relocated(finding.diagnostic), ..finding })
        .collect();

    // The new places may be in another order, and several lines may have come from one place.
    findings.sort_by_key(|finding| finding.diagnostic.span());
    findings.dedup();
    findings
}
