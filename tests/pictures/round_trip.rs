//! An untimed machine's DOT imports back to an equivalent machine, or says that it does not.

use std::fmt::Write;

use fastrand::Rng;

use crate::support::{Project, seeds};

/// The source of an untimed machine whose names need escaping in DOT.
fn random_machine(rng: &mut Rng) -> String {
    const NAMES: [&str; 9] =
        ["a", "b c", "in/out", "x & y", "&lt;", "q\\\"uote", "back\\\\n", "<b>", "__start | é"];
    let mut some = |most: usize| {
        let mut names = NAMES.map(|name| format!("\"{name}\""));
        rng.shuffle(&mut names);
        names[..rng.usize(1..=most)].to_vec()
    };
    let states = some(5);
    let inputs = some(4);
    let outputs = some(3);

    let mut source = format!(
        "machine M {{ input {} output {} var n: 0..=2 = 0\n",
        inputs.join(", "),
        outputs.join(", ")
    );
    let initial = rng.usize(..states.len());
    let counts = rng.bool();
    for (at, state) in states.iter().enumerate() {
        write!(source, "{}state {state} {{", if at == initial { "initial " } else { "" }).unwrap();
        for input in &inputs {
            let target = &states[rng.usize(..states.len())];
            let output = &outputs[rng.usize(..outputs.len())];
            match rng.u8(..5) {
                0 => Ok(()),
                1 => writeln!(source, " on {input} -> {target}"),
                2 if counts => writeln!(
                    source,
                    " on {input} if n < 2 -> {target} {{ n = n + 1; emit {output} }}"
                ),
                3 => writeln!(source, " on {input} stay {{ emit {output} }}"),
                _ => writeln!(source, " on {input} -> {target} {{ emit {output} }}"),
            }
            .unwrap();
        }
        source += "}\n";
    }
    source + "}"
}

#[test]
fn random_untimed_machines_come_back_equivalent() {
    for seed in seeds(40) {
        let project = Project::with("m.assay", random_machine(&mut Rng::with_seed(seed)));
        let drawn = project.run("draw m.assay -o m.dot");
        drawn.exits(0);
        assert!(!drawn.stderr.contains("does not import back"), "seed {seed}: {}", drawn.stderr);

        let compared = project.run("equiv m.assay m.dot");
        assert_eq!(compared.status, 0, "seed {seed}: {compared:?}\n{}", project.read("m.dot"));
    }
}

#[test]
fn what_a_mealy_machine_cannot_hold_is_warned_of() {
    for (body, why) in [
        ("input a(n: bool) initial state S { on a stay }", "its events have fields"),
        ("input a output x initial state S { on a stay { emit x; emit x } }", "several outputs"),
        ("input a otherwise forbid initial state S { on a stay }", "`otherwise forbid`"),
    ] {
        let drawn = Project::with("m.assay", format!("machine M {{ {body} }}"))
            .run("draw m.assay --format dot");
        assert!(drawn.exits(0).starts_with("digraph"));
        assert!(
            drawn.stderr.contains("does not import back as `M`") && drawn.stderr.contains(why),
            "{}",
            drawn.stderr
        );
    }
}
