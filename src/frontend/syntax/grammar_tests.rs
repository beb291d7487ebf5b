//! Checks `lang/grammar.ebnf` against the parser. These tests are here, not in `tests/`, because
//! a sentence of the grammar need not pass the checker, and only here can it be parsed alone.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::ebnf::{Grammar, pick};
use super::token::Kind;
use crate::base::FileId;
use crate::semantics::notation::is_reserved;

/// Random files that parse, as words, each with the random source that made it.
pub(super) fn specs() -> impl Iterator<Item = (Vec<String>, Rng)> {
    let grammar = Grammar::load();
    let count = std::env::var("ASSAY_SEEDS").map_or(400, |count| count.parse().unwrap());
    (0..count).filter_map(move |seed| spec(&grammar, seed))
}

/// Names become long ones, to make lines break, or keywords, to mislead. They stay as they were if
/// the file would then not parse.
fn spec(grammar: &Grammar, seed: u64) -> Option<(Vec<String>, Rng)> {
    let keywords: Vec<&Kind> = Kind::SPELLED.iter().filter(|kind| kind.is_contextual()).collect();
    let mut rng = Rng::with_seed(seed);
    let words = grammar.random_items(2, &mut rng);

    let mut renamed = words.clone();
    for name in renamed.iter_mut().filter(|word| *word == "a") {
        *name = match seed % 2 {
            0 => "n".repeat(rng.usize(1..40)),
            _ => pick(&keywords, &mut rng).spelling().into(),
        };
    }

    let valid = [renamed, words].into_iter().find(|words| errors(&words.join(" ")).is_empty())?;
    Some((valid, rng))
}

fn errors(text: &str) -> Vec<String> {
    let (_tree, errors) = super::parse(FileId::new(0), text);
    errors.iter().map(|error| format!("{} at {:?}", error.message, error.span().range())).collect()
}

fn spellings() -> impl Iterator<Item = &'static str> {
    Kind::SPELLED.iter().map(|kind| kind.spelling())
}

#[test]
fn the_grammar_has_the_lexers_keywords_and_marks() {
    assert_eq!(Grammar::load().terminals(), spellings().collect());
}

#[test]
fn every_sentence_parses_in_any_layout() {
    let gaps = [" ", " ", "\n", "\n        ", " /* c */ "];
    let grammar = Grammar::load();
    let mut rng = Rng::with_seed(1);
    let mut used = BTreeSet::new();

    for _ in 0..600 {
        let words = grammar.random_items(2, &mut rng);
        let mut text = String::new();
        for word in &words {
            text += word;
            // With a comment before its `[`, a `#` would itself be read as a comment.
            if word != "#" {
                text += pick(&gaps, &mut rng);
            }
        }

        assert_eq!(errors(&text), [""; 0], "{text}");
        used.extend(words);
    }

    let missed: Vec<_> = spellings().filter(|word| !used.contains(*word)).collect();
    assert_eq!(missed, [""; 0], "the sentences never use these");
}

/// Removes, inserts or replaces one word.
fn mutate(words: &mut Vec<String>, rng: &mut Rng) {
    let position = rng.usize(..words.len());
    let other = pick(Kind::SPELLED, rng).spelling().to_owned();
    match rng.usize(..3) {
        0 => {
            words.remove(position);
        }
        1 => words.insert(position, other),
        _ => words[position] = other,
    }
}

#[test]
fn the_parser_takes_a_changed_sentence_only_if_the_grammar_does() {
    let grammar = Grammar::load();
    let mut rng = Rng::with_seed(2);
    let mut tried = 0;
    let mut accepted = 0;

    while tried < 3_000 {
        let mut words = grammar.random_items(1, &mut rng);
        if words.len() > 60 {
            continue;
        }
        mutate(&mut words, &mut rng);

        let text = words.join(" ");
        let is_sentence = grammar.accepts(&words);
        assert_eq!(errors(&text).is_empty(), is_sentence, "{text}\n{:?}", errors(&text));

        tried += 1;
        accepted += usize::from(is_sentence);
    }
    assert!(accepted > 200, "{accepted} of {tried}");
}

#[test]
fn the_tree_keeps_every_comment() {
    let text = "// a\n/// b\nmachine M { /* c /* d */ */ broken ) // e\n}";
    let (tree, _errors) = super::parse(FileId::new(0), text);

    let comments: Vec<_> =
        tree.comments.iter().map(|comment| (&text[comment.span.range()], comment.is_doc)).collect();
    assert_eq!(
        comments,
        [("// a", false), ("/// b", true), ("/* c /* d */ */", false), ("// e", false)]
    );
}

#[test]
fn printed_names_are_quoted_where_the_lexer_reserves_them() {
    for &kind in Kind::SPELLED {
        let word = kind.spelling();
        assert_eq!(is_reserved(word), kind.is_reserved(), "{word}");
    }
}
