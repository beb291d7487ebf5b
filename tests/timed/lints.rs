//! Lints of machines and systems.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use fastrand::Rng;

use crate::random::Machine;
use crate::support::Project;
use crate::{oracle, seeds};

fn lines_with(findings: &[(String, u64)], code: &str) -> BTreeSet<u64> {
    findings.iter().filter(|(own, _)| own == code).map(|&(_, line)| line).collect()
}

#[test]
fn dead_lines_and_unreachable_states_are_those_that_brute_force_misses() {
    let mut total = 0;
    for seed in seeds(60) {
        let machine = Machine::random(&mut Rng::with_seed(seed));
        let fired: BTreeSet<usize> =
            oracle::explore([&machine]).into_iter().flat_map(|[run]| run.fired).collect();
        let is_reached =
            |state| state == 0 || fired.iter().any(|&at| machine.lines[at].target == Some(state));
        let unreachable = (0..machine.states).filter(|&state| !is_reached(state));
        let dead = (0..machine.lines.len())
            .filter(|at| is_reached(machine.lines[*at].state) && !fired.contains(at));
        let dead: BTreeSet<u64> = dead.map(|at| machine.line_number(at)).collect();
        let findings = Project::with("m.assay", machine.source()).findings("m.assay");
        let context = format!("seed {seed}\n{}", machine.source());
        let unreachable = unreachable.map(|state| machine.state_number(state)).collect();
        assert_eq!(lines_with(&findings, "unreachable-state"), unreachable, "{context}");
        let mut reported = lines_with(&findings, "dead-transition");
        // A line that is dead on its face may be reported in an unreachable state too.
        reported.retain(|&number| {
            (0..machine.lines.len())
                .any(|at| machine.line_number(at) == number && is_reached(machine.lines[at].state))
        });
        assert_eq!(reported, dead, "{context}");
        total += dead.len();
    }
    assert!(total > 10);
}

#[test]
fn an_overlap_that_a_run_can_meet_is_reported() {
    let mut met = 0;
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let machine = Machine::random(rng).faulty(rng).0;
        if oracle::explore([&machine]).iter().any(|[run]| run.has_overlapped) {
            let findings = Project::with("m.assay", machine.source()).findings("m.assay");
            assert!(!lines_with(&findings, "overlapping-transitions").is_empty(), "seed {seed}");
            met += 1;
        }
    }
    assert!(met > 5);
}

type Condition = (String, Box<dyn Fn(i64, i64) -> bool>);

fn condition(rng: &mut Rng, depth: u32) -> Condition {
    if depth > 0 && rng.u8(..4) > 0 {
        let (a, first) = condition(rng, depth - 1);
        let (b, second) = condition(rng, depth - 1);
        return match rng.u8(..4) {
            0 => (format!("({a} || {b})"), Box::new(move |x, y| first(x, y) || second(x, y))),
            1 => (format!("!({a})"), Box::new(move |x, y| !first(x, y))),
            _ => (format!("({a} && {b})"), Box::new(move |x, y| first(x, y) && second(x, y))),
        };
    }

    let p = rng.i64(1..=3);
    let q = rng.i64(-2..=2);
    let bound = rng.i64(-6..=6);
    let (term, value): (String, Box<dyn Fn(i64, i64) -> i64>) = match rng.u8(..6) {
        0 => (format!("e.x % {}", p + 1), Box::new(move |x, _| x % (p + 1))),
        1 => (format!("e.y / {p}"), Box::new(move |_, y| y / p)),
        2 => ("min(abs(e.x), e.y)".into(), Box::new(|x, y| x.abs().min(y))),
        _ => (format!("{p} * e.x + {q} * e.y"), Box::new(move |x, y| p * x + q * y)),
    };

    let comparisons = [
        ("<", Ordering::is_lt as fn(Ordering) -> bool),
        ("<=", Ordering::is_le),
        ("==", Ordering::is_eq),
        ("!=", Ordering::is_ne),
        (">", Ordering::is_gt),
    ];
    let (operator, accepts) = comparisons[rng.usize(..5)];
    let holds = move |x, y| accepts(value(x, y).cmp(&bound));
    (format!("{term} {operator} {bound}"), Box::new(holds))
}

/// The fields have too many values to list. Half the guards box them in, so that brute force is exact.
#[test]
fn guards_over_full_ints_overlap_exactly_when_values_exist() {
    let mut outcomes = [0; 2];
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let ((a, first), (b, second), is_boxed) =
            (condition(rng, 2), condition(rng, 2), seed % 2 == 0);
        let cage =
            if is_boxed { "e.x >= -20 && e.x <= 20 && e.y >= -20 && e.y <= 20 && " } else { "" };
        let source = format!(
            "machine M {{ input e(x: int, y: int)\ninitial state S {{\non e if {cage}{a} stay\non e if {b} -> S }} }}"
        );
        let exists = (-20..=20).any(|x| (-20..=20).any(|y| first(x, y) && second(x, y)));
        let findings = Project::with("m.assay", &source).findings("m.assay");
        let is_reported = !lines_with(&findings, "overlapping-transitions").is_empty();
        assert!(is_reported == exists || is_reported && !is_boxed, "{source}\n{findings:?}");
        outcomes[usize::from(exists)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 20));
}

fn report(source: &str) -> String {
    Project::with("spec.assay", source)
        .transcript(&["spec.assay"], &["check spec.assay --message-format plain"])
}

#[test]
fn overlaps_come_with_values_and_a_time() {
    snapshot!(report(
        "machine Gate {
    input pass(weight: int)
    output open, alarm
    initial state Shut {
        on pass if pass.weight * 3 > 1_000_000_000 during 0..=2h stay { emit alarm }
        on pass if pass.weight < 333_333_335 during 2h.. stay { emit open }
    }
}"
    ));
}

#[test]
fn faults_deep_in_a_run_come_with_the_way_there() {
    snapshot!(report(
        "machine Tank {
    input fill(litres: 1..=2), drain
    output level(litres: int)
    var held: 0..=4 = 0
    initial state Open {
        on fill during 1ms.. -> Open { held = held + fill.litres }
        on drain stay { emit level(held) }
    }
}
machine Lock {
    input take, give
    var holders: 0..=3 = 0
    invariant holders <= 1
    initial state Free { on take -> Held { holders = holders + 1 } }
    state Held {
        on give -> Free { holders = holders - 1 }
        after 24h -> Free
    }
}"
    ));
}

#[test]
fn needless_states_lines_and_names() {
    snapshot!(report(
        "machine Lamp {
    input press, hold
    output on_air, spare
    var count: 0..=3 = 0
    initial state Off {
        on press -> Left
        on hold -> Right
    }
    state Left { after 5 -> Off { emit on_air } }
    state Right {
        on press during 6.. -> Broken
        after 5 -> Off { emit on_air }
    }
    state Broken { }
}"
    ));
}

#[test]
fn loops_in_zero_time_and_loose_ports() {
    snapshot!(report(
        "machine Spin {
    initial state A { after 0 -> B }
    state B { after 0 -> A }
}
machine Echo {
    input hear   output say
    initial state Ready { on hear stay { emit say } }
}
system Howl {
    input tap   output sound
    part left: Echo
    part right: Echo
    connect tap -> left.hear
    connect left.say -> right.hear
    connect right.say -> left.hear
}"
    ));
}

#[test]
fn a_search_past_its_budget_says_so() {
    snapshot!(report(
        "machine Counter {
    input step
    output done
    var n: int = 0
    initial state Counting {
        on step if n < 1_000_000_000 stay { n = n + 1 }
        on step if n >= 1_000_000_000 -> Done { emit done }
    }
    state Done { }
}"
    ));
}
