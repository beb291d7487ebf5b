//! Holds the grammars in `editors/` to the lexer and the parser.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::token::Kind;
use crate::base::FileId;

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn keywords(test: fn(Kind) -> bool) -> BTreeSet<&'static str> {
    Kind::SPELLED.iter().filter(|&&kind| test(kind)).map(|kind| kind.spelling()).collect()
}

/// Lists by their names, of which `reserved` and `values` have the reserved words.
fn assert_lists<'w>(lists: impl IntoIterator<Item = (&'w str, &'w str)>) {
    let (reserved, contextual): (Vec<_>, Vec<_>) =
        lists.into_iter().partition(|(list, _)| ["reserved", "values"].contains(list));
    let words =
        |list: Vec<(_, &'w str)>| BTreeSet::from_iter(list.into_iter().map(|(_, word)| word));
    assert_eq!(words(reserved), keywords(Kind::is_reserved));
    assert_eq!(words(contextual), keywords(Kind::is_contextual));
}

#[test]
fn vs_code_has_the_lexers_keywords() {
    let text = read("editors/vscode/src/keywords.json");
    let lists: BTreeMap<&str, Vec<&str>> = serde_json::from_str(&text).unwrap();
    assert_lists(
        lists.iter().flat_map(|(&list, words)| words.iter().map(move |&word| (list, word))),
    );
}

#[test]
fn vim_has_the_lexers_keywords() {
    let text = read("editors/vim/syntax/assay.vim");
    let lists = text.lines().filter_map(|line| {
        let (list, rest) = line.strip_prefix("let s:")?.split_once(' ')?;
        let words = rest.split_once("split('")?.1.strip_suffix("')")?;
        Some(words.split(' ').map(move |word| (list, word)))
    });
    assert_lists(lists.flatten());
}

/// A query that names a token which the grammar lacks does not compile, so this covers both.
#[test]
fn tree_sitter_has_the_lexers_keywords() {
    let text = read("editors/tree-sitter/queries/highlights.scm");
    let quoted = text.split('"').skip(1).step_by(2);
    let words = BTreeSet::from_iter(quoted.filter(|word| word.starts_with(char::is_alphabetic)));
    assert_eq!(words, keywords(Kind::is_word));
}

/// Every spec in the repository, in its own file or in a page, and random sentences of the grammar.
#[test]
#[ignore = "needs git, tree-sitter and the generated parser; .ci/editors runs it"]
fn tree_sitter_parses_what_the_parser_does() {
    let run = |program: &str, folder: &str, arguments: &[String]| {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
        let output =
            std::process::Command::new(program).current_dir(folder).args(arguments).output();
        let output = output.unwrap_or_else(|cause| panic!("cannot run {program}: {cause}"));
        let [out, errors] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        assert!(output.status.success(), "{out}{errors}");
        out
    };
    let mut specs = Vec::new();
    for path in run("git", ".", &["ls-files", "*.assay", "*.md"].map(String::from)).lines() {
        let text = read(path);
        let blocks = text.split("```").filter_map(|block| block.strip_prefix("assay\n"));
        specs.extend(blocks.map(str::to_owned));
        specs.extend(path.ends_with(".assay").then_some(text));
    }
    specs.retain(|text| super::parse(FileId::new(0), text).1.is_empty());
    assert!(specs.len() > 50);
    specs.extend(super::grammar_tests::specs().map(|(words, _)| words.join(" ")));

    // A failure names a file, so the folder is removed only after a pass.
    let folder = tempfile::tempdir().unwrap().keep();
    let mut arguments = vec!["parse".to_owned(), "--quiet".to_owned()];
    for (number, text) in specs.iter().enumerate() {
        let path = folder.join(format!("{number}.assay"));
        std::fs::write(&path, text).unwrap();
        arguments.push(path.display().to_string());
    }
    run("tree-sitter", "editors/tree-sitter", &arguments);
    std::fs::remove_dir_all(folder).unwrap();
}
