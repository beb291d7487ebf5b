//! A model as the system under test.

use std::collections::BTreeSet;

use super::{Case, Outcome, Outputs, SutError, SystemUnderTest, Timing, WaitFor, judge};
use crate::base::{Budget, Time, limits};
use crate::semantics::model::{LineId, Signal};
use crate::semantics::sim::{AtomId, Halt, Network, Recording, Simulator};

/// How long a model is given for an output that has no deadline: about a century.
const MAX_WAIT: Time = Time::from_nanos(i64::MAX / 3);

/// A simulator that answers the requests of a test as a program would.
pub(crate) struct Reference<'n> {
    pub simulator: Simulator<'n>,
    /// A wait is an error once it has run this many instants.
    max_instants: usize,
    /// Why the last request failed, if the model halted in it.
    pub halt: Option<Halt>,
    /// Whether the last request was a wait that reached the limit on instants.
    pub has_run_out: bool,
    /// The lines that have fired, over all resets.
    pub fired: BTreeSet<(AtomId, LineId)>,
}

impl<'n> Reference<'n> {
    pub(crate) fn new(simulator: Simulator<'n>, max_instants: usize) -> Self {
        Self { simulator, max_instants, halt: None, has_run_out: false, fired: BTreeSet::new() }
    }

    /// The model with the usual limits.
    pub(crate) fn of(network: &'n Network) -> Self {
        Self::new(Simulator::new(network), limits::TIMEOUTS_IN_A_STEP)
    }

    /// Runs a test on the model, with exact times.
    pub(crate) fn judge(&mut self, case: &Case) -> Outcome {
        judge(case, self, Timing { max_wait: MAX_WAIT, ..Timing::default() })
    }

    /// Carries out a request on the simulator, and gives its outputs their names.
    fn serve(
        &mut self,
        request: impl FnOnce(&mut Simulator<'n>, &mut Recording) -> Result<(), Halt>,
    ) -> Result<Outputs, SutError> {
        let mut recording = Recording::default();
        self.halt = request(&mut self.simulator, &mut recording).err();
        self.has_run_out = false;
        self.fired.extend(&recording.fired);

        let network = self.simulator.network();
        if let Some(halt) = &self.halt {
            return Err(SutError(halt.clone().into_diagnostic(network).message));
        }

        let events = &network.interface().outputs;
        let outputs = recording.outputs.iter();
        Ok(outputs.map(|(time, output)| (*time, Signal::of(output, events))).collect())
    }
}

impl SystemUnderTest for Reference<'_> {
    fn reset(&mut self) -> Result<Outputs, SutError> {
        self.serve(Simulator::reset)
    }

    fn send(&mut self, input: &Signal) -> Result<Outputs, SutError> {
        let events = &self.simulator.network().interface().inputs;
        let input = input.message(events).map_err(SutError)?;
        self.serve(|simulator, recording| simulator.send(&input, recording))
    }

    fn advance(&mut self, deadline: Time, wait_for: WaitFor) -> Result<Outputs, SutError> {
        let mut instants = Budget::new(self.max_instants as u64);
        let served = self.serve(|simulator, recording| {
            wait_on_model(simulator, recording, deadline, wait_for, &mut instants, keep_line_set)
        });
        self.has_run_out = instants.is_spent();

        let outputs = served?;
        if self.has_run_out {
            return Err(SutError("too many timeouts".into()));
        }
        Ok(outputs)
    }

    fn now(&self) -> Time {
        self.simulator.now()
    }
}

/// Shrinks a recording to its outputs and the set of lines that fired.
fn keep_line_set(recording: &mut Recording) {
    recording.fired.sort_unstable();
    recording.fired.dedup();
    recording.ignored.clear();
}

/// Carries out the wait of one test step on a model.
///
/// Unlike a script's wait, this may have a far deadline and end at an output, so it pays for each
/// instant and stops once `instants` is spent. After each instant, `trim` drops from the recording
/// what the caller does not need.
pub(crate) fn wait_on_model(
    simulator: &mut Simulator<'_>,
    recording: &mut Recording,
    deadline: Time,
    wait_for: WaitFor,
    instants: &mut Budget,
    trim: impl Fn(&mut Recording),
) -> Result<(), Halt> {
    while !instants.is_spent() {
        if wait_for == WaitFor::FirstOutput && !recording.outputs.is_empty() {
            break;
        }

        let has_run_timeouts = simulator.step(deadline, recording)?;
        if !has_run_timeouts {
            break;
        }
        trim(recording);
        instants.charge(1);
    }
    Ok(())
}
