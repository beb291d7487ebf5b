//! Properties as Rust.

use std::fmt::Write;

use fastrand::Rng;

use crate::lines::{self, Line};
use crate::support::Project;

#[test]
fn generated_monitors_say_what_the_program_says() {
    let rng =
        &mut Rng::with_seed(std::env::var("ASSAY_SEEDS").map_or(0, |count| count.parse().unwrap()));
    let mut spec = String::new();
    let mut calls = String::new();
    for number in 0..30 {
        let all: Vec<Line> = (0..3).map(|_| Line::random(rng)).collect();
        let measures = "measure gap from a to b if b.v == a.v  measure sum = a.v + n on a  finally mean(gap) <= 2 && max(sum) < 5";
        _ = writeln!(
            spec,
            "property P{number} by case {{\n event a(v: int), b(v: int), c\n{}{measures}\n}}",
            lines::source(&all)
        );
        _ = writeln!(calls, "    report!(p{number});");
    }

    let project = Project::with("spec.assay", spec);
    let (_, trace) = lines::random_trace(rng, 80);
    project.write("log.csv", lines::csv(&trace));
    project.run("gen monitor spec.assay --format rust -o monitors.rs").exits(0);

    let main = r#"
mod monitors { include!("monitors.rs"); }
macro_rules! report { ($module:ident) => {{
    use monitors::$module::*;
    let mut monitor = Monitor::new();
    let mut told = std::collections::HashSet::new();
    let mut firsts = Vec::new();
    for row in include_str!("log.csv").lines().skip(1) {
        let cells: Vec<&str> = row.split(',').collect();
        let time = std::time::Duration::from_secs_f64(cells[0].parse().unwrap());
        let v = cells[3].parse().unwrap();
        let event = match cells[2] { "a" => Event::A { v }, "b" => Event::B { v }, _ => Event::C };
        let found = monitor.observe(time, cells[1], event).unwrap();
        firsts.extend(found.iter().filter(|it| told.insert(it.key)).map(|it| format!("{}@{}:{}", it.key.unwrap(), it.time.as_secs_f64(), it.text)));
    }
    firsts.sort();
    let summary = monitor.summary().unwrap();
    let lines: Vec<String> = summary.lines.iter().map(|it| format!("{:?} {} {} {}", it.verdict, it.count.triggered, it.count.failed, it.count.open)).collect();
    let text = format!("{:?} {} {} {} {lines:?} {firsts:?} {}", summary.verdict, summary.pass, summary.fail, summary.unresolved, monitor.measure_gap().count());
    println!("{}", text.to_lowercase());
}}}
"#;
    project.write("main.rs", format!("{main}fn main() {{\n{calls}}}\n"));

    let report = project.run("monitor spec.assay log.csv --format json --max-violations 0").json();
    let said = project.run_rust("main.rs", &["--edition", "2021"]);
    assert_eq!(said.exits(0).lines().count(), 30);
    for (item, said) in report["items"].as_array().unwrap().iter().zip(said.stdout.lines()) {
        assert_eq!(said, summary(item));
    }
}

/// An item of the program's report, in the form that the generated monitors' driver prints.
fn summary(item: &serde_json::Value) -> String {
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();

    let mut lines = Vec::new();
    for line in item["lines"].as_array().unwrap() {
        let verdict = text(&line["verdict"]);
        lines.push(format!("{verdict} {} {} {}", line["triggered"], line["failed"], line["open"]));
    }

    let mut firsts = Vec::new();
    for violation in item["violations"].as_array().unwrap() {
        if violation["kind"] != "finally" {
            let key = text(&violation["key"]);
            let rule = text(&violation["rules"][0]["rule"]);
            firsts.push(format!("{key}@{}:{rule}", violation["time"]));
        }
    }
    firsts.sort();

    let verdict = text(&item["verdict"]);
    let counts = format!("{} {} {}", item["pass"], item["fail"], item["unresolved"]);
    format!("{verdict} {counts} {lines:?} {firsts:?} {}", item["measures"]["gap"]["count"])
}

#[test]
fn every_type_and_probe_compiles_and_runs() {
    let spec = r#"
enum Count { low, high }
machine Tank {
    input fill(level: Count, by: time, name: text, rate: real, items: list<0..=3, 2>), "type"
    output "type"
    var age: time = 0
    var seen: list<0..=3, 2> = []
    var depth: 0..=9 = 0
    initial state Dry { on fill -> Wet { age = fill.by; seen = fill.items; depth = 1 } }
    state Wet { after 1 -> Dry { emit "type" } }
}
/// Says <b>nothing</b> of */ itself.
property Everything: Tank {
    var last: text = "\"\n"
    var total: 0..=1 = 0
    on fill as f if f.level == Count.high { last = f.name; if f.rate > 0.5 { total = total + 1 } }
    whenever fill as p forbid fill as q if q.name == p.name && q.rate == p.rate && q.level == p.level && q.by == p.by && q.items == p.items within 0..2
    whenever output."type" require earlier fill if len(fill.items) > 0 && last != "x"
    sequence fill as p, input."type", fill as q if q.items == p.items
    always Tank is Dry || age < 5 && len(seen) < 2 && depth < 3
    measure rate = fill.rate on fill
    measure wait = fill.by on fill
    finally variance(rate) < 1 && min(rate) >= 0 && mean(wait) < 9 && variance(wait) < 1 && min(wait) > 0 && count(wait) > 0
}
property Single { event only(v: 0..=1)  never only if only.v == 1 }
property Bare { event e }
"#;
    let project = Project::with("spec.assay", spec);
    project.run("gen monitor spec.assay --format rust -o monitors.rs").exits(0);
    project.write("main.rs", r#"
#![deny(missing_docs)]
//! A user's crate.
/// The monitors.
pub mod monitors { include!("monitors.rs"); }
use monitors::everything::*;
use std::time::Duration;
fn main() {
    let mut monitor = Monitor::new();
    let second = Duration::from_secs(1);
    let fill = |rate| Event::Fill { level: Count2::High, by: second, name: "a".into(), rate, items: vec![1] };
    assert_eq!(monitor.observe(second, fill(0.0)), Ok(vec![]));
    assert_eq!(monitor.observe(second, fill(0.75)), Ok(vec![]));
    assert_eq!(monitor.observe(2 * second, fill(-0.0)).unwrap()[0].opened, Some((second, fill(0.0))));
    assert_eq!(monitor.advance(second), Err(Fault::Error("time goes back")));
    let parts = Parts { state: TankState::Wet, state_age: 6 * second, state_seen: vec![], state_depth: 1 };
    println!("{}", monitor.settled(3 * second, parts).unwrap()[0]);
    println!("{:?}", monitor.summary().unwrap().lines.last().unwrap().verdict);
    println!("{}", monitor.observe(9 * second, fill(1.0)).unwrap_err());
    println!("{}", monitors::single::Monitor::new().observe(second, monitors::single::Event::Only { v: 2 }).unwrap_err());
}
"#);
    snapshot!(project.run_rust("main.rs", &[]).exits(0));
}

#[test]
fn a_build_script_takes_a_file_of_properties_alone() {
    let project = Project::with(
        "rules.assay",
        "property Prompt { event ask, answer  whenever ask expect answer within 0..5 }",
    );
    assay::Build::new(project.path("rules.assay"))
        .tests()
        .monitors()
        .out_dir(project.path(""))
        .run()
        .unwrap();
    let code = project.read("rules.rs");
    snapshot!(
        code[code.find("/// The property").unwrap()
            ..code.find("/// What all properties share").unwrap()]
            .replace(project.path("").to_str().unwrap(), "")
    );
}
