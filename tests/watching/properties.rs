//! `assay monitor` on properties.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::json;

use crate::lines::{self, Line, Verdict};
use crate::support::{Project, seeds};

const DELIVERY: &str = "
property Delivery by id {
    event send(to: int), receive(at: int), cancel
    whenever send expect receive if receive.at == send.to within 3..=10
    whenever receive require earlier send within 0..=10
    whenever cancel forbid receive within 0..=60
    measure latency from send to receive
    finally mean(latency) <= 8
}";

fn project(spec: &str, trace: &str) -> Project {
    let project = Project::with("spec.assay", spec);
    project.write("log.csv", trace.trim_start());
    project
}

#[test]
fn verdicts_and_times_are_those_of_the_definitions() {
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let all: Vec<Line> = (0..rng.usize(1..=2)).map(|_| Line::random(rng)).collect();
        let (by_key, trace) = lines::random_trace(rng, 60);
        let spec = format!(
            "property P by case {{\n    event a(v: int), b(v: int), c\n{}}}",
            lines::source(&all)
        );
        let project = project(&spec, &lines::csv(&trace));
        let end = trace.last().unwrap().1.time;
        let wanted: Vec<Verdict> =
            by_key.iter().map(|events| lines::judge(&all, events, end)).collect();
        let failures = wanted.iter().enumerate().filter_map(|(key, verdict)| match verdict {
            Verdict::Fail(time) => Some((key.to_string(), *time)),
            _ => None,
        });
        let report =
            project.run("monitor spec.assay log.csv --format json --max-violations 0").json();
        let item = &report["items"][0];
        let found = item["violations"].as_array().unwrap().iter();
        let found = found.map(|it| {
            (it["key"].as_str().unwrap().to_owned(), (it["time"].as_f64().unwrap() * 1e9) as i64)
        });
        assert_eq!(
            BTreeMap::from_iter(found),
            BTreeMap::from_iter(failures),
            "seed {seed}\n{spec}"
        );
        let count = |verdict| wanted.iter().filter(|&&it| it == verdict).count();
        assert_eq!(
            [&item["pass"], &item["unresolved"]],
            [Verdict::Pass, Verdict::Unresolved].map(|it| json!(count(it))).each_ref(),
            "seed {seed}\n{spec}"
        );

        project.run("gen monitor spec.assay -o monitor.json").exits(0);
        let stored = project.run("monitor monitor.json log.csv --format json --max-violations 0");
        assert_eq!(stored.json(), report, "seed {seed}\n{spec}");
    }
}

#[test]
fn a_report_has_deadlines_open_obligations_and_vacuous_lines() {
    let trace = "
time,id,event,to,at
0,a,send,1,
1,b,send,2,
4,a,receive,,1
5,b,receive,,7
6,,heartbeat,,
20,c,Send,3,
21,d,send,4,
";
    let lines = [
        "monitor spec.assay log.csv",
        "monitor spec.assay log.csv --complete",
        "monitor spec.assay log.csv --format junit",
    ];
    let project = project(DELIVERY, trace);
    snapshot!(project.transcript(&["spec.assay", "log.csv"], &lines));
    let report = project.run("monitor spec.assay log.csv --format json").json();
    let violation = &report["items"][0]["violations"][0];
    assert_eq!(
        [&violation["time"], &violation["record"], &violation["opened"]["time"]],
        [&json!(11), &json!(2), &json!(1)]
    );
    assert_eq!(report["items"][0]["lines"][2]["verdict"], "vacuous");
}

#[test]
fn finally_fails_the_property_though_every_key_passes() {
    let project = project(DELIVERY, "time,id,event,to,at\n0,a,send,1,\n9,a,receive,,1\n");
    snapshot!(project.transcript(&["log.csv"], &["monitor spec.assay log.csv"]));
    project.write("log.csv", "time,id,event\n0,a,cancel\n");
    let item = &project.run("monitor spec.assay log.csv --format json").json()["items"][0];
    assert_eq!((&item["verdict"], &item["pass"]), (&json!("unresolved"), &json!(1)));
    project.run("monitor spec.assay log.csv --complete").exits(1);
}

#[test]
fn statistics_are_stable_and_percentiles_near() {
    let spec =
        "property P { event e(x: real, n: int)  measure x = e.x on e  measure n = e.n on e }";
    let rows: String =
        (0..20_000).map(|at| format!("e,{},{}\n", 1e9 + f64::from(at % 3), at + 1)).collect();
    let report = project(spec, &format!("event,x,n\n{rows}"))
        .run("monitor spec.assay log.csv --format json")
        .json();
    let [x, n] = ["x", "n"].map(|name| &report["items"][0]["measures"][name]);
    assert!((x["variance"].as_f64().unwrap() - 2.0 / 3.0).abs() < 1e-4, "{x}");
    assert_eq!(
        (&x["percentiles"]["p50"], &x["percentiles_exact"]),
        (&json!(1e9 + 1.0), &json!(true))
    );
    assert_eq!([&n["mean"], &n["min"], &n["max"]], [&json!(10_000.5), &json!(1), &json!(20_000)]);
    assert!(
        (n["percentiles"]["p90"].as_f64().unwrap() - 18_000.0).abs() < 18.0
            && n["percentiles_exact"] == false,
        "{n}"
    );
}

#[test]
fn always_reads_the_states_that_sim_writes() {
    let spec = include_str!("../../examples/crossing.assay")
        .replace("faulty: bool = false", "faulty: bool = true");
    let project = Project::with("spec.assay", spec);
    project.run("sim spec.assay#Crossing --until 80 --states -o states.jsonl").exits(0);
    project.run("sim spec.assay#Crossing --until 80 -o plain.jsonl").exits(0);
    project.write("columns.csv", "time,event,north,east\n0,north_goes,Green,Red\n5,tick,,green\n");
    let lines = ["states.jsonl", "plain.jsonl", "columns.csv"]
        .map(|trace| format!("monitor spec.assay#Safe {trace}"));
    snapshot!(
        project.transcript(&["states.jsonl", "columns.csv"], &lines.each_ref().map(String::as_str))
    );
    project.run("monitor spec.assay#Crossing states.jsonl").exits(0);
}

#[test]
fn a_trace_that_cannot_be_judged_says_why() {
    let spec = "property P {\n event a(v: 0..=3), b\n var n: 0..=1 = 0\n on a { n = n + a.v }\n whenever a expect b within 0..=1\n}";
    let project = project(spec, "time,event,v\n0,a,1\n0,a,1\n");
    let traces = [
        ("untimed", "event,v\na,1\n"),
        ("range", "time,event,v\n0,a,4\n"),
        ("field", "time,event\n0,a\n"),
        ("other", "time,event\n0,A\n"),
        ("back", "time,event\n1,b\n0,b\n"),
    ];
    let mut lines = vec!["monitor spec.assay log.csv".to_owned()];
    for (name, trace) in traces {
        project.write(&format!("{name}.csv"), trace);
        lines.push(format!("monitor spec.assay {name}.csv --order file"));
    }
    snapshot!(
        project.transcript(&["spec.assay"], &lines.iter().map(String::as_str).collect::<Vec<_>>())
    );
}

#[test]
fn a_damaged_stored_monitor_is_refused() {
    let project = project(DELIVERY, "time,id,event,to\n0,a,send,1\n");
    let stored = project.run("gen monitor spec.assay").exits(0).to_owned();
    for (right, wrong) in [
        ("\"event\": 1", "\"event\": 9"),
        ("\"field\": 0", "\"field\": 5"),
        ("\"operands\": 2", "\"operands\": 1"),
        ("\"measure\": 0", "\"measure\": 1"),
        ("\"start\": \"3\"", "\"start\": \"30\""),
    ] {
        project.write("monitor.json", stored.replace(right, wrong));
        let outcome = project.run("monitor monitor.json log.csv");
        assert!(
            outcome.status == 2 && outcome.stderr.contains("not a valid monitor"),
            "{wrong}: {outcome:?}"
        );
    }
}

#[test]
fn a_stored_monitor_with_something_empty_is_refused() {
    let spec = "enum Side { left }
property P { event a(n: 1..=5, side: Side), b  sequence a, b }";
    let project = project(spec, "time,event,n,side\n0,a,1,left\n1,b,,\n");
    let stored = project.run("gen monitor spec.assay").json().to_string();

    for (right, wrong, cause) in [
        ("[1,5]", "[5,1]", "the range 5..=1 is empty"),
        (r#"["left"]"#, "[]", "the enum `Side` has no variant"),
        (r#""sequence":[{"event":0},{"event":1}]"#, r#""sequence":[]"#, "a sequence has no event"),
    ] {
        assert!(stored.contains(right), "{stored}");
        project.write("monitor.json", stored.replace(right, wrong));

        let outcome = project.run("monitor monitor.json log.csv");
        assert!(outcome.status == 2 && outcome.stderr.contains(cause), "{wrong}: {outcome:?}");
    }
}

#[test]
fn the_library_monitors_properties() {
    let project = Project::with("spec.assay", DELIVERY);
    let spec = assay::compile(project.path("spec.assay")).unwrap();
    let record =
        |time, event| [("time", time), ("id", "1"), ("event", event), ("to", "2"), ("at", "2")];
    assert!(!spec.monitor([record("0", "send"), record("4", "receive")]).unwrap().has_failed());
    assert!(spec.monitor([record("0", "send"), record("10.5", "tick")]).unwrap().has_failed());
}
