//! A search of all that a model can do, which notes the lines that fire and the errors that it meets.

use std::collections::BTreeSet;

use crate::analysis::explore::{Edge, Run, Sampler, Script, Search};
use crate::base::text::counted;
use crate::base::{Diagnostic, IndexMap, Span, Time};
use crate::semantics::model::LineId;
use crate::semantics::sim::{Halt, Network, Simulator};

pub(super) struct Survey<'n> {
    network: &'n Network,
    /// `None` if the model has too many clocks, or halts at its very start.
    search: Option<Search<'n>>,
    pub fired: BTreeSet<LineId>,
    /// The first fault at each place.
    faults: IndexMap<Span, Fault>,
    /// Whether the search has run out of nodes.
    is_finished: bool,
}

struct Fault {
    error: Diagnostic,
    /// The edge of the search on which it happens, or `None` for the start of the model.
    edge: Option<Edge>,
}

impl<'n> Survey<'n> {
    /// A survey that tries every value that can make a difference, as far as it can.
    pub(super) fn new(network: &'n Network) -> Self {
        Self::with(network, Sampler::for_proofs())
    }

    /// A survey that tries few values, and so gets deeper. It can find errors, but proves nothing.
    pub(super) fn coarse(network: &'n Network) -> Self {
        Self::with(network, Sampler::coarse())
    }

    fn with(network: &'n Network, sampler: Sampler) -> Self {
        let mut simulator = Simulator::new(network);
        let mut opening = Run::default();
        opening.halt = simulator.reset(&mut opening).err();

        let search = Search::new(vec![Simulator::new(network)], sampler);
        let mut search = search.filter(|_| opening.halt.is_none());
        if let Some(search) = &mut search {
            search.start(vec![simulator.config()]);
        }

        let mut fired = BTreeSet::new();
        let mut faults = IndexMap::default();
        record(&opening, None, &mut fired, &mut faults);
        Self { network, search, fired, faults, is_finished: false }
    }

    /// Searches on until it has taken `steps` in all, or until `is_enough` holds.
    pub(super) fn extend(&mut self, steps: usize, is_enough: impl Fn(&Self) -> bool) {
        // With no node left, one more turn costs nothing, and notes that the search is finished.
        let can_go_on = |search: &Search<'_>| search.work() < steps || !search.has_open_node();

        while !self.is_finished && self.search.as_ref().is_some_and(can_go_on) && !is_enough(self) {
            let Some(search) = &mut self.search else { return };
            let had_node = search.expand(&mut |edge, runs| {
                record(&runs[0], Some(edge), &mut self.fired, &mut self.faults);
                true
            });
            self.is_finished = !had_node;
        }
    }

    pub(super) fn work(&self) -> usize {
        self.search.as_ref().map_or(0, Search::work)
    }

    pub(super) fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// Whether it has seen all that the model can do.
    pub(super) fn is_exhaustive(&self) -> bool {
        self.is_finished && self.search.as_ref().is_some_and(|search| search.is_exact)
    }

    /// Why it is not exhaustive, in words.
    pub(super) fn how_far(&self) -> String {
        let Some(search) = &self.search else {
            return "it has too many timed parts to search".to_owned();
        };

        let situations = counted(search.explored(), "situation");
        if self.is_finished {
            format!("{situations} searched, but only some of the values of its fields")
        } else {
            format!("the search stopped after {situations}")
        }
    }

    /// The errors that it has met, each with the inputs that lead to it.
    pub(super) fn errors(&self) -> impl Iterator<Item = Diagnostic> {
        self.faults.values().map(|fault| match self.script_to(fault) {
            Some(script) => script.explain(fault.error.clone(), self.network.interface()),
            None => fault.error.clone(),
        })
    }

    fn script_to(&self, fault: &Fault) -> Option<Script> {
        match (&self.search, &fault.edge) {
            (Some(search), Some(edge)) => search.script(edge, Time::NANOSECOND),
            _ => Some(Script::default()),
        }
    }
}

fn record(
    run: &Run,
    edge: Option<&Edge>,
    fired: &mut BTreeSet<LineId>,
    faults: &mut IndexMap<Span, Fault>,
) {
    fired.extend(run.recording.fired.iter().map(|&(_, line)| line));

    if let Some(Halt::Fault(error)) = &run.halt {
        let fault = || Fault { error: (**error).clone(), edge: edge.cloned() };
        faults.entry(error.span()).or_insert_with(fault);
    }
}
