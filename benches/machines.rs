//! The figures for machines in `docs/performance.md`: `cargo bench --bench machines`.
//!
//! Each is the least wall-clock time of several runs of the whole program, compiling included.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

const RUNS: usize = 5;
/// Of each kind, at a width and a depth of 200.
const DEVSTONE_TRANSITIONS: u64 = 199 * 200 * 199 / 2 + 1;

/// The least time in seconds, and what the program said on standard error.
fn assay(folder: &Path, spec: &str, line: &str) -> (f64, String) {
    std::fs::write(folder.join("spec.assay"), spec).unwrap();
    let run = |_| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_assay"));
        let start = Instant::now();
        let output = command.args(line.split(' ')).current_dir(folder).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{said}");
        (start.elapsed().as_secs_f64(), said)
    };
    (0..RUNS).map(run).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

/// 20 lines, with guards on a full `int`, a variable, windows and timeouts.
fn timed_machine(number: usize) -> String {
    let limit = 10 + number;
    format!(
        "machine Pump{number} {{
    input start, level(litres: int), stop
    output motor(running: bool), alarm
    var retries: 0..=2 = 0
    initial state Idle {{
        on start -> Priming {{ emit motor(true) }}
    }}
    state Priming {{
        on level if level.litres >= {limit} during 1s.. -> Running {{ retries = 0 }}
        after 30s if retries < 2 -> Priming {{ retries = retries + 1 }}
        after 30s if retries == 2 -> Idle {{ emit motor(false); emit alarm; retries = 0 }}
    }}
    state Running {{
        on level if level.litres < {limit} -> Priming
        on stop -> Idle {{ emit motor(false) }}
        after 1h -> Idle {{ emit motor(false) }}
    }}
}}


"
    )
}

/// A ring of states, in five lines each.
fn large_machine(states: usize) -> String {
    let state = |at: usize| {
        let next = (at + 1) % states;
        let far = (at * 7 + 3) % states;
        let initial = if at == 0 { "initial " } else { "" };
        format!(
            "{initial}state S{at} {{\n on a -> S{next}\n on b -> S{far} {{ emit x({at}) }}\n on c -> S0\n}}\n"
        )
    };
    let states: String = (0..states).map(state).collect();
    format!("machine Ring {{\ninput a, b, c\noutput x(n: int)\n{states}}}\n")
}

/// Counters that each have an input of their own: `base` to the power of `parts` states. With a
/// watchdog there is a clock too, and a window that the search must follow.
fn counters(parts: usize, base: usize, is_timed: bool) -> String {
    let inputs: Vec<String> = (0..parts).map(|at| format!("tick{at}")).collect();
    let wires: String =
        (0..parts).map(|at| format!("connect tick{at} -> c[{at}].tick\n")).collect();
    let sum: Vec<String> = (0..parts).map(|at| format!("c[{at}].n")).collect();
    let (dog, rule) = match is_timed {
        true => (
            "part dog: Dog  connect tick0 -> dog.feed  connect dog.bark -> bark",
            "whenever bark forbid bark within 0..1h",
        ),
        false => ("", ""),
    };
    format!(
        "machine Counter {{ input tick  var n: 0..{base} = 0  initial state On {{ on tick stay {{ n = (n + 1) % {base} }} }} }}
machine Dog {{ input feed  output bark  initial state On {{ on feed -> On  after 1h -> On {{ emit bark }} }} }}
#[allow(unconnected-port)]
system All {{ input {}  output bark  part c[{parts}]: Counter\n{wires}{dog} }}
property Bounded: All {{ always {} < {}  {rule} }}
verify All satisfies Bounded",
        inputs.join(", "),
        sum.join(" + "),
        parts * base
    )
}

/// The time of `verify` within 1 GiB of address space, and its first line.
fn verify(folder: &Path, spec: &str) -> (f64, String) {
    std::fs::write(folder.join("spec.assay"), spec).unwrap();
    let script = "ulimit -v 1048576; exec \"$0\" verify spec.assay --max-situations 3000000";
    let start = Instant::now();
    let output = Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_assay")])
        .current_dir(folder)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");

    let seconds = start.elapsed().as_secs_f64();
    let said = String::from_utf8(output.stdout).unwrap();
    (seconds, said.lines().next().unwrap().to_owned())
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("seed.csv"), "time,event\n0,in\n").unwrap();
    for model in ["HI", "HO"] {
        let line = format!("sim spec.assay#{model} --input seed.csv --quiet");
        let (seconds, said) = assay(folder, include_str!("devstone.assay"), &line);
        let counts = format!("{DEVSTONE_TRANSITIONS} internal and {DEVSTONE_TRANSITIONS} external");
        assert!(said.replace(',', "").contains(&counts), "{said}");
        let rate = 2.0 * DEVSTONE_TRANSITIONS as f64 / seconds / 1e6;
        println!(
            "DEVStone {model}, 200 by 200: {seconds:.2} s, {rate:.1} million transitions a second"
        );
    }
    for (name, spec) in [("untimed", counters(6, 10, false)), ("timed", counters(6, 9, true))] {
        let (seconds, said) = verify(folder, &spec);
        println!("verify, {name}: {seconds:.1} s; {said}");
    }
    let specs = [
        ("500 timed machines", (0..500).map(timed_machine).collect()),
        ("one machine of 2,000 states", large_machine(2_000)),
    ];
    for (name, spec) in specs {
        let (seconds, _) = assay(folder, &spec, "check spec.assay --deny warnings");
        println!("check, {name} in 10,000 lines: {:.0} ms", seconds * 1e3);
    }
}
