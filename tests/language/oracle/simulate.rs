//! Machines and systems, as docs/language.md describes them.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::{Environment, Stop};
use crate::syntax::*;

/// No generated window has an end as late as this, so later times in a state are all alike.
const HORIZON: i64 = 4 * SECOND;
/// A generated model that has not settled after this many rounds never does.
const MOST_ROUNDS: usize = 300;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Message {
    pub event: usize,
    pub values: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Send(Message),
    /// Nanoseconds pass, up to and including the last.
    Wait(i64),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    /// Since the start of the step or, for a whole run, of the run.
    pub time: i64,
    pub message: Message,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Timeout {
    position: usize,
    remaining: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Part {
    state: usize,
    variables: Vec<Value>,
    elapsed: i64,
    timeout: Option<Timeout>,
}

/// All that decides what a settled model does next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Config(Vec<Part>);

/// What the runs of a simulator have done so far.
#[derive(Default)]
pub struct Log {
    pub fired: RefCell<BTreeSet<LineId>>,
    /// Each state of the first part, with the variables that it was entered with.
    pub entered: RefCell<BTreeSet<(usize, Vec<Value>)>>,
    pub evaluated: Option<RefCell<BTreeSet<Overload>>>,
}

pub struct Simulator<'s> {
    pub spec: &'s Spec,
    pub log: Log,
}

/// A step that is under way.
struct Run<'r> {
    simulator: &'r Simulator<'r>,
    parts: Vec<Part>,
    now: i64,
    /// Each message with the part that sent it.
    queue: Vec<(usize, Message)>,
    outputs: Vec<Output>,
}

impl Config {
    pub fn next_timeout(&self) -> Option<i64> {
        next_timeout(&self.0)
    }
}

fn next_timeout(parts: &[Part]) -> Option<i64> {
    parts.iter().filter_map(|part| part.timeout).map(|timeout| timeout.remaining).min()
}

impl<'s> Simulator<'s> {
    pub fn new(spec: &'s Spec) -> Self {
        Self { spec, log: Log::default() }
    }

    pub fn start(&self) -> Result<(Config, Vec<Output>), Stop> {
        let part = |machine: &Machine| Part {
            state: machine.initial,
            variables: machine.variables.iter().map(|it| it.initial.clone()).collect(),
            elapsed: 0,
            timeout: None,
        };
        let mut run = self.resume(self.spec.machines.iter().map(part).collect());
        for (part, machine) in self.spec.machines.iter().enumerate() {
            run.check_invariant(part)?;
            run.enter(part, machine.initial)?;
        }
        run.settle()?;
        Ok((Config(run.parts), run.outputs))
    }

    pub fn step(&self, config: &Config, step: &Step) -> Result<(Config, Vec<Output>), Stop> {
        let mut run = self.resume(config.0.clone());
        match step {
            Step::Send(message) => run.send(message)?,
            Step::Wait(time) => run.wait(*time)?,
        }
        Ok((Config(run.parts), run.outputs))
    }

    /// The outputs of a whole run.
    pub fn run(&self, steps: &[Step]) -> Result<Vec<Output>, Stop> {
        Ok(self.answers(steps)?.concat())
    }

    /// The outputs at the start and then those of each step, with their times since the start.
    pub fn answers(&self, steps: &[Step]) -> Result<Vec<Vec<Output>>, Stop> {
        let (mut config, opening) = self.start()?;
        let mut answers = vec![opening];
        let mut now = 0;
        for step in steps {
            let (next, mut outputs) = self.step(&config, step)?;
            for output in &mut outputs {
                output.time += now;
            }
            answers.push(outputs);
            config = next;
            now += step.duration();
        }
        Ok(answers)
    }

    fn resume(&self, parts: Vec<Part>) -> Run<'_> {
        Run { simulator: self, parts, now: 0, queue: Vec::new(), outputs: Vec::new() }
    }

    fn environment<'e>(&'e self, fields: &'e [Value]) -> Environment<'e> {
        let evaluated = self.log.evaluated.as_ref();
        Environment { evaluated, ..Environment::new(&self.spec.enums, fields) }
    }
}

impl Step {
    pub fn duration(&self) -> i64 {
        match self {
            Self::Send(_) => 0,
            Self::Wait(time) => *time,
        }
    }
}

fn is_open(window: Window, elapsed: i64) -> bool {
    match window {
        Window::From(start) => start * SECOND <= elapsed,
        Window::HalfOpen(start, end) => start * SECOND <= elapsed && elapsed < end * SECOND,
        Window::Closed(start, end) => start * SECOND <= elapsed && elapsed <= end * SECOND,
    }
}

impl<'r> Run<'r> {
    fn machine(&self, part: usize) -> &'r Machine {
        &self.simulator.spec.machines[part]
    }

    fn lines(&self, part: usize) -> &'r [Line] {
        &self.machine(part).states[self.parts[part].state]
    }

    fn send(&mut self, message: &Message) -> Result<(), Stop> {
        self.deliver(None, message)?;
        self.settle()
    }

    fn wait(&mut self, end: i64) -> Result<(), Stop> {
        while self.now < end {
            let passing = next_timeout(&self.parts).unwrap_or(i64::MAX).min(end - self.now);
            self.now += passing;
            for part in 0..self.parts.len() {
                let has_window = |line: &Line| matches!(line.trigger, Trigger::Input(_, window) if window != Window::ALWAYS);
                let horizon = if self.lines(part).iter().any(has_window) { HORIZON } else { 0 };
                let part = &mut self.parts[part];
                part.elapsed = part.elapsed.saturating_add(passing).min(horizon);
                if let Some(timeout) = &mut part.timeout {
                    timeout.remaining -= passing;
                }
            }
            self.settle()?;
        }
        Ok(())
    }

    fn settle(&mut self) -> Result<(), Stop> {
        for _ in 0..MOST_ROUNDS {
            if self.queue.is_empty() && next_timeout(&self.parts) != Some(0) {
                return Ok(());
            }
            for part in 0..self.parts.len() {
                self.fire_if_due(part)?;
            }
            for (sender, message) in std::mem::take(&mut self.queue) {
                self.deliver(Some(sender), &message)?;
            }
            if self.queue.len() > MOST_ROUNDS {
                break;
            }
        }
        Err(Stop::ZeroTimeLoop)
    }

    fn fire_if_due(&mut self, part: usize) -> Result<bool, Stop> {
        match self.parts[part].timeout {
            Some(Timeout { position, remaining: 0 }) => {
                self.fire(part, position, &[]).map(|()| true)
            }
            _ => Ok(false),
        }
    }

    fn deliver(&mut self, sender: Option<usize>, message: &Message) -> Result<(), Stop> {
        let Some(system) = &self.simulator.spec.system else {
            // A lone machine is connected straight to the outside.
            let part = if sender.is_some() { None } else { Some(0) };
            return self.arrive(sender, Port { part, event: message.event }, &message.values);
        };
        for connection in &system.connections {
            if connection.from == (Port { part: sender, event: message.event }) {
                self.arrive(sender, connection.to, &message.values)?;
            }
        }
        Ok(())
    }

    fn arrive(&mut self, sender: Option<usize>, port: Port, values: &[Value]) -> Result<(), Stop> {
        let Some(part) = port.part else {
            let message = Message { event: port.event, values: values.to_vec() };
            self.outputs.push(Output { time: self.now, message });
            return Ok(());
        };

        let mut chain = 0;
        while self.fire_if_due(part)? {
            chain += 1;
            if chain > MOST_ROUNDS {
                return Err(Stop::ZeroTimeLoop);
            }
        }

        let elapsed = self.parts[part].elapsed;
        let takes = |trigger: &Trigger| match trigger {
            Trigger::Input(event, window) => *event == port.event && is_open(*window, elapsed),
            Trigger::After(_) => false,
        };
        match self.choose(part, takes, values)? {
            Some(position) => self.fire(part, position, values),
            None if !self.machine(part).forbids => Ok(()),
            None if sender.is_some() => Err(Stop::ForbiddenBetweenParts),
            None => Err(Stop::Forbidden),
        }
    }

    /// The one line with such a trigger whose guard holds.
    fn choose(
        &self,
        part: usize,
        is_candidate: impl Fn(&Trigger) -> bool,
        fields: &[Value],
    ) -> Result<Option<usize>, Stop> {
        let environment = self.simulator.environment(fields);
        let mut chosen = None;
        for (position, line) in self.lines(part).iter().enumerate() {
            if is_candidate(&line.trigger)
                && environment.holds(&line.guard, &self.parts[part].variables)?
            {
                if chosen.is_some() {
                    return Err(Stop::Overlap);
                }
                chosen = Some(position);
            }
        }
        Ok(chosen)
    }

    fn fire(&mut self, part: usize, position: usize, fields: &[Value]) -> Result<(), Stop> {
        let machine = self.machine(part);
        let line = &self.lines(part)[position];
        let id = LineId { part, state: self.parts[part].state, position };
        self.simulator.log.fired.borrow_mut().insert(id);

        let mut emitted = Vec::new();
        let declared = (&machine.variables[..], &machine.outputs[..]);
        let variables = &mut self.parts[part].variables;
        self.simulator.environment(fields).run(&line.body, declared, variables, &mut emitted)?;
        for message in emitted {
            self.queue.push((part, message));
        }

        self.check_invariant(part)?;
        line.target.map_or(Ok(()), |target| self.enter(part, target))
    }

    fn check_invariant(&self, part: usize) -> Result<(), Stop> {
        let environment = self.simulator.environment(&[]);
        let holds =
            environment.holds(&self.machine(part).invariant, &self.parts[part].variables)?;
        if holds { Ok(()) } else { Err(Stop::BrokenInvariant) }
    }

    fn enter(&mut self, part: usize, state: usize) -> Result<(), Stop> {
        self.parts[part].state = state;
        self.parts[part].elapsed = 0;
        self.parts[part].timeout = None;
        let variables = &self.parts[part].variables;
        if part == 0 {
            self.simulator.log.entered.borrow_mut().insert((state, variables.clone()));
        }

        let is_timeout = |trigger: &Trigger| matches!(trigger, Trigger::After(_));
        if let Some(position) = self.choose(part, is_timeout, &[])?
            && let Trigger::After(delay) = &self.lines(part)[position].trigger
        {
            let remaining = self.simulator.environment(&[]).evaluate(delay, variables)?.nanos();
            if remaining < 0 {
                return Err(Stop::OutOfRange);
            }
            self.parts[part].timeout = Some(Timeout { position, remaining });
        }
        Ok(())
    }
}
