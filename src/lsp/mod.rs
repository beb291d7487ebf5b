//! The language server: the protocol, the open documents and the threads round `ide`.

mod actions;
mod changes;
mod client;
mod convert;
mod diagnostics;
mod disk;
mod documents;
mod linter;
mod markup;
mod picture;
mod positions;
mod requests;
mod tokens;
mod transport;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};

use gen_lsp_types as lsp;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, from_value, json};

use self::changes::Change;
use self::client::Client;
use self::diagnostics::Published;
use self::documents::Documents;
use self::linter::{Linted, Linter};
use crate::base::Error;

enum Event {
    Message(Message),
    /// Something that is no message, with the id of the request that it may have been.
    Malformed {
        id: Value,
        why: String,
    },
    Linted(Linted),
    Closed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

struct Server {
    phase: Phase,
    client: Client,
    folders: Vec<PathBuf>,
    documents: Documents,
    published: Published,
    linter: Linter,
    /// Whether the editor was last told that all diagnostics are in.
    is_quiescent: bool,
    /// A document's tokens may have changed though its text has not.
    has_stale_tokens: bool,
    requests_sent: i32,
    outbox: Vec<Value>,
}

/// Serves until the editor leaves. Says whether it asked for `shutdown` first.
pub(crate) fn serve() -> Result<bool, Error> {
    let (sender, events) = mpsc::channel();
    transport::listen(sender.clone())?;
    let server = Server {
        phase: Phase::Starting,
        client: Client::default(),
        folders: Vec::new(),
        documents: Documents::default(),
        published: Published::default(),
        linter: Linter::start(sender)?,
        is_quiescent: true,
        has_stale_tokens: false,
        requests_sent: 0,
        outbox: Vec::new(),
    };
    server.run(&events)
}

impl Server {
    fn run(mut self, events: &Receiver<Event>) -> Result<bool, Error> {
        loop {
            // What is waiting goes first, so that a burst of edits is checked once.
            let event = match self.documents.next_to_report() {
                Some(_) => events.try_recv().ok(),
                None => Some(events.recv().unwrap_or(Event::Closed)),
            };
            match event {
                Some(Event::Closed) => break,
                Some(Event::Message(Message::Notification(it))) if it.method == "exit" => break,
                Some(Event::Message(Message::Request(request))) => self.respond(request),
                Some(Event::Message(Message::Notification(it))) => {
                    self.guarded(|this| this.hear(it))
                }
                Some(Event::Message(Message::Response(_))) => {}
                Some(Event::Malformed { id, why }) => {
                    let error = json!({ "code": ErrorCode::ParseError as i32, "message": why });
                    self.outbox.push(json!({ "id": id, "error": error }));
                }
                Some(Event::Linted(linted)) => self.guarded(|this| this.take_lints(linted)),
                None => self.guarded(Self::report_next),
            }
            self.report_status();
            transport::send(self.outbox.drain(..))?;
        }
        Ok(self.phase == Phase::ShutDown)
    }

    /// A bug costs one message, not the session.
    fn guarded(&mut self, work: impl FnOnce(&mut Self)) {
        if catch_unwind(AssertUnwindSafe(|| work(self))).is_err() {
            self.log(BUG);
        }
    }

    fn notify(&mut self, method: &str, params: impl serde::Serialize) {
        self.outbox.push(json!({ "method": method, "params": params }));
    }

    fn ask(&mut self, method: &str, params: Value) {
        self.requests_sent = self.requests_sent.wrapping_add(1);
        self.outbox.push(json!(Request::new(self.requests_sent.into(), method.into(), params)));
    }

    fn log(&mut self, message: &str) {
        self.notify("window/logMessage", json!({ "type": 1, "message": message }));
    }

    fn report_status(&mut self) {
        let is_quiescent = self.documents.are_settled();
        if std::mem::replace(&mut self.is_quiescent, is_quiescent) != is_quiescent
            && self.client.wants_status
        {
            self.notify(
                "experimental/serverStatus",
                json!({ "health": "ok", "quiescent": is_quiescent }),
            );
        }
        if self.documents.next_to_report().is_none()
            && std::mem::take(&mut self.has_stale_tokens)
            && self.client.refreshes_tokens
        {
            self.ask("workspace/semanticTokens/refresh", Value::Null);
        }
    }

    fn respond(&mut self, Request { id, method, params }: Request) {
        let result = match (self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => Ok(self.initialize(&params)),
            (Phase::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, "send `initialize` first".into()))
            }
            (Phase::ShutDown, _) => {
                Err((ErrorCode::InvalidRequest, "only `exit` may follow `shutdown`".into()))
            }
            (_, "initialize") => Err((ErrorCode::InvalidRequest, "`initialize` came twice".into())),
            (_, "shutdown") => {
                (self.phase, self.documents) = (Phase::ShutDown, Documents::default());
                Ok(Value::Null)
            }
            _ => catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)))
                .unwrap_or_else(|_| Err((ErrorCode::InternalError, BUG.into()))),
        };
        self.outbox.push(json!(match result {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }));
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.client = Client::new(&params["capabilities"]);

        let folders =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|it| &it["uri"]);
        let uris = folders.chain([&params["rootUri"]]).filter_map(Value::as_str);
        self.folders = uris.map(disk::path_of).collect();
        self.folders.dedup();
        self.phase = Phase::Running;
        json!({
            "serverInfo": { "name": "assay", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": self.client.offer(),
        })
    }

    fn hear(&mut self, Notification { method, params }: Notification) {
        if self.phase == Phase::Running
            && let Err(cause) = self.apply(&method, params)
        {
            self.log(&format!("cannot read `{method}`: {cause}"));
        }
    }

    /// Makes all the changes of a message, or none.
    fn change(&mut self, uri: &str, params: &Value) {
        let version = params["textDocument"]["version"].as_i64().and_then(|it| it.try_into().ok());
        let why = match Change::read_all(&params["contentChanges"]) {
            Ok(changes) => {
                self.has_stale_tokens |= self.documents.edit(uri, version, &changes);
                return;
            }
            Err(why) => why,
        };

        self.log(&format!("cannot read `textDocument/didChange`: {why}"));
        if let Some(document) = self.documents.open.get_mut(uri)
            && !std::mem::replace(&mut document.has_missed_a_change, true)
        {
            let message = document.missed_change_message();
            self.notify("window/showMessage", json!({ "type": 2, "message": message }));
        }
    }

    fn apply(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        match method {
            "initialized" if self.client.watches_files => {
                let method = "workspace/didChangeWatchedFiles";
                let options = json!({ "watchers": [{ "globPattern": disk::watched_files() }] });
                let wish = json!({ "id": "files", "method": method, "registerOptions": options });
                self.ask("client/registerCapability", json!({ "registrations": [wish] }));
            }
            "textDocument/didOpen" => {
                let lsp::DidOpenTextDocumentParams { text_document: it } = from_value(params)?;
                self.documents.open(it.uri.0, it.version, it.text);
            }
            "textDocument/didChange" => {
                let uri: String = from_value(params["textDocument"]["uri"].clone())?;
                self.change(&uri, &params);
            }
            "textDocument/didSave" => {
                let it: lsp::DidSaveTextDocumentParams = from_value(params)?;
                self.documents.saved(&it.text_document.uri.0);
            }
            "textDocument/didClose" => {
                let it: lsp::DidCloseTextDocumentParams = from_value(params)?;
                let files = self.documents.close(&it.text_document.uri.0);
                self.publish(files, None);
            }
            "workspace/didChangeWatchedFiles" => {
                let it: lsp::DidChangeWatchedFilesParams = from_value(params)?;
                for change in it.changes {
                    self.has_stale_tokens |= self.documents.changed_on_disk(&change.uri.0);
                }
            }
            "workspace/didChangeWorkspaceFolders" => {
                let lsp::DidChangeWorkspaceFoldersParams { event } = from_value(params)?;
                self.folders.retain(|it| {
                    event.removed.iter().all(|gone| disk::path_of(&gone.uri.0) != *it)
                });
                self.folders.extend(event.added.iter().map(|folder| disk::path_of(&folder.uri.0)));
            }
            _ => {}
        }
        Ok(())
    }
}

const BUG: &str = "Assay met a bug of its own; the server's standard error has the place";
