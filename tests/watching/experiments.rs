//! `assay sim` on experiments.

use crate::NETWORK;
use crate::support::Project;

const QUEUE: &str = "
machine Server(service: time = 3) {
    input job(size: 1..=4)
    output done, lost
    var served: int = 0
    initial state Idle { on job -> Busy }
    state Busy {
        on job stay { emit lost }
        after service -> Idle { served = served + 1; emit done }
    }
}
system Shop(service: time = 3) {
    input order(size: 1..=4)
    output done, lost
    part server: Server(service = service)
    connect order -> server.job
    connect server.done -> done
    connect server.lost -> lost
}
property Inside: Shop {
    always server.served < 10000
    whenever server.done require earlier server.job within 0..=3
    measure size = order.size on order
}
repeating flow Outcome: Shop { rule S = (order | done | lost)* }
experiment Compare: Shop, Shop(service = 1) {
    send order(uniform(min = 1, max = 4)) every exponential(rate = 0.25)
    until 2000
    replications 20
    watch Inside, Outcome
}";

#[test]
fn models_stand_side_by_side_with_confidence_intervals() {
    let project = Project::with("spec.assay", QUEUE);
    snapshot!(project.transcript(&["spec.assay"], &["sim spec.assay --quiet"]));
    let report = project.run("sim spec.assay --format json --confidence 99.9%").json();
    // Erlang's loss formula for one server: the share lost is a / (1 + a).
    for (model, load) in
        report["experiments"][0]["models"].as_array().unwrap().iter().zip([0.75, 0.25])
    {
        let [mean, margin] =
            ["mean", "margin"].map(|key| model["figures"][1]["estimate"][key].as_f64().unwrap());
        assert!(
            (mean - 500.0 * load / (1.0 + load)).abs() < margin && margin < 20.0,
            "{mean} ± {margin}"
        );
    }
    let same_stimuli = &report["experiments"][0]["models"][1]["figures"][2]["difference"];
    assert_eq!(
        (same_stimuli["mean"].as_f64(), same_stimuli["margin"].as_f64()),
        (Some(0.0), Some(0.0))
    );
}

#[test]
fn the_seed_decides_and_the_number_of_threads_does_not() {
    let project =
        Project::with("spec.assay", QUEUE.replace("< 10000", "< 21").replace("2000", "100"));
    for flags in ["--replications 150", "--replications 150 --stop-on-failure"] {
        let run = |more: &str| {
            project.run(&format!("sim spec.assay --format json {flags} {more}")).exits(1).to_owned()
        };
        let alone = run("--threads 1");
        assert!(
            alone == run("--threads 2") && alone == run("--threads 7") && alone != run("--seed 1")
        );
    }
}

#[test]
fn the_margin_is_students() {
    let spec = "machine M { input a  output b  initial state S { on a stay { emit b } } }
        experiment E: M { send a every uniform(min = 1, max = 9)  until 100 }";
    let project = Project::with("spec.assay", spec);
    for (count, t) in [(2, 12.7062), (3, 4.3027), (6, 2.5706), (31, 2.0423)] {
        let records = project.run(&format!("sim spec.assay --replications {count}")).json_lines();
        let of_run = |run| {
            records
                .iter()
                .filter(|it| it["dir"] == "out" && it["case"] == format!("M/{run}"))
                .count() as f64
        };
        let counts: Vec<f64> = (1..=count).map(of_run).collect();
        let n = f64::from(count);
        let mean = counts.iter().sum::<f64>() / n;
        let variance = counts.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / (n - 1.0);
        let error = (variance / n).sqrt();

        let report =
            project.run(&format!("sim spec.assay --replications {count} --format json")).json();
        let margin = report["experiments"][0]["models"][0]["figures"][0]["estimate"]["margin"]
            .as_f64()
            .unwrap();
        assert!(error > 0.0 && (margin / error - t).abs() < 1e-3, "{count}: {margin} for {error}");
    }
}

#[test]
fn distributions_have_their_moments() {
    let draws = [
        ("exponential(rate = 0.5)", 2.0, 4.0),
        ("uniform(min = 1, max = 4)", 2.5, 0.75),
        ("triangular(min = 0, mode = 1, max = 5)", 2.0, 21.0 / 18.0),
        ("normal(mean = -3, sd = 2)", -3.0, 4.0),
    ];
    for (draw, mean, variance) in draws {
        let spec = format!(
            "machine M {{ input a(x: real)  initial state S {{ }} }}  property P: M {{ measure x = a.x on a }}
             experiment E: M {{ send a({draw}) every 1  until 20000  watch P }}"
        );
        let report = Project::with("spec.assay", spec).run("sim spec.assay --format json").json();
        let found = |key: &str| {
            report["experiments"][0]["models"][0]["items"][0]["measures"]["x"][key]
                .as_f64()
                .unwrap()
        };
        assert!(
            (found("mean") - mean).abs() < 0.05
                && (found("variance") / variance - 1.0).abs() < 0.06,
            "{draw}: {report}"
        );
    }
}

#[test]
fn a_failure_stops_the_run_and_is_explained() {
    let crowded = "experiment Crowded: Chain {\n send post(1) at 0\n send post(2) at 0.5, 20\n until 30\n watch Delivery\n}";
    let project = Project::with("spec.assay", NETWORK.to_owned() + crowded);
    let lines = [
        "sim spec.assay#FindTheFault --stop-on-failure",
        "sim spec.assay#Crowded --quiet",
        "sim spec.assay#Spaced --complete --format junit",
    ];
    snapshot!(project.transcript(&[], &lines));
}

#[test]
fn a_run_answers_why_and_shows_the_history_of_a_variable() {
    let project = Project::with("spec.assay", NETWORK);
    project.write("posts.csv", "time,event,payload\n1,post,3\n5,post,1\n");
    let lines = [
        "sim spec.assay#FindTheFault --why deliver@13",
        "sim spec.assay#Chain --input posts.csv --why middle.forward@7",
        "sim spec.assay#Chain --input posts.csv --history last.held",
        "sim spec.assay#Chain --input posts.csv --why deliver@9",
        "sim spec.assay#Chain --input posts.csv --history last.hold",
    ];
    snapshot!(project.transcript(&["posts.csv"], &lines));
}

#[test]
fn an_old_writing_is_remembered_through_a_long_run() {
    let spec = "machine M {
        input set(v: int)  output beat(v: int)  var kept: int = 0
        initial state S { on set stay { kept = set.v }  after 1 -> S { emit beat(kept) } }
    }
    experiment E: M { send set(7) at 0.5 }";
    snapshot!(
        Project::with("spec.assay", spec)
            .transcript(&["spec.assay"], &["sim spec.assay --why beat@250000"])
    );
}

#[test]
fn an_experiment_that_cannot_run_says_why() {
    let spec = "
machine M { input a(v: 0..=3)  output b  initial state S { on a stay { emit b } } }
property Keyed: M by v { whenever a expect b }
property Field { event a(w: int)  never a if a.w > 0 }
property Column: M where colour > 1 { never b }
experiment NoColumn: M { send a(1) at 1  watch Column }
experiment Endless: M { send a(1) every 1 }
experiment Wide: M { send a(uniform(min = 0, max = 9)) every 1  until 100 }
experiment NoKey: M { send a(1) at 1  watch Keyed }
experiment NoField: M { send a(1) at 1  watch Field }";
    let lines =
        ["Endless", "Wide", "NoKey", "NoField", "NoColumn", "M --replications 2", "Wide --serve"]
            .map(|it| {
                format!("sim spec.assay#{it}") + if it.contains("serve") { "" } else { " --quiet" }
            });
    snapshot!(
        Project::with("spec.assay", spec)
            .transcript(&["spec.assay"], &lines.each_ref().map(String::as_str))
    );
}
