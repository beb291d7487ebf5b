//! Suites for random Mealy machines, against exhaustive search.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use assay::{Method, TestOptions};

use crate::support::{Project, seeds};

/// For each state and input, an output (0 is none) and a target; `None` is forbidden or unknown.
type Table = Vec<Vec<Option<(u8, usize)>>>;
/// Each input with the output that the suite expects.
type Test = Vec<(usize, u8)>;

fn random_table(rng: &mut fastrand::Rng, states: usize, inputs: usize, is_partial: bool) -> Table {
    let mut entry = |_| {
        if is_partial && rng.u8(..4) == 0 {
            return None;
        }
        let output = rng.u8(..3).saturating_sub(rng.u8(..2));
        let target = rng.usize(..states);
        Some((output, target))
    };
    (0..states).map(|_| (0..inputs).map(&mut entry).collect()).collect()
}

fn source(table: &Table) -> String {
    let inputs: Vec<String> = (0..table[0].len()).map(|input| format!("i{input}")).collect();
    let mut text =
        format!("machine M {{ input {}  output o1, o2  otherwise forbid\n", inputs.join(", "));
    for (state, row) in table.iter().enumerate() {
        text += &format!("{} state S{state} {{\n", if state == 0 { "initial" } else { "" });
        for (input, (output, target)) in
            row.iter().enumerate().filter_map(|(input, entry)| Some((input, (*entry)?)))
        {
            text += &format!(
                "on i{input} -> S{target} {}\n",
                if output == 0 { String::new() } else { format!("{{ emit o{output} }}") }
            );
        }
        text += "}\n";
    }
    text + "}"
}

/// The tests, each checked against the table, and whether the suite claims to be complete.
fn suite(spec: &assay::Spec, table: &Table, method: Method, extra: u16) -> (Vec<Test>, bool) {
    let options = TestOptions::default().method(method).extra_states(extra).max_cost(3_000);
    let suite = spec.tests(&options).unwrap();
    let mut json = Vec::new();
    suite.write_json(&mut json).unwrap();
    let json: serde_json::Value = serde_json::from_slice(&json).unwrap();

    let mut tests = Vec::new();
    for written in json["tests"].as_array().unwrap() {
        let mut test = Test::new();
        for step in written["steps"].as_array().unwrap() {
            let number: usize = step["event"].as_str().unwrap()[1..].parse().unwrap();
            if step["op"] == "send" {
                test.push((number, 0))
            } else {
                test.last_mut().unwrap().1 = number as u8
            }
        }

        let mut state = 0;
        for &(input, expected) in &test {
            let (output, target) = table[state][input].expect("no test sends a forbidden input");
            assert_eq!(output, expected);
            state = target;
        }
        tests.push(test);
    }

    // In sorted order, a test that is the start of any other is the start of the next.
    tests.sort();
    assert!(
        tests.windows(2).all(|pair| !pair[1].starts_with(&pair[0])),
        "a test is the start of another"
    );
    assert_eq!(
        (suite.test_count(), suite.input_count()),
        (tests.len() as u64, tests.iter().map(|test| test.len() as u64).sum())
    );
    (tests, suite.is_complete())
}

/// Whether `other` from `b` answers all that `table` allows from `a` alike.
fn conforms(table: &Table, a: usize, other: &Table, b: usize) -> bool {
    let mut pending = vec![(a, b)];
    let mut seen = BTreeSet::from([(a, b)]);
    while let Some((a, b)) = pending.pop() {
        for (wanted, got) in table[a].iter().zip(&other[b]) {
            let Some((wanted_output, wanted_target)) = *wanted else { continue };
            let Some((output, target)) = *got else { return false };
            if output != wanted_output {
                return false;
            }
            if seen.insert((wanted_target, target)) {
                pending.push((wanted_target, target));
            }
        }
    }
    true
}

fn reachable(table: &Table) -> BTreeSet<usize> {
    table.iter().fold(BTreeSet::from([0]), |known, _| {
        known
            .iter()
            .flat_map(|&state| table[state].iter().flatten().map(|entry| entry.1).chain([state]))
            .collect()
    })
}

fn minimal_size(table: &Table) -> usize {
    let states = reachable(table);
    states
        .iter()
        .filter(|&&a| {
            !states
                .range(..a)
                .any(|&b| conforms(table, a, table, b) && conforms(table, b, table, a))
        })
        .count()
}

/// Searches every machine with as many states as `guess` for one that passes and does not conform.
fn impostor(table: &Table, tests: &[Test], guess: &mut Table, used: usize) -> bool {
    let mut unknown = None;
    for test in tests {
        let mut state = 0;
        for (depth, &(input, expected)) in test.iter().enumerate() {
            match guess[state][input] {
                Some((output, target)) if output == expected => state = target,
                Some(_) => return false,
                None => {
                    let entry = (depth, state, input, expected);
                    if unknown.is_none_or(|shallowest| entry < shallowest) {
                        unknown = Some(entry);
                    }
                    break;
                }
            }
        }
    }

    let Some((_, state, input, output)) = unknown else { return !conforms(table, 0, guess, 0) };

    // Try each target for the shallowest entry that a test needs and the guess lacks. The states
    // not yet used are all alike, so it is enough to try the first of them.
    let found = (0..guess.len().min(used + 1)).any(|target| {
        guess[state][input] = Some((output, target));
        impostor(table, tests, guess, used.max(target + 1))
    });
    guess[state][input] = None;
    found
}

fn for_random_machines(
    seed: u64,
    count: usize,
    most_states: usize,
    mut check: impl FnMut(&Table, &assay::Spec),
) {
    let project = Project::new();
    let mut rng = fastrand::Rng::with_seed(seed);
    for round in 0..count {
        let states = rng.usize(1..=most_states);
        let inputs = rng.usize(1..=2) + usize::from(round % 7 == 0);
        let table = random_table(&mut rng, states, inputs, round % 2 == 0);
        check(&table, &assay::compile(project.write("m.assay", source(&table))).unwrap());
    }
}

#[test]
fn no_small_implementation_slips_through_a_complete_suite() {
    let mut proved = [0, 0];
    for_random_machines(1, 250, 4, |table, spec| {
        let is_partial = reachable(table).iter().any(|&state| table[state].contains(&None));
        for (method, extra) in [Method::W, Method::Wp, Method::Hsi, Method::Auto]
            .into_iter()
            .flat_map(|method| [(method, 0), (method, 1)])
        {
            let (tests, is_complete) = suite(spec, table, method, extra);
            assert!(is_complete || is_partial);
            let mut guess =
                vec![vec![None; table[0].len()]; minimal_size(table) + usize::from(extra)];
            assert!(
                !is_complete || !impostor(table, &tests, &mut guess, 1),
                "{method:?} with {extra}:\n{}",
                source(table)
            );
            proved[usize::from(is_partial)] += usize::from(is_complete);
        }
    });
    assert!(proved[0] > 800 && proved[1] > 500, "{proved:?}");
}

#[test]
fn no_small_implementation_slips_through_chained_tests() {
    let mut shorter = 0;
    for seed in seeds(3) {
        for_random_machines(100 + seed, 100, 5, |table, spec| {
            let size = minimal_size(table);
            for extra in (0..=2).filter(|&extra| (size + extra) * table[0].len() <= 12) {
                let [(tests, is_complete), (separate, _)] =
                    [Method::Auto, Method::Hsi].map(|it| suite(spec, table, it, extra as u16));
                let mut guess = vec![vec![None; table[0].len()]; size + extra];
                assert!(
                    !is_complete || !impostor(table, &tests, &mut guess, 1),
                    "with {extra}:\n{}",
                    source(table)
                );
                shorter += usize::from(tests.len() < separate.len());
            }
        });
    }
    println!("{shorter} suites had fewer tests than by hsi");
    assert!(shorter > 100, "{shorter}");
}

#[test]
fn a_dear_reset_is_avoided() {
    let mut saved = 0;
    for_random_machines(5, 20, 5, |_, spec| {
        let [usual, dear] = [1, 100].map(|cost| {
            let suite = spec.tests(&TestOptions::default().reset_cost(cost)).unwrap();
            100 * suite.test_count() + suite.input_count()
        });
        assert!(dear <= usual);
        saved += usual - dear;
    });
    assert!(saved > 100, "{saved}");
}

/// The outputs for `inputs` of the implementation that an audit reports as `rows`.
fn reported_outputs(rows: &[serde_json::Value], inputs: &[usize]) -> Vec<u8> {
    const UNKNOWN_OUTPUT: u8 = 9;

    let mut state = &rows[0]["state"];
    let mut outputs = Vec::new();
    for input in inputs {
        let row = rows
            .iter()
            .find(|row| row["state"] == *state && row["input"] == format!("i{input}"))
            .unwrap();
        let output = ["", "o1", "o2"].iter().position(|name| row["outputs"] == *name);
        outputs.push(output.map_or(UNKNOWN_OUTPUT, |output| output as u8));
        state = &row["target"];
    }
    outputs
}

/// The outputs of `table` for `inputs`, up to the first input that it forbids.
fn specified_outputs(table: &Table, inputs: &[usize]) -> Vec<u8> {
    let mut state = 0;
    let mut outputs = Vec::new();
    for &input in inputs {
        let Some((output, target)) = table[state][input] else { break };
        outputs.push(output);
        state = target;
    }
    outputs
}

#[test]
fn an_audit_says_what_exhaustive_search_says() {
    let project = Project::new();
    let mut verdicts = BTreeMap::new();
    for seed in seeds(2) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        for_random_machines(200 + seed, 100, 4, |table, spec| {
            let size = minimal_size(table);
            let extra = rng.usize(0..=usize::from(table[0].len() < 3));
            let method = [Method::Auto, Method::Wp, Method::Hsi][rng.usize(..3)];
            let (mut tests, _) = suite(spec, table, method, extra as u16);

            // Dropping a few last inputs makes some of the suites incomplete.
            for _ in 0..rng.usize(..3) {
                let position = rng.usize(..tests.len().max(1));
                if let Some(test) = tests.get_mut(position) {
                    test.pop();
                }
            }

            let line = |test: &Test| {
                test.iter().map(|(input, _)| format!("i{input} ")).collect::<String>() + "\n"
            };
            project.write("m.assay", source(table));
            project.write("tests.txt", tests.iter().map(line).collect::<String>());
            let found = project
                .run(&format!("audit m.assay tests.txt --extra-states {extra} --format json"))
                .json();

            let mut guess = vec![vec![None; table[0].len()]; size + extra];
            let is_incomplete = impostor(table, &tests, &mut guess, 1);
            let context = format!("{}\n{tests:?} with {extra}\n{found}", source(table));
            assert_eq!(
                found["verdict"],
                if is_incomplete { "incomplete" } else { "complete" },
                "{context}"
            );
            *verdicts.entry(is_incomplete).or_insert(0) += 1;

            // The reported implementation must pass every test, and be wrong on the reported inputs.
            let Some(rows) = found["implementation"].as_array() else { return };
            for test in &tests {
                let (inputs, expected): (Vec<usize>, Vec<u8>) = test.iter().copied().unzip();
                assert!(reported_outputs(rows, &inputs) == expected, "{context}");
            }
            let names = found["inputs"].as_array().unwrap();
            let word: Vec<usize> =
                names.iter().map(|name| name.as_str().unwrap()[1..].parse().unwrap()).collect();
            assert!(specified_outputs(table, &word) != reported_outputs(rows, &word), "{context}");
        });
    }

    println!("{verdicts:?}");
    assert!(verdicts[&true] > 30 && verdicts[&false] > 30, "{verdicts:?}");
}

#[test]
fn the_search_does_find_impostors_for_weaker_suites() {
    let mut found = 0;
    for_random_machines(2, 30, 4, |table, spec| {
        let mut guess = vec![vec![None; table[0].len()]; minimal_size(table)];
        found +=
            usize::from(impostor(table, &suite(spec, table, Method::Tree, 0).0, &mut guess, 1));
    });
    assert!(found > 10, "{found}");
}

#[test]
fn larger_machines_are_minimised_and_every_wrong_target_is_found() {
    for_random_machines(3, 40, 14, |table, spec| {
        let Ok(described) = spec.tests(&TestOptions::default().max_cost(3_000)) else { return };
        let size = minimal_size(table);
        if !described.is_complete() {
            return;
        }
        assert!(
            described.guarantee().contains(&format!("at most {size} state")),
            "{}",
            described.guarantee()
        );
        let tests = suite(spec, table, Method::Auto, 0).0;
        for (state, input, target) in (0..table.len()).flat_map(|s| {
            (0..table[0].len()).flat_map(move |i| (0..table.len()).map(move |t| (s, i, t)))
        }) {
            let mut faulty = table.clone();
            faulty[state][input] = table[state][input].map(|(output, _)| (output, target));
            let passes = |test: &Test| {
                test.iter()
                    .try_fold(0, |state, &(input, expected)| {
                        faulty[state][input]
                            .filter(|entry| entry.0 == expected)
                            .map(|entry| entry.1)
                    })
                    .is_some()
            };
            assert!(
                minimal_size(&faulty) > size
                    || conforms(table, 0, &faulty, 0)
                    || !tests.iter().all(passes),
                "{}",
                source(table)
            );
        }
    });
}

/// The least resets and inputs that take every transition, by breadth-first search.
fn cheapest_tour(table: &Table) -> usize {
    let bit = |state: usize, input: usize| 1u32 << (state * table[0].len() + input);
    let all: u32 = reachable(table)
        .iter()
        .flat_map(|&s| {
            (0..table[0].len()).filter(move |&i| table[s][i].is_some()).map(move |i| bit(s, i))
        })
        .sum();

    // A node is a state and the set of transitions taken so far. The first reset costs 1.
    let mut costs = BTreeMap::from([((0, 0), 1)]);
    let mut pending = VecDeque::from([(0, 0)]);
    loop {
        let (state, taken) = pending.pop_front().unwrap();
        let cost = costs[&(state, taken)];
        if taken == all {
            return cost;
        }

        // Each input is a step, and so is a reset.
        let steps = table[state]
            .iter()
            .enumerate()
            .filter_map(|(input, entry)| Some((entry.as_ref()?.1, taken | bit(state, input))));
        for next in steps.chain([(0, taken)]) {
            costs.entry(next).or_insert_with(|| {
                pending.push_back(next);
                cost + 1
            });
        }
    }
}

#[test]
fn coverage_methods_cover_and_the_tour_is_shortest() {
    for_random_machines(4, 200, 5, |table, spec| {
        let taken = |tests: &[Test]| {
            let walk = |test: &'_ Test| {
                test.iter()
                    .scan(0, |state, &(input, _)| {
                        Some((std::mem::replace(state, table[*state][input]?.1), input))
                    })
                    .collect::<Vec<_>>()
            };
            tests.iter().flat_map(walk).collect::<BTreeSet<_>>()
        };
        let transitions: usize =
            reachable(table).iter().map(|&state| table[state].iter().flatten().count()).sum();
        let [tree, tour, states] = [Method::Tree, Method::Tour, Method::States]
            .map(|method| suite(spec, table, method, 0));
        assert!(!tree.1 && !tour.1 && !states.1);
        assert_eq!((taken(&tree.0).len(), taken(&tour.0).len()), (transitions, transitions));
        assert_eq!(
            tour.0.iter().map(|test| 1 + test.len()).sum::<usize>(),
            cheapest_tour(table),
            "{}",
            source(table)
        );
        let visited = taken(&states.0)
            .into_iter()
            .map(|(state, input)| table[state][input].unwrap().1)
            .chain([0])
            .collect::<BTreeSet<_>>();
        assert_eq!(visited, reachable(table));
    });
}
