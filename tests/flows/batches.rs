//! A long file is read in batches, by short cuts and on two threads. A stream is read one record at
//! a time by the general readers. Both must say the same.

use fastrand::Rng;

use crate::common::{counts, project};
use crate::support::{Outcome, Project, seeds};

const SPEC: &str = "flow F { event a, b, c  rule S = a (b @ 0.5 | S)* c }
property P by case { event a, b(n: int), c  whenever a expect c within 0..=900  never b if b.n > 98 }";
/// Enough for the second thread to start, and to get well ahead.
const ROWS: usize = 40_000;
const FLAGS: &str = "--order file --max-violations 0 --format json";

struct Row {
    time: String,
    case: String,
    event: &'static str,
    n: String,
}

fn rows(rng: &mut Rng) -> Vec<Row> {
    let has_dates = rng.bool();
    let row = |at: usize| Row {
        time: match has_dates {
            true => format!("2024-02-29T{:02}:{:02}:{:02}Z", at / 3_600, at / 60 % 60, at % 60),
            false => format!("{at}{}", ["", ".5", ".25", "e0", ".0000000001"][rng.usize(..5)]),
        },
        case: format!(
            "{}{}",
            ["k", "k", "é", "e\u{301}"][rng.usize(..4)],
            at / 900 + rng.usize(..9)
        ),
        event: ["a", "a", "b", "c"][rng.usize(..4)],
        n: rng.u32(..100).to_string(),
    };
    let mut rows: Vec<Row> = (0..ROWS).map(row).collect();
    // Two slips near each other, of which only the first may be reported.
    let first = rng.usize(..ROWS - 3_000);
    for at in [first, first + rng.usize(..3_000)] {
        match rng.usize(..12) {
            0 => rows[at].time = "soon".into(),
            1 => rows[at].time.clear(),
            2 => rows[at].case.clear(),
            3 => (rows[at].event, rows[at].n) = ("b", "many".into()),
            4 => rows[at].case.push_str("\",\"x"),
            5 => rows[at].case.push('\0'),
            _ => {}
        }
    }
    rows
}

fn csv(rows: &[Row], rng: &mut Rng) -> String {
    let line = |Row { time, case, event, n }: &Row| match rng.usize(..40) {
        0 => format!("\"{time}\",\"{case}\",\"{event}\",\"{n}\",\"x,y\"\n"),
        1 => format!(" {time} ,\t{case}\u{a0}, \"{event}\" ,{n},\r\n"),
        2 => format!("{time},{case},{event},{n},\"two\n1,k1,c,0,\"\"lines\"\"\"\n"),
        3 => format!("\n,,,,\n \"\",,, ,\n{time},{case},{event},{n},5\" disk,,\n"),
        _ => format!("{time},{case},{event},{n},\n"),
    };
    std::iter::once("time,case,event,n,note\n".to_owned()).chain(rows.iter().map(line)).collect()
}

fn json_lines(rows: &[Row], rng: &mut Rng) -> String {
    let line = |Row { time, case, event, n }: &Row| {
        let time = if time.parse::<f64>().is_ok() { time.clone() } else { format!("\"{time}\"") };
        let head = format!("{{\"time\":{time},\"case\":\"{case}\"");
        let tail = "}\n";
        match rng.usize(..40) {
            0 => {
                format!("{head}, \"fields\": {{\"n\": \"{n}\"}}, \"event\": \" {event}\" {tail}\n")
            }
            1 => format!("{head},\"event\":\"\\u006{}\",\"n\":\"{n}\"{tail}", rng.u8(1..=3)),
            2 => format!("{head},\"event\":\"{event}\",\"n\":\"{n}\",\"x\":[1,{{}}]{tail}"),
            3 => format!("{head},\"event\":\"{event}\",\"n\":\"{n}\",\"x\":null{tail}"),
            4 => format!("{head},\"event\":\"{event}\",\"n\":\"{n}\",\"event\":\"{event}\"{tail}"),
            _ => format!("{head},\"event\":\"{event}\",\"n\":\"{n}\"{tail}"),
        }
    };
    rows.iter().map(line).collect()
}

/// The status, the report and the error, apart from the name of the trace.
fn said(outcome: Outcome) -> (i32, String, String) {
    let error = outcome.stderr.rfind("error: ").filter(|_| outcome.status == 2);
    let error = error.map_or("", |at| &outcome.stderr[at..]);
    let [report, error] = [&outcome.stdout, error].map(|text| text.replace("<stdin>", "log"));
    (outcome.status, report, error)
}

/// Gives the status and the error.
#[track_caller]
fn assert_same_every_way(project: &Project, log: &str, flags: &str) -> (i32, String) {
    project.write("log", log);
    let streamed = said(project.run_with_input(&format!("monitor s.assay - {FLAGS} {flags}"), log));
    for threads in [1, 2] {
        let line = format!("monitor s.assay log {FLAGS} {flags} --threads {threads}");
        let read = said(project.run(&line));
        assert_eq!((read.0, &read.2), (streamed.0, &streamed.2), "{line}");
        assert!(read.1 == streamed.1, "the reports differ: {line}");
    }
    (streamed.0, streamed.2)
}

#[test]
fn a_file_on_one_thread_or_two_says_what_a_stream_does() {
    let project = project(&[("s.assay", SPEC)]);
    let mut statuses = Vec::new();
    for seed in seeds(8) {
        let rng = &mut Rng::with_seed(seed);
        let log = [csv, json_lines][seed as usize % 2](&rows(rng), rng);
        let flags = ["", "--reuse-keys", "--complete"][seed as usize % 3];
        statuses.push(assert_same_every_way(&project, &log, flags).0);
    }
    assert!(statuses.contains(&1) && statuses.contains(&2), "{statuses:?}");
}

#[test]
fn a_bad_line_among_lines_like_it_is_reported() {
    let project = project(&[("s.assay", SPEC)]);
    let json = |time: &str| format!("{{\"time\":{time},\"case\":\"k\",\"event\":\"a\"}}\n");
    let times = ["01", "1.", ".5", "+1", "1e", "-", "nul", "truer", "\"1\t\"", "\"\\x\"", "1}"];
    let objects = times.map(|time| (json("1").repeat(21), json(time), json("1")));
    let rows = ["1,k", "1,k,a,b", "1,k,\"a\"b", "1,\"k,a", "1,\"k,a\"", "1,,a", ",k,a", "1:,k,a"];
    let table = format!("time,case,event\n{}", "1,k,a\n".repeat(20));
    let rows = rows.map(|row| (table.clone(), format!("{row}\n"), "1,k,a\n".to_owned()));
    for (before, bad, after) in objects.into_iter().chain(rows) {
        let log = [before, bad.clone(), after.repeat(30)].concat();
        let (status, error) = assert_same_every_way(&project, &log, "");
        assert!(status == 2 && error.contains("log:22: "), "{bad}{error}");
    }
}

#[test]
fn a_column_that_comes_later_is_still_missing_where_it_is_needed() {
    let project = project(&[("s.assay", "flow F { event a  otherwise ignore  rule S = a+ }")]);
    let log = ["{\"event\":\"x\"}\n".repeat(50), "{\"event\":\"a\"}\n{\"case\":1}\n".into()];
    let (_, error) = assert_same_every_way(&project, &log.concat(), "");
    assert!(error.contains("log:51: the trace has no column `case`"), "{error}");
}

/// Only the XML parser reads attributes in single quotes.
#[test]
fn xes_says_the_same_with_and_without_the_short_cut() {
    let project = project(&[("s.assay", SPEC)]);
    for seed in seeds(6) {
        let rng = &mut Rng::with_seed(seed);
        let mut log = String::from("<log>");
        let rows = rows(rng);
        for trace in rows[rng.usize(..ROWS - 4_000)..][..4_000].chunks(9) {
            log += &format!("<trace><id key=\"concept:name\" value=\"{}\"/>", trace[0].case);
            for Row { time, event, n, .. } in trace {
                let more = match rng.usize(..8_000) {
                    0 => "<int key=\"n\" value=\"100\"/>",
                    1..200 => "<!-- </event> -->",
                    200..400 => "<list key=\"x\"><int key=\"n\" value=\"7\"/></list>",
                    400..600 => "\n<string key=\"x\" value=\"a &amp; b/>\" />",
                    _ => "",
                };
                let blank = ["", "\n\t", "\r\n\n"][rng.usize(..3)];
                log += &format!(
                    "{blank}<event>{blank}<date key=\"time:timestamp\" value=\"{time}\"/>{more}\
                     <string key=\"concept:name\" value=\"{event}\"/><int key=\"n\" value=\"{n}\"/></event>"
                );
            }
            log += "</trace>";
        }

        let [usual, parsed] = ["\"", "'"].map(|quote| {
            project.write("log", log.replace('"', quote) + "</log>");
            said(project.run(&format!("monitor s.assay log {FLAGS}")))
        });
        assert!(usual == parsed, "seed {seed}: {}{}", usual.2, parsed.2);
    }
}

#[test]
fn many_keys_stay_apart_while_they_come_and_go() {
    let project = project(&[("s.assay", "flow F { event a, b  rule S = a b }")]);
    let rng = &mut Rng::with_seed(1);
    let mut log = String::from("case,event\n");
    let mut is_open = vec![false; 5_000];
    let mut finished = 0;
    for _ in 0..ROWS {
        let key = rng.usize(..is_open.len());
        log += &format!("{key},{}\n", if is_open[key] { 'b' } else { 'a' });
        finished += u64::from(is_open[key]);
        is_open[key] ^= true;
    }

    project.write("log", log);
    let open = is_open.iter().filter(|&&is_open| is_open).count() as u64;
    assert_eq!(counts(&project.json("monitor s.assay log --reuse-keys"), 0), [finished, 0, open]);
}
