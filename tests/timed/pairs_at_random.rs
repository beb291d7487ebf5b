//! Every way of running a scenario gives one verdict, on random machines and scenarios.

use std::fmt::Write;

use fastrand::Rng;
use serde_json::Value;

use crate::oracle::{self, Event, SECOND};
use crate::random::Machine;
use crate::support::Project;
use crate::{seeds, suites};

const LINK: &str = "interface Link { input a, b(v: int)  output x, y(n: 0..=2) }\n";

/// A scenario `name` that a run of the machine passes, often with an output just on a window's end.
/// With `slips`, some windows and silences miss by a nanosecond.
fn scenario(name: &str, machine: &Machine, slips: bool, rng: &mut Rng) -> String {
    let (trace, _) = oracle::random_trace(machine, rng, 0);
    let mut text = String::new();
    let mut lines = String::new();
    let mut names = Vec::new();
    let mut began = 0;
    let mut close = |lines: &mut String| {
        names.push(format!("{name}{}", names.len()));
        writeln!(text, "pair {}: Link {{ {} }}", names.last().unwrap(), std::mem::take(lines))
            .unwrap();
    };

    for event @ &(time, letter, value) in &trace[..rng.usize(2..10)] {
        let mut waited = time - began;
        began = time;
        let slip = i64::from(slips && rng.u8(..8) == 0);
        if rng.u8(..4) == 0 && (waited > 0 || oracle::is_input(event)) {
            let silence = if oracle::is_input(event) { waited } else { waited - 1 + slip };
            write!(lines, "expect nothing for {silence}ns").unwrap();
            waited -= silence;
            close(&mut lines);
        }

        let field = if letter == 'y' && rng.bool() { "_".to_owned() } else { value.to_string() };
        let message =
            if matches!(letter, 'b' | 'y') { format!("{letter}({field})") } else { letter.into() };
        if oracle::is_input(event) {
            write!(lines, "send {message} after {waited}ns  ").unwrap();
        } else {
            let (low, high) = [(slip, SECOND), (-SECOND, -slip), (0, 0)][rng.usize(..3)];
            write!(
                lines,
                "expect {message} within {}ns..={}ns",
                (waited + low).max(0),
                (waited + high).max(0)
            )
            .unwrap();
            close(&mut lines);
        }
    }

    lines += "expect nothing for 0";
    close(&mut lines);
    format!("{text}scenario {name} = {}\n", names.join(", "))
}

/// A project with `m.assay` and the scenario `S` in `s.assay`, and the oracle's verdict.
fn case(seed: u64) -> (Project, bool) {
    let rng = &mut Rng::with_seed(seed);
    let machine = Machine::random(rng);
    let project = Project::with("m.assay", machine.source());
    project.write("s.assay", LINK.to_owned() + &scenario("S", &machine, true, rng));
    let passes = oracle::passes(&machine, &suites::tests(&project, "s.assay")[0]);
    (project, passes)
}

/// Couples the test model to the machine, and shows the events between them.
fn bench(model: &str) -> String {
    let (_, outermost) = model.split_once("system STest").unwrap();
    let sent = ["a", "b"].into_iter().filter(|input| outermost.contains(&format!("-> {input}\n")));
    let inputs: String = sent.map(|input| format!("connect test.{input} -> m.{input}\n")).collect();
    format!(
        "import \"m.assay\"\nimport \"model.assay\"
system Bench {{ output pass, fail(name: text)
part m: M  part test: STest
connect m.x -> test.x  connect m.y -> test.y  connect test.pass -> pass  connect test.fail -> fail
{inputs}}}"
    )
}

#[test]
fn run_verify_the_test_model_and_the_monitor_agree_with_the_oracle() {
    let mut verdicts = [0; 2];
    for seed in seeds(40) {
        let (project, passes) = case(seed);
        let context =
            format!("seed {seed}\n{}{}", project.read("m.assay"), project.read("s.assay"));
        let outcome = project.run("run s.assay --format json -- ASSAY sim m.assay --serve");
        assert_eq!(outcome.status, i32::from(!passes), "{context}");

        project
            .write("claim.assay", "import \"m.assay\"\nimport \"s.assay\"\nverify M satisfies S");
        assert_eq!(project.run("check claim.assay").status, i32::from(!passes), "{context}");

        project.run("gen model s.assay --format assay -o model.assay").exits(0);
        if seed % 8 == 0 {
            assert_eq!(project.findings("model.assay"), [], "{context}");
        }
        project.write("bench.assay", bench(&project.read("model.assay")));
        let records = project.run("sim bench.assay --all --until 200").json_lines();
        let said: Vec<&Value> = records.iter().filter(|record| record["part"].is_null()).collect();
        let [verdict] = said[..] else { panic!("{said:?} {context}") };
        assert_eq!(verdict["event"] == "pass", passes, "{context}");
        assert_eq!(verdict["fields"]["name"], outcome.json()["tests"][0]["pair"], "{context}");

        let event = |record: &Value| -> Event {
            let letter = record["event"].as_str().unwrap().chars().last().unwrap();
            (oracle::nanos(&record["time"]), letter, oracle::message(record).1)
        };
        let mut trace: Vec<Event> =
            records.iter().filter(|it| it["part"] == "m").map(event).collect();
        trace.push((200 * SECOND, 'a', 0));
        project.write("trace.csv", oracle::csv(&trace));
        let report = project.run("monitor s.assay trace.csv --format json").json();
        assert_eq!(
            report["items"][0]["verdict"],
            if passes { "pass" } else { "fail" },
            "{context}"
        );
        verdicts[usize::from(passes)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 5), "{verdicts:?}");
}

#[test]
fn generated_rust_tests_agree_with_the_oracle() {
    let project = Project::with("driver.rs", include_str!("scenario.rs.in"));
    let mut modules = String::new();
    let mut calls = String::new();
    let mut expected = String::new();
    for seed in 0..16 {
        let (own, passes) = case(seed);
        for (what, module) in [("model m.assay", "m"), ("tests s.assay", "s")] {
            project.write(
                &format!("{module}{seed}.rs"),
                own.run(&format!("gen {what} --format rust")).exits(0),
            );
            writeln!(modules, "mod {module}{seed};").unwrap();
        }
        writeln!(modules, "adapt!(m{seed}, s{seed});").unwrap();
        writeln!(
            calls,
            "println!(\"{{}}\", s{seed}::run_all(|| m{seed}::Model::new().unwrap()).is_ok());"
        )
        .unwrap();
        writeln!(expected, "{passes}").unwrap();
    }

    project.write("main.rs", format!("include!(\"driver.rs\");\n{modules}fn main() {{\n{calls}}}"));
    assert_eq!(project.run_rust("main.rs", &[]).exits(0), expected);
    assert!(expected.contains("true") && expected.contains("false"));
}

/// A machine that passes both is proof that there is no conflict. The same inputs with other
/// outputs at exact times are proof that there is one.
#[test]
fn conflicts_are_those_that_no_implementation_escapes() {
    let mut conflicts = 0;
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let machine = Machine::random(rng);
        let [first, second] = [("P", seed), ("Q", seed + seed % 2)]
            .map(|(name, seed)| scenario(name, &machine, false, &mut Rng::with_seed(seed)));
        let project = Project::with("m.assay", machine.source());
        project.write("both.assay", format!("{LINK}{first}{second}"));
        if suites::tests(&project, "both.assay").iter().all(|test| oracle::passes(&machine, test)) {
            assert_eq!(project.findings("both.assay"), [], "seed {seed}");
        }
        let other = first.replace('P', "Q").replacen("expect x", "expect y(_)", 1);
        project.write("both.assay", format!("{LINK}{first}{other}"));
        let found =
            project.findings("both.assay").iter().any(|(code, _)| code == "conflicting-pairs");
        assert_eq!(found, first.contains("expect x"), "seed {seed}");
        conflicts += usize::from(found);
    }
    assert!(conflicts > 10);
}

#[test]
fn derived_scenarios_verify_and_find_what_the_suite_finds() {
    for seed in seeds(8) {
        let rng = &mut Rng::with_seed(seed);
        let machine = Machine::random(rng);
        let project = Project::with("m.assay", machine.source());
        project.run("gen pairs m.assay -o pairs.assay").exits(0);
        project.run("check pairs.assay").exits(0);
        let [own, derived] = ["m.assay", "pairs.assay"].map(|spec| suites::tests(&project, spec));
        for _ in 0..10 {
            let (faulty, _) = machine.faulty(rng);
            let [own, derived] = [&own, &derived]
                .map(|tests| tests.iter().all(|test| oracle::passes(&faulty, test)));
            assert_eq!(own, derived, "seed {seed}");
        }
    }
}
