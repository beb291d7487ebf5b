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

impl Machine {
    /// No two of its lines overlap, and no timeouts of zero form a cycle.
    pub fn random(rng: &mut Rng) -> Self {
        let (states, mut lines) = (rng.usize(2..=4), Vec::new());
        for state in 0..states {
            let line = |rng: &mut Rng, trigger| Line {
                state,
                trigger,
                target: Some(rng.usize(..states)),
                emit: [None, Some('x'), Some('y')][rng.usize(..3)],
                bumps: rng.u8(..5) == 0,
            };
            for event in ['a', 'b'] {
                let (on_field, bound) = (event == 'b' && rng.bool(), rng.i64(1..=2));
                let sides = [true, false].map(|below| Some(Guard { on_field, below, bound }));
                let guards = if rng.bool() { sides.to_vec() } else { vec![None] };
                let (edge, includes_end) = (rng.i64(1..=3), rng.bool());
                let early = Window { start: 0, end: Some(edge), includes_end };
                let late = Window { start: edge + i64::from(includes_end), end: None, ..early };
                let windows =
                    if rng.u8(..3) == 0 { vec![Some(early), Some(late)] } else { vec![None] };
                for (&guard, &window) in
                    guards.iter().flat_map(|g| windows.iter().map(move |w| (g, w)))
                {
                    let new = line(rng, Trigger::On { event, guard, window });
                    let target = new.target.filter(|_| rng.u8(..5) > 0);
                    lines.extend((rng.u8(..4) > 0).then_some(Line { target, ..new }));
                }
            }
            let delay = rng.i64(2..=5);
            let timeout = line(rng, Trigger::After(delay));
            let is_instant = timeout.target > Some(state) && rng.u8(..6) == 0;
            let trigger = if is_instant { Trigger::After(0) } else { timeout.trigger };
            lines.extend((rng.u8(..3) > 0).then_some(Line { trigger, ..timeout }));
        }
        Self { states, lines }
    }

    /// The machine with one line a little wrong, and which line. It may have overlapping lines.
    pub fn faulty(&self, rng: &mut Rng) -> (Self, usize) {
        loop {
            let (mut other, at) = (self.clone(), rng.usize(..self.lines.len()));
            let (line, step) = (&mut other.lines[at], if rng.bool() { 1 } else { -1 });
            match (rng.u8(..7), &mut line.trigger) {
                (0, _) => line.emit = [None, Some('x'), Some('y')][rng.usize(..3)],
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
            if other != *self {
                return (other, at);
            }
        }
    }

    /// The number, in [`source`](Self::source), of a line.
    pub fn line_number(&self, at: usize) -> u64 {
        self.state_number(self.lines[at].state)
            + 1
            + self.lines[..at].iter().filter(|line| line.state == self.lines[at].state).count()
                as u64
    }

    pub fn state_number(&self, state: usize) -> u64 {
        (5 + 2 * state + self.lines.iter().filter(|line| line.state < state).count()) as u64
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
