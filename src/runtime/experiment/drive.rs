//! One run of a machine or a system: its inputs and its timeouts, in time order, up to the end.

use crate::base::text::grouped;
use crate::base::{Time, limits};
use crate::runtime::RunError;
use crate::semantics::model::Message;
use crate::semantics::sim::{Halt, Network, Simulator, Tracer};

/// The inputs of a run, in time order, each with the time at which it is sent.
pub(super) type Inputs<'i> = Box<dyn Iterator<Item = Result<(Time, Message), RunError>> + 'i>;

/// How a run ended.
pub(super) struct Ending {
    pub time: Time,
    /// Whether it reached its end, and was not stopped early.
    pub is_whole: bool,
}

/// Runs a model up to `until`, or without one until nothing more happens.
///
/// Before each instant and each input, and at the end, `goes_on` is called with the present time
/// and then with the time that comes next. It can stop the run at either.
pub(super) fn drive<T: Tracer>(
    network: &Network,
    mut inputs: Inputs<'_>,
    until: Option<Time>,
    tracer: &mut T,
    mut goes_on: impl FnMut(&mut T, Time) -> bool,
) -> Result<Ending, RunError> {
    let mut simulator = Simulator::new(network);
    simulator.reset(tracer).map_err(|halt| halted(halt, network, Time::ZERO))?;

    let mut input = inputs.next().transpose()?;
    let mut instants_after_last_input = 0;
    loop {
        let timeout = simulator.next_timeout();
        let input_time = input.as_ref().map(|(time, _)| *time);
        let next =
            earlier(timeout, input_time).filter(|&next| until.is_none_or(|until| next <= until));
        let time = next.or(until).unwrap_or(simulator.now());

        // The first call is for what has happened. The second is for the deadlines that pass before
        // whatever is next.
        if !goes_on(tracer, simulator.now()) {
            return Ok(Ending { time: simulator.now(), is_whole: false });
        }
        if !goes_on(tracer, time) {
            return Ok(Ending { time, is_whole: false });
        }
        if next.is_none() {
            return Ok(Ending { time, is_whole: true });
        }

        // Without `until`, a model whose timeouts repeat would run for ever.
        if input_time.is_none() && until.is_none() {
            instants_after_last_input += 1;
            if instants_after_last_input > limits::INSTANTS_WITHOUT_END {
                return Err(still_busy(time));
            }
        }

        // Timeouts go before an input of the same instant, which then waits for the next round.
        simulator.step(time, tracer).map_err(|halt| halted(halt, network, time))?;
        if timeout != Some(time)
            && let Some((_, message)) = &input
        {
            simulator.send(message, tracer).map_err(|halt| halted(halt, network, time))?;
            input = inputs.next().transpose()?;
        }
    }
}

/// The earlier of two times, where `None` is never.
fn earlier(first: Option<Time>, second: Option<Time>) -> Option<Time> {
    match (first, second) {
        (Some(first), Some(second)) => Some(first.min(second)),
        _ => first.or(second),
    }
}

fn halted(halt: Halt, network: &Network, now: Time) -> RunError {
    RunError::new(format!("the run stopped at {now}"))
        .with_diagnostic(halt.into_diagnostic(network))
}

fn still_busy(time: Time) -> RunError {
    let instants = grouped(limits::INSTANTS_WITHOUT_END);
    let message =
        format!("the model is still busy at {time}, {instants} instants after its last input");
    RunError::new(message).help("say when to stop with `until`")
}
