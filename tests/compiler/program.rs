//! What the program does besides its main jobs: help, completions, `new`, and being interrupted.

use crate::support::{PROGRAM, Project, repository};

#[test]
fn every_help_has_an_example() {
    let project = Project::new();
    let mut pending = vec![String::new()];
    let mut seen = 0;
    while let Some(command) = pending.pop() {
        let help = project.run(&format!("{command} --help")).exits(0).to_owned();
        let (_, examples) = help.split_once("Example").unwrap_or_else(|| panic!("{help}"));
        assert!(
            examples.contains(&format!("assay{command} "))
                || examples.contains(&format!("assay{command}\n")),
            "{help}"
        );
        let listed = help.split_once("Commands:\n").map_or("", |(_, rest)| rest);
        let lines = listed.lines().take_while(|line| !line.is_empty());
        let names = lines.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
        let inner = names.filter(|name| !["", "help"].contains(name));
        pending.extend(inner.map(|name| format!("{command} {name}")));
        seen += 1;
    }
    assert!(seen > 15, "{seen}");
}

#[cfg(target_os = "linux")]
#[test]
fn bash_completes_commands_and_flags() {
    let project = Project::new();
    let script = project.write("assay.bash", project.run("completions bash").exits(0));
    let completed = |words: &str| {
        let asked = format!(
            "source \"$0\"; COMP_WORDS=({words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _assay assay \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"; echo ${{COMPREPLY[@]}}"
        );
        let output = std::process::Command::new("bash").args(["-c", &asked]).arg(&script).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    assert_eq!(completed("assay mon"), "monitor\n");
    assert_eq!(completed("assay gen tests --extra"), "--extra-states\n");
}

/// `.ci/install` builds such a crate with Cargo.
#[test]
fn a_new_crate_passes_its_tests_and_fails_them_once_broken() {
    let project = Project::new();
    project.run("new my-hall").exits(0);
    project.run("check my-hall --deny warnings").exits(0);
    project.run("gen tests my-hall/specs/lamp.assay --format rust -o lamp.rs").exits(0);
    let test = project.read("my-hall/tests/lamp.rs");
    let test = test.replace("concat!(env!(\"OUT_DIR\"), \"/lamp.rs\")", "\"lamp.rs\"");
    project.write("main.rs", test.replace("::my_hall::", "code::") + "mod code;\n");
    let code = project.read("my-hall/src/lib.rs");
    for (code, status) in [(code.clone(), 0), (code.replace("time < left", "time <= left"), 101)] {
        project.write("code.rs", code);
        project.run_rust("main.rs", &["--test"]).exits(status);
    }
    let refused = ["new my-hall", "new 3d", "new fn", "new hall --source nowhere"];
    snapshot!(project.transcript(&[], &refused));
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_run_leaves_no_file() {
    let project = Project::with(
        "tick.assay",
        "machine Tick { output tick  initial state On { after 1 -> On { emit tick } } }",
    );
    std::fs::create_dir(project.path("out")).unwrap();
    let mut child = std::process::Command::new("env")
        .args([
            "--default-signal",
            PROGRAM,
            "sim",
            "tick.assay",
            "--until",
            "1000000000",
            "-o",
            "out/log",
        ])
        .current_dir(project.path(""))
        .spawn()
        .unwrap();
    let files = || std::fs::read_dir(project.path("out")).unwrap().count();
    while files() == 0 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    let kill = format!("kill -TERM {}", child.id());
    std::process::Command::new("sh").args(["-c", &kill]).status().unwrap();
    assert_eq!((child.wait().unwrap().code(), files()), (Some(130), 0));
}

#[test]
fn no_command_overwrites_a_file_that_it_reads() {
    let project = Project::new();
    for name in ["gate.assay", "suite.json", "monitor.json", "log.csv"] {
        project.write(name, std::fs::read(repository("tests/v1").join(name)).unwrap());
    }
    project.write("old.assay", project.read("gate.assay"));
    project.write("inputs.csv", "time,event,value\n0,coin,2\n");
    project.write("whole.csv", "case,event\n1,coin\n1,unlock\n1,lock\n");
    let serve = "-- ASSAY sim gate.assay#Gate --serve";
    for line in [
        "gen tests gate.assay#Gate --changed-from old.assay -o old.assay",
        "gen pairs gate.assay#Gate --changed-from old.assay -o old.assay",
        &format!("run gate.assay#Gate --changed-from old.assay -o old.assay {serve}"),
        &format!("run suite.json#Gate -o suite.json {serve}"),
        &format!("run suite.json -o suite.json {serve}"),
        "monitor monitor.json#Gate log.csv -o monitor.json",
        "monitor gate.assay#Gate log.csv -o log.csv",
        "sim gate.assay#Gate --input inputs.csv -o inputs.csv",
        "audit gate.assay#Gate suite.json -o suite.json",
        "equiv gate.assay#Gate old.assay#Gate -o old.assay",
        "draw gate.assay#Passage --trace whole.csv -o whole.csv",
        "verify gate.assay -o gate.assay",
        "mutate gate.assay#Gate -o gate.assay",
    ] {
        let target = line.split(' ').skip_while(|word| *word != "-o").nth(1).unwrap();
        let before = project.read(target);
        assert_eq!((project.run(line).status, project.read(target)), (2, before), "{line}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_that_names_the_file() {
    let line = format!("gen tests {} -o /dev/full", repository("examples/worker.assay").display());
    let refused = Project::new().run(&line);
    refused.exits(2);
    assert!(refused.stderr.contains("cannot write `/dev/full`: No space"), "{}", refused.stderr);
}
