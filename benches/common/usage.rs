//! The time and memory that a program takes.
//!
//! A child's peak memory counts that of its parent, which here holds the logs. So the benchmark
//! starts itself afresh, and that copy starts the program.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

const RUNS: usize = 5;
const MEASURE: &str = "--measure";

/// Times are in seconds. `cpu` is that of all threads, in the program and in the kernel.
pub struct Usage {
    pub cpu: f64,
    pub wall: f64,
    pub peak_bytes: f64,
}

/// The least of each figure over several runs.
pub fn least(folder: &Path, program: impl AsRef<Path>, line: &str) -> Usage {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.current_dir(folder).arg(MEASURE).arg(program.as_ref()).args(line.split_whitespace());
    let output = command.output().unwrap();
    assert!(output.status.success(), "{line}");
    let [cpu, wall, peak_bytes] = serde_json::from_slice(&output.stdout).unwrap();
    Usage { cpu, wall, peak_bytes }
}

/// Does the job of a copy, if these are the arguments of one.
pub fn serve(words: &[String]) -> bool {
    let [flag, program, rest @ ..] = words else { return false };
    if flag == MEASURE {
        let runs: Vec<[f64; 3]> = (0..RUNS).map(|_| once(program, rest)).collect();
        let least = |at: usize| runs.iter().map(|run| run[at]).fold(f64::INFINITY, f64::min);
        println!("{:?}", [0, 1, 2].map(least));
    }
    flag == MEASURE
}

fn once(program: &str, arguments: &[String]) -> [f64; 3] {
    let start = Instant::now();
    let mut command = Command::new(program);
    command.args(arguments).stdout(Stdio::null()).stderr(Stdio::null());
    let ended = command.spawn().and_then(|mut child| child.wait4()).unwrap();
    assert!(ended.status.success());
    let cpu = ended.rusage.utime + ended.rusage.stime;
    [cpu.as_secs_f64(), start.elapsed().as_secs_f64(), ended.rusage.maxrss as f64]
}
