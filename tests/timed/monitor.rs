//! Checking recorded traces against machines.

use fastrand::Rng;

use crate::oracle::{self, Event};
use crate::random::Machine;
use crate::support::Project;
use crate::{WORKER, seeds};

/// The trace with one output lost, doubled, changed or a little late.
pub fn spoiled(trace: &[Event], rng: &mut Rng) -> Option<Vec<Event>> {
    let last_input = trace.iter().rposition(oracle::is_input)?;
    let is_followed =
        |&at: &usize| !oracle::is_input(&trace[at]) && trace[at].0 < trace[last_input].0;
    let outputs: Vec<usize> = (0..last_input).filter(is_followed).collect();
    let at = rng.choice(outputs)?;
    let mut trace = trace.to_vec();
    match rng.u8(..4) {
        0 => _ = trace.remove(at),
        1 => trace.insert(at, trace[at]),
        2 => trace[at] = (trace[at].0, 'y', (trace[at].2 + 1) % 3),
        _ => trace[at].0 += oracle::SECOND / 10,
    }
    trace.sort_by_key(|event| event.0);
    Some(trace)
}

#[test]
fn a_true_trace_passes_and_a_spoiled_one_fails() {
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let machine = Machine::random(rng);
        // On a bound, a tolerance allows either side of it.
        let (jitter, tolerance) = if seed % 2 == 0 { (0, "0") } else { (oracle::CLEAR, "10ms") };
        let (trace, _) = oracle::random_trace(&machine, rng, jitter);
        let project = Project::with("m.assay", machine.source());
        project.write("true.csv", oracle::csv(&trace));
        project.run("gen monitor m.assay --format json -o monitor.json").exits(0);
        let spoiled =
            spoiled(&trace, rng).map(|trace| project.write("spoiled.csv", oracle::csv(&trace)));
        for spec in ["m.assay", "monitor.json"] {
            project.run(&format!("monitor {spec} true.csv")).exits(0);
            project.run(&format!("monitor {spec} true.csv --tolerance 10ms")).exits(0);
            if spoiled.is_some() {
                project
                    .run(&format!("monitor {spec} spoiled.csv --tolerance {tolerance}"))
                    .exits(1);
            }
        }
    }
}

#[test]
fn late_missing_and_owed_outputs() {
    let project = Project::with("worker.assay", WORKER);
    project.write(
        "jobs.csv",
        "case,time,event,value\nlate,2,in,4\nlate,12.2,out,1\nlate,19.2,out,6\nmute,2,in,4\nmute,13,in,2\nowing,2,in,4\nwrong,2,in,4\nwrong,12,out,2\n",
    );
    snapshot!(project.transcript(
        &["jobs.csv"],
        &[
            "monitor worker.assay#Worker jobs.csv",
            "monitor worker.assay#Worker jobs.csv --tolerance 250ms"
        ]
    ));
}

#[test]
fn a_run_that_falls_silent_while_others_go_on_does_not_pass() {
    let project = Project::with("worker.assay", WORKER);
    let counts = |rows: &str| {
        project.write("jobs.csv", format!("case,time,event,value\n{rows}"));
        let item =
            &project.run("monitor worker.assay#Worker jobs.csv --format json").json()["items"][0];
        ["pass", "fail", "unresolved"].map(|verdict| item[verdict].as_u64().unwrap())
    };
    assert_eq!(counts("mute,2,in,4\nother,60,in,0\n"), [1, 0, 1]);
    assert_eq!(
        counts("mute,2026-01-05T10:00:00Z,in,4\nother,2026-01-05T10:01:00Z,in,0\n"),
        [1, 1, 0]
    );
}

#[test]
fn a_field_named_case_is_no_key_and_coverage_is_refused() {
    let spec = "machine M { input a(case: int)  output y  initial state S { on a -> T } state T { after 1 -> S { emit y } } }";
    let project = Project::with("m.assay", spec);
    project.write("in.csv", "time,event,case\n1,a,7\n");
    project.run("sim m.assay --input in.csv -o trace.jsonl").exits(0);
    assert_eq!(
        project.run("monitor m.assay trace.jsonl --format json").json()["items"][0]["verdict"],
        "pass"
    );
    project.run("monitor m.assay trace.jsonl --min-coverage 100%").exits(2);
}

#[test]
fn a_column_with_two_decimal_marks_is_refused_whichever_events_have_them() {
    let spec = "machine Till { input pay(amount: real), refund(amount: real)  output big
        initial state S { on pay if pay.amount > 1000.0 stay { emit big }  on refund stay } }
    property Small: Till { never pay if pay.amount > 1000.0  never refund if refund.amount > 9.0 }";
    let project = Project::with("till.assay", spec);
    project.write("log.csv", "time;event;amount\n1;refund;2,5\n2;pay;1.200\n");
    for command in ["monitor till.assay#Till", "monitor till.assay#Small", "sim till.assay --input"]
    {
        let refused = project.run(&format!("{command} log.csv"));
        refused.exits(2);
        assert!(refused.stderr.contains("log.csv:3: `amount` is `1.200`"), "{}", refused.stderr);
    }
    project.write("comma.csv", "time;event;amount\n1;refund;2,5\n");
    project.write("point.csv", "time,event,amount\n1,pay,2.5\n");
    project.run("monitor till.assay comma.csv point.csv").exits(0);
}

#[test]
fn violations_of_outputs_with_several_fields_are_grouped_by_kind() {
    let spec = "machine M { input go  output out(a: 1..=1, b: 2..=2)
        initial state S { on go -> T }  state T { after 5 -> S { emit out(1, 2) } } }";
    let project = Project::with("m.assay", spec);
    let runs = [("x", 6), ("y", 7), ("z", 4)]
        .map(|(case, at)| format!("0,{case},go,,\n{at},{case},out,1,2\n"));
    project.write("log.csv", format!("time,case,event,a,b\n{}", runs.concat()));
    let report = project.run("monitor m.assay log.csv --format json").json();
    let kinds = report["items"][0]["violation_kinds"].as_array().unwrap();
    let kinds: Vec<_> =
        kinds.iter().map(|it| format!("{} {}", it["count"], it["message"])).collect();
    assert_eq!(
        kinds,
        [r#"2 "`out(a = 1, b = 2)` is late""#, r#"1 "`out(a = 1, b = 2)` is early""#]
    );
}
