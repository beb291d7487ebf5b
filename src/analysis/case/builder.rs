//! Making a case from a plan, from a script, or from the rows of a suite's table.

use super::{Action, Case, Section, walk};
use crate::analysis::explore::Script;
use crate::base::{Time, meter};
use crate::semantics::model::{Interface, Message, NamedStep, Plan, Signal, Transcriber};
use crate::semantics::sim::{Halt, Network, Simulator};

/// Turns actions and the model's answers to them into test steps. This is the one way from that
/// compact form to a [`Case`].
pub(crate) struct CaseBuilder<'i> {
    interface: &'i Interface,
    steps: Vec<NamedStep>,
    transcriber: Transcriber,
    /// The sum of the waits so far.
    now: Time,
}

impl<'i> CaseBuilder<'i> {
    pub(crate) fn new(interface: &'i Interface) -> Self {
        let transcriber = Transcriber::starting_at(Time::ZERO);
        Self { interface, steps: Vec::new(), transcriber, now: Time::ZERO }
    }

    /// Adds an action, and the outputs that must come at its last instant.
    pub(crate) fn add(&mut self, action: &Action, outputs: &[Message]) {
        meter::spend(100 * (1 + outputs.len()));
        meter::require_room_to_push(&self.steps, 0);

        match action {
            // A wait is no step by itself. It becomes the delay of the step that follows.
            Action::Wait(time) => self.now = self.now + *time,
            Action::Send(input) => {
                let input = Signal::of(input, &self.interface.inputs);
                self.steps.push(self.transcriber.input(self.now, input));
            }
        }

        for output in outputs {
            meter::require_room_to_push(&self.steps, output.heap_bytes());
            let output = Signal::of(output, &self.interface.outputs);
            self.steps.push(self.transcriber.output(self.now, output));
        }
    }

    pub(crate) fn finish(mut self, name: String) -> Case {
        if let Some(silence) = self.transcriber.end(self.now) {
            self.steps.push(silence);
        }
        Case { name, steps: self.steps, sections: Vec::new() }
    }
}

impl Case {
    /// The test of a pair or a scenario, with a section for each use of a pair.
    pub(crate) fn of_plan(plan: &Plan) -> Self {
        let steps = plan.steps().map(|located| located.step.named(&plan.interface));
        let sections = plan.legs.iter().map(|leg| Section {
            name: leg.label.clone(),
            doc: leg.pair.doc.clone(),
            step_count: leg.steps.len(),
        });
        Self { name: plan.name.to_string(), steps: steps.collect(), sections: sections.collect() }
    }

    /// The test that plays `script` and expects exactly what the model does.
    pub(crate) fn of_script(
        name: String,
        script: &Script,
        network: &Network,
    ) -> Result<Self, Halt> {
        let mut builder = CaseBuilder::new(network.interface());
        walk(&mut Simulator::new(network), script, |_, action, recording| {
            builder.add(&action, &recording.messages());
        })?;

        let mut case = builder.finish(name);
        case.steps.shrink_to_fit();
        meter::keep(case.bytes());
        Ok(case)
    }
}
