//! Inputs with their timing, apart from what the model answers.

use crate::base::{Diagnostic, Time};
use crate::model::{Interface, Message};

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

    pub(crate) fn wait(&mut self, time: Time) {
        self.linger = self.linger + time;
    }

    pub(crate) fn send(&mut self, input: Message) {
        self.inputs.push((std::mem::take(&mut self.linger), input));
    }

    /// Whether running `longer` does all that running this does.
    pub(crate) fn is_start_of(&self, longer: &Self) -> bool {
        let next_wait =
            longer.inputs.get(self.inputs.len()).map_or(longer.linger, |&(delay, _)| delay);
        longer.inputs.starts_with(&self.inputs) && self.linger <= next_wait
    }

    /// `a, wait 2s, b(3)`, with a long run of one input as a count.
    pub(crate) fn words(&self, interface: &Interface) -> Vec<String> {
        let wait = |time: Time| (time > Time::ZERO).then(|| format!("wait {time}"));
        let inputs = self.inputs.iter().flat_map(|(delay, input)| {
            wait(*delay).into_iter().chain([input.show(&interface.inputs)])
        });
        inputs.chain(wait(self.linger)).collect()
    }

    /// Adds to a finding how the model gets there.
    pub(crate) fn explain(&self, finding: Diagnostic, interface: &Interface) -> Diagnostic {
        const SHOWN: usize = 24;
        let words = self.words(interface);
        let run = |same: &[String]| match same.len() {
            ..4 => same.join(", "),
            count => format!("{} ({} times)", same[0], crate::base::text::grouped(count)),
        };
        let mut runs: Vec<String> = words.chunk_by(|a, b| a == b).map(run).collect();
        if runs.len() > SHOWN {
            runs.splice(SHOWN / 2..runs.len() - SHOWN / 2, ["...".to_owned()]);
        }
        let note = if runs.is_empty() {
            "this happens at the start, before any input".to_owned()
        } else {
            format!("this happens after: {}", runs.join(", "))
        };
        finding.note(note).witness(words)
    }
}
