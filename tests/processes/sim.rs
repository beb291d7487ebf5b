//! Event graphs of processes, and their runs.

use fastrand::Rng;

use crate::plan::{Block, Plan, SECOND};
use crate::{Project, QUEUEING, equiv, nanos, oracle, seeds, trace};

#[test]
fn the_line_of_the_paper_has_its_six_events_and_seven_edges() {
    let project = Project::with("a.assay", QUEUEING);
    let model = project.run("gen model a.assay#WithQueue").json();
    let events: Vec<_> = model["graphs"][0]["events"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["name"].clone())
        .collect();
    let edges = [(0, 1), (1, 2), (1, 1), (2, 3), (3, 4), (4, 5), (4, 3)]
        .map(|(a, b)| [&events[a], &events[b]]);
    assert_eq!(events.len(), 6);
    assert_eq!(model["graphs"][0]["edges"], serde_json::json!(edges));
    snapshot!(project.transcript(
        &["a.assay"],
        &[
            "gen model a.assay#WithQueue --format assay",
            "gen model a.assay#WithQueue --format rust"
        ]
    ));
}

#[test]
fn objects_are_traced_through_blocks_and_flows_check_them() {
    let project = Project::with(
        "a.assay",
        r#"
process Bench {
    block legs: source(every = 2, batch = 3, limit = 2)
    block tops: source(every = 3, limit = 2)
    block join: assembler(time = 1, needs = [2, 1])
    block paint: service(time = 2)
    block done: sink
    connect legs -> join[0]
    connect tops -> join[1]
    connect join -> paint -> done
}

flow Life {
    event legs, tops, join, paint, done, "legs.dropped", "join.made"
    rule Any = (legs | tops) join | legs "legs.dropped" | "join.made" paint done
}"#,
    );
    let lines = [
        "sim a.assay --all",
        "sim a.assay -o run.jsonl",
        "monitor a.assay run.jsonl --complete",
        "sim a.assay --input run.jsonl",
    ];
    snapshot!(project.transcript(&["a.assay"], &lines));
}

#[test]
fn a_graph_runs_by_time_then_priority_then_order() {
    let project = Project::with(
        "a.assay",
        "
graph Order {
    var seen: list<int, 4> = []
    initial event Run { schedule A after 1; schedule B after 1; schedule C after 1 priority 1; schedule Run after 9 }
    event A { seen = push(seen, 1) }
    event B { seen = push(seen, 2) }
    event C { seen = push(seen, 3) }
}",
    );
    snapshot!(
        project
            .transcript(&["a.assay"], &["sim a.assay --until 1", "sim a.assay --until 10 --quiet"])
    );
}

#[test]
fn a_server_that_frees_at_an_arrival_takes_it() {
    let spec =
        "process P { block s: source(2) block d: delay(2) block e: sink connect s -> d -> e }";
    let events: Vec<_> =
        trace(spec, "--until 20").iter().map(|it| it["event"].to_string()).collect();
    assert_eq!(events.iter().filter(|event| *event == r#""e""#).count(), 9);
    assert!(!events.iter().any(|event| event.contains("dropped")));
}

#[test]
fn the_seed_decides_the_run() {
    let project = Project::with("a.assay", QUEUEING);
    let run =
        |seed: u8| project.run(&format!("sim a.assay#WithQueue --until 2h --seed {seed}")).stdout;
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn batches_servers_blocking_and_assemblers_move_as_objects_do() {
    for seed in seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let plan = Plan::tree(rng);
        let spec = plan.source(&plan.plain_names(), rng);
        let record = |it: &serde_json::Value| {
            (nanos(it), it["event"].as_str().unwrap().to_owned(), it["case"].as_u64().unwrap())
        };
        let mut runs = [
            trace(&spec, "--until 40").iter().map(record).collect(),
            oracle::run(&plan, 40 * SECOND),
        ];
        // Two assemblers may number what they make at one instant either way.
        let has_assembler = plan.blocks.iter().any(|it| matches!(it, Block::Assembler(..)));
        for run in &mut runs {
            if has_assembler {
                for record in run.iter_mut() {
                    record.2 = 0;
                }
            }
            run.sort();
        }
        let gap = runs[0].iter().zip(&runs[1]).find(|(a, b)| a != b);
        assert!(runs[0] == runs[1], "seed {seed}: {gap:?}\n{spec}");
    }
}

#[test]
fn objects_follow_the_links_and_no_block_is_overfull_or_idle_for_nothing() {
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let plan = Plan::tangle(rng, true).padded(rng);
        let spec = plan.source(&plan.plain_names(), rng);
        let records = trace(&spec, "--until 100");

        // The block that each object is in.
        let mut places = std::collections::BTreeMap::<u64, usize>::new();
        for instant in records.chunk_by(|a, b| a["time"] == b["time"]) {
            for record in instant {
                let object = record["case"].as_u64().unwrap();
                let event = record["event"].as_str().unwrap();
                let block = record["block"].as_str().unwrap()[1..].parse().unwrap();
                let from = places.insert(object, block);
                let is_linked = |from| {
                    plan.links
                        .iter()
                        .any(|&((source, _), (target, _))| source == from && target == block)
                };
                let is_dropped = event.ends_with("dropped");
                assert!(is_dropped || from.is_none_or(is_linked), "seed {seed}: {record}\n{spec}");

                let is_consumed = !event.contains('.')
                    && matches!(plan.blocks[block], Block::Sink | Block::Assembler(..));
                if is_dropped || is_consumed {
                    places.remove(&object);
                }
            }

            // At the end of an instant no block is overfull, which `room` reports as `None`.
            let held = |block: usize| places.values().filter(|&&it| it == block).count() as u64;
            let room = |block: usize| match plan.blocks[block] {
                Block::Queue(capacity) | Block::Delay(_, capacity) => {
                    capacity.unwrap_or(u64::MAX).checked_sub(held(block))
                }
                Block::Source { .. } | Block::Branch(_) => 0u64.checked_sub(held(block)),
                Block::Sink => Some(1),
                Block::Assembler(..) => Some(0),
            };
            assert!(
                (0..plan.blocks.len()).all(|block| room(block).is_some()),
                "seed {seed}: {}\n{spec}",
                instant[0]
            );

            // An object waits in a queue only if no block after the queue has room.
            for &((from, _), (to, _)) in &plan.links {
                if matches!(plan.blocks[from], Block::Queue(_)) {
                    assert!(
                        held(from) == 0 || room(to) == Some(0),
                        "seed {seed}: b{from} at {}\n{spec}",
                        instant[0]
                    );
                }
            }
        }
    }
}

#[test]
fn the_written_graph_is_equivalent_and_runs_alike() {
    for seed in seeds(25) {
        let rng = &mut Rng::with_seed(seed);
        let plan = Plan::tangle(rng, seed % 3 > 0);
        let spec = plan.source(&plan.plain_names(), rng);
        let project = Project::with("a.assay", &spec);
        let graph = project.run("gen model a.assay --format assay").exits(0).to_owned();
        equiv(&graph, &spec, "").exits(0);
        project.run("gen model a.assay -o a.json").exits(0);
        project.run("equiv a.json a.assay").exits(0);
        let sink = format!("b{}", plan.blocks.len() - 1);
        let times = |spec: &str, prefix: &str| -> Vec<u64> {
            let is_wanted =
                |it: &&serde_json::Value| it["event"].as_str().unwrap().starts_with(prefix);
            trace(spec, "--until 60").iter().filter(is_wanted).map(nanos).collect()
        };
        let counts = trace(&graph, "--until 60");
        let count = counts.last().unwrap()["fields"][format!("{sink}_count")].as_u64().unwrap();
        assert_eq!(times(&spec, &sink).len() as u64, count, "seed {seed}\n{spec}");
    }
}
