//! `assay equiv` for graphs.

use fastrand::Rng;

use crate::{Project, equiv, seeds, trace};

#[test]
fn mappings_and_differences() {
    let project = Project::with(
        "a.assay",
        "
graph Single {
    var waiting: int = 0   var free: int = 1
    initial event Run { schedule Arrive after 5 }
    event Arrive { waiting = waiting + 1; schedule Arrive after 5; schedule Begin if free > 0 }
    event Begin { free = free - 1; waiting = waiting - 1; schedule Leave after 3 }
    event Leave { free = free + 1; schedule Begin if waiting > 0 priority 1 }
}

graph Respelled {
    var idle: int = 0   var line: int = 0   var gap: time = 5000ms
    event Out { if !(0 >= line) { schedule Relay priority 7 }; idle = 1 + idle }
    event Relay { schedule Start priority 9 }
    event Start { schedule Out after 0.05min; line = -1 + line; idle = idle - 2; idle = idle + 1 }
    event In { schedule Start if 1 <= idle; schedule In after gap; line = line + 1 }
    initial event Go { idle = 1; schedule In after gap }
}

graph Wrong {
    var waiting: int = 0   var free: int = 2   var served: int = 0
    initial event Run { schedule Arrive after 5 }
    event Arrive { waiting = waiting + 1; schedule Arrive after 5; schedule Begin if free >= 0 }
    event Begin { free = free - 1; schedule Leave after 5 }
    event Leave { free = free + 1; served = served + 1; schedule Begin if waiting > 0 }
}",
    );
    snapshot!(project.transcript(
        &["a.assay"],
        &["equiv a.assay#Respelled a.assay#Single", "equiv a.assay#Wrong a.assay#Single"]
    ));
}

#[test]
fn a_rewriting_counts_only_if_it_keeps_the_meaning() {
    let graph = |body: &str| {
        format!(
            "graph G {{ var x: int = 1  var y: int = 2  var r: real = 0.5  var t: time = 1
                initial event Run {{ schedule E }}
                event E {{ {body} }}
                event A {{ x = x + 1; r = r * 2.0; t = t + 1s }}  event B {{ x = x * 2; y = y + x }} }}"
        )
    };

    let same = [
        ["schedule A if x < y", "schedule A if y > x"],
        ["schedule A if r < 1.0", "schedule A if !(r >= 1.0)"],
        ["schedule A if !(x == y || x > 3)", "schedule A if x <= 3 && y != x"],
        ["x = x + 1; schedule A if x > 2", "schedule A if x > 1; x = x + 1"],
        [
            "if x > 0 { schedule A } else { schedule B }",
            "if x <= 0 { schedule B } else { schedule A }",
        ],
        ["if x > 0 { y = 1 } else { y = 2 }", "y = if x < 1 { 2 } else { 1 }"],
        ["schedule A after 1; schedule B after 2", "schedule B after 2; schedule A after 1"],
        ["schedule A priority 1; schedule B", "schedule B; schedule A priority 5"],
        ["schedule A after x * 1min", "schedule A after 60s * x"],
    ];
    let different = [
        ["schedule A if x < y", "schedule A if x <= y"],
        ["schedule A if x < y", "schedule A if y < x"],
        ["schedule A if r < 1.0", "schedule A if r <= 0.0"],
        ["x = x + 1; schedule A if x > 2", "schedule A if x > 2; x = x + 1"],
        ["x = y; y = x", "y = x; x = y"],
        ["schedule A; schedule B", "schedule B; schedule A"],
        ["schedule A after t; schedule B after 2", "schedule B after 2; schedule A after t"],
        ["schedule A priority 1; schedule B", "schedule A; schedule B priority 1"],
        ["schedule A; schedule A", "schedule A"],
        ["x = x / 2 * 2", "x = x"],
        ["schedule A if x != 0 && 6 / x > 1", "schedule A if 6 / x > 1 && x != 0"],
        [
            "x = uniform(min = 1, max = 6); y = x",
            "x = uniform(min = 1, max = 6); y = uniform(min = 1, max = 6)",
        ],
        ["t = uniform(min = 1, max = 6)", "x = uniform(min = 1, max = 6)"],
    ];

    for (pairs, status) in [(&same[..], 0), (&different[..], 1)] {
        for pair in pairs {
            let outcome = equiv(&graph(pair[0]), &graph(pair[1]), "");
            assert_eq!(outcome.status, status, "{pair:?}: {}{}", outcome.stdout, outcome.stderr);
        }
    }

    // `B` would go before `A` here, and after it there.
    let relayed = |first: &str| {
        graph(&format!("schedule {first}; schedule B"))
            .replace("event A", "event Relay { schedule A } event A")
    };
    let direct = graph("schedule A; schedule B");
    equiv(&relayed("Relay"), &direct, "").exits(1);
}

fn statement(rng: &mut Rng, event: usize) -> String {
    let mut pick = |options: &[&'static str]| options[rng.usize(..options.len())];
    let condition = format!(
        "{} {} {}",
        pick(&["x", "y", "x + 1", "x - y", "0"]),
        pick(&["<", "<=", ">", ">=", "==", "!="]),
        pick(&["x", "y", "1", "y + 1"])
    );
    let assignment = format!(
        "{} = ({}) % 5",
        pick(&["x", "y"]),
        pick(&["x + 1", "1 + x", "y + 2", "x - y", "x * y + 1", "y * x + 1", "2"])
    );
    let delay = pick(&["", "", "after 1", "after 2"]);
    let priority = pick(&["", "", "priority 1"]);
    let target = rng.usize(event + 1..5);
    match rng.u8(..5) {
        0 => assignment,
        1 => format!("if {condition} {{ {assignment} }}"),
        2 => format!("schedule E{target} {delay} if {condition} {priority}"),
        3 => format!("if {condition} {{ schedule E{target} {delay} {priority} }}"),
        _ => format!("schedule E{target} {delay} {priority}"),
    }
}

#[test]
fn whatever_is_called_equivalent_runs_alike() {
    let mut verdicts = [0; 2];
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let mut bodies: Vec<Vec<String>> = (0..4)
            .map(|event| (0..rng.usize(2..5)).map(|_| statement(rng, event)).collect())
            .collect();
        let source = |bodies: &[Vec<String>]| {
            let events = bodies
                .iter()
                .enumerate()
                .map(|(at, body)| format!("event E{at} {{ {} }}\n", body.join("; ")));
            format!(
                "graph G {{ var x: int = 0  var y: int = 1\ninitial event Run {{ schedule E0; schedule Run after 1 }}\n{}event E4 {{ x = (x + y) % 7; y = (y + 1) % 3 }} }}",
                events.collect::<String>()
            )
        };

        // The second graph has one statement replaced, or one event's statements shuffled.
        let first = source(&bodies);
        let event = rng.usize(..2);
        match rng.u8(..4) {
            0 => bodies[event][0] = statement(rng, event),
            _ => rng.shuffle(&mut bodies[event]),
        }
        let second = source(&bodies);

        let outcome = equiv(&first, &second, "");
        assert!(outcome.status < 2, "seed {seed}\n{first}\n{}", outcome.stderr);
        verdicts[outcome.status as usize] += usize::from(first != second);
        let json = outcome.json();
        let Some(events) = json["mapping"]["events"].as_array() else {
            assert_ne!(json["differences"][0]["kind"], "draws", "seed {seed}\n{first}\n{second}");
            continue;
        };

        // Read through the reported mapping, the two runs must be the same.
        let [own, other] = [(&first, 0), (&second, 1)].map(|(spec, side)| {
            let variables = json["mapping"]["variables"].as_array().unwrap();
            let mapped = |record: serde_json::Value| {
                let event = events.iter().position(|pair| pair[side] == record["event"])?;
                let values: Vec<_> = variables
                    .iter()
                    .map(|pair| record["fields"][pair[side].as_str().unwrap()].clone())
                    .collect();
                Some((record["time"].clone(), event, values))
            };
            trace(spec, "--until 30").into_iter().filter_map(mapped).collect::<Vec<_>>()
        });
        assert!(own == other, "seed {seed}\n{first}\n{second}");
    }
    assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");
}
