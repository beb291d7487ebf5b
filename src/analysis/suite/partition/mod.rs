//! Category-partition testing.
//!
//! A partition divides the values of an input into categories of choices. A *frame* is one choice
//! from each category. [`frames`] chooses the frames, and a search of the model then finds for each
//! a run whose last step delivers the input with values that meet it.

mod frames;

use self::frames::{FrameSpace, MAX_FRAMES};
use super::draft::{Draft, Scripts};
use super::goals::{GoalSearch, Unreached, Witness, config_after};
use super::{Request, Setting, guarantee};
use crate::analysis::explore::solver::Unknowns;
use crate::analysis::explore::{Goal, Identifier, Script};
use crate::base::text::grouped;
use crate::base::{Diagnostic, Time};
use crate::semantics::model::{Expr, Machine, Partition};
use crate::semantics::sim::{Network, Simulator, reader};

/// The search stops once it has compared a frame with a delivered input this often.
const MAX_FRAME_CHECKS: usize = 200_000_000;

/// A frame that needs a test.
struct Target<'m> {
    machine: &'m Machine,
    partition: &'m Partition,
    name: String,
    conditions: Vec<Expr>,
    /// The best step so far that meets the conditions.
    witness: Option<Witness>,
}

/// The frames of all partitions.
#[derive(Default)]
struct Targets<'m> {
    possible: Vec<Target<'m>>,
    /// The frames and pairs that cannot be tested whatever the model does.
    unreached: Vec<Unreached>,
}

/// A test for each frame of each partition, or the reason why it has none.
pub(super) fn draft(request: &Request<'_>) -> Result<Draft, Box<Diagnostic>> {
    let network = request.network;
    let machines = network.machines();
    if machines.iter().all(|machine| machine.partitions.is_empty()) {
        return Err(no_partition(request));
    }

    let mut targets = Targets::default();
    for machine in machines {
        for partition in &machine.partitions {
            targets.add_partition(request, machine, partition)?;
        }
    }
    let Targets { mut possible, mut unreached } = targets;
    let search = search_for_frames(request, &mut possible);

    let is_adaptive = false;
    let mut identifier = Identifier::new(network, request.options.resolution, is_adaptive);
    let mut scripts = Scripts::new();
    for Target { partition, name, witness, .. } in possible {
        match search.script_if_met(witness.as_ref()) {
            Ok(script) => scripts.push((name, revealing(network, &mut identifier, script))),
            Err(reason) => unreached.push(Unreached { span: partition.span, goal: name, reason }),
        }
    }

    let guarantee =
        guarantee::partition(scripts.len(), unreached.len(), request.options.is_pairwise);
    Ok(Draft { unreached, ..Draft::of_scripts(scripts, guarantee) })
}

fn no_partition(request: &Request<'_>) -> Box<Diagnostic> {
    let help = "add `partition input { category name { choice: condition, ... } }`, \
                or use another method";
    let message = format!("`{}` declares no partition", request.network.model.name());
    request.refusal(message).help(help).into()
}

impl<'m> Targets<'m> {
    fn add_partition(
        &mut self,
        request: &Request<'_>,
        machine: &'m Machine,
        partition: &'m Partition,
    ) -> Result<(), Box<Diagnostic>> {
        let event = &machine.interface.inputs[partition.input];
        let unknowns = Unknowns { variables: &machine.variables, fields: &event.fields };
        let space = FrameSpace { partition, unknowns };

        // With two categories or fewer, covering the pairs takes every frame anyway.
        let chosen = if request.options.is_pairwise && partition.categories.len() > 2 {
            space.pairwise_frames()
        } else {
            space.all_frames().ok_or_else(|| too_many_frames(request, event.name.as_str()))?
        };

        let name = |picks: &[_]| format!("{}: {}", event.name, space.name(picks));
        let unreached = |goal: String, reason: &str| Unreached {
            span: partition.span,
            goal,
            reason: reason.to_owned(),
        };

        for pair in chosen.missed_pairs {
            let reason = "no frame with both was found that is possible and not excluded";
            self.unreached.push(unreached(name(&pair), reason));
        }

        for frame in chosen.frames {
            if space.is_possible(&frame) {
                let name = name(&frame);
                let conditions = space.conditions(&frame);
                self.possible.push(Target { machine, partition, name, conditions, witness: None });
            } else {
                let reason = "no values of the declared types meet these choices together";
                self.unreached.push(unreached(name(&frame), reason));
            }
        }
        Ok(())
    }
}

fn too_many_frames(request: &Request<'_>, input: &str) -> Diagnostic {
    let message =
        format!("the partition of `{input}` has more than {} frames", grouped(MAX_FRAMES));
    request.refusal(message).help(format!("use {}", request.wording.quoted(Setting::Pairwise)))
}

/// Searches the model, and gives each target the best witness that is found. A step in which a line
/// takes the input is a better test than one that ignores it, so a target stays open until then.
fn search_for_frames<'r>(request: &'r Request<'r>, targets: &mut [Target<'_>]) -> GoalSearch<'r> {
    let goal = |target: &Target<'_>| Goal {
        machine: target.machine,
        state: None,
        input: target.partition.input,
        conditions: target.conditions.clone(),
    };
    let goals = targets.iter().map(goal).collect();

    let mut open: Vec<usize> = (0..targets.len()).collect();
    let mut frame_checks = 0;
    GoalSearch::run(request, goals, |witness, run| {
        for choice in &run.choices {
            let Some((input, fields)) = &choice.input else { continue };
            let machine = &*request.network.atoms[choice.atom].machine;
            let read = reader(&choice.variables, fields);
            let is_taken = !run.recording.ignored.contains(&(choice.atom, choice.state, *input));

            frame_checks += open.len();
            open.retain(|&position| {
                let target = &mut targets[position];
                let is_met = std::ptr::eq(target.machine, machine)
                    && target.partition.input == *input
                    && target.conditions.iter().all(|condition| condition.holds(&read) == Ok(true));
                if is_met && (is_taken || target.witness.is_none()) {
                    target.witness = Some(witness.clone());
                }

                let is_settled = is_met && is_taken;
                !is_settled
            });
        }
        open.is_empty() || frame_checks > MAX_FRAME_CHECKS
    })
}

/// The script, and then whatever tells the configuration after its last step from the one before.
/// Without that, an implementation could ignore an input that has no outputs and still pass.
fn revealing(network: &Network, identifier: &mut Identifier<'_>, script: Script) -> Script {
    let (before, last) = script.split_last(Time::NANOSECOND);
    let mut simulator = Simulator::new(network);
    let earlier = config_after(&mut simulator, &before);
    let later = last.run(&mut simulator, &mut ()).map(|()| simulator.config());

    let (Some(earlier), Ok(later)) = (earlier, later) else { return script };
    script.then(&identifier.separate(&later, &earlier).unwrap_or_default())
}
