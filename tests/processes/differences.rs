//! What `assay equiv` says of differences, and of names that it crosses.

use fastrand::Rng;

use crate::plan::{Block, Plan};
use crate::{Project, equiv, seeds};

/// `A` and `B`, which differ in what stands for `@`.
fn pair(form: &str, body: &str, [a, b]: [&str; 2]) -> String {
    let item = |name, part| format!("{form} {name} {{\n{}\n}}\n", body.replace('@', part));
    item("A", a) + &item("B", b)
}

fn compared(specs: &[String]) -> String {
    let transcript = |spec: &String| {
        Project::with("a.assay", spec).transcript(&["a.assay"], &["equiv a.assay#A a.assay#B"])
    };
    specs.iter().map(transcript).collect()
}

#[test]
fn a_difference_names_the_change() {
    let ends = "block s: source(5) block k: sink\n";
    let specs = [
        pair(
            "process",
            &format!(
                "{ends}block u: source(7) block q: queue block r: queue block a: assembler(1, needs = @)
connect s -> q -> a[0] -> k connect u -> r -> a[1]"
            ),
            ["[4, 1]", "[1, 4]"]
        ),
        pair(
            "process",
            &format!("{ends}block w: @ connect s -> w -> k"),
            ["delay(3, capacity = unlimited)", "service(3, servers = 3)"]
        ),
        pair(
            "process",
            &format!("{ends}@"),
            [
                "block w: service(4, servers = 2) connect s -> w -> k",
                "block q: queue block x: delay(4) block y: delay(4) connect s -> q -> x -> k connect q -> y -> k"
            ]
        ),
        pair(
            "process",
            &format!(
                "{ends}block b: branch(@) block w: service(3) connect s -> b connect b[0] -> k connect b[1] -> w -> k"
            ),
            ["[0.9999999999, 0.0000000001]", "[0.9999999996, 0.0000000004]"]
        ),
        pair("process", &format!("{ends}block w: @ connect s -> w"), ["sink", "queue(3)"]),
        pair("graph", "var gap: time = @ initial event Run { schedule Run after gap }", ["1", "2"]),
        pair(
            "graph",
            "var n: int = 0 initial event Run { n = n + @; schedule Run after 1 if n < 9 }",
            ["1", "2"]
        ),
    ];

    snapshot!(compared(&specs));
}

fn some_graph(rng: &mut Rng, twist: usize) -> String {
    let mut count = 0;
    // The same choices for each twist, but for one.
    let mut pick = |options: &[&'static str]| {
        count += 1;
        options[(rng.usize(..options.len()) + usize::from(count == twist)) % options.len()]
    };
    let mut text =
        format!("graph G {{ var k: int = {} var m: int = 0 var n: int = 0\n", pick(&["1", "2"]));
    for event in ["initial event Run", "event X", "event Y"] {
        let [a, b, c] = [(); 3].map(|()| pick(&["m", "n"]));
        text += &format!(
            "{event} {{ {a} = ({b} + {}) % 5; schedule {} after 1 if {c} < 3; schedule {} after 1 }}\n",
            pick(&["1", "k"]),
            pick(&["X", "Y"]),
            pick(&["X", "Y"]),
        );
    }
    text.replace("after 1 }", "after 1 if m > 3 }") + "}"
}

/// With other kinds, settings and links, under the same names in another order.
fn some_processes(rng: &mut Rng) -> [String; 2] {
    let plan = Plan::tangle(rng, false);
    let mut changed = plan.clone();
    let mut names = plan.plain_names();
    for _ in 0..rng.usize(1..4) {
        let a = rng.usize(..names.len());
        let b = rng.usize(..names.len());
        match (&mut changed.blocks[a], rng.bool()) {
            (Block::Assembler(_, needs, _), _) => needs.reverse(),
            (Block::Branch(odds), _) => odds.reverse(),
            (block @ Block::Queue(_), _) => *block = Block::Delay(5, Some(2)),
            (Block::Delay(_, servers), true) => *servers = servers.xor(Some(1)),
            _ => names.swap(a, b),
        }
    }

    // Two links swap their targets.
    let a = rng.usize(..changed.links.len());
    let b = rng.usize(..changed.links.len());
    let (_, target_of_a) = changed.links[a];
    let (_, target_of_b) = changed.links[b];
    changed.links[a].1 = target_of_b;
    changed.links[b].1 = target_of_a;

    [plan.source(&plan.plain_names(), rng), changed.source(&names, rng)]
}

#[test]
fn no_difference_reads_the_same_on_both_sides() {
    let mut counts = [0; 2];
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let graphs =
            [0, rng.usize(1..20)].map(|twist| some_graph(&mut Rng::with_seed(seed), twist));
        for (count, [a, b]) in counts.iter_mut().zip([some_processes(rng), graphs]) {
            let outcome = equiv(&a, &b, "");
            // A new link may close a loop that takes no time.
            if outcome.status != 1 || outcome.stdout.is_empty() {
                continue;
            }

            let json = outcome.json();
            let context = format!("seed {seed}\n{a}\n{b}");
            let differences = json["differences"].as_array().expect(&context);
            assert!(!differences.is_empty(), "{context}");
            for difference in differences {
                let words = |side: usize| {
                    let mut words =
                        Vec::from_iter(difference["values"][side].as_str()?.split(" and "));
                    words.sort_unstable();
                    Some(words)
                };
                assert!(words(0).is_none() || words(0) != words(1), "{difference}\n{context}");
                *count += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 80), "{counts:?}");
}

#[test]
fn crossed_names_are_a_caveat() {
    let sinks = pair(
        "process",
        "block s: source(5) block b: branch(@) block good: sink block bad: sink
connect s -> b connect b[0] -> good connect b[1] -> bad",
        ["[0.9, 0.1]", "[0.1, 0.9]"],
    );
    let project = Project::with("a.assay", sinks + "verify A equals B\n");
    let lines = ["equiv a.assay#A a.assay#B", "verify a.assay"];
    let json = project.run("equiv a.assay#A a.assay#B --format json").json();
    assert_eq!(json["verdict"], "equivalent");
    assert!(json["warnings"][0].as_str().unwrap().contains("`good` is the reference's `bad`"));
    let start =
        "initial event Run { schedule X after uniform(min = 1, max = 2); schedule Y after @ }";
    let graphs = [
        pair(
            "graph",
            "var m: int = 0 var n: int = 0 initial event Run { @; schedule Run after 1 }",
            ["m = m + 1; n = n + 2", "m = m + 2; n = n + 1"],
        ),
        // Either mapping would do, so the names stay together.
        pair(
            "graph",
            &(start.replace('@', "uniform(min = 1, max = 2)") + " @"),
            ["event X { } event Y { }", "event Y { } event X { }"],
        ),
    ];
    snapshot!(project.transcript(&["a.assay"], &lines) + &compared(&graphs));
}
