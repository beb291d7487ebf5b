//! Running a program's tests again on the model, to learn which lines of the spec they went
//! through. The program itself is a black box, and tells nothing of that.

use std::collections::{BTreeMap, BTreeSet};

use super::runner::{Results, TestRun};
use crate::analysis::case::{Case, Outcome, Reference};
use crate::base::{Span, Verdict};
use crate::semantics::model::{EventId, LineId, StateId};
use crate::semantics::sim::{AtomId, Network, Simulator, Tracer};

/// What the model did in the tests that a program was given.
pub(crate) struct Replay<'n> {
    pub network: &'n Network,
    /// The lines that fired in some test, each with its atom.
    pub taken: BTreeSet<(AtomId, LineId)>,
    /// Where the spec was when a failed test stopped, by the position of the test.
    pub stops: BTreeMap<usize, Span>,
}

impl<'n> Replay<'n> {
    /// Finds the stops of only the first `max_failures` failed tests, as [`ranked`] orders them.
    pub(crate) fn new(results: &Results, network: &'n Network, max_failures: usize) -> Self {
        let taken = lines_taken(results, network);

        let mut stops = BTreeMap::new();
        for test in ranked(results, Verdict::Fail).iter().take(max_failures) {
            let (case, outcome) = test.shrunk.unwrap_or((test.case, test.outcome));
            if let Some(span) = last_place(case, outcome, network) {
                stops.insert(test.position, span);
            }
        }
        Self { network, taken, stops }
    }
}

/// A test that was run, with all that the results say of it.
pub(crate) struct RankedTest<'r> {
    /// Its position among all the tests.
    pub position: usize,
    pub case: &'r Case,
    pub outcome: &'r Outcome,
    /// A shorter test that fails too, and its outcome.
    pub shrunk: Option<(&'r Case, &'r Outcome)>,
}

/// The tests with this verdict. Those that stopped soonest are easiest to read, and come first.
pub(crate) fn ranked(results: &Results, verdict: Verdict) -> Vec<RankedTest<'_>> {
    let mut tests = Vec::new();
    for position in results.shortest_first(verdict) {
        let TestRun { case, outcome } = &results.tests[position];
        let reproduction = results.reproductions.get(&position);
        let shrunk = reproduction.map(|shorter| (&shorter.case, &shorter.outcome));
        tests.push(RankedTest { position, case, outcome, shrunk });
    }
    tests
}

/// The lines of the model that none of the tests fires, in the order of the source. Each test goes
/// as far as the model passes it.
pub(crate) fn unexercised(cases: &[Case], network: &Network) -> Vec<Span> {
    let mut model = Reference::of(network);
    for case in cases {
        model.judge(case);
    }

    // Several parts may share a machine, and a line counts once any of them has fired it.
    let span_of = |&(atom, line): &(AtomId, LineId)| network.atoms[atom].machine.line(line).span;
    let fired: BTreeSet<Span> = model.fired.iter().map(span_of).collect();

    let lines = network.machines().into_iter().flat_map(|machine| machine.lines());
    let all: BTreeSet<Span> = lines.map(|line| line.span).collect();
    all.difference(&fired).copied().collect()
}

fn lines_taken(results: &Results, network: &Network) -> BTreeSet<(AtomId, LineId)> {
    let mut model = Reference::of(network);
    for TestRun { case, outcome } in &results.tests {
        if outcome.reached == 0 {
            continue;
        }

        // A test covers no more than the steps that it began on the program.
        let steps = case.steps.iter().take(outcome.reached).cloned().collect();
        model.judge(&Case { name: String::new(), steps, sections: Vec::new() });
    }
    model.fired
}

/// The line that the spec took last before the test stopped, or the state that ignored an input
/// if that came later.
fn last_place(case: &Case, outcome: &Outcome, network: &Network) -> Option<Span> {
    let script = case.script(outcome.reached, network.interface())?;
    let mut simulator = Simulator::new(network);
    let mut tracer = LastPlace { network, span: None };

    // If the model halts, the place that it had reached is still the answer.
    if simulator.reset(&mut tracer).is_ok() {
        _ = script.run(&mut simulator, &mut tracer);
    }
    tracer.span
}

struct LastPlace<'n> {
    network: &'n Network,
    span: Option<Span>,
}

impl Tracer for LastPlace<'_> {
    fn fired(&mut self, atom: AtomId, line: LineId) {
        self.span = Some(self.network.atoms[atom].machine.line(line).span);
    }

    fn ignored(&mut self, atom: AtomId, state: StateId, _: EventId) {
        self.span = Some(self.network.atoms[atom].machine.states[state].name.span);
    }
}
