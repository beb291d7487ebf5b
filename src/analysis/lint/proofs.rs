//! What holds in every run of a machine, shown line by line without running it.
//!
//! The proofs rest on *facts*: conditions on the variables that hold between any two lines. The
//! declared invariants are facts, since a run ends where one breaks. Further facts are found by
//! induction, as in Houdini (Flanagan and Leino, 2001): guess simple bounds that hold at the start,
//! and drop each that some line can break, until the rest support one another.
//!
//! Only the solver's "impossible" counts. Whatever it cannot refute is taken to be possible.

use std::collections::BTreeSet;

use petgraph::graph::DiGraph;

use crate::analysis::explore::Effects;
use crate::analysis::explore::logic::{binary, not, replaced, slots, value};
use crate::analysis::explore::solver::Unknowns;
use crate::base::{Span, Time};
use crate::semantics::model::{
    Expr, Line, LineId, Machine, Operation, Slot, StateId, Statement, Timeout, Type, Value, VarId,
};

pub(super) struct Proofs {
    /// The lines that may fire. No other line fires in any run.
    pub possible: BTreeSet<LineId>,
    /// The first place at which an error is not ruled out.
    pub open_obligation: Option<Span>,
    /// Whether a cycle of timeouts might all have no delay.
    pub may_loop: bool,
}

impl Proofs {
    pub(super) fn new(machine: &Machine) -> Self {
        let lines: Vec<(Line<'_>, Effects)> =
            machine.lines().map(|line| (line, Effects::of(machine, line))).collect();
        let facts = inductive_facts(machine, &lines);
        let (entered, possible) = reachable(machine, &facts);

        let mut of_entered_states =
            lines.iter().filter(|(line, _)| entered.contains(&line.id.state()));
        let open_obligation = of_entered_states
            .find_map(|(line, effects)| open_obligation(machine, line, effects, &facts));

        Self { possible, open_obligation, may_loop: may_loop(machine) }
    }
}

/// The states and lines that can be reached along lines whose guards the facts do not refute.
fn reachable(machine: &Machine, facts: &[Expr]) -> (BTreeSet<StateId>, BTreeSet<LineId>) {
    let mut entered = BTreeSet::from([machine.initial]);
    let mut possible = BTreeSet::new();
    let mut pending = vec![machine.initial];

    while let Some(state) = pending.pop() {
        for line in machine.lines_of(state) {
            let is_false = |guard| is_refuted(machine, &line, facts, std::slice::from_ref(guard));
            if preempting(machine, &line).is_some() || line.guard.is_some_and(is_false) {
                continue;
            }

            possible.insert(line.id);
            if let Some(target) = line.target
                && entered.insert(target)
            {
                pending.push(target);
            }
        }
    }

    (entered, possible)
}

/// The place of the first way for a line to fail that the facts and its guard do not refute.
fn open_obligation(
    machine: &Machine,
    line: &Line<'_>,
    effects: &Effects,
    facts: &[Expr],
) -> Option<Span> {
    // A reaction's guard must not be assumed, since evaluating it is one of the ways to fail. The
    // failures of its body have the guard in their paths already.
    let mut known = facts.to_vec();
    if line.id.is_timeout() {
        known.extend(lasting_guard(machine, line));
    }

    // The body was too large to follow, so its list of failures may lack some.
    if effects.is_partial {
        return Some(line.span);
    }

    let is_open =
        |failure: &&Expr| !is_refuted(machine, line, &known, std::slice::from_ref(failure));
    let failure = effects.failures.iter().find(is_open)?;

    // A failure may stand outside the line, as an invariant does.
    Some(if line.span.contains(failure.span) { failure.span } else { line.span })
}

/// The timeout that always leaves the state before the line's window opens.
pub(super) fn preempting<'m>(machine: &'m Machine, line: &Line<'_>) -> Option<&'m Timeout> {
    let opens = machine.reaction(line.id)?.window.start;

    // A timeout goes before an input of the same instant, so an equal time is early enough.
    machine.states[line.id.state()].timeouts.iter().find(|timeout| {
        timeout.guard.is_none() && timeout.fixed_delay().is_some_and(|delay| delay <= opens)
    })
}

fn may_loop(machine: &Machine) -> bool {
    let mut instant_edges = Vec::new();
    for state in machine.state_ids() {
        for timeout in &machine.states[state].timeouts {
            if may_be_instant(machine, timeout) {
                instant_edges.push((state.index() as u32, timeout.target.index() as u32));
            }
        }
    }

    let graph = DiGraph::<(), ()>::from_edges(instant_edges);
    petgraph::algo::toposort(&graph, None).is_err()
}

/// Whether a timeout's delay can be zero while its guard holds.
pub(super) fn may_be_instant(machine: &Machine, timeout: &Timeout) -> bool {
    if let Some(delay) = timeout.fixed_delay() {
        return delay == Time::ZERO;
    }

    let zero = value(Value::Time(Time::ZERO), timeout.span);
    let mut conditions = Vec::from_iter(timeout.guard.clone());
    conditions.push(binary(Operation::Equal, timeout.delay.clone(), zero));

    let unknowns = Unknowns { variables: &machine.variables, fields: &[] };
    !unknowns.solve(&conditions).is_impossible()
}

/// A line's guard, if it is sure to hold still when the body runs.
///
/// The guard of a reaction is evaluated just before its body. That of a timeout was evaluated on
/// entering the state, and a `stay` may have changed its variables since.
fn lasting_guard(machine: &Machine, line: &Line<'_>) -> Option<Expr> {
    let guard = line.guard?;
    if !line.id.is_timeout() {
        return Some(guard.clone());
    }

    let reactions = &machine.states[line.id.state()].reactions;
    let staying = reactions.iter().filter(|reaction| reaction.target.is_none());
    let statements = staying.flat_map(|reaction| &reaction.body).flat_map(Statement::flattened);
    let mut assigned = statements.filter_map(Statement::assigned);

    let may_change = assigned.any(|variable| slots(guard).contains(&Slot::Variable(variable)));
    (!may_change).then(|| guard.clone())
}

/// Whether the conditions of `claim` cannot all hold together with the facts.
///
/// The solver gets only the facts that share a variable with the claim. Leaving a fact out can lose
/// a refutation, but cannot make a false one.
fn is_refuted(machine: &Machine, line: &Line<'_>, facts: &[Expr], claim: &[Expr]) -> bool {
    let read: Vec<Slot> = claim.iter().flat_map(slots).collect();
    let relevant = facts.iter().filter(|fact| slots(fact).iter().any(|slot| read.contains(slot)));
    let conditions: Vec<Expr> = claim.iter().chain(relevant).cloned().collect();

    Unknowns::of_line(machine, line).solve(&conditions).is_impossible()
}

/// The invariants, and the guessed bounds that no line breaks while all of these hold.
fn inductive_facts(machine: &Machine, lines: &[(Line<'_>, Effects)]) -> Vec<Expr> {
    let mut guesses = guessed_bounds(machine);
    loop {
        let known: Vec<Expr> = guesses.iter().chain(&machine.invariants).cloned().collect();
        let count = guesses.len();
        guesses.retain(|guess| {
            lines.iter().all(|(line, effects)| preserves(machine, line, effects, guess, &known))
        });

        // A guess that was dropped may have supported others, so only a full round proves them.
        if guesses.len() == count {
            return known;
        }
    }
}

/// Bounds that hold at the start: each variable keeps its initial value, or stays on one side of
/// it, or does not fall below the plainest value of its type, which is usually zero.
fn guessed_bounds(machine: &Machine) -> Vec<Expr> {
    let mut guesses = Vec::new();
    for (index, variable) in machine.variables.iter().enumerate() {
        let span = variable.name.span;
        let bound = |operation, limit: &Value| {
            let read = Expr::variable(&machine.variables, VarId::new(index), span);
            binary(operation, read, value(limit.clone(), span))
        };

        guesses.push(bound(Operation::Equal, &variable.initial));
        if !matches!(variable.ty, Type::Int { .. } | Type::Real | Type::Time) {
            continue;
        }

        guesses.push(bound(Operation::GreaterOrEqual, &variable.initial));
        guesses.push(bound(Operation::LessOrEqual, &variable.initial));
        let plainest = variable.ty.plainest();
        if variable.initial > plainest {
            guesses.push(bound(Operation::GreaterOrEqual, &plainest));
        }
    }
    guesses
}

/// Whether `guess` holds after a line, if all that is `known` held before it.
fn preserves(
    machine: &Machine,
    line: &Line<'_>,
    effects: &Effects,
    guess: &Expr,
    known: &[Expr],
) -> bool {
    let after = replaced(guess, &|part| {
        let Slot::Variable(variable) = part.slot()? else { return None };
        Some(effects.after[variable.index()].clone())
    });
    if effects.is_partial {
        return false;
    }
    if after == *guess {
        return true;
    }

    let mut breaks_it = vec![not(after)];
    breaks_it.extend(lasting_guard(machine, line));
    is_refuted(machine, line, known, &breaks_it)
}
