//! Damaged specs: no request at any place may crash the server or give a range that is not there.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::editor::{Editor, list, position, range};
use crate::hover::EVERYTHING;
use crate::support::{repository, seeds};

const NAME: &str = "a.assay";
const DEBRIS: [&str; 30] = [
    "{",
    "}",
    "(",
    ")",
    "[",
    "]",
    "\"",
    "`",
    "/*",
    "*/",
    "//",
    "///",
    ".",
    "..",
    "->",
    ",",
    ":",
    "=",
    "\n",
    "\r",
    " ",
    "😀",
    "e\u{301}",
    "\u{feff}",
    "#[allow(",
    "import \"",
    "import \"a.assay\" ",
    " on ",
    " state ",
    "\\",
];

fn specs() -> Vec<String> {
    let mut paths: Vec<_> =
        repository("examples").read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "assay"));
    paths.sort();
    paths
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap())
        .chain([EVERYTHING.into()])
        .collect()
}

/// The offsets that a position can name.
fn places(text: &str) -> Vec<usize> {
    let is_in_line_end = |at: usize| text[..at].ends_with('\r') && text[at..].starts_with('\n');
    (0..=text.len()).filter(|&at| text.is_char_boundary(at) && !is_in_line_end(at)).collect()
}

fn damage(editor: &mut Editor, rng: &mut Rng) {
    let text = editor.text(NAME);
    let places = places(&text);
    let mut piece = |longest: usize| {
        let start = rng.usize(..places.len());
        places[start]..places[(start + rng.usize(..=longest)).min(places.len() - 1)]
    };
    let gone = piece(12);
    let copied = piece(40);
    let new = [DEBRIS[rng.usize(..DEBRIS.len())], "", &text[copied]][rng.usize(..3)];
    editor.replace(NAME, gone, new);
}

/// `range` panics on one that the text does not have.
fn check_ranges(text: &str, answer: &Value) {
    match answer {
        Value::Object(it)
            if it.get("uri").is_some_and(|uri| !uri.as_str().unwrap().ends_with(NAME)) => {}
        Value::Object(it) if it.contains_key("start") => {
            assert!(text.get(range(text, answer)).is_some())
        }
        Value::Object(it) => {
            for inner in it.values() {
                check_ranges(text, inner);
            }
        }
        _ => {
            for inner in list(answer) {
                check_ranges(text, inner);
            }
        }
    }
}

fn ask_everything(editor: &mut Editor, places: &[usize]) {
    let text = editor.text(NAME);
    for &at in places {
        let here = position(&text, at);
        let more = json!({ "newName": "new name", "range": { "start": here, "end": here } });
        for method in [
            "hover",
            "definition",
            "references",
            "documentHighlight",
            "prepareRename",
            "rename",
            "completion",
            "codeAction",
            "semanticTokens/range",
        ] {
            let answer = editor.at(method, NAME, at, more.clone());
            assert!(
                answer.is_ok() || method.to_lowercase().contains("rename"),
                "{method}: {answer:?}"
            );
            check_ranges(&text, &answer.unwrap_or_default());
        }
    }
    for method in ["documentSymbol", "formatting"] {
        check_ranges(&text, &editor.ask(method, NAME, 0));
    }
    assert!(editor.tokens(NAME).is_sorted_by(|a, b| a.0.end <= b.0.start));
    let beyond = json!({ "textDocument": { "uri": editor.uri(NAME) }, "position": { "line": 1, "character": u32::MAX } });
    editor.request("textDocument/completion", beyond).unwrap();
    check_ranges(&text, &editor.diagnostics(NAME).into());
}

#[test]
fn whole_specs_at_some_places() {
    let mut editor = Editor::with(&[]);
    let specs = specs();
    for seed in seeds(24) {
        let rng = &mut Rng::with_seed(seed);
        editor.set(NAME, &specs[seed as usize % specs.len()]);
        for _ in 0..rng.usize(1..6) {
            damage(&mut editor, rng);
        }
        let text = editor.text(NAME);
        ask_everything(&mut editor, &rng.choose_multiple(places(&text), 8));

        // The server has put the same text together from the edits.
        let tokens = editor.tokens(NAME);
        let diagnostics = editor.diagnostics(NAME);
        editor.set(NAME, &text);
        assert_eq!(
            (editor.tokens(NAME), editor.diagnostics(NAME)),
            (tokens, diagnostics),
            "seed {seed}"
        );
    }
}

#[test]
fn pieces_of_specs_at_every_place() {
    let mut editor = Editor::with(&[]);
    let specs = specs();
    let items: Vec<&str> = specs
        .iter()
        .flat_map(|spec| spec.split_inclusive("\n}\n"))
        .filter(|it| it.len() < 300)
        .collect();
    for seed in seeds(3) {
        let rng = &mut Rng::with_seed(seed);
        editor.set(NAME, items[rng.usize(..items.len())]);
        for _ in 0..rng.usize(1..5) {
            damage(&mut editor, rng);
        }
        let places = places(&editor.text(NAME));
        ask_everything(&mut editor, &places);
    }
}

#[test]
fn specs_beyond_the_limits() {
    let mut editor = Editor::with(&[]);
    let deep = |opening: &str| opening.repeat(3_000);
    for spec in [
        String::new(),
        format!("const A = {}", deep("(")),
        format!("const A = {}B", deep("1 + ")),
        "system S { ".to_owned() + &"for i in 0..2 { ".repeat(120),
    ] {
        editor.set(NAME, &spec);
        ask_everything(&mut editor, &[0, spec.len()]);
    }
}
