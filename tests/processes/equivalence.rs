//! `assay equiv` for processes.

use fastrand::Rng;

use crate::plan::{Block, Plan, SECOND};
use crate::{Project, QUEUEING, equiv, nanos, seeds, trace};

#[test]
fn the_models_of_the_paper() {
    let project = Project::with("a.assay", QUEUEING);
    project.write("m.assay", "machine M { initial state S { } }");
    snapshot!(project.transcript(
        &["a.assay"],
        &[
            "equiv a.assay#WithQueue a.assay#WithServer",
            "equiv a.assay#WithQueue a.assay#WithServer --format json",
            "equiv a.assay#WithQueue a.assay#Swapped",
            "equiv a.assay#WithQueue a.assay#Swapped --format json",
            "equiv a.assay#WithQueue m.assay",
            "equiv a.assay#WithQueu a.assay",
        ]
    ));
}

#[test]
fn differences_are_told_in_block_names() {
    let project = Project::with(
        "a.assay",
        "
process Reference {
    block parts: source(every = 2min)
    block frames: source(every = 4min)
    block build: assembler(time = 3min, needs = [2, 1])
    block test: branch(odds = [0.9, 0.1])
    block mend: service(time = 5min, queue = 4)
    block done: sink
    connect parts -> build[0]
    connect frames -> build[1]
    connect build -> test
    connect test[0] -> done
    connect test[1] -> mend -> done
}

process Student {
    block frames: source(every = 4min, first = 0, limit = 100)
    block screws: source(every = 120, batch = 2)
    block build: assembler(time = 3min, needs = [1, 3], servers = 2)
    block check: branch(odds = [0.2, 0.8])
    block line: queue(capacity = 6)
    block mend: delay(time = 3min)
    block pack: service(time = 1min)
    block done: sink
    connect screws -> build[1]
    connect frames -> build[0]
    connect build -> check
    connect check[1] -> done
    connect check[0] -> line -> mend -> pack -> done
}",
    );
    snapshot!(project.transcript(&["a.assay"], &["equiv a.assay#Student a.assay#Reference"]));
}

#[test]
fn times_are_compared_by_what_they_mean() {
    let line = |time: &str| {
        format!(
            "const T = 3min process P {{ block s: source(9) block d: delay({time}) block e: sink connect s -> d -> e }}"
        )
    };

    let same = [
        ["T / 2", "90"],
        ["exponential(rate = 1/180)", "exponential(mean = T)"],
        ["2s + uniform(min = 1s, max = 2s)", "uniform(min = 3, max = 4)"],
        ["uniform(min = 2, max = 2)", "normal(mean = 2, sd = 0)"],
        ["max(0s, normal(mean = 2s, sd = 1s))", "normal(mean = 2, sd = 1)"],
        ["1s + normal(mean = 1s, sd = 1s)", "normal(mean = 2, sd = 1)"],
        ["5s - 2 * normal(mean = 1s, sd = 1s)", "normal(mean = 3, sd = 2)"],
        ["10s - uniform(min = 0s, max = 3s)", "uniform(min = 7, max = 10)"],
        [
            "9s + -triangular(min = 1s, mode = 2s, max = 6s)",
            "triangular(min = 3, mode = 7, max = 8)",
        ],
        ["uniform(min = 0s, max = 3s) - 1s", "max(0s, uniform(min = -1s, max = 2s))"],
        ["(1s + exponential(mean = 1s)) * 2 - 1s", "exponential(mean = 2s) + 1s"],
    ];
    let different = [
        ["exponential(rate = 3)", "exponential(mean = 3)"],
        ["uniform(min = 1, max = 3)", "triangular(min = 1, mode = 2, max = 3)"],
        ["1s + max(0s, normal(mean = 1s, sd = 1s))", "normal(mean = 2, sd = 1)"],
        ["1s + max(0s, normal(mean = 1s, sd = 1s))", "1s + normal(mean = 1s, sd = 1s)"],
        [
            "9s - triangular(min = 1s, mode = 2s, max = 6s)",
            "triangular(min = 3, mode = 4, max = 8)",
        ],
        ["9s - exponential(mean = 1s)", "9s + exponential(mean = 1s)"],
        ["exponential(mean = 1s) + exponential(mean = 1s)", "exponential(mean = 1s) * 2"],
        ["3", "3.000000001"],
    ];

    for (pairs, status) in [(&same[..], 0), (&different[..], 1)] {
        for [a, b] in pairs {
            let outcome = equiv(&line(a), &line(b), "");
            assert_eq!(outcome.status, status, "{a} and {b}: {}", outcome.stderr);
        }
    }
}

/// When objects reach each sink, whatever it is called.
fn outflow(plan: &Plan, names: &[String], spec: &str) -> Vec<Vec<u64>> {
    let records = trace(spec, "--until 60");
    let sinks = names.iter().zip(&plan.blocks).filter(|(_, block)| **block == Block::Sink);
    let times =
        |name: &String| records.iter().filter(|it| it["event"] == **name).map(nanos).collect();
    let mut outflow: Vec<_> = sinks.map(|(name, _)| times(name)).collect();
    outflow.sort();
    outflow
}

#[test]
fn another_spelling_is_equivalent_and_runs_alike_even_in_ties() {
    for seed in seeds(100) {
        let rng = &mut Rng::with_seed(seed);
        let plan = Plan::tangle(rng, seed % 2 == 0);
        let padded = plan.padded(rng);
        // Random streams go by the names of blocks.
        let other_names =
            if plan.is_random { padded.plain_names() } else { padded.random_names(rng) };
        let names = plan.plain_names();
        let other = padded.source(&other_names, rng);
        let spec = plan.source(&names, rng);

        let outcome = equiv(&spec, &other, "");
        assert_eq!(
            outcome.status, 0,
            "seed {seed}\n{spec}{other}{}{}",
            outcome.stdout, outcome.stderr
        );
        assert_eq!(
            outflow(&plan, &names, &spec),
            outflow(&padded, &other_names, &other),
            "seed {seed}\n{spec}{other}"
        );
    }
}

/// Changes one argument, and gives its name.
fn change(block: &mut Block, rng: &mut Rng) -> Option<&'static str> {
    let (name, number) = match (block, rng.bool()) {
        (Block::Source { every, .. }, true) => ("every", every),
        (Block::Source { batch, .. }, false) => ("batch", batch),
        (Block::Queue(Some(capacity @ 1..)), _) => ("capacity", capacity),
        (Block::Delay(time, _) | Block::Assembler(time, ..), true) => ("time", time),
        (Block::Delay(_, Some(servers)), false) => ("servers", servers),
        (Block::Assembler(_, needs, _), false) => ("needs", &mut needs[0]),
        _ => return None,
    };
    *number += if *number >= SECOND { SECOND } else { 1 };
    Some(name)
}

#[test]
fn one_change_is_one_difference_or_else_makes_none_to_the_run() {
    let mut found = 0;
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let plan = Plan::tangle(rng, seed % 2 == 0);
        let mut changed = plan.clone();
        let block = rng.usize(..plan.blocks.len());
        let Some(argument) = change(&mut changed.blocks[block], rng) else { continue };
        let names = [plan.plain_names(), plan.random_names(rng)];
        let specs = [changed.source(&names[0], rng), plan.source(&names[1], rng)];

        let outcome = equiv(&specs[0], &specs[1], "");
        let context = format!("seed {seed}\n{}{}", specs.concat(), outcome.stdout);
        if outcome.status == 0 {
            assert_eq!(argument, "capacity", "{context}");
            assert_eq!(
                outflow(&changed, &names[0], &specs[0]),
                outflow(&plan, &names[0], &plan.source(&names[0], rng)),
                "{context}"
            );
            continue;
        }

        let json = outcome.json();
        let [difference] = &json["differences"].as_array().unwrap()[..] else {
            panic!("{context}")
        };
        assert_eq!(difference["kind"], argument, "{context}");
        assert!(
            difference["names"][0].as_array().unwrap().contains(&names[0][block].clone().into()),
            "{context}"
        );
        found += 1;
    }
    assert!(found > 50, "{found}");
}

#[test]
fn a_change_in_one_of_many_identical_branches_is_found() {
    let rng = &mut Rng::with_seed(0);
    let mut plan = Plan::default();
    let source = plan.add(Block::Source { every: SECOND, first: SECOND, batch: 1, limit: None });
    let fork = plan.add(Block::Branch(vec![2; 50]));
    let join = plan.add(Block::Delay(SECOND, Some(2)));
    let sink = plan.add(Block::Sink);
    plan.links = vec![((source, 0), (fork, 0)), ((join, 0), (sink, 0))];
    for outlet in 0..50 {
        let a = plan.add(Block::Queue(Some(3)));
        let b = plan.add(Block::Delay(SECOND, Some(1)));
        let c = plan.add(Block::Delay(SECOND, Some(1)));
        plan.links.extend([
            ((fork, outlet), (a, 0)),
            ((a, 0), (b, 0)),
            ((b, 0), (c, 0)),
            ((c, 0), (join, 0)),
        ]);
    }

    let reference = plan.source(&plan.random_names(rng), rng);
    equiv(&plan.source(&plan.random_names(rng), rng), &reference, "").exits(0);
    for block in [source, join, 40, 41, 42] {
        let mut changed = plan.clone();
        let names = plan.random_names(rng);
        change(&mut changed.blocks[block], rng).unwrap();
        let differences =
            &equiv(&changed.source(&names, rng), &reference, "").json()["differences"];
        assert_eq!(differences.as_array().unwrap().len(), 1, "{differences}");
        assert_eq!(differences[0]["names"][0][0], names[block]);
    }
}

type Arcs = Vec<(usize, usize)>;

/// Each vertex has as many arcs in and out as every other, so only a search tells two apart.
fn regular(size: usize, degree: usize, rng: &mut Rng) -> Arcs {
    loop {
        let mut arcs = Arcs::new();
        for _ in 0..degree {
            let mut targets: Vec<_> = (0..size).collect();
            rng.shuffle(&mut targets);
            arcs.extend(targets.into_iter().enumerate());
        }
        arcs.sort();
        if arcs.windows(2).all(|pair| pair[0] != pair[1]) {
            return arcs;
        }
    }
}

fn has_isomorphism(a: &Arcs, b: &Arcs, size: usize, images: &mut Vec<usize>) -> bool {
    if images.len() == size {
        return a.iter().all(|&(from, to)| b.contains(&(images[from], images[to])));
    }
    (0..size).any(|image| {
        !images.contains(&image) && {
            images.push(image);
            let is_found = has_isomorphism(a, b, size, images);
            images.pop();
            is_found
        }
    })
}

/// A process with a delay for each vertex and a link for each arc.
fn as_process(arcs: &Arcs, size: usize) -> String {
    let blocks = (0..size).map(|at| format!("block v{at}: delay(1) connect s -> v{at}\n"));
    let links = arcs.iter().map(|(from, to)| format!("connect v{from} -> v{to}\n"));
    format!("process P {{ block s: source(1)\n{} }}", blocks.chain(links).collect::<String>())
}

/// An event graph with an event for each vertex and a `schedule` for each arc.
fn as_graph(arcs: &Arcs, size: usize) -> String {
    let schedule = |to: usize| format!("schedule v{to} after exponential(mean = 1);");
    let mut events = String::new();
    for vertex in 0..size {
        let leaving = arcs.iter().filter(|&&(from, _)| from == vertex);
        let body: String = leaving.map(|&(_, to)| schedule(to)).collect();
        events += &format!("event v{vertex} {{ {body} }}\n");
    }

    let start: String = (0..size).map(schedule).collect();
    format!("graph G {{ initial event Run {{ {start} }}\n{events} }}")
}

#[test]
fn the_verdict_is_that_of_trying_every_mapping() {
    let mut verdicts = [0; 2];
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let size = rng.usize(4..8);
        let degree = rng.usize(1..3);
        let first = regular(size, degree, rng);
        let mut images = Vec::from_iter(0..size);
        rng.shuffle(&mut images);
        let renamed = first.iter().map(|&(from, to)| (images[from], images[to])).collect();
        let second = if seed % 3 == 0 { renamed } else { regular(size, degree, rng) };
        let status = i32::from(!has_isomorphism(&first, &second, size, &mut Vec::new()));
        verdicts[status as usize] += 1;

        for (written, key) in
            [(as_process as fn(&Arcs, usize) -> String, "blocks"), (as_graph, "events")]
        {
            let outcome = equiv(&written(&first, size), &written(&second, size), "");
            assert_eq!(
                outcome.status, status,
                "seed {seed}: {first:?} {second:?} {}",
                outcome.stderr
            );

            // A reported mapping must take each arc to an arc.
            if let Some(pairs) = outcome.json()["mapping"][key].as_array() {
                let number = |name: &serde_json::Value| {
                    name.to_string().trim_matches(['[', '"', 'v', ']']).parse().ok()
                };
                let image = |vertex| {
                    pairs
                        .iter()
                        .find(|pair| number(&pair[0]) == Some(vertex))
                        .and_then(|pair| number(&pair[1]))
                        .unwrap()
                };
                assert!(
                    first.iter().all(|&(from, to)| second.contains(&(image(from), image(to)))),
                    "seed {seed}"
                );
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");

    let rings = [vec![(0, 1), (1, 2), (2, 3), (3, 0)], vec![(0, 1), (1, 0), (2, 3), (3, 2)]]
        .map(|arcs| as_process(&arcs, 4));
    assert_eq!(equiv(&rings[0], &rings[1], "--max-steps 1").json()["verdict"], "undecided");
}

#[test]
fn only_the_finished_delay_is_kept_from_going_below_zero() {
    let times = |spec: String| Vec::from_iter(trace(&spec, "--until 500").iter().map(nanos));
    let process = |time: &str| {
        format!("process P {{ block s: source({time}) block e: sink connect s -> e }}")
    };
    let graph =
        |time: &str| format!("graph G {{ initial event Run {{ schedule Run after {time} }} }}");
    let stored = |time: &str| {
        format!(
            "graph G {{ var t: time = 0 initial event Run {{ t = {time}; schedule Run after t }} }}"
        )
    };
    for spec in [process as fn(&str) -> String, graph, stored] {
        let whole = times(spec("normal(mean = 5s, sd = 3s)"));
        assert_eq!(times(spec("5s + normal(mean = 0s, sd = 3s)")), whole);
        assert_eq!(times(spec("max(0s, normal(mean = 5s, sd = 3s))")), whole);
        assert_ne!(times(spec("5s + max(0s, normal(mean = 0s, sd = 3s))")), whole);
    }
    let project = Project::with("a.assay", process("2s - uniform(min = 0s, max = 3s)"));
    project.run("gen model a.assay --format assay -o b.assay").exits(0);
    project.run("equiv a.assay b.assay").exits(0);

    let report = |gap: &str| {
        let spec = format!(
            "machine M {{ input go output done initial state S {{ on go stay {{ emit done }} }} }}
            experiment E: M {{ until 500 replications 3 send go every {gap} }}"
        );
        let outcome = Project::with("a.assay", spec).run("sim a.assay");
        outcome.exits(0);
        outcome.stdout + &outcome.stderr
    };
    let whole = report("normal(mean = 5s, sd = 3s)");
    assert_eq!(report("5s + normal(mean = 0s, sd = 3s)"), whole);
    assert_ne!(report("5s + max(0s, normal(mean = 0s, sd = 3s))"), whole);
}
