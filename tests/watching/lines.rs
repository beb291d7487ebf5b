//! Random property lines over `a(v)`, `b(v)` and `c`, and what they mean, read literally.

use fastrand::Rng;

pub const SECOND: i64 = 1_000_000_000;

#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub time: i64,
    pub name: char,
    pub v: i64,
}

/// Over `p` and `q`, the line's first event and its second, and the variable `n`.
type Guard = (&'static str, fn(i64, i64, i64) -> bool);

const GUARDS: [Guard; 9] = [
    ("", |_, _, _| true),
    ("", |_, _, _| true),
    (" if q.v == p.v", |p, q, _| q == p),
    (" if p.v == 1 - q.v && q.v < 2", |p, q, _| p == 1 - q && q < 2),
    (" if q.v <= p.v", |p, q, _| q <= p),
    (" if q.v == 1", |_, q, _| q == 1),
    (" if p.v == 0 && q.v == p.v", |p, q, _| p == 0 && q == p),
    (" if p.v == n", |p, _, n| p == n),
    (" if q.v + n > p.v", |p, q, n| q + n > p),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Expect,
    Forbid,
    ForbidUntil,
    Require,
    Never,
    Always,
    Sequence,
}

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub kind: Kind,
    names: [char; 3],
    /// The first event must have the value 1.
    is_choosy: bool,
    guard: usize,
    start: i64,
    end: Option<(i64, bool)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// At this time, at the earliest.
    Fail(i64),
    Unresolved,
    Pass,
}

/// The variable before each event, and at the end.
fn counter(events: &[Event]) -> Vec<i64> {
    let mut n = 0;
    let mut values = vec![n];
    for event in events {
        match event.name {
            'a' => n = (n + 1).min(2),
            'c' => n = 0,
            _ => {}
        }
        values.push(n);
    }
    values
}

pub fn source(lines: &[Line]) -> String {
    let lines: String = lines.iter().map(|line| format!("    {}\n", line.source())).collect();
    format!("    var n: 0..=2 = 0\n    on a {{ n = min(n + 1, 2) }}\n    on c {{ n = 0 }}\n{lines}")
}

/// Of one key's events, in a trace whose clock stops at `end`.
pub fn judge(lines: &[Line], events: &[Event], end: i64) -> Verdict {
    let counter = counter(events);
    lines.iter().map(|line| line.judge(events, &counter, end)).min().unwrap_or(Verdict::Pass)
}

impl Line {
    pub fn random(rng: &mut Rng) -> Self {
        use Kind::*;
        let start = [0, 0, 1, 2][rng.usize(..4)];
        Self {
            kind: [Expect, Expect, Forbid, ForbidUntil, Require, Require, Never, Always, Sequence]
                [rng.usize(..9)],
            names: [rng.char('a'..='b'), rng.char('a'..='b'), rng.char('a'..='c')],
            is_choosy: rng.u8(..3) == 0,
            guard: rng.usize(..GUARDS.len()),
            start: start * SECOND,
            end: (rng.u8(..5) > 0).then(|| ((start + rng.i64(1..=3)) * SECOND, rng.bool())),
        }
    }

    pub fn can_only_stay_open(&self) -> bool {
        self.kind == Kind::Sequence || self.kind == Kind::Expect && self.end.is_none()
    }

    fn source(&self) -> String {
        let [first, second, third] = self.names;
        let (guard, _) = GUARDS[self.guard];
        let first = format!("{first} as p{}", if self.is_choosy { " if p.v == 1" } else { "" });
        let end = self
            .end
            .map(|(end, is_in)| format!("{}{}", if is_in { "=" } else { "" }, end / SECOND));
        let rest = format!(
            "{second} as q{guard} within {}..{}",
            self.start / SECOND,
            end.unwrap_or_default()
        );
        match self.kind {
            Kind::Expect => format!("whenever {first} expect {rest}"),
            Kind::Forbid => format!("whenever {first} forbid {rest}"),
            Kind::ForbidUntil if third == 'c' => format!("whenever {first} forbid {rest} until c"),
            Kind::ForbidUntil => {
                format!("whenever {first} forbid {rest} until {third} as r if r.v != p.v")
            }
            Kind::Require => format!("whenever {first} require earlier {rest}"),
            Kind::Never => format!("never {second} as q if q.v == 1 && n == 2"),
            Kind::Always => "always n < 2".to_owned(),
            Kind::Sequence => format!("sequence {first}, {third} as r, {second} as q{guard}"),
        }
    }

    /// The verdict of this line alone. As in its source, `p`, `q` and `r` stand for the events that
    /// the line names; here they are positions in `events`.
    fn judge(&self, events: &[Event], counter: &[i64], end: i64) -> Verdict {
        let is_beyond =
            |gap| self.end.is_some_and(|(end, is_in)| gap > end || gap == end && !is_in);
        let meets = |p: usize, q: usize| {
            events[q].name == self.names[1]
                && GUARDS[self.guard].1(events[p].v, events[q].v, counter[q])
        };
        let fits = |p: usize, q: usize| {
            let gap = (events[q].time - events[p].time).abs();
            meets(p, q) && gap >= self.start && !is_beyond(gap)
        };
        let is_first =
            |&p: &usize| events[p].name == self.names[0] && (!self.is_choosy || events[p].v == 1);
        let all = 0..events.len();
        let mut firsts = all.clone().filter(is_first);
        let failed = |at: usize| Verdict::Fail(events[at].time);

        // Verdicts are ordered from the earliest failure to a pass, so the least is the worst.
        let worst = match self.kind {
            // An unanswered event fails when its window closes, and is open until then.
            Kind::Expect => firsts
                .filter(|&p| !(p + 1..events.len()).any(|q| fits(p, q)))
                .map(|p| match self.end {
                    Some((length, _)) if is_beyond(end - events[p].time) => {
                        Verdict::Fail(events[p].time + length)
                    }
                    _ => Verdict::Unresolved,
                })
                .min(),
            Kind::Forbid | Kind::ForbidUntil => {
                let lifts = |p: usize, r: usize| {
                    let is_other = events[r].name == 'c' || events[r].v != events[p].v;
                    self.kind == Kind::ForbidUntil && events[r].name == self.names[2] && is_other
                };
                let breaks = |p: usize, q: usize| fits(p, q) && !(p + 1..q).any(|r| lifts(p, r));
                firsts
                    .filter_map(|p| (p + 1..events.len()).find(|&q| breaks(p, q)))
                    .map(failed)
                    .min()
            }
            Kind::Require => firsts.filter(|&p| !(0..p).any(|q| fits(p, q))).map(failed).min(),
            Kind::Never => all
                .filter(|&q| (events[q].name, events[q].v, counter[q]) == (self.names[1], 1, 2))
                .map(failed)
                .min(),
            Kind::Always => all.filter(|&at| counter[at + 1] >= 2).map(failed).min(),
            Kind::Sequence => {
                let ends = |p, r: usize| {
                    events[r].name == self.names[2] && (r + 1..events.len()).any(|q| meets(p, q))
                };
                // A sequence never fails, since it could still be completed later.
                let is_complete = firsts.any(|p| (p + 1..events.len()).any(|r| ends(p, r)));
                if is_complete { None } else { Some(Verdict::Unresolved) }
            }
        };
        worst.unwrap_or(Verdict::Pass)
    }
}

/// Each key's events, and the whole trace in time order with each event's key.
pub fn random_trace(rng: &mut Rng, keys: usize) -> (Vec<Vec<Event>>, Vec<(usize, Event)>) {
    let mut of_key = |_| {
        let mut time = rng.i64(0..6) * SECOND;
        let event = |_| {
            time += [0, 1, 2, 2, 4, 6][rng.usize(..6)] * SECOND / 2;
            Event { time, name: ['a', 'a', 'b', 'b', 'c'][rng.usize(..5)], v: rng.i64(0..3) }
        };
        let mut events: Vec<Event> = (0..8).map(event).collect();
        events.truncate(rng.usize(1..=8));
        events
    };
    let by_key: Vec<Vec<Event>> = (0..keys).map(&mut of_key).collect();
    let all =
        by_key.iter().enumerate().flat_map(|(key, events)| events.iter().map(move |&it| (key, it)));
    let mut all: Vec<_> = all.collect();
    all.sort_by_key(|(_, event)| event.time);
    (by_key, all)
}

pub fn csv(trace: &[(usize, Event)]) -> String {
    let row = |(key, Event { time, name, v }): &(usize, Event)| {
        format!("{},{key},{name},{v}\n", *time as f64 / 1e9)
    };
    "time,case,event,v\n".to_owned() + &trace.iter().map(row).collect::<String>()
}
