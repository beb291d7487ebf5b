use serde_json::{Value, json};

use crate::editor::{Editor, edited, list};
use crate::hover::EVERYTHING;
use crate::snapshot;

pub const LINK: &str =
    "/* 😀é */ interface Link { input request(id: 0..=7)  output reply(id: 0..=7) }\n";
pub const SERVER: &str = "import \"../my lib/é.assay\"
machine Server: Link {
    initial state Idle { /* 😀 */ on request stay { emit reply(id = request.id) } }
}
";
pub const CLIENT: &str = "import \"my lib/é.assay\" as net
pair Ask: net.Link { send request(id = 1)  expect reply(1) within 0..=2 }
";
pub const FILES: [(&str, &str); 3] =
    [("my lib/é.assay", LINK), ("sub/server.assay", SERVER), ("client.assay", CLIENT)];

fn definition(editor: &mut Editor, name: &str, place: &str) -> Vec<String> {
    let found = editor.ask("definition", name, editor.find(name, place));
    editor.places(&found)
}

#[test]
fn definitions_and_references_cross_imports() {
    let mut editor = Editor::with(&FILES);
    let name = "sub/server.assay";
    editor.set(name, SERVER);
    let mut text = String::new();
    for place in ["on ‸request", "request.‸id", "(‸id =", ": Link‸", "import \"‸"] {
        text += &format!(
            "----- {place}\ndefinition: {}\n",
            definition(&mut editor, name, place).join("\n")
        );
        let params = json!({ "context": { "includeDeclaration": false } });
        let found = editor.at("references", name, editor.find(name, place), params).unwrap();
        text.extend(editor.places(&found).iter().map(|place| format!("use: {place}\n")));
    }
    snapshot!(text);
    let here = editor.ask("documentHighlight", name, editor.find(name, "on ‸request"));
    assert_eq!(list(&here).count(), 2);
}

#[test]
fn the_standard_library_opens_as_a_file_that_works_like_any_other() {
    let mut editor = Editor::with(&[("a.assay", EVERYTHING)]);
    let found = editor.ask("definition", "a.assay", editor.find("a.assay", "devs.‸Generator"));
    let copy = editor.name(found[0]["uri"].as_str().unwrap());
    assert!(editor.places(&found)[0].ends_with("machine «Generator»("));
    assert_eq!(editor.text(&copy), include_str!("../../stdlib/devs.assay"));
    assert!(editor.project.path(&copy).metadata().unwrap().permissions().readonly());

    editor.set(&copy, &editor.text(&copy));
    assert_eq!(editor.codes(&copy), [""; 0]);
    let at = editor.find(&copy, "machine ‸Generator");
    let uses = editor.ask("references", &copy, at);
    assert!(editor.places(&uses).iter().any(|place| place.starts_with("a.assay:")));
    let refusal = editor.at("rename", &copy, at, json!({ "newName": "Source" }));
    assert_eq!(refusal.unwrap_err(), "`Generator` is declared in the standard library");
}

#[test]
fn definitions_lead_into_other_tools_files() {
    let dot = "digraph {\n  s0 -> s1 [label=\"hello/ack\"]\n  s1 -> s0 [label=\"bye/ack\"]\n}\n";
    let mut editor = Editor::with(&[
        ("tls.dot", dot),
        ("repair.cfg", include_str!("../../examples/repair/repair.cfg")),
    ]);
    let spec = "import \"tls.dot\" as Tls\nimport \"repair.cfg\"
        pair P: Tls { send bye  expect ack within 0..=1 }\nexperiment E: Repair { until 10 }";
    editor.set("a.assay", spec);
    assert!(definition(&mut editor, "a.assay", "send ‸bye")[0].starts_with("tls.dot:3:"));
    assert!(definition(&mut editor, "a.assay", "E: ‸Repair")[0].starts_with("repair.cfg:"));
    for (place, file) in [("send ‸bye", "tls.dot"), ("E: ‸Repair", "repair.cfg")] {
        let refusal =
            editor.at("prepareRename", "a.assay", editor.find("a.assay", place), json!({}));
        assert!(refusal.unwrap_err().ends_with(&format!("in `{file}`, which is not Assay source")));
    }
    let edit = editor.at(
        "rename",
        "a.assay",
        editor.find("a.assay", "P: ‸Tls"),
        json!({ "newName": "Peer" }),
    );
    assert_eq!(editor.outcome(&edit.unwrap())["a.assay"], spec.replace("Tls", "Peer"));
}

fn outline(symbols: &Value, depth: usize) -> String {
    let line = |it: &Value| {
        let [detail, name] = ["detail", "name"].map(|key| it[key].as_str().unwrap());
        format!("{}{detail} {name}\n{}", "  ".repeat(depth), outline(&it["children"], depth + 1))
    };
    list(symbols).map(line).collect()
}

#[test]
fn symbols_nest_and_can_be_searched_for() {
    let mut editor = Editor::with(&FILES);
    editor.set("a.assay", EVERYTHING);
    snapshot!(outline(&editor.ask("documentSymbol", "a.assay", 0), 0));
    let found = editor.request("workspace/symbol", json!({ "query": "srvr" })).unwrap();
    assert_eq!(
        editor.places(&json!([found[0]["location"]])),
        ["sub/server.assay:2: machine «Server»: Link {"]
    );
}

#[test]
fn tokens_tell_names_from_keywords() {
    let spec = "/* 😀\r\n */ machine M(time: time = 1) { input in(to: int), \"a b\"  var send: text = \"x\"
#[allow(dead-transition)] initial state S { on in if in.to > 0 && send == \"y\" -> Lost  after time -> S } }";
    let mut editor = Editor::with(&[]);
    editor.set("a.assay", spec);
    let tokens: String = editor
        .tokens("a.assay")
        .into_iter()
        .map(|(at, ty)| format!("{ty:<11}{}\n", &spec[at]))
        .collect();
    snapshot!(format!("{}\n\n{tokens}", spec.replace('\r', "")));
}

#[test]
fn formatting_is_that_of_the_command() {
    let mut editor = Editor::with(&[]);
    let messy =
        "// 😀\nconst A = 1\nmachine   M{input a\ninitial state S{on a->S}}\n\nconst B = 2\n";
    for messy in [messy.to_owned(), messy.replace('\n', "\r\n")] {
        editor.project.write("a.assay", &messy);
        editor.project.run("fmt a.assay").exits(0);
        let tidy = editor.project.read("a.assay");
        editor.set("a.assay", &messy);
        assert_eq!(edited(&messy, &editor.ask("formatting", "a.assay", 0)), tidy);
        editor.set("a.assay", &tidy);
        assert_eq!(editor.ask("formatting", "a.assay", 0), json!([]));
    }
    editor.set("a.assay", "machine   M {");
    assert_eq!(editor.ask("formatting", "a.assay", 0), Value::Null);
}
