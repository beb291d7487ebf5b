//! A model's minimal pairs: the tests of a suite, cut after each expectation.

use super::observed::{Observed, first_state, observe};
use crate::analysis::suite::Suite;
use crate::base::{IndexSet, Time, meter};
use crate::semantics::model::{StateId, TestStep};
use crate::semantics::sim::{Halt, Network, Recording, Simulator};

/// The ticks and the bytes that a step costs later, when it becomes a line of source and is formatted.
const COST_OF_A_LINE: usize = 3_000;
/// The bytes that a step is charged for its share in a scenario's list of pairs.
const BYTES_IN_A_SCENARIO: usize = 50;

/// Any number of sends and then one expectation.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct DerivedPair {
    /// The state that it starts from. For a system, this is the state of its first part.
    pub given: StateId,
    pub steps: Vec<TestStep>,
}

/// One test of the suite.
pub(crate) struct DerivedScenario {
    pub test_name: String,
    /// Positions in [`Derived::pairs`].
    pub pairs: Vec<usize>,
}

/// A suite as pairs, each of them once, and the scenarios that put them in order.
#[derive(Default)]
pub(crate) struct Derived {
    pub pairs: IndexSet<DerivedPair>,
    pub scenarios: Vec<DerivedScenario>,
}

/// Plays each test of the suite on the model, and cuts it into pairs.
pub(crate) fn derive(network: &Network, suite: &Suite) -> Result<Derived, Halt> {
    let mut derived = Derived::default();
    let mut simulator = Simulator::new(network);
    let mut memory = meter::Held::default();

    suite.for_each(|test| {
        let script = suite.steps.script(test.steps);
        let mut recording = Recording::default();
        simulator.reset(&mut recording)?;

        let initial = first_state(&simulator);
        let mut steps = observe(&mut simulator, &mut recording, &script)?;
        meter::spend(COST_OF_A_LINE * steps.len());
        memory.add(BYTES_IN_A_SCENARIO * steps.len());

        // The last pair needs an expectation too. No pair follows, so its state is not used.
        if steps.last().is_none_or(|last| last.step.is_send()) {
            steps.push(Observed { step: TestStep::Quiet(Time::ZERO), state: initial });
        }

        let pairs = derived.add_pairs(initial, &steps, &mut memory);
        derived.scenarios.push(DerivedScenario { test_name: test.name(), pairs });
        Ok::<(), Halt>(())
    })?;
    Ok(derived)
}

impl Derived {
    /// Cuts a test that starts in `initial` into pairs, adds the new ones, and returns the position
    /// of each.
    fn add_pairs(
        &mut self,
        initial: StateId,
        steps: &[Observed],
        memory: &mut meter::Held,
    ) -> Vec<usize> {
        let mut positions = Vec::new();
        let mut given = initial;
        for piece in steps.split_inclusive(|observed| !observed.step.is_send()) {
            let steps = piece.iter().map(|observed| observed.step.clone()).collect();
            let (position, is_new) = self.pairs.insert_full(DerivedPair { given, steps });
            if is_new {
                memory.add(COST_OF_A_LINE * piece.len());
            }

            positions.push(position);
            given = piece[piece.len() - 1].state;
        }
        positions
    }
}
