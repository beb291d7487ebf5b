//! `assay verify` against monitoring every run, for properties with guards and variables.

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::generator::{Generator, Shape, Theme};
use crate::harness::{Counts, Input, Tally, Wrong, refusal};
use crate::oracle::{Failure, Monitor, Step, Survey, violation};
use crate::support::{Outcome, Project, seeds};
use crate::syntax::Spec;

#[derive(Deserialize)]
pub struct Claims {
    claims: Vec<Claim>,
}

#[derive(Deserialize)]
pub struct Claim {
    pub verdict: String,
    pub message: String,
    #[serde(default)]
    trace: Vec<Input>,
    until: Option<Box<RawValue>>,
}

impl Claims {
    /// `None` if the command gave no report.
    pub fn only(outcome: &Outcome) -> Option<Claim> {
        serde_json::from_str::<Self>(&outcome.stdout).ok()?.claims.pop()
    }
}

impl Claim {
    pub fn steps(&self, spec: &Spec) -> Vec<Step> {
        Input::steps(spec, &self.trace, self.until.as_deref())
    }
}

fn check([spec]: &[Spec; 1], counts: &mut Counts) -> Result<(), Wrong> {
    let project = Project::with("spec.assay", spec.source().text);
    let outcome = project.run("verify spec.assay --max-situations 100 --format json");
    let Some(claim) = Claims::only(&outcome) else {
        let replay = |steps: &[Step]| Monitor::after(spec, steps).err();
        return refusal(spec, &outcome, replay, counts);
    };

    match (claim.verdict.as_str(), outcome.status) {
        ("proved", 0) => match violation(spec).finding {
            Some(found) if found.what == Failure::Violation => {
                wrong!("a property that a run fails is proved", "{found:?}")
            }
            Some(found) => wrong!("a proof passes over an error", "{found:?}"),
            None => counts.add("proved"),
        },
        ("refuted", 1) => {
            let replayed = Monitor::after(spec, &claim.steps(spec)).map(|it| it.is_violated);
            let replays = replayed == Ok(true);
            ensure!(
                replays,
                "a refutation that does not replay",
                "{replayed:?}\n{}",
                outcome.stdout
            );
            counts.add("refutations replayed");
        }
        ("undecided", 3) => {
            // These are the reasons that the manual allows for such a property.
            let has_a_reason =
                ["--max-situations", "values"].iter().any(|it| claim.message.contains(it));
            ensure!(has_a_reason, "undecided for no good reason", "{}", claim.message);
            counts.add("undecided");
        }
        _ => wrong!("a verdict and its status disagree", "{outcome:?}"),
    }
    Ok(())
}

#[test]
fn a_proof_hides_no_failure_and_no_error() {
    let mut tally = Tally::default();
    for seed in seeds(20) {
        let mut generator = Generator::new(seed);
        let shape = Shape { keeps_a_field: false, ..generator.shape() };
        let (mut spec, mut survey) = generator.sound_spec(shape);
        if seed % 8 == 7 {
            spec = generator.broken_contract();
            survey = Survey::of(&spec);
        }

        for theme in [Theme::RareEvent, Theme::PartialGuard, Theme::Window, Theme::Variable] {
            // Most random properties with a variable fail at once, and show little.
            for _ in 0..8 {
                spec.property = Some(generator.property(&spec, &survey, theme));
                let fails_at_once =
                    || violation(&spec).finding.is_some_and(|it| it.steps.len() < 3);
                if theme != Theme::Variable || !fails_at_once() {
                    break;
                }
            }
            if !spec.has_bare_arithmetic() {
                tally.hold(seed, [spec.clone()], check);
            }
        }
    }
    tally.finish(&[("proved", 10), ("refutations replayed", 15), ("errors replayed", 4)]);
}
