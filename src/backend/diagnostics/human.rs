//! The `human` format, by ariadne. It is always in colour; the terminal stream strips that.

use std::fmt::Display;

use ariadne::{Cache, Color, Config, IndexType, Report, ReportKind, Source};
use rustc_hash::FxHashMap;

use super::{showable, showable_note};
use crate::base::text::printable;
use crate::base::{Diagnostic, FileId, Label, Severity, Sources};

pub(crate) fn human(sources: &Sources, diagnostics: &[Diagnostic]) -> String {
    let (mut files, mut text) = (Files { sources, split: FxHashMap::default() }, Vec::new());
    for diagnostic in diagnostics {
        if let Some(clipped) = super::clipped(sources, diagnostic) {
            text.extend(clipped.bytes());
            continue;
        }
        let colour = match diagnostic.severity {
            Severity::Error => Color::Red,
            Severity::Warning => Color::Yellow,
            Severity::Note => Color::Cyan,
        };
        let heading = format!("{}[{}]", diagnostic.severity.name(), diagnostic.code.name());
        let place = |label: &Label| (label.span.file, label.span.range());
        let mut labels: Vec<_> = std::iter::once((&diagnostic.primary, colour))
            .chain(diagnostic.related.iter().map(|label| (label, Color::Blue)))
            .collect();
        // Ariadne starts a new excerpt wherever the order of the labels goes back in the file.
        labels.sort_by_key(|(label, _)| (label.span.file != diagnostic.span().file, label.span));
        let labels = labels.into_iter().map(|(label, colour)| {
            let message =
                if label.message.is_empty() { "here".into() } else { printable(&label.message) };
            ariadne::Label::new(place(label)).with_color(colour).with_message(message)
        });
        let mut report =
            Report::build(ReportKind::Custom(&heading, colour), place(&diagnostic.primary))
                .with_config(Config::default().with_index_type(IndexType::Byte))
                .with_message(printable(&diagnostic.message))
                .with_labels(labels);
        report.with_notes(diagnostic.notes.iter().map(|note| showable_note(note)));
        report.with_helps(diagnostic.help.iter().map(|help| printable(help)));
        report.finish().write(&mut files, &mut text).expect("writing to memory cannot fail");
        text.push(b'\n');
    }
    String::from_utf8_lossy(&text).into_owned()
}

struct Files<'s> {
    sources: &'s Sources,
    split: FxHashMap<FileId, Source>,
}

impl Cache<FileId> for Files<'_> {
    type Storage = String;

    fn fetch(&mut self, id: &FileId) -> Result<&Source, impl std::fmt::Debug> {
        Ok::<_, ()>(
            self.split
                .entry(*id)
                .or_insert_with(|| Source::from(showable(&self.sources.file(*id).text))),
        )
    }

    fn display<'a>(&self, id: &'a FileId) -> Option<impl Display + 'a> {
        Some(printable(&self.sources.file(*id).name).into_owned())
    }
}
