//! A model as the program under test.

use super::{Case, Outcome, Outputs, SutError, SystemUnderTest, Timing, judge};
use crate::base::{Time, limits};
use crate::semantics::model::{LineId, Signal};
use crate::semantics::sim::{AtomId, Halt, Network, Recording, Simulator};

pub(crate) struct Reference<'n> {
    simulator: Simulator<'n>,
    /// Instants that one request may run.
    stamina: usize,
    /// Why the last request failed, if it was the model's doing.
    pub halt: Option<Halt>,
    /// Whether the last wait took more instants than that.
    pub has_run_out: bool,
    /// The lines that have fired, over all resets.
    pub fired: std::collections::BTreeSet<(AtomId, LineId)>,
}

impl<'n> Reference<'n> {
    pub(crate) fn new(simulator: Simulator<'n>, stamina: usize) -> Self {
        Self { simulator, stamina, halt: None, has_run_out: false, fired: Default::default() }
    }

    pub(crate) fn of(network: &'n Network) -> Self {
        Self::new(Simulator::new(network), limits::TIMEOUTS_IN_A_STEP)
    }

    /// The verdict of a test on the model. An output with no deadline is awaited for a century.
    pub(crate) fn judge(&mut self, case: &Case) -> Outcome {
        let patience = Time::from_nanos(i64::MAX / 3);
        judge(case, self, Timing { patience, ..Timing::default() })
    }

    pub(crate) fn next_timeout(&mut self) -> Option<Time> {
        self.simulator.next_timeout()
    }

    fn run(
        &mut self,
        request: impl FnOnce(&mut Simulator<'n>, &mut Recording) -> Result<(), Halt>,
    ) -> Result<Outputs, SutError> {
        let (mut recording, network) = (Recording::default(), self.simulator.network());
        self.halt = request(&mut self.simulator, &mut recording).err();
        self.has_run_out = false;
        self.fired.extend(&recording.fired);
        match &self.halt {
            Some(halt) => Err(SutError(halt.clone().into_diagnostic(network).message)),
            None => Ok(recording
                .outputs
                .iter()
                .map(|(time, output)| (*time, Signal::of(output, &network.interface().outputs)))
                .collect()),
        }
    }
}

impl SystemUnderTest for Reference<'_> {
    fn reset(&mut self) -> Result<Outputs, SutError> {
        self.run(Simulator::reset)
    }

    fn send(&mut self, input: &Signal) -> Result<Outputs, SutError> {
        let input =
            input.message(&self.simulator.network().interface().inputs).map_err(SutError)?;
        self.run(|simulator, recording| simulator.send(&input, recording))
    }

    fn advance(&mut self, time: Time, until_output: bool) -> Result<Outputs, SutError> {
        let mut stamina = self.stamina;
        let outputs = self.run(|simulator, recording| {
            while stamina > 0
                && (!until_output || recording.outputs.is_empty())
                && simulator.step(time, recording)?
            {
                recording.fired.sort_unstable();
                recording.fired.dedup();
                recording.ignored.clear();
                stamina -= 1;
            }
            Ok(())
        });
        self.has_run_out = stamina == 0;
        outputs.and_then(|outputs| {
            if stamina > 0 { Ok(outputs) } else { Err(SutError("too many timeouts".into())) }
        })
    }

    fn now(&self) -> Time {
        self.simulator.now()
    }
}
