//! `assay check` against brute force: its errors replay, its silence hides none, and its warnings
//! are no guesses.

use crate::generator::{Change, Generator, Scope, Shape, narrow_outputs};
use crate::harness::{Counts, Tally, Wrong, witness};
use crate::oracle::{Contract, Simulator, Stop, Survey, difference};
use crate::support::{Project, seeds};
use crate::syntax::*;

type Finding = serde_json::Value;

fn check([spec]: &[Spec; 1], counts: &mut Counts) -> Result<(), Wrong> {
    let source = spec.source();
    let outcome =
        Project::with("spec.assay", &source.text).run("check spec.assay --message-format json");
    ensure!(outcome.status < 2, "a crash", "{outcome:?}");

    let findings = outcome.json_lines();
    if outcome.status == 1 {
        let mut errors = findings.iter().filter(|finding| finding["severity"] == "error");
        return errors.try_for_each(|error| replay(spec, error, counts));
    }

    let survey = Survey::of(spec);
    let is_in_doubt = findings.iter().any(|finding| finding["code"] == "analysis-incomplete");
    if is_in_doubt {
        counts.add("incomplete");
    } else {
        let fault = survey.fault.as_ref().filter(|fault| fault.what.must_be_found());
        ensure!(fault.is_none(), "an error is missed", "{fault:?}");
        counts.add("no error");
    }

    let places_of = |code: &str| -> Vec<Place> {
        let found = findings.iter().filter(|finding| finding["code"] == code);
        found.map(|finding| source.places[&finding["line"].as_u64().unwrap()]).collect()
    };
    let warned = [places_of("dead-transition"), places_of("unreachable-state")].concat();
    let is_entered = |state| survey.entered.iter().any(|(entered, _)| *entered == state);
    for (line, place) in &source.places {
        let (is_reached, is_in_question) = match *place {
            Place::State(state) => (is_entered(state), true),
            Place::Line(id) => (survey.fired.contains(&id), is_entered(id.state)),
        };
        if warned.contains(place) {
            ensure!(!is_reached, "what a run reaches is called dead", "line {line}");
            counts.add("dead");
        } else if is_in_question && survey.is_exhaustive && !survey.overflows && !is_in_doubt {
            ensure!(is_reached, "what no run reaches gets no warning", "line {line}");
            counts.add("alive");
        }
    }

    let mut twins = findings.iter().filter(|finding| finding["code"] == "equivalent-states");
    twins.try_for_each(|finding| compare_twins(spec, &survey, finding, counts))
}

fn replay(spec: &Spec, error: &Finding, counts: &mut Counts) -> Result<(), Wrong> {
    let stops: &[Stop] = match error["code"].as_str().unwrap() {
        "out-of-range" => &[Stop::OutOfRange, Stop::Overflow],
        "broken-invariant" => &[Stop::BrokenInvariant],
        "zero-time-loop" => &[Stop::ZeroTimeLoop],
        // The solver's own test replays these.
        "overlapping-transitions" => return Ok(()),
        _ => wrong!("a good spec is refused", "{error}"),
    };

    let words = error["witness"].as_array().into_iter().flatten();
    let words: Vec<&str> = words.map(|word| word.as_str().unwrap()).collect();
    let stop = Simulator::new(spec).run(&witness(spec, &words.join(", "))).err();
    let replays = stop.is_some_and(|stop| stops.contains(&stop));
    ensure!(replays, "an error that does not replay", "{error}\nthe oracle: {stop:?}");
    counts.add("errors replayed");
    Ok(())
}

/// Starts the machine in each of two states, with all variables that either is entered with.
fn compare_twins(
    spec: &Spec,
    survey: &Survey,
    finding: &Finding,
    counts: &mut Counts,
) -> Result<(), Wrong> {
    let names = finding["message"].as_str().unwrap().split('`').skip(1).step_by(2);
    let states: Vec<usize> = names.map(|name| name[1..].parse().unwrap()).collect();

    for (_, values) in survey.entered.iter().filter(|(state, _)| states.contains(state)).take(4) {
        let [first, second] = [states[0], states[1]].map(|state| {
            let mut spec = spec.clone();
            spec.machines[0].initial = state;
            for (variable, value) in spec.machines[0].variables.iter_mut().zip(values) {
                variable.initial = value.clone();
            }
            spec
        });
        let found = difference([&first, &second], Contract::Same).finding;
        ensure!(
            found.is_none(),
            "states that differ are called equivalent",
            "{finding}\n{found:?}"
        );
    }
    counts.add("equivalent states");
    Ok(())
}

fn machine(generator: &mut Generator) -> (Spec, Survey) {
    let shape = Shape { parts: 1, ..generator.shape() };
    generator.sound_spec(shape)
}

/// The type without its highest or its lowest value, or without its longest lists.
fn one_too_narrow(generator: &mut Generator, ty: &Type) -> Type {
    match ty {
        Type::Int { min, max } if min < max => match generator.rng.bool() {
            true => Type::range(min + 1, *max),
            false => Type::range(*min, max - 1),
        },
        Type::List { item, capacity } => match *capacity > 1 && generator.chance(20) {
            true => Type::list((**item).clone(), capacity - 1),
            false => Type::list(one_too_narrow(generator, item), *capacity),
        },
        Type::Bool | Type::Int { .. } | Type::Real | Type::Time | Type::Text | Type::Enum(_) => {
            ty.clone()
        }
    }
}

/// The types of the outputs fit exactly, or are one value too narrow, so that at most a few
/// inputs are errors.
#[test]
fn no_value_leaves_its_type_unnoticed() {
    let mut tally = Tally::default();
    for seed in seeds(60) {
        let generator = &mut Generator::new(seed);
        let wide = generator.wide_type();
        let list = generator.wide_list();
        let (mut spec, survey) = match seed % 5 {
            0 => machine(generator),
            1 => generator.filter(&wide, &wide, 100),
            _ => generator.filter(&list, &list, 100),
        };
        narrow_outputs(&mut spec.machines[0], &survey);
        if generator.chance(65) {
            let ty = &mut spec.machines[0].outputs[0].fields[0];
            *ty = one_too_narrow(generator, ty);
        }
        tally.hold(seed, [spec], check);
    }
    tally.finish(&[("errors replayed", 20), ("no error", 12)]);
}

/// A machine has an error, or gets a slip in an expression, an invariant, or a copy of a state.
#[test]
fn errors_replay_and_warnings_are_no_guesses() {
    let mut tally = Tally::default();
    for seed in seeds(36) {
        let generator = &mut Generator::new(!seed);
        let (mut spec, _) = machine(generator);
        match seed % 4 {
            0 => spec = generator.changed(&spec, Change::Expression),
            3 => spec = faulty_machine(generator),
            1 => add_invariant(generator, &mut spec.machines[0]),
            _ => add_twin(generator, &mut spec),
        }
        if !spec.has_bare_arithmetic() {
            tally.hold(seed, [spec], check);
        }
    }
    let least = [
        ("errors replayed", 4),
        ("no error", 15),
        ("dead", 10),
        ("alive", 30),
        ("equivalent states", 2),
    ];
    tally.finish(&least);
}

/// Its operations are not protected, and some run ends in an error.
fn faulty_machine(generator: &mut Generator) -> Spec {
    generator.care = 0;
    loop {
        let shape = Shape { parts: 1, ..generator.shape() };
        let spec = generator.spec(shape);
        if Survey::of(&spec).fault.is_some() {
            return spec;
        }
    }
}

fn add_invariant(generator: &mut Generator, machine: &mut Machine) {
    let variables = machine.variables.iter().map(|it| generator.slot(&it.ty)).collect();
    let scope = Scope { variables, ..Scope::default() };
    if !scope.is_empty() {
        machine.invariant = Some(Expr::unary(Operation::Not, generator.rare_condition(&scope, 2)));
    }
}

/// Some line leads to a copy of the first state, which is written differently or has a slip.
fn add_twin(generator: &mut Generator, spec: &mut Spec) {
    let mut other = if generator.chance(50) {
        generator.rewritten(spec)
    } else {
        generator.changed(spec, Change::Expression)
    };
    let twin = spec.machines[0].states.len();
    if let Some(line) = spec.lines().find(|line| line.target.unwrap_or(0) == 0) {
        line.target = Some(twin);
    }
    spec.machines[0].states.push(other.machines[0].states.swap_remove(0));
}
