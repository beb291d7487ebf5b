//! Publishing diagnostics: those of the checker at once, and those of the lints when they are in.
//!
//! The protocol replaces all the diagnostics of a URI at once, but several open documents may have
//! findings in one file that they import. So each document keeps its own share, and what is
//! published for a URI is the union of those shares.

use std::collections::BTreeMap;

use gen_lsp_types as lsp;
use rustc_hash::{FxHashMap, FxHashSet};

use super::convert::Converter;
use super::documents::Progress;
use super::linter::{Job, Linted};
use super::server::{BUG, Server};
use crate::base::Diagnostic;
use crate::ide::Analysis;

/// The diagnostics that the editor was last sent for each URI. One with none has no entry.
pub(super) type Published = FxHashMap<String, Vec<lsp::Diagnostic>>;

/// When a document's own diagnostics are sent.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Resend {
    /// Each new version of a document is answered once, even if its diagnostics are the same.
    Always,
    IfChanged,
}

fn messages(findings: &[Diagnostic]) -> Vec<String> {
    findings.iter().map(|finding| finding.message.clone()).collect()
}

impl Server {
    /// Checks the next outdated document, shows what the checker found, and starts its lints.
    pub(super) fn report_next(&mut self) {
        let Some(uri) = self.documents.next_to_report().map(str::to_owned) else { return };

        // If checking it fails or panics, it is not tried again before the next edit.
        self.documents.open[&uri].progress = Progress::Settled;
        let analysis = match self.documents.analysis(&uri) {
            Ok(analysis) => analysis,
            Err(error) => {
                self.log_error(&error.to_string());
                return;
            }
        };

        let document = &mut self.documents.open[&uri];
        document.progress = Progress::Linting;
        let token = document.lint_token.clone();

        // Showing only the checker's findings would make those of the lints flicker. So if the
        // checker has nothing new to say, what is shown stays until the lints are in.
        let can_wait_for_lints =
            document.messages_beside_lints == Some(messages(&document.findings));
        if !can_wait_for_lints {
            document.messages_beside_lints = None;
            self.show_findings(&uri, &analysis, Resend::Always);
        }

        self.linter.submit(Job { uri, analysis, token });
    }

    pub(super) fn receive_lints(&mut self, Linted { job, findings }: Linted) {
        // The document may have been closed or changed after the lints finished.
        let Some(document) = self.documents.open.get_mut(&job.uri) else { return };
        if job.token.is_cancelled() {
            return;
        }

        // If `report_next` waited for the lints, this version has not been answered yet.
        let has_waited = document.messages_beside_lints.is_some();
        let resend = if has_waited { Resend::Always } else { Resend::IfChanged };

        // After a panic in a lint, the checker's findings stand alone.
        let has_panicked = findings.is_none();
        let findings = findings.unwrap_or_else(|| document.findings.clone());
        let lints_found_more = findings != document.findings;
        document.messages_beside_lints = lints_found_more.then(|| messages(&document.findings));
        document.findings = findings;
        document.progress = Progress::Settled;

        self.show_findings(&job.uri, &job.analysis, resend);
        if has_panicked {
            self.log_error(BUG);
        }
    }

    /// Makes a document's findings its share of the diagnostics, and publishes what that changes.
    fn show_findings(&mut self, uri: &str, analysis: &Analysis, resend: Resend) {
        let converter = Converter::new(analysis, self).rooted_at(uri);
        let mut shown = BTreeMap::from([(uri.to_owned(), Vec::new())]);
        for finding in &self.documents.open[uri].findings {
            if let Some(lsp::Uri(shown_at)) = converter.uri(finding.span().file) {
                shown.entry(shown_at).or_default().push(converter.diagnostic(finding));
            }
        }

        // The files in which the document had findings before may have to be cleared.
        let mut affected_uris: Vec<String> = shown.keys().cloned().collect();
        let shown_before = std::mem::replace(&mut self.documents.open[uri].shown, shown);
        affected_uris.extend(shown_before.into_keys());

        let forced_uri = (resend == Resend::Always).then_some(uri);
        self.publish(affected_uris, forced_uri);
    }

    /// Sends the diagnostics of each of these URIs, if they have changed. Those of `forced_uri` are
    /// sent once in any case. A URI may be listed twice.
    pub(super) fn publish(&mut self, uris: Vec<String>, mut forced_uri: Option<&str>) {
        for uri in uris {
            // An outdated document is published when its own turn comes.
            let document = self.documents.open.get(&uri);
            if document.is_some_and(|document| document.progress == Progress::Unreported) {
                continue;
            }

            let is_forced = forced_uri == Some(uri.as_str());
            if is_forced {
                forced_uri = None;
            }

            let diagnostics = self.diagnostics_at(&uri);
            let last_sent = self.published.get(&uri).map_or(&[][..], Vec::as_slice);
            if is_forced || diagnostics != last_sent {
                self.send_diagnostics(uri, diagnostics);
            }
        }
    }

    /// What all open documents have found in one file, each diagnostic once, the file's own first.
    fn diagnostics_at(&self, uri: &str) -> Vec<lsp::Diagnostic> {
        let own = self.documents.open.get(uri);

        // What an importer found in an older text of an open file is at the wrong places.
        let all = self.documents.open.values();
        let others = all.filter(|other| own.is_none() || other.shows_current_analysis());

        let mut diagnostics = Vec::new();
        let mut seen = FxHashSet::default();
        for document in own.into_iter().chain(others) {
            let Some(share) = document.shown.get(uri) else { continue };
            for diagnostic in share {
                let is_new = seen.insert((diagnostic.range, &diagnostic.code, &diagnostic.message));
                if is_new {
                    diagnostics.push(diagnostic.clone());
                }
            }
        }
        diagnostics
    }

    fn send_diagnostics(&mut self, uri: String, diagnostics: Vec<lsp::Diagnostic>) {
        if diagnostics.is_empty() {
            self.published.remove(&uri);
        } else {
            self.published.insert(uri.clone(), diagnostics.clone());
        }

        let version = match self.documents.open.get(&uri) {
            Some(document) if self.client.reads_diagnostic_versions => Some(document.version),
            _ => None,
        };
        let params = lsp::PublishDiagnosticsParams { uri: uri.into(), version, diagnostics };
        self.notify("textDocument/publishDiagnostics", params);
    }
}
