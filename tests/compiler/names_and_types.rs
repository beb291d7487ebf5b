//! What the checker says about each form.

use crate::support::Project;
use crate::syntax_errors::checked;

#[test]
fn unknown_names_get_a_guess() {
    snapshot!(checked(
        "
enum Colour { red, green }
machine M {
    input request(id: 0..=7), paint(colour: Colour)
    output reply(id: 0..=7)
    var count: u8 = 0
    state Idle {
        on reqest -> Bussy
        on reply -> Busy
        on paint if paint.colour == gren stay { cuont = 1 }
    }
    state Busy {
        on request if id > 1 && request.ix < 5 -> Idle { emit request(1) }
    }
}"
    ));
}

#[test]
fn type_errors() {
    snapshot!(checked(
        r#"
machine M(patience: time = 10) {
    input job(size: 1..=4), "J3.2"(track: int)
    output done(count: 0..=3)
    var n: 0..=3 = 7
    var seen: bool = false
    initial state A {
        on job if job.size -> A { emit done }
        on "J3.2" if "J3.2".track == 1 during 5..2 -> A { emit done(1, 2) }
        after n -> B { seen = n; patience = 1 }
    }
    state B {
        after exponential(mean = 3) if seen && n + 0.5 > 1 -> A
        on job during 0..n stay { emit done(total = 1) }
    }
}"#
    ));
}

#[test]
fn duplicates_and_cycles() {
    snapshot!(checked(
        "
const A = B + 1
const B = A
type T = 5..=2
interface L { input a, a }
enum L { x }
machine M {
    initial state S { }
    initial state T { }
    state S { }
}
system Outer { part inner: Outer }"
    ));
}

#[test]
fn systems() {
    snapshot!(checked(
        "
machine Stage(delay: time) {
    input job(size: 0..=3)
    output done(size: 0..=3)
    initial state Idle { on job during 0..delay stay { emit done(job.size) } }
}
system Line {
    input order(size: int)
    output shipped(size: 0..=3)
    part stage[3]: Stage(delay = 2)
    part lazy: Stage
    part instant: Stage(0)
    connect order -> stage[0].job
    for i in 0..3 { connect stage[i].done -> stage[i + 1].job }
    connect stage.done -> shipped
    connect stage[2].job -> shipped
    connect instant -> shipped
}"
    ));
}

#[test]
fn flows_and_properties() {
    snapshot!(checked(
        r#"
interface Radio { input ping(id: int)  output ping(id: int), lost }
flow F: Radio where "org:resource" == "Pete" {
    event deposit
    rule S = depsit ping output.ping @ 30 | J3.x
}
property P: Radio {
    var n: int = 0
    whenever input.ping expect output.ping if ping.id == 1 within 0..=5
    on lost { emit lost }
    measure gap from lost to lost
    always mean(gap) < 3 && lost is Idle
    finally mean(gpa) < 3
    finally n > 0
}"#
    ));
}

#[test]
fn pairs_processes_graphs_and_experiments() {
    snapshot!(checked(
        "
interface L { input a(v: 0..=3)  output x }
pair P: L { given Idle  send a(9)  send x  expect x  expect x within 0..=1 }
scenario S = P, L
process Shop {
    block in: source(every = exponential(5))
    block fork: branch(odds = [0.3, 0.6])
    block line: qeue
    block out: sink
    block work: delay(time = 3, capacity = 0)
    connect out -> in
}
graph G { event Run { schedule Rnu after uniform(min = 2, max = 1) } }
experiment E: L { until 1  until 2  watch P }
verify P satisfies S"
    ));
}

#[test]
fn every_form_with_every_clause_is_accepted() {
    let spec = r#"
enum Mode { fast, slow }
const SLOTS = 2
const PAUSE: time = 1.5ms
type Id = 0..SLOTS
interface Link { input request(id: Id, mode: Mode), "re set"  output reply(id: Id) }

machine Server(patience: time, mode: Mode = fast): Link {
    var waiting: list<Id, SLOTS> = []
    invariant waiting.len() <= SLOTS
    partition request { category kind { quick: request.mode == fast, calm: request.mode == Mode::slow } exclude quick && calm }
    initial state Idle { on request as r if r.mode == mode -> Busy { waiting = push(waiting, r.id) } }
    state Busy {
        on "re set" during PAUSE.. -> Idle { waiting = [] }
        after patience * 2 -> Idle { emit reply(id = first(waiting)); waiting = waiting.rest() }
    }
}
system Tower(floors: int = 2): Link {
    part here: Server(patience = 1 / 2)
    part above[if floors > 1 { 1 } else { 0 }]: Tower(floors - 1)
    connect request -> here.request
    connect "re set" -> here."re set"
    connect here.reply -> reply
    for i in 0..min(floors - 1, 1) {
        connect request -> above[i].request
        connect "re set" -> above[i]."re set"
        connect above[i].reply -> reply
    }
}
flow Inner { event a, b  rule S = a b }
repeating flow Outer by case, "org:group" reads event, lifecycle where `org:resource` != "Pete" && cost / 2 > 10.5 {
    event c
    otherwise ignore
    rule S = Inner & c @ 1/4 | c c c
}
property Watch: Tower by id {
    var open: int = 0
    on request { open = open + 1 }
    whenever request as r expect here.reply if reply.id == r.id within 0..=2min
    whenever "re set" forbid reply within 0..1 until request
    whenever reply require earlier request
    never above[0].here.reply if open < 0
    sequence request, reply
    always here is Idle || len(above[0].here.waiting) <= SLOTS
    measure latency from request to reply
    measure ids = request.id on request
    finally mean(latency) <= 8 && count(ids) > 0 && max(ids) < 2 && variance(ids) < 0.5
}
pair Answer: Server(1) { given Idle  send request(1, fast) after 2  expect reply(_) within 2..=2 }
pair Quiet: Link { send "re set"  expect nothing for 5 }
scenario Both = Answer, Quiet
process Shop(gap: time = 5) {
    block in: source(every = exponential(rate = 1 / 5), batch = 2, first = gap, limit = unlimited)
    block fork: branch(odds = [1 / 3, 2 / 3])
    block line: queue
    block desk: service(time = triangular(min = 1, mode = 2, max = 4), servers = 2, queue = 5)
    block join: assembler(time = normal(mean = 3, sd = 0.5), needs = [1, 2])
    block out: sink
    connect in -> fork[0] -> line -> join[0] -> out
    connect fork[1] -> desk -> join[1]
}
graph Single {
    var waiting: int = 0
    initial event Run { schedule Arrive after uniform(min = 1, max = 2) }
    event Arrive { waiting = waiting + 1; schedule Arrive after 5 if waiting < 9 priority -1 }
}
experiment Soak: Tower, Tower(floors = 3) {
    send request(uniform(min = 0, max = 1), fast) every exponential(mean = 4)
    send "re set" at 1, 2h
    until 8h
    replications 10
    watch Watch
}
verify Tower equals Tower(floors = 2)
"#;
    let outcome = Project::with("a.assay", spec).run("check a.assay --message-format plain");
    assert_eq!(outcome.stderr, "checked 1 file: no findings\n");
}

#[test]
fn imports() {
    let project = Project::with(
        "lib/common.assay",
        "import \"deep.assay\"\nenum Colour { red }\nconst N = M + 1\ntype Id = 0..=N",
    );
    project.write("lib/deep.assay", "const M = 1");
    project.write("lib/other.assay", "const N = 9");
    project.write("lamp.dot", "digraph { off -> on [label=\"press/lit\"] }");
    project.write(
        "good.assay",
        "import \"lib/common.assay\"\nimport \"lib/other.assay\" as other\nimport \"lamp.dot\" as Light\n\
         interface L { input a(id: Id, colour: Colour) }\nconst SUM: 11..=11 = N + other.N\n\
         pair P: Light { send press  expect lit within 0..=0 }",
    );
    assert_eq!(project.findings("good.assay"), []);
    project.write("loop.assay", "import \"bad.assay\"");
    project.write(
        "bad.assay",
        "import \"lib/common.assay\"\nimport \"lib/other.assay\"\nimport \"loop.assay\" as l\nimport \"gone.assay\" as gone\n\
         import std.dev as d\nconst A = N\nconst B = M\nconst C = gone.X",
    );
    project.write("idle.assay", "import \"lib/deep.assay\"");
    snapshot!(project.transcript(
        &["bad.assay", "loop.assay", "idle.assay"],
        &["check bad.assay idle.assay --message-format plain"]
    ));
}
