//! A sampled suite takes the bound of every comparison, wherever it stands.

use crate::support::Project;

/// `BOUND` in the spec is 500. The suite is complete, and fails programs in which it is one off.
#[track_caller]
fn takes_the_bound(spec: &str) {
    let project = Project::with("a.assay", spec.replace("BOUND", "500"));
    let suite = project.run("gen tests a.assay --method wp");
    assert_eq!(suite.json()["complete"], true, "{spec}\n{}", suite.stderr);
    project.write("suite.json", &suite.stdout);

    for wrong in ["499", "501"] {
        project.write("b.assay", spec.replace("BOUND", wrong));
        let outcome = project.run("run suite.json -- ASSAY sim b.assay --serve");
        assert_eq!(outcome.status, 1, "with {wrong}: {spec}\n{}", outcome.stderr);
    }
}

fn answering(field: &str, output: &str, value: &str) -> String {
    format!(
        "machine M {{ input a(v: {field})  output o(x: {output})
    initial state S {{ on a stay {{ emit o({value}) }} }} }}"
    )
}

#[test]
fn inside_a_value() {
    let wide = "0..=1000000";
    takes_the_bound(&answering(wide, "int", "if a.v > BOUND && a.v < 90000 { 250 } else { 0 }"));
    takes_the_bound(&answering(wide, "bool", "a.v >= BOUND"));
    takes_the_bound(&answering(wide, "list<int, 1>", "[(a.v == BOUND) as int]"));
    takes_the_bound(&answering(wide, "bool", "a.v * 7 > BOUND * 7 + 3"));
    takes_the_bound(&answering(wide, "bool", "a.v * a.v > BOUND * BOUND"));
    takes_the_bound(&answering("real", "bool", "a.v * 3.0 > BOUND * 3.0"));
    takes_the_bound(&answering("time", "bool", "a.v * 3 > BOUND * 3ms + 1ns"));
    takes_the_bound(&answering("list<0..=9999, 3>", "bool", "len(a.v) > 1 && a.v[1] > BOUND"));
}

fn of_fields(fields: &str, body: &str) -> String {
    format!(
        "enum Gear {{ low, mid, high }}
const LIMITS: list<int, 3> = [100, BOUND, 777]
machine M {{ input a({fields}, v: 0..=1000000)  output o(x: int)  var ok: bool = false
    initial state S {{ on a stay {{ {body} }} }} }}"
    )
}

#[test]
fn for_each_case_of_another_field() {
    let above = |limit: &str| format!("if a.v > {limit} {{ emit o(1) }}");
    takes_the_bound(&of_fields("fast: bool", &above("(if a.fast { 100 } else { BOUND })")));
    takes_the_bound(&of_fields("gear: Gear", &above("LIMITS[a.gear as int]")));
    takes_the_bound(&of_fields("w: 0..=1000000", &above("min(a.w, BOUND)")));
}

#[test]
fn for_each_position_in_a_table() {
    let above = |limit: &str| format!("if a.v > {limit} {{ emit o(1) }}");
    takes_the_bound(&of_fields("w: 0..=299", &above("LIMITS[a.w / 100]")));
    takes_the_bound(&of_fields("l: list<0..=99, 2>", &above("LIMITS[len(a.l)]")));
}

#[test]
fn too_many_cases_are_not_complete() {
    let body = "if a.v > a.p * 1000 + a.q * 100 + a.r { emit o(1) }";
    let project = Project::with(
        "a.assay",
        of_fields("p: 0..=9, q: 0..=9, r: 0..=9", body).replace("BOUND", "1"),
    );
    assert_eq!(project.run("gen tests a.assay --method wp").json()["complete"], false);
}

#[test]
fn of_the_order_of_text() {
    let project = Project::with("a.assay", answering("text", "bool", "a.v < \"m\""));
    project.write("b.assay", answering("text", "bool", "a.v < \"l\""));
    project.run("run a.assay --method wp -- ASSAY sim b.assay --serve").exits(1);
}

#[test]
fn where_its_outcome_shows() {
    let wide = "w: 0..=1000000";
    takes_the_bound(&of_fields(wide, "emit o(a.w * (if a.v > BOUND { 90 } else { 100 }) / 1000)"));
    takes_the_bound(&of_fields(
        wide,
        "emit o(((if a.v > BOUND { 3 } else { 2 }) * a.w > 1000) as int)",
    ));
    takes_the_bound(&of_fields(wide, "emit o(min(a.v, BOUND) * (a.w / 1000))"));
    takes_the_bound(&of_fields(wide, "emit o(a.w * if a.v > BOUND { 7 } else { 5 })"));
    takes_the_bound(&of_fields(wide, "emit o(if a.v > BOUND { max(a.w - 900, 0) } else { 0 })"));
    takes_the_bound(&of_fields(wide, "emit o(min(a.v, BOUND) * a.w)"));
    takes_the_bound(&of_fields(wide, "if a.v > BOUND { if a.w == 77 { emit o(1) } }"));
    takes_the_bound(&of_fields(
        wide,
        "ok = a.v > BOUND; if a.w == 77 { emit o(ok as int) }; ok = false",
    ));
}

#[test]
fn where_the_arms_of_a_statement_differ() {
    let wide = "w: 0..=1000000";
    takes_the_bound(&of_fields(wide, "if a.v > BOUND { emit o(a.w % 2) } else { emit o(0) }"));
    takes_the_bound(&of_fields(
        "k: 0..=3",
        "if a.v > BOUND { emit o([1, 2, 7, 4][a.k]) } else { emit o([1, 2, 3, 4][a.k]) }",
    ));
}

#[test]
fn where_a_later_part_lets_its_outcome_through() {
    takes_the_bound(
        "enum Level { low, high }
machine Grade(limit: int) {
    input raw(v: 0..=1000000, w: 0..=1000000)  output graded(level: Level, w: 0..=1000000)
    initial state S { on raw stay { emit graded(if raw.v > limit { high } else { low }, raw.w) } }
}
machine Gate(least: int) {
    input graded(level: Level, w: 0..=1000000)  output passed(level: Level)
    initial state S { on graded if graded.w >= least && graded.w <= 80 stay { emit passed(graded.level) } }
}
system Line {
    input raw(v: 0..=1000000, w: 0..=1000000)  output passed(level: Level)
    part grade: Grade(BOUND)
    part gate: Gate(70)
    connect raw -> grade.raw
    connect grade.graded -> gate.graded
    connect gate.passed -> passed
}"
        );
}

#[test]
fn where_it_moves_the_bound_of_another() {
    let above = |limit: i64| format!("if a.w > {limit} {{ emit o(1) }}");
    let nested = format!("if a.v > BOUND {{ {} }} else {{ {} }}", above(3000), above(2995));
    takes_the_bound(&of_fields("w: 0..=1000000", &nested));
    takes_the_bound(
        "machine M { input a(v: 0..=100000, w: 0..=100000)  output over  var x: int = 0
    initial state S { on a -> T { x = a.w + if a.v > BOUND { 0 } else { 5 } } }
    state T { after 1 -> S { if x > 3000 { emit over }; x = 0 } } }",
    );
}

#[test]
fn that_a_tag_between_parts_chooses() {
    takes_the_bound(
        "machine Scale(factor: int) {
    input raw(v: 0..=100000, fast: bool)  output tagged(v: int, tag: int)
    initial state S { on raw stay { emit tagged(raw.v * factor, if raw.fast { 0 } else { 1 }) } }
}
machine Trip(limit: int) {
    input tagged(v: int, tag: int)  output trip
    initial state S { on tagged if tagged.v > [100, limit][tagged.tag] stay { emit trip } }
}
system Line {
    input raw(v: 0..=100000, fast: bool)  output trip
    part scale: Scale(3)
    part last: Trip(BOUND * 3)
    connect raw -> scale.raw
    connect scale.tagged -> last.tagged
    connect last.trip -> trip
}",
    );
}

#[test]
fn a_bound_that_a_guessed_field_chooses_is_not_complete() {
    let spec = storing(
        "",
        "set.v * 3",
        "on pick if x > [100, 1500, 7][pick.tag / 1000] stay { emit yes }",
    )
    .replace(", ask", ", pick(tag: 0..=2999)");
    let suite = Project::with("a.assay", spec).run("gen tests a.assay --method wp").json();
    assert_eq!(suite["complete"], false);
}

#[test]
fn of_an_item_and_of_each_root() {
    takes_the_bound(&answering(
        "list<0..=9999, 3>",
        "bool",
        "len(a.v) > 2 && a.v[2] * 3 > BOUND * 3 + 1",
    ));
    takes_the_bound(&answering(
        "0..=9999",
        "bool",
        "(a.v - 100) * (a.v - 400) * (a.v - BOUND) > 0",
    ));
}

#[test]
fn against_each_value_of_a_computed_threshold() {
    takes_the_bound(
        "machine M { input set(v: 0..=1000000), raise  output over
    var x: int = 0
    var limit: int = 100
    initial state S {
        on set -> T { x = set.v }
        on raise if limit < 300 stay { limit = limit * 3 + BOUND }
    }
    state T { after 0 -> S { if x > limit { emit over }; x = 0 } } }",
    );
}

#[test]
fn that_only_one_side_of_is_in_reach() {
    let spec = answering("0..=1000000", "int", "if a.v * 2 <= 18000 { 1 } else { 0 }")
        .replace("on a", "on a if a.v % 9000 == 0 && a.v < 10000");
    let project = Project::with("a.assay", &spec);
    project.write("b.assay", spec.replace("<= 18000", "< 18000"));
    project.run("run a.assay --method wp -- ASSAY sim b.assay --serve").exits(1);
}

#[test]
fn of_min_max_and_abs() {
    let spec = answering("0..=1000000", "int", "min(a.v, 500) + max(a.v, 7000) + abs(a.v - 90000)");
    let suite = Project::with("a.assay", spec).run("gen tests a.assay --method wp").stdout;
    for value in [499, 500, 501, 6999, 7000, 7001, 89999, 90000, 90001] {
        assert!(suite.replace(' ', "").contains(&format!("\"v\":{value}}}")), "{value}");
    }
}

fn storing(variables: &str, stored: &str, rest: &str) -> String {
    format!(
        "machine M {{ input set(v: 0..=1000000), ask  output yes  var x: int = 0  {variables}
    initial state Empty {{ on set -> Full {{ x = {stored} }} }}
    state Full {{ {rest} }} }}"
    )
}

#[test]
fn on_a_stored_value() {
    let tells = |guard: &str| format!("on ask if {guard} stay {{ emit yes }}");
    takes_the_bound(&storing("", "set.v * 4", &tells("x > BOUND * 4")));
    takes_the_bound(&storing("", "set.v + 3000", &tells("x - 3000 > BOUND")));
    takes_the_bound(&storing("var k: int = 4", "set.v", &tells("x * k == BOUND * 4")));
    takes_the_bound(&storing("", "if set.v > BOUND { 1 } else { 0 }", &tells("x == 1")));
}

#[test]
fn in_a_timeout() {
    let then = "{ x = 0; emit yes }";
    takes_the_bound(&storing(
        "",
        "set.v * 2",
        &format!("after 1 if x > BOUND * 2 -> Empty {then}"),
    ));
    let delay = "if x > BOUND * 2 { 1s } else { 2s }";
    takes_the_bound(&storing("", "set.v * 2", &format!("after {delay} -> Empty {then}")));
    takes_the_bound(&storing(
        "",
        "set.v * 2",
        "after 1 -> Empty { if x > BOUND * 2 { emit yes }; x = 0 }",
    ));
}

/// The suite is of the system, which is the last item.
fn relay(converter: &str) -> String {
    format!(
        "machine Converter(factor: int) {{
    input raw(v: 0..=8000000)  output scaled(v: 0..=8000000)  {converter}
}}
machine Trip(limit: int) {{
    input scaled(v: 0..=8000000)  output trip
    initial state S {{ on scaled if scaled.v > limit stay {{ emit trip }} }}
}}
system Relay {{
    input raw(v: 0..=8000000)  output trip
    part first: Converter(2)
    part second: Converter(3)
    part last: Trip(BOUND * 6 + 2)
    connect raw -> first.raw
    connect first.scaled -> second.raw
    connect second.scaled -> last.scaled
    connect last.trip -> trip
}}"
    )
}

#[test]
fn behind_other_parts() {
    takes_the_bound(&relay(
        "initial state S { on raw if raw.v < 100000 stay { emit scaled(raw.v * factor) } }",
    ));
    takes_the_bound(&relay(
        "var held: int = 0
    initial state S { on raw if raw.v < 100000 -> T { held = raw.v } }
    state T { after 0 -> S { emit scaled(held * factor); held = 0 } }",
    ));
}

#[test]
fn a_suite_that_misses_a_bound_is_not_complete() {
    let spec = "machine M {
    input first(v: 0..=1000000), second(v: 0..=1000000), ask
    output yes
    var x: int = 0
    var y: int = 0
    initial state A { on first if first.v > 1000 && first.v < 9000 -> B { x = first.v } }
    state B { on second if second.v > 20000 && second.v < 90000 -> C { y = second.v } }
    state C { on ask if x * x % 1013 > y % 1009 + 700 stay { emit yes } }
}";
    let project = Project::with("a.assay", spec);
    let suite = project.run("gen tests a.assay --method wp").json();
    let text = suite.to_string();
    assert!(suite["complete"] == false && text.contains("the bound of this comparison"), "{text}");
}

#[test]
fn an_untimed_suite_names_the_lines_that_no_run_fires() {
    let spec = "machine M {
    input a, b
    output x, y
    var n: 0..=1 = 0
    initial state S {
        on a stay { emit x }
        on b if n == 1 -> T { emit y }
    }
    state T { on a -> S }
}";
    let project = Project::with("a.assay", spec);
    let lines =
        ["gen tests a.assay --format stats", "gen tests a.assay --method tour --format stats"];
    snapshot!(project.transcript(&["a.assay"], &lines));
}

/// `spec` has the places `FIRST` and `SECOND`, in lines that do the same on either side of a bound.
/// Every complete suite fails each program that has a hole there.
#[track_caller]
fn finds_the_hole(spec: &str, right: [&str; 2], holes: [[&str; 2]; 2]) {
    let with = |[first, second]: [&str; 2]| spec.replace("FIRST", first).replace("SECOND", second);
    let project = Project::with("a.assay", with(right));

    for method in ["w", "wp", "hsi", "auto"] {
        let suite = project.run(&format!("gen tests a.assay --method {method}"));
        assert_eq!(suite.json()["complete"], true, "{method}\n{}", suite.stderr);
        project.write("suite.json", &suite.stdout);

        for hole in holes {
            project.write("b.assay", with(hole));
            let outcome = project.run("run suite.json -- ASSAY sim b.assay --serve");
            assert_eq!(outcome.status, 1, "{method} passes {hole:?}\n{}", outcome.stderr);
        }
    }
}

#[test]
fn in_a_state_that_behaves_like_another() {
    let spec = "machine M { input go(x: 0..=1000000), flip  output o
    initial state A { on go stay { emit o }  on flip -> B }
    state B { on go FIRST stay { emit o }  on go SECOND stay { emit o }  on flip -> A } }";

    finds_the_hole(
        spec,
        ["if go.x < 500", "if go.x >= 500"],
        [["if go.x < 499", "if go.x >= 500"], ["if go.x < 500", "if go.x > 500"]],
    );
    finds_the_hole(
        spec,
        ["during 0..5", "during 5.."],
        [["during 0..4999999999ns", "during 5.."], ["during 0..5", "during 5000000001ns.."]],
    );
}

#[test]
fn on_values_that_lead_to_configurations_that_behave_alike() {
    finds_the_hole(
        "machine M { input status, set(v: 0..=1000000), ask  output o, busy  var x: 0..=1000000 = 0
    initial state A { on set -> B { x = set.v } }
    state B {
        on status stay { emit busy }
        on ask if FIRST -> A { emit o; x = 0 }
        on ask if SECOND -> A { emit o; x = 0 }
    } }",
        ["x < 500", "x >= 500"],
        [["x < 499", "x >= 500"], ["x < 500", "x > 500"]],
    );
    finds_the_hole(
        "machine M { input go(x: 0..=1000000), flip  output o  var k: 0..=1 = 0
    initial state S {
        on flip stay { k = 1 - k }
        on go if FIRST stay { emit o }
        on go if SECOND stay { emit o }
    } }",
        ["go.x < 500 + k", "go.x >= 500 + k"],
        [["go.x < 500", "go.x >= 500 + k"], ["go.x < 500 + k", "go.x >= 500 + 2 * k"]],
    );
}

#[test]
fn around_a_timeout_or_a_line_that_shows_nothing() {
    finds_the_hole(
        "machine M { input go, flip  output o
    initial state A { on go stay { emit o }  on flip -> B }
    state B { on go FIRST stay { emit o }  on flip -> A  after 5 -> C }
    state C { on go stay { emit o }  on flip -> A } }",
        ["", ""],
        [["during 0..4999999999ns", ""], ["during 0..1", ""]],
    );
    finds_the_hole(
        "machine M { input go(x: 0..=1000000), flip, ask  output o
    initial state A { on ask stay { emit o }  on go if go.x < 500 stay  on flip -> B }
    state B { on ask stay { emit o }  on go if go.x < 500 during 3..5 stay  on flip -> A  FIRST } }",
        ["", ""],
        [["on go if go.x == 500 stay { emit o }", ""], ["on go during 5..6 stay { emit o }", ""]],
    );
}

#[test]
fn a_suite_that_has_no_room_for_those_tests_is_not_complete() {
    let spec = "machine M { input go(x: 0..=1000000), up  output o  var n: 0..=40 = 0
    initial state S {
        on up if n < 40 stay { n = n + 1 }
        on go if go.x < n stay { emit o }
        on go if go.x >= n stay { emit o }
    } }";
    let project = Project::with("a.assay", spec);

    let roomy = project.run("gen tests a.assay --method hsi");
    assert_eq!(roomy.json()["complete"], true, "{}", roomy.stderr);

    let tight = project.run("gen tests a.assay --method hsi --max-cost 100");
    assert_eq!(tight.json()["complete"], false, "{}", tight.stderr);
    assert!(tight.stderr.contains("configurations that behave like others"), "{}", tight.stderr);
}

#[test]
fn where_the_line_has_an_effect_and_not_only_where_it_has_none() {
    finds_the_hole(
        "machine M { input go(x: 0..=1000000), flip, ask  output o  var f: bool = true
    initial state A { on go stay { f = true }  on flip -> B  on ask stay { if f { emit o }; f = !f } }
    state B {
        on go if FIRST stay { f = true }
        on go if SECOND stay { f = true }
        on flip -> A
        on ask stay { if f { emit o }; f = !f }
    } }",
        ["go.x < 500", "go.x >= 500"],
        [["go.x < 499", "go.x >= 500"], ["go.x < 500", "go.x > 500"]],
    );
}

#[test]
fn at_the_very_start_of_the_last_window() {
    finds_the_hole(
        "machine M { input go, flip, ask  output o, p
    initial state A { on go -> A { emit o }  on flip -> B  on ask -> Z }
    state B { on go during FIRST -> A { emit o }  on go during SECOND -> A { emit o }  on flip -> A  on ask -> Z }
    state Z { on go during 0..9 -> A { emit o }  on go during 9.. -> A { emit p }  on flip -> A  on ask -> Z } }",
        ["0..5", "5.."],
        [["0..4999999999ns", "5.."], ["0..5", "5000000001ns.."]],
    );
}

#[test]
fn a_counter_that_shows_nothing_is_tried_only_near_its_bound() {
    for count in ["n = min(n + 1, 100)", "if n < 100 { n = n + 1 }"] {
        let spec = format!(
            "machine M {{ input put(size: 0..=1000000)  output big  var n: 0..=100 = 0
    initial state S {{ on put stay {{ if put.size > 500 {{ emit big }}; {count} }} }} }}"
        );
        let suite = Project::with("a.assay", spec).run("gen tests a.assay --method hsi").json();

        assert_eq!(suite["complete"], true);
        assert!(suite["tests"].as_array().unwrap().len() < 20, "{count}");
    }
}

#[test]
fn where_the_other_conditions_let_it_decide() {
    finds_the_hole(
        "machine M { input up, flip, go(x: 0..=1000000)  output o  var n: 0..=20 = 0  var f: bool = false
    initial state S {
        on up if n < 20 stay { n = n + 1 }
        on flip stay { f = !f }
        on go if f && FIRST stay { emit o }
        on go if !f || SECOND stay { emit o }
    } }",
        ["n < 10", "n >= 10"],
        [["n < 9", "n >= 10"], ["n < 10", "n > 10"]],
    );
}

#[test]
fn at_the_nearest_values_of_a_counter_with_long_steps() {
    finds_the_hole(
        "machine M { input up, go(x: 0..=1000000)  output o  var n: 0..=100 = 0
    initial state S {
        on up if n < 100 stay { n = n + 10 }
        on go if FIRST stay { emit o }
        on go if SECOND stay { emit o }
    } }",
        ["n < 45", "n >= 45"],
        [["n < 35", "n >= 45"], ["n < 45", "n >= 55"]],
    );
}
