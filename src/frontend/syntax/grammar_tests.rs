//! Holds `lang/grammar.ebnf` equal to the parser. These tests are here, not in `tests/`, because
//! a sentence of the grammar need not pass the checker, and only here can it be parsed alone.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::token::Kind;
use crate::base::FileId;

#[derive(Debug)]
enum Ebnf {
    Terminal(String),
    Name(String),
    Sequence(Vec<Ebnf>),
    Choice(Vec<Ebnf>),
    Optional(Box<Ebnf>),
    Repeat(Box<Ebnf>),
}

type Grammar = BTreeMap<String, Ebnf>;

fn grammar() -> Grammar {
    fn choice<'w>(words: &mut impl Iterator<Item = &'w str>) -> Ebnf {
        let mut alternatives = vec![Vec::new()];
        while let Some(word) = words.next().filter(|word| ![";", ")", "]", "}"].contains(word)) {
            let part = match word {
                "|" => {
                    alternatives.push(Vec::new());
                    continue;
                }
                "(" => choice(words),
                "[" => Ebnf::Optional(Box::new(choice(words))),
                "{" => Ebnf::Repeat(Box::new(choice(words))),
                _ if word.starts_with('"') => Ebnf::Terminal(word.trim_matches('"').into()),
                _ => Ebnf::Name(word.into()),
            };
            alternatives.last_mut().unwrap().push(part);
        }
        Ebnf::Choice(alternatives.into_iter().map(Ebnf::Sequence).collect())
    }
    let text = include_str!("../../../lang/grammar.ebnf");
    let code: String = text
        .split("(*")
        .map(|piece| piece.split_once("*)").map_or(piece, |(_, code)| code))
        .collect();
    let (mut words, mut grammar) = (code.split_whitespace(), Grammar::new());
    while let Some(name) = words.next() {
        assert_eq!(words.next(), Some("="), "after `{name}`");
        grammar.insert(name.into(), choice(&mut words));
    }
    grammar
}

/// A random sentence. Once `room` is used up it takes the shortest way out.
fn generate(
    grammar: &Grammar,
    part: &Ebnf,
    room: usize,
    rng: &mut fastrand::Rng,
    words: &mut Vec<String>,
) {
    let mut goes_on = |odds| room > 0 && rng.usize(..odds) == 0;
    match part {
        Ebnf::Terminal(text) => words.push(text.clone()),
        Ebnf::Name(name) => match (grammar.get(name), name.as_str()) {
            (Some(rule), "expr" | "choices" | "type" | "body" | "wiring") => {
                generate(grammar, rule, room.saturating_sub(1), rng, words)
            }
            (Some(rule), _) => generate(grammar, rule, room, rng, words),
            (None, "NAME") => words.push(["a", "größe", "`b c`"][rng.usize(..3)].into()),
            (None, "QUOTED") => words.push("\"q\"".into()),
            (None, "NUMBER") => words.push(["1", "0.5", "20ms", "0xff"][rng.usize(..4)].into()),
            (None, "WORD") => words.push(["empty", "name"][rng.usize(..2)].into()),
            _ => panic!("`{name}` has no rule"),
        },
        Ebnf::Sequence(parts) => {
            parts.iter().for_each(|part| generate(grammar, part, room, rng, words))
        }
        Ebnf::Choice(parts) => {
            let is_list_type = matches!(&parts[0], Ebnf::Sequence(first) if matches!(&first[0], Ebnf::Terminal(text) if text == "list"));
            generate(
                grammar,
                &parts[if room > 0 { rng.usize(..parts.len()) } else { usize::from(is_list_type) }],
                room,
                rng,
                words,
            );
        }
        Ebnf::Optional(inner) if goes_on(3) => generate(grammar, inner, room, rng, words),
        Ebnf::Repeat(inner) if goes_on(if is_block(inner) { 1 } else { 7 }) => {
            (0..rng.usize(1..3)).for_each(|_| generate(grammar, inner, room, rng, words));
        }
        Ebnf::Optional(_) | Ebnf::Repeat(_) => {}
    }
}

fn is_block(part: &Ebnf) -> bool {
    match part {
        Ebnf::Choice(parts) | Ebnf::Sequence(parts) => is_block(&parts[0]),
        Ebnf::Name(name) => name == "attributes",
        _ => false,
    }
}

/// Every place where `part` can end if it starts at `start`.
fn ends<'g>(
    grammar: &'g Grammar,
    part: &'g Ebnf,
    words: &[String],
    start: usize,
    memo: &mut HashMap<(&'g str, usize), BTreeSet<usize>>,
) -> BTreeSet<usize> {
    let takes = |test: &dyn Fn(&str) -> bool| {
        words.get(start).filter(|word| test(word)).map(|_| start + 1).into_iter().collect()
    };
    let is_word = |word: &str| word.starts_with(char::is_alphabetic);
    match part {
        Ebnf::Terminal(text) => takes(&|word| word == text),
        Ebnf::Name(name) => match (grammar.get(name), name.as_str()) {
            (Some(rule), _) => {
                if !memo.contains_key(&(name.as_str(), start)) {
                    let found = ends(grammar, rule, words, start, memo);
                    memo.insert((name, start), found);
                }
                memo[&(name.as_str(), start)].clone()
            }
            (None, "NAME") => takes(&|word| {
                word.starts_with('`')
                    || is_word(word) && !Kind::keyword(word).is_some_and(Kind::is_reserved)
            }),
            (None, "QUOTED") => takes(&|word| word.starts_with('"')),
            (None, "NUMBER") => takes(&|word| word.starts_with(|c: char| c.is_ascii_digit())),
            _ => takes(&is_word),
        },
        Ebnf::Sequence(parts) => {
            parts.iter().fold([start].into(), |starts: BTreeSet<usize>, part| {
                starts
                    .into_iter()
                    .flat_map(|start| ends(grammar, part, words, start, memo))
                    .collect()
            })
        }
        Ebnf::Choice(parts) => {
            parts.iter().flat_map(|part| ends(grammar, part, words, start, memo)).collect()
        }
        Ebnf::Optional(inner) => {
            ends(grammar, inner, words, start, memo).into_iter().chain([start]).collect()
        }
        Ebnf::Repeat(inner) => {
            let further =
                ends(grammar, inner, words, start, memo).into_iter().filter(|&end| end > start);
            further.flat_map(|end| ends(grammar, part, words, end, memo)).chain([start]).collect()
        }
    }
}

fn terminals<'g>(part: &'g Ebnf, found: &mut BTreeSet<&'g str>) {
    match part {
        Ebnf::Terminal(text) => _ = found.insert(text),
        Ebnf::Name(_) => {}
        Ebnf::Sequence(parts) | Ebnf::Choice(parts) => {
            parts.iter().for_each(|part| terminals(part, found))
        }
        Ebnf::Optional(inner) | Ebnf::Repeat(inner) => terminals(inner, found),
    }
}

fn sentence(grammar: &Grammar, rng: &mut fastrand::Rng) -> Vec<String> {
    let mut words = Vec::new();
    generate(grammar, &grammar["item"], rng.usize(1..4), rng, &mut words);
    words
}

/// Random files as words. Names become long ones, to make lines break, and keywords, to mislead.
pub(super) fn specs() -> impl Iterator<Item = (Vec<String>, fastrand::Rng)> {
    let grammar = grammar();
    let keywords = Vec::from_iter(Kind::SPELLED.iter().filter(|kind| kind.is_contextual()));
    let count = std::env::var("ASSAY_SEEDS").map_or(400, |count| count.parse().unwrap());
    (0..count).filter_map(move |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let words = [sentence(&grammar, &mut rng), sentence(&grammar, &mut rng)].concat();
        let mut renamed = words.clone();
        for name in renamed.iter_mut().filter(|word| *word == "a") {
            *name = match seed % 2 {
                0 => "n".repeat(rng.usize(1..40)),
                _ => keywords[rng.usize(..keywords.len())].spelling().into(),
            };
        }
        [renamed, words]
            .into_iter()
            .find(|words| errors(&words.join(" ")).is_empty())
            .zip(Some(rng))
    })
}

fn errors(text: &str) -> Vec<String> {
    super::parse(FileId::new(0), text)
        .1
        .into_iter()
        .map(|error| format!("{} at {:?}", error.message, error.span().range()))
        .collect()
}

#[test]
fn the_grammar_has_the_lexers_keywords_and_marks() {
    let (grammar, mut written) = (grammar(), BTreeSet::new());
    grammar.values().for_each(|rule| terminals(rule, &mut written));
    assert_eq!(written, Kind::SPELLED.iter().map(|kind| kind.spelling()).collect());
}

#[test]
fn every_sentence_parses_in_any_layout() {
    let (grammar, mut rng, mut used) = (grammar(), fastrand::Rng::with_seed(1), BTreeSet::new());
    for _ in 0..600 {
        let words = [sentence(&grammar, &mut rng), sentence(&grammar, &mut rng)].concat();
        let mut gap = || [" ", " ", "\n", "\n        ", " /* c */ "][rng.usize(..5)];
        let text: String = words
            .iter()
            .flat_map(|word| [word.as_str(), if word == "#" { "" } else { gap() }])
            .collect();
        assert_eq!(errors(&text), [""; 0], "{text}");
        used.extend(words);
    }
    let missed: Vec<_> = Kind::SPELLED
        .iter()
        .map(|kind| kind.spelling())
        .filter(|word| !used.contains(*word))
        .collect();
    assert_eq!(missed, [""; 0], "the sentences never use these");
}

#[test]
fn the_parser_takes_a_changed_sentence_only_if_the_grammar_does() {
    let (grammar, mut rng, mut tally) = (grammar(), fastrand::Rng::with_seed(2), [0, 0]);
    while tally[0] + tally[1] < 3_000 {
        let mut words = sentence(&grammar, &mut rng);
        if words.len() > 60 {
            continue;
        }
        let (at, other) = (
            rng.usize(..words.len()),
            Kind::SPELLED[rng.usize(..Kind::SPELLED.len())].spelling().to_owned(),
        );
        match rng.usize(..3) {
            0 => _ = words.remove(at),
            1 => words.insert(at, other),
            _ => words[at] = other,
        }
        let text = words.join(" ");
        let is_sentence =
            ends(&grammar, &grammar["file"], &words, 0, &mut HashMap::new()).contains(&words.len());
        assert_eq!(errors(&text).is_empty(), is_sentence, "{text}\n{:?}", errors(&text));
        tally[usize::from(is_sentence)] += 1;
    }
    assert!(tally[1] > 200, "{tally:?}");
}

#[test]
fn the_tree_keeps_every_comment() {
    let text = "// a\n/// b\nmachine M { /* c /* d */ */ broken ) // e\n}";
    let comments = super::parse(FileId::new(0), text).0.comments;
    let comments: Vec<_> =
        comments.iter().map(|comment| (&text[comment.span.range()], comment.is_doc)).collect();
    assert_eq!(
        comments,
        [("// a", false), ("/// b", true), ("/* c /* d */ */", false), ("// e", false)]
    );
}

#[test]
fn printed_names_are_quoted_where_the_lexer_reserves_them() {
    for &kind in Kind::SPELLED {
        let word = kind.spelling();
        assert_eq!(crate::semantics::notation::is_reserved(word), kind.is_reserved(), "{word}");
    }
}
