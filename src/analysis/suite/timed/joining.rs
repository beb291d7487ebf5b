//! Joining the checks of a sampled model, so that one test makes many.
//!
//! With no extra states, an edge is proved once its target's identifiers have followed it. A check
//! whose identifier keeps to proved edges ends in a known configuration, and another can go on
//! from there.

use crate::analysis::explore::Script;
use crate::base::{IndexMap, Time};
use crate::semantics::automata::mealy::chain::{Joint, Problem, route};
use crate::semantics::automata::mealy::{Cover, Mealy, UNDEFINED, Word};

/// A configuration that stands for its class.
pub(super) struct Station<'s> {
    /// Each with the position of its target.
    pub edges: Vec<(&'s Script, u32)>,
    pub identifiers: &'s [Script],
}

/// A station, and the position of one of its edges unless the check is of the station itself.
pub(super) type Subject = (usize, Option<usize>);

/// The edges that do all that `script` does, and perhaps wait a little longer.
fn as_edges(stations: &[Station<'_>], mut station: u32, script: &Script) -> Option<Word> {
    let mut word = Word::new();
    let mut take = |fits: &dyn Fn(&Script) -> bool| {
        let edges = &stations[station as usize].edges;
        let position =
            edges.iter().position(|(script, _)| fits(script)).filter(|_| word.len() < 1_000)?;
        word.push(position as u32);
        station = edges[position].1;
        Some(edges[position].0.linger)
    };
    for (delay, input) in script.steps() {
        let mut waited = Time::ZERO;
        while waited < delay {
            waited = waited + take(&|edge| edge.inputs.is_empty())?;
        }
        if let Some(input) = input {
            take(&|edge| waited == delay && *edge == Script::untimed([input.clone()]))?;
        }
    }
    Some(word)
}

/// The first station is the start. Each test comes with its first check. `None` if the edges do
/// not reach every station.
pub(super) fn joined(stations: &[Station<'_>], reset_cost: u32) -> Option<Vec<(Subject, Script)>> {
    let width = stations.iter().map(|station| station.edges.len()).max().unwrap_or(0);
    let row = |station: &Station<'_>| {
        Vec::from_iter(
            (0..width).map(|edge| (station.edges.get(edge).map_or(UNDEFINED, |it| it.1), 0)),
        )
    };
    let machine = &Mealy::new(stations.len(), width, stations.iter().flat_map(row).collect());
    let (cover, nothing) = (&Cover::new(machine), [Script::default()]);
    if machine.states().skip(1).any(|station| cover.depth(station) == 0) {
        return None;
    }
    let steps = |mut station: u32, word: &[u32]| {
        Vec::from_iter(word.iter().map(|&edge| {
            let to = stations[station as usize].edges[edge as usize].1;
            (std::mem::replace(&mut station, to), edge, to)
        }))
    };
    let script = |station, word: &[u32]| {
        let scripts = steps(station, word)
            .into_iter()
            .map(|(from, edge, _)| stations[from as usize].edges[edge as usize].0);
        scripts.fold(Script::default(), Script::then)
    };
    let ends = |(at, station): (u32, &Station<'_>)| {
        let own = if station.identifiers.is_empty() { &nothing } else { station.identifiers };
        Vec::from_iter(own.iter().map(|end| match as_edges(stations, at, end) {
            Some(word) => (script(at, &word), Some(steps(at, &word))),
            None => (end.clone(), None),
        }))
    };
    let ends: Vec<_> = (0..).zip(stations).map(ends).collect();

    // The edges that most identifiers take are proved first, so that most checks can be gone on from.
    let all = machine
        .states()
        .flat_map(|from| machine.successors(from).map(move |(edge, to)| (from, edge, to)));
    let mut uses: IndexMap<_, usize> = all
        .clone()
        .filter(|&(from, edge, to)| !cover.has_edge(from, edge, to))
        .map(|it| (it, 0))
        .collect();
    for step in all.flat_map(|(.., to)| &ends[to as usize]).flat_map(|(_, steps)| steps).flatten() {
        uses.get_mut(step).into_iter().for_each(|count| *count += 1);
    }
    uses.sort_by(|_, a, _, b| b.cmp(a));
    let time_of = |step: &(u32, u32, u32)| uses.get_index_of(step).map_or(0, |at| at as u32 + 1);

    let own = machine.states().map(|station| (station, None, station, 0));
    let checks = own
        .chain(uses.keys().zip(0..).map(|(&(from, edge, to), time)| (from, Some(edge), to, time)));
    let (mut joints, mut pieces) = (Vec::new(), Vec::new());
    for (start, edge, to, began) in checks {
        for (end, steps) in &ends[to as usize] {
            let known = steps.as_ref().map(|steps| {
                (
                    steps.last().map_or(to, |it| it.2),
                    steps.iter().map(time_of).fold(began + 1, u32::max),
                )
            });
            joints.push(Joint { start, began, end: known });
            pieces.push((
                (start as usize, edge.map(|it| it as usize)),
                script(start, edge.as_slice()).then(end),
            ));
        }
    }
    let proved: Vec<(u32, u32)> = uses.keys().map(|&(from, edge, _)| (from, edge)).collect();
    let routes = route(&Problem { machine, cover, extra_states: 0, reset_cost }, &joints, &proved);
    let test = |legs: &Vec<(Word, usize)>| {
        let (mut whole, mut station) = (Script::default(), 0);
        for (way, piece) in legs {
            whole = whole.then(&script(station, way)).then(&pieces[*piece].1);
            station = joints[*piece].end.map_or(0, |(end, _)| end);
        }
        (pieces[legs[0].1].0, whole)
    };
    Some(routes.tests.iter().map(test).collect())
}
