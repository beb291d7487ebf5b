//! `check` finds each value that leaves its type, and no other.

use crate::support::Project;

/// The codes of the findings for a machine that sends `value` where `guard` holds.
fn findings(input: &str, output: &str, guard: &str, value: &str) -> Vec<String> {
    let spec = format!(
        "machine M {{ input a(l: {input})  output o(l: {output})
    initial state S {{ on a if {guard} stay {{ emit o({value}) }} }} }}"
    );
    let found = Project::with("a.assay", spec).findings("a.assay");
    found.into_iter().map(|(code, _)| code).collect()
}

#[test]
fn every_item_of_a_list_is_checked() {
    let of = |guard, value| findings("list<0..=200, 4>", "list<0..=100, 5>", guard, value);
    let faulty = [
        ("len(a.l) == 2 && a.l[0] <= 100", "a.l"),
        ("len(a.l) == 4 && a.l[0] <= 100 && a.l[1] <= 100 && a.l[2] <= 100", "a.l"),
        ("len(a.l) == 3 && a.l[1] <= 100", "rest(a.l)"),
        ("len(a.l) == 2 && a.l[0] <= 100", "push(a.l, 1)"),
        ("len(a.l) == 2 && a.l[0] <= 100", "if a.l[0] == 77 { a.l } else { [] }"),
        ("len(a.l) == 1", "rest(push(a.l, a.l[0]))"),
    ];
    for (guard, value) in faulty {
        assert_eq!(of(guard, value), ["out-of-range"], "{guard}: {value}");
    }

    let sound = [
        ("len(a.l) == 2 && a.l[0] <= 100 && a.l[1] <= 100", "a.l"),
        ("len(a.l) == 2 && a.l[1] <= 100", "rest(a.l)"),
        ("len(a.l) == 0", "rest(push(a.l, 150))"),
    ];
    for (guard, value) in sound {
        assert_eq!(of(guard, value), [""; 0], "{guard}: {value}");
    }
}

#[test]
fn items_of_items_are_checked() {
    let guard = "len(a.l) == 2 && len(a.l[0]) == 0 && len(a.l[1]) == 2 && a.l[1][0] == 0";
    let found = findings("list<list<0..=200, 2>, 2>", "list<list<0..=100, 2>, 2>", guard, "a.l");
    assert_eq!(found, ["out-of-range"]);
}

#[test]
fn deep_lists_take_no_obligation_for_each_item() {
    let nested = |items: &str| format!("list<list<list<{items}, 64>, 64>, 64>");
    assert_eq!(findings(&nested("0..=9"), &nested("0..=8"), "true", "a.l"), ["out-of-range"]);
}

#[test]
fn a_list_too_long_to_check_is_not_passed_in_silence() {
    let found = findings("list<0..=200, 500>", "list<0..=100, 500>", "len(a.l) == 0", "a.l");
    assert_eq!(found, ["analysis-incomplete"]);
}

#[test]
fn overflow_is_found_where_ranges_are_declared() {
    let of = |input, value| findings(input, "int", "true", value);
    assert_eq!(of("0..=10000000", "a.l * 1000000000000"), ["out-of-range"]);
    assert_eq!(of("0..=10000000", "9223372036854000000 + a.l"), ["out-of-range"]);
    assert_eq!(of("0..=10000000", "(a.l * 1h) as int"), ["out-of-range"]);
    assert_eq!(of("0..=10000000", "a.l * 100000000000"), [""; 0]);
    assert_eq!(of("0..=4000000000", "a.l * a.l"), ["out-of-range"]);
    assert_eq!(of("0..=100000", "(a.l as real * 1e14) as int"), ["out-of-range"]);
    assert_eq!(of("int", "a.l + 1"), [""; 0]);
}

#[test]
fn an_item_of_the_empty_list_is_an_error() {
    assert_eq!(findings("int", "int", "true", "first([]) + 1"), ["out-of-range"]);
    assert_eq!(findings("int", "bool", "true", "len([[], [1], [\"a\"]]) > 0"), ["type-mismatch"]);
}

#[test]
fn a_constant_that_doubles_forty_times_is_refused() {
    let double = |level: usize| format!("const L{} = [L{level}, L{level}]\n", level + 1);
    let spec = format!("const L0 = [1]\n{}", String::from_iter((0..40).map(double)));
    let found = Project::with("a.assay", spec).findings("a.assay");
    assert_eq!(found, [("limit".to_owned(), 21)]);
}
