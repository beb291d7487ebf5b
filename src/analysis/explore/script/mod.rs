//! The inputs of a test with their timing, without what the model answers.
//!
//! A model is deterministic, so a script stands for a whole test: searches make and compare
//! scripts, and `Case::of_script` derives the test's steps by playing one on the model.

mod playback;
mod words;

pub(crate) use self::playback::{Move, Playback, Played};
use crate::base::{Time, meter};
use crate::semantics::model::Message;
use crate::semantics::sim::{Halt, Simulator, Tracer};

/// Inputs to send, and how long to wait before and after them.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Script {
    /// Each input, with its delay since the one before.
    pub inputs: Vec<(Time, Message)>,
    /// The wait after the last input.
    pub final_wait: Time,
}

impl Script {
    /// The script that sends these inputs and never waits.
    pub(crate) fn untimed(inputs: impl IntoIterator<Item = Message>) -> Self {
        let inputs = inputs.into_iter().map(|input| (Time::ZERO, input)).collect();
        Self { inputs, final_wait: Time::ZERO }
    }

    /// Charges the meter for a script that was copied to be kept until the job ends.
    pub(crate) fn kept(mut self) -> Self {
        self.inputs.shrink_to_fit();

        let bytes = self.bytes();
        meter::spend(bytes);
        meter::keep(bytes);
        self
    }

    /// The memory that it takes as an element of a list, which may have twice the room it needs.
    pub(crate) fn bytes(&self) -> usize {
        let inputs = self.inputs.capacity() * size_of::<(Time, Message)>();
        let values: usize = self.inputs.iter().map(|(_, input)| input.heap_bytes()).sum();
        2 * size_of::<Self>() + inputs + values
    }

    /// Appends a wait.
    pub(crate) fn wait(&mut self, time: Time) {
        self.final_wait = self.final_wait + time;
    }

    /// Appends an input, so that the final wait becomes its delay.
    pub(crate) fn send(&mut self, input: Message) {
        meter::spend(20 + 20 * input.values.len());
        meter::require_room_to_push(&self.inputs, 0);

        self.inputs.push((self.final_wait, input));
        self.final_wait = Time::ZERO;
    }

    /// This script followed by `more`.
    pub(crate) fn then(mut self, more: &Self) -> Self {
        for (delay, input) in &more.inputs {
            self.wait(*delay);
            self.send(input.clone());
        }
        self.wait(more.final_wait);
        self
    }

    /// Each wait, with the input that follows it. The last wait has none.
    pub(crate) fn steps(&self) -> impl Iterator<Item = (Time, Option<&Message>)> {
        let inputs = self.inputs.iter().map(|(delay, input)| (*delay, Some(input)));
        inputs.chain([(self.final_wait, None)])
    }

    /// Each input, with its time since the start.
    pub(crate) fn timed(&self) -> impl Iterator<Item = (Time, &Message)> {
        self.inputs.iter().scan(Time::ZERO, |now, (delay, input)| {
            *now = *now + *delay;
            Some((*now, input))
        })
    }

    /// How long it takes.
    pub(crate) fn length(&self) -> Time {
        self.steps().fold(Time::ZERO, |sum, (delay, _)| sum + delay)
    }

    /// The wait that follows the first `sent` inputs.
    fn wait_after(&self, sent: usize) -> Time {
        self.inputs.get(sent).map_or(self.final_wait, |(delay, _)| *delay)
    }

    /// The prefix that has the first `sent` inputs, and ends as near to `time` as the wait after
    /// them allows.
    pub(crate) fn up_to(&self, (sent, time): (usize, Time)) -> Self {
        let inputs = self.inputs[..sent.min(self.inputs.len())].to_vec();
        let last_sent_at = inputs.iter().fold(Time::ZERO, |sum, (delay, _)| sum + *delay);
        let final_wait = (time - last_sent_at).clamp(Time::ZERO, self.wait_after(sent));
        Self { inputs, final_wait }
    }

    /// Splits off the last step, which is an input or else the last `instant` of the final wait.
    /// Returns what comes before that step, and the step.
    pub(crate) fn split_last(&self, instant: Time) -> (Self, Self) {
        let mut before = self.clone();
        if self.final_wait == Time::ZERO
            && let Some((delay, input)) = before.inputs.pop()
        {
            before.final_wait = delay;
            return (before, Self::untimed([input]));
        }

        let last_wait = instant.min(self.final_wait);
        before.final_wait = self.final_wait - last_wait;
        (before, Self { inputs: Vec::new(), final_wait: last_wait })
    }

    /// Whether running `longer` does all that running this script does.
    pub(crate) fn is_prefix_of(&self, longer: &Self) -> bool {
        longer.inputs.starts_with(&self.inputs)
            && self.final_wait <= longer.wait_after(self.inputs.len())
    }

    /// Plays the whole script from where the simulator is.
    pub(crate) fn run(
        &self,
        simulator: &mut Simulator<'_>,
        tracer: &mut impl Tracer,
    ) -> Result<(), Halt> {
        let mut playback = Playback::new(self, simulator);
        while playback.upcoming().is_some() {
            playback.step(simulator, tracer)?;
        }
        Ok(())
    }
}
