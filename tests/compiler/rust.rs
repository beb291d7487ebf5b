//! Generated tests, compiled and run.

use crate::support::Project;

const LAMP: &str = "machine Lamp {
    /// The button on the wall.
    input press, dim(level: 0..=1)
    output lit(level: 0..=2), dark
    initial state Off { on press -> On { emit lit(2) } }
    state On {
        on press -> Off { emit dark }
        on dim stay { emit lit(dim.level) }
    }
}";

/// `FAULT` stands for a statement that runs after dimming.
const LAMP_TESTS: &str = "
mod lamp { include!(\"lamp.rs\"); }
use lamp::{Input, Output};
#[derive(Default)]
struct Lamp { is_on: bool }
impl lamp::Sut for Lamp {
    fn send(&mut self, input: Input) -> Vec<Output> {
        match input {
            Input::Press => { self.is_on = !self.is_on; vec![if self.is_on { Output::Lit { level: 2 } } else { Output::Dark }] }
            Input::Dim { level } if self.is_on => { FAULT vec![Output::Lit { level }] }
            Input::Dim { .. } => vec![],
        }
    }
}
lamp::conformance_tests!(Lamp::default());
";

fn lamp(fault: &str) -> Project {
    let project = Project::with("lamp.assay", LAMP);
    project.run("gen tests lamp.assay --format rust -o lamp.rs").exits(0);
    project.write("main.rs", LAMP_TESTS.replace("FAULT", fault));
    project
}

#[test]
fn the_code_as_written() {
    snapshot!(
        lamp("")
            .transcript(&["lamp.assay", "lamp.rs"], &[])
            .replace(env!("CARGO_PKG_VERSION"), "VERSION")
    );
}

#[test]
fn a_right_implementation_passes_in_each_edition() {
    for edition in ["2021", "2024"] {
        let outcome = lamp("").run_rust("main.rs", &["--test", "--edition", edition]);
        assert!(
            outcome.exits(0).contains("test lamp_conformance::off_ignores_dim_1 ... ok"),
            "{}",
            outcome.stdout
        );
    }
}

#[test]
fn a_failure_shows_the_steps_the_difference_and_the_line() {
    let failure = |fault: &str| {
        let stdout = lamp(fault).run_rust("main.rs", &["--test"]).exits(101).to_owned();
        format!(
            "{fault}\n{}\n\n",
            stdout
                .split("\n\n")
                .find_map(|part| part.find("the test `").map(|at| &part[at..]))
                .unwrap()
                .split("\nnote:")
                .next()
                .unwrap()
        )
    };
    snapshot!(format!(
        "{LAMP}\n\n{}{}",
        failure("self.is_on = level != 0;"),
        failure("assert!(level != 1);")
    ));
}

#[test]
fn any_name_and_any_text_compiles() {
    let spec = r#"
/// ```
/// panic!("a doctest") */ [link] <b>
/// ```
/// - a list
/// that goes on
enum Input { Self, self, "+", "-", "1st", "" }
enum Option { None, Some }
machine "fn" {
    /// 	tabbed and     indented
    input type, Type, "type ", "TYPE", self, Self, _a, "a b", a_b, aB, "a\"\\\n{}", "\u202e", 完了, "ǆ", "ß", "²", "__FUNCTIONS__"
    input fields(type: bool, Type: 0..=0, "self": Input, "a b": Option)
    output Result(note: text, at: time, ratio: real, rest: list<list<Input, 1>, 2>), "crate"
    initial state "*/ \r {" { after 0 -> "check" { emit "crate" } }
    state "check" { on type stay { emit Result("\"{}\u0000", 1500ms, 3.14, [[Self], []]) } }
}
machine Mute { initial state A { } }
machine mute { input a  initial state A { } }
"#;
    let project = Project::with("my spec.v2.assay", spec);
    let code = project
        .command("gen tests --method hsi --format rust")
        .arg("my spec.v2.assay")
        .output()
        .unwrap()
        .stdout;
    project.write("spec.rs", code);
    project.write(
        "main.rs",
        r#"
//! Everything generated must be documented.
#![deny(missing_docs)]
#![allow(uncommon_codepoints, mixed_script_confusables)]
/// Not under its usual name.
pub mod spec { include!("spec.rs"); }
use spec::fn_::{Input, Input2, Output};
struct Odd { has_spoken: bool }
impl spec::fn_::Sut for Odd {
    fn send(&mut self, input: Input) -> Vec<Output> {
        let note = "\"{}\0".into();
        let at = std::time::Duration::from_millis(1500);
        let answer = Output::Result { note, at, ratio: 314.0 / 100.0, rest: vec![vec![Input2::SelfValue], vec![]] };
        Vec::from_iter((input.name() == "type").then_some(answer))
    }
    fn advance(&mut self, _: std::time::Duration) -> Vec<Output> {
        Vec::from_iter(Output::from_name("crate").filter(|_| !std::mem::replace(&mut self.has_spoken, true)))
    }
}
spec::fn_::conformance_tests!(Odd { has_spoken: false }, in spec::fn_);
#[test]
fn a_missing_first_word_fails() {
    assert!(spec::fn_::run_all(|| Odd { has_spoken: true }).unwrap_err().to_string().contains("expected: Crate"));
}
"#,
    );
    assert!(project.run_rust("main.rs", &["--test"]).exits(0).contains("42 passed"));
}

#[test]
fn a_large_model_passes_against_its_own_table() {
    let states = 120;
    let inputs = 12;
    let mut rng = fastrand::Rng::with_seed(1);
    let table: Vec<(usize, usize)> =
        (0..states * inputs).map(|_| (rng.usize(..3), rng.usize(..states))).collect();
    let edges = table.iter().enumerate().map(|(at, (output, target))| {
        format!("{} -> {target} [label=\"{}/{output}\"]\n", at / inputs, at % inputs)
    });
    let project = Project::with("big.dot", format!("digraph {{ {} }}", edges.collect::<String>()));
    project.run("gen tests big.dot --method wp --format rust -o big.rs").exits(0);

    let main = format!(
        "mod big {{ include!(\"big.rs\"); }}
         struct Table(usize, Vec<(usize, usize)>);
         impl big::Sut for Table {{
             fn send(&mut self, input: big::Input) -> Vec<big::Output> {{
                 let output;
                 (output, self.0) = self.1[self.0 * {inputs} + input.name().parse::<usize>().unwrap()];
                 vec![big::Output::from_name(&output.to_string()).unwrap()]
             }}
         }}
         static TABLE: &[(usize, usize)] = &{table:?};
         big::conformance_tests!(Table(0, TABLE.to_vec()));
         #[test]
         fn the_last_transition_is_checked_too() {{
             let mut faulty = TABLE.to_vec();
             faulty[TABLE.len() - 1].1 ^= 1;
             assert!(big::run_all(|| Table(0, faulty.clone())).is_err());
         }}"
    );
    project.write("main.rs", main);
    assert!(project.run_rust("main.rs", &["--test"]).exits(0).contains("_and_1_more ... ok"));
}
