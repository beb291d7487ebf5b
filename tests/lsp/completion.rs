use serde_json::json;

use crate::editor::{Editor, MARK, edited, list};
use crate::hover::EVERYTHING;
use crate::snapshot;

/// The names and then the keywords that are offered when `typed` follows `lead` on a new line.
fn offered(editor: &mut Editor, lead: &str, typed: &str) -> String {
    assert!(EVERYTHING.contains(lead), "{lead}");
    let marked = if typed.contains(MARK) { typed.to_owned() } else { format!("{typed}{MARK}") };
    let at = editor.set("a.assay", &EVERYTHING.replacen(lead, &format!("{lead}\n{marked}"), 1));
    let items = editor.ask("completion", "a.assay", at);
    let labels = |is_keyword: bool| {
        let items = list(&items).filter(|it| (it["kind"] == 14) == is_keyword);
        items.map(|it| it["label"].as_str().unwrap()).collect::<Vec<_>>().join(", ")
    };
    format!("{marked}\n    names: {}\n    keywords: {}\n", labels(false), labels(true))
        .replace(" \n", "\n")
}

fn transcript(places: &[(&str, &[&str])]) -> String {
    let mut editor =
        Editor::with(&[("common.assay", ""), ("models/tls.dot", ""), ("notes.txt", "")]);
    let mut text = String::new();
    for (lead, lines) in places {
        text += &format!("----- after `{lead}`\n");
        text.extend(lines.iter().map(|typed| offered(&mut editor, lead, typed)));
    }
    text
}

#[test]
fn in_machines() {
    let in_a_state = [
        "",
        "on ",
        "on j",
        "on ‸ -> Idle",
        "on \"Can",
        "on job ",
        "on job -> ",
        "on job -> B‸ { held = [] }",
        "after 3 -> ",
        "on job if ",
        "on job if job.",
        "on job as x if x.",
        "on job if (job.size > 1 && job.",
        "on job if job.colour == ",
        "on job if light == Colour.",
        "on job if held.",
        "on job if max(",
        "on job stay { ",
        "on job stay { emit ",
        "on job stay { emit done(‸) }",
        "on job stay { light = ",
        "on job stay { if job.",
        "on job during ",
        "// on ",
        "after 1",
        "on job if \"‸\"",
    ];
    let among_members =
        ["", "initial ", "var x: ", "var x: list<", "partition ", "input x(y: ", "state "];

    snapshot!(transcript(&[
        ("state Resting {", &in_a_state),
        ("invariant held.len() <= 1", &among_members),
        ("partition job {", &["category c { a: job.", "exclude "]),
    ]));
}

#[test]
fn in_other_items() {
    let in_a_system = [
        "connect ",
        "connect boss.",
        "connect order -> ",
        "connect order -> hands[0].",
        "connect boss.‸ -> shipped",
        "part p: ",
        "part p: devs.",
        "part p: devs.Generator(",
        "part p: devs.Generator(ids = 2, ‸ = 1)",
        "for k in 0..2 { connect hands[",
    ];
    let in_a_property = [
        "whenever ",
        "whenever boss.",
        "whenever input.",
        "whenever order ",
        "whenever order expect shipped if order.",
        "always boss is ",
        "always boss.",
        "finally mean(",
        "measure m from ",
    ];
    let in_a_process =
        ["block b: ", "block b: source(", "block b: delay(time = uniform(", "connect work -> "];
    let between_items = [
        "",
        "machine N: ",
        "flow N: Link by ",
        "pair N: Worker { given ",
        "scenario S = ",
        "verify ",
        "verify Line ",
        "verify Line satisfies ",
        "import ",
        "import std.",
        "import \"",
        "import \"models/‸\"",
        "#[allow(dead-",
    ];

    snapshot!(transcript(&[
        ("part hands[count]: Worker", &in_a_system),
        ("rule Both = Once done", &["rule R = ", "rule R = (done | "]),
        ("var seen: int = 0", &in_a_property),
        ("pair Rests: Worker {", &["send ", "expect ", "send job(1, ", "expect done("]),
        ("block gone: sink", &in_a_process),
        ("initial event Run {", &["", "schedule "]),
        ("until 1min", &["watch ", "send "]),
        ("scenario All = Rests", &between_items),
    ]));
}

#[test]
fn a_file_that_stops_at_the_cursor_is_enough() {
    let mut editor = Editor::with(&[]);
    let at = editor.set(
        "a.assay",
        "machine M {\n    input go(speed: int)\n    state A {\n        on go if go.‸",
    );
    assert_eq!(editor.ask("completion", "a.assay", at)[0]["label"], "speed");
}

#[test]
fn a_name_is_quoted_as_its_place_needs() {
    let mut editor = Editor::with(&[]);
    let spec = |line: &str| {
        format!(
            "machine M {{ input \"😀 go\"(\"a:b\": int)\n initial state A {{\n /* 😀 */ {line}\n }} }}"
        )
    };
    for (typed, completed) in [
        ("on ‸", "on \"😀 go\""),
        ("on \"😀 ‸\" stay", "on \"😀 go\" stay"),
        ("on \"😀 go\" if ‸", "on \"😀 go\" if `😀 go`"),
        ("on \"😀 go\" if `😀 go`.a‸b > 1 stay", "on \"😀 go\" if `😀 go`.`a:b` > 1 stay"),
    ] {
        let at = editor.set("a.assay", &spec(typed));
        let edit = json!([editor.ask("completion", "a.assay", at)[0]["textEdit"]]);
        assert_eq!(edited(&editor.text("a.assay"), &edit), spec(completed));
    }
}

/// The oracle is the spec itself: whatever name it uses can be picked, with the rest of the line
/// typed or not.
#[test]
fn every_name_that_is_used_is_offered_at_its_place() {
    let mut editor = Editor::with(&[]);
    editor.set("a.assay", EVERYTHING);
    let mut uses = Vec::new();
    for (range, _) in editor.tokens("a.assay") {
        let found = editor.ask("definition", "a.assay", range.start);
        let start = crate::editor::position(EVERYTHING, range.start);
        let is_import = EVERYTHING[..range.start].lines().count() <= 1;
        let is_defined_elsewhere = found[0].is_object() && found[0]["range"]["start"] != start;
        if is_defined_elsewhere && !is_import {
            uses.push(range);
        }
    }
    assert!(uses.len() > 100, "{}", uses.len());

    let mut missed = Vec::new();
    for range in uses {
        let name = &EVERYTHING[range.clone()];
        let line_end = range.end + EVERYTHING[range.end..].find('\n').unwrap();
        let rest = &EVERYTHING[range.end..line_end];

        // Delete the name alone, and then the rest of its line too unless that has a brace.
        let mut ends = vec![range.end];
        if !rest.contains(['{', '}']) {
            ends.push(line_end);
        }
        for end in ends {
            let text = format!("{}{MARK}{}", &EVERYTHING[..range.start], &EVERYTHING[end..]);
            let at = editor.set("a.assay", &text);
            let items = editor.ask("completion", "a.assay", at);
            let is_offered = list(&items).any(|item| {
                item["textEdit"]["newText"].as_str().unwrap().trim_end_matches(" = ") == name
            });
            if !is_offered {
                let line = text.lines().find(|line| line.contains(MARK)).unwrap();
                missed.push(format!("{name}: {line}"));
            }
        }
    }
    assert!(missed.is_empty(), "{missed:#?}");
}
