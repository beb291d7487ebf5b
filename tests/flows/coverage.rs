//! Missing flows and probabilities.

use serde_json::{Value, json};

use crate::common::{log, project, shown};
use crate::snapshot;

const ROUTES: &str = "flow F {
  event in, left, right, scan, out
  rule S = in Side Side? (scan & out+)
  rule Side = left | right
}
";

#[test]
fn what_was_never_seen_is_listed() {
    let trace = log(&["in left scan out", "in left right out out scan"]);
    snapshot!(shown(
        &[("a.assay", ROUTES), ("log.csv", &trace)],
        "monitor a.assay log.csv --path-length 3 --min-coverage 75%"
    ));
}

#[test]
fn traces_add_up_and_keep_their_keys_apart() {
    let first = log(&["in left right scan out"]);
    let second = log(&["in right left out out scan", "in left scan out"]);
    let folder = project(&[("a.assay", ROUTES), ("1.csv", &first), ("2.csv", &second)]);
    let status = |rest| folder.run(&format!("monitor a.assay {rest}")).status;
    assert_eq!([status("1.csv --min-coverage 1"), status("2.csv --min-coverage 100%")], [1, 1]);
    assert_eq!(status("1.csv 2.csv --min-coverage 100%"), 0);
    assert_eq!(status("1.csv 2.csv --min-coverage paths=0.5"), 1);
    assert_eq!(status("1.csv --min-coverage links=50% --min-coverage alternatives=0.5"), 0);
    assert_eq!(status("1.csv --min-coverage 1.5"), 2);
}

#[test]
fn a_route_that_is_still_in_doubt_is_not_covered() {
    let spec = "flow F { event a, b, c  rule S = Yes b | No c  rule Yes = a+  rule No = a+ }";
    let report = project(&[("a.assay", spec), ("log.csv", &log(&["a a a"]))])
        .json("monitor a.assay log.csv");
    assert_eq!(report["items"][0]["coverage"]["alternatives"]["seen"], 0);
}

fn objects(times: &[(&str, usize)]) -> String {
    log(&times
        .iter()
        .flat_map(|&(word, times)| std::iter::repeat_n(word, times))
        .collect::<Vec<_>>())
}

fn probabilities(rules: &str, times: &[(&str, usize)]) -> Value {
    let spec = format!("flow F {{ event a, b, c, d  {rules} }}");
    let folder = project(&[("a.assay", &spec), ("log.csv", &objects(times))]);
    folder.json("monitor a.assay log.csv")["items"][0]["probabilities"].take()
}

#[test]
fn each_outcome_of_the_probability_test() {
    let spec = "flow F {
  event a, b, c, d, e
  rule S = Fair (c @ 0.1 | d) Rare Vague
  rule Fair = a @ 0.5 | b
  rule Rare = e @ 0.01 | empty
  rule Vague = a @ 0.5 | a | b
}
";
    let folder =
        project(&[("a.assay", spec), ("log.csv", &objects(&[("a c a", 45), ("b d b", 55)]))]);
    let run = folder.run("monitor a.assay log.csv");
    assert_eq!(run.status, 1);
    snapshot!(format!("{spec}\n{}", run.stdout.split("  Coverage").next().unwrap()));
}

fn binomial(n: u32, k: u32, p: f64) -> f64 {
    (0..k).map(|i| f64::from(n - i) / f64::from(i + 1) * p).product::<f64>()
        * (1.0 - p).powi((n - k) as i32)
}

#[test]
fn p_values_and_intervals_are_exact() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..25 {
        let n = rng.u32(1..200);
        let p = f64::from(rng.u32(1..100)) / 100.0;
        let k = rng.u32(..=n);
        let tests = probabilities(
            &format!("rule S = a @ {p} | b"),
            &[("a", k as usize), ("b", (n - k) as usize)],
        );

        // The probabilities of at most `k` and of at least `k` successes.
        let tails = |p| [0..=k, k..=n].map(|range| range.map(|i| binomial(n, i, p)).sum::<f64>());
        let expected = (2.0 * tails(p)[0].min(tails(p)[1])).min(1.0);
        assert!(
            (tests[0]["p_value"].as_f64().unwrap() - expected).abs() <= 1e-9 * expected + 1e-290,
            "{k} of {n} at {p}"
        );

        let [low, high] =
            [0, 1].map(|end| tests[0]["alternatives"][0]["interval"][end].as_f64().unwrap());
        assert!(
            if k == 0 { low == 0.0 } else { (tails(low)[1] - 0.005).abs() < 1e-6 },
            "{k} of {n}"
        );
        assert!(
            if k == n { high == 1.0 } else { (tails(high)[0] - 0.005).abs() < 1e-6 },
            "{k} of {n}"
        );
    }
}

#[test]
fn the_level_is_for_all_rules_together() {
    // 8 of 8 has p = 2 / 256, which is below 0.01 alone and above it as one of two.
    let alone = probabilities("rule S = a @ 0.5 | b", &[("a", 8)]);
    let among = probabilities("rule S = (a @ 0.5 | b) (c @ 0.5 | d)", &[("a c", 4), ("a d", 4)]);
    assert_eq!([&alone[0]["verdict"], &among[0]["verdict"]], ["fail", "unresolved"]);
}

#[test]
fn one_use_of_an_impossible_alternative_rejects() {
    assert_eq!(
        probabilities("rule S = a @ 1 | b", &[("a", 99), ("b", 1)])[0]["p_value"],
        json!(0.0)
    );
}

#[test]
fn objects_on_a_long_route_count_before_they_finish() {
    for long in ["b c", "b Long? c", "b Long? c | b b d"] {
        let rules = format!("rule S = a @ 0.5 | Long  rule Long = {long}");
        assert_eq!(
            probabilities(&rules, &[("a", 100), ("b", 100)])[0]["verdict"],
            "pass",
            "{long}"
        );
    }
}

#[test]
fn the_end_of_the_trace_is_no_choice_of_a_repeating_flow() {
    let spec = "repeating flow F { event a, b  rule S = a S @ 0.5 | b S @ 0.5 | empty }";
    let folder =
        project(&[("a.assay", spec), ("log.csv", &objects(&[("a b", 20), ("b a a b", 20)]))]);
    let report = folder.json("monitor a.assay log.csv --min-coverage alternatives=100%");
    assert_eq!(
        [&report["items"][0]["verdict"], &report["items"][0]["probabilities"][0]["verdict"]],
        ["pass"; 2]
    );
}

#[test]
fn stopping_for_good_is_no_goal_of_a_repeating_flow() {
    let spec = "repeating flow F { event a, b, c  rule S = a (b? c)* }";
    let report = project(&[("a.assay", spec), ("log.csv", &log(&["a b c b"]))])
        .json("monitor a.assay log.csv");
    let missing = report["items"][0]["coverage"]["alternatives"]["missing"].as_array().unwrap();
    assert_eq!(
        missing.iter().map(|goal| &goal["text"]).collect::<Vec<_>>(),
        ["S = a ([b?] c)*, left out"]
    );
}
