//! The figures for suites in `docs/performance.md`: `cargo bench --bench suites`.
//!
//! The machines are random. Further arguments after `--` are DOT files to measure as well.
//! `ASSAY_PEERS` may name a Python that has the packages in `benches/peers.txt`, and
//! `ASSAY_HYBRID_ADS` that tool's program.

#[path = "../common/usage.rs"]
mod usage;

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

const ASSAY: &str = env!("CARGO_BIN_EXE_assay");
/// The most states of a machine on which `auto` and `aalpy` are measured.
const SMALL: usize = 120;
const START: &str = "__start0 [label=\"\" shape=\"none\"];\n__start0 -> s0;\n";

/// A ring through all states, so that each is reached, and random transitions besides.
fn random_machine(folder: &Path, states: usize, inputs: usize, outputs: usize) -> PathBuf {
    let mut rng = fastrand::Rng::with_seed(states as u64);
    let edge = |transition: usize| {
        let state = transition / inputs;
        let input = transition % inputs;
        let target = if input == 0 { (state + 1) % states } else { rng.usize(..states) };
        format!("s{state} -> s{target} [label=\"i{input} / o{}\"];\n", rng.usize(..outputs))
    };
    let edges: String = (0..states * inputs).map(edge).collect();
    let nodes: String =
        (0..states).map(|state| format!("s{state} [label=\"s{state}\"];\n")).collect();
    let path = folder.join(format!("random_{states}_by_{inputs}.dot"));
    std::fs::write(&path, format!("digraph g {{\n{nodes}{edges}{START}}}\n")).unwrap();
    path
}

fn stdout(folder: &Path, program: impl AsRef<OsStr>, arguments: &[&str]) -> String {
    let output = Command::new(program).current_dir(folder).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The cost of a suite with one test a line: its tests plus its inputs.
fn cost(lines: &str) -> usize {
    lines.lines().map(|test| 1 + test.split_whitespace().count()).sum()
}

fn show(name: &str, cost: usize, used: &usage::Usage) {
    let cpu = used.cpu;
    let wall = used.wall;
    let mebibytes = used.peak_bytes / f64::from(1 << 20);
    println!("  {name:20}cost {cost:10}{cpu:7.2} s of CPU{wall:7.2} s in all{mebibytes:6.0} MiB");
}

fn stats(folder: &Path, line: &str) -> serde_json::Value {
    let line = format!("{line} --format stats");
    serde_json::from_str(&stdout(folder, ASSAY, &line.split(' ').collect::<Vec<_>>())).unwrap()
}

/// Measures `gen tests` on `model.dot`, reading and writing included.
fn assay(folder: &Path, method: &str, extra_states: usize) {
    let line = format!("gen tests model.dot --method {method} --extra-states {extra_states}");
    let cost = stats(folder, &line)["cost"].as_u64().unwrap();
    let used = usage::least(folder, ASSAY, &format!("{line} --format lines"));
    show(&format!("{method}, {extra_states} extra"), cost as usize, &used);
}

fn aalpy(folder: &Path) {
    let Some(python) = std::env::var_os("ASSAY_PEERS") else { return };
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/suites/peers.py");
    let said = stdout(folder, python, &[script, "model.dot", "1"]);
    let (cost, seconds): (usize, f64) = serde_json::from_str(&said).unwrap();
    println!("  {:20}cost {cost:10}{seconds:7.2} s of CPU", "aalpy's Wp, 1 extra");
}

fn hybrid_ads(folder: &Path) {
    let Some(program) = std::env::var_os("ASSAY_HYBRID_ADS") else { return };
    // Its `-k` counts the transition itself, so 1 means no extra state.
    let line = "-m fixed -k 1 -l 1 -x 1 -f model.dot";
    let tests = stdout(folder, &program, &line.split(' ').collect::<Vec<_>>());
    show("hybrid-ads, 0 extra", cost(&tests), &usage::least(folder, program, line));
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    if usage::serve(&words) {
        return;
    }
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let random = [random_machine(folder, 120, 10, 4), random_machine(folder, 10_000, 10, 10)];
    let given = words.iter().filter(|word| !word.starts_with('-')).map(PathBuf::from);
    for model in random.into_iter().chain(given) {
        std::fs::copy(&model, folder.join("model.dot")).unwrap();
        let text = std::fs::read_to_string(&model).unwrap();
        let sources = text.lines().filter_map(|line| Some(line.split_once("->")?.0.trim()));
        let states = sources.filter(|it| !it.starts_with("__start")).collect::<HashSet<_>>().len();
        println!("{}: {states} states", model.file_name().unwrap().display());
        if states <= SMALL {
            for method in ["auto", "hsi"] {
                assay(folder, method, 1);
            }
            aalpy(folder);
        } else {
            assay(folder, "hsi", 0);
            hybrid_ads(folder);
        }
    }
}
