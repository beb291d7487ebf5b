//! The open documents, and which of them an edit outdates.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gen_lsp_types as lsp;

use super::changes::Change;
use super::disk::{self, Disk};
use crate::base::{Diagnostic, Error, IndexMap, cancel, limits};
use crate::frontend::check::Loader;
use crate::ide::{Analysis, Overlay};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    /// The editor has not heard about the current text.
    Unreported,
    Linting,
    Settled,
}

pub(super) struct Document {
    pub path: PathBuf,
    pub identity: PathBuf,
    pub version: i32,
    pub text: Arc<str>,
    /// The editor's text may differ from ours, so an edit made from ours could damage it.
    pub has_missed_a_change: bool,
    /// Of this file and all that it imports, as they now are.
    analysis: Option<Arc<Analysis>>,
    pub progress: Progress,
    pub lints: cancel::Token,
    /// What the current analysis has found so far.
    pub findings: Vec<Diagnostic>,
    /// What the editor is shown on this document's account, by the URI that it is shown at.
    pub shown: BTreeMap<String, Vec<lsp::Diagnostic>>,
    /// If `shown` has findings of lints, the messages of the others.
    pub beside_lints: Option<Vec<String>>,
}

impl Document {
    pub(super) fn missed_change_message(&self) -> String {
        format!(
            "Assay could not read a change to `{}`, and will not edit it; close it and open it again",
            self.path.display()
        )
    }

    pub(super) fn shows_its_analysis(&self) -> bool {
        match self.progress {
            Progress::Unreported => false,
            Progress::Linting => self.beside_lints.is_none(),
            Progress::Settled => true,
        }
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        self.lints.cancel();
    }
}

#[derive(Default)]
pub(super) struct Documents {
    /// By URI, the last edited first.
    pub open: IndexMap<String, Document>,
}

impl Documents {
    pub(super) fn open(&mut self, uri: String, version: i32, text: String) {
        let path = disk::path_of(&uri);
        let identity = Overlay::new(&Disk).identity(&path);
        self.appeared(&identity);
        let document = Document {
            path,
            identity,
            version,
            text: text.into(),
            has_missed_a_change: false,
            analysis: None,
            progress: Progress::Unreported,
            lints: cancel::Token::default(),
            findings: Vec::new(),
            shown: self.open.get(&uri).map(|it| it.shown.clone()).unwrap_or_default(),
            beside_lints: None,
        };
        self.open.shift_insert(0, uri, document);
    }

    /// Says whether another document is outdated by it.
    pub(super) fn edit(&mut self, uri: &str, version: Option<i32>, changes: &[Change]) -> bool {
        let Some((position, _, document)) = self.open.get_full_mut(uri) else { return false };
        let mut text = document.text.to_string();
        for change in changes {
            change.apply(&mut text);
            document.has_missed_a_change &= !change.is_whole();
        }
        document.text = text.into();
        document.version = version.unwrap_or(document.version);
        document.progress = Progress::Unreported;
        let identity = document.identity.clone();
        self.open.move_index(position, 0);
        self.outdate(|analysis| analysis.reads(&identity)) > 1
    }

    /// An editor that does not watch files tells of changes on disk only this way, and any
    /// document's imports may be among them.
    pub(super) fn saved(&mut self, uri: &str) {
        let open: Vec<PathBuf> = self.open.values().map(|it| it.identity.clone()).collect();
        let is_known = self.open.contains_key(uri);
        self.outdate(|analysis| {
            let mut on_disk = analysis.sources().paths().map(|path| Disk.identity(path));
            !is_known || analysis.has_errors() || on_disk.any(|it| !open.contains(&it))
        });
    }

    /// Gives the URIs at which it had diagnostics.
    pub(super) fn close(&mut self, uri: &str) -> Vec<String> {
        let Some(document) = self.open.shift_remove(uri) else { return Vec::new() };
        self.appeared(&document.identity);
        document.shown.keys().cloned().collect()
    }

    pub(super) fn changed_on_disk(&mut self, uri: &str) -> bool {
        let identity = Disk.identity(&disk::path_of(uri));
        self.uri_of(&identity).is_none() && self.appeared(&identity) > 0
    }

    /// A file came, went or changed. An import that failed may have been meant for it.
    fn appeared(&mut self, identity: &Path) -> usize {
        self.outdate(|analysis| analysis.reads(identity) || analysis.has_errors())
    }

    /// An analysis is freed before its successor is made: the other order fragments the heap.
    fn outdate(&mut self, is_outdated: impl Fn(&Analysis) -> bool) -> usize {
        let mut count = 0;
        for document in self.open.values_mut() {
            if document.analysis.take_if(|it| is_outdated(it)).is_some() {
                std::mem::take(&mut document.lints).cancel();
                (document.progress, document.findings) = (Progress::Unreported, Vec::new());
                count += 1;
            }
        }
        count
    }

    pub(super) fn uri_of(&self, identity: &Path) -> Option<&str> {
        self.open.iter().find(|(_, it)| it.identity == identity).map(|(uri, _)| uri.as_str())
    }

    pub(super) fn next_to_report(&self) -> Option<&str> {
        let mut open = self.open.iter();
        open.find(|(_, it)| it.progress == Progress::Unreported).map(|(uri, _)| uri.as_str())
    }

    pub(super) fn are_settled(&self) -> bool {
        self.open.values().all(|document| document.progress == Progress::Settled)
    }

    pub(super) fn files(&self) -> Overlay<'static> {
        let open = self.open.values().rev().filter(|it| it.text.len() <= limits::SOURCE_BYTES);
        open.fold(Overlay::new(&Disk), |files, it| files.with(&it.identity, it.text.clone()))
    }

    /// The analysis that has a document as its root. One that is not open is read from the disk.
    pub(super) fn analysis(&mut self, uri: &str) -> Result<Arc<Analysis>, Error> {
        if let Some(analysis) = self.open.get(uri).and_then(|it| it.analysis.clone()) {
            return Ok(analysis);
        }
        let analysis = Arc::new(Analysis::new(vec![disk::path_of(uri)], &self.files())?);
        if let Some(document) = self.open.get_mut(uri) {
            (document.analysis, document.findings) =
                (Some(analysis.clone()), analysis.diagnostics());
        }
        Ok(analysis)
    }
}
