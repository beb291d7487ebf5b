//! `equivalent-states`: two states that no test can tell apart.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::analysis::explore::{
    Comparer, Comparison, Contract, Finite, Identifier, Run, Sampler, Search,
};
use crate::base::{Budget, Code, Diagnostic, IndexSet, Time, limits};
use crate::semantics::automata::mealy::SplittingTree;
use crate::semantics::model::{LineId, Machine, StateId, Value};
use crate::semantics::sim::{Config, Network, Simulator};

/// A state, and an earlier one that behaves as it does.
#[derive(Clone, Copy)]
struct Twins {
    first: StateId,
    second: StateId,
}

struct Equivalences {
    /// Each of these is proved.
    twins: Vec<Twins>,
    /// Whether all other states were shown to differ.
    is_decided: bool,
}

pub(super) fn lint(
    machine: &Machine,
    network: &Network,
    fired: &BTreeSet<LineId>,
    budget: &mut Budget,
    findings: &mut Vec<Diagnostic>,
) {
    // With other arguments the states might differ.
    if !machine.parameter_uses.is_empty() || machine.states.len() < 2 {
        return;
    }

    // Without variables and time, each state is one row of a Mealy machine, which is quick to minimise.
    let steps = budget.up_to(limits::LINT_STEPS);
    let found = if machine.variables.is_empty()
        && let Ok(finite) = Finite::new(network, steps)
    {
        Equivalences { twins: twins_in_table(&finite), is_decided: true }
    } else {
        twins_by_search(machine, network, fired, steps, budget)
    };

    for twins in found.twins {
        findings.push(warning(machine, twins));
    }

    if !found.is_decided {
        let question = format!("whether all states of `{}` differ", machine.name);
        let how_far = "two of them answered alike as far as the search went";
        let note = super::incomplete(&machine.name, &question, how_far.into());
        findings.push(note.help("narrower types make the search shorter"));
    }
}

fn warning(machine: &Machine, twins: Twins) -> Diagnostic {
    let first = &machine.states[twins.first].name;
    let second = &machine.states[twins.second].name;

    let message = format!("`{second}` behaves exactly as `{first}` does");
    Diagnostic::new(Code::EquivalentStates, second.span, message)
        .label("no inputs at any times tell the two apart")
        .related(first.span, "the state that it repeats")
        .help("merge them, or add the line or the output that was meant to differ")
}

/// Two rows are equivalent just when they end in the same leaf of the splitting tree.
fn twins_in_table(finite: &Finite) -> Vec<Twins> {
    let tree = SplittingTree::new(&finite.machine);
    let rows = finite.configs.iter().zip(0..);
    let mut classes: Vec<(StateId, u32)> =
        rows.map(|(config, row)| (config.parts[0].state, tree.leaf(row))).collect();
    classes.sort_unstable();

    let mut first_of_class = FxHashMap::default();
    let mut twins = Vec::new();
    for (state, class) in classes {
        let first = *first_of_class.entry(class).or_insert(state);
        if first != state {
            twins.push(Twins { first, second: state });
        }
    }
    twins
}

/// States that behave alike with the initial values are candidates. Each candidate pair is then
/// compared with every set of values that either of the two is entered with.
fn twins_by_search(
    machine: &Machine,
    network: &Network,
    fired: &BTreeSet<LineId>,
    steps: usize,
    budget: &mut Budget,
) -> Equivalences {
    let (states, configs) = resting_states(machine, fired);
    let mut identifier = Identifier::new(network, Time::NANOSECOND, true);
    let identification = identifier.identify(&configs, |_| true, steps);
    budget.charge(identifier.work());

    let mut candidates = Vec::new();
    for (own, &first) in identification.classes.iter().enumerate() {
        if own != first {
            candidates.push(Twins { first: states[first], second: states[own] });
        }
    }
    if candidates.is_empty() {
        return Equivalences { twins: Vec::new(), is_decided: identification.doubt.is_none() };
    }

    let entries = Entries::search(network, machine, steps / 10);
    let mut comparer =
        Comparer::new([network, network], Time::NANOSECOND, limits::ROUNDS_IN_AN_INSTANT);
    // Two states that were put in one class without proof are a candidate, and are judged below. So
    // only those that were never compared leave the result undecided here.
    let mut found = Equivalences { twins: Vec::new(), is_decided: !identification.has_run_out };
    for candidate in candidates {
        match compare(machine, candidate, &entries, &mut comparer, steps) {
            Likeness::Alike => found.twins.push(candidate),
            Likeness::Different => {}
            Likeness::Undecided => found.is_decided = false,
        }
    }

    budget.charge(comparer.work());
    found
}

/// The states that some run enters, each as it is with the initial values. A state that is left at
/// once with those values is skipped.
fn resting_states(machine: &Machine, fired: &BTreeSet<LineId>) -> (Vec<StateId>, Vec<Config>) {
    let targets = fired.iter().filter_map(|&line| machine.line(line).target);
    let entered: BTreeSet<StateId> = targets.chain([machine.initial]).collect();

    let values = initial_values(machine);
    let resting = |state| Some((state, Config::on_entering(machine, state, &values)?));
    entered.into_iter().filter_map(resting).unzip()
}

fn initial_values(machine: &Machine) -> Vec<Value> {
    machine.variables.iter().map(|variable| variable.initial.clone()).collect()
}

enum Likeness {
    Alike,
    Different,
    Undecided,
}

fn compare(
    machine: &Machine,
    Twins { first, second }: Twins,
    entries: &Entries,
    comparer: &mut Comparer<'_>,
    steps: usize,
) -> Likeness {
    // Values that the search has not seen might tell the two apart.
    let mut likeness = if entries.is_exhaustive { Likeness::Alike } else { Likeness::Undecided };

    for (state, values) in &entries.seen {
        if *state != first && *state != second {
            continue;
        }

        // A state that does not rest with these values cannot be compared, so it gets no warning.
        let configs = [first, second].map(|state| Config::on_entering(machine, state, values));
        let [Some(ours), Some(theirs)] = configs else { return Likeness::Different };

        let allowed = steps.saturating_sub(comparer.work()).min(steps / 10);
        match comparer.starting_at([ours, theirs], Contract::Same, allowed) {
            Comparison::Alike => {}
            Comparison::Different(..) => return Likeness::Different,
            Comparison::Undecided { .. } => likeness = Likeness::Undecided,
        }
    }

    likeness
}

/// The ways in which runs enter states.
struct Entries {
    /// Each is a state, and the values of the variables on entering it.
    seen: IndexSet<(StateId, Vec<Value>)>,
    /// Whether there are no others.
    is_exhaustive: bool,
}

impl Entries {
    /// Collects the entries that a search of at most `steps` steps meets. If the search cannot
    /// start, there is only the initial one, and the result is not exhaustive.
    fn search(network: &Network, machine: &Machine, steps: usize) -> Self {
        let start = (machine.initial, initial_values(machine));
        let mut entries = Self { seen: IndexSet::from_iter([start]), is_exhaustive: false };

        let mut simulator = Simulator::new(network);
        let Some(mut search) = Search::new(vec![simulator.clone()], Sampler::for_proofs()) else {
            return entries;
        };
        let mut opening = Run::with_choices();
        if simulator.reset(&mut opening).is_err() {
            return entries;
        }

        search.keep_choices();
        search.start(vec![simulator.config()]);
        // The search begins after the reset, which may itself have passed through states.
        entries.record(&opening);
        let is_finished = search.run_until(steps, |_, runs| {
            entries.record(&runs[0]);
            false
        });

        entries.is_exhaustive = is_finished && search.is_exact;
        entries
    }

    /// A choice without an input is that of a timeout, which is made on entering a state.
    fn record(&mut self, run: &Run) {
        for choice in run.choices.iter().filter(|choice| choice.input.is_none()) {
            self.seen.insert((choice.state, choice.variables.clone()));
        }
    }
}
