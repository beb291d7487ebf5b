//! A model's minimal pairs: the tests of a suite, cut after each expected output.

use super::planner::{first_state, observed};
use crate::analysis::explore::Script;
use crate::analysis::suite::Suite;
use crate::base::{IndexSet, Time, meter};
use crate::semantics::model::{StateId, TestStep};
use crate::semantics::sim::{Halt, Network, Recording, Simulator};

/// Any number of sends and then one expectation, from a state of the first part.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct DerivedPair {
    pub given: StateId,
    pub steps: Vec<TestStep>,
}

#[derive(Default)]
pub(crate) struct Derived {
    pub pairs: IndexSet<DerivedPair>,
    /// What each test is about, and its pairs by position.
    pub scenarios: Vec<(String, Vec<usize>)>,
}

pub(crate) fn derive(network: &Network, suite: &Suite) -> Result<Derived, Halt> {
    let (mut derived, mut simulator) = (Derived::default(), Simulator::new(network));
    let mut memory = meter::Held::default();
    suite.for_each(|test| {
        let (mut recording, script): (_, Script) =
            (Recording::default(), suite.steps.script(test.steps));
        simulator.reset(&mut recording)?;
        let mut given = first_state(&simulator);
        let mut steps = observed(&mut simulator, &mut recording, &script)?;
        // Each step becomes a line of source, which is then formatted.
        meter::spend(3_000 * steps.len());
        memory.add(50 * steps.len());
        if let Some((TestStep::Send { .. }, _)) | None = steps.last() {
            steps.push((TestStep::Quiet(Time::ZERO), given));
        }
        let cuts = steps.split_inclusive(|(step, _)| !matches!(step, TestStep::Send { .. }));
        let pairs = cuts.map(|cut| {
            let given = std::mem::replace(&mut given, cut[cut.len() - 1].1);
            let steps = cut.iter().map(|(step, _)| step.clone()).collect();
            let (position, is_new) = derived.pairs.insert_full(DerivedPair { given, steps });
            if is_new {
                memory.add(3_000 * cut.len());
            }
            position
        });
        let pairs = pairs.collect();
        derived.scenarios.push((test.name(), pairs));
        Ok::<(), Halt>(())
    })?;
    Ok(derived)
}
