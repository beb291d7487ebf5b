//! Every JUnit report keeps within what Jenkins' xUnit plugin accepts.

use std::collections::BTreeSet;

use quick_xml::events::{BytesStart, Event};

use crate::support::Project;

const SPEC: &str = r#"
machine M { input go  output "<o>\u0007"  initial state S { on go stay { emit "<o>\u0007" } } }
machine Mute { input go  output "<o>\u0007"  initial state S { } }
property Answers: M { whenever go expect "<o>\u0007" within 0..=1 }
property Silent: M { never "<o>\u0007" }
experiment E: M { send go every 1 until 3 watch Answers, Silent }
verify M satisfies Answers
verify M satisfies Silent
"#;

/// Where an element may stand, and its attributes.
struct Rule {
    parents: &'static [&'static str],
    required: &'static [&'static str],
    optional: &'static [&'static str],
}

fn rule(element: &str) -> Rule {
    match element {
        "testsuites" => {
            Rule { parents: &[""], required: &[], optional: &["tests", "failures", "errors"] }
        }
        "testsuite" => Rule {
            parents: &["testsuites"],
            required: &["name", "tests", "failures", "errors"],
            optional: &["skipped"],
        },
        "testcase" => {
            Rule { parents: &["testsuite"], required: &["name"], optional: &["classname"] }
        }
        "failure" | "error" | "skipped" => {
            Rule { parents: &["testcase"], required: &[], optional: &["message"] }
        }
        "system-err" => Rule { parents: &["testsuite", "testcase"], required: &[], optional: &[] },
        _ => panic!("`{element}` is not known to be allowed"),
    }
}

/// Checks one element, and gives its name.
fn checked(element: &BytesStart, parent: &str) -> String {
    let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
    let name = text(element.name().into_inner().as_ref());
    let keys: Vec<String> =
        element.attributes().map(|it| text(it.unwrap().key.into_inner().as_ref())).collect();

    let Rule { parents, required, optional } = rule(&name);
    assert!(parents.contains(&parent), "{name} in {parent}");
    for key in required {
        assert!(keys.iter().any(|it| it == key), "{name} lacks {key}");
    }
    for key in &keys {
        assert!(required.contains(&&**key) || optional.contains(&&**key), "{name} has {key}");
    }
    name
}

#[test]
fn each_command_writes_only_what_the_schema_has() {
    let project = Project::with("a.assay", SPEC);
    project.write("log.csv", "time,event\n0,go\n5,go\n");

    let mut seen = BTreeSet::new();
    for command in [
        "run a.assay#M --format junit -- ASSAY sim a.assay#Mute --serve",
        "run a.assay#M --format junit -- ASSAY --version",
        "monitor a.assay#Answers,Silent log.csv --format junit",
        "verify a.assay --format junit",
        "sim a.assay#E --format junit",
    ] {
        let outcome = project.run(command);
        assert!(outcome.stdout.contains("<testcase"), "{command}: {}", outcome.stderr);
        assert!(!outcome.stdout.contains('\u{7}'), "{command}");

        let mut reader = quick_xml::Reader::from_str(&outcome.stdout);
        let mut open = vec![String::new()];
        loop {
            match reader.read_event().unwrap() {
                Event::Start(element) => {
                    let name = checked(&element, open.last().unwrap());
                    seen.insert(name.clone());
                    open.push(name);
                }
                Event::Empty(element) => _ = checked(&element, open.last().unwrap()),
                Event::End(_) => _ = open.pop(),
                Event::Eof => break,
                _ => {}
            }
        }
    }
    assert!(seen.contains("failure") && seen.contains("error"), "{seen:?}");
}
