//! Stand-ins for the files of a spec that is not at hand.
//!
//! A report gives the file and line of a rule, and finds them from a `Span`. So each file that a
//! document mentions is replaced by one of the same name that has only empty lines.

use crate::base::text::grouped;
use crate::base::{Encoding, FileId, IndexMap, SourceFile, Sources, Span};

/// The most lines in all files together. Each takes memory, and a document can claim any number.
const MOST_LINES: u64 = 20_000_000;

#[derive(Default)]
pub(super) struct Files<'d> {
    /// The last line that is referred to in each file. A file's position is its `FileId`.
    last_lines: IndexMap<&'d str, u32>,
}

impl<'d> Files<'d> {
    /// The span at the start of a line, which counts from 1.
    pub(super) fn span(&mut self, file: &'d str, line: u32) -> Span {
        let entry = self.last_lines.entry(file);
        let file = FileId::new(entry.index());
        let last_line = entry.or_default();
        *last_line = line.max(*last_line);

        // Each line before this one is a single byte.
        let start = line.saturating_sub(1);
        Span { file, start, end: start }
    }

    /// The files, each long enough for every span that was handed out.
    pub(super) fn into_sources(self) -> Result<Sources, String> {
        let total: u64 = self.last_lines.values().map(|&lines| u64::from(lines)).sum();
        if total > MOST_LINES {
            return Err(format!("it refers to over {} lines", grouped(MOST_LINES)));
        }

        let mut sources = Sources::default();
        for (name, lines) in self.last_lines {
            let text = "\n".repeat(lines as usize);
            sources.add(SourceFile::new(name.to_owned(), None, text, Encoding::UTF_8));
        }
        Ok(sources)
    }
}
