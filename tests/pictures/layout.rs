//! Nothing overlaps, on the examples and on random models; and what is too large is refused.

use std::fmt::Write;

use fastrand::Rng;

use crate::geometry::{collisions, texts};
use crate::support::{Project, repository, seeds};

#[track_caller]
fn draw_clear(project: &Project, arguments: &str) -> String {
    let svg = project.run(&format!("draw {arguments}")).exits(0).to_owned();
    assert_eq!(collisions(&svg), [""; 0], "{arguments}");
    svg
}

#[test]
fn nothing_overlaps_in_any_picture_of_the_examples() {
    let folders = ["examples", "examples/clinic", "examples/repair", "examples/door/specs"];
    let files = folders.iter().flat_map(|folder| repository(folder).read_dir().unwrap());
    let project = Project::new();
    let mut count = 0;
    let paths = files.map(|file| file.unwrap().path());
    for path in paths.filter(|path| path.extension() == Some("assay".as_ref())) {
        let source = std::fs::read_to_string(&path).unwrap();
        let name = path.file_name().unwrap().to_str().unwrap();
        project.write(name, &source);
        for line in source.lines().map(|line| line.trim_start_matches("repeating ")) {
            let mut words = line.split([' ', '(', ':']);
            let views: &[&str] = match words.next().unwrap() {
                "machine" => &["", "--view tree", "--view rules"],
                "flow" => &["", "--view rules"],
                "process" => &["", "--view events"],
                "system" | "property" | "pair" | "scenario" | "experiment" | "graph" => &[""],
                _ => continue,
            };
            let item = words.next().unwrap();
            for view in views {
                draw_clear(&project, &format!("{name}#{item} {view}"));
                count += 1;
            }
        }
    }
    assert!(count > 60, "only {count} pictures");
}

fn word(rng: &mut Rng, stem: &str, number: usize) -> String {
    let tail = [
        "",
        "",
        "_WWWWWWWW",
        "_with_a_rather_long_name_that_has_to_be_broken_somewhere",
        "_状態遷移",
    ];
    format!("{stem}{number}{}", tail[rng.usize(..tail.len())])
}

#[test]
fn nothing_overlaps_in_random_machines_and_every_line_is_drawn() {
    for seed in seeds(30) {
        let rng = &mut Rng::with_seed(seed);
        let states = rng.usize(1..=9);
        let inputs = rng.usize(1..=3);
        let states: Vec<String> = (0..states).map(|at| word(rng, "S", at)).collect();
        let inputs: Vec<String> = (0..inputs).map(|at| word(rng, "i", at)).collect();

        // Each line emits its own number, by which its label is found in the picture.
        let mut source =
            format!("machine M {{ input {} output o(n: int)\ninitial ", inputs.join(", "));
        let mut lines = 0;
        for state in &states {
            write!(source, "state {state} {{").unwrap();
            let triggers =
                inputs.iter().map(|input| format!("on {input}")).chain(["after 2".to_owned()]);
            for trigger in triggers {
                if rng.u8(..4) > 0 {
                    lines += 1;
                    let target = &states[rng.usize(..states.len())];
                    writeln!(source, " {trigger} -> {target} {{ emit o({lines}) }}").unwrap();
                }
            }
            source += "}\n";
        }

        let project = Project::with(&format!("{seed}.assay"), source + "}");
        let drawn = texts(&draw_clear(&project, &format!("{seed}.assay")));
        for line in 1..=lines {
            assert_eq!(
                drawn.iter().filter(|it| **it == format!("/ o({line})")).count(),
                1,
                "seed {seed}"
            );
        }
        draw_clear(&project, &format!("{seed}.assay --view tree"));
    }
}

#[test]
fn nothing_overlaps_in_random_systems() {
    for seed in seeds(20) {
        let rng = &mut Rng::with_seed(seed);
        let parts = rng.usize(1..=7);
        let mut source = format!(
            "machine P {{ input a, a_longer_input output x, y initial state S {{ after 1 -> S {{ emit x; emit y }} }} }}
             system Whole {{ input go, idle output done part p[{parts}]: P\n"
        );
        let mut ends = |own: &str, ports: [&str; 2]| match rng.usize(..=parts) {
            0 => own.to_owned(),
            part => format!("p[{}].{}", part - 1, ports[rng.usize(..2)]),
        };
        let connections =
            (0..2 * parts).map(|_| (ends("go", ["x", "y"]), ends("done", ["a", "a_longer_input"])));
        for (from, to) in std::collections::BTreeSet::from_iter(connections) {
            if (&*from, &*to) != ("go", "done") {
                writeln!(source, "connect {from} -> {to}").unwrap();
            }
        }
        draw_clear(
            &Project::with(&format!("{seed}.assay"), source + "}"),
            &format!("{seed}.assay"),
        );
    }
}

#[test]
fn a_huge_machine_is_refused_as_svg_and_written_as_dot() {
    let edges = (0..1_500)
        .map(|state| format!("s{state} -> s{} [label=\"a/{state}\"]\n", (state + 1) % 1_500));
    let project = Project::with("ring.dot", format!("digraph {{ {} }}", edges.collect::<String>()));
    let refused = project.run("draw ring.dot -o ring.svg");
    refused.exits(2);
    assert!(
        refused.stderr.contains("too large to lay out: it has 1,501 nodes"),
        "{}",
        refused.stderr
    );
    assert!(!project.path("ring.svg").exists());
    assert_eq!(project.run("draw ring.dot --format dot").exits(0).matches("->").count(), 1_501);
}
