//! Generated Rust is clean under `#![deny(warnings)]`, whatever the spec's names and comments.

use crate::support::{Outcome, Project};

/// `$1` and `$2` are names in every place that gives Rust one, and `DOC` is a comment.
const SPEC: &str = "
DOC
enum `$1 kind` { `$1`, `$2` }
DOC
machine M {
    DOC
    input `$1`(`$1`: 0..=1, `$2`: `$1 kind`), `$2`
    DOC
    output o(`$2`: 0..=1)
    DOC
    var `$2 v`: 0..=1 = 0
    DOC
    initial state `$1` { on `$1` as it -> `$2` { `$2 v` = it.`$1` } }
    state `$2` { after 1 -> `$1` { emit o(`$2 v`) } }
}
system Y { input go  part `$2`: M  connect go -> `$2`.`$2` }
DOC
flow F { event `$1`, `$2`  rule S = `$1` `$2` }
DOC
property P: M {
    DOC
    whenever `$1` as it expect o if o.`$2` == it.`$1` within 0..=2
    measure `$2 m` from `$1` to o
}
DOC
pair `$1 p`: M { send `$2`  expect nothing for 1 }
";

const COMMANDS: [&str; 7] = [
    "tests a.assay#M",
    "tests a.assay#F",
    "tests pairs.assay",
    "model a.assay#Y",
    "monitor a.assay#M",
    "monitor a.assay#F",
    "monitor a.assay#P",
];

/// Generates every kind of code, and gives each to `check` as a crate in `lib.rs`.
fn each_crate(names: [&str; 2], doc: &str, check: impl Fn(&Project)) {
    let doc: String = doc.lines().map(|line| format!("/// {line}\n")).collect();
    let spec = SPEC.replace("$1", names[0]).replace("$2", names[1]).replace("DOC", &doc);
    let project = Project::with("a.assay", spec);
    project.write("pairs.assay", format!("import \"a.assay\"\nscenario S = `{} p`", names[0]));
    project.write("lib.rs", "#![deny(warnings)]\npub mod a { include!(\"a.rs\"); }\n");

    for command in COMMANDS {
        project.run(&format!("gen {command} --format rust -o a.rs")).exits(0);
        check(&project);
    }
}

fn compile(project: &Project, edition: &str) {
    project.compile_rust("lib.rs", &["--edition", edition, "--crate-type=lib", "--emit=metadata"]);
}

#[test]
fn names_in_any_script() {
    for (names, edition) in [
        // Greek and Cyrillic letters that all resemble Latin ones.
        (["ορο", "сора"], "2021"),
        // Two names that look alike, and one that looks like a name of ours.
        (["α", "a"], "2024"),
        (["tіme", "ο"], "2021"),
        // Characters that Unicode keeps out of identifiers.
        (["ᚠᚢ", "ſǆʉ"], "2024"),
    ] {
        each_crate(names, "", |project| compile(project, edition));
    }
}

#[test]
fn a_name_changes_only_if_rustc_would_warn_of_it() {
    let spec = "machine M { input größe(λ: bool, ρ: bool), αβ, ab, о, o, ᚠ  initial state S { } }";
    let project = Project::with("a.assay", spec);
    let code = project.run("gen tests a.assay --format rust").exits(0).to_owned();

    for variant in ["Größe { λ: false, ρ: false }", "Αβ", "Ab", "О2", "O", "u16a0"] {
        assert!(code.contains(&format!("Input::{variant})")), "no {variant} in {code}");
    }
}

#[test]
fn odd_doc_comments() {
    let doc =
        "See https://example.com/a_(b)?x=1&y=2, (http://example.org) or <https://example.net>.
        [a link](https://example.com/x) and `https://example.com` and [missing] and <T> and a ` tick
        - an item
        that goes on
        ___
        ```
        not Rust
        ```
        [^note]: a\ttab and a \u{202e} turn";

    each_crate(["x", "y"], doc, |project| {
        compile(project, "2024");

        let mut rustdoc = std::process::Command::new("rustdoc");
        rustdoc.current_dir(project.path(""));
        rustdoc.args(["--edition=2024", "--document-private-items", "lib.rs"]);
        Outcome::from(rustdoc.output().unwrap()).exits(0);
    });
}
