//! Mermaid reads each label as it was meant, and draws every edge.

use crate::support::{Outcome, Project};

fn draw(spec: &str) -> Outcome {
    Project::with("a.assay", spec).run("draw a.assay --format mermaid")
}

#[test]
fn text_that_mermaid_would_read_as_its_own_is_escaped() {
    let spec = r#"
machine "direction TB" {
    input "set direction LR", "direction\u00a0RL", "1. first", "www.example.com", "\ufb02°lt¶ß"
    initial state "===" { on "set direction LR" -> "$$x$$ fa:fa-user" }
    state "$$x$$ fa:fa-user" { on "direction\u00a0RL" -> "2) second" }
    state "2) second" { on "1. first" -> "redirection  BT" }
    state "redirection  BT" { on "www.example.com" -> "==="  on "\ufb02°lt¶ß" -> "$$x$$ fa:fa-user" }
}"#;

    let project = Project::with("a.assay", spec);
    crate::snapshot!(project.transcript(&["a.assay"], &["draw a.assay --format mermaid"]));
}

#[test]
fn the_loops_of_a_node_share_one_arrow() {
    let outcome = draw("machine M { input go  initial state S { on go -> S  after 2 -> S } }");
    let loops: Vec<&str> = outcome.exits(0).lines().filter(|it| it.contains("go")).collect();

    let [only] = loops[..] else { panic!("{loops:?}") };
    assert!(only.contains("go<br>after 2"), "{only}");
    assert!(!outcome.stdout.contains("-.->"));
}

#[test]
fn a_picture_that_mermaid_would_refuse_is_whole_and_has_a_warning() {
    // With the arrow into the initial state, a ring has one more edge than states.
    let ring = |states: usize, name: &str| {
        let state = |at| format!("state {name}{at} {{ on go -> {name}{} }}\n", (at + 1) % states);
        draw(&format!(
            "machine M {{ input go  initial {} }}",
            String::from_iter((0..states).map(state))
        ))
    };

    let largest = ring(499, "S");
    assert_eq!(largest.exits(0).matches("->").count(), 500);
    assert_eq!(largest.stderr, "");

    let larger = ring(500, "S");
    assert_eq!(larger.exits(0).matches("->").count(), 501);
    assert!(larger.stderr.contains("501 edges") && larger.stderr.contains("`maxEdges`"));

    let wordy = ring(400, &"Long".repeat(30));
    assert!(wordy.stderr.contains("`maxTextSize`") && !wordy.stderr.contains("`maxEdges`"));
}
