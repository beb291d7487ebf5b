//! One run of a machine or a system: inputs in, and time up to the end.

use crate::base::text::grouped;
use crate::base::{Time, limits};
use crate::runtime::RunError;
use crate::semantics::model::Message;
use crate::semantics::sim::{Network, Simulator, Tracer};

pub(super) type Inputs<'i> = Box<dyn Iterator<Item = Result<(Time, Message), RunError>> + 'i>;

/// Where a run stopped, and whether that was its end.
pub(super) type Ending = (Time, bool);

/// With no `until`, it ends when nothing more happens. Before each instant and input, and at the
/// end, `goes_on` hears of the time that comes next.
pub(super) fn drive<O: Tracer>(
    network: &Network,
    mut inputs: Inputs<'_>,
    until: Option<Time>,
    tracer: &mut O,
    mut goes_on: impl FnMut(&mut O, Time) -> bool,
) -> Result<Ending, RunError> {
    let (mut simulator, mut unprompted) = (Simulator::new(network), 0);
    let halted = |halt: crate::semantics::sim::Halt, now| {
        RunError::new(format!("the run stopped at {now}")).with(halt.into_diagnostic(network))
    };
    simulator.reset(tracer).map_err(|halt| halted(halt, Time::ZERO))?;
    let mut input = inputs.next().transpose()?;
    loop {
        let (timeout, sent) = (simulator.next_timeout(), input.as_ref().map(|(time, _)| *time));
        let next = timeout
            .into_iter()
            .chain(sent)
            .min()
            .filter(|&next| until.is_none_or(|until| next <= until));
        let time = next.or(until).unwrap_or(simulator.now());
        // Once for what has happened, and once for the deadlines that pass before what is next.
        if !goes_on(tracer, simulator.now()) {
            return Ok((simulator.now(), false));
        }
        let is_wanted = goes_on(tracer, time);
        if !is_wanted || next.is_none() {
            return Ok((time, is_wanted));
        }
        unprompted += usize::from(sent.is_none() && until.is_none());
        if unprompted > limits::INSTANTS_WITHOUT_END {
            let message = format!(
                "the model is still busy at {time}, {} instants after its last input",
                grouped(unprompted - 1)
            );
            return Err(RunError::new(message).help("say when to stop with `until`"));
        }
        simulator.step(time, tracer).map_err(|halt| halted(halt, time))?;
        if let Some((_, message)) = input.take_if(|_| timeout != Some(time)) {
            simulator.send(&message, tracer).map_err(|halt| halted(halt, time))?;
            input = inputs.next().transpose()?;
        }
    }
}
