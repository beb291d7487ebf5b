//! Pairs and scenarios: their checks, tests, reports and models.

use crate::support::Project;

const ADDERS: &str = include_str!("../../examples/adders.assay");
const MACHINES: [&str; 3] = ["Refreshing", "Ordered", "Unordered"];

const SERVER: &str = "machine Server {
    input ask(id: 0..=3), cancel
    output answer(id: 0..=3), busy
    var current: 0..=3 = 0
    initial state Idle { on ask -> Working { current = ask.id } }
    state Working {
        on ask stay { emit busy }
        on cancel -> Idle
        after 2 -> Idle { emit answer(current) }
    }
}

/// 4.1: A request is answered within 3 s.
pair Answers: Server {
    send ask(2)
    expect answer(2) within 1..=3
}

/// 4.2: A second request is refused
/// at once.
pair Refuses: Server {
    given Working
    send ask(_) after 1
    expect busy within 0..=0
}

/// 4.3: The first is still answered.
pair GoesOn: Server { expect answer(_) within 0..=1 }

scenario Overload = Refuses, GoesOn
scenario Day = Answers, Overload
";

fn check(source: &str) -> String {
    Project::with("spec.assay", source)
        .transcript(&["spec.assay"], &["check spec.assay --message-format plain"])
}

#[test]
fn a_pair_with_several_expectations_is_split_by_fix() {
    let project = Project::with(
        "spec.assay",
        "interface Link { input a  output x, y }\n\n/// Both answers.\npair Both: Link {\n    send a\n    expect x within 0..=1 // first\n    expect y within 0..=1\n    send a\n    expect nothing for 2\n}\n\npair Both2: Link { send a after 1  expect x within 0..=1  expect y within 0..=1 }\n",
    );
    let before = project.transcript(
        &["spec.assay"],
        &["check spec.assay --message-format short", "check spec.assay --fix"],
    );
    snapshot!(before + &project.transcript(&["spec.assay"], &[]));
    assert_eq!(project.findings("spec.assay"), []);
}

#[test]
fn a_conflict_shows_the_inputs_and_both_needs() {
    snapshot!(check(
        "interface Link { input ask(id: int)  output answer(id: int) }
pair Greets: Link { send ask(1)  expect answer(_) within 0..=2 }
pair Quick: Link { send ask(7) after 3  expect answer(7) within 0..1 }
pair Slow: Link { send ask(7) after 3  expect answer(7) within 1..=5 }
scenario First = Greets, Quick
scenario Second = Greets, Slow"
    ));
}

#[test]
fn a_false_claim_shows_what_the_machine_does() {
    snapshot!(check(&format!(
        "{SERVER}
pair Echoes: Server {{ send ask(_) after 9  expect answer(0) within 0..=3 }}
verify Server satisfies Day, Echoes
verify Server violates Answers"
    )));
}

#[test]
fn a_given_state_that_no_run_rests_in_is_an_error() {
    snapshot!(check(
        "machine M {
    input a   output x
    initial state Idle { on a -> Passing }
    state Passing { after 0 -> Idle { emit x } }
}
pair P: M { given Passing  expect x within 0..=0 }"
    ));
}

#[test]
fn the_report_is_a_requirements_matrix() {
    let project = Project::with("server.assay", SERVER);
    project.write("mute.assay", SERVER.replace("{ emit busy }", ""));
    snapshot!(project.transcript(
        &["server.assay"],
        &[
            "gen tests server.assay#Day",
            "run server.assay#Day -- ASSAY sim server.assay --serve",
            "run server.assay#Day -- ASSAY sim mute.assay --serve",
        ]
    ));
    project.run("gen tests server.assay#Day -o day.json").exits(0);
    let report = project.run("run day.json --format json -- ASSAY sim mute.assay --serve").json();
    let verdicts = [0, 1, 2].map(|pair| report["pairs"][pair]["verdict"].as_str());
    assert_eq!(verdicts, [Some("pass"), Some("fail"), None]);
    assert_eq!(report["pairs"][0]["doc"], "4.1: A request is answered within 3 s.");
}

#[test]
fn the_adders_are_told_apart_as_the_example_claims() {
    let project = Project::with("adders.assay", ADDERS);
    assert_eq!(project.findings("adders.assay"), []);
    for (scenario, statuses) in [("Forgets", [1, 0, 0]), ("AnyOrder", [1, 1, 0])] {
        for (machine, status) in MACHINES.into_iter().zip(statuses) {
            project
                .run(&format!(
                    "run adders.assay#{scenario} -- ASSAY sim adders.assay#{machine} --serve"
                ))
                .exits(status);
        }
    }
}

#[test]
fn the_scenarios_of_each_adder_pass_on_it_alone() {
    let project = Project::with("specs/adders.assay", ADDERS);
    project.write("derived/.keep", "");
    for own in MACHINES {
        project.run(&format!("gen pairs specs/adders.assay#{own} -o derived/pairs.assay")).exits(0);
        assert_eq!(project.findings("derived/pairs.assay"), []);
        for machine in MACHINES {
            let outcome = project.run(&format!(
                "run derived/pairs.assay -- ASSAY sim specs/adders.assay#{machine} --serve"
            ));
            assert!(
                outcome.exits(i32::from(machine != own)).contains("The pairs exercise every line.")
            );
        }
    }
}

#[test]
fn derived_pairs_are_readable_source() {
    let project = Project::with(
        "lamp.assay",
        "enum Shade { dim, \"very bright\" }
machine Lamp {
    input press   output shine(shade: Shade)
    initial state Off { on press -> On { emit shine(`very bright`) } }
    state On { after 1min -> Off { emit shine(dim) } }
}",
    );
    snapshot!(project.transcript(&["lamp.assay"], &["gen pairs lamp.assay --method tree"]));
    project.write("m.dot", "digraph { a -> b [label=\"go / x y\"]; b -> a [label=\"go / z\"] }");
    for spec in ["lamp.assay", "m.dot"] {
        project.run(&format!("gen pairs {spec} -o pairs.assay")).exits(0);
        assert_eq!(project.findings("pairs.assay"), [], "{spec}");
    }
}

#[test]
fn a_test_model_as_source_json_and_rust() {
    let project = Project::with("radar.assay", include_str!("../../examples/correlation.assay"));
    snapshot!(project.transcript(&[], &["gen model radar.assay#SingleReport --format assay"]));
    for (format, file) in [("assay", "model.assay"), ("json", "model.json"), ("rust", "model.rs")] {
        project
            .run(&format!("gen model radar.assay#Baseline --format {format} -o {file}"))
            .exits(0);
    }
    assert_eq!(project.findings("model.assay"), []);
    let said = project.run("sim model.json").json_lines();
    assert_eq!(said.last().unwrap()["fields"]["name"], "InitialCorrelation");
    project.write(
        "main.rs",
        "mod model;
fn main() {
    let outputs = model::Model::new().unwrap().advance(std::time::Duration::from_secs(60)).unwrap();
    println!(\"{:?}\", outputs.last().unwrap());
}",
    );
    assert_eq!(
        project.run_rust("main.rs", &[]).exits(0),
        "(12.500000001s, Fail { name: \"InitialCorrelation\" })\n"
    );
}

#[test]
fn a_recorded_trace_is_held_against_a_scenario() {
    let project = Project::with("server.assay", SERVER);
    project.write(
        "log.csv",
        "case,time,event,id\ngood,0,ask,2\ngood,2,answer,2\ngood,2,ask,0\ngood,3,ask,0\ngood,3,busy,\ngood,4,answer,0\nearly,0,ask,2\nearly,0.5,answer,2\nother,0,ask,1\ncut,0,ask,2\n",
    );
    snapshot!(project.transcript(&["log.csv"], &["monitor server.assay#Day log.csv"]));
}

#[test]
fn rule_dependencies_as_dot_and_json() {
    let project = Project::with("adders.assay", ADDERS);
    snapshot!(project.transcript(&[], &["gen dependencies adders.assay#Ordered --format dot"]));
    let graph = project.run("gen dependencies adders.assay#Ordered").json();
    let through_sum =
        graph["dependencies"].as_array().unwrap().iter().filter(|it| it["name"] == "sum");
    let edges: Vec<_> =
        through_sum.map(|it| [&it["from"], &it["to"]].map(|end| end.as_u64().unwrap())).collect();
    assert_eq!(edges, [[0, 2], [1, 2], [2, 3]]);
}

#[test]
fn a_build_script_puts_pairs_beside_the_machine() {
    let project = Project::with("server.assay", SERVER);
    for (spec, module) in [("server.assay", "both"), ("server.assay#Day", "alone")] {
        assay::Build::new(project.path(spec))
            .tests()
            .monitors()
            .module(module)
            .out_dir(project.path(""))
            .run()
            .unwrap();
    }
    project.write(
        "main.rs",
        "mod alone;
mod both;
struct Mute;
impl alone::Sut for Mute {
    fn send(&mut self, _: alone::Input) -> Vec<alone::Output> { Vec::new() }
    fn advance(&mut self, _: std::time::Duration) -> Vec<alone::Output> { Vec::new() }
}
fn main() {
    println!(\"{}\\n{}\", both::pairs::GUARANTEE == alone::GUARANTEE, alone::run_all(|| Mute).unwrap_err());
}",
    );
    let said = project.run_rust("main.rs", &[]);
    assert!(said.exits(0).starts_with("true\n`Day` failed in the pair `Answers`"), "{said:?}");
}

#[cfg(unix)]
#[test]
fn a_wildcard_needs_its_field_and_type() {
    let spec = "interface L { input a(v: int)  output x(v: 0..=7) }\npair P: L { send a(_)  expect x(_) within 0..=0 }";
    let project = Project::with("p.assay", spec);
    project.run("gen tests p.assay -o p.json").exits(0);
    for (fields, statuses) in [("{\"v\":7}", [0, 0]), ("{}", [1, 1]), ("{\"v\":8}", [1, 0])] {
        let script = format!(
            "while read line; do case $line in\n*send*) echo '{{\"outputs\":[{{\"event\":\"x\",\"fields\":{fields}}}]}}';;\n*) echo '{{\"outputs\":[]}}';;\nesac; done"
        );
        project.write("program.sh", script);
        assert_eq!(
            ["p.assay", "p.json"]
                .map(|it| project.run(&format!("run {it} -- sh program.sh")).status),
            statuses,
            "{fields}"
        );
    }
    for (value, status) in [(7, 0), (8, 1)] {
        project.write("log.csv", format!("time,event,v\n0,a,-5\n0,x,{value}\n"));
        project.run("monitor p.assay log.csv --complete").exits(status);
    }
}

#[test]
fn a_machine_may_violate_a_scenario_before_a_given() {
    let claims = "pair Hasty: Server { send ask(1) after 7  expect answer(1) within 0..=1 }
scenario Rushed = Hasty, Refuses
verify Server violates Rushed";
    assert_eq!(Project::with("spec.assay", format!("{SERVER}{claims}")).findings("spec.assay"), []);
}

#[test]
fn pairs_of_one_name_get_a_row_each() {
    let project = Project::with("server.assay", SERVER);
    project.write(
        "more.assay",
        "import \"server.assay\" as old
/// 4.1: A request is answered within 3 s.
pair Answers: old.Server { send ask(1)  expect answer(1) within 0..=1 }
scenario Both = old.Answers, Answers",
    );
    let report =
        project.run("run more.assay --format json -- ASSAY sim server.assay --serve").json();
    let rows = [0, 1]
        .map(|row| format!("{} {}", report["pairs"][row]["name"], report["pairs"][row]["verdict"]));
    assert_eq!(
        rows,
        ["\"Answers (server.assay:14)\" \"pass\"", "\"Answers (more.assay:3)\" \"fail\""]
    );
}

#[test]
fn an_enum_named_as_an_event_or_a_variable_survives_in_a_model() {
    let project = Project::with(
        "p.assay",
        "enum status { ok, bad }  enum rounds { one, two }
interface L { input a(n: rounds)  output status(v: status) }
pair P: L { send a(two)  expect status(ok) within 0..=1 }",
    );
    project.run("gen model p.assay --format assay -o model.assay").exits(0);
    assert_eq!(project.findings("model.assay"), []);
}

#[test]
fn a_late_answer_to_a_wildcard_is_reported_with_its_own_value() {
    let late = "pair Late: Server { send ask(3)  expect answer(_) within 0..=1.5 }";
    let project = Project::with("server.assay", format!("{SERVER}{late}"));
    let report =
        project.run("run server.assay#Late --format json -- ASSAY sim server.assay --serve").json();
    assert_eq!(report["tests"][0]["timeline"][1]["fields"]["id"], 3);
}

#[test]
fn a_pair_that_is_left_out_does_not_stop_the_machine() {
    let project = Project::with(
        "m.assay",
        "machine M { input a  output x  initial state S { on a stay { emit x } }  state Lost { } }
pair P: M { given Lost  expect nothing for 1 }",
    );
    let outcome = project.run("gen tests m.assay");
    assert!(
        outcome.exits(0).contains("S on a") && outcome.stderr.contains("leaves out the file's `P`")
    );
    project.run("gen tests m.assay#P").exits(2);
}
