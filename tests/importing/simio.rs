use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::common::{block, edited, example, table};
use crate::support::Project;

const FILE: &str = "repair.simproj";
const REWORK: &str =
    r#"<Property Name="ProcessingTime" Units="Seconds">Random.Uniform(240, 480)</Property>"#;

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn the_properties_of_a_server() {
    let texts = [
        "",
        r#"<Property Name="ProcessingTime" Units="Hours">Random.Exponential(.5, 3)</Property>"#,
        r#"<Property Name="ProcessingTime">Math.Max(0, Random.Normal(Mechanics, 1))</Property>"#,
        r#"<Property Name="ProcessingTime">Random.Weibull(1, 2)</Property>"#,
        r#"<Property Name="InputBufferCapacity">4</Property>"#,
        r#"<Property Name="InitialCapacity">Infinity</Property>"#,
        r#"<Property Name="InitialCost" Units="USD">9</Property>"#,
        r#"<Property Name="RankingRule">First In First Out</Property>"#,
        r#"<Property Name="RankingRule">Last In First Out</Property>"#,
        r#"<Property Name="TransferInTime">2</Property>"#,
        r#"<Property Name="FailureType">Calendar Time Based</Property>"#,
        r#"<Property Name="InputBufferRenegeTriggers"><Rows><Row /></Rows></Property>"#,
        r#"<Property Name="InputBufferCapacity">4</Property><Property Name="InputBufferBalkDecisionType">Blocked</Property>"#,
    ];
    snapshot!(table(FILE, REWORK, &texts, "Rework"));
}

#[test]
fn defaults_and_units_come_from_the_project() {
    let server = r#"<Definitions><FixedDefinition Name="Server"><PropertyDefinitions>
        <ExpressionProperty Name="ProcessingTime" DefaultValue="2" DefaultUnits="Hours" />
        </PropertyDefinitions></FixedDefinition>"#;
    let rework = |edits: &[_]| block(&Project::with(FILE, edited(FILE, edits)), FILE, "Rework");
    assert_eq!(rework(&[("<Definitions>", server), (REWORK, "")]), "service(time = 2h)");
    let slow = r#"<PropertyDefinitions>
        <ExpressionProperty Name="Slow" DefaultValue="2" UnitType="Time" DefaultUnits="Days" />"#;
    let named = [("<PropertyDefinitions>", slow), ("Random.Uniform(240, 480)", "Slow")];
    assert_eq!(rework(&named), "service(time = 2d)");
    let set = r#"<Model Definition="Model"><RunnableInstance><Properties>
        <Property Name="Slow" Units="Minutes">5</Property></Properties></RunnableInstance></Model>"#;
    let model = r#"<Model Definition="Model" />"#;
    assert_eq!(rework(&[named[0], named[1], (model, set)]), "service(time = 5min)");
    let subclass = r#"<Definitions><FixedDefinition Name="Server" BaseClass="Other" />"#;
    assert!(rework(&[("<Definitions>", subclass)]).contains("has no block for"));
}

#[test]
fn buffers_appear_where_something_can_wait() {
    let edits = [
        (
            REWORK,
            r#"<Property Name="InputBufferCapacity">0</Property>
            <Property Name="ExitedAddOnProcess"><Value>Count</Value></Property>"#,
        ),
        (
            r#"End="Input@Street" />"#,
            r#"End="Input@Street"><Properties>
            <Property Name="AllowPassing">False</Property>
            <Property Name="SpeedLimit" Units="Meters per Minute">63</Property></Properties></Link>"#,
        ),
    ];
    snapshot!(
        Project::with(FILE, edited(FILE, &edits)).transcript(&[], &["import repair.simproj"])
    );
}

#[test]
fn a_project_in_several_files_zipped_or_not() {
    let text = example(FILE);
    let start = text.find("<PropertyDefinitions>").unwrap();
    let end = text.find("</FixedDefinition>").unwrap();
    let root =
        format!(r#"{}<FileRef Name="Models\Model\m.xml" />{}"#, &text[..start], &text[end..]);
    let fragment = format!("<Fragment>{}</Fragment>\n<!-- signed -->", &text[start..end]);
    let project = Project::with(FILE, &text);
    let source = project.run("import repair.simproj").stdout;
    let spfx = |fragment: &str| {
        zipped(&[("Project.xml", root.as_bytes()), ("Models/Model/m.xml", fragment.as_bytes())])
    };

    project.write("repair.spfx", spfx(&fragment));
    assert_eq!(project.run("import repair.spfx").exits(0), source.replace(".simproj", ".spfx"));
    project.write(FILE, &root);
    assert!(project.run("import repair.simproj").stderr.contains("repair.Files"));
    project.write("repair.Files/Models/Model/m.xml", &fragment);
    assert_eq!(project.run("import repair.simproj").exits(0), source);

    project.write("repair.spfx", spfx(&fragment.replace("\"Sink\"", "\"Separator\"")));
    let error = project.run("check repair.spfx --message-format short").stderr;
    assert!(error.starts_with("repair.spfx/Models/Model/m.xml:37:"), "{error}");
    project.write(
        "repair.spfx",
        spfx(r#"<Fragment><FileRef Name="Models\Model\m.xml" /></Fragment>"#),
    );
    assert!(project.run("import repair.spfx").stderr.contains("named twice"));
}

#[test]
fn encrypted_damaged_and_swollen_archives() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..4_000).map(|_| random.u8(..)).collect();
    let whole = zipped(&[("Project.xml", example(FILE).as_bytes())]);
    for (bytes, why) in [
        (zipped(&[("Project.xml", &noise)]), "is encrypted"),
        (whole[..whole.len() / 2].to_vec(), "damaged zip"),
        (zipped(&[("Other.xml", b"<a/>")]), "no such file"),
        (zipped(&[("Project.xml", &vec![b' '; (256 << 20) + 1])]), "limit of 256 MiB"),
    ] {
        let outcome = Project::with("a.spfx", bytes).run("import a.spfx");
        assert!(outcome.status == 2 && outcome.stderr.contains(why), "{}", outcome.stderr);
    }
}

#[test]
fn nothing_is_passed_over_for_a_part_of_its_name() {
    let rework = |edit| block(&Project::with(FILE, edited(FILE, &[edit])), FILE, "Rework");
    for key in ["TaskChangeoverLogicName", "MaximumFlowRate", "CostLimit", "TalliesToStop"] {
        let property = format!(r#"<Property Name="{key}">2</Property>"#);
        let found =
            block(&Project::with(FILE, edited(FILE, &[(REWORK, &property)])), FILE, "Rework");
        assert!(found.contains("no such setting"), "{key}: {found}");
    }
    let nested = r#"<Property Name="Rule"><Properties><Property Name="A">2</Property></Properties></Property>"#;
    assert!(rework((REWORK, nested)).contains("no such setting"));
    assert!(rework((r#"End="Input@Street""#, r#"End="Input@Road""#)).contains("which is no node"));
}

#[test]
fn the_projects_own_types_and_processes_are_not_the_librarys() {
    let own_server = [
        ("<Definitions>", r#"<Definitions><FixedDefinition Name="Server" />"#),
        (
            r#"<Model Definition="Model" />"#,
            r#"<Model Definition="Model" /><Model Definition="Server" />"#,
        ),
    ];
    let found = block(&Project::with(FILE, edited(FILE, &own_server)), FILE, "Rework");
    assert!(found.contains("may be of another `Server`"), "{found}");

    let library = r#"</Definitions><Library><Definitions><FixedDefinition Name="Model" /></Definitions></Library>"#;
    let project = Project::with(FILE, edited(FILE, &[("</Definitions>", library)]));
    assert!(block(&project, FILE, "Rework").starts_with("service("));

    let process = r#"<Processes><Process Name="OnEnteredFreeSpace" /></Processes><Objects>"#;
    let project = Project::with(FILE, edited(FILE, &[("<Objects>", process)]));
    assert!(project.run("import repair.simproj").exits(0).contains("`Model.OnEnteredFreeSpace`"));
}
