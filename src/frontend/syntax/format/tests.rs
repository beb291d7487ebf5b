//! The formatter on random sentences of the grammar. These tests are here, not in `tests/`, because
//! they compare trees, and a sentence need not pass the checker.

use crate::base::FileId;
use crate::frontend::syntax::ebnf::pick;
use crate::frontend::syntax::grammar_tests::specs;
use crate::frontend::syntax::parse;
use crate::frontend::syntax::tree::File;

fn formatted(text: &str) -> String {
    super::format(FileId::new(0), text).unwrap_or_else(|errors| panic!("{text}\n{errors:?}"))
}

fn tree(text: &str) -> File {
    let (tree, errors) = parse(FileId::new(0), text);
    assert!(errors.is_empty(), "{text}\n{errors:?}");
    tree
}

/// The tree with its doc comments and attributes, and without its places.
fn meaning(text: &str) -> String {
    let tree = tree(text);
    let dump = format!("{:?} {:?}", tree.items, tree.attributes);
    let pieces = dump.split("Span {").filter_map(|piece| piece.split_once('}'));
    pieces.map(|(_span, after)| after).collect()
}

fn comments(text: &str) -> Vec<String> {
    let clean = |text: &str| text.trim_end().replace('\r', "");
    tree(text).comments.iter().map(|comment| clean(&text[comment.span.range()])).collect()
}

/// Joins the words. `gap` is given the next word, and makes what stands before it.
fn joined(words: &[String], mut gap: impl FnMut(&str) -> String) -> String {
    let mut text = String::new();
    let mut before = "";
    for word in words {
        if before != "#" {
            text += &gap(word);
        }
        text += word;
        before = word;
    }
    text + &gap("")
}

#[test]
fn spacing_makes_no_difference_to_the_result() {
    for (words, mut rng) in specs() {
        let gaps = [" ", "   ", "\t", "\n", " \n      "];
        let respaced = joined(&words, |_| pick(&gaps, &mut rng).into());
        let result = formatted(&words.join(" "));
        assert_eq!(formatted(&respaced), result);
        assert_eq!(formatted(&result), result);
        assert_eq!(meaning(&result), meaning(&respaced), "{result}");
    }
}

#[test]
fn comments_and_meaning_are_kept_and_a_second_pass_changes_nothing() {
    let gaps = [
        " /* # */ ",
        " /* # */ /* /* # */ */ ",
        " /* # */\n",
        "\n/* # */ ",
        " /* #\n  more */ ",
        " // #  \n",
        "\n// #\n",
        "\n\n// #\n\n\n  // #\n\n",
        "\n/// #\n",
        " /// #\n",
        "\n\n",
        "\n",
    ];

    for (words, mut rng) in specs() {
        // Each `#` becomes a new number, so that no two gaps have the same comment.
        let rarity = rng.usize(1..30);
        let mut count = 0;
        let mut text = joined(&words, |next| {
            let gap = if rng.usize(..rarity) == 0 { pick(&gaps, &mut rng) } else { " " };
            count += 1;
            // Before a `;`, a doc comment would pass to the next statement, where nothing reads it.
            gap.replace("///", if next == ";" { "//" } else { "///" })
                .replace('#', &count.to_string())
        });
        if rng.bool() {
            text = text.replace('\n', "\r\n");
        }

        let result = formatted(&text);
        assert_eq!(comments(&result), comments(&text), "{text}");
        assert_eq!(meaning(&result), meaning(&text), "{text}");

        let again = formatted(&result);
        let changed = result.lines().zip(again.lines()).find(|(first, second)| first != second);
        assert!(again == result, "{changed:?} in\n{result}\nfrom\n{text}");
        assert!(result.lines().all(|line| line == line.trim_end()), "{result}");
    }
}
