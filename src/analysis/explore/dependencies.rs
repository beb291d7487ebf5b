//! Finds which lines of a machine write what other lines read.
//!
//! These are the def-use pairs of data-flow analysis. Guards are ignored, so a pair that is listed
//! may never occur in a run. Each variable that a line writes takes one search of the state graph.

use std::collections::BTreeSet;

use super::logic::slots;
use crate::semantics::model::{Line, Machine, Slot, StateId, Statement, VarId};

/// What one line leaves for another.
#[derive(Clone, Copy)]
pub(crate) enum Through {
    /// The first line enters the second one's state.
    State(StateId),
    Variable(VarId),
}

pub(crate) struct Dependency {
    /// A position among the machine's lines, as is `reader`.
    pub writer: usize,
    pub reader: usize,
    pub through: Through,
}

/// The variables that a line reads in its guard, its delay or its body.
pub(crate) fn reads(line: &Line<'_>, machine: &Machine) -> BTreeSet<VarId> {
    let delay = machine.timeout(line.id).map(|timeout| &timeout.delay);
    let in_body = line.body.iter().flat_map(Statement::flattened).flat_map(Statement::expressions);
    let expressions = line.guard.into_iter().chain(delay).chain(in_body);

    let mut variables = BTreeSet::new();
    for slot in expressions.flat_map(slots) {
        if let Slot::Variable(variable) = slot {
            variables.insert(variable);
        }
    }
    variables
}

/// The variables that a line may assign.
pub(crate) fn writes(line: &Line<'_>) -> BTreeSet<VarId> {
    line.body.iter().flat_map(Statement::flattened).filter_map(Statement::assigned).collect()
}

/// The dependencies between the lines of a machine. `None` if there are more than `limit`.
pub(crate) fn dependencies(machine: &Machine, limit: usize) -> Option<Vec<Dependency>> {
    let graph = LineGraph::new(machine);

    let mut found = Vec::new();
    for (writer, line) in graph.lines.iter().enumerate() {
        // A line that enters a state enables every line of that state.
        if let Some(state) = line.target {
            for &reader in &graph.by_state[state.index()] {
                found.push(Dependency { writer, reader, through: Through::State(state) });
            }
        }

        for variable in writes(line) {
            for reader in graph.readers(variable, state_after(line)) {
                found.push(Dependency { writer, reader, through: Through::Variable(variable) });
            }
        }

        if found.len() > limit {
            return None;
        }
    }
    Some(found)
}

/// A machine as a graph whose arcs are its lines.
struct LineGraph<'m> {
    lines: Vec<Line<'m>>,
    /// For each line, the variables that it reads.
    reads: Vec<BTreeSet<VarId>>,
    /// For each state, the positions of its lines.
    by_state: Vec<Vec<usize>>,
}

impl<'m> LineGraph<'m> {
    fn new(machine: &'m Machine) -> Self {
        let lines: Vec<Line<'m>> = machine.lines().collect();
        let reads = lines.iter().map(|line| reads(line, machine)).collect();

        let mut by_state = vec![Vec::new(); machine.states.len()];
        for (position, line) in lines.iter().enumerate() {
            by_state[line.id.state().index()].push(position);
        }
        Self { lines, reads, by_state }
    }

    /// The lines that read a variable, and that the value which it has in `start` may reach.
    fn readers(&self, variable: VarId, start: StateId) -> BTreeSet<usize> {
        let mut readers = BTreeSet::new();
        let mut seen = BTreeSet::from([start]);
        let mut pending = vec![start];

        while let Some(state) = pending.pop() {
            for &position in &self.by_state[state.index()] {
                if self.reads[position].contains(&variable) {
                    readers.insert(position);
                }

                // An assignment inside an `if` may be skipped, so the value may survive it.
                let line = &self.lines[position];
                let overwrites = |statement: &Statement| statement.assigned() == Some(variable);
                if line.body.iter().any(overwrites) {
                    continue;
                }

                let next = state_after(line);
                if seen.insert(next) {
                    pending.push(next);
                }
            }
        }
        readers
    }
}

fn state_after(line: &Line<'_>) -> StateId {
    line.target.unwrap_or(line.id.state())
}
