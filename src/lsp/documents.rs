//! The open documents, and which of their analyses a change outdates.
//!
//! Each document has its own analysis, of itself and all that it imports. A change to any of those
//! files drops the analysis, and a new one is made when it is next needed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gen_lsp_types as lsp;

use super::changes::Change;
use super::disk::Disk;
use super::uris;
use crate::base::{Diagnostic, Error, IndexMap, cancel, limits};
use crate::frontend::check::Loader;
use crate::ide::{Analysis, Overlay};

/// How far the diagnostics of a document's current text have come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    /// The editor has been sent nothing about the current text.
    Unreported,
    /// The editor has the checker's findings, and the lints are still to come.
    Linting,
    Settled,
}

pub(super) struct Document {
    pub path: PathBuf,
    /// The path by which the loader tells this file from all others.
    pub identity: PathBuf,
    pub version: i32,
    text: Arc<str>,
    /// The editor's text may differ from ours, so an edit made from ours could damage it.
    pub has_missed_a_change: bool,
    /// Of this file and all that it imports, as they now are.
    analysis: Option<Arc<Analysis>>,
    pub progress: Progress,
    /// Cancels the lints of the current analysis.
    pub lint_token: cancel::Token,
    /// What the current analysis has found so far.
    pub findings: Vec<Diagnostic>,
    /// The diagnostics that this document's analysis contributes, by the URI that they are shown
    /// at.
    pub shown: BTreeMap<String, Vec<lsp::Diagnostic>>,
    /// If `shown` includes findings of the lints, the messages of the checker's findings beside
    /// them.
    pub messages_beside_lints: Option<Vec<String>>,
}

impl Document {
    pub(super) fn missed_change_message(&self) -> String {
        format!(
            "Assay could not read a change to `{}`, and will not edit it; close it and open it again",
            self.path.display()
        )
    }

    /// Whether `shown` comes from the current analysis, and is not left over from an earlier one.
    pub(super) fn shows_current_analysis(&self) -> bool {
        match self.progress {
            Progress::Unreported => false,
            Progress::Linting => self.messages_beside_lints.is_none(),
            Progress::Settled => true,
        }
    }

    /// Drops the analysis now, and not when its successor is ready, since holding both at once
    /// fragments the heap.
    fn outdate(&mut self) {
        self.analysis = None;
        self.lint_token.cancel();
        self.lint_token = cancel::Token::default();
        self.progress = Progress::Unreported;
        self.findings = Vec::new();
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        self.lint_token.cancel();
    }
}

#[derive(Default)]
pub(super) struct Documents {
    /// By URI, the last edited first.
    pub open: IndexMap<String, Document>,
}

impl Documents {
    pub(super) fn open(&mut self, uri: String, version: i32, text: String) {
        let path = uris::path_of(&uri);
        let identity = Overlay::new(&Disk).identity(&path);
        self.outdate_possible_importers(&identity);

        // If the document was open already, what it showed must still be taken back later.
        let shown = self.open.get(&uri).map(|earlier| earlier.shown.clone()).unwrap_or_default();
        let document = Document {
            path,
            identity,
            version,
            text: text.into(),
            has_missed_a_change: false,
            analysis: None,
            progress: Progress::Unreported,
            lint_token: cancel::Token::default(),
            findings: Vec::new(),
            shown,
            messages_beside_lints: None,
        };
        self.open.shift_insert(0, uri, document);
    }

    /// Applies the changes in order. Returns whether that outdates more than one analysis, and so
    /// that of another document.
    pub(super) fn edit(&mut self, uri: &str, version: Option<i32>, changes: &[Change]) -> bool {
        let Some((position, _, document)) = self.open.get_full_mut(uri) else { return false };

        let mut text = document.text.to_string();
        for change in changes {
            change.apply(&mut text);
            // The whole text brings us back in step with the editor.
            if change.is_whole() {
                document.has_missed_a_change = false;
            }
        }
        document.text = text.into();
        document.version = version.unwrap_or(document.version);
        document.progress = Progress::Unreported;

        // The user is looking at this document, so it is the next to be checked.
        let identity = document.identity.clone();
        self.open.move_index(position, 0);

        let outdated = self.outdate_where(|analysis| analysis.reads(&identity));
        outdated > 1
    }

    /// For an editor that does not watch files, a save is the only sign that the disk may have
    /// changed. So it outdates every analysis that depends on a file that is not open.
    pub(super) fn saved(&mut self, uri: &str) {
        let is_open = self.open.contains_key(uri);
        let open_identities: Vec<PathBuf> =
            self.open.values().map(|document| document.identity.clone()).collect();
        let is_closed = |path: &Path| !open_identities.contains(&Disk.identity(path));

        // An error may be an import of a file that did not exist before.
        self.outdate_where(|analysis| {
            !is_open || analysis.has_errors() || analysis.sources().paths().any(is_closed)
        });
    }

    /// Returns the URIs at which the document showed diagnostics, which must be published again.
    pub(super) fn close(&mut self, uri: &str) -> Vec<String> {
        let Some(document) = self.open.shift_remove(uri) else { return Vec::new() };
        self.outdate_possible_importers(&document.identity);
        document.shown.keys().cloned().collect()
    }

    /// Returns whether the change outdates any analysis.
    pub(super) fn changed_on_disk(&mut self, uri: &str) -> bool {
        // For an open file only the editor's text counts.
        let identity = Disk.identity(&uris::path_of(uri));
        if self.uri_of(&identity).is_some() {
            return false;
        }

        let outdated = self.outdate_possible_importers(&identity);
        outdated > 0
    }

    /// A file came, went or changed. That outdates the analyses that read it, and also those with
    /// an error, since an import that failed may have been meant for it. Returns their number.
    fn outdate_possible_importers(&mut self, identity: &Path) -> usize {
        self.outdate_where(|analysis| analysis.reads(identity) || analysis.has_errors())
    }

    /// Returns how many analyses were dropped.
    fn outdate_where(&mut self, is_outdated: impl Fn(&Analysis) -> bool) -> usize {
        let mut count = 0;
        for document in self.open.values_mut() {
            if document.analysis.as_deref().is_some_and(&is_outdated) {
                document.outdate();
                count += 1;
            }
        }
        count
    }

    /// The URI under which the file with this identity is open.
    pub(super) fn uri_of(&self, identity: &Path) -> Option<&str> {
        let (uri, _) = self.open.iter().find(|(_, document)| document.identity == identity)?;
        Some(uri)
    }

    /// Of the documents whose diagnostics are out of date, the one that was edited last.
    pub(super) fn next_to_report(&self) -> Option<&str> {
        let (uri, _) =
            self.open.iter().find(|(_, document)| document.progress == Progress::Unreported)?;
        Some(uri)
    }

    pub(super) fn are_settled(&self) -> bool {
        self.open.values().all(|document| document.progress == Progress::Settled)
    }

    /// A loader that reads the open documents, and any other file from the disk. A document that is
    /// over the limit on size is left to the disk too.
    pub(super) fn loader(&self) -> Overlay<'static> {
        // If one file is open under two URIs, the one that was edited last is added last, and wins.
        let mut loader = Overlay::new(&Disk);
        for document in self.open.values().rev() {
            if document.text.len() <= limits::SOURCE_BYTES {
                loader = loader.with(&document.identity, document.text.clone());
            }
        }
        loader
    }

    /// The analysis that has a document as its root. It is kept only if the document is open.
    pub(super) fn analysis(&mut self, uri: &str) -> Result<Arc<Analysis>, Error> {
        if let Some(current) = self.open.get(uri).and_then(|document| document.analysis.clone()) {
            return Ok(current);
        }

        let analysis = Arc::new(Analysis::new(vec![uris::path_of(uri)], &self.loader())?);
        if let Some(document) = self.open.get_mut(uri) {
            document.findings = analysis.diagnostics();
            document.analysis = Some(analysis.clone());
        }
        Ok(analysis)
    }
}
