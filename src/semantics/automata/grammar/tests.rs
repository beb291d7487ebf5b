//! Every engine on every grammar that it can run, against a list of all short derivations.
//! The command line picks one engine for a grammar, so only here can they be compared.

use std::collections::BTreeMap;

use super::engine::Regular;
use super::{
    Ambiguity, Counts, Dfa, Earley, Engine, Finite, Grammar, LrTable, Production, Shortest, Slot,
    StackMachine, Symbol, Tally, ambiguity, derivations, overlap, parikh, search,
};
use crate::base::{Budget, IndexSet};

const TERMINALS: u32 = 3;
/// The length up to which words are tried.
const LENGTH: usize = 5;
const MARKS: usize = 200;

const MAX_ALTERNATIVES: u32 = 3;
const MAX_BODY: u32 = 3;
/// A production has its own mark, and one for each alternative at each of its slots.
const MAX_MARKS_OF_PRODUCTION: u32 = 1 + MAX_BODY * MAX_ALTERNATIVES;

fn unlimited() -> Budget {
    Budget::new(u64::MAX)
}

/// A trimmed grammar in which every slot of a nonterminal is linked. A production's origin is the
/// number after its last mark.
fn grammar_of(rules: &[Vec<Vec<Symbol>>]) -> Grammar {
    let mut grammar = Grammar::new(TERMINALS as usize, rules.len());
    let mut next_mark = 0;
    for (head, alternatives) in (0..).zip(rules) {
        for (rank, symbols) in (0..).zip(alternatives) {
            let tally = Tally::of(next_mark);
            next_mark += 1;

            let mut body: Vec<Slot> = symbols.iter().copied().map(Slot::plain).collect();
            for slot in body.iter_mut().filter(|slot| slot.nonterminal().is_some()) {
                slot.links = Some(next_mark);
                next_mark += MAX_ALTERNATIVES;
            }
            grammar.add(Production { head, body, rank, tally, origin: next_mark });
        }
    }
    grammar.trimmed(0)
}

fn random_grammar(seed: u64) -> Grammar {
    let mut symbols = fastrand::Rng::with_seed(seed);
    let mut sizes = fastrand::Rng::with_seed(!seed);
    let nonterminals = symbols.u32(1..=4);

    let mut rules = vec![Vec::new(); nonterminals as usize];
    for alternatives in &mut rules {
        for _ in 0..sizes.u32(1..=MAX_ALTERNATIVES) {
            let mut body = Vec::new();
            for _ in 0..sizes.u32(..=MAX_BODY) {
                body.push(match symbols.u32(..nonterminals + 2 * TERMINALS) {
                    pick if pick < nonterminals => Symbol::Nonterminal(pick),
                    pick => Symbol::Terminal(pick % TERMINALS),
                });
            }
            alternatives.push(body);
        }
    }
    grammar_of(&rules)
}

/// For each sentence, the marks of each of its derivations.
type Sentences = BTreeMap<Vec<u32>, Vec<Vec<u32>>>;

/// A leftmost derivation that is under way.
struct Partial {
    word: Vec<u32>,
    rest: Vec<Slot>,
    marks: Vec<u32>,
}

/// Every derivation of every short sentence. `None` if there are too many, or they have no end.
fn all_derivations(grammar: &Grammar) -> Option<Sentences> {
    const MAX_STEPS: usize = 4_000;
    const MAX_MARKS: usize = 100;

    let shortest = Shortest::new(grammar);
    let mut found = Sentences::new();
    let start = Slot::plain(Symbol::Nonterminal(0));
    let mut pending = vec![Partial { word: Vec::new(), rest: vec![start], marks: Vec::new() }];

    for _ in 0..MAX_STEPS {
        let Some(Partial { mut word, rest, marks }) = pending.pop() else { return Some(found) };
        if marks.len() > MAX_MARKS {
            return None;
        }
        // A derivation is dropped once even its shortest completion would be too long.
        if shortest.length(&rest).saturating_add(word.len() as u64) > LENGTH as u64 {
            continue;
        }

        let Some((slot, later)) = rest.split_first() else {
            found.entry(word).or_default().push(marks);
            continue;
        };
        match slot.symbol {
            Symbol::Terminal(terminal) => {
                word.push(terminal);
                pending.push(Partial { word, rest: later.to_vec(), marks });
            }
            Symbol::Nonterminal(inner) => {
                for &id in grammar.alternatives(inner) {
                    let production = grammar.production(id);
                    let mut marks = marks.clone();
                    marks.extend(production.tally.marks());
                    if let Some(first_link) = slot.links {
                        marks.push(first_link + production.rank);
                    }
                    let rest = [&production.body, later].concat();
                    pending.push(Partial { word: word.clone(), rest, marks });
                }
            }
        }
    }
    None
}

/// What every engine must say of a word.
#[derive(Debug, PartialEq)]
struct Outcome {
    word: Vec<u32>,
    expected: Vec<(u32, u32)>,
    as_sentence: Option<Counts>,
}

/// What one engine says of every viable prefix up to `LENGTH`.
#[derive(Debug, Default, PartialEq)]
struct Exploration {
    outcomes: Vec<Outcome>,
    /// For each outcome, the counts of its word as a prefix.
    as_prefixes: Vec<Counts>,
}

fn explore(mut engine: impl Engine) -> Exploration {
    let mut exploration = Exploration::default();
    let mut pending = vec![(Vec::new(), engine.start(), Counts::new(MARKS))];

    while let Some((word, state, mut counts)) = pending.pop() {
        let mut expected = engine.expected(&state).unwrap();
        expected.dedup();

        if word.len() < LENGTH {
            for terminal in 0..TERMINALS {
                let mut state = state.clone();
                let mut counts = counts.clone();
                let allowed = engine.allows(&state, terminal);
                assert_eq!(allowed, expected.iter().any(|&(wanted, _)| wanted == terminal));
                assert_eq!(engine.step(&mut state, terminal, &mut counts), Ok(allowed));
                if allowed {
                    pending.push(([&word[..], &[terminal]].concat(), state, counts));
                }
            }
        }

        let mut as_sentence = None;
        if engine.accepts(&state) {
            engine.count_sentence(&state, as_sentence.insert(counts.clone()));
        }
        exploration.outcomes.push(Outcome { word, expected, as_sentence });

        engine.count_prefix(&state, &mut counts).unwrap();
        exploration.as_prefixes.push(counts);
    }
    exploration
}

fn passes(derivation: &[u32], mark: u32) -> u64 {
    derivation.iter().filter(|&&passed| passed == mark).count() as u64
}

/// Checks an engine's verdicts and counts against the list of derivations.
fn check_counts(grammar: &Grammar, exploration: &Exploration, sentences: &Sentences, seed: u64) {
    let Exploration { outcomes, as_prefixes } = exploration;
    for word in sentences.keys() {
        assert!(outcomes.iter().any(|outcome| outcome.word == *word), "seed {seed}");
    }

    let marks = grammar.productions().iter().flat_map(|production| {
        production.origin.saturating_sub(MAX_MARKS_OF_PRODUCTION)..production.origin
    });
    for (Outcome { word, as_sentence, .. }, as_prefix) in outcomes.iter().zip(as_prefixes) {
        assert_eq!(as_sentence.is_some(), sentences.contains_key(word), "seed {seed}");

        for mark in marks.clone() {
            // A sentence gets the least count of its derivations, disputed if they differ.
            if let Some(counts) = as_sentence {
                let times = sentences[word].iter().map(|derivation| passes(derivation, mark));
                let least = times.clone().min();
                assert_eq!(Some(counts.count(mark)), least, "seed {seed}");
                assert_eq!(counts.is_disputed(mark), least != times.max(), "seed {seed}");
            }

            // A prefix gets no more than any way of going on would pass.
            let claimed = as_prefix.count(mark);
            if claimed > 0 {
                let longer = sentences.iter().filter(|(sentence, _)| sentence.starts_with(word));
                for derivation in longer.flat_map(|(_, derivations)| derivations) {
                    assert!(passes(derivation, mark) >= claimed, "seed {seed}");
                }
            }
        }
    }
}

#[test]
fn engines_agree_and_count_the_real_derivations() {
    let mut with_stack = 0;
    let mut with_dfa = 0;
    let mut with_list = 0;

    for seed in 0..400 {
        let grammar = random_grammar(seed);
        if grammar.productions().is_empty() {
            continue;
        }
        let earley = explore(Earley::new(&grammar));

        if let Some(table) = LrTable::new(&grammar, &mut unlimited()) {
            assert_eq!(explore(StackMachine::new(&grammar, &table)), earley, "seed {seed}");
            with_stack += 1;
        }

        // This engine may count a prefix differently, so its counts are checked on their own.
        let finite =
            Regular::new(&grammar).map(|tables| explore(Finite::new(&tables, grammar.terminals)));
        if let Some(finite) = &finite {
            assert_eq!(finite.outcomes, earley.outcomes, "seed {seed}");
            with_dfa += 1;
        }

        let Some(sentences) = all_derivations(&grammar) else { continue };
        with_list += 1;
        check_counts(&grammar, &earley, &sentences, seed);
        if let Some(finite) = &finite {
            check_counts(&grammar, finite, &sentences, seed);
        }
    }

    let runs = [with_stack, with_dfa, with_list];
    assert!(runs.iter().all(|&count| count > 100), "{runs:?}");
}

#[test]
fn every_way_to_decide_ambiguity_agrees_with_listing_derivations() {
    let mut only_suspected = 0;
    let mut cleared = 0;
    let mut ambiguous = 0;

    for seed in 0..4_000 {
        let grammar = random_grammar(seed);
        let Some(sentences) = all_derivations(&grammar) else { continue };
        let suspects = overlap::suspects(&grammar, &mut unlimited());

        let derived_twice = sentences.iter().filter(|(_, all)| all.len() > 1);
        let Some(least) = derived_twice.map(|(word, _)| word.len()).min() else {
            for word in sentences.keys().take(3) {
                assert_eq!(derivations(&grammar, 0, word).unwrap().len(), 1, "seed {seed}");
            }
            if suspects.is_empty() {
                cleared += 1;
            } else {
                only_suspected += 1;
            }
            continue;
        };
        ambiguous += 1;

        assert!(LrTable::new(&grammar, &mut unlimited()).is_none(), "seed {seed}");
        let Ambiguity::Ambiguous(chosen) = ambiguity(&grammar, &mut Budget::new(1 << 30)) else {
            panic!("seed {seed}")
        };
        let searched = search::shortest_witness(&grammar, &suspects, &mut unlimited()).unwrap();
        for witness in [chosen, searched] {
            assert_eq!(witness.len(), least, "seed {seed}");
            assert!(sentences[&witness].len() > 1, "seed {seed}");
            assert_eq!(derivations(&grammar, 0, &witness).unwrap().len(), 2, "seed {seed}");
        }
    }

    let seen = [only_suspected, cleared, ambiguous];
    assert!(only_suspected > 0 && cleared > 100 && ambiguous > 100, "{seen:?}");
}

/// The language `a^(a_per_level n + a_inside) b^(b_per_level n + b_inside)`.
#[derive(Clone, Copy, Debug)]
struct NestedRuns {
    a_per_level: usize,
    b_per_level: usize,
    a_inside: usize,
    b_inside: usize,
}

impl NestedRuns {
    fn random(rng: &mut fastrand::Rng) -> Self {
        Self {
            a_per_level: rng.usize(1..5),
            b_per_level: rng.usize(1..5),
            a_inside: rng.usize(0..5),
            b_inside: rng.usize(0..5),
        }
    }

    /// Its alternatives, as the nonterminal `own`.
    fn rule(self, own: u32) -> Vec<Vec<Symbol>> {
        let a = |count| vec![Symbol::Terminal(0); count];
        let b = |count| vec![Symbol::Terminal(1); count];
        vec![
            [a(self.a_per_level), vec![Symbol::Nonterminal(own)], b(self.b_per_level)].concat(),
            [a(self.a_inside), b(self.b_inside)].concat(),
        ]
    }

    /// The numbers of `a` and `b` in its first words.
    fn counts(self) -> Vec<[usize; 2]> {
        let at_depth =
            |n| [self.a_per_level * n + self.a_inside, self.b_per_level * n + self.b_inside];
        (0..40).map(at_depth).collect()
    }
}

#[test]
fn counting_terminals_separates_only_disjoint_pairs_of_nested_runs() {
    let mut separated = 0;
    for seed in 0..2_000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let first = NestedRuns::random(&mut rng);
        let second = NestedRuns::random(&mut rng);

        let either = vec![vec![Symbol::Nonterminal(1)], vec![Symbol::Nonterminal(2)]];
        let grammar = grammar_of(&[either, first.rule(1), second.rule(2)]);
        let bodies = [0, 1].map(|id| &grammar.production(id).body[..]);
        let shortest = Shortest::new(&grammar);

        if parikh::are_disjoint(&grammar, &shortest, bodies, &mut unlimited()) == Ok(true) {
            let others = second.counts();
            let is_disjoint = first.counts().iter().all(|counts| !others.contains(counts));
            assert!(is_disjoint, "{first:?} and {second:?}");
            separated += 1;
        }
    }
    assert!(separated > 1_000, "{separated}");
}

#[test]
fn earley_keeps_a_bounded_chart_on_left_and_right_recursion() {
    let a = Symbol::Terminal(0);
    let rule = Symbol::Nonterminal(0);
    for body in [vec![a, rule], vec![rule, a]] {
        let grammar = grammar_of(&[vec![body, vec![a]]]);
        let mut engine = Earley::new(&grammar);
        let mut counts = Counts::new(MARKS);

        let mut chart = engine.start();
        for _ in 0..20_000 {
            assert_eq!(engine.step(&mut chart, 0, &mut counts), Ok(true));
            assert!(chart.size() < 40);
        }

        engine.count_sentence(&chart, &mut counts);
        assert_eq!(counts.count(0), 19_999);
    }
}

/// For each state, its class of equivalent states, by Moore's refinement. Classes are numbered in
/// the order of their first states.
fn equivalence_classes(dfa: &Dfa) -> Vec<usize> {
    let states = 0..dfa.states() as u32;
    let mut classes: Vec<usize> = states.clone().map(|state| dfa.accepts(state).into()).collect();

    for _ in states.clone() {
        let mut signatures = IndexSet::default();
        let mut refined = Vec::new();
        for state in states.clone() {
            let class_after = |terminal| Some(classes[dfa.next(state, terminal)? as usize]);
            let row: Vec<_> = (0..TERMINALS).map(class_after).collect();
            let (class, _) = signatures.insert_full((classes[state as usize], row));
            refined.push(class);
        }
        classes = refined;
    }
    classes
}

#[test]
fn the_dfa_is_minimal() {
    for seed in 0..600 {
        let grammar = random_grammar(seed);
        let Some(Regular { dfa, .. }) = Regular::new(&grammar) else { continue };
        assert!(equivalence_classes(&dfa).into_iter().eq(0..dfa.states()), "seed {seed}");
    }
}
