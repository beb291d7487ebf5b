use std::io::Write;

use serde_json::{Value, json};

use crate::editor::Editor;
use crate::support::Project;
use crate::wire::Wire;

#[test]
fn the_exit_status_says_whether_shutdown_came_first() {
    for (shuts_down, status) in [(true, 0), (false, 1)] {
        let mut editor = Editor::with(&[]);
        if shuts_down {
            assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
            assert!(editor.request("workspace/symbol", json!({ "query": "" })).is_err());
        }
        editor.wire.notify("exit", Value::Null);
        assert_eq!(editor.wire.child.wait().unwrap().code(), Some(status));
    }
}

#[test]
fn it_waits_for_initialize_and_ends_with_its_input() {
    let project = Project::new();
    let mut wire = Wire::start(&project.path("cache"));
    wire.ask(1, "textDocument/hover", json!({}));
    assert_eq!(wire.read()["error"]["code"], -32002);
    wire.input = None;
    assert_eq!(wire.child.wait().unwrap().code(), Some(1));
}

#[test]
fn a_damaged_message_costs_only_itself() {
    let mut editor = Editor::with(&[]);
    editor.set("a.assay", "const A = 1");
    editor.diagnostics("a.assay");
    editor
        .wire
        .input
        .as_mut()
        .unwrap()
        .write_all(b"noise \xff\r\n\r\nContent-Length: many\r\n\r\n")
        .unwrap();
    for body in [&b"{"[..], b"\xff\xfe", b"[]", b"", &b"[".repeat(100_000)] {
        editor.wire.write(body);
        assert_eq!(editor.listen()["error"]["code"], -32700);
    }
    editor.wire.notify("textDocument/didChange", json!({ "textDocument": 3 }));
    assert_eq!(editor.wire.read()["method"], "window/logMessage");
    assert!(editor.request("textDocument/hover", json!({ "position": "here" })).is_err());
    let missing = json!({ "textDocument": { "uri": editor.uri("missing.assay") } });
    assert!(
        editor
            .request("textDocument/documentSymbol", missing)
            .unwrap_err()
            .starts_with("cannot read")
    );
    assert!(editor.ask("hover", "a.assay", 6).is_object());
}

#[test]
fn half_a_surrogate_pair_keeps_the_positions_right() {
    let mut editor = Editor::with(&[]);
    let document = json!({ "uri": "untitled:1", "languageId": "assay", "version": 1, "text": "/* HALF */ const A = B" });
    let message =
        json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } });
    editor.wire.write(message.to_string().replace("HALF", r"\ud83d \ud83d\ude00").as_bytes());
    editor.diagnostics("");
    assert_eq!(editor.published[0]["uri"], "untitled:1");
    assert_eq!(editor.published[0]["diagnostics"][0]["range"]["start"]["character"], 21);
}

#[test]
fn files_as_people_save_them_have_the_same_positions() {
    let text = "// é\nconst Pad = 1\n/* é */ const B = 2\n";
    let utf_16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows_1252: Vec<u8> = text.chars().map(|c| c as u8).collect();
    let others = [format!("\u{feff}{text}"), text.replace('\n', "\r\n"), text.replace('\n', "\r")];
    for bytes in others.map(String::into_bytes).into_iter().chain([utf_16, windows_1252]) {
        let mut editor = Editor::with(&[]);
        editor.project.write("b.assay", bytes);
        let at = editor.set("a.assay", "// one\rimport \"b.assay\"\r\nconst A = ‸B");
        let found = editor.ask("definition", "a.assay", at);
        assert_eq!(found[0]["range"]["start"], json!({ "line": 2, "character": 14 }));
    }
}

#[cfg(unix)]
#[test]
fn an_import_of_a_pipe_is_an_error_and_no_wait() {
    let mut editor = Editor::with(&[]);
    assert!(
        std::process::Command::new("mkfifo")
            .arg(editor.project.path("pipe.assay"))
            .status()
            .unwrap()
            .success()
    );
    editor.set("a.assay", "import \"pipe.assay\"\nconst A = 1");
    assert!(
        editor.diagnostics("a.assay")[0]["message"].as_str().unwrap().contains("not a plain file")
    );
    assert_eq!(
        editor.request("workspace/symbol", json!({ "query": "A" })).unwrap()[0]["name"],
        "A"
    );
}

fn send_changes(editor: &mut Editor, changes: Value) {
    let document = json!({ "uri": editor.uri("a.assay"), "version": 2 });
    let params = json!({ "textDocument": document, "contentChanges": changes });
    editor.wire.notify("textDocument/didChange", params);
}

fn first_symbol(editor: &mut Editor) -> Value {
    editor.ask("documentSymbol", "a.assay", 0)[0]["name"].clone()
}

#[test]
fn a_malformed_range_changes_nothing_and_stops_edits_until_the_text_is_known() {
    let at = |character: Value| json!({ "line": 0, "character": character });
    let sound = json!({ "range": { "start": at(json!(6)), "end": at(json!(7)) }, "text": "B" });

    for mut malformed in [
        json!({ "range": { "start": at(json!(-1)), "end": at(json!(0)) } }),
        json!({ "range": { "start": at(json!(0)), "end": at(json!(0.5)) } }),
        json!({ "range": { "start": at(json!("0")), "end": at(json!(0)) } }),
        json!({ "range": { "start": at(json!(0)) } }),
        json!({ "range": { "start": at(json!(99)), "end": at(json!(0)) } }),
        json!({ "range": {} }),
        json!({ "range": [0, 0] }),
        json!({ "range": null, "rangeLength": 0 }),
    ] {
        let mut editor = Editor::with(&[]);
        editor.set("a.assay", "const A  = 1");
        editor.diagnostics("a.assay");

        malformed["text"] = json!("const Other = 2");
        send_changes(&mut editor, json!([sound, malformed]));
        assert_eq!(editor.wire.read()["method"], "window/logMessage");
        assert_eq!(editor.wire.read()["method"], "window/showMessage");
        assert_eq!(first_symbol(&mut editor), "A");
        for method in ["formatting", "rename"] {
            let refusal = editor.at(method, "a.assay", 6, json!({ "newName": "C" })).unwrap_err();
            assert!(refusal.contains("open it again"), "{refusal}");
        }

        editor.set("a.assay", "const D  = 1");
        assert!(editor.ask("formatting", "a.assay", 0).is_array());
    }
}

#[test]
fn a_huge_position_is_the_end_of_its_line() {
    for end in [json!(u32::MAX), json!(u64::MAX), json!(f64::MAX)] {
        let mut editor = Editor::with(&[]);
        editor.set("a.assay", "const A = 1\nconst Z = 2");

        let range = json!({ "start": { "line": 0, "character": 6 }, "end": { "line": 0, "character": end } });
        send_changes(&mut editor, json!([{ "range": range, "text": "B = Z" }]));
        assert_eq!(first_symbol(&mut editor), "B");
        assert_eq!(editor.codes("a.assay"), [""; 0]);
    }
}
