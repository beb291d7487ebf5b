//! Budgets charge for the work and the memory of a step, and say so when they run out.

use crate::support::{Outcome, Project};

/// A counter with `declarations`, each of whose steps also runs `body`.
fn counter(declarations: &str, body: &str) -> String {
    format!(
        "machine M {{
            input go  output o
            var n: 0..=900000 = 0
            {declarations}
            initial state S {{ on go if n < 900000 stay {{ n = n + 1; {body} }} }}
        }}
        property Silent: M {{ never o }}
        verify M satisfies Silent"
    )
}

/// The same machine, though not line for line.
fn twin(spec: &str) -> String {
    spec.replace("n + 1", "1 + n")
}

/// Comparing two long texts is charged by their length, though these differ at once. So a model
/// that does so spends its budget in little time.
fn costly_texts() -> String {
    format!(
        "var k: 0..=900000 = 0  var same: bool = false  var t: text = \"a{}\"",
        "x".repeat(600_000)
    )
}

/// One input sets off an instant that no budget is enough for.
fn endless_instant() -> Project {
    let spec = format!(
        "machine M {{
            input go  output o
            {}
            initial state S {{ on go -> L }}
            state L {{
                after 0 if k < 900000 -> L {{ k = k + 1; same = {} }}
                after 0 if k == 900000 -> S {{ k = 0; if same {{ emit o }} }}
            }}
        }}
        property Silent: M {{ never o }}
        verify M satisfies Silent",
        costly_texts(),
        ["t == \"b\""; 20].join(" || ")
    );
    let project = Project::with("a.assay", &spec);
    project.write("b.assay", spec.replace("k + 1", "1 + k"));
    project.write("go.csv", "time,event\n0,go\n");
    project.write("tests.txt", "go\n");
    project
}

#[track_caller]
fn says(outcome: Outcome, status: i32, wanted: &str) {
    let all = format!("{}{}", outcome.exits(status), outcome.stderr);
    assert!(all.contains(wanted), "{all}");
}

/// The number in "no difference in the first 1,234 situations".
fn situations(outcome: &Outcome) -> usize {
    let before = outcome.exits(3).split(" situation").next().unwrap();
    before.rsplit(' ').next().unwrap().replace(',', "").parse().unwrap()
}

#[test]
fn a_search_takes_fewer_steps_where_they_are_large() {
    let searched = |spec: String| {
        let project = Project::with("a.assay", &spec);
        project.write("b.assay", twin(&spec));
        situations(&project.run("equiv a.assay#M b.assay#M --max-steps 20000"))
    };
    let many = |piece: &dyn Fn(usize) -> String| (0..2_000).map(piece).collect::<String>();

    let usual = searched(counter("", ""));
    assert!(usual >= 9_000, "{usual}");

    for (kind, spec) in [
        ("list", counter("var q: list<0..=1, 900000> = []", "q = q.push(1)")),
        ("text", counter(&format!("var t: text = \"{}\"", "x".repeat(200_000)), "")),
        ("variables", counter(&many(&|it| format!("var v{it}: bool = true ")), "")),
        ("body", counter("var a: 0..=6 = 0", &many(&|it| format!("a = (a + {it}) % 7; ")))),
    ] {
        let large = searched(spec);
        assert!(large < usual / 10, "{kind}: {large} of {usual}");
    }
}

#[test]
fn work_that_runs_out_is_never_a_pass() {
    let project = endless_instant();
    let ran_out = "the budget of 20,000,000 steps ran out";

    says(project.run("gen tests a.assay#M"), 2, ran_out);
    says(project.run("gen pairs a.assay#M"), 2, ran_out);
    says(project.run("mutate a.assay#M"), 2, "steps ran out");
    says(project.run("audit a.assay#M tests.txt"), 2, ran_out);
    says(project.run("sim a.assay#M --input go.csv"), 2, ran_out);
    says(project.run("equiv a.assay#M b.assay#M"), 3, ran_out);
    says(project.run("verify a.assay"), 3, ran_out);
    says(project.run("check a.assay --message-format short"), 0, "analysis-incomplete");
}

#[test]
fn a_flag_raises_the_budget() {
    let project = endless_instant();
    let ran_out = "the budget of 40,000,000 steps ran out";

    says(project.run("gen tests a.assay#M --max-cost 20000000"), 2, ran_out);
    says(project.run("equiv a.assay#M b.assay#M --max-steps 10000000"), 3, ran_out);
    says(project.run("verify a.assay --max-situations 4000000"), 3, ran_out);
    says(project.run("audit a.assay#M tests.txt --max-steps 1000000000"), 2, ran_out);
}

#[test]
fn a_table_that_would_not_fit_is_not_made() {
    let flags: String = (0..16).map(|it| format!("f{it}: bool, ")).collect();
    let padding: String = (0..1_000).map(|it| format!("p{it}: 0..=0, ")).collect();
    let spec =
        format!("machine M {{ input go({flags}{padding})  initial state S {{ on go stay }} }}");

    let project = Project::with("a.assay", spec);
    crate::snapshot!(project.transcript(&[], &["gen tests a.assay"]));
}

#[test]
fn a_suite_is_refused_by_its_size_as_text() {
    let spec = format!(
        "const LONG = \"{}\"
        machine M {{
            input go  output o(t: text)
            var n: 0..=400 = 0
            initial state S {{ on go stay {{ n = (n + 1) % 401; emit o(LONG) }} }}
        }}",
        "x".repeat(400_000)
    );
    let project = Project::with("a.assay", spec);

    says(project.run("gen tests a.assay --method tree"), 2, "the limit is 150 MB");
    project.run("gen tests a.assay --method tree --format lines").exits(0);
}

#[cfg(unix)]
mod progress {
    use std::fs::File;
    use std::io::Read;
    use std::process::{Command, Stdio};

    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

    use crate::support::{PROGRAM, Project};

    /// What a command writes to standard error when that is a terminal.
    fn on_terminal(project: &Project, line: &str) -> String {
        let terminal = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        grantpt(&terminal).unwrap();
        unlockpt(&terminal).unwrap();
        let name = ptsname(&terminal, Vec::new()).unwrap();

        let mut child = Command::new(PROGRAM)
            .args(line.split(' '))
            .current_dir(project.path(""))
            .env("TERM", "xterm")
            .env_remove("NO_COLOR")
            .stdout(Stdio::null())
            .stderr(File::options().write(true).open(name.to_str().unwrap()).unwrap())
            .spawn()
            .unwrap();

        // On Linux, reading ends with an error once the program has gone.
        let mut shown = Vec::new();
        _ = File::from(terminal).read_to_end(&mut shown);
        child.wait().unwrap();
        String::from_utf8_lossy(&shown).into_owned()
    }

    #[test]
    fn it_shows_only_on_a_terminal_and_is_cleared() {
        const CLEAR_LINE: &str = "\x1b[2K";
        let project = super::endless_instant();

        for (command, start) in [
            ("gen tests a.assay#M", "M: listing states, "),
            ("mutate a.assay#M", "M: listing states, "),
            ("equiv a.assay#M b.assay#M", "equiv: comparing behaviour, "),
            ("audit a.assay#M tests.txt", "tests.txt: "),
        ] {
            let shown = on_terminal(&project, command);
            let (drawn, left) = shown.rsplit_once(CLEAR_LINE).expect(command);
            assert!(drawn.contains(start) && drawn.contains("000 steps"), "{command}: {shown:?}");
            assert!(!left.contains(start), "{command}: {left:?}");

            let piped = project.run(command).stderr;
            assert!(!piped.contains(start) && !piped.contains('\x1b'), "{command}: {piped:?}");
        }
    }
}
