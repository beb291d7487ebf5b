//! The figures for monitors in `docs/performance.md`: `cargo bench --bench flows`.
//!
//! Words after `--` choose among the parts in `main`. With `ASSAY_PEERS` set to a Python that has
//! the packages in `benches/peers.txt`, other tools are measured too.

mod logs;
#[path = "../common/usage.rs"]
mod usage;

use std::path::{Path, PathBuf};
use std::process::Command;

use fastrand::Rng;
use logs::{Row, csv, json_lines, log, nested_case, regular_case, requests, sorted, xes};
use usage::Usage;

const ASSAY: &str = env!("CARGO_BIN_EXE_assay");
const EVENTS: usize = 2_000_000;
const SHARE_ROUNDS: usize = 4;
const READ_CSV: &str = "--read-csv";

const REGULAR: &str = "flow F { event register, check, fix, decide, pay  rule S = register (check fix?)+ decide pay }";
const NESTED: &str = "flow F { event call, work, return  rule S = call (S | work)* return }";
const GENERAL: &str =
    "flow F { event call, work, return  rule S = call work* S* return | call work* call }";
const RESPONSE: &str =
    "property P { event request, reply  whenever request expect reply within 3..=10 }";
const KEYED: &str =
    "property P by case { event request, reply  whenever request expect reply within 3..=10 }";

struct Bench {
    folder: PathBuf,
}

impl Bench {
    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.folder.join(name), text).unwrap();
    }

    fn assay(&self, spec: &str, line: &str) -> Usage {
        self.write("spec.assay", spec);
        usage::least(&self.folder, ASSAY, line)
    }

    /// Checks the file `log`.
    fn monitor(&self, spec: &str, flags: &str) -> Usage {
        self.assay(spec, &format!("monitor spec.assay log --complete {flags}"))
    }

    fn rate(&self, name: &str, spec: &str, rows: &[Row], write: fn(&[Row]) -> String, flags: &str) {
        self.write("log", &write(rows));
        show_rate(name, rows.len(), self.monitor(spec, flags).cpu);
    }

    fn stdout(&self, command: &mut Command) -> String {
        let output = command.current_dir(&self.folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }
}

fn show_rate(name: &str, events: usize, seconds: f64) {
    println!("{name:48}{:7.2} million events a CPU second", events as f64 / seconds / 1e6);
}

fn shares(bench: &Bench) {
    for (name, spec, rows) in [
        ("regular flow", REGULAR, sorted(log(EVENTS, regular_case))),
        ("LR(1) flow", NESTED, sorted(log(EVENTS, |rng| nested_case(rng, 0)))),
        ("response", RESPONSE, requests(EVENTS, None)),
        ("response by case", KEYED, requests(EVENTS, Some(50))),
    ] {
        bench.write("log", &csv(&rows));
        let itself = std::env::current_exe().unwrap();
        // In turns, so that a slow spell of the machine does not fall on one of them alone.
        let round = || {
            let baseline = usage::least(&bench.folder, &itself, &format!("{READ_CSV} log"));
            [baseline, bench.monitor(spec, "--threads 1"), bench.monitor(spec, "--threads 2")]
        };
        let rounds: Vec<_> = (0..SHARE_ROUNDS).map(|_| round()).collect();
        let least = |at: usize, figure: fn(&Usage) -> f64| {
            rounds.iter().map(|round| figure(&round[at])).fold(f64::INFINITY, f64::min)
        };
        let [baseline, one, two] = [0, 1, 2].map(|at| Usage {
            cpu: least(at, |it| it.cpu),
            wall: least(at, |it| it.wall),
            peak_bytes: least(at, |it| it.peak_bytes),
        });
        show_rate(name, rows.len(), two.cpu);
        show_rate("  on one thread", rows.len(), one.cpu);
        show_rate("  the csv crate, only reading", rows.len(), baseline.cpu);
        println!("{:48}{:7.2}", "  share of that", baseline.cpu / two.cpu);
        println!("{:48}{:7.2} times", "  wall speed of two threads", one.wall / two.wall);
    }
}

fn formats(bench: &Bench) {
    let grouped = log(EVENTS, regular_case);
    let mut shuffled = grouped.clone();
    let in_order = sorted(grouped.clone());
    Rng::with_seed(2).shuffle(&mut shuffled);
    bench.rate("regular, CSV in time order", REGULAR, &in_order, csv, "");
    bench.rate("regular, CSV in time order, --reuse-keys", REGULAR, &in_order, csv, "--reuse-keys");
    bench.rate("regular, CSV grouped by case", REGULAR, &grouped, csv, "");
    bench.rate("regular, CSV shuffled", REGULAR, &shuffled, csv, "");
    bench.rate("regular, JSON Lines in time order", REGULAR, &in_order, json_lines, "");
    bench.rate("regular, XES", REGULAR, &grouped, xes, "");
    let nested = sorted(log(EVENTS / 10, |rng| nested_case(rng, 0)));
    bench.rate("Earley, CSV in time order", GENERAL, &nested, csv, "");
}

/// Every request is answered at the end of its window, so as many are open as the window is long.
fn windows(bench: &Bench) {
    for window in [10, 100_000] {
        let both = |case| [(case, case, "request"), (case + window, case, "reply")];
        let rows = sorted((0..EVENTS as u64 / 2).flat_map(both).collect());
        let guarded = "(case: text), reply(case: text)  whenever request expect reply if reply.case == request.case";
        let plain = ", reply  whenever request expect reply";
        for (name, key, line) in
            [("one key", "", plain), ("by case", "by case", plain), ("equal fields", "", guarded)]
        {
            let spec =
                format!("property P {key} {{ event request{line} within {window}..={window} }}");
            bench.rate(&format!("response, {name}, {window} open"), &spec, &rows, csv, "");
        }
    }
}

fn growth(bench: &Bench) {
    for (name, order) in [("in time order", sorted as fn(_) -> _), ("grouped by case", |it| it)] {
        let [small, large] = [EVENTS, 10 * EVENTS].map(|size| {
            bench.write("log", &csv(&order(log(size, regular_case))));
            bench.monitor(REGULAR, "").cpu
        });
        println!(
            "{:48}{:7.1} times the CPU time",
            format!("ten times the events, {name}"),
            large / small
        );
    }
}

/// The sizes lie on both sides of a step at which the table of keys doubles.
fn memory(bench: &Bench) {
    const NAME: &str = "case-10000000";
    let peak = |keys: u64| {
        let rows: Vec<Row> = (0..keys).map(|key| (key, 10_000_000 + key, "register")).collect();
        bench.write("log", &csv(&rows));
        bench.assay(REGULAR, "monitor spec.assay log").peak_bytes
    };
    let base = peak(100_000);
    for keys in [2_600_000, 2_650_000] {
        let each = (peak(keys) - base) / (keys - 100_000) as f64 - NAME.len() as f64;
        println!("{:48}{each:7.1} bytes a key beyond its name", format!("regular, {keys} keys"));
    }
}

fn generated(bench: &Bench) {
    bench.write("spec.assay", REGULAR);
    let generate = ["gen", "monitor", "spec.assay", "--format", "rust"];
    let module = bench.stdout(Command::new(ASSAY).args(generate));
    bench.write("one.rs", &(module + include_str!("one_object.rs.in")));
    bench.stdout(Command::new("rustc").args(["--edition", "2024", "-O", "one.rs"]));
    let nanos = bench.stdout(&mut Command::new(bench.folder.join("one")));
    println!("{:48}{:>7} ns an event", "generated Rust, regular, one object", nanos.trim());
}

fn peers(bench: &Bench) {
    let Some(python) = std::env::var_os("ASSAY_PEERS") else {
        println!("no peers: set ASSAY_PEERS to a Python with benches/peers.txt");
        return;
    };
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/flows/peers.py");
    let cases = log(EVENTS / 10, regular_case);
    let responses = requests(EVENTS / 10, None);
    let dated = |(time, case, event): &Row| {
        format!("{},case-{case},{event}\n", jiff::Timestamp::from_second(*time as i64).unwrap())
    };
    let table: String = sorted(cases.clone()).iter().map(dated).collect();

    for (file, spec, events, text, tools) in [
        ("log.xes", REGULAR, cases.len(), xes(&cases), &["r4pm", "pm4py"][..]),
        ("log.csv", REGULAR, cases.len(), format!("time,case,event\n{table}"), &["r4pm", "pm4py"]),
        ("requests.csv", RESPONSE, responses.len(), csv(&responses), &["reelay"]),
    ] {
        bench.write(file, &text);
        let ours = bench.assay(spec, &format!("monitor spec.assay {file} --complete"));
        show_rate(&format!("{file}, Assay"), events, ours.cpu);
        for tool in tools {
            let seconds = bench.stdout(Command::new(&python).arg(&script).args([tool, file]));
            show_rate(&format!("{file}, {tool}"), events, seconds.trim().parse().unwrap());
        }
    }
}

fn check(bench: &Bench) {
    let flow = |at: usize| {
        let inner = ["", "S "][at % 2];
        format!(
            "flow F{at} {{\n  event a, b, c, d, e\n  rule S = a (M | c)+ d\n  rule M = b e? {inner}b\n}}\n"
        )
    };
    let usage = bench.assay(&(0..2_000).map(flow).collect::<String>(), "check spec.assay");
    println!("{:48}{:7.0} ms of CPU time", "check, 2,000 flows in 10,000 lines", usage.cpu * 1e3);
}

/// The baseline, in a process of its own as Assay is.
fn read_csv(file: &str) {
    let mut reader = csv::Reader::from_path(file).unwrap();
    let mut record = csv::ByteRecord::new();
    while reader.read_byte_record(&mut record).unwrap() {
        std::hint::black_box(&record);
    }
}

fn main() {
    let mut words: Vec<String> = std::env::args().skip(1).collect();
    if usage::serve(&words) {
        return;
    }
    if let [flag, file] = &words[..]
        && flag == READ_CSV
    {
        return read_csv(file);
    }
    words.retain(|word| !word.starts_with('-'));
    let scratch = tempfile::tempdir().unwrap();
    let bench = Bench { folder: scratch.path().to_owned() };
    for (name, part) in [
        ("shares", shares as fn(&Bench)),
        ("formats", formats),
        ("windows", windows),
        ("growth", growth),
        ("memory", memory),
        ("generated", generated),
        ("peers", peers),
        ("check", check),
    ] {
        if words.is_empty() || words.iter().any(|word| word == name) {
            part(&bench);
        }
    }
}
