//! `unreachable-state` and `dead-transition`.

use std::collections::BTreeSet;

use super::proofs::preempting;
use crate::analysis::explore::solver::Unknowns;
use crate::base::{Code, Diagnostic, Span, Time};
use crate::semantics::model::{Line, LineId, Machine, State, Statement};

/// No line outside `possible` fires in any run.
pub(super) fn lint(machine: &Machine, possible: &BTreeSet<LineId>, findings: &mut Vec<Diagnostic>) {
    // A line that is dead with these arguments might fire with others, and a warning is no guess.
    let is_parametric = depends_on_parameters(machine);
    let can_fire = |line: &Line<'_>| is_parametric || possible.contains(&line.id);
    let is_entered = entered_states(machine, can_fire);

    // The lines of a state that is never entered get no warning, since the state gets one.
    let mut ways_in = vec![None; machine.states.len()];
    for line in machine.lines() {
        if is_entered[line.id.state().index()] && !can_fire(&line) {
            findings.push(dead(machine, &line));
        }
        if let Some(target) = line.target
            && target != line.id.state()
        {
            ways_in[target.index()].get_or_insert(line.span);
        }
    }

    for (index, state) in machine.states.iter().enumerate() {
        if !is_entered[index] {
            findings.push(unreachable(state, ways_in[index]));
        }
    }
}

/// For each state, whether lines that can fire lead to it.
fn entered_states(machine: &Machine, can_fire: impl Fn(&Line<'_>) -> bool) -> Vec<bool> {
    let mut is_entered = vec![false; machine.states.len()];
    let mut pending = vec![machine.initial];

    while let Some(state) = pending.pop() {
        if is_entered[state.index()] {
            continue;
        }
        is_entered[state.index()] = true;
        pending.extend(machine.lines_of(state).filter(&can_fire).filter_map(|line| line.target));
    }

    is_entered
}

/// Whether a parameter may affect which lines fire.
fn depends_on_parameters(machine: &Machine) -> bool {
    if machine.parameter_uses.is_empty() {
        return false;
    }

    // A value in an output changes nothing that the machine does later.
    let statements = machine.lines().flat_map(|line| line.body).flat_map(Statement::flattened);
    let outputs = statements.filter(|statement| statement.output().is_some());
    let mut harmless: Vec<Span> = outputs.map(|statement| statement.span).collect();

    // In a state without windows, any delay above zero leaves time for every input.
    for state in machine.states.iter().filter(|state| state.edges.is_empty()) {
        for timeout in &state.timeouts {
            if timeout.fixed_delay().is_some_and(|delay| delay > Time::ZERO) {
                harmless.push(timeout.delay.span);
            }
        }
    }

    let is_harmless = |used: &Span| harmless.iter().any(|place| place.contains(*used));
    !machine.parameter_uses.iter().all(is_harmless)
}

/// `way_in` is the first line of another state that leads to it.
fn unreachable(state: &State, way_in: Option<Span>) -> Diagnostic {
    let name = &state.name;
    let warning =
        Diagnostic::new(Code::UnreachableState, name.span, format!("no run enters `{name}`"));

    match way_in {
        Some(line) => warning
            .related(line, "this line leads to it, but never fires")
            .help("make a line that leads to it possible, or remove the state"),
        None => warning
            .label("no other state has a line to it")
            .help(format!("add a line with `-> {name}`, or remove the state")),
    }
}

/// The warning for a line that never fires, with the simplest reason that applies.
fn dead(machine: &Machine, line: &Line<'_>) -> Diagnostic {
    const TOO_LATE: &str = "open the window earlier, lengthen the timeout, or remove the line";

    let state = &machine.states[line.id.state()].name;
    let warning = Diagnostic::new(Code::DeadTransition, line.span, "this line never fires");

    if let Some(timeout) = preempting(machine, line) {
        let delay = timeout.fixed_delay().unwrap_or_default();
        let reason = format!("this leaves it after {delay}, and a timeout goes before an input");
        return warning
            .label(format!("`{state}` has been left by then"))
            .related(timeout.span, reason)
            .help(TOO_LATE);
    }

    // Only time can keep a line without a guard from firing.
    let Some(guard) = line.guard else {
        return warning.label(format!("a timeout always leaves `{state}` first")).help(TOO_LATE);
    };

    if Unknowns::of_line(machine, line).solve(std::slice::from_ref(guard)).is_impossible() {
        warning
            .label("no values of the declared types make its guard true")
            .help("correct the guard, or remove the line")
    } else {
        warning
            .label(format!("its guard is false whenever a run in `{state}` could take it"))
            .help("correct the guard or the lines that set its variables, or remove the line")
    }
}
