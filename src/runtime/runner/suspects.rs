//! The lines of the spec that best explain all failures.
//!
//! This is fault localisation in two rounds. A line is first scored by how well the tests that
//! reach it match the tests that fail (Ochiai's measure). Then the best lines are given single
//! faults, and a line gains as far as one of its mutants fails the same tests in the same way.

use std::collections::BTreeSet;

use super::TestRun;
use crate::analysis::case::{Happening, Outcome, Reference, Timing, judge};
use crate::analysis::suite::mutation;
use crate::base::{IndexMap, Span, Time, Verdict};
use crate::semantics::model::{EventId, LineId, StateId, Value};
use crate::semantics::sim::{AtomId, Network, Simulator, Tracer};

/// How many lines are given faults.
const SHORTLIST: usize = 12;
/// How many failed tests, and how many passed ones, a mutant is tried on at most.
const TRIALS: usize = 300;
/// How many lines are reported.
const REPORTED: usize = 5;
/// A mutant has hung after this many rounds of one instant, or this many instants of one wait.
const MUTANT_LIMIT: usize = 1_000;

/// A place in the spec that the program may have implemented wrongly.
pub(crate) struct Suspect {
    /// A line, or the name of a state that lacks one.
    pub span: Span,
    pub is_state: bool,
    /// From 0 to 1.
    pub score: f64,
    /// How many failed tests reach it.
    pub failed: usize,
    /// How many passed tests reach it.
    pub passed: usize,
    /// A single fault there that would make just the same tests fail in the same way.
    pub fault: Option<String>,
}

/// The likeliest places, best first. `resolution` is the smallest step of time in the tests.
pub(super) fn suspects(network: &Network, tests: &[TestRun], resolution: Time) -> Vec<Suspect> {
    let failed = with_verdict(tests, Verdict::Fail);
    let passed = with_verdict(tests, Verdict::Pass);
    if failed.is_empty() {
        return Vec::new();
    }

    let tallies = tally(network, failed.iter().chain(&passed).copied());
    let mut suspects = shortlist(&tallies, failed.len());

    let trials: Vec<&TestRun> = sample(&failed).chain(sample(&passed)).collect();
    for suspect in &mut suspects {
        try_faults(suspect, network, &trials, resolution);
    }

    suspects.sort_by(|a, b| b.score.total_cmp(&a.score));
    suspects.truncate(REPORTED);
    suspects
}

fn with_verdict(tests: &[TestRun], verdict: Verdict) -> Vec<&TestRun> {
    tests.iter().filter(|test| test.outcome.verdict == verdict).collect()
}

/// At most [`TRIALS`] of the tests, evenly spaced.
fn sample<'t>(tests: &[&'t TestRun]) -> impl Iterator<Item = &'t TestRun> {
    let stride = tests.len().div_ceil(TRIALS).max(1);
    tests.iter().copied().step_by(stride)
}

/// A place in the spec, and the part that it played in a test.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Element {
    span: Span,
    role: Role,
}

/// A line can be at fault by firing or by not firing, and a state by having no line.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Role {
    Fired,
    /// The line was one of those that could take an input, or a timeout of a state that was entered.
    Considered,
    /// The state has no line for this input or, with `None`, no timeout.
    Ignored(Option<EventId>),
}

/// How many tests of each verdict reach an element.
#[derive(Clone, Copy, Default)]
struct Tally {
    failed: usize,
    passed: usize,
}

/// Runs each test on the model as far as it went on the program, and counts what it reaches.
fn tally<'t>(
    network: &Network,
    tests: impl Iterator<Item = &'t TestRun>,
) -> IndexMap<Element, Tally> {
    let mut tallies = IndexMap::<Element, Tally>::default();
    let mut simulator = Simulator::new(network);
    let is_timed = network.is_timed();

    for TestRun { case, outcome } in tests {
        let has_failed = outcome.verdict == Verdict::Fail;
        let mut script = case.script(outcome.reached, network.interface()).unwrap_or_default();
        if has_failed {
            // A test that fails while it waits to send has not sent.
            let sent = outcome.timeline.iter().filter(|entry| entry.is_input()).count();
            script = script.up_to((sent, Time::NEVER));
        }

        // If the model halts, what it had reached by then still counts.
        let mut spectrum = Spectrum { network, is_timed, reached: BTreeSet::new() };
        if simulator.reset(&mut spectrum).is_ok() {
            _ = script.run(&mut simulator, &mut spectrum);
        }

        for element in spectrum.reached {
            let tally = tallies.entry(element).or_default();
            if has_failed {
                tally.failed += 1;
            } else {
                tally.passed += 1;
            }
        }
    }
    tallies
}

/// The places that are worth giving faults, each with Ochiai's measure as its score.
fn shortlist(tallies: &IndexMap<Element, Tally>, failures: usize) -> Vec<Suspect> {
    let mut suspects = Vec::new();
    for (element, &Tally { failed, passed }) in tallies {
        if failed == 0 {
            continue;
        }
        suspects.push(Suspect {
            span: element.span,
            is_state: matches!(element.role, Role::Ignored(_)),
            score: failed as f64 / ((failures * (failed + passed)) as f64).sqrt(),
            failed,
            passed,
            fault: None,
        });
    }

    // A single fault is reached by every test that it fails, so such places go first.
    let explains_all = |suspect: &Suspect| suspect.failed == failures;
    suspects
        .sort_by(|a, b| explains_all(b).cmp(&explains_all(a)).then(b.score.total_cmp(&a.score)));

    // A place may have several roles, and keeps its best.
    let mut seen = BTreeSet::new();
    suspects.retain(|suspect| seen.insert(suspect.span));
    suspects.truncate(SHORTLIST);
    suspects
}

/// Finds the fault at a suspect that acts most like the program, and weighs that into its score.
fn try_faults(suspect: &mut Suspect, network: &Network, trials: &[&TestRun], resolution: Time) {
    let mutants = mutation::mutants_at(network, suspect.span, resolution);

    // `max_by` takes the last of equals, so going backwards prefers the earliest mutant.
    let (best_similarity, fault) = mutants
        .into_iter()
        .rev()
        .map(|mutant| (similarity(&mutant.applied(network), trials), mutant.description))
        .max_by(|(a, _), (b, _)| a.total_cmp(b))
        .unwrap_or_default();

    // The mutants count twice as much as Ochiai's measure.
    suspect.score = (suspect.score + 2.0 * best_similarity) / 3.0;
    suspect.fault = (best_similarity == 1.0).then_some(fault);
}

/// From 0 to 1, how far a mutant fails just the tests that the program did, and in the same way.
///
/// This is Jaccard's index of the two sets of failed tests, with a weight on each shared test.
fn similarity(mutated: &Network, trials: &[&TestRun]) -> f64 {
    let simulator = Simulator::new(mutated).with_max_rounds(MUTANT_LIMIT);
    let mut mutant = Reference::new(simulator, MUTANT_LIMIT);

    let mut failed_by_both = 0.0;
    let mut failed_by_either = 0.0;
    for TestRun { case, outcome: on_program } in trials {
        let on_mutant = judge(case, &mut mutant, Timing::default());
        let mutant_fails = on_mutant.verdict != Verdict::Pass;
        let program_fails = on_program.verdict != Verdict::Pass;

        if mutant_fails || program_fails {
            failed_by_either += 1.0;
        }
        if mutant_fails && program_fails {
            failed_by_both += agreement(&on_mutant, on_program);
        }
    }
    failed_by_both / failed_by_either
}

/// How alike two failures of one test are: a half, and a sixth more for each detail that they share.
fn agreement(a: &Outcome, b: &Outcome) -> f64 {
    let details =
        [a.reached == b.reached, wrong_output(a) == wrong_output(b), a.message == b.message];
    let shared = details.iter().filter(|&&is_shared| is_shared).count();
    (3 + shared) as f64 / 6.0
}

/// The output that a test failed on, unless it failed on silence.
fn wrong_output(outcome: &Outcome) -> Option<String> {
    match &outcome.timeline.last()?.what {
        Happening::Wrong { seen, .. } => seen.as_ref().map(ToString::to_string),
        Happening::Sent(_) | Happening::Received(_) => None,
    }
}

/// Collects the elements that one test reaches.
struct Spectrum<'n> {
    network: &'n Network,
    is_timed: bool,
    reached: BTreeSet<Element>,
}

impl Spectrum<'_> {
    fn reach(&mut self, span: Span, role: Role) {
        self.reached.insert(Element { span, role });
    }
}

impl Tracer for Spectrum<'_> {
    fn fired(&mut self, atom: AtomId, line: LineId) {
        self.reach(self.network.atoms[atom].machine.line(line).span, Role::Fired);
    }

    fn ignored(&mut self, atom: AtomId, state: StateId, input: EventId) {
        let state = &self.network.atoms[atom].machine.states[state];
        self.reach(state.name.span, Role::Ignored(Some(input)));
    }

    fn choosing(
        &mut self,
        atom: AtomId,
        (state, _): (StateId, Time),
        input: EventId,
        _: &[Value],
        _: &[Value],
    ) {
        let state = &self.network.atoms[atom].machine.states[state];
        for reaction in &state.reactions[state.reactions_to(input)] {
            self.reach(reaction.span, Role::Considered);
        }
    }

    fn entered(&mut self, atom: AtomId, state: StateId, _: &[Value]) {
        let state = &self.network.atoms[atom].machine.states[state];
        for timeout in &state.timeouts {
            self.reach(timeout.span, Role::Considered);
        }

        // The program may have a timeout where the spec has none.
        if self.is_timed && state.timeouts.is_empty() {
            self.reach(state.name.span, Role::Ignored(None));
        }
    }
}
