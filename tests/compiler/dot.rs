//! Mealy machines in DOT.

use std::io::Write;

use crate::support::Project;

const PLAIN: &str = r#"digraph g {
    __start0 [label="" shape="none"];
    idle -> idle [label="stop/"];
    idle -> busy [label="go / ok"];
    busy -> busy [label="go/busy / wait"];
    busy -> idle [label="stop/ok"];
    __start0 -> idle;
}"#;

fn imported(dot: impl AsRef<[u8]>) -> String {
    Project::with("pump.dot", dot).run("import pump.dot").exits(0).to_owned()
}

#[test]
fn import_writes_readable_source_with_the_same_suite() {
    let dot = r#"digraph "any name" {
    0 [label="s0"]; state [color="red"]; "a \"b\""
    0 -> state [label="ACK+PSH(V,V,1)/TIMEOUT"]
    state -> 0 [label="on/RST(ZERO) & close"]
    state -> "a \"b\"" [label="größe/größe"]
}"#;
    let project = Project::with("tcp-server.dot", dot);
    snapshot!(project.transcript(
        &["tcp-server.dot"],
        &["import tcp-server.dot --silent TIMEOUT --silent Timeout"]
    ));
    project.run("import tcp-server.dot -o a.assay").exits(0);
    assert_eq!(
        project.run("gen tests a.assay").exits(0),
        project.run("gen tests tcp-server.dot").exits(0)
    );
}

#[test]
fn every_dialect_gives_the_same_machine() {
    let row = |input: &str, output: &str| {
        format!(
            r#"<<table border="0"><tr><td>{input}</td><td>/</td><td>{output}</td></tr></table>>"#
        )
    };
    let (a, b, c, d) =
        (row("stop", ""), row("go", "ok"), row("go", "busy &#47; wait"), row("stop", "ok"));
    let dialects = [
        format!("digraph {{ idle->idle[label={a}] idle->busy[label={b}] busy->busy[label={c}] busy->idle[label={d}] }}"),
        "digraph { idle -> idle [label=<stop<br/>>] idle -> busy [label=<go<br />ok>] busy -> busy [label=<go<BR/>busy / wait>] busy -> idle [label=<stop/ok>] }".into(),
        "/* c */ strict digraph {\n# 1 \"x\"\nrankdir=LR; node [shape=circle]; edge [label=\"stop/\"]; idle:n -> idle // c\n\
         subgraph cluster { \"idle\" -> { busy } [label=\"go\" + \"/ok\"][color=red] } busy -> busy [label=\"go/busy \\\n/ wait\"] busy -> idle [label=\"stop/ok\",] busy -> idle [label=\"stop/ok\"] };"
            .into(),
        format!("\u{feff}{}", PLAIN.replace('\n', "\r\n")),
        PLAIN.replace('\n', "\r"),
    ];
    let wanted = imported(PLAIN);
    assert!(
        wanted.contains("on go -> busy { emit \"busy / wait\" }")
            && wanted.contains("on stop -> idle\n"),
        "{wanted}"
    );
    dialects.iter().for_each(|dot| assert_eq!(imported(dot), wanted, "{dot}"));
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(PLAIN.as_bytes()).unwrap();
    assert_eq!(
        Project::with("pump.dot.gz", packed.finish().unwrap()).run("import pump.dot.gz").exits(0),
        wanted
    );
}

#[test]
fn one_edge_may_carry_several_transitions() {
    let wanted = imported(r#"digraph { s -> s [label="a/x"] s -> s [label="b/x"] }"#);
    assert_eq!(imported("digraph { s -> s [label=<a | b<br />x>] }"), wanted);
    assert_eq!(imported(r#"digraph { s -> s [label="a/x\nb/x"] }"#), wanted);
}

#[test]
fn the_start_is_the_marked_node_else_the_red_one_else_the_first() {
    for (marks, start) in
        [("c [color=red] __start -> b", "b"), ("c [color=\"red\"]", "c"), ("", "a")]
    {
        let source = imported(format!("digraph {{ a -> b -> c -> a [label=\"i/o\"] {marks} }}"));
        assert!(source.contains(&format!("initial state {start} ")), "{source}");
    }
}

#[test]
fn a_graph_that_is_no_mealy_machine_gets_errors_at_its_edges() {
    let project = Project::with(
        "a.dot",
        "digraph {\n  a -> b [label=\"go/ok\"]\n  a -> c [label=\"go/ok\"]\n  b -> c\n  c -> a [label=\"go\"]\n  __start0 -> a\n  __start1 -> b\n}",
    );
    project.write("b.dot", "graph { a -- b }");
    project.write("c.dot", "digraph {\n  a -> b [label=\"go/ok\"]");
    project.write("d.dot", "digraph { a }");
    project.write("e.dot", "");
    project.write("f.assay", "const A = 1");
    let commands = [
        "check a.dot b.dot c.dot d.dot e.dot --message-format plain",
        "import d.dot",
        "import f.assay",
    ];
    snapshot!(project.transcript(&["a.dot", "b.dot", "c.dot", "d.dot"], &commands));
}

#[test]
fn a_label_that_could_be_one_transition_or_several_is_refused() {
    for label in ["<i/o<br/>j/p>", "\"i/o\\nj/p\\nmore\""] {
        let project = Project::with("m.dot", format!("digraph {{ a -> a [label={label}] }}"));
        assert_eq!(project.findings("m.dot"), [("syntax".to_owned(), 1)], "{label}");
    }
}
