//! Times that are spread over columns, or that could be read in more than one way.

use crate::snapshot;
use crate::support::{Outcome, Project};

/// The outcome of a rule that passes only if `b` follows `a` after exactly `gap`. A `|` ends a line.
fn with_gap(gap: &str, log: &str, flags: &str) -> Outcome {
    let spec = format!("property P {{ event a, b  whenever a expect b within {gap}..={gap} }}");
    let project = Project::with("p.assay", spec);
    let log = log.replace('|', "\n") + "\n";
    project.write("log", &log);
    let outcome = project.run(&format!("monitor p.assay log --complete {flags}"));
    if !flags.contains("--order") {
        let streamed = project
            .run_with_input(&format!("monitor p.assay - --complete --reorder 9999d {flags}"), &log);
        assert!(streamed.status == outcome.status || streamed.status == 2, "{log}{streamed:?}");
    }
    outcome
}

#[test]
fn every_part_of_a_time_is_read() {
    const YEAR_FIRST: &str = "--date-order year-first";
    for (gap, log, flags) in [
        ("86401s", "event,Date,Time|a,2024-01-31,105958|b,2024-02-01,105959", ""),
        ("2s", "event,Date,Time|a,20240131,235959|b,20240201,1", ""),
        (
            "86400.5s",
            "event,Start Date,Start Time|a,31.01.2024,090000.25|b,01.02.2024,090000.75",
            "",
        ),
        ("25h", "event,date,clock|a,2024-01-31,090000|b,2024-02-01,100000", ""),
        ("25h", "event,date,hour|a,20240131,9:00|b,20240201,10:00", ""),
        ("7s", "event,date,time|a,2024-01-31,14.05.00|b,2024-01-31,14.05.07", ""),
        ("10min", "event,date,time|a,2024-01-31,2355|b,2024-02-01,5", "--column date=date"),
        ("2s", "event,date,time|a,2024-01-31,95959|b,2024-01-31,100001", "--column date=date"),
        ("1d", "event,date,time|a,2024-03-14,12/30/1899 9:00|b,2024-03-15,12/30/1899 9:00", ""),
        ("12h", "event,date,time,half|a,2024-03-14,9:00,a.m.|b,2024-03-14,9:00,p.m.", ""),
        ("6h", "event,time,offset|a,2024-03-14 09:00,+0100|b,2024-03-14 09:00,-0500", ""),
        ("3s", "event,date,time|a,24/03/09,23:59:58|b,24/03/10,00:00:01", YEAR_FIRST),
        ("3s", "event,date,time|a,991231,235958|b,000101,000001", YEAR_FIRST),
        ("1d", "event,time|a,24-Mar-09|b,24-Mar-10", YEAR_FIRST),
        ("2s", "event,time|a,20240131235959|b,20240201000001", YEAR_FIRST),
        ("1h", "event,time|a,2024013123|b,2024020100", YEAR_FIRST),
        ("2ms", "event,time|a,20240131235959999|b,20240201000000001", YEAR_FIRST),
        ("1d", "event,time|a,24/03/09 10:00|b,25/03/09 10:00", ""),
        ("1d", "event,date|a,14.03.24|b,15.03.24", ""),
        ("1s", "event,time|a,31/Jan/2024:14:05:00 +0100|b,31/Jan/2024:13:05:01 +0000", ""),
        ("1s", "event,time|a,20240131-14:05:00|b,20240131-14:05:01", ""),
        ("1500us", "00:00:10:000:0.25 a 1|00:00:10:001:7.5e-01 b 1", ""),
        ("1s", "\"event\",\"Time|Stamp\",\"a|\"\"long\"\"|note\"|a,1,x|b,2,y", ""),
        ("1s", "\"An open quote|event,time|a,1|\"b\",2", ""),
    ] {
        with_gap(gap, log, flags).exits(0);
    }
}

#[test]
fn a_column_that_only_resembles_part_of_a_time_is_left_alone() {
    for log in [
        "event,time,date|a,1710406800,2024-03-14|b,1710406860,2024-03-14",
        "event,time,due|a,0,2024-03-14|b,60,2024-03-15",
        "event,time,due|a,120,2024-03-14|b,180,2024-03-15",
        "event,time,day|a,86399,1|b,86459,2",
        "event,time,zone|a,2024-03-14 09:00,WEST|b,2024-03-14 09:01,EAST",
        "event,time,offset|a,2024-03-14 09:00,14|b,2024-03-14 09:01,15",
        "event,time,ms|a,2024-03-14 09:00:00,12|b,2024-03-14 09:01:00,4500",
        "event,time,ms|a,2024-03-14 09:00:00.5,12|b,2024-03-14 09:01:00.5,45",
        "event,time,minute|a,2024-03-14 09:00,0|b,2024-03-14 09:01,1",
        "event,time,AM/PM|a,2024-03-14 14:00,PM|b,2024-03-14 14:01,PM",
        "event,time,took|a,2024-03-14 00:00:00,0:05:00|b,2024-03-14 00:01:00,0:07:00",
        "event,time,date|a,2024-03-14 09:00,2024-03-14|b,2024-03-14 09:01,2024-03-14",
    ] {
        assert!(!with_gap("1min", log, "").exits(0).contains("note"), "{log}");
    }
}

#[test]
fn what_may_be_part_of_a_time_is_refused_or_noted() {
    // Each log, and the flags that should turn its refusal into a note, or none to try.
    let cases = [
        ("event,date,time|a,2024-01-31,95958|b,2024-02-01,95959", "--column date="),
        ("event,date,time|a,2024-01-31,105958000|b,2024-02-01,105959000", "--column date="),
        ("event,Datum,time|a,31.01.2024,105958|b,01.02.2024,105959", "--column date="),
        ("event,Datum,time|a,31.01.2024,1405|b,01.02.2024,1406", "--column date="),
        ("event,weekday,time|a,Mon,105958|b,Tue,105959", "--column date="),
        ("event,day,time|a,1,105958|b,2,105959", "--column date="),
        ("event,sim day,time|a,1,9:00|b,2,9:01", "--column date="),
        ("event,Tag,time|x,n/a,8:00|a,2024-03-14,9:00|b,2024-03-15,9:01", "--column date="),
        ("event,logged,time|a,2024-03-14 09:00,9:00|b,2024-03-15 09:01,9:01", "--column date="),
        (
            "event,date,time|a,2024-03-14,2025-06-01 09:00|b,2024-03-15,2025-06-01 09:01",
            "--column date=",
        ),
        ("event,date,Uhrzeit|a,2024-03-14,0900|b,2024-03-14,1500", "--column time=date"),
        (
            "event,date,hour|a,2024-03-14T00:00:00+01:00,9:00|b,2024-03-14T00:00:00+01:00,15:00",
            "--column time=date",
        ),
        ("event,time,half|x,8:00,|a,9:00,AM|b,9:01,PM", "--column time=time"),
        ("event,time,AM/PM|x,8:00,|a,9:00,AM|b,9:01,PM", ""),
        ("event,time,Tageszeit|a,9:00,vorm.|b,9:01,nachm.", "--column time=time"),
        ("event,time,A/P|a,9:00,A|b,9:01,P", ""),
        ("event,time,tz|a,2024-03-14 09:00,|b,2024-03-14 09:01,-05:00", "--column time=time"),
        ("event,time,offset|a,2024-03-14 09:00,+1|b,2024-03-14 09:01,+2", "--column time=time"),
        ("event,time,AM/PM|a,9:00,AM|b,9:01,", ""),
        (r#"{"event":"a","time":"9:00"}|{"event":"b","time":"9:01","ampm":"pm"}"#, ""),
        (
            "event,time,offset|x,2024-03-14 08:00,|a,2024-03-14 09:00,+01:00|b,2024-03-14 09:01,-05:00",
            "--column time=time",
        ),
        ("event,time,offset|a,2024-03-14 09:00,60|b,2024-03-14 09:01,-300", "--column time=time"),
        ("event,time,zone|a,2024-03-14 00:00,CET|b,2024-03-14 00:01,EST", "--column time=time"),
        (
            "event,time,zone|a,2024-03-14 09:00,Europe/Oslo|b,2024-03-14 09:01,Asia/Seoul",
            "--column time=time",
        ),
        ("event,time,ms|a,2024-03-14 09:00:00,100|b,2024-03-14 09:00:01,900", "--column time=time"),
        ("event,time,nsec|a,1710406800,1|b,1710406801,900000000", "--column time=time"),
        ("event,time,second|a,9:00,1|b,9:01,59", "--column time=time"),
        ("event,date,hour,minute|a,2024-03-14,9:00,1|b,2024-03-14,9:00,59", ""),
    ];

    let mut shown = String::new();
    for (log, waiver) in cases {
        let refused = with_gap("1s", log, "");
        refused.exits(2);
        shown += &format!("{log}\n{}\n", refused.stderr);
        if !waiver.is_empty() {
            let waived = with_gap("1s", log, waiver);
            assert!(waived.stdout.contains("may be part of the time"), "{log}\n{waived:?}");
        }
    }
    snapshot!(shown);
}

#[test]
fn a_time_of_no_whole_form_is_refused() {
    for time in [
        "2024-0131T10:00",
        "202401-31T10:00",
        "2024-01-3110:00",
        "2024-01/31 10:00",
        "2024-01-31T",
        "2024-01-31T1405",
        "2024-01-31T14.25",
        "2024-01-31 14:05.25",
        "2024-01-31 14.05:00",
        "2024-01-31 014:05",
        "2024-01-31 24:00:01",
        "2024-01-31 14:05-15:05",
        "2024-01-31 14:05+01:",
        "2024-01-31 14:05Z+01:00",
        "2024-01-31T14:05[Europe/Paris]",
        "2024-01-31T14:05+01:00[+02:00]",
        "2024-01-31T14:05Z[!u-ca=hebrew]",
        "2023-366T10:00",
        "2024-W53-1T10:00",
        "Mon, 31 Jan 2024 10:00",
        "Jan 312024",
        "05:30.25",
    ] {
        let outcome = with_gap("1s", &format!("event;time|a;{time}"), "");
        assert!(outcome.status == 2 && outcome.stderr.contains(time), "{time}: {outcome:?}");
    }
}

#[test]
fn a_short_year_that_may_stand_first_needs_the_order() {
    let logs = [
        ("event,time|a,24/03/09 23:59|b,24/03/10 00:01", ""),
        ("event,time|a,23.12.31|b,24.01.01", ""),
        ("event,time|a,24-Mar-09|b,24-Mar-10", ""),
        ("event,time|a,12/03/09", ""),
        ("event,time|a,99/03/09", ""),
        ("event,time|a,14.05.00|b,14.05.07", ""),
        ("event,time|a,31/01/2024", "--date-order year-first"),
    ];
    let errors = logs.map(|(log, flags)| {
        let outcome = with_gap("1s", log, flags);
        outcome.exits(2);
        format!("{log} {flags}\n{}", outcome.stderr).replace(" \n", "\n")
    });
    snapshot!(errors.join("\n"));
}

#[test]
fn a_late_rival_is_found_by_the_short_cut_for_long_files() {
    let filler = "x,2024-03-14 08:00,|".repeat(30_000);
    let log = format!("event,time,half|{filler}a,2024-03-14 09:00,AM|b,2024-03-14 09:01,PM");
    assert!(with_gap("1min", &log, "").stderr.contains("log:30003: "));
}

#[test]
fn hours_beside_a_bare_date_are_noted() {
    let outcome = with_gap("1d", "event,date,hours|a,2024-03-14,9|b,2024-03-15,7.5", "");
    assert!(outcome.exits(0).contains("`hours` may be part of the time"));
}

#[test]
fn a_fraction_beside_the_time_stops_a_flow_only_if_it_changes_the_order() {
    let project = Project::with("f.assay", "flow F { event a, b  rule S = a b }");
    project.write("log", "case,event,time,ms\n1,a,5,100\n1,b,5,900\n");
    assert!(project.run("monitor f.assay log").exits(0).contains("`ms` may be part of the time"));
    project.write("log", "case,event,time,ms\n1,a,5,900\n1,b,5,100\n");
    project.run("monitor f.assay log").exits(2);
}

#[test]
fn a_part_of_the_time_is_found_under_other_names_and_in_other_forms() {
    const MORNINGS: [&str; 2] = ["10:00:00", "10:00:05"];
    const DAYS: [&str; 2] = ["2024-01-31", "2024-01-31"];
    const NIGHT: [&str; 2] = ["2024-10-27 02:30:00", "2024-10-27 02:30:05"];

    // The values of `time`, and the name and values of a column that holds another part of it.
    let cases = [
        (MORNINGS, "Datum", ["14. März 2024", "15. März 2024"]),
        (MORNINGS, "日付", ["2024年3月14日", "2024年3月15日"]),
        (MORNINGS, "Millitm", ["100", "900"]),
        (MORNINGS, "event_ms", ["100", "900"]),
        (MORNINGS, "Time (ms)", ["100", "900"]),
        (MORNINGS, "hundredths", ["10", "90"]),
        (DAYS, "Tid", ["09.00", "10.00"]),
        (NIGHT, "zone", ["Pacific Standard Time", "Eastern Standard Time"]),
        (NIGHT, "zone", ["ET", "PT"]),
        (NIGHT, "Zeitzone", ["Berlin", "London"]),
        (NIGHT, "utc_offset_ms", ["3600000", "0"]),
        (NIGHT, "DSTFlag", ["N", "Y"]),
        (MORNINGS, "dayNo", ["1", "2"]),
        (MORNINGS, "dt", ["45321", "45322"]),
        (MORNINGS, "when", ["Jan 30", "Jan 31"]),
        (MORNINGS, "when", ["30/01", "31/01"]),
        (MORNINGS, "wd", ["Mon", "Tue"]),
        (MORNINGS, "half", ["A", "P"]),
        (MORNINGS, "milli", ["100", "900"]),
        (MORNINGS, "time_ms", ["100", "900"]),
        (MORNINGS, "ms", ["100", ""]),
        (DAYS, "Stunde", ["10", "11"]),
        (DAYS, "event_hour", ["10", "11"]),
        (DAYS, "hhmm", ["1405", "1505"]),
        (DAYS, "seconds_since_midnight", ["10", "4000"]),
        (DAYS, "at", ["14h05", "15h05"]),
        (DAYS, "at", ["14:05:00+01:00", "15:05:00+01:00"]),
        (DAYS, "at", ["14:05:00:123", "15:05:00:123"]),
        (DAYS, "at", ["unknown", "15:05"]),
        (NIGHT, "tz_offset_minutes", ["120", "60"]),
        (NIGHT, "dst", ["1", "0"]),
        (NIGHT, "shift", ["+0200", "+0100"]),
        (NIGHT, "zone", ["SAST", "WAT"]),
        (["1700000000", "1700000001"], "ts_usec", ["100", "900000"]),
        (["34199", "34205"], "log_date", ["2024-01-31", "2024-02-01"]),
    ];

    for (times, name, values) in cases {
        let log =
            format!("event,time,{name}|a,{},{}|b,{},{}", times[0], values[0], times[1], values[1]);
        let outcome = with_gap("1s", &log, "");
        let is_named = outcome.stderr.contains(&format!("`{name}`"));
        assert!(outcome.status == 2 && is_named, "{log}\n{outcome:?}");
    }
}

#[test]
fn a_part_of_the_time_that_the_first_record_lacks_is_a_change() {
    for (log, name) in [
        (r#"{"event":"a","time":0}|{"event":"b","time":1,"nanos":500}"#, "`nanos`"),
        (r#"{"event":"a","time":"9:00"}|{"event":"b","time":"9:01","day":2}"#, "`day`"),
    ] {
        let outcome = with_gap("1s", log, "");
        assert!(outcome.status == 2 && outcome.stderr.contains(name), "{outcome:?}");
    }
}

#[test]
fn a_part_of_the_time_is_watched_though_the_spec_reads_it() {
    let rule = "{ event a, b  whenever a expect b within 0..=60 }";
    let by_day = format!("property P {rule} property Q by day {rule}");
    let by_date = format!("property P {rule} property Q by date {rule}");
    let on_hour = format!("property P where hour != \"\" {rule}");
    for (spec, log, name) in [
        (by_day, "event,day,time\na,1,10:00:00\nb,2,10:00:05\n", "`day`"),
        (by_date, "event,date,time\na,2024-01-30,100000\nb,2024-01-31,100005\n", "`date`"),
        (on_hour, "event,date,hour\na,2024-01-31,10:00\nb,2024-01-31,11:00\n", "`hour`"),
    ] {
        let project = Project::with("p.assay", spec);
        project.write("log", log);
        let outcome = project.run("monitor p.assay log");
        assert!(outcome.status == 2 && outcome.stderr.contains(name), "{outcome:?}");
    }
}

#[test]
fn each_time_takes_its_own_half_of_the_day() {
    let rows = "a,9:00,AM,11:00,AM|b,9:30,AM,1:00,PM";
    let log = format!("event,start_time,start_half,end_time,end_half|{rows}");
    with_gap("2h", &log, "--column time=end_time").exits(0);
    with_gap("30min", &log, "--column time=start_time").exits(0);
    with_gap("2h", &format!("event,begun,one,time,other|{rows}"), "").exits(2);
}

#[test]
fn digits_that_are_likely_a_date_or_a_time_of_day_are_no_seconds() {
    for (name, time) in [
        ("date", "31012024"),
        ("date", "240131"),
        ("date", "19891231"),
        ("time", "20240131.0"),
        ("time", "095958"),
    ] {
        let log = format!("event,{name}|a,{time}|b,{time}");
        assert!(with_gap("0s", &log, "").stderr.contains("or a number"), "{log}");
        with_gap("0s", &log, "--time-unit s").exits(0);
    }
}

#[test]
fn a_weak_hint_at_a_part_of_the_time_is_a_note() {
    for (gap, log) in [
        ("1h", "event,time,status|a,10:00,A|b,11:00,P"),
        ("1h", "event,path,time,ms|a,/,10:00:00,12|b,/,11:00:00,340"),
        ("1h", "event,time,ms|a,10:00:00,12.5|b,11:00:00,34.1"),
        ("1h", "event,time,partition,offset|a,10:00,0,-1|b,11:00,0,5"),
        ("1h", "event,time,days|a,10:00,3|b,11:00,7"),
        ("1h", "event,time,minutes|a,10:00,30|b,11:00,45"),
        ("5s", "event,time,order_date|a,0,2024-01-31|b,5,2024-02-01"),
        ("1d", "event,date,order_time|a,2024-01-31,930|b,2024-02-01,1405"),
    ] {
        assert!(with_gap(gap, log, "").exits(0).contains("may be part of the time"), "{log}");
    }
}

#[test]
fn ordinary_columns_beside_the_time_are_left_alone() {
    for log in [
        "event,time,due_date|a,100,2024-01-31|b,3700,2024-02-05",
        "event,time,min,max|a,2024-01-31 10:00,1,5|b,2024-01-31 11:00,2,7",
        "event,time,shift|a,2024-01-31 12:00,morning|b,2024-01-31 13:00,afternoon",
        "event,time,src,dst|a,2024-01-31 10:00,0,1|b,2024-01-31 11:00,1,0",
        "event,time,tag|a,10:00,7001|b,11:00,7002",
        "event,time,name|a,10:00,Sun|b,11:00,Li",
        "event,time,is_holiday|a,10:00,0|b,11:00,1",
        "event,time,candidate|a,10:00,Ann|b,11:00,Bob",
        "event,time,orders_per_day|a,10:00,10|b,11:00,12",
        "event,time,dst|a,10:00,10|b,11:00,12",
        "event,time,grade|a,10:00,A|b,11:00,B",
    ] {
        assert!(!with_gap("1h", log, "").exits(0).contains("note"), "{log}");
    }
}

#[test]
fn a_column_that_only_may_be_part_of_the_time_is_named_and_changes_nothing() {
    const CLOCKS: [&str; 2] = ["09:00:00", "33:00:00"];
    const MOMENTS: [&str; 2] = ["2024-03-14 09:00:00", "2024-03-15 09:00:00"];
    const DAYS: [&str; 2] = ["2024-03-14", "2024-03-15"];
    for (times, name, values) in [
        (MOMENTS, "ms", ["12", "340"]),
        (MOMENTS, "time_ms", ["12", "340"]),
        (MOMENTS, "fraction", ["0.5", "0.25"]),
        (MOMENTS, "offset", ["0", "1"]),
        (MOMENTS, "zone", ["30", "60"]),
        (MOMENTS, "region", ["US/East", "US/West"]),
        (MOMENTS, "user_timezone", ["Europe/Paris", "Asia/Tokyo"]),
        (MOMENTS, "role", ["PM", "AM"]),
        (MOMENTS, "Bias", ["-60", "-120"]),
        (MOMENTS, "offset_minutes", ["60", "0"]),
        (CLOCKS, "delivery_day", ["Mon", "Fri"]),
        (MOMENTS, "shift", ["morning", "afternoon"]),
        (MOMENTS, "client_tz", ["CET", "EST"]),
        (CLOCKS, "Tag", ["Mo", "Di"]),
        (CLOCKS, "jour", ["lundi", "mardi"]),
        (CLOCKS, "week_no", ["1", "2"]),
        (DAYS, "HE", ["1", "2"]),
        (CLOCKS, "payday", ["25", "28"]),
        (CLOCKS, "Tag", ["30", "31"]),
        (CLOCKS, "d", ["30", "31"]),
        (CLOCKS, "julian", ["74", "75"]),
        (DAYS, "hr", ["72", "80"]),
        (DAYS, "response_time", ["0.25", "0.31"]),
        (DAYS, "duration", ["0:30", "1:15"]),
    ] {
        let log =
            format!("time,event,{name}|{},a,{}|{},b,{}", times[0], values[0], times[1], values[1]);
        let outcome = with_gap("1d", &log, "");
        let is_named = outcome.stdout.contains(&format!("`{name}` may be part of the time"));
        assert!(outcome.status == 0 && is_named, "{log}\n{outcome:?}");
    }
}

#[test]
fn numbers_that_may_not_be_seconds_are_not_taken_for_them_in_silence() {
    let named = with_gap("5s", "event,t_ms|a,0|b,5", "--column time=t_ms");
    assert!(named.exits(0).contains("`--time-unit ms`"));
    let beside = with_gap("5s", "event,time,time_unit|a,0,ms|b,5,ms", "");
    assert!(beside.exits(0).contains("`time_unit`"));
    for column in ["unit", "time_unit", "Units", "tsUnit"] {
        let outcome = with_gap("5s", &format!("event,time,{column}|a,0,ms|b,5,ms"), "");
        assert!(outcome.exits(0).contains(&format!("`{column}` suggests `--time-unit ms`")));
    }
    for unit in ["kg", "s", "l/min"] {
        let outcome = with_gap("5s", &format!("event,time,unit|a,0,{unit}|b,5,{unit}"), "");
        assert!(!outcome.exits(0).contains("--time-unit"), "{unit}");
    }

    let shares = "event,date,time|a,45365,0.25|b,45365,0.5";
    with_gap("6h", shares, "").exits(2);
    with_gap("6h", shares, "--time-unit d").exits(0);
}

#[test]
fn a_measure_shows_wide_whole_numbers_exactly_or_as_rounded() {
    let spec = "property P { event a(n: int)  measure m = a.n on a }";
    let project = Project::with("p.assay", spec);
    project.write("log", "event,n\na,1710406800000000001\na,1710406800000000005\n");

    let text = project.run("monitor p.assay log");
    for figure in [" 1710406800000000001", " 1710406800000000003", " 1710406800000000005", " ~17"] {
        assert!(text.exits(0).contains(figure), "{figure}: {text:?}");
    }
    let json = project.run("monitor p.assay log --format json");
    assert!(json.exits(0).replace(' ', "").contains("\"percentiles_exact\":false"));
}
