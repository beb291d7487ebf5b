//! Every record is accounted for, and every column that is read is there.

use serde_json::{Value, json};

use crate::support::Project;

const ITEMS: &str = r#"
flow Lenient where site != "test" { event req, ack  rule S = req ack  otherwise ignore }
flow Strict where site != "test" { event req, ack  rule S = req ack }
property Answered by case where site != "test" {
    event req, ack, idle
    whenever req expect ack within 0..=10
    whenever ack forbid req within 0..=60
}
interface Port { input req  output ack }
machine Server {
    input req
    output ack
    initial state S { on req stay { emit ack } }
}
pair Once: Port { send req  expect ack within 0..=1 }
"#;

/// The columns are `time`, `case`, `event` and `site`.
const ROWS: [[&str; 4]; 7] = [
    ["0", "a", "req", "x"],
    ["0", "a", "ack", "x"],
    ["1", "b", "ping", "x"],
    ["2", "b", "reqq", "x"],
    ["3", "b", "reqq", "x"],
    ["4", "c", "req", "test"],
    ["5", "c", "(settled)", "x"],
];

fn csv(rows: &[[&str; 4]]) -> String {
    rows.iter().fold("time,case,event,site\n".to_owned(), |text, row| text + &row.join(",") + "\n")
}

fn json_lines(rows: &[[&str; 4]]) -> String {
    let line = |[time, case, event, site]: &[&str; 4]| {
        format!("{}\n", json!({"time": time, "case": case, "event": event, "site": site}))
    };
    rows.iter().map(line).collect()
}

/// Each row is a trace of its own, unless it has the case of the row before.
fn xes(rows: &[[&str; 4]]) -> String {
    let attribute = |key, value| format!("<string key=\"{key}\" value=\"{value}\"/>");
    let mut text = "<log>".to_owned();
    for trace in rows.chunk_by(|a, b| a[1] == b[1]) {
        text += &format!("<trace>{}\n", attribute("concept:name", trace[0][1]));
        for &[time, _, event, site] in trace {
            let attributes = [("time", time), ("concept:name", event), ("site", site)];
            let attributes = attributes.map(|(key, value)| attribute(key, value)).concat();
            text += &format!("<event>{attributes}</event>\n");
        }
        text += "</trace>";
    }
    text + "</log>"
}

fn counts(item: &Value) -> [u64; 5] {
    ["matched", "undeclared", "left_out", "without_key", "internal"]
        .map(|key| item["records"][key].as_u64().unwrap())
}

#[test]
fn each_item_accounts_for_each_record_however_the_trace_is_read() {
    let project = Project::with("spec.assay", ITEMS);
    // The long trace is out of order, and so is read twice.
    for times in [1, 3_000] {
        let rows = ROWS.repeat(times);
        for trace in [csv(&rows), json_lines(&rows), xes(&rows)] {
            project.write("log", &trace);
            for (item, wanted) in [
                ("Lenient", [2, 3, 1, 0, 1]),
                ("Strict", [2, 3, 1, 0, 1]),
                ("Answered", [2, 3, 1, 0, 1]),
                ("Server", [3, 3, 0, 0, 1]),
                ("Once", [3, 3, 0, 0, 1]),
            ] {
                let line = |trace| format!("monitor spec.assay#{item} {trace} --format json");
                let report = project.run(&line("log")).json();
                let found = &report["items"][0];
                assert_eq!(counts(found), wanted.map(|count| count * times as u64), "{item}");
                assert_eq!(
                    found["records"]["undeclared_events"],
                    json!([{"event": "reqq", "count": 2 * times}, {"event": "ping", "count": times}])
                );

                if times == 1 {
                    let output = project.command(&line("-")).write_stdin(&*trace).output().unwrap();
                    let streamed: Value = serde_json::from_slice(&output.stdout).unwrap();
                    assert_eq!(streamed["items"][0]["records"], found["records"], "{item}");
                }
            }
        }
    }
}

#[test]
fn each_report_has_the_account_and_the_open_windows() {
    let project = Project::with("spec.assay", ITEMS);
    project.write("log.csv", csv(&ROWS) + "6,,idle,x\n");
    let line = "monitor spec.assay#Answered log.csv --complete";
    snapshot!(project.transcript(&["log.csv"], &[line, &format!("{line} --format junit")]));

    let page = project.run(&format!("{line} --format html"));
    for words in ["8 records: 2 matched, 3 undeclared, 1 left out", "reqq", "had not closed"] {
        assert!(page.exits(0).contains(words), "{words}");
    }
    let forbid = &project.run(&format!("{line} --format json")).json()["items"][0]["lines"][1];
    assert_eq!([&forbid["verdict"], &forbid["open"]], [&json!("pass"), &json!(1)]);

    project.write("log.csv", csv(&ROWS) + "61,,idle,x\n");
    assert_eq!(
        project.run(&format!("{line} --format json")).json()["items"][0]["lines"][1]["open"],
        0
    );
}

#[test]
fn a_common_name_is_reported_however_late_it_comes() {
    let project = Project::with("p.assay", "property P { event start, crash  never crash }");
    let rare: String = (0..5_000).map(|it| format!("note {it}\n")).collect();
    project.write("log", format!("event\nstart\n{rare}{}", "panic\n".repeat(9)));
    let report = project.run("monitor p.assay log");
    assert!(report.exits(0).contains("5,009 records with an undeclared event: `panic`, "));
}

#[test]
fn a_column_that_is_read_and_that_no_record_has_is_an_error() {
    for (ty, test) in [
        ("text", "== \"error\""),
        ("int", "== 1"),
        ("real", "> 1.0"),
        ("bool", "== true"),
        ("time", "> 1s"),
        ("Level", "== high"),
        ("list<int, 2>", "== [1]"),
    ] {
        let spec = format!(
            "enum Level {{ low, high }}
            property P {{ event req(value: {ty})  never req if req.value {test} }}
            machine M {{ input req(value: {ty})  output ack
                initial state S {{ on req stay {{ if req.value {test} {{ emit ack }} }} }} }}"
        );
        let project = Project::with("spec.assay", spec);
        let rows = [ROWS[0]; 3];
        let traces = [csv(&rows), json_lines(&rows), xes(&rows)];
        for trace in traces {
            project.write("log", &trace);
            for line in [
                "monitor spec.assay#P log",
                "monitor spec.assay#P -",
                "monitor spec.assay#M log",
                "sim spec.assay#M --input log",
            ] {
                let output = project.command(line).write_stdin(&*trace).output().unwrap();
                let error = String::from_utf8_lossy(&output.stderr);
                assert_eq!(output.status.code(), Some(2), "{ty}: {line}: {trace}");
                assert!(
                    error.contains("no column `value` for this `req`"),
                    "{ty}: {line}: {error}"
                );
            }
        }

        let spec = assay::compile(project.path("spec.assay#P")).unwrap();
        let error = spec.monitor([[("event", "req")]]).unwrap_err();
        assert!(error.to_string().contains("`value`"), "{error}");
    }
}

#[test]
fn an_empty_cell_is_an_empty_text_and_no_number() {
    let spec = r#"property P {
        event done(status: text), lab(value: real)
        never done if done.status == "error"
        never lab if lab.value > 4.0
    }"#;
    let project = Project::with("spec.assay", spec);
    let traces = [
        ("text.csv", "event,status\ndone,\n"),
        ("text.jsonl", "{\"event\":\"done\"}\n{\"event\":\"done\",\"status\":\"error\"}\n"),
        ("number.csv", "event,value\nlab,\n"),
        ("number.jsonl", "{\"event\":\"lab\"}\n{\"event\":\"lab\",\"value\":1}\n"),
    ];
    let mut shown = String::new();
    for (name, trace) in traces {
        project.write(name, trace);
        shown += &project.transcript(&[name], &[&format!("monitor spec.assay {name}")]);
    }
    snapshot!(shown);
}

#[test]
fn states_that_one_trace_lacks_are_an_error() {
    let project = Project::with("spec.assay", include_str!("../../examples/crossing.assay"));
    project.run("sim spec.assay#Crossing --until 80 --states -o states.jsonl").exits(0);
    project.run("sim spec.assay#Crossing --until 80 -o plain.jsonl").exits(0);
    let outcome = project.run("monitor spec.assay#Safe states.jsonl plain.jsonl");
    assert!(outcome.status == 2 && outcome.stderr.contains("states and variables"), "{outcome:?}");
}

#[test]
fn a_text_variable_of_a_model_may_become_empty() {
    let spec = r#"
        machine Door {
            output shut
            var holder: text = "ann"
            initial state Open { after 1 -> Shut { holder = ""; emit shut } }
            state Shut {}
        }
        property Held: Door { always holder != "" }
        experiment Trial: Door { until 5  watch Held }"#;
    let project = Project::with("spec.assay", spec);
    project.run("sim spec.assay#Door --until 5 --states -o states.jsonl").exits(0);
    for line in ["sim spec.assay#Trial --quiet", "monitor spec.assay#Held states.jsonl"] {
        assert!(project.run(line).exits(1).contains("is false"), "{line}");
    }
}

#[test]
fn each_xes_trace_is_an_object_whatever_its_name() {
    let project = Project::with("spec.assay", ITEMS);
    let rows = [["0", "a", "req", "x"], ["0", "b", "req", "x"], ["0", "a ", "ack", "x"]];
    project.write("log", xes(&rows));
    for item in ["Strict", "Answered", "Server", "Once"] {
        let report = project.run(&format!("monitor spec.assay#{item} log --format json")).json();
        let objects =
            ["pass", "fail", "unresolved"].map(|it| report["items"][0][it].as_u64().unwrap());
        assert_eq!(objects.iter().sum::<u64>(), 3, "{item}");
    }

    project.write("named.assay", "flow F where case == \"a\" { event req, ack  rule S = req ack }");
    snapshot!(project.transcript(&["named.assay", "log"], &["monitor named.assay log"]));
}

#[test]
fn whole_numbers_keep_all_their_digits() {
    let project = Project::new();
    project.write(
        "log",
        "event,id,other\na,9007199254740992.0,9007199254740993\na,9007199254740993,9007199254740993\n",
    );
    for (condition, matched) in [
        ("id == 9007199254740993", 1),
        ("9007199254740992 == id", 1),
        ("id > 9007199254740992.0", 1),
        ("id != 9007199254740994", 2),
        ("id < other", 1),
        ("other - id == 1", 1),
        ("id % 2 == 1", 1),
        ("id / 1000 > 0.5", 2),
    ] {
        project.write("p.assay", format!("property P where {condition} {{ event a, b  never b }}"));
        project.run("gen monitor p.assay -o p.json").exits(0);
        for spec in ["p.assay", "p.json"] {
            let report = project.run(&format!("monitor {spec} log --format json")).json();
            assert_eq!(report["items"][0]["records"]["matched"], matched, "{condition}");
        }
    }

    project.write("p.assay", "property P where id + 0 == 9007199254740993 { event a  never a }");
    assert!(project.run("monitor p.assay log").stderr.contains("too many digits"));

    let machine = "machine M { input a(id: int)  output b(id: int)
        initial state S { on a stay { emit b(a.id) } } }";
    project.write("m.assay", machine);
    for (echo, status) in [("9007199254740993.0", 0), ("9007199254740992.0", 1)] {
        project.write("log", format!("event,id\na,9007199254740993\nb,{echo}\n"));
        project.run("monitor m.assay log").exits(status);
    }
}

#[test]
fn arithmetic_in_where_loses_no_digit() {
    for (condition, values, status) in [
        ("id * 3 != other * 2", "3002399751580331,4503599627370496", 1),
        ("id + other > 9007199254740992", "9007199254740991,2", 2),
        ("id > other", "9007199254740993e0,9007199254740992e0", 2),
    ] {
        let spec = format!("property P where {condition} {{ event a, b  never a }}");
        let project = Project::with("p.assay", spec);
        project.write("log", format!("event,id,other\na,{values}\nb,9007199254740999,0\n"));
        project.run("monitor p.assay log").exits(status);
    }
}

#[test]
fn a_column_that_no_record_needs_is_noted_if_the_table_lacks_it() {
    let project = Project::with("p.assay", "property P { event a(x: int), b  never a if a.x > 1 }");
    project.write("log", "event\nb\n");
    assert!(project.run("monitor p.assay log").exits(0).contains("there is no column `x`"));
}

#[test]
fn xes_traces_that_a_property_takes_as_one_are_noted() {
    let trace = r#"<trace><event><string key="concept:name" value="a"/></event></trace>"#;
    for (heading, is_noted) in [("", true), ("by case", false)] {
        let spec = format!("property P {heading} {{ event a, b  never b }}");
        let project = Project::with("p.assay", spec);
        project.write("log", format!("<log>{trace}{trace}</log>"));
        let outcome = project.run("monitor p.assay log");
        assert_eq!(outcome.exits(0).contains("takes all traces as one"), is_noted);
    }
}
