//! Searches every run of a model for one that fails a flow or a property.
//!
//! A [`Search`] explores the product of the model and a [`FailureAutomaton`]. If the automaton
//! never accepts, that is a proof, provided that all of these hold. Otherwise the outcome has a
//! gap.
//!
//! - The search ran out of nodes, after each start of the automaton had been added.
//! - The field values that it tried stand for all values, to the model and to the automaton.
//! - The automaton reports no gap of its own.
//!
//! If it does accept, a second search looks for the failing run with the fewest inputs.

use super::automaton::{Caveats, FailureAutomaton, FailureObserver};
use super::definedness::{self, Fallible};
use super::flow::FlowAutomaton;
use super::lines::PropertyAutomaton;
use super::{Options, relevance};
use crate::analysis::explore::clock::MOST_CLOCKS;
use crate::analysis::explore::store::Covering;
use crate::analysis::explore::{Edge, Sampler, Script, Search, Watched};
use crate::base::text::{counted, grouped};
use crate::base::{Time, limits, meter};
use crate::runtime::RunError;
use crate::runtime::monitor::messages::MessageReader;
use crate::semantics::automata::grammar::Counts;
use crate::semantics::lower::flow::{CompiledFlow, with_engine};
use crate::semantics::model::{Form, Property};
use crate::semantics::sim::{Network, Simulator};

/// The size of the search for an overflow that a proof leaves out.
const OVERFLOW_SITUATIONS: usize = 2_000;
/// The budgets of steps, ticks and bytes are never less than those for this many situations.
const FEWEST_BUDGETED_SITUATIONS: usize = 10_000;
/// Progress is reported once in this many situations.
const SITUATIONS_BETWEEN_REPORTS: usize = 1 << 12;
/// The share of the job's remaining work that may go to shortening a counterexample. The rest is
/// kept for replaying and explaining it.
const SHORTENING_PERCENT: u64 = 60;
/// The resolutions at which to time a counterexample, in nanoseconds. Round times read better.
const RESOLUTIONS: [i64; 4] = [1_000_000_000, 1_000_000, 1_000, 1];

/// The result of a counterexample search.
#[derive(Default)]
pub(super) struct Outcome {
    /// A run that fails, or on which the model or the monitor stops with an error.
    pub script: Option<Script>,
    /// The search for one with fewer inputs was cut short.
    pub may_be_long: bool,
    /// The number of nodes that the first search explored.
    pub explored: usize,
    /// These matter only if there is no script.
    pub caveats: Caveats,
    /// Whether the model forbade an input, which was then not sent.
    pub has_skipped_inputs: bool,
}

impl Outcome {
    /// The outcome when no search can be made.
    fn impossible(reason: String) -> Self {
        Self { caveats: Caveats { gap: Some(reason), ..Caveats::default() }, ..Self::default() }
    }
}

/// Searches for a run of the model that fails `watcher`, which is a flow or a property.
pub(super) fn search(
    network: &Network,
    watcher: &Form,
    options: &Options<'_>,
) -> Result<Outcome, RunError> {
    let message_reader = MessageReader::new(watcher, network)?;

    // The column `time` is the time of the record, unless the event has a field of that name.
    let has_time_field =
        |&site| network.event_at(site).fields.iter().any(|field| field.name.as_str() == "time");
    if relevance::columns(watcher).contains(&"time")
        && !message_reader.sites.iter().all(has_time_field)
    {
        let reason = "`by`, `reads` or `where` reads the time, which a search does not follow";
        return Ok(Outcome::impossible(reason.into()));
    }

    match watcher {
        Form::Property(property) => {
            search_property(network, watcher, property, message_reader, options)
        }
        Form::Flow(flow) => {
            let compiled = CompiledFlow::new(flow)?;
            let watched = relevance::watched(watcher, None, network, &message_reader.sites);
            let counts = Counts::new(compiled.lowered.marks);

            Ok(with_engine!(compiled, engine => {
                let mut automaton = FlowAutomaton::new(message_reader, engine, counts);
                search_product(network, &mut automaton, &watched, options)
            }))
        }
        _ => unreachable!("only flows and properties watch"),
    }
}

/// The same for a `watcher` that is `property`.
fn search_property(
    network: &Network,
    watcher: &Form,
    property: &Property,
    message_reader: MessageReader<'_>,
    options: &Options<'_>,
) -> Result<Outcome, RunError> {
    let attempt = |fallible: Fallible, message_reader: MessageReader<'_>, options: &Options<'_>| {
        let watched = relevance::watched(watcher, Some(&fallible), network, &message_reader.sites);
        let mut automaton = PropertyAutomaton::new(property, &fallible, message_reader, network);
        search_product(network, &mut automaton, &watched, options)
    };

    let proof = attempt(Fallible::of(property), message_reader, options);
    if proof.script.is_some() || !definedness::assumes_no_overflow(property) {
        return Ok(proof);
    }

    // The proof leaves out overflow where no range is declared. A short search in which
    // everything is evaluated finds an overflow that comes soon.
    let short = Options { situations: OVERFLOW_SITUATIONS, ..*options };
    let trial =
        attempt(Fallible::everything(property), MessageReader::new(watcher, network)?, &short);
    Ok(if trial.script.is_some() { trial } else { proof })
}

/// Searches first for any run that the automaton accepts, and then for one with the fewest inputs.
fn search_product(
    network: &Network,
    automaton: &mut dyn FailureAutomaton,
    watched: &Watched,
    options: &Options<'_>,
) -> Outcome {
    let clocks = automaton.clocks();
    let new_search = |covering| {
        let sampler = Sampler::for_proofs().watched_by(watched.clone());
        Search::new(vec![Simulator::new(network)], sampler)?.observed(clocks, covering)
    };
    let mut observer = FailureObserver { automaton, has_skipped_inputs: false };

    // A proof must explore everything, so the first search drops as many nodes as it can.
    let Some(mut search) = new_search(Covering::Any) else {
        return Outcome::impossible(format!(
            "a search follows at most {MOST_CLOCKS} clocks, and the model has more timed parts"
        ));
    };
    let mut script = None;
    let is_finished = explore(&mut search, &mut observer, Aim::AnyRun, options, &mut script);

    let mut caveats = observer.automaton.caveats();
    caveats.gap = gap(&search, is_finished, caveats.gap, options);
    let mut outcome = Outcome {
        script,
        may_be_long: false,
        explored: search.explored(),
        caveats,
        has_skipped_inputs: observer.has_skipped_inputs,
    };

    // The second search may need the memory of the first.
    drop(search);

    if let Some(script) = &outcome.script
        && let Some(mut search) = new_search(Covering::FewerInputs)
    {
        search.max_inputs = script.inputs.len() as u32;

        let allowance = meter::Allowance::of_the_rest(SHORTENING_PERCENT);
        let is_shortest = meter::within(allowance, || {
            explore(&mut search, &mut observer, Aim::FewestInputs, options, &mut outcome.script)
        });
        outcome.may_be_long = !is_shortest.unwrap_or(false);
    }
    outcome
}

/// Why a search that found no failure is no proof, if it is not.
fn gap(
    search: &Search<'_>,
    is_finished: bool,
    automaton_gap: Option<String>,
    options: &Options<'_>,
) -> Option<String> {
    let situations = counted(search.explored(), "situation");

    if !is_finished {
        let limit = grouped(options.situations);
        return Some(format!(
            "no failure in the first {situations}; `--max-situations` above {limit} searches further"
        ));
    }
    if !search.is_exact {
        return Some(format!(
            "no failure in {situations}, but a field whose value matters has over 4,096 values, or its event that many combinations; narrow its range"
        ));
    }
    automaton_gap.map(|gap| format!("no failure in {situations}, but {gap}"))
}

/// Which accepted run a search is after.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    AnyRun,
    FewestInputs,
}

/// Runs a search, and keeps the best accepted run in `best`. That outlasts the search, which the
/// meter may stop at any point.
///
/// Returns whether the search is finished: it has the run that it is after, or it has shown that
/// there is none, or none better.
fn explore(
    search: &mut Search<'_>,
    observer: &mut FailureObserver<'_>,
    aim: Aim,
    options: &Options<'_>,
    best: &mut Option<Script>,
) -> bool {
    let mut starts_added = 0;
    // An accepting edge for which no times were found cannot be shown, but it rules out a proof.
    let mut has_untimed_edge = false;

    loop {
        // Any node may reveal new starts. They are added before we ask for the next node, so the
        // search cannot run out of nodes while one is missing.
        while let Some(state) = observer.automaton.start(starts_added) {
            starts_added += 1;
            let fails_at_once = search.add_start(observer, state);
            if fails_at_once {
                *best = Some(Script::default());
                return true;
            }
        }

        let had_node = search.expand_with(observer);
        if !had_node {
            return !has_untimed_edge;
        }

        for edge in std::mem::take(&mut search.accepted) {
            let inputs = search.inputs_to(&edge);
            if inputs > search.max_inputs {
                continue;
            }
            let Some(script) = roundest_script(search, &edge) else {
                has_untimed_edge = true;
                continue;
            };

            *best = Some(script);
            if aim == Aim::AnyRun || inputs == 0 {
                return true;
            }
            search.max_inputs = inputs - 1;
        }

        if search.explored().is_multiple_of(SITUATIONS_BETWEEN_REPORTS) {
            (options.progress)(search.explored());
        }
        if is_over_budget(search, options) {
            return false;
        }
    }
}

/// The way to take an edge at the coarsest resolution that has one.
fn roundest_script(search: &Search<'_>, edge: &Edge) -> Option<Script> {
    RESOLUTIONS.into_iter().find_map(|nanos| search.script(edge, Time::from_nanos(nanos)))
}

/// One node can cost any amount of time and memory, so those have budgets beside the count.
fn is_over_budget(search: &Search<'_>, options: &Options<'_>) -> bool {
    let situations = options.situations.max(FEWEST_BUDGETED_SITUATIONS);

    search.explored() >= options.situations
        || search.work() >= situations.saturating_mul(limits::PROOF_STEPS_EACH)
        || search.ticks() >= situations.saturating_mul(limits::PROOF_TICKS_EACH) as u64
        || search.bytes() >= situations.saturating_mul(limits::PROOF_BYTES_EACH)
}
