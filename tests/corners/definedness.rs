//! `verify` proves nothing that `monitor` could not evaluate.

use crate::support::Project;

fn verdict(lines: &str) -> i32 {
    let spec = format!(
        "machine M {{
    input a(v: 0..=1000), many(l: list<0..=1000, 3>)  output b(w: 0..=1000)
    initial state S {{ on a stay {{ emit b(a.v) }} }}
}}
property P: M {{ {lines} }}
verify M satisfies P"
    );
    let outcome = Project::with("a.assay", spec).run("verify a.assay");
    assert!(!outcome.stdout.contains("bug in Assay"), "{lines}\n{}", outcome.stdout);
    assert!(!outcome.stderr.contains("error["), "{lines}\n{}", outcome.stderr);
    outcome.status
}

#[test]
fn an_expression_with_no_value_is_an_error() {
    let properties = [
        "never a if 100 / (a.v - 500) > 1000",
        "never a if 100 % (a.v - 500) > 1000",
        "never a if a.v * 10000000000000000 < 0",
        "never many if len(many.l) > 0 && many.l[1] > 1000",
        "never b if 100 / (b.w - 500) > 1000",
        "measure m = 100 / (a.v - 500) on a",
        "measure m = 1 on a if 100 / (a.v - 500) > 0",
        "measure m from a to b if 100 / (b.w - 500) > 0",
        "whenever a if false expect b if 100 / (b.w - 500) > 0 within 0..=1",
        "var n: 0..=2 = 0  on a { n = n + 1 }",
        "var n: 0..=2 = 0  on a if n < 2 { n = n + 1; n = n + 1; n = n + 1 }",
        "var n: 0..=1 = 0  on a if n < 1 { n = n + 1 }  on a if n < 1 { n = n + 1 }",
        "var k: time = 1s  on a { k = k * 1000 }",
        "var k: int = 9223372036854775807  on a { k = k + 1 }",
        "var k: int = 9223372036854775807  measure m = k + 1 on a",
        "measure m = (a.v as real * 1e30) as int on a",
        "var n: 0..=999 = 0  on a { n = a.v }",
        "var n: int = 0  on a { n = 100 / (a.v - 500) }",
        "var n: int = 0  on a if 100 / (a.v - 500) > 0 { n = n + 1 }",
        "var n: int = 0  on a { if 100 / (a.v - 500) > 0 { n = n + 1 } }",
    ];
    for lines in properties {
        assert_eq!(verdict(lines), 2, "{lines}");
    }
}

#[test]
fn a_guard_over_two_events_that_may_have_no_value_is_not_proved() {
    let properties = [
        "measure m from a to b if b.w / (a.v - 500) > 0",
        "whenever a forbid many if len(many.l) > 3 && many.l[a.v] == 1 && false within 0..=1  \
         measure m from a to b if b.w / a.v > 0",
    ];
    for lines in properties {
        assert!([2, 3].contains(&verdict(lines)), "{lines}");
    }
}

#[test]
fn an_expression_that_is_guarded_is_proved() {
    let properties = [
        "never a if a.v != 500 && 100 / (a.v - 500) > 1000",
        "measure m = 100 / a.v on a if a.v > 0",
        "var n: int = 0  on a { n = n + 1 }",
        "var n: int = 0  on a if a.v > 0 { n = n + 6 / a.v }",
        "var n: 0..=1000000000 = 0  on a { if n < 1000000000 { n = n + 1 } }",
        "var n: int = 0  on many { n = n + 1 }  measure m = 100 / (n + 1) on many",
        "var n: 0..=2 = 0  on a { n = (n + 1) % 3 }",
        "measure m from a if a.v > 0 to b if b.w / a.v > 0",
    ];
    for lines in properties {
        assert_eq!(verdict(lines), 0, "{lines}");
    }
}

#[test]
fn a_field_declared_narrower_than_the_models_is_an_error() {
    let spec = "machine M { input a(v: 0..=1000)  initial state S { on a stay } }
property P { event a(v: 0..=999)  measure m = a.v on a }
verify M satisfies P";
    Project::with("a.assay", spec).run("verify a.assay").exits(2);
}

#[test]
fn a_counter_beside_a_window_is_proved() {
    let spec = "machine M {
    input up, down  output ack, inc, dec
    var c: 0..=2 = 0
    initial state S {
        on up if c < 2 stay { c = c + 1; emit inc }
        on down if c > 0 stay { c = c - 1; emit dec }
        after 1 -> S { emit ack }
    }
}
property P: M {
    var n: 0..=2 = 0
    on inc { n = n + 1 }
    on dec { n = n - 1 }
    always n <= 2
    whenever inc expect ack within 0..=1
    whenever dec require earlier inc
}
verify M satisfies P";
    Project::with("a.assay", spec).run("verify a.assay").exits(0);
}

#[test]
fn the_monitor_stops_at_the_first_false_across_two_events() {
    let spec = "property P { event a(ok: bool), b(w: int)
    whenever a forbid b if a.ok && 100 / b.w > 1 within 0..=5 }";
    let project = Project::with("a.assay", spec);
    project.write("t.csv", "time,event,ok,w\n0,a,false,\n1,b,,0\n");
    project.run("monitor a.assay t.csv --complete").exits(0);
}

#[test]
fn a_division_that_no_run_reaches_hides_no_value_from_a_proof() {
    // Once `d` is 0 the first line would fail for every value, but its window has closed by then.
    for second in
        ["100 / (go.x / d + 1)", "100 % (go.x % d + 1)", "100 / ([1, go.x + 1][2 * d - 1])"]
    {
        let spec = format!(
            "machine M {{
    input go(x: 0..=10000), arm  output bad, out(v: int)  var d: 0..=1 = 1
    initial state A {{
        on go during 0..1 stay {{ emit out(100 / (go.x + d)); emit out({second}) }}
        on arm during 2.. stay {{ d = 0 }}
        on go if d == 0 && go.x == 77 during 2.. stay {{ emit bad }}
    }}
}}
property Good: M {{ never bad }}
verify M satisfies Good"
        );
        let project = Project::with("a.assay", spec);

        assert!(project.run("verify a.assay").exits(1).contains("77"), "{second}");
        assert!(!project.run("check a.assay").stderr.contains("dead-transition"), "{second}");
    }
}

#[test]
fn two_empty_lists_of_different_types_hide_no_value_from_a_proof() {
    let spec = "machine M {
    input go(i: 0..=10000)  output bad
    var a: list<0..=9, 2> = []
    var b: list<20..=30, 2> = []
    var cap: 20..=30 = 25
    initial state S {
        on go if go.i == 77 || go.i < len(a) && a[go.i] > 3 || go.i < len(b) && min(b[go.i], cap) > 22 stay { emit bad }
    }
}
machine N { input go(i: 0..=10000)  output bad  initial state S { } }
property Good: M { never bad }
verify M satisfies Good";
    let project = Project::with("a.assay", spec);

    assert!(project.run("verify a.assay").exits(1).contains("77"));
    project.run("equiv a.assay#M a.assay#N").exits(1);
    assert!(!project.run("check a.assay").stderr.contains("dead-transition"));
}

#[test]
fn an_overflow_that_no_run_reaches_hides_no_value_from_a_proof() {
    let specs = [
        "machine M { input go(x: 0..=10000)  initial state A { on go stay } }
property Good: M {
    never go if go.x < 3 && 3650d * (go.x as real) < 0s && go.x > 0
    never go if go.x == 77
}
verify M satisfies Good",
        "machine M {
    input go(x: 0..=10000), arm  output bad, hi  var k: time = 1
    initial state A {
        on go if k * (go.x as real) > 0.5 during 0..1 stay { emit hi }
        on arm during 2.. stay { k = 3650d }
        on go if k > 2 && go.x == 77 during 2.. stay { emit bad }
    }
}
machine N {
    input go(x: 0..=10000), arm  output bad, hi
    initial state A { on go if go.x > 0 during 0..1 stay { emit hi } }
}
property Good: M { never bad }
verify M satisfies Good",
        "const STEP: list<time, 2> = [1s, 3650d]
machine M {
    input go(x: 0..=10000, i: 0..=1)  output bad
    initial state A { on go if go.x == 77 && go.i == 1 stay { emit bad } }
}
property Good: M {
    never go if go.x < 10 && STEP[go.i] * go.x < 0s
    never bad
}
verify M satisfies Good",
    ];
    for spec in specs {
        let outcome = Project::with("a.assay", spec).run("verify a.assay");
        assert!([1, 3].contains(&outcome.status), "{spec}\n{outcome:?}");
    }
}

#[test]
fn a_failure_that_no_run_reaches_does_not_stand_for_one_that_does() {
    let spec = "machine Gate { input go(x: 0..=10000)  otherwise forbid
    initial state S { on go if go.x >= 100 stay } }
machine Q {
    input go(x: 0..=10000)  var f: bool = false
    initial state B {
        on go if 100 / (go.x / 200) > 0 && f during 5.. stay
        on go if 100 / (go.x % 772 - 5) > 0 && f during 0..1 stay
        after 2 -> B
    }
}
system Sys { input go(x: 0..=10000)  output bad
    part g: Gate  part q: Q
    connect go -> g.go  connect go -> q.go }
property Good: Sys { never bad }
verify Sys satisfies Good";
    let outcome = Project::with("a.assay", spec).run("verify a.assay");
    assert!(outcome.status == 2 && outcome.stderr.contains("777"), "{outcome:?}");
}

#[test]
fn an_empty_list_of_variants_hides_no_value_from_a_proof() {
    let spec = "enum C { red, green }
machine M {
    input go(i: 0..=10000)  output bad
    var a: list<20..=30, 2> = []
    var b: list<C, 2> = []
    initial state S {
        on go if go.i == 77 || go.i < len(a) && a[go.i] > 22 || go.i < len(b) && (if go.i < 100 { b[go.i] } else { C.red }) == C.green stay { emit bad }
    }
}
machine N { input go(i: 0..=10000)  output bad  initial state S { } }
property Good: M { never bad }
verify M satisfies Good";
    assert!(Project::with("a.assay", spec).run("verify a.assay").exits(1).contains("77"));
}

#[test]
fn an_error_in_a_guard_is_found_however_deep_it_lies() {
    let spec = "const T: list<0..=9, 4> = [1, 2, 3, 4]
machine M { input tick, go  output hi  var n: 0..=4000 = 0
 initial state S { on tick if n < 4000 stay { n = n + 1 }
   on go if T[n / 1000] > 0 stay { emit hi } } }";
    let outcome = Project::with("a.assay", spec).run("check a.assay");
    assert!(outcome.status == 1 && outcome.stderr.contains("out-of-range"), "{outcome:?}");
}
