//! Tests the `always` lines of a property during a search.
//!
//! As in the monitor, a line that reads the model is tested whenever the model has settled, and any
//! other line after each event of the key.

use std::cell::Cell;

use crate::runtime::monitor::recorder::{Probed, locate};
use crate::semantics::model::{
    Claim, Datum, EvalError, Expr, Probe, Property, PropertyLine, Slot, Value,
};
use crate::semantics::sim::{AtomId, Network, Simulator};

/// Where a probe of the property finds its value in the model.
struct ProbeTarget {
    atom: AtomId,
    /// A position among the atom's variables, or `None` if the probe reads the atom's state.
    variable: Option<usize>,
    /// For each state of the atom, the probe's value there. The property may have been written for
    /// another model, and then its type may lack the state.
    state_values: Vec<Option<Value>>,
}

impl ProbeTarget {
    /// `None` for a statistic, and for what the model does not have.
    fn of(probe: &Probe, network: &Network) -> Option<Self> {
        let Probe::Part(probe) = probe else { return None };
        let Probed { atom, variable } = locate(network, probe)?;

        let states = network.atoms[atom].machine.states.iter();
        let state_values =
            states.map(|state| Datum::Text(state.name.text.clone()).value(&probe.ty)).collect();
        Some(Self { atom, variable, state_values })
    }

    fn read(&self, simulator: &Simulator<'_>) -> Option<Value> {
        match self.variable {
            Some(position) => Some(simulator.variables_of(self.atom)[position].clone()),
            None => self.state_values[simulator.state_of(self.atom).index()].clone(),
        }
    }
}

/// What it takes to test the `always` lines of one property on one model.
pub(super) struct AlwaysLines {
    /// By probe.
    targets: Vec<Option<ProbeTarget>>,
    /// For each line, whether it is an `always` that reads the model.
    reads_model: Vec<bool>,
}

impl AlwaysLines {
    pub(super) fn new(property: &Property, network: &Network) -> Self {
        let reads_model = |line: &PropertyLine| {
            let Claim::Always(condition) = &line.claim else { return false };
            condition.reads(|slot| matches!(slot, Slot::Probe(_)))
        };
        Self {
            targets: property.probes.iter().map(|probe| ProbeTarget::of(probe, network)).collect(),
            reads_model: property.lines.iter().map(reads_model).collect(),
        }
    }

    /// Whether the lines that do not read the model hold.
    pub(super) fn hold_after_event(
        &self,
        property: &Property,
        variables: &[Value],
    ) -> Result<bool, EvalError> {
        self.all_hold(property, variables, None, |line| !self.reads_model[line])
    }

    /// Whether the lines that read the model hold, of those for which `applies` is true.
    pub(super) fn hold_when_settled(
        &self,
        property: &Property,
        variables: &[Value],
        simulator: &Simulator<'_>,
        applies: impl Fn(usize) -> bool,
    ) -> Result<bool, EvalError> {
        let is_tested = |line: usize| self.reads_model[line] && applies(line);
        self.all_hold(property, variables, Some(simulator), is_tested)
    }

    fn all_hold(
        &self,
        property: &Property,
        variables: &[Value],
        simulator: Option<&Simulator<'_>>,
        is_tested: impl Fn(usize) -> bool,
    ) -> Result<bool, EvalError> {
        for (line, PropertyLine { claim, .. }) in property.lines.iter().enumerate() {
            if let Claim::Always(condition) = claim
                && is_tested(line)
                && !self.holds(condition, variables, simulator)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A condition that reads something with no value does not hold, so no proof can rest on it.
    /// The monitor decides what that means when the run is replayed.
    fn holds(
        &self,
        condition: &Expr,
        variables: &[Value],
        simulator: Option<&Simulator<'_>>,
    ) -> Result<bool, EvalError> {
        let lookup = |slot| match slot {
            Slot::Variable(variable) => Some(variables[variable.index()].clone()),
            Slot::Probe(probe) => self.targets[probe as usize].as_ref()?.read(simulator?),
            _ => None,
        };

        let lacks_value = Cell::new(false);
        let holds = condition.holds(&|slot| match lookup(slot) {
            Some(value) => value,
            None => {
                lacks_value.set(true);
                Value::Bool(false)
            }
        })?;
        Ok(holds && !lacks_value.get())
    }
}
