//! Traces as people save them, and traces that are damaged.

use std::io::Write;

use serde_json::{Value, json};

use crate::common::project;
use crate::snapshot;
use crate::support::Project;

const SPEC: &str =
    "flow F { event öffnen, \"pay, now\", close  rule S = öffnen \"pay, now\" close }";
/// Out of order, so that a misread time changes the result.
const ROWS: [[&str; 3]; 5] = [
    ["2024-02-03 09:00:00", "1", "pay, now"],
    ["2024-01-04 15:30:00", "1", "öffnen"],
    ["2024-03-02 00:10:00", "1", "close"],
    ["2024-03-14 13:00:00", "2", "close"],
    ["2024-03-14 12:00:00", "2", "öffnen"],
];

fn table(header: &str, row: impl Fn(&str, &str, &str) -> String) -> String {
    ROWS.iter().fold(format!("{header}\n"), |text, [time, case, event]| {
        text + &row(time, case, event) + "\n"
    })
}

fn csv() -> String {
    dated(str::to_owned)
}

fn dated(write: impl Fn(&str) -> String) -> String {
    table("time,case,event", |time, case, event| format!("\"{}\",{case},\"{event}\"", write(time)))
}

fn json_lines() -> String {
    table("", |time, case, event| {
        json!({"time": time, "event": event, "fields": {"case": case, "time": 1}}).to_string()
    })
}

fn xes() -> String {
    let event = |[time, _, event]: &[&str; 3]| {
        format!(
            "<event>\n<string key='event' value='x'/><date key='time:timestamp' value='{time}'/><string key='concept:name' value='{}'><int key='concept:name' value='0'/></string></event>\n",
            event.replace(',', "&#44;")
        )
    };
    let traces = [&ROWS[..3], &ROWS[3..]].map(|rows| {
        format!(
            "<trace><string key='concept:name' value='{}'/>\n{}</trace>\n",
            rows[0][1],
            rows.iter().map(event).collect::<String>()
        )
    });
    format!("<?xml version='1.0' encoding='UTF-8'?>\n<log>\n{}</log>\n", traces.concat())
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn latin(text: &str) -> Vec<u8> {
    text.replace("UTF-8", "ISO-8859-1").chars().map(|c| u8::try_from(c).unwrap()).collect()
}

fn item(trace: impl AsRef<[u8]>, flags: &str) -> Value {
    let folder = project(&[("a.assay", SPEC)]);
    folder.write("log", trace);
    folder.json(&format!("monitor a.assay log {flags}"))["items"][0].take()
}

#[track_caller]
fn assert_reads_like_the_clean_file(trace: impl AsRef<[u8]>, flags: &str) {
    let item = item(&trace, flags);
    let found = json!([
        item["pass"],
        item["fail"],
        item["violations"][0]["record"],
        item["violations"][0]["time"]
    ]);
    assert_eq!(
        found,
        json!([1, 1, 4, 1_710_421_200]),
        "{}",
        String::from_utf8_lossy(trace.as_ref())
    );
}

#[test]
fn every_format_in_every_encoding() {
    for text in [csv(), json_lines(), xes()] {
        let utf16 = |order: fn(u16) -> [u8; 2], text: &str| {
            text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
        };
        let (front, back) = text.as_bytes().split_at(20);
        for bytes in [
            text.clone().into(),
            format!("\u{feff}{text}").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('ö', "o\u{308}").into(),
            text.trim_end().into(),
            utf16(u16::to_le_bytes, &format!("\u{feff}{text}")),
            utf16(u16::to_be_bytes, &text),
            latin(&text),
            [gzip(front), gzip(back)].concat(),
        ] {
            assert_reads_like_the_clean_file(bytes, "");
        }
    }
}

#[test]
fn tables_as_spreadsheets_write_them() {
    for text in [
        table("Timestamp;Case ID;ACTIVITY;", |time, case, event| format!("{time};{case};{event};")),
        table("sep=|\ntime:timestamp|case:concept:name|concept:name", |time, case, event| {
            format!("{time}|{case}|{event}")
        }),
        table("Export, March\n\n\ttime \t case\tevent", |time, case, event| {
            format!("0\t {time}\t{case} \t{event}\n\t\t\t")
        }),
        table("date, time, case, event, note", |time, case, event| {
            format!("{}, {case}, \"{event}\", \"a\n\"\"b\"\"\"", time.replace(' ', ", "))
        }),
    ] {
        assert_reads_like_the_clean_file(text, "");
    }
    let renamed = csv().replacen("time,case,event", "wann,wer,was", 1);
    assert_reads_like_the_clean_file(
        renamed,
        "--column time=wann --column case=wer --column event=was",
    );
}

#[test]
fn a_date_and_a_time_of_day_are_joined() {
    for (names, between, flags) in [
        ("Start Date,Start Time", ",", ""),
        ("Day,Time", ",", ""),
        ("Date,Hour", ",", ""),
        ("Date,Time", " 00:00:00,", ""),
        ("Tag,Time", ",", "--column date=Tag"),
        ("Date,Zeit", ",", "--column time=Zeit"),
    ] {
        let text = table(&format!("{names},case,event"), |time, case, event| {
            format!("{},{case},\"{event}\"", time.replace(' ', between))
        });
        assert_reads_like_the_clean_file(&text, flags);
        let dotted = text.replace(" 00:00:00", "").replace(":00,", ",").replace(':', ".");
        let (date, time) = names.split_once(',').unwrap();
        if !names.contains(' ') {
            assert_reads_like_the_clean_file(
                dotted,
                &format!("--column date={date} --column time={time}"),
            );
        }
    }
}

#[test]
fn a_title_with_the_names_of_columns_is_no_header() {
    for title in ["Case,Event", "case,event,,", "By; case; event"] {
        assert_reads_like_the_clean_file(format!("{title}\n\n{}", csv()), "");
    }
}

#[test]
fn dates_in_every_form() {
    let forms = [
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y/%m/%d %H:%M",
        "%d.%m.%Y %H:%M:%S",
        "%d/%m/%Y %H:%M",
        "%-m/%-d/%Y %-I:%M:%S %p",
        "%d %b %Y %H:%M",
        "%B %-d, %Y %H:%M UTC",
        "%s",
        "%-m/%-d/%y %-I:%M %p",
        "%d.%m.%y %H:%M",
        "%d-%b-%y %H:%M",
        "%Y%m%dT%H%M%SZ",
    ];
    let instant = |time: &str| format!("{time}Z").parse::<jiff::Timestamp>().unwrap();
    for form in forms {
        assert_reads_like_the_clean_file(
            dated(|time| instant(time).strftime(form).to_string()),
            "",
        );
    }
    let west = jiff::tz::Offset::from_seconds(-12_600).unwrap();
    assert_reads_like_the_clean_file(
        dated(|time| instant(time).display_with_offset(west).to_string()),
        "",
    );
    assert_reads_like_the_clean_file(
        dated(|time| instant(time).as_millisecond().to_string()),
        "--time-unit ms",
    );
}

#[test]
fn numbers_are_exact() {
    for (text, unit, seconds) in [
        ("1700000000.000000001", "s", "1700000000.000000001"),
        ("1.5e-1", "min", "9"),
        ("-0,25", "h", "-900"),
        ("0.30000000000000004", "s", "0.3"),
    ] {
        let folder =
            project(&[("a.assay", SPEC), ("log", &format!("time;case;event\n{text};1;close\n"))]);
        let report = folder
            .run(&format!("monitor a.assay log --format json --time-unit {unit}"))
            .stdout
            .replace(' ', "");
        assert!(report.contains(&format!("\"time\":{seconds},")), "{text}: {report}");
    }
}

#[test]
fn characters_and_line_ends_may_straddle_two_reads() {
    for padding in 0..12 {
        let rows: String = (0..5_000).map(|case| format!("{case},öffnen\r\n")).collect();
        let trace = format!("{}case,event\r\n{rows}0,x\r\n", " ".repeat(65_504 + padding));
        let item = item(trace, "");
        assert_eq!(
            json!([item["unresolved"], item["violations"][0]["line"]]),
            json!([4_999, 5_002])
        );
    }
}

#[test]
fn quoting_is_read_as_the_csv_crate_writes_it() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut writer = csv::Writer::from_writer(b"case,event\n".to_vec());
    let mut name = || {
        format!(
            "<{}>",
            (0..rng.usize(..6))
                .map(|_| rng.choice("\",\n ;xé".chars().collect::<Vec<_>>()).unwrap())
                .collect::<String>()
        )
    };
    let names: Vec<String> = (0..300).map(|_| name()).collect();
    for (case, name) in names.iter().enumerate() {
        writer.write_record([&case.to_string(), name]).unwrap();
    }
    let item = item(writer.into_inner().unwrap(), "--max-violations 0");
    let events: Vec<&str> = item["violations"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["event"].as_str().unwrap())
        .collect();
    assert_eq!(events, names);
}

#[test]
fn damage_is_an_error_with_its_line() {
    let whole = gzip(csv().as_bytes());
    let cut_xes = xes().replace("</log>", "");
    let traces: [&[u8]; 33] = [
        b"",
        b"case,event\n",
        b"case,evnt\n1,close\n",
        b"case,event\n1,close\n2\n",
        b"case,event\n1,pay, now\n",
        b"case,event\n1,\"close\n2,close\n",
        b"case,event\n1,\"close\" now\n",
        b"case,event\n1,close\n,close\n",
        b"case,event\n1,\xc3\xb6ffnen\n2,\xf6ffnen\n",
        b"case,event\n1,close\0\n",
        b"case,event,start time,end time\n1,close,1,2\n",
        b"case,event,time,timestamp\n1,close,1,2\n",
        b"case,event,time,due\n1,close,9:00,2024-03-12\n",
        b"case,event,date,at\n1,close,2024-03-12,9:00\n",
        b"case,event,date,time\n1,close,2024-03-12,09.00\n",
        b"case,event,date\n1,close,20240312\n",
        b"case,event,date\n1,close,24-03-12\n",
        b"time,case,event\n1,1,close\n,2,close\n",
        b"time,case,event\n2024-02-30,1,close\n",
        b"time,case,event\n3/4/2024,1,close\n",
        b"time,case,event\n13/4/2024,1,close\n4/13/2024,1,close\n",
        b"time,case,event\n2024-01-01T10:00Z,1,close\n2024-01-01T10:00,1,close\n",
        b"time,case,event\n1700000000000,1,close\n",
        b"time;case;event\n999,5;1;close\n1.200;1;close\n",
        b"```csv\ncase,event\n1,close\n```\n",
        b"// note\n{\"case\":1,\"event\":\"close\"}\n",
        b"{\"case\":1,\"event\":\"close\"}\n{\"case\":1,\"event\":\n",
        b"{\"case\":1,\"event\":\"close\"}\n{\"case\":1,\"event\":\"close\",\"time\":0}\n",
        b"{\"id\":1,\"event\":\"close\"}\n",
        b"[{\"case\":1,\"event\":\"close\"}]\n",
        b"<log>\n<trace>\n</log>\n",
        cut_xes.as_bytes(),
        &whole[..whole.len() - 4],
    ];

    let folder = project(&[("a.assay", SPEC)]);
    let errors = traces.map(|trace| {
        folder.write("log", trace);
        let run = folder.run("monitor a.assay log");
        assert_eq!((run.status, run.stdout.as_str()), (2, ""));
        let input = if trace.len() < 80 {
            trace.escape_ascii().to_string()
        } else {
            "(a file that is cut short)".into()
        };
        format!("{input}\n{}", run.stderr)
    });
    snapshot!(errors.join("\n"));
}

#[test]
fn a_value_that_where_cannot_read_is_an_error() {
    let spec = "flow F where cost > 5 { event a  rule S = a }";
    let errors = ["\"1,234\"", "", "\"1,5\"\n2,a,1.200"].map(|cost| {
        crate::common::shown(
            &[("a.assay", spec), ("log.csv", &format!("case,event,cost\n1,a,{cost}\n"))],
            "monitor a.assay log.csv",
        )
    });
    snapshot!(errors.join("\n"));
}

/// The exit status and the error of a rule that each true reading of these logs breaks.
fn on_a_late_shipment(log: &str, flags: &str) -> (i32, String) {
    let spec =
        "property P { event pay(amount: real), ship  whenever pay expect ship within 0..=1h }";
    let folder = Project::with("p.assay", spec);
    folder.write("log", log.replace('|', "\n"));
    let outcome = folder.run(&format!("monitor p.assay log {flags}"));
    (outcome.status, outcome.stderr)
}

#[test]
fn no_part_of_a_time_is_dropped() {
    for log in [
        "event,date,time|pay,2024-03-14,1900-01-01 09:00:00|ship,2024-03-15,1900-01-01 09:30:00",
        "event,date,time,AM/PM|pay,2024-03-14,9:00,AM|ship,2024-03-14,9:30,PM",
        "event,time,timezone|pay,2024-03-14 09:00,+01:00|ship,2024-03-14 09:30,-05:00",
        "event,time,timezone|pay,2024-03-14 09:00,CET|ship,2024-03-14 10:30,CET",
        "event,date,time|pay,2024-03-14T00:00:00Z,09:00|ship,2024-03-15T00:00:00Z,09:30",
        "event,date,clock|pay,2024-03-14,9 AM|ship,2024-03-14,3 p.m.",
        "event;time|pay;Thu, 14 Mar 2024 09:00:00 GMT|ship;Thursday, 14 Mar 2024 19:00:00 GMT",
        "event,time|pay,03.04.2024 09:00|ship,03.14.2024 09:00",
        "event,day,time|pay,1,09:00|ship,1,10:30",
        "event,day,time|pay,1,80|ship,2,90000",
        "event\ttime|pay\t1,125|ship\t4000,5",
    ] {
        assert_eq!(on_a_late_shipment(log, ""), (1, String::new()), "{log}");
    }
}

#[test]
fn a_time_in_doubt_names_the_flag_that_settles_it() {
    // Each log, the flags that settle its times, and the exit status with those flags.
    let cases = [
        ("event,day,time|pay,Mon,09:00|ship,Tue,09:30", "--column date=", 0),
        ("event,year,month,day,time|pay,2024,3,14,09:00|ship,2024,4,14,09:30", "--column date=", 0),
        ("event,date,time|pay,45365,0.375|ship,45366,0.395", "--column date=", 0),
        ("event,date,time|pay,2024-03-14,0900|ship,2024-03-15,0930", "--column date=date", 1),
        (
            "event,Datum,time|open,,08:00|pay,2024-03-14,09:00|ship,2024-03-15,09:30",
            "--column date=",
            0,
        ),
        (
            "event,date,Uhr|open,2024-03-14,|pay,2024-03-14,09:00|ship,2024-03-14,15:30",
            "--column time=date",
            0,
        ),
        (
            "event,date,hour|pay,2024-03-14,9|ship,2024-03-14,15",
            "--column date=date --column time=hour",
            1,
        ),
        ("event,timestamp,time|pay,0,0|ship,9999,1", "--column time=timestamp", 1),
        ("event,time,Time|pay,0,1|ship,2,9999", "--column time=Time", 1),
        (
            r#"{"event":"pay","time":0}|{"event":"ship","time":1,"ts":9999}"#,
            "--column time=time",
            0,
        ),
        (
            "event,time,tz|pay,2024-03-14 09:00,CET|ship,2024-03-14 09:30,EST",
            "--column time=time",
            0,
        ),
        ("event,time|pay,23:00|ship,02:00", "--column date=", 0),
        ("event,time|pay,45362.375|ship,45365.5", "--time-unit d", 1),
        ("event;time|pay;0|ship;7.200", "--decimal-mark point", 0),
        ("event\ttime|pay\t0|ship\t7,200", "--decimal-mark comma", 0),
    ];

    let mut shown = String::new();
    for (log, flags, status) in cases {
        let (refused, error) = on_a_late_shipment(log, "");
        assert_eq!((refused, on_a_late_shipment(log, flags).0), (2, status), "{log}");
        assert!(error.replace('"', "").contains(flags) || flags.ends_with("time=time"), "{error}");
        shown += &format!("{log}\n{error}\n");
    }
    snapshot!(shown);
}

#[test]
fn a_field_is_read_by_the_decimal_mark_of_its_file() {
    let spec = "property P { event pay(amount: real, n: int)  never pay if pay.amount > 1000.0 || pay.n > 4 }";
    let folder = Project::with("p.assay", spec);
    for (rows, status) in [
        ("0,5;pay;950;4,0|1,5;pay;1.200;1", 2),
        ("0;pay;950;1.000", 2),
        ("0;pay;1,200;4,0", 0),
        ("0;pay;1.200;1|1;pay;2.5;1", 0),
    ] {
        folder.write("log", format!("time;event;amount;n\n{}", rows.replace('|', "\n")));
        assert_eq!(folder.run("monitor p.assay log").status, status, "{rows}");
    }
}

#[test]
fn a_twin_of_a_declared_event_is_pointed_out_among_any_number_of_names() {
    let folder = Project::with("p.assay", "property P { event start, crash  never crash }");
    let others: String = (0..3_000).map(|it| format!("note {it}\n")).collect();
    for twin in ["Crash", "crash\u{200b}"] {
        folder.write("log", format!("event\nstart\n{others}{twin}\n"));
        assert!(folder.run("monitor p.assay log").exits(0).contains("from the declared `crash`"));
    }
}
