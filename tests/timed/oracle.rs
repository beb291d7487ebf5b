//! A slow and plain second reading of the semantics, for the machines of `random`.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::random::{Machine, Trigger};

pub const SECOND: i64 = 1_000_000_000;
/// Every bound is a whole second, so half seconds visit every region of one clock.
const TICK: i64 = SECOND / 2;
/// A jitter that keeps 30 inputs over 10 ms away from every bound.
pub const CLEAR: i64 = 13_000_000;
const ABOVE_ALL_BOUNDS: i64 = 7 * SECOND;
const INPUTS: [(char, i64); 6] = [('a', 0), ('b', -1), ('b', 0), ('b', 1), ('b', 2), ('b', 3)];

/// The time, the event and its field, which is 0 if it has none.
pub type Event = (i64, char, i64);

#[derive(Clone)]
pub struct Run<'m> {
    machine: &'m Machine,
    pub now: i64,
    state: usize,
    c: i64,
    entered: i64,
    pub outputs: Vec<Event>,
    pub fired: BTreeSet<usize>,
    pub has_overlapped: bool,
}

impl<'m> Run<'m> {
    pub fn new(machine: &'m Machine) -> Self {
        let mut run = Self {
            machine,
            now: 0,
            state: 0,
            c: 0,
            entered: 0,
            outputs: Vec::new(),
            fired: BTreeSet::new(),
            has_overlapped: false,
        };
        run.advance(0);
        run
    }

    fn fire(&mut self, at: usize) {
        let line = self.machine.lines[at];
        self.fired.insert(at);

        // The line emits before it bumps `c`.
        if let Some(event) = line.emit {
            let field = if event == 'y' { self.c } else { 0 };
            self.outputs.push((self.now, event, field));
        }
        self.c = (self.c + i64::from(line.bumps)) % 3;
        if let Some(target) = line.target {
            self.state = target;
            self.entered = self.now;
        }
    }

    /// When the timeout of the current state is due, and its line.
    fn timeout(&self) -> Option<(i64, usize)> {
        self.machine.lines.iter().enumerate().find_map(|(at, line)| match line.trigger {
            Trigger::After(delay) if line.state == self.state => {
                Some((self.entered + delay * SECOND, at))
            }
            _ => None,
        })
    }

    /// Moves the clock to `time`, and fires each timeout that is due by then.
    pub fn advance(&mut self, time: i64) {
        while let Some((due, at)) = self.timeout().filter(|&(due, _)| due <= time) {
            self.now = due;
            self.fire(at);
        }
        self.now = time;
    }

    /// Whether the line numbered `at` takes this input now.
    fn is_enabled(&self, at: usize, input: char, v: i64) -> bool {
        let line = self.machine.lines[at];
        let Trigger::On { event, guard, window } = line.trigger else { return false };
        if line.state != self.state || event != input {
            return false;
        }

        let guard_holds = guard.is_none_or(|guard| {
            let value = if guard.on_field { v } else { self.c };
            if guard.below { value < guard.bound } else { value >= guard.bound }
        });
        let elapsed = self.now - self.entered;
        let is_in_window = window.is_none_or(|window| {
            let has_ended = match window.end {
                None => false,
                Some(end) if window.includes_end => elapsed > end * SECOND,
                Some(end) => elapsed >= end * SECOND,
            };
            elapsed >= window.start * SECOND && !has_ended
        });
        guard_holds && is_in_window
    }

    /// Fires the first line that takes the input, if any does.
    pub fn send(&mut self, input: char, v: i64) {
        let lines = 0..self.machine.lines.len();
        let enabled: Vec<usize> = lines.filter(|&at| self.is_enabled(at, input, v)).collect();
        self.has_overlapped |= enabled.len() > 1;
        if let Some(&at) = enabled.first() {
            self.fire(at);
        }

        // The new state may have a timeout of zero.
        self.advance(self.now);
    }

    /// All that decides what the machine does next. Times above every bound are alike.
    fn position(&self) -> (usize, i64, i64) {
        (self.state, self.c, (self.now - self.entered).min(ABOVE_ALL_BOUNDS))
    }
}

/// Every way that the machines can stand side by side, each just after the step that led there.
pub fn explore<const N: usize>(machines: [&Machine; N]) -> Vec<[Run<'_>; N]> {
    let mut found = vec![machines.map(Run::new)];
    let mut seen = BTreeSet::new();
    let mut next = 0;
    while let Some(runs) = found.get(next).cloned() {
        next += 1;
        let positions: Vec<_> = runs.iter().map(Run::position).collect();
        let is_new = seen.insert(positions);
        if !is_new {
            continue;
        }

        // A step is one of the inputs, or a wait of one tick.
        for (event, v) in INPUTS {
            found.push(runs.clone().map(|mut run| {
                run.outputs.clear();
                run.send(event, v);
                run
            }));
        }
        found.push(runs.map(|mut run| {
            run.outputs.clear();
            run.advance(run.now + TICK);
            run
        }));
    }
    found
}

/// Whether inputs at half seconds tell the two apart.
pub fn differ(first: &Machine, second: &Machine) -> bool {
    explore([first, second]).iter().any(|[a, b]| a.outputs != b.outputs)
}

pub fn nanos(seconds: &Value) -> i64 {
    (seconds.as_f64().unwrap_or(0.0) * 1e9).round() as i64
}

/// The event and the field of a step or a record.
pub fn message(record: &Value) -> (char, i64) {
    let field = record["fields"].as_object().and_then(|fields| fields.values().next()?.as_i64());
    (record["event"].as_str().unwrap().chars().next().unwrap(), field.unwrap_or(0))
}

/// Whether the machine passes a test of a suite in JSON.
pub fn passes(machine: &Machine, test: &Value) -> bool {
    let mut run = Run::new(machine);
    for step in test["steps"].as_array().unwrap() {
        if step["op"] == "expect" {
            if !meets_expectation(&mut run, step) {
                return false;
            }
            continue;
        }

        // Any other step begins with a wait, which must be silent.
        let is_send = step["op"] == "send";
        let wait = if is_send { &step["after"] } else { &step["for"] };
        run.advance(run.now + nanos(wait));
        if !run.outputs.is_empty() {
            return false;
        }
        if is_send {
            let (event, v) = message(step);
            run.send(event, v);
        }
    }
    run.outputs.is_empty()
}

/// Waits for the next output and takes it. Gives whether it is the one that `step` expects, in time.
fn meets_expectation(run: &mut Run<'_>, step: &Value) -> bool {
    let earliest = run.now + nanos(&step["within"][0]);
    let latest = run.now + nanos(&step["within"][1]);
    while run.outputs.is_empty() {
        match run.timeout() {
            Some((due, _)) if due <= latest => run.advance(due),
            _ => return false,
        }
    }

    let (time, event, field) = run.outputs.remove(0);
    // A step without fields accepts any value.
    let field = if step["fields"].is_null() { 0 } else { field };
    time >= earliest && (event, field) == message(step)
}

/// A random run: its inputs and outputs in order, and when it ends. Each wait is `jitter` over a
/// multiple of half a second.
pub fn random_trace(machine: &Machine, rng: &mut Rng, jitter: i64) -> (Vec<Event>, i64) {
    let mut run = Run::new(machine);
    let mut trace = Vec::new();
    for _ in 0..30 {
        run.advance(run.now + jitter + TICK * [0, 1, 2, 2, 4, 6, 9][rng.usize(..7)]);
        trace.append(&mut run.outputs);
        let (event, v) = if rng.bool() { INPUTS[0] } else { INPUTS[rng.usize(..INPUTS.len())] };
        trace.push((run.now, event, v));
        run.send(event, v);
    }

    run.advance(run.now + ABOVE_ALL_BOUNDS);
    trace.append(&mut run.outputs);
    (trace, run.now)
}

pub fn is_input(event: &Event) -> bool {
    matches!(event.1, 'a' | 'b')
}

pub fn csv(trace: &[Event]) -> String {
    let row = |&(time, event, value): &Event| {
        let [v, n] =
            ['b', 'y'].map(|own| if event == own { value.to_string() } else { String::new() });
        format!("{},{event},{v},{n}\n", time as f64 / 1e9)
    };
    "time,event,v,n\n".to_owned() + &trace.iter().map(row).collect::<String>()
}
