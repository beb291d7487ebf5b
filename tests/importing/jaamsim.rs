use crate::common::{edited, example, table};
use crate::support::Project;

#[test]
fn times_and_expressions() {
    let texts = [
        "{ 90 s }",
        "{ 0.5 w }",
        "{ '2[min] + 30[s]' }",
        "{ '2 * [Gap].Value' }",
        "{ RepairTime }",
        "{ }",
        "{ 5 }",
        "{ 5 kg }",
        "{ Outcome }",
        "{ Missing }",
        "{ this.obj.Size }",
    ];
    snapshot!(table(
        "repair.cfg",
        "{ AdjustTime } Next",
        &texts.map(|it| format!("{it} Next")).each_ref().map(String::as_str),
        "Adjust"
    ));
}

#[test]
fn includes_resources_and_servers_that_share_a_queue() {
    let project = Project::with(
        "bank.cfg",
        "RecordEdits
Include 'Common\\Times.inc'
Define EntityGenerator { Door }
Define Queue { Line  Lobby }
Define Server { Teller1  Teller2 }   # twins
Define Seize { Take }
Define EntityDelay { Sign }
Define Release { Give }
Define Resource { Pens }
Define EntitySink { Street }
Define SimEntity { Customer }
Door PrototypeEntity { Customer } NextComponent { Teller2 } InterArrivalTime { 1 s }
Door InterArrivalTime { Gap }
Teller1 WaitQueue { Line } ServiceTime { Talk } NextComponent { Take }
Teller2 WaitQueue { Line } ServiceTime { Talk } NextComponent { Take }
Take WaitQueue { Lobby } ResourceList { Pens } NumberOfUnits { 2 } NextComponent { Sign }
Pens Capacity { 7 } Position {
    1 2 0 m }
Sign Duration { 20 s } NextComponent { Give }
Give ResourceList { Pens } NumberOfUnits { 2 } NextComponent { Street }
Simulation RunDuration { 8 h } Description { 'a # and a }' }",
    );
    project.write(
        "common/times.inc",
        "Define InputValue { Talk }
Define ExponentialDistribution { Gap }
Talk UnitType { TimeUnit } Value { 3 min }
Gap UnitType { TimeUnit } Mean { Talk } MinValue { 10 s }",
    );
    snapshot!(project.transcript(&["bank.cfg", "common/times.inc"], &["import bank.cfg"]));
}

#[test]
fn what_cannot_be_imported() {
    let project = Project::with(
        "a.cfg",
        "Define EntityGenerator { Door }
Define Queue { Line }
Define Server { Desk }
Define Duplicate { Copy }
Define NormalDistribution { Talk }
Talk Mean { 2 s } StandardDeviation { 1 s } MinValue { 0 s }
Line FIFO { FALSE } RenegeTime { 2 s }
Desk WaitQueue { Line } ServiceTime { Talk } ImmediateBreakdownList { Failure }
Dor InterArrivalTime { 2 s }",
    );
    project.write(
        "b.cfg",
        "Define EntityGenerator { Door }\nDefine Queue { Line }\nDefine SimEntity { Part }\nDoor PrototypeEntity { Part } NextComponent { Line }",
    );
    project.write("c.cfg", "Include c.cfg");
    project.write("d.cfg", "[metadata]\nname = other");
    let lines = [
        "check a.cfg --message-format short",
        "import b.cfg",
        "check c.cfg d.cfg --message-format short",
    ];
    snapshot!(project.transcript(&["a.cfg", "b.cfg", "c.cfg", "d.cfg"], &lines));
}

/// Each addition to the example, and below it what `check` says.
fn with_lines(additions: &[&str]) -> String {
    let row = |lines: &&str| {
        let project = Project::with("a.cfg", format!("{}{lines}\n", example("repair.cfg")));
        let outcome = project.run("check a.cfg --message-format short");
        format!("{lines}\n{}{}\n", outcome.stdout, outcome.stderr)
    };
    additions.iter().map(row).collect()
}

#[test]
fn what_jaamsim_refuses_is_an_error() {
    snapshot!(with_lines(&[
        "Gap Mean { 240 }",
        "Gap UnitType { DimensionlessUnit }",
        "Gap UnitType { DimensionlessUnit } Mean { 240 }",
        "Gap UnitType { DistanceUnit }",
        "Gap UnitType { }",
        "Outcome UnitType { TimeUnit }",
        "Exit TravelTime { '44[s]+1' }",
        "Exit TravelTime { '45[s]*1[s]' }",
        "Exit TravelTime { '45[s]/1[s]' }",
        "Exit TravelTime { 'max(1, 45[s])' }",
        "Exit TravelTime { '1 / (2 / 90[s])' }",
        "Repair Capacity { 3 s }",
        "Repair Capacity { '3[min] / 1[min]' }",
        "Arrivals PrototypeEntity { }",
        "Arrivals PrototypeEntity { Tricycle }",
        "Define EntityDelay { Wait }\nExit NextComponent { Wait }\nWait NextComponent { Done }",
    ]));
}

#[test]
fn settings_that_change_a_run_get_a_warning() {
    snapshot!(with_lines(&[
        "Simulation TickLength { 1 min }",
        "Simulation TickLength { 1 us } RunDuration { 1 h } ShowLabels { TRUE }",
        "Simulation PauseCondition { '[Done].NumberAdded > 5' }",
        "AdjustQueue MaxValidLength { 3 }",
        "AdjustQueue MaxValidLength { 1000000 }",
        "Exit MaxValidNumber { 3 }",
        "min ConversionFactorToSI { 100 }",
    ]));
}

#[test]
fn a_normal_time_that_can_well_be_negative_gets_a_warning() {
    let warns = |file: &str, text: String| {
        let outcome = Project::with(file, text).run(&format!("import {file}"));
        outcome.exits(0);
        outcome.stdout.contains("draws a time below 0")
    };
    let anylogic = |time| warns("a.alp", edited("repair.alp", &[("uniform(4, 8)", time)]));
    assert!(anylogic("normal(3, 5)"));
    assert!(!anylogic("normal(1, 5)") && !anylogic("max(0, normal(3, 5))"));
    let normal = "Define NormalDistribution { N }
        N UnitType { TimeUnit } Mean { 1 s } StandardDeviation { 2 s }\n";
    let jaamsim = |line| warns("a.cfg", example("repair.cfg") + normal + line);
    assert!(
        jaamsim("Arrivals InterArrivalTime { N }") && jaamsim("Arrivals FirstArrivalTime { N }")
    );
    assert!(!jaamsim("Adjust ServiceTime { '1[min] + [N].Value' }"));
}

#[test]
fn one_fault_gets_one_error_that_names_it() {
    let project = Project::with(
        "a.cfg",
        "Define SimEntity { P } EntityGenerator { G } Queue { Q } Resource { R } EntitySink { K }
Define Seize { S } EntityDelay { D } Release { L }
G PrototypeEntity { P } NextComponent { Q }
R Capacity { 4 }
S WaitQueue { Q } ResourceList { R } NumberOfUnits { 2 } NextComponent { D }
D Duration { 3 s } NextComponent { L }
L ResourceList { R } NextComponent { K }",
    );
    project.write("b.cfg", "Define Queue { Q }\nInclude b.cfg");
    project.write("c.cfg", "Define Queue { Q }\nInclude parts/c.inc");
    project.write("parts/c.inc", "Include ../c.cfg");
    let files = ["a.cfg", "b.cfg", "c.cfg", "parts/c.inc"];
    snapshot!(project.transcript(&files, &["check a.cfg b.cfg c.cfg --message-format short"]));
}

/// For a snapshot: each addition to a generator and a sink, and below it the blocks and findings.
fn with_generator(additions: &[&str]) -> String {
    const BASE: &str = "Define SimEntity { Part } EntityGenerator { Gen } EntitySink { Out }
Gen PrototypeEntity { Part } InterArrivalTime { 10 s } NextComponent { Out }\n";
    let row = |lines: &&str| {
        let project = Project::with("a.cfg", format!("{BASE}{lines}\n"));
        let source = project.run("import a.cfg").stdout;
        let blocks = source.lines().filter(|it| it.contains("block ") && !it.ends_with("sink"));
        let blocks: String = blocks.map(|line| format!("{line}\n")).collect();

        let findings = project.run("check a.cfg --message-format short").stderr;
        let findings = findings.lines().filter(|line| line.starts_with("a.cfg:"));
        let findings: String = findings.map(|line| format!("    {line}\n")).collect();
        format!("{lines}\n{blocks}{findings}\n")
    };
    additions.iter().map(row).collect()
}

#[test]
fn an_object_as_a_type_makes_a_clone() {
    snapshot!(with_generator(&[
        "Define Gen { B }\nB InterArrivalTime { 1 s }",
        "Define Gen { B }\nDefine B { C }\nGen InterArrivalTime { 2 s }\nB MaxNumber { 5 }",
        "Define Gen { B }\nB InterArrivalTime { 1 s }\nGen InterArrivalTime { 2 s }",
        "Define Gen { B }\nB InterArrivalTime { 10 s }\nGen InterArrivalTime { 2 s }",
        "Define Gen { B }\nB InterArrivalTime { 1 s }\nB InterArrivalTime { }",
        "Define Gen { B }\nGen Active { FALSE }\nB Active { TRUE }",
        "Define ExponentialDistribution { Base }\nBase UnitType { TimeUnit } Mean { 3 s }\n\
         Define Base { Gap }\nGap MinValue { 1 s }\nGen InterArrivalTime { Gap }",
        "Define Server { DeskModel } Queue { Line }\nDefine DeskModel { Desk }\n\
         DeskModel ServiceTime { 4 s } NextComponent { Out }\nDesk WaitQueue { Line }\n\
         Gen NextComponent { Line }",
        "Define EntityGenerator { Part.Inner }\nDefine Part { Other }\n\
         Part.Inner PrototypeEntity { Part } NextComponent { Out }",
        "Define ArrivalModel { B }",
        "Define Rectangle { Look }\nLook FillColour { red }\nCircle FillColour { red }",
    ]));
}

#[test]
fn times_are_rounded_to_ticks() {
    snapshot!(with_generator(&[
        "Gen InterArrivalTime { 1.6 us } FirstArrivalTime { 400 ns }",
        "Gen InterArrivalTime { 400 ns }",
        "Gen InterArrivalTime { '1[s] / 3' }",
        "Simulation TickLength { 1 ns }\nGen InterArrivalTime { 400 ns }",
        "Simulation TickLength { 1e-12 s }\nGen InterArrivalTime { 1.4 ns }",
        "Simulation TickLength { 4 s }",
        "Simulation TickLength { 5 s }",
        "Simulation TickLength { 5 }",
        "Define UniformDistribution { U }\nU UnitType { TimeUnit } MinValue { 1 us } MaxValue { 3 us }\n\
         Gen InterArrivalTime { U }",
    ]));
}

#[test]
fn no_name_is_judged_by_its_beginning_or_its_end() {
    snapshot!(with_generator(&[
        "GenModel InterArrivalTime { 1 s }",
        "Viewing FIFO { FALSE }",
        "Gne ImmediateThresholdList { Gate }",
        "Simulation BatchSize { 2 } ShowLogViewer { TRUE } LogViewerSize { 1 1 }",
        "Include '<res>/examples/Other.cfg'",
    ]));
}

#[test]
fn a_wrong_time_casts_no_doubt_on_the_length_beside_it() {
    for (block, time) in [("EntityConveyor", "TravelTime"), ("EntityDelay", "Duration")] {
        let model = format!("Define {block} {{ Belt }}\nBelt {time} {{ 1 foo }} Length {{ 1 m }}");
        let outcome = Project::with("a.cfg", model).run("check a.cfg --message-format short");

        outcome.exits(1);
        assert!(outcome.stderr.contains(&format!("Belt.{time}")), "{}", outcome.stderr);
        assert!(!outcome.stderr.contains("Belt.Length"), "{}", outcome.stderr);
    }
}
