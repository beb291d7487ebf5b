//! Modified condition/decision coverage: each condition of each guard is shown to decide it alone.
//!
//! A search of the model notes how the conditions come out each time that a guard is evaluated. A
//! condition gets two tests, one where it is true and one where it is false, in which the guard
//! differs too. The two differ in that condition only, where some run allows that (unique-cause
//! MC/DC). Otherwise other conditions may differ as long as they are masked (masking MC/DC).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::draft::{Draft, Scripts};
use super::goals::{GoalSearch, Unreached, Witness, config_after};
use super::mutation::with_guard;
use super::{Request, guarantee};
use crate::analysis::explore::solver::Unknowns;
use crate::analysis::explore::{Choice, Goal, Identifier, Script, logic};
use crate::base::{IndexMap, Time};
use crate::semantics::model::{Expr, Line, Machine, StateId, Value};
use crate::semantics::sim::{Network, Recording, Simulator, reader};

/// The most different valuations that are kept for one guard.
const MAX_VALUATIONS: usize = 1_024;

/// A guard, and what the search has seen of it.
struct Decision<'m> {
    machine: &'m Machine,
    line: Line<'m>,
    guard: &'m Expr,
    conditions: Vec<Condition<'m>>,
    seen: IndexMap<Valuation, Sighting>,
    /// Whether each condition that can decide has a unique-cause pair, so that nothing better can
    /// be found.
    is_covered: bool,
}

/// A part of a guard that has no logical operator at its top.
struct Condition<'m> {
    expr: &'m Expr,
    /// Holds where this condition alone decides the guard. It is `None` if no values of the
    /// declared types let it do so both when it is true and when it is false.
    decides_when: Option<Expr>,
}

/// How a guard and its conditions came out on one occasion.
#[derive(PartialEq, Eq, Hash)]
struct Valuation {
    /// A condition has no value if its evaluation fails, as with an index out of range.
    conditions: Vec<Option<bool>>,
    guard: bool,
}

/// The first occasion of a valuation.
struct Sighting {
    witness: Witness,
    /// For each condition, whether it decided the guard alone there.
    is_deciding: Vec<bool>,
}

/// What the other conditions may do between the two tests of a condition.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Criterion {
    /// They keep their values.
    UniqueCause,
    /// They may change, since they cannot affect the guard in either test.
    Masking,
}

/// An entry of [`Decision::seen`].
type Seen<'d> = (&'d Valuation, &'d Sighting);

impl<'m> Condition<'m> {
    fn new(expr: &'m Expr, guard: &Expr, unknowns: &Unknowns<'_>) -> Self {
        let decides_when = logic::decides(expr, guard);
        let can_decide_as = |value: bool| {
            !unknowns.solve(&[decides_when.clone(), logic::is(expr, value)]).is_impossible()
        };
        let can_decide = can_decide_as(true) && can_decide_as(false);
        Self { expr, decides_when: can_decide.then_some(decides_when) }
    }
}

impl Valuation {
    /// Whether no condition but that at `position` is true in one and false in the other.
    fn agrees_apart_from(&self, other: &Self, position: usize) -> bool {
        let mut pairs = self.conditions.iter().zip(&other.conditions).enumerate();
        pairs.all(|(index, values)| match values {
            (Some(ours), Some(theirs)) => index == position || ours == theirs,
            _ => true,
        })
    }
}

impl<'m> Decision<'m> {
    /// The decision of a line, if it has a guard.
    fn new(machine: &'m Machine, line: Line<'m>) -> Option<Self> {
        let guard = line.guard?;
        let unknowns = Unknowns::of_line(machine, &line);
        let conditions: Vec<Condition<'m>> = logic::conditions(guard)
            .into_iter()
            .map(|expr| Condition::new(expr, guard, &unknowns))
            .collect();

        let is_covered = conditions.iter().all(|condition| condition.decides_when.is_none());
        Some(Self { machine, line, guard, conditions, seen: IndexMap::default(), is_covered })
    }

    /// Notes how the guard comes out at a choice that was made in the line's state.
    fn observe(&mut self, choice: &Choice, witness: &Witness) {
        let (input, fields): (_, &[Value]) = match &choice.input {
            Some((input, fields)) => (Some(*input), fields),
            None => (None, &[]),
        };

        // The guard has a say only for the line's own input, and only within its window.
        let reaction = self.machine.reaction(self.line.id);
        if self.line.input != input
            || reaction.is_some_and(|reaction| !reaction.window.contains(choice.elapsed))
        {
            return;
        }

        let read = reader(&choice.variables, fields);
        let values = self.conditions.iter().map(|condition| condition.expr.holds(&read).ok());
        let valuation =
            Valuation { conditions: values.collect(), guard: self.guard.holds(&read) == Ok(true) };
        if self.seen.contains_key(&valuation) || self.seen.len() >= MAX_VALUATIONS {
            return;
        }

        // A condition that guards the next against having no value decides too. That is the case
        // in which evaluating `decides_when` fails.
        let decides_here = |condition: &Condition<'_>| {
            condition.decides_when.as_ref().is_some_and(|when| when.holds(&read) != Ok(false))
        };
        let is_deciding = self.conditions.iter().map(decides_here).collect();
        self.seen.insert(valuation, Sighting { witness: witness.clone(), is_deciding });

        self.is_covered = self.conditions.iter().enumerate().all(|(position, condition)| {
            condition.decides_when.is_none()
                || self.pair(position, Criterion::UniqueCause).is_some()
        });
    }

    /// The first two sightings that show the condition at `position` deciding the guard: one where
    /// the condition is true, and one where it is false.
    fn pair(&self, position: usize, criterion: Criterion) -> Option<[Seen<'_>; 2]> {
        let deciding_as = |value: bool| {
            self.seen.iter().filter(move |(valuation, sighting)| {
                sighting.is_deciding[position] && valuation.conditions[position] == Some(value)
            })
        };

        for when_true @ (first, _) in deciding_as(true) {
            for when_false @ (second, _) in deciding_as(false) {
                if first.guard != second.guard
                    && (criterion == Criterion::Masking
                        || first.agrees_apart_from(second, position))
                {
                    return Some([when_true, when_false]);
                }
            }
        }
        None
    }

    /// The two tests of the condition at `position`, or else the reason why there are none.
    fn tests(&self, position: usize, search: &GoalSearch<'_>) -> Result<[GuardTest; 2], String> {
        let pair = self
            .pair(position, Criterion::UniqueCause)
            .or_else(|| self.pair(position, Criterion::Masking));
        let Some([when_true, when_false]) = pair else {
            return Err(match self.conditions[position].decides_when {
                None => "no values of the declared types let it".to_owned(),
                Some(_) => search.why_not_met(),
            });
        };

        let test = |condition: bool, (valuation, sighting): Seen<'_>| {
            let script = search.script(&sighting.witness)?;
            Ok::<_, String>(GuardTest { script, condition, guard: valuation.guard })
        };
        Ok([test(true, when_true)?, test(false, when_false)?])
    }
}

/// A script whose last step evaluates a guard, with how a condition and the guard come out there.
struct GuardTest {
    script: Script,
    condition: bool,
    guard: bool,
}

/// Two tests for each condition of each guard, or the reason why it has none.
pub(super) fn draft(request: &Request<'_>) -> Draft {
    let network = request.network;
    let mut decisions = Vec::new();
    for machine in network.machines() {
        decisions.extend(machine.lines().filter_map(|line| Decision::new(machine, line)));
    }
    let search = search_for_pairs(request, &mut decisions);

    let is_adaptive = false;
    let mut identifier = Identifier::new(network, request.options.resolution, is_adaptive);
    let mut scripts = Scripts::new();
    let mut unreached = Vec::new();
    for decision in &decisions {
        let state = &decision.machine.states[decision.line.id.state()].name;
        for (position, condition) in decision.conditions.iter().enumerate() {
            let span = condition.expr.span;
            match decision.tests(position, &search) {
                Ok(tests) => {
                    for test in tests {
                        let source = request.sources.excerpt(span);
                        let subject = format!("{state}: {source} is {}", test.condition);
                        scripts
                            .push((subject, revealing(network, &mut identifier, decision, test)));
                    }
                }
                Err(reason) => {
                    let goal = "this condition deciding its guard alone".to_owned();
                    unreached.push(Unreached { span, goal, reason });
                }
            }
        }
    }

    let conditions = decisions.iter().map(|decision| decision.conditions.len()).sum();
    let guarantee = guarantee::mcdc(conditions, unreached.len());
    Draft { unreached, ..Draft::of_scripts(scripts, guarantee) }
}

/// Searches the model and lets the decisions observe it, until all are covered.
fn search_for_pairs<'r>(
    request: &'r Request<'r>,
    decisions: &mut [Decision<'_>],
) -> GoalSearch<'r> {
    // Parts that are instances of one machine share its decisions.
    let mut by_state: FxHashMap<(*const Machine, StateId), Vec<usize>> = FxHashMap::default();
    for (position, decision) in decisions.iter().enumerate() {
        by_state.entry((decision.machine, decision.line.id.state())).or_default().push(position);
    }

    let mut uncovered = decisions.iter().filter(|decision| !decision.is_covered).count();
    GoalSearch::run(request, goals(decisions), |witness, run| {
        for choice in &run.choices {
            let machine = Arc::as_ptr(&request.network.atoms[choice.atom].machine);
            let Some(positions) = by_state.get(&(machine, choice.state)) else { continue };
            for &position in positions {
                let decision = &mut decisions[position];
                if decision.is_covered {
                    continue;
                }
                decision.observe(choice, witness);
                if decision.is_covered {
                    uncovered -= 1;
                }
            }
        }
        uncovered == 0
    })
}

/// What the search should aim the values of inputs at: each condition deciding its guard alone.
fn goals(decisions: &[Decision<'_>]) -> Vec<Goal> {
    let mut goals = Vec::new();
    for Decision { machine, line, conditions, .. } in decisions {
        // A timeout has no values to aim.
        let Some(input) = line.input else { continue };
        for decides_when in conditions.iter().filter_map(|condition| condition.decides_when.clone())
        {
            let state = Some(line.id.state());
            goals.push(Goal { machine: *machine, state, input, conditions: vec![decides_when] });
        }
    }
    goals
}

/// The test's script, and then whatever shows that the guard did not go the other way in its last
/// step. Without that, a wrong guard that changes only the state or a variable would pass.
fn revealing(
    network: &Network,
    identifier: &mut Identifier<'_>,
    decision: &Decision<'_>,
    test: GuardTest,
) -> Script {
    let (before, last) = test.script.split_last(Time::NANOSECOND);
    let opposite = logic::truth(!test.guard, decision.guard.span);
    let faulty = with_guard(decision.machine, decision.line.id, opposite);
    let faulty = network.with_machine(decision.machine, faulty);

    // Both versions take the last step from where the spec is before it. With an empty script the
    // guard is evaluated during the reset, so each version does its own.
    let fork = config_after(&mut Simulator::new(network), &before);
    let take_last_step = |version: &Network| {
        let mut simulator = Simulator::new(version);
        let mut recording = Recording::default();
        if test.script == Script::default() {
            simulator.reset(&mut recording).ok()?;
        } else {
            simulator.restore(fork.as_ref()?);
        }
        last.run(&mut simulator, &mut recording).ok()?;
        Some((recording.outputs, simulator.config()))
    };

    // If the outputs differ already, or a version halts, there is nothing to add.
    match [network, &faulty].map(take_last_step) {
        [Some((outputs, right)), Some((faulty_outputs, wrong))] if outputs == faulty_outputs => {
            test.script.then(&identifier.separate(&right, &wrong).unwrap_or_default())
        }
        _ => test.script,
    }
}
