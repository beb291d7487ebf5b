//! `assay sim` against the oracle: the same outputs at the same times, and a stop at the same step.

use std::cell::RefCell;
use std::collections::BTreeSet;

use crate::generator::{Generator, Scope, Shape};
use crate::harness::{Counts, Tally, Wrong, json, read_reply};
use crate::oracle::{Message, Simulator, Step, Stop};
use crate::support::{Project, seeds};
use crate::syntax::*;

/// Random runs of a model.
pub struct Runs {
    /// It goes round each step that would stop it.
    pub long: Vec<Step>,
    /// Each ends in a stop.
    pub stopping: Vec<Vec<Step>>,
}

impl Runs {
    pub fn of(spec: &Spec, seed: u64, length: usize) -> Self {
        let mut generator = Generator::new(seed);
        let domain = crate::oracle::Domain::of(&[spec]);
        let columns = |input: &Event| input.fields.iter().map(|ty| domain.values(ty)).collect();
        let inputs: Vec<Vec<Vec<Value>>> = spec.inputs().iter().map(columns).collect();

        let simulator = Simulator::new(spec);
        // Where parts multiply messages in a loop, Assay takes long to reach its limit.
        let is_quick = |stop| stop != Stop::ZeroTimeLoop || spec.system.is_none();
        let mut config = match simulator.start() {
            Ok((config, _)) => config,
            Err(stop) => {
                let stopping = is_quick(stop).then(Vec::new).into_iter().collect();
                return Self { long: Vec::new(), stopping };
            }
        };

        let mut runs = Self { long: Vec::new(), stopping: Vec::new() };
        for _ in 0..length {
            let event = generator.rng.usize(..inputs.len());
            // Few numbers of a sample are small enough to be an index.
            let mut value = |column: &Vec<Value>| {
                let is_small = |it: &&Value| matches!(it, Value::Int(-1..=2));
                let small =
                    generator.rng.choice(column.iter().filter(is_small).collect::<Vec<_>>());
                small
                    .filter(|_| generator.chance(30))
                    .cloned()
                    .unwrap_or_else(|| generator.pick(column))
            };
            let values = inputs[event].iter().map(&mut value).collect();
            let step = match spec.machines.iter().any(Machine::is_timed) && generator.chance(35) {
                true => {
                    Step::Wait(generator.pick(&[1, SECOND / 2, SECOND - 1, SECOND, 2 * SECOND]))
                }
                false => Step::Send(Message { event, values }),
            };

            match simulator.step(&config, &step) {
                Ok((next, _)) => {
                    config = next;
                    runs.long.push(step);
                }
                Err(stop) if is_quick(stop) => {
                    runs.stopping.push([&runs.long[..], &[step]].concat())
                }
                Err(_) => {}
            }
        }
        generator.rng.shuffle(&mut runs.stopping);
        runs
    }
}

fn requests(steps: &[Step]) -> String {
    let mut lines = vec![r#"{"op":"reset"}"#.to_owned()];
    let mut now = 0;
    for step in steps {
        now += step.duration();
        lines.push(match step {
            Step::Wait(_) => format!(r#"{{"op":"advance","time":{}}}"#, seconds(now)),
            Step::Send(Message { event, values }) => {
                let field = |(position, value)| format!(r#""f{position}":{}"#, json(value));
                let fields: Vec<String> = values.iter().enumerate().map(field).collect();
                format!(r#"{{"op":"send","event":"a{event}","fields":{{{}}}}}"#, fields.join(","))
            }
        });
    }
    lines.join("\n") + "\n"
}

fn check(spec: &Spec, runs: &Runs, counts: &mut Counts) -> Result<(), Wrong> {
    let project = Project::with("spec.assay", spec.source().text);
    let serve = |steps: &[Step]| -> crate::support::Outcome {
        let mut command = project.command("sim spec.assay --serve");
        command.write_stdin(requests(steps)).output().unwrap().into()
    };

    if let Ok(answers) = Simulator::new(spec).answers(&runs.long) {
        let outcome = serve(&runs.long);
        let mut replies = outcome.stdout.lines();
        for (request, expected) in requests(&runs.long).lines().zip(answers) {
            let Some(reply) = replies.next() else {
                wrong!("a good run is stopped", "{request}\n{}", outcome.stderr);
            };
            let is_right = read_reply(spec, reply) == expected;
            ensure!(is_right, "other outputs", "{request}\n{reply}\nand not {expected:?}");
            counts.add_many("outputs", expected.len());
        }
    }

    for steps in runs.stopping.iter().take(2) {
        let stop = Simulator::new(spec).run(steps).unwrap_err();
        let outcome = serve(steps);
        let named = match stop {
            Stop::Overflow | Stop::OutOfRange => "out-of-range",
            Stop::BrokenInvariant => "broken-invariant",
            Stop::Overlap => "overlapping-transitions",
            Stop::ZeroTimeLoop => "zero-time-loop",
            Stop::Forbidden | Stop::ForbiddenBetweenParts => "does not allow",
        };
        let stops_there = outcome.status == 2 && outcome.stdout.lines().count() == steps.len();
        ensure!(
            stops_there && outcome.stderr.contains(named),
            "a run does not stop as it should",
            "{stop:?} at {:?}\n{}",
            steps.last(),
            outcome.stderr
        );
        counts.add("stops");
    }
    Ok(())
}

/// A machine with an input for each operation, which emits an expression that ends in it. Seven
/// seeds in a row go through all signatures.
pub fn calculator(seed: u64) -> Spec {
    let mut generator = Generator::new(seed);
    generator.care = 50;
    let mut machine = Machine { states: vec![Vec::new()], ..Machine::default() };

    for (event, &operation) in Operation::ALL.iter().enumerate() {
        let any = Kind::ALL[seed as usize % Kind::ALL.len()].example();
        let signatures = operation.signatures(&any);
        let signature = &signatures[seed as usize % signatures.len()];

        let mut fields = signature.operands.clone();
        fields.push(generator.field_type());
        let scope = Scope::default().with_fields(&generator.slots(&fields));

        let plain =
            (0..signature.operands.len()).map(|position| Expr::Field { event: 0, position });
        let plain = Expr::Apply(operation, plain.collect());
        let deep = loop {
            let first = generator.expr(&signature.operands[0], &scope, 2);
            let deep = generator.application(operation, signature, (0, first), &scope, 1);
            if !deep.has_bare_arithmetic() {
                break deep;
            }
        };

        let body = [plain, deep].map(|value| Statement::Emit(event, vec![value])).into();
        let trigger = Trigger::Input(event, Window::ALWAYS);
        machine.states[0].push(Line { trigger, guard: None, target: None, body });
        machine.inputs.push(Event { fields });
        machine.outputs.push(Event { fields: vec![signature.result.widened()] });
    }
    generator.lone(machine)
}

#[test]
fn every_operation_on_every_type_has_the_value_that_the_manual_gives_it() {
    let mut tally = Tally::default();
    let mut evaluated = BTreeSet::new();
    for seed in seeds(21) {
        let spec = calculator(seed);
        let runs = |spec: &Spec| Runs::of(spec, seed, 400);

        let mut simulator = Simulator::new(&spec);
        simulator.log.evaluated = Some(RefCell::default());
        simulator.run(&runs(&spec).long).unwrap();
        evaluated.extend(simulator.log.evaluated.unwrap().take());

        tally.hold(seed, [spec], |[spec], counts| check(spec, &runs(spec), counts));
    }
    tally.finish(&[("outputs", 10_000), ("stops", 30)]);

    let all = Overload::all();
    let missing: Vec<&Overload> = all.difference(&evaluated).collect();
    assert!(missing.is_empty(), "never evaluated: {missing:?}");
}

#[test]
fn machines_and_systems_run_as_the_manual_says() {
    let mut tally = Tally::default();
    for seed in seeds(50) {
        let mut generator = Generator::new(seed);
        generator.care = 80;
        let shape = Shape { size: 60, has_feedback: seed % 2 == 0, ..generator.shape() };
        let spec = generator.spec(shape);
        tally.hold(seed, [spec], |[spec], counts| check(spec, &Runs::of(spec, seed, 80), counts));
    }
    tally.finish(&[("outputs", 1_000), ("stops", 6)]);
}
