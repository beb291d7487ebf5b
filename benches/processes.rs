//! The figures for processes in `docs/performance.md`: `cargo bench --bench processes`.
//!
//! Each is the least wall-clock time of several runs of the whole program, compiling included.

use std::path::Path;
use std::process::{Command, Output};
use std::time::Instant;

const RUNS: usize = 5;
const BLOCKS: usize = 1_000;

fn assay(folder: &Path, line: &str, status: i32) -> (f64, Output) {
    let run = |_| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_assay"));
        let start = Instant::now();
        let output = command.args(line.split(' ')).current_dir(folder).output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(status),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        (start.elapsed().as_secs_f64(), output)
    };
    (0..RUNS).map(run).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

/// Identical branches of `length` services between a fork and a join, under random names and in
/// random order. The first `changed` services are slower.
fn branches(length: usize, changed: usize, seed: u64) -> String {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let count = (BLOCKS - 4) / length;
    let mut names: Vec<_> = (0..count * length).map(|at| format!("b{at}")).collect();
    rng.shuffle(&mut names);
    let mut lines = vec![
        "block in: source(every = exponential(mean = 1))".to_owned(),
        format!("block fork: branch(odds = [{}])", format!("1/{count}, ").repeat(count)),
        "block join: service(time = 0.5, queue = 5)".to_owned(),
        "block out: sink".to_owned(),
        "connect in -> fork connect join -> out".to_owned(),
    ];
    lines.extend(names.iter().enumerate().map(|(at, name)| {
        format!("block {name}: service(time = {}min, queue = 4)", 1 + usize::from(at < changed))
    }));
    let chains = names.chunks(length).enumerate();
    lines.extend(
        chains.map(|(at, chain)| format!("connect fork[{at}] -> {} -> join", chain.join(" -> "))),
    );
    rng.shuffle(&mut lines);
    format!("process P {{\n{}\n}}\n", lines.join("\n"))
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let write = |name: &str, spec: &[u8]| std::fs::write(folder.join(name), spec).unwrap();
    for length in [1, 3, 12, 996] {
        write("a.assay", branches(length, 0, 1).as_bytes());
        write("same.assay", branches(length, 0, 2).as_bytes());
        write("changed.assay", branches(length, 1, 3).as_bytes());
        write("graph.assay", &assay(folder, "gen model same.assay --format assay", 0).1.stdout);
        let (same, _) = assay(folder, "equiv same.assay a.assay", 0);
        let (changed, said) = assay(folder, "equiv changed.assay a.assay", 1);
        assert!(String::from_utf8_lossy(&said.stdout).contains("has 1 difference"));
        let (graph, _) = assay(folder, "equiv graph.assay a.assay", 0);
        println!(
            "equiv, {} branches of {length}: {:.0} ms equivalent, {:.0} ms with one change, {:.0} ms against the event graph",
            (BLOCKS - 4) / length,
            same * 1e3,
            changed * 1e3,
            graph * 1e3
        );
    }
    write("a.assay", include_bytes!("../examples/queueing.assay"));
    let (seconds, said) = assay(folder, "sim a.assay#WithQueue --until 5000000min --quiet", 0);
    let said = String::from_utf8_lossy(&said.stderr).replace(',', "");
    let events: f64 = said.split(' ').nth(1).unwrap().parse().unwrap();
    println!(
        "sim, a million objects through one server: {seconds:.2} s, {:.1} million events a second",
        events / seconds / 1e6
    );
}
