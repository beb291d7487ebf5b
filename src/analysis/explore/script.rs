//! Inputs with their timing, apart from what the model answers.

use crate::base::{Diagnostic, Time, meter};
use crate::semantics::model::{Interface, Message};
use crate::semantics::sim::{Halt, Simulator, Tracer};

/// Each input after its delay, and then a last wait.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Script {
    pub inputs: Vec<(Time, Message)>,
    pub linger: Time,
}

impl Script {
    pub(crate) fn untimed(inputs: impl IntoIterator<Item = Message>) -> Self {
        Self {
            inputs: inputs.into_iter().map(|input| (Time::ZERO, input)).collect(),
            linger: Time::ZERO,
        }
    }

    /// Charges for a script that was copied to be kept until the job ends.
    pub(crate) fn kept(mut self) -> Self {
        self.inputs.shrink_to_fit();
        let bytes = self.bytes();
        meter::spend(bytes);
        meter::keep(bytes);
        self
    }

    /// Its memory, as one of a list.
    pub(crate) fn bytes(&self) -> usize {
        let values: usize = self.inputs.iter().map(|(_, input)| input.heap_bytes()).sum();
        2 * size_of::<Self>() + self.inputs.capacity() * size_of::<(Time, Message)>() + values
    }

    pub(crate) fn wait(&mut self, time: Time) {
        self.linger = self.linger + time;
    }

    pub(crate) fn send(&mut self, input: Message) {
        meter::spend(20 + 20 * input.values.len());
        meter::require_room_to_push(&self.inputs, 0);
        self.inputs.push((std::mem::take(&mut self.linger), input));
    }

    /// Each input with its time since the start.
    pub(crate) fn timed(&self) -> impl Iterator<Item = (Time, &Message)> {
        self.inputs.iter().scan(Time::ZERO, |now, (delay, input)| {
            *now = *now + *delay;
            Some((*now, input))
        })
    }

    pub(crate) fn length(&self) -> Time {
        self.steps().fold(Time::ZERO, |sum, (delay, _)| sum + delay)
    }

    pub(crate) fn then(mut self, more: &Self) -> Self {
        for (delay, input) in &more.inputs {
            self.wait(*delay);
            self.send(input.clone());
        }
        self.wait(more.linger);
        self
    }

    /// Each wait, with the input that follows it.
    pub(crate) fn steps(&self) -> impl Iterator<Item = (Time, Option<&Message>)> {
        self.inputs.iter().map(|(delay, input)| (*delay, Some(input))).chain([(self.linger, None)])
    }

    /// The start that ends once `sent` inputs are sent and it is `time`.
    pub(crate) fn up_to(&self, (sent, time): (usize, Time)) -> Self {
        let inputs = self.inputs[..sent.min(self.inputs.len())].to_vec();
        let began = inputs.iter().fold(Time::ZERO, |sum, (delay, _)| sum + *delay);
        let next_wait = self.inputs.get(sent).map_or(self.linger, |(delay, _)| *delay);
        Self { inputs, linger: (time - began).clamp(Time::ZERO, next_wait) }
    }

    /// All but the last step, and that step: an input, or the last `instant` of the final wait.
    pub(crate) fn split_last(&self, instant: Time) -> (Self, Self) {
        let mut before = self.clone();
        match before.inputs.pop_if(|_| self.linger == Time::ZERO) {
            Some((linger, input)) => (Self { linger, ..before }, Self::untimed([input])),
            None => {
                let linger = instant.min(self.linger);
                (
                    Self { linger: self.linger - linger, ..before },
                    Self { inputs: Vec::new(), linger },
                )
            }
        }
    }

    /// Runs it from where the simulator is.
    pub(crate) fn run(
        &self,
        simulator: &mut Simulator<'_>,
        tracer: &mut impl Tracer,
    ) -> Result<(), Halt> {
        for (delay, input) in &self.inputs {
            simulator.advance(simulator.now() + *delay, tracer)?;
            simulator.send(input, tracer)?;
        }
        simulator.advance(simulator.now() + self.linger, tracer)
    }

    /// Whether running `longer` does all that running this does.
    pub(crate) fn is_start_of(&self, longer: &Self) -> bool {
        let next_wait =
            longer.inputs.get(self.inputs.len()).map_or(longer.linger, |&(delay, _)| delay);
        longer.inputs.starts_with(&self.inputs) && self.linger <= next_wait
    }

    /// `a`, `wait 2s`, `b(3)`
    pub(crate) fn words(&self, interface: &Interface) -> Vec<String> {
        let wait = |time: Time| (time > Time::ZERO).then(|| format!("wait {time}"));
        let inputs = self.inputs.iter().flat_map(|(delay, input)| {
            wait(*delay).into_iter().chain([input.show(&interface.inputs)])
        });
        inputs.chain(wait(self.linger)).collect()
    }

    /// The same for a person: a long run of one input is a count, and a long middle is left out.
    pub(crate) fn outline(&self, interface: &Interface) -> Vec<String> {
        const SHOWN: usize = 24;
        let run = |same: &[String]| match same.len() {
            ..4 => same.join(", "),
            count => format!("{} ({} times)", same[0], crate::base::text::grouped(count)),
        };
        let mut runs: Vec<String> =
            self.words(interface).chunk_by(|a, b| a == b).map(run).collect();
        if runs.len() > SHOWN {
            runs.splice(SHOWN / 2..runs.len() - SHOWN / 2, ["...".to_owned()]);
        }
        runs
    }

    /// Adds to a finding how the model gets there.
    pub(crate) fn explain(&self, finding: Diagnostic, interface: &Interface) -> Diagnostic {
        let (words, runs) = (self.words(interface), self.outline(interface));
        let note = if runs.is_empty() {
            "this happens at the start, before any input".to_owned()
        } else {
            format!("this happens after: {}", runs.join(", "))
        };
        finding.note(note).witness(words)
    }
}
