//! Unsorted files and live streams.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::common::{counts, project};
use crate::snapshot;

const SPEC: &str = "flow F { event a, b, c  rule S = a (b @ 0.5 | S)* c }";

type Row = (u32, u32, char);

fn csv(rows: &[Row]) -> String {
    let rows = rows.iter().map(|(time, case, event)| format!("{time},{case},{event}\n"));
    std::iter::once("time,case,event\n".to_owned()).chain(rows).collect()
}

fn random_rows(count: u32, time: impl Fn(u32, &mut fastrand::Rng) -> u32) -> Vec<Row> {
    let rng = &mut fastrand::Rng::with_seed(count.into());
    (0..count)
        .map(|at| (time(at, rng), rng.u32(..count / 4), ['a', 'a', 'b', 'c'][rng.usize(..4)]))
        .collect()
}

/// The items of a report, without what tells where in the file a record was.
fn findings(report: &str) -> Value {
    fn strip(value: &mut Value) {
        match value {
            Value::Object(map) => {
                map.retain(|key, _| !["record", "line", "file"].contains(&key.as_str()));
                for item in map.values_mut() {
                    strip(item);
                }
            }
            Value::Array(items) => {
                for item in items {
                    strip(item);
                }
            }
            _ => {}
        }
    }
    let mut items = serde_json::from_str::<Value>(report).unwrap()["items"].take();
    strip(&mut items);
    items
}

#[track_caller]
fn assert_like_sorted(rows: &[Row], trace: &str, flags: &str) {
    let mut sorted = rows.to_vec();
    sorted.sort_by_key(|(time, ..)| *time);
    let folder =
        project(&[("a.assay", SPEC), ("log.csv", &csv(rows)), ("sorted.csv", &csv(&sorted))]);
    let expected =
        folder.run(&format!("monitor a.assay sorted.csv --order file --format json {flags}"));
    let found = folder
        .run_with_input(&format!("monitor a.assay {trace} --format json {flags}"), &csv(rows));
    assert_eq!(findings(&found.stdout), findings(&expected.stdout));
}

#[test]
fn a_shuffled_file_with_ties_is_sorted_stably() {
    assert_like_sorted(&random_rows(400, |_, rng| rng.u32(..5)), "log.csv", "--max-violations 0");
}

#[test]
fn a_file_larger_than_the_memory_for_sorting_is_merged() {
    assert_like_sorted(&random_rows(50_000, |_, rng| rng.u32(..9)), "log.csv --sort-memory 1", "");
}

#[test]
fn a_file_grouped_by_case_lists_its_earliest_violations() {
    let mut rows = random_rows(400, |at, _| at / 3);
    rows.sort_by_key(|&(_, case, _)| case);
    assert_like_sorted(&rows, "log.csv", "--complete");
    assert_like_sorted(&rows, "log.csv", "--reuse-keys");
}

#[test]
fn a_stream_is_sorted_within_its_window() {
    assert_like_sorted(
        &random_rows(400, |at, rng| at / 4 + rng.u32(..=30)),
        "- --reorder 30s",
        "--max-violations 0",
    );
}

#[test]
fn a_stream_that_goes_back_in_time_is_an_error() {
    let folder = project(&[("a.assay", SPEC)]);
    let trace = csv(&[(5, 1, 'a'), (3, 2, 'a'), (4, 1, 'c')]);
    let run = folder.run_with_input("monitor a.assay - --reorder 1.5", &trace);
    assert_eq!(run.status, 2);
    snapshot!(format!("{trace}\n{}", run.stderr));
    assert_eq!(folder.run_with_input("monitor a.assay -", &trace).status, 2);
    let as_written = folder.run_with_input("monitor a.assay - --order file --format json", &trace);
    assert_eq!(counts(&serde_json::from_str(&as_written.stdout).unwrap(), 0), [1, 0, 1]);
}

#[test]
fn a_violation_is_told_while_the_stream_is_open() {
    let folder = project(&[("a.assay", SPEC)]);
    let mut child = Command::new(crate::support::PROGRAM)
        .arg("monitor")
        .arg(folder.path("a.assay"))
        .arg("-")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = child.stdin.take().unwrap();
    let output = BufReader::new(child.stdout.take().unwrap());
    let (sender, lines) = std::sync::mpsc::channel();
    std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.unwrap())));
    input.write_all(b"case,event\n1,b\n").unwrap();
    let first = lines.recv_timeout(std::time::Duration::from_secs(60));
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_eq!(first.unwrap(), "fail <stdin>:2: `b` is not allowed first");
}

#[test]
fn an_error_that_only_the_order_of_the_file_causes_is_none() {
    let spec = "property P { event a, b  var n: 0..=1 = 0  on a { n = n + 1 }  on b { n = 0 } }
        machine M { input a, b  var n: 0..=1 = 0
            initial state S { on a stay { n = n + 1 }  on b stay { n = 0 } } }";
    let folder = crate::support::Project::with("a.assay", spec);
    folder.write("late.csv", "time,event\n1,a\n3,a\n2,b\n");
    folder.write("wrong.csv", "time,event\n1,a\n2,a\n3,b\n");
    for item in ["P", "M"] {
        let status = |log| folder.run(&format!("monitor a.assay#{item} {log}")).status;
        assert_eq!(["late.csv", "wrong.csv"].map(status), [0, 2], "{item}");
    }
}
