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
        let (outputs, fired) = Default::default();
        let mut run = Self {
            machine,
            now: 0,
            state: 0,
            c: 0,
            entered: 0,
            outputs,
            fired,
            has_overlapped: false,
        };
        run.advance(0);
        run
    }

    fn fire(&mut self, at: usize) {
        let line = self.machine.lines[at];
        self.fired.insert(at);
        self.outputs.extend(line.emit.map(|it| (self.now, it, if it == 'y' { self.c } else { 0 })));
        self.c = (self.c + i64::from(line.bumps)) % 3;
        if let Some(target) = line.target {
            (self.state, self.entered) = (target, self.now);
        }
    }

    fn timeout(&self) -> Option<(i64, usize)> {
        self.machine.lines.iter().enumerate().find_map(|(at, line)| match line.trigger {
            Trigger::After(delay) if line.state == self.state => {
                Some((self.entered + delay * SECOND, at))
            }
            _ => None,
        })
    }

    pub fn advance(&mut self, time: i64) {
        while let Some((due, at)) = self.timeout().filter(|&(due, _)| due <= time) {
            self.now = due;
            self.fire(at);
        }
        self.now = time;
    }

    pub fn send(&mut self, input: char, v: i64) {
        let elapsed = self.now - self.entered;
        let holds = |&at: &usize| {
            let line = self.machine.lines[at];
            let Trigger::On { event, guard, window } = line.trigger else { return false };
            (line.state, event) == (self.state, input)
                && guard
                    .is_none_or(|it| (if it.on_field { v } else { self.c } < it.bound) == it.below)
                && window.is_none_or(|it| {
                    elapsed >= it.start * SECOND
                        && it
                            .end
                            .is_none_or(|end| elapsed < end * SECOND + i64::from(it.includes_end))
                })
        };
        let holding: Vec<usize> = (0..self.machine.lines.len()).filter(holds).collect();
        self.has_overlapped |= holding.len() > 1;
        holding.first().into_iter().for_each(|&at| self.fire(at));
        self.advance(self.now);
    }

    fn position(&self) -> (usize, i64, i64) {
        (self.state, self.c, (self.now - self.entered).min(ABOVE_ALL_BOUNDS))
    }
}

/// Every way that the machines can stand side by side, each just after the step that led there.
pub fn explore<const N: usize>(machines: [&Machine; N]) -> Vec<[Run<'_>; N]> {
    let mut found = vec![machines.map(Run::new)];
    let (mut seen, mut next) = (BTreeSet::new(), 0);
    while let Some(runs) = found.get(next).cloned() {
        next += 1;
        if seen.insert(runs.iter().map(Run::position).collect::<Vec<_>>()) {
            found.extend(INPUTS.map(Some).into_iter().chain([None]).map(|input| {
                runs.clone().map(|mut run| {
                    run.outputs.clear();
                    match input {
                        Some((event, v)) => run.send(event, v),
                        None => run.advance(run.now + TICK),
                    }
                    run
                })
            }));
        }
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

pub fn passes(machine: &Machine, test: &Value) -> bool {
    let mut run = Run::new(machine);
    for step in test["steps"].as_array().unwrap() {
        let began = run.now;
        if step["op"] == "expect" {
            let [low, high] = [0, 1].map(|end| began + nanos(&step["within"][end]));
            while let Some((due, _)) =
                run.timeout().filter(|it| run.outputs.is_empty() && it.0 <= high)
            {
                run.advance(due);
            }
            let fits =
                |event, n| (event, if step["fields"].is_null() { 0 } else { n }) == message(step);
            match run.outputs.first() {
                Some(&(time, event, n)) if time >= low && fits(event, n) => run.outputs.remove(0),
                _ => return false,
            };
        } else {
            run.advance(began + nanos(&step[if step["op"] == "send" { "after" } else { "for" }]));
            if !run.outputs.is_empty() {
                return false;
            }
            if step["op"] == "send" {
                let (event, v) = message(step);
                run.send(event, v);
            }
        }
    }
    run.outputs.is_empty()
}

/// A random run: its inputs and outputs in order, and when it ends. Each wait is `jitter` over a
/// multiple of half a second.
pub fn random_trace(machine: &Machine, rng: &mut Rng, jitter: i64) -> (Vec<Event>, i64) {
    let (mut run, mut trace) = (Run::new(machine), Vec::new());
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
