//! Running one worker process: sending it a job, and collecting what it writes.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{ExitStatus, Stdio};

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::process::{Child, ChildStdin, Command};
use tokio::time::timeout;

use crate::base::Error;
use crate::web::{MIB, Order};

pub(super) const MAX_ANSWER_BYTES: usize = 16 * MIB;
const MAX_STDERR_BYTES: usize = 16 << 10;

/// How a worker's run ended.
pub(super) enum Outcome {
    Exited { status: ExitStatus, answer: Vec<u8>, stderr: String },
    OutOfTime,
    AnswerTooLarge,
}

/// Kills and reaps a process. Tokio's own `kill_on_drop` leaves a zombie for as long as the server
/// is idle.
struct KillOnDrop {
    child: Option<Child>,
}

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        if let Some(mut child) = self.child.take() {
            _ = child.start_kill();
            tokio::spawn(async move { child.wait().await });
        }
    }
}

/// The path by which this program can start itself again.
pub(super) fn own_program() -> Result<PathBuf, Error> {
    // This link holds even if the program's file is replaced while it serves.
    let link = Path::new("/proc/self/exe");
    if link.exists() {
        return Ok(link.to_owned());
    }

    std::env::current_exe()
        .map_err(|cause| Error::new(format!("cannot find this program's own file: {cause}")))
}

/// Starts a worker when it is first polled. Dropping the future kills the worker.
pub(super) async fn run_worker(program: &Path, order: &Order, body: &[u8]) -> io::Result<Outcome> {
    let mut order_line = serde_json::to_vec(order)?;
    order_line.push(b'\n');

    let mut guard = KillOnDrop { child: None };
    let child = guard.child.insert(worker_command(program).spawn()?);

    // A worker exits when its input ends, so this must stay open until the worker is done.
    let mut input = child.stdin.take().expect("it is a pipe");
    let exchange = exchange(child, &mut input, &order_line, body);
    let outcome = timeout(order.limits.time, exchange).await;

    _ = child.kill().await;
    outcome.unwrap_or(Ok(Outcome::OutOfTime))
}

fn worker_command(program: &Path) -> Command {
    let mut command = Command::new(program);
    command.args(["serve", "--worker"]);
    #[cfg(unix)]
    command.arg0("assay").env_clear();
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Writes the job to the worker, reads all that it writes, and waits for it to exit.
async fn exchange(
    child: &mut Child,
    input: &mut ChildStdin,
    order_line: &[u8],
    body: &[u8],
) -> io::Result<Outcome> {
    let stdout = child.stdout.take().expect("it is a pipe");
    let stderr = child.stderr.take().expect("it is a pipe");

    // Writing fails if the worker has ended early, and its exit status then says why.
    let send = async {
        _ = input.write_all(order_line).await;
        _ = input.write_all(body).await;
    };

    // All three pipes are served at once, since a full one would block the worker.
    let ((), answer, stderr) = tokio::join!(
        send,
        read_limited(stdout, MAX_ANSWER_BYTES),
        read_limited(stderr, MAX_STDERR_BYTES)
    );
    let answer = answer?;
    let stderr = String::from_utf8_lossy(&stderr?).into_owned();
    if answer.len() > MAX_ANSWER_BYTES {
        return Ok(Outcome::AnswerTooLarge);
    }

    let status = child.wait().await?;
    Ok(Outcome::Exited { status, answer, stderr })
}

/// Reads at most one byte more than `limit`, which is enough to show that there was more.
async fn read_limited(pipe: impl AsyncRead + Unpin, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    pipe.take(limit as u64 + 1).read_to_end(&mut bytes).await?;
    Ok(bytes)
}
