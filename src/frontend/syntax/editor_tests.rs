//! Checks the grammars in `editors/` against the lexer and the parser.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::Command;

use super::token::Kind;
use crate::base::FileId;

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn keywords(test: fn(Kind) -> bool) -> BTreeSet<&'static str> {
    Kind::SPELLED.iter().filter(|&&kind| test(kind)).map(|kind| kind.spelling()).collect()
}

/// Checks an editor's lists of keywords, which are given by name. The lists `reserved` and `values`
/// have the reserved words, and the others have the contextual ones.
fn assert_lists<'w>(lists: impl IntoIterator<Item = (&'w str, Vec<&'w str>)>) {
    let mut reserved = BTreeSet::new();
    let mut contextual = BTreeSet::new();
    for (list, words) in lists {
        match list {
            "reserved" | "values" => reserved.extend(words),
            _ => contextual.extend(words),
        }
    }

    assert_eq!(reserved, keywords(Kind::is_reserved));
    assert_eq!(contextual, keywords(Kind::is_contextual));
}

#[test]
fn vs_code_has_the_lexers_keywords() {
    let text = read("editors/vscode/src/keywords.json");
    let lists: BTreeMap<&str, Vec<&str>> = serde_json::from_str(&text).unwrap();
    assert_lists(lists);
}

/// The name and the words in a line like `let s:name = split('a b c')`.
fn vim_list(line: &str) -> Option<(&str, Vec<&str>)> {
    let (name, value) = line.strip_prefix("let s:")?.split_once(' ')?;
    let (_, argument) = value.split_once("split('")?;
    let words = argument.strip_suffix("')")?;
    Some((name, words.split(' ').collect()))
}

#[test]
fn vim_has_the_lexers_keywords() {
    let text = read("editors/vim/syntax/assay.vim");
    assert_lists(text.lines().filter_map(vim_list));
}

/// A query that names a token which the grammar lacks does not compile, so this covers both.
#[test]
fn tree_sitter_has_the_lexers_keywords() {
    let text = read("editors/tree-sitter/queries/highlights.scm");
    let quoted = text.split('"').skip(1).step_by(2);
    let words = BTreeSet::from_iter(quoted.filter(|word| word.starts_with(char::is_alphabetic)));
    assert_eq!(words, keywords(Kind::is_word));
}

/// Runs a program that must succeed in a folder of the repository, and returns what it printed.
fn run(program: &str, folder: &str, arguments: &[String]) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let output = Command::new(program).current_dir(folder).args(arguments).output();
    let output = output.unwrap_or_else(|cause| panic!("cannot run {program}: {cause}"));

    let stdout = String::from_utf8(output.stdout).unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{stdout}{stderr}");
    stdout
}

/// Every spec in the repository that parses, in its own file or in a page.
fn specs_in_repository() -> Vec<String> {
    let mut specs = Vec::new();
    for path in run("git", ".", &["ls-files", "*.assay", "*.md"].map(String::from)).lines() {
        let text = read(path);
        let blocks = text.split("```").filter_map(|block| block.strip_prefix("assay\n"));
        specs.extend(blocks.map(str::to_owned));
        if path.ends_with(".assay") {
            specs.push(text);
        }
    }

    specs.retain(|text| {
        let (_tree, errors) = super::parse(FileId::new(0), text);
        errors.is_empty()
    });
    specs
}

#[test]
#[ignore = "needs git, tree-sitter and the generated parser; .ci/editors runs it"]
fn tree_sitter_parses_what_the_parser_does() {
    let mut specs = specs_in_repository();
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
