//! Searching every run of a model for one that a flow or a property fails.

use super::definedness::{self, Fallible};
use super::flow::Sentences;
use super::lines::Lines;
use super::{Claimant, Found, Options, relevance};
use crate::analysis::explore::{
    Branch, Covering, Edge, MOST_CLOCKS, Observer, Run, Sampler, Script, Search, Watched,
};
use crate::base::text::{counted, grouped};
use crate::base::{Time, limits, meter};
use crate::runtime::RunError;
use crate::runtime::monitor::hearing::Hearing;
use crate::semantics::automata::grammar::Counts;
use crate::semantics::lower::flow::{Program, with_engine};
use crate::semantics::model::Form;
use crate::semantics::sim::{Halt, Network, Simulator};

const TRIAL_SITUATIONS: usize = 2_000;

#[derive(Default)]
pub(super) struct Hunt {
    /// A run that fails, or that the model or the watcher cannot finish.
    pub script: Option<Script>,
    /// The search for one with fewer inputs was cut short.
    pub may_be_long: bool,
    pub explored: usize,
    /// `gap` says why the search was not whole.
    pub found: Found,
    pub skipped_inputs: bool,
}

/// Adds to a claimant what a halt of the model means.
struct Companion<'c> {
    claimant: &'c mut dyn Claimant,
    skipped_inputs: bool,
}

impl Observer for Companion<'_> {
    fn branches(
        &mut self,
        state: u32,
        _: &Edge,
        (runs, sides): (&[Run], &[Simulator<'_>]),
        found: &mut Vec<Branch>,
    ) {
        match runs[0].halt {
            None => self.claimant.step(state, &runs[0], &sides[0], found),
            Some(Halt::Forbidden { .. }) => self.skipped_inputs = true,
            Some(Halt::Fault(_)) => found.push(Branch::to(None)),
        }
    }

    fn horizons(&self, state: u32) -> [Option<Time>; 2] {
        self.claimant.horizons(state)
    }

    fn deadline(&self, state: u32) -> Option<Time> {
        self.claimant.deadline(state)
    }
}

pub(super) fn hunt(
    network: &Network,
    watcher: &Form,
    options: &Options<'_>,
) -> Result<Hunt, RunError> {
    let hearing = Hearing::new(watcher, network)?;
    let has_field =
        |site| network.event_at(site).fields.iter().any(|field| field.name.as_str() == "time");
    if relevance::columns(watcher).contains(&"time")
        && !hearing.sites.iter().copied().all(has_field)
    {
        let gap =
            Some("`by`, `reads` or `where` reads the time, which a search does not follow".into());
        return Ok(Hunt { found: Found { gap, ..Found::default() }, ..Hunt::default() });
    }

    let search = |claimant: &mut dyn Claimant, watched: Watched, options: &Options<'_>| {
        let new = |covering, clocks| {
            let sampler = Sampler::for_proofs().watched_by(watched.clone());
            Search::new(vec![Simulator::new(network)], sampler)?.followed(clocks, covering)
        };
        twice(new, Companion { claimant, skipped_inputs: false }, options)
    };

    Ok(match watcher {
        Form::Property(property) => {
            let attempt = |fallible: Fallible, hearing: Hearing<'_>, options: &Options<'_>| {
                let watched = relevance::watched(watcher, Some(&fallible), network, &hearing.sites);
                search(&mut Lines::new(property, &fallible, hearing, network), watched, options)
            };
            let proof = attempt(Fallible::of(property), hearing, options);
            if proof.script.is_some() || !definedness::assumes_no_overflow(property) {
                return Ok(proof);
            }

            // The proof leaves out overflow where no range is declared. A short search in which
            // everything is evaluated finds the overflow that comes soon.
            let short = Options { situations: TRIAL_SITUATIONS, ..*options };
            let trial =
                attempt(Fallible::everything(property), Hearing::new(watcher, network)?, &short);
            if trial.script.is_some() { trial } else { proof }
        }
        Form::Flow(flow) => {
            let program = Program::new(flow)?;
            let watched = relevance::watched(watcher, None, network, &hearing.sites);
            let counts = Counts::new(program.lowered.marks);
            with_engine!(program, engine => search(&mut Sentences::new(hearing, engine, counts), watched, options))
        }
        _ => unreachable!("only flows and properties watch"),
    })
}

/// First for any run, and then for the one with the fewest inputs.
fn twice<'n>(
    new: impl Fn(Covering, usize) -> Option<Search<'n>>,
    mut companion: Companion<'_>,
    options: &Options<'_>,
) -> Hunt {
    let (clocks, mut hunt) = (companion.claimant.clocks(), Hunt::default());
    let Some(mut search) = new(Covering::Any, clocks) else {
        hunt.found.gap = Some(format!(
            "a search follows at most {MOST_CLOCKS} clocks, and the model has more timed parts"
        ));
        return hunt;
    };
    let is_finished = run(&mut search, &mut companion, options, &mut hunt.script, true);
    (hunt.explored, hunt.found, hunt.skipped_inputs) =
        (search.explored(), companion.claimant.found(), companion.skipped_inputs);
    let situations = counted(hunt.explored, "situation");
    hunt.found.gap = match hunt.found.gap.take() {
        _ if !is_finished => Some(format!(
            "no failure in the first {situations}; `--max-situations` above {} searches further",
            grouped(options.situations)
        )),
        _ if !search.is_exact => Some(format!(
            "no failure in {situations}, but a field whose value matters has over 4,096 values, or its event that many combinations; narrow its range"
        )),
        gap => gap.map(|gap| format!("no failure in {situations}, but {gap}")),
    };
    drop(search);
    if let Some((script, mut search)) = hunt.script.as_ref().zip(new(Covering::FewerInputs, clocks))
    {
        search.most_inputs = script.inputs.len() as u32;

        // The run in hand must still be replayed, so this gets only a part of what is left.
        let shorten = || run(&mut search, &mut companion, options, &mut hunt.script, false);
        hunt.may_be_long =
            !meter::within(meter::Allowance::of_the_rest(60), shorten).unwrap_or(false);
    }
    hunt
}

/// Says whether it got to the end within its budget, with a time for each run that it found.
fn run(
    search: &mut Search<'_>,
    companion: &mut Companion<'_>,
    options: &Options<'_>,
    best: &mut Option<Script>,
    stops: bool,
) -> bool {
    let (mut started, mut is_timely) = (0, true);
    let [steps, ticks, bytes] =
        [limits::PROOF_STEPS_EACH, limits::PROOF_TICKS_EACH, limits::PROOF_BYTES_EACH]
            .map(|each| options.situations.max(10_000).saturating_mul(each));
    loop {
        while let Some(state) = companion.claimant.start(started) {
            started += 1;
            if search.add_start(companion, state) {
                *best = Some(Script::default());
                return true;
            }
        }
        if !search.follow(companion) {
            return is_timely;
        }
        for edge in std::mem::take(&mut search.finds) {
            let inputs = search.inputs_to(&edge);
            if inputs > search.most_inputs {
                continue;
            }
            // Round times read better, where they will do.
            let mut resolutions =
                [1_000_000_000, 1_000_000, 1_000, 1].map(Time::from_nanos).into_iter();
            let Some(script) = resolutions.find_map(|resolution| search.script(&edge, resolution))
            else {
                is_timely = false;
                continue;
            };
            *best = Some(script);
            match inputs.checked_sub(1).filter(|_| !stops) {
                Some(fewer) => search.most_inputs = fewer,
                None => return true,
            }
        }
        if search.explored().is_multiple_of(1 << 12) {
            (options.progress)(search.explored());
        }
        if search.explored() >= options.situations
            || search.work() >= steps
            || search.ticks() >= ticks as u64
            || search.bytes() >= bytes
        {
            return false;
        }
    }
}
