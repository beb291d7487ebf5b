//! A part that sends another what that one forbids is an error in every command.

use crate::support::Project;

const PARTS: &str = "
machine Receiver { input hello, other  output heard  otherwise forbid
    initial state S { on other stay { emit heard } } }
machine Boot { input go  output hello
    initial state S { after 1 -> T { emit hello } }  state T { on go stay } }
machine Relay { input go  output hello  initial state S { on go stay { emit hello } } }
";

fn system(sender: &str) -> String {
    format!(
        "{PARTS}
system Link {{
    input go, other  output heard
    part sender: {sender}
    part receiver: Receiver
    connect go -> sender.go
    connect other -> receiver.other
    connect sender.hello -> receiver.hello
    connect receiver.heard -> heard
}}
property Quiet: Link {{ never go if false }}
verify Link equals Link
verify Link satisfies Quiet
"
    )
}

#[test]
fn every_command_reports_it() {
    for sender in ["Boot", "Relay"] {
        let project = Project::with("a.assay", system(sender));
        let lines = [
            ("check a.assay", 1),
            ("verify a.assay", 2),
            ("equiv a.assay#Link a.assay#Link", 2),
            ("gen tests a.assay#Link", 2),
            ("gen tests a.assay#Link --method tour", 2),
            ("mutate a.assay#Link", 2),
            ("run a.assay#Link -- ASSAY sim a.assay#Link --serve", 2),
        ];
        for (line, status) in lines {
            let outcome = project.run(line);
            let said = format!("{}{}", outcome.stdout, outcome.stderr);
            assert_eq!(outcome.status, status, "{sender}: {line}\n{said}");
            assert!(said.contains("`receiver` does not allow `hello`"), "{sender}: {line}\n{said}");
        }
    }
}

#[test]
fn the_error_shows_the_connection() {
    let project = Project::with("a.assay", system("Relay"));
    snapshot!(project.transcript(&["a.assay"], &["check a.assay"]));
}

#[test]
fn an_input_from_outside_is_only_left_out() {
    let spec = system("Relay").replace("sender.hello -> receiver.hello", "go -> receiver.hello");
    let project = Project::with("a.assay", spec);
    project.run("verify a.assay").exits(0);
    project.run("gen tests a.assay#Link").exits(0);
}

#[test]
fn a_generated_model_calls_it_an_error_of_the_spec() {
    let project = Project::with("a.assay", system("Relay"));
    let model = project.run("gen model a.assay#Link --format rust");
    let main = "fn main() { print!(\"{:?}\", Model::new().unwrap().send(Input::Go)); }";
    project.write("main.rs", format!("{}\n{main}\n", model.exits(0)));
    assert!(project.run_rust("main.rs", &[]).exits(0).starts_with("Err(Error("));
}
