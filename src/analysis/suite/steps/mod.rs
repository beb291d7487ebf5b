//! The table of steps that a suite's tests are made of, each with what the model answers.
//!
//! A large suite takes the same few steps millions of times, so it does not hold test steps. It
//! holds this table, and a test is a list of positions in it. [`Suite::case`] derives the test steps.

mod prefixes;
mod record;
#[cfg(feature = "cli")]
mod text;

pub(super) use self::prefixes::drop_prefixes;
pub(super) use self::record::play;
use super::{Suite, Test};
use crate::analysis::case::{Action, Case, CaseBuilder};
use crate::analysis::explore::{Finite, Script};
use crate::base::{Span, Time};
use crate::semantics::automata::mealy::UNDEFINED;
use crate::semantics::model::{Interface, Message};
use crate::semantics::sim::{Network, Recording};

/// What the model's state is called before the reset has run.
const START: &str = "the start";

/// A row of the table, with its parts looked up.
#[derive(Clone, Copy)]
pub(crate) struct Step<'s> {
    pub action: &'s Action,
    /// What must come at the step's last instant.
    pub outputs: &'s [Message],
    /// The model's state before the step.
    pub situation: &'s str,
    /// The line that answers, or the state that ignores the input.
    pub cause: Option<Span>,
    /// No line takes the input.
    pub is_ignored: bool,
}

/// A step, as positions in the lists of [`Steps`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Row {
    action: u32,
    response: u32,
    situation: u32,
}

/// The line that answers a step or the state that ignores it, and whether it is ignored.
type Cause = (Option<Span>, bool);

/// The steps of all tests of a suite.
pub(crate) struct Steps {
    actions: Vec<Action>,
    responses: Vec<Vec<Message>>,
    situations: Vec<String>,
    rows: Vec<Row>,
    /// One for each row.
    causes: Vec<Cause>,
    /// See [`Self::opening`].
    opening: Option<u32>,
}

impl Steps {
    /// A step for each transition of a finite model, under the transition's number.
    pub(super) fn of_table(network: &Network, finite: Finite) -> Self {
        let Finite { machine, configs, inputs, responses, causes, opening, .. } = finite;

        // Transitions are numbered by state, and within a state by input.
        let rows = (0..causes.len()).map(|transition| {
            let situation = (transition / inputs.len()) as u32;
            let action = (transition % inputs.len()) as u32;
            Row { action, response: machine.output(situation, action), situation }
        });

        let mut steps = Self {
            rows: rows.collect(),
            causes,
            actions: inputs.into_iter().map(Action::Send).collect(),
            responses: responses.into_iter().collect(),
            situations: configs.iter().map(|config| config.describe(network)).collect(),
            opening: None,
        };
        if !opening.outputs.is_empty() {
            steps.add_opening(network, &opening);
        }
        steps
    }

    /// Adds a wait of no length, which takes the outputs of the reset.
    fn add_opening(&mut self, network: &Network, reset: &Recording) {
        self.opening = Some(self.rows.len() as u32);
        self.rows.push(Row {
            action: self.actions.len() as u32,
            response: self.responses.len() as u32,
            situation: self.situations.len() as u32,
        });
        self.causes.push((reset.cause(network, false), false));

        self.actions.push(Action::Wait(Time::ZERO));
        self.responses.push(reset.messages());
        self.situations.push(START.to_owned());
    }

    /// Whether the model has outputs before any input. No other wait has a length of zero.
    pub(crate) fn speaks_first(&self) -> bool {
        self.actions.contains(&Action::Wait(Time::ZERO))
    }

    /// In the table of a finite model, the step that takes the outputs of the reset, if it has any.
    pub(super) fn opening(&self) -> Option<u32> {
        self.opening
    }

    pub(crate) fn get(&self, step: u32) -> Step<'_> {
        let Row { action, response, situation } = self.rows[step as usize];
        let (cause, is_ignored) = self.causes[step as usize];
        debug_assert_ne!(response, UNDEFINED, "no test sends a forbidden input");

        Step {
            action: &self.actions[action as usize],
            outputs: &self.responses[response as usize],
            situation: self.situation(situation),
            cause,
            is_ignored,
        }
    }

    /// The inputs and waits of a test.
    pub(super) fn script(&self, steps: &[u32]) -> Script {
        let mut script = Script::default();
        for &step in steps {
            match self.get(step).action {
                Action::Send(input) => script.send(input.clone()),
                Action::Wait(time) => script.wait(*time),
            }
        }
        script
    }

    /// A state of the model, in words.
    pub(super) fn situation(&self, position: u32) -> &str {
        &self.situations[position as usize]
    }

    /// What to call a test that is about this step.
    pub(super) fn subject(&self, step: u32, interface: &Interface) -> String {
        let Step { action, situation, is_ignored, .. } = self.get(step);
        subject(situation, action, is_ignored, interface)
    }
}

/// What to call a test that is about taking `action` in `situation`, as in `Closed on open`.
pub(super) fn subject(
    situation: &str,
    action: &Action,
    is_ignored: bool,
    interface: &Interface,
) -> String {
    match action {
        Action::Send(input) => {
            let verb = if is_ignored { "ignores" } else { "on" };
            format!("{situation} {verb} {}", input.show(&interface.inputs))
        }
        Action::Wait(time) => format!("{situation} waits {time}"),
    }
}

impl Suite {
    /// A test of the suite as test steps.
    pub(crate) fn case(&self, test: Test<'_>) -> Case {
        let mut builder = CaseBuilder::new(&self.interface);
        for &position in test.steps {
            let step = self.steps.get(position);
            builder.add(step.action, step.outputs);
        }
        builder.finish(test.name())
    }
}
