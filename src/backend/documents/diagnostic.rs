//! A diagnostic as one line of JSON.

use std::io::{self, Write};

use serde::Serialize;

use super::{VERSION, write_line};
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

/// Writes the diagnostic and a line end.
pub(crate) fn write(
    sources: &Sources,
    diagnostic: &base::Diagnostic,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_line(out, &Diagnostic::new(diagnostic, sources))
}

impl<'d> Diagnostic<'d> {
    fn new(diagnostic: &'d base::Diagnostic, sources: &'d Sources) -> Self {
        let primary = Label { primary: true, ..Label::related(&diagnostic.primary, sources) };
        let mut labels = vec![primary];
        labels.extend(diagnostic.related.iter().map(|label| Label::related(label, sources)));

        Self {
            format: "assay-diagnostic",
            version: VERSION,
            code: diagnostic.code.name(),
            severity: diagnostic.severity.name(),
            message: &diagnostic.message,
            place: Place::new(diagnostic.span(), sources),
            labels,
            notes: &diagnostic.notes,
            help: diagnostic.help.as_deref(),
            fixes: diagnostic.fixes.iter().map(|fix| Fix::new(fix, sources)).collect(),
            witness: diagnostic.witness.as_deref(),
        }
    }
}

impl<'d> Place<'d> {
    fn new(span: Span, sources: &'d Sources) -> Self {
        let file = sources.file(span.file);
        let start = file.location(span.start);
        let end = file.location(span.end);
        Self {
            file: &file.name,
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
        }
    }
}

impl<'d> Label<'d> {
    fn related(label: &'d base::Label, sources: &'d Sources) -> Self {
        Self { message: &label.message, primary: false, place: Place::new(label.span, sources) }
    }
}

impl<'d> Fix<'d> {
    fn new(fix: &'d base::Fix, sources: &'d Sources) -> Self {
        let edits = fix.edits.iter().map(|edit| Edit {
            place: Place::new(edit.span, sources),
            replacement: &edit.replacement,
        });
        Self { message: &fix.message, automatic: fix.automatic, edits: edits.collect() }
    }
}
