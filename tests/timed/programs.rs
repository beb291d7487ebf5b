//! `assay run`, against programs that are right, wrong and broken.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use fastrand::Rng;

use crate::random::Machine;
use crate::support::{Outcome, Project};
use crate::{KETTLE, oracle, seeds, suites};

const BELL: &str = "machine Bell {
    input press   output ring
    initial state Ready { on press stay { emit ring } }
}";

#[test]
fn a_failure_is_shown_shrunk_and_blamed() {
    let project = Project::with("kettle.assay", KETTLE);
    project.write("built.assay", KETTLE.replace("30s..", "31s.."));
    snapshot!(project.transcript(
        &["kettle.assay"],
        &["run kettle.assay --method tree --filter Warm -- ASSAY sim built.assay --serve"]
    ));
}

/// With `ASSAY_SEEDS=400` and `--nocapture`, this prints the figure in `docs/performance.md`.
#[test]
fn verdicts_are_the_oracles_and_the_faulty_line_is_among_three_suspects() {
    let mut cases = 0;
    let mut blamed = 0;
    for seed in seeds(20) {
        let rng = &mut Rng::with_seed(seed);
        let machine = Machine::random(rng);
        let (faulty, at) = machine.faulty(rng);
        let project = Project::with("m.assay", machine.source());
        project.write("built.assay", faulty.source());
        if project.run("check built.assay").status != 0 {
            continue;
        }

        let failing = suites::tests(&project, "m.assay")
            .iter()
            .filter(|it| !oracle::passes(&faulty, it))
            .count();
        let outcome = project.run("run m.assay --format json -- ASSAY sim built.assay --serve");
        outcome.exits(i32::from(failing > 0));
        let report = outcome.json();
        assert_eq!(
            (&report["fail"], &report["unresolved"]),
            (&failing.into(), &0.into()),
            "seed {seed}"
        );

        let mut suspects = (0..3).map(|rank| &report["suspects"][rank]["line"]);
        cases += usize::from(failing > 0);
        blamed += usize::from(suspects.any(|line| *line == machine.line_number(at)));
    }
    println!("the faulty line is among the first three suspects in {blamed} of {cases} cases");
    assert!(cases > 5 && blamed * 10 >= cases * 9, "{blamed} of {cases}");
}

#[test]
fn junit_has_a_case_for_each_test() {
    let project = Project::with("bell.assay", BELL);
    project.write("mute.assay", BELL.replace("{ emit ring }", ""));
    let outcome = project.run("run bell.assay --format junit -- ASSAY sim mute.assay --serve");
    let xml = outcome.exits(1);
    assert!(xml.contains("tests=\"1\" failures=\"1\"") && xml.contains("<failure"), "{xml}");
}

#[test]
fn a_filter_that_matches_nothing_is_no_pass() {
    let project = Project::with("bell.assay", BELL);
    project.run("run bell.assay --filter door -- ASSAY sim bell.assay --serve").exits(2);
}

#[test]
fn a_server_is_tested_over_tcp() {
    for (answer, status) in [("ring", 0), ("buzz", 1)] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                for request in
                    BufReader::new(stream.try_clone().unwrap()).lines().map_while(Result::ok)
                {
                    let outputs = format!("{{\"time\":0,\"event\":\"{answer}\"}}");
                    let outputs = if request.contains("\"send\"") { &outputs } else { "" };
                    _ = stream.write_all(format!("{{\"outputs\":[{outputs}]}}\n").as_bytes());
                }
            }
        });
        Project::with("bell.assay", BELL)
            .run(&format!("run bell.assay --connect {address}"))
            .exits(status);
    }
}

/// A busy machine may lose a race with the clock, so only the fault's verdict is certain.
#[test]
fn real_time_finds_a_missing_timeout() {
    let spec = "machine Egg {
    input start   output ring
    initial state Idle { on start -> Boiling }
    state Boiling { after 1s -> Idle { emit ring } }
}";
    let project = Project::with("egg.assay", spec);
    project.write("mute.assay", spec.replace("{ emit ring }", ""));
    let run = "run egg.assay --method tree --filter out --realtime --tolerance 200ms --";
    project.run(&format!("{run} ASSAY sim mute.assay --serve --realtime")).exits(1);
}

#[cfg(unix)]
fn run_script(project: &Project, script: &str) -> Outcome {
    project.write("program.sh", script);
    project.run("run bell.assay --method tree --timeout 500ms --format json -- sh program.sh")
}

#[cfg(unix)]
#[test]
fn a_program_that_crashes_hangs_or_babbles_never_passes() {
    let project = Project::with("bell.assay", BELL);
    let greeting = "read line; echo '{\"outputs\":[]}'";
    for rest in ["exit 3", "sleep 600", "read line; echo ring; sleep 600"] {
        let outcome = run_script(&project, &format!("{greeting}; {rest}"));
        outcome.exits(2);
        assert_eq!(outcome.json()["pass"], 0, "{rest}");
    }
}

#[cfg(unix)]
#[test]
fn a_crash_costs_one_test_and_no_process_is_left() {
    let project = Project::with("bell.assay", BELL.replace("press   ", "press, knock   "));
    let outcome = run_script(
        &project,
        "sleep 600 & echo $! >> children
while read line; do case $line in
    *press*) exit 1;;
    *) echo '{\"outputs\":[]}';;
esac; done",
    );
    let report = outcome.json();
    assert_eq!((&report["pass"], &report["unresolved"]), (&1.into(), &1.into()), "{report}");
    for child in project.read("children").lines() {
        // Where nothing reaps orphans, a killed one lingers as a zombie.
        let state =
            std::process::Command::new("ps").args(["-o", "stat=", "-p", child]).output().unwrap();
        assert!(!state.stdout.trim_ascii().starts_with(b"S"), "{child} is still running");
    }
}

#[test]
fn a_late_output_is_shown_with_its_time_and_blamed_on_the_timeout() {
    let project = Project::with("worker.assay", crate::WORKER);
    project.write(
        "late.assay",
        crate::WORKER.replace("after 10 ->", "after 11 ->").replace("verify", "//"),
    );
    let report =
        project.run("run worker.assay --format json -- ASSAY sim late.assay --serve").json();
    assert!(report["tests"].to_string().contains("at 10s, but out(value = 1) came at 11s"));
    assert!(report["suspects"][0]["text"].as_str().unwrap().starts_with("after 10"));
}

#[test]
fn a_failure_that_only_the_tolerance_excuses_is_no_success() {
    let spec = "machine Door { input open  output alarm
    initial state Shut { on open during 0..10ms stay  on open during 10ms.. stay { emit alarm } } }";
    let project = Project::with("door.assay", spec);
    project.write("built.assay", spec.replace("10ms", "12ms"));
    let run = "run door.assay --tolerance 5ms --resolution 1ms -- ASSAY sim built.assay --serve";
    assert!(project.run(run).exits(2).contains("0 failed"));
}

#[test]
fn every_report_says_that_a_stored_suite_is_not_complete() {
    let project = Project::with("bell.assay", BELL);
    project.run("gen tests bell.assay --method tour -o tour.json").exits(0);
    for format in ["json", "junit", "html"] {
        let ran = project
            .run(&format!("run tour.json --format {format} -- ASSAY sim bell.assay --serve"));
        assert!(ran.exits(0).contains("Not complete"), "{format}");
    }
}

#[test]
fn an_output_that_never_comes_fails_only_when_asked() {
    let project = Project::with("bell.assay", BELL);
    project
        .write("pair.assay", "import \"bell.assay\"\npair Twice: Bell { expect ring within 0.. }");
    let status = |flag| {
        project.run(&format!("run pair.assay {flag} -- ASSAY sim bell.assay --serve")).status
    };
    assert_eq!(["", "--complete"].map(status), [0, 1]);
}
