//! The lines of the spec that best explain all failures.
//!
//! A line is first scored by how well the tests that reach it match the tests that fail (Ochiai's
//! measure). Then the best are given single faults, and a line gains as far as one of those makes
//! the same tests fail at the same step.

use std::collections::BTreeSet;

use crate::analysis::case::{Case, Outcome, Reference, Timing, judge};
use crate::analysis::suite::mutation;
use crate::base::{IndexMap, Span, Time, Verdict};
use crate::semantics::model::{EventId, LineId, StateId, Value};
use crate::semantics::sim::{AtomId, Network, Simulator, Tracer};

/// Lines that are given faults, and tests that those are tried on.
const SHORTLIST: usize = 12;
const TRIALS: usize = 300;
const REPORTED: usize = 5;

pub(crate) struct Suspect {
    /// A line, or the name of a state that lacks one.
    pub span: Span,
    pub is_state: bool,
    /// From 0 to 1.
    pub score: f64,
    /// The tests that reach it.
    pub failed: usize,
    pub passed: usize,
    /// A single fault there that would make just the same tests fail in the same way.
    pub fault: Option<String>,
}

/// A line can be at fault by firing, or by not firing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Role {
    Fired,
    Considered,
    Ignored(Option<EventId>),
}

struct Spectrum<'n> {
    network: &'n Network,
    is_timed: bool,
    touched: BTreeSet<(Span, Role)>,
}

impl Tracer for Spectrum<'_> {
    fn fired(&mut self, atom: AtomId, line: LineId) {
        self.touched.insert((self.network.atoms[atom].machine.line(line).span, Role::Fired));
    }

    fn ignored(&mut self, atom: AtomId, state: StateId, input: EventId) {
        self.touched.insert((
            self.network.atoms[atom].machine.states[state].name.span,
            Role::Ignored(Some(input)),
        ));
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
        self.touched.extend(
            state.reactions[state.reactions_to(input)]
                .iter()
                .map(|line| (line.span, Role::Considered)),
        );
    }

    fn entered(&mut self, atom: AtomId, state: StateId, _: &[Value]) {
        let machine = &self.network.atoms[atom].machine;
        let state = &machine.states[state];
        self.touched.extend(state.timeouts.iter().map(|line| (line.span, Role::Considered)));
        self.touched.extend(
            (state.timeouts.is_empty() && self.is_timed)
                .then_some((state.name.span, Role::Ignored(None))),
        );
    }
}

pub(crate) fn suspects(
    network: &Network,
    tests: &[(Case, Outcome)],
    resolution: Time,
) -> Vec<Suspect> {
    let with = |verdict| tests.iter().filter(move |(_, outcome)| outcome.verdict == verdict);
    let failures = with(Verdict::Fail).count();
    if failures == 0 {
        return Vec::new();
    }
    let (mut tallies, mut simulator, is_timed) = (
        IndexMap::<(Span, Role), [usize; 2]>::default(),
        Simulator::new(network),
        network.is_timed(),
    );
    for (case, outcome) in with(Verdict::Fail).chain(with(Verdict::Pass)) {
        let mut spectrum = Spectrum { network, is_timed, touched: BTreeSet::new() };
        let mut script = case.script(outcome.reached, network.interface()).unwrap_or_default();
        // A test that fails while it waits to send has not sent.
        let sent = outcome
            .timeline
            .iter()
            .filter(|entry| matches!(entry.what, crate::analysis::case::Happening::Sent(_)))
            .count();
        if outcome.verdict == Verdict::Fail {
            script = script.up_to((sent, Time::NEVER));
        }
        _ = simulator.reset(&mut spectrum).and_then(|()| script.run(&mut simulator, &mut spectrum));
        spectrum.touched.into_iter().for_each(|element| {
            tallies.entry(element).or_default()[usize::from(outcome.verdict == Verdict::Pass)] += 1
        });
    }
    let suspect = |(&(span, role), &[failed, passed]): (&(Span, Role), &[usize; 2])| {
        let score = failed as f64 / ((failures * (failed + passed)) as f64).sqrt();
        Suspect {
            span,
            is_state: matches!(role, Role::Ignored(_)),
            score,
            failed,
            passed,
            fault: None,
        }
    };
    let mut ranked: Vec<Suspect> =
        tallies.iter().filter(|(_, [failed, _])| *failed > 0).map(suspect).collect();
    // One fault is reached by every test that it fails.
    ranked.sort_by(|a, b| {
        (b.failed == failures).cmp(&(a.failed == failures)).then(b.score.total_cmp(&a.score))
    });
    let mut seen = BTreeSet::new();
    ranked.retain(|suspect| seen.insert(suspect.span));
    ranked.truncate(SHORTLIST);
    let spaced = |verdict| with(verdict).step_by(with(verdict).count().div_ceil(TRIALS).max(1));
    let trials: Vec<&(Case, Outcome)> =
        spaced(Verdict::Fail).chain(spaced(Verdict::Pass)).collect();
    for suspect in &mut ranked {
        let likenesses = mutation::mutants_at(network, suspect.span, resolution)
            .into_iter()
            .map(|mutant| (likeness(&mutant.applied(network), &trials), mutant.description));
        let (likeness, fault) =
            likenesses.rev().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        (suspect.score, suspect.fault) =
            ((suspect.score + 2.0 * likeness) / 3.0, (likeness == 1.0).then_some(fault));
    }
    ranked.sort_by(|a, b| b.score.total_cmp(&a.score));
    ranked.truncate(REPORTED);
    ranked
}

/// 1 if the mutant fails just the tests that the program did, with the same words.
fn likeness(mutated: &Network, trials: &[&(Case, Outcome)]) -> f64 {
    let mut mutant = Reference::new(Simulator::new(mutated).with_patience(1_000), 1_000);
    let (mut shared, mut either) = (0.0, 0.0);
    for (case, actual) in trials {
        let own = judge(case, &mut mutant, Timing::default());
        let fails = [&own, actual].map(|outcome| outcome.verdict != Verdict::Pass);
        either += f64::from(fails[0] || fails[1]);
        if fails[0] && fails[1] {
            let agreements = [
                own.reached == actual.reached,
                seen(&own) == seen(actual),
                own.message == actual.message,
            ];
            shared += (3 + agreements.iter().filter(|&&agrees| agrees).count()) as f64 / 6.0;
        }
    }
    shared / either
}

/// The event that a test failed on, unless it failed on silence.
fn seen(outcome: &Outcome) -> Option<String> {
    match &outcome.timeline.last()?.what {
        crate::analysis::case::Happening::Wrong { seen, .. } => {
            seen.as_ref().map(ToString::to_string)
        }
        _ => None,
    }
}
