//! The `plain` and `short` formats, by codespan-reporting.

use codespan_reporting::diagnostic as report;
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::{self, Chars, Config, DisplayStyle};

use super::clipped::clipped;
use super::showable::{showable, showable_note};
use crate::base::text::printable;
use crate::base::{Diagnostic, Label, Severity, Sources};

/// ASCII in the style of rustc, with no colour.
pub(crate) fn plain(sources: &Sources, diagnostics: &[Diagnostic]) -> String {
    render(sources, diagnostics, DisplayStyle::Rich)
}

/// One line each: `file:line:column: severity[code]: message`.
pub(crate) fn short(sources: &Sources, diagnostics: &[Diagnostic]) -> String {
    render(sources, diagnostics, DisplayStyle::Short)
}

fn render(sources: &Sources, diagnostics: &[Diagnostic], display_style: DisplayStyle) -> String {
    // Most runs have nothing to report, and then no file needs to be copied.
    if diagnostics.is_empty() {
        return String::new();
    }

    // They are added in order, so the library's number for a file is the index of its `FileId`.
    let mut files = SimpleFiles::new();
    for file in sources.files() {
        files.add(printable(&file.name), showable(&file.text));
    }

    let quotes_source = matches!(display_style, DisplayStyle::Rich);
    let config = Config { display_style, chars: Chars::ascii(), ..Config::default() };
    let mut text = String::new();
    for diagnostic in diagnostics {
        if quotes_source && let Some(clipped) = clipped(sources, diagnostic) {
            text += &clipped;
        } else {
            term::emit_to_string(&mut text, &config, &files, &convert(diagnostic))
                .expect("a span lies within its file");
        }
    }
    text
}

fn convert(diagnostic: &Diagnostic) -> report::Diagnostic<usize> {
    let severity = match diagnostic.severity {
        Severity::Error => report::Severity::Error,
        Severity::Warning => report::Severity::Warning,
        Severity::Note => report::Severity::Note,
    };

    let mut labels = vec![convert_label(report::LabelStyle::Primary, &diagnostic.primary)];
    for label in &diagnostic.related {
        labels.push(convert_label(report::LabelStyle::Secondary, label));
    }

    // The library has only notes, so each says what it is. Further lines go under the first's text.
    let mut notes = Vec::new();
    for note in &diagnostic.notes {
        notes.push(format!("note: {}", showable_note(note).replace('\n', "\n      ")));
    }
    if let Some(help) = &diagnostic.help {
        notes.push(format!("help: {}", printable(help)));
    }

    report::Diagnostic::new(severity)
        .with_code(diagnostic.code.name())
        .with_message(printable(&diagnostic.message))
        .with_labels(labels)
        .with_notes(notes)
}

fn convert_label(style: report::LabelStyle, label: &Label) -> report::Label<usize> {
    report::Label::new(style, label.span.file.index(), label.span.range())
        .with_message(printable(&label.message))
}
