//! `assay check` as a command: formats, levels, fixes, folders and encodings.

use crate::support::Project;

const TYPO: &str =
    "machine M {\n    input größe\n    initial state Idle {\n        on größe -> Idel\n    }\n}\n";
const UNUSED: &str = "machine M {\n    var n: int = 0\n    initial state A { }\n}\n";

#[test]
fn the_four_formats() {
    let commands = ["human", "plain", "short", "json"]
        .map(|format| format!("check a.assay --message-format {format}"));
    snapshot!(
        Project::with("a.assay", TYPO)
            .transcript(&["a.assay"], &commands.each_ref().map(String::as_str))
    );
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let project = Project::with("a.assay", TYPO);
    let has_colour = |variables: &[(&str, &str)]| {
        project.command("check").envs(variables.to_vec()).output().unwrap().stderr.contains(&0x1b)
    };
    assert!(!has_colour(&[]));
    assert!(has_colour(&[("CLICOLOR_FORCE", "1")]));
    assert!(!has_colour(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn control_characters_in_a_spec_never_reach_the_terminal() {
    let project = Project::with(
        "a.assay",
        "machine M { // \x1b[2J \u{202e} \u{85}\n initial state A { on \"\\u001b[31m\" -> \"\x1b\x07\" } }",
    );
    for format in ["human", "plain", "short"] {
        let output = project
            .command(&format!("check --message-format {format}"))
            .env("CLICOLOR_FORCE", "1")
            .output()
            .unwrap();
        let text = String::from_utf8(output.stderr).unwrap();
        assert!(
            text.contains("a.assay:2:")
                && !["\x1b[2J", "\x07", "\u{202e}", "`\x1b[31m"]
                    .iter()
                    .any(|raw| text.contains(raw)),
            "{text}"
        );
    }
}

#[test]
fn levels() {
    let status = |spec: &str, flags: &str| {
        let outcome =
            Project::with("a.assay", spec).run(&format!("check --message-format json {flags}"));
        (
            outcome.status,
            outcome
                .json_lines()
                .iter()
                .map(|found| found["severity"].as_str().unwrap())
                .collect::<Vec<_>>()
                .join(" "),
        )
    };
    let inner = |attribute: &str| UNUSED.replace("var", &format!("{attribute} var"));
    assert_eq!(status(UNUSED, ""), (0, "warning".into()));
    assert_eq!(status(UNUSED, "--deny warnings"), (1, "error".into()));
    assert_eq!(status(UNUSED, "--deny unused"), (1, "error".into()));
    assert_eq!(status(UNUSED, "--deny dead-transition"), (0, "warning".into()));
    assert_eq!(status(&format!("#[allow(unused)] {UNUSED}"), "--deny warnings"), (0, "".into()));
    assert_eq!(status(&format!("#[deny(warnings)] {UNUSED}"), ""), (1, "error".into()));
    assert_eq!(
        status(&format!("#[deny(unused)] {}", inner("#[allow(dead-transition, unused)]")), ""),
        (0, "".into())
    );
    assert_eq!(
        status(&format!("#[allow(unused)] {}", inner("#[deny(unused)]")), ""),
        (1, "error".into())
    );
    assert_eq!(
        status(&format!("#[allow(unused)] const A = 1 {UNUSED}"), ""),
        (0, "warning".into())
    );
    assert_eq!(status(&format!("#[allow(unknown-name)] {TYPO}"), ""), (1, "error".into()));
    assert_eq!(status("#[allow(unusd)] const A = 1", ""), (1, "error".into()));
}

#[test]
fn fix_repairs_until_the_spec_is_clean() {
    let spec = "
machine Counter {
    input add(amount: u8);
    output full
    var state: int = 0   // keep this comment
    intial state Counting {
        on add if add.amount = 1 and state < 2 => Counting { state += 1 }
        on add if add.amount == 1 && state == 2 -> Full { emit full }
    }
    Full { after 5 sec -> Counting }
}
flow F {
    event a, b
    rule S -> a T
    T = b
}";
    let project = Project::with("a.assay", spec);
    let before = project.transcript(&["a.assay"], &["check --fix"]);
    snapshot!(before + &project.transcript(&["a.assay"], &[]));
}

/// The same text as editors save it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
    };
    vec![
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.chars().map(|c| c as u8).collect(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
    ]
}

#[test]
fn a_file_reads_alike_however_it_is_saved_and_fix_keeps_the_saving() {
    let sound = TYPO.replace("Idel", "Idle");
    let slip = sound.replace("->", "=>");
    let clean = Project::with("a.assay", &slip).run("check --message-format json").stdout;
    for (saved, fixed) in savings(&slip).into_iter().zip(savings(&sound)) {
        let project = Project::with("a.assay", saved);
        assert_eq!(project.run("check --message-format json").stdout, clean);
        project.run("check --fix").exits(0);
        assert_eq!(std::fs::read(project.path("a.assay")).unwrap(), fixed);
    }
}

#[test]
fn a_name_is_the_same_in_either_normal_form_and_in_quotes() {
    let spec = "machine M { input \"größe\"  initial state A { on gro\u{308}ße -> \"A\" } }";
    assert_eq!(Project::with("a.assay", spec).findings("a.assay"), []);
}

#[test]
fn folders_and_unreadable_files() {
    let project = Project::with(
        "specs/inner/b.assay",
        "import \"../a.assay\"\npair P: M { expect nothing for 1 }",
    );
    project.write("specs/a.assay", UNUSED);
    project.write("specs/.hidden/c.assay", "broken");
    project.write("specs/target/CACHEDIR.TAG", "");
    project.write("specs/target/d.assay", "broken");
    project.write("empty/notes.txt", "");
    project.write("binary.assay", b"\x89PNG\r\n\x1a\n\0\0");
    project.write("damaged.assay", b"// gr\xc3\xb6\n// \xff");
    let commands = [
        "check specs --message-format short",
        "check empty",
        "check gone.assay",
        "check binary.assay",
        "check damaged.assay",
        "explain sintax",
    ];
    snapshot!(project.transcript(&[], &commands));
}

#[test]
fn a_repair_of_several_lines_ends_them_as_the_file_does() {
    let spec =
        std::fs::read_to_string(crate::support::repository("lang/codes/pair-not-minimal.md"))
            .unwrap();
    let spec = spec.split("```").nth(1).unwrap().split_once('\n').unwrap().1.replace("\r\n", "\n");
    let [plain, windows] = ["\n", "\r\n"].map(|end| {
        let project = Project::with("spec.assay", spec.replace('\n', end));
        project.run("check --fix spec.assay").exits(0);
        project.read("spec.assay")
    });
    assert!(plain.lines().count() > spec.lines().count(), "{plain}");
    assert_eq!(windows, plain.replace('\n', "\r\n"));
}
