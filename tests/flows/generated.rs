//! Generated monitors and tests: compiled, run, and held equal to `assay monitor`.

use crate::common::{log, project, shown};
use crate::oracle::all_words;
use crate::random::{setting, spelled};
use crate::snapshot;

#[test]
fn the_spec_the_json_monitor_and_the_rust_monitor_agree() {
    let (folder, flows) = setting(300..330);
    let traits = flows.iter().enumerate().map(|(at, flow)| match at % 3 {
        0 => flow.source.clone(),
        1 => format!("repeating {}", flow.source),
        _ => flow.source.replace("  event", "  otherwise ignore\n  event"),
    });
    folder.write("spec.assay", traits.collect::<String>());
    let words = all_words().into_iter().map(|word| spelled(&word)).chain(["a stranger b".into()]);
    folder.write("log.csv", log(&words.collect::<Vec<_>>()));
    assert_eq!(folder.run("gen monitor spec.assay -o monitor.json").status, 0);
    let report = folder.json("monitor spec.assay log.csv --max-violations 0");
    let loaded = folder.json("monitor monitor.json log.csv --max-violations 0");

    let mut expected = String::new();
    let mut engines = std::collections::BTreeSet::new();
    for (item, loaded) in
        report["items"].as_array().unwrap().iter().zip(loaded["items"].as_array().unwrap())
    {
        assert!(item == loaded, "{}", item["name"]);
        for violation in item["violations"].as_array().unwrap() {
            expected += &format!("{} {}\n", violation["record"], violation["expected"]);
        }
        expected += &format!(
            "Summary {{ pass: {}, fail: {}, unresolved: {} }}\n",
            item["pass"], item["fail"], item["unresolved"]
        );
        engines.insert(item["engine"].to_string());
    }
    assert_eq!(engines.len(), 3);

    assay::Build::new(folder.path("spec.assay"))
        .monitors()
        .tests()
        .out_dir(folder.path(""))
        .run()
        .unwrap();
    let calls: String =
        flows.iter().map(|flow| format!("check!({});", flow.name.to_lowercase())).collect();
    folder.write("main.rs", include_str!("driver.rs.in").replace("CALLS", &calls));
    assert!(folder.run_rust("main.rs", &[]).exits(0).replace("\", \"", "\",\"") == expected);
}

#[test]
fn a_json_monitor_keeps_views_and_probabilities() {
    let spec = r#"interface Echo { input ping  output ping, "x+1" }
        flow F: Echo by who where !(kind == "test") && abs(size) < 2.5 && wait >= 1.5min && ok {
            rule S = input.ping (output.ping @ 0.1 | "x+1")
        }"#;
    let rows = [
        "1,in,ping,a,1,90,true",
        "1,out,ping,a,-2,91,true",
        "2,out,ping,a,3,90,true",
        "3,out,ping,test,1,90,true",
        "4,out,ping,a,1,89,true",
        "5,out,ping,a,1,90,false",
    ];
    let folder = project(&[
        ("a.assay", spec),
        ("log.csv", &format!("who,dir,event,kind,size,wait,ok\n{}\n", rows.join("\n"))),
    ]);
    assert_eq!(folder.run("gen monitor a.assay -o m.json").status, 0);
    let report = folder.json("monitor a.assay log.csv");
    assert_eq!(crate::common::counts(&report, 0), [1, 0, 0]);
    assert_eq!(folder.json("monitor m.json#F log.csv"), report);
}

#[test]
fn a_damaged_json_monitor_is_refused() {
    let folder = project(&[
        ("a.assay", "flow F { event a  rule S = a @ 0.5 | a S }"),
        ("log.csv", &log(&["a"])),
    ]);
    let json = folder.run("gen monitor a.assay").stdout;
    let changes = [
        ("\"version\": 1", "\"version\": 2"),
        ("\"rule\": \"S\"", "\"rule\": \"T\""),
        ("0.5", "1.5"),
        ("\"reads\"", "\"raeds\""),
    ];
    let errors = changes.map(|(old, new)| {
        folder.write("m.json", json.replace(old, new));
        let run = folder.run("monitor m.json log.csv");
        assert_eq!(run.status, 2);
        format!("{old} -> {new}\n{}", run.stderr)
    });
    snapshot!(format!("{json}\n{}", errors.join("\n")));
}

#[test]
fn any_names_stay_text_in_rust() {
    let spec = r#"/// ```
        /// */ fn evil() {}
        flow type { event "a\"); //", self, Self, "1\n2", "__ALL__", all, 完了  rule S = "a\"); //" (self | Self | "1\n2" | "__ALL__" | all)* 完了 }"#;
    let folder = project(&[("a.assay", spec)]);
    assert_eq!(folder.run("gen monitor a.assay --format rust -o monitor.rs").status, 0);
    assert_eq!(folder.run("gen tests a.assay --format rust -o tests.rs").status, 0);
    let main = "mod monitor; mod tests;
        fn main() {
            println!(\"{:?}\", monitor::type_::Event::ALL.map(|event| event.name()));
            println!(\"{}\", tests::type_::run_tests(|_| tests::type_::Verdict::Pass).is_err());
        }";
    folder.write("main.rs", main);
    assert_eq!(
        folder.run_rust("main.rs", &[]).exits(0),
        "[\"a\\\"); //\", \"self\", \"Self\", \"1\\n2\", \"__ALL__\", \"all\", \"完了\"]\ntrue\n"
    );
}

const DOOR: &str = "flow Door {\n  event open, pass, close\n  rule Use = open pass* close\n}\n";

#[test]
fn tests_as_json() {
    snapshot!(shown(&[("a.assay", DOOR)], "gen tests a.assay"));
}

#[test]
fn a_monitor_as_rust() {
    snapshot!(
        shown(&[("a.assay", DOOR)], "gen monitor a.assay --format rust")
            .replace(env!("CARGO_PKG_VERSION"), "VERSION")
    );
}
