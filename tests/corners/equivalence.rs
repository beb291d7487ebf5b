//! `equiv` on fields with too many values to list.

use crate::support::Project;

/// A machine that answers `a(v: 0..=100000)` with `o`, by these lines.
fn machine(declarations: &str, output: &str, lines: &str) -> String {
    format!(
        "{declarations}
machine M {{ input a(v: 0..=100000)  output o(x: {output})  initial state S {{ {lines} }} }}"
    )
}

fn answering(declarations: &str, output: &str, value: &str) -> String {
    machine(declarations, output, &format!("on a stay {{ emit o({value}) }}"))
}

fn verdict(first: &str, second: &str) -> i32 {
    let project = Project::with("a.assay", first);
    project.write("b.assay", second);
    let status = project.run("equiv a.assay b.assay").status;
    assert_eq!(project.run("equiv b.assay a.assay").status, status, "{first}\n{second}");
    status
}

#[test]
fn variants_are_compared_by_name() {
    let level = |variants: &str, high: &str| {
        let value = format!("if a.v > 900 {{ {high} }} else {{ ok }}");
        answering(&format!("enum Level {{ {variants} }}"), "Level", &value)
    };
    assert_eq!(verdict(&level("ok, alarm", "alarm"), &level("ok, warn, alarm", "warn")), 1);
    assert_eq!(verdict(&level("ok, alarm", "alarm"), &level("ok, warn", "warn")), 1);
    assert_eq!(verdict(&level("ok, alarm", "alarm"), &level("ok, warn, alarm", "alarm")), 0);
    assert_eq!(verdict(&level("ok, alarm", "alarm"), &level("alarm, ok", "alarm")), 0);
}

#[test]
fn variants_in_lists_are_never_compared_by_position() {
    let levels = |variants: &str, high: &str| {
        let value = format!("if a.v == 90000 {{ [ok, {high}] }} else {{ [ok] }}");
        answering(&format!("enum Level {{ {variants} }}"), "list<Level, 2>", &value)
    };
    assert_ne!(verdict(&levels("ok, alarm", "alarm"), &levels("ok, warn, alarm", "warn")), 0);
}

#[test]
fn the_order_of_variants_counts_where_the_spec_reads_it() {
    let position = |variants: &str| {
        let value = "(if a.v > 900 { high } else { low }) as int";
        answering(&format!("enum E {{ {variants} }}"), "int", value)
    };
    assert_eq!(verdict(&position("low, mid, high"), &position("low, high, mid")), 1);
}

#[test]
fn a_value_for_which_an_untaken_expression_fails_is_still_tried() {
    let with = |at_700: &str, others: &str| {
        let lines = format!(
            "on a if a.v != 700 stay {{ {others} }}  on a if a.v == 700 stay {{ emit o({at_700}) }}"
        );
        machine("", "int", &lines).replace("100000", "1000")
    };
    let branching = "if 1000 / (a.v - 700) > 3 { emit o(1) }";
    assert_eq!(verdict(&with("5", branching), &with("6", branching)), 1);

    let first = with("5", "emit o(1000 / (a.v - 700))");
    let second = with("6", "emit o(-1000 / (700 - a.v))");
    assert_eq!(verdict(&first, &second), 1);
}

#[test]
fn an_overflow_within_declared_ranges_is_found() {
    let first = answering("", "int", "a.v * 100000000000000 - a.v * 100000000000000");
    assert_eq!(verdict(&first, &answering("", "int", "0")), 2);
}

#[test]
fn graphs_with_enums_are_compared_wherever_those_stand() {
    let graph = |before: &str, next: &str| {
        format!(
            "{before} enum Light {{ red, amber, green }}
graph G {{
    var light: Light = red
    initial event Run {{ schedule Turn after 1 }}
    event Turn {{ light = {next}; schedule Turn after 1 if light != red }}
}}"
        )
    };
    assert_eq!(verdict(&graph("", "green"), &graph("// moved\n", "green")), 0);
    assert_eq!(verdict(&graph("", "green"), &graph("", "red")), 1);
}
