//! Filling the table of steps by playing scripts on the model.

use super::{Cause, Row, START, Steps};
use crate::analysis::case::{Action, walk};
use crate::analysis::explore::{Script, response_bytes};
use crate::analysis::suite::{Request, Size, Tests};
use crate::base::{Diagnostic, IndexSet, Span, Time, meter, progress};
use crate::semantics::model::Message;
use crate::semantics::sim::{Config, Network, Recording, Simulator};

/// Runs each script on the model to learn what to expect. Each comes with the subject of its test.
pub(in crate::analysis::suite) fn play(
    request: &Request<'_>,
    scripts: Vec<(String, Script)>,
) -> Result<(Steps, Tests, Size), Box<Diagnostic>> {
    let inputs = scripts.iter().map(|(_, script)| script.inputs.len() as u64).sum();
    let size = Size { tests: scripts.len() as u64, inputs };
    if size.cost() > request.limit {
        return Err(request.too_costly(Some(size.cost() as f64)));
    }

    let network = request.network;
    let mut simulator = Simulator::new(network);
    let mut table = TableBuilder::default();
    let mut tests = Vec::new();

    let stage = progress::stage("running the tests on the model");
    for (subject, script) in scripts {
        stage.reached(tests.len(), size.tests as usize);

        let mut steps = Vec::new();
        let walked = walk(&mut simulator, &script, |before, action, recording| {
            steps.push(table.add(network, before, action, recording));
        });
        if let Err(halt) = walked {
            return Err(script.explain(halt.into_diagnostic(network), network.interface()).into());
        }
        tests.push((subject, steps));
    }

    Ok((table.finish(network), Tests::Listed(tests), size))
}

/// The lists of [`Steps`] as sets, so that what was met before keeps its position.
#[derive(Default)]
struct TableBuilder {
    actions: IndexSet<Action>,
    responses: IndexSet<Vec<Message>>,
    /// `None` is the start, before the reset has run.
    situations: IndexSet<Option<Config>>,
    rows: IndexSet<(Row, Cause)>,
}

impl TableBuilder {
    /// Adds the step in which the model went from `before` as `recording` has it, and returns the
    /// step's position.
    fn add(
        &mut self,
        network: &Network,
        before: Option<Config>,
        action: Action,
        recording: &Recording,
    ) -> u32 {
        let is_input = matches!(action, Action::Send(_));
        let is_ignored = is_input && recording.fired.is_empty();
        let cause = recording
            .cause(network, is_input)
            .or_else(|| reason_for_silence(network, before.as_ref()?));

        let response = self.add_response(recording.messages());
        let situation = self.add_situation(before);
        let (action, _) = self.actions.insert_full(action);

        let row = Row { action: action as u32, response, situation };
        let (step, is_new) = self.rows.insert_full((row, (cause, is_ignored)));

        // A step that is not new still takes a place in its test.
        meter::spend(150);
        meter::keep(if is_new { 128 } else { 8 });
        step as u32
    }

    fn add_response(&mut self, outputs: Vec<Message>) -> u32 {
        let (position, is_new) = self.responses.insert_full(outputs);
        if is_new {
            meter::keep(response_bytes(&self.responses[position]));
        }
        position as u32
    }

    fn add_situation(&mut self, config: Option<Config>) -> u32 {
        // A situation is only shown to the user, and its clocks are not.
        let config = config.map(|config| config.without_clocks());
        let (position, is_new) = self.situations.insert_full(config);

        // Configurations share large values, so only what the one before lacks is charged.
        if is_new && let Some(config) = &self.situations[position] {
            let previous = self.situations[position.saturating_sub(1)].as_ref();
            meter::keep(config.bytes_beyond(previous.unwrap_or(config)));
        }
        position as u32
    }

    fn finish(self, network: &Network) -> Steps {
        let situations = self.situations.iter().map(|config| match config {
            Some(config) => config.describe(network),
            None => START.to_owned(),
        });
        let (rows, causes) = self.rows.into_iter().unzip();

        Steps {
            actions: self.actions.into_iter().collect(),
            responses: self.responses.into_iter().collect(),
            situations: situations.collect(),
            rows,
            causes,
            opening: None,
        }
    }
}

/// What to point at for a step in which nothing happened: the timeout that is due next, or a state
/// if no timeout is pending.
fn reason_for_silence(network: &Network, config: &Config) -> Option<Span> {
    let parts = network.atoms.iter().zip(&config.parts);
    let (atom, part) = parts.min_by_key(|(_, part)| part.delay - part.elapsed)?;

    let state = &atom.machine.states[part.state];
    if part.delay == Time::NEVER {
        Some(state.name.span)
    } else {
        Some(state.timeouts[part.timeout as usize].span)
    }
}
