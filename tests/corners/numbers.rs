//! A program's integers are compared exactly, and its reals as floats.

use crate::support::Project;

/// Whether a program that answers `answer` passes, both the spec and its stored suite.
fn passes(ty: &str, expected: &str, answer: &str) -> bool {
    let spec = format!(
        "machine M {{ input ask  output o(n: {ty})  initial state S {{ on ask stay {{ emit o({expected}) }} }} }}"
    );
    let project = Project::with("a.assay", spec);
    project.run("gen tests a.assay -o suite.json").exits(0);
    let program = format!(
        r#"while read -r line; do
    case "$line" in
        *send*) echo '{{"outputs":[{{"event":"o","fields":{{"n":{answer}}}}}]}}' ;;
        *) echo '{{"outputs":[]}}' ;;
    esac
done"#
    );
    project.write("program.sh", program);

    let status = project.run("run a.assay -- sh program.sh").status;
    assert_eq!(project.run("run suite.json -- sh program.sh").status, status);
    assert!(status < 2, "{expected} and {answer}");
    status == 0
}

#[test]
fn no_integer_or_time_is_rounded() {
    assert!(!passes("int", "9007199254740993", "9007199254740992.0"));
    assert!(!passes("int", "9007199254740992", "9007199254740993.0"));
    assert!(!passes("int", "9007199254740993", "9.007199254740992e15"));
    assert!(!passes("int", "3", "3.0000000000000001"));
    assert!(!passes("list<int, 1>", "[9007199254740993]", "[9007199254740992.0]"));
    assert!(!passes("time", "1700000000s + 1ns", "1700000000.0"));
    assert!(passes("int", "9007199254740993", "9007199254740993.0"));
    assert!(passes("int", "3000", "3e3"));
    assert!(!passes("time", "1700000000s + 500ms", "1700000000.500000001"));
}

#[test]
fn any_spelling_of_a_float_meets_a_real() {
    assert!(passes("real", "0.1", "0.10000000000000001"));
    assert!(passes("real", "3.0", "3"));
    assert!(passes("real", "1700000000.1", "1700000000.099999905"));
    assert!(passes("real", "1e22", "10000000000000000000000"));
    assert!(!passes("real", "0.1", "0.10000000000000002"));
}

#[test]
fn a_real_literal_is_the_nearest_float() {
    let mut rng = fastrand::Rng::with_seed(1);
    let literals: Vec<String> = (0..300)
        .map(|_| format!("{}.{:017}", rng.u32(..100_000), rng.u64(..10u64.pow(17))))
        .chain(["1887.0000000000002", "0.00000000000000000000000000123"].map(String::from))
        .collect();
    let emits: Vec<String> = literals.iter().map(|literal| format!("emit o({literal})")).collect();
    let spec = format!(
        "machine M {{ output o(r: real)  initial state S {{ after 0 -> T {{ {} }} }}  state T {{}} }}",
        emits.join("; ")
    );

    let outputs = Project::with("a.assay", spec).run("sim a.assay").json_lines();
    let seen = outputs.iter().map(|output| output["fields"]["r"].as_f64().unwrap());
    let nearest = literals.iter().map(|literal| literal.parse::<f64>().unwrap());
    assert_eq!(Vec::from_iter(seen), Vec::from_iter(nearest));
}

#[test]
fn the_least_integer_has_a_remainder() {
    assert!(passes("int", "(-9223372036854775807 - 1) as int % -1", "0"));
}

#[test]
fn an_id_that_a_spreadsheet_has_shortened_is_refused() {
    let project = Project::with("a.assay", "property P { event a(id: int)  never a if a.id < 0 }");
    for (id, status) in
        [("1.23457E+18", 2), ("1.23457E+11", 2), ("1234570000000000000", 0), ("3e3", 0)]
    {
        project.write("t.csv", format!("time,event,id\n0,a,{id}\n"));
        project.run("monitor a.assay t.csv").exits(status);
    }
}
