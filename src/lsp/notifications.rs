//! What the server does when the editor tells it of a change to a document, a file or a folder.

use gen_lsp_types as lsp;
use lsp_server::Notification;
use serde_json::{Value, from_value, json};

use super::changes::Change;
use super::server::Server;
use super::{disk, uris};

impl Server {
    pub(super) fn receive_notification(&mut self, Notification { method, params }: Notification) {
        // A notification has no response, so the log is the only place for its error.
        if let Err(cause) = self.apply_notification(&method, params) {
            self.log_error(&format!("cannot read `{method}`: {cause}"));
        }
    }

    fn apply_notification(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        match method {
            "initialized" if self.client.watches_files => self.register_file_watcher(),
            "textDocument/didOpen" => {
                let lsp::DidOpenTextDocumentParams { text_document: opened } = from_value(params)?;
                self.documents.open(opened.uri.0, opened.version, opened.text);
            }
            "textDocument/didChange" => {
                let uri: String = from_value(params["textDocument"]["uri"].clone())?;
                self.change_document(&uri, &params);
            }
            "textDocument/didSave" => {
                let params: lsp::DidSaveTextDocumentParams = from_value(params)?;
                self.documents.saved(&params.text_document.uri.0);
            }
            "textDocument/didClose" => {
                let params: lsp::DidCloseTextDocumentParams = from_value(params)?;
                let affected_uris = self.documents.close(&params.text_document.uri.0);
                self.publish(affected_uris, None);
            }
            "workspace/didChangeWatchedFiles" => {
                let params: lsp::DidChangeWatchedFilesParams = from_value(params)?;
                for change in params.changes {
                    let outdates_any = self.documents.changed_on_disk(&change.uri.0);
                    self.has_stale_tokens |= outdates_any;
                }
            }
            "workspace/didChangeWorkspaceFolders" => {
                let lsp::DidChangeWorkspaceFoldersParams { event } = from_value(params)?;
                self.change_folders(&event);
            }
            // A notification needs no answer, so one that the server has no use for is dropped.
            _ => {}
        }
        Ok(())
    }

    /// Asks the editor to report changes to any file that a spec could import.
    fn register_file_watcher(&mut self) {
        let registration = json!({
            "id": "files",
            "method": "workspace/didChangeWatchedFiles",
            "registerOptions": { "watchers": [{ "globPattern": disk::importable_glob() }] },
        });
        self.request("client/registerCapability", json!({ "registrations": [registration] }));
    }

    fn change_folders(&mut self, event: &lsp::WorkspaceFoldersChangeEvent) {
        for removed in &event.removed {
            let removed = uris::path_of(&removed.uri.0);
            self.folders.retain(|folder| *folder != removed);
        }
        for added in &event.added {
            self.folders.push(uris::path_of(&added.uri.0));
        }
    }

    /// Makes all the changes of a `textDocument/didChange`, or none.
    fn change_document(&mut self, uri: &str, params: &Value) {
        let version = params["textDocument"]["version"].as_i64();
        let version = version.and_then(|version| i32::try_from(version).ok());

        match Change::read_all(&params["contentChanges"]) {
            Ok(changes) => {
                let outdates_others = self.documents.edit(uri, version, &changes);
                self.has_stale_tokens |= outdates_others;
            }
            Err(why) => {
                self.log_error(&format!("cannot read `textDocument/didChange`: {why}"));
                self.note_missed_change(uri);
            }
        }
    }

    /// Stops offering edits for a document, and tells the user so unless that was done already.
    fn note_missed_change(&mut self, uri: &str) {
        let Some(document) = self.documents.open.get_mut(uri) else { return };
        if document.has_missed_a_change {
            return;
        }

        document.has_missed_a_change = true;
        let message = document.missed_change_message();
        self.show_warning(&message);
    }
}
