//! Publishing diagnostics: those of the checker at once, and those of the lints when they are in.

use std::collections::BTreeMap;

use gen_lsp_types as lsp;
use rustc_hash::{FxHashMap, FxHashSet};

use super::convert::Converter;
use super::documents::Progress;
use super::linter::{Job, Linted};
use super::{BUG, Server};
use crate::base::Diagnostic;
use crate::ide::Analysis;

/// What the editor has for each URI, unless that is nothing.
pub(super) type Published = FxHashMap<String, Vec<lsp::Diagnostic>>;

fn messages(findings: &[Diagnostic]) -> Vec<String> {
    findings.iter().map(|found| found.message.clone()).collect()
}

impl Server {
    /// Checks the document that was edited last, of those that are outdated.
    pub(super) fn report_next(&mut self) {
        let Some(uri) = self.documents.next_to_report().map(str::to_owned) else { return };
        // If checking it fails, it is not tried again before the next edit.
        self.documents.open[&uri].progress = Progress::Settled;
        let analysis = match self.documents.analysis(&uri) {
            Ok(analysis) => analysis,
            Err(error) => return self.log(&error.to_string()),
        };
        let document = &mut self.documents.open[&uri];
        document.progress = Progress::Linting;
        let token = document.lints.clone();
        // With nothing new to say, the findings of the lints stay in place and do not flicker.
        if document.beside_lints != Some(messages(&document.findings)) {
            document.beside_lints = None;
            self.show(&uri, &analysis, true);
        }
        self.linter.lint(Job { uri, analysis, token });
    }

    pub(super) fn take_lints(&mut self, Linted { job, findings }: Linted) {
        let document = self.documents.open.get_mut(&job.uri);
        let Some(document) = document.filter(|_| !job.token.is_cancelled()) else { return };
        let (was_held, has_failed) = (document.beside_lints.is_some(), findings.is_none());
        let findings = findings.unwrap_or_else(|| document.findings.clone());
        document.beside_lints =
            (findings != document.findings).then(|| messages(&document.findings));
        (document.progress, document.findings) = (Progress::Settled, findings);
        self.show(&job.uri, &job.analysis, was_held);
        if has_failed {
            self.log(BUG);
        }
    }

    /// A new version of a document is answered even if its diagnostics are the same.
    fn show(&mut self, uri: &str, analysis: &Analysis, is_new_version: bool) {
        let converter = Converter::new(analysis, self).rooted_at(uri);
        let mut shown = BTreeMap::from([(uri.to_owned(), Vec::new())]);
        for found in &self.documents.open[uri].findings {
            if let Some(place) = converter.uri(found.span().file) {
                shown.entry(place.0).or_default().push(converter.diagnostic(found));
            }
        }
        let mut places: Vec<String> = shown.keys().cloned().collect();
        let before = std::mem::replace(&mut self.documents.open[uri].shown, shown);
        places.extend(before.into_keys());
        self.publish(places, is_new_version.then_some(uri));
    }

    /// Sends what all open documents have found in these files, where that has changed.
    pub(super) fn publish(&mut self, uris: Vec<String>, mut anyway: Option<&str>) {
        for uri in uris {
            let own = self.documents.open.get(&uri);
            if own.is_some_and(|document| document.progress == Progress::Unreported) {
                continue;
            }
            // What an importer found in an older text of this file is at the wrong places.
            let others =
                self.documents.open.values().filter(|it| own.is_none() || it.shows_its_analysis());
            let mut seen = FxHashSet::default();
            let diagnostics: Vec<lsp::Diagnostic> = (own.into_iter().chain(others))
                .filter_map(|document| document.shown.get(&uri))
                .flatten()
                .filter(|it| seen.insert((it.range, &it.code, &it.message)))
                .cloned()
                .collect();
            let is_known =
                self.published.get(&uri).map_or(diagnostics.is_empty(), |it| *it == diagnostics);
            if anyway.take_if(|it| *it == uri).is_none() && is_known {
                continue;
            }
            let version =
                own.map(|it| it.version).filter(|_| self.client.reads_diagnostic_versions);
            match diagnostics.is_empty() {
                true => self.published.remove(&uri),
                false => self.published.insert(uri.clone(), diagnostics.clone()),
            };
            let params = lsp::PublishDiagnosticsParams { uri: uri.into(), version, diagnostics };
            self.notify("textDocument/publishDiagnostics", params);
        }
    }
}
