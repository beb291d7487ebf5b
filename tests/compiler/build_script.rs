//! `assay::Build`, run as Cargo runs a build script: in a process of its own, with `OUT_DIR` set.

use crate::support::{Outcome, Project};

const SPEC: &str = "import \"types.assay\"\nmachine Door {\n    input open(wide: Flag)\n    var spare: int = 0\n    initial state Shut { }\n}\n";

/// The file for which the script asks for a tour, and for an extra state that a tour does not use.
const TOURED_SPEC: &str = "toured.assay";

/// Is the build script when `script` below starts this test binary again.
#[test]
fn as_a_build_script() {
    let Ok(spec) = std::env::var("SPEC") else {
        let error = assay::Build::new("examples/door/specs/door.assay")
            .tests()
            .out_dir("no/such/folder")
            .run()
            .unwrap_err();
        let error = error.to_string();
        return assert!(error.starts_with("there is no folder `no/such/folder`"), "{error}");
    };
    println!("\nBEGIN");
    let mut build = assay::Build::new(&spec).tests();
    if spec == TOURED_SPEC {
        build = build.method(assay::Method::Tour).extra_states(1);
    }
    if let Err(error) = build.run() {
        println!("Error: {error:?}");
    }
    println!("END");
}

fn script(project: &Project, spec: &str) -> String {
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    command
        .args(["--exact", "build_script::as_a_build_script", "--nocapture"])
        .current_dir(project.path(""))
        .env("SPEC", spec)
        .env("OUT_DIR", ".");
    let outcome = Outcome::from(command.output().unwrap());
    outcome.exits(0).split_once("BEGIN\n").unwrap().1.split_once("END").unwrap().0.to_owned()
}

#[test]
fn cargo_hears_of_every_file_warning_and_error() {
    let project = Project::with("specs/door.assay", SPEC);
    project.write("specs/types.assay", "type Flag = bool");
    project.write("specs/bad.assay", SPEC.replace("Flag", "Flg"));
    let good = script(&project, "specs/door.assay");
    let bad = script(&project, "specs/bad.assay");
    snapshot!(format!(
        "{}{good}\n{}{bad}",
        project.transcript(&["specs/door.assay"], &[]),
        project.transcript(&["specs/bad.assay"], &[])
    ));
    assert!(project.path("door.rs").exists() && !project.path("bad.rs").exists());
}

#[test]
fn the_output_is_rewritten_only_when_it_changes() {
    let project = Project::with("door.assay", SPEC);
    project.write("types.assay", "type Flag = bool");
    script(&project, "door.assay");
    let long_ago = std::time::SystemTime::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000);
    std::fs::File::options()
        .write(true)
        .open(project.path("door.rs"))
        .unwrap()
        .set_modified(long_ago)
        .unwrap();
    let is_untouched =
        || project.path("door.rs").metadata().unwrap().modified().unwrap() == long_ago;
    project.write("types.assay", "type Flag = bool // a comment");
    script(&project, "door.assay");
    assert!(is_untouched());
    project.write("types.assay", "type Flag = 0..=2");
    script(&project, "door.assay");
    assert!(!is_untouched() && project.read("door.rs").contains("wide: 2"));
}

#[test]
fn two_calls_that_would_write_one_file_are_an_error() {
    use assay::Build;

    let machine =
        |name| format!("machine {name} {{ input go  initial state S {{ on go stay }} }}\n");
    let project = Project::with("a/door.assay", machine("A") + &machine("B"));
    project.write("b/door.assay", machine("C"));
    project.write("b/Door.dot", "digraph { __start0 -> s; s -> s [label=\"go/x\"] }");
    project.write("b/gate.assay", machine("D"));
    let build = |spec| Build::new(project.path(spec)).out_dir(project.path(""));

    build("a/door.assay#A").tests().run().unwrap();
    let first = project.read("door.rs");

    for second in [
        build("b/door.assay").tests(),
        build("b/Door.dot").tests(),
        build("a/door.assay#B").tests(),
        build("a/door.assay#A").monitors(),
        build("a/door.assay#A").tests().extra_states(1),
        build("b/gate.assay").tests().module("Door"),
        build("b/door.assay").tests().out_dir(project.path("a/..")),
    ] {
        let error = second.run().unwrap_err().to_string();
        assert!(error.starts_with("two `Build` calls would write `door.rs`"), "{error}");
        assert!(error.contains("door.assay#A") && error.contains(".module("), "{error}");
        assert_eq!(project.read("door.rs"), first);
    }

    for harmless in [
        build("b/../a/door.assay#A").tests(),
        build("b/door.assay"),
        build("b/door.assay").tests().module("other"),
        build("b/door.assay").tests().out_dir(project.path("b")),
    ] {
        harmless.run().unwrap();
    }

    let before = project.read("door.rs");
    project.write("a/door.assay", machine("A").replace("go", "halt"));
    let error = build("a/door.assay#A").tests().run().unwrap_err().to_string();
    assert!(error.starts_with("two `Build` calls would write `door.rs`"), "{error}");
    assert_eq!(project.read("door.rs"), before);
}

#[test]
fn a_missing_folder_is_named_with_the_remedy() {
    let spec = "machine A { input go  initial state S { on go stay } }";
    let project = Project::with("door.assay", spec);
    let build = assay::Build::new(project.path("door.assay")).out_dir(project.path("generated"));

    let error = build.tests().run().unwrap_err().to_string();
    assert!(error.starts_with("there is no folder `"), "{error}");
    assert!(error.contains("generated`") && error.contains("create_dir_all"), "{error}");
}

#[test]
fn remedies_name_rust_methods_and_no_flags() {
    use assay::{Build, Method, TestOptions};

    let spec = "machine A { input go  output went  initial state S { on go stay { emit went } } }";
    let project = Project::with("door.assay", spec);
    let refusal = |options: TestOptions| {
        let build = Build::new(project.path("door.assay")).out_dir(project.path(""));
        build.tests().test_options(options).run().unwrap_err().to_string()
    };

    let error = refusal(TestOptions::default().method(Method::W).extra_states(1).max_cost(1));
    let help = "lower `extra_states`, use `.method(Method::Auto)`, \
                narrow the ranges of fields and variables, settle for `.method(Method::Tour)` \
                or raise `TestOptions::max_cost`";
    assert!(error.contains(help), "{error}");

    let error = refusal(TestOptions::default().method(Method::Mcdc));
    let example = "`TestOptions::default().method(Method::Auto).and_method(Method::Mcdc)`";
    assert!(error.contains("`.method(Method::Mcdc)` finds nothing to test in `A`"), "{error}");
    assert!(error.contains(example), "{error}");

    let compiled = assay::compile(project.path("door.assay")).unwrap();
    let error = compiled.tests(&TestOptions::default().max_cost(1)).unwrap_err().to_string();
    assert!(error.contains("raise `TestOptions::max_cost`") && !error.contains("`--"), "{error}");
}

#[test]
fn warnings_offer_only_what_a_build_script_can_do() {
    let dead_lines: String =
        (0..25).map(|state| format!("state Dead{state} {{ on go stay }}\n")).collect();
    let spec = format!("machine A {{ input go\n initial state S {{ on go stay }}\n{dead_lines}}}");
    let project = Project::with(TOURED_SPEC, spec);

    let output = script(&project, TOURED_SPEC);
    let unused = "A: `extra_states` changes only `Method::Auto`, `Method::W`, `Method::Wp` and `Method::Hsi`\n";
    assert!(output.contains(unused), "{output}");
    assert!(output.contains("A: and 5 more without a test\n"), "{output}");
}
