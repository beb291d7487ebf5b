//! Seeded logs, and their text in each format.

use std::fmt::Write;

use fastrand::Rng;

/// A time, a case and an event.
pub type Row = (u64, u64, &'static str);

pub fn regular_case(rng: &mut Rng) -> Vec<&'static str> {
    let checks =
        (0..rng.usize(1..=4)).flat_map(|_| ["check", "fix"].into_iter().take(rng.usize(1..=2)));
    ["register"].into_iter().chain(checks).chain(["decide", "pay"]).collect()
}

pub fn nested_case(rng: &mut Rng, depth: u32) -> Vec<&'static str> {
    let mut events = vec!["call"];
    events.extend(std::iter::repeat_n("work", rng.usize(..3)));
    for _ in 0..if depth < 5 { rng.usize(..3) } else { 0 } {
        events.extend(nested_case(rng, depth + 1));
    }
    events.push("return");
    events
}

/// Grouped by case. In time order, hundreds of cases are open at once.
pub fn log(size: usize, case: impl Fn(&mut Rng) -> Vec<&'static str>) -> Vec<Row> {
    let mut rows = Vec::new();
    let rng = &mut Rng::with_seed(1);
    for key in 0.. {
        let mut time = key;
        for event in case(rng) {
            time += rng.u64(1..=200);
            rows.push((time, key, event));
        }
        if rows.len() >= size {
            break;
        }
    }
    rows
}

/// One request is open at a time, or with `crowd` that many start at each tick.
pub fn requests(size: usize, crowd: Option<u64>) -> Vec<Row> {
    let mut rng = Rng::with_seed(1);
    let both = |case| {
        let time = crowd.map_or(case * 12, |crowd| case / crowd);
        [(time, case, "request"), (time + rng.u64(3..=10), case, "reply")]
    };
    sorted((0..size as u64 / 2).flat_map(both).collect())
}

pub fn sorted(mut rows: Vec<Row>) -> Vec<Row> {
    rows.sort_unstable();
    rows
}

pub fn csv(rows: &[Row]) -> String {
    let lines = rows.iter().map(|(time, case, event)| format!("{time},case-{case},{event}\n"));
    std::iter::once("time,case,event\n".to_owned()).chain(lines).collect()
}

pub fn json_lines(rows: &[Row]) -> String {
    let line = |(time, case, event): &Row| {
        format!("{{\"time\":{time},\"case\":\"case-{case}\",\"event\":\"{event}\"}}\n")
    };
    rows.iter().map(line).collect()
}

pub fn xes(rows: &[Row]) -> String {
    let mut text = String::from("<log>\n");
    for trace in rows.chunk_by(|a, b| a.1 == b.1) {
        _ = writeln!(text, "<trace><string key=\"concept:name\" value=\"case-{}\"/>", trace[0].1);
        for (time, _, event) in trace {
            let date = jiff::Timestamp::from_second(*time as i64).unwrap();
            _ = writeln!(
                text,
                "<event><string key=\"concept:name\" value=\"{event}\"/><date key=\"time:timestamp\" value=\"{date}\"/></event>"
            );
        }
        text.push_str("</trace>\n");
    }
    text + "</log>\n"
}
