//! Lines to and from a child process or a socket. Dropping the link leaves nothing running.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::backend::documents::protocol::Request;
use crate::base::Error;

const LONGEST_LINE: u64 = 16 << 20;
/// How long a program gets to end by itself once its input is closed.
const FAREWELL: Duration = Duration::from_millis(200);

/// The child, where Ctrl-C can find it.
static CHILD: Mutex<Option<Child>> = Mutex::new(None);

pub(in crate::cli) enum Address {
    Command(Vec<OsString>),
    Socket(String),
}

pub(super) struct Heard {
    pub line: String,
    pub at: Instant,
}

pub(super) struct Link {
    /// Another thread writes, so that a program that stops reading cannot hold us up.
    requests: Option<SyncSender<Vec<u8>>>,
    lines: Receiver<Result<Heard, String>>,
    socket: Option<TcpStream>,
    pub has_started: bool,
}

impl Link {
    pub(super) fn open(address: &Address, timeout: Duration) -> Result<Self, Error> {
        match address {
            Address::Command(words) => spawn(words),
            Address::Socket(address) => {
                let failed = |cause| {
                    Error::new(format!("cannot connect to `{address}`: {cause}"))
                        .help("start the program first, and give `--connect` its HOST:PORT")
                };
                let socket = connect(address, timeout).map_err(failed)?;
                let [reader, writer] =
                    [socket.try_clone().map_err(failed)?, socket.try_clone().map_err(failed)?];
                Ok(Self::new(reader, writer, Some(socket)))
            }
        }
    }

    fn new(
        reader: impl Read + Send + 'static,
        mut writer: impl Write + Send + 'static,
        socket: Option<TcpStream>,
    ) -> Self {
        let ((requests, to_write), (heard, lines)) =
            (sync_channel::<Vec<u8>>(1_024), sync_channel(1_024));
        std::thread::spawn(move || to_write.iter().try_for_each(|line| writer.write_all(&line)));
        std::thread::spawn(move || {
            let mut reader = BufReader::new(reader);
            loop {
                let mut line = Vec::new();
                let outcome = match reader.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line)
                {
                    Ok(0) | Err(_) => return,
                    Ok(length) if length as u64 == LONGEST_LINE => {
                        Err(format!("the program wrote a line of over {} MiB", LONGEST_LINE >> 20))
                    }
                    Ok(_) if line.trim_ascii().is_empty() => continue,
                    Ok(_) => Ok(Heard {
                        line: String::from_utf8_lossy(&line)
                            .trim_start_matches('\u{feff}')
                            .to_owned(),
                        at: Instant::now(),
                    }),
                };
                if heard.send(outcome).is_err() {
                    return;
                }
            }
        });
        Self { requests: Some(requests), lines, socket, has_started: false }
    }

    pub(super) fn say(&mut self, request: &Request) -> Result<(), String> {
        let mut line = serde_json::to_vec(request).map_err(|why| why.to_string())?;
        line.push(b'\n');
        self.requests
            .iter()
            .try_for_each(|requests| requests.try_send(line.clone()))
            .map_err(|_| self.farewell())
    }

    /// `None` if no line has come by the deadline.
    pub(super) fn hear(&mut self, deadline: Instant) -> Result<Option<Heard>, String> {
        match self.lines.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(heard) => heard.map(Some),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(self.farewell()),
        }
    }

    /// What became of a program that is no longer listening or speaking.
    fn farewell(&self) -> String {
        match self.socket.is_none().then(await_exit) {
            None => "the program closed the connection".to_owned(),
            Some(Some(status)) => format!("the program ended ({status})"),
            Some(None) => "the program stopped reading or writing".to_owned(),
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.requests = None;
        match &self.socket {
            Some(socket) => _ = socket.shutdown(Shutdown::Both),
            None => {
                await_exit();
                kill_child();
            }
        }
    }
}

/// A program that has just been started or has crashed needs a moment before it listens.
fn connect(address: &str, timeout: Duration) -> std::io::Result<TcpStream> {
    let (candidates, deadline): (Vec<_>, _) = (
        address.to_socket_addrs()?.collect(),
        Instant::now() + timeout.min(Duration::from_secs(3)),
    );
    loop {
        let mut refusal = std::io::Error::other("the name has no address");
        for candidate in &candidates {
            match TcpStream::connect_timeout(candidate, timeout) {
                Ok(socket) => return socket.set_nodelay(true).map(|()| socket),
                Err(cause) => refusal = cause,
            }
        }
        if Instant::now() >= deadline {
            return Err(refusal);
        }
        std::thread::sleep(Duration::from_millis(100));
    }
}

fn spawn(words: &[OsString]) -> Result<Link, Error> {
    crate::cli::interrupt::insist();
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).stdin(Stdio::piped()).stdout(Stdio::piped());
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut slot = CHILD.lock().unwrap_or_else(PoisonError::into_inner);
    let failed = |cause| {
        Error::new(format!("cannot start `{}`: {cause}", words[0].display()))
            .help("after `--` stand the program and its arguments")
    };
    let child = slot.insert(command.spawn().map_err(failed)?);
    let (stdout, stdin) = child.stdout.take().zip(child.stdin.take()).expect("both are piped");
    Ok(Link::new(stdout, stdin, None))
}

fn await_exit() -> Option<std::process::ExitStatus> {
    let deadline = Instant::now() + FAREWELL;
    loop {
        let status =
            CHILD.lock().unwrap_or_else(PoisonError::into_inner).as_mut()?.try_wait().ok()?;
        if status.is_some() || Instant::now() >= deadline {
            return status;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn kill_child() {
    drop(stop(CHILD.lock().unwrap_or_else(PoisonError::into_inner)));
}

/// Kills the child and all that it started. While the lock is held, no other can be started.
fn stop(
    mut slot: std::sync::MutexGuard<'_, Option<Child>>,
) -> std::sync::MutexGuard<'_, Option<Child>> {
    if let Some(mut child) = slot.take() {
        #[cfg(unix)]
        {
            _ = rustix::process::kill_process_group(
                rustix::process::Pid::from_child(&child),
                rustix::process::Signal::KILL,
            );
        }
        _ = child.kill();
        _ = child.wait();
    }
    slot
}

pub(in crate::cli) fn stop_child() -> impl Sized {
    stop(CHILD.lock().unwrap_or_else(PoisonError::into_inner))
}
