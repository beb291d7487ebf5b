//! What `check` says about flows.

use crate::common::{project, shown};
use crate::snapshot;

fn check(spec: &str) -> String {
    shown(&[("a.assay", spec)], "check a.assay")
}

fn codes(rules: &str) -> Vec<String> {
    let spec = format!("#[allow(unused)] flow F {{ event a, b, c, d, e\n{rules} }}");
    let run = project(&[("a.assay", &spec)]).run("check a.assay --message-format json");
    let code = |line| {
        serde_json::from_str::<serde_json::Value>(line).unwrap()["code"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    run.stdout.lines().map(code).collect()
}

#[test]
fn rules_and_events_that_do_nothing() {
    snapshot!(check(
        "flow F {\n  event a, b, spare\n  rule S = a | Loop\n  rule Loop = b Loop\n  rule Lost = a a\n}\n"
    ));
}

#[test]
fn probabilities_that_do_not_add_up() {
    snapshot!(check(
        "flow F {\n  event a, b, c\n  rule S = a T @ 0.7 | b @ 0.6 | c\n  rule T = a (b @ 0.33 | c @ 0.66)\n}\n"
    ));
    assert_eq!(codes("rule S = a @ 1/3 | b @ 1/3 | c @ 1/3"), [""; 0]);
}

#[test]
fn ambiguity_in_nested_rules() {
    snapshot!(check(
        "flow Job {\n  event start, try, retry, work, stop\n  rule Life = start Step stop\n  rule Step = try Step | try Step retry | work\n}\n"
    ));
}

#[test]
fn ambiguity_in_operators() {
    snapshot!(check(
        "flow Split { event a  rule S = a* a* }\nflow Mixed { event a, b, c  rule S = a b & c b }\nflow Inside { event a, b  rule S = (a | a) & b }\n"
    ));
}

#[test]
fn ambiguity_that_is_not_decided() {
    snapshot!(check(
        "flow F {\n  event a, b\n  rule S = P P2\n  rule P = a P a | b P b | a b b a\n  rule P2 = a P2 b | a b\n}\n"
    ));
}

#[test]
fn unambiguous_flows_beyond_lr1_are_proved() {
    for rules in [
        "rule S = a S a | b S b | c | empty",
        "rule S = One | Three  rule One = a One b | a c b  rule Three = a Three b b b | a c b b b",
        "rule S = a* b S c | a* d",
        "rule S = (a | b)* a (a | b) (a | b) (a | b)",
    ] {
        assert_eq!(codes(rules), [""; 0], "{rules}");
    }
}

#[test]
fn operands_that_are_not_regular() {
    snapshot!(check(
        "flow Nested {\n  event a, b, c\n  rule S = Pair & c\n  rule Pair = a Pair? b\n}\nflow Circular {\n  event a, b\n  rule S = (a S & b)?\n}\n"
    ));
}

#[test]
fn too_many_interleavings_are_a_limit() {
    assert_eq!(codes(&format!("rule S = {}", ["a"; 24].join(" & "))), ["limit"]);
}
