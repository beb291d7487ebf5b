//! `equivalent-states`: two states that no test can tell apart.

use std::collections::BTreeSet;

use crate::analysis::explore::{
    Comparer, Comparison, Contract, Finite, Identifier, Sampler, Search,
};
use crate::base::{Budget, Code, Diagnostic, IndexSet, Time, limits};
use crate::semantics::model::{LineId, Machine, StateId, Value};
use crate::semantics::sim::{Config, Network, Simulator};

pub(super) fn lint(
    machine: &Machine,
    network: &Network,
    fired: &BTreeSet<LineId>,
    budget: &mut Budget,
    findings: &mut Vec<Diagnostic>,
) {
    // Other arguments might tell them apart.
    if !machine.parameter_uses.is_empty() || machine.states.len() < 2 {
        return;
    }
    let steps = budget.up_to(limits::LINT_STEPS);
    let finite = machine.variables.is_empty().then(|| Finite::new(network, steps).ok()).flatten();
    let (twins, is_decided) = match finite {
        Some(finite) => (of_table(&finite), true),
        None => by_comparing(machine, network, fired, steps, budget),
    };
    for (first, second) in twins {
        let (first, second) = (&machine.states[first].name, &machine.states[second].name);
        let warning = Diagnostic::new(
            Code::EquivalentStates,
            second.span,
            format!("`{second}` behaves exactly as `{first}` does"),
        )
        .label("no inputs at any times tell the two apart")
        .related(first.span, "the state that it repeats");
        findings.push(
            warning.help("merge them, or add the line or the output that was meant to differ"),
        );
    }
    if !is_decided {
        let note = super::incomplete(
            &machine.name,
            &format!("whether all states of `{}` differ", machine.name),
            "two of them answered alike as far as the search went".into(),
        );
        findings.push(note.help("narrower types make the search shorter"));
    }
}

/// Each state with the first that it equals.
fn of_table(finite: &Finite) -> Vec<(StateId, StateId)> {
    let (tree, mut firsts) = (
        crate::semantics::automata::mealy::SplittingTree::new(&finite.machine),
        rustc_hash::FxHashMap::default(),
    );
    let mut states: Vec<(StateId, u32)> = finite
        .configs
        .iter()
        .zip(0..)
        .map(|(config, row)| (config.parts[0].state, tree.leaf(row)))
        .collect();
    states.sort_unstable();
    states
        .into_iter()
        .map(|(state, class)| (*firsts.entry(class).or_insert(state), state))
        .filter(|(first, state)| first != state)
        .collect()
}

/// States that are equal with the initial values are then compared with every set of values that
/// either is entered with.
fn by_comparing(
    machine: &Machine,
    network: &Network,
    fired: &BTreeSet<LineId>,
    steps: usize,
    budget: &mut Budget,
) -> (Vec<(StateId, StateId)>, bool) {
    let entered: BTreeSet<StateId> = fired
        .iter()
        .filter_map(|&line| machine.line(line).target)
        .chain([machine.initial])
        .collect();
    let initial: Vec<Value> =
        machine.variables.iter().map(|variable| variable.initial.clone()).collect();
    let (states, configs): (Vec<StateId>, Vec<Config>) = entered
        .into_iter()
        .filter_map(|state| Some((state, Config::on_entering(machine, state, &initial)?)))
        .unzip();
    let mut identifier = Identifier::new(network, Time::NANOSECOND, true);
    let found = identifier.identify(&configs, |_| true, steps);
    budget.charge(identifier.work());
    let candidates: Vec<_> = found
        .classes
        .iter()
        .enumerate()
        .filter(|(own, first)| own != *first)
        .map(|(own, &first)| (states[first], states[own]))
        .collect();
    if candidates.is_empty() {
        return (candidates, found.doubt.is_none());
    }
    let (entries, is_exhaustive) = entries(network, machine, steps / 10);
    let (mut comparer, mut is_decided) = (
        Comparer::new([network, network], Time::NANOSECOND, limits::ROUNDS_IN_AN_INSTANT),
        !found.has_run_out,
    );
    let mut are_twins = |&(a, b): &(StateId, StateId)| {
        let mut is_proved = is_exhaustive;
        for (_, values) in entries.iter().filter(|(state, _)| [a, b].contains(state)) {
            let (Some(ours), Some(theirs)) =
                (Config::on_entering(machine, a, values), Config::on_entering(machine, b, values))
            else {
                return false;
            };
            match comparer.starting_at(
                [ours, theirs],
                Contract::Same,
                steps.saturating_sub(comparer.work()).min(steps / 10),
            ) {
                Comparison::Alike => {}
                Comparison::Different(..) => return false,
                Comparison::Undecided { .. } => is_proved = false,
            }
        }
        is_decided &= is_proved;
        is_proved
    };
    let twins = candidates.into_iter().filter(|pair| are_twins(pair)).collect();
    budget.charge(comparer.work());
    (twins, is_decided)
}

/// Each state with the values that it is entered with, and whether those are all.
fn entries(
    network: &Network,
    machine: &Machine,
    steps: usize,
) -> (IndexSet<(StateId, Vec<Value>)>, bool) {
    let mut entries = IndexSet::from_iter([(
        machine.initial,
        machine.variables.iter().map(|variable| variable.initial.clone()).collect(),
    )]);
    let (mut simulator, mut opening) =
        (Simulator::new(network), crate::analysis::explore::Run::with_choices());
    let Some(mut search) = Search::new(vec![simulator.clone()], Sampler::for_proofs())
        .filter(|_| simulator.reset(&mut opening).is_ok())
    else {
        return (entries, false);
    };
    search.keep_choices();
    search.start(vec![simulator.config()]);
    let mut note = |run: &crate::analysis::explore::Run| {
        entries.extend(
            run.choices
                .iter()
                .filter(|choice| choice.input.is_none())
                .map(|choice| (choice.state, choice.variables.clone())),
        );
    };
    note(&opening);
    let is_finished = search.run_until(steps, |_, runs| {
        note(&runs[0]);
        false
    });
    (entries, is_finished && search.is_exact)
}
