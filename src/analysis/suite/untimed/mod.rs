//! Suites for a model that is exactly a Mealy machine: it has no time, and few enough inputs and
//! states to list them all.
//!
//! [`complete`] makes the suites that have a guarantee, and argues for it. The methods in this file
//! only cover the machine as it is written, without minimising it.

mod complete;
mod planner;
mod stream;

use self::planner::{Candidate, Planner};
pub(super) use self::stream::Stream;
use super::draft::{Draft, DraftTests, Scripts};
use super::{Method, Request, guarantee};
use crate::analysis::explore::Finite;
use crate::base::Diagnostic;
use crate::semantics::automata::mealy::{Cover, tour};

/// The tests of a method that follows the model's states and transitions.
pub(super) fn draft(
    request: &Request<'_>,
    finite: &Finite,
    method: Method,
) -> Result<Draft, Box<Diagnostic>> {
    if method.is_complete() {
        return complete::draft(request, finite, method);
    }

    let machine = &finite.machine;
    let cover = Cover::new(machine);
    let tests = match method {
        Method::Tour => tour_tests(finite),
        Method::States => state_tests(request, finite, &cover)?,
        _ => tree_tests(request, finite, &cover)?,
    };

    let transitions = machine.states().map(|state| machine.successors(state).count()).sum();
    let is_partial = !machine.is_complete();
    let guarantee = guarantee::coverage(method, machine.states().len(), transitions, is_partial);
    Ok(Draft::new(tests, guarantee))
}

/// Walks from the start that between them take every transition.
fn tour_tests(finite: &Finite) -> DraftTests {
    let walks = tour(&finite.machine);
    DraftTests::Scripts(walks.iter().map(|walk| ("tour".to_owned(), finite.script(walk))).collect())
}

/// The paths to the leaves of the cover. Every other state lies on one of them.
fn state_tests(
    request: &Request<'_>,
    finite: &Finite,
    cover: &Cover,
) -> Result<DraftTests, Box<Diagnostic>> {
    let leaves = cover.leaves();
    let cost: u64 = leaves.iter().map(|&state| 1 + u64::from(cover.depth(state))).sum();
    if cost > request.limit {
        return Err(request.too_costly(Some(cost as f64)));
    }

    let mut scripts = Scripts::new();
    for state in leaves {
        let subject = format!("reach {}", finite.configs[state as usize].describe(request.network));
        scripts.push((subject, finite.script(&cover.word(state))));
    }
    Ok(DraftTests::Scripts(scripts))
}

/// Each transition after a shortest path to its source. That is the W method without identifiers.
fn tree_tests(
    request: &Request<'_>,
    finite: &Finite,
    cover: &Cover,
) -> Result<DraftTests, Box<Diagnostic>> {
    let machine = &finite.machine;
    let planner = Planner { machine, cover, extra_states: 0, limit: request.limit, reset_cost: 1 };
    let plan = planner
        .cheapest_separate(vec![Candidate::without_identifiers()], None)
        .map_err(|too_costly| request.too_costly(too_costly.estimate))?;
    Ok(plan.into_tests(finite))
}
