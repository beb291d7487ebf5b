//! What each kind of picture says.

use crate::geometry::{collisions, texts};
use crate::snapshot;
use crate::support::{Project, repository};

pub fn example(name: &str) -> Project {
    Project::with(name, std::fs::read(repository(&format!("examples/{name}"))).unwrap())
}

#[test]
fn a_machine_and_its_tests() {
    snapshot!(example("worker.assay").transcript(
        &["worker.assay"],
        &[
            "draw worker.assay --format dot",
            "draw worker.assay --format mermaid --highlight Finish",
            "draw worker.assay --format mermaid --view tree",
            "draw worker.assay --format mermaid --view rules",
            "draw worker.assay#TwoJobs --format mermaid",
            "draw worker.assay#FirstJob --format dot",
            "draw worker.assay --highlight Finnish",
            "draw worker.assay --view events",
            "draw worker.assay --view counterexample",
            "draw worker.assay -o worker.png",
        ]
    ));
}

#[test]
fn a_system_and_its_counterexamples() {
    let project = example("network.assay");
    snapshot!(project.transcript(
        &["network.assay"],
        &[
            "draw network.assay#Chain --format dot",
            "draw network.assay#Broken,Integrity --view counterexample --format mermaid",
            "draw network.assay#Chain --against network.assay#Broken --format mermaid",
            "draw network.assay#Chain --against network.assay#Chain",
        ]
    ));
    let run = project.run("draw network.assay#Chain,Delivery --view counterexample");
    assert_eq!(collisions(run.exits(0)), [""; 0]);
}

#[test]
fn a_process_and_its_event_graph() {
    let source = "process Shop {
    block in: source(every = 5)
    block way: branch(odds = [0.25, 0.75])
    block join: assembler(time = 2, needs = [1, 3])
    block out: sink
    connect in -> way
    connect way[0] -> join[0]
    connect way[1] -> join[1]
    connect join -> out
}
graph Single {
    var waiting: int = 0
    initial event Arrive {
        if waiting < 3 { waiting = waiting + 1; schedule Leave after 3 } else { schedule Leave priority 1 };
        schedule Arrive after 5
    }
    event Leave { waiting = waiting - 1 }
}";
    snapshot!(Project::with("shop.assay", source).transcript(
        &["shop.assay"],
        &[
            "draw shop.assay#Shop --format dot",
            "draw shop.assay#Single --format dot",
            "draw shop.assay"
        ]
    ));
}

/// Each arrow as `from>to`, with its probability if it has one.
fn arrows(rules: &str) -> Vec<String> {
    let project = Project::with("f.assay", format!("flow F {{ event a, b, c {rules} }}"));
    let dot = project.run("draw f.assay --format dot").exits(0).to_owned();
    let label = |line: &str| line.split('"').nth(1).unwrap_or("").to_owned();
    let node = |id: &str| {
        label(dot.lines().find(|line| line.trim().starts_with(&format!("{id} ["))).unwrap())
    };
    let arrow = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().collect();
        format!("{}>{} {}", node(words[0]), node(words[2]), label(line)).trim().to_owned()
    };
    dot.lines().filter(|line| line.contains("->")).map(arrow).collect()
}

#[test]
fn an_arrow_has_a_probability_only_where_the_rules_settle_it() {
    assert_eq!(
        arrows("rule S = a b @ 0.4 | a c @ 0.6"),
        [">a", "a>b 0.4", "a>c 0.6", "b>(end)", "c>(end)"]
    );
    // There are 1 / 0.75 of each of `a` and `b` in a sentence, and one of each is followed otherwise.
    assert_eq!(
        arrows("rule S = a S b @ 0.25 | a b"),
        [">a", "a>a 0.25", "a>b 0.75", "b>(end) 0.75", "b>b 0.25"]
    );
    assert_eq!(
        arrows("rule S = a M c? rule M = b @ 0.9 | b b"),
        [">a", "a>b", "b>(end)", "b>b 0.0909", "b>c", "c>(end)"]
    );
    assert_eq!(
        arrows("rule S = a? (b & c)"),
        [">a", ">b", ">c", "a>b", "a>c", "b>(end)", "b>c", "c>(end)", "c>b"]
    );
    // Derivations that never end have no expected counts.
    assert_eq!(
        arrows("rule S = a S S @ 0.9 | b @ 0.1"),
        [">a", ">b", "a>a", "a>b", "b>(end)", "b>a", "b>b"]
    );
}

#[test]
fn a_trace_has_its_derivation_tree() {
    let project = Project::with(
        "f.assay",
        "flow F { event a, b, c, d rule S = a Pair+ (c & d) rule Pair = b b | b }",
    );
    let rows = "case,time,event\n1,2,b\n1,1,a\n2,1,a\n1,3,d\n1,4,c\n3,1,a\n3,2,b\n3,3,b\n3,4,c\n3,5,d\n4,1,x\n";
    project.write("t.csv", rows);
    snapshot!(project.transcript(
        &["f.assay", "t.csv"],
        &[
            "draw f.assay --trace t.csv --format mermaid",
            "draw f.assay --trace t.csv --key 2",
            "draw f.assay --trace t.csv --key 4",
            "draw f.assay --trace t.csv --key 5",
        ]
    ));
    let twice = project.run("draw f.assay --trace t.csv --key 3");
    assert_eq!(collisions(twice.exits(0)), [""; 0]);
    assert_eq!(texts(&twice.stdout).iter().filter(|it| *it == "Pair").count(), 3);
}

#[test]
fn the_pictures_in_the_manual_are_what_the_program_draws() {
    for (picture, file, rest) in [
        ("worker", "worker.assay", ""),
        ("link", "alternating_bit.assay", ""),
        ("packet", "packets.assay", "#Packet"),
        ("counterexample", "network.assay", "#Chain,Delivery --view counterexample"),
    ] {
        let path = format!("docs/pictures/{picture}.svg");
        let command = format!("{file}{rest}");
        let kept = std::fs::read_to_string(repository(&path)).unwrap().replace('\r', "");
        let is_current = example(file).run(&format!("draw {command}")).exits(0) == kept;
        assert!(is_current, "run `assay draw examples/{command} -o {path}`");
    }
}
