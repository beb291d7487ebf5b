//! `assay verify` against trying every short run of small random systems.

use std::collections::VecDeque;
use std::fmt::Write;

use fastrand::Rng;

use crate::lines::{self, Event, Line, SECOND, Verdict};
use crate::support::{Project, seeds};

/// What a line does.
#[derive(Clone, Copy)]
struct Action {
    /// `None` stays.
    target: Option<usize>,
    /// Whether it emits `m`.
    emits: bool,
}

struct State {
    /// The seconds in the state from which `late` takes the input `x` in place of `early`. Either
    /// also sets `m`.
    edge: i64,
    early: Option<Action>,
    late: Option<Action>,
    /// On the input `k`.
    kick: Option<Action>,
    /// After this many seconds.
    timeout: Option<(i64, Action)>,
}

/// Gives an action in `quarters` of four draws.
fn random_action(rng: &mut Rng, states: usize, quarters: u8) -> Option<Action> {
    if rng.u8(..4) >= quarters {
        return None;
    }
    let target = if rng.u8(..4) > 0 { Some(rng.usize(..states)) } else { None };
    Some(Action { target, emits: rng.bool() })
}

fn random_machine(rng: &mut Rng) -> Vec<State> {
    let count = rng.usize(1..=3);
    let mut states = Vec::new();
    for _ in 0..count {
        let edge = rng.i64(0..=2);
        let early = random_action(rng, count, 3);
        let late = random_action(rng, count, 3);
        let kick = random_action(rng, count, 1);

        let mut timeout = None;
        if let Some(action) = random_action(rng, count, 2) {
            let delay = rng.i64(1..=2);
            // A timeout never stays.
            timeout = Some((delay, Action { target: action.target.or(Some(0)), ..action }));
        }
        states.push(State { edge, early, late, kick, timeout });
    }
    states
}

fn source(name: &str, states: &[State]) -> String {
    let mut text = format!(
        "machine {name} {{\n input x(v: 0..=1), k\n output y(v: 0..=1)\n var m: 0..=1 = 0\n"
    );
    let tail = |Action { target, emits }, sets: &str| {
        let target = target.map_or("stay".to_owned(), |state| format!("-> S{state}"));
        format!("{target} {{ {sets}{} }}", if emits { "emit y(m)" } else { "" })
    };

    for (number, &State { edge, early, late, kick, timeout }) in states.iter().enumerate() {
        _ = writeln!(text, " {}state S{number} {{", if number == 0 { "initial " } else { "" });
        if edge > 0
            && let Some(action) = early
        {
            _ = writeln!(text, "  on x during 0..{edge} {}", tail(action, "m = x.v; "));
        }
        if let Some(action) = late {
            _ = writeln!(text, "  on x during {edge}.. {}", tail(action, "m = x.v; "));
        }
        if let Some(action) = kick {
            _ = writeln!(text, "  on k {}", tail(action, ""));
        }
        if let Some((delay, action)) = timeout {
            _ = writeln!(text, "  after {delay} {}", tail(action, ""));
        }
        text += " }\n";
    }
    text + "}\n"
}

/// Where one of the two machines stands.
#[derive(Clone, Copy, Default)]
struct Part {
    state: usize,
    /// The time of entering the state.
    entered: i64,
    m: i64,
}

/// A value on its way to a part's `x`, or to the output `b` if `to` is past the last part.
struct Message {
    to: usize,
    v: i64,
}

/// The system: `a` goes through both parts to `b`, and `c` kicks both.
#[derive(Clone)]
struct Run<'r> {
    machines: &'r [Vec<State>; 2],
    parts: [Part; 2],
    events: Vec<Event>,
    now: i64,
}

impl Run<'_> {
    fn state(&self, part: usize) -> &State {
        &self.machines[part][self.parts[part].state]
    }

    /// When the timeout of a part is due, and what it does.
    fn timeout(&self, part: usize) -> Option<(i64, Action)> {
        let (delay, action) = self.state(part).timeout?;
        Some((self.parts[part].entered + delay * SECOND, action))
    }

    fn act(&mut self, part: usize, action: Action, queue: &mut VecDeque<Message>) {
        if action.emits {
            queue.push_back(Message { to: part + 1, v: self.parts[part].m });
        }
        if let Some(target) = action.target {
            self.parts[part].state = target;
            self.parts[part].entered = self.now;
        }
    }

    /// Delivers these messages and all that they cause, in the order of sending.
    fn deliver(&mut self, mut queue: VecDeque<Message>) {
        while let Some(Message { to, v }) = queue.pop_front() {
            if to == self.parts.len() {
                self.events.push(Event { time: self.now, name: 'b', v });
                continue;
            }

            let state = self.state(to);
            let elapsed = self.now - self.parts[to].entered;
            let action = if elapsed < state.edge * SECOND { state.early } else { state.late };
            if let Some(action) = action {
                self.parts[to].m = v;
                self.act(to, action, &mut queue);
            }
        }
    }

    /// Moves the clock to `until`, and fires each timeout that is due by then.
    fn advance(&mut self, until: i64) {
        loop {
            let timeouts = [self.timeout(0), self.timeout(1)];
            let earliest = timeouts.iter().flatten().map(|&(due, _)| due).min();
            let Some(next) = earliest.filter(|&due| due <= until) else { break };
            self.now = next;

            // Timeouts of one instant all fire before any of their outputs is delivered.
            let mut queue = VecDeque::new();
            for (part, timeout) in timeouts.into_iter().enumerate() {
                if let Some((due, action)) = timeout
                    && due == next
                {
                    self.act(part, action, &mut queue);
                }
            }
            self.deliver(queue);
        }
        self.now = until;
    }

    fn send(&mut self, input: Event) {
        self.advance(input.time);
        self.events.push(input);

        let mut queue = VecDeque::new();
        if input.name == 'a' {
            queue.push_back(Message { to: 0, v: input.v });
        } else if input.name == 'c' {
            for part in 0..2 {
                if let Some(action) = self.state(part).kick {
                    self.act(part, action, &mut queue);
                }
            }
        }
        self.deliver(queue);
    }

    /// Whether the run so far fails the lines. If they are keyed by `v`, each value is judged apart.
    fn fails(&self, lines: &[Line], is_keyed: bool) -> bool {
        let fails_on =
            |events: &[Event]| matches!(lines::judge(lines, events, self.now), Verdict::Fail(_));
        if !is_keyed {
            return fails_on(&self.events);
        }
        (0..=1).any(|key| {
            let of_key: Vec<Event> =
                self.events.iter().filter(|event| event.v == key).copied().collect();
            fails_on(&of_key)
        })
    }

    /// Whether some run with this many more inputs fails, at times of whole half seconds.
    fn can_fail(&self, inputs: usize, fails: &dyn Fn(&Self) -> bool) -> bool {
        let mut later = self.clone();
        if inputs == 0 {
            later.advance(self.now + 9 * SECOND);
            return fails(&later);
        }
        (0..7).any(|gap| {
            [('a', 0), ('a', 1), ('c', 0)].into_iter().any(|(name, v)| {
                later.clone_from(self);
                later.send(Event { time: self.now + gap * SECOND / 2, name, v });
                later.can_fail(inputs - 1, fails)
            })
        })
    }
}

#[test]
fn a_proof_hides_no_failure_and_a_refutation_is_a_shortest_one() {
    let mut proved = 0;
    let mut refuted = 0;
    for seed in seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let machines = [random_machine(rng), random_machine(rng)];
        let line =
            std::iter::repeat_with(|| Line::random(rng)).find(|line| !line.can_only_stay_open());
        let all = [line.unwrap()];
        let is_keyed = rng.u8(..4) == 0;
        let spec = format!(
            "{}{}system S {{\n input a(v: 0..=1), c(v: 0..=0)\n output b(v: 0..=1)\n part p: P\n part q: Q\n part kick: Kick\n connect a -> p.x\n connect p.y -> q.x\n connect q.y -> b\n connect c -> kick.c\n connect kick.k -> p.k\n connect kick.k -> q.k\n}}\n\
             machine Kick {{ input c(v: 0..=0)  output k  initial state Ready {{ on c stay {{ emit k }} }} }}\n\
             property Rule: S {} {{\n{}}}\nverify S satisfies Rule\n",
            source("P", &machines[0]),
            source("Q", &machines[1]),
            if is_keyed { "by v" } else { "" },
            lines::source(&all)
        );

        let claim = &Project::with("spec.assay", &spec)
            .run("verify spec.assay --format json")
            .json()["claims"][0];

        let start =
            Run { machines: &machines, parts: [Part::default(); 2], events: Vec::new(), now: 0 };
        let fails = |run: &Run<'_>| run.fails(&all, is_keyed);
        let nanos = |time: &serde_json::Value| (time.as_f64().unwrap() * 1e9).round() as i64;

        // The fewest inputs with which a run fails, if the verdict is right.
        let needed = match claim["verdict"].as_str().unwrap() {
            "proved" => {
                proved += 1;
                usize::MAX
            }
            "refuted" => {
                let mut run = start.clone();
                let trace = claim["trace"].as_array().unwrap();
                for input in trace {
                    let name = input["event"].as_str().unwrap().chars().next().unwrap();
                    let v = input["fields"]["v"].as_i64().unwrap();
                    run.send(Event { time: nanos(&input["time"]), name, v });
                }
                run.advance(nanos(&claim["until"]));
                assert!(fails(&run), "seed {seed}: the trace does not fail\n{spec}{claim}");
                refuted += 1;
                trace.len()
            }
            _ => panic!("seed {seed}\n{spec}{claim}"),
        };

        for inputs in 0..needed.min(4) {
            assert!(
                !start.can_fail(inputs, &fails),
                "seed {seed}: {inputs} inputs fail\n{spec}{claim}"
            );
        }
    }

    println!("{proved} proved, {refuted} refuted");
    assert!(proved >= 15 && refuted >= 15, "{proved} proved, {refuted} refuted");
}
