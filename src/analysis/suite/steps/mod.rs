//! The steps that a suite's tests are made of, each with what the model answers.

use super::{Request, Size, Suite, Test, Tests};
use crate::analysis::case::{Action, Case, CaseBuilder, walk};
use crate::analysis::explore::{Finite, Script, response_bytes};
use crate::base::{Diagnostic, IndexSet, Span, Time, meter, progress};
use crate::semantics::automata::mealy::UNDEFINED;
use crate::semantics::model::{Interface, Message};
use crate::semantics::sim::{Config, Network, Recording, Simulator};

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

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Row {
    action: u32,
    response: u32,
    situation: u32,
}

/// The line that answers a step or the state that ignores it, and whether it is ignored.
type Answering = (Option<Span>, bool);

/// Tests share steps, so a test is a list of positions here.
pub(crate) struct Steps {
    actions: Vec<Action>,
    responses: Vec<Vec<Message>>,
    situations: Vec<String>,
    rows: Vec<Row>,
    /// One for each row.
    causes: Vec<Answering>,
    opening: Option<u32>,
}

impl Steps {
    /// A step for each transition, under the transition's number.
    pub(super) fn of_table(network: &Network, finite: Finite) -> Self {
        let Finite { machine, configs, inputs, responses, causes, opening, .. } = finite;
        let row = |transition: usize| {
            let [situation, action] =
                [transition / inputs.len(), transition % inputs.len()].map(|it| it as u32);
            Row { action, response: machine.output(situation, action), situation }
        };
        let mut steps = Self {
            rows: (0..causes.len()).map(row).collect(),
            causes,
            actions: inputs.into_iter().map(Action::Send).collect(),
            responses: responses.into_iter().collect(),
            situations: configs.iter().map(|config| config.describe(network)).collect(),
            opening: None,
        };
        if !opening.outputs.is_empty() {
            let [action, response, situation] =
                [steps.actions.len(), steps.responses.len(), steps.situations.len()]
                    .map(|next| next as u32);
            steps.opening = Some(steps.rows.len() as u32);
            steps.rows.push(Row { action, response, situation });
            steps.causes.push((opening.cause(network, false), false));
            steps.actions.push(Action::Wait(Time::ZERO));
            steps.responses.push(opening.messages());
            steps.situations.push(START.to_owned());
        }
        steps
    }

    /// Whether the model has outputs before any input.
    pub(crate) fn speaks_first(&self) -> bool {
        self.actions.contains(&Action::Wait(Time::ZERO))
    }

    /// For each step, the event that it sends.
    #[cfg(feature = "cli")]
    pub(crate) fn sent(&self) -> Vec<Option<crate::semantics::model::EventId>> {
        let event = |row: &Row| match &self.actions[row.action as usize] {
            Action::Send(input) => Some(input.event),
            Action::Wait(_) => None,
        };
        self.rows.iter().map(event).collect()
    }

    /// About the bytes of a step as text. See [`super::Suite::bulk`].
    #[cfg(feature = "cli")]
    pub(super) fn bulk(
        &self,
        interface: &Interface,
        framing: u64,
        has_outputs: bool,
    ) -> impl Fn(u32) -> u64 {
        let of_message = |message: &Message, events: &[crate::semantics::model::Event]| {
            let event = &events[message.event.index()];
            let names: usize = event.fields.iter().map(|it| 8 + it.name.as_str().len()).sum();
            let values: usize = message.values.iter().map(|value| value.weigh()).sum();
            framing + (event.name.as_str().len() + names + values) as u64
        };
        let of_action = |action: &Action| match action {
            Action::Send(input) => of_message(input, &interface.inputs),
            Action::Wait(_) => 0,
        };
        let of_response = |outputs: &Vec<Message>| -> u64 {
            let written = outputs.iter().filter(|_| has_outputs);
            written.map(|output| of_message(output, &interface.outputs)).sum()
        };

        let actions: Vec<u64> = self.actions.iter().map(of_action).collect();
        let responses: Vec<u64> = self.responses.iter().map(of_response).collect();
        move |step| {
            let row = self.rows[step as usize];
            actions[row.action as usize] + responses[row.response as usize]
        }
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

    /// The step that takes what the model says before any input, if it says anything.
    pub(super) fn opening(&self) -> Option<u32> {
        self.opening
    }

    pub(super) fn situation(&self, position: u32) -> &str {
        &self.situations[position as usize]
    }

    /// What to call a test that is about this step.
    pub(super) fn subject(&self, step: u32, interface: &Interface) -> String {
        let Step { action, situation, is_ignored, .. } = self.get(step);
        subject(situation, action, is_ignored, interface)
    }
}

const START: &str = "the start";

pub(super) fn subject(
    situation: &str,
    action: &Action,
    is_ignored: bool,
    interface: &Interface,
) -> String {
    match action {
        Action::Send(input) if is_ignored => {
            format!("{situation} ignores {}", input.show(&interface.inputs))
        }
        Action::Send(input) => format!("{situation} on {}", input.show(&interface.inputs)),
        Action::Wait(time) => format!("{situation} waits {time}"),
    }
}

/// Runs each script on the model to learn what to expect.
pub(super) fn play(
    request: &Request<'_>,
    scripts: Vec<(String, Script)>,
) -> Result<(Steps, Tests, Size), Box<Diagnostic>> {
    let size = Size {
        tests: scripts.len() as u64,
        inputs: scripts.iter().map(|(_, script)| script.inputs.len() as u64).sum(),
    };
    if size.cost() > request.limit {
        return Err(request.too_costly(Some(size.cost() as f64)));
    }
    let network = request.network;
    let (mut simulator, mut tables, mut tests) =
        (Simulator::new(network), Tables::default(), Vec::new());
    let stage = progress::stage("running the tests on the model");
    for (subject, script) in scripts {
        stage.reached(tests.len(), size.tests as usize);
        let mut steps = Vec::new();
        let walked = walk(&mut simulator, &script, |before, action, recording| {
            steps.push(tables.record(network, before, action, recording))
        });
        walked
            .map_err(|halt| script.explain(halt.into_diagnostic(network), network.interface()))?;
        tests.push((subject, steps));
    }
    let Tables { actions, responses, situations, rows } = tables;
    let describe = |config: &Option<Config>| {
        config.as_ref().map_or(START.to_owned(), |config| config.describe(network))
    };
    let (rows, causes) = rows.into_iter().unzip();
    let steps = Steps {
        actions: actions.into_iter().collect(),
        responses: responses.into_iter().collect(),
        situations: situations.iter().map(describe).collect(),
        rows,
        causes,
        opening: None,
    };
    Ok((steps, Tests::Listed(tests), size))
}

/// Drops each script that is the start of another. Of equal ones the first stays.
pub(super) fn drop_starts(scripts: &mut Vec<(String, Script)>) {
    let mut order: Vec<usize> = (0..scripts.len()).collect();
    let inputs: usize = scripts.iter().map(|(_, script)| 4 + script.inputs.len()).sum();
    meter::spend(3 * inputs * scripts.len().max(2).ilog2() as usize);
    order.sort_by(|&a, &b| scripts[a].1.cmp(&scripts[b].1).then(b.cmp(&a)));
    let mut is_kept = vec![true; scripts.len()];
    for (rank, &position) in order.iter().enumerate() {
        // Those that go on from the same inputs follow it, and the last of them waits longest.
        let script = &scripts[position].1;
        let later = &order[rank + 1..];
        let longer = &later
            [..later.partition_point(|&other| scripts[other].1.inputs.starts_with(&script.inputs))];
        is_kept[position] = ![longer.first(), longer.last()]
            .into_iter()
            .flatten()
            .any(|&other| script.is_start_of(&scripts[other].1));
    }
    let mut is_kept = is_kept.into_iter();
    scripts.retain(|_| is_kept.next() == Some(true));
}

#[derive(Default)]
struct Tables {
    actions: IndexSet<Action>,
    responses: IndexSet<Vec<Message>>,
    situations: IndexSet<Option<Config>>,
    rows: IndexSet<(Row, Answering)>,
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

impl Tables {
    fn record(
        &mut self,
        network: &Network,
        before: Option<Config>,
        action: Action,
        recording: &Recording,
    ) -> u32 {
        let pending = || {
            let (atom, part) = network
                .atoms
                .iter()
                .zip(&before.as_ref()?.parts)
                .min_by_key(|(_, part)| part.delay - part.elapsed)?;
            let state = &atom.machine.states[part.state];
            Some(if part.delay == Time::NEVER {
                state.name.span
            } else {
                state.timeouts[part.timeout as usize].span
            })
        };
        let cause = recording.cause(network, matches!(action, Action::Send(_))).or_else(pending);
        let is_ignored = matches!(action, Action::Send(_)) && recording.fired.is_empty();

        let (response, is_new) = self.responses.insert_full(recording.messages());
        if is_new {
            meter::keep(response_bytes(&self.responses[response]));
        }

        let (situation, is_new) = self.situations.insert_full(before.map(|it| it.without_clocks()));
        if let Some(config) = self.situations[situation].as_ref().filter(|_| is_new) {
            let earlier = self.situations[situation.saturating_sub(1)].as_ref();
            meter::keep(config.bytes_beyond(earlier.unwrap_or(config)));
        }

        let row = Row {
            action: self.actions.insert_full(action).0 as u32,
            response: response as u32,
            situation: situation as u32,
        };
        let (step, is_new) = self.rows.insert_full((row, (cause, is_ignored)));
        meter::spend(150);
        meter::keep(if is_new { 128 } else { 8 });
        step as u32
    }
}
