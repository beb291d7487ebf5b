//! Category-partition testing: a test for each frame, which is one choice from each category.

use std::collections::BTreeSet;

use super::goals::{Hunt, Unreached, Witness};
use super::{Draft, Request, guarantee};
use crate::analysis::explore::solver::Unknowns;
use crate::analysis::explore::{Goal, Identifier, Script};
use crate::base::text::grouped;
use crate::base::{Diagnostic, Time};
use crate::semantics::model::{Expr, Machine, Partition, Slot, Value};
use crate::semantics::sim::{Simulator, reader};

const MOST_FRAMES: usize = 20_000;

/// A choice for each category, by position.
type Choices = Vec<usize>;

struct Frame<'m> {
    machine: &'m Machine,
    partition: &'m Partition,
    name: String,
    conditions: Vec<Expr>,
    /// With whether a line takes the input there, which is the better test.
    found: Option<(Witness, bool)>,
}

struct Space<'m> {
    partition: &'m Partition,
    unknowns: Unknowns<'m>,
}

impl Space<'_> {
    fn conditions(&self, chosen: impl Iterator<Item = (usize, usize)>) -> Vec<Expr> {
        chosen
            .map(|(category, choice)| self.partition.categories[category].choices[choice].1.clone())
            .collect()
    }

    fn name(&self, chosen: impl Iterator<Item = (usize, usize)>) -> String {
        chosen
            .map(|(category, choice)| {
                self.partition.categories[category].choices[choice].0.as_str()
            })
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn is_possible(&self, chosen: impl Iterator<Item = (usize, usize)>) -> bool {
        !self.unknowns.solve(&self.conditions(chosen)).is_impossible()
    }

    fn is_excluded(&self, choices: &[usize]) -> bool {
        let is_chosen: Vec<bool> = self
            .partition
            .categories
            .iter()
            .zip(choices)
            .flat_map(|(category, &chosen)| {
                (0..category.choices.len()).map(move |choice| choice == chosen)
            })
            .collect();
        let read =
            |slot| Value::Bool(matches!(slot, Slot::Choice(choice) if is_chosen[choice as usize]));
        self.partition.excluded.iter().any(|excluded| excluded.holds(&read) == Ok(true))
    }

    /// Every frame that is not excluded, or `None` if there are too many.
    fn all(&self) -> Option<Vec<Choices>> {
        let mut frames = vec![Choices::new()];
        for category in &self.partition.categories {
            frames = frames
                .iter()
                .flat_map(|frame| {
                    (0..category.choices.len()).map(move |choice| [&frame[..], &[choice]].concat())
                })
                .take(MOST_FRAMES + 1)
                .collect();
        }
        (frames.len() <= MOST_FRAMES)
            .then(|| frames.into_iter().filter(|frame| !self.is_excluded(frame)).collect())
    }

    /// Frames that between them hold every two choices that any frame does, and the pairs that none can hold.
    fn pairwise(&self) -> (Vec<Choices>, Vec<[(usize, usize); 2]>) {
        let sizes: Vec<usize> =
            self.partition.categories.iter().map(|category| category.choices.len()).collect();
        let choices: Vec<(usize, usize)> = sizes
            .iter()
            .enumerate()
            .flat_map(|(category, &size)| (0..size).map(move |choice| (category, choice)))
            .collect();
        let mut open: BTreeSet<_> = choices
            .iter()
            .flat_map(|&a| choices.iter().filter(move |b| a.0 < b.0).map(move |&b| [a, b]))
            .collect();
        let (mut frames, mut impossible) = (Vec::new(), Vec::new());
        while let Some(pair) = open.pop_first() {
            let Some(frame) = self.complete(&mut pair.to_vec(), &open, &mut 10_000) else {
                impossible.push(pair);
                continue;
            };
            open.retain(|pair| pair.iter().any(|&(category, choice)| frame[category] != choice));
            frames.push(frame);
        }
        (frames, impossible)
    }

    /// Extends `chosen` to a frame, taking first the choices that cover most of what is `open`.
    fn complete(
        &self,
        chosen: &mut Vec<(usize, usize)>,
        open: &BTreeSet<[(usize, usize); 2]>,
        tries: &mut usize,
    ) -> Option<Choices> {
        *tries = tries.checked_sub(1).filter(|_| self.is_possible(chosen.iter().copied()))?;
        let Some(category) = (0..self.partition.categories.len())
            .find(|&category| chosen.iter().all(|own| own.0 != category))
        else {
            let frame: Choices = BTreeSet::from_iter(chosen.iter().copied())
                .into_iter()
                .map(|(_, choice)| choice)
                .collect();
            return (!self.is_excluded(&frame)).then_some(frame);
        };
        let mut options: Vec<_> = (0..self.partition.categories[category].choices.len())
            .map(|choice| (category, choice))
            .collect();
        options.sort_by_key(|&option| {
            chosen
                .iter()
                .filter(|&&own| !open.contains(&[own.min(option), own.max(option)]))
                .count()
        });
        options.into_iter().find_map(|option| {
            chosen.push(option);
            let frame = self.complete(chosen, open, tries);
            chosen.pop();
            frame
        })
    }
}

pub(super) fn draft(request: &Request<'_>) -> Result<Draft, Box<Diagnostic>> {
    let (mut frames, mut unreached) = (Vec::new(), Vec::new());
    let machines = request.network.machines();
    if machines.iter().all(|machine| machine.partitions.is_empty()) {
        let error =
            request.refusal(format!("`{}` declares no partition", request.network.model.name()));
        return Err(error.help("add `partition input { category name { choice: condition, ... } }`, or use another method").into());
    }
    for (machine, partition) in machines.iter().flat_map(|&machine| {
        machine.partitions.iter().map(move |partition| (&**machine, partition))
    }) {
        let event = &machine.interface.inputs[partition.input];
        let space = Space {
            partition,
            unknowns: Unknowns { variables: &machine.variables, fields: &event.fields },
        };
        let mut miss = |choices: String, reason: &str| {
            unreached.push(Unreached {
                span: partition.span,
                goal: format!("{}: {choices}", event.name),
                reason: reason.into(),
            })
        };
        let (all, impossible) = match request.options.is_pairwise && partition.categories.len() > 2
        {
            true => space.pairwise(),
            false => (
                space.all().ok_or_else(|| {
                    request
                        .refusal(format!(
                            "the partition of `{}` has more than {} frames",
                            event.name,
                            grouped(MOST_FRAMES)
                        ))
                        .help("use `--pairwise`")
                })?,
                Vec::new(),
            ),
        };
        impossible.into_iter().for_each(|pair| {
            miss(
                space.name(pair.into_iter()),
                "no frame with both was found that is possible and not excluded",
            )
        });
        for choices in all {
            let chosen = || choices.iter().copied().enumerate();
            if space.is_possible(chosen()) {
                frames.push(Frame {
                    machine,
                    partition,
                    name: format!("{}: {}", event.name, space.name(chosen())),
                    conditions: space.conditions(chosen()),
                    found: None,
                });
            } else {
                miss(
                    space.name(chosen()),
                    "no values of the declared types meet these choices together",
                );
            }
        }
    }
    let goals = frames
        .iter()
        .map(|frame| Goal {
            machine: frame.machine,
            state: None,
            input: frame.partition.input,
            conditions: frame.conditions.clone(),
        })
        .collect();
    let (mut open, mut looks): (Vec<usize>, usize) = ((0..frames.len()).collect(), 0);
    let hunt = Hunt::run(request, goals, |edge, run| {
        for (choice, (input, fields)) in
            run.choices.iter().filter_map(|choice| Some((choice, choice.input.as_ref()?)))
        {
            let (machine, read) =
                (&*request.network.atoms[choice.atom].machine, reader(&choice.variables, fields));
            let is_taken = !run.recording.ignored.contains(&(choice.atom, choice.state, *input));
            looks += open.len();
            open.retain(|&position| {
                let frame = &mut frames[position];
                let fits = std::ptr::eq(frame.machine, machine)
                    && frame.partition.input == *input
                    && frame.conditions.iter().all(|condition| condition.holds(&read) == Ok(true));
                if fits && (is_taken || frame.found.is_none()) {
                    frame.found = Some((edge.cloned(), is_taken));
                }
                !(fits && is_taken)
            });
        }
        open.is_empty() || looks > 200_000_000
    });
    let (mut scripts, mut identifier) =
        (Vec::new(), Identifier::new(request.network, request.options.resolution, false));
    for frame in frames {
        match frame
            .found
            .ok_or_else(|| hunt.reason())
            .and_then(|(witness, _)| hunt.script(&witness))
        {
            Ok(script) => scripts.push((frame.name, revealing(request, &mut identifier, script))),
            Err(reason) => {
                unreached.push(Unreached { span: frame.partition.span, goal: frame.name, reason })
            }
        }
    }
    let guarantee =
        guarantee::partition(scripts.len(), unreached.len(), request.options.is_pairwise);
    Ok(Draft { unreached, ..Draft::of(scripts, guarantee) })
}

/// The script, and then whatever shows that its last step had its effect.
fn revealing(request: &Request<'_>, identifier: &mut Identifier<'_>, script: Script) -> Script {
    let ((before, last), mut simulator) =
        (script.split_last(Time::NANOSECOND), Simulator::new(request.network));
    let earlier = simulator
        .reset(&mut ())
        .and_then(|()| before.run(&mut simulator, &mut ()))
        .map(|()| simulator.config());
    let later = last.run(&mut simulator, &mut ()).map(|()| simulator.config());
    let check = earlier
        .ok()
        .zip(later.ok())
        .and_then(|(earlier, later)| identifier.separate(&later, &earlier));
    script.then(&check.unwrap_or_default())
}
