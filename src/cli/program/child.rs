//! The child process that is the program under test. There is at most one at a time.

use std::ffi::OsString;
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::base::Error;
use crate::cli::interrupt;

/// How long a program gets to end by itself once its input is closed.
const GRACE_PERIOD: Duration = Duration::from_millis(200);
const POLL_INTERVAL: Duration = Duration::from_millis(1);

/// The child, where the handler of Ctrl-C can find it.
static CHILD: Mutex<Option<Child>> = Mutex::new(None);

fn lock() -> MutexGuard<'static, Option<Child>> {
    CHILD.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts the program in `words[0]` with the other words as its arguments.
pub(super) fn spawn(words: &[OsString]) -> Result<(ChildStdout, ChildStdin), Error> {
    interrupt::insist();

    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).stdin(Stdio::piped()).stdout(Stdio::piped());
    // In a process group of its own, it can be killed along with all that it starts.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);

    // The lock is taken first, so that Ctrl-C cannot miss a child that has just started.
    let mut slot = lock();
    let child = command.spawn().map_err(|cause| {
        Error::new(format!("cannot start `{}`: {cause}", words[0].display()))
            .help("after `--` stand the program and its arguments")
    })?;
    let child = slot.insert(child);

    let stdout = child.stdout.take().expect("it is piped");
    let stdin = child.stdin.take().expect("it is piped");
    Ok((stdout, stdin))
}

/// The child's status, if it ends within the grace period.
pub(super) fn await_exit() -> Option<ExitStatus> {
    let deadline = Instant::now() + GRACE_PERIOD;
    loop {
        // The lock is not held during the sleep, so Ctrl-C need not wait for it.
        let status = lock().as_mut()?.try_wait().ok()?;
        if status.is_some() || Instant::now() >= deadline {
            return status;
        }
        std::thread::sleep(POLL_INTERVAL);
    }
}

/// Kills the child and, on Unix, all that it started. No other can be started while the result is
/// held.
pub(in crate::cli) fn stop_child() -> impl Sized {
    let mut slot = lock();
    if let Some(mut child) = slot.take() {
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
        }
        _ = child.kill();
        _ = child.wait();
    }
    slot
}
