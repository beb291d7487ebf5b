//! What the parser says, and that it says each thing once.

use crate::support::{Project, repository};

pub fn checked(spec: &str) -> String {
    Project::with("a.assay", spec.trim_start())
        .transcript(&["a.assay"], &["check a.assay --message-format plain"])
}

#[test]
fn three_mistakes_give_three_errors() {
    snapshot!(checked(
        "
machine Door {
    input open, code(digit 0..=9)
    output opened
    initial state Closed {
        on open Open { emit opened }
        on code if code.digit == 4 -> Open
    }
    state Open {
        on open -> Closed { emit opened( }
    }
}"
    ));
}

#[test]
fn usual_slips() {
    snapshot!(checked(
        "
# a comment
machine M {
    inputs a(v: int);
    output x
    var n: 0..=3 = 0
    initial state A {
        on a if a.v = 1 and n < 2 => B { n += 1 emit x }
        on a if a.v == 2 -> stay
        after 5 min -> B
    }
    B { after 2sec -> A }
}
flow F {
    event “open”, close
    rule S -> open T
    T = close
}"
    ));
}

#[test]
fn a_reserved_word_is_one_mistake_however_often_it_is_used() {
    snapshot!(checked(
        "
machine M {
    input event, go
    var state: int = 0
    initial state A {
        on event if state == 0 stay { state = state + 1 }
    }
}"
    ));
}

#[test]
fn missing_and_extra_braces() {
    snapshot!(checked(
        "
machine First {
    input a
    output x
    initial state A {
        on a -> B { emit x
    }
    state B {
        on a -> A
    state C { }
}
machine Second {
    input a
    initial state A
        on a -> A
    }
}
}
flow Third {
    event a
    rule S = a"
    ));
}

#[test]
fn a_broken_header_does_not_hide_the_mistakes_below_it() {
    snapshot!(checked(
        "
machine M(limit: = 3) {
    input a
    initial state A extra {
        on a if limit > 1 -> A
        on a during 5 -> A
        on a if 1 < limit < 3 stay
    }
}"
    ));
}

#[test]
fn bad_tokens() {
    snapshot!(checked(
        r#"
const A = 1.5ns
const B = 12parsecs
const C = "bad \q escape"
const D = "never closed
const E = 99999999999999999999999999999999999999999
const F = 3 $ 4
/* never closed"#
    ));
}

/// Removing or doubling any one token of the examples must never panic, and rarely cascade.
#[test]
fn one_changed_token_gives_few_errors() {
    let project = Project::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut count = 0;
    for name in ["adders", "correlation", "network", "packets", "queueing", "worker"] {
        let text = std::fs::read_to_string(repository(&format!("examples/{name}.assay"))).unwrap();
        let code: String = text
            .lines()
            .filter(|line| !line.starts_with("//"))
            .flat_map(|line| [line, "\n"])
            .collect();
        let words: Vec<(usize, &str)> = code
            .split_whitespace()
            .map(|word| (word.as_ptr() as usize - code.as_ptr() as usize, word))
            .collect();
        for _ in 0..60 {
            let (at, word) = words[rng.usize(..words.len())];
            let replacement = ["", ")", &format!("{word} {word}")][rng.usize(..3)].to_owned();
            project.write(
                &format!("{count}.assay"),
                [&code[..at], &replacement, &code[at + word.len()..]].concat(),
            );
            count += 1;
        }
    }

    let mut errors = std::collections::BTreeMap::<String, usize>::new();
    for found in project
        .run("check . --message-format json")
        .json_lines()
        .iter()
        .filter(|found| found["severity"] == "error")
    {
        *errors.entry(found["file"].as_str().unwrap().into()).or_default() += 1;
    }
    let noisy: Vec<_> = errors.iter().filter(|(_, count)| **count > 1).collect();

    assert!(
        errors.len() > count * 8 / 10 && noisy.len() * 20 < errors.len(),
        "{} of {}: {noisy:?}",
        noisy.len(),
        errors.len()
    );
}

#[test]
fn deep_and_long_input_meets_a_limit_and_not_the_stack() {
    let many = |text: &str| text.repeat(50_000);
    let specs = [
        format!("const A = {}1{}", many("("), many(")")),
        format!("const A = {}", many("(")),
        format!("const A = {}1", many("-")),
        format!("const A = 1{}", many(" + 1")),
        format!("const A = {} true", many("if ")),
        format!("const A = {} {{ 0 }}", many("if true { 1 } else ")),
        format!("type A = {}int", many("list<")),
        format!("flow F {{ event a rule S = {}a{} }}", many("("), many(")")),
        format!(
            "machine M {{ input a initial state A {{ on a stay {{ {} {} }} }} }}",
            many("if true { "),
            many("}")
        ),
        format!(
            "machine M {{ input a initial state A {{ on a stay {{ {} {{ }} }} }} }}",
            many("if true { } else ")
        ),
        (0..5_000).map(|n| format!("const A{n} = A{} + 1\n", n + 1)).collect::<String>()
            + "const A5000 = 0",
        "system S(n: int = 0) { part inner: S(n + 1) }".to_owned(),
        "machine M { initial state A { } } system S { part m[1000000000000]: M }".to_owned(),
    ];
    for spec in specs {
        let found = Project::with("a.assay", &spec).findings("a.assay");
        assert!(
            found.len() == 1 && found[0].0 == "limit",
            "{}: {:?}",
            &spec[..40],
            &found[..found.len().min(5)]
        );
    }
}
