//! Random timed machines, their source text, and their single faults.

use std::fmt::Write;

use fastrand::Rng;

/// `x < bound`, or its opposite, where `x` is the variable `c` or the field `b.v`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guard {
    pub on_field: bool,
    pub below: bool,
    pub bound: i64,
}

/// In whole seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub start: i64,
    pub end: Option<i64>,
    pub includes_end: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trigger {
    On { event: char, guard: Option<Guard>, window: Option<Window> },
    After(i64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    pub state: usize,
    pub trigger: Trigger,
    /// `None` stays.
    pub target: Option<usize>,
    pub emit: Option<char>,
    pub bumps: bool,
}

/// Inputs `a` and `b(v: int)`, outputs `x` and `y(c)`, and one variable `c` in `0..=2`.
#[derive(Clone, Debug, PartialEq)]
pub struct Machine {
    pub states: usize,
    pub lines: Vec<Line>,
}

impl Line {
    /// A line with a random target and random effects, in a machine of `states` states.
    fn random(state: usize, trigger: Trigger, states: usize, rng: &mut Rng) -> Self {
        let target = Some(rng.usize(..states));
        let emit = random_output(rng);
        let bumps = rng.u8(..5) == 0;
        Self { state, trigger, target, emit, bumps }
    }
}

fn random_output(rng: &mut Rng) -> Option<char> {
    [None, Some('x'), Some('y')][rng.usize(..3)]
}

/// Either no guard, or a guard and its opposite.
fn disjoint_guards(event: char, rng: &mut Rng) -> Vec<Option<Guard>> {
    let on_field = event == 'b' && rng.bool();
    let bound = rng.i64(1..=2);
    let below = Guard { on_field, below: true, bound };
    let above = Guard { on_field, below: false, bound };
    if rng.bool() { vec![Some(below), Some(above)] } else { vec![None] }
}

/// Either no window, or an early one and a late one that share no instant.
fn disjoint_windows(rng: &mut Rng) -> Vec<Option<Window>> {
    let edge = rng.i64(1..=3);
    let includes_end = rng.bool();
    let early = Window { start: 0, end: Some(edge), includes_end };
    let late = Window { start: edge + i64::from(includes_end), end: None, includes_end };
    if rng.u8(..3) == 0 { vec![Some(early), Some(late)] } else { vec![None] }
}

impl Machine {
    /// No two of its lines overlap, and no timeouts of zero form a cycle.
    pub fn random(rng: &mut Rng) -> Self {
        let states = rng.usize(2..=4);
        let mut lines = Vec::new();
        for state in 0..states {
            for event in ['a', 'b'] {
                let guards = disjoint_guards(event, rng);
                let windows = disjoint_windows(rng);
                for &guard in &guards {
                    for &window in &windows {
                        let trigger = Trigger::On { event, guard, window };
                        let mut line = Line::random(state, trigger, states, rng);
                        if rng.u8(..5) == 0 {
                            line.target = None;
                        }
                        if rng.u8(..4) > 0 {
                            lines.push(line);
                        }
                    }
                }
            }

            let delay = rng.i64(2..=5);
            let mut timeout = Line::random(state, Trigger::After(delay), states, rng);
            // A timeout of zero only leads to a later state, so these form no cycle.
            if timeout.target > Some(state) && rng.u8(..6) == 0 {
                timeout.trigger = Trigger::After(0);
            }
            if rng.u8(..3) > 0 {
                lines.push(timeout);
            }
        }
        Self { states, lines }
    }

    /// The machine with one line a little wrong, and which line. It may have overlapping lines.
    pub fn faulty(&self, rng: &mut Rng) -> (Self, usize) {
        loop {
            let mut other = self.clone();
            let at = rng.usize(..self.lines.len());
            let line = &mut other.lines[at];
            let step = if rng.bool() { 1 } else { -1 };
            match (rng.u8(..7), &mut line.trigger) {
                (0, _) => line.emit = random_output(rng),
                (1, _) => line.bumps = !line.bumps,
                (_, Trigger::After(0)) => {}
                (2, _) => line.target = Some(rng.usize(..self.states)),
                (3, _) => _ = other.lines.remove(at),
                (_, Trigger::After(delay)) => *delay += step,
                (4, Trigger::On { guard: Some(guard), .. }) => guard.bound += step,
                (5, Trigger::On { window: Some(window), .. }) => match &mut window.end {
                    Some(end) => *end += 1,
                    None => window.start += step,
                },
                (6, _) => line.target = line.target.xor(Some(line.state)),
                _ => {}
            }

            // The draw may have changed nothing.
            if other != *self {
                return (other, at);
            }
        }
    }

    /// The number, in [`source`](Self::source), of a line.
    pub fn line_number(&self, at: usize) -> u64 {
        let state = self.lines[at].state;
        let earlier_in_state = self.lines[..at].iter().filter(|line| line.state == state).count();
        self.state_number(state) + 1 + earlier_in_state as u64
    }

    /// The number, in [`source`](Self::source), of the line that opens a state.
    pub fn state_number(&self, state: usize) -> u64 {
        // Four lines come before the first state, and each state has two besides its own lines.
        let earlier_lines = self.lines.iter().filter(|line| line.state < state).count();
        (5 + 2 * state + earlier_lines) as u64
    }

    pub fn source(&self) -> String {
        let mut text =
            "machine M {\ninput a, b(v: int)\noutput x, y(n: 0..=2)\nvar c: 0..=2 = 0\n".to_owned();
        for state in 0..self.states {
            writeln!(text, "{}state S{state} {{", if state == 0 { "initial " } else { "" })
                .unwrap();
            for line in self.lines.iter().filter(|line| line.state == state) {
                let target = line.target.map_or("stay".to_owned(), |to| format!("-> S{to}"));
                let emit =
                    line.emit.map_or("", |it| if it == 'x' { "emit x;" } else { "emit y(c);" });
                let bump = if line.bumps { "c = (c + 1) % 3" } else { "" };
                writeln!(text, "    {} {target} {{ {emit} {bump} }}", trigger(line.trigger))
                    .unwrap();
            }
            text += "}\n";
        }
        text + "}\n"
    }
}

fn trigger(trigger: Trigger) -> String {
    let (event, guard, window) = match trigger {
        Trigger::After(delay) => return format!("after {delay}"),
        Trigger::On { event, guard, window } => (event, guard, window),
    };
    let guard = guard.map(|Guard { on_field, below, bound }| {
        format!(
            " if {} {} {bound}",
            if on_field { "b.v" } else { "c" },
            if below { "<" } else { ">=" }
        )
    });
    let window = window.map(|Window { start, end, includes_end }| match end {
        Some(end) => format!(" during {start}..{}{end}", if includes_end { "=" } else { "" }),
        None => format!(" during {start}.."),
    });
    format!("on {event}{}{}", guard.unwrap_or_default(), window.unwrap_or_default())
}
