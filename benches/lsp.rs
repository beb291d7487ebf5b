//! The figures for the language server in `docs/performance.md`: `cargo bench --bench lsp`.
//!
//! Each is the wall-clock time from sending a message to the real program until its answer is read.

#[path = "../tests/lsp/wire.rs"]
mod wire;

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use self::wire::Wire;

const LINES: usize = 5_000;
const ROUNDS: usize = 100;
const TARGET_MS: f64 = 50.0;
/// The line that the edits replace. Every spec has it once, near its middle.
const EDITED: &str = "        on stop -> Idle // edited";

/// `states` states of 5 lines, and 10 lines more.
fn machine(number: usize, states: usize, more: &str) -> String {
    let state = |at: usize| {
        let next = (at + 1) % states;
        format!(
            "    state S{at} {{
        on job if job.size > {} during 0..5 -> S{next} {{ count = min(count + 1, 3) }}
        on stop -> Idle
        after patience -> S{next} {{ emit done(count) }}
    }}\n",
            at % 4
        )
    };
    format!(
        "/// Worker {number}.
machine M{number}(patience: time = 10) {{
    input job(size: 1..=4), stop
    output done(count: 0..=3)
    var count: 0..=3 = 0
    initial state Idle {{
        on job -> S0
{more}
    }}
{}}}\n",
        (0..states).map(state).collect::<String>()
    )
}

/// 50 lines, with most kinds of item.
fn group(n: usize, more: &str) -> String {
    format!(
        "{}system Line{n} {{
    input order(size: 1..=4), halt
    output shipped(count: 0..=3)
    part worker: M{n}(patience = 3)
    connect order -> worker.job
    connect halt -> worker.stop
    connect worker.done -> shipped
}}
flow Life{n} by id {{
    event open, deposit, withdrawal, close
    rule Life = open Move+ close
    rule Move = deposit @ 0.6 | withdrawal @ 0.4
}}
property Prompt{n}: Line{n} {{
    whenever order if order.size > 2 expect shipped within 0..=20
    measure latency from order to shipped
}}
pair Quiet{n}: M{n} {{
    expect nothing for 5
}}\n",
        machine(n, 4, more)
    )
}

struct Session {
    wire: Wire,
    uri: String,
    line: usize,
    version: i32,
}

impl Session {
    fn until(&mut self, is_it: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| self.wire.read()).find(is_it).unwrap()
    }

    fn edit(&mut self, text: &str) {
        self.version += 1;
        let [start, end] = [0, 1_000].map(|at| json!({ "line": self.line, "character": at }));
        let change = json!({ "range": { "start": start, "end": end }, "text": text });
        let document = json!({ "uri": self.uri, "version": self.version });
        self.wire.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
    }

    /// The edit before it is sound, so the lints are running when the mistake is typed.
    fn mistake(&mut self, text: &str, code: &str) -> Duration {
        self.edit(EDITED);
        let version = self.version;
        self.until(|it| it["params"]["version"] == version);
        let start = Instant::now();
        self.edit(text);
        let version = self.version;
        let published = self.until(|it| it["params"]["version"] == version);
        let elapsed = start.elapsed();
        let found = published["params"]["diagnostics"].as_array().unwrap();
        assert!(
            found.iter().any(|it| it["code"] == code && it["range"]["start"]["line"] == self.line)
        );
        elapsed
    }

    /// Asks at the end of `before`, right after typing it.
    fn request(&mut self, method: &str, before: &str, after: &str) -> Duration {
        let start = Instant::now();
        self.edit(&format!("{before}{after}"));
        let position = json!({ "line": self.line, "character": before.len() });
        let params = json!({ "textDocument": { "uri": self.uri }, "position": position, "newName": "Other" });
        self.wire.ask(1, &format!("textDocument/{method}"), params);
        let result = self.until(|it| it["id"] == 1)["result"].take();
        assert!(result.is_object() || result[0].is_object(), "{method}: {result}");
        start.elapsed()
    }
}

/// Prints the times, and gives the 95th percentile in milliseconds.
fn report(what: &str, rounds: usize, round: impl FnMut(usize) -> Duration) -> f64 {
    let mut times: Vec<f64> = (0..rounds).map(round).map(|it| it.as_secs_f64() * 1e3).collect();
    times.sort_by(f64::total_cmp);
    let median = times[rounds / 2];
    let high = times[rounds * 95 / 100 - 1];
    let worst = times[rounds - 1];
    println!("  {what}: median {median:.0} ms, 95th percentile {high:.0} ms, worst {worst:.0} ms");
    high
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let mixed = (0..LINES / 50).map(|n| group(n, if n == LINES / 100 { EDITED } else { "" }));
    let specs = [
        ("500 items of five kinds", mixed.collect()),
        ("one machine", machine(0, LINES / 5 - 2, EDITED)),
    ];
    let mut slowest: f64 = 0.0;
    for (name, text) in specs {
        assert_eq!(text.lines().count(), LINES);
        println!("{name}, {LINES} lines, {} kB", text.len() / 1_000);
        let uri = format!("file://{}", folder.path().join("a.assay").display());
        let line = text.lines().position(|line| line == EDITED).unwrap();
        let mut session = Session { wire: Wire::start(folder.path()), uri, line, version: 0 };

        // The server numbers its diagnostics only for a client that says that it reads the numbers.
        let documents = json!({ "publishDiagnostics": { "versionSupport": true } });
        session.wire.ask(0, "initialize", json!({ "capabilities": { "textDocument": documents } }));

        let document =
            json!({ "uri": session.uri, "languageId": "assay", "version": 0, "text": text });
        session.wire.notify("textDocument/didOpen", json!({ "textDocument": document }));
        session.until(|it| it["params"]["version"] == 0);
        for (code, text) in
            [("unknown-name", "on stop -> Idel"), ("type-mismatch", "on stop if count -> Idle")]
        {
            slowest = slowest.max(report(code, ROUNDS, |_| session.mistake(text, code)));
        }
        for (method, before, after) in [
            ("completion", "on stop -> ", ""),
            ("hover", "on stop -> S3", ""),
            ("semanticTokens/full", "on stop -> Idle", ""),
            ("rename", "on stop -> I", "dle"),
        ] {
            report(method, ROUNDS / 5, |_| session.request(method, before, after));
        }
    }
    assert!(slowest <= TARGET_MS, "errors took {slowest:.0} ms, over the target of {TARGET_MS} ms");
}
