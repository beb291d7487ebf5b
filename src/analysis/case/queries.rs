//! What the commands that run and audit tests ask about a case.

use super::{Case, Section};
use crate::analysis::explore::Script;
use crate::base::Time;
use crate::semantics::model::{Interface, TestStep};

impl Case {
    /// The inputs and waits of the first `count` steps, or `None` if one of those inputs does not
    /// fit `interface`. An expected output is taken to come at the start of its window.
    pub(crate) fn script(&self, count: usize, interface: &Interface) -> Option<Script> {
        let mut script = Script::default();
        for step in self.steps.iter().take(count) {
            match step {
                TestStep::Send { input, after } => {
                    script.wait(*after);
                    script.send(input.message(&interface.inputs).ok()?);
                }
                TestStep::Expect { within: [earliest, _], .. } => script.wait(*earliest),
                TestStep::Quiet(duration) => script.wait(*duration),
            }
        }
        Some(script)
    }

    /// Whether any time can pass in the test.
    pub(crate) fn is_timed(&self) -> bool {
        self.steps.iter().any(|step| step.max_duration() > Time::ZERO)
    }

    /// The shortest time, above zero, before which an expected output must not come.
    pub(crate) fn shortest_output_delay(&self) -> Option<Time> {
        let delays = self.steps.iter().filter_map(|step| match step {
            TestStep::Expect { within: [earliest, _], .. } => Some(*earliest),
            TestStep::Send { .. } | TestStep::Quiet(_) => None,
        });
        delays.filter(|&delay| delay > Time::ZERO).min()
    }

    /// The section in which a run stopped, given how many steps it began.
    pub(crate) fn section_at(&self, reached: usize) -> Option<&Section> {
        let mut end = 0;
        for section in &self.sections {
            end += section.step_count;
            if reached <= end {
                return Some(section);
            }
        }
        None
    }
}
