//! The server sends only what the editor said that it can take.

use serde_json::{Value, json};

use crate::editor::{Editor, list};

const SPEC: &str = "enum Level { low }
machine M {
    /// Opens the `door`.
    input open
    var spare: Level = low
    initial state Shut { on open -> Shut }
}
flow F { event a  rule S = a }
";

/// One repair that is safe, and one guess.
const FAULTY: &str = "machine M { input go  initial state Idle { on go => Idel } }";

fn opened(mut editor: Editor, text: &str) -> Editor {
    editor.set("a.assay", text);
    editor.diagnostics("a.assay");
    editor
}

fn oldest(text: &str) -> Editor {
    opened(Editor::capable_of(json!({}), &[]), text)
}

fn newest(text: &str) -> Editor {
    opened(Editor::with(&[]), text)
}

fn ask_at(editor: &mut Editor, method: &str, marked: &str) -> Value {
    editor.ask(method, "a.assay", editor.find("a.assay", marked))
}

fn actions(editor: &mut Editor, only: Value) -> Value {
    let start = json!({ "line": 0, "character": 0 });
    let params = json!({ "range": { "start": start, "end": start }, "context": { "only": only } });
    editor.at("codeAction", "a.assay", 0, params).unwrap()
}

#[test]
fn markdown_is_for_an_editor_that_prefers_it() {
    let plain = json!({
        "kind": "plaintext",
        "value": "input open\n\nInput of machine M.\n\nOpens the door.",
    });
    assert_eq!(ask_at(&mut oldest(SPEC), "hover", "on ‸open")["contents"], plain);
    assert_eq!(ask_at(&mut newest(SPEC), "hover", "on ‸open")["contents"]["kind"], "markdown");

    let formats = json!({ "hover": { "contentFormat": ["plaintext", "markdown"] } });
    let mut editor = opened(Editor::capable_of(json!({ "textDocument": formats }), &[]), SPEC);
    assert_eq!(ask_at(&mut editor, "hover", "on ‸open")["contents"], plain);

    let documentation =
        |mut editor| ask_at(&mut editor, "completion", "on ‸open")[0]["documentation"].clone();
    assert_eq!(documentation(oldest(SPEC)), "Opens the door.");
    assert_eq!(documentation(newest(SPEC))["kind"], "markdown");
}

#[test]
fn later_kinds_are_for_an_editor_that_lists_them() {
    let highest_kinds = |mut editor: Editor| {
        let answers = [
            ask_at(&mut editor, "documentSymbol", "‸enum"),
            ask_at(&mut editor, "completion", "on ‸open"),
            editor.request("workspace/symbol", json!({ "query": "" })).unwrap(),
        ];
        answers.map(|answer| list(&answer).map(|it| it["kind"].as_u64().unwrap()).max().unwrap())
    };
    assert!(highest_kinds(oldest(SPEC)).iter().all(|&kind| kind <= 18));
    assert!(highest_kinds(newest(SPEC)).iter().all(|&kind| kind > 18));
}

#[test]
fn a_diagnostic_has_only_the_parts_that_the_editor_reads() {
    for (open, is_sent) in [(oldest as fn(&str) -> Editor, false), (newest, true)] {
        let mut editor = open(SPEC);
        assert_eq!(editor.diagnostics("a.assay")[0].get("tags").is_some(), is_sent);
        assert_eq!(editor.published[0].get("version").is_some(), is_sent);

        let unknown = &open(&FAULTY.replace("=>", "->")).diagnostics("a.assay")[0];
        let message = unknown["message"].as_str().unwrap();
        assert_eq!(unknown.get("relatedInformation").is_some(), is_sent);
        assert_eq!(message.ends_with("a.assay:1: `Idle` is declared here"), !is_sent, "{message}");
    }
}

#[test]
fn options_are_offered_only_to_an_editor_that_knows_them() {
    assert_eq!(oldest("").offer["renameProvider"], true);
    assert_eq!(newest("").offer["renameProvider"]["prepareProvider"], true);

    let mut editor = oldest(FAULTY);
    assert_eq!(editor.offer["codeActionProvider"], Value::Null);
    assert_eq!(actions(&mut editor, Value::Null), json!([]));
}

#[test]
fn only_a_safe_repair_is_preferred_or_part_of_fix_all() {
    let mut editor = newest(FAULTY);
    let quick_fixes = actions(&mut editor, Value::Null);
    let preferred: Vec<_> = list(&quick_fixes).map(|it| &it["isPreferred"]).collect();
    assert_eq!(preferred, [true, false]);

    for kind in ["source", "source.fixAll", "source.fixAll.assay"] {
        let all = actions(&mut editor, json!([kind]));
        assert_eq!(list(&all).count(), 1);
        assert_eq!(editor.outcome(&all[0]["edit"])["a.assay"], FAULTY.replace("=>", "->"));
    }
    assert_eq!(actions(&mut editor, json!(["source.fix", "refactor"])), json!([]));

    let literals = json!({ "textDocument": { "codeAction": { "codeActionLiteralSupport": {} } } });
    let mut editor = opened(Editor::capable_of(literals, &[]), FAULTY);
    assert_eq!(actions(&mut editor, Value::Null)[0].get("isPreferred"), None);
}

#[test]
fn an_editor_that_takes_only_commands_gets_its_fix_by_one() {
    let capabilities = json!({ "workspace": { "applyEdit": true } });
    let mut editor = opened(Editor::capable_of(capabilities, &[]), FAULTY);
    let command = actions(&mut editor, Value::Null)[0].clone();
    assert_eq!(editor.offer["executeCommandProvider"]["commands"], json!([command["command"]]));

    editor.wire.ask(0, "workspace/executeCommand", command);
    let request = editor.listen();
    assert_eq!(request["method"], "workspace/applyEdit");
    assert_eq!(editor.outcome(&request["params"]["edit"])["a.assay"], FAULTY.replace("=>", "->"));
}

#[test]
fn tokens_have_only_the_types_that_the_editor_lists() {
    let tokens = json!({ "tokenTypes": ["enum", "macro"], "tokenModifiers": ["readonly"] });
    let capabilities = json!({ "textDocument": { "semanticTokens": tokens } });
    let mut editor = opened(Editor::capable_of(capabilities, &[]), SPEC);

    let legend = json!({ "tokenTypes": ["enum"], "tokenModifiers": ["readonly"] });
    assert_eq!(editor.offer["semanticTokensProvider"]["legend"], legend);
    let data = json!([0, 5, 5, 0, 0, 4, 15, 5, 0, 0]);
    assert_eq!(editor.ask("semanticTokens/full", "a.assay", 0)["data"], data);
}
