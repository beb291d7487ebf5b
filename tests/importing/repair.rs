//! One model in three formats.

use crate::common::{edited, example};
use crate::support::Project;

const FORMATS: [&str; 3] = ["repair.alp", "repair.simproj", "repair.cfg"];

fn project() -> Project {
    let project = Project::with("repair.assay", example("repair.assay"));
    for name in FORMATS {
        project.write(name, example(name));
    }
    project
}

#[test]
fn each_format_gives_readable_source() {
    let lines = FORMATS.map(|name| format!("import {name}"));
    snapshot!(project().transcript(&[], &lines.each_ref().map(String::as_str)));
}

#[test]
fn all_formats_are_equivalent() {
    let project = project();
    for first in FORMATS {
        project.run(&format!("import {first} -o source.assay")).exits(0);
        for second in FORMATS.iter().chain(&["repair.assay", "source.assay"]) {
            let verdict = project.run(&format!("equiv {first} {second} --format json"));
            verdict.exits(0);
            assert_eq!(verdict.json()["verdict"], "equivalent");
        }
    }
}

/// The same change in each format.
const CHANGES: [[(&str, &str); 3]; 9] = [
    [
        ("exponential(15)", "exponential(12)"),
        ("Exponential(4)", "Exponential(5)"),
        ("240 s", "300 s"),
    ],
    [("<Code>10<", "<Code>11<"), ("TimeOffset\">10", "TimeOffset\">11"), ("10 min", "11 min")],
    [
        ("<Code>2<", "<Code>4<"),
        ("PerArrival\">2", "PerArrival\">4"),
        ("{ 2 } MaxNumber { 1000 }", "{ 4 } MaxNumber { 2000 }"),
    ],
    [("<Code>500<", "<Code>400<"), (">500<", ">400<"), ("{ 1000 }", "{ 800 }")],
    [("(2, 6, 3)", "(2, 6, 4)"), ("(2, 3, 6)", "(2, 4, 6)"), ("Mode { 3", "Mode { 4")],
    [
        ("<Code>3<", "<Code>2<"),
        ("DefaultValue=\"3", "DefaultValue=\"2"),
        ("Capacity { 3", "Capacity { 2"),
    ],
    [("<Code>0.8<", "<Code>0.75<"), ("Weight\">4", "Weight\">3"), ("0.2 0.8", "0.25 0.75")],
    [("uniform(4, 8)", "uniform(4, 9)"), ("240, 480", "240, 540"), ("{ 8 min", "{ 9 min")],
    [("<Code>45<", "<Code>60<"), ("63 0 0", "84 0 0"), ("0.75 min", "1 min")],
];

#[test]
fn each_single_change_is_exactly_that_difference() {
    let project = project();
    let mut report = String::new();
    for change in CHANGES {
        for (name, edit) in FORMATS.into_iter().zip(change) {
            project.write(&format!("changed/{name}"), edited(name, &[edit]));
            let differences = |other: &str| {
                let outcome = project.run(&format!("equiv changed/{name} {other} --format json"));
                outcome.exits(1);
                outcome.json()["differences"].as_array().unwrap().clone()
            };
            for other in FORMATS {
                assert_eq!(differences(other).len(), 1, "{edit:?} against {other}");
            }
            let [difference] = &differences("repair.assay")[..] else { panic!("{edit:?}") };
            let message = difference["message"].as_str().unwrap();
            report += &format!("{name}: {} => {}\n    {message}\n", edit.0, edit.1);
        }
        for other in &FORMATS[1..] {
            project.run(&format!("equiv changed/{} changed/{other}", FORMATS[0])).exits(0);
        }
    }
    snapshot!(report);
}

#[test]
fn a_foreign_model_stands_wherever_a_spec_does() {
    let project = project();
    project.write(
        "all.assay",
        "import \"repair.alp\" as Drawn\nimport \"repair.cfg\"\nverify Drawn equals Repair\n",
    );
    assert_eq!(project.findings("all.assay"), []);
    project.run("equiv all.assay#Drawn repair.simproj#Repair").exits(0);
    project.run("sim repair.cfg --until 1h --quiet").exits(0);
    assert!(project.run("import repair.alp -o repair.alp").stderr.contains("would be overwritten"));
    assert!(project.run("import repair.assay").stderr.contains("not a model of another tool"));
}

#[test]
fn a_verdict_repeats_what_was_left_out() {
    let project = project();
    let callback =
        "<Parameters><Parameter><Name>onExit</Name><Value><Code>n++;</Code></Value></Parameter>";
    project.write("repair.alp", edited("repair.alp", &[("<Parameters>", callback)]));
    let warning = "the code in `customers.onExit` is left out";
    for format in ["human", "json"] {
        let verdict = project.run(&format!("equiv repair.assay repair.alp --format {format}"));
        assert!(verdict.exits(0).contains(warning), "{}", verdict.stdout);
    }
    project.run("check repair.alp --deny inexact-import").exits(1);
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let project = project();
    for name in FORMATS {
        let clean = project.run(&format!("import {name}")).stdout;
        let text = example(name);
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [windows.into_bytes(), wide, text.replace('\n', "\r").into_bytes()] {
            project.write(name, bytes);
            assert_eq!(project.run(&format!("import {name}")).exits(0), clean);
        }
    }
}

#[test]
fn a_damaged_file_never_ends_in_a_panic() {
    let project = Project::new();
    let mut random = fastrand::Rng::with_seed(7);
    for name in FORMATS {
        for _ in 0..25 {
            let mut text = example(name);
            let start = random.usize(..text.len());
            let end = (start + random.usize(..40)).min(text.len());
            text.replace_range(
                start..end,
                random.choice(["", "{", "'", "é", "-1", "<", "0"]).unwrap(),
            );
            project.write(name, &text);
            assert!([0, 2].contains(&project.run(&format!("import {name}")).status), "{text}");
        }
    }
}
