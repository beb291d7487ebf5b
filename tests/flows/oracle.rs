//! Random flows, and their languages by the definitions.

use std::collections::BTreeSet;

use fastrand::Rng;

pub const EVENTS: [&str; 3] = ["a", "b", "c"];
/// Words up to this length are judged.
pub const LENGTH: usize = 5;

pub type Word = Vec<usize>;
type Words = BTreeSet<Word>;

enum Term {
    Empty,
    Event(usize),
    Rule(usize),
    Sequence(Box<[Term; 2]>),
    Choice(Box<[Term; 2]>),
    Interleave(Box<[Term; 2]>),
    Repeat(Box<Term>, char),
}

/// The sentences and the prefixes of sentences, up to `LENGTH`.
#[derive(Clone, Default, PartialEq)]
pub struct Language {
    pub sentences: Words,
    prefixes: Words,
}

pub struct RandomFlow {
    pub name: String,
    pub source: String,
    pub language: Language,
}

impl RandomFlow {
    pub fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        loop {
            let count = rng.usize(1..=3);
            let mut rules: Vec<Term> = (0..count).map(|_| term(rng, 3, count)).collect();
            // Few random rules nest and are still LR(1), so every fourth flow is made to.
            if seed.is_multiple_of(4) {
                let then = |a, b| Term::Sequence(Box::new([a, b]));
                let inner = Term::Repeat(Term::Rule(0).into(), ['*', '?'][rng.usize(..2)]);
                rules[0] =
                    then(then(Term::Event(0), inner), then(term(rng, 1, count), Term::Event(2)));
            }

            // The languages are the least fixed point of the rules. It is reached because there
            // are only so many words up to `LENGTH`.
            let mut languages = vec![Language::default(); count];
            loop {
                let next: Vec<Language> =
                    rules.iter().map(|rule| rule.language(&languages)).collect();
                if next == languages {
                    break;
                }
                languages = next;
            }
            if languages[0].sentences.len() >= 3 {
                let lines = rules
                    .iter()
                    .enumerate()
                    .map(|(at, it)| format!("  rule R{at} = {}\n", it.source()));
                let source =
                    format!("flow F{seed} {{\n  event a, b, c\n{}}}\n", lines.collect::<String>());
                return Self {
                    name: format!("F{seed}"),
                    source,
                    language: languages.swap_remove(0),
                };
            }
        }
    }
}

impl Language {
    /// The verdict, and the position of the event that fails.
    pub fn judge(&self, word: &[usize]) -> (&'static str, Option<usize>) {
        match (0..word.len()).find(|&at| !self.prefixes.contains(&word[..=at])) {
            Some(at) => ("fail", Some(at)),
            None if self.sentences.contains(word) => ("pass", None),
            None => ("unresolved", None),
        }
    }

    fn of(word: Word) -> Self {
        Self { prefixes: [Vec::new(), word.clone()].into(), sentences: [word].into() }
    }

    fn or(&self, other: &Self) -> Self {
        Self {
            sentences: &self.sentences | &other.sentences,
            prefixes: &self.prefixes | &other.prefixes,
        }
    }

    fn then(&self, next: &Self) -> Self {
        // If `next` has no sentence then the sequence has none, and so has no prefixes either.
        if next.prefixes.is_empty() {
            return Self::default();
        }
        let joined = |right| combine(&self.sentences, right, |a, b| vec![[a, b].concat()]);
        Self {
            sentences: joined(&next.sentences),
            prefixes: &self.prefixes | &joined(&next.prefixes),
        }
    }
}

/// Every `mix` of a word of `left` with a word of `right`, up to `LENGTH`.
fn combine(left: &Words, right: &Words, mix: fn(&[usize], &[usize]) -> Vec<Word>) -> Words {
    let pairs = left
        .iter()
        .flat_map(|a| right.iter().filter(|b| a.len() + b.len() <= LENGTH).map(move |b| (a, b)));
    pairs.flat_map(|(a, b)| mix(a, b)).collect()
}

/// Every way to interleave two words.
fn shuffles(a: &[usize], b: &[usize]) -> Vec<Word> {
    if a.is_empty() || b.is_empty() {
        return vec![[a, b].concat()];
    }
    let led_by = |a: &[usize], b| {
        shuffles(&a[1..], b).into_iter().map(|rest| [&a[..1], &rest].concat()).collect()
    };
    [led_by(a, b), led_by(b, a)].map(|words: Vec<Word>| words).concat()
}

fn term(rng: &mut Rng, depth: usize, rules: usize) -> Term {
    let pair = |rng: &mut Rng, rules| Box::new([(); 2].map(|()| term(rng, depth - 1, rules)));

    // Draws below 10 are operators and the rest are leaves. The root, at depth 3, is an operator.
    let low = if depth == 0 { 10 } else { 0 };
    let high = if depth == 3 { 10 } else { 17 };
    match rng.usize(low..high) {
        0..4 => Term::Sequence(pair(rng, rules)),
        4..7 => Term::Choice(pair(rng, rules)),
        // Operands without rules are regular.
        7 => Term::Interleave(pair(rng, 0)),
        8..10 => Term::Repeat(term(rng, depth - 1, rules).into(), ['*', '+', '?'][rng.usize(..3)]),
        10 => Term::Empty,
        11..13 if rules > 0 => Term::Rule(rng.usize(..rules)),
        _ => Term::Event(rng.usize(..EVENTS.len())),
    }
}

impl Term {
    fn source(&self) -> String {
        let both = |[a, b]: &[Term; 2], between| format!("({}{between}{})", a.source(), b.source());
        match self {
            Self::Empty => "empty".into(),
            Self::Event(event) => EVENTS[*event].into(),
            Self::Rule(rule) => format!("R{rule}"),
            Self::Sequence(pair) => both(pair, " "),
            Self::Choice(pair) => both(pair, " | "),
            Self::Interleave(pair) => both(pair, " & "),
            Self::Repeat(inner, operator) => format!("({}){operator}", inner.source()),
        }
    }

    /// The language of the term, given that of each rule.
    fn language(&self, rules: &[Language]) -> Language {
        let empty = Language::of(Vec::new());
        match self {
            Self::Empty => empty,
            Self::Event(event) => Language::of(vec![*event]),
            Self::Rule(rule) => rules[*rule].clone(),
            Self::Sequence(pair) => pair[0].language(rules).then(&pair[1].language(rules)),
            Self::Choice(pair) => pair[0].language(rules).or(&pair[1].language(rules)),
            Self::Interleave(pair) => {
                let a = pair[0].language(rules);
                let b = pair[1].language(rules);
                let sentences = combine(&a.sentences, &b.sentences, shuffles);
                Language { sentences, prefixes: combine(&a.prefixes, &b.prefixes, shuffles) }
            }
            Self::Repeat(inner, '?') => inner.language(rules).or(&empty),
            Self::Repeat(inner, operator) => {
                let once = inner.language(rules);
                let any = (0..LENGTH).fold(empty.clone(), |any, _| once.then(&any).or(&empty));
                if *operator == '*' { any } else { once.then(&any) }
            }
        }
    }
}

/// Every word of 1 to `LENGTH` events.
pub fn all_words() -> Vec<Word> {
    let mut words = vec![Vec::new()];
    let mut done = 0;
    while words[done].len() < LENGTH {
        words.extend(
            (0..EVENTS.len())
                .map(|event| [&words[done][..], &[event]].concat())
                .collect::<Vec<_>>(),
        );
        done += 1;
    }
    words.split_off(1)
}
