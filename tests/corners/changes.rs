//! `--changed-from` keeps no tests only for versions that are proved alike.

use crate::support::Project;

const RUN: &str = "run new.assay --changed-from old.assay -- ASSAY sim old.assay --serve";

fn versions(spec: &str, old: &str, new: &str) -> Project {
    let project = Project::with("old.assay", spec.replace("CHANGE", old));
    project.write("new.assay", spec.replace("CHANGE", new));
    project
}

const SCALED: &str = "machine M {
    input set(v: int), ask
    output hit
    var x: int = 0
    var k: int = CHANGE
    initial state S {
        on set stay { x = set.v }
        on ask if x * k == 3000 stay { emit hit }
    }
}";

#[test]
fn a_changed_first_value_fails_the_old_version() {
    versions(SCALED, "3", "4").run(RUN).exits(1);
}

#[test]
fn an_undecided_change_is_refused() {
    let spec = SCALED.replace("x * k == 3000", "x * x % 1000003 * k == 123457 * 9");
    let project = versions(&spec, "3", "9");
    snapshot!(project.transcript(&["old.assay", "new.assay"], &[RUN]));
}

#[test]
fn a_comment_is_no_change() {
    versions(SCALED, "3", "3 // the factor").run(RUN).exits(0);
}

#[test]
fn a_renamed_variant_is_a_change() {
    let spec = "enum Level { ok, CHANGE }
machine M {
    input a(v: 0..=100000)  output o(l: Level)
    initial state S { on a stay { emit o(if a.v > 900 { CHANGE } else { ok }) } }
}";
    versions(spec, "alarm", "warn").run(RUN).exits(1);
}

#[test]
fn tests_that_the_old_version_passes_get_one_that_it_fails() {
    let spec = "machine M {
    input a(v: 0..=100000)  output o(x: int)
    initial state S { on a stay { emit o(CHANGE) } }
}";
    let project = versions(spec, "a.v / 50000", "(a.v + 1) / 50000");
    project.run(&RUN.replace(" --changed", " --method wp --changed")).exits(1);
}
