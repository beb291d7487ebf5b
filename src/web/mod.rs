//! The web page: a playground, and exercises that are checked against a hidden reference.
//!
//! The server only moves bytes. Each request's body goes, unparsed, to a new process of this
//! program, which gives up its right to open files before it parses the body.

mod answer;
mod exercise;
mod markdown;
mod model_files;
mod server;
mod worker;

use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

#[cfg(test)]
pub(crate) use self::answer::Document;
pub(crate) use self::exercise::Exercise;
pub(crate) use self::server::{Server, Settings};
pub(crate) use self::worker::work;

/// The bytes in a mebibyte, which is the unit of the limits in messages.
const MIB: usize = 1 << 20;

/// What one request may take.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Limits {
    pub upload_bytes: usize,
    /// The wall-clock time for its worker.
    pub time: Duration,
    pub memory_bytes: u64,
}

/// What the server tells a worker, on the line before the request's body. No part of it is the
/// visitor's text.
#[derive(Serialize, Deserialize)]
struct Order {
    job: Job,
    limits: Limits,
    body_bytes: usize,
}

/// What a worker is to do with the body. There is one for each route that takes a `POST`.
#[derive(Clone, Serialize, Deserialize)]
enum Job {
    Check,
    Lint,
    Complete,
    Hover,
    Format,
    Open,
    Draw,
    Tests,
    Monitor,
    Grade { folder: PathBuf },
}
