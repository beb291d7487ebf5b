//! What holds in every run of a machine, shown line by line without running it.

use std::collections::BTreeSet;

use crate::analysis::explore::Effects;
use crate::analysis::explore::logic::{binary, not, replaced, slots, value};
use crate::analysis::explore::solver::Unknowns;
use crate::base::{Span, Time};
use crate::semantics::model::*;

pub(super) struct Proofs {
    /// The lines that may fire, for all that is shown here.
    pub possible: BTreeSet<LineId>,
    /// A place at which an error is not ruled out.
    pub open_risk: Option<Span>,
}

/// The timeout that always leaves the state before the line's window opens.
pub(super) fn preempting<'m>(machine: &'m Machine, line: &Line<'_>) -> Option<&'m Timeout> {
    let state = &machine.states[line.id.state()];
    let opens = machine.reaction(line.id)?.window.start;
    state.timeouts.iter().find(|timeout| {
        timeout.guard.is_none() && timeout.fixed_delay().is_some_and(|delay| delay <= opens)
    })
}

/// Whether a cycle of timeouts might all have no delay.
pub(super) fn may_loop(machine: &Machine) -> bool {
    let instant = machine.state_ids().flat_map(|id| {
        let timeouts =
            machine.states[id].timeouts.iter().filter(|timeout| may_be_instant(machine, timeout));
        timeouts.map(move |timeout| (id.index() as u32, timeout.target.index() as u32))
    });
    petgraph::algo::toposort(&petgraph::graph::DiGraph::<(), ()>::from_edges(instant), None)
        .is_err()
}

pub(super) fn may_be_instant(machine: &Machine, timeout: &Timeout) -> bool {
    let is_zero = || {
        binary(
            Operation::Equal,
            timeout.delay.clone(),
            value(Value::Time(Time::ZERO), timeout.span),
        )
    };
    let can_be_zero = || {
        !Unknowns { variables: &machine.variables, fields: &[] }
            .solve(&timeout.guard.iter().cloned().chain([is_zero()]).collect::<Vec<_>>())
            .is_impossible()
    };
    timeout.fixed_delay().map_or_else(can_be_zero, |delay| delay == Time::ZERO)
}

impl Proofs {
    pub(super) fn new(machine: &Machine) -> Self {
        let lines: Vec<(Line<'_>, Effects)> =
            machine.lines().map(|line| (line, Effects::of(machine, line))).collect();
        let facts = facts(machine, &lines);
        let can_hold = |line: &Line<'_>, condition: &Expr| {
            !is_refuted(machine, line, &facts, std::slice::from_ref(condition))
        };
        let (mut possible, mut entered, mut pending) =
            (BTreeSet::new(), BTreeSet::from([machine.initial]), vec![machine.initial]);
        while let Some(state) = pending.pop() {
            for line in machine.lines_of(state).filter(|line| {
                preempting(machine, line).is_none()
                    && line.guard.is_none_or(|guard| can_hold(line, guard))
            }) {
                possible.insert(line.id);
                pending.extend(line.target.filter(|&target| entered.insert(target)));
            }
        }
        let open_risk = lines
            .iter()
            .filter(|(line, _)| entered.contains(&line.id.state()))
            .find_map(|(line, effects)| {
                let known: Vec<Expr> =
                    facts.iter().cloned().chain(lasting_guard(machine, line)).collect();
                let is_open =
                    |risk: &&Expr| !is_refuted(machine, line, &known, std::slice::from_ref(risk));
                effects.is_partial.then_some(line.span).or_else(|| {
                    effects.failures.iter().find(is_open).map(|risk| {
                        if line.span.contains(risk.span) { risk.span } else { line.span }
                    })
                })
            });
        Self { possible, open_risk }
    }
}

/// A line's guard, if it still holds when the body runs. That of a timeout held on entering, and
/// a `stay` may have changed the variables since.
fn lasting_guard(machine: &Machine, line: &Line<'_>) -> Option<Expr> {
    let guard = line.guard?;
    let mut staying = machine.states[line.id.state()]
        .reactions
        .iter()
        .filter(|reaction| reaction.target.is_none())
        .flat_map(|reaction| &reaction.body)
        .flat_map(Statement::flattened);
    let is_spoilt = line.input.is_none() && staying.any(|statement| matches!(statement.kind, StatementKind::Assign(variable, _) if slots(guard).contains(&Slot::Variable(variable))));
    (!is_spoilt).then(|| guard.clone())
}

/// Only the facts that share a variable with the claim are put to the solver.
fn is_refuted(machine: &Machine, line: &Line<'_>, facts: &[Expr], claim: &[Expr]) -> bool {
    let read: Vec<Slot> = claim.iter().flat_map(slots).collect();
    let relevant = facts.iter().filter(|fact| slots(fact).iter().any(|slot| read.contains(slot)));
    Unknowns::of_line(machine, line)
        .solve(&claim.iter().chain(relevant).cloned().collect::<Vec<_>>())
        .is_impossible()
}

/// The invariants, and those bounds on variables (by their initial values, or by zero) that no
/// line breaks while all hold.
fn facts(machine: &Machine, lines: &[(Line<'_>, Effects)]) -> Vec<Expr> {
    let mut guesses = Vec::new();
    for (position, variable) in machine.variables.iter().enumerate() {
        let span = variable.name.span;
        let bound = |operation, limit: &Value| {
            binary(
                operation,
                Expr::variable(&machine.variables, VarId::new(position), span),
                value(limit.clone(), span),
            )
        };
        guesses.push(bound(Operation::Equal, &variable.initial));
        if matches!(variable.ty, Type::Int { .. } | Type::Real | Type::Time) {
            guesses.extend(
                [Operation::GreaterOrEqual, Operation::LessOrEqual]
                    .map(|operation| bound(operation, &variable.initial)),
            );
            guesses.extend(
                (variable.initial > variable.ty.plainest())
                    .then(|| bound(Operation::GreaterOrEqual, &variable.ty.plainest())),
            );
        }
    }
    loop {
        let known: Vec<Expr> = guesses.iter().chain(&machine.invariants).cloned().collect();
        let survives = |guess: &Expr| {
            lines.iter().all(|(line, effects)| {
                let after = replaced(guess, &|part| {
                    let Slot::Variable(variable) = part.slot()? else { return None };
                    Some(effects.after[variable.index()].clone())
                });
                !effects.is_partial
                    && (after == *guess
                        || is_refuted(
                            machine,
                            line,
                            &known,
                            &[not(after)]
                                .into_iter()
                                .chain(lasting_guard(machine, line))
                                .collect::<Vec<_>>(),
                        ))
            })
        };
        let count = guesses.len();
        guesses.retain(survives);
        if guesses.len() == count {
            return known;
        }
    }
}
