//! The values to try for a variable or a field that does not come from the input being followed.
//!
//! In `stored > limit`, the bound of what was stored depends on `limit`. If `limit` has few values,
//! or is only ever set to constants, all of them are known. Otherwise they are guessed, and the
//! guesses are improved from the sampled graph.

use rustc_hash::FxHashMap;

use crate::analysis::explore::bounds::comparisons::LineSummaries;
use crate::analysis::explore::bounds::taint::{Place, Taint};
use crate::analysis::explore::logic::{reads_field, slots};
use crate::analysis::explore::values::FEW_VALUES;
use crate::base::IndexSet;
use crate::semantics::model::{EventId, Machine, Slot, Statement, Type, Value, VarId};
use crate::semantics::sim::{AtomId, Config, Network, Target};

/// The combinations of candidates that one expression is tried with.
pub(super) const MOST_INSTANCES: usize = 64;

/// The values that are tried for one place. There is at least one.
#[derive(Clone)]
pub(super) struct Domain {
    pub values: Vec<Value>,
    /// The place can have no other value.
    pub is_complete: bool,
}

#[derive(Default)]
pub(super) struct Candidates {
    domains: FxHashMap<Place, Domain>,
    /// The *thresholds*: variables whose values are not all known, and which a line combines with a
    /// field in a comparison or an output. Their present values are better than any guess.
    thresholds: IndexSet<Place>,
    /// The places whose values have been guessed.
    guessed: IndexSet<Place>,
}

impl Candidates {
    pub(super) fn new(network: &Network, summaries: &mut LineSummaries) -> Self {
        let mut candidates = Self::default();
        for (atom, part) in network.each_atom() {
            for line in part.machine.lines() {
                let summary = summaries.of(network, atom, line.id);
                let compared = summary.comparisons.iter().map(|comparison| &comparison.condition);
                let emitted = summary.effects.emitted.iter().flat_map(|emission| &emission.values);
                let with_fields = compared.chain(emitted).filter(|expr| reads_field(expr));

                for slot in with_fields.flat_map(slots) {
                    let Slot::Variable(variable) = slot else { continue };
                    let place = Place::Variable { atom, variable };
                    if !candidates.are_complete(network, place) {
                        candidates.thresholds.insert(place);
                    }
                }
            }
        }
        candidates
    }

    /// Whether all values that the place can have are known.
    pub(super) fn are_complete(&mut self, network: &Network, place: Place) -> bool {
        self.domain(network, place).is_complete
    }

    fn domain(&mut self, network: &Network, place: Place) -> &Domain {
        self.domains.entry(place).or_insert_with(|| Domain::of(network, place))
    }

    /// The value of each threshold in a configuration.
    pub(super) fn threshold_values(&self, network: &Network, config: &Config) -> Vec<Value> {
        let value_of = |place: &Place| {
            let &Place::Variable { atom, variable } = place else { return None };
            Some(config.variables[position_in_config(network, atom, variable)].clone())
        };
        self.thresholds.iter().filter_map(value_of).collect()
    }

    /// The values to try for a place. A threshold gets only its value in `threshold_values`, unless
    /// that list is empty.
    pub(super) fn choose(
        &mut self,
        network: &Network,
        place: Place,
        threshold_values: &[Value],
    ) -> Domain {
        let mut domain = self.domain(network, place).clone();

        let position = self.thresholds.get_index_of(&place);
        if let Some(present) = position.and_then(|position| threshold_values.get(position)) {
            domain.values = vec![present.clone()];
        } else if !domain.is_complete {
            self.guessed.insert(place);
        }
        domain
    }

    /// Replaces the guesses for each variable by its values in `configs`, if those are few and
    /// include a new one. Says whether any were replaced.
    pub(super) fn learn(
        &mut self,
        network: &Network,
        taint: &Taint,
        configs: &IndexSet<Config>,
    ) -> bool {
        // A variable that holds sampled values is left out. Its values would give new bounds, and
        // those new samples, without end.
        let sampled = taint.places_from(&sampled_fields(network));

        let mut has_learned = false;
        for &place in self.guessed.iter().filter(|place| !sampled.contains(place)) {
            let Place::Variable { atom, variable } = place else { continue };
            let position = position_in_config(network, atom, variable);
            let seen: IndexSet<&Value> =
                configs.iter().map(|config| &config.variables[position]).collect();

            // They still count as guesses, since the graph need not have every value.
            let Some(domain) = self.domains.get_mut(&place) else { continue };
            if seen.len() <= MOST_INSTANCES
                && seen.iter().any(|value| !domain.values.contains(value))
            {
                domain.values = seen.into_iter().cloned().collect();
                has_learned = true;
            }
        }
        has_learned
    }
}

impl Domain {
    fn of(network: &Network, place: Place) -> Self {
        match place {
            Place::Field { atom, input, field } => {
                let inputs = &network.atoms[atom].machine.interface.inputs;
                Self::of_field(&inputs[input].fields[field].ty)
            }
            Place::Variable { atom, variable } => {
                Self::of_variable(&network.atoms[atom].machine, variable)
            }
        }
    }

    /// All values of the type if they are few, and else its ends or its plainest value.
    fn of_field(ty: &Type) -> Self {
        if let Some(values) = ty.values(FEW_VALUES) {
            return Self { values, is_complete: true };
        }

        let ends = ty.ends();
        let values = if ends.is_empty() { vec![ty.plainest()] } else { ends };
        Self { values, is_complete: false }
    }

    /// The constants that the variable is set to. If it is also set to anything else, all values of
    /// its type are better, provided that they are few.
    fn of_variable(machine: &Machine, variable: VarId) -> Self {
        let constants = Self::of_assignments(machine, variable);
        match machine.variables[variable].ty.values(FEW_VALUES) {
            Some(values) if !constants.is_complete => Self { values, is_complete: true },
            Some(_) | None => constants,
        }
    }

    /// The variable's initial value, and the constants that it is set to.
    fn of_assignments(machine: &Machine, variable: VarId) -> Self {
        let statements = machine.lines().flat_map(|line| line.body).flat_map(Statement::flattened);
        let assignments = statements.filter(|statement| statement.assigned() == Some(variable));

        let mut values = IndexSet::from_iter([machine.variables[variable].initial.clone()]);
        let mut is_complete = true;
        for assigned in assignments.flat_map(Statement::expressions) {
            if let Some(constant) = assigned.constant() {
                values.insert(constant.clone());
            } else {
                is_complete = false;
            }
        }
        Self { values: values.into_iter().collect(), is_complete }
    }
}

fn position_in_config(network: &Network, atom: AtomId, variable: VarId) -> usize {
    network.atoms[atom].variables.start + variable.index()
}

/// Where the fields with many values arrive from outside.
fn sampled_fields(network: &Network) -> Vec<Place> {
    let mut places = Vec::new();
    for (position, event) in network.interface().inputs.iter().enumerate() {
        for target in network.targets(network.input_route(EventId::new(position))) {
            let &Target::Atom { atom, input } = target else { continue };
            for (field, declared) in event.fields.iter().enumerate() {
                if declared.ty.values(FEW_VALUES).is_none() {
                    places.push(Place::Field { atom, input, field });
                }
            }
        }
    }
    places
}
