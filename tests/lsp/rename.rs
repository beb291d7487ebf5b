use serde_json::json;

use crate::editor::{Editor, MARK};
use crate::hover::EVERYTHING;
use crate::navigation::{CLIENT, FILES, LINK, SERVER};
use crate::snapshot;

/// Each spec, and below it what renaming its marked name does.
fn transcript(cases: &[(&str, &str)]) -> String {
    let mut editor = Editor::with(&[]);
    let case = |(spec, new): &(&str, &str)| {
        let spec = spec.replace("\n             ", "\n");
        let at = editor.set("a.assay", &spec);
        let outcome = match editor.at("rename", "a.assay", at, json!({ "newName": new })) {
            Ok(edit) => editor.outcome(&edit)["a.assay"].clone(),
            Err(why) => format!("refused: {why}"),
        };
        format!("{spec}\n----- to {new}\n{outcome}\n\n")
    };
    cases.iter().map(case).collect()
}

#[test]
fn a_name_shared_through_an_interface_changes_in_files_that_are_not_open() {
    let mut editor = Editor::with(&FILES);
    let name = FILES[1].0;
    editor.project.write(
        "other.assay",
        "import std.devs\nmachine Other { input request  initial state S { on request -> S } }",
    );
    editor.set(name, SERVER);
    let at = editor.find(name, "on req‸uest");
    assert_eq!(editor.ask("prepareRename", name, at)["placeholder"], "request");
    let edit = editor.at("rename", name, at, json!({ "newName": "query" })).unwrap();
    let expected = [(FILES[2].0, CLIENT), (FILES[0].0, LINK), (name, SERVER)];
    let expected = expected.map(|(name, text)| (name.to_owned(), text.replace("request", "query")));
    assert_eq!(editor.outcome(&edit), expected.into());
}

#[test]
fn quotes_come_and_go_as_each_place_needs() {
    let plain = "machine M { input ‸go(n: int), stop  output go  var s: text = \"go\"
             initial state A { on \"go\" if `go`.n > 0 && s == \"go\" -> A { emit go } } }";
    let quoted = "property P { event \"Create Fine\"(\"org:resource\": text)
             never \"Create\\u0020Fine\" if `Create Fine`.`org:‸resource` == \"org:resource\" }";
    let event = &quoted.replace(MARK, "").replacen("Fine", "‸Fine", 1);
    snapshot!(transcript(&[
        (plain, "Go Now"),
        (plain, "state"),
        (plain, "\"a\\\"b`c\""),
        (quoted, "who"),
        (event, "create"),
    ]));
}

#[test]
fn names_that_a_run_matches_change_together() {
    // Each spec, with a mark in the name to change, and the new name.
    let cases = [
        (
            "machine M { input ‸go(id: int)  initial state A { on go -> A } }
             property P by id { event go(id: int)  never go if go.id < 0 }
             property Apart { event go  never go }
             verify M violates P",
            "run",
        ),
        (
            "interface I { input a(‸id: int)  output b(id: int), c(n: int) }
             property P: I by id where id > 0 && id < 9 { whenever a expect b }",
            "key",
        ),
        (
            "flow Inner { event ‸a  rule S = a }
             flow Outer { event a  rule S = Inner a }",
            "b",
        ),
        (
            "machine M { input ‸a  initial state S { on a -> S } }
             machine N { input a  initial state S { on a -> S } }
             experiment E: M, N { send a at 1  until 2 }",
            "b",
        ),
        (
            "machine M { initial state ‸S { } }
             system A { part p: M }
             machine N { initial state S { } }
             system B { part p: N }
             property P: A { always p is S }
             verify B satisfies P",
            "T",
        ),
        (
            "process P { block ‸a: source(every = 1)  block z: sink  connect a -> z }
             flow F { event a, z  rule S = a z }
             experiment E: P { until 5  watch F }",
            "b",
        ),
    ];

    snapshot!(transcript(&cases));
}

#[test]
fn what_would_change_meaning_is_refused() {
    snapshot!(transcript(&[
        ("machine M { initial state ‸A { }  state B { } }", "B"),
        ("const N = 1
             machine M { var ‸v: int = 0  invariant v < N  initial state A { } }", "N"),
        ("enum E { ‸a, b }
             machine M { var v: E = b  var w: E = b  invariant v != a || w == b  initial state A { } }", "w"),
        ("type ‸T = 0..=3
             const A: int = 1  const B: T = 1", "int"),
        ("const ‸N = 1
             flow F where size > N { event a  rule S = a }", "size"),
        ("flow Inner { event ‸a  rule S = a }
             flow Outer { event b  rule S = Inner b }", "b"),
        ("machine M { input a, ‸b  initial state S { on a -> S  on b -> S } }
             flow F { event a, c  otherwise ignore  rule S = a* c? }
             verify M satisfies F", "c"),
        ("machine M { output o  initial state S { after 1 -> S { emit o } } }
             system Y { part ‸p: M }
             property P { event \"p.o\"  never \"p.o\" }
             verify Y violates P", "q"),
        ("flow F by ‸object { event a  rule S = a }", "thing"),
        ("import std.devs
             system S { part g: Generator(‸period = 1) }", "gap"),
        ("const A = ‸max(1, 2)", "most"),
        ("const ‸A = 1", " "),
        ("machine M { input a  initial state ‸A { on a -> -> A } }", "B"),
        ("machine M { var ‸v: int = 0  initial state A { after 1 -> A { emit lost(v) } } }", "w"),
        ("machine M { input ‸a  initial state A { on a -> Lost } }", "b"),
    ]));
}

/// The oracle is the compiler: the findings and a seeded run are the same but for the name.
#[test]
fn every_name_can_be_renamed_and_nothing_else_changes() {
    const NEW: &str = "zz 😀";
    let mut editor = Editor::with(&[("a.assay", EVERYTHING)]);
    editor.set("a.assay", EVERYTHING);
    let findings = editor.project.findings("a.assay");
    assert!(editor.diagnostics("a.assay").iter().all(|it| it["severity"] != 1));

    // The exit status of a run and the numbers that it prints, which no rename may change.
    let numbers = |editor: &Editor| {
        let outcome = editor.project.run("sim a.assay#Soak");
        let mut numbers: Vec<_> = outcome
            .stdout
            .split(|c: char| !c.is_ascii_digit())
            .filter(|it| !it.is_empty())
            .map(str::to_owned)
            .collect();
        numbers.sort();
        (outcome.status, numbers)
    };
    let run = numbers(&editor);
    let mut seen = Vec::new();
    let mut refused = Vec::new();
    assert!(run.0 < 2 && !run.1.is_empty());

    for (range, ty) in editor.tokens("a.assay") {
        if ["keyword", "number", "string", "comment"].contains(&ty.as_str()) {
            continue;
        }
        let old = &EVERYTHING[range.clone()];
        let Ok(edit) = editor.at("rename", "a.assay", range.start, json!({ "newName": NEW }))
        else {
            refused.push(old);
            continue;
        };
        if old != "Soak" && !seen.contains(&edit) {
            editor.project.write("a.assay", &editor.outcome(&edit)["a.assay"]);
            assert_eq!(editor.project.findings("a.assay"), findings, "{old}");
            assert_eq!(numbers(&editor), run, "{old}");
            seen.push(edit);
        }
    }

    refused.sort_unstable();
    refused.dedup();
    snapshot!(format!("{} renames. Refused: {}", seen.len(), refused.join(" ")));
}

#[test]
fn a_name_that_a_run_may_compare_with_text_stays() {
    let spec = "enum C { ‸red, green }
             machine M { input g  output o(c: C)  initial state S { on g stay { emit o(red) } } }
             property P { event o(c: text)  never o if o.c == \"red\" }
             verify M satisfies P";
    snapshot!(transcript(&[(spec, "blue"), (&spec.replace("\"red", "\"blue"), "blue")]));
}

#[test]
fn a_use_behind_a_broken_import_is_not_left_behind() {
    let mut editor = Editor::with(&[("b.assay", "import \"a.assay\nconst Z = K")]);
    let at = editor.set("a.assay", "const ‸K = 1");
    let refusal = editor.at("rename", "a.assay", at, json!({ "newName": "L" })).unwrap_err();
    assert!(refusal.contains("b.assay"), "{refusal}");
}
