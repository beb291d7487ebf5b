//! Markup in a name stays text in every output.

use quick_xml::events::Event;

use crate::geometry::{pictures, texts};
use crate::support::Project;

/// As Assay source and as JSON. `§` is a different letter each time.
const NAME: &str = r#""§<u>&lt;\"'`]|}%%\u0007""#;
const SHOWN: &str = r#"<u>&lt;"'`]|}%%\u{7}"#;

fn named(source: &str) -> String {
    let mut pieces = source.split('§');
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |text, piece| text + &NAME.replace('§', &piece[..1]) + &piece[1..])
}

fn project() -> Project {
    let project = Project::with(
        "m.assay",
        named(
            "machine M(n: int = 1) { input §i output §o
                initial state §S { on §i -> T } state T { after n * 1s -> §S { emit §o } } }
            machine Other { input §i output §o initial state §S { on §i stay { emit §o } } }
            system Whole { input §i output §o part m: M connect §i -> m.§i connect m.§o -> §o }
            /// <u>a comment</u>
            pair P: M { send §i expect §o within 1..=1 }
            flow F { event §i, §o rule §R = §i §o @ 0.5 | §i §i §o }
            property Q: M { whenever §i expect §o within 0..=0.5 measure delay from §i to §o }
            experiment E: Whole { send §i every 10 until 100 watch Q }
            verify Whole satisfies Q",
        ),
    );
    let rows = [(1, "§k", "§i"), (2, "§k", "§o"), (3, "§l", "§o"), (4, "§m", "§x")];
    let rows = rows.map(|(time, case, event)| {
        format!("{{\"time\":{time},\"case\":{case},\"event\":{event}}}\n")
    });
    project.write("<u>.jsonl", named(&rows.concat()));
    project
}

const PICTURES: [&str; 12] = [
    "#M",
    "#M --view tree",
    "#M --view rules",
    "#Whole",
    "#P",
    "#F",
    "#F --view rules",
    "#F --trace <u>.jsonl",
    "#Q",
    "#E",
    " --view counterexample",
    "#M --against m.assay#Other",
];

fn assert_well_formed(svg: &str) {
    let mut reader = quick_xml::Reader::from_str(svg);
    while reader.read_event().unwrap() != Event::Eof {}
    assert!(!svg.contains(" id=") && !svg.contains("<u>") && !svg.contains('\u{7}'), "{svg}");
}

#[test]
fn in_pictures() {
    let project = project();
    for arguments in PICTURES {
        let draw = |format: &str| {
            project.run(&format!("draw m.assay{arguments} --format {format}")).exits(0).to_owned()
        };
        let svg = draw("svg");
        assert_well_formed(&svg);
        // Where a name is written as source, it has its escapes.
        let shown = texts(&svg).concat();
        assert!(
            shown.contains(SHOWN) || shown.contains(r#"<u>&lt;\"'`]|}%%"#),
            "{arguments}: {shown}"
        );

        let mermaid = draw("mermaid").replace("<br>", "");
        assert!(mermaid.contains("#60;u#62;#38;lt#59;"), "{mermaid}");
        assert!(!mermaid.contains(['<', '&', '\'', '`', '}', '%', '\u{7}']), "{mermaid}");

        for line in draw("dot").lines() {
            let bare = line.replace("\\\\", "").replace("\\\"", "");
            let outside: String = bare.split('"').step_by(2).collect();
            assert!(
                bare.matches('"').count() % 2 == 0 && !outside.contains(['<', '&', '|', '%']),
                "{line}"
            );
            assert!(!line.contains("&lt;") && !line.contains('\u{7}'), "{line}");
            assert!(!(line.contains("record") && line.contains("<u>")), "{line}");
        }
    }
}

#[test]
fn in_reports() {
    let project = project();
    for command in [
        "monitor m.assay#F,Q,M,P <u>.jsonl --format html",
        "verify m.assay --format html",
        "sim m.assay#E --format html",
        "run m.assay#M --format html -- ASSAY sim m.assay#Other --serve",
        "run m.assay#P --format html -- ASSAY sim m.assay#Other --serve",
    ] {
        let page = project.run(command).exits(1).to_owned();
        assert!(page.contains("&lt;u&gt;&amp;lt;"), "{command}");
        assert!(!page.contains("<u>") && !page.contains('\u{7}'), "{command}");
        for picture in pictures(&page) {
            assert_well_formed(picture);
        }
    }
}
