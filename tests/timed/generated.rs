//! Generated models, monitors and tests, compiled and run.

use std::fmt::Write;

use fastrand::Rng;

use crate::oracle::{self, Event};
use crate::random::Machine;
use crate::sim::{LINE, ORDERS};
use crate::support::Project;
use crate::{KETTLE, monitor};

fn generate(project: &Project, what: &str, file: &str) {
    project.run(&format!("gen {what} --format rust -o {file}")).exits(0);
}

#[test]
fn rust_models_and_monitors_agree_with_the_oracle() {
    let project = Project::with("driver.rs", include_str!("driver.rs.in"));
    let mut modules = String::new();
    let mut calls = String::new();
    let mut expected = String::new();
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let machine = Machine::random(rng);
        let (trace, end) = oracle::random_trace(&machine, rng, oracle::CLEAR);
        project.write("m.assay", machine.source());
        generate(&project, "monitor m.assay", &format!("m{seed}.rs"));
        writeln!(modules, "mod m{seed};").unwrap();

        writeln!(calls, "println!(\"{{:?}}\", replay!(m{seed}, {trace:?}, {end}));").unwrap();
        let outputs: Vec<&Event> = trace.iter().filter(|event| !oracle::is_input(event)).collect();
        writeln!(expected, "{outputs:?}").unwrap();

        let mut verdicts = vec![(trace.clone(), true)];
        if let Some(spoiled) = monitor::spoiled(&trace, rng) {
            verdicts.push((spoiled, false));
        }
        for (trace, is_true) in verdicts {
            writeln!(calls, "println!(\"{{}}\", accepts!(m{seed}, {trace:?}));").unwrap();
            writeln!(expected, "{is_true}").unwrap();
        }
    }

    project.write("main.rs", format!("{modules}include!(\"driver.rs\");\nfn main() {{\n{calls}}}"));
    assert_eq!(project.run_rust("main.rs", &[]).exits(0), expected);
}

#[test]
fn a_system_runs_alike_as_source_json_and_rust() {
    let project = Project::with("line.assay", LINE);
    project.write("orders.csv", ORDERS);
    project.run("gen model line.assay --format json -o line.json").exits(0);
    project.run("gen model line.assay --format assay -o flat.assay").exits(0);
    let trace = project.run("sim line.assay --input orders.csv");
    for file in ["line.json", "flat.assay"] {
        assert_eq!(project.run(&format!("sim {file} --input orders.csv")).exits(0), trace.exits(0));
    }
    generate(&project, "model line.assay", "line.rs");
    project.write(
        "main.rs",
        "mod line;
use std::time::Duration;
fn main() -> Result<(), line::Fault> {
    let mut model = line::Model::new()?;
    model.send(line::Input::Order { id: 7 })?;
    model.advance(Duration::from_millis(100))?;
    model.send(line::Input::Order { id: 8 })?;
    println!(\"{:?}\", model.advance(Duration::from_secs(1))?);
    Ok(())
}",
    );
    let said = project.run_rust("main.rs", &[]);
    assert_eq!(said.exits(0), "[(400ms, Shipped { id: 7 }), (600ms, Shipped { id: 8 })]\n");
}

/// The code under test is the generated model of the spec, or of a spec with a day cut short.
#[test]
fn rust_tests_let_a_day_pass_without_sleeping() {
    let project = Project::with("kettle.assay", KETTLE);
    project.write("main.rs", include_str!("kettle.rs.in"));
    generate(&project, "tests kettle.assay --method tree", "kettle.rs");
    for (source, status) in [(KETTLE.to_owned(), 0), (KETTLE.replace("24h", "86399.999s"), 101)] {
        project.write("built.assay", source);
        generate(&project, "model built.assay", "built.rs");
        project.run_rust("main.rs", &["--test"]).exits(status);
    }
}
