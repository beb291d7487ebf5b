//! Source files and places in them.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Diagnostic, Encoding, define_id};

define_id! {
    /// A file among [`Sources`].
    FileId
}

/// A range of bytes in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// `limits::SOURCE_BYTES` keeps offsets within 32 bits.
    pub(crate) fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: last.end.max(self.start), ..self }
    }

    /// The empty span just before this one.
    pub(crate) fn before(self) -> Self {
        Self { end: self.start, ..self }
    }

    /// The empty span just after this one.
    pub(crate) fn after(self) -> Self {
        Self { start: self.end, ..self }
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }
}

/// A name without its quotes, in Unicode NFC, and where it was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

impl Name {
    pub(crate) fn new(text: &str, span: Span) -> Self {
        Self { text: super::text::normalized(text).into(), span }
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A line and a column in characters, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Location {
    pub line: usize,
    pub column: usize,
}

#[derive(Debug)]
pub(crate) struct SourceFile {
    /// What messages call the file.
    pub name: String,
    /// Where it is on disk. The standard library has no path.
    pub path: Option<PathBuf>,
    pub text: String,
    pub encoding: Encoding,
    /// Set if the text is a translation of another tool's model.
    pub origin: Option<Origin>,
    line_starts: Vec<u32>,
}

/// What a translated text was made from. Until [`Sources::add`] takes `files`, its spans count
/// files from the first of them.
#[derive(Debug)]
pub(crate) struct Origin {
    pub files: Vec<SourceFile>,
    /// For each line of the text, the place that it stands for.
    pub lines: Vec<Span>,
    /// What the importer found. With an error among them, the text is empty.
    pub findings: Vec<Diagnostic>,
}

impl SourceFile {
    pub(crate) fn new(
        name: String,
        path: Option<PathBuf>,
        text: String,
        encoding: Encoding,
    ) -> Self {
        let later_starts = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(later_starts).collect();
        Self { name, path, text, encoding, origin: None, line_starts }
    }

    /// The line of a byte offset, from 1.
    pub(crate) fn line(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    pub(crate) fn location(&self, offset: u32) -> Location {
        let line = self.line(offset);
        let before = &self.text[self.line_starts[line - 1] as usize..offset as usize];
        Location { line, column: before.chars().count() + 1 }
    }
}

/// Every file of one compilation.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    /// Adds a file. If it is a translation, the files that it was made from are added after it.
    pub(crate) fn add(&mut self, mut file: SourceFile) -> FileId {
        let id = FileId::new(self.files.len());

        let mut originals = Vec::new();
        if let Some(origin) = &mut file.origin {
            // The originals get the ids after this one, so their spans move up by as much.
            let findings = origin.findings.iter_mut().flat_map(Diagnostic::spans_mut);
            for span in origin.lines.iter_mut().chain(findings) {
                span.file = FileId::new(id.index() + 1 + span.file.index());
            }
            originals = std::mem::take(&mut origin.files);
        }

        self.files.push(file);
        self.files.extend(originals);
        id
    }

    /// The place to show the user. For translated text, that is the place in the other tool's file.
    pub(crate) fn original(&self, span: Span) -> Span {
        let file = self.file(span.file);
        let lines = file.origin.as_ref().map_or(&[][..], |origin| &origin.lines);
        lines.get(file.line(span.start) - 1).or(lines.last()).copied().unwrap_or(span)
    }

    /// A finding at its [original](Self::original) places. Repairs to translated text are dropped.
    pub(crate) fn relocated(&self, mut finding: Diagnostic) -> Diagnostic {
        let is_written = |span: Span| self.file(span.file).origin.is_none();
        finding.fixes.retain(|fix| fix.edits.iter().all(|edit| is_written(edit.span)));

        for span in finding.spans_mut() {
            *span = self.original(*span);
        }
        finding
    }

    /// The name of the file in which [`line`](Self::line) counts.
    pub(crate) fn name(&self, span: Span) -> &str {
        &self.file(self.original(span).file).name
    }

    pub(crate) fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.index()]
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter()
    }

    /// The paths of the files that are on disk.
    pub(crate) fn paths(&self) -> impl Iterator<Item = &std::path::Path> {
        self.files().filter_map(|file| file.path.as_deref())
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.range()]
    }

    pub(crate) fn line(&self, span: Span) -> usize {
        let span = self.original(span);
        self.file(span.file).line(span.start)
    }

    /// The text of a span on one short line that is safe to print.
    pub(crate) fn excerpt(&self, span: Span) -> String {
        const LENGTH: usize = 120;

        let words: Vec<&str> = self.text(span).split_whitespace().take(LENGTH).collect();
        let mut text = words.join(" ");
        if let Some((end, _)) = text.char_indices().nth(LENGTH) {
            text.truncate(end);
            text.push_str("...");
        }

        super::text::printable(&text).into_owned()
    }

    /// `file:line`.
    pub(crate) fn place(&self, span: Span) -> String {
        format!("{}:{}", super::text::printable(self.name(span)), self.line(span))
    }
}
