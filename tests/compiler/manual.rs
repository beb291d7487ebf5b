//! The examples in the manual do what it says.

use std::path::PathBuf;

use crate::support::{Project, repository};

fn pages(folder: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(repository(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|it| it == "md")).collect()
}

/// Each in Assay or in JaamSim's format, with a name for its file.
fn examples(page: &str) -> Vec<(String, &str)> {
    let blocks = page.split("```").filter_map(|block| block.split_once('\n'));
    let named = |(words, source): (&str, _)| match words.split(' ').collect::<Vec<_>>()[..] {
        [language @ ("assay" | "cfg")] => Some((format!("spec.{language}"), source)),
        ["assay", name, ..] => Some((name.to_owned(), source)),
        _ => None,
    };
    blocks.filter_map(named).collect()
}

fn codes((name, source): &(String, &str)) -> Vec<String> {
    let findings = Project::with(name, source).findings(name);
    findings.into_iter().map(|(code, _)| code).collect()
}

/// The file after the first repair that is offered, which later examples on its page rely on.
fn with_quick_fix(project: &Project, name: &str) -> String {
    let findings = project.run(&format!("check {name} --message-format json")).json_lines();
    let edit = &findings[0]["fixes"][0]["edits"][0];
    let mut lines: Vec<String> = project.read(name).lines().map(str::to_owned).collect();

    if let Some(replacement) = edit["replacement"].as_str() {
        let index = |key: &str| edit[key].as_u64().unwrap() as usize - 1;
        lines[index("line")].replace_range(index("column")..index("end_column"), replacement);
    }
    lines.join("\n")
}

#[test]
fn each_code_has_a_page_that_shows_the_fault_and_its_remedy() {
    let project = Project::new();
    let pages = pages("lang/codes");
    for path in &pages {
        let code = path.file_stem().unwrap().to_str().unwrap();
        let page = std::fs::read_to_string(path).unwrap();
        let summary = page.lines().next().unwrap();
        assert!(project.run(&format!("explain {code}")).exits(0).contains(summary), "{code}");
        let [wrong, right] = &examples(&page)[..] else { panic!("{code} needs two examples") };
        assert!(codes(wrong).iter().any(|own| own == code), "{code}");
        assert_eq!(codes(right), [""; 0], "{code}");
    }
    assert_eq!(project.run("explain").exits(0).lines().count(), pages.len());
}

#[test]
fn the_specs_in_the_docs_have_no_errors_and_the_links_lead_somewhere() {
    let mut checked = 0;
    for path in pages("docs").into_iter().chain([repository("README.md")]) {
        let page = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let project = Project::new();
        for (name, source) in examples(&page) {
            let is_faulty = page.contains(&format!("```assay {name} faulty"));
            project.write(&name, source);
            project.run(&format!("check {name}")).exits(is_faulty.into());
            if is_faulty {
                project.write(&name, with_quick_fix(&project, &name));
            }
            checked += 1;
        }
        let targets = page.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(path.parent().unwrap().join(target).exists(), "{path:?} links to {target}");
        }
    }
    assert!(checked > 10);
}
