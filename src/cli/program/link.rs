//! Lines to and from a child process or a socket. Dropping the link leaves nothing running.
//!
//! One thread reads and another writes, so that no wait outlasts its deadline, even if the program
//! stops reading or writing.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use super::child;
use crate::backend::documents::protocol::Request;
use crate::base::Error;

const MAX_LINE_BYTES: u64 = 16 << 20;
/// How many lines may wait in each direction.
const QUEUED_LINES: usize = 1_024;

/// How long a refused connection is tried again at most, and how often.
const MAX_CONNECT_WAIT: Duration = Duration::from_secs(3);
const CONNECT_INTERVAL: Duration = Duration::from_millis(100);

/// Where the program is.
pub(in crate::cli) enum Address {
    /// The program to start, and its arguments.
    Command(Vec<OsString>),
    /// The `HOST:PORT` at which it listens.
    Socket(String),
}

/// A line that the program wrote.
pub(super) struct Line {
    pub text: String,
    pub arrived: Instant,
}

/// The connection to one run of the program. Its errors say in words what became of the program.
pub(super) struct Link {
    /// The lines for the writing thread. It is `None` only while the link is dropped.
    outgoing: Option<SyncSender<Vec<u8>>>,
    incoming: Receiver<Result<Line, String>>,
    /// `None` for a child process.
    socket: Option<TcpStream>,
    pub has_been_reset: bool,
}

impl Link {
    pub(super) fn open(address: &Address, timeout: Duration) -> Result<Self, Error> {
        match address {
            Address::Command(words) => {
                let (stdout, stdin) = child::spawn(words)?;
                Ok(Self::new(stdout, stdin, None))
            }
            Address::Socket(address) => Self::over_socket(address, timeout).map_err(|cause| {
                Error::new(format!("cannot connect to `{address}`: {cause}"))
                    .help("start the program first, and give `--connect` its HOST:PORT")
            }),
        }
    }

    fn over_socket(address: &str, timeout: Duration) -> io::Result<Self> {
        let socket = connect(address, timeout)?;
        let reader = socket.try_clone()?;
        let writer = socket.try_clone()?;
        Ok(Self::new(reader, writer, Some(socket)))
    }

    fn new(
        reader: impl Read + Send + 'static,
        writer: impl Write + Send + 'static,
        socket: Option<TcpStream>,
    ) -> Self {
        let (outgoing, to_write) = sync_channel(QUEUED_LINES);
        std::thread::spawn(move || write_lines(writer, to_write));

        let (lines_read, incoming) = sync_channel(QUEUED_LINES);
        std::thread::spawn(move || read_lines(reader, lines_read));

        Self { outgoing: Some(outgoing), incoming, socket, has_been_reset: false }
    }

    /// Never waits. A full queue means that the program has stopped reading, which is an error.
    pub(super) fn send(&mut self, request: &Request) -> Result<(), String> {
        let mut line = serde_json::to_vec(request).map_err(|why| why.to_string())?;
        line.push(b'\n');

        match &self.outgoing {
            Some(outgoing) => outgoing.try_send(line).map_err(|_| self.why_broken()),
            None => Ok(()),
        }
    }

    /// The next line, or `None` if none has come by the deadline.
    pub(super) fn receive(&mut self, deadline: Instant) -> Result<Option<Line>, String> {
        let wait = deadline.saturating_duration_since(Instant::now());
        match self.incoming.recv_timeout(wait) {
            Ok(line) => line.map(Some),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(self.why_broken()),
        }
    }

    /// What became of a program that no longer reads or writes.
    fn why_broken(&self) -> String {
        if self.socket.is_some() {
            return "the program closed the connection".to_owned();
        }
        match child::await_exit() {
            Some(status) => format!("the program ended ({status})"),
            None => "the program stopped reading or writing".to_owned(),
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        // This ends the writing thread, which closes a child's input.
        self.outgoing = None;

        match &self.socket {
            Some(socket) => _ = socket.shutdown(Shutdown::Both),
            None => {
                // Even a child that ends by itself may leave others in its process group.
                child::await_exit();
                drop(child::stop_child());
            }
        }
    }
}

/// Writes lines until the link is dropped, or the program closes its end.
fn write_lines(mut writer: impl Write, lines: Receiver<Vec<u8>>) -> io::Result<()> {
    for line in lines.iter() {
        writer.write_all(&line)?;
    }
    Ok(())
}

/// Passes on each line that is not blank, until the program closes its end or the link is dropped.
fn read_lines(reader: impl Read, lines: SyncSender<Result<Line, String>>) {
    let mut reader = BufReader::new(reader);
    loop {
        let mut bytes = Vec::new();
        let line = match reader.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut bytes) {
            Ok(0) | Err(_) => return,
            Ok(length) if length as u64 == MAX_LINE_BYTES => {
                Err(format!("the program wrote a line of over {} MiB", MAX_LINE_BYTES >> 20))
            }
            Ok(_) if bytes.trim_ascii().is_empty() => continue,
            Ok(_) => {
                // Some runtimes begin their output with a byte order mark.
                let text =
                    String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned();
                Ok(Line { text, arrived: Instant::now() })
            }
        };

        if lines.send(line).is_err() {
            return;
        }
    }
}

/// Keeps trying for a while, since a program that has just been started or has crashed needs a
/// moment before it listens.
fn connect(address: &str, timeout: Duration) -> io::Result<TcpStream> {
    let candidates: Vec<_> = address.to_socket_addrs()?.collect();
    let deadline = Instant::now() + timeout.min(MAX_CONNECT_WAIT);
    loop {
        let mut last_error = io::Error::other("the name has no address");
        for candidate in &candidates {
            match TcpStream::connect_timeout(candidate, timeout) {
                Ok(socket) => {
                    // Requests are small, and must not be held back to fill a packet.
                    socket.set_nodelay(true)?;
                    return Ok(socket);
                }
                Err(cause) => last_error = cause,
            }
        }

        if Instant::now() >= deadline {
            return Err(last_error);
        }
        std::thread::sleep(CONNECT_INTERVAL);
    }
}
