//! Modified condition/decision coverage: each condition of each guard is shown to decide it alone.
//!
//! The two tests for a condition differ in that condition only, where some run allows that.
//! Otherwise the others may differ as long as they are masked.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::goals::{Hunt, Unreached, Witness};
use super::mutation::with_guard;
use super::{Draft, Request, guarantee};
use crate::analysis::explore::logic::{conditions, decides, truth};
use crate::analysis::explore::solver::Unknowns;
use crate::analysis::explore::{Choice, Goal, Identifier, Script};
use crate::base::IndexMap;
use crate::semantics::model::{Expr, Line, Machine, StateId};
use crate::semantics::sim::{Recording, Simulator, reader};

/// Each condition's value, where it has one, and the guard's.
type Vector = (Vec<Option<bool>>, bool);

struct Decision<'m> {
    machine: &'m Machine,
    line: Line<'m>,
    guard: &'m Expr,
    /// Each condition, with the condition under which it alone decides, if that can be.
    conditions: Vec<(&'m Expr, Option<Expr>)>,
    /// Each with which conditions decide there.
    seen: IndexMap<Vector, (Witness, Vec<bool>)>,
    is_covered: bool,
}

impl<'m> Decision<'m> {
    fn new(machine: &'m Machine, line: Line<'m>) -> Option<Self> {
        let (guard, unknowns) = (line.guard?, Unknowns::of_line(machine, &line));
        let alone = |condition: &'m Expr| {
            let alone = decides(condition, guard);
            let is_possible = [true, false].iter().all(|&holds| {
                !unknowns
                    .solve(&[alone.clone(), crate::analysis::explore::logic::is(condition, holds)])
                    .is_impossible()
            });
            (condition, is_possible.then_some(alone))
        };
        let conditions: Vec<_> = conditions(guard).into_iter().map(alone).collect();
        Some(Self {
            machine,
            line,
            guard,
            is_covered: conditions.iter().all(|(_, alone)| alone.is_none()),
            conditions,
            seen: IndexMap::default(),
        })
    }

    fn observe(&mut self, choice: &Choice, witness: impl FnOnce() -> Witness) {
        let reaction = self.machine.reaction(self.line.id);
        if self.line.input != choice.input.as_ref().map(|input| input.0)
            || reaction.is_some_and(|reaction| !reaction.window.contains(choice.elapsed))
        {
            return;
        }
        let read = reader(&choice.variables, choice.input.as_ref().map_or(&[], |input| &input.1));
        let vector = (
            self.conditions.iter().map(|(condition, _)| condition.holds(&read).ok()).collect(),
            self.guard.holds(&read) == Ok(true),
        );
        if !self.seen.contains_key(&vector) && self.seen.len() < 1_024 {
            // A condition that guards the next against having no value decides too.
            let deciding = self
                .conditions
                .iter()
                .map(|(_, alone)| {
                    alone.as_ref().is_some_and(|alone| alone.holds(&read) != Ok(false))
                })
                .collect();
            self.seen.insert(vector, (witness(), deciding));
            self.is_covered = (0..self.conditions.len()).all(|position| {
                self.conditions[position].1.is_none() || self.pair(position, true).is_some()
            });
        }
    }

    /// Two of `seen` that show the condition at `position` deciding.
    fn pair(&self, position: usize, is_unique: bool) -> Option<[usize; 2]> {
        let side = |holds: bool| {
            self.seen.iter().enumerate().filter(move |(_, ((values, _), (_, deciding)))| {
                deciding[position] && values[position] == Some(holds)
            })
        };
        let agree = |a: &[Option<bool>], b: &[Option<bool>]| {
            (0..a.len()).all(|other| {
                other == position || a[other].zip(b[other]).is_none_or(|(a, b)| a == b)
            })
        };
        side(true).find_map(|(first, (a, _))| {
            side(false)
                .find(|(_, (b, _))| a.1 != b.1 && (!is_unique || agree(&a.0, &b.0)))
                .map(|(second, _)| [first, second])
        })
    }
}

pub(super) fn draft(request: &Request<'_>) -> Draft {
    let network = request.network;
    let mut decisions: Vec<Decision<'_>> = network
        .machines()
        .into_iter()
        .flat_map(|machine| machine.lines().filter_map(|line| Decision::new(machine, line)))
        .collect();
    let (mut goals, mut by_state) =
        (Vec::new(), FxHashMap::<(*const Machine, StateId), Vec<usize>>::default());
    for (position, decision) in decisions.iter().enumerate() {
        by_state.entry((decision.machine, decision.line.id.state())).or_default().push(position);
        let wishes = decision
            .conditions
            .iter()
            .filter_map(|(_, alone)| decision.line.input.zip(alone.clone()));
        goals.extend(wishes.map(|(input, alone)| Goal {
            machine: decision.machine,
            state: Some(decision.line.id.state()),
            input,
            conditions: vec![alone],
        }));
    }
    let mut left = decisions.iter().filter(|decision| !decision.is_covered).count();
    let hunt = Hunt::run(request, goals, |edge, run| {
        for choice in &run.choices {
            for &position in by_state
                .get(&(Arc::as_ptr(&network.atoms[choice.atom].machine), choice.state))
                .into_iter()
                .flatten()
            {
                if !decisions[position].is_covered {
                    decisions[position].observe(choice, || edge.cloned());
                    left -= usize::from(decisions[position].is_covered);
                }
            }
        }
        left == 0
    });
    let (mut scripts, mut unreached, mut identifier) =
        (Vec::new(), Vec::new(), Identifier::new(network, request.options.resolution, false));
    for decision in &decisions {
        for (position, (condition, alone)) in decision.conditions.iter().enumerate() {
            let pair = decision.pair(position, true).or_else(|| decision.pair(position, false));
            let pair = pair.ok_or_else(|| {
                if alone.is_none() {
                    "no values of the declared types let it".to_owned()
                } else {
                    hunt.reason()
                }
            });
            let tests = pair.and_then(|pair| {
                pair.into_iter()
                    .map(|seen| {
                        Ok((hunt.script(&decision.seen[seen].0)?, decision.seen.keys()[seen].1))
                    })
                    .collect::<Result<Vec<_>, String>>()
            });
            match tests {
                Err(reason) => unreached.push(Unreached {
                    span: condition.span,
                    goal: "this condition deciding its guard alone".into(),
                    reason,
                }),
                Ok(tests) => scripts.extend(tests.into_iter().zip(["true", "false"]).map(
                    |((script, outcome), value)| {
                        let state = &decision.machine.states[decision.line.id.state()].name;
                        let name = format!(
                            "{state}: {} is {value}",
                            request.sources.excerpt(condition.span)
                        );
                        (name, revealing(request, &mut identifier, decision, script, outcome))
                    },
                )),
            }
        }
    }
    let total = decisions.iter().map(|decision| decision.conditions.len()).sum();
    let guarantee = guarantee::mcdc(total, unreached.len());
    Draft { unreached, ..Draft::of(scripts, guarantee) }
}

/// The script, and then whatever shows that its last step did not go the other way.
fn revealing(
    request: &Request<'_>,
    identifier: &mut Identifier<'_>,
    decision: &Decision<'_>,
    script: Script,
    outcome: bool,
) -> Script {
    let (before, last) = script.split_last(crate::base::Time::NANOSECOND);
    let flipped = request.network.with_machine(
        decision.machine,
        with_guard(decision.machine, decision.line.id, truth(!outcome, decision.guard.span)),
    );
    let mut simulator = Simulator::new(request.network);
    let fork = simulator
        .reset(&mut ())
        .and_then(|()| before.run(&mut simulator, &mut ()))
        .map(|()| simulator.config());
    let ends = [request.network, &flipped].map(|network| {
        let (mut simulator, mut recording) = (Simulator::new(network), Recording::default());
        match script == Script::default() {
            true => simulator.reset(&mut recording).ok()?,
            false => simulator.restore(fork.as_ref().ok()?),
        }
        last.run(&mut simulator, &mut recording)
            .ok()
            .map(|()| (recording.outputs, simulator.config()))
    });
    match ends {
        [Some(ours), Some(theirs)] if ours.0 == theirs.0 => {
            script.then(&identifier.separate(&ours.1, &theirs.1).unwrap_or_default())
        }
        _ => script,
    }
}
