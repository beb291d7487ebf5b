//! The server's state, its main loop, and the life cycle from `initialize` to `exit`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};

use lsp_server::{ErrorCode, Message, Request, Response};
use serde_json::{Value, json};

use super::client::Client;
use super::diagnostics::Published;
use super::documents::Documents;
use super::linter::{Linted, Linter};
use super::requests::{Answer, RequestError};
use super::{transport, uris};
use crate::base::Error;

/// What the editor is told of a panic.
pub(super) const BUG: &str =
    "Assay met a bug of its own; the server's standard error has the place";

/// The protocol's `MessageType`s.
const ERROR_MESSAGE: u8 = 1;
const WARNING_MESSAGE: u8 = 2;

/// What the other threads send to the main loop.
pub(super) enum Event {
    Message(Message),
    /// Input that is not a message, with the id of the request that it may have been.
    Malformed {
        id: Value,
        why: String,
    },
    Linted(Linted),
    /// Standard input has ended.
    Closed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Before `initialize`.
    Starting,
    Running,
    /// After `shutdown`.
    ShutDown,
}

pub(super) struct Server {
    phase: Phase,
    pub client: Client,
    /// The folders of the workspace.
    pub folders: Vec<PathBuf>,
    pub documents: Documents,
    pub published: Published,
    pub linter: Linter,
    /// Whether all diagnostics had been sent at the end of the loop's last turn.
    was_quiescent: bool,
    /// A document's tokens may have changed, though its own text has not.
    pub has_stale_tokens: bool,
    last_request_id: i32,
    /// The messages to send at the end of this turn of the loop.
    outbox: Vec<Value>,
}

/// Serves until the editor leaves. Returns whether it asked for `shutdown` first.
pub(crate) fn serve() -> Result<bool, Error> {
    let (sender, events) = mpsc::channel();
    transport::listen(sender.clone())?;
    let linter = Linter::start(sender)?;

    let server = Server {
        phase: Phase::Starting,
        client: Client::default(),
        folders: Vec::new(),
        documents: Documents::default(),
        published: Published::default(),
        linter,
        was_quiescent: true,
        has_stale_tokens: false,
        last_request_id: 0,
        outbox: Vec::new(),
    };
    server.run(&events)
}

impl Server {
    fn run(mut self, events: &Receiver<Event>) -> Result<bool, Error> {
        loop {
            // A document is checked only when no event is waiting, so that a burst of edits is
            // checked once. With nothing to check, the loop sleeps until the next event.
            let event = match self.documents.next_to_report() {
                Some(_) => events.try_recv().ok(),
                None => Some(events.recv().unwrap_or(Event::Closed)),
            };

            match event {
                Some(Event::Closed) => break,
                Some(Event::Message(message)) if is_exit(&message) => break,
                Some(Event::Message(message)) => self.receive(message),
                Some(Event::Malformed { id, why }) => self.reject_malformed(&id, &why),
                Some(Event::Linted(linted)) => self.guarded(|server| server.receive_lints(linted)),
                None => self.guarded(Self::report_next),
            }

            self.report_status();
            self.refresh_stale_tokens();
            transport::send(self.outbox.drain(..))?;
        }

        Ok(self.phase == Phase::ShutDown)
    }

    fn receive(&mut self, message: Message) {
        match message {
            Message::Request(request) => self.respond(request),
            Message::Notification(notification) if self.phase == Phase::Running => {
                self.guarded(|server| server.receive_notification(notification));
            }
            // The protocol drops notifications before `initialize`, and allows none after
            // `shutdown`.
            Message::Notification(_) => {}
            // Nothing depends on how the editor answers the server's own requests.
            Message::Response(_) => {}
        }
    }

    /// Runs `work` so that a panic in it costs one message, and not the whole connection.
    fn guarded(&mut self, work: impl FnOnce(&mut Self)) {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self)));
        if outcome.is_err() {
            self.log_error(BUG);
        }
    }

    fn reject_malformed(&mut self, id: &Value, why: &str) {
        let error = json!({ "code": ErrorCode::ParseError as i32, "message": why });
        self.outbox.push(json!({ "id": id, "error": error }));
    }

    fn respond(&mut self, Request { id, method, params }: Request) {
        let response = match self.answer_in_phase(&method, &params) {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err(RequestError { code, message }) => Response::new_err(id, code as i32, message),
        };
        self.outbox.push(json!(response));
    }

    /// Answers the requests of the life cycle, and passes the others on while the server is
    /// running.
    fn answer_in_phase(&mut self, method: &str, params: &Value) -> Answer {
        match (self.phase, method) {
            (Phase::Starting, "initialize") => Ok(self.initialize(params)),
            (Phase::Starting, _) => {
                Err(RequestError::new(ErrorCode::ServerNotInitialized, "send `initialize` first"))
            }
            (Phase::Running, "initialize") => {
                Err(RequestError::new(ErrorCode::InvalidRequest, "`initialize` came twice"))
            }
            (Phase::Running, "shutdown") => {
                self.phase = Phase::ShutDown;
                // Dropping the documents cancels their lints.
                self.documents = Documents::default();
                Ok(Value::Null)
            }
            (Phase::Running, _) => {
                let outcome = catch_unwind(AssertUnwindSafe(|| self.answer(method, params)));
                outcome.unwrap_or_else(|_| Err(RequestError::new(ErrorCode::InternalError, BUG)))
            }
            (Phase::ShutDown, _) => {
                let message = "only `exit` may follow `shutdown`";
                Err(RequestError::new(ErrorCode::InvalidRequest, message))
            }
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.client = Client::new(&params["capabilities"]);
        self.folders = workspace_folders(params);
        self.phase = Phase::Running;

        json!({
            "serverInfo": { "name": "assay", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": self.client.server_capabilities(),
        })
    }

    /// Tells an editor that wants to know whether all diagnostics are in, when that changes.
    fn report_status(&mut self) {
        let is_quiescent = self.documents.are_settled();
        let has_changed = is_quiescent != self.was_quiescent;
        self.was_quiescent = is_quiescent;

        if has_changed && self.client.wants_status {
            let status = json!({ "health": "ok", "quiescent": is_quiescent });
            self.notify("experimental/serverStatus", status);
        }
    }

    /// Asks the editor to fetch its tokens again, once every outdated document has been checked.
    fn refresh_stale_tokens(&mut self) {
        if !self.has_stale_tokens || self.documents.next_to_report().is_some() {
            return;
        }

        self.has_stale_tokens = false;
        if self.client.refreshes_tokens {
            self.request("workspace/semanticTokens/refresh", Value::Null);
        }
    }

    pub(super) fn notify(&mut self, method: &str, params: impl serde::Serialize) {
        self.outbox.push(json!({ "method": method, "params": params }));
    }

    pub(super) fn request(&mut self, method: &str, params: Value) {
        self.last_request_id = self.last_request_id.wrapping_add(1);
        let request = Request::new(self.last_request_id.into(), method.into(), params);
        self.outbox.push(json!(request));
    }

    /// Writes to the editor's log, which the user sees only by looking for it.
    pub(super) fn log_error(&mut self, message: &str) {
        self.notify("window/logMessage", json!({ "type": ERROR_MESSAGE, "message": message }));
    }

    pub(super) fn show_warning(&mut self, message: &str) {
        self.notify("window/showMessage", json!({ "type": WARNING_MESSAGE, "message": message }));
    }
}

fn is_exit(message: &Message) -> bool {
    matches!(message, Message::Notification(notification) if notification.method == "exit")
}

/// The folders that the parameters of `initialize` name.
fn workspace_folders(params: &Value) -> Vec<PathBuf> {
    let mut named = Vec::new();
    if let Some(listed) = params["workspaceFolders"].as_array() {
        named.extend(listed.iter().map(|folder| &folder["uri"]));
    }
    // Older editors send only this, and newer ones may repeat a folder in it.
    named.push(&params["rootUri"]);

    let mut folders: Vec<PathBuf> =
        named.into_iter().filter_map(Value::as_str).map(uris::path_of).collect();
    folders.dedup();
    folders
}
