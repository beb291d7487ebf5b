//! The language server, which connects [`crate::ide`] to an editor by the Language Server Protocol.
//!
//! It has three threads. `transport` reads messages on one, and `linter` runs the slow lints on
//! another. Both send their events to the main loop in `server`, which owns the open `documents`
//! and is the only one to write to the editor. The loop hands each message to `notifications` or
//! `requests`, and publishes `diagnostics` while no message is waiting.

mod actions;
mod changes;
mod client;
mod convert;
mod diagnostics;
mod disk;
mod document_requests;
mod documents;
mod library;
mod linter;
mod markup;
mod notifications;
mod picture;
mod positions;
mod requests;
mod server;
mod tokens;
mod transport;
mod uris;

pub(crate) use self::server::serve;
