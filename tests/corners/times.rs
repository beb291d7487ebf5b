//! A log does not pass because its times were put in the wrong order, or were left out.

use crate::support::{Outcome, Project};

fn monitored(log: &str) -> Outcome {
    let spec =
        "property Ban by id { event cancel, ship  whenever cancel forbid ship within 0..=60 }";
    let project = Project::with("a.assay", spec);
    project.write("log.csv", log);
    project.run("monitor a.assay log.csv")
}

#[test]
fn a_filler_date_does_not_hide_midnight() {
    let days = ["1899-12-30", "1900-01-01", "1970-01-01", "12/31/1899", "1970/01/01"];
    for (day, zone) in days.into_iter().flat_map(|day| ["", "Z", "+05:00"].map(|zone| (day, zone)))
    {
        let outcome = monitored(&format!(
            "time,id,event\n{day} 23:59:58{zone},1,cancel\n{day} 00:00:01{zone},1,ship\n"
        ));
        assert!(outcome.status == 2 && outcome.stderr.contains("next day"), "{outcome:?}");
    }

    // These dates are real, so the records are only out of order.
    monitored(
        "time,id,event
1970-01-01 23:59:58,1,cancel
1970-01-01 00:00:00,2,ship
1970-01-02 00:00:01,1,ship
",
    )
    .exits(1);
}

#[test]
fn a_letter_for_the_half_day_matters_at_twelve_even_if_it_never_changes() {
    let log = |first: &str, second: &str| {
        format!("time,ap,id,event\n2024-01-31 {first},P,1,cancel\n2024-01-31 {second},P,1,ship\n")
    };

    for zone in ["", "Z", "-05:00"] {
        let outcome = monitored(&log(&format!("12:59:58{zone}"), &format!("01:00:01{zone}")));
        assert!(outcome.status == 2 && outcome.stderr.contains("`ap` is `P`"), "{outcome:?}");
    }

    monitored(&log("1:59:58", "2:00:01")).exits(1);
}

#[test]
fn the_records_of_a_run_that_has_ended_still_move_the_clock() {
    let project = Project::with("a.assay", include_str!("../../examples/worker.assay"));
    project.write(
        "log.csv",
        "time,case,dir,event,value
2024-01-31 10:00:00,a,in,in,4
2024-01-31 10:00:00,b,in,in,5
2024-01-31 11:00:00,b,in,in,5
",
    );

    project.run("monitor a.assay#FirstJob log.csv").exits(1);
}

#[test]
fn a_zone_hides_no_column_that_completes_the_time() {
    let half_day = "time,ap,id,event
2024-01-31 12:59:58Z,PM,1,cancel
2024-01-31 01:00:01Z,PM,1,ship
";
    let weekday = "day,time,id,event
Mon,1970-01-01T10:00:00Z,1,cancel
Tue,1970-01-01T10:00:30Z,1,ship
";

    for (log, column) in [(half_day, "`ap`"), (weekday, "`day`")] {
        let outcome = monitored(log);
        assert!(outcome.status == 2 && outcome.stderr.contains(column), "{outcome:?}");
    }
}

#[test]
fn a_column_that_agrees_with_a_zoned_time_is_no_error() {
    let afternoon = "time,period,id,event
2024-01-31T14:00:00-05:00,PM,1,cancel
2024-01-31T14:00:10-05:00,PM,1,ship
";
    let real_dates = "day,time,due,id,event
Thu,1970-01-01T23:59:50Z,2024-01-31,1,cancel
Fri,1970-01-02T00:00:10Z,2024-02-01,1,ship
";

    for log in [afternoon, real_dates] {
        monitored(log).exits(1);
    }
}
