//! Every engine on every grammar that it can run, against a list of all short derivations.
//! The command line picks one engine for a grammar, so only here can they be compared.

use std::collections::BTreeMap;

use super::engine::Regular;
use super::*;
use crate::base::Budget;

const TERMINALS: u32 = 3;
const LENGTH: usize = 5;
const MARKS: usize = 200;

fn grammar_of(rules: &[Vec<Vec<Symbol>>]) -> Grammar {
    let mut grammar = Grammar::new(TERMINALS as usize, rules.len());
    let mut next = 0;
    for (head, alternatives) in (0..).zip(rules) {
        for (rank, symbols) in (0..).zip(alternatives) {
            let tally = Tally::of(next);
            let mut body: Vec<Slot> = symbols.iter().copied().map(Slot::plain).collect();
            for slot in body.iter_mut().filter(|slot| slot.nonterminal().is_some()) {
                slot.links = Some(next + 1);
                next += 3;
            }
            next += 1;
            grammar.add(Production { head, body, rank, tally, origin: next });
        }
    }
    grammar.trimmed(0)
}

fn random_grammar(seed: u64) -> Grammar {
    let mut rng = fastrand::Rng::with_seed(seed);
    let count = rng.u32(1..=4);
    let mut symbol = || match rng.u32(..count + 2 * TERMINALS) {
        pick if pick < count => Symbol::Nonterminal(pick),
        pick => Symbol::Terminal(pick % TERMINALS),
    };
    let mut sizes = fastrand::Rng::with_seed(!seed);
    let mut rule = || {
        (0..sizes.u32(1..=3)).map(|_| (0..sizes.u32(..=3)).map(|_| symbol()).collect()).collect()
    };
    grammar_of(&(0..count).map(|_| rule()).collect::<Vec<_>>())
}

/// The marks of every leftmost derivation of every short sentence, unless they have no end.
fn all_derivations(grammar: &Grammar) -> Option<BTreeMap<Vec<u32>, Vec<Vec<u32>>>> {
    let shortest = Shortest::new(grammar);
    let mut found: BTreeMap<_, Vec<_>> = BTreeMap::new();
    let mut pending = vec![(Vec::new(), vec![Slot::plain(Symbol::Nonterminal(0))], Vec::new())];
    for _ in 0..4_000 {
        let Some((word, rest, marks)) = pending.pop() else { return Some(found) };
        if marks.len() > 100 {
            return None;
        }
        if shortest.length(&rest).saturating_add(word.len() as u64) > LENGTH as u64 {
            continue;
        }
        match rest.first().map(|slot| slot.symbol) {
            None => found.entry(word).or_default().push(marks),
            Some(Symbol::Terminal(t)) => {
                pending.push(([word, vec![t]].concat(), rest[1..].to_vec(), marks))
            }
            Some(Symbol::Nonterminal(inner)) => {
                for production in
                    grammar.alternatives(inner).iter().map(|&id| grammar.production(id))
                {
                    let link = rest[0].links.map(|first| first + production.rank);
                    let marks = marks.iter().copied().chain(production.tally.marks()).chain(link);
                    pending.push((
                        word.clone(),
                        [&production.body, &rest[1..]].concat(),
                        marks.collect(),
                    ));
                }
            }
        }
    }
    None
}

#[derive(Debug, PartialEq)]
struct Outcome {
    word: Vec<u32>,
    expected: Vec<(u32, u32)>,
    as_sentence: Option<Counts>,
}

/// Every viable prefix up to `LENGTH`, and its counts as a prefix.
fn explore(mut engine: impl Engine) -> (Vec<Outcome>, Vec<Counts>) {
    let (mut outcomes, mut prefixes) = (Vec::new(), Vec::new());
    let mut pending = vec![(Vec::new(), engine.start(), Counts::new(MARKS))];
    while let Some((word, state, mut counts)) = pending.pop() {
        let mut expected = engine.expected(&state).unwrap();
        expected.dedup();
        for terminal in (0..TERMINALS).filter(|_| word.len() < LENGTH) {
            let (mut state, mut counts) = (state.clone(), counts.clone());
            let allowed = engine.allows(&state, terminal);
            assert_eq!(allowed, expected.iter().any(|(t, _)| *t == terminal));
            assert_eq!(engine.step(&mut state, terminal, &mut counts), Ok(allowed));
            pending.extend(allowed.then(|| ([&word[..], &[terminal]].concat(), state, counts)));
        }
        let mut as_sentence = engine.accepts(&state).then(|| counts.clone());
        as_sentence.iter_mut().for_each(|counts| engine.count_sentence(&state, counts));
        engine.count_prefix(&state, &mut counts).unwrap();
        outcomes.push(Outcome { word, expected, as_sentence });
        prefixes.push(counts);
    }
    (outcomes, prefixes)
}

#[test]
fn engines_agree_and_count_the_real_derivations() {
    let mut runs = [0; 3];
    for seed in 0..400 {
        let grammar = random_grammar(seed);
        if grammar.productions().is_empty() {
            continue;
        }
        let (outcomes, prefixes) = explore(Earley::new(&grammar));
        let mut all_prefixes = vec![prefixes];
        if let Some(table) = LrTable::new(&grammar, &mut Budget::new(u64::MAX)) {
            let (same, prefixes) = explore(StackMachine::new(&grammar, &table));
            assert_eq!((&same, &prefixes), (&outcomes, &all_prefixes[0]), "seed {seed}");
            runs[0] += 1;
        }
        if let Some(tables) = Regular::new(&grammar) {
            let (same, prefixes) = explore(Finite::new(&tables, grammar.terminals));
            assert_eq!(same, outcomes, "seed {seed}");
            all_prefixes.push(prefixes);
            runs[1] += 1;
        }
        let Some(sentences) = all_derivations(&grammar) else { continue };
        runs[2] += 1;
        assert!(
            sentences.keys().all(|word| outcomes.iter().any(|o| o.word == *word)),
            "seed {seed}"
        );
        for (at, outcome) in outcomes.iter().enumerate() {
            assert_eq!(
                outcome.as_sentence.is_some(),
                sentences.contains_key(&outcome.word),
                "seed {seed}"
            );
            for mark in
                grammar.productions().iter().flat_map(|p| p.origin.saturating_sub(10)..p.origin)
            {
                let times = |marks: &Vec<u32>| marks.iter().filter(|&&m| m == mark).count() as u64;
                if let Some(counts) = &outcome.as_sentence {
                    let times = sentences[&outcome.word].iter().map(times);
                    assert_eq!(Some(counts.count(mark)), times.clone().min(), "seed {seed}");
                    assert_eq!(
                        counts.is_disputed(mark),
                        times.clone().min() != times.max(),
                        "seed {seed}"
                    );
                }
                let claimed =
                    all_prefixes.iter().map(|counts| counts[at].count(mark)).max().unwrap();
                if claimed > 0 {
                    let longer =
                        sentences.iter().filter(|(word, _)| word.starts_with(&outcome.word));
                    assert!(
                        longer.flat_map(|(_, all)| all).all(|marks| times(marks) >= claimed),
                        "seed {seed}"
                    );
                }
            }
        }
    }
    assert!(runs.iter().all(|&count| count > 100), "{runs:?}");
}

#[test]
fn every_way_to_decide_ambiguity_agrees_with_listing_derivations() {
    let mut seen = [0; 3];
    for seed in 0..4_000 {
        let grammar = random_grammar(seed);
        let Some(sentences) = all_derivations(&grammar) else { continue };
        let least =
            sentences.iter().filter(|(_, all)| all.len() > 1).map(|(word, _)| word.len()).min();
        let suspects = overlap::suspects(&grammar, &mut Budget::new(u64::MAX));
        let Some(least) = least else {
            assert!(
                sentences
                    .keys()
                    .take(3)
                    .all(|word| derivations(&grammar, 0, word).unwrap().len() == 1)
            );
            seen[usize::from(suspects.is_empty())] += 1;
            continue;
        };
        seen[2] += 1;
        assert!(LrTable::new(&grammar, &mut Budget::new(u64::MAX)).is_none(), "seed {seed}");
        let Ambiguity::Ambiguous(chosen) = ambiguity(&grammar, &mut Budget::new(1 << 30)) else {
            panic!("seed {seed}")
        };
        for witness in [
            chosen,
            search::shortest_witness(&grammar, &suspects, &mut Budget::new(u64::MAX)).unwrap(),
        ] {
            assert_eq!(
                (witness.len(), sentences[&witness].len() > 1),
                (least, true),
                "seed {seed}"
            );
            assert_eq!(derivations(&grammar, 0, &witness).unwrap().len(), 2, "seed {seed}");
        }
    }
    assert!(seen[0] > 0 && seen[1] > 100 && seen[2] > 100, "{seen:?}");
}

#[test]
fn counting_terminals_separates_only_disjoint_pairs_of_nested_runs() {
    let mut separated = 0;
    for seed in 0..2_000 {
        // Each side is `a^(i n + k) b^(j n + l)`.
        let mut rng = fastrand::Rng::with_seed(seed);
        let sides = [(); 2].map(|()| [1, 1, 0, 0].map(|fewest| rng.usize(fewest..5)));
        let rule = |own: u32| {
            let [i, j, k, l] = sides[own as usize - 1];
            let run = |terminal, count| vec![Symbol::Terminal(terminal); count];
            vec![
                [run(0, i), vec![Symbol::Nonterminal(own)], run(1, j)].concat(),
                [run(0, k), run(1, l)].concat(),
            ]
        };
        let both = [1, 2].map(|own| vec![Symbol::Nonterminal(own)]).to_vec();
        let grammar = grammar_of(&[both, rule(1), rule(2)]);
        let bodies = [0, 1].map(|id| &grammar.production(id).body[..]);
        let proved = parikh::are_disjoint(
            &grammar,
            &Shortest::new(&grammar),
            bodies,
            &mut Budget::new(u64::MAX),
        );
        let [first, second] =
            sides.map(|[i, j, k, l]| (0..40).map(|n| (i * n + k, j * n + l)).collect::<Vec<_>>());
        if proved == Ok(true) {
            assert!(first.iter().all(|counts| !second.contains(counts)), "{sides:?}");
            separated += 1;
        }
    }
    assert!(separated > 1_000, "{separated}");
}

#[test]
fn earley_keeps_a_bounded_chart_on_left_and_right_recursion() {
    let (a, rule) = (Symbol::Terminal(0), Symbol::Nonterminal(0));
    for body in [vec![a, rule], vec![rule, a]] {
        let grammar = grammar_of(&[vec![body, vec![a]]]);
        let (mut engine, mut counts) = (Earley::new(&grammar), Counts::new(MARKS));
        let mut chart = engine.start();
        for _ in 0..20_000 {
            assert_eq!(engine.step(&mut chart, 0, &mut counts), Ok(true));
            assert!(chart.size() < 40);
        }
        engine.count_sentence(&chart, &mut counts);
        assert_eq!(counts.count(0), 19_999);
    }
}

#[test]
fn the_dfa_is_minimal() {
    for seed in 0..600 {
        let grammar = random_grammar(seed);
        let Some(Regular { dfa, .. }) = Regular::new(&grammar) else { continue };
        let states = 0..dfa.states() as u32;
        let mut class: Vec<usize> = states.clone().map(|state| dfa.accepts(state).into()).collect();
        for _ in states.clone() {
            let mut kinds = crate::base::IndexSet::default();
            let row = |s| {
                (0..TERMINALS).map(|t| Some(class[dfa.next(s, t)? as usize])).collect::<Vec<_>>()
            };
            class =
                states.clone().map(|s| kinds.insert_full((class[s as usize], row(s))).0).collect();
        }
        assert!(class.into_iter().eq(0..dfa.states()), "seed {seed}");
    }
}
