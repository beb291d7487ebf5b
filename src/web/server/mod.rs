//! The HTTP server.
//!
//! `listener` accepts connections and hands each request to `routes`. A request must first pass the
//! `guard`. It is then answered from the embedded `assets` and the exercises, or else its `body` is
//! read and given to the `pool`, which runs a worker `process` on it. Every response is made by
//! `reply`.

mod assets;
mod body;
mod guard;
mod listener;
mod pool;
mod process;
mod reply;
mod routes;

use std::net::SocketAddr;

pub(crate) use self::listener::Server;
use super::{Exercise, Limits};

pub(crate) struct Settings {
    pub address: SocketAddr,
    /// Further names that `Host` may have, in lower case.
    pub hosts: Vec<String>,
    /// How many slow jobs may run at once.
    pub workers: usize,
    pub limits: Limits,
    pub exercises: Vec<Exercise>,
    /// Takes each line that only the server's owner may see.
    pub log: fn(&str),
}
