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
    let idle_stop = row("stop", "");
    let idle_go = row("go", "ok");
    let busy_go = row("go", "busy &#47; wait");
    let busy_stop = row("stop", "ok");
    let dialects = [
        format!("digraph {{ idle->idle[label={idle_stop}] idle->busy[label={idle_go}] busy->busy[label={busy_go}] busy->idle[label={busy_stop}] }}"),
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
    for dot in &dialects {
        assert_eq!(imported(dot), wanted, "{dot}");
    }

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

/// For a snapshot: the statements of each graph, and below them its states or its errors.
fn readings(graphs: &[&str]) -> String {
    let reading = |statements: &&str| {
        let project = Project::with("m.dot", format!("digraph G {{ {statements} }}"));
        let source = project.run("import m.dot").stdout;
        let errors = project.run("check m.dot --message-format short").stderr;

        let is_shown = |line: &&str| match source.is_empty() {
            true => line.starts_with("m.dot"),
            false => ["on ", "after ", "state ", "initial "].iter().any(|it| line.starts_with(it)),
        };
        let lines = if source.is_empty() { &errors } else { &source }.lines().map(str::trim);
        let lines: String = lines.filter(is_shown).map(|line| format!("    {line}\n")).collect();
        format!("{statements}\n{lines}\n")
    };
    graphs.iter().map(reading).collect()
}

#[test]
fn a_label_is_the_text_that_graphviz_draws() {
    snapshot!(readings(&[
        r#"s -> s [label="a&amp;b/&lt;x&gt;"]"#,
        r#"s -> s [label="caf&eacute;/&#x3b1;&#946;&amp;amp;&unknown;"]"#,
        r#"s -> s [label=<caf&eacute;<!-- <b> -->/&rarr;>]"#,
        r#"edge [label="to \H/\G: \E"] s -> t, u"#,
        r#"s -> s [label="a\\n/\x00"]"#,
        r#""s\n" -> "s\l" [label="a/x"]"#,
        r#"s -> t [label="a/x" dir=back]"#,
        r#"edge -> s [label="a/x"]"#,
        r#"subgraph g -> s [label="a/x"]"#,
    ]));
}

#[test]
fn a_spaced_slash_divides_where_every_label_has_one() {
    snapshot!(readings(&[
        r#"s -> s [label="POST /login / 200"] s -> s [label="I/O / text/html / gzip"]"#,
        r#"s -> s [label="GET / / 200"] s -> s [label="GET /a / "] s -> s [label="pwd / /"]"#,
        r#"s -> s [label="a/b / x\nc/d / y"] s -> s [label=<e/f / z>] s -> s [label=<g/h<br/>z>]"#,
        r#"s -> s [label="a/x / y"] s -> s [label="b/z"]"#,
        r#"s -> s [label="POST /login / 200"] s -> s [label="b/z"]"#,
        r#"s -> s [label="POST /login/200"]"#,
    ]));
}

#[test]
fn moore_machines_are_read_and_acceptors_refused() {
    snapshot!(readings(&[
        r#"s [label="0 / 401"] t [label="1 / text/html"] s -> t [label="POST /login"] t -> s [label="GET /"]"#,
        r#"node [shape=record] s [label="{ s | }"] t [label="\N|a\|b / c"] s -> t [label="go\nI/O"] t -> t [label=stay]"#,
        r#"s [label="s/"] t [label="t/x" shape=doublecircle] s -> t [label=a]"#,
        r#"s [label="s / x"] s -> t [label=a]"#,
        r#"s [label="s|x" shape=record] s -> s [label="api/login"]"#,
        r#"s [label="s|x" shape=record] s -> s [label="a / y"]"#,
        r#"s [label="0 / x"] s -> s [label="api/login"]"#,
        r#"s [label="s/x"] s -> s [label="api/login"] s -> s [label="GET /data"]"#,
        r#"s [label="I/O wait"] s -> s [label="a/y"]"#,
        r#"s [label="x|y"] s -> s [label="a:1.0"]"#,
        r#"t [shape=doublecircle] s -> t [label=a]"#,
        r#"node [shape=doublecircle] s -> t [label="GET /data"]"#,
        r#"s [label=s shape=doublecircle] s -> s [label="api/data"] __start0 -> s"#,
        r#"s [shape=doublecircle] s -> s [label="a/x"]"#,
    ]));
}

#[test]
fn the_first_output_of_a_moore_machine_counts() {
    let moore = |first: &str| {
        format!(r#"digraph {{ s [label="s / {first}"] t [label="t / x"] s, t -> t [label=a] }}"#)
    };
    let project = Project::with("a.dot", moore("None"));
    project.write("b.dot", moore("ready"));
    project.write("mealy.dot", r#"digraph { s -> s [label="a/x"] }"#);

    project.run("equiv a.dot b.dot").exits(1);
    project.run("equiv a.dot mealy.dot --silent None").exits(0);
    project.run("import b.dot -o b.assay").exits(0);
    project.run("equiv b.dot b.assay").exits(0);
    assert_eq!(project.run("gen tests b.dot").json()["complete"], true);
}

#[test]
fn a_strict_graph_has_one_edge_between_two_nodes() {
    let twice = r#"strict digraph { s -> s [label="a/x"] s -> s [label="b/y"] }"#;
    assert_eq!(imported(twice), imported(r#"digraph { s -> s [label="b/y"] }"#));

    let project = Project::with("m.dot", twice.replace("\"b/y\"", "\"b/y\" key=2"));
    assert_eq!(project.findings("m.dot"), [("syntax".to_owned(), 1)]);
}

/// For a snapshot: each graph, and below it what `import` says of it.
fn doubts(graphs: &[&str]) -> String {
    let said = |graph: &&str| {
        let project = Project::with("m.dot", graph);
        let findings = project.run("check m.dot --message-format short").stderr;
        let lines = findings.lines().filter(|line| line.starts_with("m.dot"));
        lines.fold(format!("{graph}\n"), |text, line| text + "    " + line + "\n") + "\n"
    };
    graphs.iter().map(said).collect()
}

#[test]
fn a_label_that_is_left_out_gets_a_warning() {
    snapshot!(doubts(&[
        r#"strict digraph { s -> s [label="a/x"] s -> s [label="b/y"] }"#,
        r#"strict digraph { s -> s [label="a/x"] s -> s [label="a/x"] s -> s [color=blue] }"#,
        r#"strict digraph { edge [label="a/x"] s -> s edge [label="b/y"] s -> s }"#,
        r#"digraph { s -> s [label="a/x" key=k] s -> s [label="b/y" key=k] }"#,
        r#"digraph { s -> s [label="a/x" label="b/y"] }"#,
        r#"digraph { __start -> s [label="/hello"] s -> s [label="a/x"] }"#,
        r#"digraph { edge [label="a/x"] __start -> s -> s }"#,
        r#"digraph { __start -> s [label=<a<br />x>] s -> s [label=<a<br />x>] }"#,
    ]));

    let project =
        Project::with("a.dot", r#"strict digraph { s -> s [label="a/x"] s -> s [label="b/y"] }"#);
    project.write("b.dot", r#"digraph { s -> s [label="b/y"] }"#);
    assert!(project.run("equiv a.dot b.dot").exits(0).contains("this label is left out"));
    project.run("check a.dot --deny inexact-import").exits(1);
}

#[test]
fn a_label_with_another_likely_reading_is_not_read_in_silence() {
    snapshot!(doubts(&[
        r#"digraph { s -> s [label="POST /login"] s -> s [label="GET /"] }"#,
        r#"digraph { s -> s [label=<POST /login<br/>200>] s -> s [label="GET /data"] }"#,
        r#"digraph { s -> s [label="POST /login"] s -> s [label="a/x"] }"#,
        r#"digraph { s -> s [label="cd /tmp"] }"#,
        r#"digraph { s -> s [label="coin /unlock"] s -> s [label="push/lock"] }"#,
        r#"digraph { s -> s [label="api/login / 200"] s -> s [label="wait/"] }"#,
        r#"digraph { s -> s [label="0/0, 1/1"] }"#,
        r#"digraph { s -> s [label="ACK(V,V,0)/RST(V,0)"] }"#,
        r#"digraph { s [shape=doublecircle] s -> s [label="a /"] s -> s [label="b/x"] }"#,
    ]));
}

#[test]
fn a_tight_label_does_not_settle_a_second_divider() {
    snapshot!(doubts(&[
        r#"digraph { s -> s [label="api/login / 200"] s -> s [label="a/x"] }"#,
        r#"digraph { s -> s [label="GET / / 200"] s -> s [label="a/x"] }"#,
        r#"digraph { s -> s [label="a\/b/x"] s -> s [label="c/x"] }"#,
        r#"digraph { s -> s [label=<Hello<br/>Hello / Done>] s -> s [label="a/x"] }"#,
        r#"digraph { s -> s [label="Hello / Hello / Done"] s -> s [label="a/x"] }"#,
        r#"digraph { s -> s [label="get/text/html"] s -> s [label="a/x"] }"#,
    ]));
}

#[test]
fn merged_transitions_are_not_read_as_one_in_silence() {
    snapshot!(doubts(&[
        r#"digraph { s -> s [label="a/x; b/y"] }"#,
        r#"digraph { s -> s [label="a / x | b / y"] }"#,
        r#"digraph { s -> s [label="a/x b/y"] }"#,
        r#"digraph { s -> s [label="a/x,\nb/y"] }"#,
        r#"digraph { s -> t [label="0,1/x"] t -> s [label="0/x\n1/y"] }"#,
        r#"digraph { s -> t [label="0,1/x"] t -> s [label="0,0/x\n1/y"] }"#,
        r#"digraph { s -> s [label="a/x, y"] s -> s [label="b / x|y"] }"#,
    ]));
}

#[test]
fn a_first_node_that_no_edge_leaves_is_a_doubtful_start() {
    snapshot!(doubts(&[
        r#"digraph { legend [shape=note] s -> s [label="a/x"] }"#,
        r#"digraph { legend [shape=note] __start -> s s -> s [label="a/x"] }"#,
        r#"digraph { __start -> end s -> end [label="a/x"] }"#,
    ]));
}

#[test]
fn a_port_is_no_part_of_a_moore_output() {
    let moore = |label: &str| {
        imported(format!(r#"digraph {{ s [shape=record label="{label}"] s -> s [label=a] }}"#))
    };
    assert_eq!(moore("<name> s|<out> ok"), moore("s|ok"));
    assert!(moore("s|<none>").contains("emit \"<none>\""));
}

#[test]
fn a_label_that_many_edges_share_counts_for_each() {
    let nodes: String = (0..100).map(|it| format!("n{it} ")).collect();
    let label = "x".repeat(30_000);
    let text = format!("digraph {{ {{{nodes}}} -> {{{nodes}}} [label=\"a/{label}\"] }}");
    assert_eq!(Project::with("m.dot", text).findings("m.dot"), [("limit".to_owned(), 1)]);
}

#[test]
fn a_drawn_machine_keeps_the_slashes_in_its_outputs() {
    let source =
        r#"machine M { input a output "x / y" initial state S { on a stay { emit "x / y" } } }"#;
    let project = Project::with("m.assay", source);
    project.run("draw m.assay -o m.dot").exits(0);
    project.run("equiv m.assay m.dot").exits(0);
}
