use crate::common::{block, edited, example, table};
use crate::support::Project;

const FILE: &str = "repair.alp";

fn parameter(name: &str, code: &str) -> String {
    format!(
        "<Parameter><Name>{name}</Name><Value Class=\"CodeValue\"><Code>{code}</Code></Value></Parameter>"
    )
}

/// A flowchart of `name: Class key=code; ...` lines, and `block.port block.port` lines.
fn model(lines: &str) -> String {
    let mut blocks = String::new();
    let mut connectors = String::new();
    for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
        if let Some((name, rest)) = line.split_once(": ") {
            let (class, settings) = rest.split_once(' ').unwrap_or((rest, ""));
            let settings = settings.split("; ").filter_map(|setting| setting.split_once('='));
            let settings: String = settings.map(|(key, code)| parameter(key, code)).collect();
            blocks += &format!(
                "\n<EmbeddedObject><Name>{name}</Name><ActiveObjectClass><ClassName>{class}</ClassName>\
                 <PackageName>com.anylogic.libraries.processmodeling</PackageName></ActiveObjectClass>\
                 <Parameters>{settings}</Parameters></EmbeddedObject>"
            );
            continue;
        }

        connectors += "\n<Connector>";
        for (side, end) in ["Source", "Target"].into_iter().zip(line.split(' ')) {
            for (kind, item) in
                ["EmbeddedObject", "ConnectableItem"].into_iter().zip(end.split('.'))
            {
                connectors += &format!(
                    "<{side}{kind}Reference><ItemName>{item}</ItemName></{side}{kind}Reference>"
                );
            }
        }
        connectors += "</Connector>";
    }

    format!(
        "<AnyLogicWorkspace><Model><ModelTimeUnit>Hour</ModelTimeUnit><ActiveObjectClasses>\
         <ActiveObjectClass><Name>Main</Name><EmbeddedObjects>{blocks}</EmbeddedObjects><Connectors>\
         {connectors}</Connectors></ActiveObjectClass></ActiveObjectClasses></Model></AnyLogicWorkspace>"
    )
}

fn transcript(lines: &str, command: &str) -> String {
    let project = Project::with("m.alp", model(lines));
    project.write(
        "flowchart",
        lines.lines().map(|line| line.trim().to_owned() + "\n").collect::<String>(),
    );
    project.transcript(&["flowchart"], &[command])
}

#[test]
fn java_expressions() {
    let texts = [
        "7 / 2",
        "7 / 2.0",
        "(double) 7 / 2;",
        "mechanics / 2 // whole",
        "1e1 - .5d",
        "2 * hour()",
        "exponential(1 / 10)",
        "exponential(0.1, 2)",
        "exponential(0.5, 0, new Random(1))",
        "triangular(1, 5, 10)",
        "triangular(1, 10, 5)",
        "triangular(2, 4)",
        "1 + 2 * uniform()",
        "normal(1, 10)",
        "max(0, normal(1, 10))",
        "normal(0, 9, 4, 2)",
        "uniform(1, 2) + uniform(1, 2)",
        "5 - uniform(1, 2)",
        "uniform(8, 4)",
        "-1",
        "010",
        "weibull(1, 2)",
        "agent.size",
        "mechanics > 2 ? 1 : 2",
    ];
    snapshot!(table(FILE, "uniform(4, 8)", &texts, "refit"));
}

#[test]
fn parameters_come_from_the_experiment_and_must_stay_constant() {
    let servers = |edit| block(&Project::with(FILE, edited(FILE, &[edit])), FILE, "workshop");
    let set = "<Name>Simulation</Name><Parameters><Parameter><ParameterName>mechanics</ParameterName>\
        <ParameterValue><Code>7</Code></ParameterValue></Parameter></Parameters>";
    assert!(servers(("<Name>Simulation</Name>", set)).ends_with("servers = 7)"));
    let changed = servers(("<Id>1</Id>", "<Id>1</Id><StartupCode>mechanics += 1;</StartupCode>"));
    assert!(changed.ends_with("the model's code changes `mechanics`"), "{changed}");
    assert!(servers(("<Code>3<", "<Code>mechanics + 1<")).contains("depends on itself"));
    assert!(servers(("<Code>3<", "<Code>uniform(1, 4)<")).contains("only a constant"));
}

#[test]
fn defaults_resources_and_assemblers() {
    let lines = "
        parts: Source pushProtocol=false; discardHangingEntities=false
        frames: Source rate=4; onExit=n++
        build: Assembler quantity1=0; quantity2=2; quantity3=1; resourceSets={ { a, a }, { b } }
        a: ResourcePool capacity=5
        b: ResourcePool
        c: ResourcePool capacity=4
        take: Seize seizeFromOnePool=true; resourcePool=c; resourceQuantity=2
        paint: Delay maximumCapacity=true; delayTime=0.25
        give: Release
        dry: Service
        clock: TimeMeasureStart
        sort: SelectOutput conditionIsProbabilistic=false; condition=randomFalse(1.0 / 3)
        spare: Queue
        sink: Sink
        parts.out build.in2
        build.in3 frames.out
        build.out take.in
        take.out paint.in
        paint.out give.in
        give.out dry.in
        dry.out clock.in
        clock.out sort.in
        sort.outT sink.in
        sort.outF take.in";
    snapshot!(transcript(lines, "import m.alp"));
}

#[test]
fn all_that_cannot_be_imported_is_listed_at_once() {
    let lines = "
        source: Source arrivalType=self.MANUAL; multipleEntitiesPerArrival=true
        belt: Conveyor
        line: Queue queuing=self.QUEUING_LIFO; enableTimeout=true; futureSetting=1
        pool: ResourcePool enableFailuresRepairs=true
        first: Service resourceSets={ { pool } }
        second: Service resourceSets={ { pool } }; priority=agent.rank
        sink: Sink
        first.in sink.in
        first.out sink.in
        first.out second.in";
    snapshot!(transcript(lines, "check m.alp --message-format short"));
}

#[test]
fn only_a_source_drops_arrivals() {
    let lines = |before: &str| {
        format!(
            "source: Source\nwalk: Delay\nline: Queue capacity=5; enablePreemption=true\nwork: Delay\n\
             sink: Sink\n{before}\nline.out work.in\nwork.out sink.in\nline.outPreempted sink.in"
        )
    };
    let line = |before| block(&Project::with("m.alp", model(&lines(before))), "m.alp", "line");
    assert_eq!(line("source.out line.in"), "queue(capacity = 5)");
    assert!(
        line("source.out walk.in\nwalk.out line.in").contains("turns away what comes from `walk`")
    );
}

#[test]
fn a_split_model_is_read_from_its_folder() {
    let text = example(FILE);
    let part = |tag: &str| {
        let start = text.find(&format!("<{tag}>")).unwrap();
        &text[start..text.find(&format!("</{tag}>")).unwrap() + tag.len() + 3]
    };
    let project = Project::with(FILE, &text);
    project.write(
        "split/repair.alpx",
        "<AnyLogicWorkspace splitVersion=\"1\"><Model><ModelTimeUnit>Minute</ModelTimeUnit>\
         <ActiveObjectClasses/></Model></AnyLogicWorkspace>",
    );
    assert!(project.run("import split/repair.alpx").stderr.contains("Experiments.xml"));
    project.write("split/_alp/Experiments.xml", part("Experiments"));
    let class = "<ActiveObjectClass><Id>1</Id><Name>Shop</Name><Connectors/></ActiveObjectClass>";
    project.write("split/_alp/Agents/Shop/AOC.Shop.xml", class);
    for tag in ["Variables", "Connectors", "EmbeddedObjects"] {
        project.write(&format!("split/_alp/Agents/Shop/{tag}.xml"), part(tag));
    }
    let source = project.run("import repair.alp").stdout.replace(".alp", ".alpx");
    assert_eq!(project.run("import split/repair.alpx").exits(0), source);

    project.write("split/_alp/Agents/Shop/Code/Functions.java", "void onStartup() { f(); }");
    project.write("split/_alp/Classes/Helper.java", "class Helper {}");
    assert_eq!(
        listed_code(&project, "split/repair.alpx"),
        "the code in `Shop/Functions.java` and `Classes/Helper.java` is left out"
    );
}

#[test]
fn xml_is_bounded_and_names_stay_names() {
    let project = Project::with("secret.txt", "hidden");
    let entity = "<!DOCTYPE a [<!ENTITY e SYSTEM \"secret.txt\">]><AnyLogicWorkspace>&e;</AnyLogicWorkspace>";
    for (text, why) in [
        (entity.to_owned(), "DOCTYPE"),
        ("<a>".repeat(100_000), "500 levels"),
        (example(FILE)[..2_000].to_owned(), "cannot be read"),
        ("<html/>".to_owned(), "not an AnyLogic model"),
    ] {
        project.write("m.alp", text);
        let outcome = project.run("check m.alp --message-format short");
        assert!(outcome.status == 1 && outcome.stderr.contains(why), "{}", outcome.stderr);
    }
    project.write(FILE, example(FILE).replace(">refit<", ">a&#10;} \"b\" &amp; state<"));
    assert!(
        project.run("import repair.alp").exits(0).contains(r#"block "a\n} \"b\" & state": delay"#)
    );
}

#[test]
fn the_models_own_function_hides_a_built_in_one() {
    for own in [
        "<Functions><Function><Name>uniform</Name><Body>return 100;</Body></Function></Functions>",
        "<AdditionalClassCode>double uniform(double a, double b) { return a; }</AdditionalClassCode>",
    ] {
        let text = edited(FILE, &[("</Variables>", &format!("</Variables>{own}"))]);
        let found = block(&Project::with(FILE, text), FILE, "refit");
        assert!(found.contains("`uniform` is a function of the model's own"), "{found}");
    }
}

/// The example with more XML in its top-level agent, in its experiment and in the model itself.
fn extended(agent: &str, experiment: &str, model: &str) -> Project {
    let agent = format!("</Variables>{agent}");
    let experiment = format!("<Name>Simulation</Name>{experiment}");
    let model = format!("</Experiments>{model}");
    let edits = [
        ("</Variables>", &*agent),
        ("<Name>Simulation</Name>", &*experiment),
        ("</Experiments>", &*model),
    ];
    Project::with(FILE, edited(FILE, &edits))
}

fn variable(class: &str, name: &str, code: &str) -> String {
    let value = if class == "Parameter" { "DefaultValue" } else { "InitialValue" };
    format!(
        "<Variables><Variable Class=\"{class}\"><Name>{name}</Name><Properties><Type>int</Type>\
         <{value}><Code>{code}</Code></{value}></Properties></Variable></Variables>"
    )
}

/// The message that lists the code, or nothing.
fn listed_code(project: &Project, file: &str) -> String {
    let findings = project.run(&format!("check {file} --message-format json")).json_lines();
    let messages = findings.iter().map(|found| found["message"].as_str().unwrap());
    messages.filter(|message| message.starts_with("the code in")).collect()
}

#[test]
fn a_choice_is_a_whole_constant_of_the_library() {
    let source = |code: &str| {
        let lines =
            format!("s: Source arrivalType={code}; interarrivalTime=2\nk: Sink\ns.out k.in");
        block(&Project::with("m.alp", model(&lines)), "m.alp", "s")
    };
    for owner in ["", "self.", "s.", "Source.", "Source.ArrivalType."] {
        assert_eq!(source(&format!("{owner}INTERARRIVAL_TIME")), "source(every = 2h)");
    }
    for start in ["true ? self.RATE : self.", "pick().", "other.", "// self."] {
        let found = source(&format!("{start}INTERARRIVAL_TIME"));
        assert!(found.starts_with("error: `s.arrivalType`"), "{found}");
    }
}

#[test]
fn generators_and_settings_are_known_by_their_whole_names() {
    let texts = [
        "uniform(4, getRandom())",
        "uniform(4, new NotSoRandom())",
        "uniform(4, 8, new Random())",
        "uniform(4, 8, getDefaultRandomGenerator())",
    ];
    snapshot!(table(FILE, "uniform(4, 8)", &texts, "refit"));

    for key in ["rateLimit", "speedUp", "lengthOfShift"] {
        let project =
            Project::with("m.alp", model(&format!("s: Source {key}=2\nk: Sink\ns.out k.in")));
        assert!(block(&project, "m.alp", "s").contains("no such setting"), "{key}");
    }
}

#[test]
fn any_text_that_may_act_is_listed() {
    let row = |agent: &str, experiment: &str, model: &str| {
        let listed = listed_code(&extended(agent, experiment, model), FILE);
        format!("{agent}{experiment}{model}\n    {listed}\n")
    };
    let in_agent = [
        "<Schedules><Schedule><Name>rush</Name><Action>arrivals.inject(9);</Action></Schedule></Schedules>",
        "<Schedules><Schedule><Name>off</Name><ExcludeFromBuild>true</ExcludeFromBuild><Action>f();</Action></Schedule></Schedules>",
        "<Variables><Variable><Name>p</Name><Properties><OnChangeCode>refit.set_capacity(p)</OnChangeCode></Properties></Variable></Variables>",
        &variable("PlainVariable", "v", "start()"),
        &variable("PlainVariable", "v", "max(1, 2) // start();"),
        "<AgentProperties><BeforeStepCode>n++</BeforeStepCode></AgentProperties>",
        "<Functions><Function><Name>onStartup</Name><Body>n = 1;</Body></Function></Functions>",
        "<Shapes><Oval><Name>dot</Name><OnClickCode>refit.stopDelayForAll();</OnClickCode></Oval></Shapes>",
        "<Shapes><Text><Name>t</Name><Text>Wait (min) = 3;</Text><TextCode>\"n = \" + format(refit.size())</TextCode></Text></Shapes>",
        "<Future><Name>thing</Name><Hook>new Saboteur&lt;Agent>()</Hook></Future>",
        "<Import>import java.util.List;</Import>",
        "<Import>import static my.Own.uniform;</Import>",
    ];
    let in_experiment = [
        "<Controls><Control><Name>run</Name><BasicProperties><ActionCode>if ( getState() == IDLE ) run(); getPresentation().setPresentable( getEngine().getRoot() );</ActionCode></BasicProperties></Control></Controls>",
        "<Controls><Control><Name>slider</Name></Control></Controls>",
        "<CustomGeneratorCode>new Loaded()</CustomGeneratorCode>",
    ];
    let class = "<JavaClasses><JavaClass><Name>Helper</Name><Text>class Helper { int n; }</Text></JavaClass></JavaClasses>";

    let mut rows: String = in_agent.iter().map(|xml| row(xml, "", "")).collect();
    rows.extend(in_experiment.iter().map(|xml| row("", xml, "")));
    snapshot!(rows + &row("", "", class));

    let project = Project::with("m.alp", model("s: Source speed=next()\nk: Sink\ns.out k.in"));
    assert_eq!(listed_code(&project, "m.alp"), "the code in `s.speed` is left out");
}

#[test]
fn every_way_to_change_a_parameter_is_seen() {
    let is_refused = |project: Project| block(&project, FILE, "workshop").contains("code changes");
    let in_agent =
        |code| extended(&format!("<StartupCode><![CDATA[{code}]]></StartupCode>"), "", "");
    let in_class = |code| {
        let class = format!("<JavaClass><Name>C</Name><Text>{code}</Text></JavaClass>");
        extended("", "", &format!("<JavaClasses>{class}</JavaClasses>"))
    };

    for code in [
        "set_mechanics(5);",
        "setParameter(\"mechanics\", 5, true);",
        "setParameter(name, 5, true);",
        "mechanics <<= 1;",
        "mechanics /* more */ = 5;",
        "++this.mechanics;",
        "(mechanics)--;",
    ] {
        assert!(is_refused(in_agent(code)), "{code}");
    }
    for code in ["n = mechanics;", "// mechanics = 5;", "traceln(\"mechanics = \" + mechanics);"] {
        assert!(!is_refused(in_agent(code)), "{code}");
    }
    assert!(is_refused(in_class("main.mechanics = 5;")));
    assert!(!is_refused(in_class("this.mechanics = 5;")));
}

#[test]
fn the_experiments_values_are_in_its_own_scope() {
    let workshop = |agent: &str, variables: &str, value: &str| {
        let experiment = format!(
            "{variables}<Parameters><Parameter><ParameterName>mechanics</ParameterName>{value}</Parameter></Parameters>"
        );
        block(&extended(agent, &experiment, ""), FILE, "workshop")
    };
    let staff = "<ParameterValue><Code>staff</Code></ParameterValue>";
    let of_agent = variable("Parameter", "staff", "5");

    let found = workshop(&of_agent, &variable("PlainVariable", "staff", "7"), staff);
    assert!(found.ends_with("servers = 7)"), "{found}");
    let found = workshop(&of_agent, "", staff);
    assert!(found.ends_with("`staff` is no variable of the experiment"), "{found}");
    let found = workshop("", "", "<ParameterValue Class=\"DatabaseValue\"/>");
    assert!(found.ends_with("comes from the model's database"), "{found}");
}

#[test]
fn a_pool_that_no_block_uses_gets_a_warning() {
    let lines = "
        s: Source
        used: ResourcePool
        idle: ResourcePool
        work: Service resourceSets={ { used } }; resourcePool=idle; maximumCapacity=true
        k: Sink
        s.out work.in
        work.out k.in";
    snapshot!(transcript(lines, "check m.alp --message-format short"));
}

#[test]
fn the_types_of_casts_and_calls_are_followed() {
    let texts = [
        "(int) 1e5 * (int) 1e5 / 1e9",
        "(long) 1e5 * (int) 1e5 / 1e9",
        "max(mechanics, 1) * 2000000000 / 1e9",
        "max(mechanics, 1L) * 2000000000 / 1e9",
        "round(1e5f) * 100000 / 1e9",
        "round(1e5) * 100000 / 1e9",
        "(int) 3e9 / 1e9",
        "(int) 5000000000L / 1e9",
        "(long) 1e19 / 1e18",
        "10000000000L * 10000000000L / 1e19",
        "(int) (0.29f * 100)",
        "(int) (0.25f * 100)",
        "(int) (0.29f * 10)",
    ];
    snapshot!(table(FILE, "uniform(4, 8)", &texts, "refit"));
}

#[test]
fn arithmetic_that_a_float_would_change_is_refused() {
    let texts = [
        "16777217f - 16777216",
        "16777217 - 16777216f",
        "1e8f + 1 - 1e8f",
        "round(0.145f * 100)",
        "(int) (1f / 49 * 49) + 1",
        "16777217d - 16777216",
        "1 - 0.999f",
        "7 / 2 * 1.5f",
        "round(0.29f * 100) / 2",
        "0.5f * uniform(4, 8)",
    ];
    snapshot!(table(FILE, "uniform(4, 8)", &texts, "refit"));
}

#[test]
fn arithmetic_that_overflows_an_int_is_refused() {
    let texts = [
        "365 * 24 * 3600 * 1000 / 1e9",
        "mechanics * 2000000000 / 1e9",
        "365L * 24 * 3600 * 1000 / 1e9",
        "365.0 * 24 * 3600 * 1000 / 1e9",
    ];
    snapshot!(table(FILE, "uniform(4, 8)", &texts, "refit"));
}
