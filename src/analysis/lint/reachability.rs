//! `unreachable-state` and `dead-transition`.

use std::collections::BTreeSet;

use super::proofs::preempting;
use crate::analysis::explore::solver::Unknowns;
use crate::base::{Code, Diagnostic, Time};
use crate::semantics::model::*;

/// No line outside `possible` fires in any run.
pub(super) fn lint(machine: &Machine, possible: &BTreeSet<LineId>, findings: &mut Vec<Diagnostic>) {
    // With other arguments it might, and a warning is never a guess.
    let is_settled = !depends_on_parameters(machine);
    let can_fire = |line: &Line<'_>| !is_settled || possible.contains(&line.id);
    let (mut entered, mut pending) = (vec![false; machine.states.len()], vec![machine.initial]);
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut entered[state.index()], true) {
            pending.extend(machine.lines_of(state).filter(can_fire).filter_map(|line| line.target));
        }
    }
    let mut ways_in = vec![None; machine.states.len()];
    for line in machine.lines() {
        if entered[line.id.state().index()] && !can_fire(&line) {
            findings.push(dead(machine, &line));
        }
        line.target
            .filter(|&target| target != line.id.state())
            .inspect(|target| _ = ways_in[target.index()].get_or_insert(line.span));
    }
    for ((state, way_in), _) in
        machine.states.iter().zip(ways_in).zip(entered).filter(|(_, is_entered)| !is_entered)
    {
        let warning = Diagnostic::new(
            Code::UnreachableState,
            state.name.span,
            format!("no run enters `{}`", state.name),
        );
        findings.push(match way_in {
            Some(line) => warning
                .related(line, "this line leads to it, but never fires")
                .help("make a line that leads to it possible, or remove the state"),
            None => warning
                .label("no other state has a line to it")
                .help(format!("add a line with `-> {}`, or remove the state", state.name)),
        });
    }
}

/// Whether a parameter may have a say in which lines fire. One in an output has none, and
/// neither has one in the delay of a state without windows, as long as that is not zero.
fn depends_on_parameters(machine: &Machine) -> bool {
    let statements = machine.lines().flat_map(|line| line.body).flat_map(Statement::flattened);
    let outputs = statements
        .filter(|statement| matches!(statement.kind, StatementKind::Emit(..)))
        .map(|statement| statement.span);
    let timeouts = machine
        .states
        .iter()
        .filter(|state| state.edges.is_empty())
        .flat_map(|state| &state.timeouts);
    let delays = timeouts
        .filter(|timeout| timeout.fixed_delay().is_some_and(|delay| delay > Time::ZERO))
        .map(|timeout| timeout.delay.span);
    let harmless: Vec<_> = if machine.parameter_uses.is_empty() {
        Vec::new()
    } else {
        outputs.chain(delays).collect()
    };
    machine.parameter_uses.iter().any(|&used| !harmless.iter().any(|place| place.contains(used)))
}

fn dead(machine: &Machine, line: &Line<'_>) -> Diagnostic {
    let state = &machine.states[line.id.state()].name;
    let warning = Diagnostic::new(Code::DeadTransition, line.span, "this line never fires");
    if let Some(timeout) = preempting(machine, line) {
        let delay = timeout.fixed_delay().unwrap_or_default();
        return warning
            .label(format!("`{state}` has been left by then"))
            .related(
                timeout.span,
                format!("this leaves it after {delay}, and a timeout goes before an input"),
            )
            .help("open the window earlier, lengthen the timeout, or remove the line");
    }
    match line.guard {
        Some(guard)
            if Unknowns::of_line(machine, line)
                .solve(std::slice::from_ref(guard))
                .is_impossible() =>
        {
            warning
                .label("no values of the declared types make its guard true")
                .help("correct the guard, or remove the line")
        }
        Some(_) => warning
            .label(format!("its guard is false whenever a run in `{state}` could take it"))
            .help("correct the guard or the lines that set its variables, or remove the line"),
        None => warning
            .label(format!("a timeout always leaves `{state}` first"))
            .help("open the window earlier, lengthen the timeout, or remove the line"),
    }
}
