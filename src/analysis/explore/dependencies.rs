//! Which lines of a machine write what other lines read.

use std::collections::BTreeSet;

use super::logic::slots;
use crate::semantics::model::*;

/// What one line leaves for another.
#[derive(Clone, Copy)]
pub(crate) enum Through {
    /// The first line enters the second one's state.
    State(StateId),
    Variable(VarId),
}

pub(crate) struct Dependency {
    /// Positions among the machine's lines.
    pub writer: usize,
    pub reader: usize,
    pub through: Through,
}

pub(crate) fn reads(line: &Line<'_>, machine: &Machine) -> BTreeSet<VarId> {
    let delay = machine.timeout(line.id).map(|timeout| &timeout.delay);
    let statements = line.body.iter().flat_map(Statement::flattened);
    let in_body = statements
        .flat_map(|statement| statement.expressions().iter().flat_map(slots).collect::<Vec<_>>());
    let read = line.guard.into_iter().chain(delay).flat_map(slots).chain(in_body);
    read.filter_map(|slot| if let Slot::Variable(variable) = slot { Some(variable) } else { None })
        .collect()
}

fn written(statement: &Statement) -> Option<VarId> {
    if let StatementKind::Assign(variable, _) = statement.kind { Some(variable) } else { None }
}

pub(crate) fn writes(line: &Line<'_>) -> BTreeSet<VarId> {
    line.body.iter().flat_map(Statement::flattened).filter_map(written).collect()
}

/// A variable's value is followed along the lines, whatever their guards, until one always
/// overwrites it. `None` if there are more than `limit`.
pub(crate) fn dependencies(machine: &Machine, limit: usize) -> Option<Vec<Dependency>> {
    let lines: Vec<Line<'_>> = machine.lines().collect();
    let read: Vec<_> = lines.iter().map(|line| reads(line, machine)).collect();
    let mut by_state = vec![Vec::new(); machine.states.len()];
    lines.iter().enumerate().for_each(|(at, line)| by_state[line.id.state().index()].push(at));
    let (mut found, after) = (Vec::new(), |line: &Line<'_>| line.target.unwrap_or(line.id.state()));
    for (writer, line) in lines.iter().enumerate() {
        if let Some(state) = line.target {
            found.extend(by_state[state.index()].iter().map(|&reader| Dependency {
                writer,
                reader,
                through: Through::State(state),
            }));
        }
        for variable in writes(line) {
            let (mut seen, mut pending, mut readers) =
                (BTreeSet::from([after(line)]), vec![after(line)], BTreeSet::new());
            while let Some(state) = pending.pop() {
                for &at in &by_state[state.index()] {
                    readers.extend(read[at].contains(&variable).then_some(at));
                    let keeps =
                        lines[at].body.iter().all(|statement| written(statement) != Some(variable));
                    pending.extend(
                        (keeps && seen.insert(after(&lines[at]))).then(|| after(&lines[at])),
                    );
                }
            }
            found.extend(readers.into_iter().map(|reader| Dependency {
                writer,
                reader,
                through: Through::Variable(variable),
            }));
        }
        if found.len() > limit {
            return None;
        }
    }
    Some(found)
}
