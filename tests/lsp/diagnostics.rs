use serde_json::{Value, json};

use crate::editor::{Editor, list};
use crate::navigation::{CLIENT, FILES, LINK, SERVER};
use crate::snapshot;

#[test]
fn a_diagnostic_has_its_related_places_and_its_fix() {
    let spec = "machine M {\n    input open  output shut\n    initial state Shut { /* 😀é */ on open -> Opne }\n    state Open { on open -> Shut { emit shut } }\n}\n";
    let mut editor = Editor::with(&[]);
    editor.set("a.assay", spec);
    let [found] = &editor.diagnostics("a.assay")[..] else { panic!() };
    let related = &found["relatedInformation"][0];
    snapshot!(format!(
        "{spec}\n{}\n{}\n\n{}\n{}",
        editor.show(&json!(editor.uri("a.assay")), &found["range"]),
        found["message"].as_str().unwrap(),
        editor.places(&json!([related["location"]]))[0],
        related["message"].as_str().unwrap()
    ));
    let actions =
        editor.at("codeAction", "a.assay", 0, json!({ "range": found["range"] })).unwrap();
    assert_eq!(actions[0]["isPreferred"], false);
    assert_eq!(editor.outcome(&actions[0]["edit"])["a.assay"], spec.replace("Opne", "Open"));
    let at = editor.find("a.assay", "Opne");
    editor.replace("a.assay", at..at + 4, "Open");
    assert_eq!(editor.codes("a.assay"), [""; 0]);
}

/// Each page of `assay explain` has a spec with its finding.
#[test]
fn the_findings_are_those_of_check() {
    let mut editor = Editor::with(&[]);
    let mut compared = 0;
    for page in crate::support::repository("lang/codes").read_dir().unwrap() {
        let path = page.unwrap().path();
        // These use up a whole budget, which is slow in a debug build.
        if ["analysis-incomplete.md", "ambiguity-undecided.md"].iter().any(|it| path.ends_with(it))
        {
            continue;
        }
        let page = std::fs::read_to_string(path).unwrap();
        for block in page.split("```assay").skip(1) {
            let spec = block.split_once('\n').unwrap().1.split("```").next().unwrap();
            editor.project.write("a.assay", spec);
            editor.set("a.assay", spec);
            let place = |it: &Value| {
                (
                    it["code"].as_str().unwrap().to_owned(),
                    it["range"]["start"]["line"].as_u64().unwrap() + 1,
                )
            };
            let found: Vec<_> = editor.diagnostics("a.assay").iter().map(place).collect();
            assert_eq!(found, editor.project.findings("a.assay"), "{spec}");
            compared += found.len();
        }
    }
    assert!(compared >= 20, "{compared}");
}

#[test]
fn a_buffer_wins_over_the_disk_and_refreshes_its_importers() {
    let mut editor = Editor::with(&FILES);
    let link = FILES[0].0;
    let server = FILES[1].0;
    editor.set(server, SERVER);
    editor.set("client.assay", CLIENT);
    assert_eq!(editor.codes(server), [""; 0]);
    editor.set(link, LINK);
    let at = editor.find(link, "reply");
    editor.replace(link, at..at + 5, "answer");
    assert_eq!(editor.codes(server), ["unknown-name"]);
    assert_eq!(editor.codes("client.assay"), ["unknown-name"]);
    editor.close(link);
    assert_eq!(editor.codes(server), [""; 0]);
}

#[test]
fn an_error_in_an_imported_file_shows_there_and_at_the_import() {
    let mut editor = Editor::with(&[]);
    editor.set("a.assay", "import \"b.assay\"\nconst A = B\n");
    assert_eq!(editor.codes("a.assay"), ["unknown-name"]);
    editor.project.write("b.assay", "const B: int = true\n");
    let changes = json!([{ "uri": editor.uri("b.assay"), "type": 1 }]);
    editor.wire.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    assert_eq!(editor.codes("b.assay"), ["type-mismatch"]);
    let summary = editor.diagnostics("a.assay").remove(0);
    assert_eq!(summary["message"], "this import has an error: expected `int`, found `bool`");
    editor.set("b.assay", "\n\nconst B: int = true\n");
    assert_eq!(editor.codes("b.assay"), ["type-mismatch"]);
    editor.close("a.assay");
    editor.close("b.assay");
    assert_eq!([editor.codes("a.assay"), editor.codes("b.assay")], [[""; 0]; 2]);
}

#[test]
fn an_import_of_a_file_that_is_only_a_buffer_works() {
    let mut editor = Editor::with(&[]);
    editor.set("a.assay", "import \"new/../b.assay\"\nconst A = B\n");
    editor.set("b.assay", "const B = 1");
    assert_eq!(editor.codes("a.assay"), [""; 0]);
}

#[test]
fn findings_of_lints_do_not_flicker_while_typing() {
    let mut editor = Editor::with(&[]);
    editor.set("a.assay", "machine M { input a  initial state A { on a -> A }  state B { } }");
    assert_eq!(editor.codes("a.assay"), ["unreachable-state"]);
    editor.published.clear();
    editor.replace("a.assay", 0..0, "\n");
    assert_eq!(editor.diagnostics("a.assay")[0]["range"]["start"]["line"], 1);
    assert!(editor.published.iter().all(|it| list(&it["diagnostics"]).count() == 1));
}

/// The lints of the first text would take minutes here. There is one thread for lints, so those of
/// the second come only if the first stop.
#[test]
fn slow_lints_block_nothing_and_stop_at_the_next_edit() {
    let slow = |n| {
        format!(
        "machine M{n} {{ input a, b  output c  var x: int = 1  var y: int = 1  invariant x * x != 2 * y * y
            initial state A {{ on a stay {{ x = (x * 3 + y) % 1000003 + 1; emit c }}  on b stay {{ y = (y * 7 + x) % 999983 + 1 }} }} }}\n"
    )
    };
    let mut editor = Editor::with(&[]);
    editor.set("a.assay", &((0..3_000).map(slow).collect::<String>() + "const A = B"));
    while editor.published.is_empty() {
        editor.listen();
    }
    assert_eq!(editor.published[0]["diagnostics"][0]["code"], "unknown-name");
    assert!(editor.ask("hover", "a.assay", "machine M".len()).is_object());
    editor.set("a.assay", "machine M { initial state A { }  state B { } }");
    assert_eq!(editor.codes("a.assay"), ["unreachable-state"]);
    assert_eq!(editor.published.iter().filter(|it| it["version"] == 1).count(), 1);
}
