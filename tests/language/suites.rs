//! `assay gen tests` against the oracle. A suite expects what the spec does and names the lines
//! that it cannot reach. If it calls itself complete, it also notices each bound that has moved.

use indexmap::IndexSet;

use crate::generator::{Generator, Mutant, Shape, bound_mutants};
use crate::harness::{Counts, Suite, Tally, Wrong, refusal};
use crate::oracle::{Config, Domain, Message, Output, Simulator, Step, Stop, Survey};
use crate::support::{Project, seeds};
use crate::syntax::*;

const MOST_MUTANTS: usize = 8;

/// A suite, as the oracle runs it.
struct Replayed<'r> {
    spec: &'r Spec,
    tests: Vec<(Vec<Step>, Vec<Output>)>,
    /// Those that its tests go through.
    configs: IndexSet<Config>,
    /// A long wait, and some of the inputs that its tests send.
    probes: Vec<Step>,
}

impl<'r> Replayed<'r> {
    fn new(simulator: &Simulator<'r>, suite: &Suite) -> Result<Self, Wrong> {
        let spec = simulator.spec;
        let tests: Vec<_> = suite.tests.iter().map(|test| test.read(spec)).collect();
        let mut configs = IndexSet::new();
        let mut probes = vec![Step::Wait(4 * SECOND)];

        for (steps, expected) in &tests {
            let said = simulator.run(steps);
            let is_right = said.as_ref() == Ok(expected);
            ensure!(is_right, "the spec fails its own test", "{steps:?}\n{expected:?}\n{said:?}");

            let (mut config, _) = simulator.start().unwrap();
            configs.insert(config.clone());
            for step in steps {
                config = simulator.step(&config, step).unwrap().0;
                configs.insert(config.clone());
                if probes.len() < 20 && !probes.contains(step) {
                    probes.push(step.clone());
                }
            }
        }
        Ok(Self { spec, tests, configs, probes })
    }

    fn kills(&self, mutant: &Spec) -> bool {
        let simulator = Simulator::new(mutant);
        self.tests.iter().any(|(steps, expected)| simulator.run(steps).as_ref() != Ok(expected))
    }

    /// An input that shows the mutant to be in the suite's fault model: in some configuration of
    /// the tests, *every* value that the bound has moved over shows the fault. So whichever value
    /// a test takes at that bound must show it too.
    fn owed_input(&self, mutant: &Mutant) -> Option<(Config, Step)> {
        // This spec stops wherever the two comparisons disagree.
        let disagree =
            Expr::binary(Operation::NotEqual, mutant.original.clone(), mutant.moved.clone());
        let no_value = Expr::unary(Operation::First, Expr::Literal(Value::List([].into())));
        let tripwire = Expr::conditional(disagree, no_value, mutant.original.clone());
        let tripwire = self.spec.replacing(&mutant.original, &tripwire);
        let tripwire = Simulator::new(&tripwire);

        let domain = Domain::of(&[self.spec]);
        for (event, Event { fields }) in self.spec.inputs().iter().enumerate() {
            let rows = domain.rows(fields);
            if !rows.is_whole && !self.is_plain(mutant, fields) {
                continue;
            }

            let send = |values| Step::Send(Message { event, values });
            let steps: Vec<Step> = rows.rows.into_iter().map(send).collect();
            for config in self.configs.iter().take((6_000 / steps.len()).max(1)) {
                let trips =
                    |step: &&Step| tripwire.step(config, step).err() == Some(Stop::OutOfRange);
                let mut crossed = steps.iter().filter(trips).peekable();
                if let Some(&first) = crossed.peek()
                    && crossed.all(|step| self.shows(&mutant.spec, config, step))
                {
                    return Some((config.clone(), first.clone()));
                }
            }
        }
        None
    }

    /// Whether the comparison is of an input's only field with a literal. A sample then holds
    /// each value that the bound has moved over.
    fn is_plain(&self, mutant: &Mutant, fields: &[Type]) -> bool {
        let Expr::Apply(_, operands) = &mutant.original else { return false };
        let is_of_a_field = matches!(operands[..], [Expr::Field { .. }, Expr::Literal(_)]);
        is_of_a_field && fields.len() == 1 && self.spec.system.is_none()
    }

    /// Whether the mutant gives other outputs, or goes to another of the tests' configurations,
    /// which one more step tells from the right one.
    fn shows(&self, mutant: &Spec, config: &Config, step: &Step) -> bool {
        let simulator = Simulator::new(self.spec);
        let (Ok(right), Ok(wrong)) =
            (simulator.step(config, step), Simulator::new(mutant).step(config, step))
        else {
            return false;
        };

        let tells_apart = |probe: &Step| {
            let answers = [&right.0, &wrong.0].map(|config| simulator.step(config, probe));
            matches!(answers, [Ok((_, ours)), Ok((_, theirs))] if ours != theirs)
        };
        right.1 != wrong.1 || self.configs.contains(&wrong.0) && self.probes.iter().any(tells_apart)
    }
}

fn check(spec: &Spec, method: &str, counts: &mut Counts) -> Result<(), Wrong> {
    let source = spec.source();
    let command = format!("gen tests spec.assay --method {method} --max-cost 3000");
    let outcome = Project::with("spec.assay", &source.text).run(&command);
    if outcome.status != 0 {
        return refusal(spec, &outcome, |steps| Simulator::new(spec).run(steps).err(), counts);
    }

    let suite: Suite = serde_json::from_str(&outcome.stdout).unwrap();
    let simulator = Simulator::new(spec);
    let replayed = Replayed::new(&simulator, &suite)?;
    counts.add_many("tests replayed", suite.tests.len());

    let survey = Survey::of(spec);
    check_unreached(&source, &suite, &survey, counts)?;
    if !suite.complete {
        counts.add("not complete");
        return Ok(());
    }

    let fault = survey.fault.filter(|fault| fault.what == Stop::ForbiddenBetweenParts);
    ensure!(fault.is_none(), "a complete suite passes over a forbidden message", "{fault:?}");
    counts.add("complete");

    for mutant in bound_mutants(spec).iter().take(MOST_MUTANTS) {
        if replayed.kills(&mutant.spec) {
            counts.add("mutants killed");
        } else if let Some((config, step)) = replayed.owed_input(mutant) {
            let kind = match spec.system {
                Some(_) => "a moved bound passes the complete suite of a system",
                None => "a moved bound passes the complete suite of a machine",
            };
            let change = format!("{:?}\nto {:?}", mutant.original, mutant.moved);
            wrong!(
                kind,
                "{command}: {}\n{change}\nshows at {step:?} in {config:?}",
                suite.guarantee
            );
        } else {
            counts.add("mutants alike or outside the fault model");
        }
    }
    Ok(())
}

fn check_unreached(
    source: &Source,
    suite: &Suite,
    survey: &Survey,
    counts: &mut Counts,
) -> Result<(), Wrong> {
    for (line, place) in &source.places {
        let Place::Line(id) = place else { continue };
        match suite.unreached.iter().find(|unreached| unreached.line == *line) {
            Some(unreached) if unreached.reason.starts_with("no run") => {
                ensure!(
                    !survey.fired.contains(id),
                    "a line that fires is called unreachable",
                    "line {line}"
                );
                counts.add("unreached lines named");
            }
            None if survey.is_exhaustive && !survey.overflows => {
                ensure!(survey.fired.contains(id), "an unreached line is not named", "line {line}");
            }
            _ => {}
        }
    }
    Ok(())
}

#[test]
fn a_complete_suite_notices_every_bound_that_moves() {
    let mut tally = Tally::default();
    for seed in seeds(70) {
        let mut generator = Generator::new(seed);
        let shape = Shape { keeps_a_field: generator.chance(8), ..generator.shape() };
        let mut spec = match seed % 10 {
            0..4 => generator.sound_spec(shape).0,
            4..7 => generator.pipeline(),
            7..9 => {
                let field = generator.field_type();
                let answer = generator.pick(&Kind::ALL).example();
                generator.filter(&field, &answer, 40).0
            }
            _ => generator.broken_contract(),
        };

        // With an input that cannot be listed, all inputs are sampled, also in an untimed model.
        if !spec.machines.iter().any(Machine::is_timed) && generator.chance(70) {
            let inputs = match &mut spec.system {
                Some(system) => &mut system.inputs,
                None => &mut spec.machines[0].inputs,
            };
            inputs.push(Event { fields: vec![Type::Text] });
        }

        // `auto` compares the spec with each of its mutants, which is slow unless values are few.
        let is_small = |input: &Event| {
            let rows = generator.domain.rows(&input.fields);
            rows.is_whole && rows.rows.len() < 310
        };
        let is_small = spec.system.is_none() && spec.inputs().iter().all(is_small);
        let method = generator.pick(&["wp", "hsi", if is_small { "auto" } else { "w" }]);
        tally.hold(seed, [spec], |[spec], counts| check(spec, method, counts));
    }
    let least = [
        ("complete", 12),
        ("tests replayed", 500),
        ("mutants killed", 25),
        ("unreached lines named", 4),
    ];
    tally.finish(&least);
}
