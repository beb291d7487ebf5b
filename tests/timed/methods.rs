//! `mcdc`, `partition` and `assay mutate`.

use std::collections::BTreeSet;

use crate::KETTLE;
use crate::suites::tests;
use crate::support::Project;

const PRINTER: &str = "machine Printer {
    input job(pages: int, colour: bool, duplex: bool)
    output accept, refuse
    partition job {
        category size { none: job.pages <= 0, few: job.pages > 0 && job.pages <= 10, many: job.pages > 10 }
        category ink { mono: !job.colour, full: job.colour }
        category sides { single: !job.duplex, double: job.duplex }
        exclude none && double
    }
    initial state Ready {
        on job if job.pages > 0 && (job.pages <= 10 || !job.colour) stay { emit accept }
        on job if job.pages > 500 && job.pages > 100 && job.colour stay { emit refuse }
    }
}";

fn jobs(arguments: &str) -> Vec<(i64, bool, bool)> {
    let tests =
        tests(&Project::with("printer.assay", PRINTER), &format!("printer.assay {arguments}"));
    let steps = tests.iter().flat_map(|test| test["steps"].as_array().unwrap());
    let fields = steps.filter(|step| step["op"] == "send").map(|step| &step["fields"]);
    fields
        .map(|job| (job["pages"].as_i64().unwrap(), job["colour"] == true, job["duplex"] == true))
        .collect()
}

fn frames(arguments: &str) -> BTreeSet<[u8; 3]> {
    let frame = |(pages, colour, duplex)| {
        [u8::from(pages > 0) + u8::from(pages > 10), u8::from(colour), u8::from(duplex)]
    };
    jobs(arguments).into_iter().map(frame).collect()
}

#[test]
fn partition_sends_every_frame_or_every_pair_that_is_not_excluded() {
    let all = frames("--method partition");
    let pairwise = frames("--method partition --pairwise");
    assert_eq!(all.len(), 10);
    assert!(all.iter().all(|frame| (frame[0], frame[2]) != (0, 1)));
    let pairs = |frames: &BTreeSet<[u8; 3]>| -> BTreeSet<_> {
        frames
            .iter()
            .flat_map(|it| [(0, 1), (0, 2), (1, 2)].map(|(a, b)| (a, it[a], b, it[b])))
            .collect()
    };
    assert_eq!(pairs(&pairwise), pairs(&all));
    assert!(pairwise.len() <= 7 && pairwise.is_subset(&all));
}

#[test]
fn mcdc_shows_each_condition_deciding_its_guard_both_ways() {
    let conditions = |&(pages, colour, _): &(i64, bool, bool)| [pages > 0, pages <= 10, !colour];
    let guard = |[a, b, c]: [bool; 3]| a && (b || c);
    let rows: Vec<[bool; 3]> = jobs("--method mcdc").iter().map(conditions).collect();
    for (condition, value) in (0..3).flat_map(|condition| [(condition, true), (condition, false)]) {
        let decides = |row: &[bool; 3]| {
            let mut flipped = *row;
            flipped[condition] = !value;
            row[condition] == value && guard(*row) != guard(flipped)
        };
        assert!(rows.iter().any(decides), "condition {condition} as {value}");
    }
}

#[test]
fn goals_out_of_reach_are_listed_with_the_reason() {
    snapshot!(Project::with("printer.assay", PRINTER).transcript(
        &["printer.assay"],
        &[
            "gen tests printer.assay --method mcdc",
            "gen tests printer.assay --method wp,partition -o suite.json"
        ]
    ));
}

#[test]
fn mutate_scores_each_method() {
    let project = Project::with("kettle.assay", KETTLE);
    snapshot!(
        project.transcript(&["kettle.assay"], &["mutate kettle.assay --method tour,hsi,auto"])
    );
    let report = project.run("mutate kettle.assay --method auto --format json").json();
    assert_eq!(report["kinds"].as_object().unwrap().len(), 9);
    assert_eq!(report["methods"][0]["score"], 1.0);
}
