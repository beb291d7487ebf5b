//! The `human` format, by ariadne. It is always in colour; the terminal stream strips that.

use std::fmt::{Debug, Display};
use std::ops::Range;

use ariadne::{Cache, Color, Config, IndexType, Report, ReportKind, Source};
use rustc_hash::FxHashMap;

use super::clipped::clipped;
use super::showable::{showable, showable_note};
use crate::base::text::printable;
use crate::base::{Diagnostic, FileId, Label, Severity, Sources};

/// A span in the form that ariadne takes.
type Place = (FileId, Range<usize>);

const RELATED_COLOUR: Color = Color::Blue;

pub(crate) fn human(sources: &Sources, diagnostics: &[Diagnostic]) -> String {
    let mut files = Files { sources, split: FxHashMap::default() };
    let mut text = Vec::new();
    for diagnostic in diagnostics {
        match clipped(sources, diagnostic) {
            Some(clipped) => text.extend(clipped.bytes()),
            None => draw(diagnostic, &mut files, &mut text),
        }
    }
    String::from_utf8_lossy(&text).into_owned()
}

/// Adds one diagnostic to `text`, with an empty line after it.
fn draw(diagnostic: &Diagnostic, files: &mut Files<'_>, text: &mut Vec<u8>) {
    let colour = match diagnostic.severity {
        Severity::Error => Color::Red,
        Severity::Warning => Color::Yellow,
        Severity::Note => Color::Cyan,
    };
    let heading = format!("{}[{}]", diagnostic.severity.name(), diagnostic.code.name());
    let kind = ReportKind::Custom(&heading, colour);

    let mut report = Report::build(kind, place(&diagnostic.primary))
        .with_config(Config::default().with_index_type(IndexType::Byte))
        .with_message(printable(&diagnostic.message))
        .with_labels(labels(diagnostic, colour));
    report.with_notes(diagnostic.notes.iter().map(|note| showable_note(note)));
    report.with_helps(diagnostic.help.iter().map(|help| printable(help)));

    report.finish().write(files, &mut *text).expect("writing to memory cannot fail");
    text.push(b'\n');
}

/// All labels in the order of their places, starting with the file of the primary one.
fn labels(diagnostic: &Diagnostic, primary_colour: Color) -> Vec<ariadne::Label<Place>> {
    let mut labels = vec![(&diagnostic.primary, primary_colour)];
    for label in &diagnostic.related {
        labels.push((label, RELATED_COLOUR));
    }

    // Ariadne starts a new excerpt wherever the order of the labels goes back in the file.
    let primary_file = diagnostic.span().file;
    labels.sort_by_key(|(label, _)| (label.span.file != primary_file, label.span));

    labels.into_iter().map(|(label, colour)| convert_label(label, colour)).collect()
}

fn convert_label(label: &Label, colour: Color) -> ariadne::Label<Place> {
    let message = if label.message.is_empty() { "here".into() } else { printable(&label.message) };
    ariadne::Label::new(place(label)).with_color(colour).with_message(message)
}

fn place(label: &Label) -> Place {
    (label.span.file, label.span.range())
}

/// The source files as ariadne asks for them.
struct Files<'s> {
    sources: &'s Sources,
    /// The files that have been quoted so far, each split into lines.
    split: FxHashMap<FileId, Source>,
}

impl Cache<FileId> for Files<'_> {
    type Storage = String;

    fn fetch(&mut self, id: &FileId) -> Result<&Source, impl Debug> {
        let text = &self.sources.file(*id).text;
        let source = self.split.entry(*id).or_insert_with(|| Source::from(showable(text)));
        Ok::<_, ()>(source)
    }

    fn display<'a>(&self, id: &'a FileId) -> Option<impl Display + 'a> {
        Some(printable(&self.sources.file(*id).name).into_owned())
    }
}
