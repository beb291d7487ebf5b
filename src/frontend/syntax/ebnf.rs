//! `lang/grammar.ebnf` as data for tests: it makes random sentences, and recognises sentences
//! without the parser.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use fastrand::Rng;

use super::token::Kind;

/// The rules that can hold themselves. Each use of one takes a level of a sentence's depth.
const RECURSIVE_RULES: [&str; 5] = ["expr", "choices", "type", "body", "wiring"];

#[derive(Debug)]
enum Ebnf {
    Terminal(String),
    /// A rule, or a class of tokens such as `NAME`.
    Name(String),
    Sequence(Vec<Ebnf>),
    Choice(Vec<Ebnf>),
    Optional(Box<Ebnf>),
    Repeat(Box<Ebnf>),
}

impl Ebnf {
    /// Reads alternatives, and the `;` or closing bracket after them.
    fn read<'w>(words: &mut impl Iterator<Item = &'w str>) -> Self {
        let mut alternatives = vec![Vec::new()];
        while let Some(word) = words.next() {
            let part = match word {
                ";" | ")" | "]" | "}" => break,
                "|" => {
                    alternatives.push(Vec::new());
                    continue;
                }
                "(" => Self::read(words),
                "[" => Self::Optional(Box::new(Self::read(words))),
                "{" => Self::Repeat(Box::new(Self::read(words))),
                _ if word.starts_with('"') => Self::Terminal(word.trim_matches('"').into()),
                _ => Self::Name(word.into()),
            };
            alternatives.last_mut().unwrap().push(part);
        }
        Self::Choice(alternatives.into_iter().map(Self::Sequence).collect())
    }

    /// Whether it is a line of a block, which starts with its attributes.
    fn is_line(&self) -> bool {
        match self {
            Self::Choice(parts) | Self::Sequence(parts) => parts[0].is_line(),
            Self::Name(name) => name == "attributes",
            _ => false,
        }
    }

    fn is_list_type(&self) -> bool {
        let Self::Sequence(parts) = self else { return false };
        matches!(&parts[0], Self::Terminal(text) if text == "list")
    }

    fn collect_terminals<'g>(&'g self, found: &mut BTreeSet<&'g str>) {
        match self {
            Self::Terminal(text) => {
                found.insert(text);
            }
            Self::Name(_) => {}
            Self::Sequence(parts) | Self::Choice(parts) => {
                for part in parts {
                    part.collect_terminals(found);
                }
            }
            Self::Optional(inner) | Self::Repeat(inner) => inner.collect_terminals(found),
        }
    }
}

pub(super) struct Grammar {
    rules: BTreeMap<String, Ebnf>,
}

impl Grammar {
    pub(super) fn load() -> Self {
        let text = include_str!("../../../lang/grammar.ebnf");
        let without_comments: String = text
            .split("(*")
            .map(|piece| piece.split_once("*)").map_or(piece, |(_comment, code)| code))
            .collect();

        let mut words = without_comments.split_whitespace();
        let mut rules = BTreeMap::new();
        while let Some(name) = words.next() {
            assert_eq!(words.next(), Some("="), "after `{name}`");
            rules.insert(name.into(), Ebnf::read(&mut words));
        }
        Self { rules }
    }

    pub(super) fn terminals(&self) -> BTreeSet<&str> {
        let mut found = BTreeSet::new();
        for rule in self.rules.values() {
            rule.collect_terminals(&mut found);
        }
        found
    }

    /// The words of `count` random items.
    pub(super) fn random_items(&self, count: usize, rng: &mut Rng) -> Vec<String> {
        let mut generator = Generator { grammar: self, rng, words: Vec::new() };
        for _ in 0..count {
            let depth = generator.rng.usize(1..4);
            generator.generate(&self.rules["item"], depth);
        }
        generator.words
    }

    /// Whether the words are a whole file.
    pub(super) fn accepts(&self, words: &[String]) -> bool {
        let mut recognizer = Recognizer { grammar: self, words, memo: HashMap::new() };
        recognizer.ends(&self.rules["file"], 0).contains(&words.len())
    }
}

pub(super) fn pick<T: Copy>(choices: &[T], rng: &mut Rng) -> T {
    choices[rng.usize(..choices.len())]
}

struct Generator<'g> {
    grammar: &'g Grammar,
    rng: &'g mut Rng,
    words: Vec<String>,
}

impl Generator<'_> {
    /// Adds a random sentence of `part`. Once `depth` is used up it takes the shortest way out.
    fn generate(&mut self, part: &Ebnf, depth: usize) {
        match part {
            Ebnf::Terminal(text) => self.words.push(text.clone()),
            Ebnf::Name(name) => self.generate_named(name, depth),
            Ebnf::Sequence(parts) => {
                for part in parts {
                    self.generate(part, depth);
                }
            }
            Ebnf::Choice(parts) if depth > 0 => {
                let choice = self.rng.usize(..parts.len());
                self.generate(&parts[choice], depth);
            }
            Ebnf::Choice(parts) => {
                // The first choice leads out, except for a list type, which holds another type.
                let choice = if parts[0].is_list_type() { 1 } else { 0 };
                self.generate(&parts[choice], depth);
            }
            Ebnf::Optional(inner) => {
                if depth > 0 && self.one_in(3) {
                    self.generate(inner, depth);
                }
            }
            Ebnf::Repeat(inner) => {
                let odds = if inner.is_line() { 1 } else { 7 };
                if depth > 0 && self.one_in(odds) {
                    for _ in 0..self.rng.usize(1..3) {
                        self.generate(inner, depth);
                    }
                }
            }
        }
    }

    fn generate_named(&mut self, name: &str, depth: usize) {
        if let Some(rule) = self.grammar.rules.get(name) {
            let depth =
                if RECURSIVE_RULES.contains(&name) { depth.saturating_sub(1) } else { depth };
            self.generate(rule, depth);
            return;
        }

        let word = match name {
            "NAME" => pick(&["a", "größe", "`b c`"], self.rng),
            "QUOTED" => "\"q\"",
            "NUMBER" => pick(&["1", "0.5", "20ms", "0xff"], self.rng),
            "WORD" => pick(&["empty", "name"], self.rng),
            _ => panic!("`{name}` has no rule"),
        };
        self.words.push(word.into());
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.rng.usize(..odds) == 0
    }
}

/// Follows every way through the grammar at once, as sets of positions among the words.
struct Recognizer<'g> {
    grammar: &'g Grammar,
    words: &'g [String],
    /// The ends of each rule from each start.
    memo: HashMap<(&'g str, usize), BTreeSet<usize>>,
}

impl<'g> Recognizer<'g> {
    /// Every place where `part` can end if it starts at `start`.
    fn ends(&mut self, part: &'g Ebnf, start: usize) -> BTreeSet<usize> {
        match part {
            Ebnf::Terminal(text) => self.one_word(start, |word| word == text),
            Ebnf::Name(name) => self.ends_of_named(name, start),
            Ebnf::Sequence(parts) => {
                let mut places = BTreeSet::from([start]);
                for part in parts {
                    places = places.into_iter().flat_map(|place| self.ends(part, place)).collect();
                }
                places
            }
            Ebnf::Choice(parts) => parts.iter().flat_map(|part| self.ends(part, start)).collect(),
            Ebnf::Optional(inner) => {
                let mut ends = self.ends(inner, start);
                ends.insert(start);
                ends
            }
            Ebnf::Repeat(inner) => {
                let mut ends = BTreeSet::from([start]);
                for end in self.ends(inner, start) {
                    // A round that takes no word would repeat for ever.
                    if end > start {
                        ends.extend(self.ends(part, end));
                    }
                }
                ends
            }
        }
    }

    fn ends_of_named(&mut self, name: &'g str, start: usize) -> BTreeSet<usize> {
        let Some(rule) = self.grammar.rules.get(name) else {
            return self.one_word(start, |word| is_in_class(word, name));
        };
        if let Some(known) = self.memo.get(&(name, start)) {
            return known.clone();
        }

        let ends = self.ends(rule, start);
        self.memo.insert((name, start), ends.clone());
        ends
    }

    fn one_word(&self, start: usize, test: impl Fn(&str) -> bool) -> BTreeSet<usize> {
        match self.words.get(start) {
            Some(word) if test(word) => BTreeSet::from([start + 1]),
            _ => BTreeSet::new(),
        }
    }
}

fn is_in_class(word: &str, class: &str) -> bool {
    let is_word = word.starts_with(char::is_alphabetic);
    let is_reserved = Kind::keyword(word).is_some_and(Kind::is_reserved);
    match class {
        "NAME" => word.starts_with('`') || (is_word && !is_reserved),
        "QUOTED" => word.starts_with('"'),
        "NUMBER" => word.starts_with(|c: char| c.is_ascii_digit()),
        _ => is_word,
    }
}
