//! Generated Rust against the oracle: a model runs as the oracle does, and tests pass the oracle's
//! answers and fail those of a changed spec. Many specs go into one program.

use std::time::Duration;

use crate::evaluator::{Runs, calculator};
use crate::generator::{Change, Generator, Shape};
use crate::harness::{Counts, Suite};
use crate::oracle::{Message, Output, Simulator, Step, Stop};
use crate::support::{Outcome, Project, seeds};
use crate::syntax::*;

/// The most seeds in one program.
const BATCH: usize = 24;

/// A statement of the program, and what it should print.
struct Call {
    code: String,
    expected: String,
    about: String,
}

struct Program {
    project: Project,
    items: Vec<String>,
    calls: Vec<Call>,
}

impl Program {
    fn new() -> Self {
        let project = Project::with("driver.rs", include_str!("rust_driver.rs.in"));
        Self { project, items: Vec::new(), calls: Vec::new() }
    }

    /// Makes a module from the spec, with a command such as `gen model`.
    fn generate(&mut self, module: &str, spec: &Spec, command: &str) -> Outcome {
        self.project.write("spec.assay", spec.source().text);
        let outcome =
            self.project.run(&format!("{command} spec.assay --format rust -o {module}.rs"));
        if outcome.status == 0 {
            self.items.push(format!("#[deny(unused, unconditional_panic)]\n#[allow(dead_code, unused_macros, unused_imports)]\nmod {module};"));
        }
        outcome
    }

    fn run(self) {
        // A function for each call keeps the compiler quick.
        let mut source = format!(
            "#![allow(unused, clippy::all)]\ninclude!(\"driver.rs\");\n{}\n",
            self.items.join("\n")
        );
        let mut main = String::new();
        for (number, call) in self.calls.iter().enumerate() {
            source += &format!("fn call_{number}() {{ {} }}\n", call.code);
            main += &format!("call_{number}();\n");
        }
        self.project.write("main.rs", format!("{source}fn main() {{\n{main}}}\n"));

        let outcome = self.project.run_rust("main.rs", &[]);
        let printed: Vec<&str> = outcome.exits(0).split_terminator("end\n").collect();
        assert_eq!(printed.len(), self.calls.len());
        for (call, printed) in self.calls.iter().zip(printed) {
            let mismatch = printed.lines().zip(call.expected.lines()).find(|(a, b)| a != b);
            assert!(
                printed == call.expected,
                "{}\nsaid and right: {mismatch:?}\n{printed}",
                call.about
            );
        }
    }
}

/// How a value is written: as an expression of the module, or as `{:?}` prints it.
#[derive(Clone, Copy)]
enum Form<'f> {
    Code(&'f str),
    Debug,
}

fn rust_value(spec: &Spec, value: &Value, form: Form<'_>) -> String {
    match (value, form) {
        (Value::Bool(holds), _) => holds.to_string(),
        (Value::Int(number), _) => number.to_string(),
        (Value::Real(real), _) => format!("{real:?}"),
        (Value::Time(nanos), Form::Code(_)) => format!("Duration::from_nanos({nanos})"),
        (Value::Time(nanos), Form::Debug) => format!("{:?}", Duration::from_nanos(*nanos as u64)),
        (Value::Text(text), Form::Code(_)) => format!("String::from({text:?})"),
        (Value::Text(text), Form::Debug) => format!("{text:?}"),
        (Value::Variant { of, name }, _) => {
            let variant = name[..1].to_uppercase() + &name[1..];
            match form {
                Form::Code(module) => format!("{module}::{}::{variant}", spec.enums[*of].name),
                Form::Debug => variant,
            }
        }
        (Value::List(items), _) => {
            let items: Vec<String> = items.iter().map(|it| rust_value(spec, it, form)).collect();
            let prefix = if matches!(form, Form::Code(_)) { "vec!" } else { "" };
            format!("{prefix}[{}]", items.join(", "))
        }
    }
}

fn rust_message(spec: &Spec, direction: Direction, message: &Message, form: Form<'_>) -> String {
    let letter = if direction == Direction::Input { 'A' } else { 'B' };
    let name = match form {
        Form::Code(module) => format!("{module}::{direction:?}::{letter}{}", message.event),
        Form::Debug => format!("{letter}{}", message.event),
    };

    let field = |(position, value)| format!("f{position}: {}", rust_value(spec, value, form));
    let fields: Vec<String> = message.values.iter().enumerate().map(field).collect();
    if fields.is_empty() { name } else { format!("{name} {{ {} }}", fields.join(", ")) }
}

/// A `Duration` cannot be negative.
fn fits_rust(message: &Message) -> bool {
    let is_negative = |value: &Value| matches!(value, Value::Time(nanos) if *nanos < 0);
    !message.values.iter().any(|value| value.contains(&is_negative))
}

/// Runs the steps that Rust can express, up to and including one that stops the model.
fn model_call(module: &str, spec: &Spec, steps: &[Step], counts: &mut Counts) -> Call {
    let simulator = Simulator::new(spec);
    let mut code = Vec::new();
    let mut expected = String::new();
    let mut note = |now: i64, outputs: &[Output]| {
        for Output { time, message } in outputs {
            let message = rust_message(spec, Direction::Output, message, Form::Debug);
            expected += &format!("{} {message}\n", now + time);
        }
        counts.add_many("outputs", outputs.len());
    };

    let mut now = 0;
    let mut config = simulator.start().inspect(|(_, opening)| note(0, opening)).map(|it| it.0);
    for step in steps {
        let Ok(before) = &config else { break };
        let answer = simulator.step(before, step);
        let outputs = answer.as_ref().map_or(&[][..], |(_, outputs)| outputs);
        if !outputs.iter().all(|output| fits_rust(&output.message)) {
            continue;
        }

        code.push(match step {
            Step::Wait(nanos) => format!("Step::Wait({nanos})"),
            Step::Send(message) if !fits_rust(message) => continue,
            Step::Send(message) => {
                let input = rust_message(spec, Direction::Input, message, Form::Code(module));
                format!("Step::Send({input})")
            }
        });
        note(now, outputs);
        now += step.duration();
        config = answer.map(|(config, _)| config);
    }

    if let Err(stop) = config {
        expected += if stop == Stop::Forbidden { "forbidden\n" } else { "error\n" };
        counts.add("stops");
    }
    let code = code.join(",\n");
    let about = format!("{module}\n{}{code}", spec.source().text);
    Call { code: format!("run_model!({module}, vec![{code}]);"), expected, about }
}

fn batches(usual: u64) -> Vec<Vec<u64>> {
    seeds(usual).collect::<Vec<_>>().chunks(BATCH).map(<[u64]>::to_vec).collect()
}

#[test]
fn generated_models_run_as_the_oracle_does() {
    let mut counts = Counts::default();
    for batch in batches(21) {
        let mut program = Program::new();
        for seed in batch {
            let mut generator = Generator::new(seed);
            generator.care = 80;
            let shape = Shape { size: 40, has_feedback: seed % 2 == 0, ..generator.shape() };
            let (spec, length) = match seed % 3 {
                0 => (calculator(seed / 3), 120),
                _ => (generator.spec(shape), 30),
            };

            let module = format!("model_{seed}");
            program.generate(&module, &spec, "gen model").exits(0);

            let mut runs = Runs::of(&spec, seed, length);
            runs.stopping.sort_by_key(Vec::len);
            for steps in [&runs.long].into_iter().chain(runs.stopping.iter().take(3)) {
                program.calls.push(model_call(&module, &spec, steps, &mut counts));
            }
        }
        program.run();
    }
    counts.require(&[("outputs", 1_000), ("stops", 7)]);
}

/// What a spec does in each test, as tapes. `None` if it stops, or says what Rust cannot hold.
fn tapes(module: &str, spec: &Spec, tests: &[Vec<Step>]) -> Option<String> {
    let record = |direction, time: i64, message: &Message| {
        let code = rust_message(spec, direction, message, Form::Code(module));
        fits_rust(message).then(|| format!("Record::{direction:?}({time}, {code})"))
    };

    let mut tapes = Vec::new();
    for steps in tests {
        let answers = Simulator::new(spec).answers(steps).ok()?;
        let mut records = Vec::new();
        let mut now = 0;
        for (step, outputs) in [&Step::Wait(0)].into_iter().chain(steps).zip(answers) {
            if let Step::Send(message) = step {
                records.push(record(Direction::Input, now, message)?);
            }
            for Output { time, message } in &outputs {
                records.push(record(Direction::Output, *time, message)?);
            }
            now += step.duration();
        }
        tapes.push(format!("vec![{}]", records.join(", ")));
    }
    Some(format!("vec![{}]", tapes.join(",\n")))
}

#[test]
fn generated_tests_pass_the_oracle_and_fail_what_differs() {
    const COMMAND: &str = "gen tests --method tree --max-cost 120";

    let mut counts = Counts::default();
    for batch in batches(24) {
        let mut program = Program::new();
        for seed in batch {
            let mut generator = Generator::new(seed);
            let shape = Shape { keeps_a_field: false, ..generator.shape() };
            let (spec, _) = generator.sound_spec(shape);

            // A suite may be too large, or meet an overflow or a negative time.
            let module = format!("tests_{seed}");
            let outcome = program.generate(&module, &spec, COMMAND);
            if outcome.status != 0 {
                outcome.exits(2);
                continue;
            }
            program.items.push(format!("play_tapes_to!({module});"));

            let suite = program.project.run(&format!("{COMMAND} spec.assay"));
            let suite: Suite = serde_json::from_str(suite.exits(0)).unwrap();
            let tests: Vec<Vec<Step>> = suite.tests.iter().map(|test| test.read(&spec).0).collect();

            let right = tapes(&module, &spec, &tests).expect("the spec gets through its own tests");
            let mut changed = Change::TURNS
                .repeat(2)
                .into_iter()
                .filter_map(|change| tapes(&module, &generator.changed(&spec, change), &tests));
            let faulty = changed.find(|tapes| *tapes != right);
            for tapes in [&right].into_iter().chain(&faulty) {
                let passes = *tapes == right;
                counts.add(if passes { "suites passed" } else { "suites failed" });
                program.calls.push(Call {
                    code: format!("run_tests!({module}, {tapes});"),
                    expected: format!("{passes}\n"),
                    about: format!("{module}\n{}{tapes}", spec.source().text),
                });
            }
        }
        program.run();
    }
    counts.require(&[("suites passed", 8), ("suites failed", 6)]);
}
