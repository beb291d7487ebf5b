//! Verdicts, and how they are told.

use serde_json::json;

use crate::common::{counts, log, project, shown};
use crate::snapshot;
use crate::support::Project;

const ACCOUNT: &str = "flow Account {
  event open, deposit, withdrawal, close
  rule Life = open Move+ close
  rule Move = deposit | withdrawal
}
";

fn on_account(objects: &[&str], flags: &str) -> String {
    shown(
        &[("a.assay", ACCOUNT), ("log.csv", &log(objects))],
        &format!("monitor a.assay log.csv --path-length 3 {flags}"),
    )
}

#[test]
fn a_report_for_people() {
    let long = format!("open {}open", "deposit ".repeat(9));
    snapshot!(on_account(
        &["open deposit close", "open close", "open Deposit", "open close", &long, "open"],
        ""
    ));
}

#[test]
fn a_report_in_json() {
    snapshot!(on_account(&["open close", "open deposit"], "--format json --complete"));
}

#[test]
fn the_earliest_violations_are_listed() {
    snapshot!(on_account(&["close", "open deposit close open", "deposit"], "--max-violations 2"));
}

#[test]
fn unresolved_fails_only_when_asked() {
    let folder = project(&[("a.assay", ACCOUNT), ("log.csv", &log(&["open deposit"]))]);
    assert_eq!(folder.run("monitor a.assay log.csv").status, 0);
    assert_eq!(folder.run("monitor a.assay log.csv --complete").status, 1);
}

#[test]
fn one_pass_serves_several_views() {
    let spec = r#"
        flow Visit by site, object reads place where kind == "guest" && size < 2.5 {
            event door, desk
            rule S = door desk
        }
        repeating flow Desk by place reads kind, size where place == "desk" {
            event "guest+1", "staff+9"
            rule S = ("guest+1" "staff+9")*
        }"#;
    let trace = "site,object,kind,size,place\nn,1,guest,1,door\ns,1,guest,1,door\nn,1,guest,1,desk\nn,2,staff,9,desk\nn,3,guest,3,roof\ns,1,guest,1,desk\nn,4,staff,,door\n";
    let report = project(&[("a.assay", spec), ("log.csv", trace)]).json("monitor a.assay log.csv");
    assert_eq!([counts(&report, 0), counts(&report, 1)], [[2, 0, 0], [1, 0, 0]]);
}

#[test]
fn dir_tells_an_input_from_an_output_of_one_name() {
    let spec = "interface Echo { input ping  output ping, done }\nflow F: Echo { rule S = input.ping output.ping done }";
    let trace = "case,dir,event\n1,in,ping\n1,out,ping\n1,out,done\n2,out,ping\n";
    let report = project(&[("a.assay", spec), ("log.csv", trace)]).json("monitor a.assay log.csv");
    assert_eq!(counts(&report, 0), [1, 1, 0]);
    assert_eq!(report["items"][0]["violations"][0]["expected"], json!(["input.ping"]));
}

#[test]
fn a_flow_may_name_another() {
    let spec =
        format!("{ACCOUNT}flow Customer {{ event join, audit  rule S = join (Account & audit) }}");
    let trace = log(&["join open audit deposit close", "join audit open close"]);
    let report = project(&[("a.assay", &spec), ("log.csv", &trace)])
        .json("monitor a.assay#Customer log.csv");
    assert_eq!(counts(&report, 0), [1, 1, 0]);
    assert_eq!(
        report["items"][0]["violations"][0]["rules"],
        json!([{"rule": "Account.Move", "file": "a.assay", "line": 4}])
    );
}

#[test]
fn keys_may_be_reused() {
    let spec = "flow Ends { event a, b  rule S = a b }\nflow Open { event a, b  rule S = a b+ }\nflow Nested { event a, b  rule S = a S? b }";
    let folder = project(&[("a.assay", spec), ("log.csv", &log(&["a b a b a", "b a b"]))]);
    let once = folder.json("monitor a.assay log.csv");
    let again = folder.json("monitor a.assay log.csv --reuse-keys");
    for item in 0..3 {
        assert_eq!([counts(&once, item), counts(&again, item)], [[0, 2, 0], [2, 1, 1]]);
    }
}

#[test]
fn matching_nothing_is_never_a_success() {
    let ignoring = ACCOUNT.replace("  rule Life", "  otherwise ignore\n  rule Life");
    snapshot!(shown(
        &[("a.assay", &ignoring), ("log.csv", &log(&["Open note"]))],
        "monitor a.assay log.csv"
    ));
    let both = format!("{ignoring}flow Other {{ event x  otherwise ignore  rule S = x }}");
    let folder = project(&[
        ("a.assay", &both),
        ("good.csv", &log(&["open deposit close"])),
        ("odd.csv", &log(&["y"])),
    ]);
    assert_eq!(folder.run("monitor a.assay#Account good.csv").status, 0);
    assert_eq!(folder.run("monitor a.assay good.csv").status, 2);
    assert_eq!(folder.run("monitor a.assay#Account good.csv odd.csv").status, 2);
}

#[test]
fn a_trace_cannot_steer_the_terminal() {
    let trace = "case,event\n\"\u{1b}[2J\",\"x\n\u{1b}]0;y\u{7}\"\n";
    let run = project(&[("a.assay", ACCOUNT), ("log.csv", trace)]).run("monitor a.assay log.csv");
    assert!(
        run.stdout.contains(r"`x\n\u{1b}]0;y\u{7}` is not an event")
            && run.stdout.contains(r"\u{1b}[2J"),
        "{}",
        run.stdout
    );
}

#[test]
fn deep_nesting_and_long_doubt_keep_exact_counts() {
    let spec = "flow Deep { event a, b, c  rule S = a S b @ 0.5 | c }
        flow Late { event a, b, c  rule S = Many c b* | Other b  rule Many = a Many @ 0.5 | a  rule Other = a+ }
        flow Mirror { event a, b, c  rule S = a S b @ 0.5 | Many c  rule Many = a? }";
    let trace = log(&[format!("{}c{}", "a ".repeat(3_000), " b".repeat(3_000))]);
    let report = project(&[("a.assay", spec), ("log.csv", &trace)]).json("monitor a.assay log.csv");
    for (item, (engine, count)) in
        [("lr1", 3_000), ("dfa", 2_999), ("earley", 3_000)].into_iter().enumerate()
    {
        assert_eq!(counts(&report, item), [1, 0, 0]);
        assert_eq!(report["items"][item]["engine"], engine);
        assert_eq!(report["items"][item]["probabilities"][0]["alternatives"][0]["count"], count);
    }
}

#[test]
fn the_library_monitors_records_in_memory() {
    let folder = project(&[("a.assay", ACCOUNT)]);
    let spec = assay::compile(folder.path("a.assay")).unwrap();
    let monitor = |events: &[&'static str]| {
        spec.monitor(events.iter().map(|&event| [("event", event), ("case", "1")]))
    };
    let open = monitor(&["open"]).unwrap();
    let failed = monitor(&["open", "close"]).unwrap();
    assert_eq!((open.has_failed(), open.unresolved_count(), failed.has_failed()), (false, 1, true));
    let mut json = Vec::new();
    failed.write_json(&mut json).unwrap();
    assert_eq!(
        serde_json::from_slice::<serde_json::Value>(&json).unwrap()["items"][0]["violations"][0]["record"],
        2
    );
    assert!(monitor(&[]).is_err() && monitor(&[""]).is_err());
}

#[test]
fn the_library_refuses_what_the_program_does() {
    let spec = "machine M { input a  var n: 0..=1 = 0  initial state S { on a stay { n = 1 } } }
        property Low: M { whenever a forbid a within 0..=0  always n == 0 }
        flow Seen where kind != \"noise\" { event a  rule S = a }";
    let project = Project::with("spec.assay", spec);
    let refusal = |item: &str| {
        let spec = assay::compile(project.path(&format!("spec.assay#{item}"))).unwrap();
        let record = [("time", "0"), ("event", "a"), ("case", "1"), ("Kind", "noise")];
        spec.monitor([record]).unwrap_err().to_string()
    };
    assert!(refusal("Low").starts_with("no record has the states and variables"));
    assert!(refusal("Seen").starts_with("no record has the column `kind`"));
}

#[test]
fn the_library_advises_only_what_its_caller_can_do() {
    let spec = "machine M { input a  var n: 0..=1 = 0  initial state S { on a stay { n = 1 } } }
        property Low: M { whenever a forbid a within 0..=0  always n == 0 }
        property Timed { event a  whenever a forbid a within 0..=1s }
        property Small { event a(size: real)  never a if a.size > 4.0 }";
    let project = Project::with("spec.assay", spec);
    let advice = |item: &str, column: &str, values: &[&str]| {
        let spec = assay::compile(project.path(&format!("spec.assay#{item}"))).unwrap();
        let records = values.iter().map(|&value| [("event", "a"), (column, value)]);
        let error = spec.monitor(records).unwrap_err().to_string();
        error.split_once("help: ").unwrap_or_else(|| panic!("{error}")).1.to_owned()
    };

    assert_eq!(advice("Timed", "time", &["5", "2"]), "sort the records by time");
    assert_eq!(advice("Timed", "time", &[""]), "give each record a column `time`, in seconds");
    assert_eq!(advice("Low", "time", &["0"]), "add them as columns");
    assert_eq!(advice("Small", "size", &[""]), "give it a value in the column `size`");
    assert_eq!(
        advice("Small", "size", &["1,234"]),
        "write nothing between thousands, and a point before decimals"
    );
}

#[test]
fn the_json_of_a_trace_that_matches_nothing_has_an_error() {
    let project = Project::with("spec.assay", "property P { event a, b  never b }");
    project.write("good.csv", "time,event\n0,a\n");
    project.write("other.csv", "time,event\n0,x\n");
    let report = project.run("monitor spec.assay good.csv other.csv --format json").json();
    assert_eq!(report["error"], "no record of `other.csv` matches any item");
}
