//! `assay equiv` and `verify ... equals` against running both models on every input.

use serde::Deserialize;

use crate::generator::Generator;
use crate::harness::{Counts, Tally, Test, Wrong, refusal};
use crate::oracle::{Contract, Failure, Simulator, Step, difference, distinguishes};
use crate::proofs::Claims;
use crate::support::{Outcome, Project, seeds};
use crate::syntax::Spec;

#[derive(Deserialize)]
struct Answer {
    verdict: String,
    basis: Option<String>,
    test: Option<Test>,
}

/// Most pairs have a change. Some are only written differently, and some share an error.
fn versions(seed: u64) -> [Spec; 2] {
    let mut generator = Generator::new(seed);
    let shape = generator.shape();
    let first = match generator.rng.u8(..10) {
        0 => generator.broken_contract(),
        1 => generator.sound_spec(shape).0,
        _ => return Generator::versions(seed),
    };
    let second = generator.rewritten(&first);
    [first, second]
}

fn project([first, second]: &[Spec; 2]) -> Project {
    let project = Project::with("first.assay", first.source().text);
    project.write("second.assay", second.source().text);
    project
}

fn judge_refusal(specs: &[Spec; 2], outcome: &Outcome, counts: &mut Counts) -> Result<(), Wrong> {
    if specs[0].enums != specs[1].enums && outcome.stderr.contains("different fields") {
        counts.add("refused: an input's enum differs");
        return Ok(());
    }
    let replay =
        |steps: &[Step]| specs.iter().find_map(|spec| Simulator::new(spec).run(steps).err());
    refusal(&specs[0], outcome, replay, counts)
}

/// Two models that are the same line for line are alike even in their errors.
fn judge_proof(specs: &[Spec; 2], by_lines: bool, counts: &mut Counts) -> Result<(), Wrong> {
    match difference(specs.each_ref(), Contract::Same).finding {
        Some(found) if found.what == Failure::Violation => {
            wrong!("models that differ are called equivalent", "{found:?}")
        }
        Some(found) if !by_lines => wrong!("a proof passes over an error", "{found:?}"),
        _ => counts.add("equivalent"),
    }
    Ok(())
}

fn check_equiv(specs: &[Spec; 2], counts: &mut Counts) -> Result<(), Wrong> {
    let outcome =
        project(specs).run("equiv first.assay second.assay --max-steps 6000 --format json");
    let Ok(answer) = serde_json::from_str::<Answer>(&outcome.stdout) else {
        return judge_refusal(specs, &outcome, counts);
    };

    match (answer.verdict.as_str(), outcome.status, &answer.test) {
        ("equivalent", 0, _) => {
            return judge_proof(specs, answer.basis.as_deref() == Some("structure"), counts);
        }
        ("different", 1, Some(test)) => {
            let (steps, expected) = test.read(&specs[0]);
            let [first, second] = specs.each_ref().map(|spec| Simulator::new(spec).run(&steps));
            let replays = first == Ok(expected) && first != second;
            ensure!(replays, "a difference that does not replay", "{}", outcome.stdout);
            counts.add("differences replayed");
        }
        ("different", 1, None) => {
            let can_forbid = specs[0].machines.iter().any(|machine| machine.forbids);
            ensure!(can_forbid, "a difference with no test", "{}", outcome.stdout);
            counts.add("the second allows more");
        }
        ("undecided", 3, _) => counts.add("undecided"),
        _ => wrong!("a verdict and its status disagree", "{outcome:?}"),
    }
    Ok(())
}

fn check_claim(specs: &[Spec; 2], counts: &mut Counts) -> Result<(), Wrong> {
    let project = project(specs);
    project.write(
        "claim.assay",
        "import \"first.assay\" as first\nimport \"second.assay\" as second\nverify first.Top equals second.Top\n",
    );
    let outcome = project.run("verify claim.assay --max-situations 100 --format json");
    let Some(claim) = Claims::only(&outcome) else { return judge_refusal(specs, &outcome, counts) };

    match (claim.verdict.as_str(), outcome.status) {
        ("proved", 0) => {
            return judge_proof(specs, claim.message.contains("line for line"), counts);
        }
        ("refuted", 1) => {
            let replays = distinguishes(specs.each_ref(), &claim.steps(&specs[0]));
            ensure!(replays, "a difference that does not replay", "{}", outcome.stdout);
            counts.add("differences replayed");
        }
        ("undecided", 3) => counts.add("undecided"),
        _ => wrong!("a verdict and its status disagree", "{outcome:?}"),
    }
    Ok(())
}

#[test]
fn equiv_agrees_with_brute_force() {
    let mut tally = Tally::default();
    for seed in seeds(45) {
        tally.hold(seed, versions(seed), check_equiv);
    }
    tally.finish(&[("equivalent", 10), ("differences replayed", 8)]);
}

#[test]
fn a_claim_of_equality_agrees_with_brute_force() {
    let mut tally = Tally::default();
    for seed in seeds(25) {
        tally.hold(seed, versions(!seed), check_claim);
    }
    tally.finish(&[("equivalent", 4), ("differences replayed", 3)]);
}
