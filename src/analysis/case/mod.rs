//! A test as a suite file has it: by names and times, with no model behind it.

mod judge;
mod reference;
mod system;

pub(crate) use judge::{Entry, Happening, Outcome, Timing, judge};
pub(crate) use reference::Reference;
pub(crate) use system::{Outputs, SutError, SystemUnderTest};

use crate::analysis::explore::Script;
use crate::analysis::suite::{Action, Suite, Test};
use crate::base::{Time, meter};
use crate::semantics::model::{Interface, Message, Signal};
use crate::semantics::sim::{Halt, Network, Recording, Simulator};

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub name: String,
    pub checks: Vec<Check>,
    /// The pairs that the checks come from, in order. A generated test has none.
    pub sections: Vec<Section>,
}

#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub name: String,
    pub doc: Option<String>,
    /// How many of the checks are its.
    pub checks: usize,
}

/// Each one's clock starts when the one before ended.
#[derive(Clone, Debug)]
pub(crate) enum Check {
    Send {
        input: Signal,
        after: Time,
    },
    /// The window is closed, and `Time::NEVER` is no end.
    Expect {
        output: Signal,
        within: [Time; 2],
    },
    Quiet(Time),
}

struct Writer<'w> {
    interface: &'w Interface,
    checks: Vec<Check>,
    waited: Time,
}

impl<'w> Writer<'w> {
    fn new(interface: &'w Interface) -> Self {
        Self { interface, checks: Vec::new(), waited: Time::ZERO }
    }

    fn step(&mut self, action: &Action, outputs: &[Message]) {
        meter::spend(100 * (1 + outputs.len()));
        meter::require_room_to_push(&self.checks, 0);
        match action {
            Action::Wait(time) => self.waited = self.waited + *time,
            Action::Send(input) => self.checks.push(Check::Send {
                input: Signal::of(input, &self.interface.inputs),
                after: std::mem::take(&mut self.waited),
            }),
        }
        for output in outputs {
            meter::require_room_to_push(&self.checks, output.heap_bytes());
            self.checks.push(Check::Expect {
                output: Signal::of(output, &self.interface.outputs),
                within: [std::mem::take(&mut self.waited); 2],
            });
        }
    }

    fn finish(mut self, name: String) -> Case {
        self.checks.extend((self.waited > Time::ZERO).then_some(Check::Quiet(self.waited)));
        Case { name, checks: self.checks, sections: Vec::new() }
    }
}

impl Case {
    pub(crate) fn new(suite: &Suite, test: Test<'_>) -> Self {
        let mut writer = Writer::new(&suite.interface);
        test.steps
            .iter()
            .map(|&step| suite.steps.get(step))
            .for_each(|step| writer.step(step.action, step.outputs));
        writer.finish(test.name())
    }

    /// The script, expecting what the model does.
    pub(crate) fn of_script(
        name: String,
        script: &Script,
        network: &Network,
    ) -> Result<Self, Halt> {
        let mut writer = Writer::new(network.interface());
        crate::analysis::suite::walk(
            &mut Simulator::new(network),
            script,
            |_, action, recording: &Recording| writer.step(&action, &recording.messages()),
        )?;

        let mut case = writer.finish(name);
        case.checks.shrink_to_fit();
        meter::keep(case.bytes());
        Ok(case)
    }

    /// About its memory, as one of a list.
    pub(crate) fn bytes(&self) -> usize {
        3 * size_of::<Self>() + self.checks.capacity() * size_of::<Check>()
    }

    /// The inputs and waits of the first `count` checks, if the model has those inputs.
    pub(crate) fn script(&self, count: usize, interface: &Interface) -> Option<Script> {
        let mut script = Script::default();
        for check in self.checks.iter().take(count) {
            match check {
                Check::Send { input, after } => {
                    script.wait(*after);
                    script.send(input.message(&interface.inputs).ok()?);
                }
                Check::Expect { within: [time, _], .. } | Check::Quiet(time) => script.wait(*time),
            }
        }
        Some(script)
    }

    pub(crate) fn is_timed(&self) -> bool {
        let time = |check: &Check| match check {
            Check::Send { after: time, .. }
            | Check::Expect { within: [_, time], .. }
            | Check::Quiet(time) => *time,
        };
        self.checks.iter().any(|check| time(check) > Time::ZERO)
    }

    /// The pair in which a run stopped that began `reached` checks.
    pub(crate) fn section_at(&self, reached: usize) -> Option<&Section> {
        let mut end = 0;
        self.sections.iter().find(|section| {
            end += section.checks;
            reached <= end
        })
    }
}
