//! Random systems of eight or more parts, each with one seeded fault.

use std::fmt::Write;

use fastrand::Rng;

pub const KINDS: [&str; 5] = ["late", "missing", "value", "destination or order", "state"];

pub struct Case {
    /// With `FAULTY` to be replaced by `true` or `false`.
    pub spec: String,
    pub part: String,
}

/// In half of the systems the parts are uses of a few machines; in the rest each has its own.
struct Builder<'r> {
    rng: &'r mut Rng,
    shares_machines: bool,
    machines: String,
    body: String,
}

const STAGE: &str = "input job(v: 0..=63)  output done(v: 0..=63)  var held: 0..=63 = 0  var jobs: list<0..=63, 4> = []";

impl Builder<'_> {
    /// `lines` may read the parameter `bad`.
    fn part(&mut self, name: &str, kind: &str, is_faulty: bool, lines: &str) {
        let machine = if self.shares_machines { kind.to_owned() } else { format!("{kind}_{name}") };
        let heading = format!("machine {machine}(bad: bool = false)");
        if !self.machines.contains(&heading) {
            _ = writeln!(
                self.machines,
                "#[allow(unused, dead-transition, unreachable-state)]\n{heading} {{\n{lines}\n}}"
            );
        }
        _ = writeln!(
            self.body,
            "part {name}: {machine}(bad = {})",
            if is_faulty { "FAULTY" } else { "false" }
        );
    }

    fn connect(&mut self, from: &str, to: &str) {
        _ = writeln!(self.body, "connect {from} -> {to}");
    }

    /// Adds stages in a row from the port `from`.
    fn row(&mut self, mut from: String, names: &[String], faulty: &str, fault: &Fault) -> Row {
        let mut time = 0;
        let mut added = 0;
        for name in names {
            let kind = self.rng.u32(..3);
            let delay = if self.shares_machines { kind + 1 } else { self.rng.u32(1..=4) };

            let Fault { slower, takes, stored, emits, adds } = fault;
            let wait = format!("after {delay}s + (if bad {{ {slower} }} else {{ 0s }})");
            let value = format!("if bad {{ {stored} }} else {{ min(job.v + {adds}, 63) }}");
            let take = format!("on job if !bad || {takes}");
            let emit_held = format!("if !bad || {emits} {{ emit done(held) }}");
            let emit_first = format!("if !bad || {emits} {{ emit done(first(jobs)) }}");
            let states = match kind {
                0 => format!(
                    "initial state Idle {{ {take} -> Busy {{ held = {value} }} }}\n\
                     state Busy {{ {wait} -> Idle {{ {emit_held} }} }}"
                ),
                1 => format!(
                    "initial state Idle {{ {take} -> Load {{ held = {value} }} }}\n\
                     state Load {{ after 0 -> Busy }}\n\
                     state Busy {{ {wait} -> Idle {{ {emit_held} }} }}"
                ),
                _ => format!(
                    "initial state Idle {{ on job if (!bad || {takes}) && len(jobs) == 0 -> Busy {{ held = {value}; jobs = push(jobs, held) }} }}\n\
                     state Busy {{ on job if len(jobs) < 4 stay {{ jobs = push(jobs, job.v) }}\n\
                     {wait} if len(jobs) > 0 -> Idle {{ {emit_first}; jobs = rest(jobs) }} }}"
                ),
            };

            self.part(name, &format!("Stage{kind}"), name == faulty, &format!("{STAGE}\n{states}"));
            self.connect(&from, &format!("{name}.job"));
            from = format!("{name}.done");
            time += delay;
            added += adds;
        }
        Row { end: from, time, added }
    }

    fn finish(self, ports: &str, watcher: &str, stimulus: &str, part: &str) -> Case {
        let spec = format!(
            "{}system S {{\n{ports}\n{}}}\n{watcher}\nexperiment E: S {{ {stimulus}  until 5000  watch W }}\n",
            self.machines, self.body
        );
        Case { spec, part: part.to_owned() }
    }
}

/// Stages in a row, as they behave without the fault.
struct Row {
    /// The output port of the last stage.
    end: String,
    /// The seconds that a job takes through all stages.
    time: u32,
    /// What the stages together add to a job's value.
    added: u32,
}

/// What a faulty stage does otherwise.
struct Fault {
    slower: String,
    takes: &'static str,
    stored: String,
    emits: &'static str,
    /// What every stage adds to the value.
    adds: u32,
}

fn names(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|number| format!("{prefix}{number}")).collect()
}

const JOBS: &str = "send put(uniform(min = 0, max = 7)) every uniform(min = 70, max = 90)";

pub fn case(kind: usize, rng: &mut Rng) -> Case {
    let shares_machines = rng.bool();
    let adds = u32::from(rng.u8(..3) == 0);
    let builder = Builder { rng, shares_machines, machines: String::new(), body: String::new() };
    let sound = Fault {
        slower: "0s".into(),
        takes: "true",
        stored: format!("min(job.v + {adds}, 63)"),
        emits: "true",
        adds,
    };
    match kind {
        0..=2 => line(builder, kind, sound),
        3 if builder.rng.bool() => tree(builder),
        3 => fork(builder, sound),
        _ => ring(builder),
    }
}

fn line(mut builder: Builder<'_>, kind: usize, mut fault: Fault) -> Case {
    let stages = names("s", builder.rng.usize(8..=12));
    let faulty = &stages[builder.rng.usize(..stages.len())];
    let extra = builder.rng.u32(2..=8);
    match (kind, builder.rng.u8(..3)) {
        (0, 0) => fault.slower = format!("if held % 3 == 0 {{ {extra}s }} else {{ 0s }}"),
        (0, _) => fault.slower = format!("{extra}s"),
        (1, 0) => fault.takes = "job.v % 4 != 1",
        (1, 1) => fault.emits = "held % 4 != 2",
        (1, _) => fault.takes = "held == 0",
        (_, 0) => fault.stored = "9".into(),
        (_, 1) => fault.stored = format!("min(job.v + {}, 63)", fault.adds + extra),
        _ => fault.stored = format!("if job.v % 2 == 0 {{ held }} else {{ {} }}", fault.stored),
    }

    let Row { end, time, added } = builder.row("put".into(), &stages, faulty, &fault);
    builder.connect(&end, "got");

    // A missing output is only seen by looking forward from the input.
    let looks_forward = kind == 1 || builder.rng.bool();
    let events = if looks_forward { "put expect got" } else { "got require earlier put" };
    let line = format!("whenever {events} if got.v == put.v + {added} within 0..={}", time + 1);
    builder.finish(
        "input put(v: 0..=63)  output got(v: 0..=63)",
        &format!("property W: S {{ {line} }}"),
        JOBS,
        faulty,
    )
}

/// Two rows that start together, of which the first should finish first.
fn fork(mut builder: Builder<'_>, mut fault: Fault) -> Case {
    let fast = names("f", builder.rng.usize(3..=4));
    let slow = names("s", builder.rng.usize(5..=6));
    let faulty = &fast[builder.rng.usize(..fast.len())];
    // How much slower the faulty stage must be is known only once both rows are drawn.
    fault.slower = "LEAD".into();
    let Row { end: first, time: fast_time, .. } = builder.row("put".into(), &fast, faulty, &fault);
    let Row { end: second, time: slow_time, .. } = builder.row("put".into(), &slow, faulty, &fault);

    let wait = (fast_time + 2).saturating_sub(slow_time).max(1);
    let lines = format!(
        "input job(v: 0..=63)  output done\ninitial state Idle {{ on job -> Busy }}\nstate Busy {{ after {wait} -> Idle {{ emit done }} }}"
    );
    builder.part("last", "Last", false, &lines);
    builder.connect(&first, "header");
    builder.connect(&second, "last.job");
    builder.connect("last.done", "body");
    builder.machines =
        builder.machines.replace("LEAD", &format!("{}s", slow_time + wait - fast_time + 1));

    let watcher = if builder.rng.bool() {
        "repeating flow W: S { rule R = (put header body)* }"
    } else {
        "property W: S { whenever put forbid body until header }"
    };
    builder.finish("input put(v: 0..=63)  output header(v: 0..=63), body", watcher, JOBS, faulty)
}

/// Seven switches send each value to a port of its own, behind a gate.
fn tree(mut builder: Builder<'_>) -> Case {
    let faulty = builder.rng.usize(1..8);
    let how = builder.rng.u8(..3);
    let lines = "input job(v: 0..=63)  output left(v: 0..=63), right(v: 0..=63)  var held: 0..=63 = 0\n\
        initial state Idle { on job -> Busy { held = job.v } }\n\
        state Busy { after 1 -> Idle { if (held / BIT % 2 == 0) != (bad && WRONG) { emit left(held) } else { emit right(held) } } }";
    builder.part("gate", "Gate", false, "input job(v: 0..=63)  output done(v: 0..=63)\ninitial state On { on job stay { emit done(job.v) } }");
    builder.connect("put", "gate.job");
    builder.connect("gate.done", "w1.job");

    // The switches are numbered as in a binary heap. The faulty one is always wrong (`how` is 0),
    // is wrong for odd values (1), or has its left port miswired (2).
    for node in 1..8usize {
        let bit = 4 >> node.ilog2();
        let lines = lines
            .replace("BIT", &bit.to_string())
            .replace("WRONG", if how == 0 { "true" } else { "held % 2 == 1" });
        builder.part(
            &format!("w{node}"),
            &format!("Switch{bit}"),
            node == faulty && how < 2,
            &lines,
        );
        for (side, port) in ["left", "right"].into_iter().enumerate() {
            let target = |child: usize| {
                if child < 8 { format!("w{child}.job") } else { format!("out{}", child - 8) }
            };
            let right = target(2 * node + side);
            let wrong = target(2 * node + 1 - side);
            let is_miswired = node == faulty && how == 2 && side == 0;
            builder.connect(
                &format!("w{node}.{port}"),
                &if is_miswired { format!("<{right}|{wrong}>") } else { right },
            );
        }
    }

    let expects = builder.rng.bool();
    let line = |port| {
        if expects {
            format!("whenever put if put.v == {port} expect out{port} within 0..=4\n")
        } else {
            format!("whenever out{port} require earlier put if put.v == {port} within 0..=4\n")
        }
    };
    let lines: String = (0..8).map(line).collect();
    let ports: Vec<String> = (0..8).map(|port| format!("out{port}(v: 0..=63)")).collect();
    builder.finish(
        &format!("input put(v: 0..=63)  output {}", ports.join(", ")),
        &format!("property W: S {{ {lines} }}"),
        JOBS,
        &format!("w{faulty}"),
    )
}

/// Stations pass a token round, and only its holder may be in `Critical`.
fn ring(mut builder: Builder<'_>) -> Case {
    let stations = names("n", builder.rng.usize(8..=10));
    let faulty = builder.rng.usize(..stations.len());
    let how = builder.rng.usize(..4);
    for (number, name) in stations.iter().enumerate() {
        let hold = if builder.shares_machines { 3 } else { builder.rng.u32(2..=5) };
        let [early, lingers, grabs, twice] =
            [0, 1, 2, 3].map(|kind| format!("bad && {}", kind == how));
        let lines = format!(
            "input token  output pass\n\
             initial state Idle {{ on token -> Ready  after 17 if {grabs} -> Critical }}\n\
             state Ready {{ after 1 -> Critical {{ if {early} {{ emit pass }} }} }}\n\
             state Critical {{ after {hold} if !({lingers} || {twice}) -> Idle {{ if !({early}) {{ emit pass }} }}\n\
             after {hold} if {lingers} -> Critical {{ emit pass }}\n after {hold} if {twice} -> Again {{ emit pass }} }}\n\
             state Again {{ after 9 -> Idle {{ emit pass }} }}"
        );
        builder.part(name, "Station", number == faulty, &lines);
        builder.connect(
            &format!("{name}.pass"),
            &format!("{}.token", stations[(number + 1) % stations.len()]),
        );
    }
    builder.connect("start", "n0.token");

    let holders: Vec<String> = stations
        .iter()
        .map(|name| format!("(if {name} is Critical {{ 1 }} else {{ 0 }})"))
        .collect();
    let watcher = format!("property W: S {{ always {} <= 1 }}", holders.join(" + "));
    builder.finish("input start", &watcher, "send start at 0", &stations[faulty])
}

impl Case {
    pub fn source(&self, is_faulty: bool) -> String {
        let spec = self.spec.replace("FAULTY", &is_faulty.to_string());
        let Some((before, rest)) = spec.split_once("-> <") else { return spec };
        let (choice, after) = rest.split_once('>').unwrap();
        format!("{before}-> {}{after}", choice.split('|').nth(usize::from(is_faulty)).unwrap())
    }
}
