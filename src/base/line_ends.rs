//! Which line ends a text uses, and how to convert them.
//!
//! A source text in memory ends its lines with LF or CRLF, since a lone CR is replaced as the text
//! is loaded.

use std::borrow::Cow;

/// The line ends that new text must have to match a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineEnds {
    Lf,
    CrLf,
}

impl LineEnds {
    /// The line ends of `text`. If it mixes both kinds, its first line decides.
    pub(crate) fn of(text: &str) -> Self {
        match text.split_once('\n') {
            Some((first_line, _)) if first_line.ends_with('\r') => Self::CrLf,
            _ => Self::Lf,
        }
    }

    /// Prepares `new_text` for a file with these line ends. For an LF file it stays as it is.
    pub(crate) fn convert(self, new_text: &str) -> Cow<'_, str> {
        match self {
            Self::Lf => Cow::Borrowed(new_text),
            // Text that was copied from the file has CRLF already, and must not get a second CR.
            Self::CrLf => Cow::Owned(new_text.replace("\r\n", "\n").replace('\n', "\r\n")),
        }
    }
}

/// Replaces each lone CR by LF. CRLF is kept, so that every byte keeps its offset.
pub(crate) fn with_line_feeds(text: &str) -> String {
    let runs: Vec<String> = text.split("\r\n").map(|run| run.replace('\r', "\n")).collect();
    runs.join("\r\n")
}
