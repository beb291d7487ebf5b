//! A diagnostic as one line of JSON.

use std::io::{self, Write};

use serde::Serialize;

use super::VERSION;
use crate::base::{self, Sources, Span};

/// One finding of `assay check`. Its own place is that of the primary label.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Diagnostic<'d> {
    #[cfg_attr(test, schemars(extend("const" = "assay-diagnostic")))]
    format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    code: &'static str,
    #[cfg_attr(test, schemars(extend("enum" = ["error", "warning", "note"])))]
    severity: &'static str,
    message: &'d str,
    #[serde(flatten)]
    place: Place<'d>,
    labels: Vec<Label<'d>>,
    notes: &'d [String],
    help: Option<&'d str>,
    fixes: Vec<Fix<'d>>,
    /// The events that show the finding.
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<&'d [String]>,
}

/// Lines and columns count from 1, columns in Unicode characters. The end is not included.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Place<'d> {
    file: &'d str,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Label<'d> {
    message: &'d str,
    primary: bool,
    #[serde(flatten)]
    place: Place<'d>,
}

/// A repair whose edits are made together.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Fix<'d> {
    message: &'d str,
    /// Whether `check --fix` makes it.
    automatic: bool,
    edits: Vec<Edit<'d>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Edit<'d> {
    #[serde(flatten)]
    place: Place<'d>,
    replacement: &'d str,
}

pub(crate) fn write<'d>(
    sources: &'d Sources,
    found: &'d base::Diagnostic,
    out: &mut dyn Write,
) -> io::Result<()> {
    let place = |span: Span| {
        let file = sources.file(span.file);
        let (start, end) = (file.location(span.start), file.location(span.end));
        Place {
            file: &file.name,
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
        }
    };
    let label = |label: &'d base::Label, primary| Label {
        message: &label.message,
        primary,
        place: place(label.span),
    };
    let edit =
        |edit: &'d base::Edit| Edit { place: place(edit.span), replacement: &edit.replacement };
    let fix = |fix: &'d base::Fix| Fix {
        message: &fix.message,
        automatic: fix.automatic,
        edits: fix.edits.iter().map(edit).collect(),
    };
    let diagnostic = Diagnostic {
        format: "assay-diagnostic",
        version: VERSION,
        code: found.code.name(),
        severity: found.severity.name(),
        message: &found.message,
        place: place(found.span()),
        labels: std::iter::once(label(&found.primary, true))
            .chain(found.related.iter().map(|related| label(related, false)))
            .collect(),
        notes: &found.notes,
        help: found.help.as_deref(),
        fixes: found.fixes.iter().map(fix).collect(),
        witness: found.witness.as_deref(),
    };
    super::write_line(out, &diagnostic)
}
