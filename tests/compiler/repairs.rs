//! `check --fix` makes only the repairs that cannot change meaning, and offers the others.

use serde_json::Value;

use crate::support::Project;

/// A machine with `lines` in its one state.
fn in_state(lines: &str) -> String {
    format!(
        "machine M {{
    input req(level: 0..=9), go
    output ack
    var rate: 1..=9 = 4
    var a: bool = true
    var b: bool = true
    var q: list<bool, 2> = []
    initial state Idle {{
        {lines}
    }}
}}
"
    )
}

fn fixes(project: &Project) -> Vec<Value> {
    let findings = project.run("check --message-format json").json_lines();
    findings.iter().flat_map(|it| it["fixes"].as_array().into_iter().flatten()).cloned().collect()
}

#[track_caller]
fn is_offered_only(spec: &str) {
    let project = Project::with("a.assay", spec);
    let fixes = fixes(&project);
    assert!(!fixes.is_empty(), "nothing is offered for\n{spec}");
    assert!(fixes.iter().all(|fix| fix["automatic"] == false), "{fixes:?} for\n{spec}");

    project.run("check --fix").exits(1);
    assert_eq!(project.read("a.assay"), spec);
}

#[track_caller]
fn is_repaired(spec: &str, repaired: &str) {
    let project = Project::with("a.assay", spec);
    project.run("check --fix").exits(0);
    assert_eq!(project.read("a.assay"), repaired);
}

#[test]
fn a_near_name_is_offered_and_never_applied() {
    for lines in [
        "on go stay { emit nack }",
        "on go -> Idler",
        "on go -> idle",
        "on reqs stay",
        "on req if req.levels > 1 stay",
        "on req if level > 1 stay",
        "on go stay { rate = rates }",
        "no go stay",
    ] {
        is_offered_only(&in_state(lines));
    }
    for spec in [
        "const MAX_LEN = 9  const SPAN = MAX_LEN - MIN_LEN",
        "enum Mode { armed, idle }  const START: Mode = Mode.warmed",
        "flow F { event lock  rule S = block }",
        "property P { event a\n ever a }",
        "property P { event a\n never a if \"status\" == \"late\" }",
        "import std.dev",
        "const A: Duration = 1",
        "const A: i32 = 1",
        "const A: tim = 1",
    ] {
        is_offered_only(spec);
    }
}

#[test]
fn a_guessed_unit_is_offered_and_never_applied() {
    is_offered_only(&in_state("after 1 / rate -> Idle"));
    is_offered_only(&in_state("after rate -> Idle"));
    is_offered_only("const WAIT = 500m");
    is_offered_only("const days = 5  const WAIT = 2 days");
    is_offered_only("const days = 5  const WAIT = 2days");
    is_offered_only("const A = 0x1 d");
}

#[test]
fn a_sign_with_two_readings_is_offered_and_never_applied() {
    for lines in [
        "on go during 0...5 stay",
        "on go if a & b == a stay",
        "on go if a | b == a stay",
        "on go if not rate < 3 stay",
        "on go stay { a = b = true }",
        "on go stay { rate == 1 }",
        "on go stay { rate = 1,5 }",
        "on go stay { emit ack if a { a = b } }",
        "on go stay { a = b a == b }",
        "on go -> stay",
        "on go if a # b\n stay",
    ] {
        is_offered_only(&in_state(lines));
    }
    for spec in [
        "flow F { event a, b  rule S = a || b }",
        "flow F { event a, b  rule S = a / b }",
        "flow F { event a, b  rule S = a' b' }",
        "#allow(unused)\nconst A = 1",
        "interface L { input a }\npair P: L { expect nothing within 0..=5 }",
    ] {
        is_offered_only(spec);
    }
}

#[test]
fn a_guess_at_structure_is_offered_and_never_applied() {
    for spec in [
        "machine M { input go  state A { on go -> B }  state B { } }",
        "machine M { state A { }  start state B { } }",
        "machine M {\n    input go\n    initial state A\n        on go stay\n    }\n}",
        "machine M { initial state A { } } }",
        "machine M { initial state A { ) }",
        "machine M { initial state A { }\n states { } }",
        "flow F {\n    event a\n    rule S = a T\n    rul T = a\n}",
    ] {
        is_offered_only(spec);
    }
}

#[test]
fn a_misspelt_initial_marks_its_own_state() {
    let machine = |word| {
        format!("machine M {{\n input go\n state A {{ }}\n {word} state B {{ on go -> A }}\n}}")
    };
    for word in ["intial", "inital", "Initial", "initail"] {
        assert_eq!(Project::with("a.assay", machine(word)).findings("a.assay").len(), 1);
        is_repaired(&machine(word), &machine("initial"));
    }
    is_repaired("graph G { intial event Run { } }", "graph G { initial event Run { } }");
}

#[test]
fn another_spelling_of_the_same_thing_is_repaired() {
    for (slip, repaired) in [
        ("on go => Idle", "on go -> Idle"),
        ("on go if rate = 1 and not a or b stay", "on go if rate == 1 && ! a || b stay"),
        ("on go stay { a := b, b = a emit ack }", "on go stay { a = b; b = a; emit ack }"),
        (
            "on go if rate > 8 stay { rate -= 3 - 1 }",
            "on go if rate > 8 stay { rate = rate - (3 - 1) }",
        ),
        ("on go if q.len > 0 stay", "on go if q.len() > 0 stay"),
        ("after 5 sec -> Idle", "after 5s -> Idle"),
        ("after 2hours -> Idle", "after 2h -> Idle"),
        ("# why\n on 'go' stay", "// why\n on \"go\" stay"),
    ] {
        is_repaired(&in_state(slip), &in_state(repaired));
    }
    is_repaired("const A: u8 == 1", "const A: 0..=255 = 1");
}

#[test]
fn a_repair_joins_no_two_tokens() {
    is_repaired("interface L { input a;output b }", "interface L { input a output b }");
    is_repaired("const A: list<int, 2>:= []", "const A: list<int, 2> = []");
}

#[test]
fn a_unit_that_may_be_meant_for_two_numbers_is_offered_and_never_applied() {
    for lines in [
        "on go during 1..5 min stay",
        "on go during 1..=5mins stay",
        "after 1 + 2 min -> Idle",
        "after 1/2 hour -> Idle",
        "after 5 min(rate, 2) -> Idle",
    ] {
        is_offered_only(&in_state(lines));
    }

    for (slip, repaired) in [("0..5 min", "0..5min"), ("1 min..5 min", "1min..5min")] {
        let during = |window| in_state(&format!("on go during {window} stay"));
        is_repaired(&during(slip), &during(repaired));
    }
}

#[test]
fn a_block_becomes_a_state_only_if_it_is_entered() {
    let machine = |first: &str, second: &str| {
        format!(
            "machine M {{\n input go\n initial {first} {{ on go -> B }}\n {second} {{ on go -> A }}\n}}"
        )
    };
    is_repaired(&machine("A", "B"), &machine("state A", "state B"));
    is_offered_only(&machine("state A", "state B { }\n any"));
}

#[test]
fn signs_that_may_be_one_are_left_alone() {
    is_offered_only(&in_state("on req if req.level =! 1 stay"));
    is_offered_only("const A = 'it''s'");
}

#[test]
fn a_foreign_type_may_be_a_slip_for_one_of_the_spec() {
    is_offered_only("type U8 = 0..=3\nconst A: u8 = 1");
    is_offered_only("type Boolean = 0..=1\nconst A: boolean = 1");
}

#[test]
fn a_backslash_in_single_quotes_may_be_no_escape() {
    is_offered_only(r"const A = 'C:\temp'");
}
