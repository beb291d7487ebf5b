//! The `plain` and `short` formats, by codespan-reporting.

use codespan_reporting::diagnostic as report;
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::{self, Chars, Config, DisplayStyle};

use super::{showable, showable_note};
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
    let (mut files, mut text) = (SimpleFiles::new(), String::new());
    for file in sources.files().filter(|_| !diagnostics.is_empty()) {
        files.add(printable(&file.name), showable(&file.text));
    }
    let config = Config { display_style, chars: Chars::ascii(), ..Config::default() };
    for diagnostic in diagnostics {
        if matches!(config.display_style, DisplayStyle::Rich)
            && let Some(clipped) = super::clipped(sources, diagnostic)
        {
            text += &clipped;
            continue;
        }
        term::emit_to_string(&mut text, &config, &files, &convert(diagnostic))
            .expect("a span lies within its file");
    }
    text
}

fn convert(diagnostic: &Diagnostic) -> report::Diagnostic<usize> {
    let severity = match diagnostic.severity {
        Severity::Error => report::Severity::Error,
        Severity::Warning => report::Severity::Warning,
        Severity::Note => report::Severity::Note,
    };
    let label = |style, label: &Label| {
        report::Label::new(style, label.span.file.index(), label.span.range())
            .with_message(printable(&label.message))
    };
    let notes = diagnostic
        .notes
        .iter()
        .map(|note| format!("note: {}", showable_note(note).replace('\n', "\n      ")));
    let help = diagnostic.help.iter().map(|help| format!("help: {}", printable(help)));
    report::Diagnostic::new(severity)
        .with_code(diagnostic.code.name())
        .with_message(printable(&diagnostic.message))
        .with_label(label(report::LabelStyle::Primary, &diagnostic.primary))
        .with_labels_iter(
            diagnostic.related.iter().map(|related| label(report::LabelStyle::Secondary, related)),
        )
        .with_notes_iter(notes.chain(help))
}
